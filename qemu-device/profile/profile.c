/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A profile's files, limits and CRTCs. See Documentation/profile-format.rst.
 */
#include "qemu/osdep.h"
#include "qapi/error.h"
#include "qemu/datadir.h"
#include "qobject/qjson.h"
#include "qobject/qobject.h"
#include "builder.h"

#define BOM "\xef\xbb\xbf"
#define SETS "profiles/rules"
#define FAMILIES SETS "/families"

/* Returns the path of the shipped file that has this name, or NULL. */
static char *find_shipped(const char *folder, const char *name)
{
    g_autofree char *shipped = g_strdup_printf("%s/%s.json", folder, name);

    return strpbrk(name, "./") ? NULL
                               : qemu_find_file(QEMU_FILE_TYPE_BIOS, shipped);
}

static bool is_shipped(const char *folder, const char *name)
{
    g_autofree char *path = find_shipped(folder, name);

    return path;
}

static FILE *open_profile(const char *folder, const char *name)
{
    g_autofree char *path = find_shipped(folder, name);

    return fopen(path ?: name, "r");
}

/* The parser's message for the first bytes of a text, or NULL if they parse */
static char *json_error_of(const char *text, size_t size)
{
    g_autofree char *part = g_strndup(text, size);
    Error *error = NULL;
    char *message;

    qobject_unref(qobject_from_json(part, &error));
    message = error ? g_strdup(error_get_pretty(error)) : NULL;
    error_free(error);
    return message;
}

/*
 * QEMU's parser does not say where an error is. It is at the end of the
 * shortest part of the text that gives the same message.
 */
static unsigned find_error_line(const char *text, const char *message)
{
    g_autofree char *cut_short = json_error_of("{", 1);
    ssize_t low = -1, high = strlen(text);
    unsigned line = 1;

    while (low + 1 < high && strcmp(message, cut_short)) {
        ssize_t middle = (low + high) / 2;
        /* Only whole lines: a token that is cut is another error. */
        const char *end = strchr(text + middle, '\n') ?: text + strlen(text);
        g_autofree char *other = json_error_of(text, end - text);

        if (g_strcmp0(other, message)) {
            low = middle;
        } else {
            high = middle;
        }
    }
    for (ssize_t i = 0; i < high && text[i + 1]; i++) {
        line += text[i] == '\n';
    }
    return line;
}

static QObject *read_json(const char *folder, const char *name, Error **errp)
{
    ERRP_GUARD();
    g_autofree char *text = g_malloc0(MGFX_MAX_PROFILE_SIZE + 2);
    FILE *file = open_profile(folder, name);
    size_t size = file ? fread(text, 1, MGFX_MAX_PROFILE_SIZE + 1, file) : 0;
    QObject *json = NULL;

    if (!file || ferror(file)) {
        error_setg_errno(errp, errno, "neither a shipped profile nor a file");
    } else if (size > MGFX_MAX_PROFILE_SIZE || strlen(text) != size) {
        error_setg(errp, "must be UTF-8 text of at most 4 MiB");
    } else {
        const char *start = g_str_has_prefix(text, BOM) ? text + strlen(BOM)
                                                        : text;

        json = qobject_from_json(start, errp);
        if (!json) {
            error_prepend(errp, "line %u: ",
                          find_error_line(start, error_get_pretty(*errp)));
        }
    }
    g_clear_pointer(&file, fclose);
    return json;
}

static bool needs_any_scan(const MgfxProfile *p)
{
    uint32_t flags = 0;

    MGFX_FOR_EACH(connector, p->connectors) {
        MGFX_FOR_EACH(mode, connector->modes) {
            flags |= mode->fields[MGFX_WHOLE_FLAGS];
            flags |= mode->fields[MGFX_WHOLE_VSCAN] > 1 ? MGFX_MODE_DBLSCAN : 0;
        }
    }
    return flags & (MGFX_MODE_INTERLACE | MGFX_MODE_DBLSCAN);
}

static uint32_t limit_flags(const MgfxProfile *p)
{
    const MgfxCapabilities *c = &p->capabilities;
    bool has_syncobj = c->syncobj && p->version > 1;

    return (p->limits.primary_covers ? MGFX_LIMIT_PRIMARY_COVERS : 0) |
           (c->prefer_shadow ? MGFX_LIMIT_PREFER_SHADOW : 0) |
           (c->modifiers ? 0 : MGFX_LIMIT_NO_MODIFIERS) |
           (has_syncobj ? MGFX_LIMIT_SYNCOBJ : 0) |
           (has_syncobj && c->timelines ? MGFX_LIMIT_TIMELINES : 0) |
           (c->flip_target ? MGFX_LIMIT_FLIP_TARGET : 0) |
           (needs_any_scan(p) ? MGFX_LIMIT_ANY_SCAN : 0);
}

static void build_limits(MgfxBuilder *b)
{
    const MgfxLimits *l = &b->profile->limits;
    uint32_t f[MGFX_LIMIT_FIELDS];

    if (l->min_buffer.width > l->max_buffer.width ||
        l->min_buffer.height > l->max_buffer.height) {
        mgfx_builder_fail(b, "limits.min-buffer-size: is larger than "
                          "max-buffer-size");
    }
    mgfx_caps_limits(b->card, f);
    f[MGFX_LIMIT_BUFFER_MIN_WIDTH] = l->min_buffer.width;
    f[MGFX_LIMIT_BUFFER_MIN_HEIGHT] = l->min_buffer.height;
    f[MGFX_LIMIT_BUFFER_WIDTH] = MIN(l->max_buffer.width, MGFX_MAX_BUFFER_SIZE);
    f[MGFX_LIMIT_BUFFER_HEIGHT] = MIN(l->max_buffer.height,
                                      MGFX_MAX_BUFFER_SIZE);
    f[MGFX_LIMIT_CURSOR_WIDTH] = l->cursor.width;
    f[MGFX_LIMIT_CURSOR_HEIGHT] = l->cursor.height;
    f[MGFX_LIMIT_PITCH_ALIGN] = l->pitch_alignment;
    f[MGFX_LIMIT_FLAGS] = limit_flags(b->profile);
    if (b->profile->version > 1) {
        f[MGFX_LIMIT_PREFERRED_DEPTH] =
            b->profile->capabilities.preferred_depth + 1;
        f[MGFX_LIMIT_ADVERTISED_WIDTH] = l->max_buffer.width;
        f[MGFX_LIMIT_ADVERTISED_HEIGHT] = l->max_buffer.height;
    }
    b->card->budget = (MgfxBudget) { l->bandwidth, l->scalers };
    mgfx_caps_add(b->table, MGFX_CAP_LIMITS, f, MGFX_LIMIT_FIELDS);
}

static uint32_t lut_size(const MgfxCard *card, uint32_t size)
{
    return mgfx_caps_lut_size(size == MGFX_UNSET ? card->lut_size : size);
}

static void build_crtc(MgfxBuilder *b, unsigned index)
{
    const MgfxCrtcSpec *c = &b->profile->crtcs.items[index];
    uint32_t f[MGFX_CAP_CRTC_FIELDS];

    f[MGFX_CAP_CRTC_FEATURES] = MGFX_CRTC_HAS_CRC | MGFX_CRTC_HAS_VRR |
        (b->profile->async_flips ? MGFX_CRTC_HAS_ASYNC : 0) |
        mgfx_properties_named(b, MGFX_OF_CRTC, &c->properties);
    f[MGFX_CAP_CRTC_DEGAMMA_SIZE] = lut_size(b->card, c->degamma_size);
    f[MGFX_CAP_CRTC_GAMMA_SIZE] = lut_size(b->card, c->gamma_size);
    f[MGFX_CAP_CRTC_LEGACY_GAMMA] = c->legacy_gamma_size + 1;
    if (c->legacy_gamma_size == 1) {
        mgfx_builder_fail(b, ".legacy-gamma-size: must be 0, or 2 or more");
    }
    mgfx_caps_add(b->table, MGFX_CAP_CRTC, f, ARRAY_SIZE(f));
    mgfx_properties_end(b, mgfx_properties_begin(b, MGFX_OBJECT_CRTC(index),
                                                 MGFX_OF_CRTC, &c->properties),
                        c->properties.count);
}

static void build_table(MgfxBuilder *b)
{
    build_limits(b);
    b->card->crtc_count = b->profile->crtcs.count;
    for (unsigned i = 0; i < b->card->crtc_count; i++) {
        mgfx_builder_enter(b, "crtcs", i);
        build_crtc(b, i);
    }
    mgfx_build_planes(b);
    mgfx_build_outputs(b);
    mgfx_build_pipelines(b);
    *b->path = '\0';
    if (strpbrk(b->profile->rule_set, "./")) {
        mgfx_builder_fail(b, "rule-set: must be the name of a shipped one");
    }
}

void mgfx_card_free(MgfxCard *card)
{
    if (card->profile) {
        mgfx_field_free(&mgfx_profile_schema, card->profile);
    }
    g_clear_pointer(&card->profile, g_free);
    g_clear_pointer(&card->caps, g_array_unref);
}

const char *mgfx_card_rule_set(const MgfxCard *card)
{
    const char *name = card->rule_set;

    if (!name && card->profile) {
        name = card->profile->rule_set;
    }
    return name && *name && strcmp(name, "none") ? name : NULL;
}

static bool read_file(const char *folder, const char *name,
                      const MgfxField *schema, MgfxProfile *into, Error **errp)
{
    QObject *json = read_json(folder, name, errp);
    bool good = json && mgfx_json_read_profile(json, schema, into, errp);

    qobject_unref(json);
    return good;
}

static bool read_rule_set(const char *name, MgfxProfile *own,
                          MgfxProfile *family, MgfxRuleSet *set, Error **errp)
{
    if (!read_file(SETS, name, &mgfx_rule_set_schema, own, errp)) {
        return false;
    }
    set->own = own;
    set->is_shipped = is_shipped(SETS, name);
    if (!*own->family) {
        return true;
    }
    if (!is_shipped(FAMILIES, own->family)) {
        error_setg(errp, "family: must be the name of a shipped one");
        return false;
    }
    set->family = family;
    return read_file(FAMILIES, own->family, &mgfx_rule_set_schema, family,
                     errp);
}

/* Adds what cards with and without a profile both have, and ends the table. */
static void finish_table(MgfxBuilder *b)
{
    const char *name = mgfx_card_rule_set(b->card);
    const char *driver_name = b->profile ? b->profile->driver_name : NULL;
    MgfxProfile own = { }, family = { };
    MgfxRuleSet set = { };
    bool is_unusual = b->profile;

    if (name && !read_rule_set(name, &own, &family, &set, &b->error)) {
        error_prepend(&b->error, "rule-set %s: ", name);
    } else {
        is_unusual |= mgfx_build_behavior(b, &set);
    }
    mgfx_caps_end(b->table, b->card->driver_name ?: driver_name);
    if (b->table->len > MGFX_CAPS_PAGES * MGFX_CAPS_SIZE / 4) {
        mgfx_builder_fail(b, "its properties, modifiers and modes take more "
                          "than 1 MiB in the capability table");
    }
    if (is_unusual && !b->error) {
        mgfx_build_checksums(b, &set);
    }
    mgfx_field_free(&mgfx_rule_set_schema, &own);
    mgfx_field_free(&mgfx_rule_set_schema, &family);
}

bool mgfx_card_build(MgfxCard *card, MgfxConnector *connectors, Error **errp)
{
    MgfxBuilder b = { .card = card, .connectors = connectors };

    b.table = card->caps = g_array_new(false, false, sizeof(uint32_t));
    mgfx_caps_build(b.table, card, connectors);
    finish_table(&b);
    error_propagate(errp, b.error);
    return !b.error;
}

bool mgfx_profile_load(const char *name, MgfxCard *card,
                       MgfxConnector *connectors, Error **errp)
{
    MgfxBuilder b = { .card = card, .connectors = connectors };

    b.profile = card->profile = g_new0(MgfxProfile, 1);
    b.table = card->caps = g_array_new(false, false, sizeof(uint32_t));
    if (read_file("profiles", name, &mgfx_profile_schema, card->profile,
                  &b.error)) {
        build_table(&b);
    }
    if (!b.error) {
        finish_table(&b);
    }
    if (b.error) {
        error_propagate_prepend(errp, b.error, "profile %s: ", name);
        mgfx_card_free(card);
        return false;
    }
    return true;
}
