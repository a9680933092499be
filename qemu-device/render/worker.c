/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The worker thread. Its lock guards the job, the serial and quit. It nests
 * inside the BQL, and is never held while a job runs.
 */
#include "qemu/osdep.h"
#ifdef CONFIG_LINUX
#include <sys/resource.h>
#endif
#include "qemu/lockable.h"
#include "qemu/main-loop.h"
#include "qemu/rcu.h"
#include "qemu/timer.h"
#include "render.h"

#define NICENESS 10

struct MgfxWorker {
    QemuThread thread;
    QemuMutex lock;
    QemuCond changed;
    MgfxJob *job;
    uint64_t finished_serial;
    bool quit;
    QEMUBH *finished;
    MgfxCompositor compositor;
    MgfxPool pool;
};

static void *worker_thread(void *opaque)
{
    MgfxWorker *w = opaque;

#ifdef CONFIG_LINUX
    /* Busy workers must not crowd out the main loop and the vCPUs. */
    setpriority(PRIO_PROCESS, qemu_get_thread_id(),
                getpriority(PRIO_PROCESS, 0) + NICENESS);
#endif
    /* Marking VRAM as written reads the dirty bitmaps under RCU. */
    rcu_register_thread();
    qemu_mutex_lock(&w->lock);
    while (!w->quit) {
        MgfxJob *job = w->job;

        if (!job) {
            qemu_cond_wait(&w->changed, &w->lock);
            continue;
        }
        qemu_mutex_unlock(&w->lock);
        mgfx_job_run(job, &w->compositor, &w->pool);
        qemu_mutex_lock(&w->lock);
        w->job = NULL;
        w->finished_serial = job->serial;
        /*
         * Whoever is woken takes this thread's CPU. If it then had to wait for
         * the lock, it would wait, under the BQL, behind all other workers.
         */
        qemu_mutex_unlock(&w->lock);
        qemu_cond_broadcast(&w->changed);
        qemu_bh_schedule(w->finished);
        qemu_mutex_lock(&w->lock);
    }
    qemu_mutex_unlock(&w->lock);
    rcu_unregister_thread();
    return NULL;
}

MgfxWorker *mgfx_worker_new(QEMUBH *finished)
{
    MgfxWorker *w = g_new0(MgfxWorker, 1);

    w->finished = finished;
    w->compositor.kernels = mgfx_kernels(0);
    mgfx_pool_init(&w->pool, g_get_num_processors());
    qemu_mutex_init(&w->lock);
    qemu_cond_init(&w->changed);
    qemu_thread_create(&w->thread, "mgfx-render", worker_thread, w,
                       QEMU_THREAD_JOINABLE);
    return w;
}

void mgfx_worker_free(MgfxWorker *w)
{
    WITH_QEMU_LOCK_GUARD(&w->lock) {
        w->quit = true;
        qemu_cond_broadcast(&w->changed);
    }
    qemu_thread_join(&w->thread);
    mgfx_pool_destroy(&w->pool);
    qemu_cond_destroy(&w->changed);
    qemu_mutex_destroy(&w->lock);
    g_free(w);
}

/* The worker must be idle. */
void mgfx_worker_start(MgfxWorker *w, MgfxJob *job, bool on_this_thread)
{
    if (on_this_thread) {
        mgfx_job_run(job, &w->compositor, &w->pool);
    }
    QEMU_LOCK_GUARD(&w->lock);
    assert(!w->job);
    if (on_this_thread) {
        w->finished_serial = job->serial;
    } else {
        w->job = job;
        qemu_cond_broadcast(&w->changed);
    }
}

bool mgfx_worker_wait(MgfxWorker *w, uint64_t serial, int64_t deadline)
{
    QEMU_LOCK_GUARD(&w->lock);
    while (w->finished_serial < serial) {
        int64_t left = deadline - qemu_clock_get_ns(QEMU_CLOCK_REALTIME);

        if (left <= 0) {
            return false;
        }
        qemu_cond_timedwait(&w->changed, &w->lock,
                            MIN(left / SCALE_MS + 1, INT_MAX));
    }
    return true;
}
