/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The device's address space, as the engine sees it: VRAM from 0, and guest RAM
 * from MGFX_APERTURE_BASE on, through page tables.
 */
#ifndef MGFX_ENGINE_MEMORY_H
#define MGFX_ENGINE_MEMORY_H

#include "mgfx/regs.h"
#include "../../common/device-limits.h"
#include "../../common/util.h"

#define MGFX_DMA_RANGE ((uint64_t)MGFX_MAX_DIRECTORY_SIZE * MGFX_TABLE_SPAN)

typedef struct MgfxMemory {
    const uint8_t *vram;
    uint64_t vram_size;
    /* Fills all of the buffer, with zeros where nothing is mapped. */
    void (*read_guest_ram)(void *opaque, uint64_t address, void *buffer,
                          size_t size);
    void *opaque;
} MgfxMemory;

static inline bool mgfx_in_vram(const MgfxMemory *memory, uint64_t address,
                                uint64_t size)
{
    return address <= memory->vram_size && size <= memory->vram_size - address;
}

static inline bool mgfx_in_memory(const MgfxMemory *memory, uint64_t address,
                                  uint64_t size)
{
    uint64_t offset = address - MGFX_APERTURE_BASE;

    if (address < MGFX_APERTURE_BASE) {
        return mgfx_in_vram(memory, address, size);
    }
    return offset <= MGFX_DMA_RANGE && size <= MGFX_DMA_RANGE - offset;
}

/* A start past VRAM must stay out of range, and not reach guest RAM. */
static inline uint64_t mgfx_start_address(const MgfxMemory *memory,
                                          uint32_t words)
{
    return mgfx_min(words * 4LL, memory->vram_size);
}

/* The bytes of a checked range: in place if in VRAM, or else in the buffer. */
static inline const uint8_t *mgfx_memory_span(const MgfxMemory *memory,
                                              uint64_t address, size_t size,
                                              uint8_t *buffer)
{
    if (address < MGFX_APERTURE_BASE) {
        return memory->vram + address;
    }
    memory->read_guest_ram(memory->opaque, address, buffer, size);
    return buffer;
}

#endif
