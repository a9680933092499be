// SPDX-License-Identifier: GPL-2.0-only

/*
 * A dump's planes in a profile.
 */

#include "import.h"
#include "formats.h"
#include "mgfx/tiling.h"

#define XRGB8888 MGFX_FOURCC('X', 'R', '2', '4')
#define ARGB8888 MGFX_FOURCC('A', 'R', '2', '4')
#define LINEAR 0

void import_formats(struct dump *dump, const struct object *object, MgfxNumbers *formats)
{
	MGFX_FOR_EACH(code, object->formats) {
		if (has_number(formats, *code))
			report_difference(dump, "formats that a list has twice, and keeps once",
					  "%s", mgfx_format_name(*code).text);
		else if (formats->count == MGFX_MAX_FORMATS)
			report_difference(dump, "formats left out, past DRM's 64", "%s",
					  mgfx_format_name(*code).text);
		else
			format_add(formats, *code);
	}
	if (!formats->count) {
		report_difference(dump, MADE_UP, "XRGB8888 where the dump has no format");
		format_add(formats, XRGB8888);
	}
}

/* Keeps the first free plane of a type that the CRTC can use. */
static struct object *take_plane(struct dump *dump, bool *kept, unsigned int crtc, uint32_t type)
{
	for (unsigned int i = 0; i < dump->counts[PLANE]; i++) {
		struct object *plane = &dump->objects[PLANE][i];

		if (!kept[i] && plane->type == type && plane->crtcs.bits >> crtc & 1) {
			kept[i] = true;
			return plane;
		}
	}

	return NULL;
}

/* Keeps a primary plane for the CRTC, or else a plane without a type, or else a new one. */
static unsigned int take_primary(struct dump *dump, bool *kept, unsigned int crtc)
{
	struct object *plane = take_plane(dump, kept, crtc, MGFX_PLANE_PRIMARY);

	/* The planes of a dump that has only some CRTCs belong to those. */
	if (!plane && !(dump->lacks[CRTC] && dump->objects[CRTC][crtc].is_made_up))
		plane = take_plane(dump, kept, crtc, MGFX_UNSET);
	if (!plane) {
		report_difference(dump, MADE_UP, "a primary plane for CRTC %u", crtc);
		plane = make_up_object(dump, PLANE);
		plane->crtcs = (MgfxMask){ 1u << crtc, .given = true };
		format_add(&plane->formats, XRGB8888);
		kept[dump->counts[PLANE] - 1] = true;
	}
	plane->type = MGFX_PLANE_PRIMARY;

	return plane - dump->objects[PLANE];
}

/*
 * The driver gives each CRTC the first primary plane that it can use. So this CRTC's primary
 * must not be usable on an earlier CRTC whose own primary comes later in the list.
 */
static void reserve_primary(struct dump *dump, const unsigned int *primaries, unsigned int crtc)
{
	MgfxMask *crtcs = &dump->objects[PLANE][primaries[crtc]].crtcs;

	for (unsigned int earlier = 0; earlier < crtc; earlier++) {
		if (primaries[earlier] > primaries[crtc] && crtcs->bits >> earlier & 1) {
			crtcs->bits &= ~(1u << earlier);
			report_difference(dump, LEFT_OUT, "CRTC %u of plane %u", earlier,
					  primaries[crtc]);
		}
	}
}

static bool looks_like_a_cursor(const struct object *plane)
{
	if (plane->formats.count == 1 && *plane->formats.items == ARGB8888)
		return true;

	/* An overlay may show the pointer too, but a cursor plane belongs to one CRTC. */
	return plane->shows_cursor && __builtin_popcount(plane->crtcs.bits) == 1;
}

static void read_type(struct dump *dump, struct object *plane)
{
	const struct property *type = property_find(plane, "type");

	plane->type = type && type->complete && type->p.value.bits <= MGFX_PLANE_CURSOR ?
		      type->p.value.bits : MGFX_UNSET;
	if (plane->type == MGFX_UNSET)
		report_difference(dump, MADE_UP, "the types of planes that have none");
	if (plane->type == MGFX_UNSET && looks_like_a_cursor(plane))
		plane->type = MGFX_PLANE_CURSOR;
	if (!plane->crtcs.given) {
		report_difference(dump, MADE_UP, "the CRTCs of plane %td",
				  plane - dump->objects[PLANE]);
		plane->crtcs = (MgfxMask){ (1u << dump->counts[CRTC]) - 1, .given = true };
	}
}

/* Keeps each CRTC's primary and cursor. Then each CRTC in turn keeps one more, up to 32. */
static void choose_planes(struct dump *dump, bool *kept)
{
	unsigned int crtc, crtcs = dump->counts[CRTC], count = 0, before = 0;
	unsigned int primaries[MGFX_MAX_CRTCS];

	for (crtc = 0; crtc < crtcs; crtc++) {
		primaries[crtc] = take_primary(dump, kept, crtc);
		reserve_primary(dump, primaries, crtc);
		count += 1 + !!take_plane(dump, kept, crtc, MGFX_PLANE_CURSOR);
	}
	for (unsigned int i = 0; i < dump->counts[PLANE]; i++) {
		struct object *plane = &dump->objects[PLANE][i];

		if (!kept[i] && plane->type == MGFX_PLANE_PRIMARY)
			report_difference(dump,
					  "spare primary planes made overlays, as DRM requires",
					  "%u", i);
		if (!kept[i] && plane->type != MGFX_PLANE_CURSOR)
			plane->type = MGFX_PLANE_OVERLAY;
	}
	while (count > before) {
		before = count;
		for (crtc = 0; crtc < crtcs && count < MGFX_MAX_PLANES; crtc++)
			count += take_plane(dump, kept, crtc, MGFX_PLANE_OVERLAY) ||
				 take_plane(dump, kept, crtc, MGFX_PLANE_CURSOR);
	}
	/* Any places that are left go to planes that no CRTC can use. */
	for (unsigned int i = 0; i < dump->counts[PLANE] && count < MGFX_MAX_PLANES; i++) {
		count += !kept[i];
		kept[i] = true;
	}
}

/* The list's formats that the plane has, in the plane's order */
static MgfxNumbers common_formats(struct dump *dump, const MgfxPlaneSpec *plane,
				  const MgfxNumbers *list)
{
	MgfxNumbers common = { .given = true };

	MGFX_FOR_EACH(code, plane->formats)
		if (has_number(list, *code))
			format_add(&common, *code);
	MGFX_FOR_EACH(code, *list)
		if (!has_number(&common, *code))
			report_difference(dump,
					  "formats left out of IN_FORMATS, which their plane lacks",
					  "%s", mgfx_format_name(*code).text);

	return common;
}

static MgfxModifierSpec *find_modifier(const MgfxPlaneSpec *spec, uint64_t code)
{
	MGFX_FOR_EACH(m, spec->modifiers)
		if (m->modifier == code)
			return m;

	return NULL;
}

static MgfxModifierSpec *add_modifier(MgfxPlaneSpec *spec, uint64_t code)
{
	MgfxModifierSpec *m = append(spec->modifiers, MGFX_MAX_MODIFIERS, "modifiers");

	m->modifier = code;

	return m;
}

static void import_async_modifiers(MgfxPlaneSpec *spec, struct dump *dump,
				   const struct object *plane)
{
	if (!spec->modifiers.count || !plane->in_formats_async.count) {
		report_difference(dump, LEFT_OUT,
				  "IN_FORMATS_ASYNC, whose modifiers the dump does not tell");
		return;
	}
	MGFX_FOR_EACH(from, plane->in_formats_async) {
		MgfxModifierSpec *m = find_modifier(spec, from->modifier);

		if (m)
			m->async_formats = common_formats(dump, spec, &from->formats);
		else
			report_difference(dump,
					  "modifiers left out, which only IN_FORMATS_ASYNC has",
					  "%s", mgfx_modifier_name(from->modifier).text);
	}
}

static void import_modifiers(MgfxPlaneSpec *spec, struct dump *dump, const struct object *plane)
{
	bool is_listed = property_find(plane, "IN_FORMATS");

	MGFX_FOR_EACH(from, plane->in_formats) {
		MgfxNumbers formats = common_formats(dump, spec, &from->formats);
		MgfxModifierSpec *m;

		if (from->modifier == MGFX_MODIFIER_INVALID) {
			report_difference(dump, LEFT_OUT,
					  "DRM_FORMAT_MOD_INVALID, which is no modifier");
			continue;
		}
		m = add_modifier(spec, from->modifier);
		if (formats.count < spec->formats.count)
			m->formats = formats;
	}
	if (!spec->modifiers.count && is_listed) {
		report_difference(dump, MADE_UP, "LINEAR for %s",
				  "an IN_FORMATS whose modifiers the dump does not tell");
		add_modifier(spec, LINEAR);
	}
	/* If the plane's properties lack IN_FORMATS, an empty list leaves it out in the guest. */
	spec->modifiers.given |= plane->properties.count && !plane->has_gap;
	if (property_find(plane, "IN_FORMATS_ASYNC"))
		import_async_modifiers(spec, dump, plane);
}

static bool takes(const MgfxPlaneSpec *spec, uint32_t format, uint64_t modifier)
{
	MGFX_FOR_EACH(m, spec->modifiers)
		if ((m->modifier == modifier || m->modifier == mgfx_modifier_base(modifier)) &&
		    (!m->formats.given || has_number(&m->formats, format)))
			return true;

	return !spec->modifiers.count && modifier == LINEAR;
}

static bool list_the_same_modifiers(const struct object *a, const struct object *b)
{
	bool same = a->in_formats.count == b->in_formats.count;

	for (unsigned int i = 0; same && i < a->in_formats.count; i++)
		same = a->in_formats.items[i].modifier == b->in_formats.items[i].modifier;

	return same;
}

/*
 * Some drivers accept more than their IN_FORMATS lists. A buffer that the dump shows on this
 * plane, or on one with the same modifiers, is proof of that.
 */
static void accept_shown_buffer(MgfxPlaneSpec *spec, struct dump *dump, const struct object *shown)
{
	uint32_t format = shown->shown_format;
	uint64_t modifier = shown->shown_modifier;
	bool lacks_linear = !find_modifier(spec, LINEAR);
	MgfxModifierSpec *m;

	if (!has_number(&spec->formats, format) || modifier == MGFX_MODIFIER_INVALID ||
	    takes(spec, format, modifier))
		return;

	/* An empty list stands for linear buffers, and is about to stop being empty. */
	if (!spec->modifiers.count)
		add_modifier(spec, LINEAR)->unlisted = true;
	m = add_modifier(spec, modifier);
	m->unlisted = true;
	/* A driver that has forgotten to list LINEAR has done so for every format. */
	if (modifier != LINEAR || !lacks_linear)
		format_add(&m->formats, format);
	report_difference(dump, "on screen in the dump, though IN_FORMATS lacks it",
			  "%s with %s", mgfx_format_name(format).text,
			  mgfx_modifier_name(modifier).text);
}

static void import_size_hints(MgfxPlaneSpec *spec, struct dump *dump, const struct object *plane,
			      MgfxSize cursor)
{
	MGFX_FOR_EACH(hint, plane->size_hints) {
		if (mgfx_min(hint->width, hint->height) &&
		    mgfx_max(hint->width, hint->height) <= MGFX_MAX_BUFFER_SIZE)
			*append(spec->size_hints, MGFX_MAX_CHOICES, "size hints") = *hint;
		else
			report_difference(dump, "size hints left out", "%ux%u", hint->width,
					  hint->height);
	}
	/* An old drm_info lists the property, but not its sizes. */
	if (!spec->size_hints.count && property_find(plane, "SIZE_HINTS")) {
		report_difference(dump, MADE_UP, "the cursor's size for SIZE_HINTS");
		*append(spec->size_hints, 1, "size hints") = cursor;
	}
}

void import_planes(MgfxProfile *profile, struct dump *dump)
{
	bool kept[MAX_OBJECTS] = { };

	for_each_object(plane, dump, PLANE)
		read_type(dump, plane);
	choose_planes(dump, kept);

	for (unsigned int i = 0; i < dump->counts[PLANE]; i++) {
		struct object *plane = &dump->objects[PLANE][i];
		MgfxPlaneSpec *spec;

		plane->imported_as = kept[i] ? profile->planes.count : MGFX_UNSET;
		if (!kept[i]) {
			report_difference(dump, "planes left out, past DRM's 32", "%u", i);
			continue;
		}
		spec = profile_append(profile, "planes");
		spec->type = plane->type;
		spec->crtcs = plane->crtcs;
		import_formats(dump, plane, &spec->formats);
		import_modifiers(spec, dump, plane);
		for_each_object(other, dump, PLANE)
			if (other == plane ||
			    (other->type == plane->type && list_the_same_modifiers(other, plane)))
				accept_shown_buffer(spec, dump, other);
		import_size_hints(spec, dump, plane, profile->limits.cursor);
		import_properties(dump, plane, MGFX_OF_PLANE, &spec->properties);
		import_pipelines(profile, dump, plane);
	}
}
