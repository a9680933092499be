/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Scaling and reflection of one layer: across first, then down.
 */
#include "sampler.h"
#include "rows.h"

static MgfxAxis column_axis(const MgfxLayer *layer)
{
    return (MgfxAxis) {
        layer->src_x, layer->src_w,
        layer->flags & MGFX_LAYER_TRANSPOSE ? layer->dst_h : layer->dst_w,
        MGFX_GET(MGFX_LAYER_FILTER, layer->flags),
        layer->flags & MGFX_LAYER_FLIP_X,
    };
}

MgfxAxis mgfx_row_axis(const MgfxLayer *layer)
{
    return (MgfxAxis) {
        layer->src_y, layer->src_h,
        layer->flags & MGFX_LAYER_TRANSPOSE ? layer->dst_w : layer->dst_h,
        MGFX_GET(MGFX_LAYER_FILTER, layer->flags),
        layer->flags & MGFX_LAYER_FLIP_Y,
    };
}

MgfxTap mgfx_axis_tap(const MgfxAxis *axis, uint32_t pixel)
{
    uint64_t index = axis->flip ? axis->pixels - 1 - pixel : pixel;
    uint64_t halves = 2 * index + (axis->filter != MGFX_FILTER_CORNER);
    int64_t at = axis->start + halves * axis->size / (2ULL * axis->pixels);

    if (axis->filter != MGFX_FILTER_BILINEAR) {
        return (MgfxTap) { at >> 16, 0 };
    }
    at = mgfx_clamp(at - 0x8000, mgfx_first_texel(axis->start) << 16,
                    mgfx_last_texel(axis->start, axis->size) << 16);
    return (MgfxTap) { at >> 16, at >> 8 & 0xff };
}

void mgfx_sampler_init(MgfxSampler *s, const MgfxMemory *memory,
                       const MgfxLayer *layer, uint32_t pixel, size_t count)
{
    MgfxAxis axis = column_axis(layer);
    MgfxTap low = mgfx_axis_tap(&axis, axis.flip ? pixel + count - 1 : pixel);
    MgfxTap high = mgfx_axis_tap(&axis, axis.flip ? pixel : pixel + count - 1);

    mgfx_source_init(&s->source, memory, layer);
    s->rows = mgfx_row_axis(layer);
    s->count = count;
    s->first = low.texel;
    s->span = high.texel + !!high.weight - low.texel + 1;
    s->cached[0] = s->cached[1] = -1;
    s->unscaled = !axis.flip && !(axis.start & 0xffff) &&
                  axis.size == (uint64_t)axis.pixels << 16;
    s->sparse = s->span > count * MGFX_COST_MAX_TEXELS;
    s->filtered = false;
    for (size_t i = 0; i < count && !s->unscaled; i++) {
        MgfxTap tap = mgfx_axis_tap(&axis, pixel + i);

        s->taps[i] = tap.texel - s->first;
        s->weights[i] = tap.weight;
        s->filtered |= tap.weight != 0;
    }
}

static void scale_across(MgfxSampler *s, uint32_t y, uint32_t *pixels)
{
    if (s->unscaled) {
        mgfx_unpack(&s->source, s->first, y, s->count, pixels);
        return;
    }
    if (s->sparse) {
        /* Shrunk so far that most texels are not needed */
        for (size_t i = 0; i < s->count; i++) {
            mgfx_unpack(&s->source, s->first + s->taps[i], y,
                        s->weights[i] ? 2 : 1, &s->texels[s->taps[i]]);
        }
    } else {
        mgfx_unpack(&s->source, s->first, y, s->span, s->texels);
    }
    if (s->filtered) {
        mgfx_row_filter(pixels, s->texels, s->taps, s->weights, s->count);
    } else {
        mgfx_row_pick(pixels, s->texels, s->taps, s->count);
    }
}

static const uint32_t *cached_row(MgfxSampler *s, uint32_t y)
{
    if (s->cached[y & 1] != y) {
        s->cached[y & 1] = y;
        scale_across(s, y, s->cache[y & 1]);
    }
    return s->cache[y & 1];
}

void mgfx_sampler_row(MgfxSampler *s, uint32_t row, uint32_t *pixels)
{
    MgfxTap tap = mgfx_axis_tap(&s->rows, row);

    if (tap.weight) {
        mgfx_row_mix(pixels, cached_row(s, tap.texel),
                     cached_row(s, tap.texel + 1), tap.weight, s->count);
    } else if (s->rows.size >> 16 < s->rows.pixels) {
        /* Stretched: the next row may want the same texels. */
        memcpy(pixels, cached_row(s, tap.texel), s->count * sizeof(*pixels));
    } else {
        scale_across(s, tap.texel, pixels);
    }
}
