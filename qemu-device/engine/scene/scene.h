/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A scene: what a decoder hands to the compositor.
 *
 * It is plain data without pointers, so that it can be compared and migrated.
 */
#ifndef MGFX_ENGINE_SCENE_H
#define MGFX_ENGINE_SCENE_H

#include "mgfx/display_list.h"
#include "../../common/formats.h"
#include "memory.h"

/* Columns x0 to x1 - 1 of rows y0 to y1 - 1 */
typedef struct MgfxRect {
    int x0, y0, x1, y1;
} MgfxRect;

/* The arguments of a COLOR_OP command */
typedef struct MgfxColorOp {
    uint32_t kind, size;
    uint64_t value;
} MgfxColorOp;

/*
 * The arguments of a SIGNAL command. All zeros stands for 8 bits of plain sRGB.
 */
typedef struct MgfxSignal {
    uint32_t depth, flags;
    uint32_t metadata[MGFX_SIGNAL_ARGS - MGFX_SIGNAL_METADATA];
} MgfxSignal;

/* All zeros stands for a linear buffer. */
typedef struct MgfxLayout {
    uint64_t modifier;
    uint32_t height;
    /* The format of the buffer that a hatch stands for */
    uint32_t hatched_format;
} MgfxLayout;

typedef struct MgfxDisplayList {
    uint32_t depth;
    uint16_t registers[MGFX_LIST_REGISTERS];
} MgfxDisplayList;

typedef struct MgfxLayer {
    uint64_t address[MGFX_FORMAT_PLANES];
    /* In bits, because a frame's rows may begin inside a byte */
    uint64_t pitch[MGFX_FORMAT_PLANES];
    MgfxLayout layout;
    uint32_t format, flags, tag;
    uint32_t src_x, src_y, src_w, src_h;
    int32_t dst_x, dst_y;
    uint32_t dst_w, dst_h;
    uint32_t op_count;
    MgfxColorOp ops[MGFX_MAX_COLOR_OPS];
    /* The rest is zero for the formats that do not use it. */
    /* The palette of 16-bit indices stays in VRAM. Both count words. */
    uint32_t palette_start, palette_size;
    MgfxDisplayList list;
    uint32_t palette[MGFX_PALETTE_ENTRIES];
} MgfxLayer;

typedef struct MgfxColor {
    bool has_degamma, has_matrix, has_gamma;
    /* Red, green and blue of each entry in turn */
    uint16_t degamma[MGFX_LUT_ENTRIES * 3];
    uint16_t gamma[MGFX_LUT_ENTRIES * 3];
    int32_t matrix[MGFX_MATRIX_ARGS];
    /* Tables in memory. Where they have a kind, they replace those above. */
    MgfxColorOp degamma_table, gamma_table;
    MgfxSignal signal;
    bool deep_writeback;
} MgfxColor;

typedef struct MgfxScene {
    MgfxColor color;
    uint32_t layer_count;
    MgfxLayer layers[MGFX_MAX_LAYERS];
} MgfxScene;

typedef struct MgfxRange {
    uint64_t address, size;
} MgfxRange;

/* Whether the screen has any table or matrix */
static inline bool mgfx_color_is_used(const MgfxColor *color)
{
    return color->has_degamma || color->has_matrix || color->has_gamma ||
           color->degamma_table.kind || color->gamma_table.kind;
}

static inline bool mgfx_list_depth_is_valid(uint32_t depth)
{
    return depth == 4 || depth == 8;
}

static inline bool mgfx_rect_is_empty(MgfxRect rect)
{
    return rect.x0 >= rect.x1 || rect.y0 >= rect.y1;
}

/* The first and last texel that a 16.16 source interval touches */
static inline uint32_t mgfx_first_texel(uint32_t start)
{
    return start >> 16;
}

static inline uint32_t mgfx_last_texel(uint32_t start, uint32_t size)
{
    return ((uint64_t)start + size - 1) >> 16;
}

static inline unsigned mgfx_signal_depth(const MgfxSignal *signal)
{
    return signal->depth ?: 8;
}

static inline unsigned mgfx_signal_eotf(const MgfxSignal *signal)
{
    return MGFX_GET(MGFX_SIGNAL_EOTF, signal->flags);
}

/* MGFX_COLORSPACE_BT2020 or _P3 for those with such primaries, else _DEFAULT */
static inline unsigned mgfx_signal_primaries(const MgfxSignal *signal)
{
    switch (MGFX_GET(MGFX_SIGNAL_COLORSPACE, signal->flags)) {
    case MGFX_COLORSPACE_BT2020 - 1 ... MGFX_COLORSPACE_BT2020 + 1:
        return MGFX_COLORSPACE_BT2020;
    case MGFX_COLORSPACE_P3 ... MGFX_COLORSPACE_P3 + 1:
        return MGFX_COLORSPACE_P3;
    default:
        return MGFX_COLORSPACE_DEFAULT;
    }
}

static inline uint32_t mgfx_layer_alpha_16(const MgfxLayer *layer)
{
    return MGFX_GET(MGFX_LAYER_ALPHA, layer->flags) * 257 ^
           MGFX_GET(MGFX_LAYER_ALPHA_LOW, layer->flags);
}

/* These two return an MGFX_ERROR_ value. */
uint32_t mgfx_signal_check(const MgfxSignal *signal);
uint32_t mgfx_color_op_check(const MgfxColorOp *op, const MgfxMemory *memory);
/* The memory that an operation reads, which may be none */
MgfxRange mgfx_color_op_table(const MgfxColorOp *op);

/* Lists the tables in memory that a scene reads, and returns their number. */
#define MGFX_MAX_TABLES (2 + MGFX_MAX_LAYERS * (MGFX_MAX_COLOR_OPS + 1))
size_t mgfx_scene_tables(const MgfxScene *scene, MgfxRange *tables);

/* Whether any of the scenes needs more than 8 bits a channel */
bool mgfx_scenes_are_deep(const MgfxScene *scenes, size_t count);
/* Whether the signal is 8-bit full-range SDR, and so is the picture itself */
bool mgfx_scenes_are_plain(const MgfxScene *scenes, size_t count);

void mgfx_scene_clear(MgfxScene *scene);
void mgfx_scene_copy(MgfxScene *to, const MgfxScene *from);

/* Checks a scene that no decoder made, such as one from a migration stream. */
bool mgfx_scene_is_valid(const MgfxScene *scene, const MgfxMemory *memory,
                         MgfxRect screen);

/* Returns an MGFX_ERROR_ value. The functions below need a valid layer. */
uint32_t mgfx_layer_check(const MgfxLayer *layer, const MgfxFormat *format,
                          const MgfxMemory *memory);

MgfxRect mgfx_layer_clip(const MgfxLayer *layer, MgfxRect clip);
bool mgfx_layer_is_opaque(const MgfxLayer *layer);
uint64_t mgfx_layer_cost(const MgfxLayer *layer, MgfxRect screen);

/* The bytes of one plane that hold source rows first to last */
MgfxRange mgfx_layer_rows(const MgfxLayer *layer, unsigned plane,
                          uint32_t first, uint32_t last);

#endif
