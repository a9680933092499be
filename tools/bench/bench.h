/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef BENCH_H
#define BENCH_H

#include <stdio.h>

#include "decode/decode.h"
#include "compose/output.h"
#include "compose/thread-pool.h"

#define WIDTH 1920
#define HEIGHT 1080
#define STRIDE (4 * WIDTH)
#define MAX_ACTIONS 6
#define XRGB8888 MGFX_FOURCC('X', 'R', '2', '4')
#define ARGB8888 MGFX_FOURCC('A', 'R', '2', '4')

/* The engine, with a scene that lies in its VRAM */
struct fixture {
	uint8_t *vram;
	size_t used;
	MgfxMemory memory;
	MgfxCompositor compositor;
	MgfxScene scene;
	MgfxPicture picture;
	uint32_t crc;
	/* With no extra threads, or with all that the device would have */
	MgfxPool alone, pool;
};

typedef void action_t(struct fixture *f);

/* fixture.c */
void *allocate(size_t size);
struct fixture *fixture_create(void);
void fixture_clear(struct fixture *f, int width, int height);
/* Adds a layer of noise at the top left, unscaled. */
MgfxLayer *fixture_add(struct fixture *f, uint32_t format, int width, int height);
void fixture_compose(struct fixture *f);
void fixture_compose_in_pool(struct fixture *f);
void fixture_crc(struct fixture *f);
/* Times the actions in turn, again and again, and gives each one's median in seconds. */
void measure(struct fixture *f, action_t *actions[], int count, int rounds, double *seconds);

static inline uint8_t *pixels_of(struct fixture *f, const MgfxLayer *layer, int plane)
{
	return f->vram + layer->address[plane];
}

/* Memory that no layer uses */
static inline uint8_t *scratch_of(struct fixture *f)
{
	return f->vram + f->used;
}

/* scenes.c */
action_t set_copy, set_desktop, set_windows, set_cursor, set_video, set_4k_video, set_retro;
action_t set_rotate, set_hdr, set_crc;

/* peers.c: each leaves its result in the fixture. That of zimg needs show_zimg() for that. */
action_t by_memcpy, by_pixman, by_pixman_rotate, by_pixman_retro, by_libyuv_retro;
action_t by_libyuv_blend, by_libyuv_blend_in_strips, by_libyuv_convert_and_scale;
action_t by_libyuv_scale_and_convert, by_libyuv_rotate, by_zimg, show_zimg;
action_t by_libdeflate, by_libdeflate_with_copy, by_zlib;
void hold_peers_to_avx2(void);

/* races.c: returns false if an output disagrees. */
bool race_peers(struct fixture *f, const char *pattern, FILE *tsv);

/* costs.c */
void print_costs(struct fixture *f);
void print_growth(struct fixture *f);
void print_threads(struct fixture *f, FILE *tsv);

#endif
