/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What the files of this folder share. A file calls only those listed after it.
 */
#ifndef HW_DISPLAY_MGFX_SCANOUT_INTERNAL_H
#define HW_DISPLAY_MGFX_SCANOUT_INTERNAL_H

#include "system/qtest.h"
#include "scanout.h"

/* The longest that a register access waits for the worker */
#define MGFX_ACCESS_LIMIT_NS (400 * SCALE_MS)

/* The device then waits for the worker, so the host's speed does not show. */
static inline bool mgfx_is_deterministic(void)
{
    return qtest_enabled() || icount_enabled();
}

/* global.c, crtc.c and connector.c have the registers, and then: */

/* engines.c */
extern const MgfxEngineOps mgfx_native_ops, mgfx_off_ops;
void mgfx_classic_select(MgfxCrtc *c, uint32_t engine);
uint32_t mgfx_classic_commit(MgfxCrtc *c, bool keep);

/* classic-array.c, linear.c and display-list.c */
extern const MgfxEngineOps mgfx_classic_array_ops, mgfx_linear_ops,
    mgfx_display_list_ops;
uint32_t mgfx_classic_array_commit(MgfxCrtc *c, const MgfxTiming *timing,
                                   bool keep);
void mgfx_display_list_reset(MgfxCrtc *c);

/* state.c */
void mgfx_crtc_set_mode(MgfxCrtc *c, const MgfxEngineOps *ops,
                        const MgfxTiming *timing, bool keep);
uint32_t mgfx_flip(MgfxCrtc *c, uint32_t flags);
/* The two steps of a flip other than FLIP_NOW. The first may drop the BQL. */
bool mgfx_flip_prepare(MgfxCrtc *c, int64_t deadline);
void mgfx_flip_begin(MgfxCrtc *c, uint32_t flags, int64_t now);
void mgfx_crtc_start_pass(MgfxCrtc *c);
void mgfx_crtc_await_pass(MgfxCrtc *c);
void mgfx_crtc_update(MgfxCrtc *c);

/* lockstep.c */
void mgfx_lockstep_join(MgfxCrtc *c, uint32_t others);
uint32_t mgfx_lockstep_flip(MgfxScanout *s, uint32_t value);

/* jobs.c: those that wait may drop the BQL, and return false at the limit. */
uint64_t mgfx_queue_view(MgfxCrtc *c);
uint64_t mgfx_queue_pass(MgfxCrtc *c);
void mgfx_queue_crcs(MgfxCrtc *c);
void mgfx_queue_writeback(MgfxCrtc *c, const MgfxWriteback *writeback);
void mgfx_queue_old_image(MgfxCrtc *c, pixman_image_t *old_image);
void mgfx_jobs_collect(MgfxCrtc *c);
void mgfx_jobs_start(MgfxCrtc *c);
bool mgfx_job_is_done(const MgfxCrtc *c, uint64_t serial);
uint64_t mgfx_jobs_find(const MgfxCrtc *c, bool (*test)(const MgfxJob *job));
void mgfx_jobs_mark_urgent(MgfxCrtc *c, const MgfxScene *before,
                           const MgfxScene *after);
void mgfx_jobs_cancel(MgfxCrtc *c, bool (*test)(const MgfxJob *job));
bool mgfx_jobs_wait(MgfxCrtc *c, uint64_t serial, int64_t limit);
void mgfx_crtc_follow_beam(MgfxCrtc *c);
bool mgfx_crtc_finish_picture(MgfxCrtc *c);
void mgfx_crc_clear(MgfxCrtc *c);
uint32_t mgfx_crc_pop(MgfxCrtc *c);

/* screen.c */
MgfxDecoder mgfx_screen_decoder(const MgfxCrtc *c, MgfxArrayKind kind);
void mgfx_screen_show(MgfxCrtc *c, MgfxArrayKind slot, const MgfxScene *scene,
                      const MgfxClips *clips);
uint64_t mgfx_screen_want_log(MgfxScanout *s);
bool mgfx_screen_needs_log(MgfxCrtc *c);

/* line-irq.c */
uint32_t mgfx_line_irq_write(MgfxCrtc *c, uint32_t value);
bool mgfx_line_irq_sync(MgfxCrtc *c, int64_t now);
int64_t mgfx_line_irq_deadline(const MgfxCrtc *c);

/* irq.c */
uint32_t mgfx_irq_pending(const MgfxScanout *s, uint64_t *causes);

#endif
