// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: reasons for the core's refusals
 *
 * DRM's core refuses many requests before the driver sees them, and logs why only
 * with drm.debug. This file finds the reason again, from the ioctl's arguments and
 * from the atomic state just before that is freed. It decides nothing.
 */

#include <linux/hdmi.h>

#include <drm/drm_atomic.h>
#include <drm/drm_file.h>
#include <drm/drm_fourcc.h>
#include <drm/drm_framebuffer.h>

#include "mgfx_drv.h"
#include "hw/mgfx_hw.h"
#include "instrument/mgfx_instrument.h"
#include "instrument/mgfx_request.h"

static bool mgfx_explain_plane(struct mgfx_request *request, struct drm_plane *plane,
			       const struct drm_crtc *crtc, const struct drm_framebuffer *fb,
			       u64 right, u64 bottom)
{
	unsigned int i = 0, index = plane->index;

	if (!crtc != !fb)
		return mgfx_suspect(request, "plane %u: FB_ID and CRTC_ID must be set together",
				    index);
	if (!crtc)
		return false;
	if (!(plane->possible_crtcs & drm_crtc_mask(crtc)))
		return mgfx_suspect(request, "plane %u: cannot be on CRTC %u", index, crtc->index);

	while (i < plane->format_count && plane->format_types[i] != fb->format->format)
		i++;
	if (i == plane->format_count)
		return mgfx_suspect(request, "plane %u: lacks format %.4s", index,
				    (const char *)&(__le32){ cpu_to_le32(fb->format->format) });
	if (!mgfx_plane_takes(plane, fb->format->format, fb->modifier, MGFX_MODIFIER_FORMATS))
		return mgfx_suspect(request, "plane %u: lacks modifier %#llx for this format",
				    index, fb->modifier);
	if (right > (u64)fb->width << 16 || bottom > (u64)fb->height << 16)
		return mgfx_suspect(request,
				    "plane %u: the source ends at %llu,%llu, outside its %ux%u buffer",
				    index, DIV_ROUND_UP_ULL(right, 1 << 16),
				    DIV_ROUND_UP_ULL(bottom, 1 << 16), fb->width, fb->height);

	return false;
}

static bool mgfx_explain_crtc(struct mgfx_request *request, const struct drm_crtc_state *old,
			      const struct drm_crtc_state *new, bool allow_modeset)
{
	unsigned int index = new->crtc->index;

	if ((new->active || new->connector_mask) && !new->enable)
		return mgfx_suspect(request, "CRTC %u: has no mode, but %s", index,
				    new->active ? "is active" : "a connector");
	if (new->enable && !new->connector_mask)
		return mgfx_suspect(request, "CRTC %u: has a mode, but no connector", index);
	if (!allow_modeset && drm_atomic_crtc_needs_modeset(new))
		return mgfx_suspect(request, "CRTC %u: this is a modeset, without ALLOW_MODESET",
				    index);
	if (request->cmd == DRM_IOCTL_MODE_ATOMIC && !old->active && !new->active &&
	    request->arg.atomic.flags & DRM_MODE_PAGE_FLIP_EVENT)
		return mgfx_suspect(request, "CRTC %u: is off, and so cannot send an event", index);

	return false;
}

/* Runs for every state that ends uncommitted, since the request's result is not known yet. */
void mgfx_explain_state(struct mgfx_request *request, struct drm_atomic_state *state)
{
	struct drm_plane_state *old_plane, *new_plane;
	struct drm_crtc_state *old, *new;
	struct drm_plane *plane;
	bool has_crtc = false;
	struct drm_crtc *crtc;
	int i;

	request->suspicion[0] = '\0';
	for_each_oldnew_plane_in_state(state, plane, old_plane, new_plane, i) {
		if (mgfx_explain_plane(request, plane, new_plane->crtc, new_plane->fb,
				       (u64)new_plane->src_x + new_plane->src_w,
				       (u64)new_plane->src_y + new_plane->src_h))
			return;
		if (old_plane->crtc && new_plane->crtc && old_plane->crtc != new_plane->crtc &&
		    mgfx_suspect(request, "plane %u: must be off before it moves to CRTC %u",
				 plane->index, new_plane->crtc->index))
			return;
	}
	for_each_oldnew_crtc_in_state(state, crtc, old, new, i) {
		has_crtc = true;
		if (mgfx_explain_crtc(request, old, new, state->allow_modeset))
			return;
	}
	if (!has_crtc && request->cmd == DRM_IOCTL_MODE_ATOMIC &&
	    request->arg.atomic.flags & DRM_MODE_PAGE_FLIP_EVENT)
		strscpy(request->suspicion, "an event is asked for, but the commit has no CRTC");
}

static bool mgfx_value_fits(struct drm_property *property, u64 value)
{
	u64 mask = 0;
	u32 i;

	if (drm_property_type_is(property, DRM_MODE_PROP_RANGE))
		return value >= property->values[0] && value <= property->values[1];
	if (drm_property_type_is(property, DRM_MODE_PROP_SIGNED_RANGE))
		return (s64)value >= (s64)property->values[0] &&
		       (s64)value <= (s64)property->values[1];
	if (drm_property_type_is(property, DRM_MODE_PROP_BITMASK)) {
		for (i = 0; i < property->num_values; i++)
			mask |= BIT_ULL(property->values[i]);
		return !(value & ~mask);
	}
	for (i = 0; i < property->num_values; i++)
		if (property->values[i] == value)
			return true;

	return !drm_property_type_is(property, DRM_MODE_PROP_ENUM);
}

static bool mgfx_has_property(const struct mgfx_setting *setting)
{
	const struct drm_object_properties *all = setting->object->properties;

	for (int i = 0; all && i < all->count; i++)
		if (all->properties[i] == setting->property)
			return true;

	return false;
}

static bool mgfx_explain_reference(struct mgfx_request *request, const struct mgfx_setting *setting,
				   const char *name)
{
	struct drm_property *property = setting->property;
	bool is_blob = drm_property_type_is(property, DRM_MODE_PROP_BLOB);
	struct drm_mode_object *target;
	size_t length;

	if (!setting->value || !(is_blob || drm_property_type_is(property, DRM_MODE_PROP_OBJECT)))
		return false;

	target = drm_mode_object_find(property->dev, request->client, setting->value,
				      is_blob ? DRM_MODE_OBJECT_BLOB : property->values[0]);
	if (!target)
		return mgfx_suspect(request, "%s: %s is %llu, which does not exist", name,
				    property->name, setting->value);
	length = is_blob ? obj_to_blob(target)->length : 0;
	drm_mode_object_put(target);

	return property == property->dev->mode_config.hdr_output_metadata_property &&
	       length != sizeof(struct hdr_output_metadata) &&
	       mgfx_suspect(request, "HDR_OUTPUT_METADATA has %zu bytes, not %zu", length,
			    sizeof(struct hdr_output_metadata));
}

static bool mgfx_explain_setting(struct mgfx_request *request, const struct mgfx_setting *setting,
				 void *unused)
{
	struct drm_property *property = setting->property;
	char name[MGFX_OBJECT_NAME_SIZE];

	mgfx_object_name(name, setting);
	if (!setting->object)
		return mgfx_suspect(request, "%s: does not exist", name);
	if (!mgfx_has_property(setting))
		return mgfx_suspect(request, "%s: has no property %u", name, setting->property_id);
	if (property->flags & DRM_MODE_PROP_IMMUTABLE)
		return mgfx_suspect(request, "%s: %s is immutable", name, property->name);
	if (mgfx_value_fits(property, setting->value))
		return mgfx_explain_reference(request, setting, name);
	if (property->flags & (DRM_MODE_PROP_ENUM | DRM_MODE_PROP_BITMASK))
		return mgfx_suspect(request, "%s: %s does not offer %llu", name, property->name,
				    setting->value);

	return mgfx_suspect(request, "%s: %s is %lld, outside its range of %lld to %lld", name,
			    property->name, setting->value, property->values[0],
			    property->values[1]);
}

/* DRM does not export how it reads a property. This knows those that a flip usually has. */
static bool mgfx_plane_value(struct drm_plane *plane, struct drm_property *property, u64 *value)
{
	const struct drm_mode_config *config = &plane->dev->mode_config;
	const struct drm_plane_state *s = plane->state;
	const struct {
		struct drm_property *property;
		s64 value;
	} known[] = {
		{ config->prop_crtc_id, s->crtc ? s->crtc->base.id : 0 },
		{ config->prop_crtc_x, s->crtc_x }, { config->prop_crtc_y, s->crtc_y },
		{ config->prop_crtc_w, s->crtc_w }, { config->prop_crtc_h, s->crtc_h },
		{ config->prop_src_x, s->src_x }, { config->prop_src_y, s->src_y },
		{ config->prop_src_w, s->src_w }, { config->prop_src_h, s->src_h },
		{ plane->alpha_property, s->alpha }, { plane->zpos_property, s->zpos },
		{ plane->rotation_property, s->rotation },
	};

	for (size_t i = 0; i < ARRAY_SIZE(known); i++) {
		*value = known[i].value;
		if (known[i].property == property)
			return true;
	}

	return false;
}

static bool mgfx_explain_async(struct mgfx_request *request, const struct mgfx_setting *setting,
			       void *unused)
{
	struct drm_plane *plane = obj_to_plane(setting->object);
	bool changes;
	u64 value;

	if (!setting->object || !setting->property ||
	    setting->object->type != DRM_MODE_OBJECT_PLANE)
		return false;

	drm_modeset_lock(&plane->mutex, NULL);
	changes = mgfx_plane_value(plane, setting->property, &value) && value != setting->value;
	drm_modeset_unlock(&plane->mutex);

	return changes && mgfx_suspect(request, "plane %u: an async flip cannot change %s",
				       plane->index, setting->property->name);
}

static void mgfx_explain_atomic(struct mgfx_request *request)
{
	if (mgfx_request_visit(request, mgfx_explain_setting, NULL) ||
	    !(request->arg.atomic.flags & DRM_MODE_PAGE_FLIP_ASYNC) ||
	    mgfx_request_visit(request, mgfx_explain_async, NULL) || request->checked)
		return;

	strscpy(request->suspicion, "an async flip can change only the primary plane's FB_ID");
}

/* These ioctls check the plane before they make an atomic state. */
static void mgfx_explain_legacy(struct mgfx_request *request)
{
	const struct drm_mode_set_plane *set = &request->arg.set_plane;
	const struct drm_mode_crtc *mode = &request->arg.set_crtc;
	const struct drm_mode_crtc_page_flip *flip = &request->arg.page_flip;
	struct drm_file *client = request->client;
	struct drm_device *drm = client->minor->dev;
	u32 crtc_id = flip->crtc_id, fb_id = flip->fb_id;
	struct drm_plane *plane = NULL;
	u64 right = 0, bottom = 0;
	struct drm_framebuffer *fb;
	struct drm_crtc *crtc;

	if (request->cmd == DRM_IOCTL_MODE_SETPLANE) {
		plane = drm_plane_find(drm, client, set->plane_id);
		crtc_id = set->crtc_id;
		fb_id = set->fb_id;
		right = (u64)set->src_x + set->src_w;
		bottom = (u64)set->src_y + set->src_h;
	} else if (request->cmd == DRM_IOCTL_MODE_SETCRTC) {
		crtc_id = mode->crtc_id;
		fb_id = mode->fb_id;
		right = ((u64)mode->x + mode->mode.hdisplay) << 16;
		bottom = ((u64)mode->y + mode->mode.vdisplay) << 16;
	}

	crtc = drm_crtc_find(drm, client, crtc_id);
	fb = drm_framebuffer_lookup(drm, client, fb_id);
	if (crtc && fb && !mgfx_explain_plane(request, plane ?: crtc->primary, crtc, fb, right,
					      bottom) &&
	    request->cmd == DRM_IOCTL_MODE_SETCRTC && mode->mode_valid && !mode->count_connectors)
		snprintf(request->suspicion, MGFX_REFUSAL_SIZE,
			 "CRTC %u: has a mode, but no connector", crtc->index);
	if (fb)
		drm_framebuffer_put(fb);
}

/* For a request that has failed with no reason given */
void mgfx_explain(struct mgfx_request *request, long error)
{
	struct drm_device *drm = request->client->minor->dev;

	if (request->cmd == DRM_IOCTL_MODE_ADDFB || request->cmd == DRM_IOCTL_MODE_ADDFB2)
		mgfx_explain_fb(request, error);
	if (request->kind != MGFX_REQUEST_COMMIT && request->kind != MGFX_REQUEST_TEST)
		return;

	if (error == -EBUSY && request->crtcs) {
		mgfx_refusal(drm, "CRTC %d: its last commit is still pending",
			     ffs(request->crtcs) - 1);
		return;
	}
	if (error == -EBUSY && request->cmd == DRM_IOCTL_MODE_PAGE_FLIP && !request->checked) {
		mgfx_refusal(drm, "a legacy flip needs a CRTC that shows a framebuffer");
		return;
	}
	if (error != -EINVAL && error != -ERANGE && error != -ENOSPC && error != -ENOENT)
		return;

	if (request->cmd == DRM_IOCTL_MODE_ATOMIC)
		mgfx_explain_atomic(request);
	else if (!request->suspicion[0])
		mgfx_explain_legacy(request);

	/* Always record a reason, or a reader would take an older one for this request's. */
	if (request->suspicion[0])
		mgfx_refusal(drm, "%s", request->suspicion);
	else
		mgfx_refusal(drm, "%s: %pe by DRM's own rules; drm.debug=0x14 logs which",
			     mgfx_request_is_test(request) ? "test" : "commit", ERR_PTR(error));
}
