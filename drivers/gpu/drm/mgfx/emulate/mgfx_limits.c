// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: limits
 *
 * The device can show more than the hardware that it impersonates. These checks
 * refuse what that hardware would. The scalers and the bandwidth are in the
 * report, since the host may change them at any time.
 */

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_helper.h>
#include <drm/drm_blend.h>
#include <drm/drm_drv.h>
#include <drm/drm_fourcc.h>
#include <drm/drm_framebuffer.h>

#include "mgfx_drv.h"
#include "emulate/mgfx_emulate.h"
#include "hw/mgfx_hw.h"
#include "instrument/mgfx_instrument.h"

#define MGFX_MEGABYTE 1000000

struct mgfx_decimal {
	char text[28];
};

static struct mgfx_decimal mgfx_decimal(u64 ratio)
{
	u32 fraction = do_div(ratio, MGFX_RATIO_ONE);
	struct mgfx_decimal decimal;
	int end = scnprintf(decimal.text, sizeof(decimal.text), "%llu.%03u", ratio, fraction);

	while (decimal.text[--end] == '0' && decimal.text[end - 1] != '.')
		decimal.text[end] = '\0';

	return decimal;
}

/* The source in 16.16, as it lies on the screen */
struct drm_rect mgfx_turned_source(const struct drm_plane_state *state)
{
	if (drm_rotation_90_or_270(state->rotation))
		return DRM_RECT_INIT(0, 0, state->src_h, state->src_w);

	return DRM_RECT_INIT(0, 0, state->src_w, state->src_h);
}

static int mgfx_check_ratio(struct drm_plane *plane, const char *name, u64 large, u64 small,
			    u32 limit)
{
	u64 ratio = DIV64_U64_ROUND_UP(large * MGFX_RATIO_ONE, small);
	struct mgfx_decimal wanted, allowed;

	if (!limit || ratio <= limit)
		return 0;

	wanted = mgfx_decimal(ratio);
	allowed = mgfx_decimal(limit);

	return mgfx_refuse(plane, "%s %s exceeds %s", name, wanted.text, allowed.text);
}

static int mgfx_check_scale(struct drm_plane *plane, u64 source, u64 pixels)
{
	const u32 *caps = mgfx_plane_caps(plane);
	int ret;

	ret = mgfx_check_ratio(plane, "downscale", source, pixels << 16,
			       caps[MGFX_CAP_PLANE_MAX_DOWNSCALE]);
	if (ret)
		return ret;

	return mgfx_check_ratio(plane, "upscale", pixels << 16, source,
				caps[MGFX_CAP_PLANE_MAX_UPSCALE]);
}

static int mgfx_check_source(const struct drm_plane_state *state)
{
	struct drm_plane *plane = state->plane;
	const u32 *caps = mgfx_plane_caps(plane);
	u32 min_w = caps[MGFX_CAP_PLANE_MIN_WIDTH], min_h = caps[MGFX_CAP_PLANE_MIN_HEIGHT];
	u32 max_w = caps[MGFX_CAP_PLANE_MAX_WIDTH], max_h = caps[MGFX_CAP_PLANE_MAX_HEIGHT];
	u32 align_x = caps[MGFX_CAP_PLANE_ALIGN_X], align_y = caps[MGFX_CAP_PLANE_ALIGN_Y];
	u32 x = state->src_x >> 16, w = state->src_w >> 16;
	u32 y = state->src_y >> 16, h = state->src_h >> 16;
	u32 squares = caps[MGFX_CAP_PLANE_SQUARES];

	if (w < min_w || h < min_h)
		return mgfx_refuse(plane, "source %ux%u is below %ux%u", w, h, min_w, min_h);
	if ((max_w && w > max_w) || (max_h && h > max_h))
		return mgfx_refuse(plane, "source %ux%u exceeds %ux%u", w, h, max_w, max_h);
	if (squares && (w != h || !is_power_of_2(w) || !(w & squares)))
		return mgfx_refuse(plane, "source %ux%u is none of its squares, %lu to %lu", w, h,
				   BIT(__ffs(squares)), BIT(__fls(squares)));
	if (align_x && align_y &&
	    (x % align_x || w % align_x || y % align_y || h % align_y ||
	     (u16)(state->src_x | state->src_y | state->src_w | state->src_h)))
		return mgfx_refuse(plane, "source %ux%u+%u+%u is not aligned to %ux%u whole pixels",
				   w, h, x, y, align_x, align_y);

	return 0;
}

/* For a plane whose source and destination are not empty */
int mgfx_limits_check_plane(const struct drm_plane_state *state)
{
	u32 align = to_mgfx(state->plane->dev)->limits[MGFX_LIMIT_PITCH_ALIGN];
	struct drm_rect source = mgfx_turned_source(state);
	unsigned int i;
	int ret;

	for (i = 0; i < state->fb->format->num_planes; i++)
		if (state->fb->format->char_per_block[i] &&
		    !IS_ALIGNED(state->fb->pitches[i], align))
			return mgfx_refuse(state->plane, "pitch %u is not a multiple of %u",
					   state->fb->pitches[i], align);

	ret = mgfx_check_source(state);
	if (ret)
		return ret;

	ret = mgfx_check_scale(state->plane, source.x2, state->crtc_w);
	if (ret)
		return ret;

	return mgfx_check_scale(state->plane, source.y2, state->crtc_h);
}

bool mgfx_is_scaled(const struct drm_plane_state *state)
{
	struct drm_rect source = mgfx_turned_source(state);

	return source.x2 != (u64)state->crtc_w << 16 || source.y2 != (u64)state->crtc_h << 16;
}

static u64 mgfx_frame_bytes(const struct drm_plane_state *state)
{
	const struct drm_format_info *format = state->fb->format;
	u32 width = drm_rect_width(&state->src) >> 16, height = drm_rect_height(&state->src) >> 16;
	u64 bytes = 0;
	int i;

	for (i = 0; i < format->num_planes; i++)
		bytes += drm_format_info_min_pitch(format, i,
						   drm_format_info_plane_width(format, width, i)) *
			 drm_format_info_plane_height(format, height, i);

	return bytes;
}

static int mgfx_check_crtc(struct drm_crtc_state *state, u32 scalers)
{
	struct drm_rect screen = DRM_RECT_INIT(0, 0, state->mode.hdisplay, state->mode.vdisplay);
	bool covered = !(to_mgfx(state->crtc->dev)->limits[MGFX_LIMIT_FLAGS] &
			 MGFX_LIMIT_PRIMARY_COVERS);
	const struct drm_plane_state *plane_state;
	struct drm_plane *plane;
	u32 scaled = 0;
	u64 bytes = 0;

	drm_atomic_crtc_state_for_each_plane_state(plane, plane_state, state) {
		if (!plane_state->visible)
			continue;
		if (mgfx_is_scaled(plane_state) && ++scaled > scalers)
			return mgfx_refuse(plane, "needs scaler %u, but CRTC %u has %u", scaled,
					   state->crtc->index, scalers);
		/* A cursor moves without a new CRTC state to account for it. */
		if (plane->type != DRM_PLANE_TYPE_CURSOR)
			bytes += mgfx_frame_bytes(plane_state);
		if (plane->type == DRM_PLANE_TYPE_PRIMARY)
			covered |= drm_rect_equals(&plane_state->dst, &screen);
	}
	to_mgfx_crtc_state(state)->bandwidth = bytes * drm_mode_vrefresh(&state->mode);

	if (state->enable && !covered)
		return mgfx_refuse(state->crtc, "the primary plane must cover all %dx%d", screen.x2,
				   screen.y2);

	return 0;
}

/* Other CRTCs are locked, but not added to the commit, which would then wait for them. */
static int mgfx_check_bandwidth(struct drm_atomic_state *state, struct drm_plane *plane, u32 budget)
{
	struct drm_crtc_state *crtc_state;
	struct drm_crtc *crtc;
	u64 total = 0;
	int ret;

	drm_for_each_crtc(crtc, state->dev) {
		ret = drm_modeset_lock(&crtc->mutex, state->acquire_ctx);
		if (ret)
			return ret;
		crtc_state = drm_atomic_get_new_crtc_state(state, crtc) ?: crtc->state;
		total += to_mgfx_crtc_state(crtc_state)->bandwidth;
	}
	total = DIV_ROUND_UP_ULL(total, MGFX_MEGABYTE);
	if (total > budget)
		return mgfx_refuse(plane, "bandwidth of all planes %llu MB/s exceeds %u", total,
				   budget);

	return 0;
}

static bool mgfx_same_demand(const struct drm_plane_state *a, const struct drm_plane_state *b)
{
	return a->visible && a->crtc == b->crtc && a->fb->format == b->fb->format &&
	       a->rotation == b->rotation && drm_rect_equals(&a->src, &b->src) &&
	       drm_rect_equals(&a->dst, &b->dst);
}

/*
 * The last plane for which the commit claims scalers or bandwidth. A CRTC holds
 * its share for as long as it is enabled, so that DPMS needs none and cannot fail.
 */
static struct drm_plane *mgfx_claiming_plane(struct drm_atomic_state *state)
{
	struct drm_plane *plane, *claiming = NULL;
	struct drm_crtc_state *crtc_state;
	struct drm_plane_state *old, *new;
	int i;

	for_each_oldnew_plane_in_state(state, plane, old, new, i) {
		if (!new->visible || (plane->type == DRM_PLANE_TYPE_CURSOR && !mgfx_is_scaled(new)))
			continue;
		crtc_state = drm_atomic_get_new_crtc_state(state, new->crtc);
		if (!crtc_state->active_changed || crtc_state->mode_changed ||
		    !mgfx_same_demand(old, new))
			claiming = plane;
	}

	return claiming;
}

int mgfx_limits_check(struct drm_atomic_state *state)
{
	u32 scalers = MGFX_UNLIMITED, bandwidth = MGFX_UNLIMITED;
	struct drm_plane *claiming = mgfx_claiming_plane(state);
	struct drm_crtc_state *crtc_state;
	struct drm_crtc *crtc;
	int i, cookie, ret;

	/* Turning things off has to work, and resuming too, however far the budget was cut. */
	if (claiming && !state->duplicated && drm_dev_enter(state->dev, &cookie)) {
		scalers = mgfx_report_word(to_mgfx(state->dev), MGFX_REPORT_SCALERS);
		bandwidth = mgfx_report_word(to_mgfx(state->dev), MGFX_REPORT_BANDWIDTH);
		drm_dev_exit(cookie);
	}

	for_each_new_crtc_in_state(state, crtc, crtc_state, i) {
		ret = mgfx_check_crtc(crtc_state, scalers);
		if (ret)
			return ret;
	}

	return bandwidth == MGFX_UNLIMITED ? 0 : mgfx_check_bandwidth(state, claiming, bandwidth);
}
