/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The registers that a display list is drawn from, and the table of writes that
 * the beam makes to them at given lines of every frame.
 */
#ifndef MGFX_ENGINE_LINE_WRITES_H
#define MGFX_ENGINE_LINE_WRITES_H

#include "../scene/scene.h"

typedef struct MgfxListState {
    MgfxDisplayList list;
    uint32_t window;
    /* The linear engine uses this too. */
    uint32_t palette[MGFX_PALETTE_ENTRIES];
} MgfxListState;

typedef struct MgfxLineWrite {
    uint16_t line, offset;
    uint32_t value;
} MgfxLineWrite;

/* In the order of their lines */
typedef struct MgfxLineWrites {
    uint32_t count;
    MgfxLineWrite entries[MGFX_MAX_LINE_WRITES];
} MgfxLineWrites;

bool mgfx_list_window_fits(const MgfxMemory *memory, uint32_t window);

/* These three return an MGFX_ERROR_ value. The offset is the register's. */
uint32_t mgfx_list_write(MgfxListState *state, const MgfxMemory *memory,
                         uint32_t offset, uint32_t value);
uint32_t mgfx_line_writes_check(const MgfxLineWrites *writes,
                                const MgfxMemory *memory);
/* Reads a table from VRAM. After an error, "writes" is as it was. */
uint32_t mgfx_line_writes_load(MgfxLineWrites *writes, const MgfxMemory *memory,
                               uint32_t start, uint32_t count);

/*
 * Makes the writes of up to a frame of lines, which go on from line 0 after the
 * last. Returns whether there were any.
 */
bool mgfx_line_writes_apply(const MgfxLineWrites *writes, MgfxListState *state,
                            const MgfxMemory *memory, unsigned first,
                            unsigned lines);

#endif
