// SPDX-License-Identifier: GPL-2.0-only

/*
 * Puts the rules into the profile, in the words of the rule language.
 */

#include <inttypes.h>

#include "answers.h"
#include "schema.h"

#define ELLIPSIS "..."

MgfxRule *rule_spec_new(MgfxProfile *profile)
{
	MgfxRule *spec = append(profile->rules, MGFX_MAX_RULES, "rules");

	mgfx_field_init(mgfx_field_find(&mgfx_profile_schema, "rules")->inner, spec);

	return spec;
}

void rule_spec_add(MgfxRule *spec, const char *condition)
{
	MgfxMessage cause;

	if (!mgfx_condition_spelling.parse(condition,
					   append(spec->conditions, MAX_CONDITIONS, "conditions"),
					   &cause))
		die(EXIT_REFUSED, "the answers call for '%s', which no rule can say: %s", condition,
		    cause.text);
}

static void print_value(const struct table *table, enum mgfx_fact fact, int32_t value, FILE *file)
{
	if (fact == MGFX_FACT_FORMAT)
		fprintf(file, " %s", mgfx_format_name(value).text);
	else if (fact == MGFX_FACT_MODIFIER)
		fprintf(file, " %s", mgfx_modifier_name(table->modifiers.items[value]).text);
	else if (fact == MGFX_FACT_TYPE)
		fprintf(file, " %s", mgfx_plane_types.names[value]);
	else
		fprintf(file, " %d", value);
}

/* An odd value lies between two whole numbers of units. */
static void print_measure(const struct condition *c, FILE *file)
{
	const struct column *column = &columns[c->column];
	bool greater = c->operator == MGFX_GREATER;
	int64_t units = (*c->values + greater) / 2;

	fprintf(file, " %s%s ", greater ? ">" : "<", *c->values % 2 ? "=" : "");
	if (mgfx_fact_is_ratio(column->fact))
		fprintf(file, "%.8g", (double)units / MGFX_RATIO_ONE);
	else
		fprintf(file, "%" PRId64, units * column_unit(column));
}

static const char *sign_of_comparison(const struct condition *c)
{
	static const char *const signs[] = { "<", "<", "=", "<=", ">", "!=", ">=", ">=" };

	return signs[condition_holds(c, -1) | condition_holds(c, 0) << 1 |
		     condition_holds(c, 1) << 2];
}

static void print_condition(const struct table *table, const struct condition *c, FILE *file)
{
	static const char *const signs[] = {
		[MGFX_EQUAL] = "=", [MGFX_UNEQUAL] = "!=", [MGFX_LESS] = "<", [MGFX_GREATER] = ">",
	};
	const struct column *column = &columns[c->column];

	if (column->kind == FLAG && !condition_holds(c, 1))
		fputs("not ", file);
	fputs(mgfx_fact_name(column->fact), file);

	switch (column->kind) {
	case FLAG:
		break;
	case MEASURE:
		print_measure(c, file);
		break;
	case ALIGNMENT:
		fprintf(file, " %% %d", 1 << *c->values);
		break;
	case DIVISION:
		fprintf(file, " %% %s", mgfx_fact_name(column->other));
		break;
	case COMPARISON:
		fprintf(file, " %s %s", sign_of_comparison(c), mgfx_fact_name(column->other));
		break;
	default:
		fprintf(file, " %s", signs[c->operator]);
		for (unsigned int i = 0; i < c->count; i++)
			print_value(table, column->fact, c->values[i], file);
	}
}

/* The reason, which a trace shows, has the conditions and the number of refusals behind them. */
static void write_reason(MgfxRule *spec, unsigned int refusals)
{
	size_t size = sizeof(spec->reason);
	size_t length = snprintf(spec->reason, size, "refused %u times when probed:", refusals);

	MGFX_FOR_EACH(c, spec->conditions)
		if (length < size)
			length += snprintf(spec->reason + length, size - length, "%s %s",
					   c == spec->conditions.items ? "" : ",", c->text);
	if (length >= size)
		memcpy(spec->reason + size - sizeof(ELLIPSIS), ELLIPSIS, sizeof(ELLIPSIS));
}

static enum mgfx_rule_stage stage_of(const struct rule *rule)
{
	if (rule->subject == OF_BUFFER)
		return MGFX_STAGE_ADDFB;
	if (rule->subject == OF_CRTC)
		return MGFX_STAGE_CRTC;

	return rule->even_hidden ? MGFX_STAGE_PLANE : MGFX_STAGE_COMMIT;
}

static void write_rule(const struct table *table, const struct rule *rule, unsigned int refusals)
{
	MgfxRule *spec = rule_spec_new(table->profile);

	spec->stage = stage_of(rule);
	spec->error = rule->error;
	for (unsigned int i = 0; i < rule->count; i++) {
		size_t size;
		char *text;
		FILE *file = allocated(open_memstream(&text, &size));

		print_condition(table, &rule->conditions[i], file);
		fclose(file);
		rule_spec_add(spec, text);
		free(text);
	}
	write_reason(spec, refusals);
}

void rules_write(const struct table *table, const struct rules *rules)
{
	unsigned int refusals[MAX_LEARNT_RULES] = { };

	MGFX_FOR_EACH(e, table->examples) {
		struct verdict v = guest_verdict(table, rules, e);

		if (v.rule && same_answer(v.answer, e->answer))
			refusals[v.rule - rules->items]++;
	}
	for (unsigned int i = 0; i < rules->count; i++)
		write_rule(table, &rules->items[i], refusals[i]);
}
