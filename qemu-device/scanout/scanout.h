/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The display controller as the guest sees it: registers, timing and latching.
 *
 * All of this runs under the BQL. The functions that read a page of registers
 * return false where there is none. Those that write return an MGFX_ERROR_.
 */
#ifndef HW_DISPLAY_MGFX_SCANOUT_H
#define HW_DISPLAY_MGFX_SCANOUT_H

#include "chardev/char-fe.h"
#include "qemu/timer.h"
#include "../compat.h"
#include "../engine/timing/beam.h"
#include "../profile/profile.h"
#include "../render/render.h"

#define MGFX_CLASSIC_MAX_WIDTH 1280
#define MGFX_CLASSIC_MAX_HEIGHT 1024
#define MGFX_MAX_FLIP_DELAY 120

typedef struct MgfxScanout MgfxScanout;
typedef struct MgfxCrtc MgfxCrtc;

typedef struct MgfxError {
    uint32_t code, at;
} MgfxError;

/* state.c has diagrams of these two state machines. */
typedef enum MgfxFlipState {
    MGFX_FLIP_IDLE,
    MGFX_FLIP_AWAITS_VBLANK,
    MGFX_FLIP_AWAITS_LATCH,
    MGFX_FLIP_AWAITS_WORKER,
} MgfxFlipState;

typedef enum MgfxRedrawState {
    MGFX_REDRAW_IDLE,
    MGFX_REDRAW_WANTED,
    MGFX_REDRAW_AWAITS_LOG,
    MGFX_REDRAW_AWAITS_WORKER,
} MgfxRedrawState;

typedef struct MgfxRedraw {
    MgfxRedrawState state;
    /* The number of the dirty log, or of the job, that it waits for */
    uint64_t awaited;
} MgfxRedraw;

/* Registers that classic mode has in all of its engines */
typedef struct MgfxClassicState {
    uint32_t wanted_width, wanted_height, array;
} MgfxClassicState;

typedef struct MgfxLinearState {
    uint32_t pixel_mode, wanted_pixel_mode;
} MgfxLinearState;

typedef struct MgfxListEngineState {
    MgfxListState regs;
    uint32_t standard, writes_start;
    MgfxLineWrites writes;
    /* The first line that has yet to be drawn */
    uint32_t drawn_frame, drawn_line;
} MgfxListEngineState;

typedef struct MgfxNativeState {
    uint32_t clock, hactive, htotal, vactive, vtotal;
    uint32_t next[MGFX_LATCHED_ARRAYS];
    uint32_t writeback;
} MgfxNativeState;

typedef struct MgfxFlip {
    /* An MgfxFlipState, the arrays to latch, and vblanks to let pass first */
    uint32_t state, arrays, wait;
    /* The beam's frame and start, as of the last flip's vblank */
    uint32_t frame;
    int64_t start;
    /* The flip completes with this job. It is never saved. */
    uint64_t serial;
} MgfxFlip;

typedef struct MgfxCrcQueue {
    uint32_t enable, count, frames[MGFX_CRC_QUEUE], values[MGFX_CRC_QUEUE];
    /* Frames that have ended and have no CRC job yet, and the last of them */
    uint32_t backlog, backlog_end;
} MgfxCrcQueue;

/* What differs between the ways to make a picture. A hook may be NULL. */
typedef struct MgfxEngineOps {
    /* What the MODE and ENGINE registers read */
    uint32_t mode, engine;
    /* The picture is state, which no scene could make again. */
    bool picture_persists;
    /* Writes to VRAM reach the picture through the dirty log. */
    bool uses_dirty_log;
    /* The frame rate is that of the "refresh" property. */
    bool follows_refresh;
    /* Starts the engine. Without this hook, commit() does that. */
    void (*select)(MgfxCrtc *c);
    /* Follows a write to COMMIT, and returns an MGFX_ERROR_ value. */
    uint32_t (*commit)(MgfxCrtc *c, const MgfxTiming *timing, bool keep);
    void (*palette_changed)(MgfxCrtc *c);
    void (*standard_changed)(MgfxCrtc *c);
    /* The black lines above the picture, and below it */
    int (*border)(const MgfxCrtc *c);
    /* Sets the job's drawing. Without this hook, c->scenes are composed. */
    void (*prepare_job)(MgfxCrtc *c, MgfxJob *job, bool whole);
    /* For an engine that draws at each vblank: whether there is work */
    bool (*wants_pass)(const MgfxCrtc *c);
    /* For an engine that draws behind the beam: how many lines are due */
    int64_t (*lines_due)(const MgfxCrtc *c);
    /* For "status": the layers that are shown but not in c->scenes */
    void (*describe)(const MgfxCrtc *c, MgfxScene *scene);
} MgfxEngineOps;

struct MgfxCrtc {
    /* Each engine keeps its registers while another is in use. */
    MgfxClassicState classic;
    MgfxLinearState linear;
    MgfxListEngineState list;
    MgfxNativeState native;
    MgfxFlip flip;

    /* Outside classic mode, the engine is the command array. */
    uint32_t mode, engine;
    const MgfxEngineOps *ops;
    MgfxBeam beam;
    MgfxScene scenes[MGFX_LATCHED_ARRAYS];
    MgfxCrcQueue crc;
    uint32_t irq_status, irq_enable, dump_key;
    /* IRQ_LINE, and the frame in which the beam will next reach that line */
    uint32_t irq_line, irq_line_frame;
    MgfxError error;

    /* Loading a snapshot replaces the fields above. */
    struct {} end_saved_fields;
    /* The three times as a stream has them, counted from the present */
    int64_t saved_start, saved_vblank, saved_flip_start;

    MgfxScanout *scanout;
    unsigned index;
    QEMUTimer *timer;
    QEMUBH *bh;

    /* Jobs in the order of their serials. The worker has the first. */
    MgfxWorker *worker;
    GQueue jobs;
    uint64_t last_serial;
    /*
     * A view brings the picture up to date for the consoles. A pass is what an
     * engine draws at a vblank.
     */
    MgfxRedraw view, pass;
    /* A console asked again after the current view had been started. */
    bool view_outdated;
    /* The last vblank is reported once the worker has read its frame. */
    bool vblank_deferred;

    /* The jobs draw into this, and the consoles show it. */
    pixman_image_t *image;
    /* A window or VNC has shown the image, and so may read it at any time. */
    bool has_viewer;
    /* The part of the scenes that has to be composed again */
    MgfxDamage damage;
    /* The next pass may draw something other than the last one did. */
    bool stale;
    /* What has been drawn since the consoles were last told */
    MgfxDamage drawn;
    /* Layers whose pixels the picture may hold, until the next dirty log */
    MgfxScene retired;
    /* Views in a row for which flips had replaced the whole picture */
    unsigned replaced;
    /* The last view was of VRAM itself, so all of the image is out of date. */
    bool image_bypassed;
};

typedef struct MgfxFailure {
    /*
     * Requests until the next injected failure, or 0; and the repeat interval
     */
    uint32_t left, every;
    uint32_t error;
} MgfxFailure;

/* What the host injects through the "fault" property. A reset keeps it. */
typedef struct MgfxInjection {
    MgfxFailure requests[MGFX_REQUESTS];
    uint32_t flip_delay;
    MgfxBudget budget;
    /* The planes that the driver refuses, as MGFX_REPORT_REFUSE_ bits */
    uint32_t refused_planes;
} MgfxInjection;

/*
 * The driver's reasons for its last refusals, oldest first, and a partial one
 */
typedef struct MgfxRefusals {
    uint32_t count, length;
    uint8_t lines[MGFX_REFUSALS][MGFX_REFUSAL_SIZE];
    uint8_t next[MGFX_REFUSAL_SIZE];
} MgfxRefusals;

/*
 * The values that the driver reports for inert properties, by object and index
 */
typedef struct MgfxInertValues {
    /* The registers VALUE_LOW and VALUE_HIGH */
    uint32_t low, high;
    uint64_t changed[MGFX_OBJECTS];
    uint64_t values[MGFX_OBJECTS][MGFX_MAX_PROPERTIES];
} MgfxInertValues;

typedef struct MgfxTraceLog {
    bool enabled;
    /* Gets a copy of each line at once, if the user has given one */
    CharBackend chardev;
    GQueue lines;
    size_t bytes, dropped;
    /* The line that is still being written */
    size_t length;
    char next[MGFX_TRACE_SIZE];
} MgfxTraceLog;

typedef struct MgfxBufferCopy MgfxBufferCopy;

typedef struct MgfxBufferWatch {
    /* The property "facts" */
    bool enabled;
    /* The request that is still being written */
    uint32_t words[MGFX_WATCH_ARGS + 2 * MGFX_WATCH_MAX_CLIPS];
    size_t length;
    /* By plane: its buffer, and the one that the pending flip will release */
    MgfxBufferCopy *shown[MGFX_WATCH_PLANES], *leaving[MGFX_WATCH_PLANES];
    size_t bytes;
} MgfxBufferWatch;

typedef struct MgfxCable {
    MgfxScanout *scanout;
    QEMUTimer timer;
} MgfxCable;

struct MgfxScanout {
    uint32_t refresh;
    MgfxError error;
    uint32_t hotplug_status, hotplug_enable, clear_start, report, caps_page;
    /* The causes of an interrupt for which a message has been sent */
    uint64_t irq_causes;
    MgfxInjection injection;
    MgfxRefusals refusals;
    MgfxInertValues inert;
    MgfxConnector connectors[MGFX_MAX_CONNECTORS];

    /* Loading a snapshot replaces the fields above, and the bus's directory. */
    struct {} end_saved_fields;

    MgfxBus bus;
    MgfxCard card;
    uint32_t reset_engine;
    MgfxCrtc *crtcs;
    MgfxScene *scratch;
    MgfxTraceLog trace;
    MgfxBufferWatch watch;
    MgfxCable cables[MGFX_MAX_CONNECTORS];
    /* From realize until the device is unplugged */
    bool plugged;
    /* The current access is a vCPU's own, and not another device's DMA. */
    bool vcpu_access;
    uint64_t logs_wanted, logs_taken;
    /* No flip is latched before this real time. */
    int64_t next_latch;
    /* Runs in the main loop when a view of this CRTC is ready. */
    void (*view_ready)(void *opaque, MgfxCrtc *c, bool outdated);
    void *view_opaque;
};

static inline int64_t mgfx_now(void)
{
    return qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL);
}

static inline MgfxRect mgfx_crtc_rect(const MgfxCrtc *c)
{
    MgfxPicture picture = mgfx_image_picture(c->image);

    return mgfx_picture_rect(&picture);
}

/* global.c */
void mgfx_scanout_reset(MgfxScanout *s);
bool mgfx_global_read(MgfxScanout *s, hwaddr offset, uint32_t *value);
uint32_t mgfx_global_write(MgfxScanout *s, hwaddr offset, uint32_t value);
void mgfx_report_injection(MgfxScanout *s);

/* cable.c */
void mgfx_cables_update(MgfxScanout *s);
void mgfx_cable_schedule(MgfxScanout *s, MgfxConnector *k);
void mgfx_cable_signal_changed(MgfxScanout *s, MgfxConnector *k, bool on);

/* connector.c */
bool mgfx_connector_realize(MgfxScanout *s, unsigned index, uint32_t width,
                            uint32_t height, Error **errp);
bool mgfx_connector_read(MgfxConnector *k, hwaddr offset, uint32_t *value);
uint32_t mgfx_connector_write(MgfxScanout *s, MgfxConnector *k, hwaddr offset,
                              uint32_t value);
void mgfx_connector_changed(MgfxScanout *s, MgfxConnector *k);
void mgfx_connector_new_monitor(MgfxScanout *s, MgfxConnector *k);

/* crtc.c */
void mgfx_crtc_reset(MgfxCrtc *c);
bool mgfx_crtc_read(MgfxCrtc *c, hwaddr offset, uint32_t *value);
uint32_t mgfx_crtc_write(MgfxCrtc *c, hwaddr offset, uint32_t value);

/* engines.c: the operations for a CRTC's registers, or NULL if they are bad */
const MgfxEngineOps *mgfx_engine_ops_find(const MgfxCrtc *c);
void mgfx_crtc_retime(MgfxCrtc *c);
void mgfx_crtc_unplug(MgfxCrtc *c);

/* screen.c: an image of the picture that needs no drawing, or NULL */
pixman_image_t *mgfx_crtc_direct_view(MgfxCrtc *c);

/* display-list.c */
bool mgfx_display_list_is_valid(const MgfxCrtc *c);

/* state.c */
void mgfx_crtc_init(MgfxScanout *s, unsigned index);
void mgfx_crtc_finalize(MgfxCrtc *c);
void mgfx_crtc_sync(MgfxCrtc *c);
void mgfx_crtc_want_view(MgfxCrtc *c);
void mgfx_crtc_stop_writeback(MgfxCrtc *c);
void mgfx_crtc_resume(MgfxCrtc *c);
void mgfx_crtc_finish_jobs(MgfxCrtc *c);
pixman_image_t *mgfx_crtc_new_image(const MgfxCrtc *c);
void mgfx_crtc_load(MgfxCrtc *c, MgfxCrtc *loaded);

/* jobs.c: a copy of the picture, or NULL. It may drop the BQL. */
pixman_image_t *mgfx_crtc_copy_picture(MgfxCrtc *c);
/* A copy of the signal, whose rows of 16-bit samples have no padding */
pixman_image_t *mgfx_crtc_copy_signal(MgfxCrtc *c, int64_t limit);

/* buffer-watch.c */
void mgfx_watch_add_word(MgfxBufferWatch *w, uint32_t word);
uint32_t mgfx_watch_act(MgfxScanout *s, uint32_t action);
void mgfx_watch_release(MgfxCrtc *c);
void mgfx_watch_forget(MgfxBufferWatch *w, int crtc);

/* trace-log.c: the log frees a pushed line, and the caller a popped one. */
void mgfx_trace_log_push(MgfxTraceLog *log, char *line);
void mgfx_trace_log_add(MgfxTraceLog *log, uint32_t word);
uint32_t mgfx_trace_log_shown(MgfxScanout *s, uint32_t value);
char *mgfx_trace_log_pop(MgfxTraceLog *log);
void mgfx_trace_log_clear(MgfxTraceLog *log);

/* irq.c */
void mgfx_update_irq(MgfxScanout *s);
void mgfx_crtc_error(MgfxCrtc *c, uint32_t code, uint32_t at);
const char *mgfx_error_name(uint32_t code);
bool mgfx_guard_registers(MgfxScanout *s, bool guarded);
bool mgfx_access_unlock(MgfxScanout *s);
void mgfx_access_relock(MgfxScanout *s, bool unlocked);

#endif
