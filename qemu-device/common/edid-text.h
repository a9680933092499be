/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What edid-parse.c and edid-text.c share.
 */
#ifndef MGFX_COMMON_EDID_TEXT_H
#define MGFX_COMMON_EDID_TEXT_H

#include "edid.h"

typedef struct MgfxEdidScan {
    /* It may be cut short, and its size may be more than its buffer holds. */
    MgfxEdid first;
    /* The EDIDs of a block or more, and the blocks of those that are whole */
    unsigned found, whole_blocks;
    /* Those of the whole blocks that come before any bad checksum */
    unsigned good_blocks;
    bool differ;
} MgfxEdidScan;

/* The text is ASCII, as from mgfx_paste_decode(). */
void mgfx_edid_scan(MgfxEdidScan *scan, const char *text);

/* The base block's count, unless the HDMI Forum's override gives another */
static inline unsigned mgfx_edid_declared_blocks(const MgfxEdid *edid)
{
    enum { CTA = 0x02, EXTENDED_TAG = 7, OVERRIDE = 0x78 };
    const uint8_t *cta = edid->bytes + MGFX_EDID_BLOCK;
    unsigned extensions = edid->bytes[MGFX_EDID_EXTENSIONS];

    /* The override has to be the first data block of the first extension. */
    if (extensions && edid->size >= 2 * MGFX_EDID_BLOCK && cta[0] == CTA &&
        cta[1] >= 3 && cta[2] >= 7 && cta[4] >> 5 == EXTENDED_TAG &&
        (cta[4] & 0x1f) >= 2 && cta[5] == OVERRIDE && cta[6]) {
        extensions = cta[6];
    }
    return extensions + 1;
}

#endif
