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

static void pay_crcs(MgfxCrtc *c)
{
    uint32_t crc;

    if (!c->crcs_owed) {
        return;
    }
    mgfx_screen_redraw(c);
    crc = mgfx_picture_crc(&c->picture);
    while (c->crcs_owed) {
        if (c->crc_count == MGFX_CRC_QUEUE) {
            mgfx_crc_pop(c);
        }
        c->crc_frames[c->crc_count] = c->last_owed - --c->crcs_owed;
        c->crcs[c->crc_count++] = crc;
    }
    c->irq_status |= MGFX_IRQ_CRC;
}

static void latch(MgfxCrtc *c, uint32_t arrays)
{
    MgfxState *s = c->device;
    MgfxWriteback writeback = { };

    pay_crcs(c);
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
            writeback = decoder.writeback;
            c->writeback = MGFX_WRITEBACK_NONE;
        }
    }
    if (writeback.requested) {
        c->writeback = writeback.format && mgfx_writeback(c, &writeback)
                       ? MGFX_WRITEBACK_DONE : MGFX_WRITEBACK_FAILED;
    }
}

uint32_t mgfx_flip(MgfxCrtc *c, uint32_t flags)
{
    uint32_t arrays = flags & (MGFX_FLIP_MAIN | MGFX_FLIP_TOP);

    QEMU_BUILD_BUG_ON(MGFX_FLIP_MAIN != BIT(MGFX_ARRAY_MAIN) ||
                      MGFX_FLIP_TOP != BIT(MGFX_ARRAY_TOP));
    if (c->mode != MGFX_MODE_NATIVE || !arrays ||
        flags & ~(arrays | MGFX_FLIP_NOW)) {
        return MGFX_ERROR_VALUE;
    }
    if (flags & MGFX_FLIP_NOW) {
        latch(c, arrays);
    } else {
        c->flip |= arrays;
        c->flip_wait = c->device->faults.flip_delay;
        c->painter.flip_due = false;
        mgfx_beam_schedule(&c->beam, true, mgfx_now());
    }
    return MGFX_ERROR_NONE;
}

static void finish_flip(MgfxCrtc *c)
{
    latch(c, c->flip);
    c->flip = c->flip_wait = 0;
    c->painter.flip_due = false;
    c->irq_status |= MGFX_IRQ_FLIP;
}

/* For a flip whose vblank came while the painter was busy */
void mgfx_flip_late(MgfxCrtc *c)
{
    finish_flip(c);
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
    } else if (c->flip && c->painter.busy && !c->crc_enable) {
        c->flip_wait = 0;
        c->painter.flip_due = true;
    } else if (c->flip) {
        /* The first of these frames still showed the old arrays. */
        frames -= 1 + c->flip_wait;
        owe_crcs(c, c->beam.frame - frames, 1 + c->flip_wait);
        finish_flip(c);
    }
    owe_crcs(c, c->beam.frame, frames);
    c->stale |= !vram_collected;
    /*
     * A picture can take longer to make than a frame lasts. Resting for as
     * long afterwards leaves the guest and the monitor their share of time.
     */
    if (now >= c->rest_until) {
        if (mgfx_is_classic_array(c) && c->stale) {
            mgfx_classic_pass(c);
        }
        pay_crcs(c);
        c->rest_until = mgfx_now() + (mgfx_now() - now) * c->device->crtc_count;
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
    if (mgfx_is_classic_array(c) && !mgfx_classic_is_empty(c)) {
        mgfx_screen_collect(c->device);
    }
    catch_up(c, true);
}
