// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: framebuffers
 *
 * DRM's GEM helper makes a framebuffer. The profile's rules and modifiers may then refuse it.
 */

#include <drm/drm_fourcc.h>
#include <drm/drm_framebuffer.h>
#include <drm/drm_gem_framebuffer_helper.h>

#include "mgfx_drv.h"
#include "emulate/mgfx_emulate.h"
#include "instrument/mgfx_instrument.h"
#include "kms/mgfx_plane.h"
#include "mem/mgfx_memory.h"

int mgfx_fb_dumb_create(struct drm_file *file, struct drm_device *drm,
			struct drm_mode_create_dumb *args)
{
	int align = mgfx_rules_dumb_alignment(drm, args);

	return align < 0 ? align : mgfx_gem_dumb_create(file, drm, args, align);
}

/* Memory is scanned out as it stands, so only a manual-update panel needs a dirty callback. */
struct drm_framebuffer *mgfx_fb_create(struct drm_device *drm, struct drm_file *file,
				       const struct drm_format_info *info,
				       const struct drm_mode_fb_cmd2 *cmd)
{
	unsigned int i, planes = drm_format_info(cmd->pixel_format)->num_planes;
	const u32 *limits = to_mgfx(drm)->limits;
	struct drm_mode_fb_cmd2 without_aux = *cmd;
	struct drm_framebuffer *fb;
	int ret;

	if (cmd->width > limits[MGFX_LIMIT_BUFFER_WIDTH] ||
	    cmd->height > limits[MGFX_LIMIT_BUFFER_HEIGHT]) {
		mgfx_refusal(drm, "AddFB2: %ux%u is advertised, but mgfx stops at %ux%u",
			     cmd->width, cmd->height, limits[MGFX_LIMIT_BUFFER_WIDTH],
			     limits[MGFX_LIMIT_BUFFER_HEIGHT]);
		return ERR_PTR(-EINVAL);
	}

	/* The helper would take an auxiliary plane to have as many rows as the picture. */
	for (i = planes; i < DRM_FORMAT_MAX_PLANES; i++)
		without_aux.pitches[i] = 0;
	if (mgfx_behaves(drm, MGFX_BEHAVES_MANUAL_UPDATE))
		fb = drm_gem_fb_create_with_dirty(drm, file, info, &without_aux);
	else
		fb = drm_gem_fb_create(drm, file, info, &without_aux);
	if (IS_ERR(fb))
		return fb;
	for (i = planes; i < fb->format->num_planes; i++)
		fb->pitches[i] = cmd->pitches[i];

	ret = mgfx_rules_check_fb(drm, fb);
	for (i = 0; !ret && i < planes; i++)
		ret = mgfx_fb_check_tiles(fb, i);
	if (ret)
		drm_framebuffer_put(fb);

	return ret ? ERR_PTR(ret) : fb;
}
