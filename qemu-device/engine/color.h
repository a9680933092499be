/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The colour pipeline: degamma, matrix, gamma.
 */
#ifndef MGFX_ENGINE_COLOR_H
#define MGFX_ENGINE_COLOR_H

#include "scene.h"

typedef struct MgfxColorPipe {
    const MgfxColor *color;
    /* With a matrix, the stage before it; without, each channel's result */
    uint32_t curve[3][256];
    /* Each entry, with the next one in its high half */
    uint32_t gamma[3][256];
} MgfxColorPipe;

/* Returns false if the pipeline has no stage, and need not be applied. */
bool mgfx_color_init(MgfxColorPipe *pipe, const MgfxColor *color);
void mgfx_color_apply(const MgfxColorPipe *pipe, uint32_t *row, size_t count);

#endif
