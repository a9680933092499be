// SPDX-License-Identifier: GPL-2.0-only

/*
 * Makes JSON, and prints a profile in a layout for editing.
 */

#include <string.h>

#include "mgfxctl.h"

#define COLUMNS 100

void add_text(json_object *object, const char *key, const char *text)
{
	json_object_object_add(object, key, json_object_new_string(text));
}

void add_number(json_object *object, const char *key, long long number)
{
	json_object_object_add(object, key, json_object_new_int64(number));
}

json_object *add_list(json_object *object, const char *key)
{
	json_object *list = json_object_new_array();

	json_object_object_add(object, key, list);

	return list;
}

json_object *append_object(json_object *list)
{
	json_object *object = json_object_new_object();

	json_object_array_add(list, object);

	return object;
}

void add_pair(json_object *object, const char *key, unsigned int x, unsigned int y)
{
	json_object *list = add_list(object, key);

	json_object_array_add(list, json_object_new_int64(x));
	json_object_array_add(list, json_object_new_int64(y));
}

void add_indices(json_object *object, const char *key, uint32_t mask)
{
	for (json_object *list = add_list(object, key); mask; mask &= mask - 1)
		json_object_array_add(list, json_object_new_int(__builtin_ctz(mask)));
}

void add_names(json_object *object, const char *key, const MgfxNames *names, uint32_t mask,
	       int first)
{
	json_object *list = mask ? add_list(object, key) : NULL;

	if (mask >> first & 1)
		json_object_array_add(list, json_object_new_string(names->names[first]));
	for (int i = 0; i < names->count; i++)
		if (i != first && mask >> i & 1)
			json_object_array_add(list, json_object_new_string(names->names[i]));
}

static void print_value(json_object *value, int indent, int column);

static void print_object(json_object *object, int indent)
{
	const char *comma = "";

	putchar('{');
	json_object_object_foreach(object, key, value) {
		printf("%s\n", comma);
		print_value(value, indent + 2, printf("%*s\"%s\": ", indent + 2, "", key));
		comma = ",";
	}
	printf("\n%*s}", indent, "");
}

/* Objects get lines of their own, and anything else fills the lines. */
static void print_list(json_object *list, int indent, int column)
{
	bool objects = false;

	putchar('[');
	for (size_t i = 0; i < length_of(list); i++) {
		json_object *item = json_object_array_get_idx(list, i);
		int width = strlen(json_object_to_json_string(item)) + 2;

		objects = json_object_is_type(item, json_type_object);
		if (objects || column + width > COLUMNS) {
			printf("%s\n", i ? "," : "");
			column = printf("%*s", indent + 2, "");
		} else if (i) {
			fputs(", ", stdout);
		}
		print_value(item, indent + 2, column);
		column += width;
	}
	if (objects)
		printf("\n%*s", indent, "");
	putchar(']');
}

static void print_value(json_object *value, int indent, int column)
{
	const char *line = json_object_to_json_string(value);

	if (json_object_is_type(value, json_type_array))
		print_list(value, indent, column);
	else if (json_object_is_type(value, json_type_object) && column + strlen(line) >= COLUMNS)
		print_object(value, indent);
	else
		fputs(line, stdout);
}

void profile_print(json_object *profile)
{
	print_object(profile, 0);
	putchar('\n');
}
