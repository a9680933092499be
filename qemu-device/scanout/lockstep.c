/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * CRTCs that run in step and flip together, as those of a tiled monitor do.
 *
 * All beams follow one clock. Two that begin a frame together, with the same
 * timing, stay together, so nothing here has to be remembered.
 */
#include "qemu/osdep.h"
#include "internal.h"

/* Aligns a new beam with the first of the other CRTCs that has its timing. */
void mgfx_lockstep_join(MgfxCrtc *c, uint32_t others)
{
    MgfxScanout *s = c->scanout;

    for (MgfxCrtc *other = s->crtcs; other < s->crtcs + s->card.crtc_count;
         other++) {
        if (other != c && others & BIT(other->index) &&
            other->mode == MGFX_MODE_NATIVE &&
            !memcmp(&other->beam.timing, &c->beam.timing, sizeof(MgfxTiming))) {
            mgfx_crtc_sync(other);
            mgfx_beam_start(&c->beam, &c->beam.timing, other->beam.start);
            return;
        }
    }
}

static uint32_t arrays_of(uint32_t value, unsigned crtc)
{
    return value >> MGFX_GLOBAL_FLIP_SHIFT(crtc) &
           (MGFX_FLIP_MAIN | MGFX_FLIP_TOP);
}

/* All flips begin at one instant, so that no vblank can come between them. */
uint32_t mgfx_lockstep_flip(MgfxScanout *s, uint32_t value)
{
    int64_t deadline = mgfx_now() + MGFX_ACCESS_LIMIT_NS, now;
    uint32_t error = MGFX_ERROR_NONE;

    if (!value || value >> MGFX_GLOBAL_FLIP_SHIFT(s->card.crtc_count)) {
        return MGFX_ERROR_VALUE;
    }
    for (unsigned i = 0; i < s->card.crtc_count; i++) {
        if (arrays_of(value, i) && s->crtcs[i].mode != MGFX_MODE_NATIVE) {
            return MGFX_ERROR_VALUE;
        }
    }
    for (unsigned i = 0; i < s->card.crtc_count; i++) {
        if (arrays_of(value, i) && !mgfx_flip_prepare(&s->crtcs[i], deadline)) {
            error = MGFX_ERROR_LIMIT;
        }
    }
    now = mgfx_now();
    for (unsigned i = 0; i < s->card.crtc_count; i++) {
        if (arrays_of(value, i)) {
            mgfx_flip_begin(&s->crtcs[i], arrays_of(value, i), now);
            mgfx_crtc_update(&s->crtcs[i]);
        }
    }
    return error;
}
