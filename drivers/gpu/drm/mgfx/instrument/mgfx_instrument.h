/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The hooks through which the driver reaches the test instrument. The instrument watches
 * requests, fails them when the host asks, and tells the host what happened. Without
 * CONFIG_DRM_MGFX_INSTRUMENT the hooks do nothing, and refusals go only to the debug log.
 */

#ifndef MGFX_INSTRUMENT_H
#define MGFX_INSTRUMENT_H

#include <drm/drm_ioctl.h>

#include "mgfx_drv.h"

#ifdef CONFIG_DRM_MGFX_INSTRUMENT

int mgfx_instrument_init(struct mgfx_device *mgfx);
void mgfx_instrument_debugfs_init(struct drm_minor *minor);
long mgfx_instrument_ioctl(struct file *file, unsigned int cmd, unsigned long arg);
long mgfx_instrument_compat_ioctl(struct file *file, unsigned int cmd, unsigned long arg);
int mgfx_instrument_check(struct drm_atomic_state *state);
void mgfx_instrument_commit(struct drm_atomic_state *state, bool without_flip);
void mgfx_instrument_flip(struct drm_atomic_state *state);
void mgfx_instrument_applied(struct drm_atomic_state *state);
void mgfx_instrument_monitor(struct mgfx_port *port);
void mgfx_instrument_state_clear(struct drm_atomic_state *state);
void mgfx_instrument_shown(struct drm_crtc *crtc, u32 trace_id, bool latched);
void mgfx_instrument_known_format(u32 format);
__printf(2, 3) void mgfx_refusal(struct drm_device *drm, const char *format, ...);

#else

#define mgfx_instrument_debugfs_init NULL
#define mgfx_instrument_ioctl drm_ioctl
#define mgfx_instrument_compat_ioctl drm_compat_ioctl
#define mgfx_refusal(drm, format, ...) drm_dbg_atomic(drm, "refused: " format "\n", ##__VA_ARGS__)

static inline int mgfx_instrument_init(struct mgfx_device *mgfx) { return 0; }
static inline int mgfx_instrument_check(struct drm_atomic_state *state) { return 0; }
static inline void mgfx_instrument_commit(struct drm_atomic_state *state, bool without_flip) { }
static inline void mgfx_instrument_flip(struct drm_atomic_state *state) { }
static inline void mgfx_instrument_applied(struct drm_atomic_state *state) { }
static inline void mgfx_instrument_monitor(struct mgfx_port *port) { }
static inline void mgfx_instrument_state_clear(struct drm_atomic_state *state) { }
static inline void mgfx_instrument_shown(struct drm_crtc *crtc, u32 trace_id, bool latched) { }
static inline void mgfx_instrument_known_format(u32 format) { }

#endif

/* Records why atomic_check refuses a plane, CRTC or connector, and evaluates to -EINVAL. */
#define mgfx_refuse(object, format, ...) ({						\
	typeof(object) __object = (object);						\
											\
	mgfx_refusal(__object->dev, "%s %u: " format,					\
		     _Generic(__object, struct drm_plane * : "plane",			\
			      struct drm_crtc * : "CRTC", default : "connector"),	\
		     __object->index, ##__VA_ARGS__);					\
	-EINVAL;									\
})

#endif
