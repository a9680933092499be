/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A library would need a copy of each row, with its unused bits set. So x86
 * folds the data here, by carry-less multiplication, and zlib takes the rest.
 */
#include <zlib.h>

#include "crc.h"

static uint32_t by_zlib(uint32_t crc, const uint32_t *words, uint32_t set,
                        size_t count)
{
    uint32_t bytes[2048] MGFX_UNINITIALIZED;

    for (size_t at = 0; at < count; at += MGFX_COUNT(bytes)) {
        size_t part = mgfx_min(count - at, MGFX_COUNT(bytes));

        for (size_t i = 0; i < part; i++) {
            uint32_t word = words[at + i] | set;

            bytes[i] = mgfx_le32((const uint8_t *)&word);
        }
        crc = crc32_z(crc, (const uint8_t *)bytes, 4 * part);
    }
    return crc;
}

#ifdef MGFX_X86
#include <immintrin.h>

#define TARGET __attribute__((target("avx,pclmul")))
#define WIDE_TARGET __attribute__((target("avx2,vpclmulqdq")))
/* Vectors that are folded side by side, to hide the multiplier's latency */
#define LANES 8
/* With fewer vectors than these, regrouping the lanes is not worth its cost. */
#define WIDE_FROM (4 * LANES)

/*
 * Moves 128 bits on by n bits. The factors are x^(n - 32) and x^(n + 32) modulo
 * the polynomial, with their 33 bits reversed.
 */
static inline TARGET __m128i fold(__m128i bits, __m128i factors)
{
    return _mm_clmulepi64_si128(bits, factors, 0x00) ^
           _mm_clmulepi64_si128(bits, factors, 0x11);
}

/* Folds whole groups of LANES vectors into the lanes. */
static TARGET void fold_groups(__m128i *restrict lanes, __m128i factors,
                               const __m128i_u *vectors, __m128i ones,
                               size_t groups)
{
    for (; groups; groups--, vectors += LANES) {
        for (int i = 0; i < LANES; i++) {
            lanes[i] = fold(lanes[i], factors) ^ (vectors[i] | ones);
        }
    }
}

/* The same, two lanes at a time */
static WIDE_TARGET void fold_pairs(__m128i *restrict lanes, __m128i factors,
                                   const __m128i_u *vectors, __m128i ones,
                                   size_t groups)
{
    const __m256i wide_factors = _mm256_broadcastsi128_si256(factors);
    const __m256i wide_ones = _mm256_broadcastsi128_si256(ones);
    __m256i pairs[LANES / 2];

    memcpy(pairs, lanes, sizeof(pairs));
    for (; groups; groups--, vectors += LANES) {
        const __m256i_u *in = (const void *)vectors;

        for (int i = 0; i < LANES / 2; i++) {
            pairs[i] = _mm256_clmulepi64_epi128(pairs[i], wide_factors, 0x00) ^
                       _mm256_clmulepi64_epi128(pairs[i], wide_factors, 0x11) ^
                       (in[i] | wide_ones);
        }
    }
    memcpy(lanes, pairs, sizeof(pairs));
}

/* Takes whole vectors, and at least LANES of them. */
static TARGET uint32_t by_folding(uint32_t crc, const __m128i_u *vectors,
                                  uint32_t set, size_t count)
{
    const __m128i by_all = _mm_set_epi64x(0x14a7fe880, 0x1e88ef372);
    const __m128i by_one = _mm_set_epi64x(0xccaa009e, 0x1751997d0);
    const __m128i ones = _mm_set1_epi32(set);
    __m128i lanes[LANES], rest;
    size_t at;

    for (at = 0; at < LANES; at++) {
        lanes[at] = vectors[at] | ones;
    }
    lanes[0] ^= _mm_cvtsi32_si128(~crc);
    if (count >= WIDE_FROM && __builtin_cpu_supports("avx2") &&
        __builtin_cpu_supports("vpclmulqdq")) {
        fold_pairs(lanes, by_all, vectors + LANES, ones, count / LANES - 1);
    } else {
        fold_groups(lanes, by_all, vectors + LANES, ones, count / LANES - 1);
    }
    rest = lanes[0];
    for (int i = 1; i < LANES; i++) {
        rest = fold(rest, by_one) ^ lanes[i];
    }
    for (at = count - count % LANES; at < count; at++) {
        rest = fold(rest, by_one) ^ (vectors[at] | ones);
    }
    return crc32_z(UINT32_MAX, (const uint8_t *)&rest, sizeof(rest));
}
#endif

uint32_t mgfx_crc_words(uint32_t crc, const uint32_t *words, uint32_t set,
                        size_t count)
{
#ifdef MGFX_X86
    if (count >= 4 * LANES && __builtin_cpu_supports("avx") &&
        __builtin_cpu_supports("pclmul")) {
        crc = by_folding(crc, (const __m128i_u *)words, set, count / 4);
        words += count - count % 4;
        count %= 4;
    }
#endif
    return by_zlib(crc, words, set, count);
}
