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

static inline TARGET Vector widen_bytes(const void *bytes)
{
    return _mm256_cvtepu8_epi32(_mm_loadl_epi64(bytes));
}

static inline TARGET Vector widen_samples(const void *samples)
{
    return _mm256_cvtepu16_epi32(_mm_loadu_si128(samples));
}

static inline TARGET Vector permute(Vector values, Vector indices)
{
    return _mm256_permutevar8x32_epi32(values, indices);
}

static inline TARGET Vector gather(const void *texels, Vector indices)
{
    return _mm256_i32gather_epi32(texels, indices, 4);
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
#endif
