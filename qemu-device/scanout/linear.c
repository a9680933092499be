/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Classic mode's linear engine: one framebuffer at the start of VRAM.
 */
#include "qemu/osdep.h"
#include "internal.h"

static uint32_t decode(MgfxCrtc *c, const MgfxTiming *timing,
                       uint32_t pixel_mode)
{
    MgfxScanout *s = c->scanout;
    MgfxRect screen = { 0, 0, timing->width, timing->height };

    return mgfx_decode_linear(s->scratch, &s->bus.memory, screen, pixel_mode,
                              s->card.rgb332, c->list.regs.palette);
}

static void update_scene(MgfxCrtc *c)
{
    decode(c, &c->beam.timing, c->linear.pixel_mode);
    mgfx_screen_show(c, MGFX_ARRAY_MAIN, c->scanout->scratch, NULL);
}

static uint32_t commit(MgfxCrtc *c, const MgfxTiming *timing, bool keep)
{
    uint32_t error = decode(c, timing, c->linear.wanted_pixel_mode);

    if (!error) {
        c->linear.pixel_mode = c->linear.wanted_pixel_mode;
        mgfx_crtc_set_mode(c, &mgfx_linear_ops, timing, false);
        update_scene(c);
    }
    return error;
}

const MgfxEngineOps mgfx_linear_ops = {
    .mode = MGFX_MODE_CLASSIC,
    .engine = MGFX_ENGINE_LINEAR,
    .uses_dirty_log = true,
    .follows_refresh = true,
    .commit = commit,
    .palette_changed = update_scene,
};
