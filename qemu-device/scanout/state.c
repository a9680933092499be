/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A CRTC's state machine.
 *
 * Events only note what has happened: a vblank, a write to FLIP, a console's
 * request, a dirty log, the end of a job. advance() then makes every transition
 * that has become possible. It runs in the main loop, so that a register access
 * stays short. The beam is computed from the virtual clock, and the timer runs
 * only while something waits for a vblank or a line.
 *
 * A flip is latched at its vblank, since each job has its own copy of the
 * scenes. It completes when the jobs that read the old buffers have ended, and
 * its writeback too:
 *
 *   IDLE -FLIP-> AWAITS_VBLANK -vblank-> AWAITS_LATCH -> AWAITS_WORKER -> IDLE
 *
 * A view for the consoles, and the pass over a classic array, first find out
 * what the guest has written:
 *
 *   IDLE -request-> WANTED -> AWAITS_LOG -log-> AWAITS_WORKER -> IDLE
 */
#include "qemu/osdep.h"
#include "qemu/main-loop.h"
#include "system/runstate.h"
#include "internal.h"
#include "../trace.h"

/* How long a read of a classic CRTC waits for the pass of the last vblank */
#define PASS_LIMIT_NS (20 * SCALE_MS)
/* After decoding so many words, the main loop gets a pause for other work. */
#define LONG_ARRAY 65536
#define LATCH_PAUSE_NS (10 * SCALE_MS)

static bool any_job(const MgfxJob *job)
{
    return true;
}

static bool is_for_guest(const MgfxJob *job)
{
    return !job->for_viewer;
}

static bool writes_back(const MgfxJob *job)
{
    return job->writeback.format;
}

static bool is_urgent(const MgfxJob *job)
{
    return job->urgent;
}

static bool has_frame_work(const MgfxCrtc *c)
{
    return c->crc.backlog || c->pass.state != MGFX_REDRAW_IDLE ||
           mgfx_jobs_find(c, is_for_guest);
}

static void add_crc_backlog(MgfxCrtc *c, uint32_t last, uint64_t frames)
{
    if (c->crc.enable && frames) {
        c->crc.backlog = MIN(c->crc.backlog + frames, MGFX_CRC_QUEUE);
        c->crc.backlog_end = last;
    }
}

/* The frames before the flip's vblank get their CRCs from the old arrays. */
static void flip_reaches_vblank(MgfxCrtc *c, uint64_t frames_ago)
{
    mgfx_queue_crcs(c);
    c->flip.wait = 0;
    c->flip.frame = c->beam.frame - frames_ago;
    c->flip.start = c->beam.start -
                    frames_ago * mgfx_beam_longest_period(&c->beam);
    c->flip.state = MGFX_FLIP_AWAITS_LATCH;
}

/* Notes what the beam has passed, and returns whether there was anything. */
static bool move_beam(MgfxCrtc *c, int64_t now)
{
    uint64_t frames = c->mode == MGFX_MODE_OFF
                      ? 0 : mgfx_beam_advance(&c->beam, now);
    bool reached_line = mgfx_line_irq_sync(c, now), behind;

    if (!frames) {
        return reached_line;
    }
    behind = has_frame_work(c);
    if (c->flip.wait >= frames) {
        c->flip.wait -= frames;
    } else if (c->flip.state == MGFX_FLIP_AWAITS_VBLANK) {
        frames -= 1 + c->flip.wait;
        add_crc_backlog(c, c->beam.frame - frames, 1 + c->flip.wait);
        flip_reaches_vblank(c, frames);
    }
    add_crc_backlog(c, c->beam.frame, frames);
    if (c->ops->wants_pass && !c->crc.enable &&
        c->pass.state == MGFX_REDRAW_IDLE && c->ops->wants_pass(c)) {
        c->pass.state = MGFX_REDRAW_WANTED;
    }
    /* A guest that has seen the vblank may draw the next frame at once. */
    c->vblank_deferred = !behind && has_frame_work(c);
    c->irq_status |= c->vblank_deferred ? 0 : MGFX_IRQ_VBLANK;
    return true;
}

static void show_array(MgfxCrtc *c, const MgfxDecoder *decoder,
                       const MgfxScene *scene)
{
    mgfx_screen_show(c, decoder->kind, scene, &decoder->clips);
    trace_mgfx_latch(c->index, c->beam.frame, decoder->kind,
                     scene->layer_count);
    if (decoder->error) {
        mgfx_crtc_error(c, decoder->error, decoder->error_at);
    }
    if (decoder->kind == MGFX_ARRAY_MAIN) {
        mgfx_watch_release(c);
        mgfx_queue_writeback(c, &decoder->writeback);
    }
}

/* The top array goes first, since the main one's writeback shows it too. */
static void latch_flip(MgfxCrtc *c)
{
    for (int i = MGFX_LATCHED_ARRAYS; i--;) {
        if (c->flip.arrays & BIT(i)) {
            MgfxDecoder decoder = mgfx_screen_decoder(c, i);

            mgfx_decode(&decoder, c->scanout->scratch);
            if (decoder.position - c->native.next[i] > LONG_ARRAY) {
                c->scanout->next_latch =
                    qemu_clock_get_ns(QEMU_CLOCK_REALTIME) + LATCH_PAUSE_NS;
            }
            show_array(c, &decoder, c->scanout->scratch);
        }
    }
    c->flip.serial = c->last_serial;
    c->flip.state = MGFX_FLIP_AWAITS_WORKER;
}

/* Returns true when the redraw has ended. */
static bool advance_redraw(MgfxCrtc *c, MgfxRedraw *r, bool takes_log,
                           uint64_t (*queue)(MgfxCrtc *c))
{
    if (r->state == MGFX_REDRAW_WANTED) {
        c->stale |= !takes_log;
        *r = (MgfxRedraw) {
            MGFX_REDRAW_AWAITS_LOG,
            takes_log ? mgfx_screen_want_log(c->scanout) : 0,
        };
    }
    if (r->state == MGFX_REDRAW_AWAITS_LOG &&
        c->scanout->logs_taken >= r->awaited) {
        *r = (MgfxRedraw) { MGFX_REDRAW_AWAITS_WORKER, queue(c) };
    }
    if (r->state != MGFX_REDRAW_AWAITS_WORKER ||
        !mgfx_job_is_done(c, r->awaited)) {
        return false;
    }
    r->state = MGFX_REDRAW_IDLE;
    return true;
}

/* This runs before the next job starts, so a screendump gets a whole frame. */
static void advance_view(MgfxCrtc *c)
{
    MgfxScanout *s = c->scanout;
    bool wanted = c->view.state == MGFX_REDRAW_WANTED;

    if (advance_redraw(c, &c->view, wanted && mgfx_screen_needs_log(c),
                       mgfx_queue_view)) {
        bool outdated = c->view_outdated;

        c->view_outdated = false;
        if (outdated) {
            mgfx_crtc_want_view(c);
        }
        s->view_ready(s->view_opaque, c, outdated);
    }
}

static void advance(MgfxCrtc *c)
{
    /* A stopped guest's RAM may have been saved, so no writeback can begin. */
    if (c->flip.state == MGFX_FLIP_AWAITS_LATCH && runstate_is_running()) {
        if (mgfx_is_deterministic() ||
            qemu_clock_get_ns(QEMU_CLOCK_REALTIME) >= c->scanout->next_latch) {
            latch_flip(c);
        } else {
            qemu_bh_schedule_idle(c->bh);
        }
    }
    if ((runstate_is_running() || mgfx_is_deterministic()) &&
        c->flip.state != MGFX_FLIP_AWAITS_LATCH &&
        !mgfx_jobs_find(c, is_for_guest)) {
        mgfx_queue_crcs(c);
    }
    advance_redraw(c, &c->pass, !mgfx_is_deterministic(), mgfx_queue_pass);
    if (c->flip.state == MGFX_FLIP_AWAITS_WORKER &&
        mgfx_job_is_done(c, c->flip.serial)) {
        c->flip.state = MGFX_FLIP_IDLE;
        c->flip.arrays = 0;
        c->irq_status |= MGFX_IRQ_FLIP;
    }
    if (c->vblank_deferred && !(runstate_is_running() && has_frame_work(c))) {
        c->vblank_deferred = false;
        c->irq_status |= MGFX_IRQ_VBLANK;
    }
    mgfx_jobs_start(c);
}

static void arm_timer(MgfxCrtc *c)
{
    bool needed = c->ops->wants_pass || c->crc.enable ||
                  c->flip.state == MGFX_FLIP_AWAITS_VBLANK ||
                  c->irq_enable & MGFX_IRQ_VBLANK;
    int64_t deadline = MIN(needed ? c->beam.vblank : INT64_MAX,
                           mgfx_line_irq_deadline(c));

    if (deadline == INT64_MAX || c->mode == MGFX_MODE_OFF ||
        !c->scanout->plugged) {
        timer_del(c->timer);
    } else if (timer_expire_time_ns(c->timer) != deadline) {
        timer_mod(c->timer, deadline);
    }
}

static void run(MgfxCrtc *c)
{
    advance(c);
    while (mgfx_is_deterministic() &&
           (c->flip.state == MGFX_FLIP_AWAITS_WORKER ||
            mgfx_jobs_find(c, is_for_guest))) {
        mgfx_jobs_wait(c, c->last_serial, INT64_MAX);
        advance(c);
    }
    arm_timer(c);
    /* The interrupt controller of a stopped guest may have been saved. */
    if (runstate_is_running()) {
        mgfx_update_irq(c->scanout);
    }
}

static void beam_timer(void *opaque)
{
    MgfxCrtc *c = opaque;

    trace_mgfx_timer(c->index);
    move_beam(c, mgfx_now());
    run(c);
}

static void crtc_bh(void *opaque)
{
    MgfxCrtc *c = opaque;

    mgfx_jobs_collect(c);
    move_beam(c, mgfx_now());
    advance_view(c);
    run(c);
}

/* Call this after changing the state from outside the timer and the BH. */
void mgfx_crtc_update(MgfxCrtc *c)
{
    if (mgfx_is_deterministic()) {
        run(c);
        return;
    }
    if (c->flip.state == MGFX_FLIP_AWAITS_LATCH || has_frame_work(c)) {
        qemu_bh_schedule(c->bh);
    }
    arm_timer(c);
}

void mgfx_crtc_sync(MgfxCrtc *c)
{
    if (move_beam(c, mgfx_now())) {
        mgfx_crtc_update(c);
    }
}

/* Queues the work of the last vblank without waiting for the dirty log. */
void mgfx_crtc_start_pass(MgfxCrtc *c)
{
    if (c->pass.state == MGFX_REDRAW_AWAITS_LOG) {
        c->pass.state = MGFX_REDRAW_WANTED;
    }
    advance_redraw(c, &c->pass, false, mgfx_queue_pass);
    if (c->ops->wants_pass) {
        mgfx_queue_crcs(c);
    }
}

/* A guest that polls a classic CRTC must not see a vblank before its pass. */
void mgfx_crtc_await_pass(MgfxCrtc *c)
{
    if (c->vblank_deferred && c->ops->wants_pass) {
        mgfx_crtc_start_pass(c);
        mgfx_jobs_wait(c, c->last_serial, PASS_LIMIT_NS);
        /* The next vblank may come before the main loop sees the pass end. */
        if (c->pass.state == MGFX_REDRAW_AWAITS_WORKER) {
            advance_redraw(c, &c->pass, false, mgfx_queue_pass);
        }
        c->vblank_deferred = false;
        c->irq_status |= MGFX_IRQ_VBLANK;
    }
}

void mgfx_crtc_want_view(MgfxCrtc *c)
{
    if (c->image_bypassed) {
        c->image_bypassed = false;
        mgfx_damage_add(&c->damage, mgfx_crtc_rect(c));
    }
    if (c->view.state == MGFX_REDRAW_IDLE) {
        c->view.state = MGFX_REDRAW_WANTED;
        qemu_bh_schedule(c->bh);
    } else if (c->view.state != MGFX_REDRAW_WANTED) {
        c->view_outdated = true;
    }
}

/* Waits for the matching jobs. At the deadline, cancels them and fails. */
static bool finish_now(MgfxCrtc *c, bool (*test)(const MgfxJob *job),
                       int64_t deadline)
{
    if (mgfx_jobs_wait(c, mgfx_jobs_find(c, test), deadline - mgfx_now())) {
        return true;
    }
    mgfx_jobs_cancel(c, test);
    return false;
}

/* The arrays are decoded without the BQL, since a guest can make that slow. */
static bool flip_now(MgfxCrtc *c, uint32_t arrays)
{
    g_autofree MgfxScene *scenes = g_new(MgfxScene, MGFX_LATCHED_ARRAYS);
    int64_t deadline = mgfx_now() + MGFX_ACCESS_LIMIT_NS;
    MgfxDecoder decoders[] = {
        mgfx_screen_decoder(c, MGFX_ARRAY_MAIN),
        mgfx_screen_decoder(c, MGFX_ARRAY_TOP),
    };
    bool unlocked = mgfx_access_unlock(c->scanout);
    bool finished = true;
    MgfxRect screen;

    for (int i = 0; i < MGFX_LATCHED_ARRAYS; i++) {
        if (arrays & BIT(i)) {
            mgfx_decode(&decoders[i], &scenes[i]);
        }
    }
    mgfx_access_relock(c->scanout, unlocked);
    if (arrays & MGFX_FLIP_MAIN) {
        finished = finish_now(c, writes_back, deadline);
    }
    screen = mgfx_crtc_rect(c);
    if (c->mode != MGFX_MODE_NATIVE ||
        memcmp(&screen, &decoders[0].screen, sizeof(screen))) {
        /* Another vCPU has set a mode meanwhile, which empties the arrays. */
        return finished;
    }
    mgfx_crtc_sync(c);
    if (c->flip.state == MGFX_FLIP_AWAITS_LATCH) {
        latch_flip(c);
    }
    mgfx_queue_crcs(c);
    for (int i = MGFX_LATCHED_ARRAYS; i--;) {
        if (arrays & BIT(i)) {
            mgfx_jobs_mark_urgent(c, &c->scenes[i], &scenes[i]);
            show_array(c, &decoders[i], &scenes[i]);
        }
    }
    if (arrays & MGFX_FLIP_MAIN) {
        c->view_outdated |= c->view.state == MGFX_REDRAW_AWAITS_WORKER;
        finished &= finish_now(c, writes_back, deadline);
    }
    finished &= finish_now(c, is_urgent, deadline);
    return finished;
}

/* Only a guest that has not waited for its last flip finds a writeback here. */
bool mgfx_flip_prepare(MgfxCrtc *c, int64_t deadline)
{
    return finish_now(c, writes_back, deadline);
}

void mgfx_flip_begin(MgfxCrtc *c, uint32_t flags, int64_t now)
{
    /* Another vCPU may have set a mode while the flip was prepared. */
    if (c->mode != MGFX_MODE_NATIVE) {
        return;
    }
    if (move_beam(c, now)) {
        mgfx_crtc_update(c);
    }
    if (c->flip.state == MGFX_FLIP_AWAITS_WORKER) {
        c->flip.arrays = 0;
    }
    c->flip.arrays |= flags & (MGFX_FLIP_MAIN | MGFX_FLIP_TOP);
    if (flags & MGFX_FLIP_ASYNC) {
        flip_reaches_vblank(c, 0);
    } else if (c->flip.state != MGFX_FLIP_AWAITS_LATCH) {
        c->flip.state = MGFX_FLIP_AWAITS_VBLANK;
        c->flip.wait = c->scanout->injection.flip_delay;
        mgfx_beam_schedule(&c->beam, true, now);
    }
}

uint32_t mgfx_flip(MgfxCrtc *c, uint32_t flags)
{
    uint32_t arrays = flags & (MGFX_FLIP_MAIN | MGFX_FLIP_TOP);
    uint32_t when = flags & ~arrays;
    bool finished;

    QEMU_BUILD_BUG_ON(MGFX_FLIP_MAIN != BIT(MGFX_ARRAY_MAIN) ||
                      MGFX_FLIP_TOP != BIT(MGFX_ARRAY_TOP));
    if (c->mode != MGFX_MODE_NATIVE || !arrays ||
        (when && when != MGFX_FLIP_NOW && when != MGFX_FLIP_ASYNC)) {
        return MGFX_ERROR_VALUE;
    }
    if (when == MGFX_FLIP_NOW) {
        finished = flip_now(c, arrays);
    } else {
        finished = mgfx_flip_prepare(c, mgfx_now() + MGFX_ACCESS_LIMIT_NS);
        mgfx_flip_begin(c, flags, mgfx_now());
    }
    return finished ? MGFX_ERROR_NONE : MGFX_ERROR_LIMIT;
}

/*
 * For when the device may no longer write: the guest has stopped, or has turned
 * bus mastering off. The flip is then latched anew, with a new mapping.
 */
void mgfx_crtc_stop_writeback(MgfxCrtc *c)
{
    if (c->flip.state == MGFX_FLIP_AWAITS_WORKER &&
        mgfx_jobs_find(c, writes_back)) {
        c->flip.state = MGFX_FLIP_AWAITS_LATCH;
        mgfx_jobs_cancel(c, writes_back);
        c->native.writeback = MGFX_WRITEBACK_NONE;
    }
    mgfx_jobs_cancel(c, writes_back);
}

void mgfx_crtc_resume(MgfxCrtc *c)
{
    qemu_bh_schedule(c->bh);
}

/* Leaves no state in the worker, so that all of it can be saved. */
void mgfx_crtc_finish_jobs(MgfxCrtc *c)
{
    mgfx_crtc_start_pass(c);
    mgfx_jobs_wait(c, c->last_serial, INT64_MAX);
    run(c);
}

pixman_image_t *mgfx_crtc_new_image(const MgfxCrtc *c)
{
    int border = c->ops->border ? c->ops->border(c) : 0;

    return mgfx_image_new(c->beam.timing.width,
                          c->beam.timing.height + 2 * border);
}

static void replace_image(MgfxCrtc *c, pixman_image_t *image)
{
    mgfx_watch_forget(&c->scanout->watch, c->index);
    qemu_pixman_image_unref(c->image);
    c->image = image;
    c->stale = true;
    c->damage = (MgfxDamage) { };
    mgfx_damage_add(&c->damage, mgfx_crtc_rect(c));
    c->drawn = c->damage;
    c->pass.state = MGFX_REDRAW_IDLE;
    c->vblank_deferred = false;
    if (c->view.state != MGFX_REDRAW_IDLE) {
        c->view.state = MGFX_REDRAW_IDLE;
        mgfx_crtc_want_view(c);
    }
    arm_timer(c);
}

void mgfx_crtc_load(MgfxCrtc *c, MgfxCrtc *loaded)
{
    mgfx_jobs_cancel(c, any_job);
    memcpy(c, loaded, offsetof(MgfxCrtc, end_saved_fields));
    replace_image(c, g_steal_pointer(&loaded->image) ?: mgfx_crtc_new_image(c));
}

/* With keep, the new picture starts with the top left of the old one. */
void mgfx_crtc_set_mode(MgfxCrtc *c, const MgfxEngineOps *ops,
                        const MgfxTiming *timing, bool keep)
{
    pixman_image_t *old_image = keep ? pixman_image_ref(c->image) : NULL;

    trace_mgfx_mode(c->index, ops->mode, timing->width, timing->height,
                    timing->period);
    mgfx_jobs_cancel(c, any_job);
    c->irq_status |= c->vblank_deferred ? MGFX_IRQ_VBLANK : 0;
    c->ops = ops;
    c->mode = ops->mode;
    c->engine = ops->engine;
    c->flip.state = MGFX_FLIP_IDLE;
    c->flip.arrays = c->flip.wait = c->crc.backlog = 0;
    c->beam.vtotal_max = 0;
    for (int i = 0; i < MGFX_LATCHED_ARRAYS; i++) {
        mgfx_scene_clear(&c->scenes[i]);
    }
    mgfx_beam_start(&c->beam, timing, mgfx_now());
    c->irq_line_frame = c->beam.frame;
    replace_image(c, mgfx_crtc_new_image(c));
    if (keep) {
        mgfx_queue_old_image(c, old_image);
    }
}

void mgfx_crtc_init(MgfxScanout *s, unsigned index)
{
    MgfxCrtc *c = &s->crtcs[index];

    c->scanout = s;
    c->index = index;
    c->timer = timer_new_ns(QEMU_CLOCK_VIRTUAL, beam_timer, c);
    c->bh = qemu_bh_new(crtc_bh, c);
}

void mgfx_crtc_finalize(MgfxCrtc *c)
{
    assert(g_queue_is_empty(&c->jobs));
    g_clear_pointer(&c->worker, mgfx_worker_free);
    timer_free(c->timer);
    qemu_bh_delete(c->bh);
    qemu_pixman_image_unref(c->image);
}
