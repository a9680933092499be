// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: evaluation
 *
 * A rule is a few tests of facts, and says what follows if they all hold. Rules are
 * tried in order, and the first that refuses decides the error.
 */

#include <linux/bitfield.h>
#include <linux/math64.h>

#include <mgfx/caps.h>

#include "emulate/mgfx_evaluate.h"

static const u32 *mgfx_rule_end(const u32 *rule)
{
	return rule + rule[-1];
}

/* Returns the fields of the rule after @rule, or of the first for NULL; or NULL at the end. */
static const u32 *mgfx_rule_next(const struct mgfx_rules *rules, const u32 *rule)
{
	const u32 *length = rule ? mgfx_rule_end(rule) : rules->words;

	return length < rules->words + rules->length ? length + 1 : NULL;
}

static bool mgfx_plane_lists(const struct mgfx_facts *facts, u64 format)
{
	unsigned int i;

	for (i = 0; i < facts->format_count; i++)
		if (facts->formats[i] == format)
			return true;

	return false;
}

static bool mgfx_compare(enum mgfx_operator operator, u64 a, u64 b, bool is_signed)
{
	bool less = is_signed ? (s64)a < (s64)b : a < b;
	u64 remainder = 0;

	switch (operator) {
	case MGFX_EQUAL:
		return a == b;
	case MGFX_UNEQUAL:
		return a != b;
	case MGFX_LESS:
		return less;
	case MGFX_GREATER:
		return !less && a != b;
	case MGFX_AT_MOST:
		return less || a == b;
	case MGFX_AT_LEAST:
		return !less;
	case MGFX_ANY_BIT:
		return a & b;
	case MGFX_NO_BIT:
		return !(a & b);
	default:
		if (b)
			div64_u64_rem(is_signed && (s64)a < 0 ? -a : a, b, &remainder);
		return remainder;
	}
}

static bool mgfx_test_holds(const u32 *test, const struct mgfx_facts *facts)
{
	enum mgfx_operator operator = FIELD_GET(MGFX_TEST_OPERATOR, *test);
	unsigned int fact = FIELD_GET(MGFX_TEST_FACT, *test);
	bool is_signed = mgfx_fact_is_signed(fact);
	u64 value = (u64)test[2] << 32 | test[1];

	if (fact == MGFX_FACT_LISTS)
		return mgfx_plane_lists(facts, value) == (operator == MGFX_EQUAL);

	if (*test & MGFX_TEST_TWO_FACTS) {
		is_signed |= mgfx_fact_is_signed(value);
		value = facts->values[value];
	} else if (mgfx_fact_is_ratio(fact)) {
		value *= MGFX_FACT_RATIO_ONE / MGFX_RATIO_ONE;
	}

	return mgfx_compare(operator, facts->values[fact], value, is_signed);
}

static bool mgfx_rule_is_for(const u32 *rule, const struct mgfx_facts *facts,
			     enum mgfx_rule_stage stage)
{
	enum mgfx_rule_stage own = FIELD_GET(MGFX_KIND_STAGE, rule[MGFX_RULE_KIND]);

	if (own == MGFX_STAGE_COMMIT)
		return stage == MGFX_STAGE_PLANE && facts->values[MGFX_FACT_VISIBLE] &&
		       facts->values[MGFX_FACT_ACTIVE];

	return own == stage;
}

static bool mgfx_rule_holds(const u32 *rule, const struct mgfx_facts *facts,
			    enum mgfx_rule_stage stage)
{
	bool any = false;
	const u32 *test;

	if (!mgfx_rule_is_for(rule, facts, stage))
		return false;

	for (test = rule + MGFX_RULE_TESTS; test < mgfx_rule_end(rule); test += MGFX_TEST_WORDS) {
		any |= mgfx_test_holds(test, facts);
		if (*test & MGFX_TEST_OR_NEXT)
			continue;
		if (!any)
			return false;
		any = false;
	}

	return true;
}

static void mgfx_rules_note_fact(struct mgfx_rules *rules, unsigned int fact)
{
	if (fact & MGFX_FACT_OLD)
		rules->about_past = true;
	fact &= ~MGFX_FACT_OLD;
	if (fact >= MGFX_FACT_CARD_PLANES && fact <= MGFX_FACT_CARD_PIXEL_LOAD)
		rules->about_card = true;
}

/* Finds out whether the rules need the facts that take work or locks to get. */
void mgfx_rules_survey(struct mgfx_rules *rules)
{
	const u32 *rule = NULL, *test;

	while ((rule = mgfx_rule_next(rules, rule))) {
		for (test = rule + MGFX_RULE_TESTS; test < mgfx_rule_end(rule);
		     test += MGFX_TEST_WORDS) {
			mgfx_rules_note_fact(rules, FIELD_GET(MGFX_TEST_FACT, *test));
			if (*test & MGFX_TEST_TWO_FACTS)
				mgfx_rules_note_fact(rules, test[1]);
		}
	}
}

/* The scalers that a plane takes: as the first such rule says, or else one if it is scaled */
u32 mgfx_rules_scalers(const struct mgfx_rules *rules, const struct mgfx_facts *facts)
{
	const u32 *rule = NULL;

	while ((rule = mgfx_rule_next(rules, rule)))
		if (FIELD_GET(MGFX_KIND_ACTION, rule[MGFX_RULE_KIND]) == MGFX_ACTION_TAKE_SCALERS &&
		    mgfx_rule_holds(rule, facts, MGFX_STAGE_PLANE))
			return rule[MGFX_RULE_RESULT];

	return facts->values[MGFX_FACT_VISIBLE] && facts->values[MGFX_FACT_SCALED];
}

/* MGFX_STAGE_PLANE includes the rules of MGFX_STAGE_COMMIT, if the plane shows. */
struct mgfx_verdict mgfx_rules_evaluate(const struct mgfx_rules *rules,
					const struct mgfx_facts *facts, enum mgfx_rule_stage stage,
					bool allow_modeset)
{
	struct mgfx_verdict verdict = { };
	const u32 *rule = NULL;

	while (!verdict.refusal && (rule = mgfx_rule_next(rules, rule))) {
		if (!mgfx_rule_holds(rule, facts, stage))
			continue;

		switch (FIELD_GET(MGFX_KIND_ACTION, rule[MGFX_RULE_KIND])) {
		case MGFX_ACTION_REFUSE:
			if (rule[MGFX_RULE_RESULT] || !allow_modeset)
				verdict.refusal = rule;
			else
				verdict.needs_modeset = true;
			break;
		case MGFX_ACTION_MAKE_SYNC:
			verdict.makes_sync = true;
			break;
		default:
			break;
		}
	}

	return verdict;
}
