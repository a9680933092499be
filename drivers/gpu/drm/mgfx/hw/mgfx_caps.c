// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: capability table
 *
 * The device lists its limits and objects as records in a read-only part of BAR0.
 * These functions look things up in the copy that mgfx_caps_read.c has checked.
 */

#include <drm/drm_fourcc.h>

#include <mgfx/tiling.h>

#include "mgfx_drv.h"
#include "hw/mgfx_hw.h"

/*
 * Finds an object's record, in a kind whose first field is the object's number. Returns the
 * other fields and their number, or NULL and 0.
 */
const u32 *mgfx_caps_of(const struct mgfx_device *mgfx, enum mgfx_cap_kind kind,
			unsigned int object, unsigned int *length)
{
	unsigned int i;

	for (i = 0; i < mgfx->caps.count[kind]; i++) {
		*length = mgfx->caps.length[kind][i] - 1;
		if (mgfx->caps.fields[kind][i][0] == object)
			return mgfx->caps.fields[kind][i] + 1;
	}
	*length = 0;

	return NULL;
}

void mgfx_cap_text(char *text, size_t size, const u32 *fields)
{
	unsigned int i;

	for (i = 0; i < size - 1; i++)
		text[i] = fields[i / 4] >> i % 4 * 8;
	text[i] = '\0';
}

/* Fills DRM_PROP_NAME_LEN bytes with a string, and returns false if the string is empty. */
bool mgfx_cap_name(char *name, const u32 *fields)
{
	mgfx_cap_text(name, DRM_PROP_NAME_LEN, fields);

	return *name;
}

bool mgfx_plane_takes(struct drm_plane *plane, u32 format, u64 modifier,
		      enum mgfx_cap_modifier formats)
{
	unsigned int length, at, i = 0;
	const u32 *f = mgfx_caps_of(to_mgfx(plane->dev), MGFX_CAP_MODIFIERS,
				    MGFX_OBJECT_PLANE(plane->index), &length);

	if (!f)
		return modifier == DRM_FORMAT_MOD_LINEAR;

	while (i < plane->format_count && plane->format_types[i] != format)
		i++;
	for (at = 0; i < plane->format_count && at < length; at += MGFX_MODIFIER_FIELDS) {
		u64 listed = mgfx_cap_u64(&f[at + MGFX_MODIFIER_CODE]);

		if ((listed == modifier || listed == mgfx_modifier_base(modifier)) &&
		    mgfx_cap_u64(&f[at + formats]) & BIT_ULL(i))
			return true;
	}

	return false;
}

static unsigned int mgfx_zpos(const struct drm_plane_state *state)
{
	static const u8 by_type[] = { [DRM_PLANE_TYPE_OVERLAY] = 1, [DRM_PLANE_TYPE_CURSOR] = 2 };

	return mgfx_plane_is_ordered(state->plane) ? state->zpos : by_type[state->plane->type];
}

bool mgfx_plane_is_below(const struct drm_plane_state *a, const struct drm_plane_state *b)
{
	if (mgfx_zpos(a) != mgfx_zpos(b))
		return mgfx_zpos(a) < mgfx_zpos(b);

	return a->plane->base.id < b->plane->base.id;
}
