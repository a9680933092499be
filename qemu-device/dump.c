/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Screen dumps that the guest asks for, as ASCII PPM.
 */
#include "qemu/osdep.h"
#include "qapi/error.h"
#include "qemu/error-report.h"
#include "qemu/log.h"
#include "mgfx.h"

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

static bool write_file(MgfxCrtc *c, bool timestamp, const char *header)
{
    g_autoptr(GString) path = g_string_new(c->device->dump_dir);
    bool written;
    int fd;

    g_string_append_printf(path, "/gfx.%u", c->dump_key);
    if (timestamp) {
        g_string_append_printf(path, ".%" PRId64, mgfx_now());
    }
    g_string_append(path, ".ppm");
    fd = qemu_create(path->str, O_WRONLY | O_TRUNC | O_NOFOLLOW | O_NONBLOCK,
                     0666, NULL);
    written = fd >= 0 && write_ppm(fd, header, &c->picture);
    if (!written) {
        warn_report_once("mgfx: cannot write %s: %s", path->str,
                         strerror(errno));
    }
    if (fd >= 0) {
        qemu_close(fd);
    }
    return written;
}

uint32_t mgfx_dump(MgfxCrtc *c, uint32_t flags)
{
    MgfxState *s = c->device;
    uint32_t target = flags & MGFX_DUMP_TARGET;
    g_autofree char *header = NULL;
    uint64_t size;
    bool written;

    if (target > MGFX_DUMP_STDERR) {
        return MGFX_ERROR_VALUE;
    }
    if (!s->dump_dir) {
        qemu_log_mask(LOG_GUEST_ERROR, "mgfx: dumps need dump-dir\n");
        return MGFX_ERROR_DUMP;
    }
    if (s->dumped_bytes >= s->dump_quota) {
        return MGFX_ERROR_LIMIT;
    }
    if (!mgfx_painter_insist(c, 0)) {
        return MGFX_ERROR_LIMIT;
    }
    header = g_strdup_printf("P3\n%d %d\n255\n", c->picture.width,
                             c->picture.height);
    size = MAX(strlen(header) + text_size(&c->picture), MIN_CHARGE);
    if (size > s->dump_quota - s->dumped_bytes) {
        s->dumped_bytes = s->dump_quota;
        return MGFX_ERROR_LIMIT;
    }
    s->dumped_bytes += size;
    if (target == MGFX_DUMP_FILE) {
        written = write_file(c, flags & MGFX_DUMP_TIMESTAMP, header);
    } else {
        written = write_ppm(target == MGFX_DUMP_STDOUT ? STDOUT_FILENO
                                                       : STDERR_FILENO,
                            header, &c->picture);
    }
    return written ? MGFX_ERROR_NONE : MGFX_ERROR_DUMP;
}
