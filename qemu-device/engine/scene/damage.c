/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Which part of a screen has to be composed again.
 */
#include "axis.h"
#include "damage.h"

/* In pixels of a plain layer */
#define PART_COST (1 << 20)
#define DEEP_WEIGHT 4

/* The rows of a rectangle that lie in the same strip as its first */
static MgfxRect first_strip(MgfxRect rect)
{
    rect.y1 = mgfx_min(rect.y1,
                       (rect.y0 / MGFX_STRIP_ROWS + 1) * MGFX_STRIP_ROWS);
    return rect;
}

void mgfx_damage_add(MgfxDamage *damage, MgfxRect rect)
{
    for (; !mgfx_rect_is_empty(rect); rect.y0 = first_strip(rect).y1) {
        MgfxRect *strip = &damage->strips[rect.y0 / MGFX_STRIP_ROWS];
        MgfxRect part = first_strip(rect);

        if (!mgfx_rect_is_empty(*strip)) {
            part = (MgfxRect) {
                mgfx_min(part.x0, strip->x0), mgfx_min(part.y0, strip->y0),
                mgfx_max(part.x1, strip->x1), mgfx_max(part.y1, strip->y1),
            };
        }
        *strip = part;
    }
}

void mgfx_damage_merge(MgfxDamage *damage, const MgfxDamage *more)
{
    for (int i = 0; i < MGFX_MAX_STRIPS; i++) {
        mgfx_damage_add(damage, more->strips[i]);
    }
}

void mgfx_damage_layers(MgfxDamage *damage, MgfxRect screen,
                        const MgfxScene *scene)
{
    for (uint32_t i = 0; i < scene->layer_count; i++) {
        mgfx_damage_add(damage, mgfx_layer_clip(&scene->layers[i], screen));
    }
}

static bool same_layer(const MgfxLayer *a, const MgfxLayer *b)
{
    return !memcmp(a, b, offsetof(MgfxLayer, palette) + sizeof(a->palette));
}

/* A texel further on either side may share its chroma with one in the range. */
static bool shows_texels(const MgfxAxis *axis, uint32_t pixel, int first,
                         int end)
{
    MgfxTap tap = mgfx_axis_tap(axis, pixel);

    return tap.texel + !!tap.weight + 1LL >= first && tap.texel - 1LL < end;
}

/* Narrows a range of pixels to those that show a range of texels. */
static void narrow(MgfxAxis axis, int64_t origin, int first, int end, int *from,
                   int *to)
{
    while (*from < *to && !shows_texels(&axis, *from - origin, first, end)) {
        ++*from;
    }
    while (*from < *to && !shows_texels(&axis, *to - 1 - origin, first, end)) {
        --*to;
    }
}

static MgfxRect pixels_showing(const MgfxLayer *layer, MgfxRect t,
                               MgfxRect screen)
{
    MgfxAxis columns = mgfx_column_axis(layer), rows = mgfx_row_axis(layer);
    MgfxRect r = mgfx_layer_clip(layer, screen);

    if (layer->flags & MGFX_LAYER_TRANSPOSE) {
        narrow(rows, layer->dst_x, t.y0, t.y1, &r.x0, &r.x1);
        narrow(columns, layer->dst_y, t.x0, t.x1, &r.y0, &r.y1);
    } else {
        narrow(columns, layer->dst_x, t.x0, t.x1, &r.x0, &r.x1);
        narrow(rows, layer->dst_y, t.y0, t.y1, &r.y0, &r.y1);
    }
    return r;
}

static bool retire(MgfxScene *retired, const MgfxLayer *layer)
{
    for (uint32_t i = 0; i < retired->layer_count; i++) {
        if (same_layer(&retired->layers[i], layer)) {
            return true;
        }
    }
    if (retired->layer_count == MGFX_MAX_LAYERS) {
        return false;
    }
    retired->layers[retired->layer_count++] = *layer;
    return true;
}

void mgfx_damage_clips(MgfxDamage *damage, MgfxRect screen, MgfxScene *before,
                       const MgfxScene *after, const MgfxClips *clips,
                       MgfxScene *retired)
{
    for (int i = 0; i < mgfx_min(before->layer_count, after->layer_count);
         i++) {
        const MgfxLayer *layer = &after->layers[i];
        MgfxLayer moved;

        if (!clips->given[i] || layer->format == MGFX_FORMAT_DISPLAY_LIST ||
            same_layer(&before->layers[i], layer)) {
            continue;
        }
        moved = before->layers[i];
        memcpy(moved.address, layer->address, sizeof(moved.address));
        if (same_layer(&moved, layer) && retire(retired, &before->layers[i])) {
            before->layers[i] = moved;
            mgfx_damage_add(damage,
                            pixels_showing(layer, clips->texels[i], screen));
        }
    }
}

void mgfx_damage_scenes(MgfxDamage *damage, MgfxRect screen,
                        const MgfxScene *before, const MgfxScene *after)
{
    if (memcmp(&before->color, &after->color, sizeof(after->color)) ||
        mgfx_scenes_are_deep(before, 1) != mgfx_scenes_are_deep(after, 1)) {
        mgfx_damage_add(damage, screen);
        return;
    }
    for (uint32_t i = 0; i < MGFX_MAX_LAYERS; i++) {
        bool had = i < before->layer_count, has = i < after->layer_count;

        if (had && has && same_layer(&before->layers[i], &after->layers[i])) {
            continue;
        }
        if (had) {
            mgfx_damage_add(damage,
                            mgfx_layer_clip(&before->layers[i], screen));
        }
        if (has) {
            mgfx_damage_add(damage, mgfx_layer_clip(&after->layers[i], screen));
        }
    }
}

/* The bytes of a plane that a non-empty part of the layer can show */
static MgfxRange shown_bytes(const MgfxLayer *layer, unsigned plane,
                             MgfxRect part)
{
    bool transposed = layer->flags & MGFX_LAYER_TRANSPOSE;
    int64_t origin = transposed ? layer->dst_x : layer->dst_y;
    MgfxAxis axis = mgfx_row_axis(layer);
    MgfxTap a = mgfx_axis_tap(&axis, (transposed ? part.x0 : part.y0) - origin);
    MgfxTap b = mgfx_axis_tap(&axis,
                              (transposed ? part.x1 : part.y1) - 1 - origin);

    return mgfx_layer_rows(layer, plane, mgfx_min(a.texel, b.texel),
                           mgfx_max(a.texel + !!a.weight,
                                    b.texel + !!b.weight));
}

void mgfx_damage_memory(MgfxDamage *damage, MgfxRect screen,
                        const MgfxScene *scene,
                        bool (*is_dirty)(void *opaque, MgfxRange range),
                        void *opaque)
{
    MgfxRange tables[MGFX_MAX_TABLES] MGFX_UNINITIALIZED;

    for (size_t i = mgfx_scene_tables(scene, tables); i--;) {
        if (is_dirty(opaque, tables[i])) {
            mgfx_damage_add(damage, screen);
            return;
        }
    }
    for (uint32_t i = 0; i < scene->layer_count; i++) {
        const MgfxLayer *layer = &scene->layers[i];
        unsigned planes = mgfx_format_find(layer->format)->planes;
        MgfxRect rest = mgfx_layer_clip(layer, screen);

        while (!mgfx_rect_is_empty(rest)) {
            /* Each strip of a transposed layer shows the same source rows. */
            MgfxRect part = layer->flags & MGFX_LAYER_TRANSPOSE
                            ? rest : first_strip(rest);

            for (unsigned plane = 0; plane < planes; plane++) {
                if (is_dirty(opaque, shown_bytes(layer, plane, part))) {
                    mgfx_damage_add(damage, part);
                    break;
                }
            }
            rest.y0 = part.y1;
        }
    }
}

uint64_t mgfx_damage_pixels(const MgfxDamage *damage)
{
    uint64_t pixels = 0;

    for (int i = 0; i < MGFX_MAX_STRIPS; i++) {
        MgfxRect rect = damage->strips[i];

        pixels += (rect.x1 - rect.x0) * (rect.y1 - rect.y0);
    }
    return pixels;
}

/* The highest cost of one of the layer's pixels, where a plain copy costs 1 */
static int weight_of(const MgfxLayer *layer)
{
    MgfxAxis across = mgfx_column_axis(layer);
    bool shrunk = across.size >> 16 > across.pixels;

    if (layer->format == MGFX_FORMAT_DISPLAY_LIST) {
        return 256;
    }
    return (shrunk ? MGFX_COST_MAX_TEXELS : 1) * (1 + layer->op_count);
}

void mgfx_damage_take(MgfxDamage *damage, const MgfxScene *scenes,
                      size_t scene_count, MgfxDamage *part)
{
    int all = mgfx_scenes_are_plain(scenes, scene_count)
              ? PART_COST : PART_COST / DEEP_WEIGHT;
    int left = all;

    *part = (MgfxDamage) { };
    for (int i = 0; i < MGFX_MAX_STRIPS; i++) {
        MgfxRect *rect = &damage->strips[i];
        int column = MGFX_STRIP_ROWS;

        if (mgfx_rect_is_empty(*rect)) {
            continue;
        }
        for (const MgfxScene *s = scenes; s < scenes + scene_count; s++) {
            for (uint32_t j = 0; j < s->layer_count; j++) {
                if (!mgfx_rect_is_empty(mgfx_layer_clip(&s->layers[j],
                                                        *rect))) {
                    column += MGFX_STRIP_ROWS * weight_of(&s->layers[j]);
                }
            }
        }
        if (rect->x1 - rect->x0 <= mgfx_max(left / column, MGFX_STRIP_ROWS)) {
            left -= (rect->x1 - rect->x0) * column;
            part->strips[i] = *rect;
            *rect = (MgfxRect) { };
        } else if (left == all) {
            part->strips[i] = *rect;
            rect->x0 += mgfx_max(left / column, MGFX_STRIP_ROWS);
            part->strips[i].x1 = rect->x0;
            return;
        } else {
            return;
        }
        if (left <= 0) {
            return;
        }
    }
}
