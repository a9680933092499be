// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: facts
 *
 * A rule tests numbers that describe an object and its surroundings. This file finds
 * those of CRTCs and connectors, those that add up planes, and those that compare a plane
 * with its neighbours or its last state. It does so for a view of the card, which is either
 * as the commit leaves it or as it was before.
 *
 * A plane's state cannot change without its CRTC's lock, so that lock is enough to read it.
 */

#include <linux/slab.h>

#include <drm/drm_atomic.h>
#include <drm/drm_fourcc.h>
#include <drm/drm_framebuffer.h>

#include "mgfx_drv.h"
#include "emulate/mgfx_facts.h"
#include "hw/mgfx_hw.h"

static const struct drm_plane_state *mgfx_plane_in(const struct mgfx_view *view,
						   struct drm_plane *plane)
{
	if (view->old)
		return plane->state;

	return drm_atomic_get_new_plane_state(view->state, plane) ?: plane->state;
}

static const struct drm_crtc_state *mgfx_crtc_in(const struct mgfx_view *view,
						 struct drm_crtc *crtc)
{
	if (view->old)
		return crtc->state;

	return drm_atomic_get_new_crtc_state(view->state, crtc) ?: crtc->state;
}

void mgfx_facts_list_formats(struct mgfx_facts *facts, const struct drm_plane *plane)
{
	facts->formats = plane->format_types;
	facts->format_count = plane->format_count;
}

static void mgfx_facts_of_crtc_state(u64 *facts, const struct drm_crtc_state *state)
{
	const struct drm_mode_config *config = &state->crtc->dev->mode_config;

	facts[MGFX_FACT_CRTCS] = config->num_crtc;
	facts[MGFX_FACT_CURSOR_WIDTH] = config->cursor_width;
	facts[MGFX_FACT_CURSOR_HEIGHT] = config->cursor_height;
	facts[MGFX_FACT_CRTC] = state->crtc->index;
	facts[MGFX_FACT_ACTIVE] = state->active;
	facts[MGFX_FACT_ASYNC] = state->async_flip;
	facts[MGFX_FACT_MODE_WIDTH] = state->mode.hdisplay;
	facts[MGFX_FACT_MODE_HEIGHT] = state->mode.vdisplay;
	facts[MGFX_FACT_MODE_CLOCK] = state->mode.clock;
	facts[MGFX_FACT_REFRESH] = drm_mode_vrefresh(&state->mode);
	facts[MGFX_FACT_INTERLACED] = !!(state->mode.flags & DRM_MODE_FLAG_INTERLACE);
	facts[MGFX_FACT_VRR] = state->vrr_enabled;
	facts[MGFX_FACT_DEGAMMA] = !!state->degamma_lut;
	facts[MGFX_FACT_CTM] = !!state->ctm;
	facts[MGFX_FACT_GAMMA] = !!state->gamma_lut;
	facts[MGFX_FACT_ATTACHED_PLANES] = hweight32(state->plane_mask);
	facts[MGFX_FACT_PRIMARY_ATTACHED] =
		!!(state->plane_mask & drm_plane_mask(state->crtc->primary));
}

static bool mgfx_is_afbc(u64 modifier)
{
	return modifier >> 52 == DRM_FORMAT_MOD_ARM_AFBC(0) >> 52;
}

static void mgfx_add_to_crtc(u64 *sums, const u64 *plane)
{
	sums[MGFX_FACT_PLANES] += plane[MGFX_FACT_TYPE] != DRM_PLANE_TYPE_CURSOR;
	sums[MGFX_FACT_HAS_PRIMARY] |= plane[MGFX_FACT_TYPE] == DRM_PLANE_TYPE_PRIMARY;
	sums[MGFX_FACT_SCALED_PLANES] += plane[MGFX_FACT_SCALED];
	sums[MGFX_FACT_CRTC_SCALERS] += plane[MGFX_FACT_SCALERS];
	sums[MGFX_FACT_YUV_PLANES] += plane[MGFX_FACT_YUV];
	sums[MGFX_FACT_PLANAR_PLANES] += plane[MGFX_FACT_MEMORY_PLANES] > 1;
	sums[MGFX_FACT_ALPHA_PLANES] += plane[MGFX_FACT_HAS_ALPHA] || plane[MGFX_FACT_TRANSLUCENT];
	sums[MGFX_FACT_AFBC_PLANES] += mgfx_is_afbc(plane[MGFX_FACT_MODIFIER]);
}

/*
 * The loads are those of a compositor that works a line at a time. A plane that is reduced
 * to a third of its height has to read three rows in the time of one. The compositor makes
 * four pixels a cycle, or two if they are scaled, as subsampled chroma always is.
 */
static void mgfx_add_to_card(u64 *sums, const u64 *plane, const struct drm_format_info *format)
{
	u32 width = plane[MGFX_FACT_VISIBLE_WIDTH], height = plane[MGFX_FACT_VISIBLE_HEIGHT];
	u32 memory_planes = plane[MGFX_FACT_MEMORY_PLANES], i;
	bool scaled = plane[MGFX_FACT_SCALED] || memory_planes > 1;
	u64 bits = 0;

	for (i = 0; i < memory_planes; i++) {
		u32 columns = (u32)plane[MGFX_FACT_TURNED_SRC_WIDTH] / (i ? format->hsub : 1);
		u32 rows = (u32)plane[MGFX_FACT_TURNED_SRC_HEIGHT] / (i ? format->vsub : 1);

		bits += (u64)columns * rows * DIV_ROUND_UP(rows, height) *
			drm_format_info_bpp(format, i);
	}

	sums[MGFX_FACT_CARD_PLANES] += plane[MGFX_FACT_TYPE] != DRM_PLANE_TYPE_CURSOR;
	sums[MGFX_FACT_CARD_SCALERS] += plane[MGFX_FACT_SCALERS];
	sums[MGFX_FACT_CARD_MEMORY_LOAD] += bits / 8 * plane[MGFX_FACT_REFRESH];
	sums[MGFX_FACT_CARD_PIXEL_LOAD] +=
		(u64)width * height * memory_planes * plane[MGFX_FACT_REFRESH] >> (scaled ? 1 : 2);
}

/* Adds the planes that show on a CRTC to the view's sums. @scratch is for each one's facts. */
static void mgfx_add_planes(struct mgfx_view *view, const struct drm_crtc_state *crtc_state,
			    struct mgfx_facts *scratch)
{
	struct drm_device *drm = view->state->dev;
	const struct drm_plane_state *state;
	struct drm_plane *plane;

	mgfx_facts_of_crtc_state(scratch->values, crtc_state);
	drm_for_each_plane_mask(plane, drm, crtc_state->plane_mask) {
		state = mgfx_plane_in(view, plane);
		if (!mgfx_shows_in(state, mgfx_screen(&crtc_state->mode)))
			continue;

		mgfx_facts_list_formats(scratch, plane);
		mgfx_facts_of_lone_plane(scratch->values, state, &crtc_state->mode);
		scratch->values[MGFX_FACT_SCALERS] =
			mgfx_rules_scalers(to_mgfx(drm)->rules, scratch);
		if (crtc_state == view->crtc_state) {
			view->scalers[plane->index] = scratch->values[MGFX_FACT_SCALERS];
			mgfx_add_to_crtc(view->facts, scratch->values);
		}
		mgfx_add_to_card(view->facts, scratch->values, state->fb->format);
	}
}

/*
 * Turns the view to a CRTC of the commit, and clears all other facts. For the card's sums
 * the other CRTCs are locked, but not added to the commit, which would then wait for them.
 */
int mgfx_facts_of_crtc(struct mgfx_view *view, struct drm_crtc *crtc)
{
	struct mgfx_facts *scratch __free(kfree) = kzalloc(sizeof(*scratch), GFP_KERNEL);
	struct drm_crtc *other;
	int ret;

	if (!scratch)
		return -ENOMEM;

	view->crtc_state = mgfx_crtc_in(view, crtc);
	memset(view->facts, 0, MGFX_FACTS * sizeof(*view->facts));
	memset(view->scalers, 0, sizeof(view->scalers));
	mgfx_facts_of_crtc_state(view->facts, view->crtc_state);

	drm_for_each_crtc(other, crtc->dev) {
		if (other != crtc && !to_mgfx(crtc->dev)->rules->about_card)
			continue;
		ret = drm_modeset_lock(&other->mutex, view->state->acquire_ctx);
		if (ret)
			return ret;
		mgfx_add_planes(view, mgfx_crtc_in(view, other), scratch);
	}

	return 0;
}

void mgfx_facts_of_connector(const struct mgfx_view *view, struct drm_connector *connector)
{
	struct drm_connector_state *state =
		view->old ? connector->state :
			    drm_atomic_get_new_connector_state(view->state, connector);
	u64 *facts = view->facts;

	facts[MGFX_FACT_CONNECTOR_TYPE] = connector->connector_type;
	facts[MGFX_FACT_COLORSPACE] = state->colorspace;
	facts[MGFX_FACT_HDR] = !!state->hdr_output_metadata;
	facts[MGFX_FACT_HDR_CHANGED] =
		!drm_connector_atomic_hdr_metadata_equal(connector->state, state);
	facts[MGFX_FACT_CONTENT_TYPE] = state->content_type;
	facts[MGFX_FACT_MAX_BPC] = state->max_requested_bpc;
	facts[MGFX_FACT_BROADCAST_RGB] = state->hdmi.broadcast_rgb;
	facts[MGFX_FACT_SCALING_MODE] = state->scaling_mode;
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

static bool mgfx_scaled_unlike(const struct drm_plane_state *a, const struct drm_plane_state *b,
			       bool vertical)
{
	return mgfx_enlargement(a, vertical, MGFX_RATIO_ONE) !=
	       mgfx_enlargement(b, vertical, MGFX_RATIO_ONE);
}

static const struct drm_plane_state *mgfx_higher(const struct drm_plane_state *highest,
						 const struct drm_plane_state *other)
{
	return highest && mgfx_plane_is_below(other, highest) ? highest : other;
}

static void mgfx_facts_of_neighbors(const struct mgfx_view *view,
				    const struct drm_plane_state *state)
{
	/* Of the planes below, the highest that it overlaps, that covers, and that is unlike it */
	const struct drm_plane_state *other, *nearest = NULL, *covering = NULL, *unlike = NULL;
	struct drm_rect screen = mgfx_screen(&view->crtc_state->mode);
	u64 *facts = view->facts;
	struct drm_plane *plane;

	facts[MGFX_FACT_PLANES_BELOW] = 0;
	facts[MGFX_FACT_SCALERS_BELOW] = 0;
	drm_for_each_plane_mask(plane, view->state->dev, view->crtc_state->plane_mask) {
		other = mgfx_plane_in(view, plane);
		if (!mgfx_shows_in(other, screen) || !mgfx_plane_is_below(other, state))
			continue;

		facts[MGFX_FACT_PLANES_BELOW]++;
		facts[MGFX_FACT_SCALERS_BELOW] += view->scalers[plane->index];
		if (mgfx_shows_in(other, drm_plane_state_dest(state)))
			nearest = mgfx_higher(nearest, other);
		if (mgfx_covers(other, screen))
			covering = mgfx_higher(covering, other);
		if (other->fb->format->is_yuv ||
		    (mgfx_scaled_unlike(state, other, false) &&
		     mgfx_scaled_unlike(state, other, true)))
			unlike = mgfx_higher(unlike, other);
	}

	facts[MGFX_FACT_UNIFORM_BELOW] =
		covering && (!unlike || mgfx_plane_is_below(unlike, covering));
	facts[MGFX_FACT_YUV_BELOW] = nearest && nearest->fb->format->is_yuv;
	facts[MGFX_FACT_SCALED_UNLIKE_BELOW] = nearest &&
					       (mgfx_scaled_unlike(state, nearest, false) ||
						mgfx_scaled_unlike(state, nearest, true));
}

static void mgfx_clear_facts(u64 *facts, enum mgfx_fact first, enum mgfx_fact last)
{
	memset(&facts[first], 0, (last - first + 1) * sizeof(*facts));
}

/* These facts are 0 for a plane that is not on the view's CRTC. */
void mgfx_facts_of_plane(const struct mgfx_view *view, struct drm_plane *plane)
{
	const struct drm_plane_state *state = mgfx_plane_in(view, plane);
	u64 *facts = view->facts;

	if (!state->fb || state->crtc != view->crtc_state->crtc) {
		mgfx_clear_facts(facts, MGFX_FACT_FORMAT, MGFX_FACT_UPSCALE);
		mgfx_clear_facts(facts, MGFX_FACT_YUV_BELOW, MGFX_FACT_CHROMA_SRC_OFFSET);
		return;
	}

	mgfx_facts_of_lone_plane(facts, state, &view->crtc_state->mode);
	mgfx_facts_of_neighbors(view, state);
	mgfx_facts_of_change(facts, plane->state->fb, state->fb);
	facts[MGFX_FACT_SCALERS] = view->scalers[plane->index];
	facts[MGFX_FACT_IN_COMMIT] = state != plane->state;
}
