// SPDX-License-Identifier: GPL-2.0-only

/*
 * A dump's encoders, connectors and monitors in a profile.
 */

#include <ctype.h>

#include "import.h"

static bool has_name(const MgfxNames *names, uint32_t value)
{
	return value < (uint32_t)names->count && names->names[value];
}

static MgfxMask encoders_of(struct dump *dump, const struct object *connector)
{
	MgfxMask mask = { .given = true };

	MGFX_FOR_EACH(id, connector->encoders) {
		const struct object *encoder = object_by_id(dump, ENCODER, *id);

		mask.bits |= encoder ? 1u << (encoder - dump->objects[ENCODER]) : 0;
	}
	if (!mask.bits) {
		report_difference(dump, MADE_UP, "which encoder connector %td has",
				  connector - dump->objects[CONNECTOR]);
		mask.bits = 1;
	}

	return mask;
}

/*
 * For a dump without encoders' masks. A compositor takes the first CRTC that it can, which
 * may be a made-up one, or one that the real encoder cannot use. So an encoder that is in use
 * gets only the CRTC that it is on, and the others get the rest.
 */
static uint32_t guess_crtcs(struct dump *dump, const struct object *encoder)
{
	uint32_t all = (1u << dump->counts[CRTC]) - 1, own = 0, taken = 0, made_up = 0;

	for_each_object(connector, dump, CONNECTOR) {
		const struct object *crtc = crtc_of(dump, connector);
		uint32_t bit = crtc ? 1u << (crtc - dump->objects[CRTC]) : 0;

		taken |= bit;
		own |= has_number(&connector->encoders, encoder->id) ? bit : 0;
	}
	for_each_object(crtc, dump, CRTC)
		made_up |= crtc->is_made_up << (crtc - dump->objects[CRTC]);
	if (own) {
		report_difference(dump, MADE_UP, "encoders that drive only the CRTC they are on");
		return own;
	}
	report_difference(dump, MADE_UP, "encoders that can drive every CRTC that is free");
	if (all & ~taken & ~made_up)
		return all & ~taken & ~made_up;

	return all & ~taken ?: all;
}

static void import_encoder(MgfxEncoderSpec *spec, struct dump *dump, unsigned int index)
{
	const struct object *encoder = &dump->objects[ENCODER][index];

	spec->type = encoder->type;
	if (!has_name(&mgfx_encoder_types, encoder->type)) {
		report_difference(dump, MADE_UP, "the type of encoder %u", index);
		spec->type = 0;
	}
	spec->crtcs = encoder->crtcs;
	if (!encoder->crtcs.given)
		spec->crtcs = (MgfxMask){ guess_crtcs(dump, encoder), .given = true };
	if (encoder->clones.bits && !(encoder->clones.bits >> index & 1))
		report_difference(dump, "encoders that DRM makes clones of themselves", "%u",
				  index);
	if (encoder->clones.bits != 1u << index)
		spec->clones = encoder->clones;
}

/* A profile leaves out the name that DRM would give. */
static void import_mode_name(struct dump *dump, MgfxMode *mode)
{
	char usual[MGFX_NAME_SIZE];

	snprintf(usual, sizeof(usual), "%ux%u%s", mode->fields[MGFX_WHOLE_HDISPLAY],
		 mode->fields[MGFX_WHOLE_VDISPLAY],
		 mode->fields[MGFX_WHOLE_FLAGS] & MGFX_MODE_INTERLACE ? "i" : "");
	if (!strcmp(mode->name, usual))
		*mode->name = '\0';
	for (char *at = mode->name; *at; at++) {
		if (!isgraph((unsigned char)*at)) {
			report_difference(dump, MADE_UP, "_ for the spaces in a mode's name");
			*at = '_';
		}
	}
}

static void import_modes(MgfxModes *modes, struct dump *dump, const struct object *connector,
			 MgfxSize max)
{
	MGFX_FOR_EACH(from, connector->modes) {
		MgfxMode mode = *from;
		uint32_t width = mode.fields[MGFX_WHOLE_HDISPLAY];
		uint32_t height = mode.fields[MGFX_WHOLE_VDISPLAY];
		double hertz = mgfx_mode_rate(&mode);

		import_mode_name(dump, &mode);
		/* Some drivers list timings that DRM would not take today. */
		if (!mgfx_mode_is_valid(&mode) && hertz < 1e6)
			mgfx_mode_from_rate(&mode, width, height, (int)(hertz * 100 + 0.5) / 100.0);
		if (!mgfx_mode_is_valid(&mode) || width > max.width || height > max.height) {
			report_difference(dump, "modes left out, for their size or rate",
					  "%ux%u@%.2f", width, height, hertz);
			continue;
		}
		if (mode.hertz)
			report_difference(dump, MADE_UP, "the blanking of modes");
		*append(*modes, MGFX_MAX_MODES, "modes") = mode;
	}
}

static void import_edid(MgfxConnectorSpec *spec, struct dump *dump, const struct object *connector,
			bool keep_serials)
{
	const struct property *property = property_find(connector, "EDID");
	ptrdiff_t index = connector - dump->objects[CONNECTOR];
	static MgfxEdid edid;
	MgfxMessage cause;

	if (!property && connector->type == MGFX_TYPE_VIRTUAL && connector->properties.count &&
	    !connector->has_gap)
		spec->edid.given = true;
	if (spec->status == MGFX_DISCONNECTED || spec->edid.given)
		return;

	if (property && property->complete && !property->has_blob && !connector->has_gap) {
		spec->edid.given = true;
	} else if (!property || !property->p.data.count) {
		report_difference(dump, MADE_UP, "the EDID of connector %td", index);
	} else if (!mgfx_edid_parse(&edid, property->p.data.items, property->p.data.count,
				    &cause)) {
		report_difference(dump, MADE_UP, "the EDID of connector %td (%.80s)", index,
				  cause.text);
	} else {
		if (*cause.text)
			report_difference(dump, "EDIDs that are amiss", "connector %td (%.80s)",
					  index, cause.text);
		if (!keep_serials && edid_blank_serials(edid.bytes, edid.size))
			report_difference(dump,
					  "serial numbers blanked (--keep-serials leaves them)",
					  "connector %td", index);
		bytes_add(&spec->edid, edid.bytes, edid.size);
	}
}

static uint64_t value_of(const struct object *o, const char *name, uint64_t otherwise)
{
	const struct property *property = property_find(o, name);

	return property ? property->p.value.bits : otherwise;
}

static uint32_t status_of(struct dump *dump, const struct object *connector)
{
	if (has_name(&mgfx_status_names, connector->status))
		return connector->status;
	report_difference(dump, MADE_UP, "the status of connector %td",
			  connector - dump->objects[CONNECTOR]);

	return connector->type == MGFX_TYPE_WRITEBACK ? MGFX_STATUS_NOT_KNOWN : MGFX_CONNECTED;
}

static void import_monitor(MgfxConnectorSpec *spec, struct dump *dump,
			   const struct object *connector, MgfxSize max)
{
	ptrdiff_t index = connector - dump->objects[CONNECTOR];
	MgfxSize size = connector->size_mm;

	spec->vrr = value_of(connector, "vrr_capable", 0);
	spec->non_desktop = value_of(connector, "non-desktop", 0);
	import_modes(&spec->modes, dump, connector, max);
	if (spec->status == MGFX_DISCONNECTED) {
		if (spec->vrr || spec->non_desktop || spec->modes.count)
			report_difference(dump, "shown only once a monitor is plugged in",
					  "the modes, vrr_capable and non-desktop of connector %td",
					  index);
		return;
	}

	if (mgfx_max(size.width, size.height) > MGFX_MONITOR_MAX_MM)
		report_difference(dump, "physical sizes left out", "%ux%u", size.width,
				  size.height);
	else
		spec->size_mm = size;
	if (has_name(&mgfx_subpixel_orders, connector->subpixel))
		spec->subpixel = connector->subpixel;
	if (spec->modes.count)
		return;
	spec->modes.given = !connector->mode_count && !connector->modes.count &&
			    !connector->has_gap;
	if (spec->modes.given)
		report_difference(dump, "monitors that have no modes, as in the dump",
				  "connector %td", index);
	else
		report_difference(dump, MADE_UP, "the modes of connector %td", index);
}

static void import_connector(MgfxProfile *profile, struct dump *dump, struct object *connector,
			     bool keep_serials)
{
	MgfxConnectorSpec *spec = profile_append(profile, "connectors");
	uint64_t orientation = value_of(connector, "panel orientation", MGFX_UNSET);

	if (!has_name(&mgfx_connector_types, connector->type)) {
		report_difference(dump, MADE_UP, "the type of connector %td",
				  connector - dump->objects[CONNECTOR]);
		connector->type = 0;
	}
	spec->type = connector->type;
	spec->encoders = encoders_of(dump, connector);
	spec->status = status_of(dump, connector);
	if (orientation < (uint64_t)mgfx_orientation_names.count)
		spec->orientation = orientation;
	else if (orientation != MGFX_UNSET)
		report_difference(dump, LEFT_OUT, "a panel orientation that is none of DRM's");
	import_monitor(spec, dump, connector, profile->limits.max_buffer);
	import_edid(spec, dump, connector, keep_serials);
	import_properties(dump, connector, MGFX_OF_CONNECTOR, &spec->properties);
}

static void import_writeback(MgfxProfile *profile, struct dump *dump, struct object *connector)
{
	MgfxWritebackSpec *spec = profile_append(profile, "writebacks");
	uint32_t encoders = encoders_of(dump, connector).bits;

	spec->encoder = __builtin_ctz(encoders);
	if (encoders & (encoders - 1))
		report_difference(dump, LEFT_OUT,
				  "all but the first encoder of a writeback connector");
	spec->position = profile->connectors.count + profile->writebacks.count - 1;
	spec->status = status_of(dump, connector);
	import_formats(dump, connector, &spec->formats);
	import_modes(&spec->modes, dump, connector, profile->limits.max_buffer);
	import_properties(dump, connector, MGFX_OF_WRITEBACK, &spec->properties);
}

void import_outputs(MgfxProfile *profile, struct dump *dump, bool keep_serials)
{
	while (dump->counts[ENCODER] > MGFX_MAX_ENCODERS)
		report_difference(dump, "encoders left out, past DRM's 32", "%u",
				  --dump->counts[ENCODER]);
	for (unsigned int i = 0; i < dump->counts[ENCODER]; i++)
		import_encoder(profile_append(profile, "encoders"), dump, i);

	for_each_object(connector, dump, CONNECTOR) {
		bool writes = connector->type == MGFX_TYPE_WRITEBACK;

		if (writes && profile->writebacks.count < MGFX_MAX_CRTCS)
			import_writeback(profile, dump, connector);
		else if (!writes && profile->connectors.count < MGFX_MAX_CONNECTORS)
			import_connector(profile, dump, connector, keep_serials);
		else
			report_difference(dump, "connectors left out, past 16 and 8 for writeback",
					  "%td", connector - dump->objects[CONNECTOR]);
	}
}
