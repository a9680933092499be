// SPDX-License-Identifier: GPL-2.0-only

/*
 * A dump's planes in a profile.
 */

#include <string.h>

#include "dump.h"

static uint32_t choices_of(const struct property *p, const MgfxNames *names)
{
	uint32_t mask = 0;

	for (int i = 0; p && i < names->count; i++)
		mask |= strcasestr(p->choices, names->names[i]) ? 1u << i : 0;

	return mask;
}

/* For the enums that Linux numbers as a profile's names are */
static int chosen_of(const struct property *p, const MgfxNames *names)
{
	for (int i = 0; p && i < names->count; i++)
		if (*p->chosen ? !!strcasestr(p->chosen, names->names[i]) : p->value == i)
			return i;

	return 0;
}

static void make_up_planes(struct dump *dump)
{
	for (unsigned int i = 0; i < dump->counts[CRTC]; i++) {
		struct object *plane = object_new(dump, PLANE);

		*plane = (struct object){ .type = MGFX_PLANE_PRIMARY, .crtcs = 1u << i };
		set_add(&plane->formats, "XRGB8888");
	}
	lose("made up", "a primary plane for each CRTC");
}

/* Keeps the first free plane of a type that the CRTC can use. */
static bool take_plane(struct dump *dump, bool *kept, unsigned int crtc, uint32_t type)
{
	for (unsigned int i = 0; i < dump->counts[PLANE]; i++) {
		const struct object *plane = &dump->objects[PLANE][i];

		if (!kept[i] && plane->type == type && plane->crtcs >> crtc & 1) {
			kept[i] = true;
			return true;
		}
	}

	return false;
}

/* Each CRTC's primary and cursor come first. Then they take turns at what is left. */
static void choose_planes(struct dump *dump, bool *kept)
{
	unsigned int crtc, crtcs = dump->counts[CRTC], count = 0, before = 0;

	for (crtc = 0; crtc < crtcs; crtc++) {
		if (!take_plane(dump, kept, crtc, MGFX_PLANE_PRIMARY))
			die(EXIT_REFUSED, "the dump is cut short: CRTC %u has no primary plane",
			    crtc);
		count += 1 + take_plane(dump, kept, crtc, MGFX_PLANE_CURSOR);
	}
	for (unsigned int i = 0; i < dump->counts[PLANE]; i++) {
		struct object *plane = &dump->objects[PLANE][i];

		if (!kept[i] && plane->type == MGFX_PLANE_PRIMARY && plane->crtcs) {
			plane->type = MGFX_PLANE_OVERLAY;
			lose("spare primary planes made overlays", "%u", i);
		}
	}
	while (count > before) {
		before = count;
		for (crtc = 0; crtc < crtcs && count < MGFX_MAX_PLANES; crtc++)
			count += take_plane(dump, kept, crtc, MGFX_PLANE_OVERLAY) ||
				 take_plane(dump, kept, crtc, MGFX_PLANE_CURSOR);
	}
}

static void import_zpos(json_object *json, const struct object *plane, unsigned int index)
{
	const struct property *p = property_find(plane, "zpos");
	long long low, high;
	json_object *range;

	/* DRM wants one on every plane or on none. */
	if (!p) {
		lose("made up", "a zpos for plane %u", index);
		add_number(json, "zpos", plane->type == MGFX_PLANE_PRIMARY ? 0 :
			   plane->type == MGFX_PLANE_CURSOR ? MGFX_MAX_ZPOS : 1);
		return;
	}
	low = mgfx_clamp(p->min, 0, MGFX_MAX_ZPOS);
	high = mgfx_clamp(p->max, low, MGFX_MAX_ZPOS);
	if (p->immutable || low == high) {
		add_number(json, "zpos", mgfx_clamp(p->value, low, high));
		return;
	}
	range = json_object_new_object();
	add_number(range, "min", low);
	add_number(range, "max", high);
	add_number(range, "initial", mgfx_clamp(p->value, low, high));
	json_object_object_add(json, "zpos", range);
}

/* DRM's own property always offers the first name. */
static void import_choices(json_object *json, const char *key, const struct property *p,
			   const MgfxNames *names)
{
	uint32_t mask = choices_of(p, names);

	if (p && !(mask & 1))
		lose("made up", "%s in %s", names->names[0], p->name);
	add_names(json, key, names, mask | !!p, 0);
}

static void import_color(json_object *json, const struct object *plane)
{
	const struct property *encoding = property_find(plane, "COLOR_ENCODING");
	const struct property *range = property_find(plane, "COLOR_RANGE");
	uint32_t encodings = choices_of(encoding, &mgfx_encoding_names);
	uint32_t ranges = choices_of(range, &mgfx_range_names);

	if (!encoding && !range)
		return;
	if (!encodings || !ranges)
		lose("made up", "%s", encodings ? "COLOR_RANGE" : "COLOR_ENCODING");
	add_names(json, "color-encodings", &mgfx_encoding_names, encodings ?: 1,
		  chosen_of(encoding, &mgfx_encoding_names));
	add_names(json, "color-ranges", &mgfx_range_names, ranges ?: 1,
		  chosen_of(range, &mgfx_range_names));
}

static void import_properties(json_object *json, const struct object *plane)
{
	const MgfxNames kept = MGFX_NAMES("type", "FB_ID", "IN_FENCE_FD", "CRTC_ID", "CRTC_X",
					  "CRTC_Y", "CRTC_W", "CRTC_H", "SRC_X", "SRC_Y", "SRC_W",
					  "SRC_H", "IN_FORMATS", "IN_FORMATS_ASYNC", "zpos",
					  "rotation", "pixel blend mode", "COLOR_ENCODING",
					  "COLOR_RANGE");
	uint32_t mask = property_mask(plane, &mgfx_plane_properties);

	import_choices(json, "rotations", property_find(plane, "rotation"), &mgfx_rotation_names);
	import_choices(json, "blend-modes", property_find(plane, "pixel blend mode"),
		       &mgfx_blend_names);
	import_color(json, plane);
	add_names(json, "properties", &mgfx_plane_properties, mask, 0);
	lose_properties("plane properties left out", plane, &kept, &mgfx_plane_properties);
}

void import_planes(json_object *profile, struct dump *dump)
{
	json_object *list = add_list(profile, "planes"), *json;
	bool kept[MAX_OBJECTS] = { }, has_zpos = false;

	for_each_object(plane, dump, PLANE) {
		plane->type = chosen_of(property_find(plane, "type"), &mgfx_plane_types);
		plane->crtcs &= (1u << dump->counts[CRTC]) - 1;
	}
	if (!dump->counts[PLANE])
		make_up_planes(dump);
	choose_planes(dump, kept);
	for (unsigned int i = 0; i < dump->counts[PLANE]; i++)
		has_zpos |= kept[i] && property_find(&dump->objects[PLANE][i], "zpos");

	for (unsigned int i = 0; i < dump->counts[PLANE]; i++) {
		const struct object *plane = &dump->objects[PLANE][i];

		if (!kept[i]) {
			lose(plane->crtcs ? "planes left out, past DRM's 32" :
					    "planes left out, having no CRTC", "%u", i);
			continue;
		}
		json = append_object(list);
		add_text(json, "type", mgfx_plane_types.names[plane->type]);
		add_indices(json, "crtcs", plane->crtcs);
		json_object_object_add(json, "formats", import_formats(plane, false));
		if (has_zpos)
			import_zpos(json, plane, i);
		import_properties(json, plane);
	}
}
