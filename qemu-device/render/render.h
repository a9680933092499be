/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Makes pictures on a worker thread. It knows nothing of registers.
 *
 * All functions need the BQL, unless they say otherwise. A job is filled in and
 * mapped under the BQL. From mgfx_worker_start() until it has finished it
 * belongs to the worker, which touches nothing else and never takes the BQL.
 */
#ifndef HW_DISPLAY_MGFX_RENDER_H
#define HW_DISPLAY_MGFX_RENDER_H

#include "hw/pci/pci_device.h"
#include "ui/qemu-pixman.h"
#include "../engine/decode/decode.h"
#include "../engine/compose/output.h"
#include "../engine/compose/thread-pool.h"

#define MGFX_LATCHED_ARRAYS 2

/* The device's address space: VRAM, and guest RAM through page tables */
typedef struct MgfxBus {
    PCIDevice *pci;
    MemoryRegion vram;
    /* VRAM alone, which is all that a decoder reads */
    MgfxMemory memory;
    uint32_t directory, directory_size;
} MgfxBus;

/* Host pointers to all the memory that one job reads and writes */
typedef struct MgfxMapping {
    MgfxBus *bus;
    MgfxMemory memory;
    /* By direction of DMA, then page table, then page; NULL if unreachable */
    uint8_t ***pages[2];
    GByteArray *copies;
    /*
     * The RAM on the bus, the regions that we reference, and the last one used
     */
    GArray *ranges;
    GHashTable *regions;
    MemoryRegion *last_region;
    uint8_t *last_host;
    unsigned visits;
    /* The worker holds this while it writes a row. */
    QemuMutex write_lock;
    bool writes_ended;
    /* The first page of guest RAM that was needed and is not mapped */
    bool failed;
    uint32_t failed_page;
} MgfxMapping;

typedef enum MgfxDrawing {
    MGFX_DRAW_NOTHING,
    /* Composes "damage" anew from "scenes". */
    MGFX_DRAW_SCENES,
    /* Draws the classic array of "pass" over the picture. */
    MGFX_DRAW_PASS,
    /* Draws the "lines" of a display list. */
    MGFX_DRAW_LINES,
    /* Copies the top left of "old_image". */
    MGFX_DRAW_OLD_IMAGE,
} MgfxDrawing;

/* Lines of a display list, in the beam's order and through several frames */
typedef struct MgfxLines {
    unsigned first, count;
    /* The first line's frame, and the row of the image that shows line 0 */
    uint32_t frame;
    int top;
    bool interlaced;
    /* The registers before the first line */
    MgfxListState state;
    MgfxLineWrites writes;
} MgfxLines;

/* A job draws into an image, and then makes outputs from the whole image. */
typedef struct MgfxJob {
    pixman_image_t *image, *old_image;
    MgfxDrawing drawing;
    MgfxDamage damage;
    MgfxDecoder pass;
    MgfxLines lines;
    /* Whether a viewer may read the image meanwhile */
    bool has_readers;
    bool wants_crc;
    MgfxWriteback writeback;
    /* For the picture, and for the signal as three 16-bit samples a pixel */
    pixman_image_t *copy, *signal_copy;
    MgfxMapping mapping;

    /* Atomic. It makes the worker stop within a few milliseconds. */
    bool cancelled;

    /* The results */
    MgfxDamage drawn;
    uint32_t crc;

    /* These are the caller's alone, also while the worker runs the job. */
    uint64_t serial;
    uint32_t crc_frames, last_frame;
    bool for_viewer, started, urgent;

    MgfxScene scenes[MGFX_LATCHED_ARRAYS];
} MgfxJob;

typedef struct MgfxWorker MgfxWorker;

/* mapping.c: a layer that copy_limit has room for is moved to a copy. */
void mgfx_mapping_init(MgfxMapping *m, MgfxBus *bus);
void mgfx_map_layer(MgfxMapping *m, MgfxLayer *layer, size_t copy_limit);
void mgfx_map_rows(MgfxMapping *m, MgfxRange first_row, uint64_t pitch,
                   uint32_t rows, DMADirection direction);
void mgfx_mapping_end_writes(MgfxMapping *m);
void mgfx_mapping_release(MgfxMapping *m);
/* For the worker */
void mgfx_mapping_write(MgfxMapping *m, uint64_t address, uint8_t *bytes,
                        size_t size);

/* job.c: a new image is black. */
pixman_image_t *mgfx_image_new(int width, int height);
MgfxPicture mgfx_image_picture(pixman_image_t *image);
MgfxJob *mgfx_job_new(pixman_image_t *image);
void mgfx_job_map(MgfxJob *job, MgfxBus *bus, size_t copy_limit);
void mgfx_job_unref(MgfxJob *job);
/* For the worker */
void mgfx_job_run(MgfxJob *job, MgfxCompositor *compositor, MgfxPool *pool);

/* worker.c: it runs one job at a time, and schedules the BH after each. */
MgfxWorker *mgfx_worker_new(QEMUBH *finished);
void mgfx_worker_free(MgfxWorker *w);
void mgfx_worker_start(MgfxWorker *w, MgfxJob *job, bool on_this_thread);
/* Returns false at the deadline, in real time. It does not need the BQL. */
bool mgfx_worker_wait(MgfxWorker *w, uint64_t serial, int64_t deadline);

/* dirty-log.c: calls back later, on another thread but under the BQL. */
typedef void MgfxDirtyLogFunc(void *opaque, DirtyBitmapSnapshot *snapshot);
void mgfx_dirty_log_take(MgfxBus *bus, MgfxDirtyLogFunc *done, void *opaque);

#endif
