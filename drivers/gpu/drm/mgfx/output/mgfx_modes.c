// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: modes
 *
 * The device scans whole frames, a line at a time. For any other kind of mode the
 * driver gives it the plain timing that has the same picture and vblank rate.
 */

#include <drm/drm_modes.h>

#include "mgfx_drv.h"
#include "output/mgfx_connector.h"

/* Returns false if the timing does not fit DRM's fields. */
bool mgfx_mode_flatten(struct drm_display_mode *mode)
{
	u64 htotal = (u64)mode->htotal * max_t(u16, mode->vscan, 1), clock = mode->clock;
	u32 vdisplay = mode->vdisplay, vtotal = mode->vtotal;

	if (mode->flags & DRM_MODE_FLAG_INTERLACE)
		clock *= 2;
	if (mode->flags & DRM_MODE_FLAG_DBLSCAN)
		htotal *= 2;
	/* One eye's picture lies below the other's. */
	if ((mode->flags & DRM_MODE_FLAG_3D_MASK) == DRM_MODE_FLAG_3D_FRAME_PACKING) {
		clock *= 2;
		vdisplay += vtotal;
		vtotal *= 2;
	}
	if (clock > INT_MAX || htotal > U16_MAX || vtotal > U16_MAX)
		return false;

	mode->clock = clock;
	mode->htotal = htotal;
	mode->vsync_start += vdisplay - mode->vdisplay;
	mode->vsync_end += vdisplay - mode->vdisplay;
	mode->vdisplay = vdisplay;
	mode->vtotal = vtotal;
	mode->vscan = 0;
	mode->flags &= ~(DRM_MODE_FLAG_INTERLACE | DRM_MODE_FLAG_DBLSCAN | DRM_MODE_FLAG_3D_MASK);
	drm_mode_set_crtcinfo(mode, 0);

	return true;
}

enum drm_mode_status mgfx_mode_valid(struct drm_device *drm, const struct drm_display_mode *mode)
{
	const u32 *limits = to_mgfx(drm)->limits;
	bool any_scan = limits[MGFX_LIMIT_FLAGS] & MGFX_LIMIT_ANY_SCAN;
	struct drm_display_mode flat;
	u64 pixels, hertz;

	if (!any_scan && mode->flags & DRM_MODE_FLAG_INTERLACE)
		return MODE_NO_INTERLACE;
	if (!any_scan && mode->flags & DRM_MODE_FLAG_DBLSCAN)
		return MODE_NO_DBLESCAN;
	if (!any_scan && mode->vscan > 1)
		return MODE_NO_VSCAN;

	drm_mode_init(&flat, mode);
	if (!mgfx_mode_flatten(&flat))
		return MODE_BAD;
	if (flat.hdisplay > limits[MGFX_LIMIT_MODE_SIZE] ||
	    flat.htotal > limits[MGFX_LIMIT_MODE_TOTAL])
		return MODE_BAD_HVALUE;
	if (flat.vdisplay > limits[MGFX_LIMIT_MODE_SIZE] ||
	    flat.vtotal > limits[MGFX_LIMIT_MODE_TOTAL])
		return MODE_BAD_VVALUE;

	pixels = (u64)flat.htotal * flat.vtotal;
	hertz = flat.clock * 1000ULL;
	if (hertz < pixels * limits[MGFX_LIMIT_MIN_REFRESH])
		return MODE_CLOCK_LOW;
	if (hertz > pixels * limits[MGFX_LIMIT_MAX_REFRESH])
		return MODE_CLOCK_HIGH;

	return MODE_OK;
}
