// SPDX-License-Identifier: GPL-2.0-only

/*
 * Reads a property's line in drm_info's tree, in the new layout or the old:
 *
 *	"zpos" (atomic, immutable): range [0, 2] = 1
 *	"zpos" (Atomic|Immutable): Range [0, 2] - 1
 */

#include "dump.h"

static uint64_t read_number(const char *text)
{
	unsigned int bits;
	char end;

	text += strspn(text, " ");
	if (sscanf(text, "UINT%2u_M%c", &bits, &end) == 2 && bits && bits <= 64)
		return UINT64_MAX >> (64 - bits);
	if (sscanf(text, "INT%2u_M%c", &bits, &end) == 2 && bits > 1 && bits <= 64)
		return (UINT64_MAX >> (65 - bits)) ^ (end == 'I' ? UINT64_MAX : 0);

	return strtoull(text, NULL, 10);
}

/* What follows the type and its details, or NULL if the line ends before that */
static const char *find_value(const char *type)
{
	const char *details_end = strrchr(type, '}') ?: strchr(type, ']');
	const char *sign;

	if (!details_end && strpbrk(type, "{["))
		return NULL;
	sign = strpbrk(details_end ?: type, "=-");

	return sign && sign[1] ? sign + 1 + strspn(sign + 1, " ") : NULL;
}

static const char *find_type(const char *line)
{
	const char *quote = strchr(line + 1, '"'), *colon = quote ? strchr(quote, ':') : NULL;

	return colon ? after(colon, ":") : NULL;
}

/* Whether a list such as "a, b}" or "a | b)" has the name as one of its items */
static bool list_has(const char *list, const char *name, size_t length, const char *separator)
{
	for (; list; list = strstr(list, separator), list = list ? list + strlen(separator) : NULL)
		if (!strncmp(list, name, length) &&
		    (strchr("})", list[length]) || after(list + length, separator)))
			return true;

	return false;
}

bool tree_property_is_whole(const char *line)
{
	const char *type = find_type(line), *value = type ? find_value(type) : NULL;

	if (!value)
		return type && !strcmp(type, "Blob");
	if (after(type, "bitmask"))
		return last_of(value) == ')';
	if (after(type, "enum") && !after(value, "invalid ("))
		return strchr(type, '{') &&
		       list_has(strchr(type, '{') + 1, value, strlen(value), ", ");

	return true;
}

static bool has_choice(const MgfxProperty *p, uint64_t value)
{
	MGFX_FOR_EACH(choice, p->choices)
		if (choice->value == value)
			return true;

	return false;
}

/* The tree lacks the choices' numbers. Standard choices get Linux's, and others unused ones. */
static void read_choices(struct property *property, const char *list)
{
	const char *end = strrchr(list, '}');
	MgfxProperty *p = &property->p;
	uint64_t next = 0;

	for (const char *comma; end && list < end; list = comma + 2) {
		comma = memmem(list, end - list, ", ", 2) ?: end;
		choice_add(property, list, comma - list, UINT64_MAX);
	}
	MGFX_FOR_EACH(choice, p->choices) {
		int value = mgfx_standard_choice(p->name, choice->name);

		if (value >= 0 && !has_choice(p, value))
			choice->value = value;
	}
	MGFX_FOR_EACH(choice, p->choices) {
		if (choice->value != UINT64_MAX)
			continue;
		while (has_choice(p, next))
			next++;
		choice->value = next;
		property->numbers_made_up = true;
	}
}

static void read_value(struct property *property, const char *value)
{
	MgfxProperty *p = &property->p;

	if (p->type != MGFX_ENUM && p->type != MGFX_BITMASK)
		p->value.bits = read_number(value);
	if (after(value, "invalid ("))
		p->value.bits = read_number(after(value, "invalid ("));
	MGFX_FOR_EACH(choice, p->choices) {
		if (p->type == MGFX_ENUM && !strcmp(choice->name, value))
			p->value.bits = choice->value;
		if (p->type == MGFX_BITMASK &&
		    list_has(value + (*value == '('), choice->name, strlen(choice->name), " | "))
			p->value.bits |= 1ULL << choice->value % 64;
	}
}

void tree_read_property(struct property *property, const char *line)
{
	const MgfxNames types = MGFX_NAMES("range", "srange", "enum", "bitmask", "blob", "object");
	const char *type = find_type(line), *flags = strchr(line + 1, '"'), *value, *details;
	MgfxProperty *p = &property->p;
	char word[16] = "", object[16] = "";

	if (!type)
		return;
	p->atomic = memmem(flags, type - flags, "tomic", 5);
	p->immutable = memmem(flags, type - flags, "mmutable", 8);
	p->type = sscanf(type, "%15[A-Za-z] %15s", word, object) > 0 ? name_find(&types, word) :
								       MGFX_UNSET;
	details = strpbrk(type, "[{");
	if (p->type <= MGFX_SIGNED_RANGE && details && strchr(details, ',')) {
		p->min.bits = read_number(details + 1);
		p->max.bits = read_number(strchr(details, ',') + 1);
	} else if ((p->type == MGFX_ENUM || p->type == MGFX_BITMASK) && details) {
		read_choices(property, details + 1);
	} else if (p->type == MGFX_OBJECT) {
		p->object = mgfx_max(mgfx_names_find(&mgfx_object_types, object), 0);
	}

	value = find_value(type);
	if (value)
		read_value(property, value);
	property->complete = tree_property_is_whole(line);
	property->has_blob = p->type == MGFX_BLOB && (!value || p->value.bits);
}
