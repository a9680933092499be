// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: legacy ioctls
 *
 * A gamma ramp without GAMMA_LUT, and flips with a target. DRM's helpers do not cover these.
 */

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_helper.h>
#include <drm/drm_vblank.h>

#include "mgfx_drv.h"
#include "kms/mgfx_crtc.h"

static int mgfx_commit_gamma(struct drm_atomic_state *state, struct drm_crtc *crtc,
			     struct drm_property_blob *blob)
{
	struct drm_crtc_state *crtc_state = drm_atomic_get_crtc_state(state, crtc);

	if (IS_ERR(crtc_state))
		return PTR_ERR(crtc_state);
	crtc_state->color_mgmt_changed |= drm_property_replace_blob(&crtc_state->gamma_lut, blob);

	return drm_atomic_commit(state);
}

/* For a CRTC that has a gamma ramp, but no GAMMA_LUT property */
int mgfx_legacy_gamma_set(struct drm_crtc *crtc, u16 *red, u16 *green, u16 *blue, u32 size,
			  struct drm_modeset_acquire_ctx *ctx)
{
	struct drm_atomic_state *state;
	struct drm_property_blob *blob;
	struct drm_color_lut *lut;
	int ret = -ENOMEM;
	u32 i;

	blob = drm_property_create_blob(crtc->dev, size * sizeof(*lut), NULL);
	if (IS_ERR(blob))
		return PTR_ERR(blob);
	lut = blob->data;
	for (i = 0; i < size; i++)
		lut[i] = (struct drm_color_lut){ red[i], green[i], blue[i] };

	state = drm_atomic_state_alloc(crtc->dev);
	if (state) {
		state->acquire_ctx = ctx;
		ret = mgfx_commit_gamma(state, crtc, blob);
		drm_atomic_state_put(state);
	}
	drm_property_blob_put(blob);

	return ret;
}

/* DRM allows no target past the next vblank, which is when every flip happens. */
int mgfx_legacy_flip_target(struct drm_crtc *crtc, struct drm_framebuffer *fb,
			    struct drm_pending_vblank_event *event, u32 flags, u32 target,
			    struct drm_modeset_acquire_ctx *ctx)
{
	int ret = drm_atomic_helper_page_flip_target(crtc, fb, event, flags, target, ctx);

	/* The ioctl has taken a reference, and leaves it to the driver on success. */
	if (!ret)
		drm_crtc_vblank_put(crtc);

	return ret;
}
