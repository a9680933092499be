/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The colour pipeline, in 16 bits a channel.
 */
#include "color.h"

static inline uint32_t apply_gamma(const MgfxColor *color, int channel,
                                   uint32_t value)
{
    const uint16_t *entry = &color->gamma[value / 257 * 3 + channel];
    uint32_t share = value % 257;

    if (!color->has_gamma) {
        return value;
    }
    return share ? (entry[0] * (257 - share) + entry[3] * share + 128) / 257
                 : entry[0];
}

bool mgfx_color_init(MgfxColorPipe *pipe, const MgfxColor *color)
{
    if (!color->has_degamma && !color->has_matrix && !color->has_gamma) {
        return false;
    }
    pipe->color = color;
    for (int c = 0; c < 3; c++) {
        for (int i = 0; i < 256; i++) {
            uint32_t value = color->has_degamma ? color->degamma[3 * i + c]
                                                : i * 257;

            pipe->curve[c][i] = color->has_matrix
                                ? value : apply_gamma(color, c, value);
        }
    }
    return true;
}

static inline uint32_t through_matrix(const MgfxColor *color, int channel,
                                      int64_t r, int64_t g, int64_t b)
{
    const int32_t *m = &color->matrix[3 * channel];
    int64_t sum = (m[0] * r + m[1] * g + m[2] * b + 0x8000) >> 16;

    return apply_gamma(color, channel, mgfx_clamp(sum, 0, 0xffff));
}

static inline uint32_t convert(const MgfxColorPipe *pipe, uint32_t pixel)
{
    uint32_t r = pipe->curve[0][pixel >> 16 & 0xff];
    uint32_t g = pipe->curve[1][pixel >> 8 & 0xff];
    uint32_t b = pipe->curve[2][pixel & 0xff];

    if (!pipe->color->has_matrix) {
        return MGFX_OPAQUE | r >> 8 << 16 | (g & 0xff00) | b >> 8;
    }
    return MGFX_OPAQUE | through_matrix(pipe->color, 0, r, g, b) >> 8 << 16 |
           (through_matrix(pipe->color, 1, r, g, b) & 0xff00) |
           through_matrix(pipe->color, 2, r, g, b) >> 8;
}

void mgfx_color_apply(const MgfxColorPipe *pipe, uint32_t *row, size_t count)
{
    /* Screens are mostly runs of one colour. No opaque pixel equals 0. */
    uint32_t last = 0, result = 0;

    for (size_t i = 0; i < count; i++) {
        if (row[i] != last) {
            last = row[i];
            result = convert(pipe, last);
        }
        row[i] = result;
    }
}
