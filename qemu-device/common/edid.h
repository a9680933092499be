/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * EDIDs: those of generated monitors, and real ones from files.
 */
#ifndef MGFX_COMMON_EDID_H
#define MGFX_COMMON_EDID_H

#include "mgfx/regs.h"
#include "util.h"

#define MGFX_EDID_MAX (MGFX_EDID_MAX_BLOCKS * MGFX_EDID_BLOCK)
#define MGFX_EDID_HEADER "\x00\xff\xff\xff\xff\xff\xff\x00"
#define MGFX_EDID_HEADER_SIZE 8
#define MGFX_EDID_EXTENSIONS 126
/* Text that holds an EDID is a pasted report, and never near this size. */
#define MGFX_EDID_FILE_MAX (16 << 20)

/* Linux ignores a detailed timing that is smaller. */
#define MGFX_MONITOR_MIN_SIZE 64
#define MGFX_MONITOR_MAX_MM 2550

typedef struct MgfxEdid {
    uint32_t size;
    uint8_t bytes[MGFX_EDID_MAX];
} MgfxEdid;

/* A part of a monitor that has a cable for each */
typedef struct MgfxEdidTile {
    /* The numbers of tiles are 0 for a monitor that is not tiled. */
    uint32_t columns, rows, column, row;
    /* The same for all its tiles: its vendor, product and serial number */
    uint8_t group[9];
} MgfxEdidTile;

typedef struct MgfxMonitor {
    uint32_t width, height;
    /* Zero for 96 pixels an inch */
    uint32_t width_mm, height_mm;
    uint32_t serial;
    bool analog, vrr, hdr;
    MgfxEdidTile tile;
} MgfxMonitor;

typedef struct MgfxMessage {
    char text[160];
} MgfxMessage;

static inline uint8_t mgfx_edid_sum(const uint8_t *bytes, size_t size)
{
    uint8_t sum = 0;

    while (size--) {
        sum += *bytes++;
    }
    return sum;
}

void mgfx_edid_generate(MgfxEdid *edid, const MgfxMonitor *monitor);

MgfxEdidTile mgfx_edid_tile(const MgfxEdid *edid);

/*
 * Finds the EDID in a file's contents, binary or text. The message is the
 * cause on failure, and on success a warning or empty.
 */
bool mgfx_edid_parse(MgfxEdid *edid, const uint8_t *data, size_t size,
                     MgfxMessage *message);

#endif
