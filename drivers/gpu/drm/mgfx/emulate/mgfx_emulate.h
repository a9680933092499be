/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The impersonation of other hardware: what a profile adds to KMS, and what it refuses.
 */

#ifndef MGFX_EMULATE_H
#define MGFX_EMULATE_H

#include "mgfx_drv.h"

/* mgfx_behavior.c */
void mgfx_impersonate_driver(struct mgfx_device *mgfx);
int mgfx_share_modeset(struct drm_atomic_state *state);
void mgfx_delay_modeset(struct drm_atomic_state *state);

/* mgfx_described.c */
int mgfx_described_init(struct mgfx_device *mgfx);
int mgfx_described_attach(const struct mgfx_described *described, struct drm_mode_object *obj);
int mgfx_described_find(const struct mgfx_described *described, enum mgfx_role role);
void mgfx_described_commit(struct drm_atomic_state *state);
int mgfx_values_init(struct mgfx_values *values, const struct mgfx_described *described,
		     const struct mgfx_values *from);
void mgfx_values_release(struct mgfx_values *values);
int mgfx_values_set(struct mgfx_values *values, struct drm_property *property, u64 number);
int mgfx_values_get(const struct mgfx_values *values, struct drm_property *property, u64 *number);
u32 mgfx_values_of_role(const struct mgfx_values *values, enum mgfx_role role);

/* mgfx_limits.c */
struct drm_rect mgfx_turned_source(const struct drm_plane_state *state);
bool mgfx_is_scaled(const struct drm_plane_state *state);
int mgfx_limits_check_plane(const struct drm_plane_state *state);
int mgfx_limits_check(struct drm_atomic_state *state);

/* mgfx_link.c */
bool mgfx_link_follow(struct mgfx_port *port);
void mgfx_link_prune_modes(struct drm_connector *connector);
int mgfx_link_fit(struct drm_connector_state *state, const struct drm_crtc_state *crtc_state,
		  u32 *depth);
int mgfx_link_check_branch(struct drm_atomic_state *state);

/* mgfx_listed_modes.c */
int mgfx_modes_add_short(struct drm_connector *connector, unsigned int index);
void mgfx_modes_replace(struct drm_connector *connector, const u32 *f, unsigned int length,
			u32 max_width, u32 max_height);

/* mgfx_modifiers.c */
const struct drm_format_info *mgfx_fb_format_info(u32 format, u64 modifier);
int mgfx_fb_check_tiles(const struct drm_framebuffer *fb, unsigned int plane);

/* mgfx_panel.c */
int mgfx_panel_check(const struct drm_plane_state *old, struct drm_plane_state *new);
int mgfx_panel_begin_access(struct drm_plane *plane, struct drm_plane_state *new);
void mgfx_panel_end_access(struct drm_plane *plane, struct drm_plane_state *new);
void mgfx_panel_update(struct drm_plane *plane, struct drm_atomic_state *state);

/* mgfx_roles.c */
void mgfx_plane_apply(struct drm_plane_state *state, unsigned int place);
void mgfx_connector_apply(struct mgfx_connector_state *mstate, unsigned int place);

/* mgfx_rules.c */
int mgfx_rules_init(struct mgfx_device *mgfx);
int mgfx_rules_dumb_alignment(struct drm_device *drm, const struct drm_mode_create_dumb *args);
int mgfx_rules_check_fb(struct drm_device *drm, const struct drm_framebuffer *fb);
int mgfx_rules_check(struct drm_atomic_state *state);

#endif
