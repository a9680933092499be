// SPDX-License-Identifier: GPL-2.0-only

/*
 * Reads "drm_info -j", and drmdb's snapshots, which lack its outer object.
 */

#include <ctype.h>
#include <string.h>

#include "dump.h"

/* Prose has braces too. Each costs an attempt, which may read far. */
#define MAX_ATTEMPTS 32
#define DRM_DISCONNECTED 2
#define DRM_PREFERRED 8
#define DRM_INTERLACE_OR_DOUBLESCAN 0x30

#define for_each_item(item, list) \
	for (size_t item##_at = 0; item##_at < length_of(list) && \
	     (item = json_object_array_get_idx(list, item##_at), true); item##_at++)

static long long number(json_object *object, const char *key)
{
	return json_object_get_int64(member(object, key));
}

/* A string's escapes could be anything, and it may end up on a terminal. */
static const char *printable(const char *text)
{
	static char copy[64];

	copy_text(copy, text);
	for (char *at = copy; *at; at++)
		*at = isprint((unsigned char)*at) ? *at : '?';

	return copy;
}

static void read_formats(struct set *set, json_object *codes)
{
	json_object *code;

	for_each_item(code, codes)
		set_add_format(set, json_object_get_int64(code));
}

static void read_property(struct dump *dump, struct object *o, const char *name, json_object *json)
{
	json_object *spec = member(json, "spec"), *data = member(json, "data"), *item;
	struct property *p = property_new(o, printable(name));

	p->immutable = json_object_get_boolean(member(json, "immutable"));
	p->min = number(spec, "min");
	p->max = number(spec, "max");
	p->value = number(json, member(json, "raw_value") ? "raw_value" : "value");
	for_each_item(item, spec) {
		size_t at = strlen(p->choices);

		snprintf(p->choices + at, sizeof(p->choices) - at, "%s,", text_of(item, "name"));
	}
	if (!strcmp(name, "WRITEBACK_PIXEL_FORMATS"))
		read_formats(&o->formats, data);
	if (strcmp(name, "IN_FORMATS"))
		return;
	for_each_item(item, data) {
		uint64_t modifier = json_object_get_uint64(member(item, "modifier"));

		if (modifier)
			dump_add_modifier(dump, "", modifier);
		else
			read_formats(&o->linear, member(item, "formats"));
	}
}

static void read_mode(struct mode *mode, json_object *json)
{
	uint64_t clock = (uint32_t)number(json, "clock");
	uint16_t htotal = number(json, "htotal"), vtotal = number(json, "vtotal");

	mode->width = number(json, "hdisplay");
	mode->height = number(json, "vdisplay");
	mode->preferred = number(json, "type") & DRM_PREFERRED;
	mode->interlaced = number(json, "flags") & DRM_INTERLACE_OR_DOUBLESCAN;
	if (htotal && vtotal) {
		char text[32];

		/* By way of millihertz and printf, to round as the tree does */
		snprintf(text, sizeof(text), "%.2f",
			 (clock * 1000000 / htotal + vtotal / 2) / vtotal / 1000.0);
		mode->centihertz = mgfx_min(atof(text) * 100 + 0.5, INT32_MAX);
	}
}

static void read_object(struct dump *dump, struct object *o, json_object *json)
{
	json_object *properties = member(json, "properties"), *item;

	o->id = number(json, "id");
	o->type = number(json, "type");
	o->crtcs = number(json, "possible_crtcs");
	o->clones = number(json, "possible_clones");
	o->disconnected = number(json, "status") == DRM_DISCONNECTED;
	o->width_mm = number(json, "phy_width");
	o->height_mm = number(json, "phy_height");
	for_each_item(item, member(json, "encoders"))
		if (o->encoder_count < MGFX_MAX_ENCODERS)
			o->encoders[o->encoder_count++] = json_object_get_int64(item);
	for_each_item(item, member(json, "modes"))
		read_mode(mode_new(o), item);
	read_formats(&o->formats, member(json, "formats"));
	if (json_object_is_type(properties, json_type_object)) {
		json_object_object_foreach(properties, name, property)
			read_property(dump, o, name, property);
	}
}

static bool read_card(struct dumps *dumps, const char *node, json_object *json)
{
	static const char *const lists[KINDS] = { "connectors", "encoders", "crtcs", "planes" };
	json_object *caps = member(member(json, "driver"), "caps");
	json_object *size = member(json, "fb_size"), *item;
	bool is_card = false;
	struct dump *dump;

	/* A profile has these lists too, but no ids in them. */
	for (int kind = 0; kind < KINDS; kind++)
		for_each_item(item, member(json, lists[kind]))
			is_card |= !!member(item, "id");
	if (!is_card)
		return false;

	dump = dump_new(dumps);
	copy_text(dump->node, printable(node));
	copy_text(dump->driver, printable(text_of(member(json, "driver"), "name")));
	dump->async_flips = number(caps, "ASYNC_PAGE_FLIP");
	dump->cursor_size[0] = number(caps, "CURSOR_WIDTH");
	dump->cursor_size[1] = number(caps, "CURSOR_HEIGHT");
	dump->min_size[0] = number(size, "min_width");
	dump->min_size[1] = number(size, "min_height");
	dump->max_size[0] = number(size, "max_width");
	dump->max_size[1] = number(size, "max_height");
	for (int kind = 0; kind < KINDS; kind++)
		for_each_item(item, member(json, lists[kind]))
			read_object(dump, object_new(dump, kind), item);

	return true;
}

static bool begins_a_dump(const char *key)
{
	static const char *const keys[] = {
		"\"/dev", "\"\\/dev", "\"driver\"", "\"device\"", "\"connectors\"", "\"crtcs\"",
		"\"encoders\"", "\"planes\"", "\"fb_size\"",
	};

	for (size_t i = 0; i < ARRAY_SIZE(keys); i++)
		if (!strncmp(key, keys[i], strlen(keys[i])))
			return true;

	return false;
}

void dump_read_json(struct dumps *dumps, const char *text)
{
	json_tokener *tokener = json_tokener_new();
	const char *end = text + strlen(text);

	for (int attempts = 0; attempts < MAX_ATTEMPTS && (text = strchr(text, '{')); text++) {
		const char *key = text + 1 + strspn(text + 1, " \n");
		json_object *json;

		if (*key != '"')
			continue;
		attempts++;
		json_tokener_reset(tokener);
		json = json_tokener_parse_ex(tokener, text, end - text);
		if (!json && begins_a_dump(key)) {
			dump_new(dumps)->cut = "its JSON breaks off";
			break;
		}
		if (!json)
			continue;
		if (!read_card(dumps, "", json)) {
			json_object_object_foreach(json, node, card)
				read_card(dumps, node, card);
		}
		json_object_put(json);
		text += json_tokener_get_parse_end(tokener) - 1;
	}
	json_tokener_free(tokener);
}
