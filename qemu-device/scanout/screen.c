/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Tracks which part of each CRTC's picture is out of date.
 */
#include "qemu/osdep.h"
#include "qemu/main-loop.h"
#include "internal.h"

#define STEADY_FLIPS 3

MgfxDecoder mgfx_screen_decoder(const MgfxCrtc *c, MgfxArrayKind kind)
{
    return (MgfxDecoder) {
        .memory = &c->scanout->bus.memory,
        .kind = kind,
        .screen = mgfx_crtc_rect(c),
        .rgb332 = c->scanout->card.rgb332,
        .position = kind == MGFX_ARRAY_CLASSIC ? c->classic.array
                                               : c->native.next[kind],
    };
}

void mgfx_screen_show(MgfxCrtc *c, MgfxArrayKind slot, const MgfxScene *scene,
                      const MgfxClips *clips)
{
    if (clips) {
        mgfx_damage_clips(&c->damage, mgfx_crtc_rect(c), &c->scenes[slot],
                          scene, clips, &c->retired);
    }
    mgfx_damage_scenes(&c->damage, mgfx_crtc_rect(c), &c->scenes[slot], scene);
    mgfx_scene_copy(&c->scenes[slot], scene);
}

typedef struct DirtyLog {
    MemoryRegion *vram;
    DirtyBitmapSnapshot *snapshot;
} DirtyLog;

static bool is_dirty(void *opaque, MgfxRange range)
{
    DirtyLog *log = opaque;

    /* Writes to guest RAM are not logged, so any of it may have changed. */
    return range.address >= MGFX_APERTURE_BASE ||
           memory_region_snapshot_get_dirty(log->vram, log->snapshot,
                                            range.address, range.size);
}

/* Turns writes to VRAM into damage, for every CRTC since they share the log. */
static void log_taken(void *opaque, DirtyBitmapSnapshot *snapshot)
{
    MgfxScanout *s = opaque;
    DirtyLog log = { &s->bus.vram, snapshot };

    for (MgfxCrtc *c = s->crtcs; c < s->crtcs + s->card.crtc_count; c++) {
        if (c->ops->wants_pass && !c->stale) {
            c->stale = is_dirty(&log, (MgfxRange) { 0, s->card.vram_size });
        }
        for (int i = 0; i < MGFX_LATCHED_ARRAYS; i++) {
            mgfx_damage_memory(&c->damage, mgfx_crtc_rect(c), &c->scenes[i],
                               is_dirty, &log);
        }
        mgfx_damage_memory(&c->damage, mgfx_crtc_rect(c), &c->retired, is_dirty,
                           &log);
        c->retired.layer_count = 0;
        qemu_bh_schedule(c->bh);
    }
    if (++s->logs_taken < s->logs_wanted) {
        mgfx_dirty_log_take(&s->bus, log_taken, s);
    }
}

/* Returns the number of a log that will have all writes until now. */
uint64_t mgfx_screen_want_log(MgfxScanout *s)
{
    if (s->logs_wanted == s->logs_taken) {
        mgfx_dirty_log_take(&s->bus, log_taken, s);
    }
    s->logs_wanted = MIN(s->logs_wanted + 1, s->logs_taken + 2);
    return s->logs_wanted;
}

static bool is_replaced(const MgfxCrtc *c)
{
    MgfxRect screen = mgfx_crtc_rect(c);

    return c->mode == MGFX_MODE_NATIVE &&
           mgfx_damage_pixels(&c->damage) == screen.x1 * screen.y1;
}

/*
 * A view needs no log while flips keep replacing the whole picture. The log
 * would add nothing, and taking it makes the guest trap on each page that it
 * draws to. What stays in the log costs one more redraw when the flips end.
 */
bool mgfx_screen_needs_log(MgfxCrtc *c)
{
    c->replaced = is_replaced(c) ? MIN(c->replaced + 1, STEADY_FLIPS) : 0;
    return c->replaced < STEADY_FLIPS && c->ops->uses_dirty_log;
}

static void release_vram(pixman_image_t *image, void *vram)
{
    memory_region_unref(vram);
}

/*
 * While flips keep replacing the picture with one buffer of VRAM, a viewer can
 * read that buffer. It must do so at once, before the next flip frees it.
 */
pixman_image_t *mgfx_crtc_direct_view(MgfxCrtc *c)
{
    MgfxRect screen = mgfx_crtc_rect(c);
    MgfxBus *bus = &c->scanout->bus;
    pixman_image_t *image;
    MgfxRows rows;

    if (c->replaced < STEADY_FLIPS || c->view.state != MGFX_REDRAW_IDLE ||
        !is_replaced(c) ||
        !mgfx_compose_is_copy(&bus->memory, c->scenes, MGFX_LATCHED_ARRAYS,
                              screen, &rows) ||
        rows.stride < 4 * screen.x1 || rows.stride > 8 * MGFX_MAX_SIZE ||
        !QEMU_IS_ALIGNED((uintptr_t)rows.first | rows.stride, 4) ||
        /* A viewer may read the padding of the last row too. */
        !mgfx_in_vram(&bus->memory, rows.first - bus->memory.vram,
                      rows.stride * screen.y1)) {
        return NULL;
    }
    image = pixman_image_create_bits(PIXMAN_x8r8g8b8, screen.x1, screen.y1,
                                     (uint32_t *)rows.first, rows.stride);
    memory_region_ref(&bus->vram);
    pixman_image_set_destroy_function(image, release_vram, &bus->vram);
    c->damage = (MgfxDamage) { };
    c->image_bypassed = true;
    return image;
}
