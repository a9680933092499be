// SPDX-License-Identifier: GPL-2.0-only

/*
 * mgfx-lease CARD [CONNECTOR]: leases a connector, given by its id, from a Wayland compositor,
 * as the runtime of a VR headset does. Without one, it prints the ids of those on offer.
 *
 * It prints "leased", and then answers each line of its input with a line:
 *
 *   show RRGGBB   Fills the monitor with a colour. The answer is "shown", or why it is not.
 *   state         "leased" or "revoked"
 *
 * The lease ends with the input.
 */

#include <err.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <drm_fourcc.h>
#include <wayland-client.h>
#include <xf86drm.h>
#include <xf86drmMode.h>

#include "drm-lease-client.h"

#define EXIT_UNSUPPORTED 3

static struct wl_display *display;
static struct stat card;
static uint32_t wanted_id;
static bool has_protocol, is_revoked;
/* The compositor's objects for our card and our connector */
static struct wp_drm_lease_device_v1 *our_device;
static struct wp_drm_lease_connector_v1 *our_connector;
static int leased = -1;

static void check_connection(int ret)
{
	if (ret < 0)
		err(1, "the compositor has ended the connection");
}

static void ignore_text(void *data, struct wp_drm_lease_connector_v1 *connector, const char *text)
{
}

static void take_id(void *device, struct wp_drm_lease_connector_v1 *connector, uint32_t id)
{
	if (device == our_device && !wanted_id)
		printf("%u\n", id);
	else if (device == our_device && id == wanted_id)
		our_connector = connector;
}

static void ignore_news(void *data, struct wp_drm_lease_connector_v1 *connector)
{
}

static void take_card(void *data, struct wp_drm_lease_device_v1 *device, int fd)
{
	struct stat status;

	if (!fstat(fd, &status) && status.st_rdev == card.st_rdev)
		our_device = device;
	close(fd);
}

static void take_connector(void *data, struct wp_drm_lease_device_v1 *device,
			   struct wp_drm_lease_connector_v1 *connector)
{
	static const struct wp_drm_lease_connector_v1_listener listener = {
		ignore_text, ignore_text, take_id, ignore_news, ignore_news,
	};

	wp_drm_lease_connector_v1_add_listener(connector, &listener, device);
}

static void ignore_device_news(void *data, struct wp_drm_lease_device_v1 *device)
{
}

static void add_global(void *data, struct wl_registry *registry, uint32_t name,
		       const char *interface, uint32_t version)
{
	static const struct wp_drm_lease_device_v1_listener listener = {
		take_card, take_connector, ignore_device_news, ignore_device_news,
	};
	struct wp_drm_lease_device_v1 *device;

	if (strcmp(interface, wp_drm_lease_device_v1_interface.name))
		return;
	has_protocol = true;
	device = wl_registry_bind(registry, name, &wp_drm_lease_device_v1_interface, 1);
	wp_drm_lease_device_v1_add_listener(device, &listener, NULL);
}

static void remove_global(void *data, struct wl_registry *registry, uint32_t name)
{
}

static void find_offers(void)
{
	static const struct wl_registry_listener listener = { add_global, remove_global };

	display = wl_display_connect(NULL);
	if (!display)
		err(1, "cannot connect to the compositor");
	wl_registry_add_listener(wl_display_get_registry(display), &listener, NULL);
	check_connection(wl_display_roundtrip(display));
	if (!has_protocol)
		errx(EXIT_UNSUPPORTED, "the compositor has no wp_drm_lease_device_v1");
	check_connection(wl_display_roundtrip(display));
}

static void take_lease(void *data, struct wp_drm_lease_v1 *lease, int fd)
{
	leased = fd;
}

static void note_end(void *data, struct wp_drm_lease_v1 *lease)
{
	is_revoked = true;
}

static struct wp_drm_lease_v1 *request_lease(void)
{
	static const struct wp_drm_lease_v1_listener listener = { take_lease, note_end };
	struct wp_drm_lease_request_v1 *request;
	struct wp_drm_lease_v1 *lease;

	if (!our_connector)
		errx(1, "the compositor does not offer the connector");
	request = wp_drm_lease_device_v1_create_lease_request(our_device);
	wp_drm_lease_request_v1_request_connector(request, our_connector);
	lease = wp_drm_lease_request_v1_submit(request);
	wp_drm_lease_v1_add_listener(lease, &listener, NULL);
	while (leased < 0 && !is_revoked)
		check_connection(wl_display_dispatch(display));
	if (leased < 0)
		errx(1, "the compositor has denied the lease");

	return lease;
}

/* Returns 0 if it cannot be made. */
static uint32_t make_framebuffer(const drmModeModeInfo *mode, uint32_t color)
{
	uint32_t handles[4] = { }, pitches[4] = { }, offsets[4] = { }, fb = 0, *pixels = MAP_FAILED;
	uint64_t size, offset;

	if (drmModeCreateDumbBuffer(leased, mode->hdisplay, mode->vdisplay, 32, 0, handles, pitches,
				    &size))
		return 0;
	if (!drmModeMapDumbBuffer(leased, handles[0], &offset))
		pixels = mmap(NULL, size, PROT_WRITE, MAP_SHARED, leased, offset);
	if (pixels != MAP_FAILED) {
		for (size_t i = 0; i < size / 4; i++)
			pixels[i] = color;
		munmap(pixels, size);
		drmModeAddFB2(leased, mode->hdisplay, mode->vdisplay, DRM_FORMAT_XRGB8888, handles,
			      pitches, offsets, &fb, 0);
	}
	drmModeDestroyDumbBuffer(leased, handles[0]);

	return fb;
}

static void show_on(uint32_t crtc, drmModeModeInfo *mode, uint32_t color)
{
	static uint32_t shown;
	uint32_t fb = make_framebuffer(mode, color);

	if (!fb) {
		printf("the lessee cannot make a framebuffer: %m\n");
	} else if (drmModeSetCrtc(leased, crtc, fb, 0, 0, &wanted_id, 1, mode)) {
		printf("the lessee's SetCrtc fails: %m\n");
		drmModeRmFB(leased, fb);
	} else {
		if (shown)
			drmModeRmFB(leased, shown);
		shown = fb;
		puts("shown");
	}
}

static void show(uint32_t color)
{
	drmModeConnector *connector = drmModeGetConnector(leased, wanted_id);
	drmModeRes *resources = drmModeGetResources(leased);

	if (!connector || !connector->count_modes)
		puts("the lease has no connector with a mode");
	else if (!resources || !resources->count_crtcs)
		puts("the lease has no CRTC");
	else
		show_on(resources->crtcs[0], connector->modes, color);
	drmModeFreeResources(resources);
	drmModeFreeConnector(connector);
}

int main(int argc, char **argv)
{
	struct wp_drm_lease_v1 *lease;
	unsigned int color;
	char line[64];

	if (argc < 2 || argc > 3)
		errx(2, "usage: mgfx-lease CARD [CONNECTOR]");
	if (stat(argv[1], &card))
		err(1, "cannot find %s", argv[1]);
	wanted_id = argc == 3 ? strtoul(argv[2], NULL, 10) : 0;
	setlinebuf(stdout);
	find_offers();
	if (!wanted_id)
		return 0;

	lease = request_lease();
	puts("leased");
	while (fgets(line, sizeof(line), stdin)) {
		check_connection(wl_display_roundtrip(display));
		if (is_revoked)
			puts("revoked");
		else if (sscanf(line, "show %x", &color) == 1)
			show(color);
		else
			puts("leased");
	}
	wp_drm_lease_v1_destroy(lease);
	wl_display_roundtrip(display);

	return 0;
}
