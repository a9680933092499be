// SPDX-License-Identifier: GPL-2.0-only

/*
 * The profile's limits, from the answers. Where a limit says what a rule says, it takes that
 * rule's place: its refusals name the numbers, dumb buffers follow the pitch's alignment, and the
 * host can change the number of scalers.
 */

#include "answers.h"

#define MAX_RATIO (1000 * MGFX_RATIO_ONE)
#define MAX_PITCH_ALIGNMENT 4096
/* Each try goes through all answers again. */
#define MOST_TRIES 16

static const MgfxSize any_size = { MGFX_MAX_BUFFER_SIZE, MGFX_MAX_BUFFER_SIZE };

/* Some drivers take cursors beyond the size that they advertise. Rules then find the real one. */
void limits_lift(struct table *table)
{
	struct commit commit;

	MGFX_FOR_EACH(e, table->examples) {
		if (!e->is_commit || e->answer.error)
			continue;
		example_commit(&commit, table, e);
		for (struct layer *l = commit.q.layers; l < commit.q.layers + e->planes; l++) {
			MgfxPlaneSpec *plane = &table->profile->planes.items[l->plane];
			MgfxSize max = guest_max_size(table->profile, plane);

			if (max.width && (l->src_size[X] >> 16 > max.width ||
					  l->src_size[Y] >> 16 > max.height))
				plane->max_size = any_size;
		}
	}
}

static bool selects_planes(const struct condition *c)
{
	return columns[c->column].fact == MGFX_FACT_TYPE ||
	       columns[c->column].fact == MGFX_FACT_PLANE;
}

static bool is_for_plane(const struct rule *rule, const MgfxProfile *profile, uint32_t index)
{
	for (const struct condition *c = rule->conditions; c < rule->conditions + rule->count; c++)
		if (selects_planes(c) &&
		    !condition_holds(c, columns[c->column].fact == MGFX_FACT_PLANE ?
					index : profile->planes.items[index].type))
			return false;

	return true;
}

/* Returns the rule's one condition that does not only select planes, or NULL. */
static const struct condition *only_test(const struct rule *rule)
{
	const struct condition *test = NULL;

	for (const struct condition *c = rule->conditions; c < rule->conditions + rule->count;
	     c++) {
		if (selects_planes(c))
			continue;
		if (test)
			return NULL;
		test = c;
	}

	return test;
}

static bool limit_ratio(uint32_t *limit, const struct condition *c)
{
	int32_t ratio = *c->values / 2;

	if (c->operator != MGFX_GREATER || *c->values % 2 || ratio < MGFX_RATIO_ONE ||
	    ratio > MAX_RATIO)
		return false;
	*limit = *limit ? mgfx_min(*limit, ratio) : ratio;

	return true;
}

static bool limit_size(MgfxPlaneSpec *plane, MgfxSize max, const struct condition *c)
{
	bool is_width = columns[c->column].fact == MGFX_FACT_SRC_WIDTH;
	MgfxSize min = plane->min_size.width ? plane->min_size : (MgfxSize){ 1, 1 };
	uint32_t *low = is_width ? &min.width : &min.height;
	uint32_t *high = is_width ? &max.width : &max.height;

	max = max.width ? max : any_size;
	if (c->operator == MGFX_LESS && *c->values <= (int32_t)*high) {
		*low = mgfx_max(*low, *c->values);
		plane->min_size = min;
		return true;
	}
	if (c->operator == MGFX_GREATER && *c->values >= (int32_t)*low) {
		*high = mgfx_min(*high, *c->values);
		plane->max_size = max;
		return true;
	}

	return false;
}

/* These return whether a limit can say what the condition says. */
static bool limit_plane(const MgfxProfile *profile, MgfxPlaneSpec *plane, const struct condition *c)
{
	const struct column *column = &columns[c->column];

	switch (column->fact) {
	case MGFX_FACT_UPSCALE:
		return limit_ratio(&plane->max_upscale, c);
	case MGFX_FACT_DOWNSCALE:
		return limit_ratio(&plane->max_downscale, c);
	case MGFX_FACT_SRC_WIDTH:
	case MGFX_FACT_SRC_HEIGHT:
		return column->kind == SIDE && limit_size(plane, guest_max_size(profile, plane), c);
	default:
		return false;
	}
}

static bool limit_card(MgfxLimits *limits, const struct condition *c)
{
	const struct column *column = &columns[c->column];

	if (column->fact == MGFX_FACT_PITCH && column->kind == ALIGNMENT &&
	    1 << *c->values <= MAX_PITCH_ALIGNMENT) {
		limits->pitch_alignment = mgfx_max(limits->pitch_alignment, 1 << *c->values);
		return true;
	}
	if (column->fact == MGFX_FACT_SCALED_PLANES && c->operator == MGFX_GREATER) {
		limits->scalers = mgfx_min(limits->scalers, *c->values);
		return true;
	}

	return false;
}

static bool limit_profile(MgfxProfile *profile, const struct rule *rule)
{
	const struct condition *c = only_test(rule);

	if (!c || rule->subject == OF_BUFFER || rule->error != MGFX_EINVAL)
		return false;
	if (rule->count == 1 && limit_card(&profile->limits, c))
		return true;
	for (uint32_t i = 0; i < profile->planes.count; i++)
		if (is_for_plane(rule, profile, i) &&
		    !limit_plane(profile, &profile->planes.items[i], c))
			return false;

	return true;
}

/*
 * Limits are checked after all rules, and also on planes that are off the screen. So a limit
 * only stays if the guest gives as many of the answers with it as with the rule.
 */
void limits_take_over(struct table *table, struct rules *rules)
{
	struct rules *fewer = allocated(malloc(sizeof(*fewer)));
	uint32_t differences = guest_differences(table, rules);
	MgfxProfile *profile = table->profile;
	MgfxPlaneSpec planes[MGFX_MAX_PLANES];
	size_t size = profile->planes.count * sizeof(*planes);

	for (unsigned int i = rules->count, tries = 0; i-- && tries < MOST_TRIES;) {
		MgfxLimits limits = profile->limits;

		memcpy(planes, profile->planes.items, size);
		if (limit_profile(profile, &rules->items[i])) {
			tries++;
			*fewer = *rules;
			rules_remove(fewer, i);
			guest_check_all(table);
			if (guest_differences(table, fewer) <= differences) {
				*rules = *fewer;
				continue;
			}
		}
		profile->limits = limits;
		memcpy(profile->planes.items, planes, size);
	}
	guest_check_all(table);
	free(fewer);
}
