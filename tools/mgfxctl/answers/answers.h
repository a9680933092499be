/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Makes limits and rules of the answers in mgfx-probe's file.
 *
 * The answers become a table. It has a row for each plane of a question and one for its CRTC,
 * and a column for each thing that a rule can test. A rule is sought that holds for many of the
 * refused questions and for none of the accepted ones, and then the next.
 */

#ifndef ANSWERS_H
#define ANSWERS_H

#include "dump/dump.h"
#include "../../probe/question.h"

#define MAX_CONDITIONS 8
/* So many of the longest names fit in a condition's text. */
#define MAX_VALUES 8
#define MAX_COLUMNS 128
/* The rest of a card's rules are left to the user. */
#define MAX_LEARNT_RULES 200

/* What a rule is about */
enum subject { OF_BUFFER = 1, OF_PLANE = 2, OF_CRTC = 4 };

enum column_kind {
	FLAG,
	NUMBER,
	/* A number of which hardware may take only a few values */
	SIDE,
	/*
	 * A ratio or a load, whose limits are whole numbers of a coarser unit. The table has twice
	 * the number of units, plus 1 if there is a remainder. That tells ">" from ">=".
	 */
	MEASURE,
	/* Values without an order, such as formats */
	NAME,
	/* The number of zeros at the end of the fact, for rules with % */
	ALIGNMENT,
	/* 1 if the other fact divides the fact, and 0 if not */
	DIVISION,
	/* The sign of the fact minus the other fact */
	COMPARISON,
};

struct column {
	enum column_kind kind;
	enum mgfx_fact fact;
	/* The bits that it takes to describe a test of it. Less likely causes cost more. */
	unsigned int cost;
	enum mgfx_fact other;
};

struct condition {
	unsigned int column;
	/* MGFX_EQUAL, MGFX_UNEQUAL, MGFX_LESS or MGFX_GREATER */
	enum mgfx_operator operator;
	unsigned int count;
	int32_t values[MAX_VALUES];
};

struct rule {
	enum subject subject;
	uint32_t error;
	/* A rule about planes is also for those that are off the screen. */
	bool even_hidden;
	unsigned int count;
	struct condition conditions[MAX_CONDITIONS];
};

struct rules {
	unsigned int count;
	struct rule items[MAX_LEARNT_RULES];
};

/* An answered question */
struct example {
	const char *line;
	struct answer answer;
	bool is_commit;
	/* Its planes have rows in the order of their indices. A commit's CRTC has the next. */
	uint32_t first_row, planes;
	/* The errno with which the guest refuses it in any case, at each place around the rules */
	uint8_t before_buffer_rules, after_buffer_rules, before_rules, after_rules;
};

/* The planes that take a scaler even when they are not scaled, to enlarge their chroma */
enum scaler_users { ONLY_SCALED, ALSO_SEMIPLANAR, ALSO_PLANAR, ALSO_YUV, SCALER_USERS };

struct table {
	MgfxProfile *profile;
	struct dump *dump;
	enum scaler_users scaler_users;

	MGFX_LIST(struct example) examples;
	uint32_t row_count;
	/* By column and row */
	int32_t *values[MAX_COLUMNS];
	bool *visible;
	/* A modifier's value in the table is its place in this list. */
	MGFX_LIST(uint64_t) modifiers;
};

/* The guest's answer, and the rule and the row that give it, if any */
struct verdict {
	struct answer answer;
	const struct rule *rule;
	uint32_t row;
};

/* A question with the profile's objects. Its planes are in the order of their indices. */
struct commit {
	struct question q;
	const MgfxProfile *profile;
	const MgfxMode *mode;
};

/* answers.c: adds limits and rules to a profile that is otherwise complete. */
void answers_import(MgfxProfile *profile, struct dump *dump);

/* read.c: lists the dump's answers as examples, which have no rows yet. */
void examples_read(struct table *table);
void example_commit(struct commit *commit, const struct table *table, const struct example *e);

/* facts.c: they fill in what the driver would, by enum mgfx_fact. */
void facts_of_buffer(int64_t *facts, const struct buffer *fb);
void facts_of_crtc(int64_t *facts, const struct commit *commit, enum scaler_users users);
void facts_of_plane(int64_t *facts, const struct commit *commit, const struct layer *l,
		    enum scaler_users users);
void facts_of_neighbors(int64_t *facts, const struct commit *commit, const struct layer *l,
			enum scaler_users users);

/* table.c */
extern const struct column columns[];
extern const unsigned int column_count;
/* The subjects whose rules can test the column */
unsigned int column_subjects(const struct column *column);
/* Of a MEASURE, in the unit of its fact */
int64_t column_unit(const struct column *column);
void table_fill(struct table *table);

/* guest.c */
void guest_check_all(struct table *table);
MgfxSize guest_max_size(const MgfxProfile *profile, const MgfxPlaneSpec *plane);
struct verdict guest_verdict(const struct table *table, const struct rules *rules,
			     const struct example *example);
uint32_t guest_differences(const struct table *table, const struct rules *rules);

/* scalers.c */
enum scaler_users scalers_find_users(const struct table *table);
/* Adds the rule that says so to the profile, if the others need it. */
void scalers_write(const struct table *table, const struct rules *rules);

/* limits.c */
void limits_lift(struct table *table);
void limits_take_over(struct table *table, struct rules *rules);

/* learn.c */
void rules_learn(struct rules *rules, const struct table *table);

/* order.c: sorts the rules, so that as many answers as possible get the right errno. */
void rules_order(struct rules *rules, const struct table *table);

/* write.c */
MgfxRule *rule_spec_new(MgfxProfile *profile);
void rule_spec_add(MgfxRule *spec, const char *condition);
void rules_write(const struct table *table, const struct rules *rules);

static inline bool condition_holds(const struct condition *c, int32_t value)
{
	bool listed = false;

	if (c->operator == MGFX_LESS)
		return value < *c->values;
	if (c->operator == MGFX_GREATER)
		return value > *c->values;
	for (unsigned int i = 0; i < c->count; i++)
		listed |= value == c->values[i];

	return listed == (c->operator == MGFX_EQUAL);
}

static inline bool rule_holds(const struct table *table, const struct rule *rule, uint32_t row)
{
	for (const struct condition *c = rule->conditions; c < rule->conditions + rule->count; c++)
		if (!condition_holds(c, table->values[c->column][row]))
			return false;

	return rule->even_hidden || table->visible[row];
}

static inline void rules_remove(struct rules *rules, unsigned int index)
{
	memmove(&rules->items[index], &rules->items[index + 1],
		(--rules->count - index) * sizeof(*rules->items));
}

/* The example's rows for a subject are from *first up to the result. */
static inline uint32_t rows_of(const struct example *example, enum subject subject,
			       uint32_t *first)
{
	*first = example->first_row + (subject == OF_CRTC ? example->planes : 0);
	if (subject != OF_BUFFER && !example->is_commit)
		return *first;

	return *first + (subject == OF_CRTC ? 1 : example->planes);
}

#endif
