// SPDX-License-Identifier: GPL-2.0-only

/*
 * Turns the numbers of a request into what they mean: flags, errnos, formats, modifiers,
 * rotations and 16.16 values. The trace, the Python library and the report of mgfx-test all
 * get their text from here.
 */

#include <inttypes.h>
#include <string.h>

#include "mgfx/tiling.h"
#include "mgfxctl.h"

#define FIXED_ONE 65536.0

static const MgfxNames flip_flags = MGFX_NAMES([0] = "EVENT", [1] = "ASYNC",
					       [2] = "TARGET_ABSOLUTE", [3] = "TARGET_RELATIVE",
					       [8] = "TEST_ONLY", [9] = "NONBLOCK",
					       [10] = "ALLOW_MODESET");
static const MgfxNames framebuffer_flags = MGFX_NAMES("INTERLACED", "MODIFIERS");
static const MgfxNames cursor_flags = MGFX_NAMES("BO", "MOVE");

/* Bits without a name come last, as one number. */
static json_object *name_bits(const MgfxNames *names, uint64_t bits)
{
	json_object *list = json_object_new_array();
	char rest[24];

	for (int bit = 0; bit < names->count; bit++) {
		if (names->names[bit] && bits >> bit & 1) {
			json_object_array_add(list, json_object_new_string(names->names[bit]));
			bits &= ~(1ull << bit);
		}
	}
	if (bits) {
		snprintf(rest, sizeof(rest), "%#" PRIx64, bits);
		json_object_array_add(list, json_object_new_string(rest));
	}

	return list;
}

json_object *trace_name_flags(const char *call, uint32_t flags)
{
	if (!strcmp(call, "AddFB2"))
		return name_bits(&framebuffer_flags, flags);
	if (!strncmp(call, "Cursor", 6))
		return name_bits(&cursor_flags, flags);

	return name_bits(&flip_flags, flags);
}

const char *trace_name_result(int result)
{
	if (!result)
		return "ok";

	/* The C library lacks names only for the kernel's internal codes that restart a call. */
	return strerrorname_np(-result) ?: "ERESTARTSYS";
}

/* Five decimals tell any two values apart. The decimal point shows that it is not the integer. */
static MgfxMessage fixed_point_text(int64_t value)
{
	MgfxMessage result;
	int end = snprintf(result.text, sizeof(result.text), "%.5f", value / FIXED_ONE);

	while (result.text[end - 1] == '0' && result.text[end - 2] != '.')
		result.text[--end] = '\0';

	return result;
}

/* The driver prints an ioctl's fields of 32 bits as signed numbers. */
static MgfxMessage fixed_point_field_text(int64_t value)
{
	return fixed_point_text((uint32_t)value);
}

static MgfxMessage format_text(int64_t value)
{
	return mgfx_format_name(value);
}

static MgfxMessage modifier_text(int64_t value)
{
	if (value == MGFX_MODIFIER_INVALID)
		return (MgfxMessage){ "INVALID" };

	return mgfx_modifier_name(value);
}

static MgfxMessage rotation_text(int64_t value)
{
	json_object *names = name_bits(&mgfx_rotation_names, value), *name;
	MgfxMessage result = { "0" };
	int at = 0;

	for_each_item(name, names)
		at += snprintf(result.text + at, sizeof(result.text) - at, "%s%s", at ? "|" : "",
			       json_object_get_string(name));
	json_object_put(names);

	return result;
}

static MgfxMessage address_text(int64_t value)
{
	MgfxMessage result;

	snprintf(result.text, sizeof(result.text), "%#" PRIx64, value);

	return result;
}

/* By the name of a property, or of an ioctl's field */
static const struct {
	const char *name;
	MgfxMessage (*decode)(int64_t value);
} decoders[] = {
	{ "SRC_X", fixed_point_text },
	{ "SRC_Y", fixed_point_text },
	{ "SRC_W", fixed_point_text },
	{ "SRC_H", fixed_point_text },
	{ "src_x", fixed_point_field_text },
	{ "src_y", fixed_point_field_text },
	{ "src_w", fixed_point_field_text },
	{ "src_h", fixed_point_field_text },
	{ "pixel_format", format_text },
	{ "modifier", modifier_text },
	{ "rotation", rotation_text },
	{ "OUT_FENCE_PTR", address_text },
	{ "WRITEBACK_OUT_FENCE_PTR", address_text },
};

static json_object *decode_value(const char *name, json_object *value)
{
	for (size_t i = 0; i < ARRAY_SIZE(decoders); i++) {
		if (json_object_is_type(value, json_type_int) && !strcmp(name, decoders[i].name)) {
			MgfxMessage decoded = decoders[i].decode(json_object_get_int64(value));

			return json_object_new_string(decoded.text);
		}
	}

	return json_object_new_string(json_object_get_string(value) ?: "?");
}

json_object *trace_decode_members(json_object *values)
{
	json_object *texts = json_object_new_object();

	if (json_object_is_type(values, json_type_object)) {
		json_object_object_foreach(values, name, value)
			json_object_object_add(texts, name, decode_value(name, value));
	}

	return texts;
}
