// SPDX-License-Identifier: GPL-2.0-only

/*
 * An object's properties, as "drm_info -j" has them.
 */

#include "edid-serials.h"
#include "probe.h"

void report_mode(const char *key, const struct drm_mode_modeinfo *mode)
{
	json_object(key, ONE_LINE);
	json_text("name", mode->name, sizeof(mode->name));
	json_member(mode, vrefresh);
	json_member(mode, clock);
	json_member(mode, hdisplay);
	json_member(mode, hsync_start);
	json_member(mode, hsync_end);
	json_member(mode, htotal);
	json_member(mode, hskew);
	json_member(mode, vdisplay);
	json_member(mode, vsync_start);
	json_member(mode, vsync_end);
	json_member(mode, vtotal);
	json_member(mode, vscan);
	json_member(mode, flags);
	json_member(mode, type);
	json_close();
}

static void report_edid(struct blob blob)
{
	edid_blank_serials(blob.data, blob.size);
	json_base64("data", blob);
}

static void report_in_formats(struct blob blob)
{
	unsigned int count, at = 0;
	const struct pairing *pairings = pairings_of(blob, &count);

	json_list("data", MANY_LINES);
	while (at < count) {
		uint64_t modifier = pairings[at].modifier;

		json_object(NULL, ONE_LINE);
		json_number("modifier", modifier);
		json_list("formats", ONE_LINE);
		while (at < count && pairings[at].modifier == modifier)
			json_number(NULL, pairings[at++].format);
		json_close();
		json_close();
	}
	json_close();
}

static void report_mode_id(struct blob blob)
{
	if (blob.size == sizeof(struct drm_mode_modeinfo))
		report_mode("data", (void *)blob.data);
}

static void report_path(struct blob blob)
{
	json_text("data", (char *)blob.data, blob.size);
}

static void report_formats(struct blob blob)
{
	json_list("data", ONE_LINE);
	for (uint32_t i = 0; i < blob.size / sizeof(uint32_t); i++)
		json_number(NULL, ((uint32_t *)blob.data)[i]);
	json_close();
}

static void report_size_hints(struct blob blob)
{
	const uint16_t *sides = (void *)blob.data;

	json_list("data", ONE_LINE);
	for (uint32_t i = 0; i + 1 < blob.size / sizeof(*sides); i += 2) {
		json_object(NULL, ONE_LINE);
		json_number("width", sides[i]);
		json_number("height", sides[i + 1]);
		json_close();
	}
	json_close();
}

static void report_bytes(struct blob blob)
{
	json_base64("data", blob);
}

/* Of the blobs that a client has set, such as gamma tables, only the mode and HDR's are kept. */
static void report_blob(const struct property *p)
{
	static const struct {
		const char *name;
		void (*report)(struct blob blob);
	} known[] = {
		{ "EDID", report_edid },
		{ "HDR_OUTPUT_METADATA", report_bytes },
		{ "IN_FORMATS", report_in_formats },
		{ "IN_FORMATS_ASYNC", report_in_formats },
		{ "MODE_ID", report_mode_id },
		{ "PATH", report_path },
		{ "SIZE_HINTS", report_size_hints },
		{ "WRITEBACK_PIXEL_FORMATS", report_formats },
	};

	for (size_t i = 0; i < MGFX_COUNT(known); i++) {
		if (!strcmp(p->info.name, known[i].name)) {
			known[i].report(p->blob);
			return;
		}
	}
	if (p->info.flags & DRM_MODE_PROP_IMMUTABLE && p->blob.size <= MGFX_MAX_BLOB_SIZE)
		report_bytes(p->blob);
}

static void report_spec(const struct property *p, uint32_t type)
{
	switch (type) {
	case DRM_MODE_PROP_RANGE:
		json_object("spec", ONE_LINE);
		json_number("min", p->limits[0]);
		json_number("max", p->limits[1]);
		json_close();
		break;
	case DRM_MODE_PROP_SIGNED_RANGE:
		json_object("spec", ONE_LINE);
		json_signed("min", p->limits[0]);
		json_signed("max", p->limits[1]);
		json_close();
		break;
	case DRM_MODE_PROP_ENUM:
	case DRM_MODE_PROP_BITMASK:
		json_list("spec", ONE_LINE);
		for (uint32_t i = 0; i < p->info.count_enum_blobs; i++) {
			json_object(NULL, ONE_LINE);
			json_text("name", p->choices[i].name, sizeof(p->choices->name));
			json_member(&p->choices[i], value);
			json_close();
		}
		json_close();
		break;
	case DRM_MODE_PROP_OBJECT:
		json_number("spec", p->limits[0]);
		break;
	default:
		json_null("spec");
	}
}

void report_properties(const struct properties *properties)
{
	json_object("properties", MANY_LINES);
	for (const struct property *p = properties->items;
	     p < properties->items + properties->count; p++) {
		uint32_t flags = p->info.flags;
		uint32_t type = flags & (DRM_MODE_PROP_LEGACY_TYPE | DRM_MODE_PROP_EXTENDED_TYPE);

		json_object(p->info.name, p->blob.size ? MANY_LINES : ONE_LINE);
		json_number("id", p->info.prop_id);
		json_number("flags", flags);
		json_number("type", type);
		json_flag("atomic", flags & DRM_MODE_PROP_ATOMIC);
		json_flag("immutable", flags & DRM_MODE_PROP_IMMUTABLE);
		json_number("raw_value", p->value);
		report_spec(p, type);
		if (type == DRM_MODE_PROP_SIGNED_RANGE)
			json_signed("value", p->value);
		else if (type != DRM_MODE_PROP_BLOB)
			json_number("value", p->value);
		if (p->blob.size)
			report_blob(p);
		json_close();
	}
	json_close();
}
