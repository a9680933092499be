// SPDX-License-Identifier: GPL-2.0-only

/*
 * The scenes that the engine and its peers are given.
 */

#include <math.h>
#include <stdlib.h>

#include "bench.h"

#define NV12 MGFX_FOURCC('N', 'V', '1', '2')
/* Of a window, in pixels */
#define SHADOW 24
#define CORNER 12

static void fill_screen(MgfxLayer *layer)
{
	layer->dst_w = WIDTH;
	layer->dst_h = HEIGHT;
}

void set_copy(struct fixture *f)
{
	fixture_add(f, XRGB8888, WIDTH, HEIGHT);
}

static MgfxLayer *add_window(struct fixture *f, int x, int y, int width, int height)
{
	MgfxLayer *layer = fixture_add(f, ARGB8888, width, height);

	layer->dst_x = x;
	layer->dst_y = y;
	f->compositor.kernels->premultiply((uint32_t *)pixels_of(f, layer, 0),
					   width * height);

	return layer;
}

void set_desktop(struct fixture *f)
{
	set_copy(f);
	for (int i = 0; i < 3; i++)
		add_window(f, 300 * i, 200 * i, 960, 540);
}

void set_cursor(struct fixture *f)
{
	set_desktop(f);
	add_window(f, 650, 410, 64, 64);
}

/* Opaque inside a rounded rectangle, and a black shadow that fades around it */
static uint32_t window_pixel(uint32_t color, int x, int y)
{
	double dx = fmax(fabs(x - 479.5) - (480 - SHADOW - CORNER), 0);
	double dy = fmax(fabs(y - 269.5) - (270 - SHADOW - CORNER), 0);
	double outside = hypot(dx, dy) - CORNER, fade = fmax(1 - outside / SHADOW, 0);

	return outside <= 0 ? color | MGFX_OPAQUE : (uint32_t)(110 * fade * fade) << 24;
}

void set_windows(struct fixture *f)
{
	set_desktop(f);
	for (uint32_t i = 1; i < f->scene.layer_count; i++) {
		uint32_t *pixels = (uint32_t *)pixels_of(f, &f->scene.layers[i], 0);

		for (int at = 0; at < 960 * 540; at++)
			pixels[at] = window_pixel(pixels[at], at % 960, at / 960);
	}
}

/* Smooth, as video is: on noise, any difference between two filters would swamp the check. */
static MgfxLayer *add_video(struct fixture *f, uint32_t format, int width, int height)
{
	MgfxLayer *layer = fixture_add(f, format, width, height);

	for (int i = 0; i < width * height * 3 / 2; i++) {
		int plane = i >= width * height, at = i % (width * height);
		int x = at % width, y = at / width;
		int sample = !plane ? 40 + abs((x + y) % 320 - 160) :
				      100 + abs((x % 2 ? x / 8 : y / 2) % 112 - 56);

		if (format == NV12)
			pixels_of(f, layer, plane)[at] = sample;
		else
			/* Paler, so that all of it lies within sRGB, and with grain in its low bits */
			((uint16_t *)pixels_of(f, layer, plane))[at] =
				(plane ? 120 * 256 + sample * 16 : sample * 256 + rand() % 1024) & ~63;
	}
	fill_screen(layer);

	return layer;
}

void set_video(struct fixture *f)
{
	add_video(f, NV12, 1280, 720);
}

void set_4k_video(struct fixture *f)
{
	add_video(f, NV12, 2 * WIDTH, 2 * HEIGHT);
}

/* From PQ with the primaries of BT.2020, to PQ with those of BT.709 */
void set_hdr(struct fixture *f)
{
	static const double matrix[12] = {
		1.660491, -0.587641, -0.072850, 0,
		-0.124550, 1.132900, -0.008349, 0,
		-0.018151, -0.100579, 1.118730, 0,
	};
	MgfxLayer *layer = add_video(f, MGFX_FOURCC('P', '0', '1', '0'), WIDTH, HEIGHT);

	for (int i = 0; i < 12; i++)
		((uint64_t *)scratch_of(f))[i] = (uint64_t)(fabs(matrix[i]) * 0x1p32) |
						     (uint64_t)(matrix[i] < 0) << 63;
	layer->flags |= MGFX_PUT(MGFX_LAYER_ENCODING, MGFX_ENCODING_BT2020);
	layer->op_count = 3;
	layer->ops[0] = (MgfxColorOp){ MGFX_OP_CURVE, MGFX_CURVE_PQ_125_EOTF };
	layer->ops[1] = (MgfxColorOp){ MGFX_OP_MATRIX, 0, f->used };
	layer->ops[2] = (MgfxColorOp){ MGFX_OP_CURVE, MGFX_CURVE_PQ_125_INV_EOTF };
	f->used += MGFX_PAGE_SIZE;
	f->scene.color.signal.depth = 10;
}

/* The peer gets pixels whose unused bits are set already. */
void set_crc(struct fixture *f)
{
	set_copy(f);
	for (int i = 0; i < WIDTH * HEIGHT; i++)
		((uint32_t *)f->vram)[i] |= MGFX_OPAQUE;
}

void set_retro(struct fixture *f)
{
	MgfxLayer *layer = fixture_add(f, MGFX_FOURCC('C', '8', ' ', ' '), 320, 200);

	layer->flags |= MGFX_PUT(MGFX_LAYER_FILTER, MGFX_FILTER_NEAREST);
	fill_screen(layer);
}

void set_rotate(struct fixture *f)
{
	MgfxLayer *layer = fixture_add(f, XRGB8888, HEIGHT, WIDTH);

	layer->flags |= MGFX_LAYER_TRANSPOSE | MGFX_LAYER_FLIP_X;
	fill_screen(layer);
}
