/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * From a layer's bytes to texels: one routine for each kind of format.
 */
#include "unpack.h"

/* Texels unpacked at a time, which bounds the buffers on the stack */
#define CHUNK 2048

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

MGFX_VECTOR
static void load_pixels(uint32_t *restrict pixels, const uint8_t *restrict in,
                        unsigned bits, uint32_t set, size_t count)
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
    case 32:
        for (size_t i = 0; i < count; i++) {
            pixels[i] = mgfx_le32(in + 4 * i) | set;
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

MGFX_VECTOR
static void widen_pixels(uint32_t *pixels, const MgfxChannel *argb,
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

/* The bytes of a row that hold the given bits of it */
static const uint8_t *row_bytes(const MgfxSource *source, unsigned plane,
                                uint32_t y, uint64_t first_bit, size_t bits,
                                uint8_t *buffer)
{
    uint64_t start = y * source->layer->pitch[plane] + first_bit;

    return mgfx_memory_span(source->memory,
                            source->layer->address[plane] + start / 8,
                            (start % 8 + bits + 7) / 8, buffer);
}

static void unpack_rgb(const MgfxSource *source, uint32_t x, uint32_t y,
                       size_t count, uint32_t *texels)
{
    unsigned bits = source->format->bits[0];
    uint32_t set = source->has_alpha ? 0 : MGFX_OPAQUE;
    uint8_t buffer[CHUNK * 8] MGFX_UNINITIALIZED;
    const uint8_t *in = row_bytes(source, 0, y, x * bits, count * bits, buffer);
    MgfxChannel argb[4];

    memcpy(argb, source->format->argb, sizeof(argb));
    for (int i = 0; bits == 64 && i < 4; i++) {
        argb[i] = (MgfxChannel) { argb[i].shift / 2, argb[i].bits / 2 };
    }
    if (argb[1].shift == 16 && argb[2].shift == 8) {
        /* Already in the compositor's own layout */
        load_pixels(texels, in, bits, set, count);
    } else {
        load_pixels(texels, in, bits, 0, count);
        widen_pixels(texels, argb, set, count);
    }
    if (source->has_alpha &&
        MGFX_GET(MGFX_LAYER_BLEND, source->layer->flags) ==
        MGFX_BLEND_COVERAGE) {
        mgfx_row_premultiply(texels, count);
    }
}

static void unpack_indexed(const MgfxSource *source, uint32_t x, uint32_t y,
                           size_t count, uint32_t *texels)
{
    unsigned bits = source->format->bits[0], mask = (1u << bits) - 1;
    unsigned reverse = source->format->low_bits_first ? 0 : 8 - bits;
    size_t bit = (y * source->layer->pitch[0] + x * bits) % 8;
    const uint32_t *palette = source->layer->palette;
    uint8_t buffer[CHUNK] MGFX_UNINITIALIZED;
    const uint8_t *in = row_bytes(source, 0, y, x * bits, count * bits, buffer);

    if (bits == 8) {
        for (size_t i = 0; i < count; i++) {
            texels[i] = palette[in[i]] | MGFX_OPAQUE;
        }
        return;
    }
    for (size_t i = 0; i < count; i++, bit += bits) {
        texels[i] = palette[in[bit / 8] >> ((bit % 8) ^ reverse) & mask] |
                    MGFX_OPAQUE;
    }
}

static void unpack_display_list(const MgfxSource *source, uint32_t x,
                                uint32_t y, size_t count, uint32_t *texels)
{
    const MgfxLayer *layer = source->layer;
    unsigned doubled = layer->list.depth == 8;
    uint8_t line[MGFX_LIST_WIDTH] MGFX_UNINITIALIZED;

    mgfx_list_render(&layer->list, source->memory, layer->address[0], y,
                     x >> doubled, ((x + count - 1) >> doubled) + 1, line);
    for (size_t i = 0; i < count; i++) {
        texels[i] = layer->palette[line[(x + i) >> doubled]] | MGFX_OPAQUE;
    }
}

static inline void spread(int16_t *restrict samples, const uint8_t *restrict in,
                          size_t sites, unsigned step, unsigned depth,
                          bool twice)
{
    for (size_t i = 0; i < sites; i++) {
        int16_t value = depth == 8 ? in[i * step]
                                   : mgfx_le16(in + i * step) >> (16 - depth);

        samples[i << twice] = value;
        samples[(i << twice) + twice] = value;
    }
}

/* Each layout gets a loop of its own, with constants that vectorise. */
MGFX_VECTOR
static void spread_samples(int16_t *samples, const uint8_t *in, size_t sites,
                           unsigned step, unsigned depth, bool twice)
{
    if (depth == 8 && step == 1 && !twice) {
        spread(samples, in, sites, 1, 8, false);
    } else if (depth == 8 && step == 1) {
        spread(samples, in, sites, 1, 8, true);
    } else if (depth == 8 && step == 2 && !twice) {
        spread(samples, in, sites, 2, 8, false);
    } else if (depth == 8 && step == 2) {
        spread(samples, in, sites, 2, 8, true);
    } else if (step == 2 && !twice) {
        spread(samples, in, sites, 2, depth, false);
    } else if (step == 4 && twice) {
        spread(samples, in, sites, 4, depth, true);
    } else {
        spread(samples, in, sites, step, depth, twice);
    }
}

/*
 * One sample for each texel: two that share a chroma site repeat it. Returns
 * where the first texel's is.
 */
static size_t load_samples(const MgfxSource *source, unsigned which, uint32_t x,
                           uint32_t y, size_t count, int16_t *samples)
{
    const MgfxFormat *format = source->format;
    MgfxComponent c = format->ycbcr[which];
    unsigned hshift = which ? format->hshift : 0;
    unsigned vshift = which ? format->vshift : 0;
    size_t first = x >> hshift, last = (x + count - 1) >> hshift;
    size_t size = (last - first) * c.step + (format->depth + 7) / 8;
    uint8_t buffer[CHUNK * 4] MGFX_UNINITIALIZED;
    const uint8_t *in = row_bytes(source, c.plane, y >> vshift,
                                  (first * c.step + c.offset) * 8, size * 8,
                                  buffer);

    spread_samples(samples, in, last - first + 1, c.step, format->depth,
                   hshift);
    return x - (first << hshift);
}

static void unpack_ycbcr(const MgfxSource *source, uint32_t x, uint32_t y,
                         size_t count, uint32_t *texels)
{
    int16_t samples[3][CHUNK + 2] MGFX_UNINITIALIZED;
    size_t starts[3];

    for (unsigned i = 0; i < 3; i++) {
        starts[i] = load_samples(source, i, x, y, count, samples[i]);
    }
    source->kernels->ycbcr(texels, samples[0] + starts[0],
                           samples[1] + starts[1], samples[2] + starts[2],
                           &source->matrix, count);
}

static int32_t round_ratio(int64_t numerator, int64_t denominator)
{
    return (2 * numerator + denominator) / (2 * denominator);
}

static MgfxYcbcrMatrix ycbcr_matrix(uint32_t flags, unsigned depth)
{
    /* The standards' Kr and Kb, in ten-thousandths */
    static const int64_t weights[][2] = {
        [MGFX_ENCODING_BT601] = { 2990, 1140 },
        [MGFX_ENCODING_BT709] = { 2126, 722 },
        [MGFX_ENCODING_BT2020] = { 2627, 593 },
    };
    const int64_t *k = weights[MGFX_GET(MGFX_LAYER_ENCODING, flags)];
    int64_t one = 10000, kr = k[0], kb = k[1], kg = one - kr - kb;
    bool full = flags & MGFX_LAYER_FULL_RANGE;
    int64_t luma = full ? (1 << depth) - 1 : 219 << (depth - 8);
    int64_t chroma = full ? (1 << depth) - 1 : 224 << (depth - 8);
    int64_t white = 255 << (depth + 5);

    return (MgfxYcbcrMatrix) {
        .black = full ? 0 : 16 << (depth - 8),
        .neutral = 1 << (depth - 1),
        .shift = depth + 5,
        .luma = round_ratio(white, luma),
        .red_cr = round_ratio(2 * white * (one - kr), one * chroma),
        .green_cb = round_ratio(2 * white * (one - kb) * kb, one * kg * chroma),
        .green_cr = round_ratio(2 * white * (one - kr) * kr, one * kg * chroma),
        .blue_cb = round_ratio(2 * white * (one - kb), one * chroma),
    };
}

void mgfx_source_init(MgfxSource *source, const MgfxKernels *kernels,
                      const MgfxMemory *memory, const MgfxLayer *layer)
{
    const MgfxFormat *format = mgfx_format_find(layer->format);

    *source = (MgfxSource) {
        .kernels = kernels,
        .memory = memory,
        .layer = layer,
        .format = format,
        .has_alpha = format->argb[0].bits &&
            MGFX_GET(MGFX_LAYER_BLEND, layer->flags) != MGFX_BLEND_NONE,
    };
    if (format->kind == MGFX_KIND_YCBCR) {
        source->matrix = ycbcr_matrix(layer->flags, format->depth);
    }
}

void mgfx_unpack(const MgfxSource *source, uint32_t x, uint32_t y,
                 size_t count, uint32_t *texels)
{
    for (size_t done = 0; done < count; done += CHUNK) {
        size_t part = mgfx_min(count - done, CHUNK);

        switch (source->format->kind) {
        case MGFX_KIND_RGB:
            unpack_rgb(source, x + done, y, part, texels + done);
            break;
        case MGFX_KIND_INDEXED:
            unpack_indexed(source, x + done, y, part, texels + done);
            break;
        case MGFX_KIND_DISPLAY_LIST:
            unpack_display_list(source, x + done, y, part, texels + done);
            break;
        case MGFX_KIND_YCBCR:
            unpack_ycbcr(source, x + done, y, part, texels + done);
            break;
        }
    }
}
