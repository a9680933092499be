/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The rectangle is cut at the edges of the layers, into bands and those into
 * cells. All pixels of a cell lie under the same layers, so one pass makes it.
 */
#include "single-pass.h"

/* From this many pixels on, memcpy() beats our own loop. */
#define LONG_COPY 1024

typedef struct Cell {
    int x, width;
    /* The layers that can show, from the cell's top left corner */
    unsigned depth;
    MgfxRows rows[MGFX_MAX_DIRECT];
    bool has_opaque_parts;
} Cell;

/* Where a stretch from "at" first meets an edge of the interval, or its end */
static int next_edge(int at, int end, int low, int high)
{
    if (low > at) {
        return mgfx_min(low, end);
    }
    return high > at ? mgfx_min(high, end) : end;
}

/* Two pixels, since a translucent layer may well have one that is opaque */
static bool is_opaque_at(MgfxRows rows, int x, int y)
{
    const uint8_t *pixels = mgfx_rows_at(rows, x, y).first;

    return (mgfx_load_pixel(pixels, 0) & mgfx_load_pixel(pixels, 1)) >=
           MGFX_OPAQUE;
}

/* A window with a shadow is opaque in the middle of the first or last row. */
static bool guess_opaque_parts(const Cell *cell, int height)
{
    int x = cell->width / 2 - 1;

    for (int i = cell->depth - 1; i > 0 && x >= 0; i--) {
        if (is_opaque_at(cell->rows[i], x, 0) ||
            is_opaque_at(cell->rows[i], x, height - 1)) {
            return true;
        }
    }
    return false;
}

static void find_cell(const MgfxDirectLayers *direct, int x, int y, int end,
                      int height, Cell *cell)
{
    cell->depth = 0;
    for (unsigned i = 0; i < direct->count; i++) {
        const MgfxDirectLayer *entry = &direct->layers[i];
        MgfxRect r = entry->rect;

        if (y < r.y0 || y >= r.y1) {
            continue;
        }
        end = next_edge(x, end, r.x0, r.x1);
        if (x >= r.x0 && x < r.x1) {
            cell->depth = entry->opaque ? 0 : cell->depth;
            cell->rows[cell->depth++] = mgfx_rows_at(entry->rows, x - r.x0,
                                                     y - r.y0);
        }
    }
    cell->x = x;
    cell->width = end - x;
    cell->has_opaque_parts = guess_opaque_parts(cell, height);
}

/* Over black, the lowest layer keeps its colours whatever its alpha. */
static void draw_row(const MgfxKernels *kernels, const Cell *cell, int y,
                     MgfxRows to)
{
    MgfxRows layers[MGFX_MAX_DIRECT] MGFX_UNINITIALIZED;
    MgfxStack stack = { layers, cell->depth, cell->has_opaque_parts };

    for (unsigned i = 0; i < cell->depth; i++) {
        layers[i] = mgfx_rows_at(cell->rows[i], 0, y);
    }
    if (!cell->depth) {
        kernels->fill((uint32_t *)to.first, MGFX_OPAQUE, cell->width);
    } else if (cell->depth == 1 && cell->width >= LONG_COPY) {
        memcpy(to.first, layers[0].first, 4 * cell->width);
    } else {
        kernels->stack(to, &stack, cell->width);
    }
}

/*
 * A long row of opaque windows only waits for memory. It is put together in the
 * first-level cache and then copied, since memcpy() can write whole cache lines
 * without fetching them. In other rows the fetching hides behind the blending.
 */
static void draw_band(const MgfxKernels *kernels, const Cell *cells,
                      unsigned count, int height, MgfxRows to)
{
    uint32_t buffer[MGFX_MAX_SIZE] MGFX_UNINITIALIZED
        __attribute__((aligned(64)));
    int width = cells[count - 1].x + cells[count - 1].width - cells->x;
    bool buffered = false;

    for (unsigned i = 0; i < count && width >= LONG_COPY; i++) {
        buffered |= cells[i].has_opaque_parts;
    }
    for (int y = 0; y < height; y++) {
        MgfxRows row = mgfx_rows_at(to, 0, y);
        MgfxRows canvas = buffered ? (MgfxRows) { (uint8_t *)buffer } : row;

        for (const Cell *cell = cells; cell < cells + count; cell++) {
            draw_row(kernels, cell, y,
                     mgfx_rows_at(canvas, cell->x - cells->x, 0));
        }
        if (buffered) {
            memcpy(row.first, buffer, 4 * width);
        }
    }
}

void mgfx_draw_direct(const MgfxKernels *kernels,
                      const MgfxDirectLayers *direct, MgfxRect rect,
                      MgfxRows to)
{
    Cell cells[2 * MGFX_MAX_DIRECT + 1] MGFX_UNINITIALIZED;

    for (int top = rect.y0, bottom; top < rect.y1; top = bottom) {
        unsigned count = 0;

        bottom = rect.y1;
        for (unsigned i = 0; i < direct->count; i++) {
            MgfxRect r = direct->layers[i].rect;

            bottom = next_edge(top, bottom, r.y0, r.y1);
        }
        for (int x = rect.x0; x < rect.x1; x += cells[count++].width) {
            find_cell(direct, x, top, rect.x1, bottom - top, &cells[count]);
        }
        draw_band(kernels, cells, count, bottom - top,
                  mgfx_rows_at(to, 0, top - rect.y0));
    }
}
