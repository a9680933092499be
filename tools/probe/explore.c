// SPDX-License-Identifier: GPL-2.0-only

/*
 * Chooses the questions. A walk starts from a plain commit and changes one thing at a time.
 * A change that the driver accepts stays. One that it refuses is undone, often after a search
 * for the exact limit. So most refusals have a single cause, and an accepted commit close by.
 */

#include <time.h>

#include "scene.h"

#define STEPS_OF_A_WALK 14
/* The walks ask more for each plane and format that a card has, up to MOST_ANSWERS. */
#define LEAST_ANSWERS 2000
#define ANSWERS_FOR_A_PLANE 300
#define ANSWERS_FOR_A_FORMAT 100
#define MOST_ANSWERS 7000
#define ANSWERS_WITHOUT_COMMITS 500
#define LEAST_CURSOR 16
#define LARGEST_CURSOR 512

struct explorer {
	struct setup setup;
	struct findings *findings;
	double deadline;
};

/* A scene with the driver's answer */
struct trial {
	struct scene scene;
	struct question question;
	struct answer answer;
};

static double now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);

	return time.tv_sec + time.tv_nsec / 1e9;
}

static void copy_scene(struct scene *to, const struct scene *from)
{
	memmove(to, from, (char *)&from->placements[from->count] - (char *)from);
}

/* Returns false if the scene cannot be asked. Of a refusal by AddFB2, only its buffer is kept. */
static bool try(struct explorer *e, struct trial *t)
{
	struct question *q = &t->question;
	unsigned int refused;

	if (now() > e->deadline || !scene_question(e->setup.card, &t->scene, q))
		return false;
	t->answer = ask(e->setup.card, q, &refused);
	if (t->answer.at_addfb) {
		q->layers->fb = q->layers[refused].fb;
		q->is_commit = false;
		q->count = 1;
	}

	return true;
}

static void record(struct explorer *e, const struct trial *t, enum topic topic)
{
	const struct scene *scene = &t->scene;
	FILE *file;

	if (topic < CURSORS && t->question.is_commit &&
	    e->setup.card->planes[focus_of(scene)->plane].type == MGFX_PLANE_CURSOR)
		topic = CURSORS;
	file = e->findings->topics[topic].file;
	fprintf(file, "%s: ", answer_name(t->answer).text);
	question_print(&t->question, file);
	fputc('\n', file);
	e->findings->answers++;
}

static bool same_placement(const struct placement *a, const struct placement *b)
{
	return !memcmp(a, b, offsetof(struct placement, translucent)) &&
	       a->translucent == b->translucent;
}

static bool try_change(struct explorer *e, struct trial *t, const struct scene *from,
		       const struct change *change, enum axis axis, int64_t value)
{
	struct scene *scene = &t->scene;

	copy_scene(scene, from);
	if (!change->apply(&e->setup, scene, axis, value))
		return false;
	if (scene->screen == from->screen && scene->count == from->count &&
	    same_placement(focus_of(scene), &from->placements[scene->focus]))
		return false;

	return try(e, t);
}

/*
 * The number between two others that has most zeros at its end. A search by such numbers finds
 * the limit of a size even if the hardware also wants that size aligned.
 */
static int64_t roundest_between(int64_t a, int64_t b)
{
	int64_t low = mgfx_min(a, b), high = mgfx_max(a, b), unit = 1ll << 32;

	while (((high - 1) & -unit) <= low)
		unit /= 2;

	return (high - 1) & -unit;
}

/* Records the two neighbouring values at which the answer turns from acceptance to refusal. */
static void find_limit(struct explorer *e, const struct scene *from, const struct change *change,
		       enum axis axis, int64_t refused)
{
	int64_t accepted = change->present(from, axis);
	static struct trial trials[3];
	struct trial *next = &trials[0], *good = &trials[1], *bad = &trials[2], *spare;
	bool has_good = false, has_bad = false;

	while (llabs(refused - accepted) > 1) {
		int64_t value = roundest_between(accepted, refused);

		if (!try_change(e, next, from, change, axis, value))
			break;
		if (next->answer.error) {
			refused = value;
			has_bad = true;
			spare = bad;
			bad = next;
		} else {
			accepted = value;
			has_good = true;
			spare = good;
			good = next;
		}
		next = spare;
	}
	if (has_good)
		record(e, good, change->topic);
	if (has_bad)
		record(e, bad, change->topic);
}

static void take_step(struct explorer *e, struct scene *scene)
{
	const struct change *change = change_choose(!scene->screen);
	enum axis axis = random_below(AXES);
	int64_t value = change->pick(&e->setup, scene, axis);
	struct trial t;

	if (!try_change(e, &t, scene, change, axis, value))
		return;
	record(e, &t, change->topic);
	if (t.answer.error && change->present && random_below(2))
		find_limit(e, scene, change, axis, value);
	if (t.answer.error || !t.scene.count)
		return;
	/* Little is checked of a plane that is off the screen, so few steps are spent there. */
	if (!scene->screen || placement_is_visible(focus_of(&t.scene), t.scene.screen) ||
	    !random_below(3))
		copy_scene(scene, &t.scene);
}

/* A commit with several faults shows which of the driver's checks comes first. */
static void try_several_changes(struct explorer *e, const struct scene *from)
{
	struct scene changed;
	struct trial t;

	copy_scene(&t.scene, from);
	for (int left = random_between(3, 6); left; left--) {
		const struct change *change = change_choose(false);
		enum axis axis = random_below(AXES);

		copy_scene(&changed, &t.scene);
		if (!random_below(3))
			changed.focus = random_below(changed.count);
		if (change->apply(&e->setup, &changed, axis,
				  change->pick(&e->setup, &changed, axis)) &&
		    changed.count && scene_question(e->setup.card, &changed, &t.question))
			copy_scene(&t.scene, &changed);
	}
	if (try(e, &t))
		record(e, &t, MIXED);
}

/* Adds planes like the focus, or plain ones, until the CRTC has no more or refuses two. */
static void add_all_planes(struct explorer *e, const struct scene *from)
{
	bool alike = random_below(4);
	struct scene scene;
	struct trial t;

	copy_scene(&scene, from);
	for (int refusals = 0; refusals < 2;) {
		copy_scene(&t.scene, &scene);
		if (!scene_add_plane(&e->setup, &t.scene, alike) || !try(e, &t))
			return;
		record(e, &t, TOGETHER);
		refusals += !!t.answer.error;
		t.scene.focus = scene.focus;
		if (!t.answer.error)
			copy_scene(&scene, &t.scene);
	}
}

/* A CRTC's first screen has its preferred mode, and gets more questions than the others. */
static const struct screen *choose_screen(const struct setup *setup)
{
	const struct screen *screen = &setup->screens[random_below(setup->screen_count)];

	if (!random_below(3))
		while (screen > setup->screens && screen[-1].crtc == screen->crtc)
			screen--;

	return screen;
}

static void start_with_commit(const struct setup *setup, struct scene *scene)
{
	const struct screen *screen = choose_screen(setup);

	scene->screen = screen;
	*scene->placements = setup->plain[screen->crtc][screen->primary];
	placement_fill_screen(scene->placements, screen);
	if (random_below(4))
		scene_add_plane(setup, scene, false);
}

static bool start_with_buffer(const struct card *card, struct scene *scene)
{
	uint32_t plane = random_below(card->plane_count);
	const MgfxFormat *format = card->plane_count ? plane_plain_format(&card->planes[plane]) :
						       NULL;

	*scene->placements = placement_plain(card, plane, format);

	return format;
}

static void walk(struct explorer *e)
{
	struct trial start = { .scene.count = 1 };
	struct scene *scene = &start.scene;
	unsigned int before = e->findings->answers;

	if (e->setup.screen_count)
		start_with_commit(&e->setup, scene);
	else if (!start_with_buffer(e->setup.card, scene))
		return;
	if (!try(e, &start))
		return;
	record(e, &start, scene->screen ? MODES : FORMATS);
	if (start.answer.error)
		return;

	/* Some changes do not apply to the plane, and ask nothing. */
	for (int i = 0; i < 3 * STEPS_OF_A_WALK &&
			e->findings->answers - before < 2 * STEPS_OF_A_WALK; i++) {
		if (!random_below(12))
			scene->focus = random_below(scene->count);
		if (scene->screen && !random_below(8))
			try_several_changes(e, scene);
		else
			take_step(e, scene);
	}
	if (scene->screen && !random_below(2))
		add_all_planes(e, scene);
}

/* The walks keep to the formats that planes list. Programs also try these where none does. */
static void ask_usual_formats(struct explorer *e)
{
	static const char *const names[] = { "XRGB8888", "ARGB8888", "RGB565", "NV12" };
	struct trial t = { .scene.count = 1 };

	for (size_t i = 0; i < MGFX_COUNT(names); i++) {
		const MgfxFormat *format = mgfx_format_named(names[i]);

		*t.scene.placements = placement_plain(e->setup.card, 0, format);
		if (try(e, &t))
			record(e, &t, FORMATS);
	}
}

static void ask_with_primary(struct explorer *e, const struct screen *screen,
			     const struct placement *p, enum topic topic)
{
	struct trial t = { .scene = { screen, .count = 1 } };

	*t.scene.placements = e->setup.plain[screen->crtc][screen->primary];
	t.scene.focus = p->plane != screen->primary;
	t.scene.count += t.scene.focus;
	*focus_of(&t.scene) = *p;
	if (try(e, &t))
		record(e, &t, topic);
}

/* Of a plane on a plain screen: a cursor's usual sizes, each rotation and each linear format */
static void ask_usual_states(struct explorer *e, const struct screen *screen,
			     const struct placement *plain)
{
	const struct plane *plane = &e->setup.card->planes[plain->plane];
	struct placement p = *plain;

	for (int side = LEAST_CURSOR; plane->type == MGFX_PLANE_CURSOR && side <= LARGEST_CURSOR;
	     side *= 2) {
		for (int axis = X; axis < AXES; axis++) {
			p.size[axis] = side;
			p.src_size[axis] = side;
			p.at[axis] = 0;
		}
		ask_with_primary(e, screen, &p, CURSORS);
		p.at[X] = side / 2 + 1;
		p.at[Y] = side / 4 + 1;
		ask_with_primary(e, screen, &p, CURSORS);
	}
	p = *plain;
	for (uint32_t bit = ROTATE_0 << 1; bit <= REFLECT_Y; bit <<= 1) {
		p.rotation = bit & ROTATE_ANY ? bit : bit | ROTATE_0;
		if (plane->rotations & bit)
			ask_with_primary(e, screen, &p, ROTATIONS);
	}
	p = *plain;
	for (uint32_t i = 0; i < plane->pairing_count; i++) {
		p.format = mgfx_format_find(plane->pairings[i].format);
		if (p.format && mgfx_format_is_drm(p.format) && !plane->pairings[i].modifier)
			ask_with_primary(e, screen, &p, FORMATS);
	}
}

/*
 * No rule is made that refuses an accepted commit. So what programs do most often is asked in
 * any case, and not left to the walks. Each plane is asked on the first CRTC that takes it.
 */
static void ask_usual_commits(struct explorer *e)
{
	const struct setup *setup = &e->setup;

	for (uint32_t plane = 0; plane < setup->card->plane_count; plane++) {
		const struct screen *screen = setup->screens, *end = screen + setup->screen_count;

		while (screen < end && !setup->plain[screen->crtc][plane].format)
			screen++;
		if (screen < end)
			ask_usual_states(e, screen, &setup->plain[screen->crtc][plane]);
	}
}

static unsigned int answers_wanted(const struct setup *setup)
{
	const struct card *card = setup->card;
	unsigned int formats = 0;

	if (!setup->screen_count)
		return ANSWERS_WITHOUT_COMMITS;
	for (uint32_t i = 0; i < card->plane_count; i++)
		formats = mgfx_max(formats, card->planes[i].info.count_format_types);

	return mgfx_min(LEAST_ANSWERS + ANSWERS_FOR_A_PLANE * card->plane_count +
			ANSWERS_FOR_A_FORMAT * formats, MOST_ANSWERS);
}

static void ask_all(struct explorer *e, struct card *card, FILE *omissions)
{
	int error = ask_prepare(card);
	unsigned int wanted;

	if (error) {
		fprintf(omissions, "anything, for want of a dumb buffer: %s\n", strerror(error));
		return;
	}
	e->setup.card = card;
	if (card->master_error)
		fputs("commits, since the probe could not become DRM master\n", omissions);
	else if (!card_is_atomic(card))
		fputs("commits, since the driver has no TEST_ONLY\n", omissions);
	else
		setup_find(&e->setup, card, omissions);

	wanted = answers_wanted(&e->setup);
	ask_usual_formats(e);
	ask_usual_commits(e);
	wanted += e->findings->answers;
	random_restart();
	for (unsigned int i = 0; i < wanted && e->findings->answers < wanted; i++) {
		walk(e);
		if (now() > e->deadline) {
			fputs("the rest of the questions, for lack of time\n", omissions);
			break;
		}
	}
}

static void open_lines(struct lines *lines)
{
	lines->file = open_memstream(&lines->text, &lines->size);
	if (!lines->file)
		die("out of memory");
}

static void close_lines(struct lines *lines)
{
	if (ferror(lines->file) | fclose(lines->file))
		die("out of memory");
}

void explore(struct card *card, struct findings *findings, double seconds)
{
	struct explorer *e = allocate(1, sizeof(*e));

	e->findings = findings;
	e->deadline = now() + seconds;
	open_lines(&findings->omissions);
	for (int topic = 0; topic < TOPICS; topic++)
		open_lines(&findings->topics[topic]);
	ask_all(e, card, findings->omissions.file);
	for (int topic = 0; topic < TOPICS; topic++)
		close_lines(&findings->topics[topic]);
	close_lines(&findings->omissions);
	free(e);
}
