/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Migration state. A stream is checked like anything else from outside.
 *
 * It is loaded into a spare MgfxScanout, and replaces the device's state only
 * once all of it has passed. So consoles, timers and the monitor, which run
 * during an incoming migration and after a refused one, never see a part of it.
 */
#include "qemu/osdep.h"
#include "qemu/error-report.h"
#include "hw/pci/msix.h"
#include "migration/qemu-file-types.h"
#include "migration/vmstate.h"
#include "device.h"

#define MAX_SUBPIXEL 5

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
        if (!mgfx_scene_is_valid(&c->scenes[i], &c->scanout->bus.memory,
                                 screen) ||
            (mgfx_picture_persists(c) && c->scenes[i].layer_count)) {
            return false;
        }
    }
    return MAX(c->crc_count, c->crc_backlog) <= MGFX_CRC_QUEUE &&
           c->crc_enable <= 1 &&
           !((c->irq_status | c->irq_enable) & ~MGFX_IRQ_ALL) &&
           c->flip <= (native ? MGFX_FLIP_MAIN | MGFX_FLIP_TOP : 0) &&
           is_plausible_time(c->saved_start) &&
           is_plausible_time(c->saved_vblank);
}

static int crtc_pre_save(void *opaque)
{
    MgfxCrtc *c = opaque;

    mgfx_crtc_finish_jobs(c);
    c->saved_start = c->beam.start - mgfx_now();
    c->saved_vblank = c->beam.vblank - mgfx_now();
    c->saved_flip_start = c->flip_start - mgfx_now();
    return 0;
}

static int crtc_post_load(void *opaque, int version)
{
    MgfxCrtc *c = opaque;

    c->beam.start = c->saved_start + mgfx_now();
    c->beam.vblank = c->saved_vblank + mgfx_now();
    c->flip_start = c->saved_flip_start + mgfx_now();
    if (c->flip && c->flip_state == MGFX_FLIP_IDLE) {
        c->flip_state = MGFX_FLIP_AWAITS_VBLANK;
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

    return c->flip_state < MGFX_FLIP_AWAITS_WORKER &&
           !c->flip == (c->flip_state == MGFX_FLIP_IDLE) &&
           is_plausible_time(c->saved_flip_start);
}

static const VMStateDescription vmstate_latched_flip = {
    .name = "mgfx/crtc/flip",
    .version_id = 1,
    .needed = is_native,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32(flip_state, MgfxCrtc),
        VMSTATE_UINT32(flip_frame, MgfxCrtc),
        VMSTATE_INT64(saved_flip_start, MgfxCrtc),
        VMSTATE_VALIDATE("flip", flip_is_valid),
        VMSTATE_END_OF_LIST()
    },
};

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
                             vmstate_mgfx_scene, MgfxScene),
        VMSTATE_UINT32(crc_enable, MgfxCrtc),
        VMSTATE_UINT32(crc_count, MgfxCrtc),
        VMSTATE_UINT32(crc_backlog, MgfxCrtc),
        VMSTATE_UINT32(crc_backlog_end, MgfxCrtc),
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
        &vmstate_flip_wait, &vmstate_latched_flip, NULL
    },
};

static bool connector_is_valid(void *opaque, int version)
{
    MgfxConnector *k = opaque;
    const MgfxMonitor *m = &k->monitor;

    return k->subpixel <= MAX_SUBPIXEL &&
           MIN(m->width, m->height) >= MGFX_MONITOR_MIN_SIZE &&
           MAX(m->width, m->height) <= MGFX_MAX_SIZE &&
           MAX(m->width_mm, m->height_mm) <= MGFX_MONITOR_MAX_MM &&
           k->edid.size <= MGFX_EDID_MAX && !(k->edid.size % MGFX_EDID_BLOCK);
}

static bool link_flags_differ(void *opaque)
{
    MgfxConnector *k = opaque;

    return k->link_failed != k->link_bad;
}

/* The subsection has no fields. Without it, the two flags are equal. */
static int link_post_load(void *opaque, int version)
{
    ((MgfxConnector *)opaque)->link_failed = true;
    return 0;
}

static int connector_post_load(void *opaque, int version)
{
    MgfxConnector *k = opaque;

    k->link_failed ^= k->link_bad;
    return 0;
}

static const VMStateDescription vmstate_link = {
    .name = "mgfx/connector/link",
    .version_id = 1,
    .needed = link_flags_differ,
    .post_load = link_post_load,
    .fields = (const VMStateField[]) { VMSTATE_END_OF_LIST() },
};

static bool has_hdr_monitor(void *opaque)
{
    return ((MgfxConnector *)opaque)->monitor.hdr;
}

static const VMStateDescription vmstate_hdr = {
    .name = "mgfx/connector/hdr",
    .version_id = 1,
    .needed = has_hdr_monitor,
    .fields = (const VMStateField[]) {
        VMSTATE_BOOL(monitor.hdr, MgfxConnector),
        VMSTATE_END_OF_LIST()
    },
};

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
    .subsections = (const VMStateDescription *const[]) {
        &vmstate_link, &vmstate_hdr, NULL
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

static bool has_faults(void *opaque)
{
    MgfxScanout *s = opaque;
    MgfxFaults none = { .budget = s->card.budget };

    return memcmp(&s->faults, &none, sizeof(none));
}

static bool faults_are_valid(void *opaque, int version)
{
    return ((MgfxScanout *)opaque)->faults.flip_delay <= MGFX_MAX_FLIP_DELAY;
}

static const VMStateDescription vmstate_fault = {
    .name = "mgfx/faults/request",
    .version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32(left, MgfxFault),
        VMSTATE_UINT32(every, MgfxFault),
        VMSTATE_UINT32(error, MgfxFault),
        VMSTATE_END_OF_LIST()
    },
};

static const VMStateDescription vmstate_faults = {
    .name = "mgfx/faults",
    .version_id = 1,
    .needed = has_faults,
    .fields = (const VMStateField[]) {
        VMSTATE_STRUCT_ARRAY(faults.requests, MgfxScanout, MGFX_REQUESTS, 1,
                             vmstate_fault, MgfxFault),
        VMSTATE_UINT32(faults.flip_delay, MgfxScanout),
        VMSTATE_UINT32(faults.budget.bandwidth, MgfxScanout),
        VMSTATE_UINT32(faults.budget.scalers, MgfxScanout),
        VMSTATE_VALIDATE("faults", faults_are_valid),
        VMSTATE_END_OF_LIST()
    },
};

static bool has_refusals(void *opaque)
{
    MgfxScanout *s = opaque;

    return s->refusals.count || s->refusals.length;
}

static bool refusals_are_valid(void *opaque, int version)
{
    MgfxScanout *s = opaque;

    return s->refusals.count <= MGFX_REFUSALS &&
           s->refusals.length < MGFX_REFUSAL_SIZE;
}

static const VMStateDescription vmstate_refusals = {
    .name = "mgfx/refusals",
    .version_id = 1,
    .needed = has_refusals,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32(refusals.count, MgfxScanout),
        VMSTATE_UINT32(refusals.length, MgfxScanout),
        VMSTATE_VALIDATE("refusals", refusals_are_valid),
        VMSTATE_UINT8_2DARRAY(refusals.lines, MgfxScanout, MGFX_REFUSALS,
                              MGFX_REFUSAL_SIZE),
        VMSTATE_UINT8_ARRAY(refusals.next, MgfxScanout, MGFX_REFUSAL_SIZE),
        VMSTATE_END_OF_LIST()
    },
};

static bool has_profile(void *opaque)
{
    return ((MgfxScanout *)opaque)->card.profile_crc;
}

static const VMStateDescription vmstate_listed_modes = {
    .name = "mgfx/profile/connector",
    .version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_BOOL(listed_modes, MgfxConnector),
        VMSTATE_END_OF_LIST()
    },
};

static const VMStateDescription vmstate_profile = {
    .name = "mgfx/profile",
    .version_id = 1,
    .needed = has_profile,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32(card.profile_crc, MgfxScanout),
        VMSTATE_STRUCT_ARRAY(connectors, MgfxScanout, MGFX_MAX_CONNECTORS, 1,
                             vmstate_listed_modes, MgfxConnector),
        VMSTATE_END_OF_LIST()
    },
};

static bool has_report(void *opaque)
{
    return ((MgfxScanout *)opaque)->report;
}

static bool report_is_valid(void *opaque, int version)
{
    MgfxScanout *s = opaque;

    return mgfx_in_vram(&s->bus.memory, s->report * 4ULL,
                        MGFX_REPORT_WORDS * 4);
}

static const VMStateDescription vmstate_report = {
    .name = "mgfx/report",
    .version_id = 1,
    .needed = has_report,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32(report, MgfxScanout),
        VMSTATE_VALIDATE("report", report_is_valid),
        VMSTATE_END_OF_LIST()
    },
};

static bool has_lut_size(void *opaque)
{
    return ((MgfxScanout *)opaque)->card.lut_size != MGFX_LUT_ENTRIES;
}

static const VMStateDescription vmstate_lut_size = {
    .name = "mgfx/lut-size",
    .version_id = 1,
    .needed = has_lut_size,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32(card.lut_size, MgfxScanout),
        VMSTATE_END_OF_LIST()
    },
};

static bool globals_are_valid(void *opaque, int version)
{
    MgfxScanout *s = opaque;

    for (unsigned i = 0; i < MGFX_MAX_CONNECTORS; i++) {
        const MgfxConnector *k = &s->connectors[i];

        if ((!k->present && i < s->card.heads) ||
            (k->source != MGFX_SOURCE_NONE &&
             k->source >= s->card.crtc_count)) {
            return false;
        }
    }
    return s->refresh >= MGFX_MIN_REFRESH && s->refresh <= MGFX_MAX_REFRESH &&
           s->bus.directory_size <= MGFX_MAX_DIRECTORY_SIZE &&
           !((s->hotplug_status | s->hotplug_enable) >> MGFX_MAX_CONNECTORS);
}

/* It has the device's name, since the subsections' names must begin so. */
static const VMStateDescription vmstate_scanout = {
    .name = TYPE_MGFX,
    .version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32(refresh, MgfxScanout),
        VMSTATE_UINT32(error.code, MgfxScanout),
        VMSTATE_UINT32(error.at, MgfxScanout),
        VMSTATE_UINT32(hotplug_status, MgfxScanout),
        VMSTATE_UINT32(hotplug_enable, MgfxScanout),
        VMSTATE_UINT32(bus.directory, MgfxScanout),
        VMSTATE_UINT32(bus.directory_size, MgfxScanout),
        VMSTATE_UINT32(clear_start, MgfxScanout),
        VMSTATE_UINT64(irq_causes, MgfxScanout),
        VMSTATE_STRUCT_ARRAY(connectors, MgfxScanout, MGFX_MAX_CONNECTORS, 1,
                             vmstate_connector, MgfxConnector),
        VMSTATE_VALIDATE("global registers", globals_are_valid),
        VMSTATE_STRUCT_VARRAY_POINTER_UINT32(crtcs, MgfxScanout,
                                             card.crtc_count, vmstate_crtc,
                                             MgfxCrtc),
        VMSTATE_END_OF_LIST()
    },
    .subsections = (const VMStateDescription *const[]) {
        &vmstate_profile, &vmstate_faults, &vmstate_refusals, &vmstate_report,
        &vmstate_lut_size, NULL
    },
};

void mgfx_stream_free(MgfxState *d)
{
    MgfxScanout *spare = g_steal_pointer(&d->stream);

    if (spare && spare != &d->scanout) {
        for (unsigned i = 0; i < spare->card.crtc_count; i++) {
            qemu_pixman_image_unref(spare->crtcs[i].image);
        }
        g_free(spare->crtcs);
        g_free(spare);
    }
}

static int mgfx_pre_save(void *opaque)
{
    MgfxState *d = opaque;

    mgfx_stream_free(d);
    d->stream = &d->scanout;
    return 0;
}

/* Whatever has a subsection is at its default if the stream has none. */
static int mgfx_pre_load(void *opaque)
{
    MgfxState *d = opaque;
    MgfxScanout *spare = g_new0(MgfxScanout, 1);

    mgfx_stream_free(d);
    d->stream = spare;
    spare->bus.memory = d->scanout.bus.memory;
    spare->card = d->scanout.card;
    spare->card.profile_crc = 0;
    spare->card.lut_size = MGFX_LUT_ENTRIES;
    spare->faults.budget = spare->card.budget;
    for (unsigned i = 0; i < MGFX_MAX_CONNECTORS; i++) {
        spare->connectors[i].type = d->scanout.connectors[i].type;
        spare->connectors[i].encoder = d->scanout.connectors[i].encoder;
    }
    spare->crtcs = g_new0(MgfxCrtc, spare->card.crtc_count);
    for (unsigned i = 0; i < spare->card.crtc_count; i++) {
        spare->crtcs[i].scanout = spare;
    }
    return 0;
}

static int mgfx_post_load(void *opaque, int version)
{
    MgfxState *d = opaque;
    MgfxScanout *s = &d->scanout, *loaded = d->stream;

    if (loaded->card.lut_size != s->card.lut_size) {
        error_report("mgfx: lut-size differs");
        return -EINVAL;
    }
    if (loaded->card.profile_crc != s->card.profile_crc) {
        error_report("mgfx: profile differs");
        return -EINVAL;
    }
    memcpy(s, loaded, offsetof(MgfxScanout, end_saved_fields));
    s->bus.directory = loaded->bus.directory;
    s->bus.directory_size = loaded->bus.directory_size;
    for (unsigned i = 0; i < s->card.crtc_count; i++) {
        mgfx_crtc_load(&s->crtcs[i], &loaded->crtcs[i]);
    }
    for (unsigned i = 0; i < MGFX_MAX_CONNECTORS; i++) {
        mgfx_console_open(&d->heads[i]);
    }
    mgfx_stream_free(d);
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
        VMSTATE_SAME(scanout.card.heads, MgfxState, "heads"),
        VMSTATE_SAME(scanout.card.crtc_count, MgfxState, "crtcs"),
        VMSTATE_SAME(scanout.card.overlays, MgfxState, "overlays"),
        VMSTATE_SINGLE(scanout.card.rgb332, MgfxState, 0, rgb332_info, bool),
        VMSTATE_PCI_DEVICE(parent_obj, MgfxState),
        VMSTATE_MSIX(parent_obj, MgfxState),
        VMSTATE_STRUCT_POINTER(stream, MgfxState, vmstate_scanout, MgfxScanout),
        VMSTATE_END_OF_LIST()
    },
};
