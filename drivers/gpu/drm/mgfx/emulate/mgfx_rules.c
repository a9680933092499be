// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: rules
 *
 * The capability table may list refusals that depend on the state. Each is a few
 * tests of facts, with an errno and a reason. The first rule that holds decides.
 */

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_helper.h>

#include "mgfx_drv.h"
#include "emulate/mgfx_emulate.h"
#include "hw/mgfx_hw.h"
#include "instrument/mgfx_instrument.h"

static bool mgfx_test_holds(const u32 *test, const u64 *facts)
{
	u64 fact = facts[FIELD_GET(MGFX_TEST_FACT, *test)], value = mgfx_cap_u64(test + 1);

	switch (FIELD_GET(MGFX_TEST_OPERATOR, *test)) {
	case MGFX_EQUAL:
		return fact == value;
	case MGFX_UNEQUAL:
		return fact != value;
	case MGFX_LESS:
		return fact < value;
	case MGFX_GREATER:
		return fact > value;
	default:
		return do_div(fact, test[1]);
	}
}

/* Returns the rule's fields if it holds, or else NULL. */
static const u32 *mgfx_rule_if_met(const struct mgfx_caps *caps, unsigned int rule,
				   enum mgfx_rule_stage stage, const u64 *facts)
{
	const u32 *f = caps->fields[MGFX_CAP_RULE][rule];
	bool any = false;
	unsigned int at;

	if (f[MGFX_RULE_STAGE] != stage)
		return NULL;

	for (at = MGFX_RULE_TESTS; at < caps->length[MGFX_CAP_RULE][rule]; at += MGFX_TEST_WORDS) {
		any |= mgfx_test_holds(&f[at], facts);
		if (f[at] & MGFX_TEST_OR_NEXT)
			continue;
		if (!any)
			return NULL;
		any = false;
	}

	return f;
}

static int mgfx_rule_refuse(struct drm_device *drm, const struct drm_plane *plane, const u32 *rule)
{
	char reason[4 * MGFX_REASON_WORDS];

	mgfx_cap_text(reason, sizeof(reason), &rule[MGFX_RULE_REASON]);
	if (plane)
		mgfx_refusal(drm, "plane %u: %s", plane->index, reason);
	else
		mgfx_refusal(drm, "AddFB2: %s", reason);

	return -(rule[MGFX_RULE_ERROR] ?: EINVAL);
}

int mgfx_rules_check_fb(struct drm_device *drm, const struct drm_framebuffer *fb)
{
	const struct mgfx_caps *caps = &to_mgfx(drm)->caps;
	u64 facts[MGFX_FACTS] = { };
	const u32 *rule = NULL;
	unsigned int i;

	mgfx_facts_of_fb(facts, fb);
	for (i = 0; !rule && i < caps->count[MGFX_CAP_RULE]; i++)
		rule = mgfx_rule_if_met(caps, i, MGFX_STAGE_ADDFB, facts);

	return rule ? mgfx_rule_refuse(drm, NULL, rule) : 0;
}

static int mgfx_rules_check_plane(struct drm_crtc_state *crtc_state,
				  const struct drm_plane_state *state)
{
	struct drm_device *drm = state->plane->dev;
	const struct mgfx_caps *caps = &to_mgfx(drm)->caps;
	u64 facts[MGFX_FACTS];
	unsigned int i;

	if (!mgfx_facts_of_commit(facts, crtc_state, state))
		return 0;

	for (i = 0; i < caps->count[MGFX_CAP_RULE]; i++) {
		const u32 *rule = mgfx_rule_if_met(caps, i, MGFX_STAGE_COMMIT, facts);

		if (rule && (rule[MGFX_RULE_ERROR] || !crtc_state->state->allow_modeset))
			return mgfx_rule_refuse(drm, state->plane, rule);
		if (rule)
			crtc_state->mode_changed = true;
	}

	return 0;
}

/* DRM turns planes off when their buffers go, and cannot cope with a refusal of that. */
static bool mgfx_only_removes(struct drm_atomic_state *state)
{
	struct drm_plane_state *plane_state;
	struct drm_plane *plane;
	bool removes = false;
	int i;

	for_each_new_plane_in_state(state, plane, plane_state, i) {
		if (plane_state->fb)
			return false;
		removes = true;
	}

	return removes;
}

/* Comes before the helpers' check, since a rule may make the commit a modeset. */
int mgfx_rules_check(struct drm_atomic_state *state)
{
	const struct drm_plane_state *plane_state;
	struct drm_crtc_state *crtc_state;
	struct drm_plane *plane;
	struct drm_crtc *crtc;
	int i, ret;

	if (!to_mgfx(state->dev)->caps.count[MGFX_CAP_RULE] || state->duplicated ||
	    mgfx_only_removes(state))
		return 0;

	for_each_new_crtc_in_state(state, crtc, crtc_state, i) {
		if (!crtc_state->active)
			continue;
		drm_atomic_crtc_state_for_each_plane_state(plane, plane_state, crtc_state) {
			ret = mgfx_rules_check_plane(crtc_state, plane_state);
			if (ret)
				return ret;
		}
	}

	return 0;
}
