// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: refusals
 *
 * A bare EINVAL says nothing. The reason for each goes to the debug log, to the
 * debugfs file ``refusals``, and to the device, which shows it to the host.
 */

#include <linux/seq_file.h>

#include <drm/drm_debugfs.h>

#include "mgfx_drv.h"
#include "instrument/mgfx_instrument.h"
#include "instrument/mgfx_request.h"

void mgfx_refusal(struct drm_device *drm, const char *format, ...)
{
	struct mgfx_instrument *instrument = to_mgfx(drm)->instrument;
	struct mgfx_request *request = mgfx_current_request(drm);
	va_list args;
	char *line;

	guard(mutex)(&instrument->text_lock);

	line = instrument->reasons[instrument->refusals % MGFX_REFUSALS];
	instrument->refusals++;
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
	struct mgfx_instrument *instrument = to_mgfx(entry->dev)->instrument;
	unsigned long i;

	guard(mutex)(&instrument->text_lock);

	for (i = min_t(unsigned long, instrument->refusals, MGFX_REFUSALS); i; i--)
		seq_printf(file, "%s\n",
			   instrument->reasons[(instrument->refusals - i) % MGFX_REFUSALS]);

	return 0;
}

void mgfx_refusals_init(struct mgfx_device *mgfx)
{
	drm_debugfs_add_file(&mgfx->drm, "refusals", mgfx_refusals_show, NULL);
}
