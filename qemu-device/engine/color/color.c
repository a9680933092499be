/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The colour pipeline, in 16 bits a channel.
 */
#include "color.h"

#define CHUNK 256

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

/* A stage at a time, so that the last two vectorise well */
static void find_levels(const MgfxColorPipe *pipe, const uint32_t *row,
                        size_t count, int32_t *levels)
{
    double sums[4 * CHUNK] MGFX_UNINITIALIZED;

#ifdef MGFX_X86
    if (__builtin_cpu_supports("avx2")) {
        mgfx_avx2_color_levels(pipe, row, count, levels);
        return;
    }
#endif
    for (size_t i = 0; i < count; i++) {
        MgfxSums sum = pipe->terms[0][row[i] >> 16 & 0xff] +
                       pipe->terms[1][row[i] >> 8 & 0xff] +
                       pipe->terms[2][row[i] & 0xff];

        memcpy(&sums[4 * i], &sum, sizeof(sum));
    }
    for (size_t i = 0; i < 4 * count; i++) {
        double sum = sums[i] > 0 ? sums[i] : 0;

        sums[i] = sum < UINT16_MAX ? sum : UINT16_MAX;
    }
    for (size_t i = 0; i < 4 * count; i++) {
        levels[i] = sums[i];
    }
}

static void apply_all(const MgfxColorPipe *restrict pipe,
                      uint32_t *restrict row, size_t count)
{
    int32_t levels[4 * CHUNK] MGFX_UNINITIALIZED;

    find_levels(pipe, row, count, levels);
    for (size_t i = 0; i < count; i++) {
        row[i] = pipe->gamma[0][levels[4 * i]] << 16 |
                 pipe->gamma[1][levels[4 * i + 1]] << 8 |
                 pipe->gamma[2][levels[4 * i + 2]];
    }
}

void mgfx_color_apply(const MgfxColorPipe *pipe, uint32_t *row, size_t count)
{
    if (!pipe->color.has_matrix) {
        apply_curves(pipe, row, count);
        return;
    }
    for (size_t done = 0; done < count; done += CHUNK) {
        apply_all(pipe, row + done, mgfx_min(count - done, CHUNK));
    }
}
