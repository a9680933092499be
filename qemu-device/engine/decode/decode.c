/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The decoder of command arrays.
 *
 * The guest may be writing the array meanwhile, so each word is read once.
 * Tables are read only when they turn out to be used, which keeps the longest
 * array quick to decode.
 */
#include "decode.h"

typedef struct Command {
    uint32_t count;
    uint32_t args[MGFX_LAYER_ARGS(MGFX_FORMAT_PLANES)];
} Command;

static bool has_words(const MgfxDecoder *d, uint64_t start, uint64_t count)
{
    return mgfx_in_vram(d->memory, start * 4, count * 4);
}

static void read_words(const MgfxDecoder *d, uint64_t start, size_t count,
                       uint32_t *words)
{
    memcpy(words, d->memory->vram + start * 4, count * 4);
    /* Keeps the compiler from going back to VRAM for a word of the copy. */
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
    for (size_t i = 0; i < count; i++) {
        words[i] = mgfx_le32((const uint8_t *)&words[i]);
    }
}

static uint64_t plane_address(const uint32_t *args)
{
    return (uint64_t)args[MGFX_PLANE_ADDRESS_HIGH] << 32 |
           args[MGFX_PLANE_ADDRESS_LOW];
}

/* The layer gets the pending colour operations. Its palette stays zero. */
static MgfxLayer *new_layer(MgfxDecoder *d)
{
    memset(&d->layer, 0, offsetof(MgfxLayer, palette));
    d->layer.op_count = d->op_count;
    memcpy(d->layer.ops, d->ops,
           mgfx_min(d->op_count, MGFX_MAX_COLOR_OPS) * sizeof(*d->ops));
    return &d->layer;
}

static uint32_t add_layer(MgfxDecoder *d, MgfxScene *scene,
                          const MgfxFormat *format)
{
    bool indexed = format->kind == MGFX_KIND_INDEXED ||
                   format->kind == MGFX_KIND_DISPLAY_LIST;
    bool has_long_palette = indexed && format->bits[0] == 16;
    MgfxLayer *layer = &d->layer;
    uint32_t error;
    uint64_t cost;

    if (format->kind == MGFX_KIND_DISPLAY_LIST) {
        layer->list = d->list;
    }
    if (has_long_palette) {
        layer->palette_start = d->palette_start;
        layer->palette_size = d->palette_size;
    }
    if (indexed && !d->has_palette) {
        return MGFX_ERROR_NO_PALETTE;
    }
    if (!layer->src_w || !layer->src_h || !layer->dst_w || !layer->dst_h) {
        return MGFX_ERROR_NONE;
    }
    layer->format = format->code;
    error = mgfx_layer_check(layer, format, d->memory);
    if (error) {
        return error;
    }
    cost = mgfx_layer_cost(layer, d->screen);
    if (scene->layer_count == MGFX_MAX_LAYERS ||
        d->cost + cost > MGFX_MAX_COST) {
        return MGFX_ERROR_LIMIT;
    }
    d->cost += cost;
    scene->layers[scene->layer_count] = *layer;
    if (indexed && !has_long_palette) {
        read_words(d, d->palette_start,
                   mgfx_min(d->palette_size, MGFX_PALETTE_ENTRIES),
                   scene->layers[scene->layer_count].palette);
    }
    scene->layer_count++;
    return MGFX_ERROR_NONE;
}

static uint32_t do_palette(MgfxDecoder *d, MgfxScene *scene, const Command *c)
{
    uint32_t size = c->args[MGFX_PALETTE_SIZE];
    uint32_t start = c->args[MGFX_PALETTE_START];

    if (!has_words(d, start, size)) {
        return MGFX_ERROR_RANGE;
    }
    d->palette_start = start;
    d->palette_size = mgfx_min(size, MGFX_LONG_PALETTE_ENTRIES);
    d->has_palette = true;
    return MGFX_ERROR_NONE;
}

static uint32_t do_frame(MgfxDecoder *d, MgfxScene *scene, const Command *c)
{
    const uint32_t *args = c->args;
    const MgfxFormat *format = mgfx_format_of_mode(args[MGFX_FRAME_MODE],
                                                   d->rgb332);
    MgfxLayer *layer = new_layer(d);

    layer->flags = MGFX_LAYER_ALPHA |
                   MGFX_PUT(MGFX_LAYER_FILTER, MGFX_FILTER_CORNER);
    layer->src_w = args[MGFX_FRAME_TEXTURE_SIZE] & 0xffff0000;
    layer->src_h = args[MGFX_FRAME_TEXTURE_SIZE] << 16;
    layer->dst_x = (int16_t)(args[MGFX_FRAME_POSITION] >> 16);
    layer->dst_y = (int16_t)args[MGFX_FRAME_POSITION];
    layer->dst_w = args[MGFX_FRAME_SIZE] >> 16;
    layer->dst_h = args[MGFX_FRAME_SIZE] & 0xffff;
    if (!format) {
        return MGFX_ERROR_FORMAT;
    }
    layer->address[0] = mgfx_start_address(d->memory, args[MGFX_FRAME_START]);
    layer->pitch[0] = (uint64_t)args[MGFX_FRAME_SCAN] * format->bits[0];
    return add_layer(d, scene, format);
}

static uint32_t do_layer(MgfxDecoder *d, MgfxScene *scene, const Command *c)
{
    const uint32_t *args = c->args;
    const MgfxFormat *format = mgfx_format_find(args[MGFX_LAYER_FORMAT]);
    MgfxLayer *layer = new_layer(d);

    layer->flags = args[MGFX_LAYER_FLAGS];
    layer->tag = args[MGFX_LAYER_TAG];
    layer->src_x = args[MGFX_LAYER_SRC_X];
    layer->src_y = args[MGFX_LAYER_SRC_Y];
    layer->src_w = args[MGFX_LAYER_SRC_W];
    layer->src_h = args[MGFX_LAYER_SRC_H];
    layer->dst_x = args[MGFX_LAYER_DST_X];
    layer->dst_y = args[MGFX_LAYER_DST_Y];
    layer->dst_w = args[MGFX_LAYER_DST_W];
    layer->dst_h = args[MGFX_LAYER_DST_H];
    if (d->has_layout && !mgfx_layout_is_known(format, d->layout.modifier)) {
        layer->layout = d->layout;
        layer->layout.hatched_format = args[MGFX_LAYER_FORMAT];
        return add_layer(d, scene, mgfx_format_find(MGFX_FORMAT_HATCH));
    }
    if (d->has_layout && d->layout.modifier) {
        layer->layout = d->layout;
    }
    if (!format || format->classic) {
        return MGFX_ERROR_FORMAT;
    }
    if (c->count < MGFX_LAYER_ARGS((uint32_t)format->planes)) {
        return MGFX_ERROR_ARGUMENTS;
    }
    for (unsigned i = 0; i < format->planes; i++) {
        const uint32_t *plane = &args[MGFX_LAYER_ARGS(i)];

        layer->address[i] = plane_address(plane);
        layer->pitch[i] = plane[MGFX_PLANE_PITCH] * 8ULL;
    }
    return add_layer(d, scene, format);
}

static uint32_t do_layout(MgfxDecoder *d, MgfxScene *scene, const Command *c)
{
    d->has_layout = true;
    d->layout = (MgfxLayout) {
        (uint64_t)c->args[MGFX_LAYOUT_MODIFIER_HIGH] << 32 |
        c->args[MGFX_LAYOUT_MODIFIER_LOW], c->args[MGFX_LAYOUT_HEIGHT],
    };
    return MGFX_ERROR_NONE;
}

static uint32_t note_lut(MgfxDecoder *d, uint32_t start, uint32_t *noted,
                         bool *present)
{
    if (!has_words(d, start, MGFX_LUT_WORDS)) {
        return MGFX_ERROR_RANGE;
    }
    *noted = start;
    *present = true;
    return MGFX_ERROR_NONE;
}

static void read_lut(MgfxDecoder *d, uint32_t start, uint16_t *lut)
{
    uint32_t words[MGFX_LUT_WORDS];

    read_words(d, start, MGFX_LUT_WORDS, words);
    for (int i = 0; i < MGFX_LUT_ENTRIES; i++) {
        lut[3 * i] = words[2 * i];
        lut[3 * i + 1] = words[2 * i] >> 16;
        lut[3 * i + 2] = words[2 * i + 1];
    }
}

static uint32_t do_degamma(MgfxDecoder *d, MgfxScene *scene, const Command *c)
{
    return note_lut(d, c->args[0], &d->degamma_start,
                    &scene->color.has_degamma);
}

static uint32_t do_gamma(MgfxDecoder *d, MgfxScene *scene, const Command *c)
{
    return note_lut(d, c->args[0], &d->gamma_start, &scene->color.has_gamma);
}

static uint32_t do_matrix(MgfxDecoder *d, MgfxScene *scene, const Command *c)
{
    memcpy(scene->color.matrix, c->args, sizeof(scene->color.matrix));
    scene->color.has_matrix = true;
    return MGFX_ERROR_NONE;
}

static uint32_t do_writeback(MgfxDecoder *d, MgfxScene *scene, const Command *c)
{
    const MgfxFormat *format = mgfx_format_find(c->args[MGFX_WRITEBACK_FORMAT]);
    const uint32_t *plane = &c->args[MGFX_WRITEBACK_PLANE];
    MgfxWriteback *job = &d->writeback;
    uint64_t row;

    *job = (MgfxWriteback) {
        .requested = true,
        .address = plane_address(plane),
        .pitch = plane[MGFX_PLANE_PITCH],
    };
    if (!format || !mgfx_format_is_writable(format)) {
        return MGFX_ERROR_FORMAT;
    }
    row = d->screen.x1 * format->bits[0] / 8;
    if (job->pitch < row ||
        !mgfx_in_memory(d->memory, job->address,
                        (d->screen.y1 - 1ULL) * job->pitch + row)) {
        return MGFX_ERROR_RANGE;
    }
    job->format = format;
    scene->color.deep_writeback = format->deep;
    return MGFX_ERROR_NONE;
}

static uint32_t do_display_list(MgfxDecoder *d, MgfxScene *scene,
                                const Command *c)
{
    const uint32_t *value = &c->args[MGFX_LIST_ARG_REGISTERS];

    if (!mgfx_list_depth_is_valid(c->args[MGFX_LIST_ARG_DEPTH])) {
        return MGFX_ERROR_FORMAT;
    }
    d->list.depth = c->args[MGFX_LIST_ARG_DEPTH];
    for (int i = MGFX_LIST_REGION; i < MGFX_LIST_REGISTERS; i++) {
        d->list.registers[i] = *value++;
    }
    return MGFX_ERROR_NONE;
}

static uint32_t do_damage(MgfxDecoder *d, MgfxScene *scene, const Command *c)
{
    /* No source reaches past 16 bits. */
    int x = mgfx_min(c->args[MGFX_DAMAGE_X], UINT16_MAX + 1);
    int y = mgfx_min(c->args[MGFX_DAMAGE_Y], UINT16_MAX + 1);

    if (d->after_layer) {
        d->clips.given[scene->layer_count - 1] = true;
        d->clips.texels[scene->layer_count - 1] = (MgfxRect) {
            x, y, x + mgfx_min(c->args[MGFX_DAMAGE_W], UINT16_MAX + 1),
            y + mgfx_min(c->args[MGFX_DAMAGE_H], UINT16_MAX + 1),
        };
    }
    return MGFX_ERROR_NONE;
}

static MgfxColorOp color_op(uint32_t kind, const uint32_t *args)
{
    return (MgfxColorOp) { kind, args[0], (uint64_t)args[2] << 32 | args[1] };
}

/*
 * An operation past the limit is still counted, so that the layer is refused.
 */
static uint32_t do_color_op(MgfxDecoder *d, MgfxScene *scene, const Command *c)
{
    MgfxColorOp op = color_op(c->args[MGFX_OP_KIND], &c->args[MGFX_OP_SIZE]);
    uint32_t error = mgfx_color_op_check(&op, d->memory);

    if (!error && d->op_count++ < MGFX_MAX_COLOR_OPS) {
        d->ops[d->op_count - 1] = op;
    }
    return error;
}

static uint32_t set_table(MgfxDecoder *d, const Command *c, MgfxColorOp *table)
{
    MgfxColorOp op = color_op(MGFX_OP_SHORT_TABLE, c->args);
    uint32_t error = mgfx_color_op_check(&op, d->memory);

    *table = error ? *table : op;
    return error;
}

static uint32_t do_degamma_table(MgfxDecoder *d, MgfxScene *scene,
                                 const Command *c)
{
    return set_table(d, c, &scene->color.degamma_table);
}

static uint32_t do_gamma_table(MgfxDecoder *d, MgfxScene *scene,
                               const Command *c)
{
    return set_table(d, c, &scene->color.gamma_table);
}

static uint32_t do_signal(MgfxDecoder *d, MgfxScene *scene, const Command *c)
{
    MgfxSignal signal = {
        c->args[MGFX_SIGNAL_DEPTH], c->args[MGFX_SIGNAL_FLAGS],
    };
    uint32_t error = mgfx_signal_check(&signal);

    memcpy(signal.metadata, &c->args[MGFX_SIGNAL_METADATA],
           sizeof(signal.metadata));
    /* Store the default depth as 0, so that stating it causes no damage. */
    signal.depth = signal.depth == 8 ? 0 : signal.depth;
    scene->color.signal = error ? scene->color.signal : signal;
    return error;
}

#define IN_MAIN (1 << MGFX_ARRAY_MAIN)
#define IN_LATCHED (IN_MAIN | 1 << MGFX_ARRAY_TOP)
#define IN_ANY (IN_LATCHED | 1 << MGFX_ARRAY_CLASSIC)

static const struct {
    uint32_t code, min_args, arrays;
    uint32_t (*run)(MgfxDecoder *d, MgfxScene *scene, const Command *c);
} opcodes[] = {
    { MGFX_CMD_PALETTE, MGFX_PALETTE_ARGS, IN_ANY, do_palette },
    { MGFX_CMD_FRAME, MGFX_FRAME_ARGS, IN_ANY, do_frame },
    { MGFX_CMD_LAYER, MGFX_LAYER_ARGS(1), IN_LATCHED, do_layer },
    { MGFX_CMD_DEGAMMA, 1, IN_MAIN, do_degamma },
    { MGFX_CMD_MATRIX, MGFX_MATRIX_ARGS, IN_MAIN, do_matrix },
    { MGFX_CMD_GAMMA, 1, IN_MAIN, do_gamma },
    { MGFX_CMD_WRITEBACK, MGFX_WRITEBACK_ARGS, IN_MAIN, do_writeback },
    { MGFX_CMD_DISPLAY_LIST, MGFX_LIST_ARGS, IN_LATCHED, do_display_list },
    { MGFX_CMD_DAMAGE, MGFX_DAMAGE_ARGS, IN_MAIN, do_damage },
    { MGFX_CMD_COLOR_OP, MGFX_OP_ARGS, IN_LATCHED, do_color_op },
    { MGFX_CMD_DEGAMMA_TABLE, MGFX_TABLE_ARGS, IN_MAIN, do_degamma_table },
    { MGFX_CMD_GAMMA_TABLE, MGFX_TABLE_ARGS, IN_MAIN, do_gamma_table },
    { MGFX_CMD_SIGNAL, MGFX_SIGNAL_ARGS, IN_MAIN, do_signal },
    { MGFX_CMD_LAYOUT, MGFX_LAYOUT_ARGS, IN_LATCHED, do_layout },
};

static uint32_t run_command(MgfxDecoder *d, MgfxScene *scene, uint32_t word)
{
    for (size_t i = 0; i < MGFX_COUNT(opcodes); i++) {
        uint64_t words_left = d->memory->vram_size / 4 - d->position - 1;
        Command command;

        if (opcodes[i].code != (word & MGFX_CMD_CODE) ||
            !(opcodes[i].arrays & 1 << d->kind)) {
            continue;
        }
        command.count = mgfx_min(word & MGFX_CMD_COUNT, words_left);
        if (command.count < opcodes[i].min_args) {
            return MGFX_ERROR_ARGUMENTS;
        }
        read_words(d, d->position + 1,
                   mgfx_min(command.count, MGFX_COUNT(command.args)),
                   command.args);
        return opcodes[i].run(d, scene, &command);
    }
    return MGFX_ERROR_NONE;
}

static void note_error(MgfxDecoder *d, uint32_t error)
{
    if (error && !d->error) {
        d->error = error;
        d->error_at = d->position;
    }
}

bool mgfx_decode(MgfxDecoder *d, MgfxScene *scene)
{
    uint64_t enough = d->cost + (d->scene_cost ?: UINT32_MAX);

    mgfx_scene_clear(scene);
    if (!d->commands && !has_words(d, d->position, 1)) {
        note_error(d, MGFX_ERROR_RANGE);
    }
    while (has_words(d, d->position, 1)) {
        uint32_t word, layers = scene->layer_count;

        if (d->kind == MGFX_ARRAY_CLASSIC &&
            (scene->layer_count == MGFX_MAX_LAYERS || d->cost >= enough)) {
            return true;
        }
        read_words(d, d->position, 1, &word);
        if ((word & MGFX_CMD_CODE) == MGFX_CMD_END) {
            break;
        }
        if (d->commands++ == MGFX_MAX_COMMANDS) {
            note_error(d, MGFX_ERROR_LIMIT);
            break;
        }
        note_error(d, run_command(d, scene, word));
        d->after_layer = scene->layer_count > layers;
        if ((word & MGFX_CMD_CODE) == MGFX_CMD_LAYER ||
            (word & MGFX_CMD_CODE) == MGFX_CMD_FRAME) {
            d->op_count = 0;
            d->has_layout = false;
        }
        d->position += 1 + (word & MGFX_CMD_COUNT);
    }
    if (scene->color.has_degamma) {
        read_lut(d, d->degamma_start, scene->color.degamma);
    }
    if (scene->color.has_gamma) {
        read_lut(d, d->gamma_start, scene->color.gamma);
    }
    return false;
}
