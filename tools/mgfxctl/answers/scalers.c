// SPDX-License-Identifier: GPL-2.0-only

/*
 * Finds out whether subsampled formats take scalers. No single rule could say so, since a CRTC's
 * scalers are then a sum over planes of two kinds.
 */

#include "answers.h"

/* Another count than that of the scaled planes has to explain so many more refusals. */
#define MARGIN 4

static const char *const conditions[SCALER_USERS] = {
	[ALSO_SEMIPLANAR] = "memory-planes = 2",
	[ALSO_PLANAR] = "memory-planes > 1",
	[ALSO_YUV] = "yuv",
};

/* For one CRTC, by the number of scalers that they take */
struct tally {
	uint32_t accepted[QUESTION_MAX_PLANES + 1], refused[QUESTION_MAX_PLANES + 1];
};

/* The refused commits that take more scalers than any accepted one. Some CRTCs have none. */
static uint32_t refusals_beyond(const struct tally *t)
{
	uint32_t count = 0;

	for (int scalers = QUESTION_MAX_PLANES; scalers && !t->accepted[scalers]; scalers--)
		count += t->refused[scalers];

	return count;
}

enum scaler_users scalers_find_users(const struct table *table)
{
	struct tally tallies[SCALER_USERS][MGFX_MAX_CRTCS] = { };
	enum scaler_users best = ONLY_SCALED;
	uint32_t best_score = 0;

	MGFX_FOR_EACH(e, table->examples) {
		int64_t facts[MGFX_FACTS];
		struct commit commit;

		if (!e->is_commit)
			continue;
		example_commit(&commit, table, e);
		for (int users = ONLY_SCALED; users < SCALER_USERS; users++) {
			struct tally *t = &tallies[users][commit.q.crtc];
			uint32_t *counts = e->answer.error ? t->refused : t->accepted;

			facts_of_crtc(facts, &commit, users);
			counts[facts[MGFX_FACT_CRTC_SCALERS]]++;
		}
	}
	for (int users = ONLY_SCALED; users < SCALER_USERS; users++) {
		uint32_t score = users == ONLY_SCALED ? MARGIN : 0;

		for (int crtc = 0; crtc < MGFX_MAX_CRTCS; crtc++)
			score += refusals_beyond(&tallies[users][crtc]);
		if (score > best_score) {
			best = users;
			best_score = score;
		}
	}

	return best;
}

static bool counts_scalers(const struct rules *rules)
{
	for (const struct rule *r = rules->items; r < rules->items + rules->count; r++)
		for (const struct condition *c = r->conditions; c < r->conditions + r->count; c++)
			if (columns[c->column].fact == MGFX_FACT_SCALERS ||
			    columns[c->column].fact == MGFX_FACT_SCALERS_BELOW ||
			    columns[c->column].fact == MGFX_FACT_CRTC_SCALERS)
				return true;

	return false;
}

void scalers_write(const struct table *table, const struct rules *rules)
{
	MgfxRule *spec;

	if (table->scaler_users == ONLY_SCALED || !counts_scalers(rules))
		return;
	spec = rule_spec_new(table->profile);
	rule_spec_add(spec, conditions[table->scaler_users]);
	spec->scalers = 1;
	copy_text(spec->reason, "probed: such a format takes a scaler");
}
