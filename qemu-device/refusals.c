/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The reasons that the driver gives for its refusals, kept for the host.
 */
#include "qemu/osdep.h"
#include "qobject/qlist.h"
#include "migration/vmstate.h"
#include "mgfx.h"

static void end_line(MgfxRefusals *r)
{
    if (r->count == MGFX_REFUSALS) {
        memmove(r->lines, r->lines + 1, --r->count * sizeof(*r->lines));
    }
    r->next[r->length] = 0;
    memcpy(r->lines[r->count++], r->next, sizeof(r->next));
    r->length = 0;
}

void mgfx_refusal_write(MgfxRefusals *r, uint32_t word)
{
    for (int i = 0; i < 4; i++, word >>= 8) {
        if (!(word & 0xff)) {
            end_line(r);
            return;
        }
        if (r->length < MGFX_REFUSAL_SIZE - 1) {
            r->next[r->length++] = word;
        }
    }
}

QList *mgfx_refusals_status(const MgfxRefusals *r)
{
    QList *list = qlist_new();

    for (uint32_t i = 0; i < r->count; i++) {
        g_autofree char *line = g_strndup((const char *)r->lines[i],
                                          MGFX_REFUSAL_SIZE);

        /* The guest's text is bound for the host's terminal. */
        for (char *at = line; *at; at++) {
            *at = g_ascii_isprint(*at) ? *at : '?';
        }
        qlist_append_str(list, line);
    }
    return list;
}

static bool has_refusals(void *opaque)
{
    MgfxState *s = opaque;

    return s->refusals.count || s->refusals.length;
}

static bool refusals_are_valid(void *opaque, int version)
{
    MgfxState *s = opaque;

    return s->refusals.count <= MGFX_REFUSALS &&
           s->refusals.length < MGFX_REFUSAL_SIZE;
}

const VMStateDescription vmstate_mgfx_refusals = {
    .name = "mgfx/refusals",
    .version_id = 1,
    .needed = has_refusals,
    .fields = (const VMStateField[]) {
        VMSTATE_UINT32(refusals.count, MgfxState),
        VMSTATE_UINT32(refusals.length, MgfxState),
        VMSTATE_VALIDATE("refusals", refusals_are_valid),
        VMSTATE_UINT8_2DARRAY(refusals.lines, MgfxState, MGFX_REFUSALS,
                              MGFX_REFUSAL_SIZE),
        VMSTATE_UINT8_ARRAY(refusals.next, MgfxState, MGFX_REFUSAL_SIZE),
        VMSTATE_END_OF_LIST()
    },
};
