/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A pool of threads that share the composing of a large scene.
 */
#ifndef MGFX_ENGINE_THREAD_POOL_H
#define MGFX_ENGINE_THREAD_POOL_H

#include <pthread.h>

#include "compose.h"

#define MGFX_POOL_THREADS 3

/* The arguments of mgfx_compose(). Several threads read the memory. */
typedef struct MgfxWork {
    const MgfxMemory *memory;
    const MgfxScene *scenes;
    size_t scene_count;
    /* What is left to do */
    MgfxDamage *damage;
    const MgfxPicture *picture;
    /* Atomic, or NULL. It ends the work within a few milliseconds. */
    const bool *cancelled;
} MgfxWork;

/* The lock guards the fields after it. */
typedef struct MgfxPool {
    unsigned wanted, started;
    pthread_t threads[MGFX_POOL_THREADS];
    pthread_mutex_t lock;
    pthread_cond_t changed;
    const MgfxWork *work;
    const MgfxCompositor *caller;
    unsigned busy;
    bool quit;
} MgfxPool;

/* The threads start with the first large scene, as children of the caller's. */
void mgfx_pool_init(MgfxPool *pool, unsigned cpus);
void mgfx_pool_destroy(MgfxPool *pool);

/* The calling thread takes part, with this compositor. */
void mgfx_pool_compose(MgfxPool *pool, MgfxCompositor *compositor,
                       const MgfxWork *work);

#endif
