/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The display-list engine: its standards, and the lines behind the beam.
 *
 * Lines are drawn only when something could tell: before a register changes,
 * when the guest reads the beam, and when the host looks.
 */
#include "qemu/osdep.h"
#include "internal.h"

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

bool mgfx_raster_window_fits(const MgfxCrtc *c, uint32_t window)
{
    return mgfx_in_vram(&c->scanout->bus.memory, window * 4ULL,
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

MgfxTiming mgfx_raster_timing(const MgfxCrtc *c)
{
    return (MgfxTiming) {
        MGFX_LIST_WIDTH, MGFX_LIST_HEIGHT, HTOTAL, standards[c->standard].lines,
        mgfx_period_of(standards[c->standard].hertz),
    };
}

/* The black lines above the picture, and below it */
int mgfx_raster_border(const MgfxCrtc *c)
{
    return is_selected(c) ? standards[c->standard].border : 0;
}

bool mgfx_raster_is_valid(const MgfxCrtc *c)
{
    return c->standard < ARRAY_SIZE(standards) &&
           mgfx_raster_window_fits(c, c->window) &&
           mgfx_list_depth_is_valid(c->list.depth) &&
           c->drawn_line <= MGFX_LIST_HEIGHT &&
           (!is_selected(c) || (c->beam.timing.width == MGFX_LIST_WIDTH &&
                                c->beam.timing.height == MGFX_LIST_HEIGHT));
}

void mgfx_raster_decode(const MgfxCrtc *c, MgfxScene *scene)
{
    mgfx_decode_display_list(scene, &c->scanout->bus.memory,
                             mgfx_raster_border(c), c->window, &c->list,
                             c->palette);
}

static int beam_line(const MgfxCrtc *c)
{
    return mgfx_clamp(mgfx_beam_line(&c->beam, mgfx_now()), 0,
                      MGFX_LIST_HEIGHT);
}

static int64_t lines_until(const MgfxCrtc *c, int line)
{
    return (int64_t)(c->beam.frame - c->drawn_frame) * MGFX_LIST_HEIGHT + line -
           c->drawn_line;
}

/* How many lines the beam has passed since the last were taken */
int64_t mgfx_raster_lines_passed(const MgfxCrtc *c)
{
    return is_selected(c) ? lines_until(c, beam_line(c)) : 0;
}

/* Sets the bits of those lines' rows, and counts them as drawn. */
void mgfx_raster_take_lines(MgfxCrtc *c, unsigned long *rows)
{
    bool interlaced = standards[c->standard].interlaced;
    uint32_t frame = c->beam.frame;
    int y = beam_line(c);
    int64_t count = lines_until(c, y);

    if (count <= 0) {
        return;
    }
    c->drawn_frame = frame;
    c->drawn_line = y;
    /* Backwards, and no further than until every line has come up once */
    for (count = MIN(count, MGFX_LIST_HEIGHT << interlaced); count; count--) {
        if (--y < 0) {
            y = MGFX_LIST_HEIGHT - 1;
            frame--;
        }
        if (!interlaced || !((y ^ frame) & 1)) {
            set_bit(mgfx_raster_border(c) + y, rows);
        }
    }
}
