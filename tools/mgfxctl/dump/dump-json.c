// SPDX-License-Identifier: GPL-2.0-only

/*
 * Reads "drm_info -j", and drmdb's snapshots, which lack its outer object.
 */

#include <ctype.h>

#include "dump.h"

/* Each brace, in prose too, starts an attempt to parse JSON, which may read all the text. */
#define MAX_ATTEMPTS 32

static bool is_start(const char *line)
{
	const char *key_end = *line == '"' ? strchr(line + 1, '"') : NULL;

	return strchr("{}[]", *line) || (key_end && key_end[1] == ':');
}

/* JSON ignores line breaks except within a string, so only those are joined. */
static bool continues(const char *before, const char *line)
{
	bool in_string = false;

	for (const char *at = before; *at; at += 1 + (*at == '\\' && at[1]))
		in_string ^= *at == '"';

	return in_string && strchr("\"{}[]", *before);
}

static const MgfxGrammar grammar = {
	(const char *const[]){ "\"driver\"", "\"connectors\"", "\"crtcs\"", "\"planes\"", NULL },
	is_start, continues,
};

/* A number's 64 bits, whether it is signed or not */
static uint64_t bits_of(json_object *number)
{
	return json_object_get_int64(number) < 0 ? (uint64_t)json_object_get_int64(number) :
						   json_object_get_uint64(number);
}

static uint64_t number(json_object *object, const char *key)
{
	return bits_of(member(object, key));
}

static uint32_t number_or_unset(json_object *object, const char *key)
{
	return member(object, key) ? number(object, key) : MGFX_UNSET;
}

/* JSON's escapes can produce control characters, which must not reach the terminal. */
static const char *printable(const char *text)
{
	static char copy[64];

	copy_text(copy, text);
	for (char *at = copy; *at; at++)
		*at = isprint((unsigned char)*at) ? *at : '?';

	return copy;
}

static void read_formats(MgfxNumbers *formats, json_object *codes)
{
	json_object *code;

	for_each_item(code, codes)
		format_add(formats, bits_of(code));
}

static void read_base64(MgfxBytes *bytes, const char *text)
{
	static const char digits[] = CAPITALS "abcdefghijklmnopqrstuvwxyz" DIGITS "+/";
	uint32_t bits = 0;

	for (unsigned int count = 0; *text && strchr(digits, *text); text++) {
		bits = bits << 6 | (strchr(digits, *text) - digits);
		count += 6;
		if (count >= 8) {
			count -= 8;
			bytes_add(bytes, &(uint8_t){ bits >> count }, 1);
		}
	}
}

static void read_blob(struct object *o, MgfxProperty *p, json_object *data)
{
	bool is_text = json_object_is_type(data, json_type_string);
	const char *text = json_object_get_string(data);
	json_object *item;

	if (is_text && !strcmp(p->name, "PATH"))
		bytes_add(&p->data, text, strlen(text) + 1);
	else if (is_text)
		read_base64(&p->data, text);
	if (!strcmp(p->name, "WRITEBACK_PIXEL_FORMATS"))
		read_formats(&o->formats, data);
	for_each_item(item, data) {
		struct modifiers *list = modifiers_of(o, p->name);

		if (list)
			read_formats(&modifier_new(list, number(item, "modifier"))->formats,
				     member(item, "formats"));
		if (!strcmp(p->name, "SIZE_HINTS"))
			*append(o->size_hints, MGFX_MAX_CHOICES, "size hints") =
				(MgfxSize){ number(item, "width"), number(item, "height") };
	}
}

static void read_property(struct object *o, const char *name, json_object *json)
{
	json_object *spec = member(json, "spec"), *item;
	struct property *property = property_new(o, printable(name));
	MgfxProperty *p = &property->p;

	mgfx_property_from_linux(p, number(json, "type"), bits_of(spec));
	p->atomic = json_object_get_boolean(member(json, "atomic"));
	p->immutable = json_object_get_boolean(member(json, "immutable"));
	p->min.bits = number(spec, "min");
	p->max.bits = number(spec, "max");
	p->value.bits = number(json, member(json, "raw_value") ? "raw_value" : "value");
	for_each_item(item, spec) {
		const char *choice = printable(text_of(item, "name"));

		choice_add(property, choice, strlen(choice), number(item, "value"));
	}
	read_blob(o, p, member(json, "data"));
	property->complete = true;
	property->has_blob = p->type == MGFX_BLOB && p->value.bits;
}

/*
 * drmdb files the start of the vertical sync under "vsync_total", which drm_info does not
 * fill. So its snapshots have 0 there, and the sync gets the length that it most often has.
 */
static void fill_vsync_start(struct dump *dump, MgfxMode *mode, json_object *json)
{
	uint32_t *f = mode->fields;
	int64_t lines = f[MGFX_WHOLE_FLAGS] & MGFX_MODE_INTERLACE ? 10 : 5;

	f[MGFX_WHOLE_VSYNC_START] = number(json, "vsync_total");
	if (f[MGFX_WHOLE_VSYNC_START])
		return;
	f[MGFX_WHOLE_VSYNC_START] = mgfx_clamp(f[MGFX_WHOLE_VSYNC_END] - lines,
					       f[MGFX_WHOLE_VDISPLAY] + 1LL,
					       f[MGFX_WHOLE_VSYNC_END]);
	report_difference(dump, MADE_UP, "the line at which each mode's vertical sync starts");
}

static void read_mode(struct dump *dump, MgfxMode *mode, json_object *json)
{
	static const char *const keys[MGFX_WHOLE_NAME] = {
		"clock", "hdisplay", "hsync_start", "hsync_end", "htotal", "vdisplay",
		"vsync_start", "vsync_end", "vtotal", "hskew", "vscan", "flags", "type",
	};

	for (size_t i = 0; i < ARRAY_SIZE(keys); i++)
		mode->fields[i] = number(json, keys[i]);
	if (!mode->fields[MGFX_WHOLE_VSYNC_START] && mode->fields[MGFX_WHOLE_VSYNC_END])
		fill_vsync_start(dump, mode, json);
	if (member(json, "name"))
		copy_text(mode->name, printable(text_of(json, "name")));
}

static MgfxMask mask_of(json_object *json, const char *key)
{
	return (MgfxMask){ number(json, key), .given = member(json, key) };
}

static void read_properties(struct object *o, json_object *properties)
{
	if (json_object_is_type(properties, json_type_object)) {
		json_object_object_foreach(properties, name, property)
			read_property(o, name, property);
	}
}

/* An object with an id and a TYPE property is a colour operation, wherever it stands. */
static void find_color_ops(struct dump *dump, json_object *json)
{
	json_object *properties = member(json, "properties"), *item;

	if (member(json, "id") && member(properties, "TYPE"))
		read_properties(color_op_new(dump, number(json, "id")), properties);
	for_each_item(item, json)
		find_color_ops(dump, item);
	if (json_object_is_type(json, json_type_object)) {
		json_object_object_foreach(json, key, value) {
			if (strcmp(key, "spec"))
				find_color_ops(dump, value);
		}
	}
}

static void read_object(struct dump *dump, struct object *o, json_object *json)
{
	json_object *properties = member(json, "properties"), *item;
	json_object *buffer = member(member(properties, "FB_ID"), "data") ?: member(json, "fb");

	o->id = number(json, "id");
	o->type = number_or_unset(json, "type");
	o->crtcs = mask_of(json, "possible_crtcs");
	o->clones = mask_of(json, "possible_clones");
	o->current_id = number(json, member(json, "encoder_id") ? "encoder_id" : "crtc_id");
	o->status = number_or_unset(json, "status");
	/* libdrm counts subpixel orders from 1, and the kernel from 0. */
	o->subpixel = (number(json, "subpixel") ?: 1) - 1;
	o->gamma_size = number_or_unset(json, "gamma_size");
	o->size_mm = (MgfxSize){ number(json, "phy_width"), number(json, "phy_height") };
	for_each_item(item, member(json, "encoders"))
		*append(o->encoders, MAX_OBJECTS, "encoders") = bits_of(item);
	for_each_item(item, member(json, "modes"))
		read_mode(dump, mode_new(o), item);
	if (member(json, "modes"))
		o->mode_count = o->modes.count;
	if (member(json, "mode"))
		read_mode(dump, mode_new(o), member(json, "mode"));
	read_formats(&o->formats, member(json, "formats"));
	o->shown_format = member(buffer, "modifier") ? number(buffer, "format") : 0;
	o->shown_modifier = number(buffer, "modifier");
	read_properties(o, properties);
}

static void read_capabilities(struct dump *dump, json_object *list, bool of_client)
{
	if (json_object_is_type(list, json_type_object)) {
		json_object_object_foreach(list, name, value)
			dump_set_capability(dump, printable(name), of_client,
					    json_object_get_int64(value));
	}
}

static void read_device(struct dump *dump, json_object *data)
{
	json_object *compatible = member(data, "compatible");

	if (member(data, "device"))
		snprintf(dump->device, sizeof(dump->device), "PCI %04x:%04x",
			 (uint16_t)number(data, "vendor"), (uint16_t)number(data, "device"));
	else if (compatible)
		snprintf(dump->device, sizeof(dump->device), "platform %s",
			 json_object_get_string(compatible));
}

static const char *const lists[KINDS] = { "connectors", "encoders", "crtcs", "planes" };

/* A profile has these lists too, but no ids in them. */
static bool has_objects(json_object *json)
{
	json_object *item;

	for (int kind = 0; kind < KINDS; kind++)
		for_each_item(item, member(json, lists[kind]))
			if (member(item, "id"))
				return true;

	return false;
}

static bool read_card(struct dumps *dumps, const char *node, json_object *json)
{
	json_object *driver = member(json, "driver"), *size = member(json, "fb_size"), *item;
	struct dump *dump;

	if (!has_objects(json))
		return false;

	dump = dump_new(dumps);
	dump->shows_atomic = true;
	copy_text(dump->node, printable(node));
	if (member(driver, "name"))
		copy_text(dump->driver, printable(text_of(driver, "name")));
	read_device(dump, member(member(json, "device"), "device_data"));
	read_capabilities(dump, member(driver, "client_caps"), true);
	read_capabilities(dump, member(driver, "caps"), false);
	for (int i = 0; size && i < 2; i++) {
		dump->min_size[i] = (uint32_t)number(size, i ? "min_height" : "min_width");
		dump->max_size[i] = (uint32_t)number(size, i ? "max_height" : "max_width");
	}
	for (int kind = 0; kind < KINDS; kind++)
		for_each_item(item, member(json, lists[kind]))
			read_object(dump, object_new(dump, kind), item);
	find_color_ops(dump, json);
	dump_read_probe(dump, member(json, "probe"));

	return true;
}

/* Cards without a display come last, so that they do not change the others' numbers. */
static void read_nodes(struct dumps *dumps, json_object *json)
{
	json_object_object_foreach(json, node, card)
		read_card(dumps, node, card);
	json_object_object_foreach(json, other_node, other) {
		json_object *driver = member(other, "driver");
		struct dump *dump;

		if (has_objects(other) || !member(driver, "caps"))
			continue;
		dump = dump_new(dumps);
		copy_text(dump->node, printable(other_node));
		copy_text(dump->driver, printable(text_of(driver, "name")));
	}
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

/* Blanks lines such as "..." that replace whole items. Returns whether there were any. */
static bool blank_snips(char *text)
{
	bool found = false;

	for (size_t length; *text; text += length + !!text[length]) {
		char line[80];

		length = strcspn(text, "\n");
		snprintf(line, sizeof(line), "%.*s", (int)mgfx_min(length, sizeof(line) - 1), text);
		if (length < sizeof(line) && !strpbrk(line, "\"{}") && mgfx_paste_is_snip(line)) {
			memset(text, ' ', length);
			found = true;
		}
	}

	return found;
}

void dump_read_json(struct dumps *dumps, const char *pasted)
{
	char *text = mgfx_paste_lines(pasted, &grammar), *end;
	json_tokener *tokener;
	bool snipped;

	if (!text)
		return;
	tokener = json_tokener_new();
	end = text + strlen(text);
	snipped = blank_snips(text);
	for (int attempts = 0; attempts < MAX_ATTEMPTS && (text = strchr(text, '{')); text++) {
		const char *key = text + 1 + strspn(text + 1, " \n");
		json_object *json;

		if (*key != '"')
			continue;
		attempts++;
		json_tokener_reset(tokener);
		json = json_tokener_parse_ex(tokener, text, end - text);
		if (!json && begins_a_dump(key)) {
			dump_new(dumps)->truncation = "its JSON breaks off";
			break;
		}
		if (!json)
			continue;
		if (!read_card(dumps, "", json))
			read_nodes(dumps, json);
		json_object_put(json);
		text += json_tokener_get_parse_end(tokener) - 1;
	}
	json_tokener_free(tokener);
	for (unsigned int i = 0; snipped && i < dumps->count; i++)
		dump_report_snip(dumps->cards[i], NULL, KINDS, 0);
}
