// SPDX-License-Identifier: GPL-2.0-only

/*
 * Reads what mgfx-probe adds to "drm_info -j". The answers stay text until the import.
 */

#include <ctype.h>

#include "dump.h"
#include "../../probe/question.h"

static void report_omission(struct dump *dump, const char *text)
{
	char copy[sizeof(dump->notes.items->text)];

	copy_text(copy, text);
	for (char *at = copy; *at; at++)
		*at = isprint((unsigned char)*at) ? *at : '?';
	report_difference(dump, "not asked by mgfx-probe", "%s", copy);
}

static void read_answers(struct dump *dump, json_object *topics)
{
	json_object *line;

	json_object_object_foreach(topics, topic, lines) {
		(void)topic;
		for_each_item(line, lines)
			*append(dump->probe_lines, MAX_ANSWERS, "answers") =
				allocated(strdup(json_object_get_string(line) ?: "null"));
	}
}

void dump_read_probe(struct dump *dump, json_object *probe)
{
	json_object *topics = member(probe, "answers"), *line;

	if (!probe)
		return;
	if (json_object_get_int64(member(probe, "version")) != PROBE_VERSION ||
	    !json_object_is_type(topics, json_type_object)) {
		report_difference(dump, LEFT_OUT,
				  "mgfx-probe's answers, which are not of version %d",
				  PROBE_VERSION);
		return;
	}
	for_each_item(line, member(probe, "not_asked"))
		report_omission(dump, json_object_get_string(line) ?: "null");
	read_answers(dump, topics);
}
