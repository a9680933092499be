/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Migration state. A stream is checked like anything else from outside.
 *
 * It is loaded into a spare MgfxScanout, and replaces the device's state only
 * once all of it has passed. So consoles, timers and the monitor, which run
 * during an incoming migration and after a refused one, never see a part of it.
 */
#include "qemu/osdep.h"
#include "qemu/cutils.h"
#include "qemu/error-report.h"
#include "hw/pci/msix.h"
#include "migration/qemu-file-types.h"
#include "migration/vmstate.h"
#include "device.h"

static int put_same(QEMUFile *f, void *value, size_t size,
                    const VMStateField *field, JSONWriter *description)
{
    if (size == sizeof(bool)) {
        qemu_put_byte(f, *(bool *)value);
    } else {
        qemu_put_be32(f, *(uint32_t *)value);
    }
    return 0;
}

static int get_same(QEMUFile *f, void *value, size_t size,
                    const VMStateField *field)
{
    bool same = size == sizeof(bool) ? qemu_get_byte(f) == *(bool *)value
                                     : qemu_get_be32(f) == *(uint32_t *)value;

    if (!same) {
        error_report("mgfx: %s differs", field->name);
        return -EINVAL;
    }
    return 0;
}

/* Unlike QEMU's own "equal" types, it tells the user which property differs. */
const VMStateInfo mgfx_vmstate_info_same = {
    .name = "mgfx/same",
    .get = get_same,
    .put = put_same,
};

static bool has_injection(void *opaque)
{
    MgfxScanout *s = opaque;
    MgfxInjection none = {
        .budget = s->card.budget,
        /* These have a subsection of their own. */
        .refused_planes = s->injection.refused_planes,
    };

    return memcmp(&s->injection, &none, sizeof(none));
}

static bool injection_is_valid(void *opaque, int version)
{
    return ((MgfxScanout *)opaque)->injection.flip_delay <= MGFX_MAX_FLIP_DELAY;
}

static const VMStateDescription vmstate_failure = {
    .name = "mgfx/faults/request",
    .version_id = 1,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32(left, MgfxFailure),
        VMSTATE_UINT32(every, MgfxFailure),
        VMSTATE_UINT32(error, MgfxFailure),
        VMSTATE_END_OF_LIST()
    },
};

static const VMStateDescription vmstate_injection = {
    .name = "mgfx/faults",
    .version_id = 1,
    .needed = has_injection,
    .fields = (const VMStateField[]) {
        VMSTATE_STRUCT_ARRAY(injection.requests, MgfxScanout, MGFX_REQUESTS, 1,
                             vmstate_failure, MgfxFailure),
        VMSTATE_UINT32(injection.flip_delay, MgfxScanout),
        VMSTATE_UINT32(injection.budget.bandwidth, MgfxScanout),
        VMSTATE_UINT32(injection.budget.scalers, MgfxScanout),
        VMSTATE_VALIDATE("faults", injection_is_valid),
        VMSTATE_END_OF_LIST()
    },
};

static bool has_refused_planes(void *opaque)
{
    return ((MgfxScanout *)opaque)->injection.refused_planes;
}

static bool refused_planes_are_valid(void *opaque, int version)
{
    return !(((MgfxScanout *)opaque)->injection.refused_planes &
             ~(MGFX_REPORT_REFUSE_OVERLAYS | MGFX_REPORT_REFUSE_CURSOR));
}

static const VMStateDescription vmstate_refused_planes = {
    .name = "mgfx/refused-planes",
    .version_id = 1,
    .needed = has_refused_planes,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32(injection.refused_planes, MgfxScanout),
        VMSTATE_VALIDATE("refused planes", refused_planes_are_valid),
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

static bool has_described_state(void *opaque)
{
    MgfxScanout *s = opaque;

    return s->caps_page || !buffer_is_zero(&s->inert, sizeof(s->inert));
}

static const VMStateDescription vmstate_described = {
    .name = "mgfx/described",
    .version_id = 1,
    .needed = has_described_state,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32(caps_page, MgfxScanout),
        VMSTATE_UINT32(inert.low, MgfxScanout),
        VMSTATE_UINT32(inert.high, MgfxScanout),
        VMSTATE_UINT64_ARRAY(inert.changed, MgfxScanout, MGFX_OBJECTS),
        VMSTATE_UINT64_2DARRAY(inert.values, MgfxScanout, MGFX_OBJECTS,
                               MGFX_MAX_PROPERTIES),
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
                             vmstate_mgfx_connector, MgfxConnector),
        VMSTATE_VALIDATE("global registers", globals_are_valid),
        VMSTATE_STRUCT_VARRAY_POINTER_UINT32(crtcs, MgfxScanout,
                                             card.crtc_count, vmstate_mgfx_crtc,
                                             MgfxCrtc),
        VMSTATE_END_OF_LIST()
    },
    .subsections = (const VMStateDescription *const[]) {
        &vmstate_profile, &vmstate_injection, &vmstate_refusals,
        &vmstate_report, &vmstate_lut_size, &vmstate_described,
        &vmstate_refused_planes, NULL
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

/* Fields of a subsection that the stream lacks keep these defaults. */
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
    spare->injection.budget = spare->card.budget;
    for (unsigned i = 0; i < MGFX_MAX_CONNECTORS; i++) {
        spare->connectors[i].type = d->scanout.connectors[i].type;
        spare->connectors[i].encoder = d->scanout.connectors[i].encoder;
        spare->connectors[i].orientation = d->scanout.connectors[i].orientation;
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
    for (unsigned i = 0; i < MGFX_MAX_CONNECTORS; i++) {
        if (loaded->connectors[i].backlight != s->connectors[i].backlight) {
            error_report("mgfx: connector%u.backlight differs", i);
            return -EINVAL;
        }
    }
    if (loaded->card.profile_crc != s->card.profile_crc &&
        loaded->card.profile_crc != s->card.first_profile_crc) {
        error_report("mgfx: %s differs", s->card.profile
                     ? "profile" : "profile, behavior or rule-set");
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
    mgfx_cables_update(s);
    if (s->trace.enabled) {
        mgfx_report_injection(s);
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
        VMSTATE_SAME(scanout.card.rgb332, MgfxState, "rgb332"),
        VMSTATE_PCI_DEVICE(parent_obj, MgfxState),
        VMSTATE_MSIX(parent_obj, MgfxState),
        VMSTATE_STRUCT_POINTER(stream, MgfxState, vmstate_scanout, MgfxScanout),
        VMSTATE_END_OF_LIST()
    },
};
