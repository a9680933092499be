/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Writes to a display list's registers, by the guest and by the beam.
 */
#include "line-writes.h"

bool mgfx_list_window_fits(const MgfxMemory *memory, uint32_t window)
{
    return mgfx_in_vram(memory, window * 4ULL, MGFX_LIST_WINDOW_SIZE);
}

uint32_t mgfx_list_write(MgfxListState *state, const MgfxMemory *memory,
                         uint32_t offset, uint32_t value)
{
    if (offset % 4) {
        return MGFX_ERROR_ACCESS;
    }
    switch (offset) {
    case MGFX_CRTC_DEPTH:
        if (!mgfx_list_depth_is_valid(value)) {
            return MGFX_ERROR_VALUE;
        }
        state->list.depth = value;
        break;
    case MGFX_CRTC_WINDOW:
        if (!mgfx_list_window_fits(memory, value)) {
            return MGFX_ERROR_RANGE;
        }
        state->window = value;
        break;
    case MGFX_CRTC_LIST(0) ... MGFX_CRTC_LIST(MGFX_LIST_REGION - 1):
        /* These are RRPGE's blitter, which is another device. */
        break;
    case MGFX_CRTC_LIST(MGFX_LIST_REGION) ...
         MGFX_CRTC_LIST(MGFX_LIST_REGISTERS - 1):
        state->list.registers[(offset - MGFX_CRTC_LIST(0)) / 4] = value;
        break;
    case MGFX_CRTC_PALETTE(0) ... MGFX_CRTC_PALETTE(MGFX_PALETTE_ENTRIES - 1):
        state->palette[(offset - MGFX_CRTC_PALETTE(0)) / 4] = value & 0xffffff;
        break;
    default:
        return MGFX_ERROR_ACCESS;
    }
    return MGFX_ERROR_NONE;
}

uint32_t mgfx_line_writes_check(const MgfxLineWrites *writes,
                                const MgfxMemory *memory)
{
    uint32_t error = MGFX_ERROR_NONE;
    MgfxListState scratch;

    if (writes->count > MGFX_MAX_LINE_WRITES) {
        return MGFX_ERROR_LIMIT;
    }
    for (uint32_t i = 0; !error && i < writes->count; i++) {
        const MgfxLineWrite *w = &writes->entries[i];

        if (w->line >= MGFX_LIST_HEIGHT || (i && w->line < w[-1].line)) {
            return MGFX_ERROR_VALUE;
        }
        error = mgfx_list_write(&scratch, memory, w->offset, w->value);
    }
    return error;
}

uint32_t mgfx_line_writes_load(MgfxLineWrites *writes, const MgfxMemory *memory,
                               uint32_t start, uint32_t count)
{
    MgfxLineWrites loaded = { .count = count };
    uint32_t error;

    if (count > MGFX_MAX_LINE_WRITES) {
        return MGFX_ERROR_LIMIT;
    }
    if (count && !mgfx_in_vram(memory, start * 4ULL, count * 8)) {
        return MGFX_ERROR_RANGE;
    }
    for (uint32_t i = 0; i < count; i++) {
        const uint8_t *words = memory->vram + start * 4ULL + i * 8;

        loaded.entries[i] = (MgfxLineWrite) {
            mgfx_le16(words + 2), mgfx_le16(words), mgfx_le32(words + 4),
        };
    }
    /* Keeps the compiler from going back to VRAM for a word of the copy. */
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
    error = mgfx_line_writes_check(&loaded, memory);
    if (!error) {
        *writes = loaded;
    }
    return error;
}

/* The number of entries for the lines before this one */
static uint32_t entries_before(const MgfxLineWrites *writes, unsigned line)
{
    uint32_t low = 0, high = writes->count;

    while (low < high) {
        uint32_t middle = (low + high) / 2;

        if (writes->entries[middle].line < line) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

bool mgfx_line_writes_apply(const MgfxLineWrites *writes, MgfxListState *state,
                            const MgfxMemory *memory, unsigned first,
                            unsigned lines)
{
    unsigned last = first + lines;
    uint32_t begin = entries_before(writes, first);
    uint32_t end = last / MGFX_LIST_HEIGHT * writes->count +
                   entries_before(writes, last % MGFX_LIST_HEIGHT);

    for (uint32_t i = begin; i < end; i++) {
        const MgfxLineWrite *w = &writes->entries[i % writes->count];

        mgfx_list_write(state, memory, w->offset, w->value);
    }
    return begin < end;
}
