// SPDX-License-Identifier: GPL-2.0-only

/*
 * Reads kmsprint's output: its tree, its list (-l) or its modes (-m), with properties
 * (-p) or without. Runs of different kinds add to one another.
 *
 * The tree has only the objects that are in use. Their indices show which are missing.
 */

#include <ctype.h>

#include "dump.h"

/* All bits that Linux defines in a mode's flags, and in its type */
#define ALL_FLAGS 0x7ff3ff
#define ALL_TYPES 0x7f
#define MAX_CURSOR_SIDE 256

struct parser {
	struct dumps *dumps;
	struct dump *dump;
	/* The last object of each kind, and the last of all */
	struct object *last[KINDS], *object;
	enum kind kind;
	/* In the list, no encoder comes under a connector. */
	bool is_list;
	/* An unused plane has come, so some run has listed all objects. */
	bool has_unused_plane;
};

/* Connector 0 (32) HDMI-A-1 (connected), where a tree's glyphs may come first */
static enum kind read_heading(const char *line, uint32_t *index, uint32_t *id, const char **rest)
{
	line += strspn(line, TREE_DRAWING "|`-");
	for (enum kind kind = 0; kind < KINDS; kind++) {
		const char *numbers = after(line, kind_names[kind]);
		int at = 0;

		if (numbers && sscanf(numbers, "%3u (%9u)%n", index, id, &at) == 2 && at) {
			*rest = numbers + at + strspn(numbers + at, " ");
			return kind;
		}
	}

	return KINDS;
}

/* What follows "name (id) = ", or NULL */
static const char *find_value(const char *line)
{
	const char *close = strstr(line, ") = "), *open = close;

	while (open && open > line && isdigit(open[-1]))
		open--;

	return open != close && open > line + 2 && open[-1] == '(' ? close + 4 : NULL;
}

static bool is_start(const char *line)
{
	uint32_t index, id;
	const char *rest;
	/* A mode has an index and a size, and in new versions an @ before its rate. */
	int at = matching(line, "%*u %*ux%*u");

	return read_heading(line, &index, &id, &rest) < KINDS || find_value(line) ||
	       after(line, "FB ") || (at && strchr("@i ", line[at]) && line[at]);
}

static size_t heading_length(const char *text)
{
	uint32_t index, id;
	const char *rest;
	char start[32];

	if (!strchr("CEPF", *text))
		return 0;
	/* sscanf() would measure all of the text. */
	copy_text(start, text);
	if (read_heading(start, &index, &id, &rest) < KINDS)
		return strlen("Crtc");

	return matching(start, "FB %*u %*ux") ? strlen("FB") : 0;
}

static bool continues(const char *before, const char *line)
{
	const char *value = find_value(before);

	if (is_start(line) || !is_start(before) || mgfx_paste_is_snip(line))
		return false;
	if (value)
		return !strcmp(line, "(immutable)") || strchr(line, ']') ||
		       (strchr(value, '[') && !strchr(value, ']'));
	if (after(before, "Plane") && strchr(before, '('))
		return last_of(before) != ')' || after(strrchr(before, '('), "(crtcs:");

	return strchr(before, '@') && consists_of(line, DIGITS "PUDxabcdef./+-?()|: ");
}

static const MgfxGrammar grammar = {
	(const char *const[]){ "Connector 0 (", "Connector 1 (", "Connector 2 (", NULL },
	is_start, continues,
};

/* 1920/88/44/148/+: size, front porch, sync, back porch and polarity. Returns the rest. */
static const char *read_axis(const char *text, MgfxMode *mode, uint32_t *f, uint32_t positive)
{
	int at = 0;

	if (!text || sscanf(text, "%5u/%5u/%5u/%5u%n", f, f + 1, f + 2, f + 3, &at) != 4)
		return NULL;
	for (int i = 1; i < 4; i++)
		f[i] += f[i - 1];
	text += at;
	if (after(text, "/+") || after(text, "/-"))
		mode->fields[MGFX_WHOLE_FLAGS] |= text[1] == '+' ? positive : positive << 1;

	return text + strcspn(text, " ");
}

/* Old versions end with the flags and the type in hex, and new ones with "P|D 16:9". */
static void read_mode_words(struct parser *p, MgfxMode *mode, char *words)
{
	const MgfxNames short_names = MGFX_NAMES("P", "U", "D", "2x", "3dfp", "3dtab", "3dsbs");
	static const char *const names[] = {
		"preferred", "userdef", "driver", "dblclk", "3d-frame-packing", "3d-top-and-bottom",
		"3d-side-by-side-half",
	};
	unsigned int flags, type;

	if (sscanf(words, " %x %x", &flags, &type) == 2 && after(words, " 0")) {
		mode->fields[MGFX_WHOLE_FLAGS] = flags & ALL_FLAGS;
		mode->fields[MGFX_WHOLE_TYPE] = type & ALL_TYPES;
		return;
	}
	for (char *word; (word = strsep(&words, " |"));) {
		int found = mgfx_names_find(&short_names, word);

		mode_add_words(p->dump, mode, found < 0 ? word : names[found]);
	}
}

/* 1920x1080@60.00 148.500 1920/88/44/148/+ 1080/4/5/36/+ 60 (60.00) P|D */
static bool read_mode(struct parser *p, const char *text)
{
	MgfxMode mode = { };
	unsigned int megahertz, kilohertz;
	char size[32], words[80];
	int at = 0;

	if (sscanf(text, "%31s %6u.%3u%n", size, &megahertz, &kilohertz, &at) != 3)
		return false;
	mode.fields[MGFX_WHOLE_CLOCK] = 1000 * megahertz + kilohertz;
	mode.fields[MGFX_WHOLE_FLAGS] = strchr(size, 'i') ? MGFX_MODE_INTERLACE : 0;
	text = read_axis(text + at, &mode, &mode.fields[MGFX_WHOLE_HDISPLAY], MGFX_MODE_PHSYNC);
	text = read_axis(text, &mode, &mode.fields[MGFX_WHOLE_VDISPLAY], MGFX_MODE_PVSYNC);
	if (!text)
		return false;

	copy_text(words, strchr(text, ')') ? strchr(text, ')') + 1 : "");
	read_mode_words(p, &mode, words);
	*mode_new(p->object) = mode;

	return true;
}

/* fb-id: 342 (crtcs: 3) 0,0 1920x1080 -> 0,0 1920x1080 (XR24 AR24 C8  ) */
static void read_plane(struct parser *p, const char *text)
{
	const char *crtcs = strstr(text, "(crtcs:"), *formats = strrchr(text, '(');
	struct object *o = p->object;
	unsigned int index;
	char word[8];
	int at;

	p->has_unused_plane |= !after(text, "fb-id:");
	p->dump->lacks[PLANE] = !p->has_unused_plane;
	o->crtcs.given = crtcs;
	for (text = crtcs ? crtcs + 7 : ""; sscanf(text, "%2u%n", &index, &at) == 1; text += at)
		o->crtcs.bits |= index < 32 ? 1u << index : 0;
	o->formats = (MgfxNumbers){ };
	if (formats == crtcs)
		return;
	for (text = formats + 1; sscanf(text, " %7[^ )]%n", word, &at) == 1; text += at)
		format_add(&o->formats, format_of_letters(word));
	if (!strchr(text, ')'))
		report_difference(p->dump, MISSING, "some formats of plane %u", o->index);
}

/* 1 (Primary) [Overlay=0|Primary=1], 5 [0 - 7], blob-id 4 len 128, or object id 3 */
static void read_property(struct parser *p, const char *line, const char *value)
{
	const char *details = strchr(value, '['), *blob_id = after(value, "blob-id");
	const char *id = blob_id ?: after(value, "object id");
	struct property *property;
	char name[MGFX_NAME_SIZE];
	const char *end = value;
	MgfxProperty *spec;

	while (*end != '(')
		end--;
	line += strspn(line, TREE_DRAWING "|");
	snprintf(name, sizeof(name), "%.*s", (int)mgfx_clamp(end - 1 - line, 0, sizeof(name) - 1),
		 line);
	/* A later run lists the same properties again. */
	if (property_find(p->object, name))
		return;

	property = property_new(p->object, name);
	spec = &property->p;
	spec->immutable = strstr(value, "(immutable)");
	spec->value.bits = strtoull(id ?: value, NULL, 0);
	property->complete = !details || strchr(details, ']');
	property->has_blob = blob_id && spec->value.bits;
	if (id) {
		spec->type = blob_id ? MGFX_BLOB : MGFX_OBJECT;
	} else if (details && strchr(value, '(') && strchr(value, '(') < details) {
		spec->type = after(value, "0x") ? MGFX_BITMASK : MGFX_ENUM;
		choices_add(property, details + 1, '|');
	} else if (details && strstr(details, " - ")) {
		spec->type = details[1] == '-' ? MGFX_SIGNED_RANGE : MGFX_RANGE;
		spec->min.bits = strtoull(details + 1, NULL, 10);
		spec->max.bits = strtoull(strstr(details, " - ") + 3, NULL, 10);
	}
}

/* An object whose id, index or type contradicts a known object belongs to another card. */
static bool is_of_this_card(struct dump *dump, enum kind kind, uint32_t index, uint32_t id,
			    uint32_t type)
{
	for_each_object(o, dump, kind)
		if ((o->id == id) != (o->index == index) || (o->id == id && o->type != type))
			return false;

	return true;
}

static uint32_t type_of(enum kind kind, const char *rest)
{
	char word[32];

	if (sscanf(rest, "%31s", word) != 1)
		return MGFX_UNSET;
	if (kind == CONNECTOR)
		return connector_type_named(word);

	return kind == ENCODER ? name_find(&mgfx_encoder_types, word) : MGFX_UNSET;
}

/* In the tree, an encoder comes under its connector and a CRTC under its encoder. */
static void link_to_parent(struct parser *p, enum kind what, uint32_t id)
{
	struct object *connector = p->last[CONNECTOR];

	if (p->is_list || !connector)
		return;
	if (what == ENCODER && !has_number(&connector->encoders, id))
		*append(connector->encoders, MAX_OBJECTS, "encoders") = id;
	if (what == CRTC && p->kind == ENCODER) {
		p->last[ENCODER]->current_id = id;
		connector->current_id = p->last[ENCODER]->id;
	}
}

static void read_object(struct parser *p, enum kind what, uint32_t index, uint32_t id,
			const char *rest)
{
	uint32_t type = type_of(what, rest);
	char status[16] = "";

	if (!p->dump || !is_of_this_card(p->dump, what, index, id, type))
		*p = (struct parser){ p->dumps, dump_new(p->dumps), .kind = KINDS };
	if (what == CONNECTOR && !index)
		p->is_list = false;
	p->is_list |= what == CONNECTOR && p->kind == CONNECTOR && index &&
		      !p->object->modes.count;
	link_to_parent(p, what, id);
	p->object = object_by_id(p->dump, what, id) ?: object_new(p->dump, what);
	p->last[what] = p->object;
	p->kind = what;
	p->object->id = id;
	p->object->index = mgfx_min(index, MAX_OBJECTS - 1);
	p->object->type = type;
	if (what == CONNECTOR && sscanf(rest, "%*s (%15[a-z]", status) == 1)
		p->object->status = name_find(&mgfx_status_names, status);
	if (what == CRTC && !p->object->modes.count)
		read_mode(p, rest);
	if (what == PLANE)
		read_plane(p, rest);
}

/* FB 344 64x64 AR24 */
static bool read_buffer(struct parser *p, const char *line)
{
	unsigned int width, height;
	char format[5];

	if (p->kind == PLANE && sscanf(line, "FB %*u %5ux%5u %4s", &width, &height, format) == 3)
		p->object->shows_cursor = width == height && width <= MAX_CURSOR_SIDE &&
					  !strcmp(format, "AR24");

	return after(line, "FB ");
}

/* Returns whether the line is a part of the dump. */
static bool read_line(struct parser *p, const char *line)
{
	const char *rest, *value = find_value(line);
	uint32_t index, id;
	enum kind kind = read_heading(line, &index, &id, &rest);
	int at = 0;

	if (kind < KINDS) {
		read_object(p, kind, index, id, rest);
		return true;
	}
	if (!p->object)
		return false;
	if (value) {
		read_property(p, line, value);
		return true;
	}
	if (p->kind == CONNECTOR && sscanf(line, "%3u %n", &index, &at) == 1 &&
	    (index < p->object->modes.count || read_mode(p, line + at))) {
		p->object->mode_count = mgfx_max(index + 1, p->object->modes.count);
		return true;
	}

	return read_buffer(p, line + strspn(line, TREE_DRAWING "|`-"));
}

void dump_read_kmsprint(struct dumps *dumps, const char *pasted)
{
	struct parser p = { .dumps = dumps, .kind = KINDS };
	char *split = mgfx_paste_split(pasted, heading_length);
	char *text = mgfx_paste_lines(split, &grammar);

	free(split);
	for (char *line; (line = strsep(&text, "\n"));) {
		if (read_line(&p, line))
			dump_report_stray_line(p.dump);
		else if (p.object && mgfx_paste_is_snip(line))
			dump_report_snip(p.dump, p.object, p.kind, p.object->index);
		else if (*line && !strstr(line, "kmsprint"))
			dump_keep_stray_line(p.dump, line);
	}
}
