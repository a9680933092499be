/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The search for one rule.
 */

#ifndef SEARCH_H
#define SEARCH_H

#include "answers.h"

/* A rule is worth as many bits as it takes to describe, for each refusal that it explains. */
#define BITS_OF_A_REFUSAL 4

/* A row of a refused question. The weights of a question's rows add up to 1. */
struct suspect {
	uint32_t row, example;
	float weight;
};

/* The rule must hold for no innocent row, and should for a suspect of many examples. */
struct evidence {
	enum subject subject;
	/* In the order of their examples */
	struct suspect *suspects;
	uint32_t *innocent;
	uint32_t suspect_count, innocent_count;
};

/* A column's values in order, and each row's place among them */
struct ranking {
	int32_t *values;
	uint32_t *ranks, count;
};

struct search {
	const struct table *table;
	struct ranking rankings[MAX_COLUMNS];
	/* The cells that it may still read, so that no file can make it run for long */
	int64_t effort;
	/* Room for the evidence that a rule leaves, and for a column's histogram */
	struct evidence left;
	struct bucket {
		float suspects;
		uint32_t innocent;
	} *buckets;
};

struct choice {
	struct condition condition;
	float gain;
};

/* search.c */
void search_init(struct search *s, const struct table *table);
int rule_cost(const struct rule *rule);
/* Finds a rule that holds for the seed's row. Returns its worth in bits, which may be negative. */
int search_rule(struct search *s, const struct evidence *all, uint32_t seed, struct rule *rule);
/* Moves each limit to the roundest number that leaves the evidence as it is. */
void search_round_limits(struct search *s, const struct evidence *all, struct rule *rule);

/* split.c: of the column's conditions that hold for the seed, the best for the evidence left */
struct choice best_condition(struct search *s, unsigned int column, uint32_t seed);
int condition_cost(const struct condition *c);

#endif
