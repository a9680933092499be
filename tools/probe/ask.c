// SPDX-License-Identifier: GPL-2.0-only

/*
 * Puts a question to the driver. The only commit in this program is the one below, which has
 * TEST_ONLY. So no framebuffer is ever on a plane, and removing one changes nothing either.
 */

#include <errno.h>

#include "probe.h"

/* The dumb buffer has 64 MiB, for 4096x4096 pixels, or as much of that as can be had. */
#define MEMORY_WIDTH 4096
#define MEMORY_ROWS 4096
#define LEAST_MEMORY_ROWS 16

#define MAX_VALUES (QUESTION_MAX_PLANES * PLANE_PROPERTIES + 5 * MAX_OBJECTS)

struct request {
	uint32_t objects[3 * MAX_OBJECTS], counts[3 * MAX_OBJECTS], properties[MAX_VALUES];
	uint64_t values[MAX_VALUES];
	unsigned int object_count, value_count;
};

static int create_dumb(struct card *card, struct drm_mode_create_dumb *dumb, uint32_t width,
		       uint32_t height)
{
	*dumb = (struct drm_mode_create_dumb){ .width = width, .height = height, .bpp = 32 };

	return card_ioctl(card, DRM_IOCTL_MODE_CREATE_DUMB, dumb);
}

int ask_prepare(struct card *card)
{
	struct drm_mode_create_dumb dumb;
	int error = 0;

	card->takes_modifiers = card_capability(card, DRM_CAP_ADDFB2_MODIFIERS, false);
	if (!create_dumb(card, &dumb, 1, 1))
		card->dumb_pitch = dumb.pitch;
	for (uint32_t rows = MEMORY_ROWS; rows >= LEAST_MEMORY_ROWS; rows = rows * 3 / 4) {
		error = create_dumb(card, &dumb, MEMORY_WIDTH, rows);
		if (!error)
			break;
	}
	card->handle = dumb.handle;
	card->memory = error ? 0 : dumb.size;

	return error;
}

static const char *obstacle_of_layer(const struct card *card, const struct layer *l)
{
	const struct plane *plane;

	if (l->plane >= card->plane_count)
		return "the card has no such plane";
	plane = &card->planes[l->plane];
	if ((l->rotation != ROTATE_0 && !plane->settable[ROTATION]) ||
	    (l->translucent && !plane->settable[ALPHA]) ||
	    (l->zpos != MGFX_UNSET && !plane->settable[ZPOS]))
		return "the plane has no such property";

	return NULL;
}

const char *ask_obstacle(const struct card *card, const struct question *q)
{
	const struct drm_mode_card_res *r = &card->resources;
	const char *obstacle = NULL;

	for (unsigned int i = 0; i < q->count; i++)
		if (buffer_layout(&q->layers[i].fb).bytes > card->memory)
			return "a buffer is too large";
	if (!q->is_commit)
		return NULL;
	if (!card_is_atomic(card) || card->master_error)
		return "commits need an atomic driver, and its master";
	if (q->crtc >= r->count_crtcs || q->connector >= r->count_connectors ||
	    q->mode >= card->connectors[q->connector].info.count_modes)
		return "the card has no such CRTC, connector or mode";
	for (unsigned int i = 0; !obstacle && i < q->count; i++)
		obstacle = obstacle_of_layer(card, &q->layers[i]);

	return obstacle;
}

static bool same_buffer(const struct buffer *a, const struct buffer *b)
{
	return a->pitch == b->pitch && a->format == b->format && a->modifier == b->modifier &&
	       a->size[X] == b->size[X] && a->size[Y] == b->size[Y] && a->offset == b->offset;
}

static int add_framebuffer(struct card *card, const struct buffer *fb, uint32_t *id)
{
	struct layout layout = buffer_layout(fb);
	struct drm_mode_fb_cmd2 add = {
		.width = fb->size[X], .height = fb->size[Y], .pixel_format = fb->format->code,
		.flags = card->takes_modifiers || fb->modifier ? DRM_MODE_FB_MODIFIERS : 0,
	};
	int error;

	for (unsigned int i = 0; i < fb->format->planes; i++) {
		add.handles[i] = card->handle;
		add.pitches[i] = layout.pitches[i];
		add.offsets[i] = layout.offsets[i];
		add.modifier[i] = fb->modifier;
	}
	error = card_ioctl(card, DRM_IOCTL_MODE_ADDFB2, &add);
	*id = error ? 0 : add.fb_id;

	return error;
}

/* Most questions differ in one buffer at most, so recent framebuffers are kept. */
static int find_framebuffer(struct card *card, const struct buffer *buffer, uint32_t *id)
{
	struct framebuffer *fb, *oldest = card->framebuffers;
	int error;

	for (fb = oldest; fb < card->framebuffers + MGFX_COUNT(card->framebuffers); fb++) {
		if (fb->id && same_buffer(&fb->buffer, buffer)) {
			fb->last_use = ++card->uses;
			*id = fb->id;
			return 0;
		}
		if (fb->last_use < oldest->last_use)
			oldest = fb;
	}
	error = add_framebuffer(card, buffer, id);
	if (error)
		return error;
	if (oldest->id)
		card_ioctl(card, DRM_IOCTL_MODE_RMFB, &oldest->id);
	*oldest = (struct framebuffer){ *buffer, *id, ++card->uses };

	return 0;
}

static void set(struct request *r, uint32_t object, const struct property *p, uint64_t value)
{
	if (!p)
		return;
	if (!r->object_count || r->objects[r->object_count - 1] != object) {
		r->objects[r->object_count] = object;
		r->counts[r->object_count++] = 0;
	}
	r->counts[r->object_count - 1]++;
	r->properties[r->value_count] = p->info.prop_id;
	r->values[r->value_count++] = value;
}

static void set_layer(struct request *r, const struct plane *plane, const struct layer *l,
		      uint32_t fb, uint32_t crtc)
{
	const struct property *alpha = plane->settable[ALPHA];
	const uint64_t values[PLANE_PROPERTIES] = {
		fb, crtc, l->src_at[X], l->src_at[Y], l->src_size[X], l->src_size[Y],
		l->at[X], l->at[Y], l->size[X], l->size[Y], l->rotation,
		alpha ? alpha->limits[1] >> l->translucent : 0, l->zpos,
	};

	for (int i = 0; i < PLANE_PROPERTIES; i++)
		if (i != ZPOS || l->zpos != MGFX_UNSET)
			set(r, plane->info.plane_id, plane->settable[i], values[i]);
}

static void set_planes(struct request *r, const struct card *card, const struct question *q,
		       const uint32_t *fbs)
{
	for (uint32_t i = 0; i < card->plane_count; i++) {
		const struct plane *plane = &card->planes[i];
		unsigned int at = 0;

		while (at < q->count && q->layers[at].plane != i)
			at++;
		if (at < q->count) {
			set_layer(r, plane, &q->layers[at], fbs[at],
				  card->crtcs[q->crtc].info.crtc_id);
		} else if (plane->info.crtc_id) {
			set(r, plane->info.plane_id, plane->settable[FB_ID], 0);
			set(r, plane->info.plane_id, plane->settable[CRTC_ID], 0);
		}
	}
}

static uint32_t mode_blob(struct card *card, const struct question *q)
{
	struct connector *connector = &card->connectors[q->connector];
	struct drm_mode_create_blob blob = {
		(uintptr_t)&connector->modes[q->mode], sizeof(*connector->modes),
	};
	int error;

	if (!connector->mode_blobs[q->mode]) {
		error = card_ioctl(card, DRM_IOCTL_MODE_CREATEPROPBLOB, &blob);
		if (error)
			die("%s: cannot make the blob of a mode: %s", card->node, strerror(error));
		connector->mode_blobs[q->mode] = blob.blob_id;
	}

	return connector->mode_blobs[q->mode];
}

static void set_outputs(struct request *r, struct card *card, const struct question *q)
{
	for (uint32_t i = 0; i < card->resources.count_crtcs; i++) {
		const struct crtc *crtc = &card->crtcs[i];
		bool lit = i == q->crtc;

		if (!lit && !crtc->info.mode_valid)
			continue;
		set(r, crtc->info.crtc_id, property_find(&crtc->properties, "ACTIVE"), lit);
		set(r, crtc->info.crtc_id, property_find(&crtc->properties, "MODE_ID"),
		    lit ? mode_blob(card, q) : 0);
	}
	for (uint32_t i = 0; i < card->resources.count_connectors; i++) {
		const struct connector *connector = &card->connectors[i];

		if (i == q->connector || connector->info.encoder_id)
			set(r, connector->info.connector_id,
			    property_find(&connector->properties, "CRTC_ID"),
			    i == q->connector ? card->crtcs[q->crtc].info.crtc_id : 0);
	}
}

struct answer ask(struct card *card, const struct question *q, unsigned int *refused)
{
	uint32_t fbs[QUESTION_MAX_PLANES];
	static struct request r;
	struct drm_mode_atomic commit = {
		.flags = DRM_MODE_ATOMIC_TEST_ONLY | DRM_MODE_ATOMIC_ALLOW_MODESET,
		.objs_ptr = (uintptr_t)r.objects, .count_props_ptr = (uintptr_t)r.counts,
		.props_ptr = (uintptr_t)r.properties, .prop_values_ptr = (uintptr_t)r.values,
	};

	for (*refused = 0; *refused < q->count; ++*refused) {
		int error = find_framebuffer(card, &q->layers[*refused].fb, &fbs[*refused]);

		if (error)
			return (struct answer){ error, .at_addfb = true };
	}
	if (!q->is_commit)
		return (struct answer){ };

	r.object_count = 0;
	r.value_count = 0;
	set_outputs(&r, card, q);
	set_planes(&r, card, q, fbs);
	commit.count_objs = r.object_count;

	return (struct answer){ card_ioctl(card, DRM_IOCTL_MODE_ATOMIC, &commit) };
}
