// SPDX-License-Identifier: GPL-2.0-only

/*
 * Makes a whole card of a dump that lacks objects, or the links between them.
 */

#include "import.h"

static int compare_indices(const void *a, const void *b)
{
	return ((const struct object *)a)->index - ((const struct object *)b)->index;
}

struct object *make_up_object(struct dump *dump, enum kind kind)
{
	struct object *object = object_new(dump, kind);

	object->is_made_up = true;

	return object;
}

static void report_missing(struct dump *dump, enum kind kind, unsigned int first, unsigned int last)
{
	dump->lacks[kind] = true;
	if (first == last)
		report_difference(dump, MISSING, "%s %u", kind_names[kind], first);
	else
		report_difference(dump, MISSING, "%ss %u to %u", kind_names[kind], first, last);
}

/* Masks refer to CRTCs and encoders by index, so each missing one gets a placeholder. */
static void fill_numbering(struct dump *dump, enum kind kind)
{
	struct object *objects = dump->objects[kind];
	unsigned int count = dump->counts[kind], next = 0;

	if (!count || objects->index == MGFX_UNSET)
		return;
	qsort(objects, count, sizeof(*objects), compare_indices);
	for (unsigned int i = 0; i < count; next = objects[i++].index + 1) {
		if (objects[i].index < next)
			report_difference(dump, "listed twice", "%s %u", kind_names[kind],
					  objects[i].index);
		if (objects[i].index > next)
			report_missing(dump, kind, next, objects[i].index - 1);
		for (; next < objects[i].index; next++)
			if ((kind == CRTC || kind == ENCODER) && next < MGFX_MAX_ENCODERS)
				make_up_object(dump, kind)->index = next;
	}
	qsort(objects, dump->counts[kind], sizeof(*objects), compare_indices);
}

/*
 * Infers the number of CRTCs from the masks of planes or encoders. Some drivers set all
 * bits of those, so there are no more CRTCs than primary planes.
 */
static void make_up_crtcs(struct dump *dump)
{
	uint32_t primaries = 0, planes = 0, encoders = 1;

	for_each_object(plane, dump, PLANE) {
		const struct property *type = property_find(plane, "type");

		planes |= plane->crtcs.bits;
		primaries += type && type->p.value.bits == MGFX_PLANE_PRIMARY;
	}
	for_each_object(encoder, dump, ENCODER)
		encoders |= encoder->crtcs.bits;
	for (uint32_t mask = planes ?: encoders; mask; mask >>= 1)
		if (dump->counts[CRTC] < mgfx_min(primaries ?: MGFX_MAX_CRTCS, MGFX_MAX_CRTCS))
			make_up_object(dump, CRTC);
	report_difference(dump, MADE_UP, "the CRTCs");
}

static uint32_t usual_connector(uint32_t encoder_type)
{
	static const uint32_t types[] = {
		MGFX_TYPE_VIRTUAL, MGFX_TYPE_VGA, MGFX_TYPE_HDMI_A, MGFX_TYPE_LVDS,
		MGFX_TYPE_COMPOSITE, MGFX_TYPE_VIRTUAL, MGFX_TYPE_DSI, MGFX_TYPE_DP, MGFX_TYPE_DPI,
	};

	return types[encoder_type < ARRAY_SIZE(types) ? encoder_type : 0];
}

/* The encoder that the CRTC feeds, or else the first unused one that it could feed */
static struct object *encoder_for(struct dump *dump, const struct object *crtc)
{
	for_each_object(encoder, dump, ENCODER)
		if (crtc->id && encoder->current_id == crtc->id)
			return encoder;
	for_each_object(encoder, dump, ENCODER)
		if (!encoder->current_id && encoder->crtcs.bits >> (crtc - dump->objects[CRTC]) & 1)
			return encoder;

	return NULL;
}

static void make_up_connector(struct dump *dump, const struct object *crtc)
{
	struct object *connector = make_up_object(dump, CONNECTOR);
	struct object *encoder = encoder_for(dump, crtc);

	connector->type = usual_connector(encoder ? encoder->type : MGFX_UNSET);
	connector->status = MGFX_CONNECTED;
	connector->modes = crtc->modes;
	if (encoder) {
		encoder->current_id = crtc->id;
		*append(connector->encoders, 1, "encoders") = encoder->id;
	}
	if (crtc->modes.count)
		report_difference(dump, MADE_UP, "a connector with the mode that CRTC %td shows",
				  crtc - dump->objects[CRTC]);
	else
		report_difference(dump, MADE_UP, "a connector");
}

static void make_up_connectors(struct dump *dump)
{
	unsigned int before = dump->counts[CONNECTOR];

	for_each_object(connector, dump, CONNECTOR)
		if (connector->type != MGFX_TYPE_WRITEBACK)
			return;
	for_each_object(crtc, dump, CRTC)
		if (crtc->modes.count)
			make_up_connector(dump, crtc);
	if (dump->counts[CONNECTOR] == before)
		make_up_connector(dump, dump->objects[CRTC]);
}

static bool is_used(struct dump *dump, const struct object *encoder)
{
	for_each_object(connector, dump, CONNECTOR)
		if (has_number(&connector->encoders, encoder->id))
			return true;

	return false;
}

/* Gives a connector without encoders its current one, the first unused one, or a new one. */
static void find_encoder(struct dump *dump, struct object *connector)
{
	uint32_t id = connector->current_id ?: MGFX_UNSET - 1 - MAX_OBJECTS - dump->counts[ENCODER];

	for (unsigned int i = dump->counts[ENCODER]; !connector->current_id && i--;)
		if (dump->objects[ENCODER][i].type != MGFX_ENCODER_DPMST &&
		    !is_used(dump, &dump->objects[ENCODER][i]))
			id = dump->objects[ENCODER][i].id;
	*append(connector->encoders, 1, "encoders") = id;
	report_difference(dump, MADE_UP, "which encoder connector %td has",
			  connector - dump->objects[CONNECTOR]);
}

static void make_up_encoders(struct dump *dump, struct object *connector)
{
	if (!connector->encoders.count)
		find_encoder(dump, connector);
	MGFX_FOR_EACH(id, connector->encoders) {
		struct object *encoder = object_by_id(dump, ENCODER, *id);

		/* Where encoders go by index, those with lower indices must exist too. */
		while (!encoder) {
			bool by_index = dump->encoders_by_index && *id < MGFX_MAX_ENCODERS &&
					*id >= dump->counts[ENCODER];
			uint32_t next = by_index ? dump->counts[ENCODER] : *id;

			object_new(dump, ENCODER)->id = next;
			encoder = object_by_id(dump, ENCODER, *id);
		}
		if (encoder->type == MGFX_UNSET) {
			encoder->type = mgfx_usual_encoder(connector->type);
			report_difference(dump, MADE_UP, "the type of encoder %td",
					  encoder - dump->objects[ENCODER]);
		}
	}
}

/* An analogue output may be in use without knowing its status. */
static bool has_monitor(const struct object *connector)
{
	return connector->type != MGFX_TYPE_WRITEBACK &&
	       (connector->status == MGFX_CONNECTED ||
		(connector->status == MGFX_STATUS_NOT_KNOWN && connector->current_id));
}

const struct object *crtc_of(struct dump *dump, const struct object *connector)
{
	uint32_t encoder_id = connector->current_id ?: MGFX_UNSET;
	const struct object *encoder = object_by_id(dump, ENCODER, encoder_id);
	const struct property *id = property_find(connector, "CRTC_ID");
	const struct object *found = NULL;
	unsigned int monitors = 0, place = 0, lit = 0;

	if (id && id->p.value.bits)
		return object_by_id(dump, CRTC, id->p.value.bits);
	if (encoder && encoder->current_id)
		return object_by_id(dump, CRTC, encoder->current_id);

	/* Without those links, the monitors and the CRTCs that are on are paired in order. */
	for_each_object(other, dump, CONNECTOR) {
		monitors += has_monitor(other);
		place += has_monitor(other) && other < connector;
	}
	for_each_object(crtc, dump, CRTC)
		if (crtc->modes.count && lit++ == place)
			found = crtc;

	return has_monitor(connector) && lit >= monitors ? found : NULL;
}

static void fill_monitor(struct dump *dump, struct object *connector)
{
	const struct object *crtc = crtc_of(dump, connector);
	ptrdiff_t index = connector - dump->objects[CONNECTOR];

	if (connector->mode_count != MGFX_UNSET && connector->modes.count < connector->mode_count)
		report_difference(dump, MISSING, "%u of the %u modes of connector %td",
				  connector->mode_count - connector->modes.count,
				  connector->mode_count, index);
	if (connector->modes.count || connector->status == MGFX_DISCONNECTED ||
	    connector->type == MGFX_TYPE_WRITEBACK || !crtc || !crtc->modes.count)
		return;

	connector->modes = crtc->modes;
	report_difference(dump, MADE_UP,
			  "the modes of connector %td, from the one that its CRTC shows", index);
}

/* A CRTC's mode has no type, and may become the only mode of a made-up monitor. */
static void mark_as_preferred(struct object *crtc)
{
	if (!crtc->modes.count)
		return;
	crtc->modes.count = 1;
	crtc->modes.items->fields[MGFX_WHOLE_TYPE] = MGFX_MODE_PREFERRED | MGFX_MODE_DRIVER;
}

void import_fill_gaps(struct dump *dump)
{
	for (enum kind kind = 0; kind < KINDS; kind++) {
		fill_numbering(dump, kind);
		for_each_object(o, dump, kind) {
			dump_decode_blobs(o);
			if (kind == ENCODER && dump->encoders_by_index)
				o->id = o - dump->objects[ENCODER];
			else if (o->id == MGFX_UNSET)
				o->id = MGFX_UNSET - 1 - (o - dump->objects[kind]);
		}
	}
	if (!dump->counts[CRTC])
		make_up_crtcs(dump);
	while (dump->counts[CRTC] > MGFX_MAX_CRTCS)
		report_difference(dump, "CRTCs left out, past 8", "%u", --dump->counts[CRTC]);
	for_each_object(crtc, dump, CRTC)
		mark_as_preferred(crtc);

	make_up_connectors(dump);
	for_each_object(connector, dump, CONNECTOR) {
		make_up_encoders(dump, connector);
		fill_monitor(dump, connector);
	}
}
