/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The kernels for AVX2.
 */
#include "kernels.h"

#ifdef MGFX_X86
#include <immintrin.h>

#define KERNELS mgfx_avx2_kernels
#define NAME "avx2"
#define TARGET __attribute__((target("avx2")))
#define V(operation) _mm256_##operation
#define LANES 8

typedef __m256i Vector;

/* Each weight times 128, in both halves of a pixel */
static inline TARGET Vector widen_weights(const void *bytes)
{
    const Vector places = _mm256_setr_epi32(
        0x00800080, 0x01800180, 0x02800280, 0x03800380,
        0x04800480, 0x05800580, 0x06800680, 0x07800780);
    Vector all = _mm256_broadcastq_epi64(_mm_loadl_epi64(bytes));

    return _mm256_srli_epi16(_mm256_shuffle_epi8(all, places), 1);
}

static inline TARGET Vector widen_samples(const void *samples)
{
    return _mm256_cvtepu16_epi32(_mm_loadu_si128(samples));
}

static inline TARGET Vector permute(Vector values, Vector indices)
{
    return _mm256_permutevar8x32_epi32(values, indices);
}

static inline TARGET __m128 two_pairs(const uint32_t *texels,
                                      const int32_t *taps)
{
    __m128i low = _mm_loadl_epi64((const void *)(texels + taps[0]));

    return _mm_loadh_pi((__m128)low, (const void *)(texels + taps[1]));
}

/* The texels at the taps, and those after them. A gather would be slower. */
static inline TARGET Vector gather_pairs(const uint32_t *texels,
                                         const int32_t *taps, Vector *next)
{
    __m256 a = _mm256_setr_m128(two_pairs(texels, taps),
                                two_pairs(texels, taps + 4));
    __m256 b = _mm256_setr_m128(two_pairs(texels, taps + 2),
                                two_pairs(texels, taps + 6));

    *next = (Vector)_mm256_shuffle_ps(a, b, 0xdd);
    return (Vector)_mm256_shuffle_ps(a, b, 0x88);
}

static inline TARGET Vector repeat(__m128i quarter)
{
    return _mm256_broadcastsi128_si256(quarter);
}

/* Four pixels from a row, and from each fourth row after it */
static inline TARGET Vector load_quarters(const uint8_t *at, ptrdiff_t stride)
{
    return _mm256_loadu2_m128i((const void *)(at + 4 * stride),
                               (const void *)at);
}

#include "kernels-x86.h"

/* A cache line of pixels */
#define RUN (2 * LANES)

static inline TARGET bool is_opaque(const uint8_t *run)
{
    return _mm256_testc_si256(load(run) & load(run + 32),
                              _mm256_set1_epi32(MGFX_OPAQUE));
}

/* What lies under opaque pixels is never read. */
static inline TARGET size_t stack_runs(uint32_t *row,
                                       const uint8_t *const *layers,
                                       unsigned depth, size_t count)
{
    size_t at;

    for (at = 0; at + 4 * RUN <= 4 * count; at += 4 * RUN) {
        unsigned i = depth - 1;
        Vector left, right;

        while (i && !is_opaque(layers[i] + at)) {
            i--;
        }
        __builtin_prefetch((uint8_t *)row + at + AHEAD, 1);
        __builtin_prefetch(layers[i] + at + AHEAD);
        left = load(layers[i] + at);
        right = load(layers[i] + at + 32);
        while (++i < depth) {
            __builtin_prefetch(layers[i] + at + AHEAD);
            left = over_pixels(load(layers[i] + at), left);
            right = over_pixels(load(layers[i] + at + 32), right);
        }
        store((uint8_t *)row + at, left);
        store((uint8_t *)row + at + 32, right);
    }
    return at / 4;
}

TARGET void mgfx_avx2_stack(uint32_t *row, const uint8_t *const *layers,
                            unsigned depth, size_t count)
{
    size_t done;

    /* The common depths get loops of their own, which are unrolled. */
    switch (depth) {
    case 1:
        done = stack_runs(row, layers, 1, count);
        break;
    case 2:
        done = stack_runs(row, layers, 2, count);
        break;
    case 3:
        done = stack_runs(row, layers, 3, count);
        break;
    default:
        done = stack_runs(row, layers, depth, count);
    }
    for (; done < count; done += LANES) {
        Vector mask = _mm256_cmpgt_epi32(_mm256_set1_epi32(count - done),
                                         _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6,
                                                           7));
        Vector pixels = _mm256_setzero_si256();
        uint32_t last[LANES];

        for (unsigned i = 0; i < depth; i++) {
            const void *source = layers[i] + 4 * done;

            pixels = over_pixels(_mm256_maskload_epi32(source, mask), pixels);
        }
        store(last, pixels);
        memcpy(row + done, last, 4 * mgfx_min(count - done, LANES));
    }
}

TARGET void mgfx_avx2_halve(uint32_t *row, const uint32_t *texels, size_t count)
{
    size_t i;

    for (i = 0; i + LANES <= count; i += LANES) {
        __m256 a = (__m256)load(texels + 2 * i);
        __m256 b = (__m256)load(texels + 2 * i + LANES);
        Vector mixed = _mm256_avg_epu8((Vector)_mm256_shuffle_ps(a, b, 0x88),
                                       (Vector)_mm256_shuffle_ps(a, b, 0xdd));

        store(row + i, _mm256_permute4x64_epi64(mixed, 0xd8));
    }
    mgfx_portable_kernels.halve(row + i, texels + 2 * i, count - i);
}

TARGET void mgfx_avx2_swizzle(uint32_t *row, const uint8_t *source,
                              uint32_t order, uint32_t set, size_t count)
{
    const Vector places = _mm256_set1_epi32(order) |
        repeat(_mm_setr_epi32(0, 0x04040404, 0x08080808, 0x0c0c0c0c));
    size_t i;

    for (i = 0; i + LANES <= count; i += LANES) {
        store(row + i, _mm256_shuffle_epi8(load(source + 4 * i), places) |
                       _mm256_set1_epi32(set));
    }
    mgfx_portable_kernels.swizzle(row + i, source + 4 * i, order, set,
                                  count - i);
}

/* Samples times 8, which brings the whole part of a sum to its high half */
static inline TARGET Vector load_samples(const void *bytes)
{
    return _mm256_slli_epi16(_mm256_cvtepu8_epi16(_mm_loadu_si128(bytes)), 3);
}

static inline TARGET Vector channel(Vector even_luma, Vector odd_luma,
                                    Vector chroma, Vector factors)
{
    Vector term = _mm256_madd_epi16(chroma, factors);

    return _mm256_blend_epi16(
        _mm256_srli_epi32(_mm256_add_epi32(even_luma, term), 16),
        _mm256_add_epi32(odd_luma, term), 0xaa);
}

TARGET void mgfx_avx2_semiplanar(uint32_t *row, const uint8_t *luma,
                                 const uint8_t *chroma, bool cr_first,
                                 const MgfxYcbcrMatrix *m, size_t count)
{
    const Vector red = cr_first ? pairs(m->red_cr, 0) : pairs(0, m->red_cr);
    const Vector blue = cr_first ? pairs(0, m->blue_cb) : pairs(m->blue_cb, 0);
    const Vector green = cr_first ? pairs(-m->green_cr, -m->green_cb)
                                  : pairs(-m->green_cb, -m->green_cr);
    const Vector bias = _mm256_set1_epi32(0x8000 - 8 * m->black * m->luma);
    const Vector first = pairs(m->luma, 0), second = pairs(0, m->luma);
    size_t i;

    for (i = 0; i + RUN <= count; i += RUN) {
        Vector y = load_samples(luma + i);
        Vector c = _mm256_sub_epi16(load_samples(chroma + i),
                                    _mm256_set1_epi16(8 * 128));
        Vector y0 = _mm256_add_epi32(_mm256_madd_epi16(y, first), bias);
        Vector y1 = _mm256_add_epi32(_mm256_madd_epi16(y, second), bias);
        Vector br = _mm256_packus_epi16(channel(y0, y1, c, blue),
                                        channel(y0, y1, c, red));
        Vector ga = _mm256_packus_epi16(channel(y0, y1, c, green),
                                        _mm256_set1_epi16(255));
        Vector bg = _mm256_unpacklo_epi8(br, ga);
        Vector ra = _mm256_unpackhi_epi8(br, ga);
        Vector low = _mm256_unpacklo_epi16(bg, ra);
        Vector high = _mm256_unpackhi_epi16(bg, ra);

        store(row + i, _mm256_permute2x128_si256(low, high, 0x20));
        store(row + i + LANES, _mm256_permute2x128_si256(low, high, 0x31));
    }
    mgfx_portable_kernels.semiplanar(row + i, luma + i, chroma + i, cr_first, m,
                                     count - i);
}
#endif
