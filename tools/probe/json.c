// SPDX-License-Identifier: GPL-2.0-only

/*
 * Writes JSON as it comes. A library would cost every reporter's cross compiler a dependency.
 */

#include <inttypes.h>

#include "probe.h"

#define MAX_DEPTH 16

static FILE *out;
static unsigned int depth;
static struct level {
	char closer;
	enum json_layout layout;
	bool has_items;
} levels[MAX_DEPTH];

void json_start(FILE *file)
{
	out = file;
}

static void put_quoted(const char *text, size_t most)
{
	fputc('"', out);
	for (size_t i = 0; i < most && text[i]; i++) {
		unsigned char c = text[i];

		if (c < ' ' || c > '~' || c == '"' || c == '\\')
			fprintf(out, "\\u%04x", c);
		else
			fputc_unlocked(c, out);
	}
	fputc('"', out);
}

static void begin_item(const char *key)
{
	struct level *level = &levels[depth];

	if (level->has_items)
		fputs(level->layout == ONE_LINE ? ", " : ",", out);
	if (depth && level->layout == MANY_LINES)
		fprintf(out, "\n%*s", 2 * depth, "");
	level->has_items = true;
	if (key) {
		put_quoted(key, strlen(key));
		fputs(": ", out);
	}
}

static void open_level(const char *key, const char *brackets, enum json_layout layout)
{
	begin_item(key);
	fputc(brackets[0], out);
	if (levels[depth].layout == ONE_LINE)
		layout = ONE_LINE;
	levels[++depth] = (struct level){ brackets[1], layout };
}

void json_object(const char *key, enum json_layout layout)
{
	open_level(key, "{}", layout);
}

void json_list(const char *key, enum json_layout layout)
{
	open_level(key, "[]", layout);
}

void json_close(void)
{
	const struct level *level = &levels[depth--];

	if (level->has_items && level->layout == MANY_LINES)
		fprintf(out, "\n%*s", 2 * depth, "");
	fputc(level->closer, out);
	if (!depth)
		fputc('\n', out);
}

void json_number(const char *key, uint64_t value)
{
	begin_item(key);
	fprintf(out, "%" PRIu64, value);
}

void json_signed(const char *key, int64_t value)
{
	begin_item(key);
	fprintf(out, "%" PRId64, value);
}

void json_flag(const char *key, bool value)
{
	begin_item(key);
	fputs(value ? "true" : "false", out);
}

void json_null(const char *key)
{
	begin_item(key);
	fputs("null", out);
}

void json_text(const char *key, const char *text, size_t most)
{
	begin_item(key);
	put_quoted(text, most);
}

void json_base64(const char *key, struct blob blob)
{
	static const char digits[] =
		"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

	begin_item(key);
	fputc('"', out);
	for (uint32_t at = 0; at < blob.size; at += 3) {
		uint32_t bytes = mgfx_min(blob.size - at, 3), bits = 0;

		for (uint32_t i = 0; i < bytes; i++)
			bits |= blob.data[at + i] << (16 - 8 * i);
		for (uint32_t i = 0; i < 4; i++)
			fputc(i <= bytes ? digits[bits >> (18 - 6 * i) & 63] : '=', out);
	}
	fputc('"', out);
}
