// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: commits
 *
 * Modesets and blocking commits are left to the atomic helpers. For a nonblocking
 * commit those wake a worker twice: to program the device, and to release the old
 * buffers after the flip. In a virtual machine that costs more than the flip does.
 *
 * So a nonblocking flip that has no fence to wait for is programmed by its caller.
 * Its state then waits in &mgfx_device.unretired, and the first ioctl after the flip
 * retires it. If none comes, a delayed work does. An ioctl does not wait for that
 * work, and so may find the old buffers held a moment longer, as with the helpers.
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

/* Longer than a frame, so that the work never runs while a client keeps flipping */
#define MGFX_RETIRE_DELAY_MS 50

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
	/* Unmapping a panel's framebuffer takes its reservation, as with DRM's shadow planes. */
	bool signalling = mgfx_behaves(drm, MGFX_BEHAVES_MANUAL_UPDATE) ||
			  dma_fence_begin_signalling();

	mgfx_connectors_acknowledge(state);
	mgfx_described_commit(state);
	drm_atomic_helper_commit_modeset_disables(drm, state);
	if (modeset_ms && mgfx_lights_a_crtc(state))
		msleep(modeset_ms);
	drm_atomic_helper_commit_modeset_enables(drm, state);
	drm_atomic_helper_commit_planes(drm, state, DRM_PLANE_COMMIT_ACTIVE_ONLY);
	mgfx_lockstep_flip(state);
	drm_atomic_helper_commit_hw_done(state);
	dma_fence_end_signalling(signalling);
}

void mgfx_commit_tail(struct drm_atomic_state *state)
{
	mgfx_commit_program(state);
	drm_atomic_helper_wait_for_flip_done(state->dev, state);
	drm_atomic_helper_cleanup_planes(state->dev, state);
}

static void mgfx_flip_program(struct drm_atomic_state *state)
{
	drm_atomic_helper_wait_for_fences(state->dev, state, false);
	drm_atomic_helper_wait_for_dependencies(state);
	mgfx_commit_program(state);
}

static void mgfx_flip_retire(struct drm_atomic_state *state)
{
	if (!state)
		return;

	drm_atomic_helper_wait_for_flip_done(state->dev, state);
	drm_atomic_helper_cleanup_planes(state->dev, state);
	drm_atomic_helper_commit_cleanup_done(state);
	drm_atomic_state_put(state);
}

static void mgfx_fenced_flip_work(struct work_struct *work)
{
	struct drm_atomic_state *state = container_of(work, struct drm_atomic_state, commit_work);

	mgfx_flip_program(state);
	mgfx_flip_retire(state);
}

static void mgfx_retire_work(struct work_struct *work)
{
	struct mgfx_unretired *slot = container_of(work, struct mgfx_unretired, work.work);
	struct drm_atomic_state *state;

	scoped_guard(spinlock, &slot->lock) {
		state = slot->state;
		slot->state = NULL;
	}
	mgfx_flip_retire(state);
}

/* Retires the flips that are done, and waits for none. */
void mgfx_commits_retire(struct mgfx_device *mgfx)
{
	unsigned int i;

	for (i = 0; i < mgfx->drm.mode_config.num_crtc; i++) {
		struct mgfx_unretired *slot = &mgfx->unretired[i];
		struct drm_atomic_state *state = NULL;

		spin_lock(&slot->lock);
		if (slot->state && completion_done(&slot->state->crtcs[i].commit->flip_done))
			swap(state, slot->state);
		spin_unlock(&slot->lock);
		mgfx_flip_retire(state);
	}
}

/* For a commit that may wait for them: a plane without a CRTC is busy until its flip retires. */
static void mgfx_commits_retire_soon(struct mgfx_device *mgfx)
{
	unsigned int i;
	int idx;

	if (!drm_dev_enter(&mgfx->drm, &idx))
		return;

	for (i = 0; i < mgfx->drm.mode_config.num_crtc; i++) {
		struct mgfx_unretired *slot = &mgfx->unretired[i];

		spin_lock(&slot->lock);
		if (slot->state)
			mod_delayed_work(system_unbound_wq, &slot->work, 0);
		spin_unlock(&slot->lock);
	}
	drm_dev_exit(idx);
}

/* Waits for all flips, and retires them. No more may come meanwhile. */
void mgfx_commits_flush(struct mgfx_device *mgfx)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(mgfx->unretired); i++)
		flush_delayed_work(&mgfx->unretired[i].work);
}

void mgfx_commits_init(struct mgfx_device *mgfx)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(mgfx->unretired); i++) {
		spin_lock_init(&mgfx->unretired[i].lock);
		INIT_DELAYED_WORK(&mgfx->unretired[i].work, mgfx_retire_work);
	}
}

static void mgfx_flip_retire_later(struct drm_atomic_state *state, struct drm_crtc *crtc)
{
	struct mgfx_unretired *slot = &to_mgfx(state->dev)->unretired[crtc->index];
	int idx;

	/* Removal flushes the work only once, and completes the flip. */
	if (drm_dev_enter(crtc->dev, &idx)) {
		scoped_guard(spinlock, &slot->lock)
			swap(state, slot->state);
		mod_delayed_work(system_unbound_wq, &slot->work,
				 msecs_to_jiffies(MGFX_RETIRE_DELAY_MS));
		drm_dev_exit(idx);
	}
	/* If this is the CRTC's flip before, it is done, or ours would have got EBUSY. */
	mgfx_flip_retire(state);
}

/* The one CRTC of a commit that only flips, or NULL. A manual-update panel takes long copies. */
static struct drm_crtc *mgfx_flip_only(struct drm_atomic_state *state)
{
	struct drm_crtc *crtc, *found = NULL;
	struct drm_crtc_state *new;
	int i;

	if (state->async_update || state->legacy_cursor_update ||
	    mgfx_behaves(state->dev, MGFX_BEHAVES_MANUAL_UPDATE))
		return NULL;

	for_each_new_crtc_in_state(state, crtc, new, i) {
		if (found || !new->active || drm_atomic_crtc_needs_modeset(new))
			return NULL;
		found = crtc;
	}

	return found;
}

static bool mgfx_fences_are_signaled(struct drm_atomic_state *state)
{
	struct drm_plane_state *new;
	struct drm_plane *plane;
	int i;

	for_each_new_plane_in_state(state, plane, new, i)
		if (new->fence && !dma_fence_is_signaled(new->fence))
			return false;

	return true;
}

static int mgfx_flip_commit(struct drm_atomic_state *state, struct drm_crtc *crtc)
{
	int ret = drm_atomic_helper_setup_commit(state, true) ?:
		  drm_atomic_helper_prepare_planes(state->dev, state);

	if (ret)
		return ret;

	ret = drm_atomic_helper_swap_state(state, true);
	if (ret) {
		drm_atomic_helper_unprepare_planes(state->dev, state);
		return ret;
	}

	drm_atomic_state_get(state);
	if (mgfx_fences_are_signaled(state)) {
		mgfx_flip_program(state);
		mgfx_flip_retire_later(state, crtc);
	} else {
		INIT_WORK(&state->commit_work, mgfx_fenced_flip_work);
		queue_work(system_unbound_wq, &state->commit_work);
	}

	return 0;
}

int mgfx_atomic_commit(struct drm_device *drm, struct drm_atomic_state *state, bool nonblock)
{
	struct drm_crtc *crtc = mgfx_cursor_only(state);
	struct drm_crtc_state *old;
	int i;

	mgfx_note_commit(state);
	if (crtc)
		return mgfx_cursor_commit(state, crtc);

	crtc = nonblock ? mgfx_flip_only(state) : NULL;
	if (crtc)
		return mgfx_flip_commit(state, crtc);

	if (!state->async_update)
		mgfx_commits_retire_soon(to_mgfx(drm));

	/* The helper asks for the next vblank's time before it waits for a modeset under way. */
	for_each_old_crtc_in_state(state, crtc, old, i)
		if (!nonblock && old->commit && drm_atomic_crtc_needs_modeset(old) &&
		    wait_for_completion_interruptible(&old->commit->hw_done))
			return -ERESTARTSYS;

	return drm_atomic_helper_commit(drm, state, nonblock);
}
