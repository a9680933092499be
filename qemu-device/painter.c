/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Makes a CRTC's picture, and the CRCs and the writeback that depend on it.
 *
 * Composing holds the BQL and the main loop, which the monitor and every other
 * head need. So it goes in bounded steps, and what is too long to do at once
 * goes on from a timer, in slices. This head's own flip waits for the last
 * slice, or the guest could draw into what has yet to be read.
 */
#include "qemu/osdep.h"
#include "system/runstate.h"
#include "mgfx.h"

#define AT_ONCE_NS (20 * SCALE_MS)
#define SLICE_NS (1 * SCALE_MS)
#define PAUSE_NS (100 * SCALE_US)
/* Pixels times layers that are not worth a viewer's waiting, or the guest's */
#define SMALL_FOR_VIEWER (1 << 19)
#define SMALL_FOR_GUEST (1 << 22)
#define COST_OF_A_STEP (1 << 21)
/* A guest that never stops drawing has no picture that is up to date. */
#define MAX_LAPS 2

bool mgfx_another_head_waits(const MgfxCrtc *c)
{
    for (unsigned i = 0; i < c->device->crtc_count; i++) {
        if (i != c->index && timer_pending(c->device->crtcs[i].timer)) {
            return true;
        }
    }
    return false;
}

static bool would_disturb(const MgfxCrtc *c)
{
    const MgfxPainter *p = &c->painter;

    return c->mode == MGFX_MODE_NATIVE && mgfx_another_head_waits(c) &&
           mgfx_damage_pixels(&p->todo) *
           (c->scenes[MGFX_ARRAY_MAIN].layer_count +
            c->scenes[MGFX_ARRAY_TOP].layer_count) >=
           (p->jobs ? SMALL_FOR_GUEST : SMALL_FOR_VIEWER);
}

/* Takes on the damage that is known. Later damage is for another lap. */
static void begin_lap(MgfxCrtc *c)
{
    MgfxPainter *p = &c->painter;

    if (!mgfx_picture_persists(c)) {
        for (int i = 0; i < MGFX_MAX_STRIPS; i++) {
            mgfx_damage_add(&p->todo, c->damage.strips[i]);
        }
        c->damage = (MgfxDamage) { };
    } else if (c->engine == MGFX_ENGINE_DISPLAY_LIST) {
        mgfx_raster_draw(c);
    } else if (c->stale) {
        c->stale = false;
        p->pass = mgfx_classic_decoder(c);
        p->pass.scene_cost = COST_OF_A_STEP;
        p->passing = true;
    }
    p->row = p->crc = 0;
    p->again = false;
}

static void output_rows(MgfxCrtc *c)
{
    MgfxPainter *p = &c->painter;
    MgfxPicture rows = {
        c->picture.pixels + p->row * c->picture.width, c->picture.width,
        MIN(MGFX_STRIP_ROWS, c->picture.height - p->row),
    };

    if (p->jobs & MGFX_JOB_CRC) {
        p->crc = mgfx_picture_crc(p->crc, &rows);
    }
    if (p->jobs & MGFX_JOB_WRITEBACK) {
        p->writeback_failed |= !mgfx_writeback(c, &p->writeback, p->row, &rows);
    }
    p->row += rows.height;
    if (p->row < c->picture.height) {
        return;
    }
    if (p->jobs & MGFX_JOB_CRC) {
        mgfx_crc_pay(c, p->crc);
    }
    if (p->jobs & MGFX_JOB_WRITEBACK) {
        c->writeback = p->writeback_failed ? MGFX_WRITEBACK_FAILED
                                           : MGFX_WRITEBACK_DONE;
    }
    p->jobs = 0;
}

/* Returns false if there was nothing left to do. */
static bool step(MgfxCrtc *c)
{
    MgfxPainter *p = &c->painter;

    if (p->passing) {
        p->passing = mgfx_classic_draw(c, &p->pass);
    } else if (mgfx_damage_pixels(&p->todo)) {
        mgfx_screen_compose(c, &p->todo);
    } else if (p->jobs) {
        output_rows(c);
    } else {
        return false;
    }
    return true;
}

/*
 * Returns true once the lap is over. The guest's clock stands still under qtest
 * and icount, where the outcome should not depend on the host's speed.
 */
static bool work(MgfxCrtc *c, int64_t guest_time, int64_t real_time)
{
    int64_t guest_end = mgfx_now() + guest_time;
    int64_t real_end = mgfx_real_time() + real_time;

    while (mgfx_now() < guest_end && mgfx_real_time() < real_end) {
        if (!step(c)) {
            return true;
        }
    }
    return false;
}

static void schedule(MgfxState *s)
{
    timer_mod_anticipate(s->paint_timer, mgfx_real_time() + PAUSE_NS);
}

static void defer(MgfxCrtc *c)
{
    if (!c->painter.busy) {
        c->painter.busy = true;
        c->painter.laps = 0;
    }
    schedule(c->device);
}

bool mgfx_painter_start(MgfxCrtc *c, unsigned jobs)
{
    MgfxPainter *p = &c->painter;

    if (p->busy) {
        assert(!jobs);
        p->again = true;
        return false;
    }
    if (jobs) {
        mgfx_screen_invalidate(c);
    }
    p->jobs = jobs;
    p->began = mgfx_now();
    begin_lap(c);
    if (!would_disturb(c) && work(c, AT_ONCE_NS, MGFX_MAX_HOLD_NS)) {
        return true;
    }
    defer(c);
    return false;
}

bool mgfx_painter_insist(MgfxCrtc *c, unsigned jobs)
{
    int64_t time = mgfx_hold_left(c->device);

    mgfx_screen_invalidate(c);
    c->painter.jobs |= jobs;
    begin_lap(c);
    if (work(c, time, time)) {
        return true;
    }
    c->painter.jobs &= ~jobs;
    defer(c);
    return false;
}

void mgfx_painter_cancel(MgfxCrtc *c)
{
    MgfxPainter *p = &c->painter;

    p->todo = (MgfxDamage) { };
    p->jobs = 0;
    p->passing = p->flip_due = p->latched = false;
    p->again = true;
}

static void take_turn(MgfxCrtc *c)
{
    MgfxPainter *p = &c->painter;

    /* A stopped guest must find nothing changed. The next vblank asks again. */
    if (!runstate_is_running()) {
        p->jobs = 0;
        p->flip_due = p->latched = false;
    }
    if (work(c, MGFX_SECOND, SLICE_NS)) {
        p->busy = p->again && p->laps++ < MAX_LAPS;
        if (p->busy) {
            begin_lap(c);
        }
    }
    mgfx_consoles_resume(c);
    if (!p->busy && runstate_is_running()) {
        mgfx_vblank_resume(c);
    }
}

void mgfx_painter_timer(void *opaque)
{
    MgfxState *s = opaque;

    for (unsigned i = 0; i < s->crtc_count; i++) {
        MgfxCrtc *c = &s->crtcs[s->paint_turn++ % s->crtc_count];

        if (c->painter.busy) {
            take_turn(c);
            schedule(s);
            return;
        }
    }
}
