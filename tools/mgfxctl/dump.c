// SPDX-License-Identifier: GPL-2.0-only

/*
 * The parts of a dump, as its parsers make them.
 */

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

#include "dump.h"
#include "formats.h"

#define MAX_ITEMS 1024
#define MAX_PROPERTIES 128

static void *grow(void *list, unsigned int *count, unsigned int limit, size_t size)
{
	if (*count == limit)
		die(EXIT_REFUSED, "the dump has a list of more than %u items", limit);
	list = realloc(list, ++*count * size);
	if (!list)
		die(EXIT_REFUSED, "out of memory");
	memset(list + (*count - 1) * size, 0, size);

	return list;
}

bool set_has(const struct set *set, const char *text)
{
	for (unsigned int i = 0; i < set->count; i++)
		if (!strcmp(set->items[i], text))
			return true;

	return false;
}

void set_add(struct set *set, const char *text)
{
	if (set_has(set, text))
		return;
	set->items = grow(set->items, &set->count, MAX_ITEMS, sizeof(*set->items));
	set->items[set->count - 1] = strdup(text);
	if (!set->items[set->count - 1])
		die(EXIT_REFUSED, "out of memory");
}

void set_add_format(struct set *set, uint32_t code)
{
	const MgfxFormat *format = mgfx_format_find(code);
	char letters[8] = "";

	for (int i = 0; i < 4; i++)
		letters[i] = isprint(code >> 8 * i & 0x7f) ? code >> 8 * i & 0x7f : '?';
	strcpy(letters + strcspn(letters, " "), code & MGFX_BIG_ENDIAN ? "_BE" : "");
	set_add(set, format && mgfx_format_is_drm(format) ? format->name : letters);
}

/* AMD's names spell out every field, and are too long for a list. */
void dump_add_modifier(struct dump *dump, const char *name, uint64_t code)
{
	char text[48];

	if (*name && (strlen(name) < sizeof(text) || !code))
		copy_text(text, name);
	else
		snprintf(text, sizeof(text), "%#" PRIx64, code);
	set_add(&dump->modifiers, text);
}

struct dump *dump_new(struct dumps *dumps)
{
	struct dump *dump = calloc(1, sizeof(*dump));

	if (!dump || dumps->count == MAX_CARDS)
		die(EXIT_REFUSED, "the dump has more than %u cards", dumps->count);
	dumps->cards[dumps->count++] = dump;

	return dump;
}

struct object *object_new(struct dump *dump, enum kind kind)
{
	if (dump->counts[kind] == MAX_OBJECTS)
		die(EXIT_REFUSED, "the dump has more than %u objects of a kind", MAX_OBJECTS);

	return &dump->objects[kind][dump->counts[kind]++];
}

struct mode *mode_new(struct object *o)
{
	o->modes = grow(o->modes, &o->mode_count, MAX_ITEMS, sizeof(*o->modes));

	return &o->modes[o->mode_count - 1];
}

/* drm_info's tree and modetest spell a mode's flags alike. */
void mode_add_printed(struct object *o, unsigned int width, unsigned int height, double hertz,
		      const char *flags)
{
	*mode_new(o) = (struct mode){
		width, height, hertz > 0 && hertz < 1e6 ? hertz * 100 + 0.5 : 0,
		strstr(flags, "preferred"),
		strstr(flags, "interlace") || strstr(flags, "dblscan"),
	};
}

struct property *property_new(struct object *o, const char *name)
{
	o->properties = grow(o->properties, &o->property_count, MAX_PROPERTIES,
			     sizeof(*o->properties));
	copy_text(o->properties[o->property_count - 1].name, name);

	return &o->properties[o->property_count - 1];
}

struct property *property_find(const struct object *o, const char *name)
{
	for (unsigned int i = 0; i < o->property_count; i++)
		if (!strcmp(o->properties[i].name, name))
			return &o->properties[i];

	return NULL;
}

uint32_t property_mask(const struct object *o, const MgfxNames *names)
{
	uint32_t mask = 0;

	for (int i = 0; i < names->count; i++)
		mask |= property_find(o, names->names[i]) ? 1u << i : 0;

	return mask;
}

/* Compares letters and digits alone: the programs spell the same types differently. */
static uint32_t type_named(const MgfxNames *names, const char *name)
{
	for (int i = 0; i < names->count; i++) {
		const char *a = names->names[i], *b = name;

		while (a) {
			a += strspn(a, " -");
			b += strspn(b, " -");
			if (!*a && !*b)
				return i;
			if (tolower(*a++) != tolower(*b++))
				break;
		}
	}

	return 0;
}

uint32_t connector_type_named(const char *name)
{
	const MgfxNames aliases = MGFX_NAMES([MGFX_TYPE_DIN] = "9 pin DIN",
					     [MGFX_TYPE_DP] = "DisplayPort",
					     [MGFX_TYPE_WRITEBACK] = "writeback");

	return type_named(&mgfx_connector_types, name) ?: type_named(&aliases, name);
}

uint32_t encoder_type_named(const char *name)
{
	return type_named(&mgfx_encoder_types, name);
}
