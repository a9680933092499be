// SPDX-License-Identifier: GPL-2.0-only

/*
 * The ways in which the probe changes a scene. Each changes one thing that hardware may limit,
 * and keeps the rest: a plane that grows keeps its scale, for example.
 */

#include "scene.h"

/* A factor of 1, where a change's value is a factor */
#define ONE 1024
#define LARGEST_SIDE 8400
#define LARGEST_PITCH 70000

#define PICK(name) \
	static int64_t name(const struct setup *setup, const struct scene *scene, enum axis axis)
#define APPLY(name) \
	static bool name(const struct setup *setup, struct scene *scene, enum axis axis, \
			 int64_t value)
#define PRESENT(name) static int64_t name(const struct scene *scene, enum axis axis)

/* Each doubling of the range is as likely as any other. */
static int32_t random_magnitude(int32_t low, int32_t high)
{
	int32_t from = low << random_below(__builtin_clz(low) - __builtin_clz(high) + 1);

	return random_between(mgfx_min(from, high), mgfx_min(2 * from - 1, high));
}

/* Rounds most numbers, since hardware that wants them round would refuse nearly all others. */
static int32_t often_round(int32_t value)
{
	static const int32_t units[] = { 1, 1, 2, 2, 4, 8, 16, 64 };
	int32_t unit = units[random_below(MGFX_COUNT(units))];

	return value / unit * unit ?: value;
}

static int32_t screen_size(const struct scene *scene, enum axis axis)
{
	return scene->screen ? scene->screen->size[axis] : 1024;
}

static const struct plane *plane_of(const struct setup *setup, const struct scene *scene)
{
	return &setup->card->planes[focus_of(scene)->plane];
}

PICK(pick_nothing)
{
	return 0;
}

PICK(pick_size)
{
	switch (random_below(6)) {
	case 0:
		return 4 << random_below(11);
	case 1:
		return focus_of(scene)->size[axis] + random_between(-4, 4);
	case 2:
		return often_round(random_magnitude(1, 32));
	case 3:
		return often_round(random_between(screen_size(scene, axis), LARGEST_SIDE));
	default:
		return often_round(random_magnitude(16, screen_size(scene, axis)));
	}
}

PRESENT(present_size)
{
	return focus_of(scene)->size[axis];
}

APPLY(resize)
{
	struct placement *p = focus_of(scene);

	p->src_size[axis] = (value * p->src_size[axis] + p->size[axis] / 2) / p->size[axis];
	p->size[axis] = value;

	return value > 0;
}

PICK(pick_side)
{
	return random_below(3) ? 8 << random_below(8) : often_round(random_magnitude(1, 2048));
}

APPLY(resize_to_square)
{
	return resize(setup, scene, X, value) && resize(setup, scene, Y, value);
}

APPLY(fill_screen)
{
	placement_fill_screen(focus_of(scene), scene->screen);

	return true;
}

PICK(pick_factor)
{
	static const int32_t largest[] = { 2, 2, 4, 4, 8, 32, 32 };
	int32_t most = largest[random_below(MGFX_COUNT(largest))];
	int32_t factor = random_magnitude(ONE, ONE * most - 1);

	return random_below(2) ? factor : ONE * ONE / factor;
}

static int32_t times(int32_t size, int64_t factor)
{
	return mgfx_min((size * factor + ONE / 2) / ONE, INT32_MAX / 2);
}

PICK(pick_stretched_size)
{
	return often_round(times(focus_of(scene)->src_size[axis], pick_factor(setup, scene, axis)));
}

APPLY(stretch)
{
	focus_of(scene)->size[axis] = value;

	return true;
}

PICK(pick_source_size)
{
	return often_round(times(focus_of(scene)->size[axis], pick_factor(setup, scene, axis)));
}

PRESENT(present_source_size)
{
	return focus_of(scene)->src_size[axis];
}

APPLY(resize_source)
{
	focus_of(scene)->src_size[axis] = value;

	return true;
}

/* The other axis gets the same ratio. */
APPLY(stretch_both)
{
	struct placement *p = focus_of(scene);

	p->size[!axis] = times(p->src_size[!axis], value * ONE / p->src_size[axis]);

	return stretch(setup, scene, axis, value);
}

APPLY(resize_source_both)
{
	struct placement *p = focus_of(scene);

	p->src_size[!axis] = (times(p->size[!axis], value * ONE / p->size[axis]) + 1) & ~1;

	return resize_source(setup, scene, axis, value);
}

APPLY(unscale)
{
	struct placement *p = focus_of(scene);

	memcpy(p->src_size, p->size, sizeof(p->size));

	return true;
}

PICK(pick_position)
{
	int32_t size = focus_of(scene)->size[axis], screen = screen_size(scene, axis);

	switch (random_below(8)) {
	case 0:
	case 1:
		return -often_round(random_magnitude(1, size));
	case 2:
		return screen - size + often_round(random_magnitude(1, size));
	/* A few pixels stay on the screen, or none. */
	case 3:
		return random_between(-16, 32) - size;
	case 4:
		return screen - random_between(-16, 32);
	default:
		return often_round(random_between(0, screen - size));
	}
}

PRESENT(present_position)
{
	return focus_of(scene)->at[axis];
}

APPLY(move)
{
	focus_of(scene)->at[axis] = value;

	return true;
}

PICK(pick_edge)
{
	return -often_round(random_magnitude(1, 256));
}

/* Moves the left or top edge alone, so that a plane can overhang and still cover the screen. */
APPLY(move_edge)
{
	struct placement *p = focus_of(scene);

	return resize(setup, scene, axis, p->at[axis] + p->size[axis] - value) &&
	       move(setup, scene, axis, value);
}

PICK(pick_margin)
{
	return often_round(random_magnitude(1, random_below(8) ? 256 : LARGEST_SIDE));
}

PRESENT(present_before)
{
	return focus_of(scene)->before[axis];
}

APPLY(crop_before)
{
	focus_of(scene)->before[axis] = value;

	return true;
}

PRESENT(present_after)
{
	return focus_of(scene)->after[axis];
}

APPLY(crop_after)
{
	focus_of(scene)->after[axis] = value;

	return true;
}

PICK(pick_half)
{
	return 1 << (axis + AXES * !random_below(3));
}

APPLY(toggle_half)
{
	focus_of(scene)->halves ^= value;

	return true;
}

PICK(pick_pitch)
{
	struct buffer fb = placement_buffer(focus_of(scene));
	int32_t least = buffer_least_pitch(&fb), unit = 1 << random_below(10);
	int32_t pitch = least + (random_below(2) ? unit * random_below(4) : 0);

	if (!random_below(5))
		pitch = random_magnitude(least, mgfx_max(least, LARGEST_PITCH));

	return (pitch + unit - 1) / unit * unit;
}

PRESENT(present_pitch)
{
	return placement_buffer(focus_of(scene)).pitch;
}

/* The alignment stays for later changes of size, as far as this pitch has it. */
APPLY(set_pitch)
{
	struct placement *p = focus_of(scene);
	struct buffer fb = placement_buffer(p);

	p->alignment = mgfx_min(p->alignment ?: value & -value, value & -value);
	p->padding = mgfx_max(value - buffer_least_pitch(&fb) - p->alignment + 1, 0);

	return true;
}

PICK(pick_offset)
{
	return (1 + 2 * random_below(4)) << random_below(14);
}

APPLY(set_offset)
{
	focus_of(scene)->offset = value;

	return true;
}

/*
 * Picks one of the plane's pairings for which the test holds, or -1. The tests make rare kinds
 * of format as likely as the many RGB ones.
 */
static int64_t pick_pairing(const struct setup *setup, const struct scene *scene,
			    bool (*suits)(const struct placement *p, const MgfxFormat *format,
					  uint64_t modifier))
{
	const struct plane *plane = plane_of(setup, scene);

	for (unsigned int tries = 0; plane->pairing_count && tries < 64; tries++) {
		uint32_t i = random_below(plane->pairing_count);
		const MgfxFormat *format = mgfx_format_find(plane->pairings[i].format);

		if (format && mgfx_format_is_drm(format) &&
		    suits(focus_of(scene), format, plane->pairings[i].modifier))
			return i;
	}

	return -1;
}

static bool other_format(const struct placement *p, const MgfxFormat *format, uint64_t modifier)
{
	return format != p->format && modifier == p->modifier;
}

static bool other_yuv(const struct placement *p, const MgfxFormat *format, uint64_t modifier)
{
	return format->kind == MGFX_KIND_YCBCR && other_format(p, format, modifier);
}

static bool other_modifier(const struct placement *p, const MgfxFormat *format, uint64_t modifier)
{
	return modifier != p->modifier && (format == p->format || !random_below(8));
}

PICK(pick_format)
{
	return pick_pairing(setup, scene, other_format);
}

PICK(pick_yuv)
{
	return pick_pairing(setup, scene, other_yuv);
}

PICK(pick_modifier)
{
	return pick_pairing(setup, scene, other_modifier);
}

/*
 * Some modifiers need auxiliary planes, which the probe does not know how to lay out. A refusal
 * of its buffer would then say nothing of the hardware.
 */
static bool can_lay_out(struct card *card, const struct placement *p)
{
	struct scene scene = { .count = 1, .placements = { placement_plain(card, 0, p->format) } };
	unsigned int refused;
	struct question q;

	scene.placements->modifier = p->modifier;
	scene.placements->alignment = 0;

	return scene_question(card, &scene, &q) && !ask(card, &q, &refused).error;
}

APPLY(set_pairing)
{
	struct placement *p = focus_of(scene);
	const struct pairing *pairing;

	if (value < 0)
		return false;
	pairing = &plane_of(setup, scene)->pairings[value];
	if (pairing->modifier && pairing->modifier != p->modifier)
		p->alignment = 0;
	p->format = mgfx_format_find(pairing->format);
	p->modifier = pairing->modifier;

	return !p->modifier || can_lay_out(setup->card, p);
}

PICK(pick_rotation)
{
	uint32_t rotation = focus_of(scene)->rotation;

	if (random_below(3))
		return (rotation & ~ROTATE_ANY) | ROTATE_0 << random_below(4);

	return rotation ^ REFLECT_X << axis;
}

APPLY(rotate)
{
	focus_of(scene)->rotation = value;

	return !(value & ~plane_of(setup, scene)->rotations);
}

APPLY(toggle_alpha)
{
	focus_of(scene)->translucent ^= true;

	return true;
}

PICK(pick_zpos)
{
	const struct property *zpos = plane_of(setup, scene)->settable[ZPOS];

	if (!zpos || zpos->limits[1] > MGFX_MAX_ZPOS)
		return -1;

	return random_between(zpos->limits[0],
			      mgfx_min(zpos->limits[1], zpos->limits[0] + QUESTION_MAX_PLANES));
}

APPLY(restack)
{
	focus_of(scene)->zpos = value;

	return value >= 0;
}

static bool has_plane(const struct scene *scene, uint32_t plane)
{
	for (unsigned int i = 0; i < scene->count; i++)
		if (scene->placements[i].plane == plane)
			return true;

	return false;
}

/* Returns the plain state of a random plane that the scene lacks, or NULL. */
static const struct placement *spare_plane(const struct setup *setup, const struct scene *scene)
{
	const struct placement *plain = setup->plain[scene->screen->crtc], *chosen = NULL;

	for (uint32_t i = 0, spares = 0; i < setup->card->plane_count; i++)
		if (plain[i].format && !has_plane(scene, i) && !random_below(++spares))
			chosen = &plain[i];

	return chosen;
}

/* Gives the state to another plane, without the properties that this one lacks. */
static bool hand_over(const struct setup *setup, struct placement *p, uint32_t to)
{
	const struct plane *plane = &setup->card->planes[to];

	p->plane = to;
	p->zpos = MGFX_UNSET;
	p->translucent &= !!plane->settable[ALPHA];
	p->rotation = p->rotation & ~plane->rotations ? ROTATE_0 : p->rotation;

	return plane_lists(plane, p->format, p->modifier);
}

bool scene_add_plane(const struct setup *setup, struct scene *scene, bool alike)
{
	const struct placement *plain = spare_plane(setup, scene);
	struct placement new = *focus_of(scene);

	if (!plain || scene->count == QUESTION_MAX_PLANES)
		return false;
	if (!alike || !hand_over(setup, &new, plain->plane))
		new = *plain;
	scene->focus = scene->count++;
	*focus_of(scene) = new;

	return true;
}

APPLY(add_plane)
{
	return scene_add_plane(setup, scene, random_below(2));
}

APPLY(remove_plane)
{
	unsigned int gone = random_below(scene->count);

	scene->placements[gone] = scene->placements[--scene->count];
	if (scene->focus == scene->count)
		scene->focus = gone < scene->count ? gone : 0;

	return true;
}

APPLY(change_plane)
{
	const struct placement *plain = spare_plane(setup, scene);

	return plain && hand_over(setup, focus_of(scene), plain->plane);
}

/* Planes often share what one of them needs, such as a scaler. */
APPLY(imitate_focus)
{
	struct placement *other = &scene->placements[random_below(scene->count)];
	uint32_t plane = other->plane;

	*other = *focus_of(scene);
	scene->focus = other - scene->placements;

	return hand_over(setup, other, plane);
}

PICK(pick_screen)
{
	return random_below(setup->screen_count);
}

/* Planes that fill the screen usually go on doing so. */
APPLY(change_mode)
{
	const struct screen *old = scene->screen;

	scene->screen = &setup->screens[value];
	for (struct placement *p = scene->placements; p < scene->placements + scene->count; p++) {
		if (memcmp(p->size, old->size, sizeof(p->size)) || !random_below(4))
			continue;
		for (axis = X; axis < AXES; axis++) {
			p->size[axis] = scene->screen->size[axis];
			p->src_size[axis] = (int64_t)p->src_size[axis] * p->size[axis] /
					    old->size[axis];
		}
	}

	return scene->screen->crtc == old->crtc;
}

static const struct change changes[] = {
	/* These need no commit. */
	{ SIZES, 12, pick_size, resize, present_size },
	{ SIZES, 4, pick_side, resize_to_square },
	{ PITCHES, 6, pick_pitch, set_pitch, present_pitch },
	{ PITCHES, 2, pick_offset, set_offset },
	{ FORMATS, 7, pick_format, set_pairing },
	{ FORMATS, 6, pick_yuv, set_pairing },
	{ FORMATS, 5, pick_modifier, set_pairing },
#define BUFFER_CHANGES 7

	{ SIZES, 1, pick_nothing, fill_screen },
	{ SCALING, 5, pick_stretched_size, stretch, present_size },
	{ SCALING, 5, pick_source_size, resize_source, present_source_size },
	{ SCALING, 3, pick_stretched_size, stretch_both, present_size },
	{ SCALING, 3, pick_source_size, resize_source_both, present_source_size },
	{ SCALING, 2, pick_nothing, unscale },
	{ POSITIONS, 12, pick_position, move, present_position },
	{ POSITIONS, 2, pick_edge, move_edge, present_position },
	{ SOURCES, 5, pick_margin, crop_before, present_before },
	{ SOURCES, 3, pick_margin, crop_after, present_after },
	{ SOURCES, 2, pick_half, toggle_half },
	{ ROTATIONS, 9, pick_rotation, rotate },
	{ BLENDING, 2, pick_nothing, toggle_alpha },
	{ BLENDING, 1, pick_zpos, restack },
	{ TOGETHER, 3, pick_nothing, add_plane },
	{ TOGETHER, 2, pick_nothing, remove_plane },
	{ TOGETHER, 3, pick_nothing, change_plane },
	{ TOGETHER, 8, pick_nothing, imitate_focus },
	{ MODES, 4, pick_screen, change_mode },
};

const struct change *change_choose(bool only_buffers)
{
	unsigned int count = only_buffers ? BUFFER_CHANGES : MGFX_COUNT(changes), total = 0, ticket;
	const struct change *change = changes;

	for (unsigned int i = 0; i < count; i++)
		total += changes[i].weight;
	for (ticket = random_below(total); ticket >= change->weight; change++)
		ticket -= change->weight;

	return change;
}
