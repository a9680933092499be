// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: listed modes
 *
 * The capability table may list a monitor's modes. Whole modes keep their order and
 * their near-duplicates, which DRM's probe helper would sort and merge.
 */

#include <drm/drm_modes.h>

#include "mgfx_drv.h"
#include "emulate/mgfx_emulate.h"
#include "hw/mgfx_hw.h"

/* Adds the modes of a short record, which gives no syncs or flags. DRM then validates them. */
int mgfx_modes_add_short(struct drm_connector *connector, unsigned int index)
{
	const struct mgfx_caps *caps = &to_mgfx(connector->dev)->caps;
	const u32 *f = caps->fields[MGFX_CAP_MODES][index];
	struct drm_display_mode *mode;
	unsigned int i;

	for (i = 0; i < caps->length[MGFX_CAP_MODES][index] / MGFX_CAP_MODE_FIELDS; i++) {
		mode = drm_mode_create(connector->dev);
		if (!mode)
			break;

		mode->clock = f[MGFX_CAP_MODE_CLOCK];
		mode->hdisplay = f[MGFX_CAP_MODE_WIDTH];
		mode->htotal = f[MGFX_CAP_MODE_HTOTAL];
		mode->hsync_start = mode->hdisplay + (mode->htotal - mode->hdisplay) / 4;
		mode->hsync_end = (mode->hdisplay + mode->htotal) / 2;
		mode->vdisplay = f[MGFX_CAP_MODE_HEIGHT];
		mode->vtotal = f[MGFX_CAP_MODE_VTOTAL];
		mode->vsync_start = mode->vdisplay + (mode->vtotal - mode->vdisplay) / 4;
		mode->vsync_end = (mode->vdisplay + mode->vtotal) / 2;
		mode->flags = DRM_MODE_FLAG_PHSYNC | DRM_MODE_FLAG_NVSYNC;
		mode->type = DRM_MODE_TYPE_DRIVER | (i ? 0 : DRM_MODE_TYPE_PREFERRED);
		drm_mode_set_name(mode);
		drm_mode_probed_add(connector, mode);
		f += MGFX_CAP_MODE_FIELDS;
	}

	return i;
}

static void mgfx_mode_of_fields(struct drm_display_mode *mode, const u32 *f)
{
	u32 aspect = FIELD_GET(DRM_MODE_FLAG_PIC_AR_MASK, f[MGFX_WHOLE_FLAGS]);

	mode->clock = f[MGFX_WHOLE_CLOCK] & INT_MAX;
	mode->hdisplay = f[MGFX_WHOLE_HDISPLAY];
	mode->hsync_start = f[MGFX_WHOLE_HSYNC_START];
	mode->hsync_end = f[MGFX_WHOLE_HSYNC_END];
	mode->htotal = f[MGFX_WHOLE_HTOTAL];
	mode->hskew = f[MGFX_WHOLE_HSKEW];
	mode->vdisplay = f[MGFX_WHOLE_VDISPLAY];
	mode->vsync_start = f[MGFX_WHOLE_VSYNC_START];
	mode->vsync_end = f[MGFX_WHOLE_VSYNC_END];
	mode->vtotal = f[MGFX_WHOLE_VTOTAL];
	mode->vscan = f[MGFX_WHOLE_VSCAN];
	mode->flags = f[MGFX_WHOLE_FLAGS] & ~DRM_MODE_FLAG_PIC_AR_MASK;
	mode->picture_aspect_ratio = aspect <= HDMI_PICTURE_ASPECT_256_135 ? aspect : 0;
	mode->type = f[MGFX_WHOLE_TYPE] & DRM_MODE_TYPE_ALL;
	if (!mgfx_cap_name(mode->name, &f[MGFX_WHOLE_NAME]))
		drm_mode_set_name(mode);
	drm_mode_set_crtcinfo(mode, CRTC_INTERLACE_HALVE_V);
}

static bool mgfx_modes_have_size(struct list_head *modes, const struct drm_display_mode *size)
{
	struct drm_display_mode *mode;

	list_for_each_entry(mode, modes, head)
		if (mode->hdisplay == size->hdisplay && mode->vdisplay == size->vdisplay)
			return true;

	return false;
}

/**
 * mgfx_modes_replace - make a connector's modes exactly those of a record
 * @connector: the connector
 * @f: the whole modes
 * @length: the number of their fields, which may be 0
 * @max_width: the widest mode to keep
 * @max_height: the tallest
 *
 * A mode from the kernel's command line stays, unless the record has its size.
 */
void mgfx_modes_replace(struct drm_connector *connector, const u32 *f, unsigned int length,
			u32 max_width, u32 max_height)
{
	struct drm_display_mode *mode, *next;
	struct drm_device *drm = connector->dev;
	LIST_HEAD(modes);

	for (; length >= MGFX_WHOLE_FIELDS; length -= MGFX_WHOLE_FIELDS, f += MGFX_WHOLE_FIELDS) {
		mode = drm_mode_create(drm);
		if (!mode)
			break;

		mgfx_mode_of_fields(mode, f);
		if (drm_mode_validate_driver(drm, mode) == MODE_OK &&
		    drm_mode_validate_size(mode, max_width, max_height) == MODE_OK)
			list_add_tail(&mode->head, &modes);
		else
			drm_mode_destroy(drm, mode);
	}

	list_for_each_entry_safe(mode, next, &connector->modes, head) {
		if (connector->cmdline_mode.specified && mode->type & DRM_MODE_TYPE_USERDEF &&
		    !mgfx_modes_have_size(&modes, mode))
			continue;
		list_del(&mode->head);
		drm_mode_destroy(drm, mode);
	}
	list_splice(&modes, &connector->modes);
}
