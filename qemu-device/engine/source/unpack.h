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

/*
 * Makes each 8-bit pixel the even mix of two texels of row y and two of the
 * next. Returns false if the format, or the place, has no quick way to that.
 */
bool mgfx_unpack_halved(const MgfxSource *source, uint32_t x, uint32_t y,
                        size_t count, uint32_t *pixels);

#endif
