// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: connectors
 *
 * Probing reads no register. It reports the &struct mgfx_monitor that the
 * hotplug work last gave the connector, so status and EDID belong together.
 */

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_state_helper.h>
#include <drm/drm_drv.h>
#include <drm/drm_edid.h>
#include <drm/drm_encoder.h>
#include <drm/drm_modeset_helper_vtables.h>
#include <drm/drm_probe_helper.h>

#include "mgfx_drv.h"

/* A narrower range is the tolerance of a fixed-rate monitor. */
#define MGFX_MIN_VRR_RANGE 10

static void mgfx_connector_set_min_refresh(struct drm_connector *connector, unsigned int hertz)
{
	WRITE_ONCE(to_mgfx_connector(connector)->min_refresh, hertz);
	drm_connector_set_vrr_capable_property(connector, hertz);
}

static enum drm_connector_status mgfx_connector_detect(struct drm_connector *connector, bool force)
{
	struct mgfx_connector *mconn = to_mgfx_connector(connector);

	if (!mconn->own_probe)
		complete_all(&mconn->probed);
	if (mconn->monitor->status & MGFX_STATUS_CONNECTED)
		return connector_status_connected;

	mgfx_connector_set_min_refresh(connector, 0);

	return connector_status_disconnected;
}

static int mgfx_edid_block(void *data, u8 *buffer, unsigned int block, size_t length)
{
	const struct mgfx_monitor *monitor = data;

	if (!monitor->edid_blocks || length > MGFX_EDID_BLOCK)
		return -EIO;

	/* A missing extension must not cost the base block, as a failed read would. */
	if (block >= monitor->edid_blocks)
		memset(buffer, 0, length);
	else
		memcpy(buffer, monitor->edid[block], length);

	return 0;
}

/* DRM goes on to validate them. */
static int mgfx_add_listed_modes(struct drm_connector *connector)
{
	struct mgfx_port *port = to_mgfx_connector(connector)->port;
	unsigned int i, index = port - port->mgfx->ports;
	const struct mgfx_caps *caps = &port->mgfx->caps;
	const u32 *f = caps->fields[MGFX_CAP_MODES][index];
	struct drm_display_mode *mode;

	for (i = 0; i < caps->length[MGFX_CAP_MODES][index] / MGFX_CAP_MODE_FIELDS; i++) {
		mode = drm_mode_create(connector->dev);
		if (!mode)
			break;

		mode->clock = f[MGFX_CAP_MODE_CLOCK];
		mode->hdisplay = f[MGFX_CAP_MODE_WIDTH];
		mode->htotal = f[MGFX_CAP_MODE_HTOTAL];
		mode->hsync_start = mode->hdisplay + (mode->htotal - mode->hdisplay) / 4;
		mode->hsync_end = (mode->hdisplay + mode->htotal) / 2;
		mode->vdisplay = f[MGFX_CAP_MODE_HEIGHT];
		mode->vtotal = f[MGFX_CAP_MODE_VTOTAL];
		mode->vsync_start = mode->vdisplay + (mode->vtotal - mode->vdisplay) / 4;
		mode->vsync_end = (mode->vdisplay + mode->vtotal) / 2;
		mode->flags = DRM_MODE_FLAG_PHSYNC | DRM_MODE_FLAG_NVSYNC;
		mode->type = DRM_MODE_TYPE_DRIVER | (i ? 0 : DRM_MODE_TYPE_PREFERRED);
		drm_mode_set_name(mode);
		drm_mode_probed_add(connector, mode);
		f += MGFX_CAP_MODE_FIELDS;
	}

	return i;
}

static int mgfx_connector_get_modes(struct drm_connector *connector)
{
	struct mgfx_monitor *monitor = to_mgfx_connector(connector)->monitor;
	struct drm_display_info *info = &connector->display_info;
	const struct drm_monitor_range_info *range = &info->monitor_range;
	bool listed = monitor->status & MGFX_STATUS_LISTED_MODES;
	const struct drm_edid *edid;
	int count;

	edid = drm_edid_read_custom(connector, mgfx_edid_block, monitor);
	drm_edid_connector_update(connector, edid);
	count = listed ? mgfx_add_listed_modes(connector) : drm_edid_connector_add_modes(connector);
	drm_edid_free(edid);

	info->subpixel_order = monitor->subpixel;
	if (monitor->width_mm || listed) {
		info->width_mm = monitor->width_mm;
		info->height_mm = monitor->height_mm;
	}
	mgfx_connector_set_min_refresh(connector, range->max_vfreq - range->min_vfreq >
				       MGFX_MIN_VRR_RANGE ? range->min_vfreq : 0);

	return count;
}

static struct drm_encoder *mgfx_connector_best_encoder(struct drm_connector *connector,
						       struct drm_atomic_state *state)
{
	struct drm_crtc *crtc = drm_atomic_get_new_connector_state(state, connector)->crtc;
	struct drm_encoder *encoder;

	drm_connector_for_each_possible_encoder(connector, encoder)
		if (drm_encoder_crtc_ok(encoder, crtc))
			return encoder;

	return NULL;
}

static const struct drm_connector_helper_funcs mgfx_connector_helpers = {
	.get_modes = mgfx_connector_get_modes,
	.atomic_check = mgfx_signal_check_connector,
	.atomic_best_encoder = mgfx_connector_best_encoder,
};

static void mgfx_connector_destroy(struct drm_connector *connector)
{
	struct mgfx_connector *mconn = to_mgfx_connector(connector);

	drm_connector_cleanup(connector);
	kvfree(mconn->monitor);
	kfree(mconn);
}

/* Unlike the helper, it keeps the old state if there is no memory for a new one. */
void mgfx_connector_reset(struct drm_connector *connector)
{
	struct drm_connector_state *state = kzalloc(sizeof(*state), GFP_KERNEL);

	if (!state)
		return;
	if (connector->state)
		drm_atomic_helper_connector_destroy_state(connector, connector->state);
	__drm_atomic_helper_connector_reset(connector, state);
	state->max_requested_bpc = MGFX_DEFAULT_DEPTH;
}

static const struct drm_connector_funcs mgfx_connector_funcs = {
	.detect = mgfx_connector_detect,
	.fill_modes = drm_helper_probe_single_connector_modes,
	.destroy = mgfx_connector_destroy,
	.reset = mgfx_connector_reset,
	.atomic_duplicate_state = drm_atomic_helper_connector_duplicate_state,
	.atomic_destroy_state = drm_atomic_helper_connector_destroy_state,
};

static bool mgfx_is_dynamic(const struct mgfx_port *port)
{
	return port->caps[MGFX_CAP_CONNECTOR_FLAGS] & MGFX_CONNECTOR_DYNAMIC;
}

static int mgfx_connector_add_properties(struct drm_connector *connector, struct mgfx_port *port)
{
	struct mgfx_device *mgfx = port->mgfx;
	char path[32];

	/* DRM leaves it out for this type. */
	if (connector->connector_type == DRM_MODE_CONNECTOR_VIRTUAL)
		drm_connector_attach_edid_property(connector);
	drm_object_attach_property(&connector->base, mgfx->vrr_capable_property, 0);
	connector->vrr_capable_property = mgfx->vrr_capable_property;
	if (!(port->caps[MGFX_CAP_CONNECTOR_FLAGS] & MGFX_CONNECTOR_IMPERSONATED))
		drm_object_attach_property(&connector->base, mgfx->mode_update_property, 1);
	if (!mgfx_is_dynamic(port))
		return 0;

	drm_object_attach_property(&connector->base, mgfx->drm.mode_config.path_property, 0);
	snprintf(path, sizeof(path), "mst:%u-%td", mgfx->path_root, port - mgfx->ports);

	return drm_connector_set_path_property(connector, path);
}

/* The connector takes over @monitor, also on failure. It is not yet registered. */
struct mgfx_connector *mgfx_connector_create(struct mgfx_port *port, struct mgfx_monitor *monitor)
{
	struct mgfx_connector *mconn = kzalloc(sizeof(*mconn), GFP_KERNEL);
	u32 type = port->caps[MGFX_CAP_CONNECTOR_TYPE];
	struct drm_device *drm = &port->mgfx->drm;
	struct drm_connector *connector;
	int ret = -ENOMEM;

	if (!mconn)
		goto err_free;

	connector = &mconn->base;
	mconn->port = port;
	mconn->monitor = monitor;
	init_completion(&mconn->probed);
	drm_connector_helper_add(connector, &mgfx_connector_helpers);
	connector->polled = DRM_CONNECTOR_POLL_HPD;
	connector->possible_encoders = port->caps[MGFX_CAP_CONNECTOR_ENCODERS];
	/* Once the connector is on DRM's list, a commit may want its state. */
	mgfx_connector_reset(connector);
	if (!connector->state)
		goto err_free;

	if (mgfx_is_dynamic(port))
		ret = drm_connector_dynamic_init(drm, connector, &mgfx_connector_funcs, type, NULL);
	else
		ret = drm_connector_init(drm, connector, &mgfx_connector_funcs, type);
	if (ret) {
		kfree(connector->state);
		goto err_free;
	}

	ret = mgfx_connector_add_properties(connector, port) ?:
	      mgfx_signal_add_properties(connector, port->caps[MGFX_CAP_CONNECTOR_FEATURES]);
	if (ret) {
		drm_connector_put(connector);
		return ERR_PTR(ret);
	}

	return mconn;

err_free:
	kfree(mconn);
	kvfree(monitor);
	return ERR_PTR(ret);
}

/* For sysfs and for clients that may not force a probe, which are all but the master */
void mgfx_connectors_probe(struct drm_device *drm)
{
	struct drm_connector_list_iter iter;
	struct drm_connector *connector;

	guard(mutex)(&drm->mode_config.mutex);

	drm_connector_list_iter_begin(drm, &iter);
	drm_for_each_connector_iter(connector, &iter) {
		if (connector->funcs != &mgfx_connector_funcs ||
		    connector->registration_state != DRM_CONNECTOR_REGISTERED)
			continue;

		to_mgfx_connector(connector)->own_probe = true;
		drm_helper_probe_single_connector_modes(connector, drm->mode_config.max_width,
							drm->mode_config.max_height);
		to_mgfx_connector(connector)->own_probe = false;
	}
	drm_connector_list_iter_end(&iter);
}

static void mgfx_connector_write(struct drm_connector *connector, u32 reg, u32 value)
{
	int idx;

	/* A connector that was destroyed no longer owns its registers. */
	if (connector->funcs != &mgfx_connector_funcs || drm_connector_is_unregistered(connector) ||
	    !drm_dev_enter(connector->dev, &idx))
		return;

	writel(value, to_mgfx_connector(connector)->port->regs + reg);
	drm_dev_exit(idx);
}

void mgfx_connector_route(struct drm_connector *connector, struct drm_crtc *crtc, bool on)
{
	mgfx_connector_write(connector, MGFX_CONNECTOR_SOURCE,
			     on ? drm_crtc_index(crtc) : MGFX_SOURCE_NONE);
}

/* Any modeset retrains a link, but link-status stays Bad until a commit makes it Good. */
void mgfx_connectors_acknowledge(struct drm_atomic_state *state)
{
	struct drm_connector_state *old, *new;
	struct drm_connector *connector;
	int i;

	for_each_oldnew_connector_in_state(state, connector, old, new, i)
		if (old->link_status == DRM_LINK_STATUS_BAD &&
		    new->link_status == DRM_LINK_STATUS_GOOD)
			mgfx_connector_write(connector, MGFX_CONNECTOR_LINK_FAILED, 0);
}

/* The lowest rate that all monitors of a CRTC accept, or 0 if one has a fixed rate */
unsigned int mgfx_connectors_min_refresh(const struct drm_crtc_state *state)
{
	struct drm_connector_list_iter iter;
	struct drm_connector *connector;
	unsigned int hertz, result = 0;

	drm_connector_list_iter_begin(state->crtc->dev, &iter);
	drm_for_each_connector_iter(connector, &iter) {
		if (connector->funcs != &mgfx_connector_funcs ||
		    !(state->connector_mask & drm_connector_mask(connector)))
			continue;

		hertz = READ_ONCE(to_mgfx_connector(connector)->min_refresh);
		result = hertz ? max(result, hertz) : 0;
		if (!hertz)
			break;
	}
	drm_connector_list_iter_end(&iter);

	return result;
}
