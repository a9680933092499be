// SPDX-License-Identifier: GPL-2.0-only

/*
 * Each way that we know to make a scene with pixman, libyuv, zimg, libdeflate or zlib.
 */

#include <err.h>

#include <libdeflate.h>
#include <libyuv.h>
#include <pixman.h>
#include <zimg.h>
#include <zlib.h>

#include "bench.h"

#define PIXELS (WIDTH * HEIGHT)

static uint8_t *screen_at(struct fixture *f, int x, int y)
{
	return (uint8_t *)(f->picture.pixels + y * WIDTH + x);
}

void hold_peers_to_avx2(void)
{
	MaskCpuFlags(~(kCpuHasAVX512BW | kCpuHasAVX512VL | kCpuHasAVX512VNNI | kCpuHasAVX512VBMI));
}

void by_memcpy(struct fixture *f)
{
	memcpy(f->picture.pixels, f->vram, STRIDE * HEIGHT);
}

static void pixman_draw(struct fixture *f, const MgfxLayer *l, void *pixels, int pitch,
			const pixman_transform_t *transform)
{
	bool opaque = l->format != ARGB8888;
	pixman_image_t *screen = pixman_image_create_bits(PIXMAN_x8r8g8b8, WIDTH, HEIGHT,
							  f->picture.pixels, STRIDE);
	pixman_image_t *image = pixman_image_create_bits(opaque ? PIXMAN_x8r8g8b8 : PIXMAN_a8r8g8b8,
							 l->src_w >> 16, l->src_h >> 16, pixels, pitch);

	pixman_image_set_transform(image, transform);
	pixman_image_set_filter(image, PIXMAN_FILTER_NEAREST, NULL, 0);
	pixman_image_composite32(opaque ? PIXMAN_OP_SRC : PIXMAN_OP_OVER, image, NULL, screen, 0, 0,
				 0, 0, l->dst_x, l->dst_y, l->dst_w, l->dst_h);
	pixman_image_unref(image);
	pixman_image_unref(screen);
}

void by_pixman(struct fixture *f)
{
	for (uint32_t i = 0; i < f->scene.layer_count; i++) {
		const MgfxLayer *l = &f->scene.layers[i];

		pixman_draw(f, l, pixels_of(f, l, 0), l->pitch[0] / 8, NULL);
	}
}

void by_pixman_rotate(struct fixture *f)
{
	static const pixman_transform_t turn = { {
		{ 0, -pixman_fixed_1, HEIGHT * pixman_fixed_1 },
		{ pixman_fixed_1, 0, 0 },
		{ 0, 0, pixman_fixed_1 },
	} };

	pixman_draw(f, f->scene.layers, f->vram, 4 * HEIGHT, &turn);
}

/* libyuv counts clockwise. */
void by_libyuv_rotate(struct fixture *f)
{
	ARGBRotate(f->vram, 4 * HEIGHT, screen_at(f, 0, 0), STRIDE, HEIGHT, WIDTH,
		   kRotate270);
}

static void *expand_palette(struct fixture *f)
{
	uint32_t *colors = (uint32_t *)scratch_of(f);

	for (int i = 0; i < 320 * 200; i++)
		colors[i] = f->scene.layers->palette[f->vram[i]];

	return colors;
}

void by_pixman_retro(struct fixture *f)
{
	const MgfxLayer *l = f->scene.layers;
	pixman_transform_t scale;

	pixman_transform_init_scale(&scale, (l->src_w + l->dst_w / 2) / l->dst_w,
				    (l->src_h + l->dst_h / 2) / l->dst_h);
	pixman_draw(f, l, expand_palette(f), 4 * 320, &scale);
}

/* Across first, so that each row of the source is scaled once, and then only copied. */
void by_libyuv_retro(struct fixture *f)
{
	uint8_t *colors = expand_palette(f), *wide = colors + 4 * 320 * 200;

	ARGBScale(colors, 4 * 320, 320, 200, wide, STRIDE, WIDTH, 200, kFilterNone);
	for (int y = 0; y < HEIGHT; y++)
		memcpy(screen_at(f, 0, y), wide + (2 * y + 1) * 100 / HEIGHT * STRIDE, STRIDE);
}

static void libyuv_blend(struct fixture *f, int rows)
{
	for (int top = 0; top < HEIGHT; top += rows) {
		MgfxRect strip = { 0, top, WIDTH, top + rows };

		ARGBCopy(f->vram + top * STRIDE, STRIDE, screen_at(f, 0, top), STRIDE,
			 WIDTH, rows);
		for (uint32_t i = 1; i < f->scene.layer_count; i++) {
			const MgfxLayer *l = &f->scene.layers[i];
			MgfxRect r = mgfx_layer_clip(l, strip);
			uint8_t *below = screen_at(f, r.x0, r.y0);
			int pitch = l->pitch[0] / 8;

			if (!mgfx_rect_is_empty(r))
				ARGBBlend(pixels_of(f, l, 0) + (r.y0 - l->dst_y) * pitch, pitch,
					  below, STRIDE, below, STRIDE, l->dst_w, r.y1 - r.y0);
		}
	}
}

void by_libyuv_blend(struct fixture *f)
{
	libyuv_blend(f, HEIGHT);
}

/* A strip stays in the cache from one layer to the next. */
void by_libyuv_blend_in_strips(struct fixture *f)
{
	libyuv_blend(f, 20);
}

void by_libyuv_convert_and_scale(struct fixture *f)
{
	const MgfxLayer *l = f->scene.layers;
	int width = l->src_w >> 16, height = l->src_h >> 16;

	NV12ToARGB(pixels_of(f, l, 0), width, pixels_of(f, l, 1), width, scratch_of(f),
		   4 * width, width, height);
	ARGBScale(scratch_of(f), 4 * width, width, height, screen_at(f, 0, 0), STRIDE,
		  WIDTH, HEIGHT, kFilterBilinear);
}

/* This keeps only a quarter of the screen's chroma, which the check does not see. */
void by_libyuv_scale_and_convert(struct fixture *f)
{
	const MgfxLayer *l = f->scene.layers;
	int width = l->src_w >> 16, height = l->src_h >> 16;
	uint8_t *luma = scratch_of(f), *chroma = luma + PIXELS;

	NV12Scale(pixels_of(f, l, 0), width, pixels_of(f, l, 1), width, width, height, luma,
		  WIDTH, chroma, WIDTH, WIDTH, HEIGHT, kFilterBilinear);
	NV12ToARGB(luma, WIDTH, chroma, WIDTH, screen_at(f, 0, 0), STRIDE, WIDTH, HEIGHT);
}

/* With its approximate curves, and the cheapest way to spread chroma */
static zimg_filter_graph *hdr_graph(void)
{
	zimg_graph_builder_params params;
	zimg_image_format in, out;

	zimg_image_format_default(&in, ZIMG_API_VERSION);
	in.width = WIDTH;
	in.height = HEIGHT;
	in.pixel_type = ZIMG_PIXEL_WORD;
	in.transfer_characteristics = ZIMG_TRANSFER_ST2084;
	out = in;
	in.subsample_w = 1;
	in.subsample_h = 1;
	in.color_family = ZIMG_COLOR_YUV;
	in.matrix_coefficients = ZIMG_MATRIX_BT2020_NCL;
	in.color_primaries = ZIMG_PRIMARIES_BT2020;
	in.pixel_range = ZIMG_RANGE_LIMITED;
	in.depth = 16;
	out.color_family = ZIMG_COLOR_RGB;
	out.matrix_coefficients = ZIMG_MATRIX_RGB;
	out.color_primaries = ZIMG_PRIMARIES_BT709;
	out.pixel_range = ZIMG_RANGE_FULL;
	out.depth = 10;
	zimg_graph_builder_params_default(&params, ZIMG_API_VERSION);
	params.resample_filter_uv = ZIMG_RESIZE_POINT;
	params.allow_approximate_gamma = true;
	params.cpu_type = ZIMG_CPU_AUTO;

	return zimg_filter_graph_build(&in, &out, &params);
}

/* It takes and gives a plane for each channel. */
void by_zimg(struct fixture *f)
{
	uint16_t *rgb = (uint16_t *)scratch_of(f), *cb = rgb + 3 * PIXELS, *cr = cb + PIXELS;
	const MgfxLayer *l = f->scene.layers;
	zimg_image_buffer_const in = { ZIMG_API_VERSION, {
		{ pixels_of(f, l, 0), 2 * WIDTH, ZIMG_BUFFER_MAX },
		{ cb, WIDTH, ZIMG_BUFFER_MAX }, { cr, WIDTH, ZIMG_BUFFER_MAX },
	} };
	zimg_image_buffer out = { ZIMG_API_VERSION, {
		{ rgb, 2 * WIDTH, ZIMG_BUFFER_MAX }, { rgb + PIXELS, 2 * WIDTH, ZIMG_BUFFER_MAX },
		{ rgb + 2 * PIXELS, 2 * WIDTH, ZIMG_BUFFER_MAX },
	} };
	static zimg_filter_graph *graph;

	graph = graph ?: hdr_graph();
	SplitUVPlane_16((uint16_t *)pixels_of(f, l, 1), WIDTH, cb, WIDTH / 2, cr, WIDTH / 2,
			WIDTH / 2, HEIGHT / 2, 16);
	if (!graph || zimg_filter_graph_process(graph, &in, &out, cr + PIXELS, NULL, NULL, NULL, NULL))
		errx(1, "zimg failed");
}

void show_zimg(struct fixture *f)
{
	const uint16_t *rgb = (uint16_t *)scratch_of(f);

	for (int i = 0; i < PIXELS; i++)
		f->picture.pixels[i] = rgb[i] >> 2 << 16 | rgb[PIXELS + i] >> 2 << 8 |
					   rgb[2 * PIXELS + i] >> 2;
}

void by_libdeflate(struct fixture *f)
{
	f->crc = libdeflate_crc32(0, f->vram, STRIDE * HEIGHT);
}

/* What the device would have to do: set the unused bits in a copy that stays in the cache. */
void by_libdeflate_with_copy(struct fixture *f)
{
	static uint8_t copy[4 * 4096] __attribute__((aligned(64)));

	f->crc = 0;
	for (int at = 0; at < PIXELS; at += sizeof(copy) / 4) {
		int count = mgfx_min(PIXELS - at, sizeof(copy) / 4);

		f->compositor.kernels->swizzle((uint32_t *)copy, f->vram + 4 * at,
					       0x03020100, MGFX_OPAQUE, count);
		f->crc = libdeflate_crc32(f->crc, copy, 4 * count);
	}
}

void by_zlib(struct fixture *f)
{
	f->crc = crc32_z(0, f->vram, STRIDE * HEIGHT);
}
