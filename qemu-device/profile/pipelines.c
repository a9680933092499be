/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A profile's colour pipelines.
 */
#include "qemu/osdep.h"
#include "reader.h"

/* The second field of an operation: its curves, or its size */
static uint32_t read_size(MgfxJson j, uint32_t kind)
{
    MgfxJson curves = mgfx_json_field(j, "curves");

    switch (kind) {
    case MGFX_OP_CURVE:
        mgfx_json_keys(j, "type curves");
        mgfx_json_length(curves, 1, MGFX_CURVES);
        return mgfx_json_names(curves, &mgfx_curve_names) ?:
               BIT(MGFX_CURVES) - 1;
    case MGFX_OP_TABLE:
    case MGFX_OP_CUBE:
        mgfx_json_keys(j, "type size");
        return mgfx_json_number(mgfx_json_need(j, "size"), 2,
                                kind == MGFX_OP_CUBE ? MGFX_MAX_CUBE_SIDE
                                                     : MGFX_MAX_TABLE_ENTRIES,
                                2);
    default:
        mgfx_json_keys(j, "type");
        return 0;
    }
}

void mgfx_profile_pipelines(MgfxProfile *p, MgfxJson list, unsigned planes)
{
    for (unsigned i = 0; i < mgfx_json_length(list, 0, MGFX_MAX_PLANES); i++) {
        uint32_t f[MGFX_CAP_PIPELINE_OPS + 2 * MGFX_MAX_COLOR_OPS];
        MgfxJson j = mgfx_json_item(list, i), ops;
        unsigned count = MGFX_CAP_PIPELINE_OPS;
        uint64_t bytes = 0;

        mgfx_json_keys(j, "planes operations");
        f[MGFX_CAP_PIPELINE_PLANES] =
            mgfx_json_indices(mgfx_json_need(j, "planes"), planes);
        ops = mgfx_json_need(j, "operations");
        for (unsigned n = 0; n < mgfx_json_length(ops, 1, MGFX_MAX_COLOR_OPS);
             n++, count += 2) {
            MgfxJson op = mgfx_json_item(ops, n);

            f[count] = mgfx_json_name(mgfx_json_need(op, "type"),
                                      &mgfx_op_names);
            f[count + 1] = read_size(op, f[count]);
            bytes += mgfx_op_table_size(f[count], f[count + 1]);
        }
        if (bytes > MGFX_MAX_TABLE_BYTES) {
            mgfx_json_fail(ops, "their tables take more than %d MiB",
                           MGFX_MAX_TABLE_BYTES >> 20);
        }
        mgfx_caps_add(p->table, MGFX_CAP_PIPELINE, f, count);
    }
}
