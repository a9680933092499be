/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What is made from a finished picture: writeback rows, the signal and CRCs.
 */
#include "output.h"

void mgfx_pack(const MgfxKernels *kernels, const MgfxFormat *format,
               const uint32_t *pixels, size_t count, uint8_t *bytes)
{
    unsigned size = format->bits[0] / 8;
    uint32_t words[MGFX_MAX_SIZE] MGFX_UNINITIALIZED;

    for (unsigned at = 0; at < size; at += 4) {
        kernels->pack_words(words, &format->argb[1], at / 4, pixels, count);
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

uint32_t mgfx_signal_crc(const MgfxKernels *kernels, const MgfxSignal *signal,
                         uint32_t crc, const uint16_t *samples, size_t count)
{
    uint32_t words[2 * MGFX_MAX_SIZE] MGFX_UNINITIALIZED;
    bool wide = mgfx_signal_depth(signal) > 8;

    for (size_t i = 0; i < count; i++) {
        uint32_t r = samples[3 * i], g = samples[3 * i + 1];
        uint32_t b = samples[3 * i + 2];

        if (wide) {
            words[2 * i] = g << 16 | b;
            words[2 * i + 1] = 0xffff0000 | r;
        } else {
            words[i] = MGFX_OPAQUE | r >> 8 << 16 | (g & 0xff00) | b >> 8;
        }
    }
    return kernels->crc(crc, words, 0, count << wide);
}
