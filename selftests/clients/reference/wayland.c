// SPDX-License-Identifier: GPL-2.0-only

/*
 * As much of a Wayland compositor as the scenarios "dpms" and "lease" ask for. One wl_output
 * stands for all monitors. Headsets on the first card are offered to a client when it binds,
 * and one can be leased at a time.
 */

#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include <wayland-server.h>

#include "drm-lease-server.h"
#include "power-server.h"
#include "reference.h"

static struct wl_display *display;
static struct card *card;
static struct {
	struct wl_resource *resource;
	struct output *output;
	uint32_t connector, lessee;
	bool has_ended;
} lease;

static struct wl_resource *create(struct wl_client *client, const struct wl_interface *interface,
				  uint32_t id, const void *requests, uintptr_t data)
{
	struct wl_resource *resource = wl_resource_create(client, interface, 1, id);

	must(resource);
	wl_resource_set_implementation(resource, requests, (void *)data, NULL);

	return resource;
}

static void destroy(struct wl_client *client, struct wl_resource *resource)
{
	wl_resource_destroy(resource);
}

static void bind_output(struct wl_client *client, void *data, uint32_t version, uint32_t id)
{
	create(client, &wl_output_interface, id, NULL, 0);
}

static void set_mode(struct wl_client *client, struct wl_resource *resource, uint32_t mode)
{
	set_power(mode == ZWLR_OUTPUT_POWER_V1_MODE_ON);
	zwlr_output_power_v1_send_mode(resource, mode);
}

static void get_power(struct wl_client *client, struct wl_resource *manager, uint32_t id,
		      struct wl_resource *output)
{
	static const struct zwlr_output_power_v1_interface requests = { set_mode, destroy };

	create(client, &zwlr_output_power_v1_interface, id, &requests, 0);
}

static void bind_power(struct wl_client *client, void *data, uint32_t version, uint32_t id)
{
	static const struct zwlr_output_power_manager_v1_interface requests = {
		get_power, destroy,
	};

	create(client, &zwlr_output_power_manager_v1_interface, id, &requests, 0);
}

static bool is_headset(uint32_t id)
{
	drmModeConnector *connector = drmModeGetConnector(card->fd, id);
	bool is_connected = connector && connector->connection == DRM_MODE_CONNECTED;
	uint64_t value;

	drmModeFreeConnector(connector);

	return is_connected && kms_find(card->fd, id, "non-desktop", &value) && value;
}

static void end_lease(struct wl_resource *resource)
{
	if (resource != lease.resource)
		return;
	drmModeRevokeLease(card->fd, lease.lessee);
	drmModeSetCrtc(card->fd, lease.output->crtc, 0, 0, 0, NULL, 0, NULL);
	lease.output->leased = false;
	lease.resource = NULL;
	lease.has_ended = true;
}

void wayland_check_lease(bool revoke)
{
	if (!lease.resource || has("keep-lease") || (!revoke && is_headset(lease.connector)))
		return;
	wp_drm_lease_v1_send_finished(lease.resource);
	end_lease(lease.resource);
}

static uint32_t primary_plane_of(const struct output *output)
{
	drmModePlaneRes *planes = drmModeGetPlaneResources(card->fd);
	uint32_t found = 0;
	uint64_t type;

	for (uint32_t i = 0; planes && !found && i < planes->count_planes; i++) {
		drmModePlane *plane = drmModeGetPlane(card->fd, planes->planes[i]);

		if (plane && plane->possible_crtcs & 1 << (output - card->outputs) &&
		    kms_find(card->fd, plane->plane_id, "type", &type) &&
		    type == DRM_PLANE_TYPE_PRIMARY)
			found = plane->plane_id;
		drmModeFreePlane(plane);
	}
	drmModeFreePlaneResources(planes);

	return found;
}

static void submit(struct wl_client *client, struct wl_resource *request, uint32_t id)
{
	static const struct wp_drm_lease_v1_interface requests = { destroy };
	struct wl_resource *resource = create(client, &wp_drm_lease_v1_interface, id, &requests, 0);
	uint32_t connector = (uintptr_t)wl_resource_get_user_data(request);
	struct output *output = lease.resource ? NULL : free_output(card, connector);
	int fd = -1;

	wl_resource_destroy(request);
	if (output && !has("deny-lease")) {
		uint32_t objects[] = { connector, output->crtc, primary_plane_of(output) };

		fd = drmModeCreateLease(card->fd, objects, 3, O_CLOEXEC, &lease.lessee);
	}
	if (fd < 0) {
		wp_drm_lease_v1_send_finished(resource);
		return;
	}
	lease.resource = resource;
	lease.output = output;
	lease.connector = connector;
	output->leased = true;
	wl_resource_set_destructor(resource, end_lease);
	wp_drm_lease_v1_send_lease_fd(resource, fd);
	close(fd);
}

static void request_connector(struct wl_client *client, struct wl_resource *request,
			      struct wl_resource *connector)
{
	wl_resource_set_user_data(request, wl_resource_get_user_data(connector));
}

static void create_request(struct wl_client *client, struct wl_resource *device, uint32_t id)
{
	static const struct wp_drm_lease_request_v1_interface requests = {
		request_connector, submit,
	};

	create(client, &wp_drm_lease_request_v1_interface, id, &requests, 0);
}

static void release(struct wl_client *client, struct wl_resource *device)
{
	wp_drm_lease_device_v1_send_released(device);
	wl_resource_destroy(device);
}

static void offer(struct wl_client *client, struct wl_resource *device, uint32_t id)
{
	static const struct wp_drm_lease_connector_v1_interface requests = { destroy };
	struct wl_resource *connector = create(client, &wp_drm_lease_connector_v1_interface, 0,
					       &requests, id);

	wp_drm_lease_device_v1_send_connector(device, connector);
	wp_drm_lease_connector_v1_send_name(connector, "headset");
	wp_drm_lease_connector_v1_send_description(connector, "A non-desktop monitor");
	wp_drm_lease_connector_v1_send_connector_id(connector, id);
	wp_drm_lease_connector_v1_send_done(connector);
}

static void bind_leases(struct wl_client *client, void *data, uint32_t version, uint32_t id)
{
	static const struct wp_drm_lease_device_v1_interface requests = { create_request, release };
	struct wl_resource *device = create(client, &wp_drm_lease_device_v1_interface, id,
					    &requests, 0);
	bool can_offer = !lease.resource && !(lease.has_ended && has("offer-once"));
	drmModeRes *resources = drmModeGetResources(card->fd);
	char *node = drmGetDeviceNameFromFd2(card->fd);
	int fd = node ? open(node, O_RDWR | O_CLOEXEC) : -1;

	free(node);
	if (fd >= 0) {
		drmDropMaster(fd);
		wp_drm_lease_device_v1_send_drm_fd(device, fd);
		close(fd);
	}
	for (int i = 0; can_offer && resources && i < resources->count_connectors; i++)
		if (is_headset(resources->connectors[i]))
			offer(client, device, resources->connectors[i]);
	drmModeFreeResources(resources);
	wp_drm_lease_device_v1_send_done(device);
}

int wayland_start(struct card *first_card)
{
	card = first_card;
	display = wl_display_create();
	must(display);
	wl_global_create(display, &wl_output_interface, 1, NULL, bind_output);
	wl_global_create(display, &zwlr_output_power_manager_v1_interface, 1, NULL, bind_power);
	wl_global_create(display, &wp_drm_lease_device_v1_interface, 1, NULL, bind_leases);
	if (!wl_display_add_socket_auto(display))
		return -1;

	return wl_event_loop_get_fd(wl_display_get_event_loop(display));
}

void wayland_dispatch(void)
{
	wl_event_loop_dispatch(wl_display_get_event_loop(display), 0);
	wl_display_flush_clients(display);
}

void wayland_stop(void)
{
	wl_display_destroy_clients(display);
	wl_display_destroy(display);
}
