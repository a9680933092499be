/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * From YCbCr to the 8-bit picture of a deep scene, with no deep pixels between.
 */
#include "lone-video.h"

static bool needs_only_conversion(const MgfxLayer *layer,
                                  const MgfxColor *color)
{
    MgfxAxis across = mgfx_column_axis(layer), down = mgfx_row_axis(layer);

    return mgfx_format_find(layer->format)->kind == MGFX_KIND_YCBCR &&
           !(layer->flags & (MGFX_LAYER_TRANSPOSE | MGFX_LAYER_FLIP_X)) &&
           mgfx_axis_is_unscaled(&across) && mgfx_axis_is_unscaled(&down) &&
           !layer->op_count && !mgfx_color_is_used(color) &&
           mgfx_signal_depth(&color->signal) >= 8 &&
           mgfx_signal_eotf(&color->signal) < MGFX_EOTF_PQ;
}

MGFX_VECTOR
static void convert_samples(const MgfxSource *source, uint32_t x, uint32_t y,
                            size_t count, uint32_t *restrict pixels)
{
    uint16_t buffers[3][MGFX_CHUNK_SAMPLES] MGFX_UNINITIALIZED;
    MgfxDeepYcbcrMatrix m = source->deep_matrix;
    const uint16_t *s[3];

    for (int i = 0; i < 3; i++) {
        s[i] = mgfx_source_samples(source, i, x, y, count, buffers[i]);
    }
    for (size_t i = 0; i < count; i++) {
        pixels[i] = mgfx_deep_preview(m, s[0][i], s[1][i], s[2][i]);
    }
}

static void convert_words(const MgfxSource *source, uint32_t x, uint32_t y,
                          size_t count, uint32_t *pixels)
{
    uint8_t buffer[MGFX_CHUNK * 4] MGFX_UNINITIALIZED;

    source->kernels->packed_deep(
        pixels, mgfx_source_bytes(source, 0, y, x * 32, count * 32, buffer),
        &source->deep_matrix, count);
}

bool mgfx_lone_video_draw(const MgfxKernels *kernels, const MgfxMemory *memory,
                          const MgfxLayer *layer, const MgfxColor *color,
                          MgfxRect rect, MgfxRows to)
{
    MgfxAxis across = mgfx_column_axis(layer), down = mgfx_row_axis(layer);
    bool in_words = layer->format == MGFX_FOURCC('X', 'V', '3', '0');
    int width = rect.x1 - rect.x0;
    MgfxSource source;
    uint32_t left;

    if (!needs_only_conversion(layer, color)) {
        return false;
    }
    mgfx_source_init(&source, kernels, memory, layer, NULL);
    left = mgfx_axis_tap(&across, (int64_t)rect.x0 - layer->dst_x).texel;
    for (int y = rect.y0; y < rect.y1; y++) {
        uint32_t row = mgfx_axis_tap(&down, (int64_t)y - layer->dst_y).texel;

        for (int x = 0; x < width; x += MGFX_CHUNK) {
            (in_words ? convert_words : convert_samples)(
                &source, left + x, row, mgfx_min(width - x, MGFX_CHUNK),
                (uint32_t *)mgfx_rows_at(to, x, y - rect.y0).first);
        }
    }
    return true;
}
