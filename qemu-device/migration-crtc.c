/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A CRTC in a migration stream.
 */
#include "qemu/osdep.h"
#include "migration/qemu-file-types.h"
#include "migration/vmstate.h"
#include "device.h"

static int put_screen(QEMUFile *f, void *opaque, size_t size,
                      const VMStateField *field, JSONWriter *description)
{
    MgfxPicture picture = mgfx_image_picture(((MgfxCrtc *)opaque)->image);

    for (int i = 0; i < picture.width * picture.height; i++) {
        qemu_put_be32(f, picture.pixels[i]);
    }
    return 0;
}

static int get_screen(QEMUFile *f, void *opaque, size_t size,
                      const VMStateField *field)
{
    MgfxCrtc *c = opaque;
    MgfxPicture picture;

    c->ops = mgfx_engine_ops_find(c);
    c->image = mgfx_crtc_new_image(c);
    picture = mgfx_image_picture(c->image);
    for (int i = 0; i < picture.width * picture.height; i++) {
        picture.pixels[i] = qemu_get_be32(f);
    }
    return 0;
}

static const VMStateInfo screen_info = {
    .name = "mgfx/screen",
    .get = get_screen,
    .put = put_screen,
};

static bool picture_persists(void *opaque, int version)
{
    return mgfx_engine_ops_find(opaque)->picture_persists;
}

static bool mode_is_valid(void *opaque, int version)
{
    MgfxCrtc *c = opaque;
    const MgfxTiming *timing = &c->beam.timing;

    return mgfx_engine_ops_find(c) && mgfx_timing_is_valid(timing) &&
           c->beam.vtotal_max <= MGFX_VTOTAL_MAX_LIMIT &&
           mgfx_display_list_is_valid(c) &&
           (c->mode != MGFX_MODE_CLASSIC ||
            (timing->width <= MGFX_CLASSIC_MAX_WIDTH &&
             timing->height <= MGFX_CLASSIC_MAX_HEIGHT));
}

static bool is_plausible_time(int64_t time)
{
    return time > INT64_MIN / 4 && time <= 2 * MGFX_SECOND;
}

static bool crtc_is_valid(void *opaque, int version)
{
    MgfxCrtc *c = opaque;
    MgfxRect screen = { 0, 0, c->beam.timing.width, c->beam.timing.height };
    bool native = c->mode == MGFX_MODE_NATIVE;

    for (int i = 0; i < MGFX_LATCHED_ARRAYS; i++) {
        if (!mgfx_scene_is_valid(&c->scenes[i], &c->scanout->bus.memory,
                                 screen) ||
            (picture_persists(c, version) && c->scenes[i].layer_count)) {
            return false;
        }
    }
    return MAX(c->crc.count, c->crc.backlog) <= MGFX_CRC_QUEUE &&
           c->crc.enable <= 1 &&
           !((c->irq_status | c->irq_enable) & ~MGFX_IRQ_ALL) &&
           c->flip.arrays <= (native ? MGFX_FLIP_MAIN | MGFX_FLIP_TOP : 0) &&
           is_plausible_time(c->saved_start) &&
           is_plausible_time(c->saved_vblank);
}

static int crtc_pre_save(void *opaque)
{
    MgfxCrtc *c = opaque;

    mgfx_crtc_finish_jobs(c);
    c->saved_start = c->beam.start - mgfx_now();
    c->saved_vblank = c->beam.vblank - mgfx_now();
    c->saved_flip_start = c->flip.start - mgfx_now();
    return 0;
}

static int crtc_post_load(void *opaque, int version)
{
    MgfxCrtc *c = opaque;

    c->ops = mgfx_engine_ops_find(c);
    c->beam.start = c->saved_start + mgfx_now();
    c->beam.vblank = c->saved_vblank + mgfx_now();
    c->flip.start = c->saved_flip_start + mgfx_now();
    if (c->flip.arrays && c->flip.state == MGFX_FLIP_IDLE) {
        c->flip.state = MGFX_FLIP_AWAITS_VBLANK;
    }
    return 0;
}

static bool is_native(void *opaque)
{
    return ((MgfxCrtc *)opaque)->mode == MGFX_MODE_NATIVE;
}

static bool flip_is_valid(void *opaque, int version)
{
    MgfxCrtc *c = opaque;

    return c->flip.state < MGFX_FLIP_AWAITS_WORKER &&
           !c->flip.arrays == (c->flip.state == MGFX_FLIP_IDLE) &&
           is_plausible_time(c->saved_flip_start);
}

static const VMStateDescription vmstate_latched_flip = {
    .name = "mgfx/crtc/flip",
    .version_id = 1,
    .needed = is_native,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32(flip.state, MgfxCrtc),
        VMSTATE_UINT32(flip.frame, MgfxCrtc),
        VMSTATE_INT64(saved_flip_start, MgfxCrtc),
        VMSTATE_VALIDATE("flip", flip_is_valid),
        VMSTATE_END_OF_LIST()
    },
};

static bool flip_waits(void *opaque)
{
    return ((MgfxCrtc *)opaque)->flip.wait;
}

static bool flip_wait_is_valid(void *opaque, int version)
{
    return ((MgfxCrtc *)opaque)->flip.wait <= MGFX_MAX_FLIP_DELAY;
}

static const VMStateDescription vmstate_flip_wait = {
    .name = "mgfx/crtc/flip-wait",
    .version_id = 1,
    .needed = flip_waits,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32(flip.wait, MgfxCrtc),
        VMSTATE_VALIDATE("flip delay", flip_wait_is_valid),
        VMSTATE_END_OF_LIST()
    },
};

static const VMStateDescription vmstate_line_write = {
    .name = "mgfx/line-write",
    .version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT16(line, MgfxLineWrite),
        VMSTATE_UINT16(offset, MgfxLineWrite),
        VMSTATE_UINT32(value, MgfxLineWrite),
        VMSTATE_END_OF_LIST()
    },
};

static bool uses_lines(void *opaque)
{
    MgfxCrtc *c = opaque;

    return c->irq_line || c->list.writes_start || c->list.writes.count;
}

static bool writes_are_valid(void *opaque, int version)
{
    MgfxCrtc *c = opaque;

    return !mgfx_line_writes_check(&c->list.writes, &c->scanout->bus.memory);
}

static const VMStateDescription vmstate_lines = {
    .name = "mgfx/crtc/lines",
    .version_id = 1,
    .needed = uses_lines,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32(irq_line, MgfxCrtc),
        VMSTATE_UINT32(irq_line_frame, MgfxCrtc),
        VMSTATE_UINT32(list.writes_start, MgfxCrtc),
        VMSTATE_UINT32(list.writes.count, MgfxCrtc),
        VMSTATE_STRUCT_ARRAY(list.writes.entries, MgfxCrtc,
                             MGFX_MAX_LINE_WRITES, 1,
                             vmstate_line_write, MgfxLineWrite),
        VMSTATE_VALIDATE("line writes", writes_are_valid),
        VMSTATE_END_OF_LIST()
    },
};

const VMStateDescription vmstate_mgfx_crtc = {
    .name = "mgfx/crtc",
    .version_id = 1,
    .minimum_version_id = 1,
    .pre_save = crtc_pre_save,
    .post_load = crtc_post_load,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32(classic.wanted_width, MgfxCrtc),
        VMSTATE_UINT32(classic.wanted_height, MgfxCrtc),
        VMSTATE_UINT32(classic.array, MgfxCrtc),
        VMSTATE_UINT32(dump_key, MgfxCrtc),
        VMSTATE_UINT32(native.clock, MgfxCrtc),
        VMSTATE_UINT32(native.hactive, MgfxCrtc),
        VMSTATE_UINT32(native.htotal, MgfxCrtc),
        VMSTATE_UINT32(native.vactive, MgfxCrtc),
        VMSTATE_UINT32(native.vtotal, MgfxCrtc),
        VMSTATE_UINT32_ARRAY(native.next, MgfxCrtc, MGFX_LATCHED_ARRAYS),
        VMSTATE_UINT32(irq_status, MgfxCrtc),
        VMSTATE_UINT32(irq_enable, MgfxCrtc),
        VMSTATE_UINT32(native.writeback, MgfxCrtc),
        VMSTATE_UINT32(error.code, MgfxCrtc),
        VMSTATE_UINT32(error.at, MgfxCrtc),

        VMSTATE_UINT32(linear.pixel_mode, MgfxCrtc),
        VMSTATE_UINT32(linear.wanted_pixel_mode, MgfxCrtc),
        VMSTATE_UINT32_ARRAY(list.regs.palette, MgfxCrtc, MGFX_PALETTE_ENTRIES),
        VMSTATE_UINT32(list.regs.list.depth, MgfxCrtc),
        VMSTATE_UINT16_ARRAY(list.regs.list.registers, MgfxCrtc,
                             MGFX_LIST_REGISTERS),
        VMSTATE_UINT32(list.standard, MgfxCrtc),
        VMSTATE_UINT32(list.regs.window, MgfxCrtc),
        VMSTATE_UINT32(list.drawn_frame, MgfxCrtc),
        VMSTATE_UINT32(list.drawn_line, MgfxCrtc),

        VMSTATE_UINT32(mode, MgfxCrtc),
        VMSTATE_UINT32(engine, MgfxCrtc),
        VMSTATE_UINT32(beam.timing.width, MgfxCrtc),
        VMSTATE_UINT32(beam.timing.height, MgfxCrtc),
        VMSTATE_UINT32(beam.timing.htotal, MgfxCrtc),
        VMSTATE_UINT32(beam.timing.vtotal, MgfxCrtc),
        VMSTATE_INT64(beam.timing.period, MgfxCrtc),
        VMSTATE_UINT32(beam.vtotal_max, MgfxCrtc),
        VMSTATE_VALIDATE("mode", mode_is_valid),
        VMSTATE_UINT32(beam.frame, MgfxCrtc),
        VMSTATE_INT64(saved_start, MgfxCrtc),
        VMSTATE_INT64(saved_vblank, MgfxCrtc),

        VMSTATE_UINT32(flip.arrays, MgfxCrtc),
        VMSTATE_STRUCT_ARRAY(scenes, MgfxCrtc, MGFX_LATCHED_ARRAYS, 1,
                             vmstate_mgfx_scene, MgfxScene),
        VMSTATE_UINT32(crc.enable, MgfxCrtc),
        VMSTATE_UINT32(crc.count, MgfxCrtc),
        VMSTATE_UINT32(crc.backlog, MgfxCrtc),
        VMSTATE_UINT32(crc.backlog_end, MgfxCrtc),
        VMSTATE_UINT32_ARRAY(crc.frames, MgfxCrtc, MGFX_CRC_QUEUE),
        VMSTATE_UINT32_ARRAY(crc.values, MgfxCrtc, MGFX_CRC_QUEUE),
        VMSTATE_VALIDATE("crtc state", crtc_is_valid),
        {
            .name = "screen",
            .field_exists = picture_persists,
            .info = &screen_info,
            .flags = VMS_SINGLE,
        },
        VMSTATE_END_OF_LIST()
    },
    .subsections = (const VMStateDescription *const[]) {
        &vmstate_flip_wait, &vmstate_latched_flip, &vmstate_lines, NULL
    },
};
