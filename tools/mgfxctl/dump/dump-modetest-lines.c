// SPDX-License-Identifier: GPL-2.0-only

/*
 * Tells modetest's lines from one another, and from prose.
 */

#include <ctype.h>

#include "dump-modetest.h"

#define HEX DIGITS "abcdef"

enum kind modetest_section(const char *line)
{
	const MgfxNames sections = MGFX_NAMES("Connectors:", "Encoders:", "CRTCs:", "Planes:");

	return mgfx_min(name_find(&sections, line), KINDS);
}

/* 51 50 connected HDMI-A-1 520x290 2 50, where old versions have no encoders */
static bool read_connector(const char *line, struct object *row, bool with_encoders)
{
	char status[16], name[32], *end;
	int at = 0;

	if (sscanf(line, "%9u %9u %15s %31s %9ux%9u %9u%n", &row->id, &row->current_id, status,
		   name, &row->size_mm.width, &row->size_mm.height, &row->mode_count, &at) != 7 ||
	    line[at + strspn(line + at, DIGITS ", ")])
		return false;

	row->status = name_find(&mgfx_status_names, status);
	row->type = connector_type_named(name);
	for (line += at; with_encoders && (line = strpbrk(line, DIGITS)); line = end)
		*append(row->encoders, MAX_OBJECTS, "encoders") = strtoul(line, &end, 10);

	return row->status != MGFX_UNSET;
}

/* 50 40 TMDS 0x00000001 0x00000001, or with a type such as "TV DAC" or "(invalid)" */
static bool read_encoder(const char *line, struct object *row)
{
	char type[24];
	int at = 0;

	if (sscanf(line, "%9u %9u %23[A-Za-z() ]0x%8x 0x%8x%n", &row->id, &row->current_id, type,
		   &row->crtcs.bits, &row->clones.bits, &at) != 5 || line[at])
		return false;
	row->type = name_find(&mgfx_encoder_types, type);
	row->crtcs.given = row->clones.given = true;

	return true;
}

/* 31 40 52 0,0 0,0 0 0x00000001, where old versions have no mask of CRTCs */
static bool read_plane(const char *line, struct object *row, bool mask_is_optional)
{
	int at = 0, mask_end = 0;

	if (sscanf(line, "%9u %*u %*u %*d,%*d %*d,%*d %*u%n 0x%8x%n", &row->id, &at,
		   &row->crtcs.bits, &mask_end) < 1 || !at || line[mask_end ?: at])
		return false;
	row->crtcs.given = mask_end;

	return mask_end || mask_is_optional;
}

enum kind modetest_read_row(const char *line, struct object *row)
{
	for (enum kind kind = 0; isdigit(*line) && kind < KINDS; kind++) {
		struct object read = object_blank();
		int at = 0;

		if (kind == CRTC)
			sscanf(line, "%9u %*u (%*d,%*d) (%*ux%*u)%n", &read.id, &at);
		if ((kind == CONNECTOR && read_connector(line, &read, row)) ||
		    (kind == ENCODER && read_encoder(line, &read)) || (at && !line[at]) ||
		    (kind == PLANE && read_plane(line, &read, row))) {
			if (row)
				*row = read;
			return kind;
		}
	}

	return KINDS;
}

/* A mode starts with an index, or with a name and numbers. An unused CRTC's has no name. */
bool modetest_is_mode(const char *line)
{
	if (*line == '#')
		return isdigit(line[1]) && strchr(line, ' ');

	return matching(line, "%*s %*f %*u %*u %*u") &&
	       (strchr(line, 'x') || strstr(line, "flags:") || after(line, "0 0 0 0"));
}

bool modetest_is_property(const char *line, char *name)
{
	size_t digits = strspn(line, DIGITS), length = strlen(line);

	if (!digits || line[digits] != ' ' || last_of(line) != ':' || length < digits + 3 ||
	    length - digits - 2 >= MGFX_NAME_SIZE)
		return false;
	snprintf(name, MGFX_NAME_SIZE, "%.*s", (int)(length - digits - 2), line + digits + 1);

	return true;
}

bool modetest_is_hex(const char *line)
{
	return consists_of(line, HEX) && !(strlen(line) % 2) && strlen(line) <= 32;
}

bool modetest_is_modifiers(const char *line)
{
	size_t length = strspn(line, CAPITALS DIGITS "_ ");

	length += after(line + length, "be") ? 2 : 0;

	return length >= 2 && length <= strlen("XR24_BE") && line[length] == ':';
}

static bool is_table_heading(const char *line)
{
	return after(line, "id ") || after(line, "index name") || after(line, "name refresh");
}

bool modetest_is_label(const char *line)
{
	const MgfxNames labels = MGFX_NAMES("props:", "modes:", "blobs:", "Frame buffers:",
					    "in_formats blob decoded:");

	return mgfx_names_have(&labels, line) || is_table_heading(line);
}

static bool is_start(const char *line)
{
	char name[MGFX_NAME_SIZE];
	struct object row;
	/* The first columns of a row, whose rest may be on the next line */
	int at = matching(line, "%*u %*u %*[A-Za-z]");

	return modetest_is_label(line) || modetest_section(line) < KINDS ||
	       (modetest_is_mode(line) && (*line == '#' || strchr(line, 'x'))) ||
	       modetest_is_property(line, name) || (modetest_is_hex(line) && strlen(line) == 32) ||
	       modetest_is_modifiers(line) || after(line, "formats:") || after(line, "flags:") ||
	       after(line, "enums:") || after(line, "values:") || after(line, "value:") ||
	       read_plane(line, &row, true) || modetest_read_row(line, NULL) < KINDS ||
	       (at && strstr(line, "connected"));
}

static bool continues_mode(const char *before, const char *line)
{
	MgfxMode mode = { };

	if (after(line, "type:") || (after(line, "flags:") && !strstr(before, "flags:")))
		return !strstr(before, "type:");
	if (!strstr(before, "flags:"))
		return isdigit(*line) && !is_start(line);

	return mgfx_mode_take_word(&mode, line, strcspn(line, ",; "));
}

static bool continues_row(const char *before, const char *line)
{
	char joined[256];

	snprintf(joined, sizeof(joined), "%.150s %.100s", before, line);

	return modetest_read_row(joined, NULL) < KINDS && !is_start(line);
}

static bool continues(const char *before, const char *line)
{
	if (mgfx_paste_is_snip(line))
		return false;
	if (modetest_is_mode(before))
		return continues_mode(before, line);
	if (is_start(line))
		return false;
	if (after(before, "formats:"))
		return consists_of(line, CAPITALS DIGITS "_be ");
	if (after(before, "enums:") || (after(before, "values:") && !isdigit(before[8])))
		return strchr(line, '=') || !strchr(HEX, last_of(before)) ||
		       !strchr(strrchr(before, ' ') ?: before, '=');
	if (modetest_is_modifiers(before))
		return consists_of(line, CAPITALS HEX "x_,=() ");
	if (is_table_heading(before))
		return consists_of(line, "abcdefghijklmnopqrstuvwxyz() ");

	return isdigit(*before) && continues_row(before, line);
}

/* A format, or one of the flags and labels at the end of a mode */
static bool is_word(const char *word)
{
	MgfxMode mode = { };

	return (strlen(word) == 4 && isupper(*word) && consists_of(word, CAPITALS DIGITS)) ||
	       !strcmp(word, "flags:") || !strcmp(word, "type:") ||
	       (strcspn(word, ",;") + 1 >= strlen(word) &&
		mgfx_mode_take_word(&mode, word, strcspn(word, ",;")));
}

const MgfxGrammar modetest_grammar = {
	(const char *const[]){ "Encoders:", "Connectors:", "CRTCs:", "Planes:", NULL },
	is_start, continues, is_word,
};
