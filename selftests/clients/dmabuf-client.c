// SPDX-License-Identifier: GPL-2.0-only

/*
 * A Wayland window whose content is a 64x48 dma-buf, shown at 256x192. Its
 * quarters are red and green over blue and white.
 */

#include <string.h>

#include <wayland-client.h>

#include "linux-dmabuf-v1.h"
#include "viewporter.h"
#include "xdg-shell.h"

#include "kms.h"

#define WIDTH 64
#define HEIGHT 48
#define SCALE 4

static struct wl_compositor *compositor;
static struct xdg_wm_base *shell;
static struct wp_viewporter *viewporter;
static struct zwp_linux_dmabuf_v1 *dmabufs;
static struct wl_surface *surface;
static struct wl_buffer *content;

static void found(void *data, struct wl_registry *registry, uint32_t name, const char *interface,
		  uint32_t version)
{
	if (!strcmp(interface, wl_compositor_interface.name))
		compositor = wl_registry_bind(registry, name, &wl_compositor_interface, 1);
	else if (!strcmp(interface, xdg_wm_base_interface.name))
		shell = wl_registry_bind(registry, name, &xdg_wm_base_interface, 1);
	else if (!strcmp(interface, wp_viewporter_interface.name))
		viewporter = wl_registry_bind(registry, name, &wp_viewporter_interface, 1);
	else if (!strcmp(interface, zwp_linux_dmabuf_v1_interface.name))
		dmabufs = wl_registry_bind(registry, name, &zwp_linux_dmabuf_v1_interface, 3);
}

static void lost(void *data, struct wl_registry *registry, uint32_t name)
{
}

static void pinged(void *data, struct xdg_wm_base *base, uint32_t serial)
{
	xdg_wm_base_pong(base, serial);
}

static void configured(void *data, struct xdg_surface *window, uint32_t serial)
{
	xdg_surface_ack_configure(window, serial);
	wl_surface_attach(surface, content, 0, 0);
	wl_surface_damage(surface, 0, 0, INT32_MAX, INT32_MAX);
	wl_surface_commit(surface);
}

static struct wl_buffer *make_content(void)
{
	static const uint32_t colors[2][2] = { { 0xff0000, 0x00ff00 }, { 0x0000ff, 0xffffff } };
	struct zwp_linux_buffer_params_v1 *params = zwp_linux_dmabuf_v1_create_params(dmabufs);
	struct buffer buffer = { .size = 4 * WIDTH * HEIGHT };
	int dmabuf = udmabuf_create(&buffer);
	uint32_t *pixel = buffer.map;

	must(dmabuf >= 0);
	for (int y = 0; y < HEIGHT; y++)
		for (int x = 0; x < WIDTH; x++)
			*pixel++ = colors[2 * y / HEIGHT][2 * x / WIDTH];
	zwp_linux_buffer_params_v1_add(params, dmabuf, 0, 0, 4 * WIDTH, 0, DRM_FORMAT_MOD_LINEAR);

	return zwp_linux_buffer_params_v1_create_immed(params, WIDTH, HEIGHT, DRM_FORMAT_XRGB8888,
						       0);
}

int main(void)
{
	static const struct wl_registry_listener on_registry = { found, lost };
	static const struct xdg_wm_base_listener on_shell = { pinged };
	static const struct xdg_surface_listener on_window = { configured };
	struct wl_display *display = wl_display_connect(NULL);
	struct xdg_surface *window;

	must(display);
	wl_registry_add_listener(wl_display_get_registry(display), &on_registry, NULL);
	wl_display_roundtrip(display);
	must(compositor && shell && viewporter && dmabufs);
	xdg_wm_base_add_listener(shell, &on_shell, NULL);

	content = make_content();
	surface = wl_compositor_create_surface(compositor);
	wp_viewport_set_destination(wp_viewporter_get_viewport(viewporter, surface), SCALE * WIDTH,
				    SCALE * HEIGHT);
	window = xdg_wm_base_get_xdg_surface(shell, surface);
	xdg_surface_add_listener(window, &on_window, NULL);
	xdg_surface_get_toplevel(window);
	wl_surface_commit(surface);
	while (wl_display_dispatch(display) >= 0)
		;

	return 1;
}
