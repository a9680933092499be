/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * From a layer's bytes to deep texels, through its colour operations.
 */
#include "unpack.h"

static void unpack_rgb(const MgfxSource *source, uint32_t x, uint32_t y,
                       MgfxBlock *block)
{
    uint8_t buffer[MGFX_BLOCK * 8] MGFX_UNINITIALIZED;
    const uint8_t *in = mgfx_source_pixels(source, x, y, block->count, buffer);

    source->kernels->rgb_to_block(block, source->format, in, source->has_alpha);
}

static void unpack_ycbcr(const MgfxSource *source, uint32_t x, uint32_t y,
                         MgfxBlock *block)
{
    uint16_t buffers[4][MGFX_BLOCK + 8] MGFX_UNINITIALIZED;
    const uint16_t *s[4] = { };

    for (int i = 0; i < 3 + source->has_alpha; i++) {
        s[i] = mgfx_source_samples(source, i, x, y, block->count, buffers[i]);
    }
    source->kernels->ycbcr_to_block(block, s, &source->deep_matrix);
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
        source->kernels->scale_by_alpha(block, true);
        straight = true;
    }
    mgfx_pipeline_run(source->pipeline, block);
    if (straight) {
        source->kernels->scale_by_alpha(block, false);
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
        source->kernels->store_block(&block, (MgfxRgba *)words + at);
    }
}
