/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * BAR0: takes each access to its page of registers.
 */
#include "qemu/osdep.h"
#include "qemu/log.h"
#include "hw/core/cpu.h"
#include "device.h"
#include "trace.h"

static MgfxCrtc *crtc_at(MgfxScanout *s, hwaddr offset)
{
    return offset < MGFX_CRTC(s->card.crtc_count)
           ? &s->crtcs[offset / MGFX_CRTC_SIZE] : NULL;
}

static MgfxConnector *connector_at(MgfxScanout *s, hwaddr offset)
{
    hwaddr index = (offset - MGFX_CONNECTOR(0)) / MGFX_CONNECTOR_SIZE;

    return index < MGFX_MAX_CONNECTORS ? &s->connectors[index] : NULL;
}

static bool read_word(MgfxState *d, hwaddr offset, uint32_t *value)
{
    MgfxScanout *s = &d->scanout;
    MgfxCrtc *c = crtc_at(s, offset);
    MgfxConnector *k = connector_at(s, offset);
    hwaddr cap = (s->caps_page * MGFX_CAPS_SIZE + offset - MGFX_CAPS) / 4;

    if (offset && offset == d->stuck_offset) {
        *value = d->stuck_value;
        return true;
    }
    if (c) {
        return mgfx_crtc_read(c, offset % MGFX_CRTC_SIZE, value);
    }
    if (k) {
        return mgfx_connector_read(k, offset % MGFX_CONNECTOR_SIZE, value);
    }
    if (offset >= MGFX_CAPS && cap < s->card.caps->len) {
        *value = g_array_index(s->card.caps, uint32_t, cap);
        return true;
    }
    return mgfx_global_read(s, offset - MGFX_GLOBAL, value);
}

static uint32_t write_word(MgfxState *d, hwaddr offset, uint32_t value)
{
    MgfxScanout *s = &d->scanout;
    MgfxCrtc *c = crtc_at(s, offset);
    MgfxConnector *k = connector_at(s, offset);

    if (c && offset % MGFX_CRTC_SIZE == MGFX_CRTC_DUMP) {
        return mgfx_dump(&d->dumps, c, value);
    }
    if (c) {
        return mgfx_crtc_write(c, offset % MGFX_CRTC_SIZE, value);
    }
    if (k) {
        return mgfx_connector_write(s, k, offset % MGFX_CONNECTOR_SIZE, value);
    }
    return mgfx_global_write(s, offset - MGFX_GLOBAL, value);
}

/* A vCPU may have waited for the BQL while the device was unplugged. */
static bool begin_access(MgfxScanout *s, MemTxAttrs attrs)
{
    /* DMA has no attributes, or a requester. */
    s->vcpu_access = s->plugged && current_cpu && !attrs.unspecified &&
                     !attrs.requester_id;
    return s->plugged;
}

static MemTxResult end_access(MgfxScanout *s)
{
    s->vcpu_access = false;
    mgfx_update_irq(s);
    return MEMTX_OK;
}

static MemTxResult mgfx_read(void *opaque, hwaddr offset, uint64_t *data,
                             unsigned size, MemTxAttrs attrs)
{
    MgfxState *d = opaque;
    uint32_t value = 0;

    *data = 0;
    if (!begin_access(&d->scanout, attrs)) {
        return MEMTX_DECODE_ERROR;
    }
    if (size != 4 || offset % 4 || !read_word(d, offset, &value)) {
        qemu_log_mask(LOG_GUEST_ERROR,
                      "mgfx: bad %u-byte read at 0x%" HWADDR_PRIx "\n", size,
                      offset);
    }
    trace_mgfx_read(offset, value);
    *data = value;
    return end_access(&d->scanout);
}

static MemTxResult mgfx_write(void *opaque, hwaddr offset, uint64_t value,
                              unsigned size, MemTxAttrs attrs)
{
    MgfxState *d = opaque;
    MgfxScanout *s = &d->scanout;
    uint32_t error = MGFX_ERROR_ACCESS;

    if (!begin_access(s, attrs)) {
        return MEMTX_DECODE_ERROR;
    }
    trace_mgfx_write(offset, value);
    d->heads[0].boot.shown = false;
    if (size == 4 && !(offset % 4)) {
        error = write_word(d, offset, value);
    }
    if (error && crtc_at(s, offset)) {
        mgfx_crtc_error(crtc_at(s, offset), error, offset);
    } else if (error) {
        qemu_log_mask(LOG_GUEST_ERROR, "mgfx: %s at 0x%" HWADDR_PRIx "\n",
                      mgfx_error_name(error), offset);
        s->error = (MgfxError) { error, offset };
    }
    return end_access(s);
}

/* Take any access whole, or the core splits a bad one into good ones. */
const MemoryRegionOps mgfx_register_ops = {
    .read_with_attrs = mgfx_read,
    .write_with_attrs = mgfx_write,
    .endianness = DEVICE_LITTLE_ENDIAN,
    .valid = { .min_access_size = 1, .max_access_size = 8, .unaligned = true },
    .impl = { .min_access_size = 1, .max_access_size = 8, .unaligned = true },
};
