/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Colour operations on deep pixels.
 *
 * The guest may write a table meanwhile. Any entry is a valid one, though, and
 * an index comes from a clamped value.
 */
#include "pipeline.h"

MGFX_VECTOR
void mgfx_block_load(MgfxBlock *restrict block, const MgfxRgba *restrict row,
                     size_t count)
{
    block->count = count;
    for (size_t i = 0; i < count; i++) {
        for (int c = 0; c < 4; c++) {
            block->rgba[c][i] = ((const float *)row)[4 * i + c];
        }
    }
}

MGFX_VECTOR
void mgfx_block_store(const MgfxBlock *restrict block, MgfxRgba *restrict row)
{
    for (size_t i = 0; i < block->count; i++) {
        for (int c = 0; c < 4; c++) {
            ((float *)row)[4 * i + c] = block->rgba[c][i];
        }
    }
}

static void apply_curve(const MgfxStage *s, MgfxBlock *block)
{
    for (int c = 0; c < 3; c++) {
        mgfx_curve_apply(s->curve, block->rgba[c], block->count);
    }
}

MGFX_VECTOR
static void apply_matrix(const MgfxStage *s, MgfxBlock *restrict block)
{
    float m[4][4];

    memcpy(m, s->columns, sizeof(m));
    for (size_t i = 0; i < block->count; i++) {
        float r = block->rgba[0][i], g = block->rgba[1][i];
        float b = block->rgba[2][i];

        for (int c = 0; c < 3; c++) {
            float sum = m[0][c] * r + m[1][c] * g + m[2][c] * b + m[3][c];

            block->rgba[c][i] = mgfx_limit_float(sum);
        }
    }
}

/*
 * Finds the entry at or below each value, never the last. The value becomes the
 * next entry's share.
 */
MGFX_VECTOR
static void locate(int32_t size, float *restrict values,
                   int32_t *restrict entries, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        float at = mgfx_clamp_float(values[i], 0, 1) * (float)(size - 1);
        int32_t entry = at;

        entries[i] = entry < size - 2 ? entry : size - 2;
        values[i] = at - entries[i];
    }
}

static inline float channel_of(const uint8_t *table, uint32_t entry,
                               int channel, unsigned bits)
{
    const uint8_t *at = table + (4 * entry + channel) * (bits / 8);

    return bits == 16 ? mgfx_le16(at) : mgfx_le32(at);
}

static inline void apply_table(const MgfxStage *s, MgfxBlock *block,
                               unsigned bits, float white)
{
    int32_t entries[MGFX_BLOCK] MGFX_UNINITIALIZED;
    float low[MGFX_BLOCK] MGFX_UNINITIALIZED;
    float high[MGFX_BLOCK] MGFX_UNINITIALIZED;

    for (int c = 0; c < 3; c++) {
        float *values = block->rgba[c];

        locate(s->size, values, entries, block->count);
        for (size_t i = 0; i < block->count; i++) {
            low[i] = channel_of(s->table, entries[i], c, bits);
            high[i] = channel_of(s->table, entries[i] + 1, c, bits);
        }
        for (size_t i = 0; i < block->count; i++) {
            values[i] = (low[i] + (high[i] - low[i]) * values[i]) / white;
        }
    }
}

MGFX_VECTOR
static void apply_table_16(const MgfxStage *s, MgfxBlock *block)
{
    apply_table(s, block, 16, 65535);
}

MGFX_VECTOR
static void apply_table_32(const MgfxStage *s, MgfxBlock *block)
{
    apply_table(s, block, 32, 0x1p32f);
}

static inline MgfxRgba corner_of(const uint8_t *table, int32_t entry)
{
    return (MgfxRgba) {
        channel_of(table, entry, 0, 32), channel_of(table, entry, 1, 32),
        channel_of(table, entry, 2, 32),
    };
}

/* Tetrahedral: across the cell one axis at a time, the largest share first */
static void apply_cube(const MgfxStage *s, MgfxBlock *block)
{
    /* By whether red >= green (bit 0), green >= blue and red >= blue */
    static const uint8_t orders[8][3] = {
        { 2, 1, 0 }, { 2, 0, 1 }, { 1, 2, 0 }, { 0, 1, 2 },
        { 2, 1, 0 }, { 0, 2, 1 }, { 1, 0, 2 }, { 0, 1, 2 },
    };
    const int32_t strides[] = { 1, s->size, s->size * s->size };
    int32_t at[3][MGFX_BLOCK] MGFX_UNINITIALIZED;

    for (int c = 0; c < 3; c++) {
        locate(s->size, block->rgba[c], at[c], block->count);
    }
    for (size_t i = 0; i < block->count; i++) {
        float part[] = {
            block->rgba[0][i], block->rgba[1][i], block->rgba[2][i],
        };
        int32_t entry = at[0][i] + at[1][i] * strides[1] +
                        at[2][i] * strides[2];
        MgfxRgba corner = corner_of(s->table, entry), out = corner;
        const uint8_t *axis = orders[(part[0] >= part[1]) |
                                     (part[1] >= part[2]) << 1 |
                                     (part[0] >= part[2]) << 2];

        for (int step = 0; step < 3; step++) {
            MgfxRgba next = corner_of(s->table, entry += strides[axis[step]]);

            out += (next - corner) * part[axis[step]];
            corner = next;
        }
        for (int c = 0; c < 3; c++) {
            block->rgba[c][i] = out[c] * MGFX_UNIT_32;
        }
    }
}

/* From DRM's sign and 31.32 magnitude */
static float coefficient(uint64_t value)
{
    float size = (int64_t)(value & INT64_MAX) * MGFX_UNIT_32;

    return value >> 63 ? -size : size;
}

static MgfxStage *add_stage(MgfxPipeline *p, const MgfxMemory *memory,
                            const MgfxColorOp *op)
{
    MgfxRange range = mgfx_color_op_table(op);
    MgfxStage *s = &p->stages[p->count++];

    *s = (MgfxStage) { .apply = apply_matrix, .size = op->size };
    if (range.size) {
        s->table = mgfx_memory_span(memory, range.address, range.size,
                                    p->tables + p->used);
        p->used += range.size;
    }
    switch (op->kind) {
    case MGFX_OP_CURVE:
        s->apply = apply_curve;
        s->curve = mgfx_curve(p->curves, op->size);
        break;
    case MGFX_OP_TABLE:
        s->apply = apply_table_32;
        break;
    case MGFX_OP_SHORT_TABLE:
        s->apply = apply_table_16;
        break;
    case MGFX_OP_CUBE:
        s->apply = apply_cube;
        break;
    case MGFX_OP_MATRIX:
        for (int i = 0; i < 12; i++) {
            s->columns[i % 4][i / 4] = coefficient(mgfx_le64(s->table + 8 * i));
        }
        break;
    case MGFX_OP_MULTIPLIER:
        for (int i = 0; i < 3; i++) {
            s->columns[i][i] = coefficient(op->value);
        }
        break;
    }
    return s;
}

void mgfx_pipeline_of_layer(MgfxPipeline *p, const MgfxMemory *memory,
                            const MgfxLayer *layer)
{
    p->count = p->used = 0;
    for (uint32_t i = 0; i < layer->op_count; i++) {
        add_stage(p, memory, &layer->ops[i]);
    }
}

/* A table in memory, or else one of 256 entries in the scene, or none */
static void add_screen_table(MgfxPipeline *p, const MgfxMemory *memory,
                             const MgfxColorOp *op, const uint16_t *entries)
{
    uint8_t *table = p->tables + p->used;

    if (op->kind) {
        add_stage(p, memory, op);
    } else if (entries) {
        for (int i = 0; i < 3 * MGFX_LUT_ENTRIES; i++) {
            table[i / 3 * 8 + i % 3 * 2] = entries[i];
            table[i / 3 * 8 + i % 3 * 2 + 1] = entries[i] >> 8;
        }
        p->used += 8 * MGFX_LUT_ENTRIES;
        p->stages[p->count++] = (MgfxStage) {
            apply_table_16, .table = table, .size = MGFX_LUT_ENTRIES,
        };
    }
}

void mgfx_pipeline_of_screen(MgfxPipeline *p, const MgfxMemory *memory,
                             const MgfxColor *color)
{
    p->count = p->used = 0;
    add_screen_table(p, memory, &color->degamma_table,
                     color->has_degamma ? color->degamma : NULL);
    if (color->has_matrix) {
        MgfxStage *s = &p->stages[p->count++];

        *s = (MgfxStage) { apply_matrix };
        for (int i = 0; i < MGFX_MATRIX_ARGS; i++) {
            s->columns[i % 3][i / 3] = color->matrix[i] / 65536.0f;
        }
    }
    add_screen_table(p, memory, &color->gamma_table,
                     color->has_gamma ? color->gamma : NULL);
}

void mgfx_pipeline_run(const MgfxPipeline *p, MgfxBlock *block)
{
    for (unsigned i = 0; i < p->count; i++) {
        p->stages[i].apply(&p->stages[i], block);
    }
}

void mgfx_pipeline_apply(const MgfxPipeline *p, MgfxRgba *row, size_t count)
{
    MGFX_UNINITIALIZED MgfxBlock block;

    for (size_t at = 0; p->count && at < count; at += MGFX_BLOCK) {
        mgfx_block_load(&block, row + at, mgfx_min(count - at, MGFX_BLOCK));
        mgfx_pipeline_run(p, &block);
        mgfx_block_store(&block, row + at);
    }
}
