/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Takes VRAM's dirty log, on a short-lived thread.
 *
 * Under TCG, taking the log drops the BQL and waits for every vCPU. A timer may
 * not do that, since stopping the VM waits for timers with the BQL held. Nor
 * should the main loop: a vCPU can be in a long access, such as a dump.
 */
#include "qemu/osdep.h"
#include "qemu/main-loop.h"
#include "qemu/rcu.h"
#include "render.h"

typedef struct Request {
    MgfxBus *bus;
    MgfxDirtyLogFunc *done;
    void *opaque;
} Request;

static void *dirty_log_thread(void *opaque)
{
    g_autofree Request *r = opaque;
    g_autofree DirtyBitmapSnapshot *snapshot = NULL;

    rcu_register_thread();
    bql_lock();
    snapshot = memory_region_snapshot_and_clear_dirty(
        &r->bus->vram, 0, r->bus->memory.vram_size, DIRTY_MEMORY_VGA);
    r->done(r->opaque, snapshot);
    object_unref(r->bus->pci);
    bql_unlock();
    rcu_unregister_thread();
    return NULL;
}

void mgfx_dirty_log_take(MgfxBus *bus, MgfxDirtyLogFunc *done, void *opaque)
{
    Request *r = g_new(Request, 1);
    QemuThread thread;

    *r = (Request) { bus, done, opaque };
    object_ref(bus->pci);
    qemu_thread_create(&thread, "mgfx-dirty-log", dirty_log_thread, r,
                       QEMU_THREAD_DETACHED);
}
