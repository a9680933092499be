/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What the files of this folder share.
 */
#ifndef HW_DISPLAY_MGFX_PROFILE_READER_H
#define HW_DISPLAY_MGFX_PROFILE_READER_H

#include "qemu/bitops.h"
#include "../engine/beam.h"
#include "../engine/decode.h"
#include "json-reader.h"
#include "profile.h"

typedef struct MgfxProfile {
    MgfxCard *card;
    MgfxConnector *connectors;
    GArray *table;
    uint32_t limits[MGFX_LIMIT_FIELDS];
    unsigned format_lists;
} MgfxProfile;

void mgfx_caps_add(GArray *table, enum mgfx_cap_kind kind,
                   const uint32_t *fields, uint32_t count);

static inline uint32_t mgfx_caps_lut_size(uint32_t entries)
{
    return entries == MGFX_LUT_ENTRIES ? 0 : entries;
}

void mgfx_caps_limits(const MgfxCard *card, uint32_t *limits);

/* Adds a list of formats to the table, and returns its number. */
uint32_t mgfx_profile_formats(MgfxProfile *p, MgfxJson list, bool writable);
void mgfx_profile_planes(MgfxProfile *p, MgfxJson planes);
void mgfx_profile_pipelines(MgfxProfile *p, MgfxJson list, unsigned planes);
void mgfx_profile_outputs(MgfxProfile *p, MgfxJson root);

#endif
