/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Classic mode: choosing an engine, and MGSim's resolutions.
 */
#include "qemu/osdep.h"
#include "internal.h"

#define RESET_WIDTH 640
#define RESET_HEIGHT 400
#define RESET_PIXEL_MODE 8

static bool round_size(const MgfxCrtc *c, MgfxTiming *timing)
{
    static const uint16_t sizes[][2] = {
        { 10, 10 }, { 100, 100 }, { 160, 100 }, { 160, 120 }, { 320, 200 },
        { 320, 240 }, { 640, 400 }, { 640, 480 }, { 800, 600 }, { 1024, 768 },
        { MGFX_CLASSIC_MAX_WIDTH, MGFX_CLASSIC_MAX_HEIGHT },
    };

    for (size_t i = 0; i < ARRAY_SIZE(sizes); i++) {
        if (c->wanted_width <= sizes[i][0] && c->wanted_height <= sizes[i][1]) {
            /* The blanking is VGA's at 640x400, in proportion. */
            *timing = (MgfxTiming) {
                .width = sizes[i][0], .htotal = sizes[i][0] * 800 / 640,
                .height = sizes[i][1], .vtotal = sizes[i][1] * 449 / 400,
                .period = mgfx_period_of(c->scanout->refresh),
            };
            return true;
        }
    }
    return false;
}

static uint32_t decode_linear(MgfxCrtc *c, const MgfxTiming *timing,
                              uint32_t pixel_mode)
{
    MgfxScanout *s = c->scanout;
    MgfxRect screen = { 0, 0, timing->width, timing->height };

    return mgfx_decode_linear(s->scratch, &s->bus.memory, screen, pixel_mode,
                              s->card.rgb332, c->raster.palette);
}

/* Follows a change of mode or palette. */
void mgfx_linear_update(MgfxCrtc *c)
{
    if (c->engine == MGFX_ENGINE_LINEAR) {
        decode_linear(c, &c->beam.timing, c->pixel_mode);
        mgfx_screen_show(c, MGFX_ARRAY_MAIN, c->scanout->scratch, NULL);
    }
}

uint32_t mgfx_classic_commit(MgfxCrtc *c, bool keep)
{
    uint32_t error = MGFX_ERROR_NONE;
    MgfxTiming timing;

    if (!round_size(c, &timing)) {
        return MGFX_ERROR_MODE;
    }
    /* Another vCPU may choose an engine, or eject us, during this wait. */
    if (keep && c->engine == MGFX_ENGINE_COMMANDS) {
        mgfx_crtc_start_pass(c);
        error = mgfx_crtc_finish_picture(c) ? error : MGFX_ERROR_LIMIT;
    }
    if (c->engine == MGFX_ENGINE_DISPLAY_LIST || !c->scanout->plugged) {
        return MGFX_ERROR_MODE;
    }
    if (c->engine == MGFX_ENGINE_LINEAR) {
        error = decode_linear(c, &timing, c->wanted_pixel_mode);
        if (error) {
            return error;
        }
        c->pixel_mode = c->wanted_pixel_mode;
        keep = false;
    }
    mgfx_crtc_set_mode(c, MGFX_MODE_CLASSIC, &timing, keep);
    mgfx_linear_update(c);
    return error;
}

void mgfx_classic_select(MgfxCrtc *c, uint32_t engine)
{
    c->engine = engine;
    c->writes.count = 0;
    c->wanted_width = RESET_WIDTH;
    c->wanted_height = RESET_HEIGHT;
    c->wanted_pixel_mode = RESET_PIXEL_MODE;
    if (engine == MGFX_ENGINE_DISPLAY_LIST) {
        mgfx_classic_start_list(c);
    } else {
        mgfx_classic_commit(c, false);
    }
}

void mgfx_classic_start_list(MgfxCrtc *c)
{
    MgfxTiming timing = mgfx_raster_timing(c);

    mgfx_crtc_set_mode(c, MGFX_MODE_CLASSIC, &timing, false);
    c->drawn_frame = c->beam.frame;
    c->drawn_line = 0;
}

/* Follows the "refresh" property. A display list has its standard's rate. */
void mgfx_crtc_retime(MgfxCrtc *c)
{
    MgfxTiming timing = c->beam.timing;

    if (c->mode == MGFX_MODE_CLASSIC && c->engine != MGFX_ENGINE_DISPLAY_LIST) {
        mgfx_crtc_sync(c);
        timing.period = mgfx_period_of(c->scanout->refresh);
        mgfx_beam_start(&c->beam, &timing, mgfx_now());
        mgfx_crtc_update(c);
        mgfx_update_irq(c->scanout);
    }
}

/* What an engine without latched arrays shows, or its first frames */
void mgfx_crtc_decode(const MgfxCrtc *c, MgfxScene *scene)
{
    MgfxDecoder decoder = mgfx_screen_decoder(c, MGFX_ARRAY_CLASSIC);

    mgfx_scene_clear(scene);
    if (mgfx_is_classic_array(c)) {
        mgfx_decode(&decoder, scene);
    } else if (c->engine == MGFX_ENGINE_DISPLAY_LIST) {
        mgfx_raster_decode(c, scene);
    }
}
