// SPDX-License-Identifier: GPL-2.0-only

/*
 * mgfxctl's reading of the driver's trace. The input is the lines that the guest wrote.
 * An empty line ends one answer of the device.
 */

#include "fuzz.h"
#include "mgfxctl.h"

static json_object *next_answer(char **unread)
{
	json_object *answer = json_object_new_object(), *lines = json_object_new_array();
	const char *line;

	while ((line = strsep(unread, "\n")) && *line)
		json_object_array_add(lines, json_object_new_string(line));
	json_object_object_add(answer, "lines", lines);
	json_object_object_add(answer, "dropped", json_object_new_int(length_of(lines) == 1));

	return answer;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char *text = strndup((const char *)data, size);
	FILE *file = size ? fmemopen((void *)data, size, "r") : fopen("/dev/null", "r");
	struct tracer tracer;

	/* The default hash has a random seed, with which a seeded run would not repeat. */
	json_global_set_string_hash(JSON_C_STR_HASH_PERLLIKE);
	tracer_open(&tracer, size % 2, size % 3 ? "/dev/null" : NULL);
	for (char *unread = text; unread;)
		tracer_take(&tracer, next_answer(&unread));
	tracer_take_file(&tracer, file);
	tracer_close(&tracer);
	fclose(file);
	free(text);

	return 0;
}
