/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The device's own memory accesses: the aperture, writeback and clearing.
 */
#include "qemu/osdep.h"
#include "qemu/cutils.h"
#include "mgfx.h"

#define ENTRY_ADDRESS(entry) QEMU_ALIGN_DOWN(entry, MGFX_PAGE_SIZE)

/* RAM only: a guest must not aim the device at registers, its own included. */
static bool access_bus(MgfxState *s, dma_addr_t address, void *buffer,
                       size_t size, DMADirection direction)
{
    return pci_dma_rw(PCI_DEVICE(s), address, buffer, size, direction,
                      (MemTxAttrs) { .memory = true }) == MEMTX_OK;
}

static bool translate(MgfxState *s, uint64_t page, dma_addr_t *address)
{
    uint64_t table = page / MGFX_TABLE_ENTRIES;
    uint64_t at = s->directory * 4ULL + table * 8, entry;

    if (!(pci_get_word(PCI_DEVICE(s)->config + PCI_COMMAND) &
          PCI_COMMAND_MASTER) ||
        table >= s->directory_size || !mgfx_in_vram(&s->memory, at, 8)) {
        return false;
    }
    entry = ldq_le_p(s->memory.vram + at);
    if (!(entry & MGFX_ENTRY_VALID) ||
        !access_bus(s, ENTRY_ADDRESS(entry) + page % MGFX_TABLE_ENTRIES * 8,
                    &entry, 8, DMA_DIRECTION_TO_DEVICE)) {
        return false;
    }
    entry = le64_to_cpu(entry);
    *address = ENTRY_ADDRESS(entry);
    return entry & MGFX_ENTRY_VALID;
}

static void access_aperture(MgfxState *s, uint64_t address, uint8_t *buffer,
                            size_t size, DMADirection direction)
{
    while (size) {
        uint64_t page = (address - MGFX_APERTURE_BASE) / MGFX_PAGE_SIZE;
        size_t offset = address % MGFX_PAGE_SIZE;
        size_t part = MIN(size, MGFX_PAGE_SIZE - offset);
        dma_addr_t bus;

        if (!translate(s, page, &bus) ||
            !access_bus(s, bus + offset, buffer, part, direction)) {
            memset(buffer, 0, part);
            if (!s->dma_failed) {
                s->dma_failed = true;
                s->dma_failed_page = page;
            }
        }
        address += part;
        buffer += part;
        size -= part;
    }
}

void mgfx_dma_read(void *opaque, uint64_t address, void *buffer, size_t size)
{
    access_aperture(opaque, address, buffer, size, DMA_DIRECTION_TO_DEVICE);
}

/* Ends a step with one error, however many pages failed. True if any did. */
bool mgfx_dma_report(MgfxCrtc *c)
{
    MgfxState *s = c->device;

    if (!s->dma_failed) {
        return false;
    }
    s->dma_failed = false;
    mgfx_crtc_error(c, MGFX_ERROR_DMA, s->dma_failed_page);
    return true;
}

bool mgfx_writeback(MgfxCrtc *c, const MgfxWriteback *job, int first_row,
                    const MgfxPicture *rows)
{
    MgfxState *s = c->device;
    uint8_t *vram = memory_region_get_ram_ptr(&s->vram);
    size_t size = rows->width * job->format->bits[0] / 8;
    g_autofree uint8_t *row = g_malloc(size);

    for (int y = 0; y < rows->height; y++) {
        uint64_t address = job->address +
                           (uint64_t)(first_row + y) * job->pitch;

        mgfx_pack(job->format, rows->pixels + y * rows->width, rows->width,
                  row);
        if (address >= MGFX_APERTURE_BASE) {
            access_aperture(s, address, row, size, DMA_DIRECTION_FROM_DEVICE);
        } else {
            memcpy(vram + address, row, size);
            memory_region_set_dirty(&s->vram, address, size);
        }
    }
    return !mgfx_dma_report(c);
}

uint32_t mgfx_vram_clear(MgfxState *s, uint32_t first, uint32_t pages)
{
    uint8_t *vram = memory_region_get_ram_ptr(&s->vram);
    uint64_t at = (uint64_t)first * MGFX_PAGE_SIZE;

    if (pages > MGFX_CLEAR_MAX_PAGES) {
        return MGFX_ERROR_LIMIT;
    }
    if (!mgfx_in_vram(&s->memory, at, pages * MGFX_PAGE_SIZE)) {
        return MGFX_ERROR_RANGE;
    }
    /* A page that was never written costs the host no memory; keep it so. */
    for (; pages--; at += MGFX_PAGE_SIZE) {
        if (!buffer_is_zero(vram + at, MGFX_PAGE_SIZE)) {
            memset(vram + at, 0, MGFX_PAGE_SIZE);
            memory_region_set_dirty(&s->vram, at, MGFX_PAGE_SIZE);
        }
    }
    return MGFX_ERROR_NONE;
}
