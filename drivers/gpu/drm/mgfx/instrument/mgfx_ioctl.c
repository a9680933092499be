// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: the wrapper of drm_ioctl()
 *
 * No driver callback is told of TEST_ONLY, of who asked, or of what DRM's core
 * refused by itself. So the instrument wraps drm_ioctl(). mgfx_run_request() lists
 * what happens before and after a request; other ioctls go straight to DRM. A hold
 * comes before both.
 */

#include <linux/sched.h>
#include <linux/uaccess.h>

#include <drm/drm_file.h>

#include "mgfx_drv.h"
#include "instrument/mgfx_instrument.h"
#include "instrument/mgfx_request.h"

static noinline long mgfx_run_request(long (*ioctl)(struct file *, unsigned int, unsigned long),
				      struct file *file, unsigned int cmd, unsigned long arg)
{
	struct mgfx_request request = { .task = current, .client = file->private_data, .cmd = cmd };
	struct mgfx_instrument *instrument = to_mgfx(request.client->minor->dev)->instrument;
	long ret = 0;

	request.user_arg = (void __user *)arg;
	if (copy_from_user(&request.arg, request.user_arg,
			   min_t(size_t, _IOC_SIZE(cmd), sizeof(request.arg))))
		return -EFAULT;

	scoped_guard(spinlock, &instrument->requests_lock)
		list_add(&request.link, &instrument->requests);
	mgfx_trace_begin(&request);

	if (mgfx_fault_begin(&request))
		ret = ioctl(file, cmd, arg);
	if (request.fault)
		ret = mgfx_fault_end(&request);
	if (ret && !request.reason[0])
		mgfx_explain(&request, ret);
	if (cmd == DRM_IOCTL_MODE_DIRTYFB)
		mgfx_watch_dirty_fb(&request);

	mgfx_trace_end(&request, ret);
	scoped_guard(spinlock, &instrument->requests_lock)
		list_del(&request.link);

	return ret;
}

static long mgfx_run_ioctl(long (*ioctl)(struct file *, unsigned int, unsigned long),
			   struct file *file, unsigned int cmd, unsigned long arg)
{
	int ret = mgfx_hold_call(file, cmd, arg);

	if (ret)
		return ret;
	if (mgfx_call_of(cmd))
		return mgfx_run_request(ioctl, file, cmd, arg);

	return ioctl(file, cmd, arg);
}

long mgfx_instrument_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	return mgfx_run_ioctl(drm_ioctl, file, cmd, arg);
}

#ifdef CONFIG_COMPAT
long mgfx_instrument_compat_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	return mgfx_run_ioctl(drm_compat_ioctl, file, cmd, arg);
}
#endif
