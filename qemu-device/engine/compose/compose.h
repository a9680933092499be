/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The compositor: from scenes to a picture.
 */
#ifndef MGFX_ENGINE_COMPOSE_H
#define MGFX_ENGINE_COMPOSE_H

#include "../color/color.h"
#include "../scene/damage.h"
#include "../source/sampler.h"

/* Rows of 0xXXRRGGBB pixels in host order, without padding. XX is anything. */
typedef struct MgfxPicture {
    uint32_t *pixels;
    int width, height;
    /* The row of the screen at which the pixels begin */
    int top;
    /* Inside the compositor, a pixel may have 1 << shift words. */
    unsigned shift;
} MgfxPicture;

#define MGFX_TILE_WORDS (MGFX_STRIP_ROWS * MGFX_STRIP_ROWS << MGFX_DEEP_SHIFT)

/* Initialise it to zeros. Only deep scenes touch most of its memory. */
typedef struct MgfxCompositor {
    /* The caller chooses these two. */
    const MgfxKernels *kernels;
    /*
     * Another thread reads the picture. Layers are then blended in a buffer and
     * copied, so that the reader never sees only some of them.
     */
    bool has_readers;

    MgfxCurves curves;
    /* The row kernels for the depth of the current scene */
    const MgfxRowKernels *active;
    /* A layer that has only black under it, in the current strip */
    const MgfxLayer *on_black;
    MgfxSampler sampler;
    MgfxColorPipe color;
    MgfxPipeline deep_color;
    uint32_t row[MGFX_MAX_SIZE << MGFX_DEEP_SHIFT];
    uint32_t tile[MGFX_TILE_WORDS], turned[MGFX_TILE_WORDS];
    uint32_t strip[MGFX_STRIP_ROWS * MGFX_MAX_SIZE];
    uint32_t deep_strip[MGFX_STRIP_ROWS * MGFX_MAX_SIZE << MGFX_DEEP_SHIFT];
} MgfxCompositor;

static inline MgfxRect mgfx_picture_rect(const MgfxPicture *picture)
{
    return (MgfxRect) { 0, 0, picture->width, picture->height };
}

/*
 * Redraws the damaged part: black, the layers of each scene in turn, then the
 * first scene's colour pipeline.
 */
void mgfx_compose(MgfxCompositor *compositor, const MgfxMemory *memory,
                  const MgfxScene *scenes, size_t scene_count,
                  const MgfxDamage *damage, const MgfxPicture *picture);

/*
 * For scenes that are not plain, the picture is only an 8-bit preview. This
 * returns the deep pixels of a row of the strip that was composed last.
 */
const MgfxRgba *mgfx_composed_row(MgfxCompositor *compositor, int width, int y);

/* Whether composing would only copy some rows of VRAM, and if so which */
bool mgfx_compose_is_copy(const MgfxMemory *memory, const MgfxScene *scenes,
                          size_t scene_count, MgfxRect screen, MgfxRows *rows);

/* Draws the layers of a plain scene over what a part of the picture holds. */
void mgfx_compose_over(MgfxCompositor *compositor, const MgfxMemory *memory,
                       const MgfxScene *scene, MgfxRect clip,
                       const MgfxPicture *picture);

#endif
