// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: planes
 *
 * Each plane record of the capability table becomes a plane, with the properties that
 * the record lists. atomic_check builds a visible plane's layer command.
 */

#include <linux/dma-fence.h>

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_helper.h>
#include <drm/drm_blend.h>
#include <drm/drm_color_mgmt.h>
#include <drm/drm_fourcc.h>
#include <drm/drm_framebuffer.h>
#include <drm/drm_gem.h>
#include <drm/drm_gem_atomic_helper.h>

#include "mgfx_drv.h"
#include "emulate/mgfx_emulate.h"
#include "hw/mgfx_hw.h"
#include "instrument/mgfx_instrument.h"
#include "kms/mgfx_plane.h"
#include "mem/mgfx_memory.h"

#define MGFX_FILTERS (BIT(DRM_SCALING_FILTER_DEFAULT) | BIT(DRM_SCALING_FILTER_NEAREST_NEIGHBOR))

static int mgfx_plane_check_display_list(struct drm_plane_state *state)
{
	size_t size = state->fb->obj[0]->size - state->fb->offsets[0];
	u32 right = DIV_ROUND_UP(state->src_x + state->src_w, 1 << 16);
	u32 bottom = DIV_ROUND_UP(state->src_y + state->src_h, 1 << 16);

	if (size < MGFX_LIST_WINDOW_SIZE)
		return mgfx_refuse(state->plane, "a display list needs %u bytes, not %zu",
				   MGFX_LIST_WINDOW_SIZE, size);
	if (right > MGFX_LIST_WIDTH || bottom > MGFX_LIST_HEIGHT)
		return mgfx_refuse(state->plane,
				   "source reaches %ux%u, past a display list's %ux%u", right,
				   bottom, MGFX_LIST_WIDTH, MGFX_LIST_HEIGHT);

	return 0;
}

static int mgfx_plane_check_size(struct drm_plane_state *state)
{
	u32 src_w = DIV_ROUND_UP(state->src_w, 1 << 16);
	u32 src_h = DIV_ROUND_UP(state->src_h, 1 << 16);
	const struct drm_framebuffer *fb = state->fb;

	if (!src_w || !src_h)
		return mgfx_refuse(state->plane, "source %ux%u is empty", src_w, src_h);

	/* The buffer need not hold the chroma of half a pair. */
	if (drm_format_info_is_yuv_packed(fb->format) &&
	    state->src_x + state->src_w > rounddown(fb->width, fb->format->hsub) << 16)
		return mgfx_refuse(state->plane, "%p4cc source ends in half a pixel pair, at %u",
				   &fb->format->format, fb->width);

	return mgfx_plane_display_list(state) ? mgfx_plane_check_display_list(state) : 0;
}

static int mgfx_plane_atomic_check(struct drm_plane *plane, struct drm_atomic_state *state)
{
	struct drm_plane_state *old = drm_atomic_get_old_plane_state(state, plane);
	struct drm_plane_state *new = drm_atomic_get_new_plane_state(state, plane);
	struct drm_crtc_state *crtc_state = NULL;
	int ret;

	if (new->crtc)
		crtc_state = drm_atomic_get_new_crtc_state(state, new->crtc);

	/* DRM accepts a fence for a plane that is off, but warns of it later. Drop that fence. */
	if (!new->fb) {
		dma_fence_put(new->fence);
		new->fence = NULL;
	}

	ret = drm_atomic_helper_check_plane_state(new, crtc_state, 0, INT_MAX, true, true);
	if (ret)
		return ret;

	ret = mgfx_colorops_check(new);
	if (ret)
		return ret;

	ret = mgfx_panel_check(old, new);
	if (ret || !new->fb || !new->crtc_w || !new->crtc_h)
		return ret;

	if (crtc_state->async_flip && new->fb != old->fb &&
	    !mgfx_plane_takes(plane, new->fb->format->format, new->fb->modifier,
			      MGFX_MODIFIER_ASYNC_FORMATS))
		return mgfx_refuse(plane, "IN_FORMATS_ASYNC lacks %p4cc with modifier %#llx",
				   &new->fb->format->format, new->fb->modifier);

	ret = mgfx_plane_check_size(new);
	if (ret)
		return ret;

	ret = mgfx_limits_check_plane(new);
	if (ret)
		return ret;

	mgfx_plane_build_layer(new);

	return 0;
}

/* An update has no layer to write: the CRTC's flush writes them all at once. */
static const struct drm_plane_helper_funcs mgfx_plane_helpers = {
	.prepare_fb = drm_gem_plane_helper_prepare_fb,
	.atomic_check = mgfx_plane_atomic_check,
	.begin_fb_access = mgfx_panel_begin_access,
	.end_fb_access = mgfx_panel_end_access,
	.atomic_update = mgfx_panel_update,
	.atomic_async_check = mgfx_cursor_async_check,
	.atomic_async_update = mgfx_cursor_async_update,
	.get_scanout_buffer = mgfx_panic_buffer,
	.panic_flush = mgfx_panic_flush,
};

static void mgfx_plane_destroy_state(struct drm_plane *plane, struct drm_plane_state *state)
{
	unsigned int i;

	__drm_atomic_helper_plane_destroy_state(state);
	for (i = 0; i < MGFX_MAX_COLOR_OPS; i++)
		mgfx_upload_put(&to_mgfx_plane_state(state)->uploads[i]);
	drm_property_blob_put(to_mgfx_plane_state(state)->palette);
	drm_property_blob_put(to_mgfx_plane_state(state)->display_list);
	mgfx_values_release(&to_mgfx_plane_state(state)->values);
	drm_gem_object_put(to_mgfx_plane_state(state)->panel);
	kfree(to_mgfx_plane_state(state));
}

static const struct mgfx_described *mgfx_plane_described(const struct drm_plane *plane)
{
	return &to_mgfx(plane->dev)->described[MGFX_OBJECT_PLANE(plane->index)];
}

static void mgfx_plane_reset(struct drm_plane *plane)
{
	struct mgfx_plane_state *state = kzalloc(sizeof(*state), GFP_KERNEL);
	unsigned int i;

	if (!state || mgfx_values_init(&state->values, mgfx_plane_described(plane), NULL)) {
		kfree(state);
		return;
	}
	if (plane->state)
		mgfx_plane_destroy_state(plane, plane->state);
	__drm_atomic_helper_plane_reset(plane, &state->base);
	state->base.zpos = mgfx_plane_caps(plane)[MGFX_CAP_PLANE_ZPOS];
	for (i = 0; i < state->values.described->count; i++)
		mgfx_plane_apply(&state->base, i);
}

static struct drm_plane_state *mgfx_plane_duplicate_state(struct drm_plane *plane)
{
	const struct mgfx_plane_state *old = to_mgfx_plane_state(plane->state);
	struct mgfx_plane_state *state = kmemdup(old, sizeof(*state), GFP_KERNEL);
	unsigned int i;

	if (!state || mgfx_values_init(&state->values, old->values.described, &old->values)) {
		kfree(state);
		return NULL;
	}

	__drm_atomic_helper_plane_duplicate_state(plane, &state->base);
	iosys_map_clear(&state->map);
	if (state->panel)
		drm_gem_object_get(state->panel);
	if (state->palette)
		drm_property_blob_get(state->palette);
	if (state->display_list)
		drm_property_blob_get(state->display_list);
	for (i = 0; i < MGFX_MAX_COLOR_OPS; i++)
		mgfx_upload_get(&state->uploads[i]);

	return &state->base;
}

static bool mgfx_plane_takes_modifier(struct drm_plane *plane, u32 format, u64 modifier)
{
	return mgfx_plane_takes(plane, format, modifier, MGFX_MODIFIER_FORMATS);
}

#define MGFX_PLANE_FUNCS					\
	.update_plane = drm_atomic_helper_update_plane,		\
	.disable_plane = drm_atomic_helper_disable_plane,	\
	.reset = mgfx_plane_reset,				\
	.atomic_duplicate_state = mgfx_plane_duplicate_state,	\
	.atomic_destroy_state = mgfx_plane_destroy_state,	\
	.atomic_set_property = mgfx_plane_set_property,		\
	.atomic_get_property = mgfx_plane_get_property

/* DRM makes its IN_FORMATS. Every format flips asynchronously as well. */
static const struct drm_plane_funcs mgfx_linear_plane_funcs = {
	.format_mod_supported_async = mgfx_plane_takes_modifier,
	MGFX_PLANE_FUNCS,
};

/* The table lists its modifiers, and describes any IN_FORMATS that it has. */
static const struct drm_plane_funcs mgfx_listed_plane_funcs = {
	.format_mod_supported = mgfx_plane_takes_modifier,
	MGFX_PLANE_FUNCS,
};

/* DRM itself reads and resets the rotation, for the console. */
static int mgfx_plane_add_described(struct drm_plane *plane)
{
	const struct mgfx_described *described = mgfx_plane_described(plane);
	int place = mgfx_described_find(described, MGFX_ROLE_ROTATION);

	if (place >= 0 &&
	    drm_property_type_is(described->items[place].property, DRM_MODE_PROP_BITMASK))
		plane->rotation_property = described->items[place].property;

	return mgfx_described_attach(described, &plane->base);
}

static int mgfx_plane_add_zpos(struct drm_plane *plane, const u32 *caps)
{
	if (!(caps[MGFX_CAP_PLANE_FEATURES] & MGFX_PLANE_HAS_ZPOS))
		return 0;
	if (caps[MGFX_CAP_PLANE_ZPOS_MIN] == caps[MGFX_CAP_PLANE_ZPOS_MAX])
		return drm_plane_create_zpos_immutable_property(plane, caps[MGFX_CAP_PLANE_ZPOS]);

	return drm_plane_create_zpos_property(plane, caps[MGFX_CAP_PLANE_ZPOS],
					      caps[MGFX_CAP_PLANE_ZPOS_MIN],
					      caps[MGFX_CAP_PLANE_ZPOS_MAX]);
}

static int mgfx_plane_add_properties(struct drm_plane *plane, const u32 *caps)
{
	u32 features = caps[MGFX_CAP_PLANE_FEATURES];
	int ret = mgfx_plane_add_zpos(plane, caps);

	if (!ret && caps[MGFX_CAP_PLANE_ROTATIONS])
		ret = drm_plane_create_rotation_property(plane, DRM_MODE_ROTATE_0,
							 caps[MGFX_CAP_PLANE_ROTATIONS]);
	if (!ret && features & MGFX_PLANE_HAS_FILTER)
		ret = drm_plane_create_scaling_filter_property(plane, MGFX_FILTERS);
	if (!ret && features & MGFX_PLANE_HAS_ALPHA)
		ret = drm_plane_create_alpha_property(plane);
	if (!ret && caps[MGFX_CAP_PLANE_BLEND_MODES])
		ret = drm_plane_create_blend_mode_property(plane, caps[MGFX_CAP_PLANE_BLEND_MODES]);
	if (!ret && caps[MGFX_CAP_PLANE_ENCODINGS])
		ret = drm_plane_create_color_properties(plane, caps[MGFX_CAP_PLANE_ENCODINGS],
							caps[MGFX_CAP_PLANE_RANGES],
							caps[MGFX_CAP_PLANE_FIRST_ENCODING],
							caps[MGFX_CAP_PLANE_FIRST_RANGE]);
	if (features & MGFX_PLANE_HAS_PALETTE)
		drm_object_attach_property(&plane->base, to_mgfx(plane->dev)->palette_property, 0);
	if (features & MGFX_PLANE_HAS_DISPLAY_LIST)
		drm_object_attach_property(&plane->base, to_mgfx(plane->dev)->display_list_property,
					   0);
	if (features & MGFX_PLANE_HAS_DAMAGE)
		drm_plane_enable_fb_damage_clips(plane);

	return ret;
}

struct drm_plane *mgfx_plane_create(struct mgfx_device *mgfx, unsigned int index)
{
	static const u64 modifiers[] = { DRM_FORMAT_MOD_LINEAR, DRM_FORMAT_MOD_INVALID };
	const u32 *caps = mgfx->caps.fields[MGFX_CAP_PLANE][index];
	unsigned int length, list = caps[MGFX_CAP_PLANE_FORMATS];
	bool listed = mgfx_caps_of(mgfx, MGFX_CAP_MODIFIERS, MGFX_OBJECT_PLANE(index), &length) ||
		      mgfx->drm.mode_config.fb_modifiers_not_supported;
	struct drm_plane *plane;
	int ret;

	plane = __drmm_universal_plane_alloc(&mgfx->drm, sizeof(*plane), 0,
					     caps[MGFX_CAP_PLANE_CRTCS],
					     listed ? &mgfx_listed_plane_funcs :
						      &mgfx_linear_plane_funcs,
					     mgfx->caps.fields[MGFX_CAP_FORMATS][list],
					     mgfx->caps.length[MGFX_CAP_FORMATS][list],
					     &modifiers[listed], caps[MGFX_CAP_PLANE_TYPE], NULL);
	if (IS_ERR(plane))
		return plane;

	drm_plane_helper_add(plane, &mgfx_plane_helpers);

	ret = mgfx_plane_add_properties(plane, caps);
	if (!ret)
		ret = mgfx_colorops_create(plane);
	if (!ret)
		ret = mgfx_plane_add_described(plane);

	return ret ? ERR_PTR(ret) : plane;
}
