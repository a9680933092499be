// SPDX-License-Identifier: GPL-2.0-only

/*
 * Finds the plain commits from which the questions start: for each CRTC some modes, and for each
 * of its planes one state. The refusals on the way are not recorded. They may be about a
 * connector or a clock, and the import would take them for a limit of the plane.
 */

#include "scene.h"

#define XRGB8888 MGFX_FOURCC('X', 'R', '2', '4')
#define ARGB8888 MGFX_FOURCC('A', 'R', '2', '4')
#define USUAL_ALIGNMENT 256

bool plane_lists(const struct plane *plane, const MgfxFormat *format, uint64_t modifier)
{
	for (unsigned int i = 0; i < plane->pairing_count; i++)
		if (plane->pairings[i].format == format->code &&
		    plane->pairings[i].modifier == modifier)
			return true;

	return false;
}

/* Returns NULL if the plane has no linear format that mgfx knows. */
const MgfxFormat *plane_plain_format(const struct plane *plane)
{
	const MgfxFormat *format = mgfx_format_find(plane->type == MGFX_PLANE_CURSOR ? ARGB8888 :
										      XRGB8888);

	if (plane_lists(plane, format, 0))
		return format;
	for (format = mgfx_formats; format < mgfx_formats + mgfx_format_count; format++)
		if (mgfx_format_is_drm(format) && plane_lists(plane, format, 0))
			return format;

	return NULL;
}

struct placement placement_plain(const struct card *card, uint32_t plane, const MgfxFormat *format)
{
	uint32_t dumb = card->dumb_pitch;

	return (struct placement){
		plane, format, .size = { 256, 256 }, .src_size = { 256, 256 },
		.alignment = mgfx_clamp(dumb & -dumb, USUAL_ALIGNMENT, 4096),
		.rotation = ROTATE_0, .zpos = MGFX_UNSET,
	};
}

static bool is_accepted(struct card *card, const struct scene *scene)
{
	unsigned int refused;
	struct question q;

	return scene_question(card, scene, &q) && !ask(card, &q, &refused).error;
}

/* Adds the plane to the scene, in the first plain state that the driver accepts. */
static bool add_plain(struct card *card, struct scene *scene, uint32_t plane)
{
	/* By the type of plane, the sides of squares to try. 0 is the whole screen. */
	static const int32_t sides[][4] = {
		[MGFX_PLANE_OVERLAY] = { 256, 64, 0, 128 },
		[MGFX_PLANE_PRIMARY] = { 0, 256, 64, 128 },
		[MGFX_PLANE_CURSOR] = { 64, 32, 128, 256 },
	};
	const MgfxFormat *format = plane_plain_format(&card->planes[plane]);
	struct placement *p = &scene->placements[scene->count++];

	for (size_t i = 0; format && i < 2 * MGFX_COUNT(*sides); i++) {
		int32_t side = sides[card->planes[plane].type % MGFX_COUNT(sides)][i / 2];

		*p = placement_plain(card, plane, format);
		p->alignment = i % 2 ? 1 : p->alignment;
		for (int axis = X; axis < AXES; axis++) {
			p->size[axis] = side ?: scene->screen->size[axis];
			p->src_size[axis] = p->size[axis];
		}
		if (is_accepted(card, scene))
			return true;
	}
	scene->count--;

	return false;
}

/* DRM does not move a plane from one CRTC to another in a single commit. */
static bool can_use(const struct card *card, uint32_t crtc, const struct plane *plane)
{
	return plane->info.possible_crtcs >> crtc & 1 &&
	       (!plane->info.crtc_id || plane->info.crtc_id == card->crtcs[crtc].info.crtc_id);
}

/* Drivers make the primary planes in the order of their CRTCs. Returns MGFX_UNSET for none. */
static uint32_t primary_of(const struct card *card, uint32_t crtc)
{
	uint32_t found = MGFX_UNSET, primaries = 0;

	for (uint32_t i = 0; i < card->plane_count; i++) {
		if (card->planes[i].type != MGFX_PLANE_PRIMARY)
			continue;
		if (can_use(card, crtc, &card->planes[i]) &&
		    (found == MGFX_UNSET || primaries == crtc))
			found = i;
		primaries++;
	}

	return found;
}

static bool can_drive(const struct card *card, uint32_t crtc, const struct connector *c)
{
	if (c->info.connector_type == DRM_MODE_CONNECTOR_WRITEBACK)
		return false;
	for (uint32_t i = 0; i < c->info.count_encoders; i++)
		for (uint32_t j = 0; j < card->resources.count_encoders; j++)
			if (card->encoders[j].encoder_id == c->encoders[i] &&
			    card->encoders[j].possible_crtcs >> crtc & 1)
				return true;

	return false;
}

static uint32_t area_of(const struct drm_mode_modeinfo *mode)
{
	return (uint32_t)mode->hdisplay * mode->vdisplay;
}

/* The first, which is the preferred one; the extremes; an interlaced one; and two others */
static void choose_modes(const struct connector *c, uint32_t *chosen)
{
	enum { FIRST, LARGEST, SMALLEST, INTERLACED, OTHERS };

	for (uint32_t i = 0; i < c->info.count_modes; i++) {
		if (c->modes[i].flags & DRM_MODE_FLAG_3D_MASK)
			continue;
		if (area_of(&c->modes[i]) > area_of(&c->modes[chosen[LARGEST]]))
			chosen[LARGEST] = i;
		if (area_of(&c->modes[i]) < area_of(&c->modes[chosen[SMALLEST]]))
			chosen[SMALLEST] = i;
		if (c->modes[i].flags & DRM_MODE_FLAG_INTERLACE && !chosen[INTERLACED])
			chosen[INTERLACED] = i;
		for (uint32_t other = OTHERS; other < MODES_OF_A_CRTC; other++)
			if (i <= (other - OTHERS + 1) * c->info.count_modes / 3)
				chosen[other] = i;
	}
}

static void find_planes(struct setup *setup, const struct scene *with_primary, FILE *omissions)
{
	uint32_t crtc = with_primary->screen->crtc;
	struct card *card = setup->card;

	setup->plain[crtc][with_primary->screen->primary] = *with_primary->placements;
	for (uint32_t i = 0; i < card->plane_count; i++) {
		struct scene scene = *with_primary;

		if (card->planes[i].type == MGFX_PLANE_PRIMARY ||
		    !can_use(card, crtc, &card->planes[i]))
			continue;
		if (add_plain(card, &scene, i))
			setup->plain[crtc][i] = scene.placements[1];
		else
			fprintf(omissions, "plane %u on CRTC %u, which refuses its plain states\n",
				i, crtc);
	}
}

/* Returns whether the driver accepts any of the connector's modes on this CRTC. */
static bool find_screens(struct setup *setup, struct screen screen, FILE *omissions)
{
	const struct connector *c = &setup->card->connectors[screen.connector];
	uint32_t modes[MODES_OF_A_CRTC] = { };
	bool found = false;

	choose_modes(c, modes);
	for (int i = 0; i < MODES_OF_A_CRTC; i++) {
		struct scene scene = { &screen };
		int earlier = 0;

		while (modes[earlier] != modes[i])
			earlier++;
		screen.mode = modes[i];
		screen.size[X] = c->modes[modes[i]].hdisplay;
		screen.size[Y] = c->modes[modes[i]].vdisplay;
		if (earlier < i || !add_plain(setup->card, &scene, screen.primary))
			continue;
		setup->screens[setup->screen_count++] = screen;
		if (!found)
			find_planes(setup, &scene, omissions);
		found = true;
	}

	return found;
}

void setup_find(struct setup *setup, struct card *card, FILE *omissions)
{
	setup->card = card;
	for (uint32_t crtc = 0; crtc < mgfx_min(card->resources.count_crtcs, MGFX_MAX_CRTCS);
	     crtc++) {
		struct screen screen = { crtc, .primary = primary_of(card, crtc) };
		bool found = false;

		for (; !found && screen.primary != MGFX_UNSET &&
		       screen.connector < card->resources.count_connectors; screen.connector++) {
			const struct connector *c = &card->connectors[screen.connector];

			found = c->info.count_modes && can_drive(card, crtc, c) &&
				find_screens(setup, screen, omissions);
		}
		if (!found)
			fprintf(omissions, "CRTC %u, which lights no connected monitor\n", crtc);
	}
}
