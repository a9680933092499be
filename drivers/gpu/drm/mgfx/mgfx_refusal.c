// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: refusals
 *
 * A bare EINVAL says nothing. The reason for each goes to the debug log, to the
 * debugfs file ``refusals``, and to the device, which shows it to the host.
 */

#include <linux/seq_file.h>
#include <linux/unaligned.h>

#include <drm/drm_debugfs.h>
#include <drm/drm_drv.h>
#include <drm/drm_managed.h>

#include "mgfx_check.h"
#include "mgfx_drv.h"

/* The text's buffer must be a whole number of words. */
void mgfx_send_text(struct mgfx_device *mgfx, u32 reg, const char *text)
{
	size_t at, length = strlen(text);
	int cookie;

	lockdep_assert_held(&mgfx->refusals.lock);

	if (!drm_dev_enter(&mgfx->drm, &cookie))
		return;
	for (at = 0; at <= length; at += 4)
		mgfx_global_write(mgfx, reg, get_unaligned_le32(text + at));
	drm_dev_exit(cookie);
}

void mgfx_refusal(struct drm_device *drm, const char *format, ...)
{
	struct mgfx_refusals *refusals = &to_mgfx(drm)->refusals;
	struct mgfx_request *request = mgfx_current_request(drm);
	va_list args;
	char *line;

	guard(mutex)(&refusals->lock);

	line = refusals->lines[refusals->count % MGFX_REFUSALS];
	refusals->count++;
	va_start(args, format);
	vscnprintf(line, MGFX_REFUSAL_SIZE, format, args);
	va_end(args);
	drm_dbg_atomic(drm, "refused: %s\n", line);
	if (request)
		strscpy(request->reason, line);
	mgfx_send_text(to_mgfx(drm), MGFX_GLOBAL_REFUSAL, line);
}

static int mgfx_refusals_show(struct seq_file *file, void *unused)
{
	struct drm_debugfs_entry *entry = file->private;
	struct mgfx_refusals *refusals = &to_mgfx(entry->dev)->refusals;
	unsigned long i;

	guard(mutex)(&refusals->lock);

	for (i = min_t(unsigned long, refusals->count, MGFX_REFUSALS); i; i--)
		seq_printf(file, "%s\n", refusals->lines[(refusals->count - i) % MGFX_REFUSALS]);

	return 0;
}

int mgfx_refusals_init(struct mgfx_device *mgfx)
{
	int ret = drmm_mutex_init(&mgfx->drm, &mgfx->refusals.lock);

	if (!ret)
		drm_debugfs_add_file(&mgfx->drm, "refusals", mgfx_refusals_show, NULL);

	return ret;
}
