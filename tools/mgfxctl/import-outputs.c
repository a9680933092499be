// SPDX-License-Identifier: GPL-2.0-only

/*
 * A dump's encoders, connectors and monitors in a profile.
 */

#include <string.h>

#include "dump.h"
#include "edid.h"
#include "beam.h"
#include "scene.h"

static bool has_name(const MgfxNames *names, uint32_t value)
{
	return value < (uint32_t)names->count && names->names[value];
}

/* Makes up an encoder that the dump refers to but lacks. Returns its bit, or 0. */
static uint32_t encoder_bit(struct dump *dump, uint32_t id, uint32_t connector_type)
{
	unsigned int i = 0;

	while (i < dump->counts[ENCODER] && dump->objects[ENCODER][i].id != id)
		i++;
	if (i == MGFX_MAX_ENCODERS)
		return 0;
	if (i == dump->counts[ENCODER]) {
		*object_new(dump, ENCODER) = (struct object){
			.id = id, .type = mgfx_usual_encoder(connector_type), .crtcs = UINT32_MAX,
		};
		lose("made up", "encoders that can drive every CRTC");
	}

	return 1u << i;
}

static uint32_t encoders_of(struct dump *dump, const struct object *connector)
{
	uint32_t mask = 0;

	for (unsigned int i = 0; i < connector->encoder_count; i++)
		mask |= encoder_bit(dump, connector->encoders[i], connector->type);
	if (!connector->encoder_count)
		mask = encoder_bit(dump, UINT32_MAX - dump->counts[ENCODER], connector->type);

	return mask ?: 1;
}

static void import_encoders(json_object *list, struct dump *dump)
{
	const struct object *encoders = dump->objects[ENCODER];
	uint32_t crtcs = (1u << dump->counts[CRTC]) - 1;

	for (unsigned int i = 0; i < dump->counts[ENCODER]; i++) {
		bool known = has_name(&mgfx_encoder_types, encoders[i].type);
		json_object *json = append_object(list);
		uint32_t clones = 1u << i;

		/* Old drivers are careless with this mask, and DRM wants it mutual. */
		for (unsigned int j = 0; j < dump->counts[ENCODER]; j++)
			clones |= ((encoders[i].clones >> j) & (encoders[j].clones >> i) & 1) << j;
		if (!known)
			lose("unknown types made Virtual", "encoder %u", i);
		if (!(encoders[i].crtcs & crtcs))
			lose("made up", "CRTCs for encoder %u", i);
		add_text(json, "type",
			 known ? mgfx_encoder_types.names[encoders[i].type] : "Virtual");
		add_indices(json, "crtcs", encoders[i].crtcs & crtcs ?: crtcs);
		if (clones != 1u << i)
			add_indices(json, "clones", clones);
	}
}

static int compare_modes(const void *first, const void *second)
{
	const struct mode *a = first, *b = second;
	uint64_t area_a = (uint64_t)a->width * a->height, area_b = (uint64_t)b->width * b->height;

	if (area_a != area_b)
		return area_a < area_b ? 1 : -1;
	if (a->width != b->width)
		return a->width < b->width ? 1 : -1;

	return (a->centihertz < b->centihertz) - (a->centihertz > b->centihertz);
}

static bool can_show(const struct dump *dump, const struct mode *m)
{
	return !m->interlaced && m->width && m->height &&
	       m->width <= mgfx_min(dump->max_size[0] ?: MGFX_MAX_SIZE, MGFX_MAX_SIZE) &&
	       m->height <= mgfx_min(dump->max_size[1] ?: MGFX_MAX_SIZE, MGFX_MAX_SIZE) &&
	       m->centihertz >= 100 * MGFX_MIN_REFRESH && m->centihertz <= 100 * MGFX_MAX_REFRESH;
}

static void add_mode(const struct dump *dump, struct set *names, const struct mode *m)
{
	char name[48];

	snprintf(name, sizeof(name), "%ux%u@%u.%02u", m->width, m->height, m->centihertz / 100,
		 m->centihertz % 100);
	if (can_show(dump, m) && names->count < MGFX_MAX_MODES)
		set_add(names, name);
	else
		lose(m->interlaced ? "interlaced or doubled modes left out" : "modes left out",
		     "%s", name);
}

static void import_monitor(json_object *json, const struct dump *dump, struct object *connector)
{
	const struct property *vrr = property_find(connector, "vrr_capable");
	struct set names = { };
	json_object *list;

	if (connector->mode_count)
		qsort(connector->modes, connector->mode_count, sizeof(struct mode), compare_modes);
	for (unsigned int i = 0; i < connector->mode_count && !names.count; i++)
		if (connector->modes[i].preferred)
			add_mode(dump, &names, &connector->modes[i]);
	for (unsigned int i = 0; i < connector->mode_count; i++)
		add_mode(dump, &names, &connector->modes[i]);
	if (!names.count) {
		lose("made up", "a mode for a monitor that had none left");
		set_add(&names, "1024x768@60.00");
	}

	if (mgfx_max(connector->width_mm, connector->height_mm) > MGFX_MONITOR_MAX_MM)
		lose("physical sizes left out", "%ux%u", connector->width_mm, connector->height_mm);
	else if (connector->width_mm && connector->height_mm)
		add_pair(json, "size-mm", connector->width_mm, connector->height_mm);
	if (vrr && vrr->value)
		json_object_object_add(json, "vrr", json_object_new_boolean(true));
	list = add_list(json, "modes");
	for (unsigned int i = 0; i < names.count; i++)
		json_object_array_add(list, json_object_new_string(names.items[i]));
}

/* They get mgfx's own ranges and initial values. */
static void import_signal_properties(json_object *json, const struct object *connector)
{
	const struct property *depth = property_find(connector, "max bpc");
	const struct property *colorspace = property_find(connector, "Colorspace");

	add_names(json, "properties", &mgfx_connector_properties,
		  property_mask(connector, &mgfx_connector_properties), 0);
	if (depth &&
	    (depth->min != MGFX_MIN_DEPTH || depth->max != MGFX_MAX_DEPTH || depth->value != 8))
		lose("changed to 8, in a range of 6 to 16", "max bpc");
	if (colorspace &&
	    (strstr(colorspace->choices, "YCC") || !strstr(colorspace->choices, "P3")))
		lose("changed to offer Default, BT2020_RGB and DCI-P3_RGB_D65", "Colorspace");
}

static void import_connector(json_object *json, struct dump *dump, struct object *connector)
{
	if (!has_name(&mgfx_connector_types, connector->type)) {
		lose("unknown types made Virtual", "connector %td",
		     connector - dump->objects[CONNECTOR]);
		connector->type = MGFX_TYPE_VIRTUAL;
	}
	add_text(json, "type", mgfx_connector_types.names[connector->type]);
	add_indices(json, "encoders", encoders_of(dump, connector));
	import_signal_properties(json, connector);
	if (connector->disconnected)
		json_object_object_add(json, "connected", json_object_new_boolean(false));
	else
		import_monitor(json, dump, connector);
}

static void import_writeback(json_object *json, struct dump *dump, const struct object *connector)
{
	add_number(json, "encoder", __builtin_ctz(encoders_of(dump, connector)));
	json_object_object_add(json, "formats", import_formats(connector, true));
}

void import_outputs(json_object *profile, struct dump *dump)
{
	const MgfxNames kept = MGFX_NAMES("EDID", "DPMS", "link-status", "non-desktop", "TILE",
					  "CRTC_ID", "vrr_capable", "WRITEBACK_FB_ID",
					  "WRITEBACK_OUT_FENCE_PTR", "WRITEBACK_PIXEL_FORMATS");
	json_object *encoders = add_list(profile, "encoders");
	json_object *connectors = add_list(profile, "connectors");
	json_object *writebacks = add_list(profile, "writebacks");

	while (dump->counts[ENCODER] > MGFX_MAX_ENCODERS)
		lose("encoders left out, past DRM's 32", "%u", --dump->counts[ENCODER]);
	for (unsigned int i = 0; dump->encoders_by_index && i < dump->counts[ENCODER]; i++)
		dump->objects[ENCODER][i].id = i;

	for_each_object(connector, dump, CONNECTOR) {
		bool writes = connector->type == MGFX_TYPE_WRITEBACK;

		if (writes && length_of(writebacks) < MGFX_MAX_CRTCS)
			import_writeback(append_object(writebacks), dump, connector);
		else if (!writes && length_of(connectors) < MGFX_MAX_CONNECTORS)
			import_connector(append_object(connectors), dump, connector);
		else
			lose("connectors left out", "%td", connector - dump->objects[CONNECTOR]);
		lose_properties("connector properties left out", connector, &kept,
				writes ? NULL : &mgfx_connector_properties);
	}
	if (!length_of(connectors)) {
		lose("made up", "a connector");
		import_connector(append_object(connectors), dump,
				 &(struct object){ .type = MGFX_TYPE_VIRTUAL });
	}
	if (!length_of(writebacks))
		json_object_object_del(profile, "writebacks");
	import_encoders(encoders, dump);
}
