/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The portable kernels, written for the compiler to vectorise.
 *
 * A pixel is handled as two pairs of channels, each channel in 16 bits.
 */
#include "kernels.h"

#define TARGET
#include "loops.h"
#include "loops-deep.h"

/* A guest may call a colour premultiplied that exceeds its alpha. */
static inline uint32_t add_pair(uint32_t a, uint32_t b)
{
    uint32_t sum = (a & PAIR) + b;

    return (sum | (0x01000100 - (sum >> 8 & PAIR))) & PAIR;
}

static inline uint32_t over_pixel(uint32_t source, uint32_t below)
{
    uint32_t rest = ~source >> 24;

    return add_pair(source, scale_pair(below, rest)) |
           add_pair(source >> 8, scale_pair(below >> 8, rest)) << 8;
}

static inline uint32_t mix_pair(uint32_t a, uint32_t b, uint32_t weight)
{
    return ((a & PAIR) * (256 - weight) + (b & PAIR) * weight + HALF) & ~PAIR;
}

static inline uint32_t mix_pixels(uint32_t a, uint32_t b, uint32_t weight)
{
    return mix_pair(a, b, weight) >> 8 | mix_pair(a >> 8, b >> 8, weight);
}

static void over(uint32_t *restrict row, const void *restrict source,
                 uint32_t alpha, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        uint32_t above = mgfx_load_pixel(source, i);

        row[i] = over_pixel(alpha == 255 ? above : scale_pixel(above, alpha),
                            row[i]);
    }
}

static void stack(MgfxRows to, const MgfxStack *s, size_t count)
{
    uint32_t pixels[256] MGFX_UNINITIALIZED;

    for (size_t at = 0; at < count; at += MGFX_COUNT(pixels)) {
        size_t part = mgfx_min(count - at, MGFX_COUNT(pixels));

        memcpy(pixels, s->layers[0].first + 4 * at, 4 * part);
        for (unsigned i = 1; i < s->depth; i++) {
            over(pixels, s->layers[i].first + 4 * at, 255, part);
        }
        memcpy(to.first + 4 * at, pixels, 4 * part);
    }
}

static void halve(uint32_t *restrict row, const uint32_t *texels, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        row[i] = mix_pixels(texels[2 * i], texels[2 * i + 1], 128);
    }
}

static void swizzle(uint32_t *restrict row, const uint8_t *source,
                    uint32_t order, uint32_t set, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        uint32_t in = mgfx_le32(source + 4 * i), out = set;

        for (int bit = 0; bit < 32; bit += 8) {
            out |= (in >> (order >> bit & 3) * 8 & 0xff) << bit;
        }
        row[i] = out;
    }
}

static void narrow(uint32_t *restrict row, const uint8_t *restrict source,
                   uint32_t shifts, uint32_t set, size_t count)
{
    unsigned b = (shifts & 0xff) + 2, g = (shifts >> 8 & 0xff) + 2;
    unsigned r = (shifts >> 16 & 0xff) + 2, a = shifts >> 24;

    for (size_t i = 0; i < count; i++) {
        uint32_t in = mgfx_le32(source + 4 * i);

        row[i] = set | (in >> a & 3) * 0x55000000 | (in >> r & 0xff) << 16 |
                 (in >> g & 0xff) << 8 | (in >> b & 0xff);
    }
}

static void mix(uint32_t *restrict row, const uint32_t *first,
                const uint32_t *second, uint32_t weight, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        row[i] = mix_pixels(first[i], second[i], weight);
    }
}

static void resample(uint32_t *restrict row, const uint32_t *restrict texels,
                     const int32_t *restrict taps,
                     const uint8_t *restrict weights, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        row[i] = !weights ? texels[taps[i]] :
                 mix_pixels(texels[taps[i]], texels[taps[i] + 1], weights[i]);
    }
}

static void transpose(MgfxRows to, MgfxRows from, int width, int height)
{
    for (int y = 0; y < height; y++) {
        for (int x = 0; x < width; x++) {
            memcpy(mgfx_rows_at(to, x, y).first, mgfx_rows_at(from, y, x).first,
                   4);
        }
    }
}

static inline uint32_t saturate(int32_t value)
{
    return value < 0 ? 0 : value > 255 ? 255 : value;
}

static inline uint32_t to_rgb(MgfxYcbcrMatrix m, int y, int cb, int cr)
{
    int32_t l = (y - m.black) * m.luma + (1 << (m.shift - 1));
    int32_t u = cb - m.neutral, v = cr - m.neutral;

    return MGFX_OPAQUE | saturate((l + m.red_cr * v) >> m.shift) << 16 |
           saturate((l - m.green_cb * u - m.green_cr * v) >> m.shift) << 8 |
           saturate((l + m.blue_cb * u) >> m.shift);
}

static void ycbcr(uint32_t *restrict row, const int16_t *y, const int16_t *cb,
                  const int16_t *cr, const MgfxYcbcrMatrix *matrix,
                  size_t count)
{
    for (size_t i = 0; i < count; i++) {
        row[i] = to_rgb(*matrix, y[i], cb[i], cr[i]);
    }
}

static void semiplanar(uint32_t *restrict row, const uint8_t *luma,
                       const uint8_t *chroma, bool cr_first,
                       const MgfxYcbcrMatrix *matrix, size_t count)
{
    size_t i;

    for (i = 0; i + 2 <= count; i += 2) {
        int cb = cr_first ? chroma[i + 1] : chroma[i];
        int cr = cr_first ? chroma[i] : chroma[i + 1];

        row[i] = to_rgb(*matrix, luma[i], cb, cr);
        row[i + 1] = to_rgb(*matrix, luma[i + 1], cb, cr);
    }
    if (i < count) {
        row[i] = to_rgb(*matrix, luma[i], chroma[i + cr_first],
                        chroma[i + !cr_first]);
    }
}

static void halve_semiplanar(uint32_t *restrict row,
                             const uint8_t *const luma[2],
                             const uint8_t *chroma, bool cr_first,
                             const MgfxYcbcrMatrix *matrix, size_t count)
{
    uint32_t texels[256] MGFX_UNINITIALIZED;
    uint32_t halved[2][MGFX_COUNT(texels) / 2] MGFX_UNINITIALIZED;

    for (size_t at = 0; at < count; at += MGFX_COUNT(*halved)) {
        size_t part = mgfx_min(count - at, MGFX_COUNT(*halved));

        for (int y = 0; y < 2; y++) {
            semiplanar(texels, luma[y] + 2 * at, chroma + 2 * at, cr_first,
                       matrix, 2 * part);
            halve(halved[y], texels, part);
        }
        mix(row + at, halved[0], halved[1], 128, part);
    }
}

static void packed(uint32_t *restrict row, const uint8_t *source, uint32_t set,
                   const MgfxYcbcrMatrix *matrix, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        uint32_t in = mgfx_le32(source + 4 * i);

        row[i] = (in | set | ~MGFX_OPAQUE) &
                 to_rgb(*matrix, in >> 16 & 0xff, in >> 8 & 0xff, in & 0xff);
    }
}

/* One loop for each step, so that the last two vectorise well */
static void matrix_levels(const MgfxSums terms[3][256], const uint32_t *row,
                          size_t count, int32_t *levels)
{
    double sums[4 * MGFX_BLOCK] MGFX_UNINITIALIZED;

    for (size_t i = 0; i < count; i++) {
        MgfxSums sum = terms[0][row[i] >> 16 & 0xff] +
                       terms[1][row[i] >> 8 & 0xff] + terms[2][row[i] & 0xff];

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

static void apply_curve(const MgfxCurve *curve, float *values, size_t count)
{
    const int step = 1 << MGFX_CURVE_STEP_BITS;
    float highest = curve->highest;

    for (size_t i = 0; i < count; i++) {
        float x = mgfx_clamp_float(values[i], MGFX_CURVE_LOWEST, highest);
        int32_t at = mgfx_float_bits(x) - mgfx_float_bits(MGFX_CURVE_LOWEST);
        const float *ends = &curve->points[at >> MGFX_CURVE_STEP_BITS];
        float share = (at & (step - 1)) * (1.0f / step);

        values[i] = ends[0] + (ends[1] - ends[0]) * share;
    }
}

#include "loops-signal.h"

const MgfxKernels mgfx_portable_kernels = {
    "portable", { over, mix, resample, resample, transpose }, ycbcr, stack,
    halve, swizzle, narrow, semiplanar, halve_semiplanar, packed, matrix_levels,
    apply_curve, to_samples, to_top_bytes, tone_map, mgfx_zlib_crc,
    LOOP_KERNELS, DEEP_LOOP_KERNELS,
};
