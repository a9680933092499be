// SPDX-License-Identifier: GPL-2.0-only

/*
 * Reads modetest's listing, which may come from several runs.
 */

#include <ctype.h>

#include "dump-modetest.h"

/* The most lines of prose that may stand between two lines that belong together */
#define MAX_PROSE_LINES 8
#define MAX_ROW 160

struct parser {
	struct dumps *dumps;
	/* The current run, and the driver and node that a banner has named for the next */
	struct dump *dump;
	char driver[64], node[64];
	/* A bit for each section that the current run has had */
	unsigned int sections;
	enum kind kind;
	struct object *object;
	struct property *property;
	/* No line of the dump has come since a snip. */
	bool snipped;
	/* The text after the current line */
	const char *next;
};

static const char *next_word(const char *text)
{
	text += strcspn(text, " ");

	return text + strspn(text, " ");
}

static unsigned int index_of(const struct parser *p)
{
	return p->object - p->dump->objects[p->kind];
}

static void end_object(struct parser *p)
{
	p->property = NULL;
	p->object = NULL;
}

/*
 * Planes need not have the same properties, and only a whole listing ends with a
 * heading. So a cut between two properties can only be suspected.
 */
static const char *find_truncation(struct parser *p)
{
	struct object *last = p->object;

	if (p->property && !p->property->complete)
		return "a property has no value";
	if (p->kind == CONNECTOR && !last->has_gap && !last->properties.count &&
	    last->modes.count < last->mode_count)
		return "a connector lacks some of its modes";
	if (p->kind != PLANE || last->has_gap)
		return NULL;
	if (!last->formats.count ||
	    (!property_find(last, "type") && property_find(p->dump->objects[PLANE], "type")))
		return "its last plane has no type";
	if (index_of(p) && last->properties.count < last[-1].properties.count)
		report_difference(p->dump, "may be cut short",
				  "its last plane has fewer properties than the one before");

	return NULL;
}

static void end_run(struct parser *p)
{
	if (p->dump && p->object && !p->snipped)
		p->dump->truncation = find_truncation(p);
	end_object(p);
	if (p->dump)
		dump_merge_last_run(p->dumps);
	p->dump = NULL;
	p->sections = 0;
	p->kind = KINDS;
}

static void begin_section(struct parser *p, enum kind kind)
{
	/* A run lists the sections in the order of these bits. */
	static const unsigned int bits[KINDS] = { [ENCODER] = 1, [CONNECTOR] = 2, [CRTC] = 4, 8 };

	if (p->sections >= bits[kind])
		end_run(p);
	end_object(p);
	if (!p->dump) {
		p->dump = dump_new(p->dumps);
		copy_text(p->dump->driver, p->driver);
		copy_text(p->dump->node, p->node);
		*p->driver = *p->node = '\0';
	}
	p->sections |= bits[kind];
	p->kind = kind;
}

/* A prompt or a banner, which may name the driver or the device of the next run */
static bool read_banner(struct parser *p, const char *line)
{
	const char *command = strstr(line, "modetest"), *opened = strstr(line, " on driver `");
	const char *driver = command ? strstr(command, " -M") : NULL;
	const char *node = command ? strstr(command, " -D") : NULL;

	if (!driver && !node && !opened && !after(line, "trying to open device"))
		return false;

	end_run(p);
	if (driver)
		sscanf(driver + 3, " %63[-A-Za-z0-9_]", p->driver);
	if (node)
		sscanf(node + 3, " %63[!-~]", p->node);
	if (opened)
		sscanf(opened, " on driver `%63[-A-Za-z0-9_]", p->driver);
	if (strstr(line, "...done") || strstr(line, "...success"))
		sscanf(line, "trying to open device '%63[-A-Za-z0-9_]", p->driver);

	return true;
}

/*
 * #0 1920x1080 60.00 1920 2008 2052 2200 1080 1084 1089 1125 148500 flags: phsync; type: driver
 *
 * Old versions have no index, whole hertz, and the oldest no clock either.
 */
static bool read_mode(struct parser *p, const char *line)
{
	MgfxMode mode = { };
	uint32_t *f = mode.fields;
	int at = 0;
	double hertz, rate;

	if (*line == '#')
		line += strcspn(line, " ");
	if (sscanf(line, "%31s %7lf %5u %5u %5u %5u %5u %5u %5u %5u%n %9u%n", mode.name, &hertz,
		   f + 1, f + 2, f + 3, f + 4, f + 5, f + 6, f + 7, f + 8, &at, f, &at) < 10 ||
	    !f[MGFX_WHOLE_HDISPLAY])
		return p->kind == CRTC;

	mode_add_words(p->dump, &mode, line + at);
	if (!f[MGFX_WHOLE_CLOCK])
		mgfx_mode_from_rate(&mode, f[MGFX_WHOLE_HDISPLAY], f[MGFX_WHOLE_VDISPLAY], hertz);
	/* Some versions leave interlace and double scan out of the rate. */
	rate = mgfx_mode_rate(&mode);
	if (hertz > 2 * rate + 1 || hertz < rate / 2 - 1)
		report_difference(p->dump, "modes whose timings do not give their rate", "%s",
				  mode.name);
	*mode_new(p->object) = mode;

	return true;
}

/* XR24:  X_TILED LINEAR, where a name may have a code in brackets after it */
static void read_modifiers(struct parser *p, char *line)
{
	struct modifiers *list = modifiers_of(p->object, p->property->p.name);
	uint32_t format = format_of_letters(strsep(&line, ":"));

	for (char *name; (name = strsep(&line, " "));) {
		const char *hex = strstr(name, "(0x");
		uint64_t code = hex ? strtoull(hex + 1, NULL, 16) : 0;
		MgfxModifierSpec *found = NULL;

		if (!hex && !modifier_named(name, &code)) {
			if (*name && !p->property->p.data.count)
				report_difference(p->dump,
						  "modifiers left out, having no known number",
						  "%.40s", name);
			continue;
		}
		MGFX_FOR_EACH(m, *list)
			found = m->modifier == code ? m : found;
		format_add(&(found ?: modifier_new(list, code))->formats, format);
	}
}

static void read_flags(MgfxProperty *p, const char *flags)
{
	p->immutable = strstr(flags, "immutable");
	for (int type = 0; type < mgfx_property_types.count; type++)
		if (strstr(flags, mgfx_property_types.names[type]))
			p->type = type;
	if (strstr(flags, "signed range"))
		p->type = MGFX_SIGNED_RANGE;
}

static bool read_property_line(struct parser *p, char *line)
{
	const char *values = after(line, "values:") ?: after(line, "enums:");
	struct property *property = p->property;
	char *end;

	if (after(line, "flags:")) {
		read_flags(&property->p, line);
	} else if (values && property->p.type <= MGFX_SIGNED_RANGE) {
		property->p.min.bits = strtoull(values, &end, 10);
		property->p.max.bits = strtoull(end, NULL, 10);
	} else if (values) {
		choices_add(property, values, ' ');
	} else if (after(line, "value:")) {
		property->p.value.bits = strtoull(after(line, "value:"), NULL, 10);
		property->complete = true;
	} else if (modetest_is_hex(line) && property->p.type == MGFX_BLOB) {
		/* Keep only immutable blobs: a table that a client has set may be large. */
		for (uint8_t byte; property->complete && property->p.immutable &&
		     sscanf(line, "%2hhx", &byte) == 1; line += 2)
			bytes_add(&property->p.data, &byte, 1);
		property->has_blob = true;
	} else if (modetest_is_modifiers(line) && modifiers_of(p->object, property->p.name)) {
		read_modifiers(p, line);
	} else {
		return false;
	}

	return true;
}

/*
 * If a snip is followed by something that the object already has, the snip has taken
 * the next object's row. Ends the object in that case, and returns whether it did.
 */
static bool end_object_at_snip(struct parser *p, bool is_repeated)
{
	if (!is_repeated || !p->object->has_gap)
		return false;
	report_difference(p->dump, LEFT_OUT, "what is left of the %s after %s %u",
			  kind_names[p->kind], kind_names[p->kind], index_of(p));
	end_object(p);

	return true;
}

/* Prose may look like a heading or a property's name, but lacks the line that goes under it. */
static bool is_followed_by(const char *text, const char *start)
{
	for (int lines = 0; *text && lines < MAX_PROSE_LINES; lines++) {
		char line[128], name[MGFX_NAME_SIZE];
		size_t length = strcspn(text, "\n");

		snprintf(line, sizeof(line), "%.*s", (int)mgfx_min(length, sizeof(line) - 1), text);
		if (after(line, start))
			return true;
		if (modetest_is_property(line, name) || modetest_section(line) < KINDS ||
		    mgfx_paste_is_snip(line))
			return false;
		text += length + !!text[length];
	}

	return !*text;
}

static bool read_object_line(struct parser *p, char *line)
{
	struct object *o = p->object;
	char name[MGFX_NAME_SIZE];

	if (after(line, "formats:")) {
		line += strlen("formats:");
		if (end_object_at_snip(p, o->formats.count))
			return true;
		for (char *word; (word = strsep(&line, " "));)
			if (*word && !format_of_letters(word))
				report_difference(p->dump, "formats left out, having no known code",
						  "%.40s", word);
			else if (*word)
				format_add(&o->formats, format_of_letters(word));
		return true;
	}
	if (modetest_is_mode(line))
		return end_object_at_snip(p, o->properties.count) ||
		       (!o->properties.count && read_mode(p, line));
	if (modetest_is_property(line, name) && is_followed_by(p->next, "flags:")) {
		if (!end_object_at_snip(p, property_find(o, name)))
			p->property = property_new(o, name);
		return true;
	}

	return p->property && read_property_line(p, line);
}

static void read_snip(struct parser *p)
{
	p->snipped = true;
	dump_report_snip(p->dump, p->object, p->kind, p->object ? index_of(p) : 0);
	/* What follows may be the end of another property. */
	p->property = NULL;
}

/*
 * On a serial console, other output can land inside a row. Tries the line without each run
 * of words in turn. A word that begins with a digit stays, since it may be a column.
 */
static bool read_row_among_words(struct parser *p, const char *line, struct object *row)
{
	char rest[MAX_ROW];

	if (p->kind == KINDS || strlen(line) >= sizeof(rest))
		return false;
	for (const char *start = line; *start; start = next_word(start)) {
		for (const char *end = start; *end && !isdigit(*end);) {
			end = next_word(end);
			snprintf(rest, sizeof(rest), "%.*s%s", (int)(start - line), line, end);
			while (last_of(rest) == ' ')
				rest[strlen(rest) - 1] = '\0';
			if (modetest_read_row(rest, row) != p->kind ||
			    (p->kind == CONNECTOR && row->type == MGFX_UNSET))
				continue;
			snprintf(rest, sizeof(rest), "%.*s", (int)(end - start), start);
			dump_report_stray_line(p->dump);
			dump_keep_stray_line(p->dump, rest);
			return true;
		}
	}

	return false;
}

static bool has_lost_a_row(const struct parser *p)
{
	if (!p->object)
		return !p->snipped && !p->dump->counts[PLANE];

	return p->object->formats.count && !p->object->has_gap;
}

/* Returns whether the line is a part of the dump. */
static bool read_line(struct parser *p, char *line)
{
	enum kind section = modetest_section(line), kind;
	struct object row;

	if (section < KINDS && *p->next && is_followed_by(p->next, "id ")) {
		begin_section(p, section);
		return true;
	}
	kind = modetest_read_row(line, &row);
	if (kind == KINDS && p->dump && read_row_among_words(p, line, &row))
		kind = p->kind;
	/* A plane's formats come once, under its row. So that row could not be read. */
	if (p->kind == PLANE && after(line, "formats:") && has_lost_a_row(p)) {
		end_object(p);
		p->object = object_new(p->dump, PLANE);
	}
	/* A section's heading may have been snipped out. */
	if (kind < KINDS && kind != p->kind && (p->snipped || !p->dump))
		begin_section(p, kind);
	if (kind < KINDS && kind == p->kind) {
		end_object(p);
		p->object = object_new(p->dump, kind);
		*p->object = row;
		return true;
	}
	if (!strcmp(line, "Frame buffers:")) {
		end_object(p);
		end_run(p);
	}

	return p->dump && (modetest_is_label(line) || (p->object && read_object_line(p, line)));
}

void dump_read_modetest(struct dumps *dumps, const char *pasted)
{
	struct parser p = { .dumps = dumps, .kind = KINDS };
	char *text = mgfx_paste_lines(pasted, &modetest_grammar);

	for (char *line; (line = strsep(&text, "\n"));) {
		p.next = text ?: "";
		if (!*line || read_banner(&p, line))
			continue;
		if (read_line(&p, line)) {
			p.snipped = false;
			dump_report_stray_line(p.dump);
		} else if (p.dump && mgfx_paste_is_snip(line)) {
			read_snip(&p);
		} else if (p.dump && (!p.object || !p.object->has_gap) && !p.snipped) {
			dump_keep_stray_line(p.dump, line);
		}
	}
	end_run(&p);
}
