/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The read-only "status" property: what is plugged in and what is on screen.
 */
#include "qemu/osdep.h"
#include "qobject/qdict.h"
#include "qobject/qlist.h"
#include "qobject/qnum.h"
#include "host.h"

const QEnumLookup mgfx_engines = {
    .array = (const char *const[]) { "commands", "linear", "display-list" },
    .size = MGFX_ENGINE_DISPLAY_LIST + 1,
};

static QDict *rectangle(int64_t x, int64_t y, int64_t width, int64_t height,
                        int64_t unit)
{
    static const char *const keys[] = { "x", "y", "width", "height" };
    int64_t values[] = { x, y, width, height };
    QDict *dict = qdict_new();

    for (size_t i = 0; i < ARRAY_SIZE(keys); i++) {
        qdict_put(dict, keys[i], values[i] % unit
                  ? qnum_from_double((double)values[i] / unit)
                  : qnum_from_int(values[i] / unit));
    }
    return dict;
}

static QList *ops_status(const MgfxLayer *layer)
{
    QList *list = qlist_new();

    for (const MgfxColorOp *op = layer->ops; op < layer->ops + layer->op_count;
         op++) {
        uint32_t kind = op->kind == MGFX_OP_SHORT_TABLE ? MGFX_OP_TABLE
                                                        : op->kind;

        qlist_append_str(list, kind == MGFX_OP_CURVE
                               ? mgfx_curve_names.names[op->size]
                               : mgfx_op_names.names[kind]);
    }
    return list;
}

static void add_layers(QList *list, const MgfxScene *scene)
{
    static const char *const blends[] = { "premultiplied", "coverage", "none" };
    static const char *const filters[] = { "bilinear", "nearest", "corner" };
    /* By transpose, flip y and flip x, from the high bit down */
    static const char *const rotations[] = {
        "0", "reflect-x", "reflect-y", "180",
        "90,reflect-x", "90", "270", "270,reflect-x",
    };
    const uint32_t turn = MGFX_LAYER_TRANSPOSE | MGFX_LAYER_FLIP_Y |
                          MGFX_LAYER_FLIP_X;

    for (uint32_t i = 0; i < scene->layer_count; i++) {
        const MgfxLayer *l = &scene->layers[i];
        QDict *dict = qdict_new();

        qdict_put_int(dict, "z", qlist_size(list));
        qdict_put_int(dict, "plane", l->tag);
        qdict_put_str(dict, "format", l->format == MGFX_FORMAT_HATCH
                      ? mgfx_format_name(l->layout.hatched_format).text
                      : mgfx_format_find(l->format)->name);
        qdict_put_str(dict, "modifier",
                      mgfx_modifier_name(l->layout.modifier).text);
        qdict_put_bool(dict, "hatched", l->format == MGFX_FORMAT_HATCH);
        qdict_put(dict, "source",
                  rectangle(l->src_x, l->src_y, l->src_w, l->src_h, 1 << 16));
        qdict_put(dict, "destination",
                  rectangle(l->dst_x, l->dst_y, l->dst_w, l->dst_h, 1));
        qdict_put_str(dict, "rotation", rotations[MGFX_GET(turn, l->flags)]);
        qdict_put_int(dict, "alpha", MGFX_GET(MGFX_LAYER_ALPHA, l->flags));
        qdict_put_str(dict, "blend",
                      blends[MGFX_GET(MGFX_LAYER_BLEND, l->flags)]);
        qdict_put_str(dict, "filter",
                      filters[MGFX_GET(MGFX_LAYER_FILTER, l->flags)]);
        qdict_put_str(dict, "memory",
                      l->address[0] < MGFX_APERTURE_BASE ? "vram" : "ram");
        qdict_put(dict, "color-ops", ops_status(l));
        qlist_append(list, dict);
    }
}

static QDict *crtc_status(MgfxCrtc *c)
{
    static const char *const modes[] = { "classic", "native", "off" };
    const MgfxTiming *timing = &c->beam.timing;
    QDict *dict = qdict_new();
    QList *layers = qlist_new();

    mgfx_crtc_sync(c);
    mgfx_update_irq(c->scanout);
    if (c->ops->describe) {
        c->ops->describe(c, c->scanout->scratch);
        add_layers(layers, c->scanout->scratch);
    }
    for (int i = 0; i < MGFX_LATCHED_ARRAYS; i++) {
        add_layers(layers, &c->scenes[i]);
    }
    qdict_put_int(dict, "index", c->index);
    qdict_put_str(dict, "mode", modes[c->mode]);
    qdict_put_str(dict, "engine", mgfx_engines.array[c->engine]);
    qdict_put_int(dict, "width", mgfx_crtc_rect(c).x1);
    qdict_put_int(dict, "height", mgfx_crtc_rect(c).y1);
    qdict_put_int(dict, "period-ns", timing->period);
    qdict_put_bool(dict, "vrr", c->beam.vtotal_max > timing->vtotal);
    qdict_put_bool(dict, "deep",
                   mgfx_scenes_are_deep(c->scenes, MGFX_LATCHED_ARRAYS));
    qdict_put_int(dict, "frame", c->beam.frame);
    qdict_put_str(dict, "error", mgfx_error_name(c->error.code));
    qdict_put(dict, "layers", layers);
    return dict;
}

static QList *chromaticity(uint32_t pair)
{
    QList *list = qlist_new();

    qlist_append(list, qnum_from_double((pair & 0xffff) / 50000.0));
    qlist_append(list, qnum_from_double((pair >> 16) / 50000.0));
    return list;
}

/* Luminances are in cd/m2. */
static QDict *metadata_status(const uint32_t *words)
{
    QList *primaries = qlist_new();
    QDict *dict = qdict_new();

    for (int i = 0; i < 3; i++) {
        qlist_append(primaries, chromaticity(words[i]));
    }
    qdict_put(dict, "primaries", primaries);
    qdict_put(dict, "white-point", chromaticity(words[3]));
    qdict_put_int(dict, "max-luminance", words[4] & 0xffff);
    qdict_put(dict, "min-luminance", qnum_from_double((words[4] >> 16) / 1e4));
    qdict_put_int(dict, "max-cll", words[5] & 0xffff);
    qdict_put_int(dict, "max-fall", words[5] >> 16);
    return dict;
}

static QDict *signal_status(const MgfxSignal *signal)
{
    static const char *const transfers[] = { "SDR", "HDR gamma", "PQ", "HLG" };
    uint32_t flags = signal->flags;
    QDict *dict = qdict_new();

    qdict_put_int(dict, "depth", mgfx_signal_depth(signal));
    qdict_put_str(dict, "colorspace", mgfx_colorspace_names.names[
                      MGFX_GET(MGFX_SIGNAL_COLORSPACE, flags)]);
    qdict_put_str(dict, "range",
                  flags & MGFX_SIGNAL_LIMITED ? "limited" : "full");
    qdict_put_str(dict, "transfer", transfers[mgfx_signal_eotf(signal)]);
    qdict_put_str(dict, "content-type", mgfx_content_names.names[
                      MGFX_GET(MGFX_SIGNAL_CONTENT, flags)]);
    if (flags & MGFX_SIGNAL_HAS_METADATA) {
        qdict_put(dict, "metadata", metadata_status(signal->metadata));
    }
    return dict;
}

static QDict *connector_status(const MgfxScanout *s, unsigned index)
{
    const MgfxConnector *k = &s->connectors[index];
    QDict *dict = qdict_new();
    g_autofree char *size = g_strdup_printf("%ux%u", k->monitor.width,
                                            k->monitor.height);
    const char *monitor = k->real_edid && k->edid.size ? "edid" : size;

    if (k->no_modes) {
        monitor = "no modes";
    }
    qdict_put_int(dict, "index", index);
    qdict_put_str(dict, "type", mgfx_connector_types.names[k->type]);
    qdict_put_str(dict, "encoder", mgfx_encoder_types.names[k->encoder]);
    qdict_put_bool(dict, "dynamic", index >= s->card.heads);
    qdict_put_bool(dict, "connected", k->connected);
    qdict_put_str(dict, "status",
                  mgfx_status_names.names[mgfx_connector_status(k)]);
    qdict_put_bool(dict, "non-desktop", k->non_desktop);
    if (k->orientation != MGFX_UNSET) {
        qdict_put_str(dict, "orientation",
                      mgfx_orientation_names.names[k->orientation]);
    }
    if (k->backlight) {
        qdict_put_int(dict, "backlight", k->brightness);
    }
    qdict_put_str(dict, "link", k->link_bad ? "bad" : "good");
    qdict_put_str(dict, "link-status", k->link_failed ? "bad" : "good");
    qdict_put_str(dict, "monitor", monitor);
    if (k->link_rate) {
        qdict_put_int(dict, "link-rate", mgfx_connector_link_rate(k));
    }
    if (k->source == MGFX_SOURCE_NONE) {
        qdict_put_null(dict, "crtc");
    } else {
        qdict_put_int(dict, "crtc", k->source);
    }
    if (k->source != MGFX_SOURCE_NONE && k->connected && !k->link_bad &&
        s->plugged && s->crtcs[k->source].mode != MGFX_MODE_OFF) {
        qdict_put(dict, "signal",
                  signal_status(&s->crtcs[k->source].scenes->color.signal));
    }
    return dict;
}

static QList *refusals_status(const MgfxRefusals *r)
{
    QList *list = qlist_new();

    for (uint32_t i = 0; i < r->count; i++) {
        g_autofree char *line = g_strndup((const char *)r->lines[i],
                                          MGFX_REFUSAL_SIZE);

        /* The guest's text is bound for the host's terminal. */
        for (char *at = line; *at; at++) {
            *at = g_ascii_isprint(*at) ? *at : '?';
        }
        qlist_append_str(list, line);
    }
    return list;
}

QDict *mgfx_status(MgfxScanout *s)
{
    QList *connectors = qlist_new(), *crtcs = qlist_new();
    QDict *status = qdict_new();

    for (unsigned i = 0; i < MGFX_MAX_CONNECTORS; i++) {
        if (s->connectors[i].present) {
            qlist_append(connectors, connector_status(s, i));
        }
    }
    for (unsigned i = 0; s->plugged && i < s->card.crtc_count; i++) {
        qlist_append(crtcs, crtc_status(&s->crtcs[i]));
    }
    qdict_put(status, "connectors", connectors);
    qdict_put(status, "crtcs", crtcs);
    qdict_put(status, "faults", mgfx_injection_status(s));
    qdict_put(status, "refusals", refusals_status(&s->refusals));
    if (s->plugged) {
        qdict_put(status, "properties", mgfx_properties_status(s));
        qdict_put(status, "behavior", mgfx_behavior_status(&s->card));
        qdict_put(status, "notes", mgfx_notes_status(s->card.profile));
    }
    return status;
}
