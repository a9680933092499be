/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * A CRTC: its commits, command arrays, flips, vblanks and interrupts.
 */

#ifndef MGFX_CRTC_H
#define MGFX_CRTC_H

#include "mgfx_drv.h"

/* mgfx_array.c */
size_t mgfx_arrays_size(const struct mgfx_device *mgfx);
void mgfx_array_put_plane(u32 *args, const struct drm_framebuffer *fb, unsigned int plane);
int mgfx_array_build_main(struct drm_crtc_state *state, struct drm_framebuffer *writeback);
void mgfx_array_start(struct drm_crtc *crtc);
void mgfx_array_write_main(const struct mgfx_crtc_state *state);
void mgfx_array_write_top(const struct drm_crtc_state *state,
			  const struct drm_plane_state *cursor);
void mgfx_array_write_alone(struct drm_crtc *crtc, const struct drm_framebuffer *fb);

/* mgfx_commit.c */
int mgfx_atomic_check(struct drm_device *drm, struct drm_atomic_state *state);
void mgfx_atomic_state_clear(struct drm_atomic_state *state);
void mgfx_commit_tail(struct drm_atomic_state *state);
int mgfx_atomic_commit(struct drm_device *drm, struct drm_atomic_state *state, bool nonblock);

/* mgfx_crtc.c */
int mgfx_crtc_init(struct mgfx_device *mgfx, unsigned int index, struct drm_plane *primary,
		   struct drm_plane *cursor);

/* mgfx_legacy.c */
int mgfx_legacy_gamma_set(struct drm_crtc *crtc, u16 *red, u16 *green, u16 *blue, u32 size,
			  struct drm_modeset_acquire_ctx *ctx);
int mgfx_legacy_flip_target(struct drm_crtc *crtc, struct drm_framebuffer *fb,
			    struct drm_pending_vblank_event *event, u32 flags, u32 target,
			    struct drm_modeset_acquire_ctx *ctx);

/* mgfx_lockstep.c */
void mgfx_lockstep_start(struct drm_crtc *crtc, struct drm_atomic_state *state);
bool mgfx_lockstep_defer(struct mgfx_crtc_state *state, u32 flags);
void mgfx_lockstep_flip(struct drm_atomic_state *state);

/* mgfx_vblank.c */
void mgfx_irq_enable(struct mgfx_crtc *crtc, u32 causes, bool enable);
int mgfx_vblank_enable(struct drm_crtc *crtc);
void mgfx_vblank_disable(struct drm_crtc *crtc);
u32 mgfx_vblank_counter(struct drm_crtc *crtc);
bool mgfx_vblank_position(struct drm_crtc *crtc, bool in_irq, int *vpos, int *hpos,
			  ktime_t *stime, ktime_t *etime, const struct drm_display_mode *mode);
void mgfx_flip(struct mgfx_crtc_state *state, u32 flags);
const char *const *mgfx_crc_sources(struct drm_crtc *crtc, size_t *count);
int mgfx_crc_verify(struct drm_crtc *crtc, const char *source, size_t *values);
int mgfx_crc_set(struct drm_crtc *crtc, const char *source);

#endif
