// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: holds
 *
 * A hold stops a program just before one of its DRM calls, so that a test can change the
 * machine at exactly that moment. Writing ``PID MILLISECONDS N [LABEL]`` to the debugfs file
 * ``hold`` starts to list the calls of that process, its descendants and its session, or with
 * PID 0 of any process. The Nth call, or the Nth with that label, then waits until ``off`` is
 * written or the time has run out. With N of 0 none waits. Reading the file gives the state,
 * and the file ``calls`` has the list, with a question mark after each call that asks for a size.
 *
 * A held call has not entered DRM, so it has no lock and no reference but its file's. Calls of
 * the program's other threads wait with it. A signal, a debugger or the freezer interrupts the
 * wait, and the kernel then restarts the call, which waits again.
 */

#include <linux/debugfs.h>
#include <linux/pid.h>
#include <linux/sched/signal.h>
#include <linux/seq_file.h>
#include <linux/uaccess.h>
#include <linux/wait.h>

#include <drm/drm_file.h>
#include <drm/drm_managed.h>

#include "mgfx_drv.h"
#include "instrument/mgfx_request.h"

#define MGFX_MAX_LISTED_CALLS 4096U
#define MGFX_MAX_HOLD_MS (600 * MSEC_PER_SEC)

enum mgfx_hold_state { MGFX_HOLD_OFF, MGFX_HOLD_ARMED, MGFX_HOLD_HELD, MGFX_HOLD_EXPIRED };

/**
 * struct mgfx_listed_call - a call that the program has made
 * @label: its label
 * @asks_size: it only asks for the size of its result
 */
struct mgfx_listed_call {
	char label[MGFX_LABEL_SIZE];
	bool asks_size;
};

/**
 * struct mgfx_hold - a card's hold
 * @lock: guards the other fields; @state is also read without it
 * @released: wakes the calls that wait
 * @state: calls are listed while it is armed, and wait while it is held
 * @program: whose calls count, or NULL for everyone's
 * @label: that of the call to hold, or empty for any
 * @remaining: how many more such calls there are up to the one to hold, or 0 to hold none
 * @duration: how long it may be held, in jiffies
 * @deadline: when it expires, once it is held
 * @count: the calls since it was armed, including the one that is held
 * @calls: the first of those; allocated when it is first armed
 */
struct mgfx_hold {
	struct mutex lock; /* see above */
	wait_queue_head_t released;
	enum mgfx_hold_state state;
	struct pid *program;
	char label[MGFX_LABEL_SIZE];
	unsigned int remaining;
	unsigned long duration, deadline;
	unsigned long count;
	struct mgfx_listed_call *calls;
};

static void mgfx_hold_set_state(struct mgfx_hold *hold, enum mgfx_hold_state state)
{
	lockdep_assert_held(&hold->lock);

	WRITE_ONCE(hold->state, state);
	wake_up_all(&hold->released);
}

static bool mgfx_caller_belongs_to(struct pid *program)
{
	struct task_struct *task;

	guard(rcu)();

	if (!program || task_session(current) == program)
		return true;
	for (task = current; task->pid; task = rcu_dereference(task->real_parent))
		if (task_tgid(task) == program)
			return true;

	return false;
}

static void mgfx_hold_count(struct mgfx_hold *hold, const struct mgfx_listed_call *call)
{
	if (hold->count < MGFX_MAX_LISTED_CALLS)
		hold->calls[hold->count] = *call;
	hold->count++;

	if (!hold->remaining || (hold->label[0] && strcmp(hold->label, call->label)))
		return;
	if (!--hold->remaining) {
		hold->deadline = jiffies + hold->duration;
		mgfx_hold_set_state(hold, MGFX_HOLD_HELD);
	}
}

/* Returns the jiffies for which the caller has to wait, or 0 if it may go on. */
static long mgfx_hold_admit(struct mgfx_hold *hold, const struct mgfx_listed_call *call)
{
	long left;

	guard(mutex)(&hold->lock);

	if (!mgfx_caller_belongs_to(hold->program))
		return 0;
	if (hold->state == MGFX_HOLD_ARMED)
		mgfx_hold_count(hold, call);
	if (hold->state != MGFX_HOLD_HELD)
		return 0;

	left = hold->deadline - jiffies;
	if (left > 0)
		return left;
	mgfx_hold_set_state(hold, MGFX_HOLD_EXPIRED);

	return 0;
}

/* Called before each ioctl. Returns 0 once that may go on, or the error that restarts it. */
int mgfx_hold_call(struct file *file, unsigned int cmd, unsigned long arg)
{
	struct drm_file *client = file->private_data;
	struct drm_device *drm = client->minor->dev;
	struct mgfx_hold *hold = to_mgfx(drm)->instrument->hold;
	struct mgfx_listed_call call;
	long left;

	if (likely(READ_ONCE(hold->state) == MGFX_HOLD_OFF) ||
	    !mgfx_label_call(call.label, drm, cmd, arg))
		return 0;

	call.asks_size = mgfx_call_asks_size(cmd, arg);
	while ((left = mgfx_hold_admit(hold, &call))) {
		left = wait_event_interruptible_timeout(hold->released,
							READ_ONCE(hold->state) != MGFX_HOLD_HELD,
							left);
		/* Not EINTR, which most of these calls never give on real hardware */
		if (left < 0)
			return -ERESTARTNOINTR;
		if (left)
			break;
	}

	return 0;
}

static void mgfx_hold_release(void *data)
{
	struct mgfx_hold *hold = data;

	guard(mutex)(&hold->lock);

	mgfx_hold_set_state(hold, MGFX_HOLD_OFF);
}

static int mgfx_hold_arm(struct mgfx_hold *hold, const char *command)
{
	unsigned int pid, milliseconds, nth;
	struct pid *program = NULL;
	const char *label;
	int length;

	if (sscanf(command, "%u %u %u%n", &pid, &milliseconds, &nth, &length) != 3 ||
	    pid > PID_MAX_LIMIT || !milliseconds || milliseconds > MGFX_MAX_HOLD_MS)
		return -EINVAL;
	label = skip_spaces(command + length);
	if (strlen(label) >= MGFX_LABEL_SIZE)
		return -EINVAL;

	guard(mutex)(&hold->lock);

	if (hold->state == MGFX_HOLD_ARMED || hold->state == MGFX_HOLD_HELD)
		return -EBUSY;
	if (!hold->calls)
		hold->calls = kvcalloc(MGFX_MAX_LISTED_CALLS, sizeof(*hold->calls), GFP_KERNEL);
	if (!hold->calls)
		return -ENOMEM;
	if (pid) {
		program = find_get_pid(pid);
		if (!program)
			return -ESRCH;
	}

	put_pid(hold->program);
	hold->program = program;
	strscpy(hold->label, label);
	hold->remaining = nth;
	hold->duration = msecs_to_jiffies(milliseconds);
	hold->count = 0;
	mgfx_hold_set_state(hold, MGFX_HOLD_ARMED);

	return 0;
}

static ssize_t mgfx_hold_write(struct file *file, const char __user *data, size_t size,
			       loff_t *offset)
{
	struct mgfx_hold *hold = file_inode(file)->i_private;
	char text[2 * MGFX_LABEL_SIZE] = "";
	const char *command;
	int ret = 0;

	if (size >= sizeof(text))
		return -EINVAL;
	if (copy_from_user(text, data, size))
		return -EFAULT;

	command = strim(text);
	if (!strcmp(command, "off"))
		mgfx_hold_release(hold);
	else
		ret = mgfx_hold_arm(hold, command);

	return ret ? ret : size;
}

static int mgfx_hold_show(struct seq_file *file, void *unused)
{
	static const char *const names[] = { "off", "armed", "held", "expired" };
	struct mgfx_hold *hold = file->private;

	seq_printf(file, "%s\n", names[READ_ONCE(hold->state)]);

	return 0;
}
DEFINE_SHOW_STORE_ATTRIBUTE(mgfx_hold);

static int mgfx_calls_show(struct seq_file *file, void *unused)
{
	struct mgfx_hold *hold = file->private;

	guard(mutex)(&hold->lock);

	for (unsigned long i = 0; i < hold->count && i < MGFX_MAX_LISTED_CALLS; i++)
		seq_printf(file, "%s%s\n", hold->calls[i].label,
			   hold->calls[i].asks_size ? "?" : "");

	return 0;
}
DEFINE_SHOW_ATTRIBUTE(mgfx_calls);

void mgfx_hold_debugfs_init(struct drm_minor *minor)
{
	struct mgfx_hold *hold = to_mgfx(minor->dev)->instrument->hold;

	debugfs_create_file("hold", 0600, minor->debugfs_root, hold, &mgfx_hold_fops);
	debugfs_create_file("calls", 0400, minor->debugfs_root, hold, &mgfx_calls_fops);
}

static void mgfx_hold_free(struct drm_device *drm, void *data)
{
	struct mgfx_hold *hold = data;

	put_pid(hold->program);
	kvfree(hold->calls);
}

int mgfx_hold_init(struct mgfx_device *mgfx)
{
	struct mgfx_hold *hold = drmm_kzalloc(&mgfx->drm, sizeof(*hold), GFP_KERNEL);
	int ret;

	if (!hold)
		return -ENOMEM;

	mgfx->instrument->hold = hold;
	init_waitqueue_head(&hold->released);
	ret = drmm_mutex_init(&mgfx->drm, &hold->lock);
	if (ret)
		return ret;
	ret = drmm_add_action(&mgfx->drm, mgfx_hold_free, hold);
	if (ret)
		return ret;

	/* The files go with the card. A call that is held then goes on, and finds it removed. */
	return devm_add_action(mgfx->drm.dev, mgfx_hold_release, hold);
}
