/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Layers whose buffers are tiled.
 */
#ifndef MGFX_ENGINE_TILES_H
#define MGFX_ENGINE_TILES_H

#include "scene.h"

/* Checks a layer that has a modifier. The functions below need a valid one. */
bool mgfx_tiles_are_valid(const MgfxLayer *layer, const MgfxFormat *format);

/* The bytes of one plane that hold its rows first to last */
MgfxRange mgfx_tiles_range(const MgfxLayer *layer, const MgfxFormat *format,
                           unsigned plane, uint32_t first, uint32_t last);

/* Gathers bytes of row y, from byte x on. */
void mgfx_tiles_read(const MgfxMemory *memory, const MgfxLayer *layer,
                     const MgfxFormat *format, unsigned plane, uint32_t x,
                     uint32_t y, size_t size, uint8_t *buffer);

#endif
