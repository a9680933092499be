/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The loop of mgfx_curve_apply() for AVX2, with the same arithmetic.
 */
#include "curves.h"

#ifdef MGFX_X86
#include <immintrin.h>

#define TARGET __attribute__((target("avx2")))
/* Points are found so many values ahead, and so are ready when needed. */
#define AHEAD 96

/* Finds eight points. Each value becomes the next point's share. */
static inline TARGET void locate(float *values, float highest, uint32_t *points)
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

TARGET size_t mgfx_avx2_curve(const MgfxCurve *curve, float *values,
                              size_t count)
{
    uint32_t points[MGFX_BLOCK] MGFX_UNINITIALIZED;
    float highest = curve->highest;

    count -= count % 8;
    for (size_t i = 0; i < count && i < AHEAD; i += 8) {
        locate(values + i, highest, points + i);
    }
    for (size_t i = 0; i < count; i += 8) {
        __m256 a = pairs_at(curve, points + i);
        __m256 b = pairs_at(curve, points + i + 2);
        __m256 low = _mm256_shuffle_ps(a, b, 0x88);
        __m256 rise = _mm256_shuffle_ps(a, b, 0xdd) - low;

        _mm256_storeu_ps(values + i, low + rise * _mm256_loadu_ps(values + i));
        if (i + AHEAD < count) {
            locate(values + i + AHEAD, highest, points + i + AHEAD);
        }
    }
    return count;
}
#endif
