/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A card's rules, as records of the capability table.
 *
 * The first drivers refuse a table that has a rule that they cannot read, but
 * skip kinds of record that they do not know. So rules are records of their own
 * only for as long as those drivers can read them. The rest are in lists of
 * rules.
 */
#include "qemu/osdep.h"
#include "builder.h"

/* The rules that each value of async-commits stands for */
static const struct {
    MgfxAsyncCommits when;
    const char *conditions[3], *reason;
} async_rules[] = {
    { MGFX_ASYNC_REFUSED, { "async" }, "async flips are refused" },
    { MGFX_ASYNC_PRIMARY_ONLY, { "async", "buffer-changed", "type != primary" },
      "only the primary plane flips asynchronously" },
    { MGFX_ASYNC_PRIMARY_ONLY, { "async", "format-changed" },
      "an async flip cannot change the format" },
    { MGFX_ASYNC_PRIMARY_ONLY, { "async", "modifier-changed" },
      "an async flip cannot change the modifier" },
    { MGFX_ASYNC_PRIMARY_ONLY, { "async", "pitch-changed" },
      "an async flip cannot change the pitch" },
};

#define SCOPE(name) BIT(MGFX_ABOUT_##name)
#define OF_ANY_CRTC (SCOPE(SET) | SCOPE(CRTC) | SCOPE(SUM))
#define OF_ANY_PLANE (SCOPE(BUFFER) | SCOPE(PLANE) | SCOPE(RELATION))

typedef struct MgfxKnowledge {
    const char *where;
    uint32_t scopes;
    bool knows_past;
} MgfxKnowledge;

static const MgfxKnowledge by_stage[MGFX_STAGES] = {
    [MGFX_STAGE_COMMIT] = { "of a plane", OF_ANY_CRTC | OF_ANY_PLANE, true },
    [MGFX_STAGE_ADDFB] = { "at AddFB2", SCOPE(SET) | SCOPE(BUFFER) },
    [MGFX_STAGE_PLANE] = { "of a plane", OF_ANY_CRTC | OF_ANY_PLANE, true },
    [MGFX_STAGE_CRTC] = { "of a CRTC", OF_ANY_CRTC, true },
    [MGFX_STAGE_CONNECTOR] = { "of a connector",
                               OF_ANY_CRTC | SCOPE(CONNECTOR), true },
};

/* The sums depend on each plane's scalers, so those cannot depend on sums. */
static const MgfxKnowledge for_scalers = {
    "when scalers are counted",
    SCOPE(SET) | SCOPE(BUFFER) | SCOPE(PLANE) | SCOPE(CRTC),
};

static bool knows(const MgfxKnowledge *k, unsigned fact)
{
    return k->scopes & BIT(mgfx_fact_scope(fact)) &&
           (k->knows_past || !(fact & MGFX_FACT_OLD));
}

static void check_rule(MgfxBuilder *b, const MgfxRule *rule)
{
    const MgfxKnowledge *k = rule->scalers ? &for_scalers
                                           : &by_stage[rule->stage];

    if (rule->needs_modeset + rule->makes_sync + !!rule->scalers > 1) {
        mgfx_builder_fail(b, ": may have only one of needs-modeset, makes-sync "
                          "and scalers");
    }
    if ((rule->needs_modeset || rule->makes_sync) &&
        rule->stage == MGFX_STAGE_ADDFB) {
        mgfx_builder_fail(b, ".%s: makes no sense at AddFB2",
                          rule->makes_sync ? "makes-sync" : "needs-modeset");
    }
    if (rule->scalers && rule->stage != MGFX_STAGE_COMMIT &&
        rule->stage != MGFX_STAGE_PLANE) {
        mgfx_builder_fail(b, ".scalers: only a plane can take scalers");
    }
    MGFX_FOR_EACH(c, rule->conditions) {
        if (!knows(k, c->fact) || (c->two_facts && !knows(k, c->values[0]))) {
            mgfx_builder_fail(b, ".when: '%s' is not known %s", c->text,
                              k->where);
        }
    }
}

static bool holds_for_generation(const MgfxCondition *c, uint64_t generation)
{
    bool is_named = false;

    for (unsigned i = 0; i < c->count; i++) {
        is_named |= c->values[i] == generation;
    }
    switch (c->operator) {
    case MGFX_EQUAL:
        return is_named;
    case MGFX_UNEQUAL:
        return !is_named;
    case MGFX_LESS:
        return generation < c->values[0];
    case MGFX_AT_MOST:
        return generation <= c->values[0];
    case MGFX_GREATER:
        return generation > c->values[0];
    default:
        return generation >= c->values[0];
    }
}

static bool is_basic(const MgfxRule *rule)
{
    MGFX_FOR_EACH(c, rule->conditions) {
        if (c->fact >= MGFX_BASIC_FACTS || c->operator > MGFX_NO_MULTIPLE ||
            c->two_facts) {
            return false;
        }
    }
    return rule->stage <= MGFX_STAGE_ADDFB && !rule->makes_sync &&
           !rule->scalers;
}

static void add_tests(GArray *fields, const MgfxCondition *c)
{
    for (unsigned i = 0; i < c->count; i++) {
        bool or_next = c->operator == MGFX_EQUAL && i + 1 < c->count;

        mgfx_words_add(fields, MGFX_PUT(MGFX_TEST_FACT, c->fact) |
                               MGFX_PUT(MGFX_TEST_OPERATOR, c->operator) |
                               (or_next ? MGFX_TEST_OR_NEXT : 0) |
                               (c->two_facts ? MGFX_TEST_TWO_FACTS : 0));
        mgfx_words_add_64(fields, c->values[i]);
    }
}

static void add_head(GArray *fields, const MgfxRule *rule)
{
    uint32_t action = MGFX_ACTION_REFUSE;
    uint32_t result = rule->needs_modeset ? 0 : rule->error;

    if (rule->makes_sync) {
        action = MGFX_ACTION_MAKE_SYNC;
        result = 0;
    } else if (rule->scalers) {
        action = MGFX_ACTION_TAKE_SCALERS;
        result = rule->scalers;
    }
    mgfx_words_add(fields, MGFX_PUT(MGFX_KIND_STAGE, rule->stage) |
                           MGFX_PUT(MGFX_KIND_ACTION, action));
    mgfx_words_add(fields, result);
    mgfx_words_add_bytes(fields, rule->reason, sizeof(rule->reason));
}

typedef struct MgfxRuleWriter {
    MgfxBuilder *b;
    uint32_t generation;
    GArray *list;
    /* The rules from here on go into the list, whatever they are. */
    bool only_list;
} MgfxRuleWriter;

static void add_rule(MgfxRuleWriter *w, const MgfxRule *rule)
{
    g_autoptr(GArray) fields = g_array_new(false, false, sizeof(uint32_t));

    check_rule(w->b, rule);
    add_head(fields, rule);
    MGFX_FOR_EACH(c, rule->conditions) {
        if (c->fact != MGFX_FACT_GENERATION) {
            add_tests(fields, c);
        } else if (!holds_for_generation(c, w->generation)) {
            return;
        }
    }
    if (++w->b->card->rule_count > MGFX_MAX_RULES) {
        mgfx_builder_fail(w->b, ": is past the %d that a card can have in all",
                          MGFX_MAX_RULES);
    }
    w->only_list |= !is_basic(rule) ||
                    w->b->card->rule_count > MGFX_MAX_BASIC_RULES;
    if (!w->only_list) {
        mgfx_caps_add(w->b->table, MGFX_CAP_RULE, (uint32_t *)fields->data,
                      fields->len);
    } else if (w->list->len + fields->len >= MGFX_CAP_FIELDS) {
        mgfx_builder_fail(w->b, ": is past the 256 KiB that all rules may take "
                          "in the capability table");
    } else {
        mgfx_words_add(w->list, fields->len);
        g_array_append_vals(w->list, fields->data, fields->len);
    }
}

static void add_async_rules(MgfxRuleWriter *w)
{
    for (size_t i = 0; i < ARRAY_SIZE(async_rules); i++) {
        MgfxCondition conditions[ARRAY_SIZE(async_rules->conditions)];
        MgfxRule rule = { .conditions.list = { conditions },
                          .error = MGFX_EINVAL };
        MgfxMessage cause;

        for (size_t j = 0; j < ARRAY_SIZE(conditions) &&
                           async_rules[i].conditions[j]; j++) {
            mgfx_condition_spelling.parse(async_rules[i].conditions[j],
                                          &conditions[j], &cause);
            rule.conditions.count++;
        }
        g_strlcpy(rule.reason, async_rules[i].reason, sizeof(rule.reason));
        if (async_rules[i].when == w->b->card->behavior.async_commits) {
            add_rule(w, &rule);
        }
    }
}

/* Whether the questions of mgfx-probe give the fact different values */
static bool is_varied(unsigned fact)
{
    switch (fact) {
    case MGFX_FACT_ASYNC ... MGFX_FACT_PITCH_CHANGED:
    case MGFX_FACT_BLEND_MODE ... MGFX_FACT_COLOR_RANGE:
    case MGFX_FACT_VRR ... MGFX_FACT_GAMMA:
        return false;
    default:
        return !(fact & MGFX_FACT_OLD);
    }
}

/* What the real driver has answered counts for more than the profile's set. */
static bool is_superseded(const MgfxBuilder *b, const MgfxRule *rule)
{
    if (!b->profile || !b->profile->probed || b->card->rule_set ||
        rule->needs_modeset || rule->makes_sync ||
        rule->stage == MGFX_STAGE_CONNECTOR) {
        return false;
    }
    MGFX_FOR_EACH(c, rule->conditions) {
        if (!is_varied(c->fact) || (c->two_facts && !is_varied(c->values[0]))) {
            return false;
        }
    }
    return true;
}

static void add_rules(MgfxRuleWriter *w, const MgfxProfile *from)
{
    for (unsigned i = 0; from && i < from->rules.count; i++) {
        mgfx_builder_enter(w->b, "rules", i);
        if (from == w->b->profile ||
            !is_superseded(w->b, &from->rules.items[i])) {
            add_rule(w, &from->rules.items[i]);
        }
    }
    *w->b->path = '\0';
}

static void end_list(MgfxRuleWriter *w)
{
    if (w->list->len) {
        mgfx_caps_add(w->b->table, MGFX_CAP_RULE_LIST,
                      (uint32_t *)w->list->data, w->list->len);
    }
    g_array_set_size(w->list, 0);
}

/*
 * A shipped set is a list of its own, so that the checksum of the table can
 * leave it out.
 */
void mgfx_build_rules(MgfxBuilder *b, const MgfxRuleSet *set)
{
    g_autoptr(GArray) list = g_array_new(false, false, sizeof(uint32_t));
    MgfxRuleWriter w = { b, set->own ? set->own->generation : 0, list };

    add_async_rules(&w);
    add_rules(&w, b->profile);
    if (set->is_shipped) {
        end_list(&w);
        w.only_list = true;
    }
    b->set_start = b->table->len;
    add_rules(&w, set->own);
    add_rules(&w, set->family);
    end_list(&w);
    b->set_end = b->table->len;
}
