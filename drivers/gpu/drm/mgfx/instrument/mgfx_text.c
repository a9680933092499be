// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: text for the host
 *
 * Reasons and trace lines go to the device through registers that take four bytes at a time.
 */

#include <linux/ctype.h>
#include <linux/seq_buf.h>
#include <linux/unaligned.h>

#include "mgfx_drv.h"
#include "instrument/mgfx_request.h"

/* The text's buffer must be a whole number of words. */
void mgfx_send_text(struct mgfx_device *mgfx, u32 reg, const char *text)
{
	size_t at, length = strlen(text);
	int cookie;

	lockdep_assert_held(&mgfx->instrument->text_lock);

	if (!drm_dev_enter(&mgfx->drm, &cookie))
		return;
	for (at = 0; at <= length; at += 4)
		mgfx_global_write(mgfx, reg, get_unaligned_le32(text + at));
	drm_dev_exit(cookie);
}

/* Writes a JSON string, with a question mark for each character that would need an escape. */
void mgfx_put_json_text(struct seq_buf *line, const char *text)
{
	seq_buf_putc(line, '"');
	for (; *text; text++)
		seq_buf_putc(line, isascii(*text) && isprint(*text) && !strchr("\"\\", *text) ?
			     *text : '?');
	seq_buf_putc(line, '"');
}
