// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: tiled monitors
 *
 * A tiled monitor has a connector and a CRTC for each part of its screen. So that
 * the picture does not tear between the parts, their CRTCs start in step, and one
 * register write makes all the flips of a commit.
 */

#include <drm/drm_atomic.h>

#include "mgfx_drv.h"
#include "kms/mgfx_crtc.h"
#include "output/mgfx_connector.h"

/* Starts the timing that has been written. The device ignores a partner that is off. */
void mgfx_lockstep_start(struct drm_crtc *crtc, struct drm_atomic_state *state)
{
	struct drm_connector_state *monitor = mgfx_first_monitor(state, crtc);
	int group = monitor ? READ_ONCE(to_mgfx_connector(monitor->connector)->tile_group) : 0;
	struct mgfx_crtc *mcrtc = to_mgfx_crtc(crtc);
	struct drm_crtc *other;
	u32 partners = 0;

	WRITE_ONCE(mcrtc->tile_group, group);
	if (!group) {
		writel(MGFX_MODE_NATIVE, mcrtc->regs + MGFX_CRTC_MODE);
		return;
	}

	drm_for_each_crtc(other, crtc->dev)
		if (READ_ONCE(to_mgfx_crtc(other)->tile_group) == group)
			partners |= drm_crtc_mask(other);
	writel(partners, mcrtc->regs + MGFX_CRTC_IN_STEP);
}

/* Returns true if the flip is left to mgfx_lockstep_flip(). */
bool mgfx_lockstep_defer(struct mgfx_crtc_state *state, u32 flags)
{
	if (!to_mgfx_crtc(state->base.crtc)->tile_group ||
	    flags & (MGFX_FLIP_NOW | MGFX_FLIP_ASYNC))
		return false;

	state->deferred_flip = flags;

	return true;
}

/* If the device has gone meanwhile, its removal completes the flips. */
void mgfx_lockstep_flip(struct drm_atomic_state *state)
{
	struct drm_crtc_state *new;
	struct drm_crtc *crtc;
	u32 flips = 0;
	int i, idx;

	for_each_new_crtc_in_state(state, crtc, new, i)
		flips |= to_mgfx_crtc_state(new)->deferred_flip << MGFX_GLOBAL_FLIP_SHIFT(i);

	if (flips && drm_dev_enter(state->dev, &idx)) {
		mgfx_global_write(to_mgfx(state->dev), MGFX_GLOBAL_FLIP, flips);
		drm_dev_exit(idx);
	}
}
