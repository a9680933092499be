/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * From a layer's bytes to premultiplied 0xAARRGGBB texels.
 */
#ifndef MGFX_ENGINE_UNPACK_H
#define MGFX_ENGINE_UNPACK_H

#include "kernels.h"
#include "scene.h"

typedef struct MgfxSource {
    const MgfxKernels *kernels;
    const MgfxMemory *memory;
    const MgfxLayer *layer;
    const MgfxFormat *format;
    bool has_alpha;
    MgfxYcbcrMatrix matrix;
} MgfxSource;

void mgfx_source_init(MgfxSource *source, const MgfxKernels *kernels,
                      const MgfxMemory *memory, const MgfxLayer *layer);

/* The texels must lie within the layer's source rectangle. */
void mgfx_unpack(const MgfxSource *source, uint32_t x, uint32_t y,
                 size_t count, uint32_t *texels);

#endif
