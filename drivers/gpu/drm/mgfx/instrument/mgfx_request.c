// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: requests
 *
 * A request is an ioctl that changes the display, or makes a buffer for it. While one
 * runs, the hooks find its &struct mgfx_request by their task. The kernel's own
 * commits, such as the console's, have no request.
 */

#include <linux/sched.h>
#include <linux/uaccess.h>

#include <drm/drm_file.h>

#include "mgfx_drv.h"
#include "instrument/mgfx_request.h"

#define PLACE(path) \
	.offset = offsetof(union mgfx_argument, path), \
	.size = sizeof_field(union mgfx_argument, path)
#define FIELD(member, name) { #name, PLACE(member.name) }
#define RESULT(member, name) { #name, PLACE(member.name), .is_result = true }
#define OPTIONAL(name, path) { name, PLACE(path), .is_optional = true }
#define OF_PLANE(name, i) OPTIONAL(#name "[" #i "]", fb2.name[i])
#define FIELDS(...) ((const struct mgfx_field[]){ __VA_ARGS__, { } })

/* The ioctls that are requests */
static const struct mgfx_call mgfx_calls[] = {
	{ DRM_IOCTL_MODE_ATOMIC, "commit", FIELDS(FIELD(atomic, flags)) },
	{ DRM_IOCTL_MODE_PAGE_FLIP, "PageFlip",
	  FIELDS(FIELD(page_flip, flags), FIELD(page_flip, crtc_id), FIELD(page_flip, fb_id)) },
	{ DRM_IOCTL_MODE_SETCRTC, "SetCrtc",
	  FIELDS(FIELD(set_crtc, crtc_id), FIELD(set_crtc, fb_id), FIELD(set_crtc, x),
		 FIELD(set_crtc, y), FIELD(set_crtc, count_connectors),
		 FIELD(set_crtc, mode_valid), OPTIONAL("hdisplay", set_crtc.mode.hdisplay),
		 OPTIONAL("vdisplay", set_crtc.mode.vdisplay),
		 OPTIONAL("vrefresh", set_crtc.mode.vrefresh)) },
	{ DRM_IOCTL_MODE_SETPLANE, "SetPlane",
	  FIELDS(FIELD(set_plane, plane_id), FIELD(set_plane, crtc_id), FIELD(set_plane, fb_id),
		 FIELD(set_plane, crtc_x), FIELD(set_plane, crtc_y), FIELD(set_plane, crtc_w),
		 FIELD(set_plane, crtc_h), FIELD(set_plane, src_x), FIELD(set_plane, src_y),
		 FIELD(set_plane, src_w), FIELD(set_plane, src_h)) },
	{ DRM_IOCTL_MODE_CURSOR, "Cursor",
	  FIELDS(FIELD(cursor, flags), FIELD(cursor, crtc_id), FIELD(cursor, handle),
		 FIELD(cursor, x), FIELD(cursor, y)) },
	{ DRM_IOCTL_MODE_CURSOR2, "Cursor2",
	  FIELDS(FIELD(cursor, flags), FIELD(cursor, crtc_id), FIELD(cursor, handle),
		 FIELD(cursor, x), FIELD(cursor, y)) },
	{ DRM_IOCTL_MODE_SETGAMMA, "SetGamma",
	  FIELDS(FIELD(gamma, crtc_id), FIELD(gamma, gamma_size)) },
	{ DRM_IOCTL_MODE_DIRTYFB, "DirtyFB", FIELDS(FIELD(dirty, fb_id), FIELD(dirty, num_clips)) },
	{ DRM_IOCTL_MODE_SETPROPERTY, "SetProperty" },
	{ DRM_IOCTL_MODE_OBJ_SETPROPERTY, "SetProperty" },
	{ DRM_IOCTL_MODE_ADDFB, "AddFB",
	  FIELDS(FIELD(fb, width), FIELD(fb, height), FIELD(fb, bpp), FIELD(fb, depth),
		 FIELD(fb, handle), FIELD(fb, pitch), RESULT(fb, fb_id)) },
	{ DRM_IOCTL_MODE_ADDFB2, "AddFB2",
	  FIELDS(FIELD(fb2, flags), FIELD(fb2, width), FIELD(fb2, height), FIELD(fb2, pixel_format),
		 { "modifier", PLACE(fb2.modifier[0]) },
		 OF_PLANE(handles, 0), OF_PLANE(pitches, 0), OF_PLANE(offsets, 0),
		 OF_PLANE(handles, 1), OF_PLANE(pitches, 1), OF_PLANE(offsets, 1),
		 OF_PLANE(handles, 2), OF_PLANE(pitches, 2), OF_PLANE(offsets, 2),
		 OF_PLANE(handles, 3), OF_PLANE(pitches, 3), OF_PLANE(offsets, 3),
		 RESULT(fb2, fb_id)) },
	{ DRM_IOCTL_MODE_RMFB, "RmFB", FIELDS(FIELD(fb, fb_id)) },
	{ DRM_IOCTL_MODE_CREATE_DUMB, "CreateDumb",
	  FIELDS(FIELD(dumb, width), FIELD(dumb, height), FIELD(dumb, bpp), RESULT(dumb, handle),
		 RESULT(dumb, pitch)) },
};

/* Returns NULL for an ioctl that is not a request. */
const struct mgfx_call *mgfx_call_of(unsigned int cmd)
{
	for (size_t i = 0; i < ARRAY_SIZE(mgfx_calls); i++)
		if (mgfx_calls[i].cmd == cmd)
			return &mgfx_calls[i];

	return NULL;
}

/* Returns the calling task's request, which is valid until its ioctl returns, or NULL. */
struct mgfx_request *mgfx_current_request(struct drm_device *drm)
{
	struct mgfx_instrument *instrument = to_mgfx(drm)->instrument;
	struct mgfx_request *request, *found = NULL;

	spin_lock(&instrument->requests_lock);
	list_for_each_entry(request, &instrument->requests, link)
		if (request->task == current)
			found = request;
	spin_unlock(&instrument->requests_lock);

	return found;
}

/* Visits each property that an atomic request sets, until @visit returns true. */
bool mgfx_request_visit(struct mgfx_request *request, mgfx_visit_fn *visit, void *data)
{
	const struct drm_mode_atomic *arg = &request->arg.atomic;
	const u32 __user *objects = u64_to_user_ptr(arg->objs_ptr);
	const u32 __user *counts = u64_to_user_ptr(arg->count_props_ptr);
	const u32 __user *properties = u64_to_user_ptr(arg->props_ptr);
	const u64 __user *values = u64_to_user_ptr(arg->prop_values_ptr);
	struct drm_device *drm = request->client->minor->dev;
	struct mgfx_setting setting;
	u32 i, count, at = 0;
	bool done = false;

	for (i = 0; !done && i < min(arg->count_objs, MGFX_MAX_VISITED); i++) {
		if (get_user(setting.object_id, objects + i) || get_user(count, counts + i))
			return false;

		setting.object = drm_mode_object_find(drm, request->client, setting.object_id,
						      DRM_MODE_OBJECT_ANY);
		for (; !done && count && at < MGFX_MAX_VISITED; count--, at++) {
			if (get_user(setting.property_id, properties + at) ||
			    copy_from_user(&setting.value, values + at, sizeof(setting.value)))
				break;
			setting.property = drm_property_find(drm, request->client,
							     setting.property_id);
			done = visit(request, &setting, data);
		}
		if (setting.object)
			drm_mode_object_put(setting.object);
	}

	return done;
}

/* Planes and CRTCs are named by index, as in a profile. A connector has DRM's name. */
void mgfx_object_name(char *name, const struct mgfx_setting *setting)
{
	struct drm_mode_object *object = setting->object;
	u32 type = object ? object->type : DRM_MODE_OBJECT_ANY;

	if (type == DRM_MODE_OBJECT_PLANE)
		snprintf(name, MGFX_OBJECT_NAME_SIZE, "plane %u", obj_to_plane(object)->index);
	else if (type == DRM_MODE_OBJECT_CRTC)
		snprintf(name, MGFX_OBJECT_NAME_SIZE, "CRTC %u", obj_to_crtc(object)->index);
	else if (type == DRM_MODE_OBJECT_CONNECTOR)
		strscpy(name, obj_to_connector(object)->name, MGFX_OBJECT_NAME_SIZE);
	else
		snprintf(name, MGFX_OBJECT_NAME_SIZE, "object %u", setting->object_id);
}
