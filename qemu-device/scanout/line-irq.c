/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The interrupt that comes once a frame, when the beam reaches a given line.
 */
#include "qemu/osdep.h"
#include "internal.h"

static int64_t wanted_line(const MgfxCrtc *c)
{
    return c->irq_line & MGFX_IRQ_LINE_NUMBER;
}

static bool is_on(const MgfxCrtc *c)
{
    return c->irq_line & MGFX_IRQ_LINE_ON && c->mode != MGFX_MODE_OFF &&
           wanted_line(c) < c->beam.timing.height;
}

/* When the beam reaches the line in the present frame */
static int64_t time_of_line(const MgfxCrtc *c)
{
    return c->beam.start + DIV_ROUND_UP(wanted_line(c) * c->beam.timing.period,
                                        c->beam.timing.vtotal);
}

static uint32_t next_frame(const MgfxCrtc *c, int64_t now)
{
    return c->beam.frame + (now >= time_of_line(c));
}

uint32_t mgfx_line_irq_write(MgfxCrtc *c, uint32_t value)
{
    if (value & ~(MGFX_IRQ_LINE_ON | MGFX_IRQ_LINE_NUMBER)) {
        return MGFX_ERROR_VALUE;
    }
    c->irq_line = value;
    c->irq_line_frame = next_frame(c, mgfx_now());
    return MGFX_ERROR_NONE;
}

/* Returns whether the beam, already advanced to now, has reached the line. */
bool mgfx_line_irq_sync(MgfxCrtc *c, int64_t now)
{
    if (!is_on(c) || (int32_t)(next_frame(c, now) - c->irq_line_frame) <= 0) {
        return false;
    }
    c->irq_line_frame = next_frame(c, now);
    c->irq_status |= MGFX_IRQ_LINE;
    return true;
}

/* When the timer has to fire, or INT64_MAX if nothing waits for the line */
int64_t mgfx_line_irq_deadline(const MgfxCrtc *c)
{
    if (!is_on(c) || !(c->irq_enable & MGFX_IRQ_LINE)) {
        return INT64_MAX;
    }
    return c->irq_line_frame == c->beam.frame ? time_of_line(c)
                                              : c->beam.vblank;
}
