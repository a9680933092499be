// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: framebuffers and modifiers
 *
 * The capability table may give a plane modifiers, each for some of its formats. The
 * device decodes the plain tilings, so their buffers are checked to hold whole tiles.
 * For the others it shows a hatch and reads no memory. Those may bring auxiliary
 * planes, which need a handle and nothing more.
 */

#include <drm/drm_fourcc.h>
#include <drm/drm_framebuffer.h>
#include <drm/drm_gem.h>
#include <drm/drm_gem_framebuffer_helper.h>

#include <mgfx/tiling.h>

#include "mgfx_check.h"
#include "mgfx_drv.h"
#include "mgfx_plane.h"

/* More than DRM has formats, for each number of auxiliary planes */
#define MGFX_MAX_AUX_FORMATS 512

bool mgfx_plane_takes(struct drm_plane *plane, u32 format, u64 modifier,
		      enum mgfx_cap_modifier formats)
{
	unsigned int length, at, i = 0;
	const u32 *f = mgfx_caps_of(to_mgfx(plane->dev), MGFX_CAP_MODIFIERS,
				    MGFX_OBJECT_PLANE(plane->index), &length);

	if (!f)
		return modifier == DRM_FORMAT_MOD_LINEAR;

	while (i < plane->format_count && plane->format_types[i] != format)
		i++;
	for (at = 0; i < plane->format_count && at < length; at += MGFX_MODIFIER_FIELDS) {
		u64 listed = mgfx_cap_u64(&f[at + MGFX_MODIFIER_CODE]);

		if ((listed == modifier || listed == mgfx_modifier_base(modifier)) &&
		    mgfx_cap_u64(&f[at + formats]) & BIT_ULL(i))
			return true;
	}

	return false;
}

/* As drm_fourcc.h has it for each modifier, beside a format's own planes */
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

static int mgfx_fb_check_tiles(const struct drm_framebuffer *fb, unsigned int plane)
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

/* Memory is scanned out as it stands, so only a manual-update panel needs a dirty callback. */
struct drm_framebuffer *mgfx_fb_create(struct drm_device *drm, struct drm_file *file,
				       const struct drm_format_info *info,
				       const struct drm_mode_fb_cmd2 *cmd)
{
	unsigned int i, planes = drm_format_info(cmd->pixel_format)->num_planes;
	const u32 *limits = to_mgfx(drm)->limits;
	struct drm_mode_fb_cmd2 without_aux = *cmd;
	struct drm_framebuffer *fb;
	int ret;

	if (cmd->width > limits[MGFX_LIMIT_BUFFER_WIDTH] ||
	    cmd->height > limits[MGFX_LIMIT_BUFFER_HEIGHT]) {
		mgfx_refusal(drm, "AddFB2: %ux%u is advertised, but mgfx stops at %ux%u",
			     cmd->width, cmd->height, limits[MGFX_LIMIT_BUFFER_WIDTH],
			     limits[MGFX_LIMIT_BUFFER_HEIGHT]);
		return ERR_PTR(-EINVAL);
	}

	/* The helper would take an auxiliary plane to have as many rows as the picture. */
	for (i = planes; i < DRM_FORMAT_MAX_PLANES; i++)
		without_aux.pitches[i] = 0;
	if (mgfx_behaves(drm, MGFX_BEHAVES_MANUAL_UPDATE))
		fb = drm_gem_fb_create_with_dirty(drm, file, info, &without_aux);
	else
		fb = drm_gem_fb_create(drm, file, info, &without_aux);
	if (IS_ERR(fb))
		return fb;
	for (i = planes; i < fb->format->num_planes; i++)
		fb->pitches[i] = cmd->pitches[i];

	ret = mgfx_rules_check_fb(drm, fb);
	for (i = 0; !ret && i < planes; i++)
		ret = mgfx_fb_check_tiles(fb, i);
	if (ret)
		drm_framebuffer_put(fb);

	return ret ? ERR_PTR(ret) : fb;
}
