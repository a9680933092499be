// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: connectors
 *
 * Probing reads no register. It reports the &struct mgfx_monitor that the
 * hotplug work last gave the connector, so status and EDID belong together.
 */

#include <drm/drm_atomic.h>
#include <drm/drm_drv.h>
#include <drm/drm_edid.h>
#include <drm/drm_encoder.h>
#include <drm/drm_modeset_helper_vtables.h>
#include <drm/drm_probe_helper.h>

#include "mgfx_drv.h"
#include "emulate/mgfx_emulate.h"
#include "hw/mgfx_hw.h"
#include "output/mgfx_connector.h"

/* A narrower range is the tolerance of a fixed-rate monitor. */
#define MGFX_MIN_VRR_RANGE 10
#define MGFX_USUAL_MIN_REFRESH 40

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
		return mconn->monitor->status & MGFX_STATUS_UNKNOWN ? connector_status_unknown :
								      connector_status_connected;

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

static bool mgfx_is_exact(const struct mgfx_port *port)
{
	return port->caps[MGFX_CAP_CONNECTOR_FLAGS] & MGFX_CONNECTOR_EXACT;
}

static unsigned int mgfx_monitor_min_refresh(struct mgfx_connector *mconn)
{
	const struct drm_monitor_range_info *range = &mconn->base.display_info.monitor_range;
	unsigned int hertz = range->max_vfreq - range->min_vfreq > MGFX_MIN_VRR_RANGE ?
			     range->min_vfreq : 0;
	u32 status = mconn->monitor->status;

	if (!mgfx_is_exact(mconn->port) || !(status & MGFX_STATUS_LISTED_MODES))
		return hertz;

	/* The profile says whether the monitor has variable refresh, whatever its EDID says. */
	if (!(status & MGFX_STATUS_VRR))
		return 0;

	return hertz ?: MGFX_USUAL_MIN_REFRESH;
}

static int mgfx_connector_get_modes(struct drm_connector *connector)
{
	struct mgfx_connector *mconn = to_mgfx_connector(connector);
	struct drm_display_info *info = &connector->display_info;
	struct mgfx_monitor *monitor = mconn->monitor;
	bool listed = monitor->status & MGFX_STATUS_LISTED_MODES;
	const struct drm_display_mode *mode;
	const struct drm_edid *edid;
	int count;

	edid = drm_edid_read_custom(connector, mgfx_edid_block, monitor);
	drm_edid_connector_update(connector, edid);
	count = listed ? mgfx_modes_add_short(connector, mconn->port - mconn->port->mgfx->ports) :
			 drm_edid_connector_add_modes(connector);
	drm_edid_free(edid);

	mconn->offered = (struct drm_rect){ };
	list_for_each_entry(mode, &connector->probed_modes, head) {
		mconn->offered.x2 = max_t(int, mconn->offered.x2, mode->hdisplay);
		mconn->offered.y2 = max_t(int, mconn->offered.y2, mode->vdisplay);
	}

	info->subpixel_order = monitor->subpixel;
	if (monitor->width_mm || listed) {
		info->width_mm = monitor->width_mm;
		info->height_mm = monitor->height_mm;
	}
	info->non_desktop = monitor->status & MGFX_STATUS_NON_DESKTOP ||
			    (info->non_desktop && !listed);
	drm_object_property_set_value(&connector->base,
				      connector->dev->mode_config.non_desktop_property,
				      info->non_desktop);
	mgfx_connector_set_min_refresh(connector, mgfx_monitor_min_refresh(mconn));

	return count;
}

/* The preferred mode, or else the first */
static void mgfx_connector_note_native(struct drm_connector *connector)
{
	struct drm_modeset_lock *lock = &connector->dev->mode_config.connection_mutex;
	struct drm_display_mode *mode, *best = NULL;

	list_for_each_entry(mode, &connector->modes, head)
		if (!best || mode->type & ~best->type & DRM_MODE_TYPE_PREFERRED)
			best = mode;
	if (!best)
		return;

	drm_modeset_lock(lock, NULL);
	drm_mode_init(&to_mgfx_connector(connector)->native, best);
	drm_modeset_unlock(lock);
}

/* Copies the tile group for commits, which lack the mutex that guards DRM's own field. */
static void mgfx_connector_note_tile(struct drm_connector *connector)
{
	bool tiled = connector->has_tile && connector->tile_group &&
		     to_mgfx(connector->dev)->version >= MGFX_VERSION_WITH_LOCKSTEP;

	lockdep_assert_held(&connector->dev->mode_config.mutex);
	WRITE_ONCE(to_mgfx_connector(connector)->tile_group, tiled ? connector->tile_group->id : 0);
}

/* The helper sorts and merges modes, and makes some up for a monitor that has none. */
static int mgfx_connector_fill_modes(struct drm_connector *connector, u32 width, u32 height)
{
	int count = drm_helper_probe_single_connector_modes(connector, width, height);
	struct mgfx_port *port = to_mgfx_connector(connector)->port;
	u32 status = to_mgfx_connector(connector)->monitor->status;
	unsigned int length;
	const u32 *modes = mgfx_caps_of(port->mgfx, MGFX_CAP_WHOLE_MODES,
					MGFX_OBJECT_CONNECTOR(port - port->mgfx->ports), &length);

	to_mgfx_connector(connector)->probe_limit = DRM_RECT_INIT(0, 0, width, height);
	mgfx_connector_note_tile(connector);
	if (connector->status == connector_status_disconnected)
		return count;

	if (status & MGFX_STATUS_NO_MODES)
		mgfx_modes_replace(connector, NULL, 0, width, height);
	else if (modes && status & MGFX_STATUS_LISTED_MODES)
		mgfx_modes_replace(connector, modes, length, width, height);
	mgfx_link_prune_modes(connector);
	/* Not from the console's probe, which leaves out what exceeds its framebuffer */
	if (width >= connector->dev->mode_config.max_width)
		mgfx_connector_note_native(connector);

	return list_count_nodes(&connector->modes);
}

static int mgfx_connector_check(struct drm_connector *connector, struct drm_atomic_state *state)
{
	mgfx_viewport_check_connector(connector, state);

	return mgfx_signal_check_connector(connector, state);
}

static struct drm_encoder *mgfx_connector_best_encoder(struct drm_connector *connector,
						       struct drm_atomic_state *state)
{
	struct drm_crtc *crtc = drm_atomic_get_new_connector_state(state, connector)->crtc;
	struct drm_encoder *encoder, *best = NULL;
	unsigned int place = 0;

	drm_connector_for_each_possible_encoder(connector, encoder) {
		/* As in real drivers, CRTC n has the nth MST encoder, whatever those claim. */
		bool is_its_own = encoder->encoder_type == DRM_MODE_ENCODER_DPMST &&
				  place++ == crtc->index;

		if (drm_encoder_crtc_ok(encoder, crtc) && (!best || is_its_own))
			best = encoder;
	}

	return best;
}

static const struct drm_connector_helper_funcs mgfx_connector_helpers = {
	.get_modes = mgfx_connector_get_modes,
	.atomic_check = mgfx_connector_check,
	.atomic_best_encoder = mgfx_connector_best_encoder,
};

static void mgfx_connector_destroy(struct drm_connector *connector)
{
	struct mgfx_connector *mconn = to_mgfx_connector(connector);

	/* DRM would keep these until the card goes, however many connectors come and go. */
	drm_property_replace_blob(&connector->edid_blob_ptr, NULL);
	drm_property_replace_blob(&connector->path_blob_ptr, NULL);
	drm_property_replace_blob(&connector->tile_blob_ptr, NULL);
	drm_connector_cleanup(connector);
	kvfree(mconn->monitor);
	kfree(mconn);
}

static const struct drm_connector_funcs mgfx_connector_funcs = {
	.detect = mgfx_connector_detect,
	.fill_modes = mgfx_connector_fill_modes,
	.late_register = mgfx_backlight_register,
	.early_unregister = mgfx_backlight_unregister,
	.destroy = mgfx_connector_destroy,
	MGFX_CONNECTOR_STATE_FUNCS,
};

static int mgfx_connector_add_properties(struct drm_connector *connector, struct mgfx_port *port)
{
	struct mgfx_device *mgfx = port->mgfx;
	u32 features = mgfx_is_exact(port) ? port->caps[MGFX_CAP_CONNECTOR_FEATURES] : U32_MAX;
	u32 orientation = port->caps[MGFX_CAP_CONNECTOR_ORIENTATION];
	char path[32];

	/* DRM leaves it out for this type. */
	if (connector->connector_type == DRM_MODE_CONNECTOR_VIRTUAL &&
	    features & MGFX_CONNECTOR_HAS_EDID)
		drm_connector_attach_edid_property(connector);
	if (features & MGFX_CONNECTOR_HAS_VRR) {
		drm_object_attach_property(&connector->base, mgfx->vrr_capable_property, 0);
		connector->vrr_capable_property = mgfx->vrr_capable_property;
	}
	if (!(port->caps[MGFX_CAP_CONNECTOR_FLAGS] & MGFX_CONNECTOR_IMPERSONATED))
		drm_object_attach_property(&connector->base, mgfx->mode_update_property, 1);
	if (!mgfx_is_dynamic(port))
		return orientation ?
			       drm_connector_set_panel_orientation(connector, orientation - 1) :
			       0;

	drm_object_attach_property(&connector->base, mgfx->drm.mode_config.path_property, 0);
	snprintf(path, sizeof(path), "mst:%u-%td", mgfx->path_root, port - mgfx->ports);

	return drm_connector_set_path_property(connector, path);
}

/* The connector takes over @monitor, also on failure. It is not yet registered. */
struct mgfx_connector *mgfx_connector_create(struct mgfx_port *port, struct mgfx_monitor *monitor)
{
	struct mgfx_connector *mconn = kzalloc(sizeof(*mconn), GFP_KERNEL);
	u32 features = port->caps[MGFX_CAP_CONNECTOR_FEATURES];
	u32 type = port->caps[MGFX_CAP_CONNECTOR_TYPE];
	struct drm_device *drm = &port->mgfx->drm;
	const struct mgfx_described *described =
		&port->mgfx->described[MGFX_OBJECT_CONNECTOR(port - port->mgfx->ports)];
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
	connector->stereo_allowed = type == DRM_MODE_CONNECTOR_HDMIA ||
				    type == DRM_MODE_CONNECTOR_HDMIB;
	connector->possible_encoders = port->caps[MGFX_CAP_CONNECTOR_ENCODERS];
	/* Once the connector is on DRM's list, a commit may want its state. */
	mgfx_connector_init_state(connector, described);
	if (!connector->state)
		goto err_free;

	if (mgfx_is_dynamic(port))
		ret = drm_connector_dynamic_init(drm, connector, &mgfx_connector_funcs, type, NULL);
	else
		ret = drm_connector_init(drm, connector, &mgfx_connector_funcs, type);
	if (ret) {
		mgfx_connector_destroy_state(connector, connector->state);
		goto err_free;
	}

	ret = mgfx_connector_add_properties(connector, port);
	if (!ret)
		ret = mgfx_signal_add_properties(connector, features);
	if (!ret)
		ret = mgfx_described_attach(described, &connector->base);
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

/* All that DRM's own hotplug helper does: the modes and the EDID wait for a client's probe. */
void mgfx_connector_update_status(struct drm_connector *connector)
{
	guard(mutex)(&connector->dev->mode_config.mutex);

	to_mgfx_connector(connector)->own_probe = true;
	connector->status = mgfx_connector_detect(connector, false);
	to_mgfx_connector(connector)->own_probe = false;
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
		mgfx_connector_fill_modes(connector, drm->mode_config.max_width,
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
