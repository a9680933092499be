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

void mgfx_raster_reset(MgfxCrtc *c)
{
    c->raster = (MgfxListState) {
        .list.depth = 8,
        .list.registers = {
            [MGFX_LIST_REGION] = 0xd000, 0x01fc, 0x1020, 0x4080,
            0x0450, 0x4a04, 0x8a04, 0xca04, 0x1308, 0x9308, 0x1b08, 0x9b08,
        },
    };
    c->standard = MGFX_STANDARD_VGA400;
    c->writes_start = 0;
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
           mgfx_list_window_fits(&c->scanout->bus.memory, c->raster.window) &&
           mgfx_list_depth_is_valid(c->raster.list.depth) &&
           c->drawn_line <= MGFX_LIST_HEIGHT &&
           (!is_selected(c) || (c->beam.timing.width == MGFX_LIST_WIDTH &&
                                c->beam.timing.height == MGFX_LIST_HEIGHT));
}

void mgfx_raster_decode(const MgfxCrtc *c, MgfxScene *scene)
{
    mgfx_decode_display_list(scene, &c->scanout->bus.memory,
                             mgfx_raster_border(c), &c->raster);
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

/* The line that came so many lines before the first that is yet to be drawn */
static unsigned line_before(const MgfxCrtc *c, int lines)
{
    return (c->drawn_line + 3 * MGFX_LIST_HEIGHT - lines) % MGFX_LIST_HEIGHT;
}

/*
 * Makes the table's writes for some lines that end so many lines back. Those of
 * the last frame of them replace all earlier ones.
 */
static void make_writes(MgfxCrtc *c, int64_t lines, int end)
{
    lines = MIN(lines, MGFX_LIST_HEIGHT);
    mgfx_line_writes_apply(&c->writes, &c->raster, &c->scanout->bus.memory,
                           line_before(c, end + lines), lines);
}

/* Describes the lines that the beam has passed, and counts them as drawn. */
void mgfx_raster_take_lines(MgfxCrtc *c, MgfxLines *lines)
{
    int y = beam_line(c);
    int64_t passed = lines_until(c, y);

    if (passed <= 0) {
        return;
    }
    c->drawn_frame = c->beam.frame;
    c->drawn_line = y;

    lines->top = mgfx_raster_border(c);
    lines->interlaced = standards[c->standard].interlaced;
    /* No further back than until every line has come up once */
    lines->count = MIN(passed, MGFX_LIST_HEIGHT << lines->interlaced);
    lines->first = line_before(c, lines->count);
    lines->frame = c->beam.frame -
                   (lines->first + lines->count - y) / MGFX_LIST_HEIGHT;
    make_writes(c, passed - lines->count, lines->count);
    lines->state = c->raster;
    lines->writes.count = c->writes.count;
    memcpy(lines->writes.entries, c->writes.entries,
           c->writes.count * sizeof(MgfxLineWrite));
    make_writes(c, lines->count, 0);
}
