/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Migration state. A stream is checked like anything else from outside.
 */
#include "qemu/osdep.h"
#include "qemu/error-report.h"
#include "hw/pci/msix.h"
#include "migration/qemu-file-types.h"
#include "migration/vmstate.h"
#include "mgfx.h"

#define MAX_SUBPIXEL 5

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
};

static bool layers_fit(void *opaque, int version)
{
    return ((MgfxScene *)opaque)->layer_count <= MGFX_MAX_LAYERS;
}

static const VMStateDescription vmstate_scene = {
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
};

static int put_screen(QEMUFile *f, void *opaque, size_t size,
                      const VMStateField *field, JSONWriter *description)
{
    MgfxCrtc *c = opaque;

    for (int i = 0; i < c->picture.width * c->picture.height; i++) {
        qemu_put_be32(f, c->picture.pixels[i]);
    }
    return 0;
}

static int get_screen(QEMUFile *f, void *opaque, size_t size,
                      const VMStateField *field)
{
    MgfxCrtc *c = opaque;

    mgfx_screen_resize(c, false);
    for (int i = 0; i < c->picture.width * c->picture.height; i++) {
        c->picture.pixels[i] = qemu_get_be32(f);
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
    return mgfx_picture_persists(opaque);
}

static bool mode_is_valid(void *opaque, int version)
{
    MgfxCrtc *c = opaque;
    const MgfxTiming *timing = &c->beam.timing;

    return c->mode <= MGFX_MODE_OFF && mgfx_timing_is_valid(timing) &&
           c->beam.vtotal_max <= MGFX_VTOTAL_MAX_LIMIT &&
           c->engine <= (c->mode == MGFX_MODE_CLASSIC
                         ? MGFX_ENGINE_DISPLAY_LIST : MGFX_ENGINE_COMMANDS) &&
           mgfx_raster_is_valid(c) &&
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
        if (!mgfx_scene_is_valid(&c->scenes[i], &c->device->memory, screen) ||
            (mgfx_picture_persists(c) && c->scenes[i].layer_count)) {
            return false;
        }
    }
    return MAX(c->crc_count, c->crcs_owed) <= MGFX_CRC_QUEUE &&
           c->crc_enable <= 1 &&
           !((c->irq_status | c->irq_enable) & ~MGFX_IRQ_ALL) &&
           c->flip <= (native ? MGFX_FLIP_MAIN | MGFX_FLIP_TOP : 0) &&
           is_plausible_time(c->saved_start) &&
           is_plausible_time(c->saved_vblank);
}

static int crtc_pre_save(void *opaque)
{
    MgfxCrtc *c = opaque;

    c->saved_start = c->beam.start - mgfx_now();
    c->saved_vblank = c->beam.vblank - mgfx_now();
    return 0;
}

static int crtc_post_load(void *opaque, int version)
{
    MgfxCrtc *c = opaque;

    c->beam.start = c->saved_start + mgfx_now();
    c->beam.vblank = c->saved_vblank + mgfx_now();
    c->rest_until = 0;
    mgfx_screen_resize(c, true);
    mgfx_vblank_arm(c);
    return 0;
}

static bool flip_waits(void *opaque)
{
    return ((MgfxCrtc *)opaque)->flip_wait;
}

static bool flip_wait_is_valid(void *opaque, int version)
{
    return ((MgfxCrtc *)opaque)->flip_wait <= MGFX_MAX_FLIP_DELAY;
}

static const VMStateDescription vmstate_flip_wait = {
    .name = "mgfx/crtc/flip-wait",
    .version_id = 1,
    .needed = flip_waits,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32(flip_wait, MgfxCrtc),
        VMSTATE_VALIDATE("flip delay", flip_wait_is_valid),
        VMSTATE_END_OF_LIST()
    },
};

static const VMStateDescription vmstate_crtc = {
    .name = "mgfx/crtc",
    .version_id = 1,
    .minimum_version_id = 1,
    .pre_save = crtc_pre_save,
    .post_load = crtc_post_load,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32(wanted_width, MgfxCrtc),
        VMSTATE_UINT32(wanted_height, MgfxCrtc),
        VMSTATE_UINT32(array, MgfxCrtc),
        VMSTATE_UINT32(dump_key, MgfxCrtc),
        VMSTATE_UINT32(clock, MgfxCrtc),
        VMSTATE_UINT32(hactive, MgfxCrtc),
        VMSTATE_UINT32(htotal, MgfxCrtc),
        VMSTATE_UINT32(vactive, MgfxCrtc),
        VMSTATE_UINT32(vtotal, MgfxCrtc),
        VMSTATE_UINT32_ARRAY(next, MgfxCrtc, MGFX_LATCHED_ARRAYS),
        VMSTATE_UINT32(irq_status, MgfxCrtc),
        VMSTATE_UINT32(irq_enable, MgfxCrtc),
        VMSTATE_UINT32(writeback, MgfxCrtc),
        VMSTATE_UINT32(error.code, MgfxCrtc),
        VMSTATE_UINT32(error.at, MgfxCrtc),

        VMSTATE_UINT32(pixel_mode, MgfxCrtc),
        VMSTATE_UINT32(wanted_pixel_mode, MgfxCrtc),
        VMSTATE_UINT32_ARRAY(palette, MgfxCrtc, MGFX_PALETTE_ENTRIES),
        VMSTATE_UINT32(list.depth, MgfxCrtc),
        VMSTATE_UINT16_ARRAY(list.registers, MgfxCrtc, MGFX_LIST_REGISTERS),
        VMSTATE_UINT32(standard, MgfxCrtc),
        VMSTATE_UINT32(window, MgfxCrtc),
        VMSTATE_UINT32(drawn_frame, MgfxCrtc),
        VMSTATE_UINT32(drawn_line, MgfxCrtc),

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

        VMSTATE_UINT32(flip, MgfxCrtc),
        VMSTATE_STRUCT_ARRAY(scenes, MgfxCrtc, MGFX_LATCHED_ARRAYS, 1,
                             vmstate_scene, MgfxScene),
        VMSTATE_UINT32(crc_enable, MgfxCrtc),
        VMSTATE_UINT32(crc_count, MgfxCrtc),
        VMSTATE_UINT32(crcs_owed, MgfxCrtc),
        VMSTATE_UINT32(last_owed, MgfxCrtc),
        VMSTATE_UINT32_ARRAY(crc_frames, MgfxCrtc, MGFX_CRC_QUEUE),
        VMSTATE_UINT32_ARRAY(crcs, MgfxCrtc, MGFX_CRC_QUEUE),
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
        &vmstate_flip_wait, NULL
    },
};

static bool connector_is_valid(void *opaque, int version)
{
    MgfxConnector *k = opaque;
    const MgfxMonitor *m = &k->monitor;

    return (k->present || k->index >= k->device->heads) &&
           (k->source == MGFX_SOURCE_NONE ||
            k->source < k->device->crtc_count) &&
           k->subpixel <= MAX_SUBPIXEL &&
           MIN(m->width, m->height) >= MGFX_MONITOR_MIN_SIZE &&
           MAX(m->width, m->height) <= MGFX_MAX_SIZE &&
           MAX(m->width_mm, m->height_mm) <= MGFX_MONITOR_MAX_MM &&
           k->edid.size <= MGFX_EDID_MAX && !(k->edid.size % MGFX_EDID_BLOCK);
}

static int connector_post_load(void *opaque, int version)
{
    mgfx_console_open(opaque);
    return 0;
}

#define VMSTATE_SAME(field, state, property) \
    VMSTATE_UINT32_EQUAL(field, state, "mgfx: " property " differs")

static const VMStateDescription vmstate_connector = {
    .name = "mgfx/connector",
    .version_id = 1,
    .minimum_version_id = 1,
    .post_load = connector_post_load,
    .fields = (const VMStateField[]) {
        VMSTATE_SAME(type, MgfxConnector, "a connector's type"),
        VMSTATE_SAME(encoder, MgfxConnector, "a connector's encoder"),
        VMSTATE_UINT32(subpixel, MgfxConnector),
        VMSTATE_BOOL(present, MgfxConnector),
        VMSTATE_BOOL(connected, MgfxConnector),
        VMSTATE_BOOL(link_bad, MgfxConnector),
        VMSTATE_BOOL(seamless, MgfxConnector),
        VMSTATE_BOOL(real_edid, MgfxConnector),
        VMSTATE_UINT32(instance, MgfxConnector),
        VMSTATE_UINT32(monitor_count, MgfxConnector),
        VMSTATE_UINT32(monitor.width, MgfxConnector),
        VMSTATE_UINT32(monitor.height, MgfxConnector),
        VMSTATE_UINT32(monitor.width_mm, MgfxConnector),
        VMSTATE_UINT32(monitor.height_mm, MgfxConnector),
        VMSTATE_BOOL(monitor.vrr, MgfxConnector),
        VMSTATE_UINT32(source, MgfxConnector),
        VMSTATE_UINT32(edid_select, MgfxConnector),
        VMSTATE_UINT32(edid.size, MgfxConnector),
        VMSTATE_VALIDATE("connector state", connector_is_valid),
        {
            .name = "edid",
            .size_offset = offsetof(MgfxConnector, edid.size),
            .info = &vmstate_info_buffer,
            .flags = VMS_VBUFFER,
            .offset = offsetof(MgfxConnector, edid.bytes),
        },
        VMSTATE_END_OF_LIST()
    },
};

static int get_rgb332(QEMUFile *f, void *opaque, size_t size,
                      const VMStateField *field)
{
    if (qemu_get_byte(f) != *(bool *)opaque) {
        error_report("mgfx: rgb332 differs");
        return -EINVAL;
    }
    return 0;
}

static int put_rgb332(QEMUFile *f, void *opaque, size_t size,
                      const VMStateField *field, JSONWriter *description)
{
    qemu_put_byte(f, *(bool *)opaque);
    return 0;
}

static const VMStateInfo rgb332_info = {
    .name = "bool equal",
    .get = get_rgb332,
    .put = put_rgb332,
};

static bool globals_are_valid(void *opaque, int version)
{
    MgfxState *s = opaque;

    return s->refresh >= MGFX_MIN_REFRESH && s->refresh <= MGFX_MAX_REFRESH &&
           s->directory_size <= MGFX_MAX_DIRECTORY_SIZE &&
           !((s->hotplug_status | s->hotplug_enable) >> MGFX_MAX_CONNECTORS);
}

/* Whatever has a subsection is at its default if the stream has none. */
static int mgfx_pre_load(void *opaque)
{
    MgfxState *s = opaque;

    mgfx_faults_clear(s);
    s->refusals = (MgfxRefusals) { };
    s->saved_profile_crc = 0;
    for (unsigned i = 0; i < s->crtc_count; i++) {
        s->crtcs[i].flip_wait = 0;
    }
    return 0;
}

static int mgfx_pre_save(void *opaque)
{
    MgfxState *s = opaque;

    s->saved_profile_crc = s->profile_crc;
    return 0;
}

static int mgfx_post_load(void *opaque, int version)
{
    MgfxState *s = opaque;

    if (s->saved_profile_crc != s->profile_crc) {
        error_report("mgfx: profile differs");
        return -EINVAL;
    }
    return 0;
}

const VMStateDescription vmstate_mgfx = {
    .name = TYPE_MGFX,
    .version_id = 1,
    .minimum_version_id = 1,
    .pre_load = mgfx_pre_load,
    .pre_save = mgfx_pre_save,
    .post_load = mgfx_post_load,
    .fields = (const VMStateField[]) {
        VMSTATE_SAME(heads, MgfxState, "heads"),
        VMSTATE_SAME(crtc_count, MgfxState, "crtcs"),
        VMSTATE_SAME(overlays, MgfxState, "overlays"),
        VMSTATE_SINGLE(rgb332, MgfxState, 0, rgb332_info, bool),
        VMSTATE_PCI_DEVICE(parent_obj, MgfxState),
        VMSTATE_MSIX(parent_obj, MgfxState),
        VMSTATE_UINT32(refresh, MgfxState),
        VMSTATE_UINT32(error.code, MgfxState),
        VMSTATE_UINT32(error.at, MgfxState),
        VMSTATE_UINT32(hotplug_status, MgfxState),
        VMSTATE_UINT32(hotplug_enable, MgfxState),
        VMSTATE_UINT32(directory, MgfxState),
        VMSTATE_UINT32(directory_size, MgfxState),
        VMSTATE_UINT32(clear_start, MgfxState),
        VMSTATE_UINT64(irq_causes, MgfxState),
        VMSTATE_VALIDATE("global registers", globals_are_valid),
        VMSTATE_STRUCT_ARRAY(connectors, MgfxState, MGFX_MAX_CONNECTORS, 1,
                             vmstate_connector, MgfxConnector),
        VMSTATE_STRUCT_VARRAY_POINTER_UINT32(crtcs, MgfxState, crtc_count,
                                             vmstate_crtc, MgfxCrtc),
        VMSTATE_END_OF_LIST()
    },
    .subsections = (const VMStateDescription *const[]) {
        &vmstate_mgfx_profile, &vmstate_mgfx_faults, &vmstate_mgfx_refusals,
        NULL
    },
};
