// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: requests
 *
 * No driver callback is told of TEST_ONLY, of who asked, or of what DRM's core
 * refused by itself. So the ioctls that change the display are wrapped here. While
 * one runs, the callbacks find its &struct mgfx_request by their task. The kernel's
 * own commits, such as the console's, have none.
 */

#include <linux/sched.h>
#include <linux/uaccess.h>

#include <drm/drm_file.h>
#include <drm/drm_ioctl.h>

#include "mgfx_drv.h"

/* The caller's own, which stays valid until its ioctl returns; or NULL */
struct mgfx_request *mgfx_current_request(struct drm_device *drm)
{
	struct mgfx_device *mgfx = to_mgfx(drm);
	struct mgfx_request *request, *found = NULL;

	spin_lock(&mgfx->requests_lock);
	list_for_each_entry(request, &mgfx->requests, link)
		if (request->task == current)
			found = request;
	spin_unlock(&mgfx->requests_lock);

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

/* As in refusals and in a profile. A connector has DRM's name. */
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

static noinline long mgfx_run_request(long (*ioctl)(struct file *, unsigned int, unsigned long),
				      struct file *file, unsigned int cmd, unsigned long arg)
{
	struct mgfx_request request = { .task = current, .client = file->private_data, .cmd = cmd };
	struct drm_device *drm = request.client->minor->dev;
	struct mgfx_device *mgfx = to_mgfx(drm);
	long ret;

	if (copy_from_user(&request.arg, (void __user *)arg,
			   min_t(size_t, _IOC_SIZE(cmd), sizeof(request.arg))))
		return -EFAULT;

	scoped_guard(spinlock, &mgfx->requests_lock)
		list_add(&request.link, &mgfx->requests);
	mgfx_trace_begin(&request);

	ret = mgfx_fault_begin(&request) ? ioctl(file, cmd, arg) : 0;
	ret = mgfx_fault_end(&request) ?: ret;
	if (ret && !request.reason[0])
		mgfx_explain(&request, ret);

	mgfx_trace_end(&request, ret);
	scoped_guard(spinlock, &mgfx->requests_lock)
		list_del(&request.link);

	return ret;
}

static long mgfx_ioctl_through(long (*ioctl)(struct file *, unsigned int, unsigned long),
			       struct file *file, unsigned int cmd, unsigned long arg)
{
	if (mgfx_is_request(cmd))
		return mgfx_run_request(ioctl, file, cmd, arg);

	return ioctl(file, cmd, arg);
}

long mgfx_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	return mgfx_ioctl_through(drm_ioctl, file, cmd, arg);
}

#ifdef CONFIG_COMPAT
long mgfx_compat_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	return mgfx_ioctl_through(drm_compat_ioctl, file, cmd, arg);
}
#endif
