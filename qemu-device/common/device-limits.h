/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What the device can show at most. Profiles and mgfxctl check against these.
 */
#ifndef MGFX_COMMON_DEVICE_LIMITS_H
#define MGFX_COMMON_DEVICE_LIMITS_H

/* Of a mode: active and total pixels in either direction, and hertz */
#define MGFX_MAX_SIZE 8192
#define MGFX_MAX_TOTAL 32767
#define MGFX_MIN_REFRESH 1
#define MGFX_MAX_REFRESH 1000

/* Of a command array: commands, layers, and texels that its layers read */
#define MGFX_MAX_COMMANDS 65536
#define MGFX_MAX_LAYERS 64
#define MGFX_MAX_COST (1u << 28)

/* Page tables through which the device reaches guest RAM */
#define MGFX_MAX_DIRECTORY_SIZE 8192

#endif
