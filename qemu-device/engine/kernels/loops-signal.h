/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Kernels that make the video signal and its preview, compiled for each set as
 * loops.h is. The set defines apply_curve() first.
 */

/* Up to this share of reference white, the tone mapping changes nothing. */
#define KNEE 0.75f

/* Keeps the top bits of a 16-bit value, and repeats them below. */
static inline int32_t reduce(int32_t level, int depth)
{
    level &= 0xffff << (16 - depth);
    return level | level >> depth | level >> depth >> depth;
}

static inline uint32_t to_limited(uint32_t level, int depth)
{
    /* Half a step of the signal's depth, for rounding */
    uint32_t half = (65535u << 15) >> depth;

    return (16 << 8) + (level * (219 << 8) + half) / 65535;
}

static TARGET void to_samples(const MgfxRgba *row, size_t count, unsigned depth,
                              bool limited, uint16_t *restrict samples)
{
    uint16_t levels[4 * MGFX_BLOCK] MGFX_UNINITIALIZED;

    for (size_t at = 0; at < count; at += MGFX_BLOCK) {
        size_t part = mgfx_min(count - at, MGFX_BLOCK), last = part - 1;
        const float *values = (const float *)(row + at);

        for (size_t i = 0; !limited && i < 4 * part; i++) {
            levels[i] = reduce(mgfx_to_level(values[i]), depth);
        }
        for (size_t i = 0; limited && i < 4 * part; i++) {
            levels[i] = reduce(to_limited(mgfx_to_level(values[i]), depth),
                               depth);
        }
        /* Each pixel's alpha is overwritten by the next pixel. */
#pragma GCC unroll 4
        for (size_t i = 0; i < last; i++) {
            memcpy(&samples[3 * (at + i)], &levels[4 * i], 8);
        }
        memcpy(&samples[3 * (at + last)], &levels[4 * last], 6);
    }
}

/* Light above the knee is squeezed into what is left, keeping its hue. */
static inline float highlight_factor(const float *light)
{
    float peak = light[0] > light[1] ? light[0] : light[1], above;

    /* At the knee the factor is exactly 1, so there is no need to branch. */
    peak = light[2] > peak ? light[2] : peak;
    peak = peak > KNEE ? peak : KNEE;
    above = peak - KNEE;
    return (KNEE + (1 - KNEE) * above / (above + (1 - KNEE))) / peak;
}

static inline TARGET void apply_hlg_gain(const MgfxCurve *curve,
                                         MgfxBlock *block)
{
    float gain[MGFX_BLOCK] MGFX_UNINITIALIZED;

    for (size_t i = 0; i < block->count; i++) {
        gain[i] = block->rgba[0][i] * 0.2627f + block->rgba[1][i] * 0.678f +
                  block->rgba[2][i] * 0.0593f;
    }
    apply_curve(curve, gain, block->count);
    for (int c = 0; c < 3; c++) {
        for (size_t i = 0; i < block->count; i++) {
            block->rgba[c][i] *= gain[i];
        }
    }
}

static TARGET void tone_map(MgfxBlock *restrict block, const MgfxToneMap *map,
                            uint32_t *restrict pixels)
{
    float scale = map->scale, m[3][4];
    unsigned depth = map->depth;
    size_t count = block->count;

    memcpy(m, map->gamut, sizeof(m));
    for (int c = 0; c < 3; c++) {
        float *values = block->rgba[c];

        for (size_t i = 0; i < count; i++) {
            values[i] = reduce(mgfx_to_level(values[i]), depth) / 65535.0f;
        }
        apply_curve(map->decode, values, count);
    }
    if (map->hlg_gain) {
        apply_hlg_gain(map->hlg_gain, block);
    }
    for (size_t i = 0; i < count; i++) {
        float r = block->rgba[0][i] * scale, g = block->rgba[1][i] * scale;
        float b = block->rgba[2][i] * scale, light[3], factor;

        for (int c = 0; c < 3; c++) {
            light[c] = m[0][c] * r + m[1][c] * g + m[2][c] * b;
        }
        factor = highlight_factor(light);
        for (int c = 0; c < 3; c++) {
            block->rgba[c][i] = light[c] * factor;
        }
    }
    for (int c = 0; c < 3; c++) {
        apply_curve(map->encode, block->rgba[c], count);
    }
    for (size_t i = 0; i < count; i++) {
        pixels[i] = MGFX_OPAQUE | (int)(block->rgba[0][i] * 255 + 0.5f) << 16 |
                    (int)(block->rgba[1][i] * 255 + 0.5f) << 8 |
                    (int)(block->rgba[2][i] * 255 + 0.5f);
    }
}

static TARGET void to_top_bytes(const MgfxRgba *restrict row, size_t count,
                                unsigned depth, uint32_t *restrict pixels)
{
    uint8_t bytes[4 * MGFX_BLOCK] MGFX_UNINITIALIZED;

    for (size_t at = 0; at < count; at += MGFX_BLOCK) {
        size_t part = mgfx_min(count - at, MGFX_BLOCK);
        const float *values = (const float *)(row + at);

        for (size_t i = 0; depth < 8 && i < 4 * part; i++) {
            bytes[i] = reduce(mgfx_to_level(values[i]), depth) >> 8;
        }
        for (size_t i = 0; depth >= 8 && i < 4 * part; i++) {
            bytes[i] = mgfx_to_level(values[i]) >> 8;
        }
        for (size_t i = 0; i < part; i++) {
            pixels[at + i] = MGFX_OPAQUE |
                             __builtin_bswap32(mgfx_le32(bytes + 4 * i)) >> 8;
        }
    }
}
