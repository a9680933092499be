/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef BENCH_H
#define BENCH_H

#include <stdio.h>

#include "decode.h"
#include "output.h"

#define WIDTH 1920
#define HEIGHT 1080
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
};

typedef void action_t(struct stage *stage);

/* stage.c */
void *allocate(size_t size);
struct stage *stage_create(void);
void stage_clear(struct stage *stage, int width, int height);
/* Adds a layer of noise at the top left, unscaled. */
MgfxLayer *stage_add(struct stage *stage, uint32_t format, int width, int height);
void stage_compose(struct stage *stage);
/* Times the actions in turn, again and again, and gives each one's median in seconds. */
void measure(struct stage *stage, action_t *actions[], int count, int rounds, double *seconds);

/* peers.c: returns false if an output disagrees. */
bool race_peers(struct stage *stage, FILE *tsv);

/* costs.c */
void print_costs(struct stage *stage);
void print_growth(struct stage *stage);

#endif
