/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Reads a profile's JSON by its schema, naming the field at fault. QAPI's
 * visitors would serve, but their errors name no range, and mgfxctl could not
 * share their schema.
 */
#ifndef HW_DISPLAY_MGFX_JSON_READER_H
#define HW_DISPLAY_MGFX_JSON_READER_H

#include "../schema/schema.h"

/* The profile must be all zeros, and has to be freed also after a failure. */
bool mgfx_json_read_profile(QObject *json, const MgfxField *schema,
                            MgfxProfile *profile, Error **errp);

#endif
