/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A CRTC's queue of jobs for the worker, and their results.
 *
 * A job is made from the scenes as they stand, and jobs run in order. So a CRC
 * is that of its own frame, however far the worker has fallen behind.
 */
#include "qemu/osdep.h"
#include "qemu/main-loop.h"
#include "internal.h"
#include "../trace.h"

/*
 * A job for a CRC or a writeback copies this many bytes of small buffers. The
 * guest can then replace a cursor's image without waiting for the job.
 */
#define COPY_LIMIT (2 << 20)
/* So many lines of a display list take less time than waking the worker. */
#define FEW_LINES 16

/* A job that brings the picture up to date, from damage or else in whole */
static MgfxJob *new_job(MgfxCrtc *c, bool whole)
{
    MgfxJob *job = mgfx_job_new(c->image);

    if (c->ops->prepare_job) {
        c->ops->prepare_job(c, job, whole);
        return job;
    }
    job->drawing = MGFX_DRAW_SCENES;
    for (int i = 0; i < MGFX_LATCHED_ARRAYS; i++) {
        mgfx_scene_copy(&job->scenes[i], &c->scenes[i]);
    }
    if (whole) {
        mgfx_damage_add(&job->damage, mgfx_crtc_rect(c));
    } else {
        job->damage = job->drawn = c->damage;
        c->damage = (MgfxDamage) { };
    }
    return job;
}

static uint64_t queue(MgfxCrtc *c, MgfxJob *job)
{
    bool copies = job->drawing == MGFX_DRAW_SCENES &&
                  (job->wants_crc || job->writeback.format);

    mgfx_job_map(job, &c->scanout->bus, copies ? COPY_LIMIT : 0);
    job->serial = ++c->last_serial;
    g_queue_push_tail(&c->jobs, job);
    return job->serial;
}

/* These two return the job after which the picture is up to date. */
uint64_t mgfx_queue_view(MgfxCrtc *c)
{
    MgfxJob *job;

    if (c->mode == MGFX_MODE_OFF ||
        (!c->ops->picture_persists && !mgfx_damage_pixels(&c->damage))) {
        return 0;
    }
    job = new_job(c, false);
    job->for_viewer = true;
    return queue(c, job);
}

uint64_t mgfx_queue_pass(MgfxCrtc *c)
{
    return c->stale ? queue(c, new_job(c, false)) : c->last_serial;
}

void mgfx_queue_crcs(MgfxCrtc *c)
{
    if (c->crc.backlog && c->jobs.length < MGFX_CRC_QUEUE) {
        MgfxJob *job = new_job(c, true);

        job->wants_crc = true;
        job->crc_frames = c->crc.backlog;
        job->last_frame = c->crc.backlog_end;
        queue(c, job);
    }
    c->crc.backlog = 0;
}

void mgfx_queue_writeback(MgfxCrtc *c, const MgfxWriteback *writeback)
{
    bool refused = writeback->requested && !writeback->format;

    c->native.writeback = refused ? MGFX_WRITEBACK_FAILED : MGFX_WRITEBACK_NONE;
    if (writeback->format) {
        MgfxJob *job = new_job(c, true);

        job->writeback = *writeback;
        queue(c, job);
    }
}

void mgfx_queue_old_image(MgfxCrtc *c, pixman_image_t *old_image)
{
    MgfxJob *job = mgfx_job_new(c->image);

    job->drawing = MGFX_DRAW_OLD_IMAGE;
    job->old_image = old_image;
    queue(c, job);
}

uint32_t mgfx_crc_pop(MgfxCrtc *c)
{
    uint32_t crc = c->crc.values[0];

    if (!c->crc.count) {
        return 0;
    }
    c->crc.count--;
    memmove(c->crc.values, c->crc.values + 1,
            c->crc.count * sizeof(*c->crc.values));
    memmove(c->crc.frames, c->crc.frames + 1,
            c->crc.count * sizeof(*c->crc.frames));
    return crc;
}

void mgfx_crc_clear(MgfxCrtc *c)
{
    c->crc.count = c->crc.backlog = 0;
    for (GList *item = c->jobs.head; item; item = item->next) {
        ((MgfxJob *)item->data)->crc_frames = 0;
    }
}

static void take_results(MgfxCrtc *c, MgfxJob *job)
{
    mgfx_damage_merge(&c->drawn, &job->drawn);
    if (job->pass.error) {
        mgfx_crtc_error(c, job->pass.error, job->pass.error_at);
    }
    if (job->mapping.failed) {
        mgfx_crtc_error(c, MGFX_ERROR_DMA, job->mapping.failed_page);
    }
    if (job->writeback.format) {
        c->native.writeback = job->mapping.failed ? MGFX_WRITEBACK_FAILED
                                                  : MGFX_WRITEBACK_DONE;
    }
    while (job->crc_frames--) {
        if (c->crc.count == MGFX_CRC_QUEUE) {
            mgfx_crc_pop(c);
        }
        c->crc.frames[c->crc.count] = job->last_frame - job->crc_frames;
        c->crc.values[c->crc.count++] = job->crc;
        c->irq_status |= MGFX_IRQ_CRC;
    }
}

/* Takes the first job off the queue, if the worker has finished it. */
void mgfx_jobs_collect(MgfxCrtc *c)
{
    MgfxJob *job = g_queue_peek_head(&c->jobs);

    if (job && job->started && mgfx_worker_wait(c->worker, job->serial, 0)) {
        g_queue_pop_head(&c->jobs);
        if (!job->cancelled) {
            take_results(c, job);
        }
        mgfx_job_unref(job);
    }
}

static void start(MgfxCrtc *c, bool on_this_thread)
{
    MgfxJob *job = g_queue_peek_head(&c->jobs);

    if (!job || job->started) {
        return;
    }
    if (job->drawing == MGFX_DRAW_SCENES) {
        trace_mgfx_compose(c->index, mgfx_damage_pixels(&job->damage));
    }
    c->worker = c->worker ?: mgfx_worker_new(c->bh);
    job->started = true;
    job->has_readers = c->has_viewer;
    mgfx_worker_start(c->worker, job, on_this_thread);
}

void mgfx_jobs_start(MgfxCrtc *c)
{
    start(c, false);
}

bool mgfx_job_is_done(const MgfxCrtc *c, uint64_t serial)
{
    return !c->jobs.head || ((MgfxJob *)c->jobs.head->data)->serial > serial;
}

/* The serial of the last job that passes the test, or 0 */
uint64_t mgfx_jobs_find(const MgfxCrtc *c, bool (*test)(const MgfxJob *job))
{
    for (GList *item = c->jobs.tail; item; item = item->prev) {
        const MgfxJob *job = item->data;

        if (!job->cancelled && test(job)) {
            return job->serial;
        }
    }
    return 0;
}

static bool shows_buffer(const MgfxScene *scene, const MgfxLayer *layer)
{
    for (uint32_t i = 0; i < scene->layer_count; i++) {
        if (!memcmp(scene->layers[i].address, layer->address,
                    sizeof(layer->address))) {
            return true;
        }
    }
    return false;
}

static bool same_tables(const MgfxScene *a, const MgfxScene *b)
{
    MgfxRange tables[2][MGFX_MAX_TABLES] MGFX_UNINITIALIZED;
    size_t count = mgfx_scene_tables(a, tables[0]);

    return count <= mgfx_scene_tables(b, tables[1]) &&
           !memcmp(tables[0], tables[1], count * sizeof(MgfxRange));
}

/*
 * The guest may reuse a buffer as soon as FLIP_NOW has taken it off the screen.
 * This marks the CRCs and writebacks that still read one, and not a copy of it.
 */
void mgfx_jobs_mark_urgent(MgfxCrtc *c, const MgfxScene *before,
                           const MgfxScene *after)
{
    for (GList *item = c->jobs.head; item; item = item->next) {
        MgfxJob *job = item->data;
        bool reads_one = !same_tables(before, after);

        for (uint32_t i = 0; i < before->layer_count; i++) {
            const MgfxLayer *layer = &before->layers[i];

            reads_one |= !shows_buffer(after, layer) &&
                         (shows_buffer(&job->scenes[0], layer) ||
                          shows_buffer(&job->scenes[1], layer));
        }
        job->urgent |= reads_one && (job->crc_frames || job->writeback.format);
    }
}

/* A running job stays in the queue until the worker has stopped it. */
static void cancel(MgfxCrtc *c, MgfxJob *job)
{
    qatomic_set(&job->cancelled, true);
    mgfx_mapping_end_writes(&job->mapping);
    c->stale = true;
    if (job->writeback.format) {
        c->native.writeback = MGFX_WRITEBACK_FAILED;
    }
    if (!job->started) {
        g_queue_remove(&c->jobs, job);
        mgfx_job_unref(job);
    }
    qemu_bh_schedule(c->bh);
}

void mgfx_jobs_cancel(MgfxCrtc *c, bool (*test)(const MgfxJob *job))
{
    for (GList *item = c->jobs.tail, *previous; item; item = previous) {
        MgfxJob *job = item->data;

        previous = item->prev;
        if (!job->cancelled && test(job)) {
            cancel(c, job);
        }
    }
}

/* Waits until a job is done, for so many nanoseconds of real time. */
bool mgfx_jobs_wait(MgfxCrtc *c, uint64_t serial, int64_t limit)
{
    int64_t deadline = limit == INT64_MAX || mgfx_is_deterministic()
        ? INT64_MAX : qemu_clock_get_ns(QEMU_CLOCK_REALTIME) + limit;

    while (!mgfx_job_is_done(c, serial)) {
        uint64_t first = ((MgfxJob *)c->jobs.head->data)->serial;
        bool unlocked, finished;
        MgfxWorker *worker;

        mgfx_jobs_start(c);
        worker = c->worker;
        unlocked = mgfx_access_unlock(c->scanout);
        finished = mgfx_worker_wait(worker, first, deadline);
        mgfx_access_relock(c->scanout, unlocked);
        if (!finished) {
            return false;
        }
        mgfx_jobs_collect(c);
        qemu_bh_schedule(c->bh);
    }
    return true;
}

/* Returns whether the job has been done in full, within the limit. */
static bool run_now(MgfxCrtc *c, MgfxJob *job, bool on_this_thread,
                    int64_t limit)
{
    uint64_t serial = queue(c, g_rc_box_acquire(job));
    bool complete;

    if (on_this_thread && c->jobs.length == 1) {
        start(c, true);
        mgfx_jobs_collect(c);
    }
    if (!mgfx_jobs_wait(c, serial, limit) && g_queue_find(&c->jobs, job)) {
        cancel(c, job);
    }
    complete = !job->cancelled;
    mgfx_job_unref(job);
    return complete;
}

/* Draws the lines of a display list that the beam has passed. */
void mgfx_crtc_follow_beam(MgfxCrtc *c)
{
    int64_t lines = c->ops->lines_due ? c->ops->lines_due(c) : 0;

    if (lines > 0) {
        run_now(c, new_job(c, false), lines <= FEW_LINES, MGFX_ACCESS_LIMIT_NS);
    }
}

/* Waits until the picture is complete, composing it first if necessary. */
bool mgfx_crtc_finish_picture(MgfxCrtc *c)
{
    if (c->ops->picture_persists) {
        return mgfx_jobs_wait(c, c->last_serial, MGFX_ACCESS_LIMIT_NS);
    }
    return run_now(c, new_job(c, true), false, MGFX_ACCESS_LIMIT_NS);
}

pixman_image_t *mgfx_crtc_copy_picture(MgfxCrtc *c)
{
    MgfxJob *job = new_job(c, true);
    MgfxRect screen = mgfx_crtc_rect(c);
    g_autoptr(pixman_image_t) copy = mgfx_image_new(screen.x1, screen.y1);

    job->copy = pixman_image_ref(copy);
    return run_now(c, job, false, MGFX_ACCESS_LIMIT_NS) ? g_steal_pointer(&copy)
                                                        : NULL;
}

pixman_image_t *mgfx_crtc_copy_signal(MgfxCrtc *c, int64_t limit)
{
    MgfxJob *job = new_job(c, true);
    MgfxRect screen = mgfx_crtc_rect(c);
    g_autoptr(pixman_image_t) copy = mgfx_image_new(2 * screen.x1, screen.y1);

    job->signal_copy = pixman_image_ref(copy);
    return run_now(c, job, false, limit) ? g_steal_pointer(&copy) : NULL;
}
