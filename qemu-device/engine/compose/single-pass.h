/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Blends direct layers in a single pass. A layer is direct if VRAM holds its
 * pixels as they are shown, with no unpacking or scaling, as on a desktop.
 */
#ifndef MGFX_ENGINE_SINGLE_PASS_H
#define MGFX_ENGINE_SINGLE_PASS_H

#include "../kernels/kernels.h"
#include "../scene/scene.h"

#define MGFX_MAX_DIRECT 16

/* A rectangle of premultiplied pixels, and where it lies on the screen */
typedef struct MgfxDirectLayer {
    MgfxRows rows;
    MgfxRect rect;
    bool opaque;
} MgfxDirectLayer;

/* The lowest comes first. */
typedef struct MgfxDirectLayers {
    unsigned count;
    MgfxDirectLayer layers[MGFX_MAX_DIRECT];
} MgfxDirectLayers;

/*
 * Draws a rectangle that holds all layers, on black, writing each pixel once.
 */
void mgfx_draw_direct(const MgfxKernels *kernels,
                      const MgfxDirectLayers *direct, MgfxRect rect,
                      MgfxRows to);

#endif
