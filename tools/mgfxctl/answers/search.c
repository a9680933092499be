// SPDX-License-Identifier: GPL-2.0-only

/*
 * Searches for one rule. Conditions are added until no accepted row is left, and needless ones
 * are dropped. Then each condition in turn is replaced, for as long as that gives a better rule.
 */

#include <limits.h>
#include <math.h>

#include "search.h"

/* So many of the best conditions are tried as the first, and in place of another one. */
#define FIRST_CHOICES 4
#define OTHER_CHOICES 3
#define MOST_ROUNDS 4
/* Many times what a real file takes */
#define EFFORT 6000000000ll

struct sorted {
	int32_t value;
	uint32_t row;
};

static int by_value(const void *a, const void *b)
{
	const struct sorted *first = a, *second = b;

	return (first->value > second->value) - (first->value < second->value);
}

static void rank_column(struct ranking *r, const int32_t *values, uint32_t rows)
{
	struct sorted *sorted = allocated(calloc(rows + 1, sizeof(*sorted)));

	r->values = allocated(calloc(rows + 1, sizeof(*r->values)));
	r->ranks = allocated(calloc(rows + 1, sizeof(*r->ranks)));
	for (uint32_t row = 0; row < rows; row++)
		sorted[row] = (struct sorted){ values[row], row };
	qsort(sorted, rows, sizeof(*sorted), by_value);
	for (uint32_t i = 0; i < rows; i++) {
		if (!i || sorted[i].value != sorted[i - 1].value)
			r->values[r->count++] = sorted[i].value;
		r->ranks[sorted[i].row] = r->count - 1;
	}
	free(sorted);
}

void search_init(struct search *s, const struct table *table)
{
	uint32_t rows = table->row_count;

	*s = (struct search){ table, .effort = EFFORT };
	for (unsigned int i = 0; i < column_count; i++)
		rank_column(&s->rankings[i], table->values[i], rows);
	s->left.suspects = allocated(calloc(rows + 1, sizeof(*s->left.suspects)));
	s->left.innocent = allocated(calloc(rows + 1, sizeof(*s->left.innocent)));
	s->buckets = allocated(calloc(rows + 1, sizeof(*s->buckets)));
}

int rule_cost(const struct rule *rule)
{
	int cost = rule->subject == OF_PLANE;

	for (unsigned int i = 0; i < rule->count; i++)
		cost += condition_cost(&rule->conditions[i]);

	return cost;
}

/* Keeps the evidence for which the rule holds. "from" may be what was left before. */
static void leave(struct search *s, const struct evidence *from, const struct rule *rule)
{
	uint32_t suspects = 0, innocent = 0;

	s->effort -= 4 * (from->suspect_count + from->innocent_count);
	for (uint32_t i = 0; i < from->suspect_count; i++)
		if (rule_holds(s->table, rule, from->suspects[i].row))
			s->left.suspects[suspects++] = from->suspects[i];
	for (uint32_t i = 0; i < from->innocent_count; i++)
		if (rule_holds(s->table, rule, from->innocent[i]))
			s->left.innocent[innocent++] = from->innocent[i];
	s->left.suspect_count = suspects;
	s->left.innocent_count = innocent;
}

static bool spares_the_innocent(struct search *s, const struct evidence *all,
				const struct rule *rule)
{
	s->effort -= all->innocent_count;
	for (uint32_t i = 0; i < all->innocent_count; i++)
		if (rule_holds(s->table, rule, all->innocent[i]))
			return false;

	return true;
}

static int worth_of(const struct search *s, const struct evidence *all, const struct rule *rule)
{
	uint32_t last = UINT32_MAX;
	int explained = 0;

	for (uint32_t i = 0; i < all->suspect_count; i++) {
		if (all->suspects[i].example != last &&
		    rule_holds(s->table, rule, all->suspects[i].row)) {
			last = all->suspects[i].example;
			explained++;
		}
	}

	return BITS_OF_A_REFUSAL * explained - rule_cost(rule);
}

/* The best conditions for the evidence that is left, each on another column */
static unsigned int choose(struct search *s, enum subject about, uint32_t seed,
			   struct choice *best, unsigned int most)
{
	unsigned int count = 0;

	for (unsigned int column = 0; column < column_count; column++) {
		struct choice choice;
		unsigned int at;

		if (!(column_subjects(&columns[column]) & about))
			continue;
		choice = best_condition(s, column, seed);
		if (choice.gain == -INFINITY ||
		    (count == most && choice.gain <= best[most - 1].gain))
			continue;
		count += count < most;
		for (at = count - 1; at && best[at - 1].gain < choice.gain; at--)
			best[at] = best[at - 1];
		best[at] = choice;
	}

	return count;
}

static struct rule without(const struct rule *rule, unsigned int condition)
{
	struct rule rest = *rule;

	memmove(&rest.conditions[condition], &rest.conditions[condition + 1],
		(--rest.count - condition) * sizeof(*rest.conditions));

	return rest;
}

static void drop_needless(struct search *s, const struct evidence *all, struct rule *rule)
{
	struct rule wider;

	for (unsigned int i = 0; rule->count > 1 && i < rule->count;) {
		wider = without(rule, i);
		if (spares_the_innocent(s, all, &wider))
			*rule = wider;
		else
			i++;
	}
	wider = *rule;
	wider.even_hidden = true;
	if (worth_of(s, all, &wider) > worth_of(s, all, rule) &&
	    spares_the_innocent(s, all, &wider))
		*rule = wider;
}

/* Adds conditions until the rule spares the innocent. Returns its worth, or INT_MIN. */
static int complete(struct search *s, const struct evidence *all, uint32_t seed, struct rule *rule)
{
	struct choice choice;

	for (leave(s, all, rule); s->left.innocent_count; leave(s, &s->left, rule)) {
		if (rule->count == MAX_CONDITIONS || s->effort < 0 ||
		    !choose(s, rule->subject, seed, &choice, 1))
			return INT_MIN;
		rule->conditions[rule->count++] = choice.condition;
	}
	drop_needless(s, all, rule);

	return worth_of(s, all, rule);
}

/* Completes the start in several ways. Returns whether one is better than the best so far. */
static bool try_from(struct search *s, const struct evidence *all, uint32_t seed,
		     const struct rule *start, struct rule *best, int *best_worth)
{
	struct choice choices[FIRST_CHOICES];
	bool improved = false;
	unsigned int count;

	leave(s, all, start);
	count = choose(s, start->subject, seed, choices,
		       start->count ? OTHER_CHOICES : FIRST_CHOICES);
	for (unsigned int i = 0; i < count; i++) {
		struct rule rule = *start;
		int worth;

		rule.conditions[rule.count++] = choices[i].condition;
		worth = complete(s, all, seed, &rule);
		if (worth > *best_worth) {
			*best = rule;
			*best_worth = worth;
			improved = true;
		}
	}

	return improved;
}

int search_rule(struct search *s, const struct evidence *all, uint32_t seed, struct rule *rule)
{
	struct rule start = {
		all->subject, .even_hidden = all->subject != OF_PLANE || !s->table->visible[seed],
	};
	int worth = INT_MIN;
	bool improved = try_from(s, all, seed, &start, rule, &worth);

	for (int round = 0; improved && round < MOST_ROUNDS && rule->count > 1; round++) {
		const struct rule before = *rule;

		improved = false;
		for (unsigned int i = 0; i < before.count; i++) {
			start = without(&before, i);
			improved |= try_from(s, all, seed, &start, rule, &worth);
		}
	}

	return worth;
}

static int64_t first_multiple(int64_t low, int64_t unit)
{
	return low + (unit - low % unit) % unit;
}

/* The number from low to high that is a multiple of the largest power of two */
static int32_t roundest(int64_t low, int64_t high)
{
	int64_t unit = 1 << 30;

	while (first_multiple(low, unit) > high)
		unit /= 2;

	return first_multiple(low, unit);
}

/* The same in decimal, for a MEASURE. If the round number itself is refused, it is "at least". */
static int32_t roundest_measure(int64_t low, int64_t high)
{
	static const int32_t units[] = { 1000, 500, 250, 100, 10, 1 };
	const int32_t *unit = units;

	while (first_multiple(low, 2 * *unit) > high + 1)
		unit++;

	return mgfx_min(first_multiple(low, 2 * *unit), high);
}

/*
 * A limit comes from the search at the nearest accepted value. It may be anywhere from there to
 * the nearest refused one. For "less than", all numbers are negated.
 */
static void round_limit(struct search *s, const struct evidence *all, struct rule *rule,
			struct condition *c)
{
	const int32_t *values = s->table->values[c->column];
	int64_t sign = c->operator == MGFX_LESS ? -1 : 1, nearest = INT32_MAX;

	leave(s, all, rule);
	for (uint32_t i = 0; i < s->left.suspect_count; i++)
		nearest = mgfx_min(nearest, sign * values[s->left.suspects[i].row]);
	if (!s->left.suspect_count)
		return;
	if (columns[c->column].kind == MEASURE)
		*c->values = sign * roundest_measure(sign * *c->values, nearest - 1);
	else
		*c->values = sign * roundest(sign * *c->values, nearest - 1);
}

void search_round_limits(struct search *s, const struct evidence *all, struct rule *rule)
{
	for (struct condition *c = rule->conditions; c < rule->conditions + rule->count; c++) {
		enum column_kind kind = columns[c->column].kind;

		if ((c->operator == MGFX_LESS || c->operator == MGFX_GREATER) &&
		    (kind == NUMBER || kind == SIDE || kind == MEASURE))
			round_limit(s, all, rule, c);
	}
}
