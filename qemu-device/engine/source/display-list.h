/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * RRPGE's line renderer.
 */
#ifndef MGFX_ENGINE_DISPLAY_LIST_H
#define MGFX_ENGINE_DISPLAY_LIST_H

#include "../scene/scene.h"

/*
 * Sets line[first] to line[end - 1] to the palette indices of those pixels of
 * line y. A line has 640 pixels at depth 4, and 320 at depth 8.
 */
void mgfx_list_render(const MgfxDisplayList *list, const MgfxMemory *memory,
                      uint64_t window, unsigned y, unsigned first, unsigned end,
                      uint8_t *line);

#endif
