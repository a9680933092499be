/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What is made from a finished picture: writeback rows and the CRC.
 */
#include <zlib.h>

#include "output.h"

void mgfx_pack(const MgfxFormat *format, const uint32_t *pixels, size_t count,
               uint8_t *bytes)
{
    const MgfxChannel *rgb = &format->argb[1];
    unsigned size = format->bits[0] / 8;
    uint64_t ones = UINT64_MAX;

    for (int c = 0; c < 3; c++) {
        ones &= ~(((1ULL << rgb[c].bits) - 1) << rgb[c].shift);
    }
    for (size_t i = 0; i < count; i++) {
        uint64_t packed = ones;

        for (int c = 0; c < 3; c++) {
            uint64_t wide = (pixels[i] >> (16 - 8 * c) & 0xff) * 257;

            packed |= wide >> (16 - rgb[c].bits) << rgb[c].shift;
        }
        for (unsigned byte = 0; byte < size; byte++) {
            *bytes++ = packed >> 8 * byte;
        }
    }
}

uint32_t mgfx_picture_crc(const MgfxPicture *picture)
{
    size_t count = (size_t)picture->width * picture->height;
    uint32_t crc = 0;

    if (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__) {
        return crc32_z(0, (const uint8_t *)picture->pixels, count * 4);
    }
    for (size_t i = 0; i < count; i++) {
        uint32_t swapped = __builtin_bswap32(picture->pixels[i]);

        crc = crc32_z(crc, (const uint8_t *)&swapped, 4);
    }
    return crc;
}
