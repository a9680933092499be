/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The linear engine: MGSim's framebuffer of 2011.
 */
#include "qemu/osdep.h"
#include "mgfx.h"

static uint32_t decode(MgfxCrtc *c, const MgfxTiming *timing, uint32_t mode)
{
    MgfxState *s = c->device;
    MgfxRect screen = { 0, 0, timing->width, timing->height };

    return mgfx_decode_linear(s->scratch, &s->memory, screen, mode, s->rgb332,
                              c->palette);
}

uint32_t mgfx_linear_commit(MgfxCrtc *c, const MgfxTiming *timing)
{
    uint32_t error = decode(c, timing, c->wanted_pixel_mode);

    if (!error) {
        c->pixel_mode = c->wanted_pixel_mode;
        mgfx_crtc_set_mode(c, MGFX_MODE_CLASSIC, timing, false);
        mgfx_linear_update(c);
    }
    return error;
}

/* Follows a change of mode or palette. */
void mgfx_linear_update(MgfxCrtc *c)
{
    if (c->engine == MGFX_ENGINE_LINEAR) {
        decode(c, &c->beam.timing, c->pixel_mode);
        mgfx_screen_show(c, MGFX_ARRAY_MAIN, c->device->scratch);
    }
}
