// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: commits
 *
 * Commits go through drm_atomic_helper_commit(). The one exception is a legacy ioctl
 * that shows or hides the cursor, which mgfx_cursor.c commits.
 */

#include <linux/dma-fence.h>

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_helper.h>

#include "mgfx_drv.h"
#include "emulate/mgfx_emulate.h"
#include "instrument/mgfx_instrument.h"
#include "kms/mgfx_crtc.h"
#include "kms/mgfx_plane.h"
#include "output/mgfx_connector.h"

int mgfx_atomic_check(struct drm_device *drm, struct drm_atomic_state *state)
{
	int ret;

	ret = mgfx_instrument_check(state);
	if (ret)
		return ret;

	ret = mgfx_rules_check(state);
	if (ret)
		return ret;

	ret = mgfx_share_modeset(state);
	if (ret)
		return ret;

	ret = drm_atomic_helper_check(drm, state);
	if (ret)
		return ret;

	ret = mgfx_limits_check(state);
	if (ret)
		return ret;

	return mgfx_link_check_branch(state);
}

void mgfx_atomic_state_clear(struct drm_atomic_state *state)
{
	mgfx_instrument_state_clear(state);
	drm_atomic_state_default_clear(state);
}

/* CRTCs are enabled before their planes are written, since only a running CRTC latches a flip. */
static void mgfx_commit_program(struct drm_atomic_state *state)
{
	struct drm_device *drm = state->dev;

	mgfx_connectors_acknowledge(state);
	mgfx_described_commit(state);
	drm_atomic_helper_commit_modeset_disables(drm, state);
	mgfx_delay_modeset(state);
	drm_atomic_helper_commit_modeset_enables(drm, state);
	mgfx_instrument_flip(state);
	drm_atomic_helper_commit_planes(drm, state, DRM_PLANE_COMMIT_ACTIVE_ONLY);
	mgfx_lockstep_flip(state);
	drm_atomic_helper_commit_hw_done(state);
}

/* It waits for the flip and not for a vblank, so that an async flip finishes at once. */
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

static int mgfx_commit(struct drm_device *drm, struct drm_atomic_state *state, bool nonblock)
{
	struct drm_crtc *crtc = mgfx_cursor_only(state);
	struct drm_crtc_state *old;
	int i;

	mgfx_instrument_commit(state, state->async_update || crtc);
	if (crtc)
		return mgfx_cursor_commit(state, crtc);

	/*
	 * For a blocking commit the helper reads the time of the next vblank, which needs a
	 * running CRTC. So wait here for any modeset that is still under way.
	 */
	for_each_old_crtc_in_state(state, crtc, old, i)
		if (!nonblock && old->commit && drm_atomic_crtc_needs_modeset(old) &&
		    wait_for_completion_interruptible(&old->commit->hw_done))
			return -ERESTARTSYS;

	return drm_atomic_helper_commit(drm, state, nonblock);
}

int mgfx_atomic_commit(struct drm_device *drm, struct drm_atomic_state *state, bool nonblock)
{
	int ret = mgfx_commit(drm, state, nonblock);

	if (!ret)
		mgfx_instrument_applied(state);

	return ret;
}
