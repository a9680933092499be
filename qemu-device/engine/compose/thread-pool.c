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

/* It has the lock, but for the time of composing. */
static void take_parts(MgfxTeam *team, MgfxCompositor *compositor,
                       const MgfxWork *work)
{
    MGFX_UNINITIALIZED MgfxDamage part;

    while (has_parts(work)) {
        mgfx_damage_take(work->damage, work->scenes, work->scene_count, &part);
        pthread_mutex_unlock(&team->lock);
        mgfx_compose(compositor, work->memory, work->scenes, work->scene_count,
                     &part, work->picture);
        pthread_mutex_lock(&team->lock);
    }
}

static void *help(void *opaque)
{
    MgfxCompositor *compositor = calloc(1, sizeof(*compositor));
    MgfxTeam *team = opaque;

    pthread_mutex_lock(&team->lock);
    while (compositor && !team->quit) {
        if (!has_parts(team->work)) {
            pthread_cond_wait(&team->changed, &team->lock);
            continue;
        }
        compositor->kernels = team->leader->kernels;
        compositor->has_readers = team->leader->has_readers;
        team->busy++;
        take_parts(team, compositor, team->work);
        team->busy--;
        pthread_cond_broadcast(&team->changed);
    }
    pthread_mutex_unlock(&team->lock);
    free(compositor);
    return NULL;
}

void mgfx_team_init(MgfxTeam *team, unsigned cpus)
{
    *team = (MgfxTeam) {
        .wanted = mgfx_clamp(cpus - 1LL, 0, MGFX_MAX_HELPERS),
    };
    pthread_mutex_init(&team->lock, NULL);
    pthread_cond_init(&team->changed, NULL);
}

void mgfx_team_destroy(MgfxTeam *team)
{
    pthread_mutex_lock(&team->lock);
    team->quit = true;
    pthread_cond_broadcast(&team->changed);
    pthread_mutex_unlock(&team->lock);
    while (team->started) {
        pthread_join(team->threads[--team->started], NULL);
    }
    pthread_cond_destroy(&team->changed);
    pthread_mutex_destroy(&team->lock);
}

void mgfx_team_compose(MgfxTeam *team, MgfxCompositor *compositor,
                       const MgfxWork *work)
{
    bool plain = mgfx_scenes_are_plain(work->scenes, work->scene_count);
    bool large = mgfx_damage_pixels(work->damage) >=
                 (plain ? LARGE_PLAIN : LARGE_DEEP);

    /* Without helpers the work only takes longer. */
    while (large && team->started < team->wanted &&
           !pthread_create(&team->threads[team->started], NULL, help, team)) {
        team->started++;
    }
    pthread_mutex_lock(&team->lock);
    if (large) {
        team->work = work;
        team->leader = compositor;
        pthread_cond_broadcast(&team->changed);
    }
    take_parts(team, compositor, work);
    team->work = NULL;
    while (team->busy) {
        pthread_cond_wait(&team->changed, &team->lock);
    }
    pthread_mutex_unlock(&team->lock);
}
