// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: roles
 *
 * A described property that has a role acts like one of DRM's own properties. These
 * functions copy its value into the field that DRM's state has for that role.
 */

#include <drm/drm_blend.h>
#include <drm/drm_color_mgmt.h>

#include "mgfx_drv.h"
#include "emulate/mgfx_emulate.h"

/* From the property's range to DRM's, which ends at 65535 */
static u16 mgfx_alpha_of(const struct drm_property *property, u64 value)
{
	u64 max = property->num_values == 2 ? property->values[1] : 0;

	return value >= max ? DRM_BLEND_ALPHA_OPAQUE :
			      (mul_u64_u64_div_u64(value, 2 * DRM_BLEND_ALPHA_OPAQUE, max) + 1) / 2;
}

/* @place is the property's index. Its initial value may be outside its range. */
void mgfx_plane_apply(struct drm_plane_state *state, unsigned int place)
{
	const struct mgfx_values *values = &to_mgfx_plane_state(state)->values;
	const struct mgfx_description *d = &values->described->items[place];
	u64 value = values->items[place].number;

	switch (d->role) {
	case MGFX_ROLE_ALPHA:
		state->alpha = mgfx_alpha_of(d->property, value);
		break;
	case MGFX_ROLE_ZPOS:
		state->zpos = min_t(u64, value, INT_MAX);
		break;
	case MGFX_ROLE_ROTATION:
		if (is_power_of_2(value & DRM_MODE_ROTATE_MASK))
			state->rotation = value & MGFX_ROTATIONS_ALL;
		break;
	case MGFX_ROLE_BLEND:
		state->pixel_blend_mode = value <= DRM_MODE_BLEND_PIXEL_NONE ? value : 0;
		break;
	case MGFX_ROLE_ENCODING:
		state->color_encoding = value < DRM_COLOR_ENCODING_MAX ? value : 0;
		break;
	case MGFX_ROLE_RANGE:
		state->color_range = value < DRM_COLOR_RANGE_MAX ? value : 0;
		break;
	case MGFX_ROLE_FILTER:
		state->scaling_filter = value == DRM_SCALING_FILTER_NEAREST_NEIGHBOR;
		break;
	default:
		break;
	}
}

void mgfx_connector_apply(struct mgfx_connector_state *mstate, unsigned int place)
{
	struct drm_connector_state *state = &mstate->base;
	u64 value = mstate->values.items[place].number;

	switch (mstate->values.described->items[place].role) {
	case MGFX_ROLE_MAX_BPC:
		state->max_requested_bpc =
			clamp_t(u64, value ?: MGFX_DEFAULT_DEPTH, MGFX_MIN_DEPTH, MGFX_MAX_DEPTH);
		break;
	case MGFX_ROLE_COLORSPACE:
		state->colorspace = value < DRM_MODE_COLORIMETRY_COUNT ? value : 0;
		break;
	case MGFX_ROLE_BROADCAST_RGB:
		state->hdmi.broadcast_rgb = value <= DRM_HDMI_BROADCAST_RGB_LIMITED ? value : 0;
		break;
	case MGFX_ROLE_CONTENT_TYPE:
		state->content_type = value < MGFX_CONTENT_TYPES ? value : 0;
		break;
	case MGFX_ROLE_SCALING_MODE:
		state->scaling_mode = value <= DRM_MODE_SCALE_ASPECT ? value : 0;
		break;
	default:
		break;
	}
}
