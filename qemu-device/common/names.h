/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The names and limits that profiles use, for the device and for mgfxctl.
 */
#ifndef MGFX_COMMON_NAMES_H
#define MGFX_COMMON_NAMES_H

#include "mgfx/caps.h"
#include "util.h"

#define MGFX_PROFILE_VERSION 2
/* Linux counts these in 32-bit masks. */
#define MGFX_MAX_PLANES 32
#define MGFX_MAX_ENCODERS 32
#define MGFX_MAX_MODES 512
#define MGFX_MAX_MODIFIERS 256
#define MGFX_MAX_CHOICES 256
#define MGFX_MAX_BLOB_SIZE 16384
#define MGFX_MAX_FORMATS 64
#define MGFX_MAX_ZPOS 0x7fffffff
#define MGFX_MAX_BUFFER_SIZE 16384
#define MGFX_CURSOR_SIZE 256

/* Indexed by value, or by bit. A value that has no name has NULL. */
typedef struct MgfxNames {
    const char *const *names;
    int count;
} MgfxNames;

#define MGFX_NAMES(...) {                                                   \
    (const char *const[]) { __VA_ARGS__ },                                  \
    sizeof((const char *const[]) { __VA_ARGS__ }) / sizeof(const char *),   \
}

typedef struct MgfxNameList {
    char text[200];
} MgfxNameList;

extern const MgfxNames mgfx_connector_types, mgfx_encoder_types,
    mgfx_plane_types, mgfx_rotation_names, mgfx_blend_names,
    mgfx_encoding_names, mgfx_range_names, mgfx_plane_properties,
    mgfx_crtc_properties, mgfx_connector_properties, mgfx_op_names,
    mgfx_curve_names, mgfx_subpixel_orders, mgfx_status_names,
    mgfx_orientation_names, mgfx_colorspace_names, mgfx_content_names;

/* Ignores case, and returns -1 for an unknown name. */
int mgfx_names_find(const MgfxNames *names, const char *text);
/* Here case counts. */
bool mgfx_names_have(const MgfxNames *names, const char *text);
MgfxNameList mgfx_names_list(const MgfxNames *names);

uint32_t mgfx_usual_encoder(uint32_t connector_type);

#endif
