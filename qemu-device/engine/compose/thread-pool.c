/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Each thread takes the next part of the damage, until none is left.
 */
#include <stdlib.h>

#include "thread-pool.h"

/* With fewer pixels than these, waking a thread costs more than it saves. */
#define LARGE_PLAIN (3 << 20)
#define LARGE_DEEP (1 << 18)

static bool has_parts(const MgfxWork *work)
{
    return work && mgfx_damage_pixels(work->damage) &&
           !(work->cancelled &&
             __atomic_load_n(work->cancelled, __ATOMIC_RELAXED));
}

/* Called with the lock held. It drops the lock while it composes. */
static void take_parts(MgfxPool *pool, MgfxCompositor *compositor,
                       const MgfxWork *work)
{
    MGFX_UNINITIALIZED MgfxDamage part;

    while (has_parts(work)) {
        mgfx_damage_take(work->damage, work->scenes, work->scene_count, &part);
        pthread_mutex_unlock(&pool->lock);
        mgfx_compose(compositor, work->memory, work->scenes, work->scene_count,
                     &part, work->picture);
        pthread_mutex_lock(&pool->lock);
    }
}

static void *pool_thread(void *opaque)
{
    MgfxCompositor *compositor = calloc(1, sizeof(*compositor));
    MgfxPool *pool = opaque;

    pthread_mutex_lock(&pool->lock);
    while (compositor && !pool->quit) {
        if (!has_parts(pool->work)) {
            pthread_cond_wait(&pool->changed, &pool->lock);
            continue;
        }
        compositor->kernels = pool->caller->kernels;
        compositor->has_readers = pool->caller->has_readers;
        pool->busy++;
        take_parts(pool, compositor, pool->work);
        pool->busy--;
        pthread_cond_broadcast(&pool->changed);
    }
    pthread_mutex_unlock(&pool->lock);
    free(compositor);
    return NULL;
}

void mgfx_pool_init(MgfxPool *pool, unsigned cpus)
{
    *pool = (MgfxPool) {
        .wanted = mgfx_clamp(cpus - 1LL, 0, MGFX_POOL_THREADS),
    };
    pthread_mutex_init(&pool->lock, NULL);
    pthread_cond_init(&pool->changed, NULL);
}

void mgfx_pool_destroy(MgfxPool *pool)
{
    pthread_mutex_lock(&pool->lock);
    pool->quit = true;
    pthread_cond_broadcast(&pool->changed);
    pthread_mutex_unlock(&pool->lock);
    while (pool->started) {
        pthread_join(pool->threads[--pool->started], NULL);
    }
    pthread_cond_destroy(&pool->changed);
    pthread_mutex_destroy(&pool->lock);
}

void mgfx_pool_compose(MgfxPool *pool, MgfxCompositor *compositor,
                       const MgfxWork *work)
{
    bool plain = mgfx_scenes_are_plain(work->scenes, work->scene_count);
    bool large = mgfx_damage_pixels(work->damage) >=
                 (plain ? LARGE_PLAIN : LARGE_DEEP);

    /* If a thread cannot be started, the work only takes longer. */
    while (large && pool->started < pool->wanted &&
           !pthread_create(&pool->threads[pool->started], NULL, pool_thread,
                           pool)) {
        pool->started++;
    }
    pthread_mutex_lock(&pool->lock);
    if (large) {
        pool->work = work;
        pool->caller = compositor;
        pthread_cond_broadcast(&pool->changed);
    }
    take_parts(pool, compositor, work);
    pool->work = NULL;
    while (pool->busy) {
        pthread_cond_wait(&pool->changed, &pool->lock);
    }
    pthread_mutex_unlock(&pool->lock);
}
