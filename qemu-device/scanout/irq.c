/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Errors, the interrupt, and the guard against re-entering the registers.
 */
#include "qemu/osdep.h"
#include "qemu/log.h"
#include "qemu/main-loop.h"
#include "hw/pci/msix.h"
#include "internal.h"

const char *mgfx_error_name(uint32_t code)
{
    static const char *const names[] = {
        [MGFX_ERROR_NONE] = "none",
        [MGFX_ERROR_ACCESS] = "bad register access",
        [MGFX_ERROR_VALUE] = "bad register value",
        [MGFX_ERROR_MODE] = "unsupported mode",
        [MGFX_ERROR_ARGUMENTS] = "too few arguments",
        [MGFX_ERROR_FORMAT] = "unknown pixel format",
        [MGFX_ERROR_NO_PALETTE] = "indexed pixels without a palette",
        [MGFX_ERROR_RANGE] = "address out of range",
        [MGFX_ERROR_LAYER] = "bad layer flags or geometry",
        [MGFX_ERROR_LIMIT] = "limit exceeded",
        [MGFX_ERROR_DMA] = "DMA failed",
        [MGFX_ERROR_DUMP] = "dump failed",
    };

    return code < ARRAY_SIZE(names) ? names[code] : "unknown";
}

void mgfx_crtc_error(MgfxCrtc *c, uint32_t code, uint32_t at)
{
    qemu_log_mask(LOG_GUEST_ERROR, "mgfx: crtc %u: %s at 0x%x\n", c->index,
                  mgfx_error_name(code), at);
    c->error = (MgfxError) { code, at };
    c->irq_status |= MGFX_IRQ_ERROR;
}

uint32_t mgfx_irq_pending(const MgfxScanout *s, uint64_t *causes)
{
    uint32_t pending;

    *causes = s->hotplug_status & s->hotplug_enable;
    pending = *causes ? MGFX_PENDING_HOTPLUG : 0;
    for (unsigned i = 0; i < s->card.crtc_count; i++) {
        uint64_t active = s->crtcs[i].irq_status & s->crtcs[i].irq_enable;

        /* Snapshots fix this layout, so the line interrupts come last. */
        *causes |= (active & ~MGFX_IRQ_LINE) << (MGFX_MAX_CONNECTORS + 4 * i);
        if (active & MGFX_IRQ_LINE) {
            *causes |= BIT_ULL(MGFX_MAX_CONNECTORS + 4 * MGFX_MAX_CRTCS + i);
        }
        pending |= active ? BIT(i) : 0;
    }
    return pending;
}

/*
 * The guest may aim a message at our own BARs. QEMU keeps that out only during
 * a register access, but timers send messages too. Returns the old setting.
 */
bool mgfx_guard_registers(MgfxScanout *s, bool guarded)
{
    MemReentrancyGuard *guard = &DEVICE(s->bus.pci)->mem_reentrancy_guard;
    bool was_guarded = guard->engaged_in_io;

    guard->engaged_in_io = guarded;
    return was_guarded;
}

/* Each new cause sends a message, so a handler need not loop. */
void mgfx_update_irq(MgfxScanout *s)
{
    PCIDevice *pci = s->bus.pci;
    uint64_t causes;

    if (!s->plugged) {
        return;
    }
    mgfx_irq_pending(s, &causes);
    pci_set_irq(pci, causes && !msix_enabled(pci));
    if (!msix_enabled(pci)) {
        causes = 0;
    } else if (causes & ~s->irq_causes) {
        bool was_guarded = mgfx_guard_registers(s, true);

        msix_notify(pci, 0);
        mgfx_guard_registers(s, was_guarded);
    }
    s->irq_causes = causes;
}

/*
 * Drops the BQL for the long part of a vCPU's access, so that the monitor and
 * the other vCPUs go on. They may change any state, or unplug the device, which
 * RCU then keeps from being freed. Other callers keep the lock, because the
 * device whose DMA this is would not expect to lose it.
 */
bool mgfx_access_unlock(MgfxScanout *s)
{
    if (!s->vcpu_access || mgfx_is_deterministic()) {
        return false;
    }
    s->vcpu_access = false;
    mgfx_guard_registers(s, false);
    bql_unlock();
    return true;
}

void mgfx_access_relock(MgfxScanout *s, bool unlocked)
{
    if (unlocked) {
        bql_lock();
        mgfx_guard_registers(s, true);
        s->vcpu_access = true;
    }
}
