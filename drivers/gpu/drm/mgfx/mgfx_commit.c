// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: commits
 *
 * Commits go through drm_atomic_helper_commit(). The one exception is a legacy ioctl
 * that shows or hides the cursor, which mgfx_cursor.c commits.
 */

#include <linux/delay.h>
#include <linux/dma-fence.h>

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_helper.h>

#include "mgfx_commit.h"
#include "mgfx_connector.h"
#include "mgfx_crtc.h"
#include "mgfx_described.h"
#include "mgfx_drv.h"
#include "mgfx_plane.h"

bool mgfx_lights_a_crtc(struct drm_atomic_state *state)
{
	struct drm_crtc_state *crtc_state;
	struct drm_crtc *crtc;
	int i;

	for_each_new_crtc_in_state(state, crtc, crtc_state, i)
		if (crtc_state->active && drm_atomic_crtc_needs_modeset(crtc_state))
			return true;

	return false;
}

static void mgfx_note_commit(struct drm_atomic_state *state)
{
	struct mgfx_request *request = mgfx_current_request(state->dev);
	struct drm_crtc_state *new;
	struct drm_crtc *crtc;
	int i;

	if (!request)
		return;

	for_each_new_crtc_in_state(state, crtc, new, i)
		request->crtcs |= drm_crtc_mask(crtc);
	request->committed = true;
	if (request->trace_id)
		mgfx_trace_commit(request, state);
}

/* Only a running CRTC latches, and an async flip must not wait for a vblank. */
static void mgfx_commit_program(struct drm_atomic_state *state)
{
	u32 modeset_ms = to_mgfx(state->dev)->behavior[MGFX_BEHAVIOR_MODESET_MS];
	struct drm_device *drm = state->dev;

	mgfx_connectors_acknowledge(state);
	mgfx_described_commit(state);
	drm_atomic_helper_commit_modeset_disables(drm, state);
	if (modeset_ms && mgfx_lights_a_crtc(state))
		msleep(modeset_ms);
	drm_atomic_helper_commit_modeset_enables(drm, state);
	drm_atomic_helper_commit_planes(drm, state, DRM_PLANE_COMMIT_ACTIVE_ONLY);
	mgfx_lockstep_flip(state);
	drm_atomic_helper_commit_hw_done(state);
}

void mgfx_commit_tail(struct drm_atomic_state *state)
{
	bool cookie;

	/*
	 * Let lockdep check that nothing here can hold up a fence. A manual-update panel would
	 * fail that check: as with DRM's shadow planes, unmapping takes the buffer's reservation.
	 */
	if (mgfx_behaves(state->dev, MGFX_BEHAVES_MANUAL_UPDATE)) {
		mgfx_commit_program(state);
	} else {
		cookie = dma_fence_begin_signalling();
		mgfx_commit_program(state);
		dma_fence_end_signalling(cookie);
	}
	drm_atomic_helper_wait_for_flip_done(state->dev, state);
	drm_atomic_helper_cleanup_planes(state->dev, state);
}

int mgfx_atomic_commit(struct drm_device *drm, struct drm_atomic_state *state, bool nonblock)
{
	struct drm_crtc *crtc = mgfx_cursor_only(state);
	struct drm_crtc_state *old;
	int i;

	mgfx_note_commit(state);
	if (crtc)
		return mgfx_cursor_commit(state, crtc);

	/* The helper asks for the next vblank's time before it waits for a modeset under way. */
	for_each_old_crtc_in_state(state, crtc, old, i)
		if (!nonblock && old->commit && drm_atomic_crtc_needs_modeset(old) &&
		    wait_for_completion_interruptible(&old->commit->hw_done))
			return -ERESTARTSYS;

	return drm_atomic_helper_commit(drm, state, nonblock);
}
