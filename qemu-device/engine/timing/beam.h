/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The beam: frame count and position as functions of time.
 *
 * A frame is active lines, then any stretch that variable refresh adds, then
 * vertical blank. A "vblank" is the instant at which the blank begins.
 */
#ifndef MGFX_ENGINE_BEAM_H
#define MGFX_ENGINE_BEAM_H

#include "../../common/device-limits.h"
#include "../../common/util.h"

#define MGFX_SECOND 1000000000LL

typedef struct MgfxTiming {
    uint32_t width, height, htotal, vtotal;
    /* Like all times here, in nanoseconds */
    int64_t period;
} MgfxTiming;

typedef struct MgfxBeam {
    MgfxTiming timing;
    uint32_t vtotal_max;
    uint32_t frame;
    /* When line 0 of this frame begins, and when the frame ends */
    int64_t start, vblank;
} MgfxBeam;

static inline int64_t mgfx_period_of(uint32_t hertz)
{
    return (MGFX_SECOND + hertz / 2) / hertz;
}

bool mgfx_timing_is_valid(const MgfxTiming *timing);

/* Begins a frame at line 0. The count carries on. */
void mgfx_beam_start(MgfxBeam *beam, const MgfxTiming *timing, int64_t now);

/* Returns the number of vblanks passed. Call it before the functions below. */
uint64_t mgfx_beam_advance(MgfxBeam *beam, int64_t now);

/* Sets this frame's end: as early as the timing allows, or as late. */
void mgfx_beam_schedule(MgfxBeam *beam, bool hurry, int64_t now);

/* The earliest that this frame can end, and the length of one with no flip */
int64_t mgfx_beam_earliest_vblank(const MgfxBeam *beam);
int64_t mgfx_beam_longest_period(const MgfxBeam *beam);

/* Pixel clocks and lines since line 0 began, negative in the blank before it */
int32_t mgfx_beam_position(const MgfxBeam *beam, int64_t now);
int32_t mgfx_beam_line(const MgfxBeam *beam, int64_t now);

#endif
