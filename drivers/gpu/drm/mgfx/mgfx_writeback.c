// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: writeback
 *
 * A job is a command in the CRTC's main array. The device carries it out as it
 * latches the array, so the job is done when the flip is.
 */

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_helper.h>
#include <drm/drm_edid.h>
#include <drm/drm_framebuffer.h>
#include <drm/drm_probe_helper.h>
#include <drm/drm_writeback.h>

#include "mgfx_drv.h"

static int mgfx_writeback_get_modes(struct drm_connector *connector)
{
	u32 size = to_mgfx(connector->dev)->limits[MGFX_LIMIT_MODE_SIZE];

	return drm_add_modes_noedid(connector, size, size);
}

static int mgfx_writeback_check(struct drm_connector *connector, struct drm_atomic_state *state)
{
	struct drm_connector_state *new = drm_atomic_get_new_connector_state(state, connector);
	const struct drm_display_mode *mode;
	const struct drm_framebuffer *fb;

	if (!new->crtc || !new->writeback_job || !new->writeback_job->fb)
		return 0;

	fb = new->writeback_job->fb;
	mode = &drm_atomic_get_new_crtc_state(state, new->crtc)->mode;
	if (fb->width != mode->hdisplay || fb->height != mode->vdisplay)
		return mgfx_refuse(connector, "framebuffer is %ux%u, but the mode is %ux%u",
				   fb->width, fb->height, mode->hdisplay, mode->vdisplay);

	return drm_atomic_helper_check_wb_connector_state(connector, state);
}

static void mgfx_writeback_commit(struct drm_connector *connector, struct drm_atomic_state *state)
{
	drm_writeback_queue_job(drm_connector_to_writeback(connector),
				drm_atomic_get_new_connector_state(state, connector));
}

static const struct drm_connector_helper_funcs mgfx_writeback_helpers = {
	.get_modes = mgfx_writeback_get_modes,
	.atomic_check = mgfx_writeback_check,
	.atomic_commit = mgfx_writeback_commit,
};

static void mgfx_writeback_destroy(struct drm_connector *connector)
{
	drm_connector_cleanup(connector);
	kfree(drm_connector_to_writeback(connector));
}

static const struct drm_connector_funcs mgfx_writeback_funcs = {
	.fill_modes = drm_helper_probe_single_connector_modes,
	.destroy = mgfx_writeback_destroy,
	.reset = mgfx_connector_reset,
	.atomic_duplicate_state = drm_atomic_helper_connector_duplicate_state,
	.atomic_destroy_state = drm_atomic_helper_connector_destroy_state,
};

int mgfx_writeback_init(struct mgfx_device *mgfx, const u32 *caps, struct drm_encoder *encoder)
{
	struct drm_writeback_connector *wb = kzalloc(sizeof(*wb), GFP_KERNEL);
	unsigned int list = caps[MGFX_CAP_WRITEBACK_FORMATS];
	int ret;

	if (!wb)
		return -ENOMEM;

	drm_connector_helper_add(&wb->base, &mgfx_writeback_helpers);
	ret = drm_writeback_connector_init_with_encoder(&mgfx->drm, wb, encoder,
							&mgfx_writeback_funcs,
							mgfx->caps.fields[MGFX_CAP_FORMATS][list],
							mgfx->caps.length[MGFX_CAP_FORMATS][list]);
	if (ret)
		kfree(wb);

	return ret;
}
