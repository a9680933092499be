/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The kernels for AVX-512.
 */
#include "kernels.h"

#ifdef MGFX_X86
#include <immintrin.h>

#define TARGET __attribute__((target("avx512f,avx512bw")))
#define V(operation) _mm512_##operation
#define LANES 16

typedef __m512i Vector;

static inline TARGET Vector widen_weights(const void *bytes)
{
    Vector w = _mm512_cvtepu8_epi32(_mm_loadu_si128(bytes));

    return _mm512_slli_epi32(w, 7) | _mm512_slli_epi32(w, 23);
}

static inline TARGET Vector widen_samples(const void *samples)
{
    return _mm512_cvtepu16_epi32(_mm256_loadu_si256(samples));
}

static inline TARGET Vector widen_bytes(const void *bytes)
{
    return _mm512_cvtepu8_epi16(_mm256_loadu_si256(bytes));
}

/* Four pixels of a, then four of b, and so on */
static inline TARGET void store_in_turn(uint32_t *row, Vector a, Vector b)
{
    const Vector first = _mm512_setr_epi64(0, 1, 8, 9, 2, 3, 10, 11);
    const Vector second = _mm512_setr_epi64(4, 5, 12, 13, 6, 7, 14, 15);

    _mm512_storeu_si512(row, _mm512_permutex2var_epi64(a, first, b));
    _mm512_storeu_si512(row + LANES, _mm512_permutex2var_epi64(a, second, b));
}

static inline TARGET Vector permute(Vector values, Vector indices)
{
    return _mm512_permutexvar_epi32(indices, values);
}

static inline TARGET Vector gather_pairs(const uint32_t *texels,
                                         const int32_t *taps, Vector *next)
{
    Vector indices = _mm512_loadu_si512(taps);

    *next = _mm512_i32gather_epi32(indices, texels + 1, 4);
    return _mm512_i32gather_epi32(indices, texels, 4);
}

static inline TARGET Vector repeat(__m128i quarter)
{
    return _mm512_broadcast_i32x4(quarter);
}

static inline TARGET __m128i load_quarter(const void *at)
{
    return _mm_loadu_si128(at);
}

/* Four pixels from a row, and from each fourth row after it */
static inline TARGET Vector load_quarters(const uint8_t *at, ptrdiff_t stride)
{
    Vector v = _mm512_castsi128_si512(load_quarter(at));

    v = _mm512_inserti32x4(v, load_quarter(at + 4 * stride), 1);
    v = _mm512_inserti32x4(v, load_quarter(at + 8 * stride), 2);
    return _mm512_inserti32x4(v, load_quarter(at + 12 * stride), 3);
}

#include "x86.h"

const MgfxKernels mgfx_avx512_kernels =
    X86_KERNELS("avx512", mgfx_pclmul_crc);
const MgfxKernels mgfx_avx512_vpclmul_kernels =
    X86_KERNELS("avx512-vpclmul", mgfx_vpclmul512_crc);
#endif
