/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The host's side of the device: consoles, control, status, fault injection and
 * dumps. All of this is called under the BQL.
 */
#ifndef HW_DISPLAY_MGFX_HOST_H
#define HW_DISPLAY_MGFX_HOST_H

#include "ui/console.h"
#include "hw/display/ramfb.h"
#include "../scanout/scanout.h"

/* A screenshot that waits holds up all of QMP. */
#define MGFX_SCREENSHOT_LIMIT_MS 10000LL

typedef struct MgfxBootDisplay {
    RAMFBState *ramfb;
    bool shown;
} MgfxBootDisplay;

/* A connector's console */
typedef struct MgfxHead {
    MgfxScanout *scanout;
    MgfxConnector *connector;
    unsigned index;

    QemuConsole *console;
    /* Only head 0 can have a boot display. */
    MgfxBootDisplay boot;
    bool blank;
    MgfxDamage unsent;
    /* The strip at which to go on sending */
    unsigned next_strip;
    /* The CRTC whose view the console waits for, and the wait's time-out */
    MgfxCrtc *awaited;
    QEMUTimer *deadline;
    unsigned outdated_views;
} MgfxHead;

typedef struct MgfxDumps {
    char *directory;
    uint64_t quota;
    bool exhausted;
    /* Guards the output and "used", since dumps are written without the BQL. */
    QemuMutex lock;
    uint64_t used;
} MgfxDumps;

extern const QEnumLookup mgfx_engines;

/* behavior.c */
void mgfx_behavior_add_properties(MgfxScanout *s);
QDict *mgfx_behavior_status(const MgfxCard *card);

/* boot-display.c */
bool mgfx_boot_display_realize(MgfxHead *head, Error **errp);
void mgfx_boot_display_unrealize(MgfxHead *head);
bool mgfx_boot_display_update(MgfxHead *head);

/* console.c: the opaque pointer is the array of heads. */
MgfxCrtc *mgfx_shown_crtc(const MgfxHead *head);
void mgfx_console_open(MgfxHead *head);
void mgfx_console_close(MgfxHead *head);
void mgfx_consoles_show(void *opaque, MgfxCrtc *c, bool outdated);

/* control.c */
void mgfx_control_add_properties(MgfxHead *head);

/* dump.c */
uint32_t mgfx_dump(MgfxDumps *dumps, MgfxCrtc *c, uint32_t flags);

/* fault-injection.c */
void mgfx_inject(MgfxScanout *s, const char *text, Error **errp);
QDict *mgfx_injection_status(const MgfxScanout *s);

/* screenshot.c */
bool mgfx_screenshot(MgfxHead *head, const char *path, Error **errp);
bool mgfx_screenshot_tiles(MgfxHead *head, const char *path, Error **errp);

/* status.c */
QDict *mgfx_status(MgfxScanout *s);

/* trace.c */
void mgfx_trace_add_properties(MgfxScanout *s);

/* status-profile.c */
QList *mgfx_properties_status(const MgfxScanout *s);
QList *mgfx_notes_status(const MgfxProfile *profile);

#endif
