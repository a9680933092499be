/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What the monitor receives, and how that is shown to a person.
 */
#ifndef MGFX_ENGINE_VIDEO_SIGNAL_H
#define MGFX_ENGINE_VIDEO_SIGNAL_H

#include "../scene/scene.h"
#include "curves.h"

/* Red, green and blue of each pixel, widened to 16 bits by bit replication */
void mgfx_signal_samples(const MgfxSignal *signal, const MgfxRgba *row,
                         size_t count, uint16_t *samples);

/* Continues zlib's CRC-32 with such samples. */
uint32_t mgfx_signal_crc(const MgfxSignal *signal, uint32_t crc,
                         const uint16_t *samples, size_t count);

/* 0xffRRGGBB pixels in sRGB. A PQ or HLG signal is tone-mapped. */
void mgfx_signal_preview(const MgfxSignal *signal, MgfxCurves *curves,
                         const MgfxRgba *row, size_t count, uint32_t *pixels);

#endif
