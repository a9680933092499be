/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Colour operations on deep pixels.
 *
 * The guest may write a table meanwhile. Any entry is a valid one, though, and
 * an index comes from a clamped value.
 */
#include "pipeline.h"

static void apply_curve(const MgfxStage *s, MgfxRgba *row, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        row[i] = mgfx_curve_at(s->curve, row[i]);
    }
}

static void apply_matrix(const MgfxStage *s, MgfxRgba *row, size_t count)
{
    const MgfxRgba *m = s->columns;

    for (size_t i = 0; i < count; i++) {
        MgfxRgba in = row[i];
        MgfxRgba out = m[0] * in[0] + m[1] * in[1] + m[2] * in[2] + m[3];

        out = mgfx_clamp_rgba(out, -MGFX_DEEP_MAX, MGFX_DEEP_MAX);
        row[i] = mgfx_with_alpha(out, in);
    }
}

/* The entry at or below a value, never the last, and the next one's share */
static inline MgfxInts locate(int32_t size, MgfxRgba pixel, MgfxRgba *share)
{
    MgfxRgba at = mgfx_clamp_rgba(pixel, 0, 1) * (float)(size - 1);
    MgfxInts entry = mgfx_truncate(mgfx_clamp_rgba(at, 0, size - 2));

    *share = at - mgfx_to_floats(entry);
    return entry;
}

static inline float channel_of(const uint8_t *table, uint32_t entry,
                               int channel, unsigned bits)
{
    const uint8_t *at = table + (4 * entry + channel) * (bits / 8);

    return bits == 16 ? mgfx_le16(at) : mgfx_le32(at);
}

static inline MgfxRgba look_up(const uint8_t *table, MgfxInts entries,
                               unsigned bits)
{
    return (MgfxRgba) {
        channel_of(table, entries[0], 0, bits),
        channel_of(table, entries[1], 1, bits),
        channel_of(table, entries[2], 2, bits),
    };
}

static inline void apply_table(const MgfxStage *s, MgfxRgba *row, size_t count,
                               unsigned bits, float white)
{
    for (size_t i = 0; i < count; i++) {
        MgfxRgba share;
        MgfxInts entries = locate(s->size, row[i], &share);
        MgfxRgba low = look_up(s->table, entries, bits);
        MgfxRgba high = look_up(s->table, entries + 1, bits);

        row[i] = mgfx_with_alpha((low + (high - low) * share) / white, row[i]);
    }
}

static void apply_table_16(const MgfxStage *s, MgfxRgba *row, size_t count)
{
    apply_table(s, row, count, 16, 65535);
}

static void apply_table_32(const MgfxStage *s, MgfxRgba *row, size_t count)
{
    apply_table(s, row, count, 32, 0x1p32f);
}

static inline MgfxRgba corner_of(const uint8_t *table, int32_t entry)
{
    return look_up(table, (MgfxInts) { entry, entry, entry }, 32);
}

/* Tetrahedral: across the cell one axis at a time, the largest share first */
static void apply_cube(const MgfxStage *s, MgfxRgba *row, size_t count)
{
    /* By whether red >= green (bit 0), green >= blue and red >= blue */
    static const uint8_t orders[8][3] = {
        { 2, 1, 0 }, { 2, 0, 1 }, { 1, 2, 0 }, { 0, 1, 2 },
        { 2, 1, 0 }, { 0, 2, 1 }, { 1, 0, 2 }, { 0, 1, 2 },
    };
    const int32_t strides[] = { 1, s->size, s->size * s->size };

    for (size_t i = 0; i < count; i++) {
        MgfxRgba part;
        MgfxInts at = locate(s->size, row[i], &part);
        int32_t entry = at[0] + at[1] * strides[1] + at[2] * strides[2];
        MgfxRgba corner = corner_of(s->table, entry), out = corner;
        const uint8_t *axis = orders[(part[0] >= part[1]) |
                                     (part[1] >= part[2]) << 1 |
                                     (part[0] >= part[2]) << 2];

        for (int step = 0; step < 3; step++) {
            MgfxRgba next = corner_of(s->table, entry += strides[axis[step]]);

            out += (next - corner) * part[axis[step]];
            corner = next;
        }
        row[i] = mgfx_with_alpha(out * MGFX_UNIT_32, row[i]);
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

void mgfx_pipeline_apply(const MgfxPipeline *p, MgfxRgba *row, size_t count)
{
    for (unsigned i = 0; i < p->count; i++) {
        p->stages[i].apply(&p->stages[i], row, count);
    }
}
