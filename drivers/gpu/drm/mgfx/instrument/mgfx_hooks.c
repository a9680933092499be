// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: hooks
 *
 * KMS calls these at each stage of a commit. They note how far the current request
 * has come, and pass its atomic state to the parts of the instrument that need it.
 */

#include <drm/drm_atomic.h>
#include <drm/drm_managed.h>

#include "mgfx_drv.h"
#include "instrument/mgfx_instrument.h"
#include "instrument/mgfx_request.h"

/* Called first in atomic_check. An error makes the check fail. */
int mgfx_instrument_check(struct drm_atomic_state *state)
{
	struct mgfx_request *request = mgfx_current_request(state->dev);

	if (!request)
		return 0;

	request->checked = true;

	/* The wrapper of drm_ioctl() replaces this with the error that the host has asked for. */
	if (request->fault)
		return -EINVAL;

	return mgfx_fault_check_planes(state);
}

/* Called first in atomic_commit. @without_flip is for a cursor update, which shows at once. */
void mgfx_instrument_commit(struct drm_atomic_state *state, bool without_flip)
{
	struct mgfx_request *request = mgfx_current_request(state->dev);
	struct drm_crtc_state *new;
	struct drm_crtc *crtc;
	int i;

	if (!request)
		return;

	request->committed = true;
	for_each_new_crtc_in_state(state, crtc, new, i) {
		request->crtcs |= drm_crtc_mask(crtc);
		if (!request->trace_id || !new->active)
			continue;

		request->traced_crtcs |= drm_crtc_mask(crtc);
		if (without_flip)
			mgfx_instrument_shown(crtc, request->trace_id, false);
		else
			to_mgfx_crtc_state(new)->trace_id = request->trace_id;
	}
}

/* Called in the commit's tail, just before its planes are written. That may be in a worker. */
void mgfx_instrument_flip(struct drm_atomic_state *state)
{
	if (mgfx_wants_facts(state->dev))
		mgfx_watch_commit(state);
}

/*
 * Called before a state is cleared, while its locks are still held. No other callback
 * sees a state that DRM's core has refused.
 */
void mgfx_instrument_state_clear(struct drm_atomic_state *state)
{
	struct mgfx_request *request = mgfx_current_request(state->dev);

	if (request && !request->committed)
		mgfx_explain_state(request, state);
}

int mgfx_instrument_init(struct mgfx_device *mgfx)
{
	struct mgfx_instrument *instrument;
	int ret;

	instrument = drmm_kzalloc(&mgfx->drm, sizeof(*instrument), GFP_KERNEL);
	if (!instrument)
		return -ENOMEM;

	mgfx->instrument = instrument;
	spin_lock_init(&instrument->requests_lock);
	INIT_LIST_HEAD(&instrument->requests);
	ret = drmm_mutex_init(&mgfx->drm, &instrument->text_lock);
	if (ret)
		return ret;

	ret = mgfx_hold_init(mgfx);
	if (ret)
		return ret;

	mgfx_refusals_init(mgfx);
	mgfx_summary_init(mgfx);

	return 0;
}
