// SPDX-License-Identifier: GPL-2.0-only

/*
 * From a dump to a profile: the choice of card, its capabilities and its CRTCs.
 *
 * Importing a dump of mgfx must give the profile that mgfx was running. So whatever a
 * dump leaves open gets its value here, and not from the device's defaults.
 */

#include <inttypes.h>

#include "answers/answers.h"
#include "import.h"
#include "schema.h"
#include "mgfx/commands.h"

#define DRM_DEFAULT_CURSOR 64

static bool is_named(const struct dump *dump, unsigned int index, const char *name)
{
	const char *base = strrchr(dump->node, '/');
	char number[16];

	snprintf(number, sizeof(number), "%u", index);

	return !strcmp(name, number) || !strcmp(name, dump->driver) || !strcmp(name, dump->node) ||
	       (base && !strcmp(name, base + 1));
}

static bool has_a_display(const struct dump *dump)
{
	return dump->truncation || dump->counts[CONNECTOR] || dump->counts[CRTC] ||
	       dump->counts[PLANE];
}

static struct dump *choose_card(const struct dumps *dumps, const char *path, const char *wanted)
{
	static const char advice[] = "; end it with a line \"...\" to import the rest";
	struct dump *chosen = NULL;
	struct notes others = { };

	for (unsigned int i = 0; i < dumps->count; i++) {
		struct dump *dump = dumps->cards[i];
		const char *heading = has_a_display(dump) ? "other cards, for --card" :
							    "cards passed over, having no display";

		if (!chosen && has_a_display(dump) && (!wanted || is_named(dump, i, wanted)))
			chosen = dump;
		else
			notes_add(&others, heading, "%u (%s%s%s)", i, dump->node,
				  *dump->node ? " " : "", *dump->driver ? dump->driver : "unnamed");
	}
	if (!chosen && !wanted)
		die(EXIT_REFUSED, "%s: not a dump of any card that has a display", path);
	if (chosen && chosen->truncation)
		die(EXIT_REFUSED, "%s: the dump is cut short: %s%s", path, chosen->truncation,
		    strstr(chosen->truncation, "JSON") ? "" : advice);
	notes_print(&others);
	if (!chosen)
		die(EXIT_REFUSED, "%s: has no card '%s' with a display", path, wanted);

	return chosen;
}

void *profile_append(MgfxProfile *profile, const char *key)
{
	const MgfxField *field = mgfx_field_find(&mgfx_profile_schema, key);
	void *item = list_append((MgfxList *)((char *)profile + field->offset), field->item_size,
				 field->high, key);

	mgfx_field_init(field->inner, item);

	return item;
}

/* Gives a missing value its default, clamps any other, and reports either change. */
static uint32_t in_range(struct dump *dump, const char *what, int64_t value, uint32_t otherwise,
			 uint32_t low, uint32_t high)
{
	if (value == UNKNOWN) {
		report_difference(dump, MADE_UP, "%s", what);
		return otherwise;
	}
	if (value < low || value > high)
		report_difference(dump, "changed to be in range", "%s, from %" PRId64, what, value);

	return mgfx_clamp(value, low, high);
}

static void import_limits(MgfxLimits *limits, struct dump *dump)
{
	static const char sizes[] = "the sizes of framebuffers", cursor[] = "the cursor's size";
	uint32_t max[2], min[2], side[2];

	for (int i = 0; i < 2; i++) {
		max[i] = in_range(dump, sizes, dump->max_size[i] ?: UNKNOWN, MGFX_MAX_BUFFER_SIZE,
				  1, INT32_MAX);
		min[i] = in_range(dump, sizes, dump->min_size[i], 1, 0,
				  mgfx_min(max[i], MGFX_MAX_BUFFER_SIZE));
		side[i] = in_range(dump, cursor,
				   dump->capabilities[CAP_CURSOR_WIDTH + i] ?: UNKNOWN,
				   DRM_DEFAULT_CURSOR, 1, MGFX_MAX_BUFFER_SIZE);
	}
	limits->max_buffer = (MgfxSize){ max[0], max[1] };
	limits->min_buffer = (MgfxSize){ min[0], min[1] };
	limits->cursor = (MgfxSize){ side[0], side[1] };
}

/* A capability that the dump lacks gets the value that most real machines have. */
static void import_capabilities(MgfxProfile *profile, struct dump *dump)
{
	static const char what[] = "capabilities";
	const int64_t *caps = dump->capabilities;
	MgfxCapabilities *c = &profile->capabilities;

	profile->behavior.atomic = in_range(dump, what, caps[CAP_ATOMIC], true, 0, 1);
	c->preferred_depth = in_range(dump, what, caps[CAP_PREFERRED_DEPTH], 24, 0, 64);
	c->prefer_shadow = in_range(dump, what, caps[CAP_PREFER_SHADOW], false, 0, 1);
	c->modifiers = in_range(dump, what, caps[CAP_MODIFIERS], true, 0, 1);
	c->syncobj = in_range(dump, what, caps[CAP_SYNCOBJ], false, 0, 1);
	c->timelines = in_range(dump, what, caps[CAP_TIMELINES], false, 0, c->syncobj);
	c->flip_target = in_range(dump, what, caps[CAP_FLIP_TARGET], false, 0, 1);
	profile->async_flips = in_range(dump, what, caps[CAP_ASYNC], false, 0, 1);
	if (caps[CAP_ATOMIC_ASYNC] != UNKNOWN &&
	    caps[CAP_ATOMIC_ASYNC] != (profile->behavior.atomic && profile->async_flips))
		report_difference(dump, "capabilities that differ",
				  "DRM_CAP_ATOMIC_ASYNC_PAGE_FLIP follows DRM_CAP_ASYNC_PAGE_FLIP");
}

static uint32_t import_lut_size(struct dump *dump, const struct object *crtc, const char *table,
				const char *name)
{
	const struct property *size = property_find(crtc, name);
	uint32_t entries;

	if (!property_find(crtc, table))
		return MGFX_UNSET;
	entries = in_range(dump, name, size ? (int64_t)(uint32_t)size->p.value.bits : UNKNOWN,
			   MGFX_LUT_ENTRIES, 2, MGFX_MAX_TABLE_ENTRIES);

	return entries == MGFX_LUT_ENTRIES ? MGFX_UNSET : entries;
}

static void import_crtc(MgfxCrtcSpec *spec, struct dump *dump, const struct object *crtc)
{
	uint32_t usual = property_find(crtc, "GAMMA_LUT") ? MGFX_LUT_ENTRIES : 0;

	spec->degamma_size = import_lut_size(dump, crtc, "DEGAMMA_LUT", "DEGAMMA_LUT_SIZE");
	spec->gamma_size = import_lut_size(dump, crtc, "GAMMA_LUT", "GAMMA_LUT_SIZE");
	if (crtc->gamma_size != MGFX_UNSET && crtc->gamma_size != usual)
		spec->legacy_gamma_size = in_range(dump, "the gamma size", crtc->gamma_size, 0,
						   crtc->gamma_size ? 2 : 0,
						   MGFX_MAX_TABLE_ENTRIES);
	import_properties(dump, crtc, MGFX_OF_CRTC, &spec->properties);
}

/* An upper bound of the words that the properties take in the capability table */
static size_t words_of(const MgfxProperties *properties)
{
	size_t words = 0;

	MGFX_FOR_EACH(p, *properties)
		words += MGFX_PROPERTY_DETAILS + 4 + MGFX_CHOICE_WORDS * p->choices.count +
			 p->data.count / 4;

	return words;
}

static void check_table_size(const MgfxProfile *profile)
{
	/* In words: all records of fixed size, and the most that a plane's modifiers take */
	size_t total = 20480, reserve = 8192, largest = 0;

	for (unsigned int object = 0, index; object < MGFX_OBJECTS; object++) {
		MgfxOwner owner;
		const MgfxProperties *list = mgfx_object_properties(profile, object, &owner,
								    &index);

		total += list ? words_of(list) : 0;
		largest = mgfx_max(largest, list ? words_of(list) : 0);
	}
	MGFX_FOR_EACH(plane, profile->planes)
		total += 3 * MGFX_MODIFIER_FIELDS * plane->modifiers.count +
			 plane->size_hints.count;
	MGFX_FOR_EACH(connector, profile->connectors)
		total += MGFX_WHOLE_FIELDS * connector->modes.count;
	MGFX_FOR_EACH(writeback, profile->writebacks)
		total += MGFX_WHOLE_FIELDS * writeback->modes.count;
	if (total > MGFX_CAPS_PAGES * MGFX_CAPS_SIZE / 4 || largest + reserve > MGFX_CAP_FIELDS)
		die(EXIT_REFUSED, "the dump has more properties, modifiers and modes than %s",
		    "the device's table of 1 MiB holds");
}

static void report_profile_note(void *dump, const char *heading, const char *item)
{
	report_difference((struct dump *)dump, heading, "%s", item);
}

void profile_import(const char *path, const uint8_t *bytes, size_t size,
		    const struct import_options *options)
{
	static void (*const readers[])(struct dumps *dumps, const char *text) = {
		dump_read_json, dump_read_tree, dump_read_modetest, dump_read_kmsprint,
	};
	const char *text = mgfx_paste_decode(bytes, size);
	MgfxProfile profile = { };
	struct dumps dumps = { };
	struct dump *dump;

	if (mgfx_paste_count_lines(text) > MGFX_PASTE_MAX_LINES)
		die(EXIT_REFUSED, "the dump has more than %d lines", MGFX_PASTE_MAX_LINES);
	for (size_t i = 0; i < ARRAY_SIZE(readers); i++)
		readers[i](&dumps, text);
	if (!dumps.count && strstr(text, "DRM_CLIENT_CAP_ATOMIC supported"))
		die(EXIT_REFUSED, "%s: %s; save drm_info's output as UTF-8, or use its -j", path,
		    "the lines that draw the tree are lost, or in an unknown encoding");
	if (!dumps.count)
		die(EXIT_REFUSED, "%s: not a dump by drm_info, modetest or kmsprint", path);
	dump = choose_card(&dumps, path, options->card);
	import_fill_gaps(dump);

	mgfx_field_init(&mgfx_profile_schema, &profile);
	profile.version = MGFX_PROFILE_VERSION;
	if (options->driver_name && !*dump->driver)
		report_difference(dump, MISSING, "the driver's name");
	if (options->driver_name)
		copy_text(profile.driver_name, dump->driver);
	import_limits(&profile.limits, dump);
	import_capabilities(&profile, dump);
	if (!options->no_rules)
		import_rule_set(&profile, dump);
	for_each_object(crtc, dump, CRTC)
		import_crtc(profile_append(&profile, "crtcs"), dump, crtc);
	import_outputs(&profile, dump, options->keep_serials);
	import_planes(&profile, dump);
	if (!options->no_rules)
		answers_import(&profile, dump);
	check_table_size(&profile);

	mgfx_profile_notes(&profile, report_profile_note, dump);
	notes_print(&dump->notes);
	profile_print(&profile);
	import_print_trust(&profile, dump);
}
