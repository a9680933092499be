/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The beam: frame count and position as functions of time.
 */
#include "beam.h"

bool mgfx_timing_is_valid(const MgfxTiming *t)
{
    return t->width && t->width <= MGFX_MAX_SIZE &&
           t->height && t->height <= MGFX_MAX_SIZE &&
           t->htotal >= t->width && t->htotal <= MGFX_MAX_TOTAL &&
           t->vtotal >= t->height && t->vtotal <= MGFX_MAX_TOTAL &&
           t->period >= MGFX_SECOND / MGFX_MAX_REFRESH &&
           t->period <= MGFX_SECOND / MGFX_MIN_REFRESH;
}

static int64_t time_of_lines(const MgfxBeam *beam, int64_t lines)
{
    return lines * beam->timing.period / beam->timing.vtotal;
}

static int64_t blank_time(const MgfxBeam *beam)
{
    return time_of_lines(beam, beam->timing.vtotal - beam->timing.height);
}

int64_t mgfx_beam_longest_period(const MgfxBeam *beam)
{
    return mgfx_clamp(time_of_lines(beam, beam->vtotal_max),
                      beam->timing.period, MGFX_SECOND / MGFX_MIN_REFRESH);
}

int64_t mgfx_beam_earliest_vblank(const MgfxBeam *beam)
{
    return beam->start - blank_time(beam) + beam->timing.period;
}

void mgfx_beam_schedule(MgfxBeam *beam, bool hurry, int64_t now)
{
    int64_t stretch = mgfx_beam_longest_period(beam) - beam->timing.period;

    beam->vblank = mgfx_max(mgfx_beam_earliest_vblank(beam) +
                            (hurry ? 0 : stretch), now);
}

void mgfx_beam_start(MgfxBeam *beam, const MgfxTiming *timing, int64_t now)
{
    beam->timing = *timing;
    beam->start = now;
    mgfx_beam_schedule(beam, false, now);
}

uint64_t mgfx_beam_advance(MgfxBeam *beam, int64_t now)
{
    int64_t period = mgfx_beam_longest_period(beam), missed;

    if (now < beam->vblank) {
        return 0;
    }
    missed = (now - beam->vblank) / period;
    beam->start = beam->vblank + missed * period + blank_time(beam);
    beam->vblank += (missed + 1) * period;
    beam->frame += missed + 1;
    return missed + 1;
}

static int64_t floor_div(int64_t a, int64_t b)
{
    return a / b - (a % b < 0);
}

int32_t mgfx_beam_position(const MgfxBeam *beam, int64_t now)
{
    const MgfxTiming *t = &beam->timing;
    int64_t elapsed = mgfx_clamp(now - beam->start, -blank_time(beam),
                                 mgfx_beam_longest_period(beam));

    return floor_div(elapsed * t->htotal * t->vtotal, t->period);
}

int32_t mgfx_beam_line(const MgfxBeam *beam, int64_t now)
{
    return floor_div(mgfx_beam_position(beam, now), beam->timing.htotal);
}
