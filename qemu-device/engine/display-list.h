/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * RRPGE's line renderer.
 */
#ifndef MGFX_ENGINE_DISPLAY_LIST_H
#define MGFX_ENGINE_DISPLAY_LIST_H

#include "mgfx/display_list.h"
#include "memory.h"

typedef struct MgfxDisplayList {
    uint32_t depth;
    uint16_t registers[MGFX_LIST_REGISTERS];
} MgfxDisplayList;

static inline bool mgfx_list_depth_is_valid(uint32_t depth)
{
    return depth == 4 || depth == 8;
}

/*
 * Sets line[first] to line[end - 1] to the palette indices of those pixels of
 * line y. A line has 640 pixels at depth 4, and 320 at depth 8.
 */
void mgfx_list_render(const MgfxDisplayList *list, const MgfxMemory *memory,
                      uint64_t window, unsigned y, unsigned first, unsigned end,
                      uint8_t *line);

#endif
