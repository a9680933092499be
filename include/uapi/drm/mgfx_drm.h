/* SPDX-License-Identifier: MIT */
#ifndef _UAPI_MGFX_DRM_H
#define _UAPI_MGFX_DRM_H

#include <linux/types.h>

/**
 * struct mgfx_display_list - the blob of a plane's DISPLAY_LIST property
 * @depth: bits a pixel, 4 or 8
 * @registers: RRPGE's 0xE00 to 0xE0F, of which the first four are ignored
 * @palette: colours as 0x0RGB
 *
 * While the property is set, a C8 framebuffer on the plane is the 1 MiB window
 * of a display list, and the plane's source is that list's 640x400 picture.
 */
struct mgfx_display_list {
	__u32 depth;
	__u16 registers[16];
	__u16 palette[256];
};

#endif
