/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Classic mode's command array, which is drawn over the last picture at every
 * vblank.
 */
#include "qemu/osdep.h"
#include "internal.h"

uint32_t mgfx_classic_array_commit(MgfxCrtc *c, const MgfxTiming *timing,
                                   bool keep)
{
    mgfx_crtc_set_mode(c, &mgfx_classic_array_ops, timing, keep);
    return MGFX_ERROR_NONE;
}

/* Frames are opaque, so repeating a pass changes nothing. */
static void prepare_job(MgfxCrtc *c, MgfxJob *job, bool whole)
{
    job->drawing = c->stale || whole ? MGFX_DRAW_PASS : MGFX_DRAW_NOTHING;
    job->pass = mgfx_screen_decoder(c, MGFX_ARRAY_CLASSIC);
    c->stale = false;
}

/* No write to VRAM traps, so any array that is not empty needs a pass. */
static bool wants_pass(const MgfxCrtc *c)
{
    const MgfxMemory *memory = &c->scanout->bus.memory;
    uint64_t start = c->classic.array * 4ULL;

    return !mgfx_in_vram(memory, start, 4) ||
           (ldl_le_p(memory->vram + start) & MGFX_CMD_CODE) != MGFX_CMD_END;
}

/* Gives the first frames, if the array has more than a scene holds. */
static void describe(const MgfxCrtc *c, MgfxScene *scene)
{
    MgfxDecoder decoder = mgfx_screen_decoder(c, MGFX_ARRAY_CLASSIC);

    mgfx_decode(&decoder, scene);
}

const MgfxEngineOps mgfx_classic_array_ops = {
    .mode = MGFX_MODE_CLASSIC,
    .engine = MGFX_ENGINE_COMMANDS,
    .picture_persists = true,
    .uses_dirty_log = true,
    .follows_refresh = true,
    .commit = mgfx_classic_array_commit,
    .prepare_job = prepare_job,
    .wants_pass = wants_pass,
    .describe = describe,
};
