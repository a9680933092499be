/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The colour pipeline: degamma, matrix, gamma.
 */
#ifndef MGFX_ENGINE_COLOR_H
#define MGFX_ENGINE_COLOR_H

#include "../kernels/kernels.h"
#include "../scene/scene.h"

/*
 * Initialise it to zeros. It keeps its tables while the colours stay the same.
 */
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
void mgfx_color_apply(const MgfxKernels *kernels, const MgfxColorPipe *pipe,
                      uint32_t *row, size_t count);

#endif
