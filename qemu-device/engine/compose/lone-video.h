/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A short way for a part of a deep scene that shows nothing but video.
 */
#ifndef MGFX_ENGINE_LONE_VIDEO_H
#define MGFX_ENGINE_LONE_VIDEO_H

#include "../source/sampler.h"

/*
 * Draws an opaque layer straight into the 8-bit picture, with the bits that
 * deep pixels would have given. The rows start at the rectangle's corner.
 * Returns false if the layer or the screen needs more than YCbCr's conversion.
 */
bool mgfx_lone_video_draw(const MgfxKernels *kernels, const MgfxMemory *memory,
                          const MgfxLayer *layer, const MgfxColor *color,
                          MgfxRect rect, MgfxRows to);

#endif
