/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The evaluation of rules. It needs nothing of DRM, so that tests can run it on the host.
 */

#ifndef MGFX_EVALUATE_H
#define MGFX_EVALUATE_H

#include <linux/types.h>

#include <mgfx/behavior.h>

/* A fact has its ratio in millionths, so that a pixel more or less always shows. */
#define MGFX_FACT_RATIO_ONE 1000000

/**
 * struct mgfx_rules - a card's rules
 * @about_card: some rule tests a sum over all CRTCs
 * @about_past: some rule tests a fact from before the commit
 * @length: the number of @words
 * @words: each rule's number of fields and then those fields, checked
 */
struct mgfx_rules {
	bool about_card, about_past;
	unsigned int length;
	u32 words[];
};

/**
 * struct mgfx_facts - what rules are tried on
 * @formats: those that the plane lists
 * @format_count: their number
 * @values: by enum mgfx_fact, and from MGFX_FACT_OLD on as they were before the commit
 */
struct mgfx_facts {
	const u32 *formats;
	unsigned int format_count;
	u64 values[MGFX_FACT_OLD + MGFX_FACTS];
};

/**
 * struct mgfx_verdict - what the rules say of one object
 * @refusal: the fields of the rule that refuses it, or NULL
 * @needs_modeset: the commit has to be a modeset
 * @makes_sync: an async flip has to wait for the vblank
 */
struct mgfx_verdict {
	const u32 *refusal;
	bool needs_modeset, makes_sync;
};

void mgfx_rules_survey(struct mgfx_rules *rules);
u32 mgfx_rules_scalers(const struct mgfx_rules *rules, const struct mgfx_facts *facts);
struct mgfx_verdict mgfx_rules_evaluate(const struct mgfx_rules *rules,
					const struct mgfx_facts *facts, enum mgfx_rule_stage stage,
					bool allow_modeset);

#endif
