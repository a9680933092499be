// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: fault injection
 *
 * The host can ask for requests to fail. They are counted at the ioctl, for two
 * reasons: no driver callback is told of TEST_ONLY, and the kernel's own commits,
 * such as the console's, must neither fail nor upset the count.
 *
 * A commit that is to fail still goes through DRM, as far as atomic_check. So it
 * has all the effects of a real refusal, such as -1 in each out-fence.
 */

#include <linux/sched.h>
#include <linux/uaccess.h>

#include <drm/drm_auth.h>
#include <drm/drm_drv.h>
#include <drm/drm_file.h>
#include <drm/drm_ioctl.h>

#include "mgfx_drv.h"

struct mgfx_fault {
	struct list_head link;
	struct task_struct *task;
};

/* Whether the caller is in an ioctl that is to fail */
bool mgfx_fault_is_due(struct mgfx_device *mgfx)
{
	struct mgfx_fault *fault;
	bool due = false;

	spin_lock(&mgfx->faults_lock);
	list_for_each_entry(fault, &mgfx->faults, link)
		due |= fault->task == current;
	spin_unlock(&mgfx->faults_lock);

	return due;
}

/* One of MGFX_REQUEST_, or MGFX_REQUESTS for an ioctl that does not count */
static unsigned int mgfx_request_of(struct drm_file *file, unsigned int cmd, unsigned long arg)
{
	struct drm_mode_atomic __user *atomic = (void __user *)arg;
	u32 flags = 0;

	switch (cmd) {
	case DRM_IOCTL_MODE_CREATE_DUMB:
		return MGFX_REQUEST_ALLOC;
	case DRM_IOCTL_MODE_ATOMIC:
		if (get_user(flags, &atomic->flags))
			break;
		fallthrough;
	case DRM_IOCTL_MODE_SETCRTC:
	case DRM_IOCTL_MODE_SETPLANE:
	case DRM_IOCTL_MODE_PAGE_FLIP:
		if (!drm_is_current_master(file))
			break;
		return flags & DRM_MODE_ATOMIC_TEST_ONLY ? MGFX_REQUEST_TEST : MGFX_REQUEST_COMMIT;
	}

	return MGFX_REQUESTS;
}

static int mgfx_injected_error(struct drm_device *drm, unsigned int request)
{
	int cookie;
	u32 error = 0;

	if (!drm_dev_enter(drm, &cookie))
		return 0;
	if (mgfx_report_word(to_mgfx(drm), MGFX_REPORT_FAULTS) & BIT(request))
		error = mgfx_global_read(to_mgfx(drm), MGFX_GLOBAL_FAULT(request));
	drm_dev_exit(cookie);

	/* The numbers from here on are the kernel's own. */
	return error < ERESTARTSYS ? -error : 0;
}

static void mgfx_run_until_check(struct mgfx_device *mgfx,
				 long (*ioctl)(struct file *, unsigned int, unsigned long),
				 struct file *file, unsigned int cmd, unsigned long arg)
{
	struct mgfx_fault fault = { .task = current };

	scoped_guard(spinlock, &mgfx->faults_lock)
		list_add(&fault.link, &mgfx->faults);
	ioctl(file, cmd, arg);
	scoped_guard(spinlock, &mgfx->faults_lock)
		list_del(&fault.link);
}

static long mgfx_ioctl_through(long (*ioctl)(struct file *, unsigned int, unsigned long),
			       struct file *file, unsigned int cmd, unsigned long arg)
{
	static const char *const names[MGFX_REQUESTS] = { "commit", "test", "alloc" };
	struct drm_file *client = file->private_data;
	struct drm_device *drm = client->minor->dev;
	unsigned int request = mgfx_request_of(client, cmd, arg);
	unsigned long refusals = READ_ONCE(to_mgfx(drm)->refusals.count);
	long ret;

	if (request == MGFX_REQUESTS)
		return ioctl(file, cmd, arg);

	ret = mgfx_injected_error(drm, request);
	if (ret) {
		if (request != MGFX_REQUEST_ALLOC)
			mgfx_run_until_check(to_mgfx(drm), ioctl, file, cmd, arg);
		mgfx_refusal(drm, "%s: injected fault %pe", names[request], ERR_PTR(ret));
		return ret;
	}

	ret = ioctl(file, cmd, arg);
	if (ret == -EINVAL && cmd == DRM_IOCTL_MODE_ATOMIC)
		mgfx_signal_explain(drm, (void __user *)arg);
	/* Or an older reason would pass for this one's. */
	if ((ret == -EINVAL || ret == -ERANGE || ret == -ENOSPC) && request != MGFX_REQUEST_ALLOC &&
	    refusals == READ_ONCE(to_mgfx(drm)->refusals.count))
		mgfx_refusal(drm, "%s: %pe by DRM's own rules; drm.debug=0x14 logs which",
			     names[request], ERR_PTR(ret));

	return ret;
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
