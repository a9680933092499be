/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * How mgfx treats what a profile advertises. The import and the device's status
 * both say this, in the same words.
 */
#include "../common/formats.h"
#include "model.h"

typedef struct Notes {
    MgfxNoteFunc *note;
    void *opaque;
} Notes;

static void note_properties(const Notes *n, const MgfxProfile *profile)
{
    for (unsigned object = 0; object < MGFX_OBJECTS; object++) {
        MgfxOwner owner;
        unsigned index;
        const MgfxProperties *properties =
            mgfx_object_properties(profile, object, &owner, &index);

        for (unsigned i = 0; properties && i < properties->count; i++) {
            const MgfxProperty *p = &properties->items[i];

            n->note(n->opaque, mgfx_property_is_honoured(owner, p)
                    ? "honoured properties"
                    : "inert properties, which only store their values",
                    p->name);
        }
    }
    MGFX_FOR_EACH(connector, profile->connectors) {
        if (connector->orientation != MGFX_UNSET) {
            n->note(n->opaque, "honoured properties", "panel orientation");
        }
    }
}

static void note_modifier(const Notes *n, const MgfxPlaneSpec *plane,
                          const MgfxModifierSpec *m)
{
    const MgfxNumbers *formats = m->formats.given ? &m->formats
                                                  : &plane->formats;

    if (m->async_formats.given) {
        n->note(n->opaque, "honoured properties", "IN_FORMATS_ASYNC");
    }
    if (m->unlisted) {
        n->note(n->opaque, "modifiers accepted beyond IN_FORMATS",
                mgfx_modifier_name(m->modifier).text);
    }
    MGFX_FOR_EACH(code, *formats) {
        const MgfxFormat *format = mgfx_format_find(*code);

        if (mgfx_layout_is_known(format, 0) &&
            !mgfx_layout_is_known(format, m->modifier)) {
            n->note(n->opaque, "modifiers shown as a hatch",
                    mgfx_modifier_name(m->modifier).text);
        }
    }
}

static void note_plane(const Notes *n, const MgfxPlaneSpec *plane)
{
    if (plane->size_hints.count) {
        n->note(n->opaque, "honoured properties", "SIZE_HINTS");
    }
    MGFX_FOR_EACH(code, plane->formats) {
        if (*code & MGFX_BIG_ENDIAN) {
            n->note(n->opaque, "big-endian formats, which DRM on x86 lists but "
                    "refuses at AddFB2", mgfx_format_name(*code).text);
        } else if (!mgfx_layout_is_known(mgfx_format_find(*code), 0)) {
            n->note(n->opaque, "formats shown as a hatch, if the kernel knows "
                    "them", mgfx_format_name(*code).text);
        }
    }
    MGFX_FOR_EACH(m, plane->modifiers) {
        note_modifier(n, plane, m);
    }
}

void mgfx_profile_notes(const MgfxProfile *p, MgfxNoteFunc *note, void *opaque)
{
    const MgfxSize *max = &p->limits.max_buffer;
    const Notes n = { note, opaque };

    if (p->version > 1) {
        note_properties(&n, p);
    }
    MGFX_FOR_EACH(plane, p->planes) {
        note_plane(&n, plane);
    }
    MGFX_FOR_EACH(writeback, p->writebacks) {
        MGFX_FOR_EACH(code, writeback->formats) {
            const MgfxFormat *format = mgfx_format_find(*code);

            if (!format || !mgfx_format_is_writable(format)) {
                note(opaque, "writeback formats that are listed but refused",
                     mgfx_format_name(*code).text);
            }
        }
    }
    if (mgfx_max(max->width, max->height) > MGFX_MAX_BUFFER_SIZE) {
        note(opaque, "advertised but refused",
             "framebuffers of more than 16384 pixels a side");
    }
}
