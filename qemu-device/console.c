/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A connector's QEMU console.
 *
 * Only the UI's own callbacks call into the UI: register accesses run on vCPU
 * threads, so they leave their damage for later.
 */
#include "qemu/osdep.h"
#include "mgfx.h"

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
    if (qemu_console_surface(k->console)->image != c->image) {
        replace_surface(k, qemu_create_displaysurface_pixman(c->image));
    }
    for (int i = 0; i < MGFX_MAX_STRIPS; i++) {
        MgfxRect rect = k->unsent.strips[i];

        if (!mgfx_rect_is_empty(rect)) {
            dpy_gfx_update(k->console, rect.x0, rect.y0, rect.x1 - rect.x0,
                           rect.y1 - rect.y0);
        }
    }
    k->unsent = (MgfxDamage) { };
}

/* ready is a CRTC whose picture has just been made, or NULL. */
static void finish_update(MgfxConnector *k, const MgfxCrtc *ready)
{
    MgfxCrtc *c = shown_crtc(k);

    if (!c) {
        send_blank(k);
    } else {
        if (c != ready) {
            mgfx_screen_update(c);
        }
        send_picture(k, c);
    }
    k->blank = !c;
    k->awaited = NULL;
    graphic_hw_update_done(k->console);
}

void mgfx_consoles_resume(MgfxCrtc *c)
{
    for (unsigned i = 0; i < MGFX_MAX_CONNECTORS; i++) {
        if (c->device->connectors[i].awaited == c) {
            finish_update(&c->device->connectors[i], c);
        }
    }
}

static void console_update(void *opaque)
{
    MgfxConnector *k = opaque;
    MgfxCrtc *c;

    if (shown_crtc(k)) {
        mgfx_screen_collect(k->device);
    }
    /* The guest ran meanwhile. */
    c = shown_crtc(k);
    if (c) {
        mgfx_vblank_sync(c);
    }
    if (c && mgfx_painter_start(c)) {
        k->awaited = c;
    } else {
        finish_update(k, NULL);
    }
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
    /* A screendump may be waiting. */
    if (k->awaited) {
        finish_update(k, NULL);
    }
    g_clear_pointer(&k->console, graphic_console_close);
}
