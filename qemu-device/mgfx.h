/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * mgfx display controller: state, and the calls between its parts.
 */
#ifndef HW_DISPLAY_MGFX_H
#define HW_DISPLAY_MGFX_H

#include "hw/pci/pci_device.h"
#include "qemu/timer.h"
#include "ui/console.h"
#include "mgfx/caps.h"
#include "engine/beam.h"
#include "engine/decode.h"
#include "engine/edid.h"
#include "engine/names.h"
#include "engine/output.h"

#define TYPE_MGFX "mgfx"
OBJECT_DECLARE_SIMPLE_TYPE(MgfxState, MGFX)

#define MGFX_LATCHED_ARRAYS 2

#define MGFX_CLASSIC_MAX_WIDTH 1280
#define MGFX_CLASSIC_MAX_HEIGHT 1024

typedef struct MgfxError {
    uint32_t code, at;
} MgfxError;

/* The longest that one register access or one timer may go on composing */
#define MGFX_MAX_HOLD_NS (400 * SCALE_MS)

/* What the guest wants made from a picture */
#define MGFX_JOB_CRC 1
#define MGFX_JOB_WRITEBACK 2

/* Not migrated: a flip stays pending and CRCs stay owed until it is done. */
typedef struct MgfxPainter {
    /* Its timer has the rest to do. */
    bool busy;
    int64_t began;
    /* What is left of the picture: in native mode, and of a classic array */
    MgfxDamage todo;
    bool passing;
    MgfxDecoder pass;
    /* What follows, and how far it has come */
    unsigned jobs;
    int row;
    uint32_t crc;
    MgfxWriteback writeback;
    bool writeback_failed;
    /* Someone has looked meanwhile, and is owed what has changed since. */
    bool again;
    unsigned laps;
    /* A flip's vblank has passed; it is latched, and awaits its writeback. */
    bool flip_due, latched;
} MgfxPainter;

typedef struct MgfxCrtc {
    MgfxState *device;
    unsigned index;
    QEMUTimer *timer;

    /* Registers that only store a value */
    uint32_t wanted_width, wanted_height, array, dump_key;
    uint32_t clock, hactive, htotal, vactive, vtotal;
    uint32_t next[MGFX_LATCHED_ARRAYS];
    uint32_t irq_status, irq_enable, writeback, crc_enable;
    MgfxError error;

    /* The linear engine */
    uint32_t pixel_mode, wanted_pixel_mode;
    uint32_t palette[MGFX_PALETTE_ENTRIES];
    /* The display-list engine, and the first line that it has yet to draw */
    MgfxDisplayList list;
    uint32_t standard, window;
    uint32_t drawn_frame, drawn_line;

    /* Outside classic mode, the engine is the command array. */
    uint32_t mode, engine;
    MgfxBeam beam;
    /* MGFX_FLIP_ bits of the arrays that the next vblank latches */
    uint32_t flip;
    /* The vblanks that a delayed flip has yet to let pass */
    uint32_t flip_wait;
    MgfxScene scenes[MGFX_LATCHED_ARRAYS];
    uint32_t crc_count, crc_frames[MGFX_CRC_QUEUE], crcs[MGFX_CRC_QUEUE];
    /* Frames that have ended, but whose CRC has yet to be worked out */
    uint32_t crcs_owed, last_owed;
    /* No picture is made at a vblank before this time. */
    int64_t rest_until;

    /* The consoles share the image; the picture is the engine's view of it. */
    pixman_image_t *image;
    MgfxPicture picture;
    /* What the picture lacks: in native mode, and in classic mode */
    MgfxDamage damage;
    bool stale;
    MgfxPainter painter;
    /* Layers whose pixels the picture may hold, until the next collection */
    MgfxScene retired;
    /* Looks in a row at which flips had replaced all of the picture */
    unsigned replaced;

    /* The beam's times in a migration stream, counted from the present */
    int64_t saved_start, saved_vblank;
} MgfxCrtc;

typedef struct MgfxConnector {
    MgfxState *device;
    unsigned index;

    /* The host's side, which a reset leaves alone */
    uint32_t type, encoder, subpixel;
    bool present, connected, link_bad, seamless, real_edid;
    /* The monitor is the profile's, and has the capability table's modes. */
    bool listed_modes;
    uint32_t instance, monitor_count;
    MgfxMonitor monitor;
    MgfxEdid edid;

    /* The guest's side */
    uint32_t source, edid_select;

    QemuConsole *console;
    MgfxDamage unsent;
    bool blank;
    /* The strip at which to go on sending */
    unsigned next_strip;
    /* The CRTC whose painter the console waits for, and until when */
    MgfxCrtc *awaited;
    int64_t deadline;
} MgfxConnector;

typedef struct MgfxFault {
    /* Requests until the next failure, or 0; and from then on between two */
    uint32_t left, every;
    uint32_t error;
} MgfxFault;

typedef struct MgfxBudget {
    uint32_t bandwidth, scalers;
} MgfxBudget;

/* These are the host's, and a reset leaves them alone. */
typedef struct MgfxFaults {
    MgfxFault requests[MGFX_REQUESTS];
    uint32_t flip_delay;
    MgfxBudget budget;
} MgfxFaults;

#define MGFX_MAX_FLIP_DELAY 120

/* The driver's last reasons, the oldest first, and the one under way */
typedef struct MgfxRefusals {
    uint32_t count, length;
    uint8_t lines[MGFX_REFUSALS][MGFX_REFUSAL_SIZE];
    uint8_t next[MGFX_REFUSAL_SIZE];
} MgfxRefusals;

struct MgfxState {
    PCIDevice parent_obj;

    uint32_t heads, crtc_count, overlays, xres, yres, refresh;
    uint64_t vram_size, dump_quota;
    bool rgb332;
    char *engine_name, *dump_dir, *profile;
    uint32_t engine;

    MemoryRegion regs, vram, vram_bar;
    GArray *caps;
    /* What the profile says, and a checksum of it: ours, and a stream's */
    MgfxBudget budget;
    bool takes_dynamic;
    uint32_t profile_crc, saved_profile_crc;
    MgfxFaults faults;
    /* For testing drivers: a register, if not 0, and what it reads as */
    uint32_t stuck_offset, stuck_value;
    MgfxRefusals refusals;
    MgfxCrtc *crtcs;
    MgfxConnector connectors[MGFX_MAX_CONNECTORS];

    MgfxError error;
    uint32_t hotplug_status, hotplug_enable;
    uint32_t directory, directory_size, clear_start;
    /* The causes of an interrupt for which a message has been sent */
    uint64_t irq_causes;
    uint64_t dumped_bytes;

    MgfxMemory memory;
    /* The first page of the aperture that the current step could not reach */
    bool dma_failed;
    uint32_t dma_failed_page;
    MgfxCompositor *compositor;
    MgfxScene *scratch;
    QEMUTimer *paint_timer;
    unsigned paint_turn;
    int64_t debt_until;
};

static inline int64_t mgfx_now(void)
{
    return qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL);
}

static inline int64_t mgfx_real_time(void)
{
    return qemu_clock_get_ns(QEMU_CLOCK_REALTIME);
}

/* The one engine that draws over its last picture at every vblank */
static inline bool mgfx_is_classic_array(const MgfxCrtc *c)
{
    return c->mode == MGFX_MODE_CLASSIC && c->engine == MGFX_ENGINE_COMMANDS;
}

/* Whether the picture is state, which no scene could make again */
static inline bool mgfx_picture_persists(const MgfxCrtc *c)
{
    return c->mode == MGFX_MODE_CLASSIC && c->engine != MGFX_ENGINE_LINEAR;
}

/*
 * The functions that read a page's registers return false where there is none.
 * Those that write return an MGFX_ERROR_ value.
 */

/* device.c */
extern const QEnumLookup mgfx_engines;
void mgfx_reset(DeviceState *dev);

/* registers.c */
extern const MemoryRegionOps mgfx_register_ops;
bool mgfx_close_registers(MgfxState *s, bool closed);
void mgfx_update_irq(MgfxState *s);
void mgfx_crtc_error(MgfxCrtc *c, uint32_t code, uint32_t at);
const char *mgfx_error_name(uint32_t code);

/* caps.c */
void mgfx_caps_add(GArray *table, enum mgfx_cap_kind kind,
                   const uint32_t *fields, uint32_t count);
void mgfx_caps_limits(const MgfxState *s, uint32_t *limits);
GArray *mgfx_caps_build(const MgfxState *s);

/* profile.c: loading makes the capability table, and sets connectors up. */
extern const VMStateDescription vmstate_mgfx_profile;
GArray *mgfx_profile_load(MgfxState *s, Error **errp);

/* faults.c */
extern const VMStateDescription vmstate_mgfx_faults;
void mgfx_faults_clear(MgfxState *s);
uint32_t mgfx_fault_count(MgfxFault *fault);
void mgfx_fault_set(Object *obj, const char *text, Error **errp);
QDict *mgfx_faults_status(const MgfxState *s);

/* refusals.c */
extern const VMStateDescription vmstate_mgfx_refusals;
void mgfx_refusal_write(MgfxRefusals *r, uint32_t word);
QList *mgfx_refusals_status(const MgfxRefusals *r);

/* crtc.c */
bool mgfx_crtc_read(MgfxCrtc *c, hwaddr offset, uint32_t *value);
uint32_t mgfx_crtc_write(MgfxCrtc *c, hwaddr offset, uint32_t value);
void mgfx_crtc_set_mode(MgfxCrtc *c, uint32_t mode, const MgfxTiming *timing,
                        bool keep);
void mgfx_crtc_reset(MgfxCrtc *c);

/* classic.c */
void mgfx_classic_select(MgfxCrtc *c, uint32_t engine);
uint32_t mgfx_classic_commit(MgfxCrtc *c, bool keep);
void mgfx_classic_retime(MgfxCrtc *c);
bool mgfx_classic_is_empty(const MgfxCrtc *c);
MgfxDecoder mgfx_classic_decoder(const MgfxCrtc *c);
bool mgfx_classic_draw(MgfxCrtc *c, MgfxDecoder *pass);

/* linear.c */
uint32_t mgfx_linear_commit(MgfxCrtc *c, const MgfxTiming *timing);
void mgfx_linear_update(MgfxCrtc *c);

/* raster.c */
bool mgfx_raster_read(MgfxCrtc *c, hwaddr offset, uint32_t *value);
uint32_t mgfx_raster_write(MgfxCrtc *c, hwaddr offset, uint32_t value);
void mgfx_raster_reset(MgfxCrtc *c);
void mgfx_raster_start(MgfxCrtc *c);
int mgfx_raster_border(const MgfxCrtc *c);
bool mgfx_raster_is_valid(const MgfxCrtc *c);
uint32_t mgfx_raster_decode(const MgfxCrtc *c, MgfxScene *scene);
void mgfx_raster_draw(MgfxCrtc *c);

/* vblank.c */
void mgfx_vblank_sync(MgfxCrtc *c);
void mgfx_vblank_arm(MgfxCrtc *c);
void mgfx_vblank_resume(MgfxCrtc *c);
void mgfx_vblank_timer(void *opaque);
uint32_t mgfx_flip(MgfxCrtc *c, uint32_t flags);
void mgfx_crc_pay(MgfxCrtc *c, uint32_t crc);
uint32_t mgfx_crc_pop(MgfxCrtc *c);

/* screen.c */
void mgfx_screen_resize(MgfxCrtc *c, bool keep);
void mgfx_screen_show(MgfxCrtc *c, MgfxArrayKind slot, const MgfxScene *scene);
bool mgfx_screen_collect(MgfxState *s);
bool mgfx_screen_look(MgfxCrtc *c);
void mgfx_screen_invalidate(MgfxCrtc *c);
void mgfx_screen_compose(MgfxCrtc *c, MgfxDamage *damage);

/*
 * painter.c: start and insist return true if picture and jobs are done. After
 * start the rest follows later; insist tries for longer, then drops the jobs.
 */
bool mgfx_painter_start(MgfxCrtc *c, unsigned jobs);
bool mgfx_painter_insist(MgfxCrtc *c, unsigned jobs);
void mgfx_painter_cancel(MgfxCrtc *c);
void mgfx_painter_timer(void *opaque);
bool mgfx_another_head_waits(const MgfxCrtc *c);

/* hold.c */
int64_t mgfx_hold_left(const MgfxState *s);
void mgfx_hold_charge(MgfxState *s, int64_t began);

/* dma.c */
void mgfx_dma_read(void *opaque, uint64_t address, void *buffer, size_t size);
bool mgfx_dma_report(MgfxCrtc *c);
bool mgfx_writeback(MgfxCrtc *c, const MgfxWriteback *job, int first_row,
                    const MgfxPicture *rows);
uint32_t mgfx_vram_clear(MgfxState *s, uint32_t first, uint32_t pages);

/* dump.c */
uint32_t mgfx_dump(MgfxCrtc *c, uint32_t flags);

/* connector.c */
bool mgfx_connector_read(MgfxConnector *k, hwaddr offset, uint32_t *value);
uint32_t mgfx_connector_write(MgfxConnector *k, hwaddr offset, uint32_t value);
bool mgfx_connector_realize(MgfxConnector *k, Error **errp);
void mgfx_connector_reset(MgfxConnector *k);
void mgfx_connector_changed(MgfxConnector *k);
void mgfx_connector_new_monitor(MgfxConnector *k);

/* console.c */
void mgfx_console_open(MgfxConnector *k);
void mgfx_console_close(MgfxConnector *k);
void mgfx_consoles_resume(MgfxCrtc *c);
void mgfx_console_damage(MgfxCrtc *c, MgfxRect rect);

/* control.c */
void mgfx_control_add_properties(MgfxConnector *k);

/* status.c */
void mgfx_status_get(Object *obj, Visitor *v, const char *name, void *opaque,
                     Error **errp);

/* migration.c */
extern const VMStateDescription vmstate_mgfx;

#endif
