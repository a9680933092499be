// SPDX-License-Identifier: GPL-2.0-only

/*
 * Makes a list of rules. Each refusal that the guest would not repeat is the seed of a search.
 * No rule refuses anything that the driver accepted. Nor is a rule made that takes longer to
 * state than the refusals that it explains, since it would likely refuse the wrong commits.
 */

#include <limits.h>

#include "search.h"

/* Of a question's rows, so many are tried as the seed. */
#define MOST_SEEDS 2
/* The weight of a plane whose own state was accepted among other planes */
#define WEIGHT_OF_A_BYSTANDER 0.1f

struct learner {
	const struct table *table;
	struct rules *rules;
	struct search search;
	struct evidence evidence;
	/* By row, how likely it is the cause if its question was refused */
	float *blame;
	/* By example */
	struct verdict *verdicts;
	bool *given_up;
};

static uint64_t hash_of(const struct table *table, uint32_t row, bool with_crtc)
{
	uint64_t hash = 0;

	for (unsigned int i = 0; i < column_count; i++)
		if (with_crtc || !(column_subjects(&columns[i]) & OF_CRTC))
			hash = (hash ^ hash >> 29 ^ (uint32_t)table->values[i][row]) *
			       0x9e3779b97f4a7c15ull + 1;

	return hash;
}

static int by_hash(const void *a, const void *b)
{
	const uint64_t *first = a, *second = b;

	return (*first > *second) - (*first < *second);
}

/* Gives this blame to each row that an accepted commit has too. */
static void excuse(struct learner *l, bool with_crtc, float blame)
{
	const struct table *table = l->table;
	uint64_t *accepted = allocated(calloc(table->row_count + 1, sizeof(*accepted)));
	uint32_t count = 0, row, end;

	MGFX_FOR_EACH(e, table->examples)
		if (!e->answer.error)
			for (end = rows_of(e, OF_PLANE, &row); row < end; row++)
				accepted[count++] = hash_of(table, row, with_crtc);
	qsort(accepted, count, sizeof(*accepted), by_hash);
	MGFX_FOR_EACH(e, table->examples)
		for (end = rows_of(e, OF_PLANE, &row); e->answer.error && row < end; row++)
			if (bsearch(&(uint64_t){ hash_of(table, row, with_crtc) }, accepted, count,
				    sizeof(*accepted), by_hash))
				l->blame[row] = blame;
	free(accepted);
}

/* Returns the bits of the rules, and of the refusals that they leave wrong. */
static int update_verdicts(struct learner *l)
{
	int bits = 0;

	for (uint32_t i = 0; i < l->table->examples.count; i++) {
		const struct example *e = &l->table->examples.items[i];

		if (!e->answer.error)
			continue;
		l->verdicts[i] = guest_verdict(l->table, l->rules, e);
		l->search.effort -= (e->planes + 1) * l->rules->count;
		bits += l->verdicts[i].answer.error ? 0 : BITS_OF_A_REFUSAL;
	}
	for (unsigned int i = 0; i < l->rules->count; i++)
		bits += rule_cost(&l->rules->items[i]);

	return bits;
}

static bool has_name(uint32_t error)
{
	return error < (uint32_t)mgfx_errors.count && mgfx_errors.names[error];
}

/*
 * Whether a new rule could mend the example. At first rules are added at the end, for refusals
 * that no rule has yet. Later they are put in front, for those that have the wrong errno.
 */
static bool is_open(const struct learner *l, uint32_t example, bool in_front)
{
	const struct example *e = &l->table->examples.items[example];
	const struct verdict *v = &l->verdicts[example];

	if (!has_name(e->answer.error) || e->before_buffer_rules ||
	    same_answer(v->answer, e->answer))
		return false;
	if (!e->answer.at_addfb && (v->answer.at_addfb || e->before_rules))
		return false;

	return in_front == (v->rule && v->answer.at_addfb == e->answer.at_addfb);
}

/* The rows of the example that a rule in front of all others would be tried on */
static uint32_t rows_reached(const struct learner *l, uint32_t example, enum subject subject,
			     uint32_t *first)
{
	const struct verdict *v = &l->verdicts[example];
	uint32_t end = rows_of(&l->table->examples.items[example], subject, first);

	return v->rule && v->answer.at_addfb == (subject == OF_BUFFER) ? mgfx_min(end, v->row + 1) :
									 end;
}

static void add_suspects(struct learner *l, uint32_t example)
{
	struct evidence *evidence = &l->evidence;
	uint32_t first, end = rows_reached(l, example, evidence->subject, &first);
	bool of_plane = evidence->subject == OF_PLANE;
	float total = 0;

	for (uint32_t row = first; row < end; row++)
		total += of_plane ? l->blame[row] : 1;
	for (uint32_t row = first; row < end; row++)
		if (!of_plane || l->blame[row])
			evidence->suspects[evidence->suspect_count++] = (struct suspect){
				row, example, (of_plane ? l->blame[row] : 1) / total,
			};
}

static void gather(struct learner *l, enum subject about, struct answer answer, bool in_front)
{
	struct evidence *evidence = &l->evidence;

	evidence->subject = about;
	evidence->suspect_count = 0;
	evidence->innocent_count = 0;
	l->search.effort -= 4 * l->table->row_count;
	for (uint32_t i = 0; i < l->table->examples.count; i++) {
		const struct example *e = &l->table->examples.items[i];
		bool passed = about == OF_BUFFER ? !e->answer.at_addfb : !e->answer.error;
		bool is_right = same_answer(l->verdicts[i].answer, e->answer);
		uint32_t row = 0, end = 0;

		if (passed)
			end = rows_of(e, about, &row);
		else if (same_answer(e->answer, answer) && is_open(l, i, in_front))
			add_suspects(l, i);
		else if (in_front && is_right && l->verdicts[i].rule &&
			 e->answer.at_addfb == answer.at_addfb && e->answer.error != answer.error)
			end = rows_reached(l, i, about, &row);
		while (row < end)
			evidence->innocent[evidence->innocent_count++] = row++;
	}
}

/* Tries the example's likeliest rows as seeds, and keeps a rule that beats the best so far. */
static void search_from(struct learner *l, uint32_t example, struct rule *best, int *best_worth)
{
	const struct evidence *evidence = &l->evidence;
	const struct suspect *first = evidence->suspects, *end = first + evidence->suspect_count;
	unsigned int seeds = 0;
	float heaviest = 0;

	for (const struct suspect *s = first; s < end; s++)
		if (s->example == example && s->weight > heaviest)
			heaviest = s->weight;
	for (const struct suspect *s = first; s < end && seeds < MOST_SEEDS; s++) {
		struct rule rule;
		int worth;

		if (s->example != example || s->weight < heaviest)
			continue;
		seeds++;
		worth = search_rule(&l->search, evidence, s->row, &rule);
		if (worth > *best_worth) {
			search_round_limits(&l->search, evidence, &rule);
			*best = rule;
			*best_worth = worth;
		}
	}
}

static bool explain(struct learner *l, uint32_t example, bool in_front)
{
	struct answer answer = l->table->examples.items[example].answer;
	struct rules *rules = l->rules;
	struct rule best;
	int worth = 0;

	for (enum subject subject = OF_BUFFER; subject <= OF_CRTC; subject <<= 1) {
		if ((subject == OF_BUFFER) != answer.at_addfb)
			continue;
		gather(l, subject, answer, in_front);
		search_from(l, example, &best, &worth);
	}
	if (!worth)
		return false;

	best.error = answer.error;
	if (in_front)
		memmove(rules->items + 1, rules->items, rules->count * sizeof(best));
	rules->items[in_front ? 0 : rules->count] = best;
	rules->count++;
	update_verdicts(l);

	return true;
}

/* Questions with few planes come first, since it is clearer there which plane was refused. */
static void explain_all(struct learner *l, bool in_front)
{
	for (uint32_t planes = 0; planes <= QUESTION_MAX_PLANES; planes++)
		for (uint32_t i = 0; i < l->table->examples.count; i++)
			if (l->table->examples.items[i].planes == planes && !l->given_up[i] &&
			    is_open(l, i, in_front) && l->search.effort > 0 &&
			    l->rules->count < MAX_LEARNT_RULES)
				l->given_up[i] = !explain(l, i, in_front);
}

/*
 * An early rule was shaped by refusals that later rules explain. So each is taken out, and what
 * that leaves open is explained afresh. The shorter of the two lists stays.
 */
static void revise(struct learner *l)
{
	struct rules *rules = l->rules, *before = allocated(malloc(sizeof(*before)));
	int bits = update_verdicts(l);

	for (unsigned int i = rules->count; i-- && l->search.effort > 0;) {
		int new_bits;

		*before = *rules;
		rules_remove(rules, i);
		update_verdicts(l);
		explain_all(l, false);
		new_bits = update_verdicts(l);
		if (new_bits < bits)
			bits = new_bits;
		else
			*rules = *before;
	}
	update_verdicts(l);
	free(before);
}

/* Rules that were put in front may have left another with no refusal of its own. */
static void drop_unused(struct learner *l)
{
	bool is_used[MAX_LEARNT_RULES] = { };

	for (uint32_t i = 0; i < l->table->examples.count; i++)
		if (l->verdicts[i].rule &&
		    same_answer(l->verdicts[i].answer, l->table->examples.items[i].answer))
			is_used[l->verdicts[i].rule - l->rules->items] = true;
	for (unsigned int i = l->rules->count; i--;)
		if (!is_used[i])
			rules_remove(l->rules, i);
}

void rules_learn(struct rules *rules, const struct table *table)
{
	size_t rows = table->row_count + 1, examples = table->examples.count + 1;
	struct learner l = {
		table, rules,
		.evidence.suspects = allocated(calloc(rows, sizeof(struct suspect))),
		.evidence.innocent = allocated(calloc(rows, sizeof(uint32_t))),
		.blame = allocated(calloc(rows, sizeof(float))),
		.verdicts = allocated(calloc(examples, sizeof(struct verdict))),
		.given_up = allocated(calloc(examples, sizeof(bool))),
	};

	search_init(&l.search, table);
	for (uint32_t row = 0; row < table->row_count; row++)
		l.blame[row] = 1;
	excuse(&l, false, WEIGHT_OF_A_BYSTANDER);
	excuse(&l, true, 0);

	update_verdicts(&l);
	explain_all(&l, false);
	revise(&l);
	rules_order(rules, table);

	update_verdicts(&l);
	memset(l.given_up, 0, examples * sizeof(bool));
	explain_all(&l, true);
	drop_unused(&l);
}
