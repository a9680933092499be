// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: modifiers
 *
 * The capability table may give a plane modifiers, each for some of its formats. The
 * device decodes the plain tilings, so their buffers are checked to hold whole tiles.
 * For the others it shows a hatch and reads no memory. Those may bring auxiliary
 * planes, which need a handle and nothing more.
 */

#include <drm/drm_fourcc.h>
#include <drm/drm_framebuffer.h>
#include <drm/drm_gem.h>

#include <mgfx/tiling.h>

#include "mgfx_drv.h"
#include "emulate/mgfx_emulate.h"
#include "instrument/mgfx_instrument.h"

/* More than DRM has formats, for each number of auxiliary planes */
#define MGFX_MAX_AUX_FORMATS 512

/* The number of planes that a modifier adds to a format's own, as drm_fourcc.h describes */
static unsigned int mgfx_aux_planes(u64 modifier, unsigned int planes)
{
	/* By Intel's number: 1 for a plane beside each, 2 for a clear colour */
	static const u8 intel[] = {
		[4] = 1, [5] = 1, [6] = 1, [7] = 1, [8] = 3, [12] = 2, [13] = 1, [14] = 1, [15] = 3,
	};
	u64 number = modifier & DRM_FORMAT_RESERVED;

	if (fourcc_mod_is_vendor(modifier, INTEL) && number < ARRAY_SIZE(intel))
		return (intel[number] & 1) * planes + (intel[number] >> 1);
	if (fourcc_mod_is_vendor(modifier, VIVANTE) && modifier & VIVANTE_MOD_TS_MASK)
		return planes;
	if (IS_AMD_FMT_MOD(modifier) && AMD_FMT_MOD_GET(DCC, modifier) && planes == 1 &&
	    AMD_FMT_MOD_GET(TILE_VERSION, modifier) < AMD_FMT_MOD_TILE_VER_GFX12)
		return 1 + AMD_FMT_MOD_GET(DCC_RETILE, modifier);

	return 0;
}

/* DRM keeps the pointer and names no device, so the descriptions belong to the module. */
const struct drm_format_info *mgfx_fb_format_info(u32 format, u64 modifier)
{
	static struct drm_format_info infos[MGFX_MAX_AUX_FORMATS];
	static DEFINE_MUTEX(lock);
	const struct drm_format_info *plain = drm_format_info(format);
	struct drm_format_info *info;
	unsigned int planes;

	if (!plain)
		return NULL;
	mgfx_instrument_known_format(format);
	planes = plain->num_planes + mgfx_aux_planes(modifier, plain->num_planes);
	if (planes == plain->num_planes || planes > DRM_FORMAT_MAX_PLANES)
		return NULL;

	guard(mutex)(&lock);

	for (info = infos; info < infos + ARRAY_SIZE(infos); info++) {
		if (!info->format) {
			*info = *plain;
			info->num_planes = planes;
		}
		if (info->format == format && info->num_planes == planes)
			return info;
	}

	return NULL;
}

int mgfx_fb_check_tiles(const struct drm_framebuffer *fb, unsigned int plane)
{
	const struct drm_format_info *info = fb->format;
	u32 width = drm_format_info_plane_width(info, fb->width, plane);
	u32 rows = drm_format_info_plane_height(info, fb->height, plane);
	struct mgfx_tile tile = mgfx_tile_of(fb->modifier, drm_format_info_bpp(info, plane),
					     plane ? info->hsub : 1, plane ? info->vsub : 1, rows);
	u64 size;

	if (tile.tiling <= MGFX_TILING_LINEAR || !info->char_per_block[plane])
		return 0;

	if (tile.tiling != MGFX_TILING_COLUMNS && fb->pitches[plane] % tile.width) {
		mgfx_refusal(fb->dev, "AddFB2: pitch %u is not a multiple of a tile's %u bytes",
			     fb->pitches[plane], tile.width);
		return -EINVAL;
	}
	size = fb->offsets[plane] + mgfx_tiled_size(tile, fb->pitches[plane],
						    drm_format_info_min_pitch(info, plane, width),
						    rows);
	if (size > fb->obj[plane]->size) {
		mgfx_refusal(fb->dev, "AddFB2: whole tiles need %llu bytes, but the buffer has %zu",
			     size, fb->obj[plane]->size);
		return -EINVAL;
	}

	return 0;
}
