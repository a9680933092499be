// SPDX-License-Identifier: GPL-2.0-only

/*
 * Reads modetest's listing, which may come from several runs.
 */

#include <ctype.h>
#include <string.h>

#include "dump.h"
#include "formats.h"

struct parser {
	struct dumps *dumps;
	struct dump *dump;
	char driver[64];
	enum kind kind;
	struct object *object;
	struct property *property;
	unsigned int promised_modes;
	bool in_modifiers;
};

static bool starts(const char *line, const char *prefix)
{
	return !strncmp(line, prefix, strlen(prefix));
}

static void add_letters(struct set *set, const char *letters)
{
	bool big_endian = strlen(letters) > 4 &&
			  (starts(letters + 4, "be") || starts(letters + 4, "_BE"));
	uint32_t order = big_endian ? MGFX_BIG_ENDIAN : 0;
	char code[5];

	snprintf(code, sizeof(code), "%-4.4s", letters);
	set_add_format(set, code[0] | code[1] << 8 | code[2] << 16 | code[3] << 24 | order);
}

static void end_property(struct parser *p)
{
	if (p->property && !p->property->complete)
		p->dump->cut = "a property has no value";
	p->property = NULL;
	p->in_modifiers = false;
}

static void end_object(struct parser *p)
{
	end_property(p);
	if (p->object && p->object->mode_count < p->promised_modes)
		p->dump->cut = "a connector lacks some of its modes";
	p->object = NULL;
	p->promised_modes = 0;
}

/* Where no heading follows the planes: those of a type tend to have the same properties. */
static void end_section(struct parser *p)
{
	struct object *last = p->kind == PLANE ? p->object : NULL;
	struct property *type = last ? property_find(last, "type") : NULL;
	struct property *other;

	if (last && !type &&
	    (!last->formats.count || property_find(p->dump->objects[PLANE], "type")))
		p->dump->cut = "its last plane has no type";
	if (type && last != p->dump->objects[PLANE]) {
		other = property_find(last - 1, "type");
		if ((other && other->value == type->value &&
		     last->property_count < last[-1].property_count &&
		     !strcmp(last->properties[last->property_count - 1].name,
			     last[-1].properties[last->property_count - 1].name)) ||
		    (property_find(last - 1, "zpos") && !property_find(last, "zpos")))
			p->dump->cut = "its last plane lacks properties";
	}
	end_object(p);
	p->kind = KINDS;
}

static void begin_object(struct parser *p, struct object row)
{
	end_object(p);
	p->object = object_new(p->dump, p->kind);
	*p->object = row;
}

static bool read_connector_row(struct parser *p, char *line)
{
	struct object row = { };
	char status[16], name[32], *suffix;
	unsigned int modes;
	int at = 0;

	if (sscanf(line, "%9u %*u %15s %31s %9ux%9u %9u %n", &row.id, status, name, &row.width_mm,
		   &row.height_mm, &modes, &at) != 6)
		return false;

	/* HDMI-A-1, or in old versions HDMI-A */
	suffix = strrchr(name, '-');
	if (suffix && isdigit(suffix[1]))
		*suffix = '\0';
	row.type = connector_type_named(name);
	row.disconnected = !strcmp(status, "disconnected");
	for (line += at; isdigit(*line) && row.encoder_count < MGFX_MAX_ENCODERS;
	     line += strspn(line, ", "))
		row.encoders[row.encoder_count++] = strtoul(line, &line, 10);
	begin_object(p, row);
	p->promised_modes = modes;

	return true;
}

static bool read_row(struct parser *p, char *line)
{
	struct object row = { };
	unsigned int height;
	char type[16];

	if (p->kind == CONNECTOR)
		return read_connector_row(p, line);
	if (p->kind == ENCODER &&
	    sscanf(line, "%9u %*u %15s %10x %10x", &row.id, type, &row.crtcs, &row.clones) == 4)
		row.type = encoder_type_named(type);
	else if (p->kind == CRTC ?
			 sscanf(line, "%9u %*u (%*d,%*d) (%*ux%9u", &row.id, &height) != 2 :
			 sscanf(line, "%9u %*u %*u %*d,%*d %*d,%*d %*u %10x", &row.id,
				&row.crtcs) != 2)
		return false;
	begin_object(p, row);

	return true;
}

/* #0 1920x1080 60.00 1920 2008 2052 2200 1080 ... flags: phsync; type: preferred */
static void read_mode(struct object *o, const char *line)
{
	unsigned int width, height;
	double hertz;

	if (*line == '#')
		line += strcspn(line, " ");
	if (sscanf(line, "%*s %7lf %5u %*u %*u %*u %5u", &hertz, &width, &height) == 3)
		mode_add_printed(o, width, height, hertz, line);
}

/* XR24:  X_TILED LINEAR, where a name may have a code in brackets after it */
static void read_modifiers(struct parser *p, char *line)
{
	char *format = strsep(&line, ":");

	for (char *name; (name = strsep(&line, " "));) {
		char *code = strstr(name, "(0x");

		if (code)
			*code++ = '\0';
		if (!strcmp(name, "LINEAR"))
			add_letters(&p->object->linear, format);
		else if (*name)
			dump_add_modifier(p->dump, name, code ? strtoull(code, NULL, 16) : 0);
	}
}

static void read_property_line(struct parser *p, char *line)
{
	struct property *property = p->property;
	size_t length = strlen(line);
	uint32_t code;

	if (starts(line, "flags:")) {
		property->immutable = strstr(line, "immutable");
	} else if (starts(line, "values:") || starts(line, "enums:")) {
		copy_text(property->choices, line);
		if (sscanf(line, "values: %18lld %18lld", &property->min, &property->max) != 2)
			property->min = 0;
	} else if (starts(line, "value:")) {
		property->value = atoll(line + strlen("value:"));
		property->complete = true;
	} else if (starts(line, "in_formats blob decoded")) {
		p->in_modifiers = !strcmp(property->name, "IN_FORMATS");
	} else if (p->in_modifiers && length > 4 && line[strcspn(line, ":")] &&
		   strcspn(line, ":") <= strlen("XR24_BE")) {
		read_modifiers(p, line);
	} else if (!strcmp(property->name, "WRITEBACK_PIXEL_FORMATS") &&
		   strspn(line, "0123456789abcdef") == length) {
		for (; strlen(line) >= 8 && sscanf(line, "%8x", &code) == 1; line += 8)
			set_add_format(&p->object->formats, __builtin_bswap32(code));
	}
}

static void read_object_line(struct parser *p, char *line)
{
	char name[64], colon;

	if (starts(line, "formats:")) {
		line += strlen("formats:");
		for (char *word; (word = strsep(&line, " "));)
			if (*word)
				add_letters(&p->object->formats, word);
	} else if (!p->property && strstr(line, " flags:")) {
		if (p->kind == CONNECTOR)
			read_mode(p->object, line);
	} else if (isdigit(*line) && line[strspn(line, "0123456789")] == ' ' &&
		   sscanf(line, "%*u %63[^:]%c", name, &colon) == 2 && colon == ':' &&
		   !strchr(line, ':')[1]) {
		end_property(p);
		p->property = property_new(p->object, name);
	} else if (p->property) {
		read_property_line(p, line);
	}
}

static void read_banner(struct parser *p, const char *line)
{
	const char *opened = strstr(line, " on driver `");
	char driver[64];

	if (!(opened && sscanf(opened, " on driver `%63[^`]", driver) == 1) &&
	    !(strstr(line, "...done") &&
	      sscanf(line, "trying to open device '%63[^']", driver) == 1))
		return;

	end_section(p);
	copy_text(p->driver, driver);
	p->dump = NULL;
	for (unsigned int i = 0; i < p->dumps->count; i++)
		if (!strcmp(p->dumps->cards[i]->driver, driver))
			p->dump = p->dumps->cards[i];
}

static void begin_section(struct parser *p, enum kind kind)
{
	end_section(p);
	if (!p->dump) {
		p->dump = dump_new(p->dumps);
		copy_text(p->dump->driver, p->driver);
	}
	/* A later run takes the place of an earlier one. */
	p->dump->counts[kind] = 0;
	p->kind = kind;
}

void dump_read_modetest(struct dumps *dumps, char *text)
{
	const MgfxNames sections = MGFX_NAMES("Connectors:", "Encoders:", "CRTCs:", "Planes:");
	struct parser p = { .dumps = dumps, .kind = KINDS };

	for (char *line; (line = strsep(&text, "\n"));) {
		size_t length = strlen(line);
		int section;

		while (length && line[length - 1] == ' ')
			line[--length] = '\0';
		section = mgfx_names_find(&sections, line);
		read_banner(&p, line);
		/* The heading of its table tells a section from prose. */
		if (section >= 0 && text && starts(text, "id "))
			begin_section(&p, section);
		else if (p.kind == PLANE && !strcmp(line, "Frame buffers:"))
			end_object(&p);
		else if (p.kind < KINDS && !read_row(&p, line) && p.object)
			read_object_line(&p, line);
	}
	end_section(&p);
}
