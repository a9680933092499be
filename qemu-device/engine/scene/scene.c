/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The rules that make a scene safe to compose.
 */
#include "tiles.h"

/* With at most 65536 rows, no product of a row and a pitch can overflow. */
#define MAX_PITCH (1ULL << 40)

void mgfx_scene_clear(MgfxScene *scene)
{
    memset(&scene->color, 0, sizeof(scene->color));
    scene->layer_count = 0;
}

void mgfx_scene_copy(MgfxScene *to, const MgfxScene *from)
{
    memcpy(to, from, offsetof(MgfxScene, layers) +
           from->layer_count * sizeof(MgfxLayer));
}

static MgfxRange rows_of(const MgfxLayer *layer, const MgfxFormat *format,
                         unsigned plane, uint32_t first, uint32_t last)
{
    uint64_t columns = mgfx_last_texel(layer->src_x, layer->src_w) + 1;
    uint64_t start, end;

    if (format->kind == MGFX_KIND_DISPLAY_LIST) {
        return (MgfxRange) { layer->address[0], MGFX_LIST_WINDOW_SIZE };
    }
    if (plane) {
        first >>= format->vshift;
        last >>= format->vshift;
    }
    if (layer->layout.modifier) {
        return mgfx_tiles_range(layer, format, plane, first, last);
    }
    start = first * layer->pitch[plane] / 8;
    if (layer->pitch[plane] % 8) {
        end = (last * layer->pitch[plane] + columns * format->bits[0] + 7) / 8;
    } else {
        end = last * layer->pitch[plane] / 8 +
              mgfx_format_row_size(format, plane, columns);
    }
    return (MgfxRange) { layer->address[plane] + start, end - start };
}

MgfxRange mgfx_layer_rows(const MgfxLayer *layer, unsigned plane,
                          uint32_t first, uint32_t last)
{
    return rows_of(layer, mgfx_format_find(layer->format), plane, first, last);
}

static bool flags_are_valid(uint32_t flags)
{
    return !(flags & MGFX_LAYER_RESERVED) &&
           MGFX_GET(MGFX_LAYER_BLEND, flags) <= MGFX_BLEND_NONE &&
           MGFX_GET(MGFX_LAYER_FILTER, flags) <= MGFX_FILTER_CORNER &&
           MGFX_GET(MGFX_LAYER_ENCODING, flags) <= MGFX_ENCODING_BT2020;
}

static bool axis_is_valid(uint32_t start, uint32_t size, uint32_t pixels)
{
    return size && size <= UINT32_MAX - start && pixels && pixels <= INT32_MAX;
}

static bool list_is_valid(const MgfxLayer *layer)
{
    return mgfx_list_depth_is_valid(layer->list.depth) &&
           mgfx_last_texel(layer->src_x, layer->src_w) < MGFX_LIST_WIDTH &&
           mgfx_last_texel(layer->src_y, layer->src_h) < MGFX_LIST_HEIGHT;
}

uint32_t mgfx_signal_check(const MgfxSignal *signal)
{
    uint32_t flags = signal->flags;

    if (mgfx_signal_depth(signal) < MGFX_MIN_DEPTH ||
        signal->depth > MGFX_MAX_DEPTH || flags & MGFX_SIGNAL_RESERVED ||
        MGFX_GET(MGFX_SIGNAL_CONTENT, flags) >= MGFX_CONTENT_TYPES) {
        return MGFX_ERROR_VALUE;
    }
    return MGFX_ERROR_NONE;
}

MgfxRange mgfx_color_op_table(const MgfxColorOp *op)
{
    return (MgfxRange) { op->value, mgfx_op_table_size(op->kind, op->size) };
}

uint32_t mgfx_color_op_check(const MgfxColorOp *op, const MgfxMemory *memory)
{
    static const uint32_t sizes[MGFX_OP_KINDS][2] = {
        [MGFX_OP_CURVE] = { 0, MGFX_CURVES - 1 },
        [MGFX_OP_TABLE] = { 2, MGFX_MAX_TABLE_ENTRIES },
        [MGFX_OP_SHORT_TABLE] = { 2, MGFX_MAX_TABLE_ENTRIES },
        [MGFX_OP_CUBE] = { 2, MGFX_MAX_CUBE_SIDE },
    };
    MgfxRange table = mgfx_color_op_table(op);

    if (op->kind == MGFX_OP_NONE || op->kind >= MGFX_OP_KINDS ||
        op->size < sizes[op->kind][0] || op->size > sizes[op->kind][1]) {
        return MGFX_ERROR_VALUE;
    }
    if (table.size && !mgfx_in_memory(memory, table.address, table.size)) {
        return MGFX_ERROR_RANGE;
    }
    return MGFX_ERROR_NONE;
}

static uint32_t check_ops(const MgfxLayer *layer, const MgfxMemory *memory)
{
    uint64_t bytes = 0;

    if (layer->op_count > MGFX_MAX_COLOR_OPS) {
        return MGFX_ERROR_LIMIT;
    }
    for (uint32_t i = 0; i < layer->op_count; i++) {
        uint32_t error = mgfx_color_op_check(&layer->ops[i], memory);

        if (error) {
            return error;
        }
        bytes += mgfx_color_op_table(&layer->ops[i]).size;
    }
    return bytes > MGFX_MAX_TABLE_BYTES ? MGFX_ERROR_LIMIT : MGFX_ERROR_NONE;
}

static MgfxRange long_palette(const MgfxLayer *layer)
{
    return (MgfxRange) {
        layer->palette_start * 4ULL, layer->palette_size * 4ULL,
    };
}

static size_t list_table(const MgfxColorOp *op, MgfxRange *table)
{
    *table = mgfx_color_op_table(op);
    return !!table->size;
}

size_t mgfx_scene_tables(const MgfxScene *scene, MgfxRange *tables)
{
    size_t count = list_table(&scene->color.degamma_table, tables);

    count += list_table(&scene->color.gamma_table, &tables[count]);
    for (uint32_t i = 0; i < scene->layer_count; i++) {
        if (scene->layers[i].palette_size) {
            tables[count++] = long_palette(&scene->layers[i]);
        }
        for (uint32_t j = 0; j < scene->layers[i].op_count; j++) {
            count += list_table(&scene->layers[i].ops[j], &tables[count]);
        }
    }
    return count;
}

bool mgfx_scenes_are_deep(const MgfxScene *scenes, size_t count)
{
    const MgfxColor *color = &scenes->color;
    bool deep = color->signal.depth > 8 || color->deep_writeback ||
                color->degamma_table.kind || color->gamma_table.kind;

    for (const MgfxScene *s = scenes; s < scenes + count; s++) {
        for (uint32_t i = 0; !deep && i < s->layer_count; i++) {
            deep = s->layers[i].op_count ||
                   mgfx_format_find(s->layers[i].format)->deep;
        }
    }
    return deep;
}

bool mgfx_scenes_are_plain(const MgfxScene *scenes, size_t count)
{
    const MgfxSignal *signal = &scenes->color.signal;

    return !mgfx_scenes_are_deep(scenes, count) &&
           mgfx_signal_depth(signal) == 8 &&
           !(signal->flags & MGFX_SIGNAL_LIMITED) &&
           mgfx_signal_eotf(signal) < MGFX_EOTF_PQ;
}

uint32_t mgfx_layer_check(const MgfxLayer *layer, const MgfxFormat *format,
                          const MgfxMemory *memory)
{
    MgfxRange palette = long_palette(layer);

    if (!format) {
        return MGFX_ERROR_FORMAT;
    }
    if (!mgfx_in_vram(memory, palette.address, palette.size)) {
        return MGFX_ERROR_RANGE;
    }
    if (!flags_are_valid(layer->flags) ||
        !axis_is_valid(layer->src_x, layer->src_w, layer->dst_w) ||
        !axis_is_valid(layer->src_y, layer->src_h, layer->dst_h) ||
        (format->kind == MGFX_KIND_DISPLAY_LIST && !list_is_valid(layer)) ||
        (layer->layout.modifier && format->kind != MGFX_KIND_HATCH &&
         !mgfx_tiles_are_valid(layer, format))) {
        return MGFX_ERROR_LAYER;
    }
    for (unsigned plane = 0; plane < format->planes; plane++) {
        uint32_t last = mgfx_last_texel(layer->src_y, layer->src_h);
        MgfxRange range;

        if (layer->pitch[plane] > MAX_PITCH ||
            layer->pitch[plane] % mgfx_min(format->bits[plane], 8)) {
            return MGFX_ERROR_LAYER;
        }
        range = rows_of(layer, format, plane, 0, last);
        if (!mgfx_in_memory(memory, range.address, range.size)) {
            return MGFX_ERROR_RANGE;
        }
    }
    return check_ops(layer, memory);
}

MgfxRect mgfx_layer_clip(const MgfxLayer *layer, MgfxRect clip)
{
    return (MgfxRect) {
        mgfx_clamp(layer->dst_x, clip.x0, clip.x1),
        mgfx_clamp(layer->dst_y, clip.y0, clip.y1),
        mgfx_clamp((int64_t)layer->dst_x + layer->dst_w, clip.x0, clip.x1),
        mgfx_clamp((int64_t)layer->dst_y + layer->dst_h, clip.y0, clip.y1),
    };
}

bool mgfx_layer_is_opaque(const MgfxLayer *layer)
{
    return mgfx_layer_alpha_16(layer) == UINT16_MAX &&
           (MGFX_GET(MGFX_LAYER_BLEND, layer->flags) == MGFX_BLEND_NONE ||
            !mgfx_format_has_alpha(mgfx_format_find(layer->format)));
}

uint64_t mgfx_layer_cost(const MgfxLayer *layer, MgfxRect screen)
{
    MgfxRect rect = mgfx_layer_clip(layer, screen);
    int64_t pixels = (int64_t)(rect.x1 - rect.x0) * (rect.y1 - rect.y0);
    int64_t texels = (int64_t)(layer->src_w >> 16) * (layer->src_h >> 16);

    /* A layer that is not shrunk reads no more texels than it has pixels. */
    if (texels <= (int64_t)layer->dst_w * layer->dst_h) {
        texels = pixels;
    }
    return mgfx_min(texels, pixels * MGFX_COST_MAX_TEXELS) *
           (1 + layer->op_count);
}

static bool screen_table_is_valid(const MgfxColorOp *op,
                                  const MgfxMemory *memory)
{
    return op->kind == MGFX_OP_NONE || (op->kind == MGFX_OP_SHORT_TABLE &&
                                        !mgfx_color_op_check(op, memory));
}

bool mgfx_scene_is_valid(const MgfxScene *scene, const MgfxMemory *memory,
                         MgfxRect screen)
{
    uint64_t cost = 0;

    if (scene->layer_count > MGFX_MAX_LAYERS ||
        mgfx_signal_check(&scene->color.signal) ||
        !screen_table_is_valid(&scene->color.degamma_table, memory) ||
        !screen_table_is_valid(&scene->color.gamma_table, memory)) {
        return false;
    }
    for (uint32_t i = 0; i < scene->layer_count; i++) {
        const MgfxLayer *layer = &scene->layers[i];

        if (mgfx_layer_check(layer, mgfx_format_find(layer->format), memory)) {
            return false;
        }
        cost += mgfx_layer_cost(layer, screen);
    }
    return cost <= MGFX_MAX_COST;
}
