/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Maps the memory of a job before the worker gets it.
 *
 * The worker then uses plain pointers. The guest may change its page tables or
 * the memory map meanwhile, since the RAM behind each pointer is referenced.
 */
#include "qemu/osdep.h"
#include "qemu/lockable.h"
#include "qemu/rcu.h"
#include "render.h"

/* Pages of 2 GiB, as in the costliest array. It bounds time under the BQL. */
#define MAX_VISITS (1 << 19)
/* Copied layers get addresses from here on, which no guest can name. */
#define COPIES_BASE (1ULL << 62)

/* RAM only: a guest must not aim the device at registers, its own included. */
static const MemTxAttrs ram_only = { .memory = true };

typedef struct BusRange {
    hwaddr start, last, offset;
    MemoryRegion *mr;
} BusRange;

static bool add_range(Int128 start, Int128 size, const MemoryRegion *mr,
                      hwaddr offset, void *ranges)
{
    BusRange range = {
        int128_get64(start), int128_getlo(start) + int128_getlo(size) - 1,
        offset, (MemoryRegion *)mr,
    };

    if (memory_region_is_ram(range.mr) || memory_region_get_iommu(range.mr)) {
        g_array_append_val(ranges, range);
    }
    return false;
}

/* Searching the few ranges of RAM is far quicker than a full translation. */
static MemoryRegion *translate(MgfxMapping *m, hwaddr address, bool write,
                               hwaddr *offset)
{
    AddressSpace *as = pci_get_address_space(m->bus->pci);
    hwaddr size = MGFX_PAGE_SIZE;
    MemoryRegion *mr;

    if (!m->ranges->len) {
        flatview_for_each_range(address_space_to_flatview(as), add_range,
                                m->ranges);
    }
    for (unsigned i = 0; i < m->ranges->len; i++) {
        const BusRange *r = &g_array_index(m->ranges, BusRange, i);

        if (address < r->start || address + size - 1 > r->last) {
            continue;
        }
        if (!memory_region_get_iommu(r->mr)) {
            *offset = r->offset + address - r->start;
            return r->mr;
        }
        mr = address_space_translate(as, address, offset, &size, write,
                                     ram_only);
        return size == MGFX_PAGE_SIZE && memory_region_is_ram(mr) ? mr : NULL;
    }
    return NULL;
}

/* Unlike pci_dma_map(), this never falls back on a bounce buffer. */
static uint8_t *map_page(MgfxMapping *m, uint64_t entry, DMADirection direction)
{
    bool write = direction == DMA_DIRECTION_FROM_DEVICE;
    hwaddr offset;
    MemoryRegion *mr = translate(m, QEMU_ALIGN_DOWN(entry, MGFX_PAGE_SIZE),
                                 write, &offset);

    if (!mr || !memory_access_is_direct(mr, write, ram_only)) {
        return NULL;
    }
    if (mr != m->last_region) {
        m->last_region = mr;
        m->last_host = memory_region_get_ram_ptr(mr);
        if (g_hash_table_add(m->regions, mr)) {
            memory_region_ref(mr);
        }
    }
    if (write) {
        /* address_space_unmap() drops this, and marks the page as written. */
        memory_region_ref(mr);
    }
    return m->last_host + offset;
}

/* Maps some pages that one page table describes. */
static void map_pages(MgfxMapping *m, uint64_t table, unsigned first,
                      unsigned count, DMADirection direction)
{
    uint64_t entries[MGFX_TABLE_ENTRIES] MGFX_UNINITIALIZED;
    uint64_t at = m->bus->directory * 4ULL + table * 8, entry;
    uint8_t ***tables = m->pages[direction];

    if (table >= m->bus->directory_size || !mgfx_in_vram(&m->memory, at, 8)) {
        return;
    }
    entry = ldq_le_p(m->memory.vram + at);
    if (!(entry & MGFX_ENTRY_VALID) ||
        pci_dma_rw(m->bus->pci,
                   QEMU_ALIGN_DOWN(entry, MGFX_PAGE_SIZE) + first * 8, entries,
                   count * 8, DMA_DIRECTION_TO_DEVICE, ram_only) != MEMTX_OK) {
        return;
    }
    if (!tables) {
        tables = g_new0(uint8_t **, MGFX_MAX_DIRECTORY_SIZE);
        m->pages[direction] = tables;
    }
    tables[table] = tables[table] ?: g_new0(uint8_t *, MGFX_TABLE_ENTRIES);
    for (unsigned i = 0; i < count; i++) {
        entry = le64_to_cpu(entries[i]);
        if (entry & MGFX_ENTRY_VALID && !tables[table][first + i]) {
            tables[table][first + i] = map_page(m, entry, direction);
        }
    }
}

/* The rows must lie in the address space. Wide gaps are not mapped. */
void mgfx_map_rows(MgfxMapping *m, MgfxRange row, uint64_t pitch, uint32_t rows,
                   DMADirection direction)
{
    if (row.address < MGFX_APERTURE_BASE ||
        !(pci_get_word(m->bus->pci->config + PCI_COMMAND) &
          PCI_COMMAND_MASTER)) {
        return;
    }
    if (pitch < row.size + MGFX_PAGE_SIZE) {
        row.size += (rows - 1) * pitch;
        rows = 1;
    }
    RCU_READ_LOCK_GUARD();
    for (; rows-- && m->visits < MAX_VISITS; row.address += pitch) {
        uint64_t offset = row.address - MGFX_APERTURE_BASE;
        uint64_t page = offset / MGFX_PAGE_SIZE, count;
        uint64_t end = DIV_ROUND_UP(offset + row.size, MGFX_PAGE_SIZE);

        for (; page < end && m->visits < MAX_VISITS; page += count) {
            unsigned first = page % MGFX_TABLE_ENTRIES;

            count = MIN(end - page, MGFX_TABLE_ENTRIES - first);
            m->visits += count;
            map_pages(m, page / MGFX_TABLE_ENTRIES, first, count, direction);
        }
    }
}

static void access_guest_ram(MgfxMapping *m, uint64_t address, uint8_t *buffer,
                            size_t size, DMADirection direction)
{
    uint8_t ***tables = m->pages[direction];

    while (size) {
        uint64_t page = (address - MGFX_APERTURE_BASE) / MGFX_PAGE_SIZE;
        uint8_t **table = tables ? tables[page / MGFX_TABLE_ENTRIES] : NULL;
        uint8_t *host = table ? table[page % MGFX_TABLE_ENTRIES] : NULL;
        size_t offset = address % MGFX_PAGE_SIZE;
        size_t part = MIN(size, MGFX_PAGE_SIZE - offset);

        if (!host) {
            memset(buffer, 0, part);
            /* Several threads may be composing. */
            if (!qatomic_xchg(&m->failed, true)) {
                m->failed_page = page;
            }
        } else if (direction == DMA_DIRECTION_TO_DEVICE) {
            memcpy(buffer, host + offset, part);
        } else {
            memcpy(host + offset, buffer, part);
        }
        address += part;
        buffer += part;
        size -= part;
    }
}

static void read_mapped(void *opaque, uint64_t address, void *buffer,
                        size_t size)
{
    MgfxMapping *m = opaque;

    if (address >= COPIES_BASE) {
        memcpy(buffer, m->copies->data + (address - COPIES_BASE), size);
    } else if (address >= MGFX_APERTURE_BASE) {
        access_guest_ram(m, address, buffer, size, DMA_DIRECTION_TO_DEVICE);
    } else {
        memcpy(buffer, m->memory.vram + address, size);
    }
}

void mgfx_mapping_write(MgfxMapping *m, uint64_t address, uint8_t *bytes,
                        size_t size)
{
    QEMU_LOCK_GUARD(&m->write_lock);
    if (m->writes_ended) {
        return;
    }
    if (address >= MGFX_APERTURE_BASE) {
        access_guest_ram(m, address, bytes, size, DMA_DIRECTION_FROM_DEVICE);
    } else {
        memcpy((uint8_t *)m->memory.vram + address, bytes, size);
        memory_region_set_dirty(&m->bus->vram, address, size);
    }
}

void mgfx_map_layer(MgfxMapping *m, MgfxLayer *layer, size_t copy_limit)
{
    uint32_t first = mgfx_first_texel(layer->src_y);
    uint32_t last = mgfx_last_texel(layer->src_y, layer->src_h);
    unsigned planes = mgfx_format_find(layer->format)->planes;
    MgfxRange ranges[MGFX_FORMAT_PLANES];
    uint64_t end = m->copies->len;
    MgfxLayer copy = *layer;

    for (unsigned i = 0; i < planes; i++) {
        MgfxRange row = mgfx_layer_rows(layer, i, first, first);
        bool has_whole_rows = !layer->layout.modifier && !(layer->pitch[i] % 8);
        uint64_t pitch = has_whole_rows ? layer->pitch[i] / 8 : 0;

        ranges[i] = mgfx_layer_rows(layer, i, first, last);
        end += ranges[i].size;
        if (!pitch || end <= copy_limit) {
            mgfx_map_rows(m, ranges[i], 0, 1, DMA_DIRECTION_TO_DEVICE);
        } else {
            mgfx_map_rows(m, row, pitch,
                          1 + (ranges[i].size - row.size) / pitch,
                          DMA_DIRECTION_TO_DEVICE);
        }
    }
    for (unsigned i = 0; i < planes && end <= copy_limit; i++) {
        size_t at = m->copies->len;

        g_byte_array_set_size(m->copies, at + ranges[i].size);
        read_mapped(m, ranges[i].address, m->copies->data + at, ranges[i].size);
        copy.address[i] += COPIES_BASE + at - ranges[i].address;
    }
    /* A missing page is an error only if the worker finds that it needs it. */
    *layer = m->failed ? *layer : copy;
    m->failed = false;
}

void mgfx_mapping_init(MgfxMapping *m, MgfxBus *bus)
{
    *m = (MgfxMapping) {
        .bus = bus,
        .memory = { bus->memory.vram, bus->memory.vram_size, read_mapped, m },
        .ranges = g_array_new(false, false, sizeof(BusRange)),
        .regions = g_hash_table_new(NULL, NULL),
        .copies = g_byte_array_new(),
    };
    qemu_mutex_init(&m->write_lock);
}

static void release_pages(MgfxMapping *m, DMADirection direction)
{
    g_autofree uint8_t ***tables = g_steal_pointer(&m->pages[direction]);
    bool written = direction == DMA_DIRECTION_FROM_DEVICE;

    for (int i = 0; tables && i < MGFX_MAX_DIRECTORY_SIZE; i++) {
        g_autofree uint8_t **pages = tables[i];

        for (int j = 0; written && pages && j < MGFX_TABLE_ENTRIES; j++) {
            if (pages[j]) {
                pci_dma_unmap(m->bus->pci, pages[j], MGFX_PAGE_SIZE, direction,
                              MGFX_PAGE_SIZE);
            }
        }
    }
}

/* Once this returns, the worker writes no more of the guest's memory. */
void mgfx_mapping_end_writes(MgfxMapping *m)
{
    QEMU_LOCK_GUARD(&m->write_lock);
    m->writes_ended = true;
    release_pages(m, DMA_DIRECTION_FROM_DEVICE);
}

static void unref_region(void *mr, void *value, void *opaque)
{
    memory_region_unref(mr);
}

void mgfx_mapping_release(MgfxMapping *m)
{
    mgfx_mapping_end_writes(m);
    release_pages(m, DMA_DIRECTION_TO_DEVICE);
    g_hash_table_foreach(m->regions, unref_region, NULL);
    g_hash_table_unref(m->regions);
    g_array_unref(m->ranges);
    g_byte_array_unref(m->copies);
    qemu_mutex_destroy(&m->write_lock);
}
