// SPDX-License-Identifier: GPL-2.0-only

/*
 * The engine beside its peers. All read the same source and write the same
 * picture, in turn, so that none has the warmer cache.
 */

#include <fnmatch.h>
#include <stdlib.h>

#include "bench.h"

#define ROUNDS 101
#define MAX_WAYS 4

/* As the device composes for a window or VNC, which may read the picture meanwhile */
static void compose_for_viewer(struct stage *stage)
{
	stage->compositor.has_readers = true;
	stage_compose(stage);
	stage->compositor.has_readers = false;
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

/* What the device does for a screenshot of the signal. It gets the 8-bit picture as well. */
static void compose_signal(struct stage *stage)
{
	for (int top = 0; top < HEIGHT; top += MGFX_STRIP_ROWS) {
		MgfxRect strip = { 0, top, WIDTH, mgfx_min(top + MGFX_STRIP_ROWS, HEIGHT) };
		MgfxDamage damage = { };

		mgfx_damage_add(&damage, strip);
		mgfx_compose(&stage->compositor, &stage->memory, &stage->scene, 1, &damage,
			     &stage->picture);
		for (int y = top; y < strip.y1; y++)
			mgfx_signal_samples(&stage->scene.color.signal,
					    mgfx_composed_row(&stage->compositor, WIDTH, y), WIDTH,
					    (uint16_t *)scratch_of(stage) + 3 * WIDTH * y);
	}
}

/* A row at a time, as in the device */
static void take_crc(struct stage *stage)
{
	stage->crc = 0;
	for (int y = 0; y < HEIGHT; y++) {
		MgfxPicture row = { (uint32_t *)stage->vram + y * WIDTH, WIDTH, 1 };

		stage->crc = mgfx_picture_crc(stage->crc, &row);
	}
}

struct way {
	const char *name;
	action_t *run;
	/* How far a channel may differ from ours, and what brings the result to the picture */
	int tolerance;
	action_t *show;
};

static const struct way copy = { "memcpy", by_memcpy };
static const struct way pixman = { "pixman", by_pixman };
static const struct way pixman_retro = { "pixman", by_pixman_retro };
static const struct way pixman_rotate = { "pixman", by_pixman_rotate };
/* libyuv divides by 256, once for each of three layers. */
static const struct way yuv_blend = { "libyuv", by_libyuv_blend, 3 };
static const struct way yuv_strips = { "libyuv, in strips", by_libyuv_blend_in_strips, 3 };
/* It also has coarser coefficients, and lines corners up where we line up centres. */
static const struct way yuv_convert_first = { "libyuv", by_libyuv_convert_and_scale, 5 };
static const struct way yuv_scale_first = { "libyuv, scaling first", by_libyuv_scale_and_convert, 8 };
static const struct way yuv_retro = { "libyuv and memcpy", by_libyuv_retro };
static const struct way yuv_rotate = { "libyuv", by_libyuv_rotate };
static const struct way zimg = { "zimg", by_zimg, 2, show_zimg };
static const struct way deflate = { "libdeflate", by_libdeflate };
static const struct way full_frame = { "full-frame", stage_compose };

/* The engine is held to AVX2 in those whose names end so. Their peer is the fastest of the ways. */
static const struct race {
	const char *scene;
	action_t *set, *ours;
	const struct way *ways[MAX_WAYS];
	/* Moves the bytes that the scene needs, and computes nothing. */
	action_t *memory_limit;
} races[] = {
	{ "copy", set_copy, stage_compose, { &copy } },
	{ "desktop", set_desktop, stage_compose, { &pixman } },
	{ "desktop", set_desktop, stage_compose, { &yuv_blend } },
	{ "desktop-vnc", set_desktop, compose_for_viewer, { &pixman } },
	{ "video", set_video, stage_compose, { &yuv_convert_first } },
	{ "retro", set_retro, stage_compose, { &pixman_retro } },
	{ "rotate", set_rotate, stage_compose, { &yuv_rotate } },
	{ "rotate", set_rotate, stage_compose, { &pixman_rotate } },
	{ "cursor-move", set_cursor, move_cursor, { &full_frame } },
	{ "desktop-avx2", set_desktop, stage_compose, { &pixman, &yuv_blend, &yuv_strips },
	  by_memcpy_of_layers },
	/* What opaque windows hide need not be read. */
	{ "windows-avx2", set_windows, stage_compose, { &pixman, &yuv_blend, &yuv_strips },
	  by_memcpy },
	{ "video-avx2", set_video, stage_compose, { &yuv_convert_first, &yuv_scale_first },
	  by_memcpy_of_layers },
	{ "downscale-avx2", set_4k_video, stage_compose, { &yuv_convert_first, &yuv_scale_first },
	  by_memcpy_of_layers },
	{ "rotate-avx2", set_rotate, stage_compose, { &pixman_rotate, &yuv_rotate }, by_memcpy },
	{ "retro-avx2", set_retro, stage_compose, { &pixman_retro, &yuv_retro },
	  by_memcpy_of_layers },
	{ "hdr-avx2", set_hdr, compose_signal, { &zimg } },
	{ "crc-avx2", set_crc, take_crc, { &deflate } },
};

static bool outputs_agree(struct stage *stage, const struct race *race, const struct way *way)
{
	uint32_t *ours = allocate(STRIDE * HEIGHT), *theirs = stage->picture.pixels, crc;
	int worst = 0;

	stage->crc = 0;
	stage_compose(stage);
	race->ours(stage);
	memcpy(ours, theirs, STRIDE * HEIGHT);
	crc = stage->crc;
	stage->crc = 0;
	if (!crc)
		memset(theirs, 0, STRIDE * HEIGHT);
	way->run(stage);
	if (way->show)
		way->show(stage);
	for (int i = 0; i < WIDTH * HEIGHT; i++)
		for (int shift = 0; shift < 24; shift += 8)
			worst = mgfx_max(worst, abs((int)(ours[i] >> shift & 255) -
						    (int)(theirs[i] >> shift & 255)));
	free(ours);
	if (worst <= way->tolerance && crc == stage->crc)
		return true;

	fprintf(stderr, "bench: %s differs from that of %s, by up to %d\n", race->scene, way->name,
		worst);

	return false;
}

static bool run_race(struct stage *stage, const struct race *race, bool is_avx2, FILE *tsv)
{
	action_t *actions[MAX_ACTIONS] = { race->ours };
	double seconds[MAX_ACTIONS];
	int count, best = 1;

	stage_clear(stage, WIDTH, HEIGHT);
	race->set(stage);
	for (count = 1; race->ways[count - 1]; count++) {
		if (!outputs_agree(stage, race, race->ways[count - 1]))
			return false;
		actions[count] = race->ways[count - 1]->run;
	}
	/* The others may have filled the cache with buffers of their own, so the final is a duel. */
	measure(stage, actions, count, ROUNDS / 4, seconds);
	for (int i = 2; i < count; i++)
		best = seconds[i] < seconds[best] ? i : best;
	actions[1] = actions[best];
	/* The limit gets the cache as the peer has left it, just as we do. */
	actions[2] = race->memory_limit;
	actions[3] = actions[1];
	measure(stage, actions, race->memory_limit ? 4 : 2, ROUNDS, seconds);

	printf("%-15s %-22s %9.3f %9.3f %9.2f", race->scene, race->ways[best - 1]->name,
	       1e3 * seconds[0], 1e3 * seconds[1], seconds[1] / seconds[0]);
	if (race->memory_limit) {
		printf(" %11.3f", 1e3 * seconds[2]);
		fprintf(tsv, "%s\tmemcpy\t%.2f\n", race->scene, seconds[2] / seconds[0]);
	}
	putchar('\n');
	fprintf(tsv, "%s\t%s\t%.2f\n", race->scene, is_avx2 ? "best" : race->ways[0]->name,
		seconds[1] / seconds[0]);

	return true;
}

static const MgfxKernels *avx2_kernels(void)
{
	const MgfxKernels *kernels;

	for (unsigned int rank = 0; (kernels = mgfx_kernels(rank)); rank++)
		if (!strcmp(kernels->name, "avx2"))
			break;

	return kernels;
}

bool race_peers(struct stage *stage, const char *pattern, FILE *tsv)
{
	printf("%-15s %-22s %9s %9s %9s %11s\n", "scene", "peer", "ours, ms", "its, ms", "speed-up",
	       "memcpy, ms");
	for (const struct race *race = races; race < races + MGFX_COUNT(races); race++) {
		bool is_avx2 = strstr(race->scene, "-avx2");

		if (fnmatch(pattern, race->scene, 0))
			continue;
		if (is_avx2)
			hold_peers_to_avx2();
		stage->compositor.kernels = is_avx2 ? avx2_kernels() : mgfx_kernels(0);
		if (!stage->compositor.kernels)
			printf("%-15s needs a CPU with AVX2\n", race->scene);
		else if (!run_race(stage, race, is_avx2, tsv))
			return false;
	}
	stage->compositor.kernels = mgfx_kernels(0);

	return true;
}
