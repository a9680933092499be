/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The x86 kernels for colour; see x86.h. Both sets use 256-bit vectors here.
 */

static TARGET void matrix_levels(const MgfxSums terms[3][256],
                                 const uint32_t *row, size_t count,
                                 int32_t *levels)
{
    for (size_t i = 0; i < count; i++) {
        const uint8_t *bgr = (const uint8_t *)(row + i);
        __m256d sums = terms[0][bgr[2]] + terms[1][bgr[1]] + terms[2][bgr[0]];

        sums = _mm256_max_pd(sums, _mm256_setzero_pd());
        sums = _mm256_min_pd(sums, _mm256_set1_pd(UINT16_MAX));
        _mm_storeu_si128((void *)(levels + 4 * i), _mm256_cvttpd_epi32(sums));
    }
}

/* Points are located this many values ahead, to hide the latency. */
#define AHEAD 96

/* Finds eight points. Each value becomes the next point's share. */
static inline TARGET void locate_points(float *values, float highest,
                                        uint32_t *points)
{
    const __m256i lowest = (__m256i)_mm256_set1_ps(MGFX_CURVE_LOWEST);
    const int step = 1 << MGFX_CURVE_STEP_BITS;
    __m256i at = (__m256i)_mm256_loadu_ps(values), rest;

    at = _mm256_max_epi32(at, lowest);
    at = _mm256_min_epi32(at, (__m256i)_mm256_set1_ps(highest));
    at = _mm256_sub_epi32(at, lowest);
    rest = at & _mm256_set1_epi32(step - 1);
    _mm256_storeu_si256((void *)points,
                        _mm256_srli_epi32(at, MGFX_CURVE_STEP_BITS));
    _mm256_storeu_ps(values, _mm256_cvtepi32_ps(rest) * (1.0f / step));
}

/* A point and the next, four times */
static inline TARGET __m256i pair_at(const MgfxCurve *curve, uint32_t point)
{
    return _mm256_broadcastq_epi64(
        _mm_loadl_epi64((const void *)&curve->points[point]));
}

/* The pairs at p[0], p[1], p[4] and p[5]. Blends cost less than a gather. */
static inline TARGET __m256 pairs_at(const MgfxCurve *curve, const uint32_t *p)
{
    return (__m256)_mm256_blend_epi32(
        _mm256_blend_epi32(pair_at(curve, p[0]), pair_at(curve, p[1]), 0xcc),
        _mm256_blend_epi32(pair_at(curve, p[4]), pair_at(curve, p[5]), 0xcc),
        0xf0);
}

static TARGET void apply_curve(const MgfxCurve *curve, float *values,
                               size_t count)
{
    uint32_t points[MGFX_BLOCK] MGFX_UNINITIALIZED;
    float highest = curve->highest;
    size_t rest = count % 8;

    count -= rest;
    for (size_t i = 0; i < count && i < AHEAD; i += 8) {
        locate_points(values + i, highest, points + i);
    }
    for (size_t i = 0; i < count; i += 8) {
        __m256 a = pairs_at(curve, points + i);
        __m256 b = pairs_at(curve, points + i + 2);
        __m256 low = _mm256_shuffle_ps(a, b, 0x88);
        __m256 rise = _mm256_shuffle_ps(a, b, 0xdd) - low;

        _mm256_storeu_ps(values + i, low + rise * _mm256_loadu_ps(values + i));
        if (i + AHEAD < count) {
            locate_points(values + i + AHEAD, highest, points + i + AHEAD);
        }
    }
    mgfx_portable_kernels.apply_curve(curve, values + count, rest);
}

#include "loops-signal.h"

/* The 16-bit levels of four pixels, in the order 0, 2, 1, 3 */
static inline TARGET __m256i to_levels(const MgfxRgba *row)
{
    __m256i levels[2];

    for (int i = 0; i < 2; i++) {
        __m256i bits = _mm256_loadu_si256((const void *)(row + 2 * i));

        /* Packing takes what is negative to 0. */
        bits = _mm256_min_epi32(bits, (__m256i)_mm256_set1_ps(1));
        levels[i] = _mm256_cvttps_epi32((__m256)bits * 65535 + 0.5f);
    }
    return _mm256_packus_epi32(levels[0], levels[1]);
}

static TARGET void avx2_to_samples(const MgfxRgba *row, size_t count,
                                   unsigned depth, bool limited,
                                   uint16_t *samples)
{
    const __m256i step = _mm256_set1_epi16(1 << (16 - depth));
    const __m256i kept = _mm256_set1_epi16(-(1 << (16 - depth)));
    const __m256i without_alpha = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(0, 1, 2, 3, 4, 5, 8, 9, 10, 11, 12, 13, -1, -1, -1, -1));
    const __m256i without_gap = _mm256_setr_epi32(0, 1, 2, 4, 5, 6, 7, 7);
    size_t i;

    /* Each store reaches into the two pixels after its four. */
    for (i = 0; !limited && i + 6 <= count; i += 4) {
        __m256i top = _mm256_permute4x64_epi64(to_levels(row + i), 0xd8) & kept;
        __m256i second = _mm256_mulhi_epu16(top, step);
        __m256i all = top | second;

        if (depth < 8) {
            all |= _mm256_mulhi_epu16(second, step);
        }
        all = _mm256_shuffle_epi8(all, without_alpha);
        mgfx_prefetch(samples + 3 * i, 3 * count * sizeof(*samples));
        _mm256_storeu_si256((void *)(samples + 3 * i),
                            _mm256_permutevar8x32_epi32(all, without_gap));
    }
    to_samples(row + i, count - i, depth, limited, samples + 3 * i);
}

static TARGET void avx2_to_top_bytes(const MgfxRgba *row, size_t count,
                                     unsigned depth, uint32_t *pixels)
{
    const __m256i blue_first = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(2, 1, 0, 3, 6, 5, 4, 7, 10, 9, 8, 11, 14, 13, 12, 15));
    const __m256i in_order = _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7);
    size_t i;

    for (i = 0; depth >= 8 && i + 8 <= count; i += 8) {
        __m256i all = _mm256_packus_epi16(
            _mm256_srli_epi16(to_levels(row + i), 8),
            _mm256_srli_epi16(to_levels(row + i + 4), 8));

        all = _mm256_shuffle_epi8(all, blue_first) |
              _mm256_set1_epi32(MGFX_OPAQUE);
        mgfx_prefetch(pixels + i, count * sizeof(*pixels));
        _mm256_storeu_si256((void *)(pixels + i),
                            _mm256_permutevar8x32_epi32(all, in_order));
    }
    to_top_bytes(row + i, count - i, depth, pixels + i);
}
