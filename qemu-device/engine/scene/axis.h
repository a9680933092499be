/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Which texels of a layer a pixel shows, along one of the source's axes.
 */
#ifndef MGFX_ENGINE_AXIS_H
#define MGFX_ENGINE_AXIS_H

#include "scene.h"

/* A 16.16 source interval, stretched over a number of pixels */
typedef struct MgfxAxis {
    uint32_t start, size, pixels;
    unsigned filter;
    bool flip;
} MgfxAxis;

/* A texel, and the next one's share in 256ths */
typedef struct MgfxTap {
    uint32_t texel, weight;
} MgfxTap;

static inline bool mgfx_axis_is_unscaled(const MgfxAxis *axis)
{
    return !(axis->start & 0xffff) &&
           axis->size == (uint64_t)axis->pixels << 16;
}

static inline MgfxAxis mgfx_column_axis(const MgfxLayer *layer)
{
    return (MgfxAxis) {
        layer->src_x, layer->src_w,
        layer->flags & MGFX_LAYER_TRANSPOSE ? layer->dst_h : layer->dst_w,
        MGFX_GET(MGFX_LAYER_FILTER, layer->flags),
        layer->flags & MGFX_LAYER_FLIP_X,
    };
}

static inline MgfxAxis mgfx_row_axis(const MgfxLayer *layer)
{
    return (MgfxAxis) {
        layer->src_y, layer->src_h,
        layer->flags & MGFX_LAYER_TRANSPOSE ? layer->dst_w : layer->dst_h,
        MGFX_GET(MGFX_LAYER_FILTER, layer->flags),
        layer->flags & MGFX_LAYER_FLIP_Y,
    };
}

/* A pixel samples at start + this / (2 * pixels). */
static inline uint64_t mgfx_axis_numerator(const MgfxAxis *axis, uint32_t pixel)
{
    uint64_t index = axis->flip ? axis->pixels - 1 - pixel : pixel;

    return (2 * index + (axis->filter != MGFX_FILTER_CORNER)) * axis->size;
}

static inline MgfxTap mgfx_axis_tap_at(const MgfxAxis *axis, int64_t at)
{
    if (axis->filter != MGFX_FILTER_BILINEAR) {
        return (MgfxTap) { at >> 16, 0 };
    }
    at = mgfx_clamp(at - 0x8000, mgfx_first_texel(axis->start) << 16,
                    mgfx_last_texel(axis->start, axis->size) << 16);
    return (MgfxTap) { at >> 16, at >> 8 & 0xff };
}

static inline MgfxTap mgfx_axis_tap(const MgfxAxis *axis, uint32_t pixel)
{
    return mgfx_axis_tap_at(axis, axis->start +
                            mgfx_axis_numerator(axis, pixel) /
                            (2ULL * axis->pixels));
}

#endif
