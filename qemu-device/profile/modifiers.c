/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A plane's modifiers: the record that the driver enforces, and the IN_FORMATS
 * blobs that tell clients the same.
 */
#include "qemu/osdep.h"
#include "builder.h"

#define BLOB_HEADER_SIZE 24

/* A mask of the plane's formats */
static uint64_t mask_of(MgfxBuilder *b, const MgfxPlaneSpec *plane,
                        unsigned index, const MgfxNumbers *formats)
{
    uint64_t mask = 0;

    MGFX_FOR_EACH(code, *formats) {
        unsigned i = 0;

        while (i < plane->formats.count && plane->formats.items[i] != *code) {
            i++;
        }
        if (i == plane->formats.count) {
            mgfx_builder_fail(b, ".modifiers[%u]: %s is not a format of the "
                              "plane", index, mgfx_format_name(*code).text);
            return 0;
        }
        mask |= BIT_ULL(i);
    }
    return mask;
}

/* Linux's struct drm_format_modifier_blob, from one of each entry's masks */
static void add_blob(GArray *record, const char *name, const GArray *entries,
                     const MgfxNumbers *formats, enum mgfx_cap_modifier which)
{
    g_autoptr(GArray) blob = g_array_new(false, true, sizeof(uint32_t));
    const uint32_t *first = (uint32_t *)entries->data;
    uint32_t count = entries->len / MGFX_MODIFIER_FIELDS;
    const uint32_t header[] = {
        1, 0, formats->count, BLOB_HEADER_SIZE, count,
        BLOB_HEADER_SIZE + 4 * ROUND_UP(formats->count, 2),
    };

    g_array_append_vals(blob, header, ARRAY_SIZE(header));
    g_array_append_vals(blob, formats->items, formats->count);
    g_array_set_size(blob, ROUND_UP(blob->len, 2));
    for (const uint32_t *f = first; count--; f += MGFX_MODIFIER_FIELDS) {
        g_array_append_vals(blob, &f[which], 2);
        mgfx_words_add_64(blob, 0);
        g_array_append_vals(blob, &f[MGFX_MODIFIER_CODE], 2);
    }
    mgfx_properties_add_blob(record, name, blob);
}

static void add_entry(GArray *entries, uint64_t modifier, uint64_t formats,
                      uint64_t async_formats)
{
    mgfx_words_add_64(entries, modifier);
    mgfx_words_add_64(entries, formats);
    mgfx_words_add_64(entries, async_formats);
}

/* Returns the number of properties that it has added. */
unsigned mgfx_build_modifiers(MgfxBuilder *b, unsigned index, GArray *record)
{
    g_autoptr(GArray) entries = g_array_new(false, false, sizeof(uint32_t));
    g_autoptr(GArray) shown = g_array_new(false, false, sizeof(uint32_t));
    const MgfxPlaneSpec *plane = &b->profile->planes.items[index];
    uint64_t all = MAKE_64BIT_MASK(0, plane->formats.count);
    bool listed = !plane->modifiers.given && b->profile->capabilities.modifiers;
    bool has_async = false;

    MGFX_FOR_EACH(m, plane->modifiers) {
        listed |= !m->unlisted;
        has_async |= m->async_formats.given;
    }
    mgfx_words_add(entries, MGFX_OBJECT_PLANE(index));
    for (unsigned i = 0; i < plane->modifiers.count; i++) {
        const MgfxModifierSpec *m = &plane->modifiers.items[i];
        uint64_t mask = m->formats.given ? mask_of(b, plane, i, &m->formats)
                                         : all;
        uint64_t async_mask = has_async
                              ? mask_of(b, plane, i, &m->async_formats) : mask;

        add_entry(entries, m->modifier, mask, async_mask);
        if (!m->unlisted) {
            add_entry(shown, m->modifier, mask, async_mask);
        }
    }
    if (!plane->modifiers.count) {
        add_entry(entries, 0, all, all);
        add_entry(shown, 0, all, all);
    }
    mgfx_caps_add(b->table, MGFX_CAP_MODIFIERS, (uint32_t *)entries->data,
                  entries->len);
    if (listed) {
        add_blob(record, "IN_FORMATS", shown, &plane->formats,
                 MGFX_MODIFIER_FORMATS);
    }
    if (has_async) {
        add_blob(record, "IN_FORMATS_ASYNC", shown, &plane->formats,
                 MGFX_MODIFIER_ASYNC_FORMATS);
    }
    return listed + has_async;
}
