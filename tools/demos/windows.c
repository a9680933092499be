// SPDX-License-Identifier: MIT
/*
 * Scaled windows with palette cycling, on the command array. No pixel is drawn
 * after the start: only palettes and frames change.
 */

#include <err.h>
#include <unistd.h>

#include "demo.h"
#include "mgfx.h"

#define WINDOWS 3
#define BORDER 3
#define TITLE 16

static struct mgfx gfx;

static void must(int status)
{
	if (status)
		errx(1, "%s", mgfx_status_text(status));
}

/* A column of pixels, which its frames stretch to any width */
static void make_gradient(struct mgfx_canvas *canvas, uint32_t top, uint32_t bottom, int height)
{
	must(mgfx_canvas_init(&gfx, canvas, 1, height, MGFX_XRGB32));
	for (int y = 0; y < height; y++)
		mgfx_put(canvas, 0, y, blend(top, bottom, y, height));
}

static int plasma(int x, int y)
{
	return wave(x, 97, 60) + wave(y, 71, 60) + wave(x + y, 131, 70) + wave(x - 2 * y, 89, 30);
}

static int rings(int x, int y)
{
	return 7 * hypot(x - 80, y - 60);
}

static int spiral(int x, int y)
{
	return 4 * hypot(x - 80, y - 60) + 3 * 256 * (atan2(y - 60, x - 80) / (2 * M_PI) + 1);
}

static const struct look {
	int (*art)(int x, int y);
	uint32_t stops[4];
	int x, y, width;
} looks[WINDOWS] = {
	{ plasma, { 0x10002b, 0xe0218a, 0xffd166, 0x3a0ca3 }, 50, 60, 400 },
	{ rings, { 0x001219, 0x0a9396, 0xe9f8f5, 0x005f73 }, 500, 90, 220 },
	{ spiral, { 0x370617, 0xdc2f02, 0xffea00, 0x9d0208 }, 360, 320, 300 },
};

struct window {
	struct mgfx_canvas canvas;
	struct mgfx_palette palette;
	struct mgfx_frame border, title, contents;
};

static void make_window(struct window *w, const struct look *look, struct mgfx_canvas *border,
			struct mgfx_canvas *title)
{
	must(mgfx_canvas_init(&gfx, &w->canvas, 160, 120, MGFX_INDEX8));
	for (int y = 0; y < 120; y++)
		for (int x = 0; x < 160; x++)
			mgfx_put(&w->canvas, x, y, look->art(x, y));
	must(mgfx_palette_init(&gfx, &w->palette, 256));
	must(mgfx_frame_init(&gfx, &w->border, border, NULL));
	must(mgfx_frame_init(&gfx, &w->title, title, NULL));
	must(mgfx_frame_init(&gfx, &w->contents, &w->canvas, &w->palette));
}

static void animate(struct window *w, const struct look *look, int pace, int frame)
{
	int x = look->x + wave(frame, 400 + 90 * pace, 40);
	int y = look->y + wave(frame, 330 + 70 * pace, 30);
	int width = look->width + wave(frame, 260 + 50 * pace, look->width / 5);
	int height = width * 3 / 4;

	for (int i = 0; i < 256; i++)
		w->palette.colors[i] = color_loop(look->stops, i + pace * frame);
	mgfx_frame_move(&w->border, x - BORDER, y - TITLE - BORDER);
	mgfx_frame_scale(&w->border, width + 2 * BORDER, height + TITLE + 2 * BORDER);
	mgfx_frame_move(&w->title, x, y - TITLE);
	mgfx_frame_scale(&w->title, width, TITLE - BORDER);
	mgfx_frame_move(&w->contents, x, y);
	mgfx_frame_scale(&w->contents, width, height);
}

int main(int argc, char **argv)
{
	struct mgfx_canvas sky, border, title;
	struct window windows[WINDOWS];
	struct mgfx_frame desktop;

	must(mgfx_open(&gfx, 0));
	must(mgfx_set_size(&gfx, 800, 600));
	make_gradient(&sky, 0x0b132b, 0x3a506b, 600);
	make_gradient(&border, 0xf0f0f0, 0x909098, 64);
	make_gradient(&title, 0x6fa8dc, 0x1c4587, TITLE);
	must(mgfx_frame_init(&gfx, &desktop, &sky, NULL));
	mgfx_frame_scale(&desktop, 800, 600);
	for (int i = 0; i < WINDOWS; i++)
		make_window(&windows[i], &looks[i], &border, &title);

	for (int round = 0;; round++) {
		int frame = demo_frame(argc, argv, round);

		/* Sleeping through most of the frame spares the CPU. */
		usleep(10000);
		mgfx_wait_vblank(&gfx);
		for (int i = 0; i < WINDOWS; i++)
			animate(&windows[i], &looks[i], i + 1, frame);
	}
}
