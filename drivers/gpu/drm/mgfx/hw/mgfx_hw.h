/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What the device tells the driver: its capability table and its report.
 */

#ifndef MGFX_HW_H
#define MGFX_HW_H

#include "mgfx_drv.h"

/* mgfx_caps.c */
const u32 *mgfx_caps_of(const struct mgfx_device *mgfx, enum mgfx_cap_kind kind,
			unsigned int object, unsigned int *length);
void mgfx_cap_text(char *text, size_t size, const u32 *fields);
bool mgfx_cap_name(char *name, const u32 *fields);
bool mgfx_plane_takes(struct drm_plane *plane, u32 format, u64 modifier,
		      enum mgfx_cap_modifier formats);
bool mgfx_plane_is_below(const struct drm_plane_state *a, const struct drm_plane_state *b);

/* mgfx_caps_read.c */
int mgfx_caps_init(struct mgfx_device *mgfx);

/* mgfx_report.c */
u32 mgfx_report_word(struct mgfx_device *mgfx, unsigned int word);
u32 mgfx_report_interrupt(struct mgfx_device *mgfx, u32 *causes);
struct mgfx_sample mgfx_report_sample(struct drm_crtc *crtc);
void mgfx_report_expire(struct mgfx_crtc *crtc);

#endif
