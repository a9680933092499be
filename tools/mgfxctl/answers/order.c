// SPDX-License-Identifier: GPL-2.0-only

/*
 * Orders the rules. Where several hold for a plane, the first one gives the errno.
 */

#include "answers.h"

/* A refused question, by the rules that hold for the first of its rows that any holds for */
struct conflict {
	uint32_t error;
	bool holds[MAX_LEARNT_RULES];
};

/* Returns whether those rules differ in their errno. */
static bool find_conflict(struct conflict *c, const struct rules *rules, const struct table *table,
			  const struct example *e)
{
	struct verdict verdict = guest_verdict(table, rules, e);
	bool differ = false;

	c->error = e->answer.error;
	for (unsigned int i = 0; verdict.rule && i < rules->count; i++) {
		const struct rule *rule = &rules->items[i];

		c->holds[i] = rule->subject == verdict.rule->subject &&
			      rule_holds(table, rule, verdict.row);
		differ |= c->holds[i] && rule->error != verdict.rule->error;
	}

	return differ;
}

/* The rule that would get the largest share of the open conflicts right, if it came next */
static unsigned int best_next(const struct rules *rules, const bool *placed,
			      const struct conflict *conflicts, uint32_t count)
{
	unsigned int best = 0;
	float best_share = -1;

	for (unsigned int i = 0; i < rules->count; i++) {
		unsigned int right = 0, all = 0;
		float share;

		for (uint32_t j = 0; !placed[i] && j < count; j++) {
			all += conflicts[j].holds[i];
			right += conflicts[j].holds[i] &&
				 conflicts[j].error == rules->items[i].error;
		}
		share = (right + 0.5f) / (all + 1);
		if (!placed[i] && share > best_share) {
			best = i;
			best_share = share;
		}
	}

	return best;
}

void rules_order(struct rules *rules, const struct table *table)
{
	struct conflict *conflicts = allocated(calloc(table->examples.count + 1,
						      sizeof(*conflicts)));
	struct rules *sorted = allocated(calloc(1, sizeof(*sorted)));
	bool placed[MAX_LEARNT_RULES] = { };
	uint32_t count = 0;

	MGFX_FOR_EACH(e, table->examples)
		if (e->answer.error)
			count += find_conflict(&conflicts[count], rules, table, e);
	while (sorted->count < rules->count) {
		unsigned int next = best_next(rules, placed, conflicts, count);

		placed[next] = true;
		sorted->items[sorted->count++] = rules->items[next];
		for (uint32_t i = count; i--;)
			if (conflicts[i].holds[next])
				conflicts[i] = conflicts[--count];
	}
	*rules = *sorted;
	free(sorted);
	free(conflicts);
}
