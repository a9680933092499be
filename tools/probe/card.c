// SPDX-License-Identifier: GPL-2.0-only

/*
 * Opens a card and reads its KMS objects. Nothing is freed, since the program soon ends.
 */

#include <errno.h>
#include <fcntl.h>
#include <sys/ioctl.h>

#include "probe.h"

/* From DRM_CLIENT_CAP_STEREO_3D to DRM_CLIENT_CAP_CURSOR_PLANE_HOTSPOT */
#define LAST_CLIENT_CAP 6
#define CLIENT_CAP_COLOR_PIPELINE 7
#define MAX_COLOR_OPS 2048

#define pointer(array) ((uintptr_t)(array))
/* Gives an ioctl's structure an array, and evaluates to that array. */
#define attach(field, count, type) \
	((type *)(uintptr_t)((field) = pointer(allocate(count, sizeof(type)))))

void *allocate(size_t count, size_t size)
{
	void *memory = calloc(count + 1, size);

	if (!memory)
		die("out of memory");

	return memory;
}

int card_ioctl(const struct card *card, unsigned long request, void *argument)
{
	while (ioctl(card->fd, request, argument))
		if (errno != EINTR && errno != EAGAIN)
			return errno;

	return 0;
}

static void query(const struct card *card, unsigned long request, void *argument)
{
	int error = card_ioctl(card, request, argument);

	if (error)
		die("%s: %s while its objects were read; if a cable has just changed, try again",
		    card->node, strerror(error));
}

uint64_t card_capability(const struct card *card, uint64_t capability, uint64_t otherwise)
{
	struct drm_get_cap cap = { capability };

	return card_ioctl(card, DRM_IOCTL_GET_CAP, &cap) ? otherwise : cap.value;
}

/* A compositor may replace a blob at any time. One that has gone counts as empty. */
static struct blob read_blob(const struct card *card, uint32_t id)
{
	struct drm_mode_get_blob get = { id };
	struct blob blob = { };

	if (!id || card_ioctl(card, DRM_IOCTL_MODE_GETPROPBLOB, &get))
		return blob;
	blob.data = attach(get.data, get.length, uint8_t);
	blob.size = get.length;
	if (card_ioctl(card, DRM_IOCTL_MODE_GETPROPBLOB, &get) || get.length != blob.size)
		blob.size = 0;

	return blob;
}

static void read_property(const struct card *card, struct property *p, uint32_t id)
{
	struct drm_mode_get_property *info = &p->info;

	info->prop_id = id;
	query(card, DRM_IOCTL_MODE_GETPROPERTY, info);
	p->limits = attach(info->values_ptr, info->count_values + 2, uint64_t);
	p->choices = attach(info->enum_blob_ptr, info->count_enum_blobs,
			    struct drm_mode_property_enum);
	query(card, DRM_IOCTL_MODE_GETPROPERTY, info);
	if (info->flags & DRM_MODE_PROP_BLOB)
		p->blob = read_blob(card, p->value);
}

struct properties card_properties(const struct card *card, uint32_t id)
{
	struct drm_mode_obj_get_properties get = { .obj_id = id };
	struct properties properties;
	uint64_t *values;
	uint32_t *ids;

	query(card, DRM_IOCTL_MODE_OBJ_GETPROPERTIES, &get);
	/* With room for a plane's COLOR_PIPELINE */
	properties = (struct properties){
		allocate(get.count_props + 1, sizeof(struct property)), get.count_props,
	};
	ids = attach(get.props_ptr, get.count_props, uint32_t);
	values = attach(get.prop_values_ptr, get.count_props, uint64_t);
	query(card, DRM_IOCTL_MODE_OBJ_GETPROPERTIES, &get);
	properties.count = mgfx_min(properties.count, get.count_props);
	for (uint32_t i = 0; i < properties.count; i++) {
		properties.items[i].value = values[i];
		read_property(card, &properties.items[i], ids[i]);
	}

	return properties;
}

const struct property *property_find(const struct properties *properties, const char *name)
{
	for (uint32_t i = 0; i < properties->count; i++)
		if (!strncmp(properties->items[i].info.name, name, DRM_PROP_NAME_LEN))
			return &properties->items[i];

	return NULL;
}

struct pairing *pairings_of(struct blob blob, unsigned int *count)
{
	const struct drm_format_modifier_blob *head = (void *)blob.data;
	const struct drm_format_modifier *modifiers;
	struct pairing *pairings;
	const uint32_t *formats;

	*count = 0;
	if (blob.size < sizeof(*head) ||
	    head->formats_offset + 4ull * head->count_formats > blob.size ||
	    head->modifiers_offset + (uint64_t)head->count_modifiers * sizeof(*modifiers) >
	    blob.size)
		return NULL;

	formats = (void *)(blob.data + head->formats_offset);
	modifiers = (void *)(blob.data + head->modifiers_offset);
	pairings = allocate(64 * head->count_modifiers, sizeof(*pairings));
	for (const struct drm_format_modifier *m = modifiers;
	     m < modifiers + head->count_modifiers; m++)
		for (uint64_t bit = 0; bit < 64 && m->offset + bit < head->count_formats; bit++)
			if (m->formats >> bit & 1)
				pairings[(*count)++] =
					(struct pairing){ formats[m->offset + bit], m->modifier };

	return pairings;
}

static void find_pairings(struct plane *plane)
{
	const struct property *listed = property_find(&plane->properties, "IN_FORMATS");

	if (listed)
		plane->pairings = pairings_of(listed->blob, &plane->pairing_count);
	if (plane->pairing_count)
		return;

	plane->pairing_count = plane->info.count_format_types;
	plane->pairings = allocate(plane->pairing_count, sizeof(*plane->pairings));
	for (unsigned int i = 0; i < plane->pairing_count; i++)
		plane->pairings[i].format = plane->formats[i];
}

static void find_settable(struct plane *plane)
{
	static const char *const names[PLANE_PROPERTIES] = {
		"FB_ID", "CRTC_ID", "SRC_X", "SRC_Y", "SRC_W", "SRC_H", "CRTC_X", "CRTC_Y",
		"CRTC_W", "CRTC_H", "rotation", "alpha", "zpos",
	};
	const struct property *p;

	for (int i = 0; i < PLANE_PROPERTIES; i++) {
		p = property_find(&plane->properties, names[i]);
		if (p && !(p->info.flags & DRM_MODE_PROP_IMMUTABLE))
			plane->settable[i] = p;
	}
	p = plane->settable[ROTATION];
	if (p && !(p->info.flags & DRM_MODE_PROP_BITMASK))
		p = plane->settable[ROTATION] = NULL;
	plane->rotations = ROTATE_0;
	for (uint32_t i = 0; p && i < p->info.count_enum_blobs; i++)
		if (p->choices[i].value < (uint64_t)mgfx_rotation_names.count)
			plane->rotations |= 1 << p->choices[i].value;
}

static void read_plane(const struct card *card, struct plane *plane, uint32_t id)
{
	struct drm_mode_get_plane *info = &plane->info;
	const struct property *type;

	info->plane_id = id;
	query(card, DRM_IOCTL_MODE_GETPLANE, info);
	plane->formats = attach(info->format_type_ptr, info->count_format_types, uint32_t);
	query(card, DRM_IOCTL_MODE_GETPLANE, info);
	plane->properties = card_properties(card, id);
	type = property_find(&plane->properties, "type");
	plane->type = type ? type->value : MGFX_PLANE_OVERLAY;
	find_pairings(plane);
	find_settable(plane);
}

/*
 * Given no room for modes, DRM probes the connector for a master, which can make a screen
 * flicker. So that is only done if the connector has never been probed.
 */
static void read_connector(const struct card *card, struct connector *c, uint32_t id)
{
	struct drm_mode_get_connector *info = &c->info;
	uint32_t modes = 1, encoders = 0;
	bool probed = false;

	for (;;) {
		*info = (struct drm_mode_get_connector){
			.connector_id = id, .count_modes = modes, .count_encoders = encoders,
		};
		c->modes = attach(info->modes_ptr, modes, struct drm_mode_modeinfo);
		c->encoders = attach(info->encoders_ptr, encoders, uint32_t);
		query(card, DRM_IOCTL_MODE_GETCONNECTOR, info);
		if (!probed && !info->count_modes && !info->encoder_id &&
		    info->connection != MGFX_DISCONNECTED) {
			probed = true;
			modes = 0;
			continue;
		}
		if (info->count_modes <= modes && info->count_encoders <= encoders)
			break;
		modes = mgfx_max(info->count_modes, 1);
		encoders = info->count_encoders;
	}
	c->mode_blobs = allocate(info->count_modes, sizeof(*c->mode_blobs));
	c->properties = card_properties(card, id);
}

static void read_planes(struct card *card)
{
	uint32_t ids[MAX_OBJECTS];
	struct drm_mode_get_plane_res planes = { pointer(ids), MAX_OBJECTS };

	query(card, DRM_IOCTL_MODE_GETPLANERESOURCES, &planes);
	card->plane_count = mgfx_min(planes.count_planes, MAX_OBJECTS);
	card->planes = allocate(card->plane_count, sizeof(*card->planes));
	for (uint32_t i = 0; i < card->plane_count; i++)
		read_plane(card, &card->planes[i], ids[i]);
}

static bool set_client_cap(struct card *card, int cap)
{
	if (card_ioctl(card, DRM_IOCTL_SET_CLIENT_CAP, &(struct drm_set_client_cap){ cap, 1 }))
		return false;
	card->client_caps |= 1 << cap;

	return true;
}

static void read_pipeline(struct card *card, uint32_t id)
{
	while (id && card->color_op_count < MAX_COLOR_OPS) {
		struct color_op *op = &card->color_ops[card->color_op_count++];
		const struct property *next;

		*op = (struct color_op){ id, card_properties(card, id) };
		next = property_find(&op->properties, "NEXT");
		id = next ? next->value : 0;
	}
}

/* A client that asks for colour pipelines no longer sees COLOR_ENCODING, so they come last. */
static void read_pipelines(struct card *card)
{
	if (!set_client_cap(card, CLIENT_CAP_COLOR_PIPELINE))
		return;
	card->color_ops = allocate(MAX_COLOR_OPS, sizeof(*card->color_ops));
	for (uint32_t index = 0; index < card->plane_count; index++) {
		struct plane *plane = &card->planes[index];
		struct properties now = card_properties(card, plane->info.plane_id);
		const struct property *offer = property_find(&now, "COLOR_PIPELINE");

		if (!offer)
			continue;
		plane->properties.items[plane->properties.count++] = *offer;
		for (uint32_t i = 0; i < offer->info.count_enum_blobs; i++)
			read_pipeline(card, offer->choices[i].value);
	}
}

static int read_objects(struct card *card)
{
	uint32_t crtcs[MAX_OBJECTS], connectors[MAX_OBJECTS], encoders[MAX_OBJECTS];
	struct drm_mode_card_res *r = &card->resources;
	int error;

	*r = (struct drm_mode_card_res){
		0, pointer(crtcs), pointer(connectors), pointer(encoders),
		0, MAX_OBJECTS, MAX_OBJECTS, MAX_OBJECTS,
	};
	error = card_ioctl(card, DRM_IOCTL_MODE_GETRESOURCES, r);
	if (error || !r->count_crtcs)
		return error ?: EOPNOTSUPP;
	if (mgfx_max(r->count_crtcs, mgfx_max(r->count_connectors, r->count_encoders)) >
	    MAX_OBJECTS)
		return E2BIG;

	card->crtcs = allocate(r->count_crtcs, sizeof(*card->crtcs));
	for (uint32_t i = 0; i < r->count_crtcs; i++) {
		card->crtcs[i].info.crtc_id = crtcs[i];
		query(card, DRM_IOCTL_MODE_GETCRTC, &card->crtcs[i].info);
		card->crtcs[i].properties = card_properties(card, crtcs[i]);
	}
	card->encoders = allocate(r->count_encoders, sizeof(*card->encoders));
	for (uint32_t i = 0; i < r->count_encoders; i++) {
		card->encoders[i].encoder_id = encoders[i];
		query(card, DRM_IOCTL_MODE_GETENCODER, &card->encoders[i]);
	}
	card->connectors = allocate(r->count_connectors, sizeof(*card->connectors));
	for (uint32_t i = 0; i < r->count_connectors; i++)
		read_connector(card, &card->connectors[i], connectors[i]);
	read_planes(card);
	read_pipelines(card);

	return 0;
}

int card_open(struct card *card, const char *node)
{
	struct drm_version version = { };
	int error;

	*card = (struct card){ node, open(node, O_RDWR | O_CLOEXEC | O_NOCTTY) };
	if (card->fd < 0)
		return errno;
	error = card_ioctl(card, DRM_IOCTL_VERSION, &version);
	if (error)
		return error;

	card->master_error = card_ioctl(card, DRM_IOCTL_SET_MASTER, NULL);
	/* Before Linux 5.8 that needs root even of the master. Only a master may authenticate. */
	if (card->master_error &&
	    card_ioctl(card, DRM_IOCTL_AUTH_MAGIC, &(struct drm_auth){ }) != EACCES)
		card->master_error = 0;
	for (int cap = DRM_CLIENT_CAP_STEREO_3D; cap <= LAST_CLIENT_CAP; cap++)
		set_client_cap(card, cap);

	return read_objects(card);
}
