// SPDX-License-Identifier: GPL-2.0-only

/*
 * The engine beside pixman, libyuv and memcpy. Both sides read the same source
 * and write the same picture, so that neither has the warmer cache.
 */

#include <stdlib.h>

#include <libyuv.h>
#include <pixman.h>

#include "bench.h"

#define ROUNDS 101
#define STRIDE (4 * WIDTH)

static uint8_t *pixels_of(struct stage *stage, const MgfxLayer *layer, int plane)
{
	return stage->vram + layer->address[plane];
}

static uint8_t *screen_at(struct stage *stage, int x, int y)
{
	return (uint8_t *)(stage->picture.pixels + y * WIDTH + x);
}

static void fill_screen(MgfxLayer *layer)
{
	layer->dst_w = WIDTH;
	layer->dst_h = HEIGHT;
}

static void set_copy(struct stage *stage)
{
	stage_add(stage, XRGB8888, WIDTH, HEIGHT);
}

static void add_window(struct stage *stage, int x, int y, int width, int height)
{
	MgfxLayer *layer = stage_add(stage, ARGB8888, width, height);

	layer->dst_x = x;
	layer->dst_y = y;
	mgfx_row_premultiply((uint32_t *)pixels_of(stage, layer, 0), width * height);
}

static void set_desktop(struct stage *stage)
{
	set_copy(stage);
	for (int i = 0; i < 3; i++)
		add_window(stage, 300 * i, 200 * i, 960, 540);
}

/* As the device composes for a window or VNC, which may read the picture meanwhile */
static void compose_for_viewer(struct stage *stage)
{
	stage->compositor.has_readers = true;
	stage_compose(stage);
	stage->compositor.has_readers = false;
}

static void set_cursor(struct stage *stage)
{
	set_desktop(stage);
	add_window(stage, 650, 410, 64, 64);
}

/* Smooth, as video is: on noise, any difference between two filters would swamp the check. */
static void set_video(struct stage *stage)
{
	MgfxLayer *layer = stage_add(stage, MGFX_FOURCC('N', 'V', '1', '2'), 1280, 720);

	for (int i = 0; i < 1280 * 720; i++) {
		int x = i % 1280, y = i / 1280;

		pixels_of(stage, layer, 0)[i] = 40 + abs((x + y) % 320 - 160);
		if (y < 360)
			pixels_of(stage, layer, 1)[i] = 100 +
							abs((x % 2 ? x / 8 : y / 2) % 112 - 56);
	}
	fill_screen(layer);
}

static void set_retro(struct stage *stage)
{
	MgfxLayer *layer = stage_add(stage, MGFX_FOURCC('C', '8', ' ', ' '), 320, 200);

	layer->flags |= MGFX_PUT(MGFX_LAYER_FILTER, MGFX_FILTER_NEAREST);
	fill_screen(layer);
}

static void set_rotate(struct stage *stage)
{
	MgfxLayer *layer = stage_add(stage, XRGB8888, HEIGHT, WIDTH);

	layer->flags |= MGFX_LAYER_TRANSPOSE | MGFX_LAYER_FLIP_X;
	fill_screen(layer);
}

static void by_memcpy(struct stage *stage)
{
	memcpy(stage->picture.pixels, stage->vram, STRIDE * HEIGHT);
}

static void by_pixman(struct stage *stage)
{
	static pixman_indexed_t palette = { .color = 1 };
	pixman_image_t *screen = pixman_image_create_bits(PIXMAN_x8r8g8b8, WIDTH, HEIGHT,
							  stage->picture.pixels, STRIDE);

	for (uint32_t i = 0; i < stage->scene.layer_count; i++) {
		const MgfxLayer *l = &stage->scene.layers[i];
		pixman_format_code_t format = l->format == XRGB8888 ? PIXMAN_x8r8g8b8 :
					      l->format == ARGB8888 ? PIXMAN_a8r8g8b8 : PIXMAN_c8;
		pixman_image_t *image = pixman_image_create_bits(format, l->src_w >> 16,
			l->src_h >> 16, (uint32_t *)pixels_of(stage, l, 0), l->pitch[0] / 8);
		pixman_transform_t scale;

		if (format == PIXMAN_c8) {
			memcpy(palette.rgba, l->palette, sizeof(l->palette));
			pixman_image_set_indexed(image, &palette);
			pixman_transform_init_scale(&scale, (l->src_w + l->dst_w / 2) / l->dst_w,
						    (l->src_h + l->dst_h / 2) / l->dst_h);
			pixman_image_set_transform(image, &scale);
			pixman_image_set_filter(image, PIXMAN_FILTER_NEAREST, NULL, 0);
		}
		pixman_image_composite32(i ? PIXMAN_OP_OVER : PIXMAN_OP_SRC, image, NULL, screen, 0,
					 0, 0, 0, l->dst_x, l->dst_y, l->dst_w, l->dst_h);
		pixman_image_unref(image);
	}
	pixman_image_unref(screen);
}

static void by_libyuv_blend(struct stage *stage)
{
	ARGBCopy(stage->vram, STRIDE, screen_at(stage, 0, 0), STRIDE, WIDTH, HEIGHT);
	for (uint32_t i = 1; i < stage->scene.layer_count; i++) {
		const MgfxLayer *l = &stage->scene.layers[i];
		uint8_t *below = screen_at(stage, l->dst_x, l->dst_y);

		ARGBBlend(pixels_of(stage, l, 0), l->pitch[0] / 8, below, STRIDE, below, STRIDE,
			  l->dst_w, l->dst_h);
	}
}

static void by_libyuv_scale(struct stage *stage)
{
	const MgfxLayer *layer = stage->scene.layers;
	uint8_t *converted = stage->vram + stage->used;

	NV12ToARGB(pixels_of(stage, layer, 0), 1280, pixels_of(stage, layer, 1), 1280, converted,
		   4 * 1280, 1280, 720);
	ARGBScale(converted, 4 * 1280, 1280, 720, screen_at(stage, 0, 0), STRIDE, WIDTH, HEIGHT,
		  kFilterBilinear);
}

/* libyuv counts clockwise. */
static void by_libyuv_rotate(struct stage *stage)
{
	ARGBRotate(stage->vram, 4 * HEIGHT, screen_at(stage, 0, 0), STRIDE, HEIGHT, WIDTH,
		   kRotate270);
}

/* What the device does when the top array changes */
static void move_cursor(struct stage *stage)
{
	static MgfxScene before, after;
	MgfxLayer *cursor = &stage->scene.layers[stage->scene.layer_count - 1];
	MgfxDamage damage = { };

	before.layer_count = 1;
	before.layers[0] = *cursor;
	cursor->dst_x = 650 + (cursor->dst_x + 7) % 200;
	cursor->dst_y = 410 + (cursor->dst_y + 5) % 50;
	after.layer_count = 1;
	after.layers[0] = *cursor;
	mgfx_damage_scenes(&damage, mgfx_picture_rect(&stage->picture), &before, &after);
	mgfx_compose(&stage->compositor, &stage->memory, &stage->scene, 1, &damage,
		     &stage->picture);
}

static const struct race {
	const char *scene, *peer;
	action_t *set, *ours, *theirs;
	/* How far a channel may differ */
	int tolerance;
} races[] = {
	{ "copy", "memcpy", set_copy, stage_compose, by_memcpy },
	{ "desktop", "pixman", set_desktop, stage_compose, by_pixman },
	/* libyuv divides by 256, once for each of three layers. */
	{ "desktop", "libyuv", set_desktop, stage_compose, by_libyuv_blend, 3 },
	{ "desktop-vnc", "pixman", set_desktop, compose_for_viewer, by_pixman },
	/* It also has coarser coefficients, and lines corners up where we line up centres. */
	{ "video", "libyuv", set_video, stage_compose, by_libyuv_scale, 5 },
	{ "retro", "pixman", set_retro, stage_compose, by_pixman },
	{ "rotate", "libyuv", set_rotate, stage_compose, by_libyuv_rotate },
	{ "cursor-move", "full-frame", set_cursor, move_cursor, stage_compose },
};

static bool outputs_agree(struct stage *stage, const struct race *race)
{
	uint32_t *ours = allocate(STRIDE * HEIGHT), *theirs = stage->picture.pixels;
	bool differs = false;

	stage_compose(stage);
	race->ours(stage);
	memcpy(ours, theirs, STRIDE * HEIGHT);
	memset(theirs, 0, STRIDE * HEIGHT);
	race->theirs(stage);
	for (int i = 0; i < WIDTH * HEIGHT; i++)
		for (int shift = 0; shift < 24; shift += 8)
			differs |= abs((int)(ours[i] >> shift & 255) -
				       (int)(theirs[i] >> shift & 255)) > race->tolerance;
	free(ours);

	return !differs;
}

bool race_peers(struct stage *stage, FILE *tsv)
{
	printf("%-12s %-11s %9s %9s %9s\n", "scene", "peer", "ours, ms", "its, ms", "speed-up");
	for (const struct race *race = races; race < races + MGFX_COUNT(races); race++) {
		action_t *both[] = { race->ours, race->theirs };
		double seconds[2];

		stage_clear(stage, WIDTH, HEIGHT);
		race->set(stage);
		if (!outputs_agree(stage, race)) {
			fprintf(stderr, "bench: %s differs from %s's\n", race->scene, race->peer);
			return false;
		}
		measure(stage, both, 2, ROUNDS, seconds);
		printf("%-12s %-11s %9.3f %9.3f %9.2f\n", race->scene, race->peer, 1e3 * seconds[0],
		       1e3 * seconds[1], seconds[1] / seconds[0]);
		fprintf(tsv, "%s\t%s\t%.2f\n", race->scene, race->peer, seconds[1] / seconds[0]);
	}

	return true;
}
