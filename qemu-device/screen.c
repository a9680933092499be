/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A CRTC's picture, which consoles, CRC, writeback and dumps all read.
 */
#include "qemu/osdep.h"
#include "qemu/madvise.h"
#include "mgfx.h"
#include "engine/kernels.h"
#include "trace.h"

#define STEADY_FLIPS 3

static size_t size_of(int width, int height)
{
    return ROUND_UP(width * height * 4, qemu_real_host_page_size());
}

/* A console may keep an image for longer than its CRTC does. */
static void free_pixels(pixman_image_t *image, void *pixels)
{
    qemu_anon_ram_free(pixels, size_of(pixman_image_get_width(image),
                                       pixman_image_get_height(image)));
}

/* Like VRAM: zeros that cost nothing until touched, in aligned huge pages */
static pixman_image_t *new_image(int width, int height)
{
    size_t size = size_of(width, height);
    void *pixels = qemu_anon_ram_alloc(size, NULL, false, false);
    pixman_image_t *image;

    if (!pixels) {
        /* As g_malloc() would */
        g_error("mgfx: cannot allocate %zu bytes", size);
    }
    qemu_madvise(pixels, size, QEMU_MADV_HUGEPAGE);
    image = pixman_image_create_bits(PIXMAN_x8r8g8b8, width, height, pixels,
                                     width * 4);
    pixman_image_set_destroy_function(image, free_pixels, pixels);
    return image;
}

/* Fits the picture to the timing. */
void mgfx_screen_resize(MgfxCrtc *c, bool keep)
{
    int width = c->beam.timing.width;
    int height = c->beam.timing.height + 2 * mgfx_raster_border(c);
    pixman_image_t *old_image = NULL;
    MgfxPicture old = c->picture;

    if (width != old.width || height != old.height) {
        old_image = c->image;
        c->image = new_image(width, height);
        c->picture = (MgfxPicture) {
            pixman_image_get_data(c->image), width, height,
        };
    }
    if (mgfx_picture_persists(c) && (old_image || !keep)) {
        mgfx_row_fill(c->picture.pixels, MGFX_OPAQUE, width * height);
        for (int y = 0; keep && y < MIN(height, old.height); y++) {
            memcpy(c->picture.pixels + y * width, old.pixels + y * old.width,
                   MIN(width, old.width) * 4);
        }
    }
    qemu_pixman_image_unref(old_image);

    mgfx_painter_cancel(c);
    c->stale = true;
    c->damage = (MgfxDamage) { };
    mgfx_damage_add(&c->damage, mgfx_picture_rect(&c->picture));
    mgfx_console_damage(c, mgfx_picture_rect(&c->picture));
}

void mgfx_screen_show(MgfxCrtc *c, MgfxArrayKind slot, const MgfxScene *scene)
{
    mgfx_damage_scenes(&c->damage, mgfx_picture_rect(&c->picture),
                       &c->scenes[slot], scene);
    memcpy(&c->scenes[slot], scene, offsetof(MgfxScene, layers) +
           scene->layer_count * sizeof(MgfxLayer));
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

/*
 * Turns writes to VRAM into damage, for every CRTC since they share the log.
 *
 * Taking the log waits for the vCPUs with the BQL dropped. So this may not be
 * called from a register access, or with any state half changed. It returns
 * false if the guest has ejected the device meanwhile, which may then be freed.
 */
bool mgfx_screen_collect(MgfxState *s)
{
    g_autoptr(MgfxState) held = MGFX(object_ref(s));
    DirtyLog log = {
        &held->vram,
        memory_region_snapshot_and_clear_dirty(&s->vram, 0, s->vram_size,
                                               DIRTY_MEMORY_VGA),
    };

    if (!s->crtcs) {
        g_free(log.snapshot);
        return false;
    }
    for (unsigned i = 0; i < s->crtc_count; i++) {
        MgfxCrtc *c = &s->crtcs[i];

        if (mgfx_is_classic_array(c) && !c->stale) {
            c->stale = is_dirty(&log, (MgfxRange) { 0, s->vram_size });
        }
        for (int j = 0; j < MGFX_LATCHED_ARRAYS; j++) {
            mgfx_damage_memory(&c->damage, mgfx_picture_rect(&c->picture),
                               &c->scenes[j], is_dirty, &log);
        }
        mgfx_damage_memory(&c->damage, mgfx_picture_rect(&c->picture),
                           &c->retired, is_dirty, &log);
        c->retired.layer_count = 0;
    }
    g_free(log.snapshot);
    return true;
}

/*
 * Collects for a viewer, unless flips keep replacing the whole picture. The log
 * would then add nothing, and taking it makes the guest fault on each page that
 * it draws to. What stays in the log costs one more redraw when the flips end.
 */
bool mgfx_screen_look(MgfxCrtc *c)
{
    bool whole = c->mode == MGFX_MODE_NATIVE &&
                 mgfx_damage_pixels(&c->damage) ==
                 c->picture.width * c->picture.height;

    c->replaced = whole ? MIN(c->replaced + 1, STEADY_FLIPS) : 0;
    return c->replaced == STEADY_FLIPS || mgfx_screen_collect(c->device);
}

/* For a caller that cannot collect: all memory counts as written. */
void mgfx_screen_invalidate(MgfxCrtc *c)
{
    MgfxRect screen = mgfx_picture_rect(&c->picture);

    c->stale = true;
    for (int i = 0; i < MGFX_LATCHED_ARRAYS; i++) {
        for (uint32_t j = 0; j < c->scenes[i].layer_count; j++) {
            mgfx_damage_add(&c->damage,
                            mgfx_layer_clip(&c->scenes[i].layers[j], screen));
        }
    }
}

/* Makes a bounded part of the damage from the latched scenes. */
void mgfx_screen_compose(MgfxCrtc *c, MgfxDamage *damage)
{
    MgfxState *s = c->device;
    MgfxDamage part;

    mgfx_damage_take(damage, c->scenes, MGFX_LATCHED_ARRAYS, &part);
    trace_mgfx_compose(c->index, mgfx_damage_pixels(&part));
    mgfx_compose(s->compositor, &s->memory, c->scenes, MGFX_LATCHED_ARRAYS,
                 &part, &c->picture);
    for (int i = 0; i < MGFX_MAX_STRIPS; i++) {
        mgfx_console_damage(c, part.strips[i]);
    }
    mgfx_dma_report(c);
}
