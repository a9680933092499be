// SPDX-License-Identifier: GPL-2.0-only

/*
 * Files of rules. Those that load go through the capability table to the driver's evaluation.
 */

#include "qemu/osdep.h"
#include "qapi/error.h"

#include "fuzz.h"
#include "profile/profile.h"
#include "schema/schema.h"

#include "emulate/mgfx_evaluate.c"

/* As the driver joins them, and in memory of exactly their size */
static struct mgfx_rules *rules_of(const GArray *table)
{
	g_autoptr(GArray) words = g_array_new(false, false, sizeof(u32));
	struct mgfx_rules *rules;

	for (const u32 *at = (u32 *)table->data; *at; at += 1 + (*at & MGFX_CAP_FIELDS)) {
		u32 kind = FIELD_GET(MGFX_CAP_KIND, *at), length = *at & MGFX_CAP_FIELDS;

		if (kind == MGFX_CAP_RULE)
			g_array_append_val(words, length);
		if (kind == MGFX_CAP_RULE || kind == MGFX_CAP_RULE_LIST)
			g_array_append_vals(words, at + 1, length);
	}
	rules = g_malloc0(sizeof(*rules) + words->len * sizeof(u32));
	rules->length = words->len;
	for (unsigned int i = 0; i < words->len; i++)
		rules->words[i] = g_array_index(words, u32, i);

	return rules;
}

static void evaluate(const MgfxCard *card, const uint8_t *data, size_t size)
{
	g_autofree struct mgfx_rules *rules = rules_of(card->caps);
	const u32 formats[] = { 0x34325258, 0x3231564e }, *rule = NULL;
	struct mgfx_facts facts = { formats, ARRAY_SIZE(formats) };
	unsigned int count = 0;

	while ((rule = mgfx_rule_next(rules, rule)))
		count++;
	check(count == card->rule_count);
	mgfx_rules_survey(rules);

	/* Any facts will do. Most are small, so that some rules hold. */
	for (size_t i = 0; i < ARRAY_SIZE(facts.values); i++)
		facts.values[i] = data[i % size] % 4 - (data[i % size] % 16 == 0);
	for (unsigned int stage = MGFX_STAGE_ADDFB; stage < MGFX_STAGES; stage++) {
		struct mgfx_verdict plain = mgfx_rules_evaluate(rules, &facts, stage, false);
		struct mgfx_verdict modeset = mgfx_rules_evaluate(rules, &facts, stage, true);

		/* ALLOW_MODESET never turns an acceptance into a refusal. */
		check(!plain.needs_modeset && (plain.refusal || !modeset.refusal));
		check(!modeset.refusal || modeset.refusal[MGFX_RULE_RESULT]);
	}
	check(mgfx_rules_scalers(rules, &facts) <= MGFX_MAX_PLANES);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static MgfxConnector connectors[MGFX_MAX_CONNECTORS];
	int fd = memfd_create("rules", 0);
	g_autofree char *path = g_strdup_printf("/proc/self/fd/%d", fd);
	MgfxCard card = { .heads = 1, .crtc_count = 1, .vram_size = 1 << 20, .lut_size = 256,
			  .rule_set = path };
	Error *error = NULL;

	check(write(fd, data, size) == (ssize_t)size);
	mgfx_field_init(&mgfx_behavior_schema, &card.behavior);
	if (mgfx_card_build(&card, connectors, &error))
		evaluate(&card, data, size);
	error_free(error);
	mgfx_card_free(&card);
	close(fd);

	return 0;
}
