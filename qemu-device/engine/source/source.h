/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A layer whose memory is being read.
 */
#ifndef MGFX_ENGINE_SOURCE_H
#define MGFX_ENGINE_SOURCE_H

#include "../color/pipeline.h"
#include "../kernels/kernels.h"

/* Texels unpacked at a time, which bounds the buffers on the stack */
#define MGFX_CHUNK 2048
#define MGFX_CHUNK_SAMPLES (MGFX_CHUNK + 8)

typedef struct MgfxSource {
    const MgfxKernels *kernels;
    const MgfxMemory *memory;
    const MgfxLayer *layer;
    const MgfxFormat *format;
    bool has_alpha;
    MgfxYcbcrMatrix matrix;
    /* For deep texels */
    MgfxDeepYcbcrMatrix deep_matrix;
    const MgfxPipeline *pipeline;
} MgfxSource;

/* The source uses the pipeline's kernels. */
void mgfx_source_init(MgfxSource *source, const MgfxMemory *memory,
                      const MgfxLayer *layer, const MgfxPipeline *pipeline);

/* The functions below read within the layer's source rectangle. */
const uint8_t *mgfx_source_bytes(const MgfxSource *source, unsigned plane,
                                 uint32_t y, uint64_t first_bit, size_t bits,
                                 uint8_t *buffer);
/* Little-endian RGB pixels, in place or else in the buffer */
const uint8_t *mgfx_source_pixels(const MgfxSource *source, uint32_t x,
                                  uint32_t y, size_t count, uint8_t *buffer);
/* Y, Cb, Cr or alpha for at most a chunk of texels, somewhere in the buffer */
const uint16_t *mgfx_source_samples(const MgfxSource *source, unsigned which,
                                    uint32_t x, uint32_t y, size_t count,
                                    uint16_t *buffer);

/* Whether its colours have yet to be multiplied by alpha */
static inline bool mgfx_source_is_straight(const MgfxSource *source)
{
    return source->has_alpha && MGFX_GET(MGFX_LAYER_BLEND, source->layer->flags)
                                == MGFX_BLEND_COVERAGE;
}

#endif
