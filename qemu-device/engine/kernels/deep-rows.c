/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The row kernels for deep pixels. Each pixel is one vector on any CPU.
 */
#include "kernels.h"

static void over(uint32_t *row, const void *source, uint32_t alpha,
                 size_t count)
{
    const MgfxRgba *above = source;
    MgfxRgba *below = (MgfxRgba *)row;
    float fade = alpha / 65535.0f;

    for (size_t i = 0; i < count; i++) {
        MgfxRgba pixel = above[i] * fade;

        below[i] = pixel + below[i] * (1 - pixel[3]);
    }
}

static inline MgfxRgba mix_pixels(MgfxRgba a, MgfxRgba b, uint32_t weight)
{
    return a + (b - a) * (weight / 256.0f);
}

static void mix(uint32_t *row, const uint32_t *first, const uint32_t *second,
                uint32_t weight, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        ((MgfxRgba *)row)[i] = mix_pixels(((const MgfxRgba *)first)[i],
                                          ((const MgfxRgba *)second)[i],
                                          weight);
    }
}

static void resample(uint32_t *row, const uint32_t *texels, const int32_t *taps,
                     const uint8_t *weights, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const MgfxRgba *at = (const MgfxRgba *)texels + taps[i];

        /* A texel with no share has not been unpacked, and may be a NaN. */
        ((MgfxRgba *)row)[i] = weights && weights[i]
                               ? mix_pixels(at[0], at[1], weights[i]) : at[0];
    }
}

static void transpose(MgfxRows to, MgfxRows from, int width, int height)
{
    for (int y = 0; y < height; y++) {
        for (int x = 0; x < width; x++) {
            ((MgfxRgba *)mgfx_rows_at(to, 0, y).first)[x] =
                ((MgfxRgba *)mgfx_rows_at(from, 0, x).first)[y];
        }
    }
}

const MgfxRowKernels mgfx_deep_row_kernels = {
    over, mix, resample, resample, transpose, .shift = MGFX_DEEP_SHIFT,
};
