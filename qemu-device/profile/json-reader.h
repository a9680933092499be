/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Reads JSON that a person wrote, naming the field at fault.
 *
 * Only the first error is kept. After it the functions give harmless values, so
 * a caller checks once, at the end. QAPI's visitors would serve, but their
 * errors name no range and their fields cannot have two shapes.
 */
#ifndef HW_DISPLAY_MGFX_JSON_READER_H
#define HW_DISPLAY_MGFX_JSON_READER_H

#include "../engine/names.h"

typedef struct MgfxJson {
    /* NULL for a field that is absent */
    QObject *value;
    Error **error;
    char path[80];
} MgfxJson;

void mgfx_json_fail(MgfxJson j, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* An object, with no other keys than these, which spaces separate */
void mgfx_json_keys(MgfxJson j, const char *keys);
MgfxJson mgfx_json_field(MgfxJson j, const char *key);
MgfxJson mgfx_json_need(MgfxJson j, const char *key);

/* These give 0, or their last argument, for what is absent or wrong. */
unsigned mgfx_json_length(MgfxJson j, unsigned low, unsigned high);
MgfxJson mgfx_json_item(MgfxJson j, unsigned index);
const char *mgfx_json_text(MgfxJson j, const char *otherwise);
bool mgfx_json_flag(MgfxJson j, bool otherwise);
uint32_t mgfx_json_number(MgfxJson j, uint32_t low, uint32_t high,
                          uint32_t otherwise);
uint32_t mgfx_json_power_of_two(MgfxJson j, uint32_t high, uint32_t otherwise);
uint32_t mgfx_json_ratio(MgfxJson j);
uint32_t mgfx_json_name(MgfxJson j, const MgfxNames *names);

/* Lists as masks: of names, and of at least one number below a count */
uint32_t mgfx_json_names(MgfxJson j, const MgfxNames *names);
uint32_t mgfx_json_indices(MgfxJson j, unsigned count);

/* Two numbers, which stay as they are if it is absent */
void mgfx_json_pair(MgfxJson j, uint32_t low, uint32_t high, uint32_t *x,
                    uint32_t *y);

#endif
