// SPDX-License-Identifier: GPL-2.0-only

/*
 * The answer that the guest would give. Its checks come in this order:
 *
 *   AddFB2:    DRM's core, the rules, the tiles
 *   a commit:  DRM's core, the rules for each plane, those for the CRTC, the profile's limits
 */

#include <errno.h>

#include "answers.h"

static bool plane_takes(const MgfxPlaneSpec *plane, const struct buffer *fb)
{
	if (!has_number(&plane->formats, fb->format->code))
		return false;
	MGFX_FOR_EACH(m, plane->modifiers)
		if ((m->modifier == fb->modifier ||
		     m->modifier == mgfx_modifier_base(fb->modifier)) &&
		    (!m->formats.given || has_number(&m->formats, fb->format->code)))
			return true;

	return !plane->modifiers.count && !fb->modifier;
}

static bool is_within(const int64_t *size, MgfxSize min, MgfxSize max)
{
	return size[X] >= min.width && size[Y] >= min.height &&
	       (!max.width || (size[X] <= max.width && size[Y] <= max.height));
}

static bool core_takes_buffer(const MgfxProfile *profile, const struct buffer *fb)
{
	const int64_t size[AXES] = { fb->size[X], fb->size[Y] };
	int64_t facts[MGFX_FACTS];

	facts_of_buffer(facts, fb);
	if (!is_within(size, profile->limits.min_buffer, profile->limits.max_buffer) ||
	    mgfx_max(size[X], size[Y]) > MGFX_MAX_BUFFER_SIZE || facts[MGFX_FACT_PADDING] < 0 ||
	    (fb->modifier && !profile->capabilities.modifiers))
		return false;
	if (fb->modifier == MGFX_MODIFIER(MGFX_VENDOR_SAMSUNG, 1) &&
	    (strcmp(fb->format->name, "NV12") || size[X] % 128 || size[Y] % 32 || fb->pitch % 128))
		return false;
	MGFX_FOR_EACH(plane, profile->planes)
		if (plane_takes(plane, fb))
			return true;

	return false;
}

static bool has_whole_tiles(const struct buffer *fb)
{
	struct layout layout = buffer_layout(fb);

	for (unsigned int i = 0; i < fb->format->planes; i++) {
		struct mgfx_tile tile = mgfx_format_tile(fb->format, i, fb->modifier, fb->size[Y]);

		if (tile.tiling != MGFX_TILING_COLUMNS && tile.width &&
		    layout.pitches[i] % tile.width)
			return false;
	}

	return true;
}

/* Returns 0 or a negative errno. */
static int core_check_plane(const struct commit *commit, const struct layer *l)
{
	const MgfxPlaneSpec *plane = &commit->profile->planes.items[l->plane];

	if (!(plane->crtcs.bits >> commit->q.crtc & 1) || !plane_takes(plane, &l->fb))
		return -EINVAL;
	for (int axis = X; axis < AXES; axis++)
		if ((uint64_t)l->src_at[axis] + l->src_size[axis] > l->fb.size[axis] << 16)
			return -ENOSPC;

	return 0;
}

MgfxSize guest_max_size(const MgfxProfile *profile, const MgfxPlaneSpec *plane)
{
	MgfxSize max = profile->limits.cursor;

	if (plane->max_size.width || plane->type != MGFX_PLANE_CURSOR)
		return plane->max_size;
	MGFX_FOR_EACH(hint, plane->size_hints)
		max = (MgfxSize){ mgfx_max(max.width, hint->width),
				  mgfx_max(max.height, hint->height) };

	return max;
}

static bool exceeds(int64_t millionths, uint32_t thousandths)
{
	return thousandths && millionths > thousandths * 1000ll;
}

static bool limits_take_plane(const struct commit *commit, const struct layer *l,
			      const int64_t *facts)
{
	const MgfxPlaneSpec *plane = &commit->profile->planes.items[l->plane];
	struct layout layout = buffer_layout(&l->fb);

	/* The driver does not read half of a pair of packed pixels. */
	if (l->fb.format->planes == 1 && l->fb.format->hshift &&
	    (uint64_t)l->src_at[X] + l->src_size[X] > (l->fb.size[X] & ~1) << 16)
		return false;
	for (unsigned int i = 0; i < l->fb.format->planes; i++)
		if (layout.pitches[i] % commit->profile->limits.pitch_alignment)
			return false;

	return is_within(&facts[MGFX_FACT_SRC_WIDTH], plane->min_size,
			 guest_max_size(commit->profile, plane)) &&
	       !exceeds(facts[MGFX_FACT_UPSCALE], plane->max_upscale) &&
	       !exceeds(facts[MGFX_FACT_DOWNSCALE], plane->max_downscale);
}

static void check(struct example *e, const struct commit *commit)
{
	const struct question *q = &commit->q;
	int64_t facts[MGFX_FACTS];
	uint32_t scaled = 0;

	e->before_buffer_rules = 0;
	e->after_buffer_rules = 0;
	e->before_rules = 0;
	e->after_rules = 0;
	for (const struct layer *l = q->layers; l < q->layers + q->count; l++) {
		if (!core_takes_buffer(commit->profile, &l->fb))
			e->before_buffer_rules = EINVAL;
		if (!has_whole_tiles(&l->fb))
			e->after_buffer_rules = EINVAL;
		if (!q->is_commit)
			return;

		if (!e->before_rules)
			e->before_rules = -core_check_plane(commit, l);
		facts_of_plane(facts, commit, l, ONLY_SCALED);
		scaled += facts[MGFX_FACT_SCALERS];
		if (!limits_take_plane(commit, l, facts) ||
		    scaled > commit->profile->limits.scalers)
			e->after_rules = EINVAL;
	}
}

/* Finds the refusals that do not depend on the rules, by the profile as it now is. */
void guest_check_all(struct table *table)
{
	struct commit commit;

	MGFX_FOR_EACH(e, table->examples) {
		example_commit(&commit, table, e);
		check(e, &commit);
	}
}

static bool try_rules(struct verdict *v, const struct table *table, const struct rules *rules,
		      const struct example *e, enum subject subject)
{
	for (uint32_t end = rows_of(e, subject, &v->row); v->row < end; v->row++) {
		for (v->rule = rules->items; v->rule < rules->items + rules->count; v->rule++) {
			if (v->rule->subject == subject && rule_holds(table, v->rule, v->row)) {
				v->answer = (struct answer){ v->rule->error, subject == OF_BUFFER };
				return true;
			}
		}
	}

	return false;
}

struct verdict guest_verdict(const struct table *table, const struct rules *rules,
			     const struct example *e)
{
	struct verdict v;

	if (e->before_buffer_rules)
		return (struct verdict){ { e->before_buffer_rules, .at_addfb = true } };
	if (try_rules(&v, table, rules, e, OF_BUFFER))
		return v;
	if (e->after_buffer_rules)
		return (struct verdict){ { e->after_buffer_rules, .at_addfb = true } };
	if (e->before_rules)
		return (struct verdict){ { e->before_rules } };
	if (try_rules(&v, table, rules, e, OF_PLANE) || try_rules(&v, table, rules, e, OF_CRTC))
		return v;

	return (struct verdict){ { e->after_rules } };
}

uint32_t guest_differences(const struct table *table, const struct rules *rules)
{
	uint32_t count = 0;

	MGFX_FOR_EACH(e, table->examples)
		count += !same_answer(guest_verdict(table, rules, e).answer, e->answer);

	return count;
}
