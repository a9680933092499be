// SPDX-License-Identifier: MIT
/*
 * Lists the objects of a DRM device, and its connectors again at each hotplug.
 *
 *	cc mgfx-watch.c $(pkg-config --cflags --libs libdrm libudev)
 */

#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <sys/stat.h>

#include <libudev.h>
#include <xf86drm.h>
#include <xf86drmMode.h>

static void list_connectors(int fd)
{
	drmModeRes *resources = drmModeGetResources(fd);

	for (int i = 0; resources && i < resources->count_connectors; i++) {
		drmModeConnector *c = drmModeGetConnector(fd, resources->connectors[i]);

		/* An MST connector can vanish between the two calls. */
		if (!c)
			continue;
		printf("connector %u: %s-%u %s, %ux%u mm, %s\n", c->connector_id,
		       drmModeGetConnectorTypeName(c->connector_type), c->connector_type_id,
		       c->connection == DRM_MODE_CONNECTED ? "connected" : "disconnected",
		       c->mmWidth, c->mmHeight, c->count_modes ? c->modes[0].name : "no mode");
		drmModeFreeConnector(c);
	}
	drmModeFreeResources(resources);
}

/* These never come or go. */
static void list_pipeline(int fd, const drmModeRes *resources, const drmModePlaneRes *planes)
{
	for (int i = 0; i < resources->count_crtcs; i++)
		printf("crtc %u: mask %#x\n", resources->crtcs[i], 1 << i);

	for (int i = 0; i < resources->count_encoders; i++) {
		drmModeEncoder *e = drmModeGetEncoder(fd, resources->encoders[i]);

		if (e)
			printf("encoder %u: crtcs %#x, clones %#x\n", e->encoder_id,
			       e->possible_crtcs, e->possible_clones);
		drmModeFreeEncoder(e);
	}

	for (unsigned int i = 0; i < planes->count_planes; i++) {
		drmModePlane *p = drmModeGetPlane(fd, planes->planes[i]);

		if (p)
			printf("plane %u: crtcs %#x, %u formats\n", p->plane_id, p->possible_crtcs,
			       p->count_formats);
		drmModeFreePlane(p);
	}
}

int main(int argc, char **argv)
{
	const char *path = argc > 1 ? argv[1] : "/dev/dri/card0";
	struct udev_monitor *monitor = udev_monitor_new_from_netlink(udev_new(), "udev");
	int fd = open(path, O_RDWR | O_CLOEXEC);
	drmModePlaneRes *planes;
	drmModeRes *resources;
	struct stat card;

	/* Listen before listing, so that no change falls in between. */
	if (fd < 0 || fstat(fd, &card) || drmSetClientCap(fd, DRM_CLIENT_CAP_UNIVERSAL_PLANES, 1) ||
	    udev_monitor_filter_add_match_subsystem_devtype(monitor, "drm", "drm_minor") ||
	    udev_monitor_enable_receiving(monitor)) {
		perror(path);
		return 1;
	}
	/* The first to open a card is its master, which would lock compositors out. */
	drmDropMaster(fd);

	resources = drmModeGetResources(fd);
	planes = drmModeGetPlaneResources(fd);
	if (!resources || !planes) {
		perror(path);
		return 1;
	}
	setlinebuf(stdout);
	list_pipeline(fd, resources, planes);
	list_connectors(fd);

	while (poll(&(struct pollfd){ udev_monitor_get_fd(monitor), POLLIN, 0 }, 1, -1) > 0) {
		struct udev_device *event = udev_monitor_receive_device(monitor);

		if (event && udev_device_get_devnum(event) == card.st_rdev &&
		    udev_device_get_property_value(event, "HOTPLUG")) {
			printf("hotplug: connector %s, property %s\n",
			       udev_device_get_property_value(event, "CONNECTOR") ?: "any",
			       udev_device_get_property_value(event, "PROPERTY") ?: "any");
			list_connectors(fd);
		}
		udev_device_unref(event);
	}
	perror("poll");

	return 1;
}
