// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: hotplug
 *
 * Any change of a connector's registers raises an interrupt. A work item then
 * brings DRM in line with them, and sends the uevents that real hardware would.
 *
 * Compositors look at a monitor's modes only when it is plugged in. So when one
 * monitor replaces another, the connector reads as disconnected in between,
 * until a client has seen that.
 */

#include <linux/delay.h>
#include <linux/interrupt.h>
#include <linux/unaligned.h>

#include <drm/drm_sysfs.h>

#include "mgfx_drv.h"
#include "emulate/mgfx_emulate.h"
#include "instrument/mgfx_instrument.h"
#include "output/mgfx_connector.h"

/* How long a client has to notice an unplug, and then to act on it */
#define MGFX_NOTICE_MS 1000
#define MGFX_SETTLE_MS 100

static struct mgfx_monitor *mgfx_monitor_read(struct mgfx_port *port)
{
	u32 instance = readl(port->regs + MGFX_CONNECTOR_INSTANCE);
	u32 serial = readl(port->regs + MGFX_CONNECTOR_MONITOR);
	u32 blocks = readl(port->regs + MGFX_CONNECTOR_EDID_BLOCKS);
	struct mgfx_monitor *monitor;
	unsigned int i, at;

	blocks = min_t(u32, blocks, MGFX_EDID_MAX_BLOCKS);
	monitor = kvmalloc(struct_size(monitor, edid, blocks), GFP_KERNEL);
	if (!monitor)
		return NULL;

	monitor->instance = instance;
	monitor->serial = serial;
	monitor->edid_blocks = blocks;
	monitor->status = readl(port->regs + MGFX_CONNECTOR_STATUS);
	monitor->subpixel = min_t(u32, readl(port->regs + MGFX_CONNECTOR_SUBPIXEL), SubPixelNone);
	monitor->width_mm = readl(port->regs + MGFX_CONNECTOR_WIDTH_MM);
	monitor->height_mm = readl(port->regs + MGFX_CONNECTOR_HEIGHT_MM);
	for (i = 0; i < blocks; i++) {
		writel(i, port->regs + MGFX_CONNECTOR_EDID_SELECT);
		for (at = 0; at < MGFX_EDID_BLOCK; at += 4)
			put_unaligned_le32(readl(port->regs + MGFX_CONNECTOR_EDID + at),
					   &monitor->edid[i][at]);
	}

	/* Parts of two monitors are none. The change has raised another interrupt. */
	if (serial != readl(port->regs + MGFX_CONNECTOR_MONITOR)) {
		monitor->status &= MGFX_STATUS_PRESENT;
		monitor->edid_blocks = 0;
	}

	return monitor;
}

/* For one connector, or with NULL for the set of them */
static void mgfx_hotplug_uevent(struct drm_device *drm, struct drm_connector *connector)
{
	/* The console, which is told first, drops every mode larger than its framebuffer. */
	if (!mgfx_behaves(drm, MGFX_BEHAVES_STALE_MODES))
		mgfx_connectors_probe(drm);
	else if (connector)
		mgfx_connector_update_status(connector);
	if (connector && !mgfx_behaves(drm, MGFX_BEHAVES_PLAIN_UEVENTS))
		drm_sysfs_connector_hotplug_event(connector);
	else
		drm_sysfs_hotplug_event(drm);
}

static void mgfx_hotplug_event(struct drm_device *drm, struct drm_connector *connector)
{
	drm_client_dev_hotplug(drm);
	mgfx_hotplug_uevent(drm, connector);
}

static void mgfx_connector_disconnect(struct mgfx_connector *mconn)
{
	guard(mutex)(&mconn->base.dev->mode_config.mutex);

	mconn->monitor->status &= ~MGFX_STATUS_CONNECTED;
	mconn->monitor->edid_blocks = 0;
	reinit_completion(&mconn->probed);
}

static void mgfx_port_unplug_briefly(struct mgfx_connector *mconn)
{
	bool noticed;

	mgfx_connector_disconnect(mconn);
	drm_client_dev_hotplug(mconn->base.dev);
	/* With no master, the console has just dealt with it. */
	noticed = completion_done(&mconn->probed);
	mgfx_hotplug_uevent(mconn->base.dev, &mconn->base);
	if (!noticed &&
	    wait_for_completion_timeout(&mconn->probed, msecs_to_jiffies(MGFX_NOTICE_MS)))
		msleep(MGFX_SETTLE_MS);
}

static void mgfx_port_change_monitor(struct mgfx_connector *mconn, struct mgfx_monitor *monitor)
{
	/* Modes that come late are from the same monitor. */
	if (mconn->monitor->status & monitor->status & MGFX_STATUS_CONNECTED &&
	    !(monitor->status & MGFX_STATUS_SEAMLESS) &&
	    !(mconn->monitor->status & MGFX_STATUS_NO_MODES))
		mgfx_port_unplug_briefly(mconn);

	scoped_guard(mutex, &mconn->base.dev->mode_config.mutex) {
		kvfree(mconn->monitor);
		mconn->monitor = monitor;
	}
	mgfx_hotplug_event(mconn->base.dev, &mconn->base);
}

static void mgfx_port_follow_link(struct mgfx_port *port)
{
	struct drm_connector *connector = &port->connector->base;
	struct drm_mode_config *config = &connector->dev->mode_config;
	enum drm_link_status was, now = DRM_LINK_STATUS_GOOD;

	if (readl(port->regs + MGFX_CONNECTOR_LINK_FAILED))
		now = DRM_LINK_STATUS_BAD;

	drm_modeset_lock(&config->connection_mutex, NULL);
	was = connector->state->link_status;
	drm_modeset_unlock(&config->connection_mutex);

	if (was == now)
		return;

	drm_connector_set_link_status_property(connector, now);
	if (mgfx_behaves(connector->dev, MGFX_BEHAVES_PLAIN_UEVENTS))
		drm_sysfs_hotplug_event(connector->dev);
	else
		drm_sysfs_connector_property_event(connector, config->link_status_property);
}

static int mgfx_port_create(struct mgfx_port *port, struct mgfx_monitor *monitor)
{
	struct mgfx_connector *mconn = mgfx_connector_create(port, monitor);

	if (IS_ERR(mconn))
		return PTR_ERR(mconn);

	port->connector = mconn;

	return 0;
}

/* The connector lives on while a CRTC still drives it. */
static void mgfx_port_destroy(struct mgfx_port *port)
{
	mgfx_connector_disconnect(port->connector);
	mgfx_connectors_probe(&port->mgfx->drm);
	drm_connector_unregister(&port->connector->base);
	drm_connector_put(&port->connector->base);
	port->connector = NULL;
	mgfx_hotplug_event(&port->mgfx->drm, NULL);
}

static int mgfx_port_add(struct mgfx_port *port, struct mgfx_monitor *monitor)
{
	int ret = mgfx_port_create(port, monitor);

	if (ret)
		return ret;

	ret = drm_connector_dynamic_register(&port->connector->base);
	if (ret)
		mgfx_port_destroy(port);
	else
		mgfx_hotplug_event(&port->mgfx->drm, NULL);

	return ret;
}

static int mgfx_port_update(struct mgfx_port *port)
{
	struct mgfx_monitor *monitor = mgfx_monitor_read(port);
	bool dynamic = mgfx_is_dynamic(port), has_new_rate;
	int ret = 0;

	if (!monitor)
		return -ENOMEM;

	has_new_rate = mgfx_link_follow(port);
	if (dynamic && port->connector && (!(monitor->status & MGFX_STATUS_PRESENT) ||
					   monitor->instance != port->connector->monitor->instance))
		mgfx_port_destroy(port);

	if (!port->connector && monitor->status & MGFX_STATUS_PRESENT)
		ret = mgfx_port_add(port, monitor);
	else if (port->connector && monitor->serial != port->connector->monitor->serial)
		mgfx_port_change_monitor(port->connector, monitor);
	else
		kvfree(monitor);

	if (port->connector)
		mgfx_port_follow_link(port);
	if (port->connector && has_new_rate)
		mgfx_hotplug_event(&port->mgfx->drm, &port->connector->base);

	return ret;
}

static void mgfx_port_work(struct work_struct *work)
{
	struct mgfx_port *port = container_of(work, struct mgfx_port, work);
	int ret;

	mgfx_instrument_monitor(port);
	ret = mgfx_port_update(port);
	if (ret)
		drm_err(&port->mgfx->drm, "cannot follow connector %td: %pe\n",
			port - port->mgfx->ports, ERR_PTR(ret));
}

/* The work may wait for user space, so it does not run while that is frozen. */
static void mgfx_hotplug_queue(struct mgfx_device *mgfx, unsigned long ports)
{
	unsigned int i;

	for_each_set_bit(i, &ports, mgfx->caps.count[MGFX_CAP_CONNECTOR])
		queue_work(system_freezable_wq, &mgfx->ports[i].work);
}

void mgfx_hotplug_irq(struct mgfx_device *mgfx)
{
	u32 changed = mgfx_global_read(mgfx, MGFX_GLOBAL_HOTPLUG_STATUS);

	mgfx_global_write(mgfx, MGFX_GLOBAL_HOTPLUG_STATUS, changed);
	mgfx_hotplug_queue(mgfx, changed);
}

void mgfx_hotplug_start(struct mgfx_device *mgfx)
{
	unsigned int count = mgfx->caps.count[MGFX_CAP_CONNECTOR];

	if (!drm_core_check_feature(&mgfx->drm, DRIVER_MODESET))
		return;

	mgfx_global_write(mgfx, MGFX_GLOBAL_HOTPLUG_ENABLE, GENMASK(count - 1, 0));
	mgfx_hotplug_queue(mgfx, ULONG_MAX);
}

void mgfx_hotplug_flush(struct mgfx_device *mgfx)
{
	unsigned int i;

	for (i = 0; i < mgfx->caps.count[MGFX_CAP_CONNECTOR]; i++)
		flush_work(&mgfx->ports[i].work);
}

void mgfx_hotplug_stop(struct mgfx_device *mgfx)
{
	unsigned int i;

	mgfx_global_write(mgfx, MGFX_GLOBAL_HOTPLUG_ENABLE, 0);
	/* Reading back flushes the write. */
	mgfx_global_read(mgfx, MGFX_GLOBAL_HOTPLUG_ENABLE);
	synchronize_irq(mgfx->irq);
	for (i = 0; i < mgfx->caps.count[MGFX_CAP_CONNECTOR]; i++)
		cancel_work_sync(&mgfx->ports[i].work);
}

/* Makes its connector if that always exists. The others come once hotplug starts. */
int mgfx_port_init(struct mgfx_device *mgfx, unsigned int index)
{
	struct mgfx_port *port = &mgfx->ports[index];
	struct mgfx_monitor *monitor;
	int ret;

	port->mgfx = mgfx;
	port->regs = mgfx->regs + MGFX_CONNECTOR(index);
	port->caps = mgfx->caps.fields[MGFX_CAP_CONNECTOR][index];
	INIT_WORK(&port->work, mgfx_port_work);
	if (mgfx_is_dynamic(port))
		return 0;

	mgfx_link_follow(port);
	monitor = mgfx_monitor_read(port);
	ret = monitor ? mgfx_port_create(port, monitor) : -ENOMEM;
	if (!ret && !mgfx->path_root)
		mgfx->path_root = port->connector->base.base.id;

	return ret;
}

int mgfx_hotplug_init(struct mgfx_device *mgfx)
{
	struct drm_device *drm = &mgfx->drm;

	mgfx->vrr_capable_property = drm_property_create_bool(drm, DRM_MODE_PROP_IMMUTABLE,
							      "vrr_capable");
	/* As with qxl and vmwgfx, it asks desktops to follow the preferred mode. */
	mgfx->mode_update_property = drm_property_create_range(drm, DRM_MODE_PROP_IMMUTABLE,
							       "hotplug_mode_update", 0, 1);

	return mgfx->vrr_capable_property && mgfx->mode_update_property ? 0 : -ENOMEM;
}
