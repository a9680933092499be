/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The CRC-32 of pixels. A library would need a copy of them, with their unused
 * bits set. So x86 folds the data here, by carry-less multiplication.
 */
#include <zlib.h>

#include "kernels.h"

uint32_t mgfx_zlib_crc(uint32_t crc, const uint32_t *words, uint32_t set,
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

/*
 * Folds the words into one group of vectors that has the same CRC. The next
 * narrower function takes that group, and the words that fill no group. The
 * vectors of a group are folded side by side, to hide the latency.
 *
 * A fold moves 128 bits on by the g bits of a group. Its factors are x^(g + 32)
 * and x^(g - 32) modulo the polynomial, with their 33 bits reversed.
 */
#define FOLDING_CRC(name, features, bits, n, clmul, low, high, narrower)    \
__attribute__((target(features)))                                           \
uint32_t name(uint32_t crc, const uint32_t *words, uint32_t set,            \
              size_t count)                                                 \
{                                                                           \
    typedef __m##bits##i_u Unaligned;                                       \
    const Unaligned *in = (const void *)words;                              \
    __m##bits##i lanes[n], factors = { }, ones = { };                       \
    const size_t group = sizeof(lanes) / 4, rest = count % group;           \
    uint32_t folded[sizeof(lanes) / 4] MGFX_UNINITIALIZED;                  \
                                                                            \
    if (count < 2 * group) {                                                \
        return narrower(crc, words, set, count);                            \
    }                                                                       \
    for (int i = 0; i < bits / 64; i++) {                                   \
        factors[i] = i % 2 ? high : low;                                    \
        ones[i] = (uint64_t)set << 32 | set;                                \
    }                                                                       \
    for (int i = 0; i < n; i++) {                                           \
        lanes[i] = (*in++ | ones) ^ (__m##bits##i) { i ? 0 : ~crc };        \
    }                                                                       \
    for (size_t left = count / group - 1; left; left--) {                   \
        for (int i = 0; i < n; i++) {                                       \
            lanes[i] = clmul(lanes[i], factors, 0x00) ^                     \
                       clmul(lanes[i], factors, 0x11) ^ (*in++ | ones);     \
        }                                                                   \
    }                                                                       \
    for (int i = 0; i < n; i++) {                                           \
        ((Unaligned *)folded)[i] = lanes[i];                                \
    }                                                                       \
    crc = narrower(UINT32_MAX, folded, 0, group);                           \
    return narrower(crc, words + count - rest, set, rest);                  \
}

static FOLDING_CRC(one_vector_crc, "avx,pclmul", 128, 1, _mm_clmulepi64_si128,
                   0x1751997d0, 0xccaa009e, mgfx_zlib_crc)
FOLDING_CRC(mgfx_pclmul_crc, "avx,pclmul", 128, 8, _mm_clmulepi64_si128,
            0x1e88ef372, 0x14a7fe880, one_vector_crc)
FOLDING_CRC(mgfx_vpclmul256_crc, "avx2,vpclmulqdq", 256, 8,
            _mm256_clmulepi64_epi128, 0x11542778a, 0x1322d1430, mgfx_pclmul_crc)
FOLDING_CRC(mgfx_vpclmul512_crc, "avx512f,vpclmulqdq", 512, 8,
            _mm512_clmulepi64_epi128, 0x1072db28, 0x1d741f35c, mgfx_pclmul_crc)
#endif
