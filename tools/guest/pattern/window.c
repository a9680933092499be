// SPDX-License-Identifier: GPL-2.0-only

/*
 * The window. Events and commands only note what is wanted; window_update() draws and commits.
 */

#include <stdio.h>
#include <stdlib.h>

#include "color-representation-v1.h"
#include "viewporter.h"
#include "xdg-shell.h"

#include "pattern.h"

#define MIN_SIDE 2
#define MAX_SIDE 16384

struct shape {
	int width, height;
	bool fullscreen;
};

static struct {
	struct wl_surface *surface, *cover;
	struct xdg_surface *role;
	struct xdg_toplevel *toplevel;
	struct wp_viewport *viewport;
	/* As the configure events so far have it, as the last whole one had it, and as committed */
	struct shape coming, configured, shown;
	uint32_t serial;
	bool must_acknowledge, must_draw, is_playing, awaits_callback;
	unsigned int frame;
} window;

static struct shape own_shape(void)
{
	int quarters = options.scaled ? 5 : 4;

	return (struct shape){ PATTERN_WIDTH * quarters / 4, PATTERN_HEIGHT * quarters / 4 };
}

static bool is_usable(int side)
{
	return side >= MIN_SIDE && side <= MAX_SIDE;
}

/* The compositor's size is binding only for a window that is maximised or on the full screen. */
static void toplevel_configured(void *data, struct xdg_toplevel *toplevel, int width, int height,
				struct wl_array *states)
{
	bool is_binding = false;
	uint32_t *state;

	window.coming = own_shape();
	wl_array_for_each(state, states) {
		window.coming.fullscreen |= *state == XDG_TOPLEVEL_STATE_FULLSCREEN;
		is_binding |= window.coming.fullscreen || *state == XDG_TOPLEVEL_STATE_MAXIMIZED;
	}
	if (is_binding && is_usable(width) && is_usable(height)) {
		window.coming.width = width;
		window.coming.height = height;
	}
}

static void closed(void *data, struct xdg_toplevel *toplevel)
{
	exit(0);
}

static void configured(void *data, struct xdg_surface *role, uint32_t serial)
{
	window.configured = window.coming;
	window.serial = serial;
	window.must_acknowledge = true;
	window.must_draw = true;
}

/* A compositor need not show a window. It says that it does by either of two events. */
static void note_shown(void)
{
	static bool is_noted;

	if (!is_noted)
		puts("shown");
	is_noted = true;
}

static void entered_output(void *data, struct wl_surface *surface, struct wl_output *output)
{
	note_shown();
}

static void left_output(void *data, struct wl_surface *surface, struct wl_output *output)
{
}

static void frame_done(void *data, struct wl_callback *callback, uint32_t time)
{
	wl_callback_destroy(callback);
	window.awaits_callback = false;
	note_shown();
}

/* Tiling compositors let a window of a fixed size float, but others deny it the full screen. */
void window_set_fullscreen(bool fullscreen, struct wl_output *output)
{
	struct shape fixed = fullscreen ? (struct shape){} : own_shape();

	xdg_toplevel_set_min_size(window.toplevel, fixed.width, fixed.height);
	xdg_toplevel_set_max_size(window.toplevel, fixed.width, fixed.height);
	if (fullscreen) {
		if (window.shown.width)
			wl_surface_commit(window.surface);
		xdg_toplevel_set_fullscreen(window.toplevel, output);
	} else if (window.shown.width) {
		xdg_toplevel_unset_fullscreen(window.toplevel);
	}
}

static void declare_bt709(void)
{
	struct wp_color_representation_surface_v1 *colors =
		wp_color_representation_manager_v1_get_surface(server.representation,
							       window.surface);
	uint32_t matrix = WP_COLOR_REPRESENTATION_SURFACE_V1_COEFFICIENTS_BT709;
	uint32_t range = WP_COLOR_REPRESENTATION_SURFACE_V1_RANGE_LIMITED;

	wp_color_representation_surface_v1_set_coefficients_and_range(colors, matrix, range);
	puts("declared BT.709");
}

void window_create(void)
{
	static const struct xdg_toplevel_listener on_toplevel = { toplevel_configured, closed };
	static const struct xdg_surface_listener on_role = { configured };
	static const struct wl_surface_listener on_surface = { entered_output, left_output };
	struct wl_output *output = options.output ? server_output(options.output) : NULL;

	if (options.output && !output)
		die(EXIT_UNSUPPORTED, "the compositor has no output named %s", options.output);
	window.surface = wl_compositor_create_surface(server.compositor);
	wl_surface_add_listener(window.surface, &on_surface, NULL);
	window.role = xdg_wm_base_get_xdg_surface(server.shell, window.surface);
	xdg_surface_add_listener(window.role, &on_role, NULL);
	window.toplevel = xdg_surface_get_toplevel(window.role);
	xdg_toplevel_add_listener(window.toplevel, &on_toplevel, NULL);
	xdg_toplevel_set_title(window.toplevel, "mgfx-pattern");
	xdg_toplevel_set_app_id(window.toplevel, "mgfx-pattern");
	window_set_fullscreen(options.fullscreen, output);
	if (server.viewporter)
		window.viewport = wp_viewporter_get_viewport(server.viewporter, window.surface);
	if (options.nv12 && server.takes_bt709)
		declare_bt709();
	else if (options.mistake == MISTAKE_DECLARE)
		puts("declared BT.709");
	wl_surface_set_buffer_transform(window.surface, options.quarter_turns);
	wl_surface_commit(window.surface);
	window.coming = own_shape();
	window.is_playing = !options.paused;
}

/* The size of the buffer, before it is turned */
static struct shape content_of(struct shape shape)
{
	if (options.scaled)
		return (struct shape){ PATTERN_WIDTH, PATTERN_HEIGHT };
	if (options.nv12)
		return (struct shape){ shape.width & ~1, shape.height & ~1 };

	return shape;
}

static void damage(const struct image *image, bool all)
{
	if (all || wl_surface_get_version(window.surface) < WL_SURFACE_DAMAGE_BUFFER_SINCE_VERSION) {
		wl_surface_damage(window.surface, 0, 0, MAX_SIDE, MAX_SIDE);
		return;
	}
	for (int part = 0; part < CHANGING_PARTS; part++) {
		struct rect r = draw_changing_part(image, part);

		wl_surface_damage_buffer(window.surface, r.x, r.y, r.width, r.height);
	}
}

static void commit(const struct buffer *buffer, struct shape shape)
{
	static const struct wl_callback_listener on_frame = { frame_done };
	bool is_resized = shape.width != window.shown.width || shape.height != window.shown.height;
	struct shape content = content_of(shape);
	bool is_scaled = content.width != shape.width || content.height != shape.height;

	if (window.viewport && is_resized)
		wp_viewport_set_destination(window.viewport, is_scaled ? shape.width : -1,
					    is_scaled ? shape.height : -1);
	wl_surface_attach(window.surface, buffer->proxy, 0, 0);
	damage(&buffer->image, is_resized);
	if ((window.is_playing || !window.shown.width) && !window.awaits_callback) {
		wl_callback_add_listener(wl_surface_frame(window.surface), &on_frame, NULL);
		window.awaits_callback = true;
	}
	wl_surface_commit(window.surface);
	if (is_resized || shape.fullscreen != window.shown.fullscreen)
		printf("window %d %d %d\n", shape.width, shape.height, shape.fullscreen);
	window.shown = shape;
}

/* Draws a frame if one is due. Returns false while it still owes one. */
bool window_update(void)
{
	if (window.is_playing && !window.awaits_callback && !window.must_draw && window.shown.width)
		window_show(window.frame + 1);
	while (window.must_draw && window.configured.width) {
		struct shape shape = window.configured, content = content_of(shape);
		bool is_sideways = options.quarter_turns % 2;
		uint32_t serial = window.serial;
		struct buffer *buffer = buffer_get(is_sideways ? content.height : content.width,
						   is_sideways ? content.width : content.height);

		if (!buffer)
			return false;
		/* Importing a dma-buf handles events, which may have asked for another shape. */
		if (serial != window.serial) {
			buffer->busy = false;
			continue;
		}
		if (window.must_acknowledge)
			xdg_surface_ack_configure(window.role, serial);
		window.must_acknowledge = false;
		window.must_draw = false;
		draw_frame_number(&buffer->image, window.frame);
		commit(buffer, shape);
	}

	return window.shown.width;
}

unsigned int window_frame(void)
{
	return window.frame;
}

void window_show(unsigned int frame)
{
	window.frame = frame % FRAMES;
	window.must_draw = true;
}

void window_play(bool playing)
{
	window.is_playing = playing;
}

static uint32_t transparent(int x, int y)
{
	return 0;
}

/*
 * Lays a transparent strip over the window, so that the pattern's buffer is no longer the only one
 * on screen. The strip is as wide as the window, since a small one could go on the cursor plane.
 */
void window_cover(bool covered)
{
	static struct wl_buffer *strip;
	struct wl_buffer *old = strip;

	if (!server.subcompositor)
		return;
	if (!window.cover) {
		struct wl_region *nothing = wl_compositor_create_region(server.compositor);

		window.cover = wl_compositor_create_surface(server.compositor);
		wl_surface_set_input_region(window.cover, nothing);
		wl_region_destroy(nothing);
		wl_subcompositor_get_subsurface(server.subcompositor, window.cover, window.surface);
	}
	strip = covered ? buffer_create_argb(window.shown.width, MIN_SIDE, transparent) : NULL;
	wl_surface_attach(window.cover, strip, 0, 0);
	wl_surface_damage(window.cover, 0, 0, MAX_SIDE, MIN_SIDE);
	wl_surface_commit(window.cover);
	if (old)
		wl_buffer_destroy(old);
	window.must_draw = true;
}

void window_start_move(uint32_t serial)
{
	xdg_toplevel_move(window.toplevel, server.seat, serial);
	/* Whoever reads the line may count on the request having been sent. */
	wl_display_flush(server.display);
	printf("move %u\n", serial);
}
