/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Errors, masks and lists of formats, for every kind of object in a profile.
 */
#include "qemu/osdep.h"
#include "qapi/error.h"
#include "builder.h"

void mgfx_builder_enter(MgfxBuilder *b, const char *list, unsigned index)
{
    g_snprintf(b->path, sizeof(b->path), "%s[%u]", list, index);
}

void mgfx_builder_fail(MgfxBuilder *b, const char *format, ...)
{
    g_autofree char *cause = NULL;
    va_list args;

    va_start(args, format);
    cause = g_strdup_vprintf(format, args);
    va_end(args);
    if (!b->error) {
        error_setg(&b->error, "%s%s", b->path, cause);
    }
}

uint32_t mgfx_builder_indices(MgfxBuilder *b, const char *key, MgfxMask mask,
                              unsigned count)
{
    uint32_t existing = MAKE_64BIT_MASK(0, count);

    if (!mask.bits || mask.bits & ~existing) {
        mgfx_builder_fail(b, ".%s: must have one or more numbers from 0 to %u",
                          key, count - 1);
    }
    return mask.bits & existing;
}

uint32_t mgfx_builder_formats(MgfxBuilder *b, const MgfxNumbers *formats,
                              bool writable)
{
    for (unsigned i = 0; i < formats->count; i++) {
        const MgfxFormat *format = mgfx_format_find(formats->items[i]);
        MgfxMessage name = mgfx_format_name(formats->items[i]);

        if (b->profile->version == 1 &&
            !(format && (writable ? mgfx_format_is_writable(format)
                                  : mgfx_format_is_drm(format)))) {
            mgfx_builder_fail(b, ".formats[%u]: '%s' is no format that mgfx %s",
                              i, name.text, writable ? "writes" : "shows");
        }
        for (unsigned j = 0; j < i; j++) {
            if (formats->items[j] == formats->items[i]) {
                mgfx_builder_fail(b, ".formats[%u]: %s is there twice", i,
                                  name.text);
            }
        }
    }
    mgfx_caps_add(b->table, MGFX_CAP_FORMATS, formats->items, formats->count);
    return b->format_lists++;
}
