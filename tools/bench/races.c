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
static void compose_for_viewer(struct fixture *f)
{
	f->compositor.has_readers = true;
	fixture_compose(f);
	f->compositor.has_readers = false;
}

/* What the device does when the top array changes */
static void move_cursor(struct fixture *f)
{
	static MgfxScene before, after;
	MgfxLayer *cursor = &f->scene.layers[f->scene.layer_count - 1];
	MgfxDamage damage = { };

	before.layer_count = 1;
	before.layers[0] = *cursor;
	cursor->dst_x = 650 + (cursor->dst_x + 7) % 200;
	cursor->dst_y = 410 + (cursor->dst_y + 5) % 50;
	after.layer_count = 1;
	after.layers[0] = *cursor;
	mgfx_damage_scenes(&damage, mgfx_picture_rect(&f->picture), &before, &after);
	mgfx_compose(&f->compositor, &f->memory, &f->scene, 1, &damage,
		     &f->picture);
}

/* What the device does for a screenshot of the signal. It gets the 8-bit picture as well. */
static void compose_signal(struct fixture *f)
{
	for (int top = 0; top < HEIGHT; top += MGFX_STRIP_ROWS) {
		MgfxRect strip = { 0, top, WIDTH, mgfx_min(top + MGFX_STRIP_ROWS, HEIGHT) };
		MgfxDamage damage = { };

		mgfx_damage_add(&damage, strip);
		mgfx_compose(&f->compositor, &f->memory, &f->scene, 1, &damage,
			     &f->picture);
		for (int y = top; y < strip.y1; y++)
			mgfx_signal_samples(f->compositor.kernels, &f->scene.color.signal,
					    mgfx_composed_row(&f->compositor, WIDTH, y), WIDTH,
					    (uint16_t *)scratch_of(f) + 3 * WIDTH * y);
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
static const struct way libdeflate = { "libdeflate", by_libdeflate };
static const struct way libdeflate_with_copy = { "libdeflate and a copy", by_libdeflate_with_copy };
static const struct way zlib = { "zlib", by_zlib };
static const struct way full_frame = { "full-frame", fixture_compose };

/* Both sides are held to AVX2 in the rows so named. The peer is the fastest of the ways. */
static const struct race {
	const char *scene;
	action_t *set, *ours;
	const struct way *ways[MAX_WAYS];
} races[] = {
	{ "copy", set_copy, fixture_compose, { &copy } },
	{ "desktop", set_desktop, fixture_compose, { &pixman } },
	{ "desktop", set_desktop, fixture_compose, { &yuv_blend } },
	{ "desktop-vnc", set_desktop, compose_for_viewer, { &pixman } },
	{ "video", set_video, fixture_compose, { &yuv_convert_first } },
	{ "retro", set_retro, fixture_compose, { &pixman_retro } },
	{ "rotate", set_rotate, fixture_compose, { &yuv_rotate } },
	{ "rotate", set_rotate, fixture_compose, { &pixman_rotate } },
	{ "cursor-move", set_cursor, move_cursor, { &full_frame } },
	{ "crc", set_crc, fixture_crc, { &libdeflate } },
	{ "crc", set_crc, fixture_crc, { &libdeflate_with_copy } },
	{ "crc", set_crc, fixture_crc, { &zlib } },
	{ "desktop-avx2", set_desktop, fixture_compose, { &pixman, &yuv_blend, &yuv_strips } },
	{ "windows-avx2", set_windows, fixture_compose, { &pixman, &yuv_blend, &yuv_strips } },
	{ "video-avx2", set_video, fixture_compose, { &yuv_convert_first, &yuv_scale_first } },
	{ "downscale-avx2", set_4k_video, fixture_compose, { &yuv_convert_first, &yuv_scale_first } },
	{ "rotate-avx2", set_rotate, fixture_compose, { &pixman_rotate, &yuv_rotate } },
	{ "retro-avx2", set_retro, fixture_compose, { &pixman_retro, &yuv_retro } },
	{ "hdr-avx2", set_hdr, compose_signal, { &zimg } },
};

static bool outputs_agree(struct fixture *f, const struct race *race, const struct way *way)
{
	uint32_t *ours = allocate(STRIDE * HEIGHT), *theirs = f->picture.pixels, crc;
	int worst = 0;

	f->crc = 0;
	fixture_compose(f);
	race->ours(f);
	memcpy(ours, theirs, STRIDE * HEIGHT);
	crc = f->crc;
	f->crc = 0;
	if (!crc)
		memset(theirs, 0, STRIDE * HEIGHT);
	way->run(f);
	if (way->show)
		way->show(f);
	for (int i = 0; i < WIDTH * HEIGHT; i++)
		for (int shift = 0; shift < 24; shift += 8)
			worst = mgfx_max(worst, abs((int)(ours[i] >> shift & 255) -
						    (int)(theirs[i] >> shift & 255)));
	free(ours);
	if (worst <= way->tolerance && crc == f->crc)
		return true;

	fprintf(stderr, "bench: %s differs from that of %s, by up to %d\n", race->scene, way->name,
		worst);

	return false;
}

static bool run_race(struct fixture *f, const struct race *race, bool is_avx2, FILE *tsv)
{
	action_t *actions[MAX_ACTIONS] = { race->ours };
	double seconds[MAX_ACTIONS];
	int count, best = 1;

	fixture_clear(f, WIDTH, HEIGHT);
	race->set(f);
	for (count = 1; race->ways[count - 1]; count++) {
		if (!outputs_agree(f, race, race->ways[count - 1]))
			return false;
		actions[count] = race->ways[count - 1]->run;
	}
	/* The others may have filled the cache with buffers of their own, so time the best alone. */
	measure(f, actions, count, ROUNDS / 4, seconds);
	for (int i = 2; i < count; i++)
		best = seconds[i] < seconds[best] ? i : best;
	actions[1] = actions[best];
	measure(f, actions, 2, ROUNDS, seconds);

	printf("%-15s %-22s %9.3f %9.3f %9.2f\n", race->scene, race->ways[best - 1]->name,
	       1e3 * seconds[0], 1e3 * seconds[1], seconds[1] / seconds[0]);
	fprintf(tsv, "%s\t%s\t%.2f\n", race->scene, is_avx2 ? "best" : race->ways[0]->name,
		seconds[1] / seconds[0]);

	return true;
}

static const MgfxKernels *avx2_kernels(void)
{
	const MgfxKernels *kernels;

	for (unsigned int rank = 0; (kernels = mgfx_kernels(rank)); rank++)
		if (!strncmp(kernels->name, "avx2", 4))
			break;

	return kernels;
}

bool race_peers(struct fixture *f, const char *pattern, FILE *tsv)
{
	printf("%-15s %-22s %9s %9s %9s\n", "scene", "peer", "ours, ms", "its, ms", "speed-up");
	for (const struct race *race = races; race < races + MGFX_COUNT(races); race++) {
		bool is_avx2 = strstr(race->scene, "-avx2");

		if (fnmatch(pattern, race->scene, 0))
			continue;
		if (is_avx2)
			hold_peers_to_avx2();
		f->compositor.kernels = is_avx2 ? avx2_kernels() : mgfx_kernels(0);
		if (!f->compositor.kernels)
			printf("%-15s needs a CPU with AVX2\n", race->scene);
		else if (!run_race(f, race, is_avx2, tsv))
			return false;
	}
	f->compositor.kernels = mgfx_kernels(0);

	return true;
}
