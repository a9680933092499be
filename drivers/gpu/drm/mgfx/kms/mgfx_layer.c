// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: layers
 *
 * A visible plane is one layer command. Its arguments are worked out here and kept in
 * the plane's state, from where the CRTC gathers them. The device does the clipping,
 * so that a plane samples the same texels wherever it lies.
 */

#include <drm/drm_blend.h>
#include <drm/drm_color_mgmt.h>
#include <drm/drm_fourcc.h>
#include <drm/drm_framebuffer.h>

#include "mgfx_drv.h"
#include "kms/mgfx_crtc.h"
#include "kms/mgfx_plane.h"
#include "mem/mgfx_memory.h"

static u32 mgfx_rotation_flags(unsigned int rotation)
{
	u32 flags = 0;

	if (rotation & DRM_MODE_ROTATE_90)
		flags = MGFX_LAYER_TRANSPOSE | MGFX_LAYER_FLIP_X;
	else if (rotation & DRM_MODE_ROTATE_180)
		flags = MGFX_LAYER_FLIP_X | MGFX_LAYER_FLIP_Y;
	else if (rotation & DRM_MODE_ROTATE_270)
		flags = MGFX_LAYER_TRANSPOSE | MGFX_LAYER_FLIP_Y;

	if (rotation & DRM_MODE_REFLECT_X)
		flags ^= MGFX_LAYER_FLIP_X;
	if (rotation & DRM_MODE_REFLECT_Y)
		flags ^= MGFX_LAYER_FLIP_Y;

	return flags;
}

static u32 mgfx_layer_flags(const struct drm_plane_state *state)
{
	static const u8 blends[] = {
		[DRM_MODE_BLEND_PREMULTI] = MGFX_BLEND_PREMULTIPLIED,
		[DRM_MODE_BLEND_COVERAGE] = MGFX_BLEND_COVERAGE,
		[DRM_MODE_BLEND_PIXEL_NONE] = MGFX_BLEND_NONE,
	};
	static const u8 encodings[] = {
		[DRM_COLOR_YCBCR_BT601] = MGFX_ENCODING_BT601,
		[DRM_COLOR_YCBCR_BT709] = MGFX_ENCODING_BT709,
		[DRM_COLOR_YCBCR_BT2020] = MGFX_ENCODING_BT2020,
	};
	bool nearest = state->scaling_filter == DRM_SCALING_FILTER_NEAREST_NEIGHBOR;

	return FIELD_PREP(MGFX_LAYER_ALPHA, state->alpha >> 8) |
	       FIELD_PREP(MGFX_LAYER_ALPHA_LOW, (state->alpha ^ state->alpha >> 8) & 0xff) |
	       FIELD_PREP(MGFX_LAYER_BLEND, blends[state->pixel_blend_mode]) |
	       FIELD_PREP(MGFX_LAYER_FILTER, nearest ? MGFX_FILTER_NEAREST : MGFX_FILTER_BILINEAR) |
	       FIELD_PREP(MGFX_LAYER_ENCODING, encodings[state->color_encoding]) |
	       FIELD_PREP(MGFX_LAYER_FULL_RANGE, state->color_range == DRM_COLOR_YCBCR_FULL_RANGE) |
	       mgfx_rotation_flags(state->rotation);
}

void mgfx_plane_build_layer(struct drm_plane_state *state)
{
	struct drm_gem_object *panel = to_mgfx_plane_state(state)->panel;
	u32 *args = to_mgfx_plane_state(state)->layer;
	unsigned int i;

	args[MGFX_LAYER_FORMAT] = mgfx_plane_display_list(state) ? MGFX_FORMAT_DISPLAY_LIST :
								   state->fb->format->format;
	args[MGFX_LAYER_FLAGS] = mgfx_layer_flags(state);
	args[MGFX_LAYER_TAG] = state->plane->base.id;
	args[MGFX_LAYER_SRC_X] = state->src_x;
	args[MGFX_LAYER_SRC_Y] = state->src_y;
	args[MGFX_LAYER_SRC_W] = state->src_w;
	args[MGFX_LAYER_SRC_H] = state->src_h;
	args[MGFX_LAYER_DST_X] = state->crtc_x;
	args[MGFX_LAYER_DST_Y] = state->crtc_y;
	args[MGFX_LAYER_DST_W] = state->crtc_w;
	args[MGFX_LAYER_DST_H] = state->crtc_h;
	for (i = 0; i < min_t(u8, state->fb->format->num_planes, MGFX_FORMAT_PLANES); i++)
		mgfx_array_put_plane(&args[MGFX_LAYER_ARGS(i)], state->fb, i);
	to_mgfx_plane_state(state)->address = mgfx_gem_address(state->fb->obj[0]) +
					      state->fb->offsets[0];
	if (panel) {
		args[MGFX_LAYER_PLANES + MGFX_PLANE_ADDRESS_LOW] = mgfx_vram_address(panel);
		args[MGFX_LAYER_PLANES + MGFX_PLANE_ADDRESS_HIGH] = 0;
	}
}
