/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Finds the pixels of a plane's buffer that have changed, for the validator.
 *
 * While the property "facts" is on, the driver tells the device of each buffer
 * that a program shows, and of its damage. The device keeps a copy, and writes
 * a line to the trace when the buffer differs from that. The copies are no part
 * of a snapshot.
 */
#include "qemu/osdep.h"
#include "qemu/units.h"
#include "internal.h"

/* Larger buffers are not watched. This bounds the time under the BQL. */
#define MAX_COPY (64 * MiB)
#define MAX_ALL_COPIES (512 * MiB)
/* A GPU that draws the same thing again, in other triangles, rounds anew. */
#define REDRAW_TOLERANCE 2

struct MgfxBufferCopy {
    /* The request for which it was made, without the clips */
    uint32_t args[MGFX_WATCH_ARGS];
    const MgfxFormat *format;
    MgfxRect rect;
    size_t row_size;
    /* The last update has left pixels that differ from the buffer's. */
    bool is_stale;
    uint8_t rows[];
};

typedef struct Difference {
    MgfxRect bounds;
    uint64_t pixels;
} Difference;

static size_t size_of(const MgfxBufferCopy *copy)
{
    return copy ? copy->row_size * (copy->rect.y1 - copy->rect.y0) : 0;
}

static void drop(MgfxBufferWatch *w, MgfxBufferCopy **copy)
{
    w->bytes -= size_of(*copy);
    g_clear_pointer(copy, g_free);
}

/* In a row, the bytes from the copy's first column to column x */
static size_t offset_of(const MgfxBufferCopy *copy, int x, bool round_up)
{
    unsigned bits = copy->format->bits[0];

    return ((uint64_t)x * bits + (round_up ? 7 : 0)) / 8 -
           (uint64_t)copy->rect.x0 * bits / 8;
}

static bool read_rows(MgfxBus *bus, MgfxBufferCopy *copy)
{
    const uint32_t *args = copy->args;
    uint64_t pitch = args[MGFX_WATCH_PITCH], rows = args[MGFX_WATCH_H];
    uint64_t address = deposit64(args[MGFX_WATCH_ADDRESS_LOW], 32, 32,
                                 args[MGFX_WATCH_ADDRESS_HIGH]);
    uint64_t first = copy->rect.y0 * pitch +
                     (uint64_t)copy->rect.x0 * copy->format->bits[0] / 8;
    MgfxMapping m;
    bool failed;

    if (!mgfx_in_memory(&bus->memory, address,
                        first + (rows - 1) * pitch + copy->row_size)) {
        return false;
    }
    address += first;
    mgfx_mapping_init(&m, bus);
    mgfx_map_rows(&m, (MgfxRange) { address, copy->row_size }, pitch, rows,
                  DMA_DIRECTION_TO_DEVICE);
    for (uint64_t y = 0; y < rows; y++) {
        m.memory.read_guest_ram(&m, address + y * pitch,
                                copy->rows + y * copy->row_size,
                                copy->row_size);
    }
    failed = m.failed;
    mgfx_mapping_release(&m);
    return !failed;
}

/* Returns NULL for a buffer that cannot be watched. */
static MgfxBufferCopy *take_copy(MgfxScanout *s, const uint32_t *args)
{
    MgfxBufferCopy head = {
        .format = mgfx_format_find(args[MGFX_WATCH_FORMAT]),
    };
    MgfxBufferCopy *copy;

    for (int i = MGFX_WATCH_X; i <= MGFX_WATCH_H; i++) {
        if (args[i] > UINT16_MAX) {
            return NULL;
        }
    }
    if (!head.format || !mgfx_format_is_drm(head.format)) {
        return NULL;
    }
    memcpy(head.args, args, sizeof(head.args));
    head.rect = (MgfxRect) {
        args[MGFX_WATCH_X], args[MGFX_WATCH_Y],
        args[MGFX_WATCH_X] + args[MGFX_WATCH_W],
        args[MGFX_WATCH_Y] + args[MGFX_WATCH_H],
    };
    head.row_size = offset_of(&head, head.rect.x1, true);
    if (mgfx_rect_is_empty(head.rect) || size_of(&head) > MAX_COPY ||
        s->watch.bytes + size_of(&head) > MAX_ALL_COPIES) {
        return NULL;
    }
    copy = g_malloc(sizeof(*copy) + size_of(&head));
    *copy = head;
    s->watch.bytes += size_of(copy);
    if (!read_rows(&s->bus, copy)) {
        drop(&s->watch, &copy);
    }
    return copy;
}

/* The X of XRGB8888 does not count. The tolerance is in steps of 8 bits. */
static bool pixels_differ(const MgfxFormat *format, uint64_t a, uint64_t b,
                          unsigned tolerance)
{
    if (a == b || format->kind != MGFX_KIND_RGB) {
        return a != b;
    }
    for (const MgfxChannel *c = format->argb; c < format->argb + 4; c++) {
        if (c->bits && llabs((int64_t)extract64(a, c->shift, c->bits) -
                             (int64_t)extract64(b, c->shift, c->bits)) >
                       ((int64_t)tolerance << c->bits) / 256) {
            return true;
        }
    }
    return false;
}

static void compare_row(Difference *d, const MgfxBufferCopy *copy, int y,
                        const uint8_t *a, const uint8_t *b, unsigned tolerance)
{
    unsigned bits = copy->format->bits[0];
    bool is_whole = bits % 8 == 0 && bits <= 64;
    size_t step = is_whole ? bits / 8 : 1;

    for (size_t at = 0; at < copy->row_size; at += step) {
        uint64_t first = 0, second = 0;

        for (size_t i = 0; i < step; i++) {
            first |= (uint64_t)a[at + i] << 8 * i;
            second |= (uint64_t)b[at + i] << 8 * i;
        }
        if (is_whole ? pixels_differ(copy->format, first, second, tolerance)
                     : first != second) {
            int x = copy->rect.x0 + at * 8 / bits;

            d->bounds = d->pixels++ ? (MgfxRect) {
                MIN(d->bounds.x0, x), d->bounds.y0,
                MAX(d->bounds.x1, x + 1), y + 1,
            } : (MgfxRect) { x, y, x + 1, y + 1 };
        }
    }
}

/*
 * Compares two copies outside the clips. With "update", the old copy gets the
 * new pixels inside the clips, as the memory of a panel would.
 */
static Difference compare(MgfxBufferCopy *old, const MgfxBufferCopy *new,
                          const MgfxRect *clips, size_t count, bool update,
                          unsigned tolerance)
{
    g_autofree uint8_t *spare = g_malloc(old->row_size);
    Difference d = { };

    for (int y = old->rect.y0; y < old->rect.y1; y++) {
        size_t at = (y - old->rect.y0) * old->row_size;
        uint8_t *row = old->rows + at;

        if (!memcmp(row, new->rows + at, old->row_size)) {
            continue;
        }
        row = update ? row : memcpy(spare, row, old->row_size);
        for (const MgfxRect *c = clips; c < clips + count; c++) {
            size_t start = offset_of(old, c->x0, false);

            if (y >= c->y0 && y < c->y1) {
                memcpy(row + start, new->rows + at + start,
                       offset_of(old, c->x1, true) - start);
            }
        }
        if (memcmp(row, new->rows + at, old->row_size)) {
            compare_row(&d, old, y, row, new->rows + at, tolerance);
        }
    }
    return d;
}

static void report(MgfxScanout *s, const char *kind, const uint32_t *args,
                   Difference d)
{
    mgfx_trace_log_push(&s->trace, g_strdup_printf(
        "{\"fact\":\"pixels\",\"kind\":\"%s\",\"request\":%u,\"plane\":%u,"
        "\"framebuffer\":%u,\"count\":%" PRIu64 ",\"bounds\":"
        "{\"x\":%d,\"y\":%d,\"width\":%d,\"height\":%d}}",
        kind, args[MGFX_WATCH_REQUEST], args[MGFX_WATCH_PLANE],
        args[MGFX_WATCH_FRAMEBUFFER], d.pixels, d.bounds.x0, d.bounds.y0,
        d.bounds.x1 - d.bounds.x0, d.bounds.y1 - d.bounds.y0));
}

/* Clips that overlap a great deal would be slow, and count as all of it. */
static size_t read_clips(const MgfxBufferWatch *w, size_t words, MgfxRect whole,
                         MgfxRect *clips)
{
    uint64_t area = (uint64_t)(whole.x1 - whole.x0) * (whole.y1 - whole.y0);
    uint64_t total = 0;
    size_t count = 0;

    for (size_t i = MGFX_WATCH_ARGS; i + 1 < words; i += 2) {
        MgfxRect c = {
            MAX(whole.x0, (int)(w->words[i] & 0xffff)),
            MAX(whole.y0, (int)(w->words[i] >> 16)),
            MIN(whole.x1, (int)(w->words[i + 1] & 0xffff)),
            MIN(whole.y1, (int)(w->words[i + 1] >> 16)),
        };

        if (!mgfx_rect_is_empty(c)) {
            total += (uint64_t)(c.x1 - c.x0) * (c.y1 - c.y0);
            clips[count++] = c;
        }
    }
    if (total > 2 * area) {
        clips[0] = whole;
        return 1;
    }
    return count;
}

static bool are_alike(const MgfxBufferCopy *a, const MgfxBufferCopy *b)
{
    return a && b && a->format == b->format &&
           !memcmp(&a->rect, &b->rect, sizeof(a->rect));
}

static void watch(MgfxScanout *s, uint32_t action, size_t words)
{
    MgfxBufferWatch *w = &s->watch;
    unsigned plane = w->words[MGFX_WATCH_PLANE];
    MgfxBufferCopy *new = action == MGFX_WATCH_STOP ? NULL
                                                    : take_copy(s, w->words);
    MgfxBufferCopy **old = &w->shown[plane];
    MgfxRect clips[MGFX_WATCH_MAX_CLIPS];

    if (action >= MGFX_WATCH_FLIP && are_alike(*old, new)) {
        bool update = action == MGFX_WATCH_UPDATE;
        Difference d = compare(*old, new, clips,
                               read_clips(w, words, new->rect, clips), update,
                               REDRAW_TOLERANCE);

        if (d.pixels || (update && (*old)->is_stale)) {
            report(s, update ? "update" : "flip", w->words, d);
        }
        if (update) {
            (*old)->is_stale = d.pixels;
            drop(w, &new);
            return;
        }
    }
    drop(w, &w->leaving[plane]);
    if (action == MGFX_WATCH_FLIP) {
        w->leaving[plane] = g_steal_pointer(old);
    }
    drop(w, old);
    *old = new;
}

void mgfx_watch_add_word(MgfxBufferWatch *w, uint32_t word)
{
    if (w->length < ARRAY_SIZE(w->words)) {
        w->words[w->length++] = word;
    }
}

uint32_t mgfx_watch_act(MgfxScanout *s, uint32_t action)
{
    MgfxBufferWatch *w = &s->watch;
    size_t words = w->length;

    w->length = 0;
    if (action > MGFX_WATCH_UPDATE) {
        return MGFX_ERROR_VALUE;
    }
    /* The start of a request is lost if a snapshot was saved just then. */
    if (!w->enabled || !s->trace.enabled || words < MGFX_WATCH_ARGS ||
        w->words[MGFX_WATCH_START_MARK] != MGFX_MAGIC) {
        return MGFX_ERROR_NONE;
    }
    if (w->words[MGFX_WATCH_PLANE] >= MGFX_WATCH_PLANES) {
        return MGFX_ERROR_VALUE;
    }
    watch(s, action, words);
    return MGFX_ERROR_NONE;
}

/* A flip has been latched, and the guest has not yet been told. */
void mgfx_watch_release(MgfxCrtc *c)
{
    MgfxBufferWatch *w = &c->scanout->watch;

    for (int i = 0; w->bytes && i < MGFX_WATCH_PLANES; i++) {
        MgfxBufferCopy *then = w->leaving[i], *now;
        Difference d;

        if (!then || then->args[MGFX_WATCH_CRTC] != c->index) {
            continue;
        }
        now = take_copy(c->scanout, then->args);
        d = now ? compare(then, now, NULL, 0, false, 0) : (Difference) { };
        if (d.pixels) {
            report(c->scanout, "release", then->args, d);
        }
        drop(w, &now);
        drop(w, &w->leaving[i]);
    }
}

/* Forgets the buffers of a CRTC, or with -1 all of them. */
void mgfx_watch_forget(MgfxBufferWatch *w, int crtc)
{
    for (int i = 0; i < 2 * MGFX_WATCH_PLANES; i++) {
        MgfxBufferCopy **copy = &(i % 2 ? w->shown : w->leaving)[i / 2];

        if (*copy && (crtc < 0 || (*copy)->args[MGFX_WATCH_CRTC] == crtc)) {
            drop(w, copy);
        }
    }
}
