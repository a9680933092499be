/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The compositor. It trusts its scenes: scene.c says what makes them safe.
 */
#include "../color/preview.h"
#include "compose.h"
#include "single-pass.h"

static uint32_t *pixel_at(const MgfxPicture *picture, int x, int y)
{
    return picture->pixels + (((size_t)(y - picture->top) * picture->width + x)
                              << picture->shift);
}

static MgfxRows picture_rows(const MgfxPicture *picture, int x, int y)
{
    return (MgfxRows) {
        (uint8_t *)pixel_at(picture, x, y),
        picture->width * 4 << picture->shift,
    };
}

static uint32_t alpha_of(const MgfxLayer *layer, const MgfxPicture *picture)
{
    return mgfx_layer_alpha_16(layer) >> (picture->shift ? 0 : 8);
}

/*
 * Finds the source's rows, from this texel of the sampler's own axes, if VRAM
 * holds just what the sampler would give, apart from any flip across.
 */
static bool find_in_place(const MgfxMemory *memory, const MgfxLayer *layer,
                          uint32_t column, uint32_t row, MgfxRows *rows)
{
    MgfxAxis across = mgfx_column_axis(layer), down = mgfx_row_axis(layer);
    bool has_alpha = layer->format == MGFX_FOURCC('A', 'R', '2', '4');
    bool usable = mgfx_layer_is_opaque(layer)
        ? has_alpha || layer->format == MGFX_FOURCC('X', 'R', '2', '4')
        : has_alpha && MGFX_GET(MGFX_LAYER_BLEND, layer->flags) ==
                       MGFX_BLEND_PREMULTIPLIED;

    if (!usable || __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__ ||
        layer->address[0] >= MGFX_APERTURE_BASE || layer->layout.modifier ||
        !mgfx_axis_is_unscaled(&across) || !mgfx_axis_is_unscaled(&down)) {
        return false;
    }
    *rows = (MgfxRows) {
        (uint8_t *)memory->vram + layer->address[0], layer->pitch[0] / 8,
    };
    *rows = mgfx_rows_at(*rows, mgfx_axis_tap(&across, column).texel,
                         mgfx_axis_tap(&down, row).texel);
    rows->stride *= down.flip ? -1 : 1;
    return true;
}

/* Whether the layer's pixels can simply be stored, with no blending */
static bool replaces(const MgfxCompositor *c, const MgfxLayer *layer)
{
    return layer == c->on_black || mgfx_layer_is_opaque(layer);
}

static void put_rows(MgfxCompositor *c, const MgfxLayer *layer, MgfxRows from,
                     MgfxRect rect, const MgfxPicture *picture)
{
    size_t count = rect.x1 - rect.x0;
    bool opaque = replaces(c, layer);

    if (opaque && count == (size_t)picture->width &&
        from.stride == picture->width * 4) {
        memcpy(pixel_at(picture, 0, rect.y0), from.first,
               from.stride * (rect.y1 - rect.y0));
        return;
    }
    for (int y = rect.y0; y < rect.y1; y++) {
        const uint8_t *source = mgfx_rows_at(from, 0, y - rect.y0).first;

        if (opaque) {
            memcpy(pixel_at(picture, rect.x0, y), source, count * 4);
        } else {
            c->active->over(pixel_at(picture, rect.x0, y), source,
                            alpha_of(layer, picture), count);
        }
    }
}

static void draw_upright(MgfxCompositor *c, const MgfxMemory *memory,
                         const MgfxLayer *layer, MgfxRect rect,
                         const MgfxPicture *picture)
{
    uint32_t alpha = alpha_of(layer, picture);
    uint32_t column = (int64_t)rect.x0 - layer->dst_x;
    uint32_t row = (int64_t)rect.y0 - layer->dst_y;
    bool opaque = replaces(c, layer);
    size_t count = rect.x1 - rect.x0;
    MgfxRows source;

    if (!picture->shift && !(layer->flags & MGFX_LAYER_FLIP_X) &&
        find_in_place(memory, layer, column, row, &source)) {
        put_rows(c, layer, source, rect, picture);
        return;
    }
    mgfx_sampler_init(&c->sampler, memory, layer, column, count);
    for (int y = rect.y0; y < rect.y1; y++) {
        uint32_t *pixels = pixel_at(picture, rect.x0, y);

        mgfx_sampler_row(&c->sampler, row++, opaque ? pixels : c->row);
        if (!opaque) {
            c->active->over(pixels, c->row, alpha, count);
        }
    }
}

/* Draws at most a square of a strip's height. */
static void draw_tile(MgfxCompositor *c, const MgfxMemory *memory,
                      const MgfxLayer *layer, MgfxRect rect,
                      const MgfxPicture *picture)
{
    int width = rect.x1 - rect.x0, height = rect.y1 - rect.y0;
    uint32_t column = (int64_t)rect.y0 - layer->dst_y;
    uint32_t row = (int64_t)rect.x0 - layer->dst_x;
    int last = layer->flags & MGFX_LAYER_FLIP_X ? height - 1 : 0;
    bool opaque = replaces(c, layer);
    int words = MGFX_STRIP_ROWS << picture->shift;
    MgfxRows from = { (uint8_t *)c->tile, 4 * words };
    MgfxRows turned = { (uint8_t *)c->turned, 4 * words };
    MgfxRows to = opaque ? picture_rows(picture, rect.x0, rect.y0) : turned;

    if (picture->shift ||
        !find_in_place(memory, layer, column + last, row, &from)) {
        mgfx_sampler_init(&c->sampler, memory, layer, column, height);
        for (int i = 0; i < width; i++) {
            mgfx_sampler_row(&c->sampler, row + i, c->tile + i * words);
        }
    } else if (last) {
        /* Once transposed, a flip across is a matter of the rows' order. */
        to = mgfx_rows_at(to, 0, last);
        to.stride = -to.stride;
    }
    c->active->transpose(to, from, width, height);
    if (!opaque) {
        put_rows(c, layer, turned, rect, picture);
    }
}

/* Goes a square at a time, so that neither side is walked down a column. */
static void draw_transposed(MgfxCompositor *c, const MgfxMemory *memory,
                            const MgfxLayer *layer, MgfxRect rect,
                            const MgfxPicture *picture)
{
    for (int y = rect.y0; y < rect.y1; y += MGFX_STRIP_ROWS) {
        for (int x = rect.x0; x < rect.x1; x += MGFX_STRIP_ROWS) {
            MgfxRect tile = {
                x, y, mgfx_min(x + MGFX_STRIP_ROWS, rect.x1),
                mgfx_min(y + MGFX_STRIP_ROWS, rect.y1),
            };

            draw_tile(c, memory, layer, tile, picture);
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

/* The lowest layer, if it covers the rectangle and has no alpha of its own */
static const MgfxLayer *layer_on_black(const MgfxScene *scene, MgfxRect rect)
{
    MgfxRect part;

    if (!scene->layer_count ||
        mgfx_layer_alpha_16(scene->layers) != UINT16_MAX) {
        return NULL;
    }
    part = mgfx_layer_clip(scene->layers, rect);
    return memcmp(&part, &rect, sizeof(rect)) ? NULL : scene->layers;
}

/* How many of a scene's layers, from this one up, show in the rectangle */
static int count_layers(const MgfxScene *scene, uint32_t first, MgfxRect rect)
{
    int count = 0;

    for (uint32_t i = first; i < scene->layer_count; i++) {
        count += !mgfx_rect_is_empty(mgfx_layer_clip(&scene->layers[i], rect));
    }
    return count;
}

/* A buffer for one strip of the picture, in place of the picture itself */
static MgfxPicture strip_for(MgfxCompositor *c, MgfxRect rect, int width,
                             unsigned shift)
{
    return (MgfxPicture) {
        shift ? c->deep_strip : c->strip, width, MGFX_STRIP_ROWS,
        rect.y0 - rect.y0 % MGFX_STRIP_ROWS, shift,
    };
}

const MgfxRgba *mgfx_composed_row(MgfxCompositor *c, int width, int y)
{
    MgfxPicture strip = strip_for(c, (MgfxRect) { .y0 = y }, width,
                                  MGFX_DEEP_SHIFT);

    return (const MgfxRgba *)pixel_at(&strip, 0, y);
}

/* Draws into a buffer if a reader could see pixels between two writes. */
static MgfxPicture canvas_for(MgfxCompositor *c, int writes, MgfxRect rect,
                              const MgfxPicture *picture)
{
    if (writes < 2 || !c->has_readers ||
        rect.y0 / MGFX_STRIP_ROWS != (rect.y1 - 1) / MGFX_STRIP_ROWS) {
        return *picture;
    }
    return strip_for(c, rect, picture->width, 0);
}

static void copy_rect(const MgfxPicture *to, const MgfxPicture *from,
                      MgfxRect rect)
{
    for (int y = rect.y0; to->pixels != from->pixels && y < rect.y1; y++) {
        memcpy(pixel_at(to, rect.x0, y), pixel_at(from, rect.x0, y),
               (rect.x1 - rect.x0) * 4);
    }
}

/* What is the same for all strips of one call */
typedef struct Frame {
    const MgfxMemory *memory;
    const MgfxScene *scenes;
    size_t scene_count;
    const MgfxPicture *picture;
    bool has_color, plain;
} Frame;

/* Lists the layers that show in a rectangle, if all are direct. */
static bool find_direct(const Frame *f, int cover, MgfxRect rect,
                        MgfxDirectLayers *direct)
{
    direct->count = 0;
    for (size_t i = 0; i < f->scene_count; i++) {
        const MgfxScene *scene = &f->scenes[i];

        for (uint32_t j = i ? 0 : mgfx_max(cover, 0); j < scene->layer_count;
             j++) {
            const MgfxLayer *layer = &scene->layers[j];
            MgfxDirectLayer *entry = &direct->layers[direct->count];
            MgfxRect part = mgfx_layer_clip(layer, rect);

            if (mgfx_rect_is_empty(part)) {
                continue;
            }
            if (direct->count == MGFX_MAX_DIRECT ||
                layer->flags & (MGFX_LAYER_TRANSPOSE | MGFX_LAYER_FLIP_X) ||
                mgfx_layer_alpha_16(layer) >> 8 != 255 ||
                !find_in_place(f->memory, layer,
                               (int64_t)part.x0 - layer->dst_x,
                               (int64_t)part.y0 - layer->dst_y, &entry->rows)) {
                return false;
            }
            entry->rect = part;
            entry->opaque = mgfx_layer_is_opaque(layer);
            direct->count++;
        }
    }
    return true;
}

/* Converts a strip that is not plain into the 8-bit picture. */
static void preview(MgfxCompositor *c, const Frame *f,
                    const MgfxPicture *canvas, MgfxRect rect)
{
    MgfxPicture deep = strip_for(c, rect, canvas->width, MGFX_DEEP_SHIFT);
    int width = rect.x1 - rect.x0;

    for (int y = rect.y0; y < rect.y1; y++) {
        MgfxRgba *row = (MgfxRgba *)pixel_at(&deep, rect.x0, y);

        for (int x = 0; !canvas->shift && x < width; x++) {
            row[x] = mgfx_widen_pixel(*pixel_at(canvas, rect.x0 + x, y));
        }
        mgfx_signal_preview(c->kernels, &f->scenes->color.signal, &c->curves,
                            row, width, pixel_at(f->picture, rect.x0, y));
    }
}

static void compose_strip(MgfxCompositor *c, const Frame *f, MgfxRect rect)
{
    int cover = covering_layer(f->scenes, rect), width = rect.x1 - rect.x0;
    int layers = 0, writes;
    MgfxPicture canvas;
    MgfxDirectLayers direct;

    if (f->plain && !f->has_color && find_direct(f, cover, rect, &direct)) {
        mgfx_draw_direct(c->kernels, &direct, rect,
                         picture_rows(f->picture, rect.x0, rect.y0));
        return;
    }
    c->on_black = c->active->shift ? NULL : layer_on_black(f->scenes, rect);
    cover = c->on_black ? mgfx_max(cover, 0) : cover;
    for (size_t i = 0; i < f->scene_count; i++) {
        layers += count_layers(&f->scenes[i], i ? 0 : mgfx_max(cover, 0), rect);
    }
    writes = layers + f->has_color + (cover < 0);
    canvas = f->plain ? canvas_for(c, writes, rect, f->picture)
                      : strip_for(c, rect, f->picture->width, c->active->shift);
    for (int y = rect.y0; cover < 0 && y < rect.y1; y++) {
        c->kernels->fill(pixel_at(&canvas, rect.x0, y),
                         canvas.shift ? 0 : MGFX_OPAQUE, width << canvas.shift);
    }
    for (size_t i = 0; i < f->scene_count; i++) {
        draw_layers(c, f->memory, &f->scenes[i], i ? 0 : mgfx_max(cover, 0),
                    rect, &canvas);
    }
    for (int y = rect.y0; f->has_color && y < rect.y1; y++) {
        uint32_t *row = pixel_at(&canvas, rect.x0, y);

        if (canvas.shift) {
            mgfx_pipeline_apply(&c->deep_color, (MgfxRgba *)row, width);
        } else {
            mgfx_color_apply(c->kernels, &c->color, row, width);
        }
    }
    if (f->plain) {
        copy_rect(f->picture, &canvas, rect);
    } else {
        preview(c, f, &canvas, rect);
    }
}

static void begin(MgfxCompositor *c, bool deep)
{
    c->on_black = NULL;
    c->active = deep ? &mgfx_deep_row_kernels : &c->kernels->rows;
    c->deep_color.kernels = c->kernels;
    c->deep_color.curves = &c->curves;
    mgfx_sampler_reset(&c->sampler, c->kernels, c->active, &c->curves);
}

void mgfx_compose(MgfxCompositor *c, const MgfxMemory *memory,
                  const MgfxScene *scenes, size_t scene_count,
                  const MgfxDamage *damage, const MgfxPicture *picture)
{
    bool deep = mgfx_scenes_are_deep(scenes, scene_count);
    Frame f = {
        memory, scenes, scene_count, picture,
        .has_color = deep || mgfx_color_init(&c->color, &scenes->color),
        .plain = mgfx_scenes_are_plain(scenes, scene_count),
    };

    begin(c, deep);
    if (deep) {
        mgfx_pipeline_of_screen(&c->deep_color, memory, &scenes->color);
    }
    for (int i = 0; i < MGFX_MAX_STRIPS; i++) {
        if (!mgfx_rect_is_empty(damage->strips[i])) {
            compose_strip(c, &f, damage->strips[i]);
        }
    }
}

bool mgfx_compose_is_copy(const MgfxMemory *memory, const MgfxScene *scenes,
                          size_t scene_count, MgfxRect screen, MgfxRows *rows)
{
    const MgfxColor *color = &scenes->color;
    Frame frame = { memory, scenes, scene_count };
    MgfxDirectLayers direct;

    if (mgfx_color_is_used(color) ||
        !mgfx_scenes_are_plain(scenes, scene_count) ||
        !find_direct(&frame, covering_layer(scenes, screen), screen, &direct) ||
        direct.count != 1 ||
        memcmp(&direct.layers->rect, &screen, sizeof(screen))) {
        return false;
    }
    *rows = direct.layers->rows;
    return true;
}

void mgfx_compose_over(MgfxCompositor *c, const MgfxMemory *memory,
                       const MgfxScene *scene, MgfxRect clip,
                       const MgfxPicture *picture)
{
    MgfxPicture canvas;
    int first;

    if (mgfx_rect_is_empty(clip)) {
        return;
    }
    first = mgfx_max(covering_layer(scene, clip), 0);
    canvas = canvas_for(c, count_layers(scene, first, clip), clip, picture);
    begin(c, false);
    copy_rect(&canvas, picture, clip);
    draw_layers(c, memory, scene, first, clip, &canvas);
    copy_rect(picture, &canvas, clip);
}
