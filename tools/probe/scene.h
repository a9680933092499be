/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A scene is a commit in a form that is easy to change in one respect at a time. For example,
 * its buffers follow from its sources, so a larger source still lies within its buffer.
 */

#ifndef SCENE_H
#define SCENE_H

#include "probe.h"

/* Each CRTC is asked with at most so many modes. */
#define MODES_OF_A_CRTC 6

/* A CRTC with a connector and a mode that the driver accepts together */
struct screen {
	uint32_t crtc, connector, mode;
	int32_t size[AXES];
	uint32_t primary;
};

/* A plane's state in a scene. Its source is measured along the screen's axes, even if turned. */
struct placement {
	uint32_t plane;
	const MgfxFormat *format;
	uint64_t modifier;
	int32_t at[AXES], size[AXES], src_size[AXES];
	/* The buffer's pixels before and after the source */
	int32_t before[AXES], after[AXES];
	/* A bit for each of SRC_X, SRC_Y, SRC_W and SRC_H that has half a pixel more */
	uint32_t halves;
	/* The pitch is the least one plus the padding, rounded up to the alignment. */
	int32_t padding, alignment, offset;
	uint32_t rotation, zpos;
	bool translucent;
};

struct scene {
	const struct screen *screen;
	unsigned int count;
	/* The placement that changes apply to */
	unsigned int focus;
	struct placement placements[QUESTION_MAX_PLANES];
};

/* What scenes can be made of on a card */
struct setup {
	struct card *card;
	struct screen screens[MGFX_MAX_CRTCS * MODES_OF_A_CRTC];
	unsigned int screen_count;
	/* By CRTC and plane, a plain state that the driver accepts. Without one, format is NULL. */
	struct placement plain[MGFX_MAX_CRTCS][MAX_OBJECTS];
};

/* One way to change a scene, by a value */
struct change {
	enum topic topic;
	/* How often it is chosen */
	unsigned int weight;
	int64_t (*pick)(const struct setup *setup, const struct scene *scene, enum axis axis);
	/* Returns false if the scene cannot be changed so. */
	bool (*apply)(const struct setup *setup, struct scene *scene, enum axis axis,
		      int64_t value);
	/* The value that changes nothing, if values have an order in which to seek a limit */
	int64_t (*present)(const struct scene *scene, enum axis axis);
};

#define focus_of(scene) (&(scene)->placements[(scene)->focus])

/* scene.c: the same numbers come in each run, so a card always gets the same questions. */
void random_restart(void);
uint32_t random_below(uint32_t limit);
int32_t random_between(int32_t low, int32_t high);
struct buffer placement_buffer(const struct placement *s);
bool placement_is_visible(const struct placement *s, const struct screen *screen);
void placement_fill_screen(struct placement *s, const struct screen *screen);
/* Returns false if the scene is beyond what a question can express, or what the card can take. */
bool scene_question(const struct card *card, const struct scene *scene, struct question *q);

/* setup.c */
void setup_find(struct setup *setup, struct card *card, FILE *omissions);
struct placement placement_plain(const struct card *card, uint32_t plane, const MgfxFormat *format);
const MgfxFormat *plane_plain_format(const struct plane *plane);
bool plane_lists(const struct plane *plane, const MgfxFormat *format, uint64_t modifier);

/* changes.c */
const struct change *change_choose(bool only_buffers);
/* Adds a plane to the scene, and focuses on it. With "alike", it imitates the focus. */
bool scene_add_plane(const struct setup *setup, struct scene *scene, bool alike);

#endif
