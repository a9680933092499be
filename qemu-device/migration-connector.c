/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A connector and its monitor in a migration stream.
 */
#include "qemu/osdep.h"
#include "migration/vmstate.h"
#include "device.h"

#define MAX_SUBPIXEL 5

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

static bool has_monitor_quirks(void *opaque)
{
    MgfxConnector *k = opaque;

    return k->unknown || k->no_modes || k->non_desktop;
}

static const VMStateDescription vmstate_monitor_quirks = {
    .name = "mgfx/connector/odd-monitor",
    .version_id = 1,
    .needed = has_monitor_quirks,
    .fields = (const VMStateField[]) {
        VMSTATE_BOOL(unknown, MgfxConnector),
        VMSTATE_BOOL(no_modes, MgfxConnector),
        VMSTATE_BOOL(non_desktop, MgfxConnector),
        VMSTATE_END_OF_LIST()
    },
};

static bool has_cable_quirks(void *opaque)
{
    MgfxConnector *k = opaque;

    return k->sleep || k->sleep_state || k->flap_ms || k->link_rate;
}

static bool cable_is_valid(void *opaque, int version)
{
    MgfxConnector *k = opaque;

    return k->sleep <= MGFX_SLEEP_BOUNCES &&
           k->sleep_state <= MGFX_MONITOR_ASLEEP &&
           (!k->flap_ms || k->flap_ms >= MGFX_MIN_FLAP_MS) &&
           k->link_rate <= MGFX_MAX_LINK_RATE &&
           k->link_failures <= MGFX_MAX_LINK_FAILURES;
}

static const VMStateDescription vmstate_cable = {
    .name = "mgfx/connector/cable",
    .version_id = 1,
    .needed = has_cable_quirks,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32(sleep, MgfxConnector),
        VMSTATE_UINT32(sleep_state, MgfxConnector),
        VMSTATE_UINT32(flap_ms, MgfxConnector),
        VMSTATE_UINT32(link_rate, MgfxConnector),
        VMSTATE_UINT32(link_failures, MgfxConnector),
        VMSTATE_VALIDATE("cable", cable_is_valid),
        VMSTATE_END_OF_LIST()
    },
};

static bool has_backlight(void *opaque)
{
    return ((MgfxConnector *)opaque)->backlight;
}

static bool backlight_is_valid(void *opaque, int version)
{
    return ((MgfxConnector *)opaque)->brightness <= MGFX_MAX_BRIGHTNESS;
}

static const VMStateDescription vmstate_backlight = {
    .name = "mgfx/connector/backlight",
    .version_id = 1,
    .needed = has_backlight,
    .fields = (const VMStateField[]) {
        VMSTATE_BOOL(backlight, MgfxConnector),
        VMSTATE_UINT32(brightness, MgfxConnector),
        VMSTATE_VALIDATE("backlight", backlight_is_valid),
        VMSTATE_END_OF_LIST()
    },
};

const VMStateDescription vmstate_mgfx_connector = {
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
            MGFX_SIZE_FROM(MgfxConnector, edid.size),
            .info = &vmstate_info_buffer,
            .flags = VMS_VBUFFER,
            .offset = offsetof(MgfxConnector, edid.bytes),
        },
        VMSTATE_END_OF_LIST()
    },
    .subsections = (const VMStateDescription *const[]) {
        &vmstate_link, &vmstate_hdr, &vmstate_monitor_quirks, &vmstate_cable,
        &vmstate_backlight, NULL
    },
};
