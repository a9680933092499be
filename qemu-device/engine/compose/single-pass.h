/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Composes layers whose pixels need no unpacking or scaling, as on a desktop.
 */
#ifndef MGFX_ENGINE_SINGLE_PASS_H
#define MGFX_ENGINE_SINGLE_PASS_H

#include "../kernels/kernels.h"
#include "../scene/scene.h"

#define MGFX_MAX_SHEETS 16

/* A rectangle of premultiplied pixels, and where it lies on the screen */
typedef struct MgfxSheet {
    MgfxRows rows;
    MgfxRect rect;
    bool opaque;
} MgfxSheet;

/* The lowest comes first. */
typedef struct MgfxSheets {
    unsigned count;
    MgfxSheet sheets[MGFX_MAX_SHEETS];
} MgfxSheets;

/* Draws a rectangle that holds them all, on black, writing each pixel once. */
void mgfx_sheets_draw(const MgfxKernels *kernels, const MgfxSheets *sheets,
                      MgfxRect rect, MgfxRows to);

#endif
