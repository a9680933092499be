/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The body of the x86 kernels, for either width of vector.
 *
 * What is left of a row after its whole vectors goes to the portable kernels.
 */

#define INLINE inline TARGET __attribute__((always_inline))

static inline TARGET Vector load(const void *at)
{
    Vector v;

    memcpy(&v, at, sizeof(v));
    return v;
}

static inline TARGET void store(void *at, Vector v)
{
    memcpy(at, &v, sizeof(v));
}

/* Blue and red, then green and alpha, each channel in 16 bits */
static inline TARGET Vector even(Vector pixels)
{
    return pixels & V(set1_epi16)(0xff);
}

static inline TARGET Vector odd(Vector pixels)
{
    return V(srli_epi16)(pixels, 8);
}

static inline TARGET Vector scale_half(Vector channels, Vector factors)
{
    return V(mulhi_epu16)(V(add_epi16)(V(mullo_epi16)(channels, factors),
                                       V(set1_epi16)(128)),
                          V(set1_epi16)(257));
}

static inline TARGET Vector scale(Vector pixels, Vector factors)
{
    return scale_half(even(pixels), factors) |
           V(slli_epi16)(scale_half(odd(pixels), factors), 8);
}

static inline TARGET Vector over_pixels(Vector above, Vector below)
{
    const Vector alphas = repeat(_mm_setr_epi8(3, -1, 3, -1, 7, -1, 7, -1, 11,
                                               -1, 11, -1, 15, -1, 15, -1));

    return V(adds_epu8)(above, scale(below, V(shuffle_epi8)(~above, alphas)));
}

static TARGET void over(uint32_t *row, const void *source, uint32_t alpha,
                        size_t count)
{
    const uint8_t *bytes = source;
    size_t i;

    for (i = 0; i + LANES <= count; i += LANES) {
        Vector above = load(bytes + 4 * i);

        mgfx_prefetch(bytes + 4 * i, 4 * count);
        if (alpha != 255) {
            above = scale(above, V(set1_epi16)(alpha));
        }
        store(row + i, over_pixels(above, load(row + i)));
    }
    mgfx_portable_kernels.rows.over(row + i, bytes + 4 * i, alpha, count - i);
}

/* a + ((b - a) * weight + 128) >> 8, given each weight times 128 */
static inline TARGET Vector mix_pixels(Vector a, Vector b, Vector weights)
{
    Vector low = V(mulhrs_epi16)(V(sub_epi16)(even(b), even(a)), weights);
    Vector high = V(mulhrs_epi16)(V(sub_epi16)(odd(b), odd(a)), weights);

    return V(add_epi16)(V(add_epi16)(a, low), V(slli_epi16)(high, 8));
}

/* From the nearer row, so that the weight fits in a signed byte */
static TARGET void mix(uint32_t *row, const uint32_t *first,
                       const uint32_t *second, uint32_t weight, size_t count)
{
    const uint32_t *near = weight < 128 ? first : second;
    const uint32_t *far = weight < 128 ? second : first;
    uint8_t share = weight < 128 ? weight : 256 - weight;
    const Vector weights = V(set1_epi16)(share << 8 | (uint8_t)-share);
    const Vector half = V(set1_epi16)(128);
    size_t i = 0;

    for (; weight == 128 && i + LANES <= count; i += LANES) {
        mgfx_prefetch(row + i, 4 * count);
        store(row + i, V(avg_epu8)(load(near + i), load(far + i)));
    }
    for (; i + LANES <= count; i += LANES) {
        Vector a = load(near + i), b = load(far + i);
        Vector low = V(maddubs_epi16)(V(unpacklo_epi8)(a, b), weights);
        Vector high = V(maddubs_epi16)(V(unpackhi_epi8)(a, b), weights);
        Vector change = V(packs_epi16)(V(mulhrs_epi16)(low, half),
                                       V(mulhrs_epi16)(high, half));

        mgfx_prefetch(row + i, 4 * count);
        store(row + i, V(add_epi8)(a, change));
    }
    mgfx_portable_kernels.rows.mix(row + i, first + i, second + i, weight,
                                   count - i);
}

static INLINE void resample_row(uint32_t *row, const uint32_t *texels,
                                const int32_t *taps, const uint8_t *weights,
                                size_t count, bool enlarged)
{
    int lowest = count && taps[0] > taps[count - 1] ? LANES - 1 : 0;
    const int32_t *lows = taps + lowest, *highs = taps + LANES - 1 - lowest;
    size_t i;

    for (i = 0; i + LANES <= count; i += LANES) {
        Vector pixels, next;

        /* Unless the layer is shrunk, one load has all of a vector's texels. */
        if (enlarged || highs[i] - lows[i] < LANES) {
            Vector at = V(sub_epi32)(load(taps + i), V(set1_epi32)(lows[i]));

            pixels = permute(load(texels + lows[i]), at);
            next = permute(load(texels + lows[i] + 1), at);
        } else {
            pixels = gather_pairs(texels, taps + i, &next);
        }
        if (weights) {
            pixels = mix_pixels(pixels, next, widen_weights(weights + i));
        }
        store(row + i, pixels);
    }
    mgfx_portable_kernels.rows.resample(row + i, texels, taps + i,
                                        weights ? weights + i : NULL,
                                        count - i);
}

static TARGET void resample(uint32_t *row, const uint32_t *texels,
                            const int32_t *taps, const uint8_t *weights,
                            size_t count)
{
    resample_row(row, texels, taps, weights, count, false);
}

static TARGET void enlarge(uint32_t *row, const uint32_t *texels,
                           const int32_t *taps, const uint8_t *weights,
                           size_t count)
{
    resample_row(row, texels, taps, weights, count, true);
}

/* Makes four rows of one vector each. */
static inline TARGET void transpose_block(MgfxRows to, MgfxRows from)
{
    Vector a = load_quarters(from.first, from.stride);
    Vector b = load_quarters(from.first + from.stride, from.stride);
    Vector c = load_quarters(from.first + 2 * from.stride, from.stride);
    Vector d = load_quarters(from.first + 3 * from.stride, from.stride);
    Vector ab_low = V(unpacklo_epi32)(a, b), ab_high = V(unpackhi_epi32)(a, b);
    Vector cd_low = V(unpacklo_epi32)(c, d), cd_high = V(unpackhi_epi32)(c, d);

    store(to.first, V(unpacklo_epi64)(ab_low, cd_low));
    store(to.first + to.stride, V(unpackhi_epi64)(ab_low, cd_low));
    store(to.first + 2 * to.stride, V(unpacklo_epi64)(ab_high, cd_high));
    store(to.first + 3 * to.stride, V(unpackhi_epi64)(ab_high, cd_high));
}

/*
 * The next call most likely makes the tile to the right. It has a few cache
 * lines in each of many rows, which the hardware does not prefetch. This
 * prefetches the part that corresponds to the LANES columns from x.
 */
static inline MGFX_PREFETCHER
void prefetch_next_tile(MgfxRows to, MgfxRows from, int x, int width,
                        int height)
{
    for (int i = x; i < x + LANES; i++) {
        const uint8_t *source = mgfx_rows_at(from, 0, i).first;

        for (int at = 0; at < 4 * height; at += 64) {
            mgfx_prefetch(source, width * from.stride + at);
        }
        mgfx_prefetch(source, width * from.stride + 4 * height - 1);
        for (int at = 0; i < height && at < 4 * width; at += 64) {
            mgfx_prefetch(mgfx_rows_at(to, 0, i).first, 4 * width + at);
        }
    }
}

static TARGET void transpose(MgfxRows to, MgfxRows from, int width, int height)
{
    int columns = width - width % LANES, rows = height - height % 4;

    for (int x = 0; x < columns; x += LANES) {
        prefetch_next_tile(to, from, x, width, height);
        for (int y = 0; y < rows; y += 4) {
            transpose_block(mgfx_rows_at(to, x, y), mgfx_rows_at(from, y, x));
        }
    }
    if (columns < width) {
        mgfx_portable_kernels.rows.transpose(mgfx_rows_at(to, columns, 0),
                                             mgfx_rows_at(from, 0, columns),
                                             width - columns, rows);
    }
    if (rows < height) {
        mgfx_portable_kernels.rows.transpose(mgfx_rows_at(to, 0, rows),
                                             mgfx_rows_at(from, rows, 0),
                                             width, height - rows);
    }
}

#include "loops.h"
#include "loops-deep.h"
#include "x86-color.h"
#include "x86-unpack.h"

#define X86_KERNELS(name, crc) {                                            \
    name, { over, mix, resample, enlarge, transpose }, ycbcr,               \
    mgfx_avx2_stack, mgfx_avx2_halve, swizzle, narrow, semiplanar,          \
    halve_semiplanar, packed, matrix_levels, apply_curve, avx2_to_samples,  \
    avx2_to_top_bytes, tone_map, crc, LOOP_KERNELS, DEEP_LOOP_KERNELS,      \
}
