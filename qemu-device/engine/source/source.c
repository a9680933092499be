/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Reads a layer's memory as pixels or samples, for unpacking at either depth.
 */
#include "../scene/tiles.h"
#include "source.h"

/* The bytes of a row that hold the given bits of it */
const uint8_t *mgfx_source_bytes(const MgfxSource *source, unsigned plane,
                                 uint32_t y, uint64_t first_bit, size_t bits,
                                 uint8_t *buffer)
{
    uint64_t start = y * source->layer->pitch[plane] + first_bit;

    if (source->layer->layout.modifier) {
        mgfx_tiles_read(source->memory, source->layer, source->format, plane,
                        first_bit / 8, y, (first_bit % 8 + bits + 7) / 8,
                        buffer);
        return buffer;
    }
    return mgfx_memory_span(source->memory,
                            source->layer->address[plane] + start / 8,
                            (start % 8 + bits + 7) / 8, buffer);
}

const uint8_t *mgfx_source_pixels(const MgfxSource *source, uint32_t x,
                                  uint32_t y, size_t count, uint8_t *buffer)
{
    unsigned size = source->format->bits[0] / 8;
    const uint8_t *in = mgfx_source_bytes(source, 0, y, x * size * 8,
                                          count * size * 8, buffer);

    if (!(source->format->code & MGFX_BIG_ENDIAN)) {
        return in;
    }
    for (size_t at = 0; at < count * size; at += size) {
        for (size_t low = at, high = at + size - 1; low < high; low++, high--) {
            uint8_t first = in[low];

            buffer[low] = in[high];
            buffer[high] = first;
        }
    }
    return buffer;
}

static uint64_t bit_of_slot(const MgfxFormat *format, uint64_t slot)
{
    return format->three_in_32 ? slot / 3 * 32 + slot % 3 * 10
                               : slot * format->slot_bits;
}

/* Texels that share a chroma site repeat its sample. */
const uint16_t *mgfx_source_samples(const MgfxSource *source, unsigned which,
                                    uint32_t x, uint32_t y, size_t count,
                                    uint16_t *samples)
{
    const MgfxFormat *format = source->format;
    MgfxComponent c = format->ycbcr[which];
    bool first_in_plane = which < format->planes;
    unsigned shift = which ? format->hshift : 0;
    size_t first = x >> shift, sites = ((x + count - 1) >> shift) - first + 1;
    uint64_t slot = first * c.step + c.offset;
    uint64_t start = bit_of_slot(format, slot) / 8 * 8;
    uint64_t end = bit_of_slot(format, slot + (sites - 1) * c.step) +
                   format->slot_bits;
    uint8_t buffer[MGFX_CHUNK * 8] MGFX_UNINITIALIZED;
    const uint8_t *in = mgfx_source_bytes(source, c.plane,
                                          which ? y >> format->vshift : y,
                                          start, end - start, buffer);

    /* The next row most likely follows, and needs the same part. */
    for (size_t at = 0; first_in_plane && at < (end - start) / 8; at += 64) {
        mgfx_prefetch(in + at, source->layer->pitch[c.plane] / 8);
    }
    if (format->slot_bits != 10) {
        source->kernels->spread_samples(samples, in, sites,
                                        c.step * format->slot_bits / 8,
                                        format->depth, shift);
    } else if (format->three_in_32 && c.step == 3 && !shift) {
        source->kernels->take_from_words(samples, in, sites,
                                         bit_of_slot(format, slot) - start);
    } else {
        /* Ten bits from an even place always lie in two bytes. */
        for (size_t i = 0; i < sites << shift; i++) {
            uint64_t bit = bit_of_slot(format, slot + (i >> shift) * c.step) -
                           start;

            samples[i] = mgfx_le16(in + bit / 8) >> bit % 8 & 0x3ff;
        }
    }
    return samples + x - (first << shift);
}

static int32_t round_ratio(int64_t numerator, int64_t denominator)
{
    return (2 * numerator + denominator) / (2 * denominator);
}

static void init_ycbcr(MgfxSource *source, uint32_t flags, unsigned depth)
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
    /* Luma, red from Cr, green from Cb and from Cr, and blue from Cb */
    const int64_t ratios[5][2] = {
        { 1, luma },
        { 2 * (one - kr), one * chroma },
        { 2 * (one - kb) * kb, one * kg * chroma },
        { 2 * (one - kr) * kr, one * kg * chroma },
        { 2 * (one - kb), one * chroma },
    };
    int32_t whole[5];
    float f[5];

    for (int i = 0; i < 5; i++) {
        whole[i] = round_ratio(ratios[i][0] * (255 << (depth + 5)),
                               ratios[i][1]);
        f[i] = (double)ratios[i][0] / ratios[i][1];
    }
    source->matrix = (MgfxYcbcrMatrix) {
        full ? 0 : 16 << (depth - 8), 1 << (depth - 1), depth + 5,
        whole[0], whole[1], whole[2], whole[3], whole[4],
    };
    source->deep_matrix = (MgfxDeepYcbcrMatrix) {
        source->matrix.black, source->matrix.neutral,
        f[0], f[1], f[2], f[3], f[4],
    };
}

void mgfx_source_init(MgfxSource *source, const MgfxMemory *memory,
                      const MgfxLayer *layer, const MgfxPipeline *pipeline)
{
    const MgfxFormat *format = mgfx_format_find(layer->format);

    *source = (MgfxSource) {
        .kernels = pipeline->kernels,
        .memory = memory,
        .layer = layer,
        .format = format,
        .pipeline = pipeline,
        .has_alpha = mgfx_format_has_alpha(format) &&
            MGFX_GET(MGFX_LAYER_BLEND, layer->flags) != MGFX_BLEND_NONE,
    };
    if (format->kind == MGFX_KIND_YCBCR) {
        init_ycbcr(source, layer->flags, format->depth);
    }
}
