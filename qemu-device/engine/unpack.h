/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * From a layer's bytes to premultiplied texels: 0xAARRGGBB, or deep ones.
 */
#ifndef MGFX_ENGINE_UNPACK_H
#define MGFX_ENGINE_UNPACK_H

#include "source.h"

/* These take at most a chunk. */
void mgfx_unpack_chunk(const MgfxSource *source, uint32_t x, uint32_t y,
                       size_t count, uint32_t *texels);
void mgfx_unpack_deep_chunk(const MgfxSource *source, uint32_t x, uint32_t y,
                            size_t count, uint32_t *words);

#endif
