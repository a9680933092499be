// SPDX-License-Identifier: GPL-2.0-only

#include <linux/module.h>
#include <linux/sync_file.h>

/* The kernel does not export this, which sw_sync's debugfs listing calls. */
char *sync_file_get_name(struct sync_file *sync_file, char *buf, int len)
{
	strscpy(buf, sync_file->user_name, len);

	return buf;
}

MODULE_DESCRIPTION("Software sync timelines, for tests");
MODULE_LICENSE("GPL");
