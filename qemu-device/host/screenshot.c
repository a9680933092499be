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
    /* The guest stands still meanwhile. */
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

bool mgfx_screenshot(MgfxHead *head, const char *path, Error **errp)
{
    MgfxCrtc *c = mgfx_shown_crtc(head);
    MgfxSignal signal = c ? c->scenes->color.signal : (MgfxSignal) { };
    g_autoptr(pixman_image_t) image = NULL;
    MgfxRect size = { };
    bool written;
    FILE *file;

    if (!head->console) {
        error_setg(errp, "needs a device that runs");
        return false;
    }
    size.x1 = qemu_console_get_width(head->console, 0);
    size.y1 = qemu_console_get_height(head->console, 0);
    size = c ? mgfx_crtc_rect(c) : size;
    image = c ? mgfx_crtc_copy_signal(c, MGFX_SCREENSHOT_LIMIT_MS * SCALE_MS)
              : mgfx_image_new(2 * size.x1, size.y1);
    if (!image) {
        error_setg(errp, "the picture takes too long to make");
        return false;
    }
    file = fopen(path, "wb");
    written = file &&
              write_file(file, &signal,
                         (uint16_t *)pixman_image_get_data(image), size);
    if (!written) {
        error_setg_errno(errp, errno, "cannot write %s", path);
    }
    g_clear_pointer(&file, fclose);
    return written;
}
