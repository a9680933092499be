/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Pixel formats.
 */
#ifndef MGFX_COMMON_FORMATS_H
#define MGFX_COMMON_FORMATS_H

#include "mgfx/commands.h"
#include "mgfx/tiling.h"
#include "util.h"

#define MGFX_FOURCC(a, b, c, d) ((a) | (b) << 8 | (c) << 16 | (d) << 24)

/* Stands for a buffer that cannot be decoded. It has no planes. */
#define MGFX_FORMAT_HATCH MGFX_FOURCC('H', 'T', 'C', 'H')

#define MGFX_BIG_ENDIAN 0x80000000u

typedef enum MgfxFormatKind {
    MGFX_KIND_RGB,
    MGFX_KIND_INDEXED,
    MGFX_KIND_YCBCR,
    MGFX_KIND_DISPLAY_LIST,
    MGFX_KIND_HATCH,
} MgfxFormatKind;

/* Bits of a little-endian pixel; a missing channel has none. */
typedef struct MgfxChannel {
    uint8_t shift, bits;
} MgfxChannel;

/* A plane's row is a series of slots. Sample i is in slot offset + i * step. */
typedef struct MgfxComponent {
    uint8_t plane, offset, step;
} MgfxComponent;

typedef struct MgfxFormat {
    const char *name;
    uint32_t code;
    MgfxFormatKind kind;
    uint8_t planes;
    /* Bits for each pixel in plane 0, and for each chroma site in the others */
    uint8_t bits[MGFX_FORMAT_PLANES];
    /* No layer command can name it. */
    bool classic;

    /* A scene with this format is composed in floats. */
    bool deep;
    /*
     * Only profiles offer it, since DRM limits a plane to 64 formats. Writeback
     * cannot make it.
     */
    bool rare;

    MgfxChannel argb[4];
    bool half_float;

    bool low_bits_first;

    /* Y, Cb, Cr and alpha. A sample is the top "depth" bits of its slot. */
    MgfxComponent ycbcr[4];
    uint8_t slot_bits, depth, hshift, vshift;
    /* Three slots of 10 bits share each 32-bit word. */
    bool three_in_32;
} MgfxFormat;

extern const MgfxFormat mgfx_formats[];
extern const size_t mgfx_format_count;

/* These return NULL for what the table lacks. */
const MgfxFormat *mgfx_format_find(uint32_t code);
const MgfxFormat *mgfx_format_named(const char *drm_name);
const MgfxFormat *mgfx_format_of_mode(uint32_t pixel_mode, bool rgb332);

/* The bytes of a row of one plane that hold so many columns */
uint64_t mgfx_format_row_size(const MgfxFormat *format, unsigned plane,
                              uint64_t columns);

static inline bool mgfx_format_has_alpha(const MgfxFormat *format)
{
    return format->argb[0].bits || format->ycbcr[3].step;
}

/* Whether DRM has such a format, and whether writeback can make it */
bool mgfx_format_is_drm(const MgfxFormat *format);
bool mgfx_format_is_writable(const MgfxFormat *format);

/* The tile of a plane that has so many rows */
struct mgfx_tile mgfx_format_tile(const MgfxFormat *format, unsigned plane,
                                  uint64_t modifier, uint32_t rows);

/* Whether the device can show a buffer, rather than a hatch in its place */
bool mgfx_layout_is_known(const MgfxFormat *format, uint64_t modifier);

#endif
