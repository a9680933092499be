// SPDX-License-Identifier: GPL-2.0-only

/*
 * Prints a profile by its schema, in a layout for editing.
 */

#include <string.h>

#include "mgfxctl.h"
#include "schema.h"

#define COLUMNS 100

void add_text(json_object *object, const char *key, const char *text)
{
	json_object_object_add(object, key, json_object_new_string(text));
}

static json_object *json_of(const MgfxField *field, const void *value);

static json_object *json_of_text(const MgfxSpelling *spelling, const void *value)
{
	json_object *json;
	size_t size;
	char *text;
	FILE *file = allocated(open_memstream(&text, &size));

	spelling->print(value, file);
	fclose(file);
	json = json_object_new_string(text);
	free(text);

	return json;
}

static json_object *json_of_mask(const MgfxField *field, const MgfxMask *mask)
{
	const MgfxField item = {
		field->names ? MGFX_FIELD_NAME : MGFX_FIELD_NUMBER, .names = field->names,
	};
	json_object *list = json_object_new_array();

	if (mask->bits >> mask->first & 1)
		json_object_array_add(list, json_of(&item, &mask->first));
	for (uint32_t i = 0; i < 32; i++)
		if (i != mask->first && mask->bits >> i & 1)
			json_object_array_add(list, json_of(&item, &i));

	return list;
}

static json_object *json_of_items(const MgfxField *field, const char *items, size_t item_size,
				  size_t count)
{
	json_object *list = json_object_new_array();

	for (size_t i = 0; i < count; i++)
		json_object_array_add(list, json_of(field, items + i * item_size));

	return list;
}

/* Fields that have their defaults are left out. */
static json_object *json_of_object(const MgfxField *object, const char *value)
{
	json_object *json = json_object_new_object(), *first;

	for (const MgfxField *f = object->inner; f->kind; f++)
		if (f->required || !mgfx_field_is_default(f, value + f->offset))
			json_object_object_add(json, f->key, json_of(f, value + f->offset));
	if (!object->has_short_form || json_object_object_length(json) > 1)
		return json;

	first = json_object_get(member(json, object->inner->key));
	json_object_put(json);

	return first;
}

static json_object *json_of(const MgfxField *field, const void *value)
{
	const MgfxField side = { MGFX_FIELD_NUMBER };
	const MgfxInteger *integer = value;
	const uint32_t *number = value;
	const MgfxList *list = value;

	switch (field->kind) {
	case MGFX_FIELD_FLAG:
		return json_object_new_boolean(*(const bool *)value);
	case MGFX_FIELD_RATIO:
		return json_object_new_double((double)*number / MGFX_RATIO_ONE);
	case MGFX_FIELD_NAME:
		return json_object_new_string(field->names->names[*number]);
	case MGFX_FIELD_INTEGER:
		return integer->negative ? json_object_new_int64(integer->bits) :
					   json_object_new_uint64(integer->bits);
	case MGFX_FIELD_SIZE:
		return json_of_items(&side, value, sizeof(*number), 2);
	case MGFX_FIELD_NAMES:
	case MGFX_FIELD_INDICES:
		return json_of_mask(field, value);
	case MGFX_FIELD_TEXT:
		return json_of_text(field->spelling, value);
	case MGFX_FIELD_OBJECT:
		return json_of_object(field, value);
	case MGFX_FIELD_LIST:
		return json_of_items(field->inner, list->items, field->item_size, list->count);
	default:
		return json_object_new_int64(*number);
	}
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

/* In a list with objects each item gets its own lines. Other lists fill their lines. */
static void print_list(json_object *list, int indent, int column)
{
	bool objects = false;

	for (size_t i = 0; i < length_of(list); i++)
		objects |= json_object_is_type(json_object_array_get_idx(list, i),
					       json_type_object);
	putchar('[');
	for (size_t i = 0; i < length_of(list); i++) {
		json_object *item = json_object_array_get_idx(list, i);
		int width = strlen(json_object_to_json_string(item)) + 2;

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

void profile_print(const MgfxProfile *profile)
{
	json_object *json = json_of(&mgfx_profile_schema, profile);

	/* Indentation and line breaks less than double the size. */
	if (2 * strlen(json_object_to_json_string(json)) > MGFX_MAX_PROFILE_SIZE)
		die(EXIT_REFUSED, "the profile would be larger than QEMU reads");
	print_object(json, 0);
	putchar('\n');
	json_object_put(json);
}
