/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Reads JSON that a person wrote, naming the field at fault.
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
#include "json-reader.h"

#define MAX_RATIO 1000

void mgfx_json_fail(MgfxJson j, const char *format, ...)
{
    g_autofree char *cause = NULL;
    va_list args;

    va_start(args, format);
    cause = g_strdup_vprintf(format, args);
    va_end(args);
    if (!*j.error) {
        error_setg(j.error, "%s%s%s", j.path, *j.path ? ": " : "", cause);
    }
}

static void G_GNUC_PRINTF(2, 3) must_be(MgfxJson j, const char *format, ...)
{
    g_autoptr(GString) found = j.value ? qobject_to_json(j.value) : NULL;
    g_autofree char *wanted = NULL;
    va_list args;

    va_start(args, format);
    wanted = g_strdup_vprintf(format, args);
    va_end(args);
    if (found) {
        mgfx_json_fail(j, "must be %s, not %.40s%s", wanted, found->str,
                       found->len > 40 ? "..." : "");
    }
}

void mgfx_json_keys(MgfxJson j, const char *keys)
{
    g_auto(GStrv) known = g_strsplit(keys, " ", 0);
    QDict *dict = qobject_to(QDict, j.value);

    if (!dict) {
        must_be(j, "an object");
        return;
    }
    for (const QDictEntry *e = qdict_first(dict); e; e = qdict_next(dict, e)) {
        if (!g_strv_contains((const char **)known, qdict_entry_key(e))) {
            mgfx_json_fail(mgfx_json_field(j, qdict_entry_key(e)),
                           "unknown field; known here: %s", keys);
        }
    }
}

MgfxJson mgfx_json_field(MgfxJson j, const char *key)
{
    QDict *dict = qobject_to(QDict, j.value);
    MgfxJson field = { dict ? qdict_get(dict, key) : NULL, j.error };

    g_snprintf(field.path, sizeof(field.path), "%s%s%s", j.path,
               *j.path ? "." : "", key);
    return field;
}

MgfxJson mgfx_json_need(MgfxJson j, const char *key)
{
    MgfxJson field = mgfx_json_field(j, key);

    if (!field.value) {
        mgfx_json_fail(field, "is missing");
    }
    return field;
}

unsigned mgfx_json_length(MgfxJson j, unsigned low, unsigned high)
{
    QList *list = qobject_to(QList, j.value);
    size_t length = list ? qlist_size(list) : 0;

    if (!list) {
        must_be(j, "a list");
    } else if (length < low || length > high) {
        mgfx_json_fail(j, "must have %u to %u items, not %zu", low, high,
                       length);
        return 0;
    }
    return length;
}

MgfxJson mgfx_json_item(MgfxJson j, unsigned index)
{
    QList *list = qobject_to(QList, j.value);
    const QListEntry *e = list ? qlist_first(list) : NULL;
    MgfxJson item = { .error = j.error };

    g_snprintf(item.path, sizeof(item.path), "%s[%u]", j.path, index);
    for (; e && index; index--) {
        e = qlist_next(e);
    }
    item.value = e ? qlist_entry_obj(e) : NULL;
    return item;
}

const char *mgfx_json_text(MgfxJson j, const char *otherwise)
{
    QString *text = qobject_to(QString, j.value);

    if (!text) {
        must_be(j, "a string");
    }
    return text ? qstring_get_str(text) : otherwise;
}

bool mgfx_json_flag(MgfxJson j, bool otherwise)
{
    QBool *flag = qobject_to(QBool, j.value);

    if (!flag) {
        must_be(j, "true or false");
    }
    return flag ? qbool_get_bool(flag) : otherwise;
}

uint32_t mgfx_json_number(MgfxJson j, uint32_t low, uint32_t high,
                          uint32_t otherwise)
{
    QNum *number = qobject_to(QNum, j.value);
    uint64_t value;

    if (number && qnum_get_try_uint(number, &value) && value >= low &&
        value <= high) {
        return value;
    }
    must_be(j, "a whole number from %u to %u", low, high);
    return otherwise;
}

uint32_t mgfx_json_power_of_two(MgfxJson j, uint32_t high, uint32_t otherwise)
{
    uint32_t value = mgfx_json_number(j, 1, high, otherwise);

    if (!is_power_of_2(value)) {
        must_be(j, "a power of two");
        return otherwise;
    }
    return value;
}

uint32_t mgfx_json_ratio(MgfxJson j)
{
    QNum *number = qobject_to(QNum, j.value);
    double value = number ? qnum_get_double(number) : 0;

    if (value < 1 || value > MAX_RATIO) {
        must_be(j, "a number from 1 to %u", MAX_RATIO);
        return 0;
    }
    return value * MGFX_RATIO_ONE + 0.5;
}

uint32_t mgfx_json_name(MgfxJson j, const MgfxNames *names)
{
    int value = mgfx_names_find(names, mgfx_json_text(j, ""));

    if (value < 0) {
        must_be(j, "one of %s", mgfx_names_list(names).text);
    }
    return MAX(value, 0);
}

uint32_t mgfx_json_names(MgfxJson j, const MgfxNames *names)
{
    uint32_t mask = 0;

    for (unsigned i = 0; i < mgfx_json_length(j, 0, names->count); i++) {
        mask |= 1u << mgfx_json_name(mgfx_json_item(j, i), names);
    }
    return mask;
}

uint32_t mgfx_json_indices(MgfxJson j, unsigned count)
{
    uint32_t mask = 0;

    for (unsigned i = 0; count && i < mgfx_json_length(j, 1, 32); i++) {
        mask |= 1u << mgfx_json_number(mgfx_json_item(j, i), 0, count - 1, 0);
    }
    return mask;
}

void mgfx_json_pair(MgfxJson j, uint32_t low, uint32_t high, uint32_t *x,
                    uint32_t *y)
{
    if (mgfx_json_length(j, 0, UINT_MAX) != 2) {
        must_be(j, "[horizontal, vertical]");
    }
    *x = mgfx_json_number(mgfx_json_item(j, 0), low, high, *x);
    *y = mgfx_json_number(mgfx_json_item(j, 1), low, high, *y);
}
