/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A profile's file, limits and CRTCs. See Documentation/profiles.rst.
 */
#include "qemu/osdep.h"
#include "qapi/error.h"
#include "qemu/crc32c.h"
#include "qemu/datadir.h"
#include "qemu/units.h"
#include "qobject/qjson.h"
#include "qobject/qobject.h"
#include "reader.h"

#define MAX_FILE_SIZE MiB
#define BOM "\xef\xbb\xbf"

static FILE *open_profile(const char *name)
{
    g_autofree char *shipped = g_strdup_printf("profiles/%s.json", name);
    g_autofree char *path = strpbrk(name, "./") ? NULL :
                            qemu_find_file(QEMU_FILE_TYPE_BIOS, shipped);

    return fopen(path ?: name, "r");
}

static QObject *read_json(const char *name, Error **errp)
{
    ERRP_GUARD();
    g_autofree char *text = g_malloc0(MAX_FILE_SIZE + 2);
    FILE *file = open_profile(name);
    size_t size = file ? fread(text, 1, MAX_FILE_SIZE + 1, file) : 0;
    QObject *json = NULL;

    if (!file || ferror(file)) {
        error_setg_errno(errp, errno, "neither a shipped profile nor a file");
    } else if (size > MAX_FILE_SIZE || strlen(text) != size) {
        error_setg(errp, "must be UTF-8 text of at most 1 MiB");
    } else {
        json = qobject_from_json(text + (g_str_has_prefix(text, BOM)
                                         ? strlen(BOM) : 0), errp);
    }
    g_clear_pointer(&file, fclose);
    return json;
}

uint32_t mgfx_profile_formats(MgfxProfile *p, MgfxJson list, bool writable)
{
    g_autofree uint32_t *codes = g_new0(uint32_t, MGFX_MAX_FORMATS);
    unsigned count = mgfx_json_length(list, 1, MGFX_MAX_FORMATS);

    for (unsigned i = 0; i < count; i++) {
        MgfxJson item = mgfx_json_item(list, i);
        const char *name = mgfx_json_text(item, "");
        const MgfxFormat *format = mgfx_format_named(name);

        if (!format || (writable && !mgfx_format_is_writable(format))) {
            mgfx_json_fail(item, "'%.40s' is no format that mgfx %s", name,
                           writable ? "writes" : "shows");
            break;
        }
        codes[i] = format->code;
        for (unsigned j = 0; j < i; j++) {
            if (codes[j] == codes[i]) {
                mgfx_json_fail(item, "%s is there twice", name);
            }
        }
    }
    mgfx_caps_add(p->table, MGFX_CAP_FORMATS, codes, count);
    return p->format_lists++;
}

static void read_limits(MgfxProfile *p, MgfxJson j)
{
    MgfxJson min = mgfx_json_field(j, "min-buffer-size");
    MgfxBudget *budget = &p->card->budget;
    uint32_t *f = p->limits;

    mgfx_json_keys(j, "min-buffer-size max-buffer-size cursor-size "
                   "pitch-alignment primary-covers scalers bandwidth");
    mgfx_caps_limits(p->card, f);
    mgfx_json_pair(min, 1, MGFX_MAX_BUFFER_SIZE,
                   &f[MGFX_LIMIT_BUFFER_MIN_WIDTH],
                   &f[MGFX_LIMIT_BUFFER_MIN_HEIGHT]);
    mgfx_json_pair(mgfx_json_field(j, "max-buffer-size"), 1,
                   MGFX_MAX_BUFFER_SIZE, &f[MGFX_LIMIT_BUFFER_WIDTH],
                   &f[MGFX_LIMIT_BUFFER_HEIGHT]);
    if (f[MGFX_LIMIT_BUFFER_MIN_WIDTH] > f[MGFX_LIMIT_BUFFER_WIDTH] ||
        f[MGFX_LIMIT_BUFFER_MIN_HEIGHT] > f[MGFX_LIMIT_BUFFER_HEIGHT]) {
        mgfx_json_fail(min, "is larger than max-buffer-size");
    }
    mgfx_json_pair(mgfx_json_field(j, "cursor-size"), 1, MGFX_MAX_BUFFER_SIZE,
                   &f[MGFX_LIMIT_CURSOR_WIDTH], &f[MGFX_LIMIT_CURSOR_HEIGHT]);
    f[MGFX_LIMIT_PITCH_ALIGN] = mgfx_json_power_of_two(
        mgfx_json_field(j, "pitch-alignment"), MGFX_PAGE_SIZE, 1);
    if (mgfx_json_flag(mgfx_json_field(j, "primary-covers"), false)) {
        f[MGFX_LIMIT_FLAGS] |= MGFX_LIMIT_PRIMARY_COVERS;
    }
    budget->scalers = mgfx_json_number(mgfx_json_field(j, "scalers"), 0,
                                       MGFX_MAX_PLANES, MGFX_UNLIMITED);
    budget->bandwidth = mgfx_json_number(mgfx_json_field(j, "bandwidth"), 0,
                                         INT32_MAX, MGFX_UNLIMITED);
    mgfx_caps_add(p->table, MGFX_CAP_LIMITS, f, MGFX_LIMIT_FIELDS);
}

static uint32_t read_lut_size(MgfxProfile *p, MgfxJson crtc, const char *key)
{
    return mgfx_caps_lut_size(mgfx_json_number(mgfx_json_field(crtc, key), 2,
                                               MGFX_MAX_TABLE_ENTRIES,
                                               p->card->lut_size));
}

static void read_crtcs(MgfxProfile *p, MgfxJson list, bool async)
{
    p->card->crtc_count = mgfx_json_length(list, 1, MGFX_MAX_CRTCS);
    for (unsigned i = 0; i < p->card->crtc_count; i++) {
        MgfxJson j = mgfx_json_item(list, i);
        uint32_t f[MGFX_CAP_CRTC_FIELDS];

        mgfx_json_keys(j, "properties degamma-lut-size gamma-lut-size");
        f[MGFX_CAP_CRTC_FEATURES] = MGFX_CRTC_HAS_CRC | MGFX_CRTC_HAS_VRR |
            (async ? MGFX_CRTC_HAS_ASYNC : 0) |
            mgfx_json_names(mgfx_json_field(j, "properties"),
                            &mgfx_crtc_properties);
        f[MGFX_CAP_CRTC_DEGAMMA_SIZE] = read_lut_size(p, j, "degamma-lut-size");
        f[MGFX_CAP_CRTC_GAMMA_SIZE] = read_lut_size(p, j, "gamma-lut-size");
        mgfx_caps_add(p->table, MGFX_CAP_CRTC, f, ARRAY_SIZE(f));
    }
}

static void read_profile(MgfxProfile *p, MgfxJson root)
{
    MgfxJson version = mgfx_json_need(root, "version");

    /* First, since a later version will have fields that are unknown here. */
    if (mgfx_json_number(version, 1, UINT32_MAX, 1) > MGFX_PROFILE_VERSION) {
        mgfx_json_fail(version, "is newer than this mgfx, which reads %d",
                       MGFX_PROFILE_VERSION);
    }
    mgfx_json_keys(root, "version description limits async-flips crtcs "
                   "encoders connectors writebacks planes color-pipelines");
    mgfx_json_text(mgfx_json_field(root, "description"), NULL);
    read_limits(p, mgfx_json_field(root, "limits"));
    read_crtcs(p, mgfx_json_need(root, "crtcs"),
               mgfx_json_flag(mgfx_json_field(root, "async-flips"), false));
    mgfx_profile_planes(p, mgfx_json_need(root, "planes"));
    mgfx_profile_outputs(p, root);
    mgfx_profile_pipelines(p, mgfx_json_field(root, "color-pipelines"),
                           mgfx_json_length(mgfx_json_field(root, "planes"), 1,
                                            MGFX_MAX_PLANES));
    mgfx_caps_add(p->table, MGFX_CAP_END, NULL, 0);
}

/*
 * Streams hold this, so it must stay the same when records grow. Fields past
 * those of the first release therefore count only if they are not 0.
 */
static uint32_t checksum(const GArray *table)
{
    static const unsigned lengths[] = {
        [MGFX_CAP_LIMITS] = 17, [MGFX_CAP_FORMATS] = UINT_MAX,
        [MGFX_CAP_CRTC] = 1, [MGFX_CAP_PLANE] = 22, [MGFX_CAP_ENCODER] = 3,
        [MGFX_CAP_CONNECTOR] = 3, [MGFX_CAP_WRITEBACK] = 2,
        [MGFX_CAP_MODES] = UINT_MAX, [MGFX_CAP_PIPELINE] = UINT_MAX,
    };
    uint32_t crc = 0;

    for (const uint32_t *at = (const uint32_t *)table->data; *at;
         at += 1 + (*at & MGFX_CAP_FIELDS)) {
        unsigned length = *at & MGFX_CAP_FIELDS;

        while (length > lengths[MGFX_GET(MGFX_CAP_KIND, *at)] && !at[length]) {
            length--;
        }
        for (unsigned i = 1; i <= length; i++) {
            uint32_t word = cpu_to_le32(at[i]);

            crc = crc32c(crc, (const uint8_t *)&word, sizeof(word));
        }
    }
    /* Zero stands for no profile. */
    return crc | 1;
}

bool mgfx_profile_load(const char *name, MgfxCard *card,
                       MgfxConnector *connectors, Error **errp)
{
    ERRP_GUARD();
    g_autoptr(GArray) table = g_array_new(false, false, sizeof(uint32_t));
    MgfxProfile profile = { card, connectors, table };
    QObject *json = read_json(name, errp);

    if (json) {
        read_profile(&profile, (MgfxJson) { json, errp });
        qobject_unref(json);
    }
    if (*errp) {
        error_prepend(errp, "profile %s: ", name);
        return false;
    }
    card->profile_crc = checksum(table);
    card->caps = g_steal_pointer(&table);
    return true;
}
