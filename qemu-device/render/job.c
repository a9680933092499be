/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What the worker does with a job. It goes in short steps, so that it notices
 * soon if the job is cancelled.
 */
#include "qemu/osdep.h"
#include "qemu/madvise.h"
#include "render.h"

/* In pixels, for a classic array */
#define STEP_COST (1 << 21)

static size_t size_of(int width, int height)
{
    return ROUND_UP(width * height * 4, qemu_real_host_page_size());
}

static void free_pixels(pixman_image_t *image, void *pixels)
{
    qemu_anon_ram_free(pixels, size_of(pixman_image_get_width(image),
                                       pixman_image_get_height(image)));
}

/* Like VRAM: zeros that cost nothing until touched, in aligned huge pages */
pixman_image_t *mgfx_image_new(int width, int height)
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

MgfxPicture mgfx_image_picture(pixman_image_t *image)
{
    return (MgfxPicture) {
        pixman_image_get_data(image), pixman_image_get_width(image),
        pixman_image_get_height(image),
    };
}

MgfxJob *mgfx_job_new(pixman_image_t *image)
{
    MgfxJob *job = g_rc_box_new0(MgfxJob);

    job->image = pixman_image_ref(image);
    return job;
}

/* From the top layer down, so that the cursor is the first to be copied */
void mgfx_job_map(MgfxJob *job, MgfxBus *bus, size_t copy_limit)
{
    MgfxPicture picture = mgfx_image_picture(job->image);
    const MgfxWriteback *wb = &job->writeback;

    mgfx_mapping_init(&job->mapping, bus);
    if (wb->format) {
        MgfxRange row = { wb->address,
                          picture.width * wb->format->bits[0] / 8 };

        mgfx_map_rows(&job->mapping, row, wb->pitch, picture.height,
                      DMA_DIRECTION_FROM_DEVICE);
    }
    for (int i = MGFX_LATCHED_ARRAYS; i--;) {
        MgfxRange tables[MGFX_MAX_TABLES] MGFX_UNINITIALIZED;

        for (size_t j = mgfx_scene_tables(&job->scenes[i], tables); j--;) {
            mgfx_map_rows(&job->mapping, tables[j], 0, 1,
                          DMA_DIRECTION_TO_DEVICE);
        }
        for (uint32_t j = job->scenes[i].layer_count; j--;) {
            mgfx_map_layer(&job->mapping, &job->scenes[i].layers[j],
                           copy_limit);
        }
    }
}

static void finalize(void *opaque)
{
    MgfxJob *job = opaque;

    mgfx_mapping_release(&job->mapping);
    qemu_pixman_image_unref(job->image);
    qemu_pixman_image_unref(job->old_image);
    qemu_pixman_image_unref(job->copy);
    qemu_pixman_image_unref(job->signal_copy);
}

void mgfx_job_unref(MgfxJob *job)
{
    g_rc_box_release_full(job, finalize);
}

static bool is_cancelled(const MgfxJob *job)
{
    return qatomic_read(&job->cancelled);
}

/* An array may have more frames than a scene holds, so it is decoded here. */
static void draw_pass(MgfxJob *job, MgfxCompositor *compositor,
                      const MgfxPicture *picture)
{
    MgfxScene *scene = job->scenes;

    job->pass.scene_cost = STEP_COST;
    for (bool more = true; more && !is_cancelled(job);) {
        MgfxDamage part = { };

        more = mgfx_decode(&job->pass, scene);
        mgfx_damage_layers(&part, job->pass.screen, scene);
        for (int i = 0; i < MGFX_MAX_STRIPS; i++) {
            mgfx_compose_over(compositor, &job->mapping.memory, scene,
                              part.strips[i], picture);
        }
        mgfx_damage_merge(&job->drawn, &part);
    }
}

static void draw_lines(MgfxJob *job, MgfxCompositor *compositor,
                       const MgfxPicture *picture)
{
    const MgfxMemory *memory = &job->mapping.memory;
    MgfxLines *lines = &job->lines;

    for (unsigned i = 0; i < lines->count; i++) {
        unsigned y = (lines->first + i) % MGFX_LIST_HEIGHT;
        uint32_t frame = lines->frame + (lines->first + i) / MGFX_LIST_HEIGHT;
        MgfxRect row = {
            0, lines->top + y, picture->width, lines->top + y + 1,
        };

        if (mgfx_line_writes_apply(&lines->writes, &lines->state, memory, y,
                                   1) || !i) {
            mgfx_decode_display_list(job->scenes, memory, lines->top,
                                     &lines->state);
        }
        if (!lines->interlaced || !((y ^ frame) & 1)) {
            mgfx_compose_over(compositor, memory, job->scenes, row, picture);
            mgfx_damage_add(&job->drawn, row);
        }
    }
}

static void copy_rows(MgfxPicture to, MgfxPicture from, int first, int end)
{
    for (int y = first; y < MIN(end, MIN(to.height, from.height)); y++) {
        memcpy(to.pixels + y * to.width, from.pixels + y * from.width,
               MIN(to.width, from.width) * 4);
    }
}

/* Makes the outputs of one row, from its deep pixels if it has any. */
static void output_row(MgfxJob *job, const MgfxKernels *kernels,
                       MgfxPicture picture, int y, const MgfxRgba *deep)
{
    const uint32_t *row = picture.pixels + y * picture.width;
    const MgfxSignal *signal = &job->scenes->color.signal;
    uint16_t samples[3 * MGFX_MAX_SIZE] MGFX_UNINITIALIZED;
    uint8_t packed[8 * MGFX_MAX_SIZE] MGFX_UNINITIALIZED;
    const MgfxWriteback *wb = &job->writeback;
    int width = picture.width;

    if (deep) {
        mgfx_signal_samples(kernels, signal, deep, width, samples);
    }
    for (int i = 0; !deep && job->signal_copy && i < 3 * width; i++) {
        samples[i] = extract32(row[i / 3], 16 - i % 3 * 8, 8) * 257;
    }
    if (job->signal_copy) {
        memcpy((uint16_t *)pixman_image_get_data(job->signal_copy) +
               3 * y * width, samples, 6 * width);
    }
    if (job->wants_crc && deep) {
        job->crc = mgfx_signal_crc(kernels, signal, job->crc, samples, width);
    }
    if (wb->format) {
        if (deep) {
            mgfx_pack_deep(wb->format, deep, width, packed);
        } else {
            mgfx_pack(kernels, wb->format, row, width, packed);
        }
        mgfx_mapping_write(&job->mapping, wb->address + (uint64_t)y * wb->pitch,
                           packed, width * wb->format->bits[0] / 8);
    }
    if (job->copy) {
        copy_rows(mgfx_image_picture(job->copy), picture, y, y + 1);
    }
}

/* The CRC takes a strip at a time, since each call has a fixed cost. */
static void output_picture(MgfxJob *job, const MgfxKernels *kernels,
                           MgfxPicture picture)
{
    for (int y = 0; y < picture.height && !is_cancelled(job); y++) {
        if (job->wants_crc && y % MGFX_STRIP_ROWS == 0) {
            job->crc = mgfx_pixels_crc(
                kernels, job->crc, picture.pixels + y * picture.width,
                MIN(picture.height - y, MGFX_STRIP_ROWS) * picture.width);
        }
        output_row(job, kernels, picture, y, NULL);
    }
}

static void draw_scenes(MgfxJob *job, MgfxCompositor *compositor,
                        MgfxPool *pool, const MgfxPicture *picture)
{
    MgfxWork work = {
        &job->mapping.memory, job->scenes, MGFX_LATCHED_ARRAYS, &job->damage,
        picture, &job->cancelled,
    };

    mgfx_pool_compose(pool, compositor, &work);
}

/* Deep pixels exist a strip at a time, so outputs are made along the way. */
static void draw_deep_outputs(MgfxJob *job, MgfxCompositor *compositor,
                              const MgfxPicture *picture)
{
    for (int i = 0; i < MGFX_MAX_STRIPS && !is_cancelled(job); i++) {
        MgfxRect strip = job->damage.strips[i];
        MgfxDamage part = { };

        if (mgfx_rect_is_empty(strip)) {
            continue;
        }
        part.strips[i] = strip;
        mgfx_compose(compositor, &job->mapping.memory, job->scenes,
                     MGFX_LATCHED_ARRAYS, &part, picture);
        for (int y = strip.y0; y < strip.y1; y++) {
            output_row(job, compositor->kernels, *picture, y,
                       mgfx_composed_row(compositor, picture->width, y));
        }
    }
}

void mgfx_job_run(MgfxJob *job, MgfxCompositor *compositor, MgfxPool *pool)
{
    MgfxPicture picture = mgfx_image_picture(job->image);
    bool has_outputs = job->wants_crc || job->writeback.format || job->copy ||
                       job->signal_copy;

    compositor->has_readers = job->has_readers;
    if (has_outputs &&
        !mgfx_scenes_are_plain(job->scenes, MGFX_LATCHED_ARRAYS)) {
        draw_deep_outputs(job, compositor, &picture);
        return;
    }
    switch (job->drawing) {
    case MGFX_DRAW_NOTHING:
        break;
    case MGFX_DRAW_SCENES:
        draw_scenes(job, compositor, pool, &picture);
        break;
    case MGFX_DRAW_PASS:
        draw_pass(job, compositor, &picture);
        break;
    case MGFX_DRAW_LINES:
        draw_lines(job, compositor, &picture);
        break;
    case MGFX_DRAW_OLD_IMAGE:
        copy_rows(picture, mgfx_image_picture(job->old_image), 0, INT_MAX);
        break;
    }
    if (has_outputs) {
        output_picture(job, compositor->kernels, picture);
    }
}
