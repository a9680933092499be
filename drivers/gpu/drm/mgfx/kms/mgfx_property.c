// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: plane properties
 *
 * PALETTE
 *	1 to 256 &struct drm_color_lut: the colours of an indexed format.
 * DISPLAY_LIST
 *	A &struct mgfx_display_list, which makes a display list of a C8
 *	framebuffer.
 *
 * The next master may not know them, so they are cleared when a master goes.
 */

#include <drm/drm_atomic.h>
#include <drm/drm_color_mgmt.h>
#include <drm/drm_drv.h>
#include <drm/drm_fourcc.h>
#include <drm/drm_framebuffer.h>

#include "mgfx_drv.h"
#include "emulate/mgfx_emulate.h"
#include "instrument/mgfx_instrument.h"
#include "kms/mgfx_kms.h"
#include "kms/mgfx_plane.h"

int mgfx_properties_init(struct mgfx_device *mgfx)
{
	struct drm_device *drm = &mgfx->drm;

	mgfx->palette_property = drm_property_create(drm, DRM_MODE_PROP_BLOB, "PALETTE", 0);
	mgfx->display_list_property = drm_property_create(drm, DRM_MODE_PROP_BLOB, "DISPLAY_LIST",
							  0);

	return mgfx->palette_property && mgfx->display_list_property ? 0 : -ENOMEM;
}

static int mgfx_check_palette(struct drm_plane *plane, const struct drm_property_blob *blob)
{
	if (blob->length % sizeof(struct drm_color_lut) ||
	    drm_color_lut_size(blob) > MGFX_PALETTE_ENTRIES)
		return mgfx_refuse(plane, "PALETTE of %zu bytes is not 1 to %u entries",
				   blob->length, MGFX_PALETTE_ENTRIES);

	return 0;
}

static int mgfx_check_display_list(struct drm_plane *plane, const struct drm_property_blob *blob)
{
	const struct mgfx_display_list *list = blob->data;

	if (blob->length != sizeof(*list))
		return mgfx_refuse(plane, "DISPLAY_LIST has %zu bytes, not %zu", blob->length,
				   sizeof(*list));
	if (list->depth != 4 && list->depth != 8)
		return mgfx_refuse(plane, "DISPLAY_LIST has depth %u, not 4 or 8", list->depth);

	return 0;
}

int mgfx_plane_set_property(struct drm_plane *plane, struct drm_plane_state *state,
			    struct drm_property *property, u64 value)
{
	struct mgfx_plane_state *mstate = to_mgfx_plane_state(state);
	struct mgfx_device *mgfx = to_mgfx(plane->dev);
	bool palette = property == mgfx->palette_property;
	struct drm_property_blob *blob = NULL;
	int ret = 0;

	if (!palette && property != mgfx->display_list_property) {
		ret = mgfx_values_set(&mstate->values, property, value);
		if (ret >= 0)
			mgfx_plane_apply(state, ret);
		return min(ret, 0);
	}

	if (value) {
		blob = drm_property_lookup_blob(plane->dev, value);
		if (!blob)
			return -EINVAL;
		ret = palette ? mgfx_check_palette(plane, blob) :
				mgfx_check_display_list(plane, blob);
	}
	if (!ret)
		drm_property_replace_blob(palette ? &mstate->palette : &mstate->display_list, blob);
	drm_property_blob_put(blob);

	return ret;
}

int mgfx_plane_get_property(struct drm_plane *plane, const struct drm_plane_state *state,
			    struct drm_property *property, u64 *value)
{
	struct mgfx_device *mgfx = to_mgfx(plane->dev);
	const struct drm_property_blob *blob;

	if (property == mgfx->palette_property)
		blob = to_mgfx_plane_state(state)->palette;
	else if (property == mgfx->display_list_property)
		blob = to_mgfx_plane_state(state)->display_list;
	else
		return mgfx_values_get(&to_mgfx_plane_state(state)->values, property, value);

	*value = blob ? blob->base.id : 0;

	return 0;
}

/* The display list that a plane with a framebuffer shows, or NULL */
const struct mgfx_display_list *mgfx_plane_display_list(const struct drm_plane_state *state)
{
	const struct drm_property_blob *blob = to_mgfx_plane_state(state)->display_list;

	return blob && state->fb->format->format == DRM_FORMAT_C8 ? blob->data : NULL;
}

static int mgfx_clear_properties(struct drm_atomic_state *state)
{
	struct drm_plane_state *new;
	struct drm_plane *plane;
	bool changed = false;

	drm_for_each_plane(plane, state->dev) {
		if (!to_mgfx_plane_state(plane->state)->palette &&
		    !to_mgfx_plane_state(plane->state)->display_list)
			continue;

		new = drm_atomic_get_plane_state(state, plane);
		if (IS_ERR(new))
			return PTR_ERR(new);
		drm_property_replace_blob(&to_mgfx_plane_state(new)->palette, NULL);
		drm_property_replace_blob(&to_mgfx_plane_state(new)->display_list, NULL);
		changed = true;
	}

	return changed ? drm_atomic_commit(state) : 0;
}

void mgfx_master_drop(struct drm_device *drm, struct drm_file *file)
{
	struct drm_modeset_acquire_ctx ctx;
	struct drm_atomic_state *state;
	int ret;

	DRM_MODESET_LOCK_ALL_BEGIN(drm, ctx, 0, ret);
	ret = -ENOMEM;
	state = drm_atomic_state_alloc(drm);
	if (state) {
		state->acquire_ctx = &ctx;
		ret = mgfx_clear_properties(state);
		drm_atomic_state_put(state);
	}
	DRM_MODESET_LOCK_ALL_END(drm, ctx, ret);

	if (ret)
		drm_dbg_kms(drm, "cannot clear the last master's properties: %d\n", ret);
}
