/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Makes a large picture in slices, so that other heads keep their vblanks.
 *
 * Composing holds the BQL and the main loop, which every head's timer and
 * registers need. Between slices both are free. This head's own flip waits for
 * the last slice, or the guest could draw into what has yet to be read.
 */
#include "qemu/osdep.h"
#include "system/runstate.h"
#include "mgfx.h"

#define SLICE_NS (1 * SCALE_MS)
#define PAUSE_NS (100 * SCALE_US)
/* Pixels times layers: less is not worth a viewer's waiting for. */
#define LARGE (512 * 1024)

static bool another_head_waits(const MgfxCrtc *c)
{
    for (unsigned i = 0; i < c->device->crtc_count; i++) {
        if (i != c->index && timer_pending(c->device->crtcs[i].timer)) {
            return true;
        }
    }
    return false;
}

static bool is_large(const MgfxCrtc *c)
{
    return mgfx_damage_pixels(&c->damage) *
           (c->scenes[MGFX_ARRAY_MAIN].layer_count +
            c->scenes[MGFX_ARRAY_TOP].layer_count) >= LARGE;
}

static int64_t real_time(void)
{
    return qemu_clock_get_ns(QEMU_CLOCK_REALTIME);
}

bool mgfx_painter_start(MgfxCrtc *c)
{
    MgfxPainter *p = &c->painter;

    if (p->busy) {
        /* The caller is owed what has changed behind the painter. */
        if (!p->spoiled) {
            mgfx_screen_compose(c, 0, p->strip);
        }
        return true;
    }
    /* A CRC needs the whole picture at every vblank anyway. */
    if (c->mode != MGFX_MODE_NATIVE || c->crc_enable ||
        !another_head_waits(c) || !is_large(c)) {
        return false;
    }
    *p = (MgfxPainter) { .timer = p->timer, .busy = true };
    /* Not yet: a viewer is about to read the previous picture. */
    timer_mod(p->timer, real_time() + PAUSE_NS);
    return true;
}

void mgfx_painter_timer(void *opaque)
{
    MgfxCrtc *c = opaque;
    MgfxPainter *p = &c->painter;
    int64_t end = real_time() + SLICE_NS;

    while (!p->spoiled && p->strip * MGFX_STRIP_ROWS < c->picture.height) {
        if (real_time() >= end) {
            timer_mod(p->timer, real_time() + PAUSE_NS);
            return;
        }
        mgfx_screen_compose(c, p->strip, p->strip + 1);
        p->strip++;
    }
    if (p->spoiled) {
        mgfx_screen_update(c);
    }
    p->busy = false;
    mgfx_consoles_resume(c);
    /* In a machine that has stopped, the flip takes the next vblank. */
    if (p->flip_due && runstate_is_running()) {
        mgfx_flip_late(c);
    }
}
