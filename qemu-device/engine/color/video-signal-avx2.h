/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Each of these converts the start of a row, and returns how many pixels it has
 * done. The caller does the rest.
 */
#ifndef MGFX_ENGINE_VIDEO_SIGNAL_AVX2_H
#define MGFX_ENGINE_VIDEO_SIGNAL_AVX2_H

#include "../kernels/deep.h"

/* To the samples of a signal with the full range */
size_t mgfx_avx2_samples(const MgfxRgba *row, size_t count, unsigned depth,
                         uint16_t *samples);
/* To 8-bit pixels, for a signal of at least that depth */
size_t mgfx_avx2_top_bytes(const MgfxRgba *row, size_t count, uint32_t *pixels);

#endif
