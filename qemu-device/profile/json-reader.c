/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Reads a profile's JSON by its schema, naming the field at fault. QAPI's
 * visitors would serve, but their errors name no range, and mgfxctl could not
 * share their schema. Each function returns false once it has set the error.
 */
#include "qemu/osdep.h"
#include "qapi/error.h"
#include "qemu/host-utils.h"
#include "qobject/qbool.h"
#include "qobject/qdict.h"
#include "qobject/qjson.h"
#include "qobject/qlist.h"
#include "qobject/qnum.h"
#include "qobject/qstring.h"
#include "builder.h"

#define MAX_RATIO 1000

/* A value, and where it stands in the profile */
typedef struct Node {
    QObject *json;
    const MgfxProfile *profile;
    Error **errp;
    char path[96];
} Node;

static bool read_value(const Node *n, const MgfxField *field, void *value);

static bool G_GNUC_PRINTF(2, 3) fail(const Node *n, const char *format, ...)
{
    g_autofree char *cause = NULL;
    va_list args;

    va_start(args, format);
    cause = g_strdup_vprintf(format, args);
    va_end(args);
    error_setg(n->errp, "%s: %s", n->path, cause);
    return false;
}

static bool G_GNUC_PRINTF(2, 3) must_be(const Node *n, const char *format, ...)
{
    g_autoptr(GString) found = qobject_to_json(n->json);
    g_autofree char *wanted = NULL;
    va_list args;

    va_start(args, format);
    wanted = g_strdup_vprintf(format, args);
    va_end(args);
    return fail(n, "must be %s, not %.40s%s", wanted, found->str,
                found->len > 40 ? "..." : "");
}

static Node member_of(const Node *n, const char *key)
{
    QDict *dict = qobject_to(QDict, n->json);
    Node member = { dict ? qdict_get(dict, key) : NULL, n->profile, n->errp };

    g_snprintf(member.path, sizeof(member.path), "%s%s%s", n->path,
               *n->path ? "." : "", key);
    return member;
}

static bool read_number(const Node *n, const MgfxField *field, uint32_t *value)
{
    QNum *number = qobject_to(QNum, n->json);
    uint64_t whole;

    if (!number || !qnum_get_try_uint(number, &whole) || whole < field->low ||
        whole > field->high) {
        return must_be(n, "a whole number from %u to %u", field->low,
                       field->high);
    }
    *value = whole;
    return field->kind != MGFX_FIELD_POWER_OF_TWO || is_power_of_2(whole) ||
           must_be(n, "a power of two");
}

static bool read_integer(const Node *n, MgfxInteger *value)
{
    QNum *number = qobject_to(QNum, n->json);
    int64_t negative;

    if (number && qnum_get_try_uint(number, &value->bits)) {
        return true;
    }
    if (number && qnum_get_try_int(number, &negative)) {
        *value = (MgfxInteger) { negative, true };
        return true;
    }
    return must_be(n, "a whole number of at most 64 bits");
}

static bool read_ratio(const Node *n, uint32_t *value)
{
    QNum *number = qobject_to(QNum, n->json);
    double ratio = number ? qnum_get_double(number) : 0;

    if (ratio < 1 || ratio > MAX_RATIO) {
        return must_be(n, "a number from 1 to %u", MAX_RATIO);
    }
    *value = ratio * MGFX_RATIO_ONE + 0.5;
    return true;
}

static bool read_name(const Node *n, const MgfxNames *names, uint32_t *value)
{
    QString *text = qobject_to(QString, n->json);
    int found = text ? mgfx_names_find(names, qstring_get_str(text)) : -1;

    *value = found;
    return found >= 0 || must_be(n, "one of %s", mgfx_names_list(names).text);
}

static bool read_text(const Node *n, const MgfxSpelling *spelling, void *value)
{
    QString *text = qobject_to(QString, n->json);
    MgfxMessage cause;

    if (!text) {
        return must_be(n, "a string");
    }
    return !spelling || spelling->parse(qstring_get_str(text), value, &cause) ||
           fail(n, "%s", cause.text);
}

/* The list's node has been checked, and there is room for all its items. */
static bool read_items(const Node *n, const MgfxField *field, char *items,
                       size_t item_size)
{
    const QListEntry *entry;
    unsigned index = 0;

    QLIST_FOREACH_ENTRY(qobject_to(QList, n->json), entry) {
        Node item = { qlist_entry_obj(entry), n->profile, n->errp };

        g_snprintf(item.path, sizeof(item.path), "%s[%u]", n->path, index);
        mgfx_field_init(field, items + index * item_size);
        if (!read_value(&item, field, items + index++ * item_size)) {
            return false;
        }
    }
    return true;
}

static bool check_length(const Node *n, size_t low, size_t high,
                         uint32_t *count)
{
    QList *list = qobject_to(QList, n->json);
    size_t length = list ? qlist_size(list) : 0;

    if (!list) {
        return must_be(n, "a list");
    }
    if (length < low || length > high) {
        return fail(n, "must have %zu to %zu items, not %zu", low, high,
                    length);
    }
    *count = length;
    return true;
}

static bool read_list(const Node *n, const MgfxField *field, MgfxList *list)
{
    if (!check_length(n, field->low, field->high, &list->count)) {
        return false;
    }
    list->items = g_malloc0_n(list->count, field->item_size);
    list->given = true;
    return read_items(n, field->inner, list->items, field->item_size);
}

static bool read_size(const Node *n, const MgfxField *field, MgfxSize *size)
{
    const MgfxField side = {
        MGFX_FIELD_NUMBER, .low = field->low, .high = field->high,
    };
    QList *list = qobject_to(QList, n->json);
    uint32_t sides[2] = { };
    bool good = list && qlist_size(list) == 2
                ? read_items(n, &side, (char *)sides, sizeof(*sides))
                : must_be(n, "[horizontal, vertical]");

    *size = (MgfxSize) { sides[0], sides[1] };
    return good;
}

static bool read_mask(const Node *n, const MgfxField *field, MgfxMask *mask)
{
    const MgfxField item = {
        field->names ? MGFX_FIELD_NAME : MGFX_FIELD_NUMBER, .high = 31,
        .names = field->names,
    };
    uint32_t bits[32] = { }, count = 0;

    if (!check_length(n, 0, ARRAY_SIZE(bits), &count) ||
        !read_items(n, &item, (char *)bits, sizeof(*bits))) {
        return false;
    }
    *mask = (MgfxMask) { .first = bits[0], .given = true };
    while (count--) {
        mask->bits |= 1u << bits[count];
    }
    return true;
}

static bool check_keys(const Node *n, const MgfxField *object, QDict *dict)
{
    for (const QDictEntry *e = qdict_first(dict); e; e = qdict_next(dict, e)) {
        const MgfxField *field = mgfx_field_find(object, qdict_entry_key(e));
        Node member = member_of(n, qdict_entry_key(e));
        g_autoptr(GString) known = g_string_new(NULL);

        if (field && field->since > n->profile->version) {
            return fail(&member, "needs version %u", field->since);
        }
        for (const MgfxField *f = object->inner; !field && f->kind; f++) {
            g_string_append_printf(known, " %s", f->key);
        }
        if (!field) {
            return fail(&member, "unknown field; known here:%s", known->str);
        }
    }
    return true;
}

static bool read_object(const Node *n, const MgfxField *object, char *value)
{
    QDict *dict = qobject_to(QDict, n->json);

    if (!dict) {
        return object->has_short_form
               ? read_value(n, object->inner, value + object->inner->offset)
               : must_be(n, "an object");
    }
    if (!check_keys(n, object, dict)) {
        return false;
    }
    for (const MgfxField *f = object->inner; f->kind; f++) {
        Node member = member_of(n, f->key);

        if (member.json ? !read_value(&member, f, value + f->offset)
                        : f->required && !fail(&member, "is missing")) {
            return false;
        }
    }
    return true;
}

static bool read_value(const Node *n, const MgfxField *field, void *value)
{
    QBool *flag = qobject_to(QBool, n->json);

    switch (field->kind) {
    case MGFX_FIELD_FLAG:
        *(bool *)value = flag && qbool_get_bool(flag);
        return flag || must_be(n, "true or false");
    case MGFX_FIELD_NUMBER:
    case MGFX_FIELD_POWER_OF_TWO:
        return read_number(n, field, value);
    case MGFX_FIELD_RATIO:
        return read_ratio(n, value);
    case MGFX_FIELD_NAME:
        return read_name(n, field->names, value);
    case MGFX_FIELD_INTEGER:
        return read_integer(n, value);
    case MGFX_FIELD_SIZE:
        return read_size(n, field, value);
    case MGFX_FIELD_NAMES:
    case MGFX_FIELD_INDICES:
        return read_mask(n, field, value);
    case MGFX_FIELD_OBJECT:
        return read_object(n, field, value);
    case MGFX_FIELD_LIST:
        return read_list(n, field, value);
    default:
        return read_text(n, field->spelling, value);
    }
}

bool mgfx_json_read_profile(QObject *json, const MgfxField *schema,
                            MgfxProfile *profile, Error **errp)
{
    const MgfxField any = { MGFX_FIELD_NUMBER, .low = 1, .high = UINT32_MAX };
    Node root = { json, profile, errp }, version = member_of(&root, "version");

    mgfx_field_init(&mgfx_profile_schema, profile);
    /* First, since a later version will have fields that are unknown here. */
    if (!version.json) {
        return fail(&version, "is missing");
    }
    if (!read_number(&version, &any, &profile->version)) {
        return false;
    }
    if (profile->version > MGFX_PROFILE_VERSION) {
        return fail(&version, "is newer than this mgfx, which reads %d",
                    MGFX_PROFILE_VERSION);
    }
    return read_value(&root, schema, profile);
}
