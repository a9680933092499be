/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * How a checked state reaches the device.
 */

#ifndef MGFX_COMMIT_H
#define MGFX_COMMIT_H

#include "mgfx_drv.h"

bool mgfx_lights_a_crtc(struct drm_atomic_state *state);
int mgfx_atomic_commit(struct drm_device *drm, struct drm_atomic_state *state, bool nonblock);
void mgfx_commit_tail(struct drm_atomic_state *state);

#endif
