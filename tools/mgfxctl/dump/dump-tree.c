// SPDX-License-Identifier: GPL-2.0-only

/*
 * Reads drm_info's tree.
 *
 * Its versions nest things differently, and pasting may lose the indentation. So
 * a line's meaning comes from its words and from the lines before it.
 */

#include <ctype.h>

#include "dump.h"
#include "formats.h"

#define BRANCH "\2\4\4\4"
#define LAST "\3\4\4\4"

struct parser {
	struct dumps *dumps;
	struct dump *dump;
	char node[64];
	enum kind kind;
	struct object *object;
	/* The property whose details follow, and where lines of formats and modifiers go */
	struct property *property;
	MgfxNumbers *formats;
	struct modifiers *modifiers;
	bool in_modes, in_properties;
	/* Any line but a property's or a heading is a detail of the last property. */
	bool in_details;
	/* The colour operation whose properties follow, or NULL */
	struct object *color_op;
	/* Of the framebuffer whose modifier is yet to come */
	uint32_t buffer_format;
	/* The current line is the last under its parent. */
	bool is_last;
	/* DRM answers for dumb buffers only if the card can have a display. */
	bool is_render_only;
	/* The depth of the last line, and whether a snip has come since */
	size_t depth;
	bool snipped;
	/* Whether the last line's drawing shows more lines in its section, and more sections */
	bool section_open, tree_open;
};

static const char *text_of_line(const char *line)
{
	return line + strspn(line, TREE_DRAWING);
}

static bool has_branch(const char *line)
{
	return strcspn(line, "\2\3") < strspn(line, TREE_DRAWING);
}

static bool is_start(const char *line)
{
	return *line == MGFX_TREE_LINE || has_branch(line) || after(line, "Node:");
}

static size_t drawing_length(const char *text)
{
	return *text > 0 && *text <= MGFX_TREE_DASH ? strspn(text, TREE_DRAWING "\5") : 0;
}

static bool are_mode_words(const char *words)
{
	MgfxMode mode = { };
	size_t length;

	for (; *(words += strspn(words, " ")); words += length) {
		length = strcspn(words, " ");
		if (!mgfx_mode_take_word(&mode, words, length))
			return false;
	}

	return true;
}

static int open_brackets(const char *text)
{
	int open = 0;

	for (; *text; text++)
		open += !!strchr("([{", *text) - !!strchr(")]}", *text);

	return open;
}

static bool continues(const char *before, const char *line)
{
	const char *text = text_of_line(before);
	char joined[1024];

	if (!is_start(before) || mgfx_paste_is_snip(line))
		return false;
	/* The break may fall within the drawing, where nothing but more of it can follow. */
	if (!*text)
		return !has_branch(before) || !is_start(line);
	if (is_start(line))
		return false;
	if (*text == '"') {
		snprintf(joined, sizeof(joined), "%.900s %.100s", text, line);
		return !tree_property_is_whole(text) ||
		       (strchr(text, '{') && last_of(text) != ')' && !strchr(line, '}') &&
			tree_property_is_whole(joined));
	}
	if (after(text, "DRM_C"))
		return !isdigit(last_of(text)) && !strstr(text, "supported");
	if (after(text, "Modifier:") || strstr(text, ": offset"))
		return !strchr(")s", last_of(text)) || after(line, "(0x");

	return open_brackets(text) > 0 || after(line, "(0x") ||
	       (strchr(text, '@') && are_mode_words(line));
}

static const MgfxGrammar grammar = {
	(const char *const[]){ "\1", BRANCH, LAST, NULL }, is_start, continues, are_mode_words,
};

/* {0, 1, 2} */
static MgfxMask read_mask(const char *text)
{
	MgfxMask mask = { .given = true };
	char *end;

	for (; (text = strpbrk(text, DIGITS)); text = end) {
		unsigned long index = strtoul(text, &end, 10);

		mask.bits |= index < 32 ? 1u << index : 0;
	}

	return mask;
}

/*
 * If a snip is followed by something that the object already has, the snip has taken
 * the next object's heading. Ends the object in that case, and returns whether it did.
 */
static bool end_object_at_snip(struct parser *p, bool is_repeated)
{
	if (!is_repeated || !p->object->has_gap)
		return false;
	report_difference(p->dump, LEFT_OUT, "what is left of the %s after %s %u",
			  kind_names[p->kind], kind_names[p->kind], p->object->index);
	p->object = NULL;

	return true;
}

/* Pasting may lose the indentation, so only the corner of the drawing ends an operation. */
static void read_color_op_property(struct parser *p, const char *name, const char *line)
{
	tree_read_property(property_new(p->color_op, name), line);
	if (p->is_last)
		p->color_op = NULL;
}

static void read_property(struct parser *p, const char *line)
{
	const MgfxNames of_color_ops = MGFX_NAMES("TYPE", "BYPASS", "NEXT", "CURVE_1D_TYPE", "SIZE",
						  "DATA", "MULTIPLIER", "LUT1D_INTERPOLATION",
						  "LUT3D_INTERPOLATION", "FIXED_MATRIX_TYPE");
	struct object *o = p->object;
	char name[MGFX_NAME_SIZE];

	copy_text(name, line + 1);
	name[strcspn(name, "\"")] = '\0';
	if (p->color_op) {
		read_color_op_property(p, name, line);
		return;
	}
	/* A snip may have taken an operation's heading. */
	if ((o->has_gap && mgfx_names_have(&of_color_ops, name)) ||
	    end_object_at_snip(p, property_find(o, name)))
		return;

	p->property = property_new(o, name);
	tree_read_property(p->property, line);
	p->section_open |= !p->property->complete;
	p->in_modes = false;
	p->in_properties = p->in_details = true;
	p->formats = strcmp(name, "WRITEBACK_PIXEL_FORMATS") ? NULL : &o->formats;
	p->modifiers = modifiers_of(o, name);
}

/* A format or a modifier: a name, which newer versions follow with its code */
static bool read_format(struct parser *p, char *line)
{
	char *hex = strstr(line, " (0x");
	uint64_t code = hex ? strtoull(hex + 2, NULL, 16) : 0;
	const MgfxFormat *format;
	bool is_modifier;

	if (hex) {
		*hex = '\0';
		/* A format's code has 32 bits, and is never 0. */
		is_modifier = !code || code >> 32;
	} else {
		is_modifier = strstr(line, "_MOD_") || !strcmp(line, "LINEAR");
	}
	if (p->modifiers && is_modifier) {
		p->formats = NULL;
		if (hex || modifier_named(line, &code))
			p->formats = &modifier_new(p->modifiers, code)->formats;
		else
			report_difference(p->dump, "modifiers left out, having no known number",
					  "%.40s", line);
		return true;
	}
	if (!p->formats || (!hex && strpbrk(line, ": ")) || after(line, "Format:"))
		return false;

	format = mgfx_format_named(line);
	if (!code)
		code = format ? format->code : format_of_letters(line);
	if (!code)
		report_difference(p->dump, "formats left out, having no known code", "%.40s", line);
	format_add(p->formats, code);

	return true;
}

static bool read_mode(struct parser *p, const char *line)
{
	unsigned int width, height;
	MgfxMode *mode;
	double hertz;
	int length;

	if (sscanf(line, "%5u%*[x?]%5u@%7lf%n", &width, &height, &hertz, &length) != 3)
		return false;
	mode = mode_new(p->object);
	mode_add_words(p->dump, mode, line + length);
	mgfx_mode_from_rate(mode, width, height, hertz);

	return true;
}

/* "Format: XRGB8888 (0x34325258)" and then "Modifier: ...", of the buffer that a plane shows */
static bool read_buffer_line(struct parser *p, const char *line)
{
	const char *hex = strstr(line, " (0x");

	if (p->kind != PLANE || !hex)
		return false;
	if (after(line, "Format:")) {
		p->buffer_format = strtoul(hex + 2, NULL, 16);
	} else if (after(line, "Modifier:")) {
		p->object->shown_format = p->buffer_format;
		p->object->shown_modifier = strtoull(hex + 2, NULL, 16);
	} else {
		return false;
	}

	return true;
}

static void read_property_detail(struct parser *p, char *line)
{
	MgfxProperty *property = &p->property->p;
	MgfxSize size;

	if (!strcmp(property->name, "SIZE_HINTS") &&
	    sscanf(line, "%5u%*[x?]%5u", &size.width, &size.height) == 2)
		*append(p->object->size_hints, MGFX_MAX_CHOICES, "size hints") = size;
	else if (!strcmp(property->name, "PATH") && !property->data.count)
		bytes_add(&property->data, line, strlen(line) + 1);
	else if (!strcmp(property->name, "MODE_ID") && !p->object->modes.count)
		read_mode(p, line);
	else
		read_format(p, line);
}

/* Lines that a profile has no use for: the machine's current state, and headings */
static bool is_state(const char *line)
{
	static const char *const labels[] = {
		"Object ID", "Legacy info", "FB ID", "Size:", "Format:", "Modifier:", "Plane",
		"Pitch:", "Bits per pixel:", "Depth:", "Mode:",
	};

	for (size_t i = 0; i < ARRAY_SIZE(labels); i++)
		if (after(line, labels[i]))
			return true;

	return false;
}

static void read_attribute(struct parser *p, char *line)
{
	const char *value = strchr(line, ':') ? after(strchr(line, ':'), ":") : "";
	struct object *o = p->object;

	if (after(line, "Type:") && !end_object_at_snip(p, o->type != MGFX_UNSET)) {
		o->type = p->kind == ENCODER ? name_find(&mgfx_encoder_types, value) :
					       connector_type_named(value);
	} else if (after(line, "CRTCs:") && !end_object_at_snip(p, o->crtcs.given)) {
		o->crtcs = read_mask(value);
	} else if (after(line, "Status:") && !end_object_at_snip(p, o->status != MGFX_UNSET)) {
		o->status = name_find(&mgfx_status_names, value);
	} else if (!p->object) {
		return;
	} else if (after(line, "Physical size:")) {
		if (sscanf(value, "%9u%*[x?]%9u", &o->size_mm.width, &o->size_mm.height) != 2)
			o->size_mm = (MgfxSize){ };
	} else if (after(line, "Subpixel:")) {
		o->subpixel = name_find(&mgfx_subpixel_orders, value);
	} else if (after(line, "Encoders:")) {
		for (uint32_t mask = read_mask(value).bits; mask; mask &= mask - 1)
			*append(o->encoders, MAX_OBJECTS, "encoders") = __builtin_ctz(mask);
	} else if (after(line, "Clones:")) {
		o->clones = read_mask(value);
	} else if (after(line, "Gamma size:")) {
		o->gamma_size = strtoul(value, NULL, 10);
	} else if (after(line, "Object ID:") && o->id == MGFX_UNSET) {
		o->id = strtoul(value, NULL, 10);
	} else if (after(line, "Mode:") && p->kind == CRTC) {
		read_mode(p, value);
	} else if (p->in_properties) {
		if (p->property)
			read_property_detail(p, line);
	} else if (!(p->kind == CONNECTOR && (p->in_modes || o->has_gap) && read_mode(p, line)) &&
		   !is_state(line) && !read_format(p, line)) {
		dump_keep_stray_line(p->dump, line);
	}
}

static void read_object_line(struct parser *p, char *line)
{
	struct object *o = p->object;
	bool modes = after(line, "Modes"), formats = after(line, "Formats");
	const char *color_op = after(line, "Color Operation");

	if (read_buffer_line(p, line))
		return;

	if (*line == '"') {
		read_property(p, line);
	} else if (color_op) {
		p->color_op = color_op_new(p->dump, strtoul(color_op, NULL, 10));
	} else if (p->color_op) {
		/* Its own heading "Properties", or a property's detail */
		return;
	} else if (p->in_details) {
		read_property_detail(p, line);
	} else if (!modes && !formats && !after(line, "Properties")) {
		read_attribute(p, line);
	} else if (!end_object_at_snip(p, p->in_properties)) {
		p->in_modes = modes;
		p->in_properties = !modes && !formats;
		p->formats = formats ? &o->formats : NULL;
		p->property = NULL;
		p->modifiers = NULL;
	}
}

static void read_card_line(struct dump *dump, const char *line)
{
	const char *name = after(line, "DRM_CLIENT_CAP_") ?: after(line, "DRM_CAP_");
	const char *value = strpbrk(line, "=[-");
	int axis = !!after(line, "Height");
	char word[40];

	if (after(line, "Driver:"))
		sscanf(after(line, "Driver:"), "%63[!-~]", dump->driver);
	if (after(line, "Device:"))
		sscanf(after(line, "Device:"), "%127[ -~]", dump->device);
	if (name && sscanf(name, "%39[A-Z0-9_]", word) == 1)
		dump_set_capability(dump, word, after(line, "DRM_CLIENT"),
				    value ? atoll(value + 1) : !strstr(line, "not supported"));
	if (after(line, "DRM_CAP_") && strstr(line, "not supported"))
		report_difference(dump, "capabilities that its kernel lacks, but the guest's has",
				  "%.*s", (int)strcspn(line, " "), line);
	if ((after(line, "Width: [") || after(line, "Height: [")) && strchr(line, ',')) {
		dump->min_size[axis] = mgfx_max(atoll(value + 1), 0);
		dump->max_size[axis] = mgfx_max(atoll(strchr(line, ',') + 1), 0);
	}
}

static void end_section(struct parser *p)
{
	if (p->kind < KINDS && p->section_open) {
		report_difference(p->dump, MISSING, "the end of its %ss", kind_names[p->kind]);
		p->dump->lacks[p->kind] = true;
		if (p->object)
			p->object->has_gap = true;
	}
	p->object = NULL;
}

/* A dump that ends early is accepted only if a line such as "..." marks the place. */
static void end_card(struct parser *p, bool another_follows)
{
	bool has_no_sections = p->kind == KINDS && (another_follows || p->is_render_only);

	if (p->dump && !p->snipped && p->kind < KINDS && p->section_open)
		p->dump->truncation = "its tree breaks off inside a list";
	if (p->dump && !p->snipped && p->tree_open && !p->dump->counts[PLANE] &&
	    !has_no_sections)
		p->dump->truncation = "its tree breaks off before the planes";
	end_section(p);
	p->dump = NULL;
	p->kind = KINDS;
	p->is_render_only = false;
}

/* The kind of a heading such as "Plane 3", or KINDS */
static enum kind read_heading(const char *line, uint32_t *index)
{
	enum kind kind = 0;

	while (kind < KINDS && !consists_of(after(line, kind_names[kind]) ?: "", DIGITS))
		kind++;
	if (kind < KINDS)
		*index = mgfx_min(strtoul(after(line, kind_names[kind]), NULL, 10) & INT32_MAX,
				  MAX_OBJECTS - 1);

	return kind;
}

static void begin_object(struct parser *p, enum kind what, uint32_t index)
{
	if (what != p->kind)
		end_section(p);
	p->kind = what;
	p->object = object_new(p->dump, what);
	p->object->index = index;
	p->object->mode_count = 0;
	p->property = NULL;
	p->formats = NULL;
	p->modifiers = NULL;
	p->color_op = NULL;
	p->buffer_format = 0;
	p->in_modes = p->in_properties = p->in_details = false;
}

static void read_line(struct parser *p, char *line)
{
	const MgfxNames sections = MGFX_NAMES("Connectors", "Encoders", "CRTCs", "Planes");
	int section = mgfx_names_find(&sections, line);
	bool header = after(line, "Driver:") || after(line, "Device:") ||
		      after(line, "Framebuffer size");
	uint32_t index = 0;
	enum kind heading = read_heading(line, &index);

	if (p->dump && ((section >= 0 && p->dump->counts[section]) ||
			(after(line, "Driver:") && *p->dump->driver)))
		end_card(p, true);
	if (!p->dump && section < 0 && !header && heading == KINDS)
		return;
	if (!p->dump) {
		p->dump = dump_new(p->dumps);
		p->dump->encoders_by_index = p->dump->shows_atomic = true;
		copy_text(p->dump->node, p->node);
	}
	if (section >= 0 || header || heading < KINDS || p->object)
		dump_report_stray_line(p->dump);

	if (section >= 0 || header) {
		end_section(p);
		p->kind = section >= 0 ? section : KINDS;
	}
	if (heading < KINDS) {
		begin_object(p, heading, index);
	} else if (p->kind == KINDS) {
		read_card_line(p->dump, line);
		p->is_render_only |= !strcmp(line, "DRM_CAP_DUMB_BUFFER not supported");
	} else if (section < 0) {
		p->section_open = after(line, "Properties") && p->kind == PLANE;
		if (p->object)
			read_object_line(p, line);
		return;
	}
	/* A heading must have more lines under it. */
	p->section_open = true;
}

static void read_snip(struct parser *p)
{
	p->snipped = true;
	p->in_details = false;
	p->buffer_format = 0;
	if (p->object && p->color_op)
		p->color_op->has_gap = true;
	p->color_op = NULL;
	if (p->dump)
		dump_report_snip(p->dump, p->object, p->kind, p->object ? p->object->index : 0);
}

static void read_drawn_line(struct parser *p, char *line)
{
	size_t depth = strspn(line, TREE_DRAWING);

	/* A list goes on after a snip only if its next line is as deep as its last. */
	if (p->snipped && depth != p->depth)
		p->formats = NULL;
	p->depth = depth;
	p->is_last = memchr(line, MGFX_TREE_LAST, depth);
	read_line(p, line + depth);
	p->snipped = false;

	/* On the card's own lines, the first column shows whether more sections follow. */
	if (p->kind == KINDS || (!p->object && !p->dump->counts[p->kind]))
		p->tree_open = line[0] != MGFX_TREE_LAST;
	for (size_t i = p->tree_open; i < depth; i++)
		p->section_open |= line[i] == MGFX_TREE_LINE || line[i] == MGFX_TREE_BRANCH;
}

void dump_read_tree(struct dumps *dumps, const char *pasted)
{
	struct parser p = { .dumps = dumps, .kind = KINDS };
	char *split = mgfx_paste_split(pasted, drawing_length);
	char *text = mgfx_paste_lines(split, &grammar);

	free(split);
	for (char *line; (line = strsep(&text, "\n"));) {
		const char *words = text_of_line(line);
		const char *node = after(line, "Node:") ?: after(line, "Device: /dev/dri/");

		if (node) {
			end_card(&p, true);
			snprintf(p.node, sizeof(p.node), "%.*s", matching(node, "%*63[!-~]"), node);
		} else if (*words != '"' && !strchr(words, ':') && mgfx_paste_is_snip(words)) {
			read_snip(&p);
		} else if (has_branch(line)) {
			read_drawn_line(&p, line);
		} else if (*words && !p.tree_open && !p.section_open) {
			/* Prose ends a whole tree. Any drawing after it is no part of the dump. */
			p.kind = KINDS;
			p.object = NULL;
		} else if (*words && p.kind < KINDS) {
			dump_keep_stray_line(p.dump, words);
		}
	}
	end_card(&p, false);
}
