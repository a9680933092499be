/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * From a layer's bytes to deep texels, through its colour operations.
 */
#include "unpack.h"

/* The 32 bits of each pixel that hold a channel */
static inline void load_words(uint32_t *restrict words, const uint8_t *in,
                              unsigned bits, unsigned shift, size_t count)
{
    for (size_t i = 0; bits == 8 && i < count; i++) {
        words[i] = in[i];
    }
    for (size_t i = 0; bits == 16 && i < count; i++) {
        words[i] = mgfx_le16(in + 2 * i);
    }
    for (size_t i = 0; bits == 24 && i < count; i++) {
        words[i] = mgfx_le16(in + 3 * i) | in[3 * i + 2] << 16;
    }
    for (size_t i = 0; bits == 32 && i < count; i++) {
        words[i] = mgfx_le32(in + 4 * i);
    }
    for (size_t i = 0; bits == 64 && i < count; i++) {
        words[i] = mgfx_le64(in + 8 * i) >> (shift & 32);
    }
}

MGFX_VECTOR
static void unpack_rgb(const MgfxSource *source, uint32_t x, uint32_t y,
                       MgfxBlock *restrict block)
{
    const MgfxFormat *format = source->format;
    uint8_t buffer[MGFX_BLOCK * 8] MGFX_UNINITIALIZED;
    uint32_t words[MGFX_BLOCK] MGFX_UNINITIALIZED;
    size_t count = block->count;
    const uint8_t *in = mgfx_source_pixels(source, x, y, count, buffer);
    bool half_float = format->half_float;

    for (int c = 0; c < 3 + source->has_alpha; c++) {
        MgfxChannel channel = format->argb[(c + 1) % 4];
        int32_t mask = (1 << channel.bits) - 1, shift = channel.shift % 32;
        float *values = block->rgba[c], white = mask ?: 1;

        if (!c || format->bits[0] == 64) {
            load_words(words, in, format->bits[0], channel.shift, count);
        }
        for (size_t i = 0; half_float && i < count; i++) {
            values[i] = mgfx_from_half(words[i] >> shift & mask);
        }
        for (size_t i = 0; !half_float && i < count; i++) {
            values[i] = (int32_t)(words[i] >> shift & mask) / white;
        }
        for (size_t i = 0; half_float && c == 3 && i < count; i++) {
            values[i] = mgfx_clamp_float(values[i], 0, 1);
        }
    }
}

MGFX_VECTOR
static void unpack_ycbcr(const MgfxSource *source, uint32_t x, uint32_t y,
                         MgfxBlock *restrict block)
{
    uint16_t buffers[4][MGFX_BLOCK + 8] MGFX_UNINITIALIZED;
    size_t count = block->count;
    const uint16_t *s[4];
    MgfxDeepYcbcrMatrix m = source->deep_matrix;

    for (int i = 0; i < 3 + source->has_alpha; i++) {
        s[i] = mgfx_source_samples(source, i, x, y, count, buffers[i]);
    }
    for (size_t i = 0; i < count; i++) {
        float rgb[3];

        mgfx_deep_rgb(m, s[0][i], s[1][i], s[2][i], rgb);
        for (int c = 0; c < 3; c++) {
            block->rgba[c][i] = mgfx_clamp_float(rgb[c], 0, 1);
        }
    }
    for (size_t i = 0; source->has_alpha && i < count; i++) {
        block->rgba[3][i] = s[3][i] / 255.0f;
    }
}

/* A palette has 8 bits a channel. */
static void unpack_indices(const MgfxSource *source, uint32_t x, uint32_t y,
                           MgfxBlock *block)
{
    uint32_t pixels[MGFX_BLOCK] MGFX_UNINITIALIZED;

    mgfx_unpack_chunk(source, x, y, block->count, pixels);
    for (int c = 0; c < 3; c++) {
        for (size_t i = 0; i < block->count; i++) {
            block->rgba[c][i] = (int)(pixels[i] >> (16 - 8 * c) & 255) / 255.0f;
        }
    }
}

MGFX_VECTOR
static void scale_by_alpha(MgfxBlock *block, bool divide)
{
    const float *alpha = block->rgba[3];

    for (int c = 0; c < 3; c++) {
        float *values = block->rgba[c];

        for (size_t i = 0; i < block->count; i++) {
            values[i] = divide && alpha[i] ? values[i] / alpha[i]
                                           : values[i] * alpha[i];
        }
    }
}

/* Colour operations work on colours that are not premultiplied. */
static void unpack_block(const MgfxSource *source, uint32_t x, uint32_t y,
                         MgfxBlock *block)
{
    bool straight = mgfx_source_is_straight(source);

    if (source->format->kind == MGFX_KIND_RGB) {
        unpack_rgb(source, x, y, block);
    } else if (source->format->kind == MGFX_KIND_YCBCR) {
        unpack_ycbcr(source, x, y, block);
    } else {
        unpack_indices(source, x, y, block);
    }
    if (source->pipeline->count && source->has_alpha && !straight) {
        scale_by_alpha(block, true);
        straight = true;
    }
    mgfx_pipeline_run(source->pipeline, block);
    if (straight) {
        scale_by_alpha(block, false);
    }
}

void mgfx_unpack_deep_chunk(const MgfxSource *source, uint32_t x, uint32_t y,
                            size_t count, uint32_t *words)
{
    MGFX_UNINITIALIZED MgfxBlock block;

    for (size_t i = 0; i < count && i < MGFX_BLOCK; i++) {
        block.rgba[3][i] = 1;
    }
    for (size_t at = 0; at < count; at += MGFX_BLOCK) {
        block.count = mgfx_min(count - at, MGFX_BLOCK);
        unpack_block(source, x + at, y, &block);
        mgfx_block_store(&block, (MgfxRgba *)words + at);
    }
}
