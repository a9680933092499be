// SPDX-License-Identifier: GPL-2.0-only

/*
 * An object's properties in a profile: all that the dump has, except those of DRM's core.
 */

#include <ctype.h>

#include "import.h"

static const char DIFFER[] = "properties that DRM defines otherwise";

/* A profile lists these by name alone. Any other is described in full, as the dump has it. */
static const MgfxNames by_name[MGFX_OF_WRITEBACK + 1] = {
	[MGFX_OF_PLANE] = MGFX_NAMES("FB_DAMAGE_CLIPS", "PALETTE", "DISPLAY_LIST"),
	[MGFX_OF_CRTC] = MGFX_NAMES("DEGAMMA_LUT", "CTM", "GAMMA_LUT"),
	[MGFX_OF_CONNECTOR] = MGFX_NAMES("HDR_OUTPUT_METADATA", "vrr_capable", "EDID"),
};

static const MgfxNames atomic_ones = MGFX_NAMES(
	"FB_ID", "IN_FENCE_FD", "CRTC_ID", "CRTC_X", "CRTC_Y", "CRTC_W", "CRTC_H", "SRC_X", "SRC_Y",
	"SRC_W", "SRC_H", "ACTIVE", "MODE_ID", "OUT_FENCE_PTR", "WRITEBACK_FB_ID",
	"WRITEBACK_OUT_FENCE_PTR", "WRITEBACK_PIXEL_FORMATS", "FB_DAMAGE_CLIPS");

static const MgfxNames immutable_ones = MGFX_NAMES(
	"type", "IN_FORMATS", "IN_FORMATS_ASYNC", "SIZE_HINTS", "non-desktop", "TILE", "EDID",
	"vrr_capable", "panel orientation", "WRITEBACK_PIXEL_FORMATS", "GAMMA_LUT_SIZE",
	"DEGAMMA_LUT_SIZE");

/* How many choices each of DRM's own enums has */
static const struct {
	const char *name;
	unsigned int count;
} choice_counts[] = {
	{ "type", 3 }, { "DPMS", 4 }, { "link-status", 2 }, { "panel orientation", 4 },
};

static void compare_with_drm(struct dump *dump, const struct property *property)
{
	const MgfxProperty *p = &property->p;
	bool differs = p->immutable != mgfx_names_have(&immutable_ones, p->name) ||
		       (dump->shows_atomic && p->atomic != mgfx_names_have(&atomic_ones, p->name));

	for (size_t i = 0; i < ARRAY_SIZE(choice_counts); i++)
		differs |= !strcmp(p->name, choice_counts[i].name) &&
			   p->choices.count != choice_counts[i].count;
	if (differs && property->complete)
		report_difference(dump, DIFFER, "%s", p->name);
	if (!strcmp(p->name, "TILE") && property->has_blob)
		report_difference(dump, LEFT_OUT, "TILE, unless the EDID has it");
}

static void note_what_drm_adds(struct dump *dump, const struct object *o, MgfxOwner owner)
{
	const MgfxNames *names = &mgfx_core_properties[owner];

	for (int i = 0; o->properties.count && !o->has_gap && i < names->count; i++) {
		bool is_atomic = mgfx_names_have(&atomic_ones, names->names[i]);

		if (property_find(o, names->names[i]) ||
		    (!dump->capabilities[CAP_ATOMIC] && (is_atomic || owner == MGFX_OF_CRTC)))
			continue;
		if (is_atomic && !dump->shows_atomic)
			report_difference(dump, MISSING,
					  "any atomic properties, which modetest lists with -a");
		else
			report_difference(dump, "properties that DRM adds", "%s", names->names[i]);
	}
}

static void make_printable(char *name)
{
	if (!*name)
		strcpy(name, "?");
	for (; *name; name++)
		*name = isprint((unsigned char)*name) ? *name : '?';
}

static void import_choices(struct dump *dump, MgfxProperty *p, const struct property *from)
{
	struct property kept = { };

	MGFX_FOR_EACH(choice, from->p.choices) {
		bool usable = p->type == MGFX_ENUM || choice->value < 64;

		MGFX_FOR_EACH(other, kept.p.choices)
			usable &= other->value != choice->value;
		make_printable(choice->name);
		if (usable)
			choice_add(&kept, choice->name, strlen(choice->name), choice->value);
		else
			report_difference(dump, "choices left out, for their numbers", "%s of %s",
					  choice->name, p->name);
	}
	p->choices = kept.p.choices;
	if (from->numbers_made_up)
		report_difference(dump, "made up, the numbers of the choices of", "%s", p->name);
}

static MgfxInteger integer_of(const MgfxProperty *p, uint64_t bits)
{
	return (MgfxInteger){ bits, p->type == MGFX_SIGNED_RANGE && bits > INT64_MAX };
}

/* Copies the fields that the type has, but no blob or object that a client has set. */
static void describe(struct dump *dump, MgfxProperty *p, const struct property *from)
{
	p->type = from->p.type;
	p->atomic = from->p.atomic;
	p->immutable = from->p.immutable;
	if (p->type <= MGFX_SIGNED_RANGE) {
		p->min = integer_of(p, from->p.min.bits);
		p->max = integer_of(p, from->p.max.bits);
		if (!mgfx_property_accepts(p, p->min.bits)) {
			report_difference(dump, MADE_UP, "a range for %s, whose own is empty",
					  p->name);
			p->max = p->min;
		}
	} else if (p->type == MGFX_OBJECT) {
		p->object = from->p.object;
	} else if (p->type != MGFX_BLOB) {
		import_choices(dump, p, from);
	} else if (p->immutable && from->p.data.count && from->p.data.count <= MGFX_MAX_BLOB_SIZE) {
		p->data = from->p.data;
	} else if (p->immutable && from->has_blob) {
		report_difference(dump, "blobs left empty, for want of their bytes", "%s", p->name);
	}
	if (p->type >= MGFX_BLOB)
		return;

	p->value = integer_of(p, from->p.value.bits);
	if (mgfx_property_initial(p) != p->value.bits) {
		report_difference(dump, MADE_UP, "a value for %s, whose own is out of range",
				  p->name);
		p->value = integer_of(p, mgfx_property_initial(p));
	}
}

/* The driver creates GAMMA_LUT_SIZE with GAMMA_LUT, and DEGAMMA_LUT_SIZE with DEGAMMA_LUT. */
static bool is_size_of_a_table(const struct object *o, MgfxOwner owner, const char *name)
{
	return owner == MGFX_OF_CRTC &&
	       ((!strcmp(name, "GAMMA_LUT_SIZE") && property_find(o, "GAMMA_LUT")) ||
		(!strcmp(name, "DEGAMMA_LUT_SIZE") && property_find(o, "DEGAMMA_LUT")));
}

static void import_property(struct dump *dump, const struct object *o, MgfxOwner owner,
			    const struct property *from, MgfxProperties *properties)
{
	const char *name = from->p.name;
	bool is_named = mgfx_names_have(&by_name[owner], name) &&
			(from->p.type == MGFX_BLOB || from->p.type == MGFX_UNSET ||
			 owner == MGFX_OF_CONNECTOR);
	bool is_drms = mgfx_property_is_reserved(owner, name) || is_size_of_a_table(o, owner, name);
	MgfxProperty *p;

	if (!strcmp(name, COLOR_PIPELINE)) {
		/* A plane's pipelines make this property, with the guest's own ids. */
		if (owner == MGFX_OF_PLANE)
			return;
		dump->loses_color_ops = true;
		report_difference(dump, "colour pipelines left out", "those of CRTCs");
		return;
	}
	if (is_drms || is_named)
		compare_with_drm(dump, from);
	/* DRM itself gives an EDID property to every connector that is not Virtual. */
	if (is_drms || (is_named && !strcmp(name, "EDID") && o->type != MGFX_TYPE_VIRTUAL))
		return;
	if (!is_named && (!from->complete || from->p.type == MGFX_UNSET)) {
		report_difference(dump, "properties left out, being incomplete", "%s", name);
		return;
	}

	/* Leave room for SIZE_HINTS, IN_FORMATS and IN_FORMATS_ASYNC. */
	p = append(*properties, MGFX_MAX_PROPERTIES - 3, "properties on an object, besides DRM's");
	memcpy(p->name, name, sizeof(p->name));
	p->type = MGFX_UNSET;
	if (!is_named)
		describe(dump, p, from);
}

void import_properties(struct dump *dump, const struct object *o, MgfxOwner owner,
		       MgfxProperties *properties)
{
	MGFX_FOR_EACH(property, o->properties) {
		make_printable(property->p.name);
		if (property_find(o, property->p.name) == property)
			import_property(dump, o, owner, property, properties);
		else
			report_difference(dump,
					  "properties that an object has twice, and keeps once",
					  "%s", property->p.name);
	}
	if (!o->properties.count && o->id < MGFX_UNSET / 2 && owner != MGFX_OF_CRTC)
		report_difference(dump, MISSING, "the properties of its %ss",
				  owner == MGFX_OF_PLANE ? "plane" : "connector");
	note_what_drm_adds(dump, o, owner);
}
