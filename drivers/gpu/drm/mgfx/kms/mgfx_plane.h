/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * Planes, their framebuffers and their properties.
 */

#ifndef MGFX_PLANE_H
#define MGFX_PLANE_H

#include "mgfx_drv.h"

struct drm_scanout_buffer;

/* mgfx_colorop.c */
#ifdef MGFX_HAS_COLOROP
int mgfx_colorops_init(struct drm_device *drm);
int mgfx_colorops_create(struct drm_plane *plane);
int mgfx_colorops_check(struct drm_plane_state *state);
#endif

/* mgfx_cursor.c */
int mgfx_cursor_async_check(struct drm_plane *plane, struct drm_atomic_state *state, bool flip);
void mgfx_cursor_async_update(struct drm_plane *plane, struct drm_atomic_state *state);
struct drm_crtc *mgfx_cursor_only(struct drm_atomic_state *state);
int mgfx_cursor_commit(struct drm_atomic_state *state, struct drm_crtc *crtc);

/* mgfx_fb.c */
int mgfx_fb_dumb_create(struct drm_file *file, struct drm_device *drm,
			struct drm_mode_create_dumb *args);
struct drm_framebuffer *mgfx_fb_create(struct drm_device *drm, struct drm_file *file,
				       const struct drm_format_info *info,
				       const struct drm_mode_fb_cmd2 *cmd);

/* mgfx_layer.c */
void mgfx_plane_build_layer(struct drm_plane_state *state);

/* mgfx_panic.c */
int mgfx_panic_buffer(struct drm_plane *plane, struct drm_scanout_buffer *sb);
void mgfx_panic_flush(struct drm_plane *plane);

/* mgfx_plane.c */
struct drm_plane *mgfx_plane_create(struct mgfx_device *mgfx, unsigned int index);

/* mgfx_property.c */
int mgfx_properties_init(struct mgfx_device *mgfx);
int mgfx_plane_set_property(struct drm_plane *plane, struct drm_plane_state *state,
			    struct drm_property *property, u64 value);
int mgfx_plane_get_property(struct drm_plane *plane, const struct drm_plane_state *state,
			    struct drm_property *property, u64 *value);
const struct mgfx_display_list *mgfx_plane_display_list(const struct drm_plane_state *state);

#endif
