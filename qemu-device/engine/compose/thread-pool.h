/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Threads that help one compositor with large scenes.
 */
#ifndef MGFX_ENGINE_THREAD_POOL_H
#define MGFX_ENGINE_THREAD_POOL_H

#include <pthread.h>

#include "compose.h"

#define MGFX_MAX_HELPERS 3

/* The arguments of mgfx_compose(). Memory must bear several readers. */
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
typedef struct MgfxTeam {
    unsigned wanted, started;
    pthread_t threads[MGFX_MAX_HELPERS];
    pthread_mutex_t lock;
    pthread_cond_t changed;
    const MgfxWork *work;
    const MgfxCompositor *leader;
    unsigned busy;
    bool quit;
} MgfxTeam;

/* The threads start with the first large scene, as children of the caller's. */
void mgfx_team_init(MgfxTeam *team, unsigned cpus);
void mgfx_team_destroy(MgfxTeam *team);

/* The calling thread takes part, with this compositor. */
void mgfx_team_compose(MgfxTeam *team, MgfxCompositor *compositor,
                       const MgfxWork *work);

#endif
