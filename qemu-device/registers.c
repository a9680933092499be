/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * BAR0: decoding of accesses, the global page, errors and the interrupt.
 */
#include "qemu/osdep.h"
#include "qemu/log.h"
#include "hw/pci/msix.h"
#include "mgfx.h"
#include "trace.h"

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
    mgfx_update_irq(c->device);
}

static uint32_t irq_pending(const MgfxState *s, uint64_t *causes)
{
    uint32_t pending;

    *causes = s->hotplug_status & s->hotplug_enable;
    pending = *causes ? MGFX_PENDING_HOTPLUG : 0;
    for (unsigned i = 0; i < s->crtc_count; i++) {
        uint64_t active = s->crtcs[i].irq_status & s->crtcs[i].irq_enable;

        *causes |= active << (MGFX_MAX_CONNECTORS + 4 * i);
        pending |= active ? BIT(i) : 0;
    }
    return pending;
}

/*
 * The guest may aim a message at our own BARs. QEMU keeps that out only during
 * a register access, but timers send messages too. Returns the old setting.
 */
bool mgfx_close_registers(MgfxState *s, bool closed)
{
    MemReentrancyGuard *guard = &DEVICE(s)->mem_reentrancy_guard;
    bool was_closed = guard->engaged_in_io;

    guard->engaged_in_io = closed;
    return was_closed;
}

/* Each new cause sends a message, so a handler need not loop. */
void mgfx_update_irq(MgfxState *s)
{
    PCIDevice *pci = PCI_DEVICE(s);
    uint64_t causes;

    irq_pending(s, &causes);
    pci_set_irq(pci, causes && !msix_enabled(pci));
    if (!msix_enabled(pci)) {
        causes = 0;
    } else if (causes & ~s->irq_causes) {
        bool was_closed = mgfx_close_registers(s, true);

        msix_notify(pci, 0);
        mgfx_close_registers(s, was_closed);
    }
    s->irq_causes = causes;
}

static bool global_read(MgfxState *s, hwaddr offset, uint32_t *value)
{
    uint64_t causes;

    switch (offset) {
    case MGFX_GLOBAL_MAGIC:
        *value = MGFX_MAGIC;
        break;
    case MGFX_GLOBAL_VERSION:
        *value = MGFX_VERSION;
        break;
    case MGFX_GLOBAL_ERROR:
        *value = s->error.code;
        break;
    case MGFX_GLOBAL_ERROR_AT:
        *value = s->error.at;
        break;
    case MGFX_GLOBAL_IRQ_PENDING:
        *value = irq_pending(s, &causes);
        break;
    case MGFX_GLOBAL_HOTPLUG_STATUS:
        *value = s->hotplug_status;
        break;
    case MGFX_GLOBAL_HOTPLUG_ENABLE:
        *value = s->hotplug_enable;
        break;
    case MGFX_GLOBAL_DIRECTORY:
        *value = s->directory;
        break;
    case MGFX_GLOBAL_DIRECTORY_SIZE:
        *value = s->directory_size;
        break;
    case MGFX_GLOBAL_CLEAR_START:
        *value = s->clear_start;
        break;
    case MGFX_GLOBAL_FAULT(0) ... MGFX_GLOBAL_FAULT(MGFX_REQUESTS - 1):
        *value = mgfx_fault_count(
            &s->faults.requests[(offset - MGFX_GLOBAL_FAULT(0)) / 4]);
        break;
    case MGFX_GLOBAL_BANDWIDTH:
        *value = s->faults.budget.bandwidth;
        break;
    case MGFX_GLOBAL_SCALERS:
        *value = s->faults.budget.scalers;
        break;
    default:
        return false;
    }
    return true;
}

static uint32_t global_write(MgfxState *s, hwaddr offset, uint32_t value)
{
    switch (offset) {
    case MGFX_GLOBAL_ERROR:
        s->error = (MgfxError) { };
        break;
    case MGFX_GLOBAL_HOTPLUG_STATUS:
        s->hotplug_status &= ~value;
        break;
    case MGFX_GLOBAL_HOTPLUG_ENABLE:
        if (value >> MGFX_MAX_CONNECTORS) {
            return MGFX_ERROR_VALUE;
        }
        s->hotplug_enable = value;
        break;
    case MGFX_GLOBAL_RESET:
        if (value != MGFX_MAGIC) {
            return MGFX_ERROR_VALUE;
        }
        mgfx_reset(DEVICE(s));
        break;
    case MGFX_GLOBAL_DIRECTORY:
        s->directory = value;
        break;
    case MGFX_GLOBAL_DIRECTORY_SIZE:
        if (value > MGFX_MAX_DIRECTORY_SIZE) {
            return MGFX_ERROR_VALUE;
        }
        s->directory_size = value;
        break;
    case MGFX_GLOBAL_CLEAR_START:
        s->clear_start = value;
        break;
    case MGFX_GLOBAL_CLEAR_PAGES:
        return mgfx_vram_clear(s, s->clear_start, value);
    case MGFX_GLOBAL_REFUSAL:
        mgfx_refusal_write(&s->refusals, value);
        break;
    default:
        return MGFX_ERROR_ACCESS;
    }
    return MGFX_ERROR_NONE;
}

static MgfxCrtc *crtc_at(MgfxState *s, hwaddr offset)
{
    return offset < MGFX_CRTC(s->crtc_count)
           ? &s->crtcs[offset / MGFX_CRTC_SIZE] : NULL;
}

static MgfxConnector *connector_at(MgfxState *s, hwaddr offset)
{
    hwaddr index = (offset - MGFX_CONNECTOR(0)) / MGFX_CONNECTOR_SIZE;

    return index < MGFX_MAX_CONNECTORS ? &s->connectors[index] : NULL;
}

static bool read_word(MgfxState *s, hwaddr offset, uint32_t *value)
{
    MgfxCrtc *c = crtc_at(s, offset);
    MgfxConnector *k = connector_at(s, offset);

    if (offset && offset == s->stuck_offset) {
        *value = s->stuck_value;
        return true;
    }
    if (c) {
        return mgfx_crtc_read(c, offset % MGFX_CRTC_SIZE, value);
    }
    if (k) {
        return mgfx_connector_read(k, offset % MGFX_CONNECTOR_SIZE, value);
    }
    if (offset >= MGFX_CAPS && (offset - MGFX_CAPS) / 4 < s->caps->len) {
        *value = g_array_index(s->caps, uint32_t, (offset - MGFX_CAPS) / 4);
        return true;
    }
    return global_read(s, offset - MGFX_GLOBAL, value);
}

static uint64_t mgfx_read(void *opaque, hwaddr offset, unsigned size)
{
    int64_t began = mgfx_real_time();
    uint32_t value;

    if (size != 4 || offset % 4 || !read_word(opaque, offset, &value)) {
        qemu_log_mask(LOG_GUEST_ERROR,
                      "mgfx: bad %u-byte read at 0x%" HWADDR_PRIx "\n", size,
                      offset);
        return 0;
    }
    trace_mgfx_read(offset, value);
    mgfx_hold_charge(opaque, began);
    return value;
}

static void mgfx_write(void *opaque, hwaddr offset, uint64_t value,
                       unsigned size)
{
    MgfxState *s = opaque;
    MgfxCrtc *c = crtc_at(s, offset);
    MgfxConnector *k = connector_at(s, offset);
    int64_t began = mgfx_real_time();
    uint32_t error;

    trace_mgfx_write(offset, value);
    if (size != 4 || offset % 4) {
        error = MGFX_ERROR_ACCESS;
    } else if (c) {
        error = mgfx_crtc_write(c, offset % MGFX_CRTC_SIZE, value);
    } else if (k) {
        error = mgfx_connector_write(k, offset % MGFX_CONNECTOR_SIZE, value);
    } else {
        error = global_write(s, offset - MGFX_GLOBAL, value);
    }
    if (error && c) {
        mgfx_crtc_error(c, error, offset);
    } else if (error) {
        qemu_log_mask(LOG_GUEST_ERROR, "mgfx: %s at 0x%" HWADDR_PRIx "\n",
                      mgfx_error_name(error), offset);
        s->error = (MgfxError) { error, offset };
    }
    mgfx_update_irq(s);
    mgfx_hold_charge(s, began);
}

/* Take any access whole, or the core splits a bad one into good ones. */
const MemoryRegionOps mgfx_register_ops = {
    .read = mgfx_read,
    .write = mgfx_write,
    .endianness = DEVICE_LITTLE_ENDIAN,
    .valid = { .min_access_size = 1, .max_access_size = 8, .unaligned = true },
    .impl = { .min_access_size = 1, .max_access_size = 8, .unaligned = true },
};
