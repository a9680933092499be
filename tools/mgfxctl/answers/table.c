// SPDX-License-Identifier: GPL-2.0-only

/*
 * The table of examples. Its columns cover the facts of the rule language that questions vary.
 */

#include "answers.h"
#include "schema.h"

/* A limit on a load is a whole number of millions. */
#define LOAD_UNIT 1000000
#define MOST_ZEROS 13
#define MAX_MODIFIERS 1024

#define COLUMN(kind, fact, cost) { kind, MGFX_FACT_##fact, cost }
#define PAIR(kind, fact, other, cost) { kind, MGFX_FACT_##fact, cost, MGFX_FACT_##other }

/*
 * A flag has one test, and is cheap. A limit also has to state its number. Of two columns that
 * tell the same examples apart, the cheaper one is chosen, and then the earlier one.
 */
const struct column columns[] = {
	COLUMN(FLAG, YUV, 3),
	COLUMN(FLAG, HAS_ALPHA, 5),
	COLUMN(NUMBER, MEMORY_PLANES, 4),
	COLUMN(NAME, MEMORY_PLANES, 5),
	COLUMN(NUMBER, BITS, 6),
	COLUMN(NUMBER, HSUB, 5),
	COLUMN(NUMBER, VSUB, 5),
	COLUMN(NAME, FORMAT, 5),
	COLUMN(NAME, MODIFIER, 4),
	COLUMN(SIDE, FB_WIDTH, 8),
	COLUMN(SIDE, FB_HEIGHT, 8),
	COLUMN(NUMBER, PITCH, 8),
	COLUMN(NUMBER, ROW_BYTES, 10),
	COLUMN(NUMBER, PADDING, 7),
	COLUMN(NUMBER, FB_BYTES, 11),
	COLUMN(NUMBER, OFFSET, 7),
	COLUMN(NUMBER, CHROMA_PITCH, 10),
	COLUMN(ALIGNMENT, PITCH, 5),
	COLUMN(ALIGNMENT, OFFSET, 6),
	COLUMN(ALIGNMENT, CHROMA_PITCH, 6),
	COLUMN(ALIGNMENT, CHROMA_OFFSET, 8),
	COLUMN(ALIGNMENT, FB_WIDTH, 7),
	COLUMN(ALIGNMENT, FB_HEIGHT, 7),
	PAIR(DIVISION, FB_WIDTH, HSUB, 6),
	PAIR(DIVISION, FB_HEIGHT, VSUB, 6),
	PAIR(COMPARISON, FB_WIDTH, FB_HEIGHT, 8),

	COLUMN(NAME, TYPE, 3),
	COLUMN(NAME, PLANE, 5),
	COLUMN(NAME, ROTATION, 3),
	COLUMN(FLAG, REFLECT_X, 4),
	COLUMN(FLAG, REFLECT_Y, 4),
	COLUMN(FLAG, TRANSLUCENT, 4),
	COLUMN(FLAG, SCALED, 3),
	COLUMN(FLAG, SCALERS, 4),
	COLUMN(FLAG, COVERS, 4),
	COLUMN(FLAG, CLIPPED, 5),
	COLUMN(FLAG, CROPPED, 5),
	COLUMN(FLAG, FRACTIONAL, 5),
	COLUMN(FLAG, VISIBLE, 5),
	COLUMN(MEASURE, DOWNSCALE, 6),
	COLUMN(MEASURE, UPSCALE, 6),
	COLUMN(MEASURE, DOWNSCALE_X, 8),
	COLUMN(MEASURE, DOWNSCALE_Y, 8),
	COLUMN(MEASURE, UPSCALE_X, 8),
	COLUMN(MEASURE, UPSCALE_Y, 8),
	COLUMN(SIDE, SRC_WIDTH, 7),
	COLUMN(SIDE, SRC_HEIGHT, 7),
	COLUMN(SIDE, WIDTH, 7),
	COLUMN(SIDE, HEIGHT, 7),
	COLUMN(NUMBER, VISIBLE_WIDTH, 7),
	COLUMN(NUMBER, VISIBLE_HEIGHT, 7),
	COLUMN(NUMBER, VISIBLE_SRC_WIDTH, 7),
	COLUMN(NUMBER, VISIBLE_SRC_HEIGHT, 7),
	COLUMN(NUMBER, TURNED_SRC_WIDTH, 7),
	COLUMN(NUMBER, TURNED_SRC_HEIGHT, 7),
	COLUMN(NUMBER, SRC_X, 8),
	COLUMN(NUMBER, SRC_Y, 8),
	COLUMN(NUMBER, VISIBLE_SRC_X, 8),
	COLUMN(NUMBER, VISIBLE_SRC_Y, 8),
	COLUMN(NUMBER, X, 9),
	COLUMN(NUMBER, Y, 9),
	COLUMN(NUMBER, RIGHT_GAP, 9),
	COLUMN(NUMBER, BOTTOM_GAP, 9),
	PAIR(DIVISION, SRC_X, HSUB, 5),
	PAIR(DIVISION, SRC_Y, VSUB, 5),
	PAIR(DIVISION, SRC_WIDTH, HSUB, 5),
	PAIR(DIVISION, SRC_HEIGHT, VSUB, 5),
	PAIR(DIVISION, VISIBLE_SRC_X, HSUB, 5),
	PAIR(DIVISION, VISIBLE_SRC_Y, VSUB, 5),
	PAIR(DIVISION, VISIBLE_SRC_WIDTH, HSUB, 5),
	PAIR(DIVISION, VISIBLE_SRC_HEIGHT, VSUB, 5),
	COLUMN(ALIGNMENT, SRC_X, 7),
	COLUMN(ALIGNMENT, SRC_Y, 7),
	COLUMN(ALIGNMENT, SRC_WIDTH, 7),
	COLUMN(ALIGNMENT, SRC_HEIGHT, 7),
	COLUMN(ALIGNMENT, VISIBLE_SRC_X, 7),
	COLUMN(ALIGNMENT, VISIBLE_SRC_Y, 7),
	COLUMN(ALIGNMENT, VISIBLE_SRC_WIDTH, 7),
	COLUMN(ALIGNMENT, VISIBLE_SRC_HEIGHT, 7),
	COLUMN(ALIGNMENT, TURNED_SRC_WIDTH, 8),
	COLUMN(ALIGNMENT, TURNED_SRC_HEIGHT, 8),
	COLUMN(ALIGNMENT, X, 8),
	COLUMN(ALIGNMENT, Y, 8),
	COLUMN(ALIGNMENT, WIDTH, 8),
	COLUMN(ALIGNMENT, HEIGHT, 8),
	COLUMN(ALIGNMENT, VISIBLE_WIDTH, 8),
	COLUMN(ALIGNMENT, VISIBLE_HEIGHT, 8),
	COLUMN(ALIGNMENT, SRC_OFFSET, 7),
	COLUMN(ALIGNMENT, CHROMA_SRC_OFFSET, 8),
	PAIR(COMPARISON, WIDTH, HEIGHT, 7),
	PAIR(COMPARISON, SRC_WIDTH, SRC_HEIGHT, 8),
	PAIR(COMPARISON, FB_WIDTH, SRC_WIDTH, 7),
	PAIR(COMPARISON, FB_HEIGHT, SRC_HEIGHT, 7),
	PAIR(COMPARISON, WIDTH, MODE_WIDTH, 8),
	PAIR(COMPARISON, HEIGHT, MODE_HEIGHT, 8),
	PAIR(COMPARISON, FB_WIDTH, MODE_WIDTH, 9),
	PAIR(COMPARISON, FB_HEIGHT, MODE_HEIGHT, 9),

	COLUMN(NUMBER, PLANES_BELOW, 7),
	COLUMN(NUMBER, SCALERS_BELOW, 8),
	COLUMN(FLAG, YUV_BELOW, 7),
	COLUMN(FLAG, SCALED_UNLIKE_BELOW, 7),
	COLUMN(FLAG, UNIFORM_BELOW, 7),

	COLUMN(NAME, CRTC, 6),
	COLUMN(FLAG, INTERLACED, 5),
	COLUMN(NUMBER, MODE_WIDTH, 9),
	COLUMN(NUMBER, MODE_HEIGHT, 9),
	COLUMN(NUMBER, MODE_CLOCK, 10),
	COLUMN(FLAG, PRIMARY_ATTACHED, 4),
	COLUMN(FLAG, HAS_PRIMARY, 5),
	COLUMN(NUMBER, PLANES, 6),
	COLUMN(NUMBER, ATTACHED_PLANES, 6),
	COLUMN(NUMBER, SCALED_PLANES, 6),
	COLUMN(NUMBER, CRTC_SCALERS, 6),
	COLUMN(NUMBER, YUV_PLANES, 7),
	COLUMN(NUMBER, PLANAR_PLANES, 7),
	COLUMN(NUMBER, ALPHA_PLANES, 7),
	COLUMN(NUMBER, AFBC_PLANES, 7),
	COLUMN(MEASURE, CARD_MEMORY_LOAD, 10),
	COLUMN(MEASURE, CARD_PIXEL_LOAD, 10),
};

const unsigned int column_count = ARRAY_SIZE(columns);
_Static_assert(ARRAY_SIZE(columns) <= MAX_COLUMNS, "the table has room for all columns");

unsigned int column_subjects(const struct column *column)
{
	switch (mgfx_fact_scope(column->fact)) {
	case MGFX_ABOUT_BUFFER:
		return mgfx_fact_scope(column->other) == MGFX_ABOUT_BUFFER ? OF_BUFFER | OF_PLANE :
									     OF_PLANE;
	case MGFX_ABOUT_CRTC:
	case MGFX_ABOUT_SUM:
		return OF_CRTC | OF_PLANE;
	default:
		return OF_PLANE;
	}
}

/* A ratio's fact is in millionths, and its limits are in thousandths. */
int64_t column_unit(const struct column *column)
{
	return mgfx_fact_is_ratio(column->fact) ? 1000 : LOAD_UNIT;
}

static int32_t place_of_modifier(struct table *table, uint64_t modifier)
{
	MGFX_FOR_EACH(known, table->modifiers)
		if (*known == modifier)
			return known - table->modifiers.items;
	*append(table->modifiers, MAX_MODIFIERS, "modifiers in its answers") = modifier;

	return table->modifiers.count - 1;
}

static int32_t value_of(struct table *table, const struct column *column, const int64_t *facts)
{
	int64_t value = facts[column->fact], other = facts[column->other], unit;

	switch (column->kind) {
	case NAME:
		return column->fact == MGFX_FACT_MODIFIER ? place_of_modifier(table, value) :
							    (int32_t)value;
	case MEASURE:
		unit = column_unit(column);
		return mgfx_min(value / unit * 2 + !!(value % unit), INT32_MAX / 2);
	case ALIGNMENT:
		return __builtin_ctzll(value | 1 << MOST_ZEROS);
	case DIVISION:
		return !other || !(value % other);
	case COMPARISON:
		return (value > other) - (value < other);
	default:
		return mgfx_clamp(value, -INT32_MAX / 2, INT32_MAX / 2);
	}
}

static void fill_row(struct table *table, uint32_t row, const int64_t *facts)
{
	for (unsigned int i = 0; i < column_count; i++)
		table->values[i][row] = value_of(table, &columns[i], facts);
	table->visible[row] = facts[MGFX_FACT_VISIBLE];
}

static void fill_rows(struct table *table, const struct example *e)
{
	int64_t facts[MGFX_FACTS] = { };
	struct commit commit;

	example_commit(&commit, table, e);
	if (!e->is_commit) {
		facts_of_buffer(facts, &commit.q.layers->fb);
		fill_row(table, e->first_row, facts);
		return;
	}

	facts_of_crtc(facts, &commit, table->scaler_users);
	fill_row(table, e->first_row + e->planes, facts);
	for (uint32_t i = 0; i < e->planes; i++) {
		facts_of_plane(facts, &commit, &commit.q.layers[i], table->scaler_users);
		facts_of_neighbors(facts, &commit, &commit.q.layers[i], table->scaler_users);
		fill_row(table, e->first_row + i, facts);
	}
}

void table_fill(struct table *table)
{
	for (unsigned int i = 0; i < column_count; i++)
		table->values[i] = allocated(calloc(table->row_count, sizeof(**table->values)));
	table->visible = allocated(calloc(table->row_count, sizeof(*table->visible)));
	MGFX_FOR_EACH(e, table->examples)
		fill_rows(table, e);
}
