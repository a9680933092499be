/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Colour operations on deep pixels.
 */
#include "pipeline.h"

/* From DRM's sign and 31.32 magnitude */
static float coefficient(uint64_t value)
{
    float size = (int64_t)(value & INT64_MAX) * MGFX_UNIT_32;

    return value >> 63 ? -size : size;
}

static void add_stage(MgfxPipeline *p, const MgfxMemory *memory,
                      const MgfxColorOp *op)
{
    MgfxRange range = mgfx_color_op_table(op);
    MgfxColorStage *s = &p->stages[p->count++];

    *s = (MgfxColorStage) { .kind = op->kind, .size = op->size };
    if (range.size) {
        s->table = mgfx_memory_span(memory, range.address, range.size,
                                    p->tables + p->used);
        p->used += range.size;
    }
    switch (op->kind) {
    case MGFX_OP_CURVE:
        s->curve = mgfx_curve(p->curves, op->size);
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
        p->stages[p->count++] = (MgfxColorStage) {
            MGFX_OP_SHORT_TABLE, .table = table, .size = MGFX_LUT_ENTRIES,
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
        MgfxColorStage *s = &p->stages[p->count++];

        *s = (MgfxColorStage) { MGFX_OP_MATRIX };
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
        const MgfxColorStage *s = &p->stages[i];

        switch (s->kind) {
        case MGFX_OP_CURVE:
            for (int c = 0; c < 3; c++) {
                p->kernels->apply_curve(s->curve, block->rgba[c], block->count);
            }
            break;
        case MGFX_OP_TABLE:
            p->kernels->apply_table(block, s->table, s->size, 32);
            break;
        case MGFX_OP_SHORT_TABLE:
            p->kernels->apply_table(block, s->table, s->size, 16);
            break;
        case MGFX_OP_CUBE:
            p->kernels->apply_cube(block, s->table, s->size);
            break;
        default:
            p->kernels->apply_matrix(block, s->columns);
        }
    }
}

void mgfx_pipeline_apply(const MgfxPipeline *p, MgfxRgba *row, size_t count)
{
    MGFX_UNINITIALIZED MgfxBlock block;

    for (size_t at = 0; p->count && at < count; at += MGFX_BLOCK) {
        p->kernels->load_block(&block, row + at,
                               mgfx_min(count - at, MGFX_BLOCK));
        mgfx_pipeline_run(p, &block);
        p->kernels->store_block(&block, row + at);
    }
}
