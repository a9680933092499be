/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Finds the bytes of a row in a tiled buffer, as drm_fourcc.h lays it out.
 */
#include "tiles.h"

/* One plane of a layer's buffer */
typedef struct Plane {
    struct mgfx_tile tile;
    uint32_t pitch, rows, row_size;
} Plane;

/* Where a byte lies, and the size of the aligned run of bytes that it is in */
typedef struct Place {
    uint64_t offset;
    uint32_t run;
} Place;

static Plane plane_of(const MgfxLayer *layer, const MgfxFormat *format,
                      unsigned plane)
{
    uint32_t rows = ((layer->layout.height - 1) >>
                     (plane ? format->vshift : 0)) + 1;

    return (Plane) {
        mgfx_format_tile(format, plane, layer->layout.modifier, rows),
        layer->pitch[plane] / 8, rows,
        mgfx_format_row_size(format, plane,
                             mgfx_last_texel(layer->src_x, layer->src_w) + 1),
    };
}

bool mgfx_tiles_are_valid(const MgfxLayer *layer, const MgfxFormat *format)
{
    if (!mgfx_layout_is_known(format, layer->layout.modifier) ||
        layer->layout.height > UINT16_MAX + 1 ||
        mgfx_last_texel(layer->src_y, layer->src_h) >= layer->layout.height) {
        return false;
    }
    for (unsigned plane = 0; plane < format->planes; plane++) {
        Plane p = plane_of(layer, format, plane);

        if (layer->pitch[plane] != p.pitch * 8ULL ||
            (p.tile.tiling != MGFX_TILING_COLUMNS &&
             (p.pitch % p.tile.width || p.pitch < p.row_size))) {
            return false;
        }
    }
    return true;
}

MgfxRange mgfx_tiles_range(const MgfxLayer *layer, const MgfxFormat *format,
                           unsigned plane, uint32_t first, uint32_t last)
{
    Plane p = plane_of(layer, format, plane);
    uint64_t start = (uint64_t)(first - first % p.tile.height) * p.pitch;

    if (p.tile.tiling == MGFX_TILING_COLUMNS) {
        start = (uint64_t)first * p.tile.width;
    } else if (p.tile.tiling == MGFX_TILING_SAMSUNG_Z) {
        /* Two rows of tiles are mixed. */
        start = (uint64_t)(first & ~63) * p.pitch;
        last = mgfx_min(last | 63, p.rows - 1);
    }
    return (MgfxRange) {
        layer->address[plane] + start,
        mgfx_tiled_size(p.tile, p.pitch, p.row_size, last + 1) - start,
    };
}

/*
 * A tile has four subtiles of 4 by 4 microtiles, and a microtile has 64 bytes.
 * Odd rows of tiles run from right to left, and begin at the opposite subtile.
 */
static Place in_broadcom_t(const Plane *p, uint32_t x, uint32_t y)
{
    static const uint8_t subtiles[2][2] = { { 0, 3 }, { 1, 2 } };
    uint32_t run = p->tile.width / 8, rows = p->tile.height / 8;
    uint32_t across = x / run, down = y / rows, odd = down / 8 % 2;
    uint32_t tiles = p->pitch / p->tile.width;
    uint64_t tile = (uint64_t)(down / 8) * tiles +
                    (odd ? tiles - 1 - across / 8 : across / 8);
    uint32_t subtile = subtiles[down / 4 % 2][across / 4 % 2] ^ odd << 1;

    return (Place) {
        tile * 4096 + subtile * 1024 + (down % 4 * 4 + across % 4) * 64 +
        y % rows * run + x % run, run,
    };
}

/*
 * Blocks of 64 bytes by 32 rows go in groups of 2 by 2: a Z, and then a Z that
 * is upside down. A last row that has no partner is in plain order.
 */
static Place in_samsung_z(const Plane *p, uint32_t x, uint32_t y)
{
    uint32_t across = x / 64, down = y / 32;
    uint64_t block = (uint64_t)(down & ~1) * (p->pitch / 64);

    if ((down | 1) * 32 >= p->rows) {
        block += across;
    } else {
        block += across / 2 * 4 + (down ^ across / 2) % 2 * 2 + across % 2;
    }
    return (Place) { block * 2048 + y % 32 * 64 + x % 64, 64 };
}

/* A tile has 8 by 4 groups, of 2 by 4 blocks, of 4 by 4 texels. */
static Place in_vivante_super_tile(uint32_t run, uint32_t x, uint32_t y)
{
    uint32_t across = x / run, down = y / 4;
    uint32_t block = (down / 4 * 8 + across / 2) * 8 + down % 4 * 2 +
                     across % 2;

    return (Place) { (block * 4 + y % 4) * run + x % run, run };
}

static Place in_tile(struct mgfx_tile tile, uint32_t x, uint32_t y)
{
    switch (tile.tiling) {
    case MGFX_TILING_INTEL_Y:
        return (Place) { x / 16 * 512 + y * 16 + x % 16, 16 };
    case MGFX_TILING_INTEL_4:
        return (Place) {
            y / 8 * 1024 + x / 64 * 512 + y / 4 % 2 * 256 + x / 16 % 4 * 64 +
            y % 4 * 16 + x % 16, 16,
        };
    case MGFX_TILING_VIVANTE_SUPER:
        return in_vivante_super_tile(tile.width / 16, x, y);
    default:
        return (Place) { y * tile.width + x, tile.width };
    }
}

static Place locate(const Plane *p, uint32_t x, uint32_t y)
{
    uint32_t width = p->tile.width, height = p->tile.height;
    uint64_t tiles_to_the_left = (uint64_t)(x - x % width) * height;
    Place place;

    switch (p->tile.tiling) {
    case MGFX_TILING_BROADCOM_T:
        return in_broadcom_t(p, x, y);
    case MGFX_TILING_SAMSUNG_Z:
        return in_samsung_z(p, x, y);
    case MGFX_TILING_COLUMNS:
        return (Place) { tiles_to_the_left + y * width + x % width, width };
    default:
        place = in_tile(p->tile, x % width, y % height);
        place.offset += (uint64_t)(y - y % height) * p->pitch +
                        tiles_to_the_left;
        return place;
    }
}

void mgfx_tiles_read(const MgfxMemory *memory, const MgfxLayer *layer,
                     const MgfxFormat *format, unsigned plane, uint32_t x,
                     uint32_t y, size_t size, uint8_t *buffer)
{
    Plane p = plane_of(layer, format, plane);

    for (size_t part; size; size -= part, x += part, buffer += part) {
        Place place = locate(&p, x, y);

        part = mgfx_min(size, place.run - x % place.run);
        memmove(buffer, mgfx_memory_span(memory,
                                         layer->address[plane] + place.offset,
                                         part, buffer), part);
    }
}
