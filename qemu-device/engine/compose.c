/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The compositor. It trusts its scenes: scene.c says what makes them safe.
 */
#include "compose.h"
#include "rows.h"

static uint32_t *pixel_at(const MgfxPicture *picture, int x, int y)
{
    return picture->pixels + (size_t)y * picture->width + x;
}

static void draw_upright(MgfxCompositor *c, const MgfxMemory *memory,
                         const MgfxLayer *layer, MgfxRect rect,
                         const MgfxPicture *picture)
{
    uint32_t alpha = MGFX_GET(MGFX_LAYER_ALPHA, layer->flags);
    bool opaque = mgfx_layer_is_opaque(layer);
    size_t count = rect.x1 - rect.x0;

    mgfx_sampler_init(&c->sampler, memory, layer,
                      (int64_t)rect.x0 - layer->dst_x, count);
    for (int y = rect.y0; y < rect.y1; y++) {
        uint32_t *row = pixel_at(picture, rect.x0, y);

        mgfx_sampler_row(&c->sampler, (int64_t)y - layer->dst_y,
                         opaque ? row : c->row);
        if (!opaque) {
            mgfx_row_over(row, c->row, alpha, count);
        }
    }
}

/* Goes a square at a time, so that neither side is walked down a column. */
static void draw_transposed(MgfxCompositor *c, const MgfxMemory *memory,
                            const MgfxLayer *layer, MgfxRect rect,
                            const MgfxPicture *picture)
{
    uint32_t alpha = MGFX_GET(MGFX_LAYER_ALPHA, layer->flags);
    bool opaque = mgfx_layer_is_opaque(layer);

    for (int y = rect.y0; y < rect.y1; y += MGFX_STRIP_ROWS) {
        int height = mgfx_min(rect.y1 - y, MGFX_STRIP_ROWS);

        mgfx_sampler_init(&c->sampler, memory, layer,
                          (int64_t)y - layer->dst_y, height);
        for (int x = rect.x0; x < rect.x1; x += MGFX_STRIP_ROWS) {
            int width = mgfx_min(rect.x1 - x, MGFX_STRIP_ROWS);

            for (int i = 0; i < width; i++) {
                mgfx_sampler_row(&c->sampler, (int64_t)x + i - layer->dst_x,
                                 c->tile[i]);
            }
            for (int j = 0; j < height; j++) {
                uint32_t *row = pixel_at(picture, x, y + j);
                uint32_t *turned = opaque ? row : c->row;

                for (int i = 0; i < width; i++) {
                    turned[i] = c->tile[i][j];
                }
                if (!opaque) {
                    mgfx_row_over(row, turned, alpha, width);
                }
            }
        }
    }
}

static void draw_layers(MgfxCompositor *c, const MgfxMemory *memory,
                        const MgfxScene *scene, uint32_t first, MgfxRect clip,
                        const MgfxPicture *picture)
{
    for (uint32_t i = first; i < scene->layer_count; i++) {
        const MgfxLayer *layer = &scene->layers[i];
        MgfxRect rect = mgfx_layer_clip(layer, clip);

        if (mgfx_rect_is_empty(rect)) {
            continue;
        }
        if (layer->flags & MGFX_LAYER_TRANSPOSE) {
            draw_transposed(c, memory, layer, rect, picture);
        } else {
            draw_upright(c, memory, layer, rect, picture);
        }
    }
}

/* The topmost layer that hides everything below it in the rectangle, or -1 */
static int covering_layer(const MgfxScene *scene, MgfxRect rect)
{
    for (int i = (int)scene->layer_count - 1; i >= 0; i--) {
        MgfxRect part = mgfx_layer_clip(&scene->layers[i], rect);

        if (!memcmp(&part, &rect, sizeof(rect)) &&
            mgfx_layer_is_opaque(&scene->layers[i])) {
            return i;
        }
    }
    return -1;
}

void mgfx_compose(MgfxCompositor *c, const MgfxMemory *memory,
                  const MgfxScene *scenes, size_t scene_count,
                  const MgfxDamage *damage, const MgfxPicture *picture)
{
    bool has_color = mgfx_color_init(&c->color, &scenes[0].color);

    for (int strip = 0; strip < MGFX_MAX_STRIPS; strip++) {
        MgfxRect rect = damage->strips[strip];
        int width = rect.x1 - rect.x0, cover;

        if (mgfx_rect_is_empty(rect)) {
            continue;
        }
        cover = covering_layer(&scenes[0], rect);
        for (int y = rect.y0; cover < 0 && y < rect.y1; y++) {
            mgfx_row_fill(pixel_at(picture, rect.x0, y), MGFX_OPAQUE, width);
        }
        for (size_t i = 0; i < scene_count; i++) {
            draw_layers(c, memory, &scenes[i], i ? 0 : mgfx_max(cover, 0), rect,
                        picture);
        }
        for (int y = rect.y0; has_color && y < rect.y1; y++) {
            mgfx_color_apply(&c->color, pixel_at(picture, rect.x0, y), width);
        }
    }
}

void mgfx_compose_over(MgfxCompositor *c, const MgfxMemory *memory,
                       const MgfxScene *scene, MgfxRect clip,
                       const MgfxPicture *picture)
{
    draw_layers(c, memory, scene, mgfx_max(covering_layer(scene, clip), 0),
                clip, picture);
}
