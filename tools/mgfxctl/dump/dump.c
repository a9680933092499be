// SPDX-License-Identifier: GPL-2.0-only

/*
 * The parts of a dump, as its parsers make them.
 */

#include <ctype.h>
#include <inttypes.h>

#include "dump.h"
#include "formats.h"

/* More than a profile takes, since the import drops duplicates and DRM's own properties */
#define MAX_DUMPED_PROPERTIES 128
#define MAX_DUMPED_FORMATS 256
#define MAX_DUMPED_COLOR_OPS 2048

const char *const kind_names[KINDS] = { "connector", "encoder", "CRTC", "plane" };

void *list_append(MgfxList *list, size_t size, unsigned int limit, const char *what)
{
	if (list->count >= limit)
		die(EXIT_REFUSED, "the dump has more than %u %s, which is the limit", limit, what);
	/* Room doubles whenever the count reaches a power of two. */
	if (!(list->count & (list->count - 1)))
		list->items = allocated(realloc(list->items, mgfx_max(2 * list->count, 1) * size));
	list->given = true;

	return memset((char *)list->items + list->count++ * size, 0, size);
}

bool has_number(const MgfxNumbers *numbers, uint32_t number)
{
	MGFX_FOR_EACH(item, *numbers)
		if (*item == number)
			return true;

	return false;
}

struct dump *dump_new(struct dumps *dumps)
{
	struct dump *dump;

	if (dumps->count == MAX_CARDS)
		die(EXIT_REFUSED, "the dump has more than %u cards", dumps->count);
	dump = allocated(calloc(1, sizeof(*dump)));
	dumps->cards[dumps->count++] = dump;
	for (int i = 0; i < CAPS; i++)
		dump->capabilities[i] = UNKNOWN;
	for (int i = 0; i < 2; i++)
		dump->min_size[i] = dump->max_size[i] = UNKNOWN;

	return dump;
}

/* The name comes without DRM_CAP_ or DRM_CLIENT_CAP_. An unsupported capability is 0. */
void dump_set_capability(struct dump *dump, const char *name, bool of_client, int64_t value)
{
	const MgfxNames settable = MGFX_NAMES(
		"ATOMIC", "DUMB_PREFERRED_DEPTH", "DUMB_PREFER_SHADOW", "ADDFB2_MODIFIERS",
		"SYNCOBJ", "SYNCOBJ_TIMELINE", "PAGE_FLIP_TARGET", "ASYNC_PAGE_FLIP",
		"ATOMIC_ASYNC_PAGE_FLIP", "CURSOR_WIDTH", "CURSOR_HEIGHT");
	const MgfxNames always_on = MGFX_NAMES(
		"STEREO_3D", "UNIVERSAL_PLANES", "ASPECT_RATIO", "DUMB_BUFFER", "VBLANK_HIGH_CRTC",
		"TIMESTAMP_MONOTONIC", "CRTC_IN_VBLANK_EVENT");
	int found = mgfx_names_find(&settable, name), ours = mgfx_names_have(&always_on, name);

	if (!strcmp(name, "PRIME"))
		ours = 3;
	if (!strcmp(name, "WRITEBACK_CONNECTORS"))
		ours = !!dump->capabilities[CAP_ATOMIC];
	if (found >= 0)
		dump->capabilities[found] = mgfx_clamp(value, 0, INT32_MAX);
	else if (value && !strcmp(name, "PLANE_COLOR_PIPELINE"))
		report_difference(dump, "only with --kernel latest", "DRM_CLIENT_CAP_%s", name);
	else if (value != ours)
		report_difference(dump, "capabilities that differ",
				  "DRM_%sCAP_%s is %d, not %" PRId64, of_client ? "CLIENT_" : "",
				  name, ours, value);
}

void dump_keep_stray_line(struct dump *dump, const char *line)
{
	if (!dump || *dump->stray)
		return;
	copy_text(dump->stray, line);
	for (char *at = dump->stray; *at; at++)
		*at = isprint(*at) ? *at : ' ';
	while (last_of(dump->stray) == ' ')
		dump->stray[strlen(dump->stray) - 1] = '\0';
}

void dump_report_stray_line(struct dump *dump)
{
	if (*dump->stray)
		report_difference(dump, "text inside the dump that is no part of it", "'%s'",
				  dump->stray);
	*dump->stray = '\0';
}

void dump_report_snip(struct dump *dump, struct object *object, enum kind kind, uint32_t index)
{
	dump->is_snipped = true;
	if (!object) {
		report_difference(dump, MISSING, "something that was snipped out");
		return;
	}
	object->has_gap = true;
	report_difference(dump, MISSING, "something in or after %s %u", kind_names[kind], index);
}

struct object object_blank(void)
{
	return (struct object){
		.id = MGFX_UNSET, .index = MGFX_UNSET, .type = MGFX_UNSET, .status = MGFX_UNSET,
		.gamma_size = MGFX_UNSET, .mode_count = MGFX_UNSET,
	};
}

struct object *object_new(struct dump *dump, enum kind kind)
{
	if (dump->counts[kind] == MAX_OBJECTS)
		die(EXIT_REFUSED, "the dump has more than %u objects of a kind", MAX_OBJECTS);
	dump->objects[kind][dump->counts[kind]] = object_blank();

	return &dump->objects[kind][dump->counts[kind]++];
}

struct object *color_op_new(struct dump *dump, uint32_t id)
{
	struct object *op = append(dump->color_ops, MAX_DUMPED_COLOR_OPS, "colour operations");

	op->id = id;

	return op;
}

struct object *object_by_id(struct dump *dump, enum kind kind, uint32_t id)
{
	for_each_object(o, dump, kind)
		if (o->id == id)
			return o;

	return NULL;
}

void format_add(MgfxNumbers *formats, uint32_t code)
{
	if (code)
		*append(*formats, MAX_DUMPED_FORMATS, "formats in a list") = code;
}

uint32_t format_of_letters(const char *letters)
{
	size_t length = strlen(letters);
	bool big_endian = length > 4 && (after(letters + 4, "be") || after(letters + 4, "_BE"));
	char code[5];

	if (length > 4 && !big_endian)
		return 0;
	snprintf(code, sizeof(code), "%-4.4s", letters);

	return mgfx_le32((const uint8_t *)code) | (big_endian ? MGFX_BIG_ENDIAN : 0);
}

MgfxModifierSpec *modifier_new(struct modifiers *modifiers, uint64_t code)
{
	MgfxModifierSpec *m = append(*modifiers, MGFX_MAX_MODIFIERS, "modifiers on a plane");

	m->modifier = code;

	return m;
}

struct modifiers *modifiers_of(struct object *o, const char *property)
{
	if (!strcmp(property, "IN_FORMATS"))
		return &o->in_formats;
	if (!strcmp(property, "IN_FORMATS_ASYNC"))
		return &o->in_formats_async;

	return NULL;
}

/* Old programs print only a modifier's name, and spell it in several ways. */
bool modifier_named(const char *name, uint64_t *code)
{
	const char *generic = after(name, "DRM_FORMAT_MOD_") ?: after(name, "MOD_");
	const char *intel = after(name, "I915_FORMAT_MOD_");
	MgfxMessage cause;
	char text[64];

	if (generic)
		return mgfx_modifier_parse(generic, code, &cause);
	if (mgfx_modifier_parse(name, code, &cause))
		return true;
	/* modetest names Intel's modifiers without their vendor, as in X_TILED. */
	snprintf(text, sizeof(text), "INTEL_%.50s", intel ?: name);

	return mgfx_modifier_parse(text, code, &cause);
}

MgfxMode *mode_new(struct object *o)
{
	return append(o->modes, MGFX_MAX_MODES, "modes on a connector");
}

void mode_add_words(struct dump *dump, MgfxMode *mode, const char *words)
{
	for (size_t length; *(words += strspn(words, " ,;|")); words += length) {
		length = strcspn(words, " ,;|");
		if (!mgfx_mode_take_word(mode, words, length) && words[length - 1] != ':')
			report_difference(dump, "flags of modes left out", "%.*s",
					  (int)mgfx_min(length, 30), words);
	}
}

struct property *property_new(struct object *o, const char *name)
{
	struct property *p = append(o->properties, MAX_DUMPED_PROPERTIES,
				    "properties on an object");

	copy_text(p->p.name, name);
	p->p.type = MGFX_UNSET;

	return p;
}

struct property *property_find(const struct object *o, const char *name)
{
	MGFX_FOR_EACH(p, o->properties)
		if (!strcmp(p->p.name, name))
			return p;

	return NULL;
}

void choice_add(struct property *property, const char *name, size_t length, uint64_t value)
{
	MgfxChoice *choice = append(property->p.choices, MGFX_MAX_CHOICES, "choices in a property");

	memcpy(choice->name, name, mgfx_min(length, sizeof(choice->name) - 1));
	choice->value = value;
}

/* A name may have spaces and "=" in it. It ends at the "=" that a whole number follows. */
void choices_add(struct property *property, const char *list, char separator)
{
	for (const char *at = list; (at = strchr(at, '='));) {
		char *end;
		uint64_t value = strtoull(++at, &end, 0);

		if (end == at || (*end && *end != separator && *end != ']'))
			continue;
		if (property->p.type == MGFX_BITMASK)
			value = value ? __builtin_ctzll(value) : 64;
		choice_add(property, list, at - 1 - list, value);
		list = end + !!*end;
		list += strspn(list, " ");
		at = list;
	}
}

void bytes_add(MgfxBytes *bytes, const void *data, size_t size)
{
	for (size_t i = 0; i < size; i++)
		*append(*bytes, MGFX_EDID_MAX, "bytes in a blob") = ((const uint8_t *)data)[i];
}

/* Compares letters and digits alone, since the programs spell the same names differently. */
uint32_t name_find(const MgfxNames *names, const char *name)
{
	for (int i = 0; i < names->count; i++) {
		const char *a = names->names[i], *b = name;

		while (a) {
			a += strspn(a, " -_");
			b += strspn(b, " -_");
			if (!*a && !*b)
				return i;
			if (tolower(*a++) != tolower(*b++))
				break;
		}
	}

	return MGFX_UNSET;
}

/* The name is a type, or a connector's whole name such as HDMI-A-1. */
uint32_t connector_type_named(const char *name)
{
	const MgfxNames aliases = MGFX_NAMES([MGFX_TYPE_DIN] = "9 pin DIN",
					     [MGFX_TYPE_DP] = "DisplayPort",
					     [MGFX_TYPE_WRITEBACK] = "writeback");
	char type[32], *suffix;

	copy_text(type, name);
	suffix = strrchr(type, '-');
	if (suffix && isdigit(suffix[1]))
		*suffix = '\0';

	return mgfx_min(name_find(&mgfx_connector_types, type), name_find(&aliases, type));
}
