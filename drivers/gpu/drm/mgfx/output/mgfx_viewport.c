// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: viewport
 *
 * A connector's "scaling mode" sends its monitor's native mode in place of a smaller
 * one. Its underscan and margins leave a black border. Either way the CRTC's picture
 * goes into a viewport of what the monitor receives. The device knows nothing of
 * this: each layer is clipped to the picture, and then scaled into the viewport.
 */

#include <drm/drm_atomic.h>

#include "mgfx_drv.h"
#include "emulate/mgfx_emulate.h"
#include "instrument/mgfx_instrument.h"
#include "output/mgfx_connector.h"

#define MGFX_UNDERSCAN_ON 1
#define MGFX_UNDERSCAN_AUTO 2

/* As with real panel fitters, another scaling mode takes a modeset. */
void mgfx_viewport_check_connector(struct drm_connector *connector, struct drm_atomic_state *state)
{
	struct drm_connector_state *old = drm_atomic_get_old_connector_state(state, connector);
	struct drm_connector_state *new = drm_atomic_get_new_connector_state(state, connector);

	if (new->crtc && old->scaling_mode != new->scaling_mode)
		drm_atomic_get_new_crtc_state(state, new->crtc)->mode_changed = true;
}

static const struct drm_display_mode *mgfx_sent_mode(const struct drm_display_mode *mode,
						     const struct drm_connector_state *state)
{
	const struct drm_display_mode *native;

	if (!state || state->scaling_mode == DRM_MODE_SCALE_NONE ||
	    mode->flags & DRM_MODE_FLAG_3D_MASK)
		return mode;

	native = &to_mgfx_connector(state->connector)->native;
	if (mode->hdisplay > native->hdisplay || mode->vdisplay > native->vdisplay ||
	    (mode->hdisplay == native->hdisplay && mode->vdisplay == native->vdisplay))
		return mode;

	return native;
}

static struct drm_rect mgfx_fit(int width, int height, const struct drm_display_mode *sent,
				unsigned int scaling_mode)
{
	int w = sent->hdisplay, h = sent->vdisplay;

	if (scaling_mode == DRM_MODE_SCALE_CENTER) {
		w = width;
		h = height;
	} else if (scaling_mode == DRM_MODE_SCALE_ASPECT && w * height > h * width) {
		w = DIV_ROUND_CLOSEST(h * width, height);
	} else if (scaling_mode == DRM_MODE_SCALE_ASPECT) {
		h = DIV_ROUND_CLOSEST(w * height, width);
	}

	return DRM_RECT_INIT((sent->hdisplay - w) / 2, (sent->vdisplay - h) / 2, w, h);
}

static void mgfx_leave_borders(struct drm_rect *r, const struct drm_connector_state *state)
{
	const struct mgfx_values *values = &to_mgfx_connector_state(state)->values;
	u32 underscan = mgfx_values_of_role(values, MGFX_ROLE_UNDERSCAN), across = 0, down = 0;

	if (underscan == MGFX_UNDERSCAN_ON ||
	    (underscan == MGFX_UNDERSCAN_AUTO &&
	     state->connector->connector_type == DRM_MODE_CONNECTOR_HDMIA)) {
		across = mgfx_values_of_role(values, MGFX_ROLE_HBORDER);
		down = mgfx_values_of_role(values, MGFX_ROLE_VBORDER);
	}
	r->x1 += across + mgfx_values_of_role(values, MGFX_ROLE_LEFT_MARGIN);
	r->x2 -= across + mgfx_values_of_role(values, MGFX_ROLE_RIGHT_MARGIN);
	r->y1 += down + mgfx_values_of_role(values, MGFX_ROLE_TOP_MARGIN);
	r->y2 -= down + mgfx_values_of_role(values, MGFX_ROLE_BOTTOM_MARGIN);
}

/* Sets the adjusted mode and the viewport. A commit that changes them has the connectors. */
int mgfx_viewport_check_crtc(struct drm_crtc_state *crtc_state)
{
	struct drm_rect *viewport = &to_mgfx_crtc_state(crtc_state)->viewport, whole = { };
	struct drm_connector_state *state = mgfx_first_monitor(crtc_state->state, crtc_state->crtc);
	struct drm_display_mode *sent = &crtc_state->adjusted_mode;

	if (drm_atomic_crtc_needs_modeset(crtc_state)) {
		drm_mode_copy(sent, mgfx_sent_mode(&crtc_state->mode, state));
		mgfx_mode_flatten(sent);
		*viewport = (struct drm_rect){ };
	}
	if (!state)
		return 0;

	drm_mode_get_hv_timing(&crtc_state->mode, &whole.x2, &whole.y2);
	*viewport = mgfx_fit(whole.x2, whole.y2, sent, state->scaling_mode);
	mgfx_leave_borders(viewport, state);
	if (!drm_rect_visible(viewport))
		return mgfx_refuse(state->connector, "its borders leave nothing of %ux%u",
				   sent->hdisplay, sent->vdisplay);
	if (drm_rect_equals(viewport, &whole))
		*viewport = (struct drm_rect){ };

	return 0;
}

/* Where a plane's visible part lies in what the monitor receives */
struct drm_rect mgfx_viewport_map(const struct drm_crtc_state *crtc_state,
				  const struct drm_plane_state *state)
{
	const struct drm_rect *viewport = &to_mgfx_crtc_state(crtc_state)->viewport;
	int w = drm_rect_width(viewport), h = drm_rect_height(viewport), width, height;

	if (!drm_rect_visible(viewport))
		return state->dst;

	drm_mode_get_hv_timing(&crtc_state->mode, &width, &height);

	return (struct drm_rect){
		.x1 = viewport->x1 + DIV_ROUND_CLOSEST(state->dst.x1 * w, width),
		.x2 = viewport->x1 + DIV_ROUND_CLOSEST(state->dst.x2 * w, width),
		.y1 = viewport->y1 + DIV_ROUND_CLOSEST(state->dst.y1 * h, height),
		.y2 = viewport->y1 + DIV_ROUND_CLOSEST(state->dst.y2 * h, height),
	};
}

/* Changes the arguments of a visible plane's layer command, if there is a viewport. */
void mgfx_viewport_place(const struct drm_crtc_state *crtc_state,
			 const struct drm_plane_state *state, u32 *args)
{
	const struct mgfx_crtc_state *mstate = to_mgfx_crtc_state(crtc_state);
	struct drm_rect dst;

	if (!drm_rect_visible(&mstate->viewport))
		return;

	dst = mgfx_viewport_map(crtc_state, state);
	args[MGFX_LAYER_SRC_X] = state->src.x1;
	args[MGFX_LAYER_SRC_Y] = state->src.y1;
	args[MGFX_LAYER_SRC_W] = drm_rect_width(&state->src);
	args[MGFX_LAYER_SRC_H] = drm_rect_height(&state->src);
	args[MGFX_LAYER_DST_X] = dst.x1;
	args[MGFX_LAYER_DST_Y] = dst.y1;
	args[MGFX_LAYER_DST_W] = drm_rect_width(&dst);
	args[MGFX_LAYER_DST_H] = drm_rect_height(&dst);
	if (mgfx_values_of_role(&mstate->values, MGFX_ROLE_FILTER))
		u32p_replace_bits(&args[MGFX_LAYER_FLAGS], MGFX_FILTER_NEAREST, MGFX_LAYER_FILTER);
}
