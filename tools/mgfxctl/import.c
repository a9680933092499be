// SPDX-License-Identifier: GPL-2.0-only

/*
 * From a dump to a profile: the choice of card, its limits and its CRTCs.
 *
 * What a profile says must come out the same from a dump of mgfx running it. So
 * whatever the dump leaves open is settled here, and not by the device.
 */

#include <string.h>

#include "dump.h"
#include "formats.h"
#include "mgfx/regs.h"

#define DRM_DEFAULT_CURSOR 64

static bool is_named(const struct dump *dump, unsigned int index, const char *name)
{
	const char *base = strrchr(dump->node, '/');
	char number[16];

	snprintf(number, sizeof(number), "%u", index);

	return !strcmp(name, number) || !strcmp(name, dump->driver) || !strcmp(name, dump->node) ||
	       (base && !strcmp(name, base + 1));
}

static bool has_a_display(const struct dump *dump)
{
	return dump->cut || dump->counts[CONNECTOR] || dump->counts[CRTC] || dump->counts[PLANE];
}

static struct dump *choose_card(const struct dumps *dumps, const char *path, const char *wanted)
{
	struct dump *chosen = NULL;

	for (unsigned int i = 0; i < dumps->count; i++) {
		struct dump *dump = dumps->cards[i];

		if (!chosen && has_a_display(dump) && (!wanted || is_named(dump, i, wanted)))
			chosen = dump;
		else
			lose("other cards, for --card", "%u (%s%s%s)", i, dump->node,
			     *dump->node ? " " : "", dump->driver);
	}
	if (!chosen && wanted && dumps->count) {
		losses_print();
		die(EXIT_REFUSED, "%s: has no card '%s' with a display", path, wanted);
	}
	if (!chosen)
		die(EXIT_REFUSED, "%s: not a dump by drm_info or modetest, in UTF-8 or UTF-16",
		    path);
	if (chosen->cut)
		die(EXIT_REFUSED, "%s: the dump is cut short: %s", path, chosen->cut);

	return chosen;
}

json_object *import_formats(const struct object *object, bool writable)
{
	json_object *list = json_object_new_array();

	for (unsigned int i = 0; i < object->formats.count; i++) {
		const char *name = object->formats.items[i];
		const MgfxFormat *format = mgfx_format_named(name);

		if (!format || (writable && !mgfx_format_is_writable(format)))
			lose(writable ? "writeback formats left out" : "formats left out", "%s",
			     name);
		else if (object->linear.count && !set_has(&object->linear, name))
			lose("formats left out, being tiled only", "%s", name);
		else if (length_of(list) == MGFX_MAX_FORMATS)
			lose("formats left out, past DRM's 64", "%s", name);
		else
			json_object_array_add(list, json_object_new_string(name));
		if (format && format->code & MGFX_BIG_ENDIAN && !writable)
			lose("big-endian formats, which DRM on x86 lists but refuses at AddFB2",
			     "%s", name);
	}
	if (!length_of(list)) {
		lose("made up", "XRGB8888 where no format was left");
		json_object_array_add(list, json_object_new_string("XRGB8888"));
	}

	return list;
}

static void add_size(json_object *limits, const char *key, const unsigned int *size,
		     unsigned int otherwise)
{
	if (size[0] > MGFX_MAX_BUFFER_SIZE || size[1] > MGFX_MAX_BUFFER_SIZE)
		lose("reduced to 16384", "%s %ux%u", key, size[0], size[1]);
	add_pair(limits, key, mgfx_min(size[0] ?: otherwise, MGFX_MAX_BUFFER_SIZE),
		 mgfx_min(size[1] ?: otherwise, MGFX_MAX_BUFFER_SIZE));
}

static void import_limits(json_object *profile, const struct dump *dump)
{
	json_object *limits = json_object_new_object();

	json_object_object_add(profile, "limits", limits);
	if (dump->min_size[0] > 1 || dump->min_size[1] > 1)
		add_size(limits, "min-buffer-size", dump->min_size, 1);
	add_size(limits, "max-buffer-size", dump->max_size, MGFX_MAX_BUFFER_SIZE);
	add_size(limits, "cursor-size", dump->cursor_size, DRM_DEFAULT_CURSOR);
	if (!dump->cursor_size[0])
		lose("made up", "a cursor size of 64x64");
	json_object_object_add(profile, "async-flips", json_object_new_boolean(dump->async_flips));
}

/* Without their section, masks tell of the CRTCs. */
static void make_up_crtcs(struct dump *dump)
{
	uint32_t mask = 1, planes = 0;

	for_each_object(plane, dump, PLANE)
		planes |= plane->crtcs;
	for_each_object(encoder, dump, ENCODER)
		mask |= encoder->crtcs;
	for (mask = planes ?: mask; mask; mask >>= 1)
		object_new(dump, CRTC);
	lose("made up", "the CRTCs");
}

static void import_lut_size(json_object *json, const char *key, const struct property *p)
{
	if (!p || p->value == MGFX_LUT_ENTRIES)
		return;
	if (p->value >= 2 && p->value <= MGFX_MAX_TABLE_ENTRIES)
		add_number(json, key, p->value);
	else
		lose("changed to 256", "%s %lld", p->name, p->value);
}

static void import_crtcs(json_object *profile, struct dump *dump)
{
	const MgfxNames kept = MGFX_NAMES("ACTIVE", "MODE_ID", "OUT_FENCE_PTR", "VRR_ENABLED",
					  "GAMMA_LUT_SIZE", "DEGAMMA_LUT_SIZE");
	json_object *list = add_list(profile, "crtcs");

	if (!dump->counts[CRTC])
		make_up_crtcs(dump);
	while (dump->counts[CRTC] > MGFX_MAX_CRTCS)
		lose("CRTCs left out, past 8", "%u", --dump->counts[CRTC]);

	for_each_object(crtc, dump, CRTC) {
		uint32_t mask = property_mask(crtc, &mgfx_crtc_properties);
		json_object *json = append_object(list);

		add_names(json, "properties", &mgfx_crtc_properties, mask, 0);
		import_lut_size(json, "degamma-lut-size", property_find(crtc, "DEGAMMA_LUT_SIZE"));
		import_lut_size(json, "gamma-lut-size", property_find(crtc, "GAMMA_LUT_SIZE"));
		lose_properties("CRTC properties left out", crtc, &kept, &mgfx_crtc_properties);
	}
}

void profile_import(const char *path, const uint8_t *bytes, size_t size, const char *wanted_card)
{
	json_object *profile = json_object_new_object();
	char *text = paste_clean(bytes, size);
	struct dumps dumps = { };
	struct dump *dump;

	/* The last two take their text apart. */
	dump_read_json(&dumps, text);
	if (!dumps.count)
		dump_read_tree(&dumps, strdup(text));
	if (!dumps.count)
		dump_read_modetest(&dumps, text);
	dump = choose_card(&dumps, path, wanted_card);

	add_number(profile, "version", MGFX_PROFILE_VERSION);
	import_limits(profile, dump);
	import_crtcs(profile, dump);
	import_outputs(profile, dump);
	import_planes(profile, dump);
	for (unsigned int i = 0; i < dump->modifiers.count; i++)
		lose("modifiers left out", "%s", dump->modifiers.items[i]);

	losses_print();
	profile_print(profile);
	json_object_put(profile);
}
