/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Kernels for 8-bit pixels in plain C, written for the compiler to vectorise.
 * Each set includes this file, with TARGET naming its instructions.
 */

#define PAIR 0x00ff00ffu
#define HALF 0x00800080u

/* Both channels times factor / 255, rounded to nearest */
static inline uint32_t scale_pair(uint32_t pair, uint32_t factor)
{
    uint32_t product = (pair & PAIR) * factor + HALF;

    return (product + (product >> 8 & PAIR)) >> 8 & PAIR;
}

static inline uint32_t scale_pixel(uint32_t pixel, uint32_t factor)
{
    return scale_pair(pixel, factor) | scale_pair(pixel >> 8, factor) << 8;
}

static TARGET void fill(uint32_t *row, uint32_t pixel, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        row[i] = pixel;
    }
}

static TARGET void premultiply(uint32_t *row, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        row[i] = scale_pixel(row[i] | MGFX_OPAQUE, row[i] >> 24);
    }
}

/* Takes a channel to 8 bits: (bits >> shift & mask) * factor >> excess. */
typedef struct Widening {
    uint32_t shift, mask, factor, excess;
} Widening;

static Widening widening(MgfxChannel channel)
{
    unsigned bits = mgfx_min(channel.bits, 8), filled = 0;
    Widening w = {
        .shift = channel.shift + channel.bits - bits,
        .mask = (1u << bits) - 1,
    };

    for (; bits && filled < 8; filled += bits) {
        w.factor |= 1u << filled;
    }
    w.excess = bits ? filled - 8 : 0;
    return w;
}

static inline uint32_t widen(uint32_t pixel, Widening w)
{
    return (pixel >> w.shift & w.mask) * w.factor >> w.excess;
}

static TARGET void load_pixels(uint32_t *restrict pixels,
                               const uint8_t *restrict in, unsigned bits,
                               uint32_t set, size_t count)
{
    switch (bits) {
    case 8:
        for (size_t i = 0; i < count; i++) {
            pixels[i] = in[i];
        }
        break;
    case 16:
        for (size_t i = 0; i < count; i++) {
            pixels[i] = mgfx_le16(in + 2 * i);
        }
        break;
    case 24:
        for (size_t i = 0; i < count; i++) {
            pixels[i] = in[3 * i] | in[3 * i + 1] << 8 | in[3 * i + 2] << 16 |
                        set;
        }
        break;
    default:
        /* Of 16-bit channels only the high bytes count. */
        for (size_t i = 0; i < count; i++) {
            pixels[i] = in[8 * i + 1] | in[8 * i + 3] << 8 |
                        in[8 * i + 5] << 16 | (uint32_t)in[8 * i + 7] << 24 |
                        set;
        }
    }
}

static TARGET void widen_pixels(uint32_t *pixels, const MgfxChannel *argb,
                                uint32_t set, size_t count)
{
    Widening a = widening(argb[0]), r = widening(argb[1]);
    Widening g = widening(argb[2]), b = widening(argb[3]);

    for (size_t i = 0; i < count; i++) {
        uint32_t pixel = pixels[i];

        pixels[i] = widen(pixel, a) << 24 | widen(pixel, r) << 16 |
                    widen(pixel, g) << 8 | widen(pixel, b) | set;
    }
}

static inline void spread(uint16_t *restrict samples,
                          const uint8_t *restrict in, size_t sites,
                          unsigned step, unsigned depth, unsigned shift)
{
    for (size_t i = 0; i < sites; i++) {
        uint16_t value = depth == 8 ? in[i * step]
                                    : mgfx_le16(in + i * step) >> (16 - depth);

        for (unsigned j = 0; j < 1u << shift; j++) {
            samples[(i << shift) + j] = value;
        }
    }
}

/* Each common layout gets a loop of its own, with constants that vectorise. */
static TARGET void spread_samples(uint16_t *samples, const uint8_t *in,
                                  size_t sites, unsigned step, unsigned depth,
                                  unsigned shift)
{
    if (depth == 8 && step == 1 && shift == 0) {
        spread(samples, in, sites, 1, 8, 0);
    } else if (depth == 8 && step == 1 && shift == 1) {
        spread(samples, in, sites, 1, 8, 1);
    } else if (depth == 8 && step == 2 && shift == 0) {
        spread(samples, in, sites, 2, 8, 0);
    } else if (depth == 8 && step == 2 && shift == 1) {
        spread(samples, in, sites, 2, 8, 1);
    } else if (depth == 8 && step == 4 && shift == 0) {
        spread(samples, in, sites, 4, 8, 0);
    } else if (depth == 8 && step == 4 && shift == 1) {
        spread(samples, in, sites, 4, 8, 1);
    } else if (depth == 8 && shift == 2) {
        spread(samples, in, sites, step, 8, 2);
    } else if (depth == 10 && step == 2 && shift == 0) {
        spread(samples, in, sites, 2, 10, 0);
    } else if (depth == 10 && step == 4 && shift == 1) {
        spread(samples, in, sites, 4, 10, 1);
    } else if (shift == 0 && step != 2) {
        spread(samples, in, sites, step, depth, 0);
    } else if (step == 2 && shift == 0) {
        spread(samples, in, sites, 2, depth, 0);
    } else if (step == 4 && shift == 1) {
        spread(samples, in, sites, 4, depth, 1);
    } else {
        spread(samples, in, sites, step, depth, 1);
    }
}

static TARGET void take_from_words(uint16_t *restrict samples,
                                   const uint8_t *restrict in, size_t count,
                                   unsigned bit)
{
    size_t last = count - 1;

    for (size_t i = 0; i < last; i++) {
        samples[i] = mgfx_le32(in + 4 * i) >> bit & 0x3ff;
    }
    samples[last] = mgfx_le16(in + 4 * last) >> bit & 0x3ff;
}

static TARGET void pack_words(uint32_t *restrict words, const MgfxChannel *rgb,
                              unsigned word, const uint32_t *restrict pixels,
                              size_t count)
{
    uint32_t ones = UINT32_MAX, drop[3], shift[3];

    for (int c = 0; c < 3; c++) {
        drop[c] = rgb[c].shift / 32 == word ? 16 - rgb[c].bits : 16;
        shift[c] = rgb[c].shift % 32;
        ones &= ~(0xffffu >> drop[c] << shift[c]);
    }
    for (size_t i = 0; i < count; i++) {
        uint32_t packed = ones |
            (pixels[i] >> 16 & 0xff) * 257 >> drop[0] << shift[0] |
            (pixels[i] >> 8 & 0xff) * 257 >> drop[1] << shift[1] |
            (pixels[i] & 0xff) * 257 >> drop[2] << shift[2];

        words[i] = mgfx_le32((const uint8_t *)&packed);
    }
}

static TARGET void look_up(uint32_t *restrict row,
                           const uint32_t tables[restrict 3][256], size_t count)
{
    for (size_t i = 0; i < count; i++) {
        row[i] = tables[0][row[i] >> 16 & 0xff] |
                 tables[1][row[i] >> 8 & 0xff] | tables[2][row[i] & 0xff];
    }
}

#define LOOP_KERNELS                                                        \
    .fill = fill, .premultiply = premultiply, .load_pixels = load_pixels,   \
    .widen_pixels = widen_pixels, .spread_samples = spread_samples,         \
    .take_from_words = take_from_words, .pack_words = pack_words,           \
    .look_up = look_up
