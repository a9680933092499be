/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Shows a deep or HDR signal on an sRGB display.
 */
#ifndef MGFX_ENGINE_PREVIEW_H
#define MGFX_ENGINE_PREVIEW_H

#include "../scene/scene.h"
#include "curves.h"

/* Makes 0xffRRGGBB pixels. A PQ or HLG signal is tone-mapped. */
void mgfx_signal_preview(const MgfxKernels *kernels, const MgfxSignal *signal,
                         MgfxCurves *curves, const MgfxRgba *row, size_t count,
                         uint32_t *pixels);

#endif
