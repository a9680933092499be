// SPDX-License-Identifier: GPL-2.0-only

/*
 * Reads drm_info's tree.
 *
 * Its versions nest things differently, and pasting may lose the indentation. So
 * a line's meaning comes from its words and from the lines before it.
 */

#include <ctype.h>
#include <string.h>

#include "dump.h"
#include "formats.h"

static const char drawing[] = { TREE_LINE, TREE_BRANCH, TREE_LAST, ' ', '\0' };

struct parser {
	struct dumps *dumps;
	struct dump *dump;
	enum kind kind;
	struct object *object;
	/* Where lines of formats go, and whether lines of modes count */
	struct set *formats;
	bool in_modes, in_modifiers;
	/* Whether the last line's drawing promises more: in its section, and after it */
	bool section_open, tree_open;
};

static const char *after(const char *line, const char *prefix)
{
	if (strncasecmp(line, prefix, strlen(prefix)))
		return NULL;
	line += strlen(prefix);

	return line + strspn(line, " ");
}

static long long read_number(const char *text)
{
	text += strspn(text, " ");
	if (after(text, "UINT8_MAX"))
		return UINT8_MAX;
	if (after(text, "UINT16_MAX"))
		return UINT16_MAX;

	return after(text, "INT") || after(text, "UINT") ? INT32_MAX : atoll(text);
}

/* {0, 1, 2} */
static uint32_t read_mask(const char *text)
{
	uint32_t mask = 0;
	char *end;

	for (; (text = strpbrk(text, "0123456789")); text = end) {
		unsigned long index = strtoul(text, &end, 10);

		mask |= index < 32 ? 1u << index : 0;
	}

	return mask;
}

/* "zpos" (immutable): range [0, 2] = 1 */
static void read_property(struct parser *p, const char *line)
{
	const char *value = strrchr(line, '='), *list = strchr(line, '{');
	const char *range = strchr(line, '[');
	struct property *property;
	char name[64];

	copy_text(name, line + 1);
	name[strcspn(name, "\"")] = '\0';
	property = property_new(p->object, name);
	property->immutable = strcasestr(line, "immutable");
	if (list)
		sscanf(list, "{%255[^}]", property->choices);
	if (range && strchr(range, ',')) {
		property->min = read_number(range + 1);
		property->max = read_number(strchr(range, ',') + 1);
	}
	if (value) {
		property->value = read_number(value + 1);
		if (list)
			sscanf(value, "= %63[^\n]", property->chosen);
	}
	p->section_open |= !value && !strcasestr(line, ": blob") && !strcasestr(line, ": object");
	p->in_modes = false;
	p->in_modifiers = !strcmp(name, "IN_FORMATS");
	p->formats = strcmp(name, "WRITEBACK_PIXEL_FORMATS") ? NULL : &p->object->formats;
}

/* A format or a modifier: a name, which newer versions follow with its code */
static void read_format(struct parser *p, char *line)
{
	char *hex = strstr(line, " (0x");
	uint64_t code = hex ? strtoull(hex + 2, NULL, 16) : 0;

	if (hex)
		*hex = '\0';
	if (p->in_modifiers && (hex ? !code || code >> 32 :
				      strstr(line, "_MOD_") || strstr(line, "LINEAR"))) {
		bool linear = !code && (hex || strstr(line, "LINEAR"));

		p->formats = linear ? &p->object->linear : NULL;
		if (!linear)
			dump_add_modifier(p->dump, line, code);
	} else if (p->formats && code && (mgfx_format_find(code) || after(line, "unknown"))) {
		set_add_format(p->formats, code);
	} else if (p->formats && strlen(line) < 32 && !strpbrk(line, ": ")) {
		set_add(p->formats, line);
	}
}

static void read_object_line(struct parser *p, char *line)
{
	struct object *o = p->object;
	unsigned int width, height;
	const char *rest;
	double hertz;

	if (*line == '"') {
		read_property(p, line);
	} else if (after(line, "Modes") || after(line, "Formats") || after(line, "Properties")) {
		p->in_modes = after(line, "Modes");
		p->in_modifiers = false;
		p->formats = after(line, "Formats") ? &o->formats : NULL;
	} else if (p->in_modes && sscanf(line, "%5ux%5u@%7lf", &width, &height, &hertz) == 3) {
		mode_add_printed(o, width, height, hertz, line);
	} else if (after(line, "Type:")) {
		rest = after(line, "Type:");
		o->type = p->kind == ENCODER ? encoder_type_named(rest) :
					       connector_type_named(rest);
	} else if (after(line, "Status:")) {
		o->disconnected = strstr(line, "disconnected");
	} else if (after(line, "Physical size:")) {
		if (sscanf(line, "%*[^:]: %9ux%9u", &o->width_mm, &o->height_mm) != 2)
			o->width_mm = 0;
	} else if (after(line, "Encoders:")) {
		o->encoder_count = 0;
		for (uint32_t mask = read_mask(line); mask; mask &= mask - 1)
			o->encoders[o->encoder_count++] = __builtin_ctz(mask);
	} else if (after(line, "CRTCs:")) {
		o->crtcs = read_mask(line);
	} else if (after(line, "Clones:")) {
		o->clones = read_mask(line);
	} else {
		read_format(p, line);
	}
}

static void read_card_line(struct dump *dump, const char *line)
{
	const char *value = strchr(line, '=');
	int axis = !!strcasestr(line, "height");

	if (after(line, "Driver:"))
		copy_text(dump->driver, after(line, "Driver:"));
	dump->driver[strcspn(dump->driver, " ")] = '\0';
	if (after(line, "DRM_CAP_CURSOR_") && value)
		dump->cursor_size[axis] = read_number(value + 1);
	if (after(line, "DRM_CAP_ASYNC_PAGE_FLIP") && value)
		dump->async_flips = read_number(value + 1);
	if ((after(line, "Width: [") || after(line, "Height: [")) && strchr(line, ',')) {
		dump->min_size[axis] = read_number(strchr(line, '[') + 1);
		dump->max_size[axis] = read_number(strchr(line, ',') + 1);
	}
}

static void end_section(struct parser *p)
{
	if (p->kind < KINDS && p->section_open)
		p->dump->cut = "its tree breaks off inside a list";
	p->object = NULL;
}

static void end_card(struct parser *p)
{
	end_section(p);
	if (p->dump && p->tree_open && !p->dump->counts[PLANE])
		p->dump->cut = "its tree breaks off before the planes";
	p->dump = NULL;
	p->kind = KINDS;
}

static void read_line(struct parser *p, char *line, const char *node)
{
	const MgfxNames sections = MGFX_NAMES("Connectors", "Encoders", "CRTCs", "Planes");
	static const char *const objects[] = { "Connector", "Encoder", "CRTC", "Plane" };
	int section = mgfx_names_find(&sections, line);
	const char *number = p->kind < KINDS ? after(line, objects[p->kind]) : NULL;
	bool header = after(line, "Driver:") || after(line, "Device:") ||
		      after(line, "Framebuffer size");

	if (p->dump && ((section >= 0 && p->dump->counts[section]) ||
			(after(line, "Driver:") && *p->dump->driver)))
		end_card(p);
	if (!p->dump && section < 0 && !header)
		return;
	if (!p->dump) {
		p->dump = dump_new(p->dumps);
		p->dump->encoders_by_index = true;
		copy_text(p->dump->node, node);
	}

	if (section >= 0 || header) {
		end_section(p);
		p->kind = section >= 0 ? section : KINDS;
	}
	if (p->kind == KINDS) {
		read_card_line(p->dump, line);
	} else if (number && isdigit(*number) && !number[strspn(number, "0123456789")]) {
		p->object = object_new(p->dump, p->kind);
		p->formats = NULL;
		p->in_modes = p->in_modifiers = false;
	} else if (p->object) {
		p->section_open = after(line, "Properties") && p->kind == PLANE;
		read_object_line(p, line);
		return;
	}
	/* Whatever is not a leaf has more under it. */
	p->section_open = true;
}

void dump_read_tree(struct dumps *dumps, char *text)
{
	struct parser p = { .dumps = dumps, .kind = KINDS };
	const char *node = "";

	for (char *line; (line = strsep(&text, "\n"));) {
		size_t depth = strspn(line, drawing), length = strlen(line);

		while (length > depth && line[length - 1] == ' ')
			line[--length] = '\0';
		if (after(line, "Node:")) {
			end_card(&p);
			node = after(line, "Node:");
		}
		/* Prose ends a tree that is whole, and may go on to draw another. */
		if (!depth && !p.tree_open && !p.section_open)
			p.kind = KINDS;
		if (!depth)
			continue;
		read_line(&p, line + depth, node);

		/* Until the last section, the first column is that of the card's own list. */
		if (p.kind == KINDS || !p.object)
			p.tree_open = line[0] != TREE_LAST;
		for (size_t i = p.tree_open; i < depth; i++)
			p.section_open |= line[i] == TREE_LINE || line[i] == TREE_BRANCH;
	}
	end_card(&p);
}
