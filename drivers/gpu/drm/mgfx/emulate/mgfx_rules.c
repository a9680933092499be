// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: rules
 *
 * The capability table may list refusals that depend on the state. This file tries them on
 * new framebuffers and on the objects of a commit, and acts on their verdicts.
 *
 * Two commits that DRM makes itself must not fail: the one that restores the screen after
 * sleep, and the one that takes a removed framebuffer off its planes.
 */

#include <linux/slab.h>

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_helper.h>
#include <drm/drm_fourcc.h>
#include <drm/drm_framebuffer.h>
#include <drm/drm_managed.h>

#include "mgfx_drv.h"
#include "emulate/mgfx_emulate.h"
#include "emulate/mgfx_facts.h"
#include "hw/mgfx_hw.h"
#include "instrument/mgfx_instrument.h"

/**
 * struct mgfx_trial - the rules at work on one commit
 * @rules: the card's
 * @crtc_state: the new state of the CRTC whose turn it is
 * @new: the card as the commit leaves it
 * @old: the card before the commit
 * @only_removes: the commit has planes, and turns all of them off
 * @orphans: it does so because no client has their framebuffers any more
 * @facts: what both views fill in
 */
struct mgfx_trial {
	const struct mgfx_rules *rules;
	struct drm_crtc_state *crtc_state;
	struct mgfx_view new, old;
	bool only_removes, orphans;
	struct mgfx_facts facts;
};

static void mgfx_rules_append(struct mgfx_rules *rules, const u32 *words, unsigned int count)
{
	memcpy(&rules->words[rules->length], words, count * sizeof(*words));
	rules->length += count;
}

/* Joins the rules that are records of their own, and then the lists of rules, into one list. */
int mgfx_rules_init(struct mgfx_device *mgfx)
{
	const struct mgfx_caps *caps = &mgfx->caps;
	struct mgfx_rules *rules;
	u32 i, length, total = 0;

	for (i = 0; i < caps->count[MGFX_CAP_RULE]; i++)
		total += 1 + caps->length[MGFX_CAP_RULE][i];
	for (i = 0; i < caps->count[MGFX_CAP_RULE_LIST]; i++)
		total += caps->length[MGFX_CAP_RULE_LIST][i];
	if (!total)
		return 0;

	rules = drmm_kzalloc(&mgfx->drm, struct_size(rules, words, total), GFP_KERNEL);
	if (!rules)
		return -ENOMEM;

	for (i = 0; i < caps->count[MGFX_CAP_RULE]; i++) {
		length = caps->length[MGFX_CAP_RULE][i];
		mgfx_rules_append(rules, &length, 1);
		mgfx_rules_append(rules, caps->fields[MGFX_CAP_RULE][i], length);
	}
	for (i = 0; i < caps->count[MGFX_CAP_RULE_LIST]; i++)
		mgfx_rules_append(rules, caps->fields[MGFX_CAP_RULE_LIST][i],
				  caps->length[MGFX_CAP_RULE_LIST][i]);
	mgfx_rules_survey(rules);
	mgfx->rules = rules;

	return 0;
}

static int mgfx_rule_refuse(struct drm_device *drm, const char *object, int index, const u32 *rule)
{
	char reason[4 * MGFX_REASON_WORDS];

	mgfx_cap_text(reason, sizeof(reason), &rule[MGFX_RULE_REASON]);
	if (index < 0)
		mgfx_refusal(drm, "%s: %s", object, reason);
	else
		mgfx_refusal(drm, "%s %d: %s", object, index, reason);

	return -(rule[MGFX_RULE_RESULT] ?: EINVAL);
}

int mgfx_rules_check_fb(struct drm_device *drm, const struct drm_framebuffer *fb)
{
	const struct mgfx_rules *rules = to_mgfx(drm)->rules;
	struct mgfx_facts *facts;
	const u32 *rule;

	if (!rules)
		return 0;

	facts = kzalloc(sizeof(*facts), GFP_KERNEL);
	if (!facts)
		return -ENOMEM;
	mgfx_facts_of_fb(facts->values, fb);
	rule = mgfx_rules_evaluate(rules, facts, MGFX_STAGE_ADDFB, false).refusal;
	kfree(facts);

	return rule ? mgfx_rule_refuse(drm, "AddFB2", -1, rule) : 0;
}

/* A dumb buffer has no format, so this is the usual one of its depth. */
static const struct drm_format_info *mgfx_dumb_format(u32 bpp)
{
	static const u32 formats[] = {
		DRM_FORMAT_C1, DRM_FORMAT_C2, DRM_FORMAT_C4, DRM_FORMAT_C8, DRM_FORMAT_RGB565,
		DRM_FORMAT_RGB888, DRM_FORMAT_XRGB8888, DRM_FORMAT_XRGB16161616F,
	};
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(formats); i++)
		if (drm_format_info_bpp(drm_format_info(formats[i]), 0) == bpp)
			return drm_format_info(formats[i]);

	return NULL;
}

/*
 * A real driver takes its own dumb buffers as framebuffers, and the console depends on that.
 * So this returns the first alignment of their pitch that the rules accept, or else the usual
 * one; or a negative errno.
 */
int mgfx_rules_dumb_alignment(struct drm_device *drm, const struct drm_mode_create_dumb *args)
{
	static const u16 alignments[] = { 64, 128, 256, 512, 1024, 2048, 4096, 32, 16, 8, 4, 2, 1 };
	struct drm_mode_fb_cmd2 layout = { .width = args->width, .height = args->height };
	const struct drm_format_info *format = mgfx_dumb_format(args->bpp);
	const struct mgfx_device *mgfx = to_mgfx(drm);
	u32 least = mgfx->limits[MGFX_LIMIT_PITCH_ALIGN];
	u32 align, best = max_t(u32, alignments[0], least);
	struct mgfx_facts *facts;
	unsigned int i;

	if (!mgfx->rules || !format || args->width > mgfx->limits[MGFX_LIMIT_BUFFER_WIDTH])
		return best;

	facts = kzalloc(sizeof(*facts), GFP_KERNEL);
	if (!facts)
		return -ENOMEM;
	for (i = 0; i < ARRAY_SIZE(alignments); i++) {
		align = max_t(u32, alignments[i], least);
		layout.pitches[0] = ALIGN(drm_format_info_min_pitch(format, 0, args->width), align);
		mgfx_facts_of_layout(facts->values, format, &layout);
		if (!mgfx_rules_evaluate(mgfx->rules, facts, MGFX_STAGE_ADDFB, false).refusal) {
			best = align;
			break;
		}
	}
	kfree(facts);

	return best;
}

/* Returns the rule that refuses, or NULL. */
static const u32 *mgfx_try_rules(struct mgfx_trial *trial, enum mgfx_rule_stage stage)
{
	struct mgfx_verdict verdict = mgfx_rules_evaluate(trial->rules, &trial->facts, stage,
							  trial->new.state->allow_modeset);

	if (verdict.needs_modeset)
		trial->crtc_state->mode_changed = true;
	if (verdict.makes_sync)
		to_mgfx_crtc_state(trial->crtc_state)->synchronous = true;

	return verdict.refusal;
}

static int mgfx_try_connectors(struct mgfx_trial *trial)
{
	struct drm_connector_state *state;
	struct drm_connector *connector;
	const u32 *rule;
	int i;

	for_each_new_connector_in_state(trial->new.state, connector, state, i) {
		if (state->crtc != trial->crtc_state->crtc)
			continue;

		mgfx_facts_of_connector(&trial->new, connector);
		mgfx_facts_of_connector(&trial->old, connector);
		rule = mgfx_try_rules(trial, MGFX_STAGE_CONNECTOR);
		if (rule)
			return mgfx_rule_refuse(connector->dev, "connector", connector->index,
						rule);
	}

	return 0;
}

static int mgfx_try_planes(struct mgfx_trial *trial)
{
	struct drm_plane *plane;
	const u32 *rule;

	drm_atomic_crtc_state_for_each_plane(plane, trial->crtc_state) {
		mgfx_facts_list_formats(&trial->facts, plane);
		mgfx_facts_of_plane(&trial->new, plane);
		if (trial->rules->about_past)
			mgfx_facts_of_plane(&trial->old, plane);
		rule = mgfx_try_rules(trial, MGFX_STAGE_PLANE);
		if (rule)
			return mgfx_rule_refuse(plane->dev, "plane", plane->index, rule);
	}

	return 0;
}

/*
 * When a framebuffer is removed, DRM copes with one refusal: after EINVAL it tries again, and
 * then also turns off each CRTC that loses its primary plane.
 */
static int mgfx_try_crtc(struct mgfx_trial *trial)
{
	const u32 *rule = mgfx_try_rules(trial, MGFX_STAGE_CRTC);
	struct drm_crtc *crtc = trial->crtc_state->crtc;
	u32 lost = crtc->state->plane_mask & ~trial->crtc_state->plane_mask;
	bool is_removal = trial->orphans && lost;
	int ret;

	if (!rule || (is_removal && !(lost & drm_plane_mask(crtc->primary))))
		return 0;

	ret = mgfx_rule_refuse(crtc->dev, "CRTC", crtc->index, rule);

	return is_removal ? -EINVAL : ret;
}

static int mgfx_try_all_on_crtc(struct mgfx_trial *trial, struct drm_crtc *crtc)
{
	int ret;

	ret = mgfx_facts_of_crtc(&trial->new, crtc);
	if (!ret && trial->rules->about_past)
		ret = mgfx_facts_of_crtc(&trial->old, crtc);
	if (!ret)
		ret = mgfx_try_connectors(trial);
	if (!ret && !trial->only_removes)
		ret = mgfx_try_planes(trial);
	if (!ret)
		ret = mgfx_try_crtc(trial);

	return ret;
}

static void mgfx_find_removal(struct mgfx_trial *trial)
{
	struct drm_plane_state *old, *new;
	bool removes = false, owned = false;
	struct drm_plane *plane;
	int i;

	for_each_oldnew_plane_in_state(trial->new.state, plane, old, new, i) {
		if (new->fb)
			return;
		removes = true;
		owned |= old->fb && !list_empty(&old->fb->filp_head);
	}
	trial->only_removes = removes;
	trial->orphans = removes && !owned;
}

/* Comes before the helpers' check, since a rule may make the commit a modeset. */
int mgfx_rules_check(struct drm_atomic_state *state)
{
	const struct mgfx_rules *rules = to_mgfx(state->dev)->rules;
	struct drm_crtc_state *crtc_state;
	struct mgfx_trial *trial;
	struct drm_crtc *crtc;
	int i, ret = 0;

	if (!rules || state->duplicated)
		return 0;

	trial = kzalloc(sizeof(*trial), GFP_KERNEL);
	if (!trial)
		return -ENOMEM;
	trial->rules = rules;
	trial->new = (struct mgfx_view){ .state = state, .facts = trial->facts.values };
	trial->old = (struct mgfx_view){
		.state = state,
		.old = true,
		.facts = &trial->facts.values[MGFX_FACT_OLD],
	};
	mgfx_find_removal(trial);

	for_each_new_crtc_in_state(state, crtc, crtc_state, i) {
		trial->crtc_state = crtc_state;
		ret = crtc_state->enable ? mgfx_try_all_on_crtc(trial, crtc) : 0;
		if (ret)
			break;
	}
	kfree(trial);

	return ret;
}
