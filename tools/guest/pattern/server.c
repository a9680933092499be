// SPDX-License-Identifier: GPL-2.0-only

/*
 * The connection to the compositor: its globals, its formats and its outputs.
 */

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include <drm_fourcc.h>

#include "color-representation-v1.h"
#include "linux-dmabuf-v1.h"
#include "viewporter.h"
#include "xdg-output-unstable-v1.h"
#include "xdg-shell.h"

#include "pattern.h"

struct output {
	struct wl_list link;
	uint32_t global;
	struct wl_output *proxy;
	struct zxdg_output_v1 *logical;
	char name[64];
	/* In the compositor's layout. The size is 0 without xdg-output. */
	struct rect place;
	int transform;
};

struct server server;
static struct wl_list outputs = { &outputs, &outputs };

void server_lost(void)
{
	die(1, "the connection to the compositor has ended: %s",
	    strerror(wl_display_get_error(server.display)));
}

void server_roundtrip(void)
{
	if (wl_display_roundtrip(server.display) < 0)
		server_lost();
}

static void output_geometry(void *data, struct wl_output *proxy, int x, int y, int width_mm,
			    int height_mm, int subpixel, const char *make, const char *model,
			    int transform)
{
	((struct output *)data)->transform = transform;
}

static void output_mode(void *data, struct wl_output *proxy, uint32_t flags, int width, int height,
			int refresh)
{
}

static void output_done(void *data, struct wl_output *proxy)
{
	const struct output *output = data;
	const struct rect *place = &output->place;

	printf("output %u %d %d %d %d %d %s\n", output->global, place->x, place->y, place->width,
	       place->height, output->transform, output->name);
}

static void output_scale(void *data, struct wl_output *proxy, int factor)
{
}

static void output_name(void *data, struct wl_output *proxy, const char *name)
{
	struct output *output = data;

	snprintf(output->name, sizeof(output->name), "%s", name);
}

static void output_description(void *data, struct wl_output *proxy, const char *text)
{
}

static void logical_position(void *data, struct zxdg_output_v1 *proxy, int x, int y)
{
	((struct output *)data)->place.x = x;
	((struct output *)data)->place.y = y;
}

static void logical_size(void *data, struct zxdg_output_v1 *proxy, int width, int height)
{
	((struct output *)data)->place.width = width;
	((struct output *)data)->place.height = height;
}

static void logical_done(void *data, struct zxdg_output_v1 *proxy)
{
	output_done(data, NULL);
}

static void logical_name(void *data, struct zxdg_output_v1 *proxy, const char *name)
{
	output_name(data, NULL, name);
}

static void logical_description(void *data, struct zxdg_output_v1 *proxy, const char *text)
{
}

/* The manager may be announced before an output or after it. */
static void ask_for_logical_places(void)
{
	static const struct zxdg_output_v1_listener on_logical = {
		logical_position, logical_size, logical_done, logical_name, logical_description,
	};
	struct output *output;

	wl_list_for_each(output, &outputs, link) {
		if (output->logical || !server.output_manager)
			continue;
		output->logical = zxdg_output_manager_v1_get_xdg_output(server.output_manager,
									output->proxy);
		zxdg_output_v1_add_listener(output->logical, &on_logical, output);
	}
}

static void add_output(struct wl_output *proxy, uint32_t global)
{
	static const struct wl_output_listener on_output = {
		output_geometry, output_mode, output_done, output_scale, output_name,
		output_description,
	};
	struct output *output = calloc(1, sizeof(*output));

	if (!output)
		die(1, "out of memory");
	*output = (struct output){ .global = global, .proxy = proxy };
	snprintf(output->name, sizeof(output->name), "output-%u", global);
	wl_list_insert(&outputs, &output->link);
	wl_output_add_listener(proxy, &on_output, output);
}

struct wl_output *server_output(const char *name)
{
	struct output *output;

	wl_list_for_each(output, &outputs, link)
		if (!strcmp(output->name, name))
			return output->proxy;

	return NULL;
}

static void shm_format(void *data, struct wl_shm *shm, uint32_t format)
{
	server.shm_has_format |= !options.nv12 || format == WL_SHM_FORMAT_NV12;
}

static void dmabuf_format(void *data, struct zwp_linux_dmabuf_v1 *dmabuf, uint32_t format)
{
}

static void dmabuf_modifier(void *data, struct zwp_linux_dmabuf_v1 *dmabuf, uint32_t format,
			    uint32_t high, uint32_t low)
{
	uint64_t modifier = (uint64_t)high << 32 | low;

	if (format == buffer_fourcc()) {
		server.dmabuf_is_linear |= modifier == DRM_FORMAT_MOD_LINEAR;
		server.dmabuf_is_implicit |= modifier == DRM_FORMAT_MOD_INVALID;
	}
}

static void alpha_mode(void *data, struct wp_color_representation_manager_v1 *proxy, uint32_t mode)
{
}

static void coefficients(void *data, struct wp_color_representation_manager_v1 *proxy,
			 uint32_t matrix, uint32_t range)
{
	server.takes_bt709 |= matrix == WP_COLOR_REPRESENTATION_SURFACE_V1_COEFFICIENTS_BT709 &&
			      range == WP_COLOR_REPRESENTATION_SURFACE_V1_RANGE_LIMITED;
}

static void representations_done(void *data, struct wp_color_representation_manager_v1 *proxy)
{
}

static void pinged(void *data, struct xdg_wm_base *shell, uint32_t serial)
{
	xdg_wm_base_pong(shell, serial);
}

static const struct wl_shm_listener on_shm = { shm_format };
static const struct xdg_wm_base_listener on_shell = { pinged };
static const struct zwp_linux_dmabuf_v1_listener on_dmabuf = { dmabuf_format, dmabuf_modifier };
static const struct wp_color_representation_manager_v1_listener on_representation = {
	alpha_mode, coefficients, representations_done,
};

static const struct global {
	const struct wl_interface *interface;
	uint32_t oldest, newest;
	/* A member of the server */
	void *proxy;
	const void *listener;
} globals[] = {
	{ &wl_compositor_interface, 3, 4, &server.compositor },
	{ &wl_subcompositor_interface, 1, 1, &server.subcompositor },
	{ &wl_shm_interface, 1, 1, &server.shm, &on_shm },
	{ &wl_seat_interface, 1, 1, &server.seat, &pointer_seat_listener },
	{ &xdg_wm_base_interface, 1, 1, &server.shell, &on_shell },
	{ &wp_viewporter_interface, 1, 1, &server.viewporter },
	{ &zwp_linux_dmabuf_v1_interface, 3, 3, &server.dmabuf, &on_dmabuf },
	{ &zxdg_output_manager_v1_interface, 1, 2, &server.output_manager },
	{ &wp_color_representation_manager_v1_interface, 1, 1, &server.representation,
	  &on_representation },
};

static void global_added(void *data, struct wl_registry *registry, uint32_t name,
			 const char *interface, uint32_t version)
{
	for (const struct global *g = globals; g < globals + ARRAY_SIZE(globals); g++) {
		struct wl_proxy *proxy;

		memcpy(&proxy, g->proxy, sizeof(proxy));
		if (proxy || strcmp(interface, g->interface->name) || version < g->oldest)
			continue;
		proxy = wl_registry_bind(registry, name, g->interface, MIN(version, g->newest));
		memcpy(g->proxy, &proxy, sizeof(proxy));
		if (g->listener)
			wl_proxy_add_listener(proxy, (void (**)(void))g->listener, NULL);
	}
	if (!strcmp(interface, wl_output_interface.name))
		add_output(wl_registry_bind(registry, name, &wl_output_interface, MIN(version, 4)),
			   name);
	ask_for_logical_places();
}

static void global_removed(void *data, struct wl_registry *registry, uint32_t name)
{
	struct output *output, *next;

	wl_list_for_each_safe(output, next, &outputs, link) {
		if (output->global != name)
			continue;
		printf("output %u\n", name);
		if (output->logical)
			zxdg_output_v1_destroy(output->logical);
		wl_output_destroy(output->proxy);
		wl_list_remove(&output->link);
		free(output);
	}
}

static void require(bool condition, const char *what)
{
	if (!condition)
		die(EXIT_UNSUPPORTED, "the compositor has no %s", what);
}

void server_connect(void)
{
	static const struct wl_registry_listener on_registry = { global_added, global_removed };

	server.display = wl_display_connect(NULL);
	if (!server.display)
		die(1, "cannot connect to a Wayland compositor: %s", strerror(errno));
	wl_registry_add_listener(wl_display_get_registry(server.display), &on_registry, NULL);
	/* The first brings the globals, and the second what each says of itself. */
	server_roundtrip();
	server_roundtrip();

	require(server.compositor, "wl_compositor of version 3");
	require(server.shm, "wl_shm");
	require(server.shell, "xdg_wm_base");
	require(server.viewporter || !options.scaled, "wp_viewporter");
	if (options.dmabuf) {
		require(server.dmabuf, "dma-bufs");
		require(server.dmabuf_is_linear || server.dmabuf_is_implicit,
			options.nv12 ? "linear NV12 in dma-bufs" : "linear XRGB8888 in dma-bufs");
	} else {
		require(server.shm_has_format, "NV12 in shared memory");
	}
}
