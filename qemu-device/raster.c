/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The display-list engine: its registers, and drawing behind the beam.
 *
 * Lines are drawn only when something could tell: before a register changes,
 * when the guest reads the beam, and when the host looks.
 */
#include "qemu/osdep.h"
#include "mgfx.h"

#define HTOTAL 800

static const struct {
    uint32_t lines, hertz;
    int border;
    bool interlaced;
} standards[] = {
    [MGFX_STANDARD_VGA400] = { 449, 70 },
    [MGFX_STANDARD_VGA480] = { 525, 60, .border = 40 },
    [MGFX_STANDARD_NTSC] = { 525, 60, .interlaced = true },
    [MGFX_STANDARD_PAL] = { 625, 50, .interlaced = true },
};

static bool is_selected(const MgfxCrtc *c)
{
    return c->engine == MGFX_ENGINE_DISPLAY_LIST;
}

static bool window_fits(const MgfxCrtc *c, uint32_t window)
{
    return mgfx_in_vram(&c->device->memory, window * 4ULL,
                        MGFX_LIST_WINDOW_SIZE);
}

void mgfx_raster_reset(MgfxCrtc *c)
{
    c->list = (MgfxDisplayList) {
        .depth = 8,
        .registers = {
            [MGFX_LIST_REGION] = 0xd000, 0x01fc, 0x1020, 0x4080,
            0x0450, 0x4a04, 0x8a04, 0xca04, 0x1308, 0x9308, 0x1b08, 0x9b08,
        },
    };
    c->standard = MGFX_STANDARD_VGA400;
    c->window = 0;
}

void mgfx_raster_start(MgfxCrtc *c)
{
    MgfxTiming timing = {
        MGFX_LIST_WIDTH, MGFX_LIST_HEIGHT, HTOTAL, standards[c->standard].lines,
        mgfx_period_of(standards[c->standard].hertz),
    };

    mgfx_crtc_set_mode(c, MGFX_MODE_CLASSIC, &timing, false);
    c->drawn_frame = c->beam.frame;
    c->drawn_line = 0;
}

/* The black lines above the picture, and below it */
int mgfx_raster_border(const MgfxCrtc *c)
{
    return is_selected(c) ? standards[c->standard].border : 0;
}

bool mgfx_raster_is_valid(const MgfxCrtc *c)
{
    return c->standard < ARRAY_SIZE(standards) && window_fits(c, c->window) &&
           mgfx_list_depth_is_valid(c->list.depth) &&
           c->drawn_line <= MGFX_LIST_HEIGHT &&
           (!is_selected(c) || (c->beam.timing.width == MGFX_LIST_WIDTH &&
                                c->beam.timing.height == MGFX_LIST_HEIGHT));
}

uint32_t mgfx_raster_decode(const MgfxCrtc *c, MgfxScene *scene)
{
    return mgfx_decode_display_list(scene, &c->device->memory,
                                    mgfx_raster_border(c), c->window, &c->list,
                                    c->palette);
}

/* Draws the lines that the beam has passed since the last time. */
void mgfx_raster_draw(MgfxCrtc *c)
{
    MgfxState *s = c->device;
    bool interlaced = standards[c->standard].interlaced;
    uint32_t frame = c->beam.frame;
    int64_t owed;
    int y;

    if (!is_selected(c)) {
        return;
    }
    y = mgfx_clamp(mgfx_beam_line(&c->beam, mgfx_now()), 0, MGFX_LIST_HEIGHT);
    owed = (int64_t)(frame - c->drawn_frame) * MGFX_LIST_HEIGHT + y -
           c->drawn_line;
    if (owed <= 0) {
        return;
    }
    c->drawn_frame = frame;
    c->drawn_line = y;
    mgfx_raster_decode(c, s->scratch);

    /* Backwards, and no further than until every line has been drawn once */
    for (owed = MIN(owed, MGFX_LIST_HEIGHT << interlaced); owed; owed--) {
        MgfxRect line = { .x1 = MGFX_LIST_WIDTH };

        if (--y < 0) {
            y = MGFX_LIST_HEIGHT - 1;
            frame--;
        }
        if (interlaced && (y ^ frame) & 1) {
            continue;
        }
        line.y0 = mgfx_raster_border(c) + y;
        line.y1 = line.y0 + 1;
        mgfx_compose_over(s->compositor, &s->memory, s->scratch, line,
                          &c->picture);
        mgfx_console_damage(c, line);
    }
}

bool mgfx_raster_read(MgfxCrtc *c, hwaddr offset, uint32_t *value)
{
    switch (offset) {
    case MGFX_CRTC_DEPTH:
        *value = c->list.depth;
        break;
    case MGFX_CRTC_STANDARD:
        *value = c->standard;
        break;
    case MGFX_CRTC_WINDOW:
        *value = c->window;
        break;
    case MGFX_CRTC_LIST(0) ... MGFX_CRTC_LIST(MGFX_LIST_REGISTERS - 1):
        *value = c->list.registers[(offset - MGFX_CRTC_LIST(0)) / 4];
        break;
    default:
        return false;
    }
    return true;
}

uint32_t mgfx_raster_write(MgfxCrtc *c, hwaddr offset, uint32_t value)
{
    mgfx_raster_draw(c);
    switch (offset) {
    case MGFX_CRTC_DEPTH:
        if (!mgfx_list_depth_is_valid(value)) {
            return MGFX_ERROR_VALUE;
        }
        c->list.depth = value;
        break;
    case MGFX_CRTC_STANDARD:
        if (value >= ARRAY_SIZE(standards)) {
            return MGFX_ERROR_VALUE;
        }
        if (c->standard != value) {
            c->standard = value;
            if (is_selected(c)) {
                mgfx_raster_start(c);
            }
        }
        break;
    case MGFX_CRTC_WINDOW:
        if (!window_fits(c, value)) {
            return MGFX_ERROR_RANGE;
        }
        c->window = value;
        break;
    case MGFX_CRTC_LIST(0) ... MGFX_CRTC_LIST(MGFX_LIST_REGION - 1):
        /* These are RRPGE's blitter, which is another device. */
        break;
    case MGFX_CRTC_LIST(MGFX_LIST_REGION) ...
         MGFX_CRTC_LIST(MGFX_LIST_REGISTERS - 1):
        c->list.registers[(offset - MGFX_CRTC_LIST(0)) / 4] = value;
        break;
    default:
        return MGFX_ERROR_ACCESS;
    }
    return MGFX_ERROR_NONE;
}
