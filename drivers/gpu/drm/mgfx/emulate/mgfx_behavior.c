// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: behaviour of the whole card
 *
 * The impersonated driver may have another name and fewer features than mgfx, and its
 * modesets may be slow, or may involve every CRTC.
 */

#include <linux/delay.h>

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_helper.h>

#include "mgfx_drv.h"
#include "emulate/mgfx_emulate.h"
#include "hw/mgfx_hw.h"

void mgfx_impersonate_driver(struct mgfx_device *mgfx)
{
	struct drm_device *drm = &mgfx->drm;

	if (mgfx_behaves(drm, MGFX_BEHAVES_NO_ATOMIC))
		drm->driver_features &= ~DRIVER_ATOMIC;
	if (!mgfx_has_limit(drm, MGFX_LIMIT_SYNCOBJ))
		drm->driver_features &= ~DRIVER_SYNCOBJ;
	if (!mgfx_has_limit(drm, MGFX_LIMIT_TIMELINES))
		drm->driver_features &= ~DRIVER_SYNCOBJ_TIMELINE;

	if (mgfx->caps.count[MGFX_CAP_DRIVER_NAME] &&
	    mgfx_cap_name(mgfx->name, mgfx->caps.fields[MGFX_CAP_DRIVER_NAME][0])) {
		mgfx->driver = *drm->driver;
		mgfx->driver.name = mgfx->name;
		drm->driver = &mgfx->driver;
	}
}

static bool mgfx_enables_a_crtc(struct drm_atomic_state *state)
{
	struct drm_crtc_state *crtc_state;
	struct drm_crtc *crtc;
	int i;

	for_each_new_crtc_in_state(state, crtc, crtc_state, i)
		if (crtc_state->active && drm_atomic_crtc_needs_modeset(crtc_state))
			return true;

	return false;
}

/* As where CRTCs share a clock, a modeset adds the other active CRTCs to its commit. */
int mgfx_share_modeset(struct drm_atomic_state *state)
{
	struct drm_crtc *crtc;
	int ret;

	if (!mgfx_behaves(state->dev, MGFX_BEHAVES_SHARED_MODESET) || !state->allow_modeset)
		return 0;

	ret = drm_atomic_helper_check_modeset(state->dev, state);
	if (ret || !mgfx_enables_a_crtc(state))
		return ret;

	drm_for_each_crtc(crtc, state->dev) {
		ret = drm_modeset_lock(&crtc->mutex, state->acquire_ctx);
		if (!ret && crtc->state->active)
			ret = PTR_ERR_OR_ZERO(drm_atomic_get_crtc_state(state, crtc));
		if (ret)
			return ret;
	}

	return 0;
}

void mgfx_delay_modeset(struct drm_atomic_state *state)
{
	u32 ms = to_mgfx(state->dev)->behavior[MGFX_BEHAVIOR_MODESET_MS];

	if (ms && mgfx_enables_a_crtc(state))
		msleep(ms);
}
