/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A profile's encoders, connectors and monitors.
 *
 * A connectorN. property that the user has set wins over the profile.
 */
#include "qemu/osdep.h"
#include "builder.h"

/* DRM refuses every modeset of an encoder whose clones lack itself. */
static uint32_t shown_clones(const MgfxProfile *p, unsigned index)
{
    MgfxMask clones = p->encoders.items[index].clones;

    return clones.given && !clones.bits && p->version > 1
           ? 0 : clones.bits | BIT(index);
}

/*
 * DRM validates an encoder's masks, but dumps of old drivers have invalid ones.
 */
static void build_encoder(MgfxBuilder *b, unsigned index)
{
    const MgfxProfile *p = b->profile;
    const MgfxEncoderSpec *e = &p->encoders.items[index];
    uint32_t all_crtcs = MAKE_64BIT_MASK(0, p->crtcs.count);
    uint32_t crtcs = e->crtcs.bits & all_crtcs ?: all_crtcs;
    uint32_t shown = shown_clones(p, index), clones = BIT(index);
    uint32_t f[MGFX_CAP_ENCODER_FIELDS];

    for (unsigned i = 0; i < p->encoders.count; i++) {
        bool is_named = shown >> i & 1;
        bool names_back = shown_clones(p, i) >> index & 1;

        clones |= is_named && names_back ? BIT(i) : 0;
        if (p->version == 1 && i < index && is_named != names_back) {
            mgfx_builder_fail(b, ".clones: disagrees with that of encoder %u",
                              i);
        }
    }
    if (p->version == 1) {
        mgfx_builder_indices(b, "crtcs", e->crtcs, p->crtcs.count);
        mgfx_builder_indices(b, "clones", (MgfxMask) { shown },
                             p->encoders.count);
    }
    f[MGFX_CAP_ENCODER_TYPE] = e->type;
    f[MGFX_CAP_ENCODER_CRTCS] = crtcs;
    f[MGFX_CAP_ENCODER_CLONES] = clones;
    f[MGFX_CAP_ENCODER_ODD_CRTCS] = crtcs ^ e->crtcs.bits;
    f[MGFX_CAP_ENCODER_ODD_CLONES] = clones ^ shown;
    mgfx_caps_add(b->table, MGFX_CAP_ENCODER, f, ARRAY_SIZE(f));
}

/* Version 1 has no flags, and the driver makes up the syncs. */
static void build_short_modes(MgfxBuilder *b, const MgfxModes *modes)
{
    g_autoptr(GArray) record = g_array_new(false, false, sizeof(uint32_t));

    MGFX_FOR_EACH(mode, *modes) {
        if (!mode->plain || !mode->hertz) {
            mgfx_builder_fail(b, ".modes[%td]: timings and flags need version "
                              "2", mode - modes->items);
        }
        mgfx_words_add(record, mode->fields[MGFX_WHOLE_CLOCK]);
        mgfx_words_add(record, mode->fields[MGFX_WHOLE_HDISPLAY]);
        mgfx_words_add(record, mode->fields[MGFX_WHOLE_HTOTAL]);
        mgfx_words_add(record, mode->fields[MGFX_WHOLE_VDISPLAY]);
        mgfx_words_add(record, mode->fields[MGFX_WHOLE_VTOTAL]);
    }
    mgfx_caps_add(b->table, MGFX_CAP_MODES, (uint32_t *)record->data,
                  record->len);
}

static void build_whole_modes(MgfxBuilder *b, unsigned object,
                              const MgfxModes *modes)
{
    g_autoptr(GArray) record = g_array_new(false, false, sizeof(uint32_t));

    mgfx_words_add(record, object);
    for (unsigned i = 0; i < modes->count; i++) {
        MgfxMode mode = modes->items[i];

        if (mode.plain) {
            mode.fields[MGFX_WHOLE_FLAGS] = MGFX_MODE_PHSYNC | MGFX_MODE_NVSYNC;
            mode.fields[MGFX_WHOLE_TYPE] = MGFX_MODE_DRIVER |
                                           (i ? 0 : MGFX_MODE_PREFERRED);
        }
        g_array_append_vals(record, mode.fields, ARRAY_SIZE(mode.fields));
        mgfx_words_add_bytes(record, mode.name, sizeof(mode.name));
    }
    if (modes->given) {
        mgfx_caps_add(b->table, MGFX_CAP_WHOLE_MODES, (uint32_t *)record->data,
                      record->len);
    }
}

static void take_edid(MgfxBuilder *b, const MgfxBytes *edid, MgfxConnector *k)
{
    MgfxMessage cause;

    k->real_edid = true;
    if (edid->count &&
        !mgfx_edid_parse(&k->edid, edid->items, edid->count, &cause)) {
        mgfx_builder_fail(b, ".edid: %s", cause.text);
    }
}

static void take_monitor(MgfxBuilder *b, const MgfxConnectorSpec *c,
                         MgfxConnector *k)
{
    MgfxMonitor *m = &k->monitor;
    bool is_the_profiles = !m->width && !k->real_edid;

    if (!m->width_mm && !k->real_edid) {
        m->width_mm = c->size_mm.width;
        m->height_mm = c->size_mm.height;
    }
    k->listed_modes = is_the_profiles && c->modes.given &&
                      (c->modes.count || b->profile->version > 1);
    if (k->listed_modes && c->modes.count) {
        const uint32_t *f = c->modes.items->fields;

        m->width = MAX(f[MGFX_WHOLE_HDISPLAY], MGFX_MONITOR_MIN_SIZE);
        m->height = MAX(f[MGFX_WHOLE_VDISPLAY], MGFX_MONITOR_MIN_SIZE);
    }
    if (is_the_profiles && c->edid.given) {
        take_edid(b, &c->edid, k);
        k->no_modes |= k->listed_modes && !c->modes.count && !c->edid.count;
    }
    if (!k->status_given) {
        k->connected = c->connected && c->status != MGFX_DISCONNECTED;
        k->unknown = c->status == MGFX_STATUS_NOT_KNOWN;
    }
    k->non_desktop |= c->non_desktop;
    k->sleep = k->sleep ?: c->sleep;
    k->flap_ms = k->flap_ms ?: c->flap_ms;
    k->link_rate = k->link_rate ?: c->link_rate;
    k->subpixel = k->subpixel ?: c->subpixel;
    m->vrr &= c->vrr;
    m->hdr |= c->hdr;
}

/* The connector needs the DRM properties that expose its monitor's settings. */
static uint32_t implied_features(const MgfxConnectorSpec *c)
{
    return (c->vrr ? MGFX_CONNECTOR_HAS_VRR : 0) |
           (c->edid.count || !c->edid.given ? MGFX_CONNECTOR_HAS_EDID : 0);
}

static void build_connector(MgfxBuilder *b, unsigned index)
{
    const MgfxProfile *p = b->profile;
    const MgfxConnectorSpec *c = &p->connectors.items[index];
    MgfxConnector *k = &b->connectors[index];
    uint32_t encoders = mgfx_builder_indices(b, "encoders", c->encoders,
                                             p->encoders.count);
    unsigned object = MGFX_OBJECT_CONNECTOR(index);
    uint32_t f[MGFX_CAP_CONNECTOR_FIELDS];

    if (k->encoder != MGFX_UNSET) {
        mgfx_builder_fail(b, ": takes the place of connector%u.encoder", index);
    }
    k->type = k->type == MGFX_UNSET ? c->type : k->type;
    k->encoder = p->encoders.items[ctz32(encoders ?: 1)].type;
    if (k->orientation == MGFX_UNSET) {
        k->orientation = c->orientation;
    }
    if (!k->backlight_given) {
        k->backlight = c->backlight;
    }
    f[MGFX_CAP_CONNECTOR_TYPE] = k->type;
    f[MGFX_CAP_CONNECTOR_ENCODERS] = encoders;
    f[MGFX_CAP_CONNECTOR_FLAGS] = MGFX_CONNECTOR_IMPERSONATED |
                                  mgfx_connector_flags(k);
    f[MGFX_CAP_CONNECTOR_FEATURES] =
        mgfx_properties_named(b, MGFX_OF_CONNECTOR, &c->properties);
    f[MGFX_CAP_CONNECTOR_ORIENTATION] = k->orientation + 1;
    if (p->version > 1) {
        f[MGFX_CAP_CONNECTOR_FLAGS] |= MGFX_CONNECTOR_EXACT;
        f[MGFX_CAP_CONNECTOR_FEATURES] |= implied_features(c);
    }
    mgfx_caps_add(b->table, MGFX_CAP_CONNECTOR, f, ARRAY_SIZE(f));
    if (p->version == 1) {
        build_short_modes(b, &c->modes);
    } else {
        build_whole_modes(b, object, &c->modes);
    }
    mgfx_properties_end(b, mgfx_properties_begin(b, object, MGFX_OF_CONNECTOR,
                                                 &c->properties),
                        c->properties.count);
    take_monitor(b, c, k);
}

static void build_writeback(MgfxBuilder *b, unsigned index)
{
    const MgfxWritebackSpec *w = &b->profile->writebacks.items[index];
    unsigned object = MGFX_OBJECT_WRITEBACK(index);
    uint32_t f[MGFX_CAP_WRITEBACK_FIELDS] = {
        [MGFX_CAP_WRITEBACK_ENCODER] = w->encoder,
        [MGFX_CAP_WRITEBACK_POSITION] = w->position + 1,
        [MGFX_CAP_WRITEBACK_STATUS] = w->status % MGFX_STATUS_NOT_KNOWN,
    };

    if (w->encoder >= b->profile->encoders.count) {
        mgfx_builder_fail(b, ".encoder: must be a whole number from 0 to %u",
                          b->profile->encoders.count - 1);
    }
    if (index && w->position != MGFX_UNSET && w->position <= w[-1].position) {
        mgfx_builder_fail(b, ".position: must be past that of the one before");
    }
    f[MGFX_CAP_WRITEBACK_FORMATS] = mgfx_builder_formats(b, &w->formats, true);
    for (unsigned i = 0; i < w->formats.count; i++) {
        const MgfxFormat *format = mgfx_format_find(w->formats.items[i]);

        if (!format || !mgfx_format_is_writable(format)) {
            f[MGFX_CAP_WRITEBACK_REFUSED_LOW + i / 32] |= BIT(i % 32);
        }
    }
    mgfx_caps_add(b->table, MGFX_CAP_WRITEBACK, f, ARRAY_SIZE(f));
    build_whole_modes(b, object, &w->modes);
    mgfx_properties_named(b, MGFX_OF_WRITEBACK, &w->properties);
    mgfx_properties_end(b, mgfx_properties_begin(b, object, MGFX_OF_WRITEBACK,
                                                 &w->properties),
                        w->properties.count);
}

void mgfx_build_outputs(MgfxBuilder *b)
{
    const MgfxProfile *p = b->profile;
    uint32_t mst = 0;

    for (unsigned i = 0; i < p->encoders.count; i++) {
        mgfx_builder_enter(b, "encoders", i);
        build_encoder(b, i);
        mst |= p->encoders.items[i].type == MGFX_ENCODER_DPMST ? BIT(i) : 0;
    }
    b->card->heads = p->connectors.count;
    for (unsigned i = 0; i < p->connectors.count; i++) {
        mgfx_builder_enter(b, "connectors", i);
        build_connector(b, i);
    }
    b->card->takes_dynamic = mst;
    for (unsigned i = b->card->heads; mst && i < MGFX_MAX_CONNECTORS; i++) {
        const uint32_t f[MGFX_CAP_CONNECTOR_FIELDS] = {
            [MGFX_CAP_CONNECTOR_TYPE] = MGFX_TYPE_DP,
            [MGFX_CAP_CONNECTOR_ENCODERS] = mst,
            [MGFX_CAP_CONNECTOR_FLAGS] = MGFX_CONNECTOR_DYNAMIC |
                                         MGFX_CONNECTOR_IMPERSONATED,
        };

        mgfx_caps_add(b->table, MGFX_CAP_CONNECTOR, f, ARRAY_SIZE(f));
    }
    for (unsigned i = 0; i < p->writebacks.count; i++) {
        mgfx_builder_enter(b, "writebacks", i);
        build_writeback(b, i);
    }
}
