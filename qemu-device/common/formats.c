/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The one table of pixel formats. The driver learns it from the capabilities.
 */
#include "formats.h"

#define RGB(label, c0, c1, c2, c3, size, as, ab, rs, rb, gs, gb, bs, bb, ...) {\
    .name = #label, .code = MGFX_FOURCC(c0, c1, c2, c3),                       \
    .kind = MGFX_KIND_RGB, .planes = 1, .bits = { size },                      \
    .argb = { { as, ab }, { rs, rb }, { gs, gb }, { bs, bb } }, __VA_ARGS__    \
}

#define RARE .rare = true
#define DEEP .deep = true
#define HALF .half_float = true, .deep = true
/* As the last character of a code */
#define BE(letter) (letter | 0x80u)

#define INDEXED(label, letter, size, low_first) {                              \
    .name = #label, .code = MGFX_FOURCC(letter, '0' + size, ' ', ' '),         \
    .kind = MGFX_KIND_INDEXED, .planes = 1, .bits = { size },                  \
    .low_bits_first = low_first, .classic = low_first,                         \
}

/* The bits of a slot and of its sample, and whether three share a word */
#define BYTES (8, 8, false)
#define TOP(bits) (16, bits, false)
#define TIGHT_10 (10, 10, false)
#define THREE_IN_32 (10, 10, true)

#define FIRST(a, b, c) a
#define SECOND(a, b, c) b
#define THIRD(a, b, c) c
#define SLOT(slots) (FIRST slots)

#define YCBCR(label, c0, c1, c2, c3, count, h, v, slots)                       \
    .name = #label, .code = MGFX_FOURCC(c0, c1, c2, c3),                       \
    .kind = MGFX_KIND_YCBCR, .planes = count, .hshift = h, .vshift = v,        \
    .slot_bits = FIRST slots, .depth = SECOND slots,                           \
    .three_in_32 = THIRD slots

#define PAIRS(label, c0, c1, c2, c3, slots, y, cb, cr, ...) {                  \
    YCBCR(label, c0, c1, c2, c3, 1, 1, 0, slots), .bits = { 2 * SLOT(slots) }, \
    .ycbcr = { { 0, y, 2 }, { 0, cb, 4 }, { 0, cr, 4 } }, __VA_ARGS__          \
}

#define PACKED(label, c0, c1, c2, c3, slots, count, y, cb, cr, alpha, ...) {   \
    YCBCR(label, c0, c1, c2, c3, 1, 0, 0, slots),                              \
    .bits = { count * SLOT(slots) },                                           \
    .ycbcr = { { 0, y, count }, { 0, cb, count }, { 0, cr, count },            \
               { 0, 3, alpha ? count : 0 } }, __VA_ARGS__                      \
}

#define SEMIPLANAR(label, c0, c1, c2, c3, slots, h, v, cb, cr, ...) {          \
    YCBCR(label, c0, c1, c2, c3, 2, h, v, slots),                              \
    .bits = { SLOT(slots), 2 * SLOT(slots) },                                  \
    .ycbcr = { { 0, 0, 1 }, { 1, cb, 2 }, { 1, cr, 2 } }, __VA_ARGS__          \
}

#define PLANAR(label, c0, c1, c2, c3, slots, h, v, cb, cr, ...) {              \
    YCBCR(label, c0, c1, c2, c3, 3, h, v, slots),                              \
    .bits = { SLOT(slots), SLOT(slots), SLOT(slots) },                         \
    .ycbcr = { { 0, 0, 1 }, { cb, 0, 1 }, { cr, 0, 1 } }, __VA_ARGS__          \
}

/* Codes are DRM's. Saved scenes hold them, the classic ones too. */
const MgfxFormat mgfx_formats[] = {
    /* Bits per pixel, then shift and width of alpha, red, green and blue */
    RGB(XRGB8888, 'X', 'R', '2', '4', 32, 0, 0, 16, 8, 8, 8, 0, 8),
    RGB(ARGB8888, 'A', 'R', '2', '4', 32, 24, 8, 16, 8, 8, 8, 0, 8),
    RGB(XBGR8888, 'X', 'B', '2', '4', 32, 0, 0, 0, 8, 8, 8, 16, 8),
    RGB(ABGR8888, 'A', 'B', '2', '4', 32, 24, 8, 0, 8, 8, 8, 16, 8),
    RGB(RGBX8888, 'R', 'X', '2', '4', 32, 0, 0, 24, 8, 16, 8, 8, 8),
    RGB(RGBA8888, 'R', 'A', '2', '4', 32, 0, 8, 24, 8, 16, 8, 8, 8),
    RGB(BGRX8888, 'B', 'X', '2', '4', 32, 0, 0, 8, 8, 16, 8, 24, 8),
    RGB(BGRA8888, 'B', 'A', '2', '4', 32, 0, 8, 8, 8, 16, 8, 24, 8),
    RGB(RGB888, 'R', 'G', '2', '4', 24, 0, 0, 16, 8, 8, 8, 0, 8),
    RGB(BGR888, 'B', 'G', '2', '4', 24, 0, 0, 0, 8, 8, 8, 16, 8),
    RGB(RGB565, 'R', 'G', '1', '6', 16, 0, 0, 11, 5, 5, 6, 0, 5),
    RGB(BGR565, 'B', 'G', '1', '6', 16, 0, 0, 0, 5, 5, 6, 11, 5),
    RGB(XRGB1555, 'X', 'R', '1', '5', 16, 0, 0, 10, 5, 5, 5, 0, 5),
    RGB(ARGB1555, 'A', 'R', '1', '5', 16, 15, 1, 10, 5, 5, 5, 0, 5),
    RGB(XBGR1555, 'X', 'B', '1', '5', 16, 0, 0, 0, 5, 5, 5, 10, 5),
    RGB(ABGR1555, 'A', 'B', '1', '5', 16, 15, 1, 0, 5, 5, 5, 10, 5),
    RGB(RGBX5551, 'R', 'X', '1', '5', 16, 0, 0, 11, 5, 6, 5, 1, 5),
    RGB(RGBA5551, 'R', 'A', '1', '5', 16, 0, 1, 11, 5, 6, 5, 1, 5),
    RGB(BGRX5551, 'B', 'X', '1', '5', 16, 0, 0, 1, 5, 6, 5, 11, 5),
    RGB(BGRA5551, 'B', 'A', '1', '5', 16, 0, 1, 1, 5, 6, 5, 11, 5),
    RGB(XRGB4444, 'X', 'R', '1', '2', 16, 0, 0, 8, 4, 4, 4, 0, 4),
    RGB(ARGB4444, 'A', 'R', '1', '2', 16, 12, 4, 8, 4, 4, 4, 0, 4),
    RGB(XBGR4444, 'X', 'B', '1', '2', 16, 0, 0, 0, 4, 4, 4, 8, 4),
    RGB(ABGR4444, 'A', 'B', '1', '2', 16, 12, 4, 0, 4, 4, 4, 8, 4),
    RGB(RGBX4444, 'R', 'X', '1', '2', 16, 0, 0, 12, 4, 8, 4, 4, 4),
    RGB(RGBA4444, 'R', 'A', '1', '2', 16, 0, 4, 12, 4, 8, 4, 4, 4),
    RGB(BGRX4444, 'B', 'X', '1', '2', 16, 0, 0, 4, 4, 8, 4, 12, 4),
    RGB(BGRA4444, 'B', 'A', '1', '2', 16, 0, 4, 4, 4, 8, 4, 12, 4),
    RGB(RGB332, 'R', 'G', 'B', '8', 8, 0, 0, 5, 3, 2, 3, 0, 2),
    RGB(BGR233, 'B', 'G', 'R', '8', 8, 0, 0, 0, 3, 3, 3, 6, 2),
    RGB(XRGB2101010, 'X', 'R', '3', '0', 32, 0, 0, 20, 10, 10, 10, 0, 10),
    RGB(ARGB2101010, 'A', 'R', '3', '0', 32, 30, 2, 20, 10, 10, 10, 0, 10),
    RGB(XBGR2101010, 'X', 'B', '3', '0', 32, 0, 0, 0, 10, 10, 10, 20, 10),
    RGB(ABGR2101010, 'A', 'B', '3', '0', 32, 30, 2, 0, 10, 10, 10, 20, 10),
    RGB(RGBX1010102, 'R', 'X', '3', '0', 32, 0, 0, 22, 10, 12, 10, 2, 10),
    RGB(RGBA1010102, 'R', 'A', '3', '0', 32, 0, 2, 22, 10, 12, 10, 2, 10),
    RGB(BGRX1010102, 'B', 'X', '3', '0', 32, 0, 0, 2, 10, 12, 10, 22, 10),
    RGB(BGRA1010102, 'B', 'A', '3', '0', 32, 0, 2, 2, 10, 12, 10, 22, 10),
    RGB(XRGB16161616, 'X', 'R', '4', '8', 64, 0, 0, 32, 16, 16, 16, 0, 16),
    RGB(ARGB16161616, 'A', 'R', '4', '8', 64, 48, 16, 32, 16, 16, 16, 0, 16),
    RGB(XBGR16161616, 'X', 'B', '4', '8', 64, 0, 0, 0, 16, 16, 16, 32, 16),
    RGB(ABGR16161616, 'A', 'B', '4', '8', 64, 48, 16, 0, 16, 16, 16, 32, 16),
    RGB(XRGB16161616F, 'X', 'R', '4', 'H', 64, 0, 0, 32, 16, 16, 16, 0, 16,
        HALF),
    RGB(ARGB16161616F, 'A', 'R', '4', 'H', 64, 48, 16, 32, 16, 16, 16, 0, 16,
        HALF),
    RGB(XBGR16161616F, 'X', 'B', '4', 'H', 64, 0, 0, 0, 16, 16, 16, 32, 16,
        HALF),
    RGB(ABGR16161616F, 'A', 'B', '4', 'H', 64, 48, 16, 0, 16, 16, 16, 32, 16,
        HALF),
    /* Grey, as on the panels that take it */
    RGB(R8, 'R', '8', ' ', ' ', 8, 0, 0, 0, 8, 0, 8, 0, 8, RARE),
    RGB(RGB565_BE, 'R', 'G', '1', BE('6'), 16, 0, 0, 11, 5, 5, 6, 0, 5, RARE),
    RGB(XRGB8888_BE, 'X', 'R', '2', BE('4'), 32, 0, 0, 16, 8, 8, 8, 0, 8, RARE),

    INDEXED(C1, 'C', 1, false),
    INDEXED(C2, 'C', 2, false),
    INDEXED(C4, 'C', 4, false),
    INDEXED(C8, 'C', 8, false),

    /* Two pixels in four slots: those of the first Y, of Cb and of Cr */
    PAIRS(YUYV, 'Y', 'U', 'Y', 'V', BYTES, 0, 1, 3),
    PAIRS(UYVY, 'U', 'Y', 'V', 'Y', BYTES, 1, 0, 2),
    PAIRS(YVYU, 'Y', 'V', 'Y', 'U', BYTES, 0, 3, 1, RARE),
    PAIRS(VYUY, 'V', 'Y', 'U', 'Y', BYTES, 1, 2, 0, RARE),
    PAIRS(Y210, 'Y', '2', '1', '0', TOP(10), 0, 1, 3, RARE, DEEP),
    PAIRS(Y212, 'Y', '2', '1', '2', TOP(12), 0, 1, 3, RARE, DEEP),
    PAIRS(Y216, 'Y', '2', '1', '6', TOP(16), 0, 1, 3, RARE, DEEP),
    /* Slots in a pixel; those of Y, Cb and Cr; whether alpha follows */
    PACKED(XYUV8888, 'X', 'Y', 'U', 'V', BYTES, 4, 2, 1, 0, false),
    PACKED(AYUV, 'A', 'Y', 'U', 'V', BYTES, 4, 2, 1, 0, true, RARE),
    PACKED(XVYU2101010, 'X', 'V', '3', '0', THREE_IN_32, 3, 1, 0, 2, false,
           RARE, DEEP),
    PACKED(XVYU12_16161616, 'X', 'V', '3', '6', TOP(12), 4, 1, 0, 2, false,
           RARE, DEEP),
    PACKED(XVYU16161616, 'X', 'V', '4', '8', TOP(16), 4, 1, 0, 2, false,
           RARE, DEEP),
    /* Subsampling as shifts, and the slots of Cb and Cr */
    SEMIPLANAR(NV12, 'N', 'V', '1', '2', BYTES, 1, 1, 0, 1),
    SEMIPLANAR(NV21, 'N', 'V', '2', '1', BYTES, 1, 1, 1, 0),
    SEMIPLANAR(NV16, 'N', 'V', '1', '6', BYTES, 1, 0, 0, 1),
    SEMIPLANAR(NV61, 'N', 'V', '6', '1', BYTES, 1, 0, 1, 0, RARE),
    SEMIPLANAR(NV24, 'N', 'V', '2', '4', BYTES, 0, 0, 0, 1),
    SEMIPLANAR(NV42, 'N', 'V', '4', '2', BYTES, 0, 0, 1, 0, RARE),
    SEMIPLANAR(NV15, 'N', 'V', '1', '5', TIGHT_10, 1, 1, 0, 1, RARE, DEEP),
    SEMIPLANAR(NV20, 'N', 'V', '2', '0', TIGHT_10, 1, 0, 0, 1, RARE, DEEP),
    SEMIPLANAR(NV30, 'N', 'V', '3', '0', TIGHT_10, 0, 0, 0, 1, RARE, DEEP),
    /* P010 is not deep, so that its released pictures and CRCs stay. */
    SEMIPLANAR(P010, 'P', '0', '1', '0', TOP(10), 1, 1, 0, 1),
    SEMIPLANAR(P012, 'P', '0', '1', '2', TOP(12), 1, 1, 0, 1, DEEP),
    SEMIPLANAR(P016, 'P', '0', '1', '6', TOP(16), 1, 1, 0, 1, DEEP),
    SEMIPLANAR(P030, 'P', '0', '3', '0', THREE_IN_32, 1, 1, 0, 1, RARE, DEEP),
    SEMIPLANAR(P210, 'P', '2', '1', '0', TOP(10), 1, 0, 0, 1, RARE, DEEP),
    /* Subsampling as shifts, and the planes of Cb and Cr */
    PLANAR(YUV420, 'Y', 'U', '1', '2', BYTES, 1, 1, 1, 2),
    PLANAR(YVU420, 'Y', 'V', '1', '2', BYTES, 1, 1, 2, 1),
    PLANAR(YUV422, 'Y', 'U', '1', '6', BYTES, 1, 0, 1, 2),
    PLANAR(YVU422, 'Y', 'V', '1', '6', BYTES, 1, 0, 2, 1, RARE),
    PLANAR(YUV444, 'Y', 'U', '2', '4', BYTES, 0, 0, 1, 2),
    PLANAR(YVU444, 'Y', 'V', '2', '4', BYTES, 0, 0, 2, 1, RARE),
    PLANAR(YUV411, 'Y', 'U', '1', '1', BYTES, 2, 0, 1, 2, RARE),
    PLANAR(YVU411, 'Y', 'V', '1', '1', BYTES, 2, 0, 2, 1, RARE),

    {
        .name = "display-list", .code = MGFX_FORMAT_DISPLAY_LIST,
        .kind = MGFX_KIND_DISPLAY_LIST, .planes = 1, .bits = { 8 },
    },

    {
        .name = "hatch", .code = MGFX_FORMAT_HATCH, .kind = MGFX_KIND_HATCH,
        .classic = true,
    },

    INDEXED(MG1, 'M', 1, true),
    INDEXED(MG4, 'M', 4, true),
    {
        .name = "MG16", .code = MGFX_FOURCC('M', '1', '6', ' '),
        .kind = MGFX_KIND_INDEXED, .planes = 1, .bits = { 16 }, .classic = true,
    },
    {
        .name = "MG233", .code = MGFX_FOURCC('M', '2', '3', '3'),
        .kind = MGFX_KIND_RGB, .planes = 1, .bits = { 8 }, .classic = true,
        .argb = { { 0, 0 }, { 6, 2 }, { 3, 3 }, { 0, 3 } },
    },
};

const size_t mgfx_format_count = MGFX_COUNT(mgfx_formats);

const MgfxFormat *mgfx_format_find(uint32_t code)
{
    for (size_t i = 0; i < mgfx_format_count; i++) {
        if (mgfx_formats[i].code == code) {
            return &mgfx_formats[i];
        }
    }
    return NULL;
}

const MgfxFormat *mgfx_format_of_mode(uint32_t pixel_mode, bool rgb332)
{
    switch (pixel_mode) {
    case MGFX_PIXEL_INDEXED | 1:
        return mgfx_format_find(MGFX_FOURCC('M', '1', ' ', ' '));
    case MGFX_PIXEL_INDEXED | 4:
        return mgfx_format_find(MGFX_FOURCC('M', '4', ' ', ' '));
    case MGFX_PIXEL_INDEXED | 8:
        return mgfx_format_find(MGFX_FOURCC('C', '8', ' ', ' '));
    case MGFX_PIXEL_INDEXED | 16:
        return mgfx_format_find(MGFX_FOURCC('M', '1', '6', ' '));
    case 8:
        return mgfx_format_find(rgb332 ? MGFX_FOURCC('R', 'G', 'B', '8')
                                       : MGFX_FOURCC('M', '2', '3', '3'));
    case 16:
        return mgfx_format_find(MGFX_FOURCC('R', 'G', '1', '6'));
    case 24:
        return mgfx_format_find(MGFX_FOURCC('B', 'G', '2', '4'));
    case 32:
        return mgfx_format_find(MGFX_FOURCC('X', 'R', '2', '4'));
    default:
        return NULL;
    }
}

uint64_t mgfx_format_row_size(const MgfxFormat *format, unsigned plane,
                              uint64_t columns)
{
    uint64_t bits;

    if (plane) {
        columns = ((columns - 1) >> format->hshift) + 1;
    } else if (format->planes == 1 && format->hshift) {
        /* Packed pixels come in pairs. */
        columns += columns & 1;
    }
    bits = columns * format->bits[plane];
    return format->three_in_32 ? (bits + 29) / 30 * 4 : (bits + 7) / 8;
}

bool mgfx_format_is_drm(const MgfxFormat *format)
{
    return format->kind != MGFX_KIND_DISPLAY_LIST && !format->classic;
}

bool mgfx_format_is_writable(const MgfxFormat *format)
{
    return format->kind == MGFX_KIND_RGB && !format->classic && !format->rare;
}

/* The XVYU formats are better known by their four characters, such as XV30. */
const MgfxFormat *mgfx_format_named(const char *drm_name)
{
    bool by_code = !strncmp(drm_name, "XV", 2) && strlen(drm_name) == 4;

    for (size_t i = 0; i < mgfx_format_count; i++) {
        const MgfxFormat *format = &mgfx_formats[i];

        if (by_code ? format->code == mgfx_le32((const uint8_t *)drm_name)
                    : mgfx_format_is_drm(format) &&
                      !strcmp(format->name, drm_name)) {
            return format;
        }
    }
    return NULL;
}

struct mgfx_tile mgfx_format_tile(const MgfxFormat *format, unsigned plane,
                                  uint64_t modifier, uint32_t rows)
{
    return mgfx_tile_of(modifier, format->bits[plane],
                        plane ? 1 << format->hshift : 1,
                        plane ? 1 << format->vshift : 1, rows);
}

bool mgfx_layout_is_known(const MgfxFormat *format, uint64_t modifier)
{
    if (!format || !mgfx_format_is_drm(format)) {
        return false;
    }
    for (unsigned plane = 0; plane < format->planes; plane++) {
        if (mgfx_format_tile(format, plane, modifier, 1).tiling ==
            MGFX_TILING_UNKNOWN) {
            return false;
        }
    }
    return true;
}
