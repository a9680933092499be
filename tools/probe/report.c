// SPDX-License-Identifier: GPL-2.0-only

/*
 * The probe's file: each card as "drm_info -j" has it, with the answers in a member "probe".
 */

#include "probe.h"

static const char *const topic_names[TOPICS] = {
	[SCALING] = "scaling", [SIZES] = "sizes", [POSITIONS] = "positions", [SOURCES] = "sources",
	[PITCHES] = "pitches", [FORMATS] = "formats", [ROTATIONS] = "rotation",
	[BLENDING] = "blending", [CURSORS] = "cursors", [MODES] = "modes",
	[TOGETHER] = "planes together", [MIXED] = "several changes at once",
};

static void report_numbers(const char *key, const uint32_t *numbers, uint32_t count)
{
	json_list(key, ONE_LINE);
	for (uint32_t i = 0; i < count; i++)
		json_number(NULL, numbers[i]);
	json_close();
}

static void report_connector(const struct connector *c)
{
	json_object(NULL, MANY_LINES);
	json_number("id", c->info.connector_id);
	json_number("type", c->info.connector_type);
	json_number("status", c->info.connection);
	json_number("phy_width", c->info.mm_width);
	json_number("phy_height", c->info.mm_height);
	/* libdrm counts from 1. */
	json_number("subpixel", c->info.subpixel + 1);
	json_member(&c->info, encoder_id);
	report_numbers("encoders", c->encoders, c->info.count_encoders);
	json_list("modes", MANY_LINES);
	for (uint32_t i = 0; i < c->info.count_modes; i++)
		report_mode(NULL, &c->modes[i]);
	json_close();
	report_properties(&c->properties);
	json_close();
}

static void report_encoder(const struct drm_mode_get_encoder *encoder)
{
	json_object(NULL, ONE_LINE);
	json_number("id", encoder->encoder_id);
	json_number("type", encoder->encoder_type);
	json_member(encoder, crtc_id);
	json_member(encoder, possible_crtcs);
	json_member(encoder, possible_clones);
	json_close();
}

static void report_crtc(const struct crtc *crtc)
{
	json_object(NULL, MANY_LINES);
	json_number("id", crtc->info.crtc_id);
	json_member(&crtc->info, fb_id);
	json_member(&crtc->info, x);
	json_member(&crtc->info, y);
	if (crtc->info.mode_valid)
		report_mode("mode", &crtc->info.mode);
	else
		json_null("mode");
	json_member(&crtc->info, gamma_size);
	report_properties(&crtc->properties);
	json_close();
}

/* Old headers lack GETFB2, and old kernels refuse it. */
static void report_framebuffer(const struct card *card, uint32_t id)
{
	struct drm_mode_fb_cmd2 fb = { .fb_id = id };

	if (!id || card_ioctl(card, DRM_IOWR(0xce, struct drm_mode_fb_cmd2), &fb)) {
		json_null("fb");
		return;
	}
	json_object("fb", ONE_LINE);
	json_number("id", id);
	json_member(&fb, width);
	json_member(&fb, height);
	json_number("format", fb.pixel_format);
	if (fb.flags & DRM_MODE_FB_MODIFIERS)
		json_number("modifier", *fb.modifier);
	json_list("planes", ONE_LINE);
	for (size_t i = 0; i < MGFX_COUNT(fb.pitches) && fb.pitches[i]; i++) {
		json_object(NULL, ONE_LINE);
		json_number("offset", fb.offsets[i]);
		json_number("pitch", fb.pitches[i]);
		json_close();
	}
	json_close();
	json_close();
}

static void report_plane(const struct card *card, const struct plane *plane)
{
	json_object(NULL, MANY_LINES);
	json_number("id", plane->info.plane_id);
	json_member(&plane->info, possible_crtcs);
	json_member(&plane->info, crtc_id);
	json_member(&plane->info, fb_id);
	json_member(&plane->info, gamma_size);
	report_framebuffer(card, plane->info.fb_id);
	report_numbers("formats", plane->formats, plane->info.count_format_types);
	report_properties(&plane->properties);
	json_close();
}

static void report_color_ops(const struct card *card)
{
	json_list("color_ops", MANY_LINES);
	for (uint32_t i = 0; i < card->color_op_count; i++) {
		json_object(NULL, MANY_LINES);
		json_member(&card->color_ops[i], id);
		report_properties(&card->color_ops[i].properties);
		json_close();
	}
	json_close();
}

static void report_lines(const char *key, const struct lines *lines)
{
	json_list(key, MANY_LINES);
	for (const char *at = lines->text; at && *at; at = strchr(at, '\n') + 1)
		json_text(NULL, at, strchr(at, '\n') - at);
	json_close();
}

static void report_findings(const struct card *card, const struct findings *findings)
{
	json_object("probe", MANY_LINES);
	json_number("version", PROBE_VERSION);
	report_lines("not_asked", &findings->omissions);
	json_object("answers", MANY_LINES);
	for (int topic = 0; topic < TOPICS; topic++)
		report_lines(topic_names[topic], &findings->topics[topic]);
	json_close();
	json_close();
}

void report_card(const struct card *card, const struct findings *findings)
{
	const struct drm_mode_card_res *r = &card->resources;

	json_object(card->node, MANY_LINES);
	report_driver(card);
	report_device(card);
	json_object("fb_size", ONE_LINE);
	json_member(r, min_width);
	json_member(r, max_width);
	json_member(r, min_height);
	json_member(r, max_height);
	json_close();

	json_list("connectors", MANY_LINES);
	for (uint32_t i = 0; i < r->count_connectors; i++)
		report_connector(&card->connectors[i]);
	json_close();
	json_list("encoders", MANY_LINES);
	for (uint32_t i = 0; i < r->count_encoders; i++)
		report_encoder(&card->encoders[i]);
	json_close();
	json_list("crtcs", MANY_LINES);
	for (uint32_t i = 0; i < r->count_crtcs; i++)
		report_crtc(&card->crtcs[i]);
	json_close();
	json_list("planes", MANY_LINES);
	for (uint32_t i = 0; i < card->plane_count; i++)
		report_plane(card, &card->planes[i]);
	json_close();
	report_color_ops(card);

	report_findings(card, findings);
	json_close();
}

void report_begin(FILE *file)
{
	json_start(file);
	json_object(NULL, MANY_LINES);
}

void report_end(void)
{
	json_close();
}
