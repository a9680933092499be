/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A connector: its registers, and the monitor behind it.
 */
#include "qemu/osdep.h"
#include "qapi/error.h"
#include "internal.h"
#include "../trace.h"

static uint32_t status(const MgfxConnector *k)
{
    if (!k->present) {
        return 0;
    }
    return MGFX_STATUS_PRESENT | (k->connected ? MGFX_STATUS_CONNECTED : 0) |
           (k->link_bad ? MGFX_STATUS_LINK_BAD : 0) |
           (k->seamless ? MGFX_STATUS_SEAMLESS : 0) |
           (k->listed_modes ? MGFX_STATUS_LISTED_MODES : 0) |
           (k->listed_modes && k->monitor.vrr ? MGFX_STATUS_VRR : 0) |
           (k->unknown ? MGFX_STATUS_UNKNOWN : 0) |
           (k->non_desktop ? MGFX_STATUS_NON_DESKTOP : 0) |
           (k->no_modes ? MGFX_STATUS_NO_MODES : 0);
}

void mgfx_connector_changed(MgfxScanout *s, MgfxConnector *k)
{
    if (s->plugged) {
        trace_mgfx_hotplug(k - s->connectors, status(k));
        s->hotplug_status |= BIT(k - s->connectors);
        mgfx_update_irq(s);
    }
}

static void generate_edid(MgfxScanout *s, MgfxConnector *k)
{
    if (!k->real_edid) {
        k->monitor.serial = k - s->connectors + 1;
        k->monitor.analog = k->type == MGFX_TYPE_VGA;
        mgfx_edid_generate(&k->edid, &k->monitor);
    }
}

void mgfx_connector_new_monitor(MgfxScanout *s, MgfxConnector *k)
{
    if (s->plugged) {
        generate_edid(s, k);
        k->monitor_count++;
        k->link_bad = k->link_failed = false;
        k->link_failures = 0;
        mgfx_connector_changed(s, k);
    }
}

/* One that has been set, of those that a dynamic connector cannot have */
static const char *fixed_property(const MgfxConnector *k)
{
    if (k->type != MGFX_UNSET) {
        return "type";
    }
    if (k->encoder != MGFX_UNSET) {
        return "encoder";
    }
    if (k->backlight) {
        return "backlight";
    }
    return k->orientation != MGFX_UNSET ? "orientation" : NULL;
}

/* Fills in what the properties and the profile have left open. */
bool mgfx_connector_realize(MgfxScanout *s, unsigned index, uint32_t width,
                            uint32_t height, Error **errp)
{
    MgfxConnector *k = &s->connectors[index];

    if (index < s->card.heads) {
        k->present = true;
        k->type = k->type == MGFX_UNSET ? MGFX_TYPE_VIRTUAL : k->type;
        if (k->encoder == MGFX_UNSET) {
            k->encoder = mgfx_usual_encoder(k->type);
        }
    } else if (fixed_property(k)) {
        error_setg(errp, "connector%u.%s needs heads=%u or more", index,
                   fixed_property(k), index + 1);
        return false;
    } else {
        k->type = MGFX_TYPE_DP;
        k->encoder = MGFX_ENCODER_DPMST;
    }
    if (!k->monitor.width) {
        k->monitor.width = width;
        k->monitor.height = height;
    }
    generate_edid(s, k);
    return true;
}

bool mgfx_connector_read(MgfxConnector *k, hwaddr offset, uint32_t *value)
{
    uint32_t flags = status(k), link_failed = k->link_failed;
    uint32_t link_rate = mgfx_connector_link_rate(k);
    uint32_t blocks = flags & MGFX_STATUS_CONNECTED
                      ? k->edid.size / MGFX_EDID_BLOCK : 0;
    const uint32_t *const registers[] = {
        [MGFX_CONNECTOR_STATUS / 4] = &flags,
        [MGFX_CONNECTOR_INSTANCE / 4] = &k->instance,
        [MGFX_CONNECTOR_MONITOR / 4] = &k->monitor_count,
        [MGFX_CONNECTOR_SOURCE / 4] = &k->source,
        [MGFX_CONNECTOR_SUBPIXEL / 4] = &k->subpixel,
        [MGFX_CONNECTOR_WIDTH_MM / 4] = &k->monitor.width_mm,
        [MGFX_CONNECTOR_HEIGHT_MM / 4] = &k->monitor.height_mm,
        [MGFX_CONNECTOR_EDID_BLOCKS / 4] = &blocks,
        [MGFX_CONNECTOR_EDID_SELECT / 4] = &k->edid_select,
        [MGFX_CONNECTOR_LINK_FAILED / 4] = &link_failed,
        [MGFX_CONNECTOR_LINK_RATE / 4] = &link_rate,
        [MGFX_CONNECTOR_BRIGHTNESS / 4] = k->backlight ? &k->brightness : NULL,
    };

    if (offset < 4 * ARRAY_SIZE(registers) && registers[offset / 4]) {
        *value = *registers[offset / 4];
    } else if (offset >= MGFX_CONNECTOR_EDID &&
               offset < MGFX_CONNECTOR_EDID + MGFX_EDID_BLOCK) {
        *value = k->edid_select >= blocks ? 0 :
                 ldl_le_p(&k->edid.bytes[k->edid_select * MGFX_EDID_BLOCK +
                                         offset - MGFX_CONNECTOR_EDID]);
    } else {
        return false;
    }
    return true;
}

uint32_t mgfx_connector_write(MgfxScanout *s, MgfxConnector *k, hwaddr offset,
                              uint32_t value)
{
    switch (offset) {
    case MGFX_CONNECTOR_SOURCE:
        if (value != MGFX_SOURCE_NONE && value >= s->card.crtc_count) {
            return MGFX_ERROR_VALUE;
        }
        if (value != k->source) {
            mgfx_cable_signal_changed(s, k, value != MGFX_SOURCE_NONE);
        }
        k->source = value;
        /* Routing a CRTC here trains the link anew. */
        if (value != MGFX_SOURCE_NONE && k->link_bad) {
            k->link_bad = false;
            mgfx_connector_changed(s, k);
        }
        return MGFX_ERROR_NONE;
    case MGFX_CONNECTOR_EDID_SELECT:
        if (value >= MGFX_EDID_MAX_BLOCKS) {
            return MGFX_ERROR_VALUE;
        }
        k->edid_select = value;
        return MGFX_ERROR_NONE;
    case MGFX_CONNECTOR_LINK_FAILED:
        if (k->link_failed) {
            k->link_failed = false;
            mgfx_connector_changed(s, k);
        }
        return MGFX_ERROR_NONE;
    case MGFX_CONNECTOR_BRIGHTNESS:
        if (!k->backlight) {
            return MGFX_ERROR_ACCESS;
        }
        if (value > MGFX_MAX_BRIGHTNESS) {
            return MGFX_ERROR_VALUE;
        }
        k->brightness = value;
        return MGFX_ERROR_NONE;
    default:
        return MGFX_ERROR_ACCESS;
    }
}
