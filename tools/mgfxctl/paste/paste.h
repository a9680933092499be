/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Pasted text, and what terminals, editors, mail programs and logs do to it.
 */

#ifndef PASTE_H
#define PASTE_H

#include <string.h>
#include <strings.h>

#include "mgfxctl.h"

/* The text is ASCII, in which these stand for the characters that draw a tree. */
#define TREE_LINE '\1'
#define TREE_BRANCH '\2'
#define TREE_LAST '\3'
#define TREE_DASH '\4'
/* These two are gone from the lines, and until then tell how many bytes a line had. */
#define FIXED_SPACE '\5'
#define TIMES_SIGN '\6'
#define TREE_DRAWING "\1\2\3\4 "

/* How to know the lines of one program's output */
struct grammar {
	/* Text that the program prints at the start of some line; the list ends with NULL. */
	const char *const *anchors;
	/* These two get lines that have been trimmed. */
	bool (*is_start)(const char *line);
	bool (*continues)(const char *before, const char *line);
	/* Whether it is one of the words in a long line, where that can be told; or NULL */
	bool (*is_word)(const char *word);
};

/* paste.c: whatever its encoding was. Lines end with \n alone. */
char *paste_decode(const uint8_t *bytes, size_t size);

/*
 * paste-lines.c: a copy without prefixes, wrapping, indentation, tabs and empty lines,
 * or NULL if the text has none of the anchors
 */
char *paste_lines(const char *text, const struct grammar *grammar);
/* Whether a person has put the line in place of something that they left out */
bool paste_is_snip(const char *line);

/* What follows the prefix and any spaces, or NULL. Case does not count. */
static inline const char *after(const char *line, const char *prefix)
{
	if (strncasecmp(line, prefix, strlen(prefix)))
		return NULL;
	line += strlen(prefix);

	return line + strspn(line, " ");
}

static inline bool consists_of(const char *text, const char *characters)
{
	return *text && !text[strspn(text, characters)];
}

/* The characters at the start of a text that match a pattern of sscanf(), or 0 */
#define matching(text, pattern) \
	({ int matched = 0; sscanf(text, pattern "%n", &matched) < 0 ? 0 : matched; })

static inline char last_of(const char *text)
{
	return *text ? text[strlen(text) - 1] : '\0';
}

#define DIGITS "0123456789"
#define CAPITALS "ABCDEFGHIJKLMNOPQRSTUVWXYZ"

#endif
