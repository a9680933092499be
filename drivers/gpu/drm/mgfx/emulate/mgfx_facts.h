/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The facts that rules test, from DRM's states.
 */

#ifndef MGFX_FACTS_H
#define MGFX_FACTS_H

#include "mgfx_drv.h"
#include "emulate/mgfx_evaluate.h"

/**
 * struct mgfx_view - the card as a commit leaves it, or as it was before
 * @state: the commit
 * @old: it is the card before the commit
 * @crtc_state: that of the CRTC that is being looked at
 * @scalers: how many each plane of that CRTC takes, by the plane's index
 * @facts: the array of MGFX_FACTS to fill in
 */
struct mgfx_view {
	struct drm_atomic_state *state;
	bool old;
	const struct drm_crtc_state *crtc_state;
	u32 scalers[MGFX_MAX_RECORDS];
	u64 *facts;
};

/* mgfx_facts.c */
int mgfx_facts_of_crtc(struct mgfx_view *view, struct drm_crtc *crtc);
void mgfx_facts_of_connector(const struct mgfx_view *view, struct drm_connector *connector);
void mgfx_facts_of_plane(const struct mgfx_view *view, struct drm_plane *plane);
void mgfx_facts_list_formats(struct mgfx_facts *facts, const struct drm_plane *plane);

/* mgfx_facts_plane.c */
void mgfx_facts_of_layout(u64 *facts, const struct drm_format_info *format,
			  const struct drm_mode_fb_cmd2 *layout);
void mgfx_facts_of_fb(u64 *facts, const struct drm_framebuffer *fb);
void mgfx_facts_of_lone_plane(u64 *facts, const struct drm_plane_state *state,
			      const struct drm_display_mode *mode);
bool mgfx_shows_in(const struct drm_plane_state *state, struct drm_rect area);
bool mgfx_covers(const struct drm_plane_state *state, struct drm_rect area);
u64 mgfx_enlargement(const struct drm_plane_state *state, bool vertical, u32 unit);

static inline struct drm_rect mgfx_screen(const struct drm_display_mode *mode)
{
	return DRM_RECT_INIT(0, 0, mode->hdisplay, mode->vdisplay);
}

#endif
