/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The colour pipeline, in 16 bits a channel.
 */
#include "color.h"

static uint32_t entry(const uint16_t *table, bool present, int channel, int i)
{
    return present ? table[3 * i + channel] : i * 257;
}

/* From 16 bits to the screen's 8 */
static uint32_t apply_gamma(const MgfxColor *color, int channel, uint32_t value)
{
    uint32_t i = value / 257, share = value % 257;
    uint32_t low = entry(color->gamma, color->has_gamma, channel, i);
    uint32_t high = entry(color->gamma, color->has_gamma, channel, i + !!share);

    return (low * (257 - share) + high * share + 128) / 257 >> 8;
}

static void fill_gamma(MgfxColorPipe *pipe, const MgfxColor *color)
{
    if (pipe->color.has_matrix && pipe->color.has_gamma == color->has_gamma &&
        !memcmp(pipe->color.gamma, color->gamma, sizeof(color->gamma))) {
        return;
    }
    for (int c = 0; c < 3; c++) {
        for (uint32_t value = 0; value <= UINT16_MAX; value++) {
            pipe->gamma[c][value] = apply_gamma(color, c, value);
        }
    }
}

bool mgfx_color_init(MgfxColorPipe *pipe, const MgfxColor *color)
{
    if (!color->has_degamma && !color->has_matrix && !color->has_gamma) {
        return false;
    }
    if (!memcmp(&pipe->color, color, sizeof(*color))) {
        return true;
    }
    if (color->has_matrix) {
        fill_gamma(pipe, color);
    }
    memcpy(&pipe->color, color, sizeof(*color));
    for (int c = 0; c < 3; c++) {
        const int32_t *m = &color->matrix[c];

        for (int i = 0; i < 256; i++) {
            uint32_t value = entry(color->degamma, color->has_degamma, c, i);

            pipe->curve[c][i] = apply_gamma(color, c, value) << (16 - 8 * c);
            /* Red's term also has the half that rounds the sum. */
            pipe->terms[c][i] = (MgfxSums) { m[0], m[3], m[6] } *
                                (value / 65536.0) + (c ? 0 : 0.5);
        }
    }
    return true;
}

void mgfx_color_apply(const MgfxKernels *kernels, const MgfxColorPipe *pipe,
                      uint32_t *restrict row, size_t count)
{
    int32_t levels[4 * MGFX_BLOCK] MGFX_UNINITIALIZED;

    if (!pipe->color.has_matrix) {
        kernels->look_up(row, pipe->curve, count);
        return;
    }
    for (size_t at = 0; at < count; at += MGFX_BLOCK) {
        size_t part = mgfx_min(count - at, MGFX_BLOCK);

        kernels->matrix_levels(pipe->terms, row + at, part, levels);
        for (size_t i = 0; i < part; i++) {
            row[at + i] = pipe->gamma[0][levels[4 * i]] << 16 |
                          pipe->gamma[1][levels[4 * i + 1]] << 8 |
                          pipe->gamma[2][levels[4 * i + 2]];
        }
    }
}
