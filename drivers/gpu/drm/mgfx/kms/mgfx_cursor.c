// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: cursor
 *
 * The cursor is an ordinary plane, but has an array of its own. A legacy cursor
 * update replaces only that, at once, and leaves a pending flip alone.
 *
 * The helpers' asynchronous path covers moves and new images. It cannot show or
 * hide a plane, so mgfx_cursor_commit() does that.
 */

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_helper.h>
#include <drm/drm_drv.h>
#include <drm/drm_fourcc.h>
#include <drm/drm_framebuffer.h>

#include "mgfx_drv.h"
#include "kms/mgfx_crtc.h"
#include "kms/mgfx_plane.h"

static bool mgfx_is_indexed(const struct drm_plane_state *state)
{
	return state->fb && state->fb->format->is_color_indexed;
}

/* An indexed cursor decides what the main array does with GAMMA_LUT. */
static bool mgfx_cursor_is_independent(struct drm_atomic_state *state, struct drm_crtc *crtc)
{
	return to_mgfx_crtc(crtc)->top_plane &&
	       drm_atomic_get_new_crtc_state(state, crtc)->active &&
	       !mgfx_is_indexed(drm_atomic_get_old_plane_state(state, crtc->cursor)) &&
	       !mgfx_is_indexed(drm_atomic_get_new_plane_state(state, crtc->cursor));
}

static void mgfx_cursor_show(struct drm_crtc *crtc)
{
	int idx;

	if (!drm_dev_enter(crtc->dev, &idx))
		return;

	mgfx_array_write_top(crtc->state, crtc->cursor->state);
	writel(MGFX_FLIP_TOP | MGFX_FLIP_NOW, to_mgfx_crtc(crtc)->regs + MGFX_CRTC_FLIP);
	drm_dev_exit(idx);
}

int mgfx_cursor_async_check(struct drm_plane *plane, struct drm_atomic_state *state, bool flip)
{
	struct drm_plane_state *new = drm_atomic_get_new_plane_state(state, plane);

	/* Any plane can flip asynchronously, since the whole array is latched at once. */
	if (mgfx_is_async_flip(flip))
		return 0;

	return mgfx_cursor_is_independent(state, new->crtc) ? 0 : -EINVAL;
}

void mgfx_cursor_async_update(struct drm_plane *plane, struct drm_atomic_state *state)
{
	struct drm_plane_state *new = drm_atomic_get_new_plane_state(state, plane);
	struct drm_plane_state *cur = plane->state;

	swap(cur->fb, new->fb);
	cur->crtc_x = new->crtc_x;
	cur->crtc_y = new->crtc_y;
	cur->crtc_w = new->crtc_w;
	cur->crtc_h = new->crtc_h;
	cur->src_x = new->src_x;
	cur->src_y = new->src_y;
	cur->src_w = new->src_w;
	cur->src_h = new->src_h;
	cur->src = new->src;
	cur->dst = new->dst;
	cur->visible = new->visible;
	mgfx_plane_build_layer(cur);

	mgfx_cursor_show(cur->crtc);
}

/* The CRTC of a commit that mgfx_cursor_commit() can do, or NULL */
struct drm_crtc *mgfx_cursor_only(struct drm_atomic_state *state)
{
	struct drm_crtc_state *old;
	struct drm_crtc *crtc;
	int i;

	if (!state->legacy_cursor_update || state->async_update)
		return NULL;

	/* The legacy ioctls touch one plane, and so one CRTC. They do wait for a modeset. */
	for_each_old_crtc_in_state(state, crtc, old, i)
		if (mgfx_cursor_is_independent(state, crtc) &&
		    (!drm_atomic_crtc_needs_modeset(old) || !old->commit ||
		     completion_done(&old->commit->flip_done)))
			return crtc;

	return NULL;
}

int mgfx_cursor_commit(struct drm_atomic_state *state, struct drm_crtc *crtc)
{
	struct drm_crtc_commit *crtc_commit = crtc->state->commit;
	struct drm_crtc_commit *plane_commit = crtc->cursor->state->commit;
	int ret;

	ret = drm_atomic_helper_prepare_planes(state->dev, state);
	if (ret)
		return ret;

	ret = drm_atomic_helper_wait_for_fences(state->dev, state, true);
	if (!ret)
		ret = drm_atomic_helper_swap_state(state, true);
	if (ret) {
		drm_atomic_helper_unprepare_planes(state->dev, state);
		return ret;
	}

	/* The next commit must still wait for the pending flip, so carry that over. */
	crtc->state->commit = crtc_commit ? drm_crtc_commit_get(crtc_commit) : NULL;
	crtc->cursor->state->commit = plane_commit ? drm_crtc_commit_get(plane_commit) : NULL;
	mgfx_cursor_show(crtc);
	drm_atomic_helper_cleanup_planes(state->dev, state);

	return 0;
}
