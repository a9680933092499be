/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef BENCH_H
#define BENCH_H

#include <stdio.h>

#include "decode/decode.h"
#include "compose/output.h"
#include "compose/thread-pool.h"
#include "color/video-signal.h"

#define WIDTH 1920
#define HEIGHT 1080
#define STRIDE (4 * WIDTH)
#define MAX_ACTIONS 6
#define XRGB8888 MGFX_FOURCC('X', 'R', '2', '4')
#define ARGB8888 MGFX_FOURCC('A', 'R', '2', '4')

/* The engine, with a scene that lies in its VRAM */
struct stage {
	uint8_t *vram;
	size_t used;
	MgfxMemory memory;
	MgfxCompositor compositor;
	MgfxScene scene;
	MgfxPicture picture;
	uint32_t crc;
	/* With no helpers, or with all that the device would have */
	MgfxTeam alone, team;
};

typedef void action_t(struct stage *stage);

/* stage.c */
void *allocate(size_t size);
struct stage *stage_create(void);
void stage_clear(struct stage *stage, int width, int height);
/* Adds a layer of noise at the top left, unscaled. */
MgfxLayer *stage_add(struct stage *stage, uint32_t format, int width, int height);
void stage_compose(struct stage *stage);
void stage_compose_in_team(struct stage *stage);
/* Times the actions in turn, again and again, and gives each one's median in seconds. */
void measure(struct stage *stage, action_t *actions[], int count, int rounds, double *seconds);

static inline uint8_t *pixels_of(struct stage *stage, const MgfxLayer *layer, int plane)
{
	return stage->vram + layer->address[plane];
}

/* Memory that no layer uses */
static inline uint8_t *scratch_of(struct stage *stage)
{
	return stage->vram + stage->used;
}

/* scenes.c */
action_t set_copy, set_desktop, set_windows, set_cursor, set_video, set_4k_video, set_retro;
action_t set_rotate, set_hdr, set_crc;

/* peers.c: each leaves its result in the stage. That of zimg needs show_zimg() for that. */
action_t by_memcpy, by_memcpy_of_layers, by_memcpy_on_two_threads;
action_t by_pixman, by_pixman_rotate, by_pixman_retro, by_libyuv_retro;
action_t by_libyuv_blend, by_libyuv_blend_in_strips, by_libyuv_convert_and_scale;
action_t by_libyuv_scale_and_convert, by_libyuv_rotate, by_zimg, show_zimg, by_libdeflate;
void hold_peers_to_avx2(void);

/* races.c: returns false if an output disagrees. */
bool race_peers(struct stage *stage, const char *pattern, FILE *tsv);

/* costs.c */
void print_costs(struct stage *stage);
void print_32_bit_formats(struct stage *stage);
void print_growth(struct stage *stage);
void print_threads(struct stage *stage, FILE *tsv);

#endif
