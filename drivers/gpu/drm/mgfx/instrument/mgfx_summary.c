// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: the summary
 *
 * The debugfs file ``summary`` has, as JSON, what the Python library needs and the device
 * cannot know: whose picture each connector shows, and how many objects clients hold.
 */

#include <linux/seq_buf.h>
#include <linux/seq_file.h>

#include <drm/drm_atomic_helper.h>
#include <drm/drm_debugfs.h>
#include <drm/drm_file.h>
#include <drm/drm_framebuffer.h>

#include "mgfx_drv.h"
#include "instrument/mgfx_request.h"

static unsigned int mgfx_count_handles(struct drm_device *drm)
{
	struct drm_gem_object *obj;
	unsigned int count = 0;
	struct drm_file *file;
	int id;

	mutex_lock(&drm->filelist_mutex);
	list_for_each_entry(file, &drm->filelist, lhead) {
		spin_lock(&file->table_lock);
		idr_for_each_entry(&file->object_idr, obj, id)
			count++;
		spin_unlock(&file->table_lock);
	}
	mutex_unlock(&drm->filelist_mutex);

	return count;
}

static size_t mgfx_count_blobs(struct drm_device *drm)
{
	guard(mutex)(&drm->mode_config.blob_lock);

	return list_count_nodes(&drm->mode_config.property_blob_list);
}

/*
 * Who made the picture on this CRTC, by the kernel's name for it. That is the primary plane's
 * buffer, unless it is the console's. A cursor is no picture.
 */
static const char *mgfx_picture_owner(struct drm_crtc *crtc)
{
	const char *owner = "";
	struct drm_plane *plane;

	drm_atomic_crtc_for_each_plane(plane, crtc)
		if (plane->state->visible && plane->type != DRM_PLANE_TYPE_CURSOR &&
		    (!*owner || !strcmp(owner, "[fbcon]") ||
		     (plane == crtc->primary && strcmp(plane->state->fb->comm, "[fbcon]"))))
			owner = plane->state->fb->comm;

	return owner;
}

static bool mgfx_mode_fits(const struct drm_display_mode *mode, const struct drm_rect *size)
{
	return mode->hdisplay <= drm_rect_width(size) && mode->vdisplay <= drm_rect_height(size);
}

/* The console's probe drops the modes that exceed its framebuffer, which the monitor still has. */
static bool mgfx_size_is_listed(struct drm_connector *connector, const struct drm_display_mode *now)
{
	struct mgfx_connector *mconn = to_mgfx_connector(connector);
	const struct drm_display_mode *mode;

	list_for_each_entry(mode, &connector->modes, head)
		if (mode->hdisplay == now->hdisplay && mode->vdisplay == now->vdisplay)
			return true;

	return !mgfx_mode_fits(now, &mconn->probe_limit) && mgfx_mode_fits(now, &mconn->offered);
}

static void mgfx_show_connector(struct seq_file *file, struct drm_connector *connector)
{
	struct drm_crtc *crtc = connector->state->crtc;
	const struct drm_display_mode *now;
	DECLARE_SEQ_BUF(owner, TASK_COMM_LEN + 3);

	now = crtc && crtc->state->active ? &crtc->state->mode : NULL;
	mgfx_put_json_text(&owner, now ? mgfx_picture_owner(crtc) : "");

	seq_printf(file, "\"%td\":{\"id\":%u,\"name\":\"%s\",\"connected\":%d,\"modes\":%zu,",
		   to_mgfx_connector(connector)->port - to_mgfx(connector->dev)->ports,
		   connector->base.id, connector->name,
		   connector->status != connector_status_disconnected,
		   list_count_nodes(&connector->modes));
	seq_printf(file, "\"clock\":%d,\"mode-listed\":%d,\"owner\":%s}", now ? now->clock : 0,
		   now && mgfx_size_is_listed(connector, now), seq_buf_str(&owner));
}

static int mgfx_summary_show(struct seq_file *file, void *unused)
{
	struct drm_debugfs_entry *entry = file->private;
	struct drm_device *drm = entry->dev;
	struct drm_connector_list_iter iter;
	struct drm_connector *connector;
	const char *comma = "";

	seq_printf(file, "{\"buffers\":%u,\"framebuffers\":%d,\"blobs\":%zu,\"connectors\":{",
		   mgfx_count_handles(drm), READ_ONCE(drm->mode_config.num_fb),
		   mgfx_count_blobs(drm));
	drm_modeset_lock_all(drm);
	drm_connector_list_iter_begin(drm, &iter);
	drm_for_each_connector_iter(connector, &iter) {
		if (connector->connector_type == DRM_MODE_CONNECTOR_WRITEBACK ||
		    !connector->state || drm_connector_is_unregistered(connector))
			continue;

		seq_puts(file, comma);
		mgfx_show_connector(file, connector);
		comma = ",";
	}
	drm_connector_list_iter_end(&iter);
	drm_modeset_unlock_all(drm);
	seq_puts(file, "}}\n");

	return 0;
}

void mgfx_summary_init(struct mgfx_device *mgfx)
{
	drm_debugfs_add_file(&mgfx->drm, "summary", mgfx_summary_show, NULL);
}
