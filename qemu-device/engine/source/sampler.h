/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Scaling and reflection of one layer.
 *
 * The sampler works along the source's own axes: where a layer is transposed,
 * its rows are the screen's columns.
 */
#ifndef MGFX_ENGINE_SAMPLER_H
#define MGFX_ENGINE_SAMPLER_H

#include "../scene/axis.h"
#include "unpack.h"

typedef struct MgfxSampler {
    const MgfxRowKernels *row_kernels;
    MgfxSource source;
    MgfxPipeline pipeline;
    MgfxAxis rows;
    uint32_t pixel;
    size_t count;
    /* The source columns that the pixels need */
    uint32_t first, span;
    bool unscaled, halved, enlarged, filtered, sparse;
    int32_t taps[MGFX_MAX_SIZE];
    uint8_t weights[MGFX_MAX_SIZE];
    /* Room for the widest source */
    uint32_t texels[(65536 + MGFX_KERNEL_SLACK) << MGFX_DEEP_SHIFT];
    /* Two source rows, already scaled across, kept by the parity of the row */
    int64_t cached[2];
    uint32_t cache[2][MGFX_MAX_SIZE << MGFX_DEEP_SHIFT];
} MgfxSampler;

/* Forgets the last layer, whose memory may have changed. */
static inline void mgfx_sampler_reset(MgfxSampler *sampler,
                                      const MgfxKernels *kernels,
                                      const MgfxRowKernels *row_kernels,
                                      MgfxCurves *curves)
{
    sampler->row_kernels = row_kernels;
    sampler->pipeline.kernels = kernels;
    sampler->pipeline.curves = curves;
    sampler->source.layer = NULL;
}

/* Selects count pixels of each row, from the given one. A repeat is free. */
void mgfx_sampler_init(MgfxSampler *sampler, const MgfxMemory *memory,
                       const MgfxLayer *layer, uint32_t pixel, size_t count);

void mgfx_sampler_row(MgfxSampler *sampler, uint32_t row, uint32_t *pixels);

#endif
