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
#include <drm/drm_fourcc.h>
#include <drm/drm_framebuffer.h>
#include <drm/drm_probe_helper.h>
#include <drm/drm_writeback.h>

#include "mgfx_drv.h"
#include "emulate/mgfx_emulate.h"
#include "hw/mgfx_hw.h"
#include "instrument/mgfx_instrument.h"
#include "output/mgfx_connector.h"

struct mgfx_writeback {
	struct drm_writeback_connector base;
	const u32 *caps;
};

static struct mgfx_writeback *to_mgfx_writeback(struct drm_connector *connector)
{
	return container_of(connector, struct mgfx_writeback, base.base);
}

/* A profile may list formats that the device cannot write. */
static bool mgfx_writeback_refuses(struct drm_connector *connector, u32 format)
{
	const struct mgfx_caps *caps = &to_mgfx(connector->dev)->caps;
	const u32 *f = to_mgfx_writeback(connector)->caps;
	unsigned int i, list = f[MGFX_CAP_WRITEBACK_FORMATS];

	for (i = 0; i < caps->length[MGFX_CAP_FORMATS][list]; i++)
		if (caps->fields[MGFX_CAP_FORMATS][list][i] == format)
			return mgfx_cap_u64(&f[MGFX_CAP_WRITEBACK_REFUSED_LOW]) & BIT_ULL(i);

	return false;
}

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
	if (fb->modifier || mgfx_writeback_refuses(connector, fb->format->format))
		return mgfx_refuse(connector, "mgfx cannot write %p4cc with modifier %#llx",
				   &fb->format->format, fb->modifier);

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
	kfree(to_mgfx_writeback(connector));
}

static const struct drm_connector_funcs mgfx_writeback_funcs = {
	.fill_modes = drm_helper_probe_single_connector_modes,
	.destroy = mgfx_writeback_destroy,
	MGFX_CONNECTOR_STATE_FUNCS,
};

int mgfx_writeback_init(struct mgfx_device *mgfx, unsigned int index, struct drm_encoder *encoder)
{
	const struct mgfx_described *described = &mgfx->described[MGFX_OBJECT_WRITEBACK(index)];
	const u32 *modes, *caps = mgfx->caps.fields[MGFX_CAP_WRITEBACK][index];
	struct mgfx_writeback *wb = kzalloc(sizeof(*wb), GFP_KERNEL);
	unsigned int length, list = caps[MGFX_CAP_WRITEBACK_FORMATS];
	struct drm_connector *connector;
	int ret;

	if (!wb)
		return -ENOMEM;

	wb->caps = caps;
	connector = &wb->base.base;
	drm_connector_helper_add(connector, &mgfx_writeback_helpers);
	ret = drm_writeback_connector_init_with_encoder(&mgfx->drm, &wb->base, encoder,
							&mgfx_writeback_funcs,
							mgfx->caps.fields[MGFX_CAP_FORMATS][list],
							mgfx->caps.length[MGFX_CAP_FORMATS][list]);
	if (ret) {
		kfree(wb);
		return ret;
	}

	/* These two last until a client probes it. */
	connector->status = caps[MGFX_CAP_WRITEBACK_STATUS] ?: connector_status_unknown;
	modes = mgfx_caps_of(mgfx, MGFX_CAP_WHOLE_MODES, MGFX_OBJECT_WRITEBACK(index), &length);
	mgfx_modes_replace(connector, modes, length, INT_MAX, INT_MAX);
	mgfx_connector_init_state(connector, described);

	return connector->state ? mgfx_described_attach(described, &connector->base) : -ENOMEM;
}
