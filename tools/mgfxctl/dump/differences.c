// SPDX-License-Identifier: GPL-2.0-only

/*
 * Collects the ways in which a profile differs from its dump, and prints them together.
 */

#include <stdarg.h>

#include "dump.h"

#define MAX_NOTES 2048

const char *const MISSING = "missing from the dump";
const char *const MADE_UP = "made up";
const char *const LEFT_OUT = "left out";

void notes_add(struct notes *notes, const char *heading, const char *format, ...)
{
	struct note new = { heading };
	va_list args;

	va_start(args, format);
	vsnprintf(new.text, sizeof(new.text), format, args);
	va_end(args);

	if (notes->count == MAX_NOTES)
		return;
	MGFX_FOR_EACH(old, *notes)
		if (!strcmp(old->text, new.text) && !strcmp(old->heading, heading))
			return;
	if (notes->count == MAX_NOTES - 1)
		new = (struct note){ LEFT_OUT, "the rest of this report" };
	*append(*notes, MAX_NOTES, "notes") = new;
}

/* A line for each heading, in the order of their first use */
void notes_print(const struct notes *notes)
{
	MGFX_FOR_EACH(first, *notes) {
		const struct note *n = notes->items;

		while (strcmp(n->heading, first->heading))
			n++;
		if (n != first)
			continue;
		fprintf(stderr, "mgfxctl: %s: %s", first->heading, first->text);
		while (++n < notes->items + notes->count)
			if (!strcmp(n->heading, first->heading))
				fprintf(stderr, ", %s", n->text);
		fputc('\n', stderr);
	}
}
