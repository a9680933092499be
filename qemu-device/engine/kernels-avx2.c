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

/*
 * What lies under opaque pixels is never read. The next row most likely needs
 * the same layers as this one.
 */
static inline TARGET size_t stack_runs(MgfxRows to, const MgfxRows *layers,
                                       unsigned depth, size_t count)
{
    size_t at;

    for (at = 0; at + 4 * RUN <= 4 * count; at += 4 * RUN) {
        unsigned i = depth - 1;
        Vector left, right;

        while (i && !is_opaque(layers[i].first + at)) {
            i--;
        }
        mgfx_prefetch(to.first + at, to.stride);
        mgfx_prefetch(layers[i].first + at, layers[i].stride);
        left = load(layers[i].first + at);
        right = load(layers[i].first + at + 32);
        while (++i < depth) {
            mgfx_prefetch(layers[i].first + at, layers[i].stride);
            left = over_pixels(load(layers[i].first + at), left);
            right = over_pixels(load(layers[i].first + at + 32), right);
        }
        store(to.first + at, left);
        store(to.first + at + 32, right);
    }
    return at / 4;
}

TARGET void mgfx_avx2_stack(MgfxRows to, const MgfxRows *restrict layers,
                            unsigned depth, size_t count)
{
    size_t done;

    /* The common depths get loops of their own, which are unrolled. */
    switch (depth) {
    case 1:
        done = stack_runs(to, layers, 1, count);
        break;
    case 2:
        done = stack_runs(to, layers, 2, count);
        break;
    case 3:
        done = stack_runs(to, layers, 3, count);
        break;
    default:
        done = stack_runs(to, layers, depth, count);
    }
    for (; done < count; done += LANES) {
        Vector mask = _mm256_cmpgt_epi32(_mm256_set1_epi32(count - done),
                                         _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6,
                                                           7));
        Vector pixels = _mm256_setzero_si256();
        uint32_t last[LANES];

        for (unsigned i = 0; i < depth; i++) {
            const void *source = layers[i].first + 4 * done;

            pixels = over_pixels(_mm256_maskload_epi32(source, mask), pixels);
        }
        store(last, pixels);
        memcpy(to.first + 4 * done, last, 4 * mgfx_min(count - done, LANES));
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

/* The shuffle that puts the bytes of each pixel in this order */
static inline TARGET Vector places_of(uint32_t order)
{
    return _mm256_set1_epi32(order) |
           repeat(_mm_setr_epi32(0, 0x04040404, 0x08080808, 0x0c0c0c0c));
}

TARGET void mgfx_avx2_swizzle(uint32_t *row, const uint8_t *source,
                              uint32_t order, uint32_t set, size_t count)
{
    const Vector places = places_of(order);
    size_t i;

    for (i = 0; i + LANES <= count; i += LANES) {
        store(row + i, _mm256_shuffle_epi8(load(source + 4 * i), places) |
                       _mm256_set1_epi32(set));
    }
    mgfx_portable_kernels.swizzle(row + i, source + 4 * i, order, set,
                                  count - i);
}

/*
 * Samples are multiplied by 8, which brings the whole part of each 32-bit sum
 * to its high half. The biases have the levels of black and of neutral chroma,
 * and the half that rounds.
 */
typedef struct Conversion {
    Vector even_luma, odd_luma, factors[3], biases[3];
} Conversion;

static inline TARGET Conversion conversion(const MgfxYcbcrMatrix *m,
                                           bool cr_first)
{
    const int32_t cb[] = { m->blue_cb, -m->green_cb, 0 };
    const int32_t cr[] = { 0, -m->green_cr, m->red_cr };
    Conversion k = { pairs(m->luma, 0), pairs(0, m->luma) };

    for (int c = 0; c < 3; c++) {
        k.factors[c] = cr_first ? pairs(cr[c], cb[c]) : pairs(cb[c], cr[c]);
        k.biases[c] = _mm256_set1_epi32(
            0x8000 - 8 * (m->black * m->luma + 128 * (cb[c] + cr[c])));
    }
    return k;
}

static inline TARGET Vector load_samples(const void *bytes)
{
    return _mm256_slli_epi16(_mm256_cvtepu8_epi16(_mm_loadu_si128(bytes)), 3);
}

static inline TARGET Vector chroma_term(const Conversion *k, int c,
                                        Vector chroma)
{
    return _mm256_add_epi32(_mm256_madd_epi16(chroma, k->factors[c]),
                            k->biases[c]);
}

/* One channel, saturated, in the odd bytes: four of a and then four of b */
static inline TARGET Vector saturate(Vector luma_a, Vector term_a,
                                     Vector luma_b, Vector term_b)
{
    return _mm256_packus_epi16(_mm256_add_epi32(luma_a, term_a),
                               _mm256_add_epi32(luma_b, term_b));
}

/* From blue, green and red, whose a and b are the even and the odd pixels */
static inline TARGET void store_channels(uint32_t *row, const Vector *bgr)
{
    const Vector high_bytes = _mm256_set1_epi16(0xff00);
    Vector bg = odd(bgr[0]) | (bgr[1] & high_bytes);
    Vector ra = odd(bgr[2]) | high_bytes;
    Vector a = _mm256_unpacklo_epi16(bg, ra), b = _mm256_unpackhi_epi16(bg, ra);
    Vector low = _mm256_unpacklo_epi32(a, b);
    Vector high = _mm256_unpackhi_epi32(a, b);

    store(row, _mm256_permute2x128_si256(low, high, 0x20));
    store(row + LANES, _mm256_permute2x128_si256(low, high, 0x31));
}

TARGET void mgfx_avx2_semiplanar(uint32_t *row, const uint8_t *luma,
                                 const uint8_t *chroma, bool cr_first,
                                 const MgfxYcbcrMatrix *m, size_t count)
{
    const Conversion k = conversion(m, cr_first);
    size_t i;

    for (i = 0; i + RUN <= count; i += RUN) {
        Vector y = load_samples(luma + i), sites = load_samples(chroma + i);
        Vector a = _mm256_madd_epi16(y, k.even_luma);
        Vector b = _mm256_madd_epi16(y, k.odd_luma), bgr[3];

        mgfx_prefetch(luma + i, count);
        mgfx_prefetch(chroma + i, count);
        for (int c = 0; c < 3; c++) {
            Vector term = chroma_term(&k, c, sites);

            bgr[c] = saturate(a, term, b, term);
        }
        store_channels(row + i, bgr);
    }
    mgfx_portable_kernels.semiplanar(row + i, luma + i, chroma + i, cr_first, m,
                                     count - i);
}

TARGET void mgfx_avx2_halve_semiplanar(uint32_t *row,
                                       const uint8_t *const luma[2],
                                       const uint8_t *chroma, bool cr_first,
                                       const MgfxYcbcrMatrix *m, size_t count)
{
    const Vector even_sites = repeat(_mm_setr_epi8(
        0, -1, 1, -1, 4, -1, 5, -1, 8, -1, 9, -1, 12, -1, 13, -1));
    const Vector odd_sites = even_sites | _mm256_set1_epi16(2);
    const Conversion k = conversion(m, cr_first);
    const uint8_t *rows[] = { luma[0], luma[1] };
    uintptr_t pitch = (uintptr_t)luma[1] - (uintptr_t)luma[0];
    size_t i;

    for (i = 0; i + RUN <= count; i += RUN) {
        Vector all = load(chroma + 2 * i), a[4], b[4], bgr[3];
        Vector site_a = V(slli_epi16)(V(shuffle_epi8)(all, even_sites), 3);
        Vector site_b = V(slli_epi16)(V(shuffle_epi8)(all, odd_sites), 3);

        mgfx_prefetch(row + i, 4 * count);
        mgfx_prefetch(rows[0] + 2 * i, 2 * pitch);
        mgfx_prefetch(rows[1] + 2 * i, 2 * pitch);
        mgfx_prefetch(chroma + 2 * i, pitch);
        /* The four texels of each pixel */
        for (int t = 0; t < 4; t++) {
            Vector y = V(maddubs_epi16)(load(rows[t / 2] + 2 * i),
                                        V(set1_epi16)(t % 2 ? 8 << 8 : 8));

            a[t] = _mm256_madd_epi16(y, k.even_luma);
            b[t] = _mm256_madd_epi16(y, k.odd_luma);
        }
        for (int c = 0; c < 3; c++) {
            Vector term_a = chroma_term(&k, c, site_a), texels[4];
            Vector term_b = chroma_term(&k, c, site_b);

            for (int t = 0; t < 4; t++) {
                texels[t] = saturate(a[t], term_a, b[t], term_b);
            }
            bgr[c] = _mm256_avg_epu8(_mm256_avg_epu8(texels[0], texels[1]),
                                     _mm256_avg_epu8(texels[2], texels[3]));
        }
        store_channels(row + i, bgr);
    }
    rows[0] += 2 * i;
    rows[1] += 2 * i;
    mgfx_portable_kernels.halve_semiplanar(row + i, rows, chroma + 2 * i,
                                           cr_first, m, count - i);
}

TARGET void mgfx_avx2_packed(uint32_t *row, const uint8_t *source,
                             uint32_t order, uint32_t set,
                             const MgfxYcbcrMatrix *m, size_t count)
{
    /* Bit 7 of a place gives a zero. */
    const Vector luma = places_of(0x80808000 | (order & 3));
    const Vector chroma = places_of(0x80008000 | (order >> 8 & 3) |
                                    (order & 3 << 16));
    const Vector alpha = places_of(0x00808080 | (order & 3 << 24));
    const Vector to_blue_and_green = repeat(_mm_setr_epi32(
        0x80800901, 0x80800b03, 0x80800d05, 0x80800f07));
    const Vector to_red = repeat(_mm_setr_epi32(
        0x80018080, 0x80038080, 0x80058080, 0x80078080));
    const Conversion k = conversion(m, false);
    size_t i;

    for (i = 0; i + LANES <= count; i += LANES) {
        Vector in = load(source + 4 * i), bg, red;
        Vector y = V(madd_epi16)(V(slli_epi16)(V(shuffle_epi8)(in, luma), 3),
                                 k.even_luma);
        Vector site = V(slli_epi16)(V(shuffle_epi8)(in, chroma), 3);

        bg = saturate(y, chroma_term(&k, 0, site), y, chroma_term(&k, 1, site));
        red = saturate(y, chroma_term(&k, 2, site), y, site);
        store(row + i, V(shuffle_epi8)(bg, to_blue_and_green) |
                       V(shuffle_epi8)(red, to_red) |
                       V(shuffle_epi8)(in, alpha) | V(set1_epi32)(set));
    }
    mgfx_portable_kernels.packed(row + i, source + 4 * i, order, set, m,
                                 count - i);
}
#endif
