/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * mgfx display controller: the PCI function.
 *
 * Calls between the folders go one way:
 *
 *   . -> host -> scanout -> render -> engine -> common
 *   . -> profile -> schema -> common
 *
 * And inside the engine, which like common and schema uses no QEMU header:
 *
 *   compose -> source -> color -> kernels
 *   compose, source, color, decode -> scene
 */
#ifndef HW_DISPLAY_MGFX_DEVICE_H
#define HW_DISPLAY_MGFX_DEVICE_H

#include "migration/vmstate.h"
#include "host/host.h"

#define TYPE_MGFX "mgfx"
OBJECT_DECLARE_SIMPLE_TYPE(MgfxState, MGFX)

struct MgfxState {
    PCIDevice parent_obj;

    uint32_t xres, yres;
    char *engine_name, *profile;
    bool boot_display;
    /* For testing drivers: a register, if not 0, and what it reads as */
    uint32_t stuck_offset, stuck_value;

    MemoryRegion regs, vram_bar;
    MgfxScanout scanout;
    MgfxHead heads[MGFX_MAX_CONNECTORS];
    MgfxDumps dumps;
    VMChangeStateEntry *run_state_handler;
    /* What is being saved or loaded */
    MgfxScanout *stream;
};

/* registers.c */
extern const MemoryRegionOps mgfx_register_ops;

/* migration*.c */
extern const VMStateInfo mgfx_vmstate_info_same;

/* A uint32_t or a bool that the stream must agree with. Its name is shown. */
#define VMSTATE_SAME(field, state, property) {  \
    .name = property,                           \
    .size = sizeof_field(state, field),         \
    .info = &mgfx_vmstate_info_same,            \
    .flags = VMS_SINGLE,                        \
    .offset = offsetof(state, field),           \
}

extern const VMStateDescription vmstate_mgfx, vmstate_mgfx_connector,
    vmstate_mgfx_crtc, vmstate_mgfx_scene;
void mgfx_stream_free(MgfxState *d);

#endif
