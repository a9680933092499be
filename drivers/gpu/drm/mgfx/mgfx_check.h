/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * The limits and rules that refuse a commit, and the record of why.
 */

#ifndef MGFX_CHECK_H
#define MGFX_CHECK_H

#include "mgfx_drv.h"

/* mgfx_facts.c */
void mgfx_facts_of_fb(u64 *facts, const struct drm_framebuffer *fb);
bool mgfx_facts_of_commit(u64 *facts, struct drm_crtc_state *crtc_state,
			  const struct drm_plane_state *state);

/* mgfx_limits.c */
struct drm_rect mgfx_turned_source(const struct drm_plane_state *state);
bool mgfx_is_scaled(const struct drm_plane_state *state);
int mgfx_limits_check_plane(const struct drm_plane_state *state);
int mgfx_limits_check(struct drm_atomic_state *state);

/* mgfx_refusal.c */
void mgfx_send_text(struct mgfx_device *mgfx, u32 reg, const char *text);
int mgfx_refusals_init(struct mgfx_device *mgfx);
__printf(2, 3) void mgfx_refusal(struct drm_device *drm, const char *format, ...);

/* Records why atomic_check refuses a plane, CRTC or connector, and gives -EINVAL. */
#define mgfx_refuse(object, format, ...) ({						\
	typeof(object) __object = (object);						\
											\
	mgfx_refusal(__object->dev, "%s %u: " format,					\
		     _Generic(__object, struct drm_plane * : "plane",			\
			      struct drm_crtc * : "CRTC", default : "connector"),	\
		     __object->index, ##__VA_ARGS__);					\
	-EINVAL;									\
})

/* mgfx_rules.c */
bool mgfx_rule_valid(const struct mgfx_caps *caps, const u32 *f, unsigned int length);
int mgfx_rules_check_fb(struct drm_device *drm, const struct drm_framebuffer *fb);
int mgfx_rules_check(struct drm_atomic_state *state);

#endif
