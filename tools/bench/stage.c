// SPDX-License-Identifier: GPL-2.0-only

/*
 * Scenes to measure, and the clock.
 */

#include <err.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#include "bench.h"

#define VRAM_SIZE (1 << 30)
#define MAX_ROUNDS 200

void *allocate(size_t size)
{
	void *memory;

	if (posix_memalign(&memory, 2 << 20, size))
		errx(1, "out of memory");
	/* As QEMU does for VRAM, and the device for its pictures */
	madvise(memory, size, MADV_HUGEPAGE);

	return memory;
}

struct stage *stage_create(void)
{
	struct stage *stage = memset(allocate(sizeof(*stage)), 0, sizeof(*stage));

	stage->vram = allocate(VRAM_SIZE);
	stage->memory.vram = stage->vram;
	stage->memory.vram_size = VRAM_SIZE;
	stage->compositor.kernels = mgfx_kernels(0);
	mgfx_team_init(&stage->alone, 1);
	mgfx_team_init(&stage->team, sysconf(_SC_NPROCESSORS_ONLN));
	stage->picture.pixels = allocate(4 * MGFX_MAX_SIZE * MGFX_MAX_SIZE);

	return stage;
}

void stage_clear(struct stage *stage, int width, int height)
{
	mgfx_scene_clear(&stage->scene);
	stage->used = 0;
	stage->picture.width = width;
	stage->picture.height = height;
}

static void fill_with_noise(void *memory, size_t size)
{
	static uint64_t state = 1;

	for (size_t at = 0; at < size; at += sizeof(state)) {
		state ^= state << 13;
		state ^= state >> 7;
		state ^= state << 17;
		memcpy(memory + at, &state, sizeof(state));
	}
}

MgfxLayer *stage_add(struct stage *stage, uint32_t format, int width, int height)
{
	MgfxLayer *layer = &stage->scene.layers[stage->scene.layer_count++];
	const MgfxFormat *info = mgfx_format_find(format);

	memset(layer, 0, sizeof(*layer));
	layer->format = format;
	layer->flags = MGFX_LAYER_ALPHA;
	layer->src_w = width << 16;
	layer->src_h = height << 16;
	layer->dst_w = width;
	layer->dst_h = height;
	layer->list.depth = 8;
	fill_with_noise(layer->palette, sizeof(layer->palette));
	for (int i = 0; i < info->planes; i++) {
		size_t size;

		layer->address[i] = stage->used;
		layer->pitch[i] = 8 * mgfx_format_row_size(info, i, width);
		size = (mgfx_layer_rows(layer, i, 0, height - 1).size + 4095) & ~4095;
		fill_with_noise(stage->vram + stage->used, size);
		stage->used += size;
	}

	return layer;
}

static void compose_with(struct stage *stage, MgfxTeam *team)
{
	MgfxDamage all = { };
	MgfxWork work = { &stage->memory, &stage->scene, 1, &all, &stage->picture };

	mgfx_damage_add(&all, mgfx_picture_rect(&stage->picture));
	mgfx_team_compose(team, &stage->compositor, &work);
}

void stage_compose(struct stage *stage)
{
	compose_with(stage, &stage->alone);
}

void stage_compose_in_team(struct stage *stage)
{
	compose_with(stage, &stage->team);
}

static double now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);

	return time.tv_sec + time.tv_nsec * 1e-9;
}

static int compare(const void *a, const void *b)
{
	double difference = *(const double *)a - *(const double *)b;

	return (difference > 0) - (difference < 0);
}

void measure(struct stage *stage, action_t *actions[], int count, int rounds, double *seconds)
{
	double times[MAX_ACTIONS][MAX_ROUNDS];

	if (count > MAX_ACTIONS || rounds > MAX_ROUNDS)
		errx(1, "too many actions or rounds");

	for (int round = 0; round < rounds; round++) {
		for (int i = 0; i < count; i++) {
			double start = now();

			actions[i](stage);
			times[i][round] = now() - start;
		}
	}
	for (int i = 0; i < count; i++) {
		qsort(times[i], rounds, sizeof(double), compare);
		seconds[i] = times[i][rounds / 2];
	}
}
