/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The colour pipeline, in 16 bits a channel.
 */
#include "color.h"

#define CHUNK 512

static inline uint32_t apply_gamma(const MgfxColorPipe *pipe, int channel,
                                   uint32_t value)
{
    uint32_t ends = pipe->gamma[channel][value / 257], share = value % 257;

    return ((ends & 0xffff) * (257 - share) + (ends >> 16) * share + 128) / 257;
}

static uint32_t entry(const uint16_t *table, bool present, int channel, int i)
{
    return present ? table[3 * i + channel] : i * 257;
}

bool mgfx_color_init(MgfxColorPipe *pipe, const MgfxColor *color)
{
    if (!color->has_degamma && !color->has_matrix && !color->has_gamma) {
        return false;
    }
    pipe->color = color;
    for (int c = 0; c < 3; c++) {
        for (int i = 0; i < 256; i++) {
            pipe->gamma[c][i] = entry(color->gamma, color->has_gamma, c, i) |
                entry(color->gamma, color->has_gamma, c,
                      mgfx_min(i + 1, 255)) << 16;
        }
        for (int i = 0; i < 256; i++) {
            uint32_t value = entry(color->degamma, color->has_degamma, c, i);

            pipe->curve[c][i] = color->has_matrix ? value :
                apply_gamma(pipe, c, value) >> 8 << (16 - 8 * c);
        }
    }
    return true;
}

MGFX_VECTOR
static void apply_curves(const MgfxColorPipe *restrict pipe,
                         uint32_t *restrict row, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        row[i] = pipe->curve[0][row[i] >> 16 & 0xff] |
                 pipe->curve[1][row[i] >> 8 & 0xff] |
                 pipe->curve[2][row[i] & 0xff];
    }
}

/* A stage at a time, so that each loop vectorises */
MGFX_VECTOR
static void apply_all(const MgfxColorPipe *restrict pipe,
                      uint32_t *restrict row, size_t count)
{
    int32_t linear[3][CHUNK] MGFX_UNINITIALIZED;
    int32_t mixed[CHUNK] MGFX_UNINITIALIZED;

    for (int c = 0; c < 3; c++) {
        for (size_t i = 0; i < count; i++) {
            linear[c][i] = pipe->curve[c][row[i] >> (16 - 8 * c) & 0xff];
        }
    }
    for (int c = 0; c < 3; c++) {
        const int32_t *m = &pipe->color->matrix[3 * c];

        for (size_t i = 0; i < count; i++) {
            int64_t sum = (int64_t)m[0] * linear[0][i] + 0x8000 +
                          (int64_t)m[1] * linear[1][i] +
                          (int64_t)m[2] * linear[2][i];

            mixed[i] = (uint64_t)mgfx_clamp(sum, 0, UINT32_MAX) >> 16;
        }
        for (size_t i = 0; i < count; i++) {
            row[i] = row[i] << 8 | apply_gamma(pipe, c, mixed[i]) >> 8;
        }
    }
}

void mgfx_color_apply(const MgfxColorPipe *pipe, uint32_t *row, size_t count)
{
    if (!pipe->color->has_matrix) {
        apply_curves(pipe, row, count);
        return;
    }
    for (size_t done = 0; done < count; done += CHUNK) {
        apply_all(pipe, row + done, mgfx_min(count - done, CHUNK));
    }
}
