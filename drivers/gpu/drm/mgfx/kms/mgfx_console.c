// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: console
 *
 * DRM's fbdev emulation falls back on XRGB8888, and logs an error if the planes lack that
 * too, as those of some real boards do. So the driver picks a format that its primary
 * planes take. If fbdev can use none of their formats, the card has no console.
 */

#include <linux/moduleparam.h>

#include <drm/drm_crtc.h>
#include <drm/drm_encoder.h>
#include <drm/drm_fourcc.h>
#include <drm/drm_print.h>

#include "mgfx_drv.h"
#include "hw/mgfx_hw.h"
#include "kms/mgfx_kms.h"

static unsigned int mgfx_fbdev_bpp = 32;
module_param_named(fbdev_bpp, mgfx_fbdev_bpp, uint, 0444);
MODULE_PARM_DESC(fbdev_bpp, "Bits a pixel of the console and /dev/fb0: 8, 16, 24 or 32 (default)");

/* By fbdev's "colour mode", and in the order of preference */
static const struct mgfx_console_format {
	unsigned int color_mode;
	u32 format;
} mgfx_console_formats[] = {
	{ 32, DRM_FORMAT_XRGB8888 },
	{ 24, DRM_FORMAT_RGB888 },
	{ 16, DRM_FORMAT_RGB565 },
	{ 15, DRM_FORMAT_XRGB1555 },
	{ 8, DRM_FORMAT_C8 },
};

static bool mgfx_console_fits(struct drm_plane *plane, u32 format)
{
	unsigned int i;

	for (i = 0; i < plane->format_count; i++)
		if (plane->format_types[i] == format)
			return mgfx_plane_takes(plane, format, DRM_FORMAT_MOD_LINEAR,
						MGFX_MODIFIER_FORMATS);

	return false;
}

/* How many of the CRTCs that an encoder can use can show the format */
static unsigned int mgfx_console_crtcs(struct drm_device *drm, u32 format)
{
	struct drm_encoder *encoder;
	unsigned int count = 0;
	struct drm_crtc *crtc;
	u32 usable = 0;

	drm_for_each_encoder(encoder, drm)
		usable |= encoder->possible_crtcs;
	drm_for_each_crtc(crtc, drm)
		count += usable & drm_crtc_mask(crtc) && mgfx_console_fits(crtc->primary, format);

	return count;
}

void mgfx_console_setup(struct drm_device *drm)
{
	const struct mgfx_console_format *f;
	unsigned int i, crtcs, most = 0, color_mode = 0;

	for (i = 0; i < ARRAY_SIZE(mgfx_console_formats); i++) {
		f = &mgfx_console_formats[i];
		crtcs = mgfx_console_crtcs(drm, f->format);
		if (crtcs > most || (crtcs == most && f->color_mode == mgfx_fbdev_bpp)) {
			most = crtcs;
			color_mode = f->color_mode;
		}
	}

	if (most)
		mgfx_fbdev_setup(drm, color_mode);
	else
		drm_info(drm, "no console: the primary planes have no format that fbdev uses\n");
}
