// SPDX-License-Identifier: GPL-2.0-only

/*
 * Finds the condition on one column that best tells refused rows from accepted ones. Conditions
 * are compared by their information gain, as in Quinlan's FOIL, less the bits that they cost.
 */

#include <math.h>

#include "search.h"

/* A size counts as one of a few allowed values only if no more than these were accepted. */
#define MOST_SIDES 6
#define MOST_NAMES 256

/* A column's histogram, and the best condition so far */
struct split {
	const struct ranking *ranking;
	const struct bucket *buckets;
	struct bucket total;
	uint32_t seed_rank;
	float purity;
	unsigned int column;
	struct choice best;
};

int condition_cost(const struct condition *c)
{
	const struct column *column = &columns[c->column];

	if (column->kind == NAME || column->kind == SIDE)
		return column->cost + 2 * (c->count - 1);

	return column->cost;
}

static float purity_of(struct bucket kept)
{
	return log2f(kept.suspects / (kept.suspects + kept.innocent));
}

static void add_bucket(struct bucket *to, struct bucket bucket)
{
	to->suspects += bucket.suspects;
	to->innocent += bucket.innocent;
}

/* The condition leaves these rows. It is of no use unless it rules out an innocent one. */
static void offer(struct split *s, const struct condition *c, struct bucket kept)
{
	float gain;

	if (kept.innocent == s->total.innocent || kept.suspects <= 0)
		return;
	gain = kept.suspects * (purity_of(kept) - s->purity) - condition_cost(c);
	if (gain > s->best.gain)
		s->best = (struct choice){ *c, gain };
}

/* Keeps ever more values from one end. A limit is only of use just before an innocent row. */
static void offer_limits(struct split *s, enum mgfx_operator operator)
{
	struct condition c = { s->column, operator, 1 };
	bool upwards = operator == MGFX_LESS, has_seed = false, has_more = false;
	struct bucket kept = { };

	for (uint32_t i = 0; i < s->ranking->count; i++) {
		uint32_t rank = upwards ? i : s->ranking->count - 1 - i;

		if (s->buckets[rank].innocent && has_seed && has_more) {
			*c.values = s->ranking->values[rank];
			offer(s, &c, kept);
			has_more = false;
		}
		add_bucket(&kept, s->buckets[rank]);
		has_seed |= rank == s->seed_rank;
		has_more |= s->buckets[rank].suspects > 0;
	}
}

/* As in "width != 64 128 256" */
static void offer_other_sides(struct split *s)
{
	struct condition c = { s->column, MGFX_UNEQUAL };
	struct bucket kept = { };

	if (s->buckets[s->seed_rank].innocent)
		return;
	for (uint32_t rank = 0; rank < s->ranking->count; rank++) {
		if (!s->buckets[rank].innocent)
			add_bucket(&kept, s->buckets[rank]);
		else if (c.count < MOST_SIDES)
			c.values[c.count++] = s->ranking->values[rank];
		else
			return;
	}
	offer(s, &c, kept);
}

static float share_of(const struct split *s, uint32_t rank)
{
	struct bucket bucket = s->buckets[rank];

	return rank == s->seed_rank ? 2 : bucket.suspects / (bucket.suspects + bucket.innocent);
}

static void offer_list(struct split *s, enum mgfx_operator operator, const uint32_t *ranks,
		       unsigned int count, struct bucket kept)
{
	struct condition c = { s->column, operator, count };

	if (count > MAX_VALUES)
		return;
	for (unsigned int i = 0; i < count; i++)
		c.values[i] = s->ranking->values[ranks[i]];
	offer(s, &c, kept);
}

/* Sorts the values by their share of suspects. A condition lists the first ones or the others. */
static void offer_names(struct split *s)
{
	uint32_t ranks[MOST_NAMES], count = 0;
	struct bucket kept = { };

	for (uint32_t rank = 0; rank < s->ranking->count && count < MOST_NAMES; rank++) {
		uint32_t at = count;

		if (!s->buckets[rank].innocent && !s->buckets[rank].suspects)
			continue;
		for (count++; at && share_of(s, ranks[at - 1]) < share_of(s, rank); at--)
			ranks[at] = ranks[at - 1];
		ranks[at] = rank;
	}
	for (uint32_t i = 1; i < count && s->buckets[ranks[i - 1]].suspects; i++) {
		add_bucket(&kept, s->buckets[ranks[i - 1]]);
		offer_list(s, MGFX_EQUAL, ranks, i, kept);
		offer_list(s, MGFX_UNEQUAL, ranks + i, count - i, kept);
	}
}

struct choice best_condition(struct search *search, unsigned int column, uint32_t seed)
{
	const struct ranking *ranking = &search->rankings[column];
	const struct evidence *left = &search->left;
	enum column_kind kind = columns[column].kind;
	struct bucket *buckets = search->buckets;
	struct split s = {
		ranking, buckets, { 0, left->innocent_count }, ranking->ranks[seed],
		.column = column, .best.gain = -INFINITY,
	};

	if (ranking->count < 2)
		return s.best;
	memset(buckets, 0, ranking->count * sizeof(*buckets));
	for (uint32_t i = 0; i < left->innocent_count; i++)
		buckets[ranking->ranks[left->innocent[i]]].innocent++;
	for (uint32_t i = 0; i < left->suspect_count; i++) {
		buckets[ranking->ranks[left->suspects[i].row]].suspects += left->suspects[i].weight;
		s.total.suspects += left->suspects[i].weight;
	}
	search->effort -= left->innocent_count + left->suspect_count + 3 * ranking->count;
	s.purity = purity_of(s.total);

	if (kind == NAME || kind == COMPARISON) {
		offer_names(&s);
		return s.best;
	}
	offer_limits(&s, MGFX_LESS);
	/* A rule cannot ask for a number that is a multiple. */
	if (kind != ALIGNMENT && kind != DIVISION)
		offer_limits(&s, MGFX_GREATER);
	if (kind == SIDE)
		offer_other_sides(&s);

	return s.best;
}
