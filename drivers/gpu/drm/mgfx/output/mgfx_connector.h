/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * Connectors: hotplug, modes, backlights, and the signal that a monitor receives.
 */

#ifndef MGFX_CONNECTOR_H
#define MGFX_CONNECTOR_H

#include "mgfx_drv.h"

/* mgfx_backlight.c */
int mgfx_backlight_register(struct drm_connector *connector);
void mgfx_backlight_unregister(struct drm_connector *connector);
void mgfx_backlights_restore(struct mgfx_device *mgfx);

/* mgfx_connector.c */
struct mgfx_connector *mgfx_connector_create(struct mgfx_port *port, struct mgfx_monitor *monitor);
void mgfx_connector_route(struct drm_connector *connector, struct drm_crtc *crtc, bool on);
void mgfx_connectors_acknowledge(struct drm_atomic_state *state);
void mgfx_connector_update_status(struct drm_connector *connector);
void mgfx_connectors_probe(struct drm_device *drm);
unsigned int mgfx_connectors_min_refresh(const struct drm_crtc_state *state);

/* mgfx_connector_state.c */
void mgfx_connector_init_state(struct drm_connector *connector,
			       const struct mgfx_described *described);
void mgfx_connector_reset(struct drm_connector *connector);
struct drm_connector_state *mgfx_connector_duplicate_state(struct drm_connector *connector);
void mgfx_connector_destroy_state(struct drm_connector *connector,
				  struct drm_connector_state *state);
int mgfx_connector_set_property(struct drm_connector *connector, struct drm_connector_state *state,
				struct drm_property *property, u64 value);
int mgfx_connector_get_property(struct drm_connector *connector,
				const struct drm_connector_state *state,
				struct drm_property *property, u64 *value);
struct drm_connector_state *mgfx_first_monitor(struct drm_atomic_state *state,
					       struct drm_crtc *crtc);

#define MGFX_CONNECTOR_STATE_FUNCS					\
	.reset = mgfx_connector_reset,					\
	.atomic_duplicate_state = mgfx_connector_duplicate_state,	\
	.atomic_destroy_state = mgfx_connector_destroy_state,		\
	.atomic_set_property = mgfx_connector_set_property,		\
	.atomic_get_property = mgfx_connector_get_property

/* mgfx_hotplug.c */
int mgfx_hotplug_init(struct mgfx_device *mgfx);
int mgfx_port_init(struct mgfx_device *mgfx, unsigned int index);
void mgfx_hotplug_start(struct mgfx_device *mgfx);
void mgfx_hotplug_flush(struct mgfx_device *mgfx);
void mgfx_hotplug_stop(struct mgfx_device *mgfx);
void mgfx_hotplug_irq(struct mgfx_device *mgfx);

/* mgfx_modes.c */
bool mgfx_mode_flatten(struct drm_display_mode *mode);
enum drm_mode_status mgfx_mode_valid(struct drm_device *drm, const struct drm_display_mode *mode);

/* mgfx_signal.c */
int mgfx_signal_add_properties(struct drm_connector *connector, u32 features);
int mgfx_signal_check_connector(struct drm_connector *connector, struct drm_atomic_state *state);
int mgfx_signal_check_crtc(struct drm_crtc_state *crtc_state);

/* mgfx_viewport.c */
void mgfx_viewport_check_connector(struct drm_connector *connector, struct drm_atomic_state *state);
int mgfx_viewport_check_crtc(struct drm_crtc_state *crtc_state);
struct drm_rect mgfx_viewport_map(const struct drm_crtc_state *crtc_state,
				  const struct drm_plane_state *state);
void mgfx_viewport_place(const struct drm_crtc_state *crtc_state,
			 const struct drm_plane_state *state, u32 *args);

/* mgfx_writeback.c */
int mgfx_writeback_init(struct mgfx_device *mgfx, unsigned int index, struct drm_encoder *encoder);

#endif
