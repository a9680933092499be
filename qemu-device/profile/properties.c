/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The properties that a profile describes, as records of the capability table.
 */
#include "qemu/osdep.h"
#include "qemu/bswap.h"
#include "builder.h"

static bool suits_type(const MgfxProperty *p, MgfxInteger number)
{
    return p->type == MGFX_SIGNED_RANGE
           ? number.negative || number.bits <= INT64_MAX : !number.negative;
}

static const char *check_choices(const MgfxProperty *p)
{
    MGFX_FOR_EACH(choice, p->choices) {
        if (p->type == MGFX_BITMASK && choice->value > 63) {
            return ".choices: a bitmask's are numbers of bits, up to 63";
        }
        for (MgfxChoice *other = p->choices.items; other < choice; other++) {
            if (other->value == choice->value) {
                return ".choices: two have the same number";
            }
        }
    }
    return NULL;
}

/* Returns what is wrong, or NULL. */
static const char *check_property(const MgfxProperty *p)
{
    bool is_range = p->type <= MGFX_SIGNED_RANGE;
    bool has_choices = p->type == MGFX_ENUM || p->type == MGFX_BITMASK;

    if ((!is_range && (p->min.bits || p->max.bits)) ||
        (!has_choices && p->choices.given) ||
        (p->type != MGFX_OBJECT && p->object) ||
        (p->data.given && !(p->type == MGFX_BLOB && p->immutable))) {
        return ": has a field that does not go with its type";
    }
    if (p->type == MGFX_UNSET) {
        return p->atomic || p->immutable || p->value.bits ? ".type: is missing"
                                                          : NULL;
    }
    if (p->data.count > MGFX_MAX_BLOB_SIZE) {
        return ".data: has more than 16 KiB";
    }
    if (!suits_type(p, p->min) || !suits_type(p, p->max) ||
        !suits_type(p, p->value)) {
        return ": has a number that its type cannot hold";
    }
    if (is_range && !mgfx_property_accepts(p, p->min.bits)) {
        return ".max: is below min";
    }
    /* Real drivers have constants that lie outside their own ranges. */
    if (!mgfx_property_accepts(p, p->value.bits) && p->value.bits &&
        !(p->immutable && p->type < MGFX_BLOB)) {
        return ".value: is not one that the property takes";
    }
    return check_choices(p);
}

static void add_property(GArray *record, const MgfxProperty *p,
                         enum mgfx_role role)
{
    unsigned start = record->len;

    mgfx_words_add(record, 0);
    mgfx_words_add(record, role);
    mgfx_words_add(record, mgfx_property_linux_flags(p));
    mgfx_words_add_bytes(record, p->name, sizeof(p->name));
    mgfx_words_add_64(record, mgfx_property_initial(p));
    if (p->type <= MGFX_SIGNED_RANGE) {
        mgfx_words_add_64(record, p->min.bits);
        mgfx_words_add_64(record, p->max.bits);
    } else if (p->type == MGFX_OBJECT) {
        mgfx_words_add(record, mgfx_property_linux_object(p));
    } else if (p->type == MGFX_BLOB) {
        mgfx_words_add(record, p->data.count);
        mgfx_words_add_bytes(record, p->data.items, p->data.count);
    }
    MGFX_FOR_EACH(choice, p->choices) {
        mgfx_words_add_64(record, choice->value);
        mgfx_words_add_bytes(record, choice->name, sizeof(choice->name));
    }
    g_array_index(record, uint32_t, start) = record->len - start;
}

/*
 * Driver and device refer to a described property by its index in this record.
 */
GArray *mgfx_properties_begin(MgfxBuilder *b, unsigned object, MgfxOwner owner,
                              const MgfxProperties *properties)
{
    GArray *record = g_array_new(false, false, sizeof(uint32_t));

    mgfx_words_add(record, object);
    for (unsigned i = 0; i < properties->count; i++) {
        const MgfxProperty *p = &properties->items[i];
        const char *wrong = check_property(p);

        for (unsigned j = 0; p->type != MGFX_UNSET && j < properties->count;
             j++) {
            if (j != i && !strcmp(properties->items[j].name, p->name)) {
                wrong = ": is there twice";
            }
        }
        if (p->type != MGFX_UNSET &&
            mgfx_property_is_reserved(owner, p->name)) {
            wrong = ": is one that DRM or another field makes";
        }
        if (wrong) {
            mgfx_builder_fail(b, ".properties[%u]%s", i, wrong);
        } else if (p->type != MGFX_UNSET) {
            add_property(record, p, mgfx_property_role(owner, p));
        }
    }
    return record;
}

void mgfx_properties_add_blob(GArray *record, const char *name,
                              const GArray *words)
{
    g_autofree uint32_t *bytes = g_new(uint32_t, words->len);
    MgfxProperty p = {
        .type = MGFX_BLOB, .immutable = true,
        .data.list = { bytes, 4 * words->len },
    };

    for (unsigned i = 0; i < words->len; i++) {
        bytes[i] = cpu_to_le32(g_array_index(words, uint32_t, i));
    }
    g_strlcpy(p.name, name, sizeof(p.name));
    add_property(record, &p, MGFX_ROLE_INFORMATION);
}

/* The count is of all the properties that the profile gives the object. */
void mgfx_properties_end(MgfxBuilder *b, GArray *record, unsigned count)
{
    if (count > MGFX_MAX_PROPERTIES || record->len > MGFX_CAP_FIELDS) {
        mgfx_builder_fail(b, ": has more than %d properties, or they take over "
                          "256 KiB", MGFX_MAX_PROPERTIES);
    } else if (record->len > 1) {
        mgfx_caps_add(b->table, MGFX_CAP_PROPERTIES, (uint32_t *)record->data,
                      record->len);
    }
    g_array_unref(record);
}

uint32_t mgfx_properties_named(MgfxBuilder *b, MgfxOwner owner,
                               const MgfxProperties *properties)
{
    const MgfxNames *names = mgfx_standard_properties(owner);
    uint32_t mask = 0;

    for (unsigned i = 0; i < properties->count; i++) {
        const MgfxProperty *p = &properties->items[i];
        int bit = mgfx_names_find(names, p->name);

        if (p->type == MGFX_UNSET && bit < 0) {
            mgfx_builder_fail(b, ".properties[%u]: must be one of %s, or an "
                              "object with a type", i,
                              mgfx_names_list(names).text);
        } else if (p->type == MGFX_UNSET) {
            mask |= BIT(bit);
        }
    }
    return mask;
}
