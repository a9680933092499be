/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Which part of a screen has to be composed again.
 */
#ifndef MGFX_ENGINE_DAMAGE_H
#define MGFX_ENGINE_DAMAGE_H

#include "scene.h"

/* The compositor works on strips of this many rows, which fit in a cache. */
#define MGFX_STRIP_ROWS 32
#define MGFX_MAX_STRIPS (MGFX_MAX_SIZE / MGFX_STRIP_ROWS)

/* One rectangle for each strip; all zeros is no damage. */
typedef struct MgfxDamage {
    MgfxRect strips[MGFX_MAX_STRIPS];
} MgfxDamage;

/* For each layer, the texels that the guest says have changed */
typedef struct MgfxClips {
    bool given[MGFX_MAX_LAYERS];
    MgfxRect texels[MGFX_MAX_LAYERS];
} MgfxClips;

/* The rectangle must lie on the screen. */
void mgfx_damage_add(MgfxDamage *damage, MgfxRect rect);

void mgfx_damage_merge(MgfxDamage *damage, const MgfxDamage *more);

/* Adds all that a scene's layers cover. */
void mgfx_damage_layers(MgfxDamage *damage, MgfxRect screen,
                        const MgfxScene *scene);

uint64_t mgfx_damage_pixels(const MgfxDamage *damage);

/*
 * Moves some of the damage into part: about a millisecond of composing these
 * scenes, and a bounded time for any scenes at all.
 */
void mgfx_damage_take(MgfxDamage *damage, const MgfxScene *scenes,
                      size_t scene_count, MgfxDamage *part);

/*
 * Moves each layer of before that has a clip, and differs only in its buffer,
 * to its new buffer, and adds what shows the clip. The old layer is added to
 * retired, since writes to it that have yet to be noticed are damage too.
 */
void mgfx_damage_clips(MgfxDamage *damage, MgfxRect screen, MgfxScene *before,
                       const MgfxScene *after, const MgfxClips *clips,
                       MgfxScene *retired);

/* Adds what changes when one scene replaces another. */
void mgfx_damage_scenes(MgfxDamage *damage, MgfxRect screen,
                        const MgfxScene *before, const MgfxScene *after);

/* Adds what shows memory that has been written. */
void mgfx_damage_memory(MgfxDamage *damage, MgfxRect screen,
                        const MgfxScene *scene,
                        bool (*is_dirty)(void *opaque, MgfxRange range),
                        void *opaque);

#endif
