// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: facts
 *
 * A rule tests numbers that describe a framebuffer, a plane and its surroundings.
 * They come from the properties as the client has set them, and not from what
 * atomic_check derives, so they can be had before it.
 */

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_helper.h>
#include <drm/drm_blend.h>
#include <drm/drm_fourcc.h>
#include <drm/drm_framebuffer.h>

#include "mgfx_drv.h"
#include "emulate/mgfx_emulate.h"
#include "hw/mgfx_hw.h"

void mgfx_facts_of_fb(u64 *facts, const struct drm_framebuffer *fb)
{
	facts[MGFX_FACT_FORMAT] = fb->format->format;
	facts[MGFX_FACT_MODIFIER] = fb->modifier;
	facts[MGFX_FACT_YUV] = fb->format->is_yuv;
	facts[MGFX_FACT_HAS_ALPHA] = fb->format->has_alpha;
	facts[MGFX_FACT_BITS] = drm_format_info_bpp(fb->format, 0);
	facts[MGFX_FACT_MEMORY_PLANES] = drm_format_info(fb->format->format)->num_planes;
	facts[MGFX_FACT_FB_WIDTH] = fb->width;
	facts[MGFX_FACT_FB_HEIGHT] = fb->height;
	facts[MGFX_FACT_PITCH] = fb->pitches[0];
}

static struct drm_rect mgfx_screen(const struct drm_crtc_state *crtc_state)
{
	return DRM_RECT_INIT(0, 0, crtc_state->mode.hdisplay, crtc_state->mode.vdisplay);
}

static bool mgfx_shows_in(const struct drm_plane_state *state, struct drm_rect area)
{
	struct drm_rect dst = drm_plane_state_dest(state);

	return state->fb && state->src_w && state->src_h && drm_rect_intersect(&dst, &area);
}

/* Pixels for each texel along an axis of the screen, in thousandths */
static u64 mgfx_enlargement(const struct drm_plane_state *state, bool vertical)
{
	struct drm_rect source = mgfx_turned_source(state);
	u64 pixels = vertical ? state->crtc_h : state->crtc_w;

	return DIV64_U64_ROUND_UP((pixels << 16) * MGFX_RATIO_ONE,
				  vertical ? source.y2 : source.x2);
}

static void mgfx_facts_of_plane(u64 *facts, const struct drm_plane_state *state)
{
	struct drm_rect source = mgfx_turned_source(state);

	facts[MGFX_FACT_TYPE] = state->plane->type;
	facts[MGFX_FACT_ROTATION] = 90 * __ffs(state->rotation & DRM_MODE_ROTATE_MASK ?: 1);
	facts[MGFX_FACT_REFLECT_X] = !!(state->rotation & DRM_MODE_REFLECT_X);
	facts[MGFX_FACT_REFLECT_Y] = !!(state->rotation & DRM_MODE_REFLECT_Y);
	facts[MGFX_FACT_TRANSLUCENT] = state->alpha != DRM_BLEND_ALPHA_OPAQUE;
	facts[MGFX_FACT_SRC_X] = state->src_x >> 16;
	facts[MGFX_FACT_SRC_Y] = state->src_y >> 16;
	facts[MGFX_FACT_SRC_WIDTH] = state->src_w >> 16;
	facts[MGFX_FACT_SRC_HEIGHT] = state->src_h >> 16;
	facts[MGFX_FACT_CROPPED] = state->src_w != state->fb->width << 16 ||
				   state->src_h != state->fb->height << 16;
	facts[MGFX_FACT_WIDTH] = state->crtc_w;
	facts[MGFX_FACT_HEIGHT] = state->crtc_h;
	facts[MGFX_FACT_SCALED] = mgfx_is_scaled(state);
	facts[MGFX_FACT_UPSCALE] = max(mgfx_enlargement(state, false),
				       mgfx_enlargement(state, true));
	facts[MGFX_FACT_DOWNSCALE] =
		max(DIV64_U64_ROUND_UP((u64)source.x2 * MGFX_RATIO_ONE, (u64)state->crtc_w << 16),
		    DIV64_U64_ROUND_UP((u64)source.y2 * MGFX_RATIO_ONE, (u64)state->crtc_h << 16));
}

/* A plane that was off has no format, modifier or pitch to change. */
static void mgfx_facts_of_change(u64 *facts, const struct drm_framebuffer *old,
				 const struct drm_framebuffer *new)
{
	facts[MGFX_FACT_BUFFER_CHANGED] = old != new;
	facts[MGFX_FACT_FORMAT_CHANGED] = old && old->format->format != new->format->format;
	facts[MGFX_FACT_MODIFIER_CHANGED] = old && old->modifier != new->modifier;
	facts[MGFX_FACT_PITCH_CHANGED] = old && old->pitches[0] != new->pitches[0];
}

static void mgfx_facts_of_neighbors(u64 *facts, struct drm_crtc_state *crtc_state,
				    const struct drm_plane_state *state)
{
	const struct drm_plane_state *other, *below = NULL;
	struct drm_plane *plane;

	drm_atomic_crtc_state_for_each_plane_state(plane, other, crtc_state) {
		if (!mgfx_shows_in(other, mgfx_screen(crtc_state)))
			continue;
		facts[MGFX_FACT_PLANES] += plane->type != DRM_PLANE_TYPE_CURSOR;
		facts[MGFX_FACT_SCALED_PLANES] += mgfx_is_scaled(other);
		facts[MGFX_FACT_HAS_PRIMARY] |= plane->type == DRM_PLANE_TYPE_PRIMARY;
		if (mgfx_plane_is_below(other, state) &&
		    mgfx_shows_in(other, drm_plane_state_dest(state)) &&
		    (!below || mgfx_plane_is_below(below, other)))
			below = other;
	}
	if (!below)
		return;

	facts[MGFX_FACT_YUV_BELOW] = below->fb->format->is_yuv;
	facts[MGFX_FACT_SCALED_UNLIKE_BELOW] =
		mgfx_enlargement(state, false) != mgfx_enlargement(below, false) ||
		mgfx_enlargement(state, true) != mgfx_enlargement(below, true);
}

/* Fills in all MGFX_FACTS, unless it returns false because the plane does not show. */
bool mgfx_facts_of_commit(u64 *facts, struct drm_crtc_state *crtc_state,
			  const struct drm_plane_state *state)
{
	struct drm_rect screen = mgfx_screen(crtc_state), covered = drm_plane_state_dest(state);
	const struct drm_plane_state *old =
		drm_atomic_get_old_plane_state(crtc_state->state, state->plane) ?: state;

	if (!mgfx_shows_in(state, screen))
		return false;

	memset(facts, 0, MGFX_FACTS * sizeof(*facts));
	mgfx_facts_of_fb(facts, state->fb);
	mgfx_facts_of_plane(facts, state);
	mgfx_facts_of_change(facts, old->fb, state->fb);
	mgfx_facts_of_neighbors(facts, crtc_state, state);
	drm_rect_intersect(&covered, &screen);
	facts[MGFX_FACT_COVERS] = drm_rect_equals(&covered, &screen);
	facts[MGFX_FACT_ASYNC] = crtc_state->async_flip;
	facts[MGFX_FACT_MODE_WIDTH] = screen.x2;
	facts[MGFX_FACT_MODE_HEIGHT] = screen.y2;
	facts[MGFX_FACT_INTERLACED] = !!(crtc_state->mode.flags & DRM_MODE_FLAG_INTERLACE);

	return true;
}
