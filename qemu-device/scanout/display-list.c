/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Classic mode's display list: its standards, and the lines behind the beam.
 *
 * Lines are drawn only when it matters: before a register changes,
 * when the guest reads the beam, and when the host wants the picture.
 */
#include "qemu/osdep.h"
#include "internal.h"

#define HTOTAL 800

typedef struct Standard {
    uint32_t lines, hertz;
    int border;
    bool interlaced;
} Standard;

static const Standard standards[] = {
    [MGFX_STANDARD_VGA400] = { 449, 70 },
    [MGFX_STANDARD_VGA480] = { 525, 60, .border = 40 },
    [MGFX_STANDARD_NTSC] = { 525, 60, .interlaced = true },
    [MGFX_STANDARD_PAL] = { 625, 50, .interlaced = true },
};

static const Standard *standard_of(const MgfxCrtc *c)
{
    return &standards[c->list.standard];
}

void mgfx_display_list_reset(MgfxCrtc *c)
{
    c->list.regs = (MgfxListState) {
        .list.depth = 8,
        .list.registers = {
            [MGFX_LIST_REGION] = 0xd000, 0x01fc, 0x1020, 0x4080,
            0x0450, 0x4a04, 0x8a04, 0xca04, 0x1308, 0x9308, 0x1b08, 0x9b08,
        },
    };
    c->list.standard = MGFX_STANDARD_VGA400;
    c->list.writes_start = 0;
}

static void start(MgfxCrtc *c)
{
    MgfxTiming timing = {
        MGFX_LIST_WIDTH, MGFX_LIST_HEIGHT, HTOTAL, standard_of(c)->lines,
        mgfx_period_of(standard_of(c)->hertz),
    };

    mgfx_crtc_set_mode(c, &mgfx_display_list_ops, &timing, false);
    c->list.drawn_frame = c->beam.frame;
    c->list.drawn_line = 0;
}

static int border(const MgfxCrtc *c)
{
    return standard_of(c)->border;
}

bool mgfx_display_list_is_valid(const MgfxCrtc *c)
{
    return c->list.standard < ARRAY_SIZE(standards) &&
           mgfx_list_window_fits(&c->scanout->bus.memory,
                                 c->list.regs.window) &&
           mgfx_list_depth_is_valid(c->list.regs.list.depth) &&
           c->list.drawn_line <= MGFX_LIST_HEIGHT &&
           (c->engine != MGFX_ENGINE_DISPLAY_LIST ||
            (c->beam.timing.width == MGFX_LIST_WIDTH &&
             c->beam.timing.height == MGFX_LIST_HEIGHT));
}

static void describe(const MgfxCrtc *c, MgfxScene *scene)
{
    mgfx_decode_display_list(scene, &c->scanout->bus.memory, border(c),
                             &c->list.regs);
}

static int beam_line(const MgfxCrtc *c)
{
    return mgfx_clamp(mgfx_beam_line(&c->beam, mgfx_now()), 0,
                      MGFX_LIST_HEIGHT);
}

static int64_t lines_until(const MgfxCrtc *c, int line)
{
    return (int64_t)(c->beam.frame - c->list.drawn_frame) * MGFX_LIST_HEIGHT +
           line - c->list.drawn_line;
}

/* How many lines the beam has passed that have not been drawn */
static int64_t lines_due(const MgfxCrtc *c)
{
    return lines_until(c, beam_line(c));
}

/* The line that came so many lines before the first that is yet to be drawn */
static unsigned line_before(const MgfxCrtc *c, int lines)
{
    return (c->list.drawn_line + 3 * MGFX_LIST_HEIGHT - lines) %
           MGFX_LIST_HEIGHT;
}

/*
 * Applies the table's writes for a run of lines that ends "end" lines before
 * the first undrawn one. Every frame makes the same writes, so one is enough.
 */
static void make_writes(MgfxCrtc *c, int64_t lines, int end)
{
    lines = MIN(lines, MGFX_LIST_HEIGHT);
    mgfx_line_writes_apply(&c->list.writes, &c->list.regs,
                           &c->scanout->bus.memory,
                           line_before(c, end + lines), lines);
}

/* Gives the job the lines that are due, and counts them as drawn. */
static void prepare_job(MgfxCrtc *c, MgfxJob *job, bool whole)
{
    MgfxLines *lines = &job->lines;
    int y = beam_line(c);
    int64_t passed = lines_until(c, y);

    job->drawing = MGFX_DRAW_LINES;
    if (passed <= 0) {
        return;
    }
    c->list.drawn_frame = c->beam.frame;
    c->list.drawn_line = y;

    lines->top = border(c);
    lines->interlaced = standard_of(c)->interlaced;
    /* Older lines would be drawn over by these. */
    lines->count = MIN(passed, MGFX_LIST_HEIGHT << lines->interlaced);
    lines->first = line_before(c, lines->count);
    lines->frame = c->beam.frame -
                   (lines->first + lines->count - y) / MGFX_LIST_HEIGHT;
    make_writes(c, passed - lines->count, lines->count);
    lines->state = c->list.regs;
    lines->writes.count = c->list.writes.count;
    memcpy(lines->writes.entries, c->list.writes.entries,
           c->list.writes.count * sizeof(MgfxLineWrite));
    make_writes(c, lines->count, 0);
}

const MgfxEngineOps mgfx_display_list_ops = {
    .mode = MGFX_MODE_CLASSIC,
    .engine = MGFX_ENGINE_DISPLAY_LIST,
    .picture_persists = true,
    .select = start,
    .standard_changed = start,
    .border = border,
    .prepare_job = prepare_job,
    .lines_due = lines_due,
    .describe = describe,
};
