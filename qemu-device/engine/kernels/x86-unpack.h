/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The x86 kernels that turn other formats into pixels; see x86.h.
 */

/* The shuffle that puts the bytes of each pixel in this order */
static inline TARGET Vector places_of(uint32_t order)
{
    return V(set1_epi32)(order) |
           repeat(_mm_setr_epi32(0, 0x04040404, 0x08080808, 0x0c0c0c0c));
}

static inline MGFX_PREFETCHER
void prefetch_next_rows(const uint32_t *row, const uint8_t *source,
                        size_t count)
{
    mgfx_prefetch(row, 4 * count);
    mgfx_prefetch(source, 4 * count);
}

static TARGET void swizzle(uint32_t *row, const uint8_t *source,
                           uint32_t order, uint32_t set, size_t count)
{
    const Vector places = places_of(order);
    size_t i;

    for (i = 0; i + LANES <= count; i += LANES) {
        prefetch_next_rows(row + i, source + 4 * i, count);
        store(row + i, V(shuffle_epi8)(load(source + 4 * i), places) |
                       V(set1_epi32)(set));
    }
    mgfx_portable_kernels.swizzle(row + i, source + 4 * i, order, set,
                                  count - i);
}

/*
 * Two channels of a pixel, each brought to the high byte of 16 bits: the bytes
 * that hold it, its bits in those, and the factor that moves them up.
 */
typedef struct Narrowing {
    uint32_t order, masks, factors;
} Narrowing;

static inline Narrowing narrowing(uint32_t shifts, int first_channel)
{
    Narrowing n = { };

    for (int half = 0; half < 2; half++) {
        unsigned channel = first_channel + 2 * half;
        unsigned shift = shifts >> 8 * channel & 0xff;
        bool is_alpha = channel == 3;
        /* A colour loses two bits. The two of alpha are repeated. */
        unsigned byte = is_alpha ? shift / 8 : (shift + 1) / 8;
        unsigned bit = shift + (is_alpha ? 0 : 2) - 8 * byte;

        n.order |= (byte | (byte + 1) % 4 << 8) << 16 * half;
        n.masks |= (is_alpha ? 3u : 0xffu) << bit << 16 * half;
        n.factors |= (is_alpha ? 0x5500u : 0x100u) >> bit << 16 * half;
    }
    return n;
}

static TARGET void narrow(uint32_t *row, const uint8_t *source, uint32_t shifts,
                          uint32_t set, size_t count)
{
    const Narrowing br = narrowing(shifts, 0), ga = narrowing(shifts, 1);
    size_t i;

    for (i = 0; i + LANES <= count; i += LANES) {
        Vector in = load(source + 4 * i);
        Vector low = V(shuffle_epi8)(in, places_of(br.order));
        Vector high = V(shuffle_epi8)(in, places_of(ga.order)) &
                      V(set1_epi32)(ga.masks);

        prefetch_next_rows(row + i, source + 4 * i, count);
        store(row + i, odd(V(mullo_epi16)(low, V(set1_epi32)(br.factors))) |
                       V(mullo_epi16)(high, V(set1_epi32)(ga.factors)) |
                       V(set1_epi32)(set));
    }
    mgfx_portable_kernels.narrow(row + i, source + 4 * i, shifts, set,
                                 count - i);
}

static inline TARGET Vector pairs(int32_t low, int32_t high)
{
    return V(set1_epi32)((uint16_t)low | (uint32_t)high << 16);
}

static TARGET void ycbcr(uint32_t *row, const int16_t *y, const int16_t *cb,
                         const int16_t *cr, const MgfxYcbcrMatrix *m,
                         size_t count)
{
    const Vector order = repeat(_mm_setr_epi8(0, 4, 8, 12, 1, 5, 9, 13, 2, 6,
                                              10, 14, 3, 7, 11, 15));
    const Vector bias = V(set1_epi32)((1 << (m->shift - 1)) -
                                      m->black * m->luma);
    const Vector luma = pairs(m->luma, 0), red = pairs(0, m->red_cr);
    const Vector green = pairs(-m->green_cb, -m->green_cr);
    const Vector blue = pairs(m->blue_cb, 0), shift = V(set1_epi32)(m->shift);
    const Vector neutral = V(set1_epi16)(m->neutral);
    size_t i;

    for (i = 0; i + LANES <= count; i += LANES) {
        Vector l = V(add_epi32)(V(madd_epi16)(widen_samples(y + i), luma),
                                bias);
        Vector c = V(sub_epi16)(widen_samples(cb + i) |
                                V(slli_epi32)(widen_samples(cr + i), 16),
                                neutral);
        Vector r = V(srav_epi32)(V(add_epi32)(l, V(madd_epi16)(c, red)), shift);
        Vector g = V(srav_epi32)(V(add_epi32)(l, V(madd_epi16)(c, green)),
                                 shift);
        Vector b = V(srav_epi32)(V(add_epi32)(l, V(madd_epi16)(c, blue)),
                                 shift);
        Vector planar = V(packus_epi16)(V(packs_epi32)(b, g),
                                        V(packs_epi32)(r, V(set1_epi32)(255)));

        store(row + i, V(shuffle_epi8)(planar, order));
    }
    mgfx_portable_kernels.ycbcr(row + i, y + i, cb + i, cr + i, m, count - i);
}

/*
 * Samples are multiplied by 8, which brings the whole part of each 32-bit sum
 * to its high half. The biases have the levels of black and of neutral chroma,
 * and the half that rounds.
 */
typedef struct Conversion {
    Vector even_luma, odd_luma, factors[3], biases[3];
} Conversion;

static inline TARGET Vector bias_of(const MgfxYcbcrMatrix *m,
                                    int32_t chroma_factors)
{
    return V(set1_epi32)(0x8000 -
                         8 * (m->black * m->luma + 128 * chroma_factors));
}

static inline TARGET Conversion conversion(const MgfxYcbcrMatrix *m,
                                           bool cr_first)
{
    const int32_t cb[] = { m->blue_cb, -m->green_cb, 0 };
    const int32_t cr[] = { 0, -m->green_cr, m->red_cr };
    Conversion k = { pairs(m->luma, 0), pairs(0, m->luma) };

    for (int c = 0; c < 3; c++) {
        k.factors[c] = cr_first ? pairs(cr[c], cb[c]) : pairs(cb[c], cr[c]);
        k.biases[c] = bias_of(m, cb[c] + cr[c]);
    }
    return k;
}

static inline TARGET Vector load_samples(const void *bytes)
{
    return V(slli_epi16)(widen_bytes(bytes), 3);
}

static inline TARGET Vector chroma_term(const Conversion *k, int c,
                                        Vector chroma)
{
    return V(add_epi32)(V(madd_epi16)(chroma, k->factors[c]), k->biases[c]);
}

/* One channel, saturated, in the odd bytes: four of a and then four of b */
static inline TARGET Vector saturate(Vector luma_a, Vector term_a,
                                     Vector luma_b, Vector term_b)
{
    return V(packus_epi16)(V(add_epi32)(luma_a, term_a),
                           V(add_epi32)(luma_b, term_b));
}

/* From blue, green and red, whose a and b are the even and the odd pixels */
static inline TARGET void store_channels(uint32_t *row, const Vector *bgr)
{
    const Vector to_low = repeat(_mm_setr_epi8(
        1, -1, 9, -1, 3, -1, 11, -1, 5, -1, 13, -1, 7, -1, 15, -1));
    const Vector to_high = repeat(_mm_setr_epi8(
        -1, 1, -1, 9, -1, 3, -1, 11, -1, 5, -1, 13, -1, 7, -1, 15));
    Vector bg = V(shuffle_epi8)(bgr[0], to_low) |
                V(shuffle_epi8)(bgr[1], to_high);
    Vector ra = V(shuffle_epi8)(bgr[2], to_low) | V(set1_epi16)(0xff00);

    store_in_turn(row, V(unpacklo_epi16)(bg, ra), V(unpackhi_epi16)(bg, ra));
}

static TARGET void semiplanar(uint32_t *row, const uint8_t *luma,
                              const uint8_t *chroma, bool cr_first,
                              const MgfxYcbcrMatrix *m, size_t count)
{
    const Conversion k = conversion(m, cr_first);
    size_t i;

    for (i = 0; i + 2 * LANES <= count; i += 2 * LANES) {
        Vector y = load_samples(luma + i), sites = load_samples(chroma + i);
        Vector a = V(madd_epi16)(y, k.even_luma);
        Vector b = V(madd_epi16)(y, k.odd_luma), bgr[3];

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

static TARGET void halve_semiplanar(uint32_t *row,
                                    const uint8_t *const luma[2],
                                    const uint8_t *chroma, bool cr_first,
                                    const MgfxYcbcrMatrix *m, size_t count)
{
    const Vector even_sites = repeat(_mm_setr_epi8(
        0, -1, 1, -1, 4, -1, 5, -1, 8, -1, 9, -1, 12, -1, 13, -1));
    const Vector odd_sites = even_sites | V(set1_epi16)(2);
    const Conversion k = conversion(m, cr_first);
    const uint8_t *rows[] = { luma[0], luma[1] };
    uintptr_t pitch = (uintptr_t)luma[1] - (uintptr_t)luma[0];
    size_t i;

    for (i = 0; i + 2 * LANES <= count; i += 2 * LANES) {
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

            a[t] = V(madd_epi16)(y, k.even_luma);
            b[t] = V(madd_epi16)(y, k.odd_luma);
        }
        for (int c = 0; c < 3; c++) {
            Vector term_a = chroma_term(&k, c, site_a), texels[4];
            Vector term_b = chroma_term(&k, c, site_b);

            for (int t = 0; t < 4; t++) {
                texels[t] = saturate(a[t], term_a, b[t], term_b);
            }
            bgr[c] = V(avg_epu8)(V(avg_epu8)(texels[0], texels[1]),
                                 V(avg_epu8)(texels[2], texels[3]));
        }
        store_channels(row + i, bgr);
    }
    rows[0] += 2 * i;
    rows[1] += 2 * i;
    mgfx_portable_kernels.halve_semiplanar(row + i, rows, chroma + 2 * i,
                                           cr_first, m, count - i);
}

/* The odd bytes of a as the even ones, with the odd bytes of b */
static inline TARGET Vector join_odd(Vector a, Vector b)
{
    return odd(a) | (b & V(set1_epi16)(0xff00));
}

/* From channels in the odd bytes, each packed from two vectors of pixels */
static inline TARGET void store_packed(uint32_t *row, const Vector *bgr,
                                       Vector alpha)
{
    Vector bg = join_odd(bgr[0], bgr[1]), ra = join_odd(bgr[2], alpha);

    store(row, V(unpacklo_epi16)(bg, ra));
    store(row + LANES, V(unpackhi_epi16)(bg, ra));
}

static TARGET void packed(uint32_t *row, const uint8_t *source, uint32_t set,
                          const MgfxYcbcrMatrix *matrix, size_t count)
{
    const MgfxYcbcrMatrix m = *matrix;
    const Vector biases[] = {
        bias_of(&m, m.blue_cb), bias_of(&m, -m.green_cb - m.green_cr),
        bias_of(&m, m.red_cr),
    };
    size_t i;

    for (i = 0; i + 2 * LANES <= count; i += 2 * LANES) {
        Vector sums[3][2], tops[2], bgr[3];

        for (int half = 0; half < 2; half++) {
            size_t at = i + half * LANES;
            Vector in = load(source + 4 * at);
            Vector cb_y = V(maddubs_epi16)(in, pairs(8 << 8, 8));
            Vector cr_y = V(maddubs_epi16)(in, pairs(8, 8));

            prefetch_next_rows(row + at, source + 4 * at, count);
            sums[0][half] = V(madd_epi16)(cb_y, pairs(m.blue_cb, m.luma));
            sums[1][half] = V(add_epi32)(
                V(madd_epi16)(cb_y, pairs(-m.green_cb, m.luma)),
                V(madd_epi16)(cr_y, pairs(-m.green_cr, 0)));
            sums[2][half] = V(madd_epi16)(cr_y, pairs(m.red_cr, m.luma));
            tops[half] = V(srli_epi32)(in, 16);
        }
        for (int c = 0; c < 3; c++) {
            bgr[c] = saturate(sums[c][0], biases[c], sums[c][1], biases[c]);
        }
        store_packed(row + i, bgr, set ? V(set1_epi32)(-1)
                                       : V(packus_epi32)(tops[0], tops[1]));
    }
    mgfx_portable_kernels.packed(row + i, source + 4 * i, set, matrix,
                                 count - i);
}
