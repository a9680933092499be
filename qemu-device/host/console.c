/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A connector's QEMU console.
 *
 * When the UI asks for an update, the console asks its CRTC for a view, and
 * passes that on once the worker has made it. Only the main loop calls the UI.
 */
#include "qemu/osdep.h"
#include "system/runstate.h"
#include "host.h"

/*
 * QEMU's VNC server compares and copies what it is sent in one piece, with the
 * BQL held. More pixels than this at a time would cost other heads a vblank.
 */
#define MAX_UPDATE_PIXELS (2560 * 1024)
/* A guest may never stop drawing, so a screendump retries only this often. */
#define MAX_OUTDATED_VIEWS 2

/* During an incoming migration, VRAM has only partly arrived. */
MgfxCrtc *mgfx_shown_crtc(const MgfxHead *head)
{
    const MgfxConnector *k = head->connector;
    MgfxCrtc *c;

    if (!k->present || !k->connected || k->link_bad ||
        k->source == MGFX_SOURCE_NONE || runstate_check(RUN_STATE_INMIGRATE)) {
        return NULL;
    }
    c = &head->scanout->crtcs[k->source];
    return c->mode == MGFX_MODE_OFF ? NULL : c;
}

/* The pixels that may be sent at a time */
static int pixel_budget(const MgfxCrtc *c)
{
    for (unsigned i = 0; i < c->scanout->card.crtc_count; i++) {
        if (i != c->index && timer_pending(c->scanout->crtcs[i].timer)) {
            return MAX_UPDATE_PIXELS;
        }
    }
    return INT_MAX;
}

static void replace_surface(MgfxHead *head, DisplaySurface *surface)
{
    dpy_gfx_replace_surface(head->console, surface);
    dpy_gfx_update_full(head->console);
    head->unsent = (MgfxDamage) { };
}

static void send_picture(MgfxHead *head, const MgfxCrtc *c)
{
    int budget = pixel_budget(c);

    if (qemu_console_surface(head->console)->image != c->image) {
        replace_surface(head, qemu_create_displaysurface_pixman(c->image));
    }
    for (int i = 0; i < MGFX_MAX_STRIPS && budget > 0; i++) {
        MgfxRect *r =
            &head->unsent.strips[head->next_strip++ % MGFX_MAX_STRIPS];
        int width = r->x1 - r->x0, height = r->y1 - r->y0;

        if (!mgfx_rect_is_empty(*r)) {
            dpy_gfx_update(head->console, r->x0, r->y0, width, height);
            budget -= width * height;
        }
        *r = (MgfxRect) { };
    }
}

static void end_wait(MgfxHead *head)
{
    head->awaited = NULL;
    head->outdated_views = 0;
    timer_del(head->deadline);
    graphic_hw_update_done(head->console);
}

static bool show_directly(MgfxHead *head)
{
    MgfxRect screen = mgfx_crtc_rect(head->awaited);
    g_autoptr(pixman_image_t) image = NULL;

    if (qemu_console_is_visible(head->console) &&
        screen.x1 * screen.y1 <= pixel_budget(head->awaited)) {
        image = mgfx_crtc_direct_view(head->awaited);
    }
    if (image) {
        replace_surface(head, qemu_create_displaysurface_pixman(image));
        head->blank = false;
    }
    return image;
}

static void finish_update(MgfxHead *head)
{
    MgfxCrtc *c = mgfx_shown_crtc(head);

    if (c) {
        send_picture(head, c);
    } else if (!head->blank) {
        replace_surface(head, qemu_create_displaysurface(
                                  qemu_console_get_width(head->console, 0),
                                  qemu_console_get_height(head->console, 0)));
    }
    head->blank = !c;
    end_wait(head);
}

static void console_update(void *opaque)
{
    MgfxHead *head = opaque;

    if (mgfx_boot_display_update(head)) {
        end_wait(head);
        return;
    }
    head->awaited = mgfx_shown_crtc(head);
    if (!head->awaited) {
        finish_update(head);
        return;
    }
    if (show_directly(head)) {
        end_wait(head);
        return;
    }
    head->awaited->has_viewer |= qemu_console_is_visible(head->console);
    timer_mod_anticipate(head->deadline, MGFX_SCREENSHOT_LIMIT_MS +
                         qemu_clock_get_ms(QEMU_CLOCK_REALTIME));
    mgfx_crtc_want_view(head->awaited);
}

static void wait_expired(void *opaque)
{
    MgfxHead *head = opaque;

    mgfx_crtc_error(head->awaited, MGFX_ERROR_LIMIT, 0);
    mgfx_update_irq(head->scanout);
    finish_update(head);
}

/* An outdated view is followed by another, which a screendump should get. */
void mgfx_consoles_show(void *opaque, MgfxCrtc *c, bool outdated)
{
    MgfxHead *heads = opaque;

    for (MgfxHead *head = heads; head < heads + MGFX_MAX_CONNECTORS; head++) {
        if (head->connector->source == c->index) {
            mgfx_damage_merge(&head->unsent, &c->drawn);
        }
        if (head->awaited != c) {
            continue;
        }
        if (mgfx_shown_crtc(head) != c) {
            console_update(head);
        } else if (outdated && head->outdated_views++ < MAX_OUTDATED_VIEWS) {
            send_picture(head, c);
        } else {
            finish_update(head);
        }
    }
    c->drawn = (MgfxDamage) { };
}

static void console_invalidate(void *opaque)
{
    MgfxHead *head = opaque;
    MgfxCrtc *c = mgfx_shown_crtc(head);

    if (c) {
        mgfx_damage_add(&head->unsent, mgfx_crtc_rect(c));
    }
}

static void console_resized(void *opaque, uint32_t index, QemuUIInfo *info)
{
    MgfxHead *head = opaque;
    MgfxConnector *k = head->connector;
    uint32_t width = mgfx_clamp(info->width, MGFX_MONITOR_MIN_SIZE,
                                MGFX_MAX_SIZE);
    uint32_t height = mgfx_clamp(info->height, MGFX_MONITOR_MIN_SIZE,
                                 MGFX_MAX_SIZE);

    /* A window also reports its size when it has only followed the guest. */
    if (!info->width || !info->height || k->real_edid || k->listed_modes ||
        (info->width == qemu_console_get_width(head->console, 0) &&
         info->height == qemu_console_get_height(head->console, 0)) ||
        (width == k->monitor.width && height == k->monitor.height)) {
        return;
    }
    k->monitor.width = width;
    k->monitor.height = height;
    mgfx_connector_new_monitor(head->scanout, k);
}

MGFX_DEFINE_ASYNC_UPDATE(console_update)

static const GraphicHwOps console_ops = {
    MGFX_ASYNC_UPDATE(console_update),
    .invalidate = console_invalidate,
    .ui_info = console_resized,
};

/* A console outlives its connector, since QEMU cannot remove one. */
void mgfx_console_open(MgfxHead *head)
{
    if (head->connector->present && !head->console) {
        head->deadline = timer_new_ms(QEMU_CLOCK_REALTIME, wait_expired, head);
        head->console = graphic_console_init(DEVICE(head->scanout->bus.pci),
                                             head->index, &console_ops, head);
    }
}

void mgfx_console_close(MgfxHead *head)
{
    if (head->console) {
        /* A screendump may be waiting. */
        graphic_hw_update_done(head->console);
        head->awaited = NULL;
        g_clear_pointer(&head->deadline, timer_free);
        g_clear_pointer(&head->console, graphic_console_close);
    }
}
