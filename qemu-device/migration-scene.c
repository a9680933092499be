/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A latched scene in a migration stream. Its CRTC checks it as a whole.
 */
#include "qemu/osdep.h"
#include "migration/vmstate.h"
#include "device.h"

static const VMStateDescription vmstate_op = {
    .name = "mgfx/color-op",
    .version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32(kind, MgfxColorOp),
        VMSTATE_UINT32(size, MgfxColorOp),
        VMSTATE_UINT64(value, MgfxColorOp),
        VMSTATE_END_OF_LIST()
    },
};

static bool has_ops(void *opaque)
{
    return ((MgfxLayer *)opaque)->op_count;
}

static const VMStateDescription vmstate_layer_ops = {
    .name = "mgfx/layer/color-ops",
    .version_id = 1,
    .needed = has_ops,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32(op_count, MgfxLayer),
        VMSTATE_STRUCT_ARRAY(ops, MgfxLayer, MGFX_MAX_COLOR_OPS, 1, vmstate_op,
                             MgfxColorOp),
        VMSTATE_END_OF_LIST()
    },
};

static bool has_layout(void *opaque)
{
    const MgfxLayout *layout = &((MgfxLayer *)opaque)->layout;

    return layout->modifier || layout->hatched_format;
}

static const VMStateDescription vmstate_layer_layout = {
    .name = "mgfx/layer/layout",
    .version_id = 1,
    .needed = has_layout,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT64(layout.modifier, MgfxLayer),
        VMSTATE_UINT32(layout.height, MgfxLayer),
        VMSTATE_UINT32(layout.hatched_format, MgfxLayer),
        VMSTATE_END_OF_LIST()
    },
};

static bool has_long_palette(void *opaque)
{
    return ((MgfxLayer *)opaque)->palette_size;
}

static const VMStateDescription vmstate_layer_palette = {
    .name = "mgfx/layer/long-palette",
    .version_id = 1,
    .needed = has_long_palette,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32(palette_start, MgfxLayer),
        VMSTATE_UINT32(palette_size, MgfxLayer),
        VMSTATE_END_OF_LIST()
    },
};

static bool has_deep_color(void *opaque)
{
    const MgfxColor *color = &((MgfxScene *)opaque)->color;

    return color->degamma_table.kind || color->gamma_table.kind ||
           color->signal.depth || color->signal.flags || color->deep_writeback;
}

static const VMStateDescription vmstate_deep_color = {
    .name = "mgfx/scene/deep-color",
    .version_id = 1,
    .needed = has_deep_color,
    .fields = (const VMStateField[]) {
        VMSTATE_STRUCT(color.degamma_table, MgfxScene, 1, vmstate_op,
                       MgfxColorOp),
        VMSTATE_STRUCT(color.gamma_table, MgfxScene, 1, vmstate_op,
                       MgfxColorOp),
        VMSTATE_UINT32(color.signal.depth, MgfxScene),
        VMSTATE_UINT32(color.signal.flags, MgfxScene),
        VMSTATE_UINT32_ARRAY(color.signal.metadata, MgfxScene,
                             MGFX_SIGNAL_ARGS - MGFX_SIGNAL_METADATA),
        VMSTATE_BOOL(color.deep_writeback, MgfxScene),
        VMSTATE_END_OF_LIST()
    },
};

static const VMStateDescription vmstate_layer = {
    .name = "mgfx/layer",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT64_ARRAY(address, MgfxLayer, MGFX_FORMAT_PLANES),
        VMSTATE_UINT64_ARRAY(pitch, MgfxLayer, MGFX_FORMAT_PLANES),
        VMSTATE_UINT32(format, MgfxLayer),
        VMSTATE_UINT32(flags, MgfxLayer),
        VMSTATE_UINT32(tag, MgfxLayer),
        VMSTATE_UINT32(src_x, MgfxLayer),
        VMSTATE_UINT32(src_y, MgfxLayer),
        VMSTATE_UINT32(src_w, MgfxLayer),
        VMSTATE_UINT32(src_h, MgfxLayer),
        VMSTATE_INT32(dst_x, MgfxLayer),
        VMSTATE_INT32(dst_y, MgfxLayer),
        VMSTATE_UINT32(dst_w, MgfxLayer),
        VMSTATE_UINT32(dst_h, MgfxLayer),
        VMSTATE_UINT32(list.depth, MgfxLayer),
        VMSTATE_UINT16_ARRAY(list.registers, MgfxLayer, MGFX_LIST_REGISTERS),
        VMSTATE_UINT32_ARRAY(palette, MgfxLayer, MGFX_PALETTE_ENTRIES),
        VMSTATE_END_OF_LIST()
    },
    .subsections = (const VMStateDescription *const[]) {
        &vmstate_layer_ops, &vmstate_layer_layout, &vmstate_layer_palette, NULL
    },
};

static bool layers_fit(void *opaque, int version)
{
    return ((MgfxScene *)opaque)->layer_count <= MGFX_MAX_LAYERS;
}

const VMStateDescription vmstate_mgfx_scene = {
    .name = "mgfx/scene",
    .version_id = 1,
    .minimum_version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_BOOL(color.has_degamma, MgfxScene),
        VMSTATE_BOOL(color.has_matrix, MgfxScene),
        VMSTATE_BOOL(color.has_gamma, MgfxScene),
        VMSTATE_UINT16_ARRAY(color.degamma, MgfxScene, MGFX_LUT_ENTRIES * 3),
        VMSTATE_UINT16_ARRAY(color.gamma, MgfxScene, MGFX_LUT_ENTRIES * 3),
        VMSTATE_INT32_ARRAY(color.matrix, MgfxScene, MGFX_MATRIX_ARGS),
        VMSTATE_UINT32(layer_count, MgfxScene),
        VMSTATE_VALIDATE("layer count", layers_fit),
        VMSTATE_STRUCT_VARRAY_UINT32(layers, MgfxScene, layer_count, 1,
                                     vmstate_layer, MgfxLayer),
        VMSTATE_END_OF_LIST()
    },
    .subsections = (const VMStateDescription *const[]) {
        &vmstate_deep_color, NULL
    },
};
