// SPDX-License-Identifier: GPL-2.0-only

/*
 * What a dump has and its profile does not, gathered for one report.
 */

#include <stdarg.h>
#include <string.h>

#include "dump.h"

static struct set headings, losses[32];

void lose(const char *heading, const char *format, ...)
{
	unsigned int i = 0;
	char text[128];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);

	set_add(&headings, heading);
	while (strcmp(headings.items[i], heading))
		i++;
	set_add(&losses[i], text);
}

void lose_properties(const char *heading, const struct object *object, const MgfxNames *kept,
		     const MgfxNames *also_kept)
{
	for (unsigned int i = 0; i < object->property_count; i++) {
		const char *name = object->properties[i].name;

		if (mgfx_names_find(kept, name) < 0 &&
		    (!also_kept || mgfx_names_find(also_kept, name) < 0))
			lose(heading, "%s", name);
	}
}

void losses_print(void)
{
	for (unsigned int i = 0; i < headings.count; i++) {
		fprintf(stderr, "mgfxctl: %s:", headings.items[i]);
		for (unsigned int j = 0; j < losses[i].count; j++)
			fprintf(stderr, "%s %s", j ? "," : "", losses[i].items[j]);
		fputc('\n', stderr);
		losses[i] = (struct set){ };
	}
	headings = (struct set){ };
}
