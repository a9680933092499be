/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The part of the status that tells how far mgfx honours its profile.
 */
#include "qemu/osdep.h"
#include "qobject/qdict.h"
#include "qobject/qlist.h"
#include "qobject/qnum.h"
#include "host.h"

/* For a blob, the driver reports the number of its bytes. */
static void put_value(QDict *dict, const MgfxProperty *p, uint64_t value)
{
    MGFX_FOR_EACH(choice, p->choices) {
        if (p->type == MGFX_ENUM && choice->value == value) {
            qdict_put_str(dict, "choice", choice->name);
        }
    }
    qdict_put(dict, p->type == MGFX_BLOB ? "bytes" : "value",
              p->type == MGFX_SIGNED_RANGE ? qnum_from_int(value)
                                           : qnum_from_uint(value));
}

static void add_object(QList *list, const MgfxScanout *s, unsigned object)
{
    static const char *const owners[] = {
        "plane", "CRTC", "connector", "writeback",
    };
    unsigned index, place = 0;
    MgfxOwner owner;
    const MgfxProperties *properties =
        mgfx_object_properties(s->card.profile, object, &owner, &index);

    for (unsigned i = 0; properties && i < properties->count; i++) {
        const MgfxProperty *p = &properties->items[i];
        bool honoured = mgfx_property_is_honoured(owner, p);
        bool changed = s->inert.changed[object] >> place & 1;
        QDict *dict = qdict_new();

        qdict_put_str(dict, "object", owners[owner]);
        qdict_put_int(dict, "index", index);
        qdict_put_str(dict, "name", p->name);
        qdict_put_str(dict, "kind", honoured ? "honoured" : "inert");
        if (!honoured) {
            qdict_put_bool(dict, "changed", changed);
            put_value(dict, p, changed ? s->inert.values[object][place]
                               : mgfx_property_initial(p) + p->data.count);
        }
        qlist_append(list, dict);
        place += p->type != MGFX_UNSET;
    }
}

QList *mgfx_properties_status(const MgfxScanout *s)
{
    QList *list = qlist_new();

    for (unsigned i = 0; s->card.profile && i < MGFX_OBJECTS; i++) {
        add_object(list, s, i);
    }
    return list;
}

typedef struct Notes {
    /* A line for each heading, and each pair of a heading and an item */
    GPtrArray *lines;
    GHashTable *seen;
} Notes;

static void add_note(void *opaque, const char *heading, const char *item)
{
    Notes *notes = opaque;

    if (!g_hash_table_add(notes->seen, g_strconcat(heading, item, NULL))) {
        return;
    }
    for (unsigned i = 0; i < notes->lines->len; i++) {
        GString *line = notes->lines->pdata[i];

        if (g_str_has_prefix(line->str, heading)) {
            g_string_append_printf(line, ", %s", item);
            return;
        }
    }
    g_ptr_array_add(notes->lines, g_string_new(heading));
    g_string_append_printf(notes->lines->pdata[notes->lines->len - 1], ": %s",
                           item);
}

QList *mgfx_notes_status(const MgfxProfile *profile)
{
    g_autoptr(GPtrArray) lines = g_ptr_array_new();
    g_autoptr(GHashTable) seen = g_hash_table_new_full(g_str_hash, g_str_equal,
                                                       g_free, NULL);
    Notes notes = { lines, seen };
    QList *list = qlist_new();

    if (profile) {
        mgfx_profile_notes(profile, add_note, &notes);
    }
    for (unsigned i = 0; i < lines->len; i++) {
        g_autoptr(GString) line = lines->pdata[i];

        qlist_append_str(list, line->str);
    }
    return list;
}
