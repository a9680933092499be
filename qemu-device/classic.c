/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Classic mode: MGSim's resolutions, and its screen that persists.
 */
#include "qemu/osdep.h"
#include "mgfx.h"

#define RESET_WIDTH 640
#define RESET_HEIGHT 400
#define RESET_PIXEL_MODE 8

static bool round_size(const MgfxState *s, uint32_t width, uint32_t height,
                       MgfxTiming *timing)
{
    static const uint16_t sizes[][2] = {
        { 10, 10 }, { 100, 100 }, { 160, 100 }, { 160, 120 }, { 320, 200 },
        { 320, 240 }, { 640, 400 }, { 640, 480 }, { 800, 600 }, { 1024, 768 },
        { MGFX_CLASSIC_MAX_WIDTH, MGFX_CLASSIC_MAX_HEIGHT },
    };

    for (size_t i = 0; i < ARRAY_SIZE(sizes); i++) {
        if (width <= sizes[i][0] && height <= sizes[i][1]) {
            /* The blanking is VGA's at 640x400, in proportion. */
            *timing = (MgfxTiming) {
                .width = sizes[i][0], .htotal = sizes[i][0] * 800 / 640,
                .height = sizes[i][1], .vtotal = sizes[i][1] * 449 / 400,
                .period = mgfx_period_of(s->refresh),
            };
            return true;
        }
    }
    return false;
}

void mgfx_classic_select(MgfxCrtc *c, uint32_t engine)
{
    c->engine = engine;
    c->wanted_width = RESET_WIDTH;
    c->wanted_height = RESET_HEIGHT;
    c->wanted_pixel_mode = RESET_PIXEL_MODE;
    if (engine == MGFX_ENGINE_DISPLAY_LIST) {
        mgfx_raster_start(c);
    } else {
        mgfx_classic_commit(c, false);
    }
}

uint32_t mgfx_classic_commit(MgfxCrtc *c, bool keep)
{
    MgfxTiming timing;
    bool whole;

    if (c->engine == MGFX_ENGINE_DISPLAY_LIST ||
        !round_size(c->device, c->wanted_width, c->wanted_height, &timing)) {
        return MGFX_ERROR_MODE;
    }
    if (c->engine == MGFX_ENGINE_LINEAR) {
        return mgfx_linear_commit(c, &timing);
    }
    /* A native picture exists only once someone has asked for it. */
    whole = !keep || (c->mode == MGFX_MODE_CLASSIC && !c->painter.passing) ||
            mgfx_painter_insist(c, 0);
    mgfx_crtc_set_mode(c, MGFX_MODE_CLASSIC, &timing, keep);
    return whole ? MGFX_ERROR_NONE : MGFX_ERROR_LIMIT;
}

/* Follows the "refresh" property. A display list has its standard's rate. */
void mgfx_classic_retime(MgfxCrtc *c)
{
    MgfxTiming timing = c->beam.timing;

    if (c->mode == MGFX_MODE_CLASSIC && c->engine != MGFX_ENGINE_DISPLAY_LIST) {
        mgfx_vblank_sync(c);
        timing.period = mgfx_period_of(c->device->refresh);
        mgfx_beam_start(&c->beam, &timing, mgfx_now());
        mgfx_vblank_arm(c);
    }
}

bool mgfx_classic_is_empty(const MgfxCrtc *c)
{
    const MgfxMemory *memory = &c->device->memory;

    return mgfx_in_vram(memory, c->array * 4ULL, 4) &&
           (mgfx_le32(memory->vram + c->array * 4ULL) & MGFX_CMD_CODE) ==
           MGFX_CMD_END;
}

MgfxDecoder mgfx_classic_decoder(const MgfxCrtc *c)
{
    return (MgfxDecoder) {
        .memory = &c->device->memory,
        .kind = MGFX_ARRAY_CLASSIC,
        .screen = mgfx_picture_rect(&c->picture),
        .rgb332 = c->device->rgb332,
        .position = c->array,
    };
}

/*
 * Draws some frames of a pass, and returns true if there may be more. Frames
 * are opaque, so a pass too many changes nothing.
 */
bool mgfx_classic_draw(MgfxCrtc *c, MgfxDecoder *pass)
{
    MgfxState *s = c->device;
    bool more = mgfx_decode(pass, s->scratch);

    mgfx_compose_over(s->compositor, &s->memory, s->scratch, pass->screen,
                      &c->picture);
    for (uint32_t i = 0; i < s->scratch->layer_count; i++) {
        mgfx_console_damage(c, mgfx_layer_clip(&s->scratch->layers[i],
                                               pass->screen));
    }
    if (!more && pass->error) {
        mgfx_crtc_error(c, pass->error, pass->error_at);
    }
    return more;
}
