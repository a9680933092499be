// SPDX-License-Identifier: GPL-2.0-only

/* Undoes what another DRM master may have left on a card. */

#include <string.h>

#include "reference.h"

/* A property without a choice goes to 0, or to the top of its range if it is an opacity. */
static const struct neutral {
	const char *name, *choice;
	/* The fault that leaves it as it is */
	const char *fault;
} neutral_values[] = {
	{ "rotation", "rotate-0", "keep-rotation" },
	{ "alpha", NULL, "keep-alpha" },
	{ "pixel blend mode", "Pre-multiplied", "keep-alpha" },
	{ "DEGAMMA_LUT", NULL, "keep-color" },
	{ "CTM", NULL, "keep-color" },
	{ "GAMMA_LUT", NULL, "keep-color" },
	{ "Colorspace", "Default", "keep-hdr" },
	{ "HDR_OUTPUT_METADATA", NULL, "keep-hdr" },
	{ "Broadcast RGB", "Automatic", "keep-range" },
};

static uint64_t neutral_value(const drmModePropertyRes *property, const char *choice, uint64_t old)
{
	if (!choice)
		return property->flags & DRM_MODE_PROP_RANGE ? property->values[1] : 0;
	for (int i = 0; i < property->count_enums; i++) {
		uint64_t value = property->enums[i].value;

		if (!strcmp(property->enums[i].name, choice))
			return property->flags & DRM_MODE_PROP_BITMASK ? 1ULL << value : value;
	}

	return old;
}

static void reset_property(int fd, uint32_t object, const drmModePropertyRes *property,
			   uint64_t old)
{
	for (size_t i = 0; i < sizeof(neutral_values) / sizeof(*neutral_values); i++) {
		const struct neutral *neutral = &neutral_values[i];
		uint64_t value;

		if (strcmp(property->name, neutral->name) || has(neutral->fault))
			continue;
		value = neutral_value(property, neutral->choice, old);
		if (value != old)
			drmModeObjectSetProperty(fd, object, DRM_MODE_OBJECT_ANY, property->prop_id,
						 value);
	}
}

static void reset_properties(int fd, uint32_t object)
{
	drmModeObjectProperties *list = drmModeObjectGetProperties(fd, object, DRM_MODE_OBJECT_ANY);

	for (uint32_t i = 0; list && i < list->count_props; i++) {
		drmModePropertyRes *property = drmModeGetProperty(fd, list->props[i]);

		if (property)
			reset_property(fd, object, property, list->prop_values[i]);
		drmModeFreeProperty(property);
	}
	drmModeFreeObjectProperties(list);
}

static void reset_plane(int fd, uint32_t id)
{
	drmModePlane *plane = drmModeGetPlane(fd, id);
	uint64_t type;

	if (plane && plane->fb_id && kms_find(fd, id, "type", &type) &&
	    type != DRM_PLANE_TYPE_PRIMARY && !has("keep-planes"))
		drmModeSetPlane(fd, id, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0);
	drmModeFreePlane(plane);
	reset_properties(fd, id);
}

void reset_inherited_state(int fd)
{
	drmModePlaneRes *planes = drmModeGetPlaneResources(fd);
	drmModeRes *resources = drmModeGetResources(fd);

	for (uint32_t i = 0; planes && i < planes->count_planes; i++)
		reset_plane(fd, planes->planes[i]);
	for (int i = 0; resources && i < resources->count_crtcs; i++)
		reset_properties(fd, resources->crtcs[i]);
	for (int i = 0; resources && i < resources->count_connectors; i++)
		reset_properties(fd, resources->connectors[i]);
	drmModeFreeResources(resources);
	drmModeFreePlaneResources(planes);
}
