/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * RRPGE's line renderer.
 *
 * Every address is a field masked into the window, so no list can leave it.
 */
#include "display-list.h"

#define RING_CELLS 128
#define MAX_ENTRIES 64
#define BASE_UNIT 2048
#define LINE_CYCLES 192
#define PAIR_CYCLES 392

typedef struct Renderer {
    const MgfxDisplayList *list;
    const MgfxMemory *memory;
    uint64_t window;
    unsigned per_cell, first, end;
    uint8_t *line;
} Renderer;

/* A stretch of source pixels on its way to the ring */
typedef struct Run {
    uint32_t command, bank, offset;
    /* Source cells, and the first pixel to take from them; they wrap. */
    unsigned cells, skip;
    unsigned at, pixels;
} Run;

static void read_cells(const Renderer *r, uint32_t cell, unsigned count,
                       uint32_t *cells)
{
    uint8_t buffer[RING_CELLS * 4] MGFX_UNINITIALIZED;
    const uint8_t *bytes = mgfx_memory_span(r->memory, r->window + 4ULL * cell,
                                            4 * count, buffer);

    for (unsigned i = 0; i < count; i++) {
        cells[i] = mgfx_le32(bytes + 4 * i);
    }
}

static void read_source(const Renderer *r, const Run *run, uint32_t *cells)
{
    unsigned before_wrap = mgfx_min(run->cells, MGFX_LIST_BANK - run->offset);

    read_cells(r, run->bank + run->offset, before_wrap, cells);
    read_cells(r, run->bank, run->cells - before_wrap, cells + before_wrap);
}

/* The leftmost pixel of a cell is in its top bits. */
static inline unsigned pixel_of(const uint32_t *cells, unsigned depth,
                                unsigned index)
{
    return cells[index * depth / 32] << index * depth % 32 >> (32 - depth);
}

static unsigned selected_value(const MgfxDisplayList *list, uint32_t command)
{
    static const uint8_t fixed[] = {
        0x00, 0xff, 0x0f, 0x3f, 0x03, 0x0c, 0x30, 0xc0, 0x01, 0x02, 0x04, 0x08,
    };
    unsigned selector = MGFX_GET(MGFX_RENDER_SELECTOR, command);
    unsigned own = selector - MGFX_COUNT(fixed);
    unsigned value = selector < MGFX_COUNT(fixed) ? fixed[selector] :
        list->registers[MGFX_LIST_KEYS + own / 2] >> (own % 2 ? 0 : 8);

    return value & ((1 << list->depth) - 1);
}

/* Draws what is wanted of a run whose first pixel lands at the origin. */
static void draw_run(const Renderer *r, const Run *run, int origin)
{
    int first = mgfx_max(origin, r->first);
    int end = mgfx_min(origin + (int)run->pixels, r->end);
    unsigned depth = r->list->depth;
    unsigned value = selected_value(r->list, run->command);
    unsigned mask = run->command & MGFX_RENDER_NO_MASK ? 0xff : value;
    unsigned key = run->command & MGFX_RENDER_NO_KEY ? 0x100 : value;
    unsigned priority = !(run->command & MGFX_RENDER_PRIORITY) ? 0 :
                        depth == 4 ? 0x08 : 0x20;
    unsigned length = run->cells * r->per_cell, index;
    uint32_t cells[RING_CELLS] MGFX_UNINITIALIZED;

    if (first >= end) {
        return;
    }
    read_source(r, run, cells);
    index = (run->skip + first - origin) % length;
    for (int x = first; x < end; x++) {
        unsigned source = pixel_of(cells, depth, index);

        if (source != key && !(r->line[x] & priority)) {
            r->line[x] = (source & mask) | (r->line[x] & ~mask);
        }
        index = index + 1 < length ? index + 1 : 0;
    }
}

/* Returns the cycles that are left. */
static unsigned run_command(const Renderer *r, uint32_t command,
                            unsigned cycles)
{
    const uint16_t *registers = r->list->registers;
    unsigned region = registers[MGFX_LIST_REGION];
    unsigned source = registers[MGFX_LIST_SOURCE(MGFX_GET(MGFX_RENDER_SOURCE,
                                                          command))];
    unsigned size = MGFX_GET(MGFX_SOURCE_LINE_SIZE, source);
    unsigned amount = (command & MGFX_RENDER_AMOUNT) * 4 / r->list->depth;
    unsigned width;
    Run run = {
        .command = command,
        .bank = MGFX_GET(MGFX_SOURCE_BANK, source) * MGFX_LIST_BANK,
        .offset = (source & MGFX_SOURCE_OFFSET) |
                  (MGFX_GET(MGFX_RENDER_LINE, command) << size) %
                  MGFX_LIST_BANK,
    };

    if (source & MGFX_SOURCE_SHIFTED) {
        cycles -= cycles > 0;
        width = mgfx_min(MGFX_GET(MGFX_REGION_WIDTH, region), cycles);
        run.cells = 1 << size;
        run.skip = amount;
        run.at = (region & MGFX_REGION_BEGIN) * r->per_cell;
    } else {
        width = mgfx_min(source & MGFX_SOURCE_WIDTH, cycles);
        run.cells = width;
        run.at = amount;
    }
    run.pixels = width * r->per_cell;
    draw_run(r, &run, run.at);
    /* What runs off the end of the ring comes back at its start. */
    draw_run(r, &run, (int)run.at - RING_CELLS * (int)r->per_cell);
    return cycles - width;
}

void mgfx_list_render(const MgfxDisplayList *list, const MgfxMemory *memory,
                      uint64_t window, unsigned y, unsigned first, unsigned end,
                      uint8_t *line)
{
    Renderer r = { list, memory, window, 32 / list->depth, first, end, line };
    unsigned definition = list->registers[MGFX_LIST_DEFINITION];
    unsigned size = definition & MGFX_DEFINITION_SIZE;
    unsigned base = MGFX_GET(MGFX_DEFINITION_BASE, definition) >> size << size;
    bool doubled = list->registers[MGFX_LIST_REGION] & MGFX_REGION_DOUBLE_SCAN;
    unsigned count = 4 << (size + doubled);
    unsigned cycles = doubled ? PAIR_CYCLES : LINE_CYCLES;
    uint32_t entries[MAX_ENTRIES];

    read_cells(&r, base * BASE_UNIT + (y >> doubled) * count, count, entries);
    for (unsigned x = first; x < end; x++) {
        line[x] = pixel_of(entries, list->depth, x & (r.per_cell - 1));
    }
    for (unsigned i = 1; i < count && cycles; i++) {
        cycles--;
        if (entries[i] & (MGFX_RENDER_NO_MASK | MGFX_RENDER_SELECTOR)) {
            cycles = run_command(&r, entries[i], cycles);
        }
    }
}
