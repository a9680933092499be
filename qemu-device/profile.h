/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * From a profile to a capability table.
 */
#ifndef HW_DISPLAY_MGFX_PROFILE_H
#define HW_DISPLAY_MGFX_PROFILE_H

#include "json-reader.h"
#include "mgfx.h"

typedef struct MgfxProfile {
    MgfxState *device;
    GArray *table;
    uint32_t limits[MGFX_LIMIT_FIELDS];
    unsigned format_lists;
} MgfxProfile;

/* Adds a list of formats to the table, and returns its number. */
uint32_t mgfx_profile_formats(MgfxProfile *p, MgfxJson list, bool writable);
void mgfx_profile_planes(MgfxProfile *p, MgfxJson planes);
void mgfx_profile_outputs(MgfxProfile *p, MgfxJson root);

#endif
