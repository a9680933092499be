/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What is made from a finished picture: writeback rows, the signal and CRCs.
 */
#ifndef MGFX_ENGINE_OUTPUT_H
#define MGFX_ENGINE_OUTPUT_H

#include "compose.h"

/* Packs a row in a writable format. Alpha and padding bits become ones. */
void mgfx_pack(const MgfxKernels *kernels, const MgfxFormat *format,
               const uint32_t *pixels, size_t count, uint8_t *bytes);

/* The same from deep pixels. Only half floats keep values outside 0 to 1. */
void mgfx_pack_deep(const MgfxFormat *format, const MgfxRgba *pixels,
                    size_t count, uint8_t *bytes);

/* Continues zlib's CRC-32 with blue, green, red and 255 of each pixel. */
static inline uint32_t mgfx_pixels_crc(const MgfxKernels *kernels, uint32_t crc,
                                       const uint32_t *pixels, size_t count)
{
    return kernels->crc(crc, pixels, MGFX_OPAQUE, count);
}

/* Red, green and blue as the monitor gets them, each widened to 16 bits */
static inline void mgfx_signal_samples(const MgfxKernels *kernels,
                                       const MgfxSignal *signal,
                                       const MgfxRgba *row, size_t count,
                                       uint16_t *samples)
{
    kernels->to_samples(row, count, mgfx_signal_depth(signal),
                        signal->flags & MGFX_SIGNAL_LIMITED, samples);
}

/* Continues the CRC with a row of those samples. */
uint32_t mgfx_signal_crc(const MgfxKernels *kernels, const MgfxSignal *signal,
                         uint32_t crc, const uint16_t *samples, size_t count);

#endif
