/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What is made from a finished picture: writeback rows and the CRC.
 */
#ifndef MGFX_ENGINE_OUTPUT_H
#define MGFX_ENGINE_OUTPUT_H

#include "compose.h"

/* Packs a row in a writable format. Alpha and padding bits become ones. */
void mgfx_pack(const MgfxFormat *format, const uint32_t *pixels, size_t count,
               uint8_t *bytes);

/* The same from deep pixels. Only half floats keep values outside 0 to 1. */
void mgfx_pack_deep(const MgfxFormat *format, const MgfxRgba *pixels,
                    size_t count, uint8_t *bytes);

/* Continues zlib's CRC-32 with blue, green, red and 255 of each pixel. */
uint32_t mgfx_picture_crc(uint32_t crc, const MgfxPicture *picture);

#endif
