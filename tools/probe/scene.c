// SPDX-License-Identifier: GPL-2.0-only

/*
 * From a scene to a question, and the random numbers by which scenes are changed.
 */

#include "scene.h"

/* Enough for the tiles of every known modifier, also in a chroma plane of half the pitch */
#define TILED_ALIGNMENT 1024

static unsigned short random_state[3];

void random_restart(void)
{
	memset(random_state, 1, sizeof(random_state));
}

uint32_t random_below(uint32_t limit)
{
	return (uint64_t)nrand48(random_state) * limit >> 31;
}

int32_t random_between(int32_t low, int32_t high)
{
	return low + random_below(mgfx_max(high - low, 0) + 1);
}

/* The screen's axis along which an axis of the buffer lies */
static enum axis turned(const struct placement *p, enum axis axis)
{
	return p->rotation & ROTATE_90_OR_270 ? !axis : axis;
}

static bool has_half(const struct placement *p, enum axis along, bool of_size)
{
	return p->halves >> (along + AXES * of_size) & 1;
}

struct buffer placement_buffer(const struct placement *p)
{
	struct buffer fb = { p->format, p->modifier, .offset = p->offset };
	uint32_t alignment = p->alignment ?: TILED_ALIGNMENT;

	for (int axis = X; axis < AXES; axis++) {
		enum axis from = turned(p, axis);

		fb.size[axis] = p->before[from] + p->src_size[from] + p->after[from] +
				(has_half(p, axis, false) || has_half(p, axis, true));
	}
	fb.pitch = (buffer_least_pitch(&fb) + p->padding + alignment - 1) / alignment * alignment;

	return fb;
}

bool placement_is_visible(const struct placement *p, const struct screen *screen)
{
	return p->at[X] < screen->size[X] && p->at[X] + p->size[X] > 0 &&
	       p->at[Y] < screen->size[Y] && p->at[Y] + p->size[Y] > 0;
}

void placement_fill_screen(struct placement *p, const struct screen *screen)
{
	for (int axis = X; axis < AXES; axis++) {
		p->at[axis] = 0;
		p->size[axis] = screen->size[axis];
		p->src_size[axis] = screen->size[axis];
	}
}

static bool is_in_range(const struct placement *p)
{
	for (int axis = X; axis < AXES; axis++)
		if (mgfx_min(p->size[axis], p->src_size[axis]) < 1 ||
		    mgfx_max(p->size[axis], abs(p->at[axis])) > QUESTION_MAX_SIZE ||
		    (int64_t)p->before[axis] + p->src_size[axis] + p->after[axis] >=
		    QUESTION_MAX_SIZE)
			return false;

	return p->padding >= 0;
}

static struct layer layer_of(const struct placement *p)
{
	struct layer l = {
		p->plane, placement_buffer(p), .rotation = p->rotation,
		.translucent = p->translucent, .zpos = p->zpos,
	};

	for (int axis = X; axis < AXES; axis++) {
		l.at[axis] = p->at[axis];
		l.size[axis] = p->size[axis];
		l.src_at[axis] = p->before[turned(p, axis)] << 16 | has_half(p, axis, false) << 15;
		l.src_size[axis] = p->src_size[turned(p, axis)] << 16 |
				   has_half(p, axis, true) << 15;
	}

	return l;
}

bool scene_question(const struct card *card, const struct scene *scene, struct question *q)
{
	q->is_commit = scene->screen;
	if (scene->screen) {
		q->crtc = scene->screen->crtc;
		q->connector = scene->screen->connector;
		q->mode = scene->screen->mode;
	}
	for (q->count = 0; q->count < scene->count; q->count++) {
		if (!is_in_range(&scene->placements[q->count]))
			return false;
		q->layers[q->count] = layer_of(&scene->placements[q->count]);
	}

	return !ask_obstacle(card, q);
}
