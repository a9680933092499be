/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The commonest loops of video-signal.c for AVX2, with the same arithmetic.
 */
#include "video-signal-avx2.h"

#ifdef MGFX_X86
#include <immintrin.h>

#define TARGET __attribute__((target("avx2")))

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

TARGET size_t mgfx_avx2_samples(const MgfxRgba *row, size_t count,
                                unsigned depth, uint16_t *samples)
{
    const __m256i step = _mm256_set1_epi16(1 << (16 - depth));
    const __m256i kept = _mm256_set1_epi16(-(1 << (16 - depth)));
    const __m256i without_alpha = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(0, 1, 2, 3, 4, 5, 8, 9, 10, 11, 12, 13, -1, -1, -1, -1));
    const __m256i without_gap = _mm256_setr_epi32(0, 1, 2, 4, 5, 6, 7, 7);
    size_t i;

    /* Each store reaches into the two pixels after its four. */
    for (i = 0; i + 6 <= count; i += 4) {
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
    return i;
}

TARGET size_t mgfx_avx2_top_bytes(const MgfxRgba *row, size_t count,
                                  uint32_t *pixels)
{
    const __m256i blue_first = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(2, 1, 0, 3, 6, 5, 4, 7, 10, 9, 8, 11, 14, 13, 12, 15));
    const __m256i in_order = _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7);
    size_t i;

    for (i = 0; i + 8 <= count; i += 8) {
        __m256i all = _mm256_packus_epi16(
            _mm256_srli_epi16(to_levels(row + i), 8),
            _mm256_srli_epi16(to_levels(row + i + 4), 8));

        all = _mm256_shuffle_epi8(all, blue_first) |
              _mm256_set1_epi32(MGFX_OPAQUE);
        mgfx_prefetch(pixels + i, count * sizeof(*pixels));
        _mm256_storeu_si256((void *)(pixels + i),
                            _mm256_permutevar8x32_epi32(all, in_order));
    }
    return i;
}
#endif
