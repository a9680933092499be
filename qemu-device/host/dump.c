/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Screen dumps that the guest asks for, as ASCII PPM.
 */
#include "qemu/osdep.h"
#include "qemu/error-report.h"
#include "qemu/lockable.h"
#include "qemu/log.h"
#include "host.h"

/* What a small file takes from a disk, and so from the quota */
#define MIN_CHARGE 4096

static size_t digits(uint32_t value)
{
    return 1 + (value >= 10) + (value >= 100);
}

static uint64_t text_size(const MgfxPicture *picture)
{
    uint64_t size = 0;

    for (int i = 0; i < picture->width * picture->height; i++) {
        uint32_t pixel = picture->pixels[i];

        size += digits(extract32(pixel, 16, 8)) +
                digits(extract32(pixel, 8, 8)) +
                digits(extract32(pixel, 0, 8)) + 3;
    }
    return size;
}

/* A pixel to a line: PPM allows no line of more than 70 characters. */
static bool write_ppm(int fd, const char *header, const MgfxPicture *picture)
{
    g_autoptr(GString) text = g_string_new(header);
    const uint32_t *pixel = picture->pixels;

    for (int y = 0; y < picture->height; y++) {
        for (int x = 0; x < picture->width; x++, pixel++) {
            for (int shift = 16; shift >= 0; shift -= 8) {
                uint32_t value = extract32(*pixel, shift, 8);

                if (value >= 100) {
                    g_string_append_c(text, '0' + value / 100);
                }
                if (value >= 10) {
                    g_string_append_c(text, '0' + value / 10 % 10);
                }
                g_string_append_c(text, '0' + value % 10);
                g_string_append_c(text, shift ? ' ' : '\n');
            }
        }
        if (qemu_write_full(fd, text->str, text->len) != text->len) {
            return false;
        }
        g_string_truncate(text, 0);
    }
    return true;
}

static bool write_file(const char *path, const char *header,
                       const MgfxPicture *picture)
{
    int fd = qemu_create(path, O_WRONLY | O_TRUNC | O_NOFOLLOW | O_NONBLOCK,
                         0666, NULL);
    bool written = fd >= 0 && write_ppm(fd, header, picture);

    if (!written) {
        warn_report_once("mgfx: cannot write %s: %s", path, strerror(errno));
    }
    if (fd >= 0) {
        qemu_close(fd);
    }
    return written;
}

/* This runs without the BQL, on a copy of the picture. */
static uint32_t write_dump(MgfxDumps *dumps, uint32_t target, const char *path,
                           MgfxPicture picture)
{
    g_autofree char *header = g_strdup_printf("P3\n%d %d\n255\n", picture.width,
                                              picture.height);
    uint64_t size = MAX(strlen(header) + text_size(&picture), MIN_CHARGE);
    int stream = target == MGFX_DUMP_STDOUT ? STDOUT_FILENO : STDERR_FILENO;

    QEMU_LOCK_GUARD(&dumps->lock);
    if (size > dumps->quota - dumps->used) {
        dumps->used = dumps->quota;
        return MGFX_ERROR_LIMIT;
    }
    dumps->used += size;
    if (target == MGFX_DUMP_FILE ? write_file(path, header, &picture)
                                 : write_ppm(stream, header, &picture)) {
        return MGFX_ERROR_NONE;
    }
    return MGFX_ERROR_DUMP;
}

uint32_t mgfx_dump(MgfxDumps *dumps, MgfxCrtc *c, uint32_t flags)
{
    g_autoptr(GString) path = g_string_new(dumps->directory);
    uint32_t target = flags & MGFX_DUMP_TARGET, error;
    g_autoptr(pixman_image_t) image = NULL;
    bool unlocked;

    if (target > MGFX_DUMP_STDERR) {
        return MGFX_ERROR_VALUE;
    }
    if (!dumps->directory) {
        qemu_log_mask(LOG_GUEST_ERROR, "mgfx: dumps need dump-dir\n");
        return MGFX_ERROR_DUMP;
    }
    g_string_append_printf(path, "/gfx.%u", c->dump_key);
    if (flags & MGFX_DUMP_TIMESTAMP) {
        g_string_append_printf(path, ".%" PRId64, mgfx_now());
    }
    g_string_append(path, ".ppm");

    mgfx_crtc_sync(c);
    image = dumps->exhausted ? NULL : mgfx_crtc_copy_picture(c);
    if (!image) {
        return MGFX_ERROR_LIMIT;
    }
    unlocked = mgfx_access_unlock(c->scanout);
    error = write_dump(dumps, target, path->str, mgfx_image_picture(image));
    mgfx_access_relock(c->scanout, unlocked);
    dumps->exhausted |= error == MGFX_ERROR_LIMIT;
    return error;
}
