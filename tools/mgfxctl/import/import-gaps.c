// SPDX-License-Identifier: GPL-2.0-only

/*
 * Makes a whole card of a dump that lacks objects, or the links between them.
 */

#include "dump/dump.h"

static int compare_indices(const void *a, const void *b)
{
	return ((const struct object *)a)->index - ((const struct object *)b)->index;
}

/* Masks count CRTCs and encoders, so those that are missing must keep their places. */
static void fill_numbering(struct dump *dump, enum kind kind)
{
	struct object *objects = dump->objects[kind];
	unsigned int count = dump->counts[kind], next = 0;

	if (!count || objects->index == MGFX_UNSET)
		return;
	qsort(objects, count, sizeof(*objects), compare_indices);
	for (unsigned int i = 0; i < count; next = objects[i++].index + 1) {
		if (objects[i].index < next)
			lose(dump, "listed twice", "%s %u", kind_names[kind], objects[i].index);
		for (; next < objects[i].index; next++) {
			lose(dump, MISSING, "%s %u", kind_names[kind], next);
			if ((kind == CRTC || kind == ENCODER) && next < MGFX_MAX_ENCODERS)
				object_new(dump, kind)->index = next;
		}
	}
	qsort(objects, dump->counts[kind], sizeof(*objects), compare_indices);
}

/* Without their section, masks tell of the CRTCs. Some drivers' masks have all bits set. */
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
			object_new(dump, CRTC);
	lose(dump, MADE_UP, "the CRTCs");
}

static uint32_t usual_connector(uint32_t encoder_type)
{
	static const uint32_t types[] = {
		MGFX_TYPE_VIRTUAL, MGFX_TYPE_VGA, MGFX_TYPE_HDMI_A, MGFX_TYPE_LVDS,
		MGFX_TYPE_COMPOSITE, MGFX_TYPE_VIRTUAL, MGFX_TYPE_DSI, MGFX_TYPE_DP, MGFX_TYPE_DPI,
	};

	return types[encoder_type < ARRAY_SIZE(types) ? encoder_type : 0];
}

/* The one that drives the CRTC, or else the first that could and is not taken */
static struct object *encoder_for(struct dump *dump, const struct object *crtc)
{
	for_each_object(encoder, dump, ENCODER)
		if (crtc->id && encoder->source == crtc->id)
			return encoder;
	for_each_object(encoder, dump, ENCODER)
		if (!encoder->source && encoder->crtcs.bits >> (crtc - dump->objects[CRTC]) & 1)
			return encoder;

	return NULL;
}

static void make_up_connector(struct dump *dump, const struct object *crtc)
{
	struct object *connector = object_new(dump, CONNECTOR), *encoder = encoder_for(dump, crtc);

	connector->type = usual_connector(encoder ? encoder->type : MGFX_UNSET);
	connector->status = MGFX_CONNECTED;
	connector->modes = crtc->modes;
	if (encoder) {
		encoder->source = crtc->id;
		*append(connector->encoders, 1, "encoders") = encoder->id;
	}
	if (crtc->modes.count)
		lose(dump, MADE_UP, "a connector with the mode that CRTC %td shows",
		     crtc - dump->objects[CRTC]);
	else
		lose(dump, MADE_UP, "a connector");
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

/* Gives a connector that names none the first that is free, or else a new one. */
static void find_encoder(struct dump *dump, struct object *connector)
{
	uint32_t id = connector->source ?: MGFX_UNSET - 1 - MAX_OBJECTS - dump->counts[ENCODER];

	for (unsigned int i = dump->counts[ENCODER]; !connector->source && i--;)
		if (dump->objects[ENCODER][i].type != MGFX_ENCODER_DPMST &&
		    !is_used(dump, &dump->objects[ENCODER][i]))
			id = dump->objects[ENCODER][i].id;
	*append(connector->encoders, 1, "encoders") = id;
	lose(dump, MADE_UP, "which encoder connector %td has",
	     connector - dump->objects[CONNECTOR]);
}

static void make_up_encoders(struct dump *dump, struct object *connector)
{
	if (!connector->encoders.count)
		find_encoder(dump, connector);
	MGFX_FOR_EACH(id, connector->encoders) {
		struct object *encoder = object_by_id(dump, ENCODER, *id);

		/* By index, the encoders before it are needed too. */
		while (!encoder) {
			bool by_index = dump->encoders_by_index && *id < MGFX_MAX_ENCODERS &&
					*id >= dump->counts[ENCODER];
			uint32_t next = by_index ? dump->counts[ENCODER] : *id;

			object_new(dump, ENCODER)->id = next;
			encoder = object_by_id(dump, ENCODER, *id);
		}
		if (encoder->type == MGFX_UNSET) {
			encoder->type = mgfx_usual_encoder(connector->type);
			lose(dump, MADE_UP, "the type of encoder %td",
			     encoder - dump->objects[ENCODER]);
		}
	}
}

static const struct object *crtc_of(struct dump *dump, const struct object *connector)
{
	const struct object *encoder = object_by_id(dump, ENCODER, connector->source ?: MGFX_UNSET);
	const struct property *id = property_find(connector, "CRTC_ID");
	const struct object *lit = NULL;
	unsigned int monitors = 0;

	if (id && id->p.value.bits)
		return object_by_id(dump, CRTC, id->p.value.bits);
	if (encoder && encoder->source)
		return object_by_id(dump, CRTC, encoder->source);

	/* If there is one monitor, any picture is its own. */
	for_each_object(other, dump, CONNECTOR)
		monitors += other->status == MGFX_CONNECTED && other->type != MGFX_TYPE_WRITEBACK;
	for_each_object(crtc, dump, CRTC)
		lit = lit ?: crtc->modes.count ? crtc : NULL;

	return monitors == 1 && connector->status == MGFX_CONNECTED ? lit : NULL;
}

static void fill_monitor(struct dump *dump, struct object *connector)
{
	const struct object *crtc = crtc_of(dump, connector);
	ptrdiff_t index = connector - dump->objects[CONNECTOR];

	if (connector->mode_count != MGFX_UNSET && connector->modes.count < connector->mode_count)
		lose(dump, MISSING, "%u of the %u modes of connector %td",
		     connector->mode_count - connector->modes.count, connector->mode_count, index);
	if (connector->modes.count || connector->status == MGFX_DISCONNECTED ||
	    connector->type == MGFX_TYPE_WRITEBACK || !crtc || !crtc->modes.count)
		return;

	connector->modes = crtc->modes;
	lose(dump, MADE_UP, "the modes of connector %td, from the one that its CRTC shows", index);
}

/* A mode that a client has set has lost its type. */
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
		lose(dump, "CRTCs left out, past 8", "%u", --dump->counts[CRTC]);
	for_each_object(crtc, dump, CRTC)
		mark_as_preferred(crtc);

	make_up_connectors(dump);
	for_each_object(connector, dump, CONNECTOR) {
		make_up_encoders(dump, connector);
		fill_monitor(dump, connector);
	}
}
