/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Helpers for reading the lines of a dump.
 */

#ifndef TEXT_H
#define TEXT_H

#include <stdio.h>
#include <strings.h>

#include "paste.h"

#define DIGITS "0123456789"
#define CAPITALS "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
/* MGFX_TREE_LINE, _BRANCH, _LAST and _DASH, and the space */
#define TREE_DRAWING "\1\2\3\4 "

/* What follows the prefix and any spaces, or NULL if the line lacks it. Case is ignored. */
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

/* How many characters at the start of a text match a pattern of sscanf(); 0 if it fails */
#define matching(text, pattern) \
	({ int matched = 0; sscanf(text, pattern "%n", &matched) < 0 ? 0 : matched; })

static inline char last_of(const char *text)
{
	return *text ? text[strlen(text) - 1] : '\0';
}

#endif
