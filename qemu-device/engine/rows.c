/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Arithmetic on rows of pixels, as Documentation/pixels.rst defines it.
 *
 * A pixel is handled as two pairs of channels, each channel in 16 bits.
 */
#include "rows.h"

#define PAIR 0x00ff00ffu
#define HALF 0x00800080u

/* Both channels times factor / 255, rounded to nearest */
static inline uint32_t scale_pair(uint32_t pair, uint32_t factor)
{
    uint32_t product = (pair & PAIR) * factor + HALF;

    return (product + (product >> 8 & PAIR)) >> 8 & PAIR;
}

static inline uint32_t scale(uint32_t pixel, uint32_t factor)
{
    return scale_pair(pixel, factor) | scale_pair(pixel >> 8, factor) << 8;
}

/* A guest may call a colour premultiplied that exceeds its alpha. */
static inline uint32_t add_pair(uint32_t a, uint32_t b)
{
    uint32_t sum = (a & PAIR) + b;

    return (sum | (0x01000100 - (sum >> 8 & PAIR))) & PAIR;
}

static inline uint32_t over(uint32_t source, uint32_t below)
{
    uint32_t rest = ~source >> 24;

    return add_pair(source, scale_pair(below, rest)) |
           add_pair(source >> 8, scale_pair(below >> 8, rest)) << 8;
}

static inline uint32_t mix_pair(uint32_t a, uint32_t b, uint32_t weight)
{
    return ((a & PAIR) * (256 - weight) + (b & PAIR) * weight + HALF) & ~PAIR;
}

static inline uint32_t mix(uint32_t a, uint32_t b, uint32_t weight)
{
    return mix_pair(a, b, weight) >> 8 | mix_pair(a >> 8, b >> 8, weight);
}

MGFX_VECTOR
void mgfx_row_fill(uint32_t *row, uint32_t pixel, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        row[i] = pixel;
    }
}

MGFX_VECTOR
void mgfx_row_premultiply(uint32_t *row, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        row[i] = scale(row[i] | MGFX_OPAQUE, row[i] >> 24);
    }
}

MGFX_VECTOR
void mgfx_row_over(uint32_t *restrict row, const uint32_t *restrict source,
                   uint32_t alpha, size_t count)
{
    if (alpha == 255) {
        for (size_t i = 0; i < count; i++) {
            row[i] = over(source[i], row[i]);
        }
        return;
    }
    for (size_t i = 0; i < count; i++) {
        row[i] = over(scale(source[i], alpha), row[i]);
    }
}

MGFX_VECTOR
void mgfx_row_mix(uint32_t *restrict row, const uint32_t *first,
                  const uint32_t *second, uint32_t weight, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        row[i] = mix(first[i], second[i], weight);
    }
}

MGFX_VECTOR
void mgfx_row_pick(uint32_t *restrict row, const uint32_t *restrict texels,
                   const int32_t *restrict taps, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        row[i] = texels[taps[i]];
    }
}

MGFX_VECTOR
void mgfx_row_filter(uint32_t *restrict row, const uint32_t *restrict texels,
                     const int32_t *restrict taps,
                     const uint8_t *restrict weights, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        row[i] = mix(texels[taps[i]], texels[taps[i] + 1], weights[i]);
    }
}
