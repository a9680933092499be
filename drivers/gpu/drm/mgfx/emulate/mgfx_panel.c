// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: manual-update panels
 *
 * Such a panel has memory of its own, and shows only what has been sent to it. Here
 * each plane but the cursor gets a buffer in VRAM for that. The device scans it out
 * in place of the framebuffer, and a commit copies its damage there.
 */

#include <drm/drm_atomic.h>
#include <drm/drm_drv.h>
#include <drm/drm_fourcc.h>
#include <drm/drm_framebuffer.h>
#include <drm/drm_gem.h>

#include "mgfx_drv.h"
#include "emulate/mgfx_emulate.h"
#include "instrument/mgfx_instrument.h"
#include "mem/mgfx_memory.h"

static bool mgfx_same_layout(const struct drm_framebuffer *a, const struct drm_framebuffer *b)
{
	return a && b && a->format == b->format && a->pitches[0] == b->pitches[0] &&
	       a->width == b->width && a->height == b->height;
}

/* Gives the new state memory that suits its framebuffer, or none if it needs none. */
int mgfx_panel_check(const struct drm_plane_state *old, struct drm_plane_state *new)
{
	struct mgfx_plane_state *state = to_mgfx_plane_state(new);
	const struct drm_framebuffer *fb = new->fb;
	struct drm_gem_object *memory;

	if (!mgfx_behaves(new->plane->dev, MGFX_BEHAVES_MANUAL_UPDATE) ||
	    new->plane->type == DRM_PLANE_TYPE_CURSOR)
		return 0;
	if (fb && (fb->format->num_planes > 1 || fb->modifier || state->display_list))
		return mgfx_refuse(new->plane,
				   "a manual-update panel takes only linear buffers of one plane");
	if (mgfx_same_layout(old->fb, fb))
		return 0;

	memory = fb ? mgfx_vram_create(to_mgfx(fb->dev),
				       PAGE_ALIGN((size_t)fb->pitches[0] * fb->height)) : NULL;
	if (IS_ERR(memory)) {
		mgfx_refuse(new->plane, "VRAM has no room for the panel's own memory");
		return -ENOMEM;
	}
	drm_gem_object_put(state->panel);
	state->panel = memory;

	return 0;
}

int mgfx_panel_begin_access(struct drm_plane *plane, struct drm_plane_state *new)
{
	struct mgfx_plane_state *state = to_mgfx_plane_state(new);

	return state->panel ? drm_gem_vmap_unlocked(new->fb->obj[0], &state->map) : 0;
}

void mgfx_panel_end_access(struct drm_plane *plane, struct drm_plane_state *new)
{
	struct mgfx_plane_state *state = to_mgfx_plane_state(new);

	if (iosys_map_is_set(&state->map))
		drm_gem_vunmap_unlocked(new->fb->obj[0], &state->map);
}

static void mgfx_panel_copy(const struct mgfx_plane_state *state, struct drm_rect rect)
{
	const struct drm_framebuffer *fb = state->base.fb;
	u8 *panel = to_mgfx(fb->dev)->vram + mgfx_vram_address(state->panel);
	struct drm_rect whole = DRM_RECT_INIT(0, 0, fb->width, fb->height);
	size_t start, end, row;
	int y;

	if (!drm_rect_intersect(&rect, &whole))
		return;

	start = (size_t)rounddown(rect.x1, fb->format->hsub) * drm_format_info_bpp(fb->format, 0) /
		8;
	end = drm_format_info_min_pitch(fb->format, 0,
					min(roundup(rect.x2, fb->format->hsub), whole.x2));
	for (y = rect.y1; y < rect.y2; y++) {
		row = (size_t)y * fb->pitches[0] + start;
		iosys_map_memcpy_from(panel + row, &state->map, fb->offsets[0] + row, end - start);
	}
}

/* As with DRM's damage helper, all is sent if there are no clips, or the source has moved. */
void mgfx_panel_update(struct drm_plane *plane, struct drm_atomic_state *state)
{
	const struct drm_plane_state *old = drm_atomic_get_old_plane_state(state, plane);
	const struct drm_plane_state *new = drm_atomic_get_new_plane_state(state, plane);
	const struct mgfx_plane_state *mstate = to_mgfx_plane_state(new);
	const struct drm_property_blob *damage = new->fb_damage_clips;
	unsigned int i;
	int idx;

	if (!mstate->panel || !drm_dev_enter(plane->dev, &idx))
		return;

	if (!damage || mstate->panel != to_mgfx_plane_state(old)->panel ||
	    !drm_rect_equals(&old->src, &new->src))
		mgfx_panel_copy(mstate, DRM_RECT_INIT(0, 0, new->fb->width, new->fb->height));
	else
		for (i = 0; i < damage->length / sizeof(struct drm_rect); i++)
			mgfx_panel_copy(mstate, ((const struct drm_rect *)damage->data)[i]);
	drm_dev_exit(idx);
}
