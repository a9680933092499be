/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The decoders, which turn what the guest has set up into a scene.
 */
#ifndef MGFX_ENGINE_DECODE_H
#define MGFX_ENGINE_DECODE_H

#include "../scene/damage.h"
#include "line-writes.h"

typedef enum MgfxArrayKind {
    MGFX_ARRAY_MAIN,
    MGFX_ARRAY_TOP,
    MGFX_ARRAY_CLASSIC,
} MgfxArrayKind;

typedef struct MgfxWriteback {
    bool requested;
    /* NULL if the request was refused */
    const MgfxFormat *format;
    uint64_t address;
    uint32_t pitch;
} MgfxWriteback;

/* One pass over one array. The caller sets only the first group of fields. */
typedef struct MgfxDecoder {
    const MgfxMemory *memory;
    MgfxArrayKind kind;
    MgfxRect screen;
    bool rgb332;
    /* The next command, in words */
    uint64_t position;
    /* If not 0, a classic scene ends once it costs this much. */
    uint32_t scene_cost;

    /* The first error of the pass, and the position of its command */
    uint32_t error, error_at;
    MgfxWriteback writeback;
    MgfxClips clips;

    uint32_t commands;
    uint64_t cost;
    /* Whether the previous command added a layer to the scene */
    bool after_layer;
    MgfxDisplayList list;
    bool has_palette;
    uint32_t palette_start, palette_size, degamma_start, gamma_start;
    /* The layout and the colour operations for the next layer */
    bool has_layout;
    MgfxLayout layout;
    uint32_t op_count;
    MgfxColorOp ops[MGFX_MAX_COLOR_OPS];
    /* The layer of the current command, until it has been checked */
    MgfxLayer layer;
} MgfxDecoder;

/*
 * Replaces the scene with the array's. A classic array may be too long for one
 * scene: the result is then true, and the caller draws this scene and calls
 * again.
 */
bool mgfx_decode(MgfxDecoder *decoder, MgfxScene *scene);

/*
 * The other two engines show one layer each. These make it, and return an
 * MGFX_ERROR_ value. The palette is the 256 words of the control page.
 */
uint32_t mgfx_decode_linear(MgfxScene *scene, const MgfxMemory *memory,
                            MgfxRect screen, uint32_t pixel_mode, bool rgb332,
                            const uint32_t *palette);
uint32_t mgfx_decode_display_list(MgfxScene *scene, const MgfxMemory *memory,
                                  int top, const MgfxListState *state);

#endif
