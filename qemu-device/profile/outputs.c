/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A profile's encoders, connectors and monitors.
 *
 * A connectorN. property that the user has set wins over the profile.
 */
#include "qemu/osdep.h"
#include "qemu/cutils.h"
#include "reader.h"

#define HBLANK 160
#define MIN_VBLANK 16
/* With this many pixels, a clock in kHz gives hertz to two places. */
#define MIN_PIXELS 250000

typedef struct Encoders {
    unsigned count;
    uint32_t fields[MGFX_MAX_ENCODERS][MGFX_CAP_ENCODER_FIELDS];
    uint32_t mst;
} Encoders;

static void read_encoders(MgfxProfile *p, MgfxJson list, Encoders *e)
{
    e->count = mgfx_json_length(list, 1, MGFX_MAX_ENCODERS);
    for (unsigned i = 0; i < e->count; i++) {
        MgfxJson j = mgfx_json_item(list, i);
        uint32_t *f = e->fields[i];

        mgfx_json_keys(j, "type crtcs clones");
        f[MGFX_CAP_ENCODER_TYPE] = mgfx_json_name(mgfx_json_need(j, "type"),
                                                  &mgfx_encoder_types);
        f[MGFX_CAP_ENCODER_CRTCS] = mgfx_json_indices(
            mgfx_json_need(j, "crtcs"), p->card->crtc_count);
        f[MGFX_CAP_ENCODER_CLONES] = BIT(i) |
            mgfx_json_indices(mgfx_json_field(j, "clones"), e->count);
        for (unsigned other = 0; other < i; other++) {
            if ((f[MGFX_CAP_ENCODER_CLONES] >> other ^
                 e->fields[other][MGFX_CAP_ENCODER_CLONES] >> i) & 1) {
                mgfx_json_fail(mgfx_json_field(j, "clones"),
                               "disagrees with that of encoder %u", other);
            }
        }
        e->mst |= f[MGFX_CAP_ENCODER_TYPE] == MGFX_ENCODER_DPMST ? BIT(i) : 0;
        mgfx_caps_add(p->table, MGFX_CAP_ENCODER, f, MGFX_CAP_ENCODER_FIELDS);
    }
}

static void read_mode(MgfxJson j, uint32_t *f)
{
    const char *text = mgfx_json_text(j, ""), *rest;
    unsigned width, height, htotal, vtotal;
    double hertz = 60;

    if (qemu_strtoui(text, &rest, 10, &width) || *rest != 'x' ||
        qemu_strtoui(rest + 1, &rest, 10, &height) ||
        (*rest && (*rest != '@' ||
                   qemu_strtod_finite(rest + 1, NULL, &hertz))) ||
        !MIN(width, height) || MAX(width, height) > MGFX_MAX_SIZE ||
        hertz < MGFX_MIN_REFRESH || hertz > MGFX_MAX_REFRESH) {
        mgfx_json_fail(j, "must be WxH or WxH@HERTZ, up to %ux%u and from %u "
                       "to %u Hz, not '%.40s'", MGFX_MAX_SIZE, MGFX_MAX_SIZE,
                       MGFX_MIN_REFRESH, MGFX_MAX_REFRESH, text);
        return;
    }
    /* Whole thousands of pixels make whole rates exact. */
    htotal = QEMU_ALIGN_UP(width + HBLANK, 200);
    vtotal = MAX(height + MAX(height / 35, MIN_VBLANK), MIN_PIXELS / htotal);
    vtotal = QEMU_ALIGN_UP(vtotal, 5);
    f[MGFX_CAP_MODE_CLOCK] = htotal * vtotal * hertz / 1000 + 0.5;
    f[MGFX_CAP_MODE_WIDTH] = width;
    f[MGFX_CAP_MODE_HTOTAL] = htotal;
    f[MGFX_CAP_MODE_HEIGHT] = height;
    f[MGFX_CAP_MODE_VTOTAL] = vtotal;
}

static void read_monitor(MgfxProfile *p, MgfxJson j, MgfxConnector *k)
{
    uint32_t modes[MGFX_MAX_MODES][MGFX_CAP_MODE_FIELDS] = { }, mm[2] = { };
    MgfxJson list = mgfx_json_field(j, "modes");
    unsigned count = mgfx_json_length(list, 1, MGFX_MAX_MODES);
    MgfxMonitor *m = &k->monitor;

    for (unsigned i = 0; i < count; i++) {
        read_mode(mgfx_json_item(list, i), modes[i]);
    }
    mgfx_caps_add(p->table, MGFX_CAP_MODES, (const uint32_t *)modes,
                  count * MGFX_CAP_MODE_FIELDS);
    k->listed_modes = count && !m->width && !k->real_edid;
    if (k->listed_modes) {
        m->width = MAX(modes[0][MGFX_CAP_MODE_WIDTH], MGFX_MONITOR_MIN_SIZE);
        m->height = MAX(modes[0][MGFX_CAP_MODE_HEIGHT], MGFX_MONITOR_MIN_SIZE);
    }
    mgfx_json_pair(mgfx_json_field(j, "size-mm"), 1, MGFX_MONITOR_MAX_MM,
                   &mm[0], &mm[1]);
    if (!m->width_mm && !k->real_edid) {
        m->width_mm = mm[0];
        m->height_mm = mm[1];
    }
    k->connected &= mgfx_json_flag(mgfx_json_field(j, "connected"), true);
    m->vrr &= mgfx_json_flag(mgfx_json_field(j, "vrr"), false);
    m->hdr |= mgfx_json_flag(mgfx_json_field(j, "hdr"), false);
}

static void read_connector(MgfxProfile *p, MgfxJson j, const Encoders *e,
                           unsigned index)
{
    MgfxConnector *k = &p->connectors[index];
    uint32_t f[MGFX_CAP_CONNECTOR_FIELDS], type, encoders;

    mgfx_json_keys(j, "type encoders connected modes size-mm vrr hdr "
                   "properties");
    type = mgfx_json_name(mgfx_json_need(j, "type"), &mgfx_connector_types);
    encoders = mgfx_json_indices(mgfx_json_need(j, "encoders"), e->count);
    if (k->encoder) {
        mgfx_json_fail(j, "takes the place of connector%u.encoder", index);
    }
    k->type = k->type ?: type;
    k->encoder = e->fields[ctz32(encoders ?: 1)][MGFX_CAP_ENCODER_TYPE];
    f[MGFX_CAP_CONNECTOR_TYPE] = k->type;
    f[MGFX_CAP_CONNECTOR_ENCODERS] = encoders;
    f[MGFX_CAP_CONNECTOR_FLAGS] = MGFX_CONNECTOR_IMPERSONATED;
    f[MGFX_CAP_CONNECTOR_FEATURES] = mgfx_json_names(
        mgfx_json_field(j, "properties"), &mgfx_connector_properties);
    mgfx_caps_add(p->table, MGFX_CAP_CONNECTOR, f, ARRAY_SIZE(f));
    read_monitor(p, j, k);
}

static void read_writebacks(MgfxProfile *p, MgfxJson list, const Encoders *e)
{
    for (unsigned i = 0; i < mgfx_json_length(list, 0, MGFX_MAX_CRTCS); i++) {
        MgfxJson j = mgfx_json_item(list, i);
        uint32_t f[MGFX_CAP_WRITEBACK_FIELDS];

        mgfx_json_keys(j, "encoder formats");
        f[MGFX_CAP_WRITEBACK_ENCODER] = mgfx_json_number(
            mgfx_json_need(j, "encoder"), 0, e->count - 1, 0);
        f[MGFX_CAP_WRITEBACK_FORMATS] =
            mgfx_profile_formats(p, mgfx_json_need(j, "formats"), true);
        mgfx_caps_add(p->table, MGFX_CAP_WRITEBACK, f, ARRAY_SIZE(f));
    }
}

void mgfx_profile_outputs(MgfxProfile *p, MgfxJson root)
{
    MgfxCard *card = p->card;
    MgfxJson connectors;
    Encoders e = { };

    read_encoders(p, mgfx_json_need(root, "encoders"), &e);
    connectors = mgfx_json_need(root, "connectors");
    card->heads = mgfx_json_length(connectors, 1, MGFX_MAX_CONNECTORS);
    for (unsigned i = 0; i < card->heads; i++) {
        read_connector(p, mgfx_json_item(connectors, i), &e, i);
    }
    card->takes_dynamic = e.mst;
    for (unsigned i = card->heads; e.mst && i < MGFX_MAX_CONNECTORS; i++) {
        const uint32_t f[MGFX_CAP_CONNECTOR_FIELDS] = {
            [MGFX_CAP_CONNECTOR_TYPE] = MGFX_TYPE_DP,
            [MGFX_CAP_CONNECTOR_ENCODERS] = e.mst,
            [MGFX_CAP_CONNECTOR_FLAGS] = MGFX_CONNECTOR_DYNAMIC |
                                         MGFX_CONNECTOR_IMPERSONATED,
        };

        mgfx_caps_add(p->table, MGFX_CAP_CONNECTOR, f, ARRAY_SIZE(f));
    }
    read_writebacks(p, mgfx_json_field(root, "writebacks"), &e);
}
