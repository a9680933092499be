/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Each field of a profile's behavior is also a property of the device.
 */
#include "qemu/osdep.h"
#include "qapi/error.h"
#include "qapi/visitor.h"
#include "qobject/qdict.h"
#include "../schema/schema.h"
#include "host.h"

static void *value_of(const MgfxCard *card, const MgfxField *f)
{
    return (char *)&card->behavior + f->offset;
}

/* An input visitor sets the value, and an output visitor reads it. */
static void visit_field(Visitor *v, const MgfxField *f, void *value,
                        Error **errp)
{
    const QEnumLookup lookup = {
        .array = f->names ? f->names->names : NULL,
        .size = f->names ? f->names->count : 0,
    };

    if (f->kind == MGFX_FIELD_FLAG) {
        visit_type_bool(v, f->key, value, errp);
    } else if (f->names) {
        visit_type_enum(v, f->key, value, &lookup, errp);
    } else if (visit_type_uint32(v, f->key, value, errp) &&
               *(uint32_t *)value > f->high) {
        error_setg(errp, "%s must be from 0 to %u", f->key, f->high);
        *(uint32_t *)value = f->fallback;
    }
}

static void get_field(Object *obj, Visitor *v, const char *name, void *opaque,
                      Error **errp)
{
    const MgfxField *f = mgfx_field_find(&mgfx_behavior_schema, name);

    visit_field(v, f, value_of(&((MgfxScanout *)opaque)->card, f), errp);
}

static void set_field(Object *obj, Visitor *v, const char *name, void *opaque,
                      Error **errp)
{
    const MgfxField *f = mgfx_field_find(&mgfx_behavior_schema, name);
    MgfxScanout *s = opaque;

    if (s->crtcs) {
        error_setg(errp, "%s cannot change once the device runs", name);
        return;
    }
    visit_field(v, f, value_of(&s->card, f), errp);
    s->card.behavior_given |= BIT(f - mgfx_behavior_schema.inner);
}

void mgfx_behavior_add_properties(MgfxScanout *s)
{
    Object *device = OBJECT(s->bus.pci);

    mgfx_field_init(&mgfx_behavior_schema, &s->card.behavior);
    for (const MgfxField *f = mgfx_behavior_schema.inner; f->kind; f++) {
        const char *type = f->names ? "str" : "uint32";

        object_property_add(device, f->key,
                            f->kind == MGFX_FIELD_FLAG ? "bool" : type,
                            get_field, set_field, NULL, s);
        object_property_set_description(device, f->key, f->help);
    }
}

/* Lists the settings that differ from those of the default device. */
QDict *mgfx_behavior_status(const MgfxCard *card)
{
    QDict *dict = qdict_new();

    for (const MgfxField *f = mgfx_behavior_schema.inner; f->kind; f++) {
        const void *value = value_of(card, f);

        if (mgfx_field_is_default(f, value)) {
            continue;
        }
        if (f->kind == MGFX_FIELD_FLAG) {
            qdict_put_bool(dict, f->key, *(const bool *)value);
        } else if (f->names) {
            qdict_put_str(dict, f->key,
                          f->names->names[*(const uint32_t *)value]);
        } else {
            qdict_put_int(dict, f->key, *(const uint32_t *)value);
        }
    }
    if (mgfx_card_rule_set(card)) {
        qdict_put_str(dict, "rule-set", mgfx_card_rule_set(card));
    }
    if (card->rule_count) {
        qdict_put_int(dict, "rules", card->rule_count);
    }
    return dict;
}
