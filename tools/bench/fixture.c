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

struct fixture *fixture_create(void)
{
	struct fixture *f = memset(allocate(sizeof(*f)), 0, sizeof(*f));

	f->vram = allocate(VRAM_SIZE);
	f->memory.vram = f->vram;
	f->memory.vram_size = VRAM_SIZE;
	f->compositor.kernels = mgfx_kernels(0);
	mgfx_pool_init(&f->alone, 1);
	mgfx_pool_init(&f->pool, sysconf(_SC_NPROCESSORS_ONLN));
	f->picture.pixels = allocate(4 * MGFX_MAX_SIZE * MGFX_MAX_SIZE);

	return f;
}

void fixture_clear(struct fixture *f, int width, int height)
{
	mgfx_scene_clear(&f->scene);
	f->used = 0;
	f->picture.width = width;
	f->picture.height = height;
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

MgfxLayer *fixture_add(struct fixture *f, uint32_t format, int width, int height)
{
	MgfxLayer *layer = &f->scene.layers[f->scene.layer_count++];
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

		layer->address[i] = f->used;
		layer->pitch[i] = 8 * mgfx_format_row_size(info, i, width);
		size = (mgfx_layer_rows(layer, i, 0, height - 1).size + 4095) & ~4095;
		fill_with_noise(f->vram + f->used, size);
		f->used += size;
	}

	return layer;
}

static void compose_with(struct fixture *f, MgfxPool *pool)
{
	MgfxDamage all = { };
	MgfxWork work = { &f->memory, &f->scene, 1, &all, &f->picture };

	mgfx_damage_add(&all, mgfx_picture_rect(&f->picture));
	mgfx_pool_compose(pool, &f->compositor, &work);
}

void fixture_compose(struct fixture *f)
{
	compose_with(f, &f->alone);
}

void fixture_compose_in_pool(struct fixture *f)
{
	compose_with(f, &f->pool);
}

/* A strip at a time, as in the device */
void fixture_crc(struct fixture *f)
{
	f->crc = 0;
	for (int y = 0; y < HEIGHT; y += MGFX_STRIP_ROWS)
		f->crc = mgfx_pixels_crc(f->compositor.kernels, f->crc,
					 (uint32_t *)f->vram + y * WIDTH,
					 mgfx_min(HEIGHT - y, MGFX_STRIP_ROWS) * WIDTH);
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

void measure(struct fixture *f, action_t *actions[], int count, int rounds, double *seconds)
{
	double times[MAX_ACTIONS][MAX_ROUNDS];

	if (count > MAX_ACTIONS || rounds > MAX_ROUNDS)
		errx(1, "too many actions or rounds");

	for (int round = 0; round < rounds; round++) {
		for (int i = 0; i < count; i++) {
			double start = now();

			actions[i](f);
			times[i][round] = now() - start;
		}
	}
	for (int i = 0; i < count; i++) {
		qsort(times[i], rounds, sizeof(double), compare);
		seconds[i] = times[i][rounds / 2];
	}
}
