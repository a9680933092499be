/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A profile's colour pipelines.
 */
#include "qemu/osdep.h"
#include "builder.h"

/* The second field of an operation: its curves, or its size */
static uint32_t size_of(MgfxBuilder *b, const MgfxOperationSpec *op,
                        unsigned index)
{
    bool is_table = op->type == MGFX_OP_TABLE || op->type == MGFX_OP_CUBE;

    if (is_table != !!op->size) {
        mgfx_builder_fail(b, ".operations[%u].size: a LUT needs one, and "
                          "nothing else has one", index);
    }
    if (op->type == MGFX_OP_CUBE && op->size > MGFX_MAX_CUBE_SIDE) {
        mgfx_builder_fail(b, ".operations[%u].size: must be a whole number "
                          "from 2 to %d", index, MGFX_MAX_CUBE_SIDE);
    }
    if (op->curves.given && (op->type != MGFX_OP_CURVE || !op->curves.bits)) {
        mgfx_builder_fail(b, ".operations[%u].curves: only a curve has them, "
                          "and then one or more", index);
    }
    if (op->type == MGFX_OP_CURVE) {
        return op->curves.bits ?: BIT(MGFX_CURVES) - 1;
    }
    return op->size;
}

void mgfx_build_pipelines(MgfxBuilder *b)
{
    for (unsigned i = 0; i < b->profile->pipelines.count; i++) {
        const MgfxPipelineSpec *pipeline = &b->profile->pipelines.items[i];
        uint32_t f[MGFX_CAP_PIPELINE_OPS + 2 * MGFX_MAX_COLOR_OPS];
        unsigned count = MGFX_CAP_PIPELINE_OPS;
        uint64_t bytes = 0;

        mgfx_builder_enter(b, "color-pipelines", i);
        f[MGFX_CAP_PIPELINE_PLANES] = mgfx_builder_indices(
            b, "planes", pipeline->planes, b->profile->planes.count);
        for (unsigned n = 0; n < pipeline->operations.count; n++, count += 2) {
            f[count] = pipeline->operations.items[n].type;
            f[count + 1] = size_of(b, &pipeline->operations.items[n], n);
            bytes += mgfx_op_table_size(f[count], f[count + 1]);
        }
        if (bytes > MGFX_MAX_TABLE_BYTES) {
            mgfx_builder_fail(b, ".operations: their tables take more than %d "
                              "MiB", MGFX_MAX_TABLE_BYTES >> 20);
        }
        mgfx_caps_add(b->table, MGFX_CAP_PIPELINE, f, count);
    }
}
