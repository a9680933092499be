/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A connector: its registers, and the monitor behind it.
 */
#include "qemu/osdep.h"
#include "qapi/error.h"
#include "mgfx.h"
#include "trace.h"

static uint32_t status(const MgfxConnector *k)
{
    if (!k->present) {
        return 0;
    }
    return MGFX_STATUS_PRESENT | (k->connected ? MGFX_STATUS_CONNECTED : 0) |
           (k->link_bad ? MGFX_STATUS_LINK_BAD : 0) |
           (k->seamless ? MGFX_STATUS_SEAMLESS : 0) |
           (k->listed_modes ? MGFX_STATUS_LISTED_MODES : 0);
}

void mgfx_connector_changed(MgfxConnector *k)
{
    if (qdev_is_realized(DEVICE(k->device))) {
        trace_mgfx_hotplug(k->index, status(k));
        k->device->hotplug_status |= BIT(k->index);
        mgfx_update_irq(k->device);
    }
}

static void generate_edid(MgfxConnector *k)
{
    if (!k->real_edid) {
        k->monitor.serial = k->index + 1;
        k->monitor.analog = k->type == MGFX_TYPE_VGA;
        mgfx_edid_generate(&k->edid, &k->monitor);
    }
}

void mgfx_connector_new_monitor(MgfxConnector *k)
{
    if (qdev_is_realized(DEVICE(k->device))) {
        generate_edid(k);
        k->monitor_count++;
        k->link_bad = false;
        mgfx_connector_changed(k);
    }
}

bool mgfx_connector_realize(MgfxConnector *k, Error **errp)
{
    MgfxState *s = k->device;

    if (k->index < s->heads) {
        k->present = true;
        k->type = k->type ?: MGFX_TYPE_VIRTUAL;
        k->encoder = k->encoder ?: mgfx_usual_encoder(k->type);
    } else if (k->type || k->encoder) {
        error_setg(errp, "connector%u.%s needs heads=%u or more", k->index,
                   k->type ? "type" : "encoder", k->index + 1);
        return false;
    } else {
        k->type = MGFX_TYPE_DP;
        k->encoder = MGFX_ENCODER_DPMST;
    }
    if (!k->monitor.width) {
        k->monitor.width = s->xres;
        k->monitor.height = s->yres;
    }
    generate_edid(k);
    mgfx_connector_reset(k);
    return true;
}

void mgfx_connector_reset(MgfxConnector *k)
{
    MgfxState *s = k->device;

    k->source = k->index < MIN(s->heads, s->crtc_count) ? k->index
                                                        : MGFX_SOURCE_NONE;
    k->edid_select = 0;
}

bool mgfx_connector_read(MgfxConnector *k, hwaddr offset, uint32_t *value)
{
    uint32_t blocks = status(k) & MGFX_STATUS_CONNECTED
                      ? k->edid.size / MGFX_EDID_BLOCK : 0;

    switch (offset) {
    case MGFX_CONNECTOR_STATUS:
        *value = status(k);
        break;
    case MGFX_CONNECTOR_INSTANCE:
        *value = k->instance;
        break;
    case MGFX_CONNECTOR_MONITOR:
        *value = k->monitor_count;
        break;
    case MGFX_CONNECTOR_SOURCE:
        *value = k->source;
        break;
    case MGFX_CONNECTOR_SUBPIXEL:
        *value = k->subpixel;
        break;
    case MGFX_CONNECTOR_WIDTH_MM:
        *value = k->monitor.width_mm;
        break;
    case MGFX_CONNECTOR_HEIGHT_MM:
        *value = k->monitor.height_mm;
        break;
    case MGFX_CONNECTOR_EDID_BLOCKS:
        *value = blocks;
        break;
    case MGFX_CONNECTOR_EDID_SELECT:
        *value = k->edid_select;
        break;
    case MGFX_CONNECTOR_EDID ... MGFX_CONNECTOR_EDID + MGFX_EDID_BLOCK - 4:
        *value = k->edid_select >= blocks ? 0 :
                 ldl_le_p(&k->edid.bytes[k->edid_select * MGFX_EDID_BLOCK +
                                         offset - MGFX_CONNECTOR_EDID]);
        break;
    default:
        return false;
    }
    return true;
}

uint32_t mgfx_connector_write(MgfxConnector *k, hwaddr offset, uint32_t value)
{
    switch (offset) {
    case MGFX_CONNECTOR_SOURCE:
        if (value != MGFX_SOURCE_NONE && value >= k->device->crtc_count) {
            return MGFX_ERROR_VALUE;
        }
        k->source = value;
        /* Routing a CRTC here trains the link anew. */
        if (value != MGFX_SOURCE_NONE && k->link_bad) {
            k->link_bad = false;
            mgfx_connector_changed(k);
        }
        return MGFX_ERROR_NONE;
    case MGFX_CONNECTOR_EDID_SELECT:
        if (value >= MGFX_EDID_MAX_BLOCKS) {
            return MGFX_ERROR_VALUE;
        }
        k->edid_select = value;
        return MGFX_ERROR_NONE;
    default:
        return MGFX_ERROR_ACCESS;
    }
}
