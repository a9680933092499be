/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What is made from a finished picture: writeback rows and the CRC.
 */
#include "../kernels/crc.h"
#include "output.h"

/* Makes one 32-bit word of each pixel, from the channels that lie in it. */
MGFX_VECTOR
static void pack_words(uint32_t *restrict words, const MgfxChannel *rgb,
                       unsigned word, const uint32_t *restrict pixels,
                       size_t count)
{
    uint32_t ones = UINT32_MAX, drop[3], shift[3];

    for (int c = 0; c < 3; c++) {
        drop[c] = rgb[c].shift / 32 == word ? 16 - rgb[c].bits : 16;
        shift[c] = rgb[c].shift % 32;
        ones &= ~(0xffffu >> drop[c] << shift[c]);
    }
    for (size_t i = 0; i < count; i++) {
        uint32_t packed = ones |
            (pixels[i] >> 16 & 0xff) * 257 >> drop[0] << shift[0] |
            (pixels[i] >> 8 & 0xff) * 257 >> drop[1] << shift[1] |
            (pixels[i] & 0xff) * 257 >> drop[2] << shift[2];

        words[i] = mgfx_le32((const uint8_t *)&packed);
    }
}

void mgfx_pack(const MgfxFormat *format, const uint32_t *pixels, size_t count,
               uint8_t *bytes)
{
    unsigned size = format->bits[0] / 8;
    uint32_t words[MGFX_MAX_SIZE] MGFX_UNINITIALIZED;

    for (unsigned at = 0; at < size; at += 4) {
        pack_words(words, &format->argb[1], at / 4, pixels, count);
        if (size == 4) {
            memcpy(bytes, words, 4 * count);
            return;
        }
        for (unsigned byte = at; byte < size && byte < at + 4; byte++) {
            for (size_t i = 0; i < count; i++) {
                bytes[i * size + byte] = ((uint8_t *)&words[i])[byte - at];
            }
        }
    }
}

void mgfx_pack_deep(const MgfxFormat *format, const MgfxRgba *pixels,
                    size_t count, uint8_t *bytes)
{
    const MgfxChannel *rgb = &format->argb[1];
    /* Alpha and padding. In half floats they are the fourth channel. */
    uint64_t rest = format->half_float ? (uint64_t)mgfx_to_half(1) << 48
                                       : UINT64_MAX;

    for (int c = 0; c < 3; c++) {
        rest &= ~(((1ULL << rgb[c].bits) - 1) << rgb[c].shift);
    }
    for (size_t i = 0; i < count; i++) {
        MgfxInts levels = mgfx_to_16_bits(pixels[i]);
        uint64_t packed = rest;

        for (int c = 0; c < 3; c++) {
            uint64_t value = format->half_float
                ? mgfx_to_half(pixels[i][c])
                : (uint32_t)levels[c] >> (16 - rgb[c].bits);

            packed |= value << rgb[c].shift;
        }
        for (int bit = 0; bit < format->bits[0]; bit += 8) {
            *bytes++ = packed >> bit;
        }
    }
}

uint32_t mgfx_picture_crc(uint32_t crc, const MgfxPicture *picture)
{
    return mgfx_crc_words(crc, picture->pixels, MGFX_OPAQUE,
                          (size_t)picture->width * picture->height);
}
