/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Scaling and reflection of one layer: across first, then down.
 */
#include "sampler.h"

/* mgfx_axis_tap() for a whole row, with a running remainder and no division */
static void find_taps(MgfxSampler *s, MgfxAxis axis, uint32_t lowest)
{
    uint64_t divisor = 2ULL * axis.pixels, step = 2ULL * axis.size;
    uint64_t at = axis.start + mgfx_axis_numerator(&axis, lowest) / divisor;
    uint64_t remainder = mgfx_axis_numerator(&axis, lowest) % divisor;
    uint32_t first = s->first, weights = 0;

    for (size_t i = 0, count = s->count; i < count; i++) {
        size_t pixel = axis.flip ? count - 1 - i : i;
        MgfxTap tap = mgfx_axis_tap_at(&axis, at);
        bool carry;

        s->taps[pixel] = tap.texel - first;
        s->weights[pixel] = tap.weight;
        weights |= tap.weight;
        remainder += step % divisor;
        carry = remainder >= divisor;
        remainder -= carry ? divisor : 0;
        at += step / divisor + carry;
    }
    s->filtered = weights;
}

void mgfx_sampler_init(MgfxSampler *s, const MgfxMemory *memory,
                       const MgfxLayer *layer, uint32_t pixel, size_t count)
{
    MgfxAxis axis = mgfx_column_axis(layer);
    uint32_t lowest = axis.flip ? pixel + count - 1 : pixel;
    MgfxTap high;

    if (s->source.layer == layer && s->pixel == pixel && s->count == count) {
        return;
    }
    high = mgfx_axis_tap(&axis, axis.flip ? pixel : pixel + count - 1);
    if (s->source.layer != layer) {
        mgfx_pipeline_of_layer(&s->pipeline, memory, layer);
        mgfx_source_init(&s->source, memory, layer, &s->pipeline);
    }
    s->rows = mgfx_row_axis(layer);
    s->pixel = pixel;
    s->count = count;
    s->first = mgfx_axis_tap(&axis, lowest).texel;
    s->span = high.texel + !!high.weight - s->first + 1;
    s->cached[0] = s->cached[1] = -1;
    s->unscaled = !axis.flip && mgfx_axis_is_unscaled(&axis);
    s->enlarged = axis.size <= (uint64_t)axis.pixels << 16;
    s->sparse = s->span > count * MGFX_COST_MAX_TEXELS;
    s->halved = !axis.flip && !s->row_kernels->shift &&
                axis.filter == MGFX_FILTER_BILINEAR && !(axis.start & 0xffff) &&
                axis.size == (uint64_t)axis.pixels << 17;
    if (!s->unscaled && !s->halved) {
        find_taps(s, axis, lowest);
    }
}

static void unpack(const MgfxSampler *s, uint32_t x, uint32_t y, size_t count,
                   uint32_t *texels)
{
    unsigned shift = s->row_kernels->shift;

    for (size_t done = 0; done < count; done += MGFX_CHUNK) {
        (shift ? mgfx_unpack_deep_chunk : mgfx_unpack_chunk)(
            &s->source, x + done, y, mgfx_min(count - done, MGFX_CHUNK),
            texels + (done << shift));
    }
}

static void scale_across(MgfxSampler *s, uint32_t y, uint32_t *pixels)
{
    if (s->unscaled) {
        unpack(s, s->first, y, s->count, pixels);
        return;
    }
    if (s->halved) {
        /* In parts that stay in the first-level cache */
        for (size_t at = 0; at < s->count; at += MGFX_CHUNK / 4) {
            size_t part = mgfx_min(s->count - at, MGFX_CHUNK / 4);

            unpack(s, s->first + 2 * at, y, 2 * part, s->texels);
            s->source.kernels->halve(pixels + at, s->texels, part);
        }
        return;
    }
    if (s->sparse) {
        /* Shrunk so far that most texels are not needed */
        for (size_t i = 0; i < s->count; i++) {
            unpack(s, s->first + s->taps[i], y, s->weights[i] ? 2 : 1,
                   &s->texels[s->taps[i] << s->row_kernels->shift]);
        }
    } else {
        unpack(s, s->first, y, s->span, s->texels);
    }
    (s->enlarged ? s->row_kernels->enlarge : s->row_kernels->resample)(
        pixels, s->texels, s->taps, s->filtered ? s->weights : NULL, s->count);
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

    if (s->halved && tap.weight == 128 &&
        mgfx_unpack_halved(&s->source, s->first, tap.texel, s->count, pixels)) {
        return;
    }
    if (tap.weight) {
        s->row_kernels->mix(pixels, cached_row(s, tap.texel),
                            cached_row(s, tap.texel + 1), tap.weight, s->count);
    } else if (s->rows.size >> 16 < s->rows.pixels) {
        /* Stretched: the next row may want the same texels. */
        memcpy(pixels, cached_row(s, tap.texel),
               s->count * sizeof(*pixels) << s->row_kernels->shift);
    } else {
        scale_across(s, tap.texel, pixels);
    }
}
