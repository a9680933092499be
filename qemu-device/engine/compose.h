/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The compositor: from scenes to a picture.
 */
#ifndef MGFX_ENGINE_COMPOSE_H
#define MGFX_ENGINE_COMPOSE_H

#include "color.h"
#include "damage.h"
#include "sampler.h"

/* Rows of 0xXXRRGGBB pixels in host order, without padding. XX is anything. */
typedef struct MgfxPicture {
    uint32_t *pixels;
    int width, height;
    /* The row of the screen at which the pixels begin */
    int top;
} MgfxPicture;

typedef struct MgfxCompositor {
    /* The caller chooses these two. The rest carries nothing between calls. */
    const MgfxKernels *kernels;
    /*
     * Room for a strip, or NULL. Layers are put together there, so that a
     * thread that reads the picture meanwhile never finds some of them missing.
     */
    uint32_t *staging;

    MgfxSampler sampler;
    MgfxColorPipe color;
    uint32_t row[MGFX_MAX_SIZE];
    uint32_t tile[MGFX_STRIP_ROWS][MGFX_STRIP_ROWS];
    uint32_t turned[MGFX_STRIP_ROWS][MGFX_STRIP_ROWS];
} MgfxCompositor;

static inline MgfxRect mgfx_picture_rect(const MgfxPicture *picture)
{
    return (MgfxRect) { 0, 0, picture->width, picture->height };
}

/*
 * Makes the damaged part anew: black, the layers of each scene in turn, then
 * the first scene's colour pipeline.
 */
void mgfx_compose(MgfxCompositor *compositor, const MgfxMemory *memory,
                  const MgfxScene *scenes, size_t scene_count,
                  const MgfxDamage *damage, const MgfxPicture *picture);

/* Draws a scene's layers over what a part of the picture holds. */
void mgfx_compose_over(MgfxCompositor *compositor, const MgfxMemory *memory,
                       const MgfxScene *scene, MgfxRect clip,
                       const MgfxPicture *picture);

#endif
