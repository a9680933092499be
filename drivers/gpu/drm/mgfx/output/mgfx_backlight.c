// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: backlight
 *
 * A panel's backlight is a child of its connector in sysfs, which is how user
 * space tells whose it is. Only user space changes it: modesets and the
 * blanking of the console leave it as it is.
 */

#include <linux/backlight.h>

#include "mgfx_drv.h"
#include "output/mgfx_connector.h"

static int mgfx_backlight_update_status(struct backlight_device *backlight)
{
	struct mgfx_port *port = bl_get_data(backlight);
	int idx;

	if (!drm_dev_enter(&port->mgfx->drm, &idx))
		return -ENODEV;

	writel(backlight_get_brightness(backlight), port->regs + MGFX_CONNECTOR_BRIGHTNESS);
	drm_dev_exit(idx);

	return 0;
}

static int mgfx_backlight_get_brightness(struct backlight_device *backlight)
{
	struct mgfx_port *port = bl_get_data(backlight);
	int idx, level;

	if (!drm_dev_enter(&port->mgfx->drm, &idx))
		return -ENODEV;

	level = min_t(u32, readl(port->regs + MGFX_CONNECTOR_BRIGHTNESS), MGFX_MAX_BRIGHTNESS);
	drm_dev_exit(idx);

	return level;
}

/* Or a console that was blank when a compositor started would leave that in the dark. */
static bool mgfx_backlight_controls_device(struct backlight_device *backlight,
					   struct device *display)
{
	return false;
}

static const struct backlight_ops mgfx_backlight_ops = {
	.update_status = mgfx_backlight_update_status,
	.get_brightness = mgfx_backlight_get_brightness,
	.controls_device = mgfx_backlight_controls_device,
};

int mgfx_backlight_register(struct drm_connector *connector)
{
	static const struct backlight_properties properties = {
		.type = BACKLIGHT_RAW,
		.scale = BACKLIGHT_SCALE_LINEAR,
		.max_brightness = MGFX_MAX_BRIGHTNESS,
		.brightness = MGFX_MAX_BRIGHTNESS,
	};
	struct mgfx_port *port = to_mgfx_connector(connector)->port;
	struct backlight_device *backlight;
	char name[64];

	/* A dynamic connector could go away while the backlights are being restored. */
	if (!(port->caps[MGFX_CAP_CONNECTOR_FLAGS] & MGFX_CONNECTOR_BACKLIT) ||
	    mgfx_is_dynamic(port))
		return 0;

	if (!IS_REACHABLE(CONFIG_BACKLIGHT_CLASS_DEVICE)) {
		drm_warn(connector->dev, "the backlight of %s needs CONFIG_BACKLIGHT_CLASS_DEVICE\n",
			 connector->name);
		return 0;
	}

	snprintf(name, sizeof(name), "%s-backlight", dev_name(connector->kdev));
	backlight = backlight_device_register(name, connector->kdev, port, &mgfx_backlight_ops,
					      &properties);
	if (IS_ERR(backlight))
		return PTR_ERR(backlight);
	port->backlight = backlight;

	return 0;
}

void mgfx_backlight_unregister(struct drm_connector *connector)
{
	struct mgfx_port *port = to_mgfx_connector(connector)->port;

	if (IS_REACHABLE(CONFIG_BACKLIGHT_CLASS_DEVICE))
		backlight_device_unregister(port->backlight);
	port->backlight = NULL;
}

/* After a reset, which turns every backlight fully on */
void mgfx_backlights_restore(struct mgfx_device *mgfx)
{
	unsigned int i;

	for (i = 0; i < mgfx->caps.count[MGFX_CAP_CONNECTOR]; i++)
		if (mgfx->ports[i].backlight)
			backlight_update_status(mgfx->ports[i].backlight);
}
