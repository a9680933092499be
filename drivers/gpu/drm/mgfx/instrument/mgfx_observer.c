// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: the observer
 *
 * The debugfs file ``observer`` answers the ioctls that list KMS objects and read their
 * properties. A test could ask the card's own node, but opening that changes what it
 * observes: the first to open it becomes DRM master, and the last to close it brings the
 * console back. An in-kernel client does neither.
 */

#include <linux/debugfs.h>

#include <drm/drm_client.h>
#include <drm/drm_file.h>
#include <drm/drm_ioctl.h>

#include "mgfx_drv.h"
#include "instrument/mgfx_instrument.h"
#include "instrument/mgfx_request.h"

static int mgfx_observer_open(struct inode *inode, struct file *file)
{
	struct drm_client_dev *client = kzalloc(sizeof(*client), GFP_KERNEL);
	int ret;

	if (!client)
		return -ENOMEM;
	ret = drm_client_init(inode->i_private, client, "observer", NULL);
	if (ret) {
		kfree(client);
		return ret;
	}

	/* These would otherwise hide some planes and properties. */
	client->file->universal_planes = true;
	client->file->atomic = true;
	client->file->supports_virtualized_cursor_plane = true;

	/* drm_ioctl() looks for the DRM file here. */
	file->private_data = client->file;
	client->file->driver_priv = client;

	return 0;
}

static int mgfx_observer_release(struct inode *inode, struct file *file)
{
	struct drm_file *drm_file = file->private_data;
	struct drm_client_dev *client = drm_file->driver_priv;

	drm_client_release(client);
	kfree(client);

	return 0;
}

static long mgfx_observer_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	switch (cmd) {
	case DRM_IOCTL_MODE_GETRESOURCES:
	case DRM_IOCTL_MODE_GETPLANERESOURCES:
	case DRM_IOCTL_MODE_OBJ_GETPROPERTIES:
	case DRM_IOCTL_MODE_GETPROPERTY:
	case DRM_IOCTL_MODE_GETPROPBLOB:
		return drm_ioctl(file, cmd, arg);
	default:
		return -ENOTTY;
	}
}

static const struct file_operations mgfx_observer_fops = {
	.owner = THIS_MODULE,
	.open = mgfx_observer_open,
	.release = mgfx_observer_release,
	.unlocked_ioctl = mgfx_observer_ioctl,
};

void mgfx_instrument_debugfs_init(struct drm_minor *minor)
{
	debugfs_create_file("observer", 0400, minor->debugfs_root, minor->dev, &mgfx_observer_fops);
	mgfx_hold_debugfs_init(minor);
}
