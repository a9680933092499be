/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What the monitor receives, and how that is shown to a person.
 */
#include "../kernels/crc.h"
#include "pipeline.h"
#include "video-signal-avx2.h"
#include "video-signal.h"

/* In cd/m2: BT.2408's reference white, the unit of the PQ curve, HLG's peak */
#define REFERENCE_WHITE 203.0f
#define PQ_UNIT 80
#define HLG_PEAK 1000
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

MGFX_VECTOR
void mgfx_signal_samples(const MgfxSignal *signal, const MgfxRgba *row,
                         size_t count, uint16_t *restrict samples)
{
    bool limited = signal->flags & MGFX_SIGNAL_LIMITED;
    uint16_t levels[4 * MGFX_BLOCK] MGFX_UNINITIALIZED;
    unsigned depth = mgfx_signal_depth(signal);
    size_t at = 0;

#ifdef MGFX_X86
    if (!limited && __builtin_cpu_supports("avx2")) {
        at = mgfx_avx2_samples(row, count, depth, samples);
    }
#endif
    for (; at < count; at += MGFX_BLOCK) {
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

uint32_t mgfx_signal_crc(const MgfxSignal *signal, uint32_t crc,
                         const uint16_t *samples, size_t count)
{
    uint32_t words[2 * MGFX_MAX_SIZE] MGFX_UNINITIALIZED;
    bool wide = mgfx_signal_depth(signal) > 8;

    for (size_t i = 0; i < count; i++) {
        uint32_t r = samples[3 * i], g = samples[3 * i + 1];
        uint32_t b = samples[3 * i + 2];

        if (wide) {
            words[2 * i] = g << 16 | b;
            words[2 * i + 1] = 0xffff0000 | r;
        } else {
            words[i] = MGFX_OPAQUE | r >> 8 << 16 | (g & 0xff00) | b >> 8;
        }
    }
    return mgfx_crc_words(crc, words, 0, count << wide);
}

/* The columns of the matrix from the signal's primaries to those of sRGB */
static const MgfxRgba *gamut_of(const MgfxSignal *signal)
{
    static const MgfxRgba same[] = { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } };
    static const MgfxRgba bt2020[] = {
        { 1.660491f, -0.124550f, -0.018151f },
        { -0.587641f, 1.132900f, -0.100579f },
        { -0.072850f, -0.008349f, 1.118730f },
    };
    static const MgfxRgba p3[] = {
        { 1.224940f, -0.042057f, -0.019638f },
        { -0.224940f, 1.042057f, -0.078636f },
        { 0, 0, 1.098274f },
    };

    switch (mgfx_signal_primaries(signal)) {
    case MGFX_COLORSPACE_BT2020:
        return bt2020;
    case MGFX_COLORSPACE_P3:
        return p3;
    default:
        return same;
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

static inline void apply_hlg_gain(MgfxCurves *curves, MgfxBlock *block)
{
    float gain[MGFX_BLOCK] MGFX_UNINITIALIZED;

    for (size_t i = 0; i < block->count; i++) {
        gain[i] = block->rgba[0][i] * 0.2627f + block->rgba[1][i] * 0.678f +
                  block->rgba[2][i] * 0.0593f;
    }
    mgfx_curve_apply(mgfx_curve(curves, MGFX_CURVE_HLG_GAIN), gain,
                     block->count);
    for (int c = 0; c < 3; c++) {
        for (size_t i = 0; i < block->count; i++) {
            block->rgba[c][i] *= gain[i];
        }
    }
}

MGFX_VECTOR
static void tone_map(const MgfxSignal *signal, MgfxCurves *curves,
                     MgfxBlock *restrict block, uint32_t *restrict pixels)
{
    bool hlg = mgfx_signal_eotf(signal) == MGFX_EOTF_HLG;
    const MgfxCurve *decode = mgfx_curve(curves, hlg ? MGFX_CURVE_HLG_INV_OETF
                                                     : MGFX_CURVE_PQ_125_EOTF);
    const MgfxCurve *encode = mgfx_curve(curves, MGFX_CURVE_SRGB_INV_EOTF);
    float scale = (hlg ? HLG_PEAK : PQ_UNIT) / REFERENCE_WHITE, m[3][4];
    unsigned depth = mgfx_signal_depth(signal);
    size_t count = block->count;

    memcpy(m, gamut_of(signal), sizeof(m));
    for (int c = 0; c < 3; c++) {
        float *values = block->rgba[c];

        for (size_t i = 0; i < count; i++) {
            values[i] = reduce(mgfx_to_level(values[i]), depth) / 65535.0f;
        }
        mgfx_curve_apply(decode, values, count);
    }
    if (hlg) {
        apply_hlg_gain(curves, block);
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
        mgfx_curve_apply(encode, block->rgba[c], count);
    }
    for (size_t i = 0; i < count; i++) {
        pixels[i] = MGFX_OPAQUE | (int)(block->rgba[0][i] * 255 + 0.5f) << 16 |
                    (int)(block->rgba[1][i] * 255 + 0.5f) << 8 |
                    (int)(block->rgba[2][i] * 255 + 0.5f);
    }
}

MGFX_VECTOR
static void keep_top_bits(const float *restrict values, unsigned depth,
                          uint32_t *restrict pixels, size_t count)
{
    uint8_t bytes[4 * MGFX_BLOCK] MGFX_UNINITIALIZED;

    for (size_t i = 0; depth < 8 && i < 4 * count; i++) {
        bytes[i] = reduce(mgfx_to_level(values[i]), depth) >> 8;
    }
    for (size_t i = 0; depth >= 8 && i < 4 * count; i++) {
        bytes[i] = mgfx_to_level(values[i]) >> 8;
    }
    for (size_t i = 0; i < count; i++) {
        pixels[i] = MGFX_OPAQUE |
                    __builtin_bswap32(mgfx_le32(bytes + 4 * i)) >> 8;
    }
}

void mgfx_signal_preview(const MgfxSignal *signal, MgfxCurves *curves,
                         const MgfxRgba *row, size_t count, uint32_t *pixels)
{
    MGFX_UNINITIALIZED MgfxBlock block;
    size_t at = 0;

#ifdef MGFX_X86
    if (mgfx_signal_eotf(signal) < MGFX_EOTF_PQ &&
        mgfx_signal_depth(signal) >= 8 && __builtin_cpu_supports("avx2")) {
        at = mgfx_avx2_top_bytes(row, count, pixels);
    }
#endif
    for (; at < count; at += MGFX_BLOCK) {
        size_t part = mgfx_min(count - at, MGFX_BLOCK);

        if (mgfx_signal_eotf(signal) >= MGFX_EOTF_PQ) {
            mgfx_block_load(&block, row + at, part);
            tone_map(signal, curves, &block, pixels + at);
        } else {
            keep_top_bits((const float *)(row + at), mgfx_signal_depth(signal),
                          pixels + at, part);
        }
    }
}
