/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Arithmetic on rows of 0xAARRGGBB pixels.
 */
#ifndef MGFX_ENGINE_ROWS_H
#define MGFX_ENGINE_ROWS_H

#include "util.h"

void mgfx_row_fill(uint32_t *row, uint32_t pixel, size_t count);

/* Multiplies each pixel's colour by its own alpha. */
void mgfx_row_premultiply(uint32_t *row, size_t count);

/* Puts premultiplied pixels, faded to an alpha of 0-255, over the row. */
void mgfx_row_over(uint32_t *restrict row, const uint32_t *restrict source,
                   uint32_t alpha, size_t count);

/* Weights are the second operand's share, in 256ths. */
void mgfx_row_mix(uint32_t *restrict row, const uint32_t *first,
                  const uint32_t *second, uint32_t weight, size_t count);

/* Pixel i becomes texel taps[i], or its mix with the next texel. */
void mgfx_row_pick(uint32_t *restrict row, const uint32_t *restrict texels,
                   const int32_t *restrict taps, size_t count);
void mgfx_row_filter(uint32_t *restrict row, const uint32_t *restrict texels,
                     const int32_t *restrict taps,
                     const uint8_t *restrict weights, size_t count);

#endif
