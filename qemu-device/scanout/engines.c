/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The engines that a CRTC can run, and the switch between them.
 */
#include "qemu/osdep.h"
#include "internal.h"

#define RESET_WIDTH 640
#define RESET_HEIGHT 400
#define RESET_PIXEL_MODE 8

/* COMMIT leaves these two modes for the classic array. */
const MgfxEngineOps mgfx_native_ops = {
    .mode = MGFX_MODE_NATIVE,
    .engine = MGFX_ENGINE_COMMANDS,
    .uses_dirty_log = true,
    .commit = mgfx_classic_array_commit,
};

const MgfxEngineOps mgfx_off_ops = {
    .mode = MGFX_MODE_OFF,
    .engine = MGFX_ENGINE_COMMANDS,
    .commit = mgfx_classic_array_commit,
};

static const MgfxEngineOps *const engines[] = {
    [MGFX_ENGINE_COMMANDS] = &mgfx_classic_array_ops,
    [MGFX_ENGINE_LINEAR] = &mgfx_linear_ops,
    [MGFX_ENGINE_DISPLAY_LIST] = &mgfx_display_list_ops,
    &mgfx_native_ops, &mgfx_off_ops,
};

const MgfxEngineOps *mgfx_engine_ops_find(const MgfxCrtc *c)
{
    for (size_t i = 0; i < ARRAY_SIZE(engines); i++) {
        if (engines[i]->mode == c->mode && engines[i]->engine == c->engine) {
            return engines[i];
        }
    }
    return NULL;
}

/* Takes the first of MGSim's resolutions that holds the wanted size. */
static bool round_size(const MgfxCrtc *c, MgfxTiming *timing)
{
    static const uint16_t sizes[][2] = {
        { 10, 10 }, { 100, 100 }, { 160, 100 }, { 160, 120 }, { 320, 200 },
        { 320, 240 }, { 640, 400 }, { 640, 480 }, { 800, 600 }, { 1024, 768 },
        { MGFX_CLASSIC_MAX_WIDTH, MGFX_CLASSIC_MAX_HEIGHT },
    };

    for (size_t i = 0; i < ARRAY_SIZE(sizes); i++) {
        if (c->classic.wanted_width <= sizes[i][0] &&
            c->classic.wanted_height <= sizes[i][1]) {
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

uint32_t mgfx_classic_commit(MgfxCrtc *c, bool keep)
{
    bool finished = true;
    MgfxTiming timing;
    uint32_t error;

    if (!round_size(c, &timing)) {
        return MGFX_ERROR_MODE;
    }
    /* Another vCPU may choose an engine, or eject us, during this wait. */
    if (keep && c->engine == MGFX_ENGINE_COMMANDS) {
        mgfx_crtc_start_pass(c);
        finished = mgfx_crtc_finish_picture(c);
    }
    if (!c->ops->commit || !c->scanout->plugged) {
        return MGFX_ERROR_MODE;
    }
    error = c->ops->commit(c, &timing, keep);
    return error || finished ? error : MGFX_ERROR_LIMIT;
}

void mgfx_classic_select(MgfxCrtc *c, uint32_t engine)
{
    MgfxTiming timing;

    c->list.writes.count = 0;
    c->classic.wanted_width = RESET_WIDTH;
    c->classic.wanted_height = RESET_HEIGHT;
    c->linear.wanted_pixel_mode = RESET_PIXEL_MODE;
    round_size(c, &timing);
    if (engines[engine]->select) {
        engines[engine]->select(c);
    } else {
        engines[engine]->commit(c, &timing, false);
    }
}

/* Follows the "refresh" property. */
void mgfx_crtc_retime(MgfxCrtc *c)
{
    MgfxTiming timing = c->beam.timing;

    if (c->ops->follows_refresh) {
        mgfx_crtc_sync(c);
        timing.period = mgfx_period_of(c->scanout->refresh);
        mgfx_beam_start(&c->beam, &timing, mgfx_now());
        mgfx_crtc_update(c);
        mgfx_update_irq(c->scanout);
    }
}

/* With no scene and no job, the CRTC makes no more use of the bus. */
void mgfx_crtc_unplug(MgfxCrtc *c)
{
    mgfx_crtc_set_mode(c, &mgfx_off_ops, &c->beam.timing, false);
    mgfx_jobs_wait(c, c->last_serial, INT64_MAX);
}
