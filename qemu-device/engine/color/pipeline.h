/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Colour operations on deep pixels: those of a layer, and those of the screen.
 */
#ifndef MGFX_ENGINE_PIPELINE_H
#define MGFX_ENGINE_PIPELINE_H

#include "../scene/scene.h"
#include "curves.h"

/* An operation that is ready to run */
typedef struct MgfxColorStage {
    /* An MGFX_OP_ value. A multiplier runs as a matrix. */
    uint32_t kind;
    const MgfxCurve *curve;
    const uint8_t *table;
    uint32_t size;
    /* What red, green, blue and 1 each add to the result */
    MgfxRgba columns[4];
} MgfxColorStage;

typedef struct MgfxPipeline {
    const MgfxKernels *kernels;
    MgfxCurves *curves;
    unsigned count;
    MgfxColorStage stages[MGFX_MAX_COLOR_OPS];
    /* The tables that are not in VRAM */
    size_t used;
    uint8_t tables[MGFX_MAX_TABLE_BYTES];
} MgfxPipeline;

/* The caller sets "kernels" and "curves" first. */
void mgfx_pipeline_of_layer(MgfxPipeline *p, const MgfxMemory *memory,
                            const MgfxLayer *layer);
void mgfx_pipeline_of_screen(MgfxPipeline *p, const MgfxMemory *memory,
                             const MgfxColor *color);

/* These leave alpha alone. */
void mgfx_pipeline_run(const MgfxPipeline *p, MgfxBlock *block);
void mgfx_pipeline_apply(const MgfxPipeline *p, MgfxRgba *row, size_t count);

#endif
