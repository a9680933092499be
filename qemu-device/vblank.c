/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What happens at a vblank: the CRC, latching, the interrupt.
 *
 * The beam is computed from the virtual clock. Every register access first
 * catches up with it, so the timer is needed only while something waits.
 */
#include "qemu/osdep.h"
#include "mgfx.h"
#include "trace.h"

uint32_t mgfx_crc_pop(MgfxCrtc *c)
{
    uint32_t crc = c->crcs[0];

    if (!c->crc_count) {
        return 0;
    }
    c->crc_count--;
    memmove(c->crcs, c->crcs + 1, c->crc_count * sizeof(*c->crcs));
    memmove(c->crc_frames, c->crc_frames + 1,
            c->crc_count * sizeof(*c->crc_frames));
    return crc;
}

/* Notes that count more frames have ended, the last with this number. */
static void owe_crcs(MgfxCrtc *c, uint32_t last, uint64_t count)
{
    if (c->crc_enable) {
        c->crcs_owed = MIN(c->crcs_owed + count, MGFX_CRC_QUEUE);
        c->last_owed = last;
    }
}

void mgfx_crc_pay(MgfxCrtc *c, uint32_t crc)
{
    while (c->crcs_owed) {
        if (c->crc_count == MGFX_CRC_QUEUE) {
            mgfx_crc_pop(c);
        }
        c->crc_frames[c->crc_count] = c->last_owed - --c->crcs_owed;
        c->crcs[c->crc_count++] = crc;
        c->irq_status |= MGFX_IRQ_CRC;
    }
    mgfx_update_irq(c->device);
}

/* Returns true if the painter now has a writeback to do. */
static bool latch(MgfxCrtc *c, uint32_t arrays)
{
    MgfxState *s = c->device;
    bool writes = false;

    for (int i = 0; i < MGFX_LATCHED_ARRAYS; i++) {
        MgfxDecoder decoder = {
            .memory = &s->memory,
            .kind = i,
            .screen = mgfx_picture_rect(&c->picture),
            .rgb332 = s->rgb332,
            .position = c->next[i],
        };

        if (!(arrays & BIT(i))) {
            continue;
        }
        mgfx_decode(&decoder, s->scratch);
        mgfx_damage_clips(&c->damage, decoder.screen, &c->scenes[i], s->scratch,
                          &decoder.clips, &c->retired);
        mgfx_screen_show(c, i, s->scratch);
        trace_mgfx_latch(c->index, c->beam.frame, i, c->scenes[i].layer_count);
        if (decoder.error) {
            mgfx_crtc_error(c, decoder.error, decoder.error_at);
        }
        if (i == MGFX_ARRAY_MAIN) {
            writes = decoder.writeback.format;
            c->painter.writeback = decoder.writeback;
            c->painter.writeback_failed = false;
            c->writeback = decoder.writeback.requested && !writes
                           ? MGFX_WRITEBACK_FAILED : MGFX_WRITEBACK_NONE;
        }
    }
    return writes;
}

static void end_flip(MgfxCrtc *c)
{
    c->flip = 0;
    c->painter.flip_due = c->painter.latched = false;
    c->irq_status |= MGFX_IRQ_FLIP;
}

/* Takes a flip whose vblank has come as far as the painter allows. */
static void advance_flip(MgfxCrtc *c)
{
    MgfxPainter *p = &c->painter;

    if (!p->flip_due || p->busy) {
        return;
    }
    if (!p->latched) {
        if (c->crcs_owed && !mgfx_painter_start(c, MGFX_JOB_CRC)) {
            return;
        }
        p->latched = true;
        if (latch(c, c->flip) && !mgfx_painter_start(c, MGFX_JOB_WRITEBACK)) {
            return;
        }
    }
    end_flip(c);
}

/* For a register write, which cannot wait. What takes too long is lost. */
static uint32_t do_at_once(MgfxCrtc *c, unsigned jobs)
{
    if (!jobs || mgfx_painter_insist(c, jobs)) {
        return MGFX_ERROR_NONE;
    }
    if (jobs & MGFX_JOB_CRC) {
        c->crcs_owed = 0;
    }
    if (jobs & MGFX_JOB_WRITEBACK) {
        c->writeback = MGFX_WRITEBACK_FAILED;
    }
    return MGFX_ERROR_LIMIT;
}

uint32_t mgfx_flip(MgfxCrtc *c, uint32_t flags)
{
    uint32_t arrays = flags & (MGFX_FLIP_MAIN | MGFX_FLIP_TOP), error;
    bool now = flags & MGFX_FLIP_NOW;
    MgfxPainter *p = &c->painter;

    QEMU_BUILD_BUG_ON(MGFX_FLIP_MAIN != BIT(MGFX_ARRAY_MAIN) ||
                      MGFX_FLIP_TOP != BIT(MGFX_ARRAY_TOP));
    if (c->mode != MGFX_MODE_NATIVE || !arrays ||
        flags & ~(arrays | MGFX_FLIP_NOW)) {
        return MGFX_ERROR_VALUE;
    }
    /* First what the old arrays still owe */
    error = do_at_once(c, (p->jobs & MGFX_JOB_WRITEBACK) |
                          (now && c->crcs_owed ? MGFX_JOB_CRC : 0));
    if (p->latched) {
        end_flip(c);
    }
    if (now) {
        return do_at_once(c, latch(c, arrays) ? MGFX_JOB_WRITEBACK : 0) ?:
               error;
    }
    c->flip |= arrays;
    c->flip_wait = c->device->faults.flip_delay;
    p->flip_due = false;
    mgfx_beam_schedule(&c->beam, true, mgfx_now());
    return error;
}

/*
 * A picture can take longer to make than a frame lasts. Resting for as long
 * afterwards leaves the guest its share of time.
 */
static void rest(MgfxCrtc *c, int64_t began)
{
    c->rest_until = mgfx_now() + (mgfx_now() - began) * c->device->crtc_count;
}

/* The painter has finished something that it could not do at once. */
void mgfx_vblank_resume(MgfxCrtc *c)
{
    rest(c, c->painter.began);
    advance_flip(c);
    mgfx_update_irq(c->device);
    mgfx_vblank_arm(c);
}

static void catch_up(MgfxCrtc *c, bool vram_collected)
{
    int64_t now = mgfx_now();
    uint64_t frames;

    if (c->mode == MGFX_MODE_OFF) {
        return;
    }
    frames = mgfx_beam_advance(&c->beam, now);
    if (!frames) {
        return;
    }
    if (c->flip_wait >= frames) {
        c->flip_wait -= frames;
    } else if (c->flip && !c->painter.flip_due) {
        /* The first of these frames still showed the old arrays. */
        frames -= 1 + c->flip_wait;
        owe_crcs(c, c->beam.frame - frames, 1 + c->flip_wait);
        c->flip_wait = 0;
        c->painter.flip_due = true;
        advance_flip(c);
    }
    owe_crcs(c, c->beam.frame, frames);
    c->stale |= !vram_collected;
    if (now >= c->rest_until && !c->painter.busy) {
        if (c->crcs_owed || (mgfx_is_classic_array(c) && c->stale)) {
            mgfx_painter_start(c, c->crcs_owed ? MGFX_JOB_CRC : 0);
        }
        rest(c, now);
    }
    c->irq_status |= MGFX_IRQ_VBLANK;
    mgfx_update_irq(c->device);
    mgfx_vblank_arm(c);
}

void mgfx_vblank_sync(MgfxCrtc *c)
{
    catch_up(c, false);
}

/* No write to VRAM traps, so a classic array has to look at every vblank. */
void mgfx_vblank_arm(MgfxCrtc *c)
{
    if (mgfx_is_classic_array(c) ||
        (c->mode != MGFX_MODE_OFF &&
         (c->flip || c->crc_enable || c->irq_enable & MGFX_IRQ_VBLANK))) {
        if (timer_expire_time_ns(c->timer) != c->beam.vblank) {
            timer_mod(c->timer, c->beam.vblank);
        }
    } else {
        timer_del(c->timer);
    }
}

void mgfx_vblank_timer(void *opaque)
{
    MgfxCrtc *c = opaque;

    trace_mgfx_timer(c->index);
    if (!mgfx_is_classic_array(c) || mgfx_classic_is_empty(c) ||
        mgfx_screen_collect(c->device)) {
        catch_up(c, true);
    }
}
