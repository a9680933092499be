/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The decoders of the two engines that live in registers.
 */
#include "decode.h"

static MgfxLayer *only_layer(MgfxScene *scene, uint32_t format, uint32_t width,
                             uint32_t height)
{
    mgfx_scene_clear(scene);
    scene->layers[0] = (MgfxLayer) {
        .format = format,
        .flags = MGFX_LAYER_ALPHA,
        .src_w = width << 16, .src_h = height << 16,
        .dst_w = width, .dst_h = height,
    };
    return scene->layers;
}

static uint32_t accept_layer(MgfxScene *scene, const MgfxMemory *memory)
{
    uint32_t error = mgfx_layer_check(
        scene->layers, mgfx_format_find(scene->layers->format), memory);

    scene->layer_count = !error;
    return error;
}

uint32_t mgfx_decode_linear(MgfxScene *scene, const MgfxMemory *memory,
                            MgfxRect screen, uint32_t pixel_mode, bool rgb332,
                            const uint32_t *palette)
{
    const MgfxFormat *format = mgfx_format_of_mode(pixel_mode, rgb332);
    MgfxLayer *layer;

    /* Indices of other sizes came with the command array. */
    if (!format || (format->kind == MGFX_KIND_INDEXED &&
                    format->bits[0] != 8)) {
        mgfx_scene_clear(scene);
        return MGFX_ERROR_FORMAT;
    }
    layer = only_layer(scene, format->code, screen.x1, screen.y1);
    layer->pitch[0] = screen.x1 * format->bits[0];
    if (format->kind == MGFX_KIND_INDEXED) {
        memcpy(layer->palette, palette, sizeof(layer->palette));
    }
    return accept_layer(scene, memory);
}

uint32_t mgfx_decode_display_list(MgfxScene *scene, const MgfxMemory *memory,
                                  int top, const MgfxListState *state)
{
    MgfxLayer *layer = only_layer(scene, MGFX_FORMAT_DISPLAY_LIST,
                                  MGFX_LIST_WIDTH, MGFX_LIST_HEIGHT);

    layer->address[0] = mgfx_start_address(memory, state->window);
    layer->dst_y = top;
    layer->list = state->list;
    for (int i = 0; i < MGFX_PALETTE_ENTRIES; i++) {
        layer->palette[i] = MGFX_LIST_COLOR(state->palette[i]);
    }
    return accept_layer(scene, memory);
}
