// SPDX-License-Identifier: GPL-2.0-only

/*
 * The steps from mgfx-probe's answers to a profile, and the report of what still differs.
 */

#include "answers.h"

/* A probe that was stopped early has too few answers to tell what the hardware refuses. */
#define LEAST_COMMITS 1000

static bool covers_commits(const struct table *table)
{
	unsigned int commits = 0;

	MGFX_FOR_EACH(e, table->examples)
		commits += e->is_commit;

	return commits >= LEAST_COMMITS;
}

/* Every line has been parsed, so it has nothing that would harm a terminal. */
static unsigned int print_differences(const struct table *table, const struct rules *rules)
{
	unsigned int count = 0;

	MGFX_FOR_EACH(e, table->examples) {
		struct answer guest = guest_verdict(table, rules, e).answer;

		if (same_answer(guest, e->answer))
			continue;
		fprintf(stderr, "mgfxctl: the guest answers %s, not %s\n", answer_name(guest).text,
			e->line);
		count++;
	}

	return count;
}

void answers_import(MgfxProfile *profile, struct dump *dump)
{
	struct table table = { profile, dump };
	unsigned int differing;
	struct rules *rules;

	examples_read(&table);
	if (!table.examples.count)
		return;

	table.scaler_users = scalers_find_users(&table);
	table_fill(&table);
	limits_lift(&table);
	guest_check_all(&table);

	rules = allocated(calloc(1, sizeof(*rules)));
	rules_learn(rules, &table);
	limits_take_over(&table, rules);
	scalers_write(&table, rules);
	rules_write(&table, rules);

	differing = print_differences(&table, rules);
	report_difference(dump, "rules made from mgfx-probe's answers", "%u", rules->count);
	profile->probed = covers_commits(&table);
	if (*profile->rule_set)
		report_difference(dump, "the rule set", "%s", profile->probed ?
				  "only adds what mgfx-probe cannot ask" :
				  "applies whole, since mgfx-probe could try few commits or none");
	if (profile->probed) {
		/* An answer that was left out counts as one that differs. */
		dump->answers = dump->probe_lines.count;
		dump->answers_differing = differing + dump->answers - table.examples.count;
	}
}
