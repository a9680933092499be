/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * From a layer's bytes to 8-bit texels: one routine for each kind of format.
 */
#include "display-list.h"
#include "unpack.h"

static void unpack_rgb(const MgfxSource *source, uint32_t x, uint32_t y,
                       size_t count, uint32_t *texels)
{
    unsigned bits = source->format->bits[0];
    uint32_t set = source->has_alpha ? 0 : MGFX_OPAQUE;
    uint8_t buffer[MGFX_CHUNK * 8] MGFX_UNINITIALIZED;
    MgfxChannel argb[4];
    const uint8_t *in;

    memcpy(argb, source->format->argb, sizeof(argb));
    for (int i = 0; bits == 64 && i < 4; i++) {
        argb[i] = (MgfxChannel) { argb[i].shift / 2, argb[i].bits / 2 };
    }
    if (bits == 32 && argb[1].bits == 8) {
        bool reversed = source->format->code & MGFX_BIG_ENDIAN;
        uint32_t order = reversed ? 0x03030303 : 0;

        for (int i = 0; i < 4; i++) {
            order ^= argb[i].shift / 8 << (24 - 8 * i);
        }
        in = mgfx_source_bytes(source, 0, y, x * 32, count * 32, buffer);
        source->kernels->swizzle(texels, in, order, set, count);
        return;
    }
    in = mgfx_source_pixels(source, x, y, count, buffer);
    if (bits == 32) {
        uint32_t shifts = argb[0].shift << 24 | argb[1].shift << 16 |
                          argb[2].shift << 8 | argb[3].shift;

        source->kernels->narrow(texels, in, shifts, set, count);
    } else if (argb[1].shift == 16 && argb[2].shift == 8) {
        /* Already in the compositor's own layout */
        source->kernels->load_pixels(texels, in, bits, set, count);
    } else {
        source->kernels->load_pixels(texels, in, bits, 0, count);
        source->kernels->widen_pixels(texels, argb, set, count);
    }
}

static void unpack_long_indices(const MgfxSource *source, uint32_t x,
                                uint32_t y, size_t count, uint32_t *texels)
{
    const MgfxLayer *layer = source->layer;
    const uint8_t *palette = source->memory->vram + layer->palette_start * 4ULL;
    uint8_t buffer[2 * MGFX_CHUNK] MGFX_UNINITIALIZED;

    /* The guest must not change an index after it has been checked. */
    memmove(buffer, mgfx_source_pixels(source, x, y, count, buffer), 2 * count);
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
    for (size_t i = 0; i < count; i++) {
        uint32_t index = mgfx_le16(buffer + 2 * i);

        texels[i] = MGFX_OPAQUE;
        if (index < layer->palette_size) {
            texels[i] |= mgfx_le32(palette + 4 * index);
        }
    }
}

static void unpack_indexed(const MgfxSource *source, uint32_t x, uint32_t y,
                           size_t count, uint32_t *texels)
{
    unsigned bits = source->format->bits[0], mask = (1u << bits) - 1;
    unsigned reverse = source->format->low_bits_first ? 0 : 8 - bits;
    size_t bit = (y * source->layer->pitch[0] + x * bits) % 8;
    const uint32_t *palette = source->layer->palette;
    uint8_t buffer[MGFX_CHUNK] MGFX_UNINITIALIZED;
    const uint8_t *in = mgfx_source_bytes(source, 0, y, x * bits, count * bits,
                                          buffer);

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

/* Diagonal stripes, 8 texels wide, of dark grey and magenta */
static void draw_hatch(uint32_t x, uint32_t y, size_t count, uint32_t *texels)
{
    for (size_t i = 0; i < count; i++) {
        texels[i] = ((x + i + y) & 8 ? 0xff00ff : 0x404040) | MGFX_OPAQUE;
    }
}

/* NV12 and its like */
static bool is_semiplanar(const MgfxFormat *format)
{
    return format->kind == MGFX_KIND_YCBCR && format->planes == 2 &&
           format->depth == 8 && format->hshift == 1;
}

bool mgfx_unpack_halved(const MgfxSource *source, uint32_t x, uint32_t y,
                        size_t count, uint32_t *pixels)
{
    const MgfxFormat *format = source->format;
    uint8_t buffers[3][2 * MGFX_CHUNK] MGFX_UNINITIALIZED;

    if (!is_semiplanar(format) || format->vshift != 1 || x % 2 || y % 2) {
        return false;
    }
    for (size_t at = 0; at < count; at += MGFX_CHUNK) {
        size_t part = mgfx_min(count - at, MGFX_CHUNK), bits = 16 * part;
        uint64_t first = (x + 2 * at) * 8;
        const uint8_t *luma[] = {
            mgfx_source_bytes(source, 0, y, first, bits, buffers[0]),
            mgfx_source_bytes(source, 0, y + 1, first, bits, buffers[1]),
        };

        source->kernels->halve_semiplanar(
            pixels + at, luma,
            mgfx_source_bytes(source, 1, y / 2, first, bits, buffers[2]),
            format->ycbcr[1].offset, &source->matrix, part);
    }
    return true;
}

/* From an even column */
static void unpack_semiplanar(const MgfxSource *source, uint32_t x, uint32_t y,
                              size_t count, uint32_t *texels)
{
    const MgfxFormat *format = source->format;
    uint8_t buffers[2][MGFX_CHUNK] MGFX_UNINITIALIZED;

    source->kernels->semiplanar(
        texels, mgfx_source_bytes(source, 0, y, x * 8, count * 8, buffers[0]),
        mgfx_source_bytes(source, 1, y >> format->vshift, x * 8,
                          (count + 1) / 2 * 16, buffers[1]),
        format->ycbcr[1].offset, &source->matrix, count);
}

/* XYUV8888 and AYUV */
static void unpack_packed(const MgfxSource *source, uint32_t x, uint32_t y,
                          size_t count, uint32_t *texels)
{
    uint8_t buffer[MGFX_CHUNK * 4] MGFX_UNINITIALIZED;

    source->kernels->packed(
        texels, mgfx_source_bytes(source, 0, y, x * 32, count * 32, buffer),
        source->has_alpha ? 0 : MGFX_OPAQUE, &source->matrix, count);
}

static void unpack_ycbcr(const MgfxSource *source, uint32_t x, uint32_t y,
                         size_t count, uint32_t *texels)
{
    uint16_t buffers[3][MGFX_CHUNK_SAMPLES] MGFX_UNINITIALIZED;
    const MgfxFormat *format = source->format;
    const int16_t *s[3];

    if (is_semiplanar(format)) {
        if (x % 2) {
            uint32_t pair[2];

            unpack_semiplanar(source, x - 1, y, 2, pair);
            texels[0] = pair[1];
        }
        if (count > x % 2) {
            unpack_semiplanar(source, x + x % 2, y, count - x % 2,
                              texels + x % 2);
        }
        return;
    }
    if (format->planes == 1 && format->depth == 8 && !format->hshift) {
        unpack_packed(source, x, y, count, texels);
        return;
    }
    for (int i = 0; i < 3; i++) {
        s[i] = (const int16_t *)mgfx_source_samples(source, i, x, y, count,
                                                    buffers[i]);
    }
    source->kernels->ycbcr(texels, s[0], s[1], s[2], &source->matrix, count);
}

void mgfx_unpack_chunk(const MgfxSource *source, uint32_t x, uint32_t y,
                       size_t count, uint32_t *texels)
{
    switch (source->format->kind) {
    case MGFX_KIND_RGB:
        unpack_rgb(source, x, y, count, texels);
        break;
    case MGFX_KIND_INDEXED:
        if (source->format->bits[0] == 16) {
            unpack_long_indices(source, x, y, count, texels);
        } else {
            unpack_indexed(source, x, y, count, texels);
        }
        break;
    case MGFX_KIND_DISPLAY_LIST:
        unpack_display_list(source, x, y, count, texels);
        break;
    case MGFX_KIND_HATCH:
        draw_hatch(x, y, count, texels);
        break;
    case MGFX_KIND_YCBCR:
        unpack_ycbcr(source, x, y, count, texels);
        break;
    }
    if (mgfx_source_is_straight(source)) {
        source->kernels->premultiply(texels, count);
    }
}
