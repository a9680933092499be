/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Scaling and reflection of one layer.
 *
 * The sampler works along the source's own axes: where a layer is transposed,
 * its rows are the screen's columns.
 */
#ifndef MGFX_ENGINE_SAMPLER_H
#define MGFX_ENGINE_SAMPLER_H

#include "unpack.h"

/* A 16.16 source interval, stretched over a number of pixels */
typedef struct MgfxAxis {
    uint32_t start, size, pixels;
    unsigned filter;
    bool flip;
} MgfxAxis;

/* A texel, and the next one's share in 256ths */
typedef struct MgfxTap {
    uint32_t texel, weight;
} MgfxTap;

typedef struct MgfxSampler {
    MgfxSource source;
    MgfxAxis rows;
    size_t count;
    /* The source columns that the pixels need */
    uint32_t first, span;
    bool unscaled, filtered, sparse;
    int32_t taps[MGFX_MAX_SIZE];
    uint8_t weights[MGFX_MAX_SIZE];
    /* Room for the widest source, and a last neighbour that has no weight */
    uint32_t texels[65536 + 1];
    /* Two source rows, already scaled across, kept by the parity of the row */
    int64_t cached[2];
    uint32_t cache[2][MGFX_MAX_SIZE];
} MgfxSampler;

MgfxAxis mgfx_row_axis(const MgfxLayer *layer);
MgfxTap mgfx_axis_tap(const MgfxAxis *axis, uint32_t pixel);

/* Selects count pixels of each row, from the given one. */
void mgfx_sampler_init(MgfxSampler *sampler, const MgfxMemory *memory,
                       const MgfxLayer *layer, uint32_t pixel, size_t count);
void mgfx_sampler_row(MgfxSampler *sampler, uint32_t row, uint32_t *pixels);

#endif
