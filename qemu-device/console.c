/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A connector's QEMU console.
 *
 * Only the UI's own callbacks call into the UI: register accesses run on vCPU
 * threads, so they leave their damage for later.
 */
#include "qemu/osdep.h"
#include "mgfx.h"

/*
 * QEMU's VNC server compares and copies what it is sent in one piece, with the
 * BQL held. More pixels than this at a time would cost other heads a vblank.
 */
#define PORTION (2560 * 1024)
/* A screendump that waits holds up all of QMP. */
#define MAX_WAIT_NS (10 * MGFX_SECOND)

void mgfx_console_damage(MgfxCrtc *c, MgfxRect rect)
{
    if (mgfx_rect_is_empty(rect)) {
        return;
    }
    for (unsigned i = 0; i < MGFX_MAX_CONNECTORS; i++) {
        MgfxConnector *k = &c->device->connectors[i];

        if (k->source == c->index) {
            mgfx_damage_add(&k->unsent, rect);
        }
    }
}

static MgfxCrtc *shown_crtc(const MgfxConnector *k)
{
    MgfxCrtc *c;

    if (!k->present || !k->connected || k->link_bad ||
        k->source == MGFX_SOURCE_NONE) {
        return NULL;
    }
    c = &k->device->crtcs[k->source];
    return c->mode == MGFX_MODE_OFF ? NULL : c;
}

static void replace_surface(MgfxConnector *k, DisplaySurface *surface)
{
    dpy_gfx_replace_surface(k->console, surface);
    dpy_gfx_update_full(k->console);
    k->unsent = (MgfxDamage) { };
}

static void send_blank(MgfxConnector *k)
{
    if (!k->blank) {
        replace_surface(k, qemu_create_displaysurface(
                               qemu_console_get_width(k->console, 0),
                               qemu_console_get_height(k->console, 0)));
    }
}

static void send_picture(MgfxConnector *k, const MgfxCrtc *c)
{
    int allowance = mgfx_another_head_waits(c) ? PORTION : INT_MAX;

    if (qemu_console_surface(k->console)->image != c->image) {
        replace_surface(k, qemu_create_displaysurface_pixman(c->image));
    }
    for (int i = 0; i < MGFX_MAX_STRIPS && allowance > 0; i++) {
        MgfxRect *rect = &k->unsent.strips[k->next_strip++ % MGFX_MAX_STRIPS];
        int width = rect->x1 - rect->x0, height = rect->y1 - rect->y0;

        if (!mgfx_rect_is_empty(*rect)) {
            dpy_gfx_update(k->console, rect->x0, rect->y0, width, height);
            allowance -= width * height;
        }
        *rect = (MgfxRect) { };
    }
}

static void finish_update(MgfxConnector *k)
{
    MgfxCrtc *c = shown_crtc(k);

    if (c) {
        send_picture(k, c);
    } else {
        send_blank(k);
    }
    k->blank = !c;
    k->awaited = NULL;
    graphic_hw_update_done(k->console);
}

static void ask_for_picture(MgfxConnector *k)
{
    MgfxCrtc *c = shown_crtc(k);

    if (c && !mgfx_painter_start(c, 0)) {
        k->awaited = c;
    } else {
        finish_update(k);
    }
}

/* After each of the painter's slices */
void mgfx_consoles_resume(MgfxCrtc *c)
{
    bool done = !c->painter.busy;

    for (unsigned i = 0; i < MGFX_MAX_CONNECTORS; i++) {
        MgfxConnector *k = &c->device->connectors[i];

        if (k->awaited != c) {
            continue;
        }
        if (done && shown_crtc(k) == c) {
            finish_update(k);
        } else if (mgfx_real_time() >= k->deadline) {
            mgfx_crtc_error(c, MGFX_ERROR_LIMIT, 0);
            finish_update(k);
        } else if (shown_crtc(k) != c) {
            ask_for_picture(k);
        }
    }
}

static void console_update(void *opaque)
{
    MgfxConnector *k = opaque;
    MgfxCrtc *c = shown_crtc(k);

    if (c && !mgfx_screen_look(c)) {
        return;
    }
    /* The guest ran meanwhile. */
    c = shown_crtc(k);
    if (c) {
        mgfx_vblank_sync(c);
    }
    if (!k->awaited) {
        k->deadline = mgfx_real_time() + MAX_WAIT_NS;
    }
    ask_for_picture(k);
}

static void console_invalidate(void *opaque)
{
    MgfxConnector *k = opaque;
    MgfxCrtc *c = shown_crtc(k);

    if (c) {
        mgfx_damage_add(&k->unsent, mgfx_picture_rect(&c->picture));
    }
}

static void console_resized(void *opaque, uint32_t head, QemuUIInfo *info)
{
    MgfxConnector *k = opaque;
    uint32_t width = mgfx_clamp(info->width, MGFX_MONITOR_MIN_SIZE,
                                MGFX_MAX_SIZE);
    uint32_t height = mgfx_clamp(info->height, MGFX_MONITOR_MIN_SIZE,
                                 MGFX_MAX_SIZE);

    /* A window also reports its size when it has only followed the guest. */
    if (!info->width || !info->height || k->real_edid || k->listed_modes ||
        (info->width == qemu_console_get_width(k->console, 0) &&
         info->height == qemu_console_get_height(k->console, 0)) ||
        (width == k->monitor.width && height == k->monitor.height)) {
        return;
    }
    k->monitor.width = width;
    k->monitor.height = height;
    mgfx_connector_new_monitor(k);
}

static const GraphicHwOps console_ops = {
    .gfx_update = console_update,
    .gfx_update_async = true,
    .invalidate = console_invalidate,
    .ui_info = console_resized,
};

/* A console outlives its connector, since QEMU cannot remove one. */
void mgfx_console_open(MgfxConnector *k)
{
    if (k->present && !k->console) {
        k->console = graphic_console_init(DEVICE(k->device), k->index,
                                          &console_ops, k);
    }
}

void mgfx_console_close(MgfxConnector *k)
{
    if (k->console) {
        /* A screendump may be waiting. */
        graphic_hw_update_done(k->console);
        g_clear_pointer(&k->console, graphic_console_close);
    }
}
