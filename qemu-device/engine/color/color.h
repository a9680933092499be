/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The colour pipeline: degamma, matrix, gamma.
 */
#ifndef MGFX_ENGINE_COLOR_H
#define MGFX_ENGINE_COLOR_H

#include "../scene/scene.h"

/* Doubles hold the sums of a matrix exactly, and unlike integers vectorise. */
typedef double MgfxSums __attribute__((vector_size(32), aligned(16)));

/* It starts as zeros, and keeps its tables while the colours stay the same. */
typedef struct MgfxColorPipe {
    MgfxColor color;
    /* Without a matrix: each channel's result, in its place in a pixel */
    uint32_t curve[3][256];
    /* With one: what each channel adds to the three sums, and their results */
    MgfxSums terms[3][256];
    uint8_t gamma[3][65536];
} MgfxColorPipe;

/* Returns false if the pipeline has no stage, and need not be applied. */
bool mgfx_color_init(MgfxColorPipe *pipe, const MgfxColor *color);
void mgfx_color_apply(const MgfxColorPipe *pipe, uint32_t *row, size_t count);
/* The matrix's results: red, green, blue and a spare word for each pixel */
void mgfx_avx2_color_levels(const MgfxColorPipe *pipe, const uint32_t *row,
                            size_t count, int32_t *levels);

#endif
