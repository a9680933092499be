// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: facts of one plane
 *
 * These facts need nothing but a plane's state, its framebuffer and the mode. They come
 * from the properties as the client has set them, and not from what atomic_check derives,
 * so they can be had before it.
 */

#include <drm/drm_blend.h>
#include <drm/drm_fourcc.h>
#include <drm/drm_framebuffer.h>

#include "mgfx_drv.h"
#include "emulate/mgfx_emulate.h"
#include "emulate/mgfx_facts.h"
#include "hw/mgfx_hw.h"

/* The format must be DRM's own, without the auxiliary planes of a modifier. */
void mgfx_facts_of_layout(u64 *facts, const struct drm_format_info *format,
			  const struct drm_mode_fb_cmd2 *layout)
{
	bool planar = format->num_planes > 1;

	facts[MGFX_FACT_FORMAT] = format->format;
	facts[MGFX_FACT_MODIFIER] = layout->modifier[0];
	facts[MGFX_FACT_YUV] = format->is_yuv;
	facts[MGFX_FACT_HAS_ALPHA] = format->has_alpha;
	facts[MGFX_FACT_BITS] = drm_format_info_bpp(format, 0);
	facts[MGFX_FACT_MEMORY_PLANES] = format->num_planes;
	facts[MGFX_FACT_HSUB] = format->hsub;
	facts[MGFX_FACT_VSUB] = format->vsub;
	facts[MGFX_FACT_FB_WIDTH] = layout->width;
	facts[MGFX_FACT_FB_HEIGHT] = layout->height;
	facts[MGFX_FACT_ROW_BYTES] = drm_format_info_min_pitch(format, 0, layout->width);
	facts[MGFX_FACT_PITCH] = layout->pitches[0];
	facts[MGFX_FACT_PADDING] = layout->pitches[0] - facts[MGFX_FACT_ROW_BYTES];
	facts[MGFX_FACT_FB_BYTES] = mul_u32_u32(layout->pitches[0], layout->height);
	facts[MGFX_FACT_OFFSET] = layout->offsets[0];
	facts[MGFX_FACT_CHROMA_PITCH] = planar ? layout->pitches[1] : 0;
	facts[MGFX_FACT_CHROMA_OFFSET] = planar ? layout->offsets[1] : 0;
}

void mgfx_facts_of_fb(u64 *facts, const struct drm_framebuffer *fb)
{
	const struct drm_mode_fb_cmd2 layout = {
		.width = fb->width,
		.height = fb->height,
		.pitches = { fb->pitches[0], fb->pitches[1] },
		.offsets = { fb->offsets[0], fb->offsets[1] },
		.modifier = { fb->modifier },
	};

	mgfx_facts_of_layout(facts, drm_format_info(fb->format->format), &layout);
}

bool mgfx_shows_in(const struct drm_plane_state *state, struct drm_rect area)
{
	struct drm_rect dst = drm_plane_state_dest(state);

	return state->fb && state->src_w && state->src_h && drm_rect_intersect(&dst, &area);
}

bool mgfx_covers(const struct drm_plane_state *state, struct drm_rect area)
{
	struct drm_rect dst = drm_plane_state_dest(state);

	return drm_rect_intersect(&dst, &area) && drm_rect_equals(&dst, &area);
}

/* A ratio with an empty side is 0. */
static u64 mgfx_ratio(u64 large, u64 small, u32 unit)
{
	u64 remainder, whole;

	if (!small)
		return 0;

	whole = div64_u64_rem(large, small, &remainder);

	return min_t(u64, whole, U32_MAX) * unit + DIV64_U64_ROUND_UP(remainder * unit, small);
}

/* Pixels for each texel along an axis of the screen, times @unit and rounded up */
u64 mgfx_enlargement(const struct drm_plane_state *state, bool vertical, u32 unit)
{
	struct drm_rect source = mgfx_turned_source(state);
	u64 pixels = vertical ? state->crtc_h : state->crtc_w;

	return mgfx_ratio(pixels << 16, vertical ? source.y2 : source.x2, unit);
}

static void mgfx_facts_of_scaling(u64 *facts, const struct drm_plane_state *state)
{
	struct drm_rect source = mgfx_turned_source(state);

	facts[MGFX_FACT_SCALED] = mgfx_is_scaled(state);
	facts[MGFX_FACT_UPSCALE_X] = mgfx_enlargement(state, false, MGFX_FACT_RATIO_ONE);
	facts[MGFX_FACT_UPSCALE_Y] = mgfx_enlargement(state, true, MGFX_FACT_RATIO_ONE);
	facts[MGFX_FACT_DOWNSCALE_X] =
		mgfx_ratio(source.x2, (u64)state->crtc_w << 16, MGFX_FACT_RATIO_ONE);
	facts[MGFX_FACT_DOWNSCALE_Y] =
		mgfx_ratio(source.y2, (u64)state->crtc_h << 16, MGFX_FACT_RATIO_ONE);
	facts[MGFX_FACT_UPSCALE] = max(facts[MGFX_FACT_UPSCALE_X], facts[MGFX_FACT_UPSCALE_Y]);
	facts[MGFX_FACT_DOWNSCALE] =
		max(facts[MGFX_FACT_DOWNSCALE_X], facts[MGFX_FACT_DOWNSCALE_Y]);
}

static void mgfx_facts_of_rectangles(u64 *facts, const struct drm_plane_state *state,
				     struct drm_rect screen)
{
	facts[MGFX_FACT_SRC_X] = state->src_x >> 16;
	facts[MGFX_FACT_SRC_Y] = state->src_y >> 16;
	facts[MGFX_FACT_SRC_WIDTH] = state->src_w >> 16;
	facts[MGFX_FACT_SRC_HEIGHT] = state->src_h >> 16;
	facts[MGFX_FACT_FRACTIONAL] =
		!!lower_16_bits(state->src_x | state->src_y | state->src_w | state->src_h);
	facts[MGFX_FACT_CROPPED] = state->src_w != state->fb->width << 16 ||
				   state->src_h != state->fb->height << 16;
	facts[MGFX_FACT_X] = (s64)state->crtc_x;
	facts[MGFX_FACT_Y] = (s64)state->crtc_y;
	facts[MGFX_FACT_WIDTH] = state->crtc_w;
	facts[MGFX_FACT_HEIGHT] = state->crtc_h;
	facts[MGFX_FACT_RIGHT_GAP] = (s64)screen.x2 - state->crtc_x - state->crtc_w;
	facts[MGFX_FACT_BOTTOM_GAP] = (s64)screen.y2 - state->crtc_y - state->crtc_h;
	facts[MGFX_FACT_CLIPPED] = state->crtc_x < 0 || state->crtc_y < 0 ||
				   (s64)facts[MGFX_FACT_RIGHT_GAP] < 0 ||
				   (s64)facts[MGFX_FACT_BOTTOM_GAP] < 0;
	facts[MGFX_FACT_COVERS] = mgfx_covers(state, screen);
}

/* Where a pixel is in one plane of a linear buffer */
static u64 mgfx_offset_of(const struct drm_framebuffer *fb, unsigned int plane, u32 x, u32 y)
{
	return fb->offsets[plane] + mul_u32_u32(y, fb->pitches[plane]) +
	       x * drm_format_info_bpp(fb->format, plane) / 8;
}

/* It clips as drm_atomic_helper_check_plane_state() does. */
static void mgfx_facts_of_visible_part(u64 *facts, const struct drm_plane_state *state,
				       struct drm_rect screen)
{
	struct drm_rect src = drm_plane_state_src(state), dst = drm_plane_state_dest(state);
	const struct drm_framebuffer *fb = state->fb;
	unsigned int fact;
	u32 x, y;

	for (fact = MGFX_FACT_VISIBLE_WIDTH; fact <= MGFX_FACT_CHROMA_SRC_OFFSET; fact++)
		facts[fact] = 0;
	facts[MGFX_FACT_VISIBLE] = mgfx_shows_in(state, screen);
	if (!facts[MGFX_FACT_VISIBLE])
		return;

	drm_rect_rotate(&src, fb->width << 16, fb->height << 16, state->rotation);
	drm_rect_clip_scaled(&src, &dst, &screen);
	facts[MGFX_FACT_TURNED_SRC_WIDTH] = drm_rect_width(&src) >> 16;
	facts[MGFX_FACT_TURNED_SRC_HEIGHT] = drm_rect_height(&src) >> 16;
	drm_rect_rotate_inv(&src, fb->width << 16, fb->height << 16, state->rotation);
	x = src.x1 >> 16;
	y = src.y1 >> 16;

	facts[MGFX_FACT_VISIBLE_WIDTH] = drm_rect_width(&dst);
	facts[MGFX_FACT_VISIBLE_HEIGHT] = drm_rect_height(&dst);
	facts[MGFX_FACT_VISIBLE_SRC_X] = x;
	facts[MGFX_FACT_VISIBLE_SRC_Y] = y;
	facts[MGFX_FACT_VISIBLE_SRC_WIDTH] = drm_rect_width(&src) >> 16;
	facts[MGFX_FACT_VISIBLE_SRC_HEIGHT] = drm_rect_height(&src) >> 16;
	facts[MGFX_FACT_SRC_OFFSET] = mgfx_offset_of(fb, 0, x, y);
	if (facts[MGFX_FACT_MEMORY_PLANES] > 1)
		facts[MGFX_FACT_CHROMA_SRC_OFFSET] =
			mgfx_offset_of(fb, 1, x / fb->format->hsub, y / fb->format->vsub);
}

static bool mgfx_lists_modifiers(const struct drm_plane *plane)
{
	unsigned int at, length;
	const u32 *f = mgfx_caps_of(to_mgfx(plane->dev), MGFX_CAP_MODIFIERS,
				    MGFX_OBJECT_PLANE(plane->index), &length);

	for (at = 0; f && at + MGFX_MODIFIER_FIELDS <= length; at += MGFX_MODIFIER_FIELDS)
		if (mgfx_cap_u64(&f[at + MGFX_MODIFIER_CODE]) != DRM_FORMAT_MOD_LINEAR)
			return true;

	return false;
}

/* The plane must have a framebuffer. */
void mgfx_facts_of_lone_plane(u64 *facts, const struct drm_plane_state *state,
			      const struct drm_display_mode *mode)
{
	facts[MGFX_FACT_PLANE] = state->plane->index;
	facts[MGFX_FACT_TYPE] = state->plane->type;
	facts[MGFX_FACT_LISTS_MODIFIERS] = mgfx_lists_modifiers(state->plane);
	facts[MGFX_FACT_ROTATION] = 90 * __ffs(state->rotation & DRM_MODE_ROTATE_MASK ?: 1);
	facts[MGFX_FACT_REFLECT_X] = !!(state->rotation & DRM_MODE_REFLECT_X);
	facts[MGFX_FACT_REFLECT_Y] = !!(state->rotation & DRM_MODE_REFLECT_Y);
	facts[MGFX_FACT_ALPHA] = state->alpha;
	facts[MGFX_FACT_TRANSLUCENT] = state->alpha != DRM_BLEND_ALPHA_OPAQUE;
	facts[MGFX_FACT_ZPOS] = state->zpos;
	facts[MGFX_FACT_BLEND_MODE] = state->pixel_blend_mode;
	facts[MGFX_FACT_COLOR_ENCODING] = state->color_encoding;
	facts[MGFX_FACT_COLOR_RANGE] = state->color_range;

	mgfx_facts_of_fb(facts, state->fb);
	mgfx_facts_of_scaling(facts, state);
	mgfx_facts_of_rectangles(facts, state, mgfx_screen(mode));
	mgfx_facts_of_visible_part(facts, state, mgfx_screen(mode));
}
