// SPDX-License-Identifier: GPL-2.0-only

/*
 * The pointer. Over the window it has a cursor of our own, and a button starts to move the window.
 */

#include <stdio.h>

#include "pattern.h"

#define CURSOR_SIZE 32
#define HOTSPOT_X 4
#define HOTSPOT_Y 6
/* Too wide for any cursor plane. What it adds is transparent, so it looks the same. */
#define WIDE_CURSOR 520

static struct wl_pointer *pointer;
static struct wl_surface *cursor;
static uint32_t enter_serial;
static bool is_inside, is_wide;

/* Opaque or clear, since compositors may rightly blend in other ways than planes do. */
static uint32_t cursor_color(int x, int y)
{
	if (x + y >= CURSOR_SIZE)
		return 0;

	return x > y ? 0xffff8000 : 0xff0080ff;
}

static void set_cursor(void)
{
	static struct wl_buffer *pictures[2];
	int shift = is_wide && options.mistake == MISTAKE_CURSOR ? 12 : 0;

	if (!is_inside)
		return;
	if (!pictures[is_wide])
		pictures[is_wide] = buffer_create_argb(is_wide ? WIDE_CURSOR : CURSOR_SIZE,
						       CURSOR_SIZE, cursor_color);
	if (!cursor)
		cursor = wl_compositor_create_surface(server.compositor);
	wl_surface_attach(cursor, pictures[is_wide], 0, 0);
	wl_surface_damage(cursor, 0, 0, WIDE_CURSOR, CURSOR_SIZE);
	wl_surface_commit(cursor);
	wl_pointer_set_cursor(pointer, enter_serial, cursor, HOTSPOT_X + shift, HOTSPOT_Y);
}

/* A wide cursor makes the compositor draw it into the picture. */
void pointer_widen_cursor(bool wide)
{
	/* wlroots 0.18 would otherwise leave the old cursor on its plane. */
	if (is_inside)
		wl_pointer_set_cursor(pointer, enter_serial, NULL, 0, 0);
	is_wide = wide;
	set_cursor();
}

static void moved(void *data, struct wl_pointer *proxy, uint32_t time, wl_fixed_t x, wl_fixed_t y)
{
	printf("pointer %.2f %.2f\n", wl_fixed_to_double(x), wl_fixed_to_double(y));
}

static void entered(void *data, struct wl_pointer *proxy, uint32_t serial,
		    struct wl_surface *surface, wl_fixed_t x, wl_fixed_t y)
{
	enter_serial = serial;
	is_inside = true;
	set_cursor();
	moved(data, proxy, 0, x, y);
}

static void left(void *data, struct wl_pointer *proxy, uint32_t serial, struct wl_surface *surface)
{
	is_inside = false;
	puts("pointer");
}

static void pressed(void *data, struct wl_pointer *proxy, uint32_t serial, uint32_t time,
		    uint32_t button, uint32_t state)
{
	if (state == WL_POINTER_BUTTON_STATE_PRESSED)
		window_start_move(serial);
}

static void scrolled(void *data, struct wl_pointer *proxy, uint32_t time, uint32_t axis,
		     wl_fixed_t value)
{
}

/* A VT switch or a suspend takes the pointer away, and brings a new one. */
static void capabilities_changed(void *data, struct wl_seat *seat, uint32_t capabilities)
{
	static const struct wl_pointer_listener on_pointer = {
		entered, left, moved, pressed, scrolled,
	};
	bool has_pointer = capabilities & WL_SEAT_CAPABILITY_POINTER;

	if (has_pointer && !pointer) {
		pointer = wl_seat_get_pointer(seat);
		wl_pointer_add_listener(pointer, &on_pointer, NULL);
	} else if (!has_pointer && pointer) {
		left(NULL, pointer, 0, NULL);
		wl_pointer_destroy(pointer);
		pointer = NULL;
	}
}

const struct wl_seat_listener pointer_seat_listener = { capabilities_changed };
