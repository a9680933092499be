/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The signal that a monitor receives, as a PNG with 16 bits a channel.
 * QEMU's own screendump has only 8.
 */
#include "qemu/osdep.h"
#include "qapi/error.h"
#include "host.h"

#ifdef CONFIG_PNG
#include <png.h>

/* ITU-T H.273's primaries, transfer function, matrix and full-range flag */
static void write_cicp(png_structp png, const MgfxSignal *signal)
{
    static const uint8_t primaries[] = {
        [MGFX_COLORSPACE_DEFAULT] = 1, [MGFX_COLORSPACE_BT2020] = 9,
        [MGFX_COLORSPACE_P3] = 12,
    };
    static const uint8_t transfers[] = {
        [MGFX_EOTF_SDR] = 13, [MGFX_EOTF_HDR] = 4, [MGFX_EOTF_PQ] = 16,
        [MGFX_EOTF_HLG] = 18,
    };
    const uint8_t cicp[] = {
        primaries[mgfx_signal_primaries(signal)],
        transfers[mgfx_signal_eotf(signal)], 0,
        !(signal->flags & MGFX_SIGNAL_LIMITED),
    };

    png_write_chunk(png, (png_const_bytep)"cICP", cicp, sizeof(cicp));
}

static void write_png(png_structp png, png_infop info, const MgfxSignal *signal,
                      const uint16_t *samples, MgfxRect size)
{
    png_byte depth = mgfx_signal_depth(signal);

    png_set_IHDR(png, info, size.x1, size.y1, 16, PNG_COLOR_TYPE_RGB,
                 PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT,
                 PNG_FILTER_TYPE_DEFAULT);
    png_set_sBIT(png, info, &(png_color_8) { depth, depth, depth });
    /* Compress quickly, since this holds the BQL. */
    png_set_compression_level(png, 1);
    png_set_filter(png, PNG_FILTER_TYPE_BASE, PNG_FILTER_SUB);
    png_write_info(png, info);
    write_cicp(png, signal);
    if (!HOST_BIG_ENDIAN) {
        png_set_swap(png);
    }
    for (size_t y = 0; y < size.y1; y++) {
        png_write_row(png, (png_const_bytep)(samples + 3 * y * size.x1));
    }
    png_write_end(png, NULL);
}

static void png_failed(png_structp png, const char *message)
{
    png_longjmp(png, 1);
}

static bool write_file(FILE *file, const MgfxSignal *signal,
                       const uint16_t *samples, MgfxRect size)
{
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL,
                                              png_failed, NULL);
    png_infop info = png_create_info_struct(png);

    if (!info || setjmp(png_jmpbuf(png))) {
        png_destroy_write_struct(&png, &info);
        return false;
    }
    png_init_io(png, file);
    write_png(png, info, signal, samples, size);
    png_destroy_write_struct(&png, &info);
    return !fflush(file);
}
#else
static bool write_file(FILE *file, const MgfxSignal *signal,
                       const uint16_t *samples, MgfxRect size)
{
    errno = ENOTSUP;
    return false;
}
#endif

/* Its rows have no padding, and the image is wider than its pixels need. */
typedef struct Picture {
    pixman_image_t *image;
    MgfxRect size;
    MgfxSignal signal;
} Picture;

static uint16_t *samples_of(const Picture *p)
{
    return (uint16_t *)pixman_image_get_data(p->image);
}

static bool take_picture(MgfxHead *head, Picture *p, Error **errp)
{
    MgfxCrtc *c = mgfx_shown_crtc(head);

    if (!head->console) {
        error_setg(errp, "needs a device that runs");
        return false;
    }
    if (c) {
        p->signal = c->scenes->color.signal;
        p->size = mgfx_crtc_rect(c);
        p->image = mgfx_crtc_copy_signal(c,
                                         MGFX_SCREENSHOT_LIMIT_MS * SCALE_MS);
    } else {
        p->size.x1 = qemu_console_get_width(head->console, 0);
        p->size.y1 = qemu_console_get_height(head->console, 0);
        p->image = mgfx_image_new(2 * p->size.x1, p->size.y1);
    }
    if (!p->image) {
        error_setg(errp, "the picture takes too long to make");
    }
    return p->image;
}

/* Also frees the picture. */
static bool save_picture(Picture *p, const char *path, Error **errp)
{
    FILE *file = fopen(path, "wb");
    bool written = file && write_file(file, &p->signal, samples_of(p), p->size);

    if (!written) {
        error_setg_errno(errp, errno, "cannot write %s", path);
    }
    g_clear_pointer(&file, fclose);
    pixman_image_unref(p->image);
    return written;
}

bool mgfx_screenshot(MgfxHead *head, const char *path, Error **errp)
{
    Picture picture = { };

    return take_picture(head, &picture, errp) &&
           save_picture(&picture, path, errp);
}

static void paste_tile(Picture *whole, const Picture *part, MgfxEdidTile tile)
{
    size_t width = whole->size.x1 / tile.columns;
    size_t height = whole->size.y1 / tile.rows;

    for (size_t y = 0; y < MIN(height, part->size.y1); y++) {
        memcpy(samples_of(whole) + 3 * ((tile.row * height + y) *
                                        whole->size.x1 + tile.column * width),
               samples_of(part) + 3 * y * part->size.x1,
               3 * sizeof(uint16_t) * MIN(width, part->size.x1));
    }
}

static bool is_of_same_monitor(MgfxEdidTile a, MgfxEdidTile b)
{
    return a.columns == b.columns && a.rows == b.rows && b.column < b.columns &&
           b.row < b.rows && !memcmp(a.group, b.group, sizeof(a.group));
}

/* Each tile has the size of this head's picture. One that is off is black. */
bool mgfx_screenshot_tiles(MgfxHead *head, const char *path, Error **errp)
{
    MgfxEdidTile own = mgfx_edid_tile(&head->connector->edid);
    MgfxHead *heads = head - head->index;
    Picture whole = { };

    if (!own.columns || own.columns * own.rows > MGFX_MAX_CRTCS) {
        error_setg(errp, "the monitor is not made of 1 to 8 tiles");
        return false;
    }
    if (!take_picture(head, &whole, errp)) {
        return false;
    }
    pixman_image_unref(whole.image);
    whole.size.x1 *= own.columns;
    whole.size.y1 *= own.rows;
    if ((uint64_t)whole.size.x1 * whole.size.y1 >
        MGFX_MAX_SIZE * MGFX_MAX_SIZE) {
        error_setg(errp, "the tiles have more pixels than 8192x8192");
        return false;
    }
    whole.image = mgfx_image_new(2 * whole.size.x1, whole.size.y1);
    for (MgfxHead *h = heads; h < heads + MGFX_MAX_CONNECTORS; h++) {
        MgfxEdidTile tile = mgfx_edid_tile(&h->connector->edid);
        Picture part = { };

        if (!mgfx_shown_crtc(h) || !is_of_same_monitor(own, tile)) {
            continue;
        }
        if (!take_picture(h, &part, errp)) {
            pixman_image_unref(whole.image);
            return false;
        }
        paste_tile(&whole, &part, tile);
        pixman_image_unref(part.image);
    }
    return save_picture(&whole, path, errp);
}
