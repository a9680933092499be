/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The matrix of color.c for AVX2, with the same arithmetic.
 */
#include "color.h"

#ifdef MGFX_X86
#include <immintrin.h>

__attribute__((target("avx2")))
void mgfx_avx2_color_levels(const MgfxColorPipe *pipe, const uint32_t *row,
                            size_t count, int32_t *levels)
{
    for (size_t i = 0; i < count; i++) {
        const uint8_t *bgr = (const uint8_t *)(row + i);
        __m256d sums = pipe->terms[0][bgr[2]] + pipe->terms[1][bgr[1]] +
                       pipe->terms[2][bgr[0]];

        sums = _mm256_max_pd(sums, _mm256_setzero_pd());
        sums = _mm256_min_pd(sums, _mm256_set1_pd(UINT16_MAX));
        _mm_storeu_si128((void *)(levels + 4 * i), _mm256_cvttpd_epi32(sums));
    }
}
#endif
