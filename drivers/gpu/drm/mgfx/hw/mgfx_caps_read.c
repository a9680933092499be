// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: reading the capability table
 *
 * The table is copied from the device and checked here, once. The rest of the driver
 * trusts the copy. A new kind of record is a row in mgfx_kinds.
 */

#include <linux/sizes.h>

#include <drm/drm_blend.h>
#include <drm/drm_fourcc.h>
#include <drm/drm_managed.h>

#include "mgfx_drv.h"
#include "hw/mgfx_hw.h"

#define MGFX_PAGE_WORDS (MGFX_CAPS_SIZE / 4)
#define MGFX_CAPS_WORDS (MGFX_CAPS_PAGES * MGFX_PAGE_WORDS)

/* DRM's plane and property code takes no more. */
#define MGFX_MAX_FORMATS 64

static bool mgfx_mask_fits(u32 mask, unsigned int count)
{
	return mask && !((u64)mask >> count);
}

static bool mgfx_mask_offers(u32 mask, unsigned int count, u32 bit)
{
	return mgfx_mask_fits(mask, count) && bit < count && mask & BIT(bit);
}

static bool mgfx_limits_valid(const struct mgfx_caps *caps, const u32 *f, unsigned int length)
{
	/* The bounds keep sizes, 16.16 coordinates and beam positions in an int. */
	return in_range(f[MGFX_LIMIT_VRAM_PAGES], 1, SZ_2G / MGFX_PAGE_SIZE) &&
	       in_range(f[MGFX_LIMIT_DIRECTORY_SIZE], 1, SZ_1M) &&
	       in_range(f[MGFX_LIMIT_MODE_SIZE], 1, S16_MAX) &&
	       in_range(f[MGFX_LIMIT_MODE_TOTAL], 1, S16_MAX) &&
	       in_range(f[MGFX_LIMIT_BUFFER_WIDTH], 1, S16_MAX) &&
	       in_range(f[MGFX_LIMIT_BUFFER_HEIGHT], 1, S16_MAX) &&
	       f[MGFX_LIMIT_BUFFER_MIN_WIDTH] <= f[MGFX_LIMIT_BUFFER_WIDTH] &&
	       f[MGFX_LIMIT_BUFFER_MIN_HEIGHT] <= f[MGFX_LIMIT_BUFFER_HEIGHT] &&
	       f[MGFX_LIMIT_ADVERTISED_WIDTH] <= INT_MAX &&
	       f[MGFX_LIMIT_ADVERTISED_HEIGHT] <= INT_MAX &&
	       is_power_of_2(f[MGFX_LIMIT_PITCH_ALIGN]) &&
	       in_range(f[MGFX_LIMIT_MIN_REFRESH], 1, f[MGFX_LIMIT_MAX_REFRESH]) &&
	       f[MGFX_LIMIT_LAYERS] >= caps->count[MGFX_CAP_PLANE] &&
	       f[MGFX_LIMIT_COMMANDS] >= (5 + MGFX_MAX_COLOR_OPS) * caps->count[MGFX_CAP_PLANE] + 5;
}

static bool mgfx_crtc_valid(const struct mgfx_caps *caps, const u32 *f, unsigned int length)
{
	return f[MGFX_CAP_CRTC_DEGAMMA_SIZE] != 1 && f[MGFX_CAP_CRTC_GAMMA_SIZE] != 1 &&
	       f[MGFX_CAP_CRTC_LEGACY_GAMMA] != 2 &&
	       f[MGFX_CAP_CRTC_LEGACY_GAMMA] <= MGFX_MAX_TABLE_ENTRIES + 1 &&
	       f[MGFX_CAP_CRTC_DEGAMMA_SIZE] <= MGFX_MAX_TABLE_ENTRIES &&
	       f[MGFX_CAP_CRTC_GAMMA_SIZE] <= MGFX_MAX_TABLE_ENTRIES;
}

static bool mgfx_op_valid(u32 kind, u32 size)
{
	switch (kind) {
	case MGFX_OP_CURVE:
		return mgfx_mask_fits(size, MGFX_CURVES);
	case MGFX_OP_TABLE:
		return in_range(size, 2, MGFX_MAX_TABLE_ENTRIES - 1);
	case MGFX_OP_CUBE:
		return in_range(size, 2, MGFX_MAX_CUBE_SIDE - 1);
	default:
		return kind == MGFX_OP_MATRIX || kind == MGFX_OP_MULTIPLIER;
	}
}

static bool mgfx_pipeline_valid(const struct mgfx_caps *caps, const u32 *f, unsigned int length)
{
	unsigned int at;

	for (at = MGFX_CAP_PIPELINE_OPS; at + 1 < length; at += 2)
		if (!mgfx_op_valid(f[at], f[at + 1]))
			return false;

	return at == length && length <= MGFX_CAP_PIPELINE_OPS + 2 * MGFX_MAX_COLOR_OPS;
}

static bool mgfx_plane_valid(const struct mgfx_caps *caps, const u32 *f, unsigned int length)
{
	return f[MGFX_CAP_PLANE_TYPE] <= MGFX_PLANE_CURSOR &&
	       f[MGFX_CAP_PLANE_FORMATS] < caps->count[MGFX_CAP_FORMATS] &&
	       !(f[MGFX_CAP_PLANE_ROTATIONS] & ~MGFX_ROTATIONS_ALL) &&
	       (f[MGFX_CAP_PLANE_ROTATIONS] ?: DRM_MODE_ROTATE_0) & DRM_MODE_ROTATE_0 &&
	       !(f[MGFX_CAP_PLANE_BLEND_MODES] & ~GENMASK(DRM_MODE_BLEND_PIXEL_NONE, 0)) &&
	       (f[MGFX_CAP_PLANE_BLEND_MODES] ?: U32_MAX) & BIT(DRM_MODE_BLEND_PREMULTI) &&
	       (!f[MGFX_CAP_PLANE_ENCODINGS] ||
		(mgfx_mask_offers(f[MGFX_CAP_PLANE_ENCODINGS], DRM_COLOR_ENCODING_MAX,
				  f[MGFX_CAP_PLANE_FIRST_ENCODING]) &&
		 mgfx_mask_offers(f[MGFX_CAP_PLANE_RANGES], DRM_COLOR_RANGE_MAX,
				  f[MGFX_CAP_PLANE_FIRST_RANGE]))) &&
	       !((f[MGFX_CAP_PLANE_FEATURES] ^
		  caps->fields[MGFX_CAP_PLANE][0][MGFX_CAP_PLANE_FEATURES]) &
		 MGFX_PLANE_HAS_ZPOS) &&
	       f[MGFX_CAP_PLANE_ZPOS] >= f[MGFX_CAP_PLANE_ZPOS_MIN] &&
	       f[MGFX_CAP_PLANE_ZPOS] <= f[MGFX_CAP_PLANE_ZPOS_MAX];
}

static bool mgfx_encoder_valid(const struct mgfx_caps *caps, const u32 *f, unsigned int length)
{
	return f[MGFX_CAP_ENCODER_TYPE] <= MGFX_ENCODER_DPI &&
	       mgfx_mask_fits(f[MGFX_CAP_ENCODER_CRTCS], caps->count[MGFX_CAP_CRTC]) &&
	       mgfx_mask_fits(f[MGFX_CAP_ENCODER_CLONES], caps->count[MGFX_CAP_ENCODER]);
}

static bool mgfx_connector_valid(const struct mgfx_caps *caps, const u32 *f, unsigned int length)
{
	return f[MGFX_CAP_CONNECTOR_TYPE] <= MGFX_TYPE_USB &&
	       f[MGFX_CAP_CONNECTOR_TYPE] != MGFX_TYPE_WRITEBACK &&
	       f[MGFX_CAP_CONNECTOR_ORIENTATION] <= DRM_MODE_PANEL_ORIENTATION_RIGHT_UP + 1 &&
	       mgfx_mask_fits(f[MGFX_CAP_CONNECTOR_ENCODERS], caps->count[MGFX_CAP_ENCODER]);
}

static bool mgfx_writeback_valid(const struct mgfx_caps *caps, const u32 *f, unsigned int length)
{
	return f[MGFX_CAP_WRITEBACK_ENCODER] < caps->count[MGFX_CAP_ENCODER] &&
	       f[MGFX_CAP_WRITEBACK_STATUS] <= connector_status_unknown &&
	       f[MGFX_CAP_WRITEBACK_FORMATS] < caps->count[MGFX_CAP_FORMATS];
}

static bool mgfx_modifiers_valid(const struct mgfx_caps *caps, const u32 *f, unsigned int length)
{
	return length % MGFX_MODIFIER_FIELDS == 1;
}

static bool mgfx_behavior_valid(const struct mgfx_caps *caps, const u32 *f, unsigned int length)
{
	return f[MGFX_BEHAVIOR_MODESET_MS] <= MGFX_MAX_MODESET_MS;
}

static bool mgfx_choices_valid(const u32 *choices, unsigned int words, u64 highest)
{
	unsigned int at, other;
	char name[DRM_PROP_NAME_LEN];

	for (at = 0; at + MGFX_CHOICE_WORDS <= words; at += MGFX_CHOICE_WORDS) {
		if (mgfx_cap_u64(&choices[at]) > highest || !mgfx_cap_name(name, &choices[at + 2]))
			return false;
		for (other = 0; other < at; other += MGFX_CHOICE_WORDS)
			if (mgfx_cap_u64(&choices[other]) == mgfx_cap_u64(&choices[at]))
				return false;
	}

	return at == words;
}

static bool mgfx_description_valid(const u32 *f)
{
	unsigned int words = f[MGFX_PROPERTY_LENGTH] - MGFX_PROPERTY_DETAILS;
	const u32 *details = &f[MGFX_PROPERTY_DETAILS];
	char name[DRM_PROP_NAME_LEN];

	if (f[MGFX_PROPERTY_ROLE] >= MGFX_ROLES || !mgfx_cap_name(name, &f[MGFX_PROPERTY_NAME]))
		return false;

	switch (f[MGFX_PROPERTY_FLAGS] & ~(DRM_MODE_PROP_IMMUTABLE | DRM_MODE_PROP_ATOMIC)) {
	case DRM_MODE_PROP_RANGE:
	case DRM_MODE_PROP_SIGNED_RANGE:
		return words == 4;
	case DRM_MODE_PROP_OBJECT:
		return words == 1;
	case DRM_MODE_PROP_BLOB:
		return words && words - 1 == DIV_ROUND_UP_ULL(details[0], 4);
	case DRM_MODE_PROP_ENUM:
		return mgfx_choices_valid(details, words, U64_MAX);
	case DRM_MODE_PROP_BITMASK:
		return mgfx_choices_valid(details, words, 63);
	default:
		return false;
	}
}

static bool mgfx_described_valid(const struct mgfx_caps *caps, const u32 *f, unsigned int length)
{
	unsigned int at, count = 0;

	for (at = 1; at < length; at += f[at + MGFX_PROPERTY_LENGTH])
		if (f[at + MGFX_PROPERTY_LENGTH] < MGFX_PROPERTY_DETAILS ||
		    f[at + MGFX_PROPERTY_LENGTH] > length - at || ++count > MGFX_MAX_PROPERTIES ||
		    !mgfx_description_valid(&f[at]))
			return false;

	return f[0] < MGFX_OBJECTS;
}

static bool mgfx_fact_valid(u64 fact)
{
	return (fact & ~(u64)MGFX_FACT_OLD) < MGFX_FACTS;
}

static bool mgfx_rule_valid(const struct mgfx_caps *caps, const u32 *f, unsigned int length)
{
	unsigned int at;

	for (at = MGFX_RULE_TESTS; at + MGFX_TEST_WORDS <= length; at += MGFX_TEST_WORDS)
		if (!mgfx_fact_valid(FIELD_GET(MGFX_TEST_FACT, f[at])) ||
		    FIELD_GET(MGFX_TEST_OPERATOR, f[at]) >= MGFX_OPERATORS ||
		    (f[at] & MGFX_TEST_TWO_FACTS && !mgfx_fact_valid(mgfx_cap_u64(&f[at + 1]))))
			return false;

	/* DRM would take EDEADLK as a request to try again, for ever. */
	return at == length && f[MGFX_RULE_RESULT] < ERESTARTSYS && f[MGFX_RULE_RESULT] != EDEADLK;
}

static bool mgfx_rule_list_valid(const struct mgfx_caps *caps, const u32 *f, unsigned int length)
{
	unsigned int at;

	for (at = 0; at < length; at += 1 + f[at])
		if (f[at] >= length - at || !mgfx_rule_valid(caps, &f[at + 1], f[at]))
			return false;

	return true;
}

/* A record has at least @fields fields, and is padded with zeros to @known_fields. */
static const struct {
	const char *name;
	unsigned int fields, known_fields, min, max;
	bool (*valid)(const struct mgfx_caps *caps, const u32 *fields, unsigned int length);
} mgfx_kinds[MGFX_CAP_KINDS] = {
	[MGFX_CAP_LIMITS] = {
		"limits", MGFX_LIMIT_PREFERRED_DEPTH, MGFX_LIMIT_FIELDS, 1, 1, mgfx_limits_valid
	},
	[MGFX_CAP_FORMATS] = { "format", 1, 0, 1, MGFX_MAX_LISTS },
	[MGFX_CAP_CRTC] = {
		"CRTC", MGFX_CAP_CRTC_LEGACY_GAMMA, MGFX_CAP_CRTC_FIELDS, 1, MGFX_MAX_CRTCS,
		mgfx_crtc_valid
	},
	[MGFX_CAP_PLANE] = {
		"plane", MGFX_CAP_PLANE_FIELDS, 0, 1, MGFX_MAX_RECORDS, mgfx_plane_valid
	},
	[MGFX_CAP_ENCODER] = {
		"encoder", MGFX_CAP_ENCODER_ODD_CRTCS, MGFX_CAP_ENCODER_FIELDS, 1, MGFX_MAX_RECORDS,
		mgfx_encoder_valid
	},
	[MGFX_CAP_CONNECTOR] = {
		"connector", MGFX_CAP_CONNECTOR_ORIENTATION, MGFX_CAP_CONNECTOR_FIELDS, 1,
		MGFX_MAX_CONNECTORS, mgfx_connector_valid
	},
	[MGFX_CAP_WRITEBACK] = {
		"writeback", MGFX_CAP_WRITEBACK_POSITION, MGFX_CAP_WRITEBACK_FIELDS, 0,
		MGFX_MAX_CRTCS, mgfx_writeback_valid
	},
	[MGFX_CAP_MODES] = { "modes", 0, 0, 0, MGFX_MAX_CONNECTORS },
	[MGFX_CAP_PIPELINE] = {
		"pipeline", MGFX_CAP_PIPELINE_OPS + 2, 0, 0, MGFX_MAX_RECORDS, mgfx_pipeline_valid
	},
	[MGFX_CAP_PROPERTIES] = { "properties", 1, 0, 0, MGFX_MAX_LISTS, mgfx_described_valid },
	[MGFX_CAP_MODIFIERS] = { "modifiers", 1, 0, 0, MGFX_MAX_RECORDS, mgfx_modifiers_valid },
	[MGFX_CAP_WHOLE_MODES] = { "whole modes", 1, 0, 0, MGFX_MAX_LISTS },
	[MGFX_CAP_DRIVER_NAME] = { "name", MGFX_NAME_WORDS, 0, 0, 1 },
	[MGFX_CAP_BEHAVIOR] = { "behavior", MGFX_BEHAVIOR_FIELDS, 0, 0, 1, mgfx_behavior_valid },
	[MGFX_CAP_RULE] = { "rule", MGFX_RULE_TESTS, 0, 0, MGFX_MAX_BASIC_RULES, mgfx_rule_valid },
	[MGFX_CAP_RULE_LIST] = { "rule list", 0, 0, 0, MGFX_MAX_LISTS, mgfx_rule_list_valid },
};

/* CAPS_PAGE is written only to change the page, so never for a table that fits in one. */
static u32 mgfx_caps_word(struct mgfx_device *mgfx, unsigned int at, unsigned int *page)
{
	if (*page != at / MGFX_PAGE_WORDS)
		mgfx_global_write(mgfx, MGFX_GLOBAL_CAPS_PAGE, at / MGFX_PAGE_WORDS);
	*page = at / MGFX_PAGE_WORDS;

	return readl(mgfx->regs + MGFX_CAPS + at % MGFX_PAGE_WORDS * 4);
}

static int mgfx_caps_bad(struct mgfx_device *mgfx, unsigned int kind, unsigned int index)
{
	drm_err(&mgfx->drm, "capability table: %s record %u is missing, surplus or bad\n",
		mgfx_kinds[kind].name, index);
	return -EINVAL;
}

static int mgfx_caps_read(struct mgfx_device *mgfx, unsigned int *page)
{
	struct mgfx_caps *caps = &mgfx->caps;
	unsigned int at, length, kind, index, i;
	u32 header, *fields;

	for (at = 0; at < MGFX_CAPS_WORDS; at += 1 + length) {
		header = mgfx_caps_word(mgfx, at, page);
		kind = FIELD_GET(MGFX_CAP_KIND, header);
		length = FIELD_GET(MGFX_CAP_FIELDS, header);
		if (kind == MGFX_CAP_END)
			return 0;
		if (kind >= MGFX_CAP_KINDS)
			continue;

		index = caps->count[kind]++;
		if (index == mgfx_kinds[kind].max || length < mgfx_kinds[kind].fields ||
		    at + length >= MGFX_CAPS_WORDS ||
		    (kind == MGFX_CAP_FORMATS && length > MGFX_MAX_FORMATS))
			return mgfx_caps_bad(mgfx, kind, index);

		fields = drmm_kcalloc(&mgfx->drm, max(length, mgfx_kinds[kind].known_fields),
				      sizeof(*fields), GFP_KERNEL);
		if (!fields)
			return -ENOMEM;
		for (i = 0; i < length; i++)
			fields[i] = mgfx_caps_word(mgfx, at + 1 + i, page);
		caps->fields[kind][index] = fields;
		caps->length[kind][index] = length;
	}

	drm_err(&mgfx->drm, "capability table: no end\n");
	return -EINVAL;
}

/* DRM warns of encoders that are not their own clones, or not their clones' clones. */
static bool mgfx_clones_agree(const struct mgfx_caps *caps, unsigned int index)
{
	const u32 *const *encoders = caps->fields[MGFX_CAP_ENCODER];
	unsigned long clones = encoders[index][MGFX_CAP_ENCODER_CLONES];
	unsigned int i;

	for_each_set_bit(i, &clones, caps->count[MGFX_CAP_ENCODER])
		if (!(encoders[i][MGFX_CAP_ENCODER_CLONES] & BIT(index)))
			return false;

	return clones & BIT(index);
}

static int mgfx_caps_check_together(struct mgfx_device *mgfx)
{
	const struct mgfx_caps *caps = &mgfx->caps;
	unsigned int i, primaries = 0;

	for (i = 0; i < caps->count[MGFX_CAP_ENCODER]; i++)
		if (!mgfx_clones_agree(caps, i))
			return mgfx_caps_bad(mgfx, MGFX_CAP_ENCODER, i);

	for (i = 0; i < caps->count[MGFX_CAP_PLANE]; i++) {
		primaries += caps->fields[MGFX_CAP_PLANE][i][MGFX_CAP_PLANE_TYPE] ==
			     MGFX_PLANE_PRIMARY;
		if (primaries > caps->count[MGFX_CAP_CRTC])
			return mgfx_caps_bad(mgfx, MGFX_CAP_PLANE, i);
	}

	return 0;
}

int mgfx_caps_init(struct mgfx_device *mgfx)
{
	static const u32 usual_behavior[MGFX_BEHAVIOR_FIELDS];
	struct mgfx_caps *caps = &mgfx->caps;
	unsigned int kind, i, page = 0;
	int ret;

	ret = mgfx_caps_read(mgfx, &page);
	if (page)
		mgfx_global_write(mgfx, MGFX_GLOBAL_CAPS_PAGE, 0);
	if (ret)
		return ret;

	for (kind = 0; kind < MGFX_CAP_KINDS; kind++) {
		if (caps->count[kind] < mgfx_kinds[kind].min)
			return mgfx_caps_bad(mgfx, kind, 0);
		for (i = 0; mgfx_kinds[kind].valid && i < caps->count[kind]; i++)
			if (!mgfx_kinds[kind].valid(caps, caps->fields[kind][i],
						    caps->length[kind][i]))
				return mgfx_caps_bad(mgfx, kind, i);
	}
	mgfx->limits = caps->fields[MGFX_CAP_LIMITS][0];
	mgfx->behavior = caps->fields[MGFX_CAP_BEHAVIOR][0] ?: usual_behavior;

	return mgfx_caps_check_together(mgfx);
}
