// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: described properties
 *
 * The capability table can describe any property as data: its name, flags, type
 * and choices. An object's state keeps the values of those. A property that has
 * a role also acts, through the field of the state that DRM has for it. One that
 * has none is inert: the host is told of its value, and nothing else happens.
 */

#include <linux/wordpart.h>

#include <drm/drm_atomic.h>
#include <drm/drm_drv.h>
#include <drm/drm_managed.h>

#include "mgfx_drv.h"
#include "emulate/mgfx_emulate.h"
#include "hw/mgfx_hw.h"

static struct drm_property *mgfx_property_create(struct drm_device *drm, const u32 *f)
{
	unsigned int i, words = f[MGFX_PROPERTY_LENGTH] - MGFX_PROPERTY_DETAILS;
	u32 flags = f[MGFX_PROPERTY_FLAGS];
	bool has_choices = flags & (DRM_MODE_PROP_ENUM | DRM_MODE_PROP_BITMASK);
	const u32 *details = &f[MGFX_PROPERTY_DETAILS];
	unsigned int count = has_choices ? words / MGFX_CHOICE_WORDS : DIV_ROUND_UP(words, 2);
	struct drm_property *property;
	char name[DRM_PROP_NAME_LEN];

	mgfx_cap_name(name, &f[MGFX_PROPERTY_NAME]);
	property = drm_property_create(drm, flags, name, flags & DRM_MODE_PROP_BLOB ? 0 : count);
	for (i = 0; property && i < property->num_values; i++) {
		if (!has_choices) {
			property->values[i] = words == 1 ? *details : mgfx_cap_u64(&details[2 * i]);
			continue;
		}
		mgfx_cap_name(name, &details[i * MGFX_CHOICE_WORDS + 2]);
		if (drm_property_add_enum(property, mgfx_cap_u64(&details[i * MGFX_CHOICE_WORDS]),
					  name))
			return NULL;
	}

	return property;
}

static bool mgfx_same_property(const u32 *a, const u32 *b)
{
	if (memcmp(&a[MGFX_PROPERTY_ROLE], &b[MGFX_PROPERTY_ROLE],
		   (MGFX_PROPERTY_VALUE - MGFX_PROPERTY_ROLE) * sizeof(*a)))
		return false;

	return a[MGFX_PROPERTY_FLAGS] & DRM_MODE_PROP_BLOB ||
	       (a[MGFX_PROPERTY_LENGTH] == b[MGFX_PROPERTY_LENGTH] &&
		!memcmp(&a[MGFX_PROPERTY_DETAILS], &b[MGFX_PROPERTY_DETAILS],
			(a[MGFX_PROPERTY_LENGTH] - MGFX_PROPERTY_DETAILS) * sizeof(*a)));
}

/* As in real drivers, objects share a vendor's properties, but each has its own alpha and so on. */
static struct mgfx_description *mgfx_find_shared(struct mgfx_device *mgfx, const u32 *f)
{
	struct mgfx_described *other;
	unsigned int i;

	if (f[MGFX_PROPERTY_ROLE] > MGFX_ROLE_INFORMATION)
		return NULL;

	for (other = mgfx->described; other < mgfx->described + MGFX_OBJECTS; other++)
		for (i = 0; i < other->count; i++)
			if (mgfx_same_property(other->items[i].fields, f))
				return &other->items[i];

	return NULL;
}

static int mgfx_description_init(struct mgfx_device *mgfx, struct mgfx_description *d, const u32 *f)
{
	const u32 *details = &f[MGFX_PROPERTY_DETAILS];
	struct drm_property_blob *blob;
	unsigned int i;

	d->fields = f;
	d->role = f[MGFX_PROPERTY_ROLE];
	d->first = mgfx_find_shared(mgfx, f) ?: d;
	d->property = d->first->property ?: mgfx_property_create(&mgfx->drm, f);
	if (!d->property)
		return -ENOMEM;

	if (!(d->property->flags & DRM_MODE_PROP_BLOB)) {
		d->initial = mgfx_cap_u64(&f[MGFX_PROPERTY_VALUE]);
	} else if (details[0] && d->property->flags & DRM_MODE_PROP_IMMUTABLE) {
		/* The mode configuration frees it in the end. */
		blob = drm_property_create_blob(&mgfx->drm, details[0], NULL);
		if (IS_ERR(blob))
			return PTR_ERR(blob);
		for (i = 0; i < blob->length; i++)
			((u8 *)blob->data)[i] = details[1 + i / 4] >> i % 4 * 8;
		d->initial = blob->base.id;
	}

	return 0;
}

int mgfx_described_init(struct mgfx_device *mgfx)
{
	struct mgfx_described *described;
	unsigned int object, length, at, count;
	const u32 *f;
	int ret;

	ret = drmm_mutex_init(&mgfx->drm, &mgfx->values_lock);
	if (ret)
		return ret;

	for (object = 0; object < MGFX_OBJECTS; object++) {
		f = mgfx_caps_of(mgfx, MGFX_CAP_PROPERTIES, object, &length);
		for (at = 0, count = 0; at < length; at += f[at + MGFX_PROPERTY_LENGTH])
			count++;
		if (!count)
			continue;

		described = &mgfx->described[object];
		described->items = drmm_kcalloc(&mgfx->drm, count, sizeof(*described->items),
						GFP_KERNEL);
		if (!described->items)
			return -ENOMEM;
		for (; described->count < count; described->count++) {
			ret = mgfx_description_init(mgfx, &described->items[described->count], f);
			if (ret)
				return ret;
			f += f[MGFX_PROPERTY_LENGTH];
		}
	}

	return 0;
}

int mgfx_described_attach(const struct mgfx_described *described, struct drm_mode_object *obj)
{
	unsigned int i;

	if (obj->properties->count + described->count > DRM_OBJECT_MAX_PROPERTY)
		return -EINVAL;

	for (i = 0; i < described->count; i++)
		drm_object_attach_property(obj, described->items[i].property,
					   described->items[i].initial);

	return 0;
}

/* The place of the object's first property that has this role, or -ENOENT */
int mgfx_described_find(const struct mgfx_described *described, enum mgfx_role role)
{
	unsigned int i;

	for (i = 0; i < described->count; i++)
		if (described->items[i].role == role)
			return i;

	return -ENOENT;
}

/* Starts as a copy of @from if there is one, or else with the initial values. */
int mgfx_values_init(struct mgfx_values *values, const struct mgfx_described *described,
		     const struct mgfx_values *from)
{
	unsigned int i;

	*values = (struct mgfx_values){ described };
	if (!described->count)
		return 0;

	values->items = kcalloc(described->count, sizeof(*values->items), GFP_KERNEL);
	if (!values->items)
		return -ENOMEM;

	for (i = 0; i < described->count; i++) {
		values->items[i].number = from ? from->items[i].number :
						 described->items[i].initial;
		if (from && from->items[i].blob)
			values->items[i].blob = drm_property_blob_get(from->items[i].blob);
	}

	return 0;
}

void mgfx_values_release(struct mgfx_values *values)
{
	unsigned int i;

	for (i = 0; values->items && i < values->described->count; i++)
		drm_property_blob_put(values->items[i].blob);
	kfree(values->items);
}

static int mgfx_values_place(const struct mgfx_values *values, const struct drm_property *property)
{
	unsigned int i;

	for (i = 0; i < values->described->count; i++)
		if (values->described->items[i].property == property)
			return i;

	return -EINVAL;
}

/* DRM has checked the number. Returns the property's place, or a negative error code. */
int mgfx_values_set(struct mgfx_values *values, struct drm_property *property, u64 number)
{
	int i = mgfx_values_place(values, property);
	struct drm_property_blob *blob = NULL;

	if (i < 0)
		return i;
	if (number && property->flags & DRM_MODE_PROP_BLOB) {
		blob = drm_property_lookup_blob(property->dev, number);
		if (!blob)
			return -EINVAL;
	}
	drm_property_blob_put(values->items[i].blob);
	values->items[i] = (struct mgfx_value){ number, blob };

	return i;
}

int mgfx_values_get(const struct mgfx_values *values, struct drm_property *property, u64 *number)
{
	int i = mgfx_values_place(values, property);

	if (i < 0)
		return i;
	*number = values->items[i].number;

	return 0;
}

/* The value of the property that has this role, or 0 if there is none */
u32 mgfx_values_of_role(const struct mgfx_values *values, enum mgfx_role role)
{
	int i = mgfx_described_find(values->described, role);

	return i < 0 ? 0 : min_t(u64, values->items[i].number, U16_MAX);
}

static void mgfx_values_report(struct mgfx_device *mgfx, const struct mgfx_values *old,
			       const struct mgfx_values *new)
{
	const struct mgfx_described *described = new->described;
	struct mgfx_description *d;
	unsigned int i;
	u64 number;
	int idx;

	for (i = 0; i < described->count; i++) {
		d = &described->items[i];
		if (d->role || old->items[i].number == new->items[i].number)
			continue;

		if (!test_and_set_bit(0, &d->first->warned))
			drm_warn(&mgfx->drm, "property \"%s\" is inert: it only stores its value\n",
				 d->property->name);
		if (!drm_dev_enter(&mgfx->drm, &idx))
			return;
		number = new->items[i].blob ? new->items[i].blob->length : new->items[i].number;
		scoped_guard(mutex, &mgfx->values_lock) {
			mgfx_global_write(mgfx, MGFX_GLOBAL_VALUE_LOW, lower_32_bits(number));
			mgfx_global_write(mgfx, MGFX_GLOBAL_VALUE_HIGH, upper_32_bits(number));
			mgfx_global_write(mgfx, MGFX_GLOBAL_PROPERTY,
					  FIELD_PREP(MGFX_PROPERTY_OBJECT,
						     described - mgfx->described) | i);
		}
		drm_dev_exit(idx);
	}
}

/* Tells the host of the inert properties that a commit changes. */
void mgfx_described_commit(struct drm_atomic_state *state)
{
	struct mgfx_device *mgfx = to_mgfx(state->dev);
	struct drm_connector_state *old_conn, *new_conn;
	struct drm_plane_state *old_plane, *new_plane;
	struct drm_crtc_state *old_crtc, *new_crtc;
	struct drm_connector *connector;
	struct drm_plane *plane;
	struct drm_crtc *crtc;
	int i;

	for_each_oldnew_plane_in_state(state, plane, old_plane, new_plane, i)
		mgfx_values_report(mgfx, &to_mgfx_plane_state(old_plane)->values,
				   &to_mgfx_plane_state(new_plane)->values);
	for_each_oldnew_crtc_in_state(state, crtc, old_crtc, new_crtc, i)
		mgfx_values_report(mgfx, &to_mgfx_crtc_state(old_crtc)->values,
				   &to_mgfx_crtc_state(new_crtc)->values);
	for_each_oldnew_connector_in_state(state, connector, old_conn, new_conn, i)
		mgfx_values_report(mgfx, &to_mgfx_connector_state(old_conn)->values,
				   &to_mgfx_connector_state(new_conn)->values);
}
