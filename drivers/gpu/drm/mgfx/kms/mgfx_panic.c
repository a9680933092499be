// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: panic screen
 *
 * DRM draws the message into the framebuffer of a primary plane. Other planes,
 * a colour table or a scale could hide it, so the CRTC then gets an array with
 * that framebuffer alone. Nothing here may sleep, allocate or take a lock.
 */

#include <drm/drm_fourcc.h>
#include <drm/drm_framebuffer.h>
#include <drm/drm_gem.h>
#include <drm/drm_panic.h>

#include "mgfx_drv.h"
#include "kms/mgfx_crtc.h"
#include "kms/mgfx_plane.h"
#include "mem/mgfx_memory.h"

int mgfx_panic_buffer(struct drm_plane *plane, struct drm_scanout_buffer *sb)
{
	struct drm_framebuffer *fb = plane->state->fb;
	struct drm_gem_object *obj;

	if (plane->type != DRM_PLANE_TYPE_PRIMARY || !fb || !plane->state->crtc)
		return -ENODEV;

	obj = fb->obj[0];
	sb->format = fb->format;
	sb->width = fb->width;
	sb->height = fb->height;
	sb->pitch[0] = fb->pitches[0];
	if (obj->funcs == &mgfx_vram_funcs) {
		iosys_map_set_vaddr(&sb->map[0], to_mgfx(plane->dev)->vram +
				    mgfx_vram_address(obj) + fb->offsets[0]);
		return 0;
	}
	if (obj->funcs == &mgfx_prime_funcs || !PAGE_ALIGNED(fb->offsets[0]))
		return -ENODEV;

	return mgfx_panic_set_pages(sb, mgfx_sysmem_pages(obj) + PFN_DOWN(fb->offsets[0]));
}

void mgfx_panic_flush(struct drm_plane *plane)
{
	struct drm_crtc *crtc = plane->state->crtc;

	mgfx_array_write_alone(crtc, plane->state->fb);
	writel(MGFX_FLIP_MAIN | MGFX_FLIP_TOP | MGFX_FLIP_NOW,
	       to_mgfx_crtc(crtc)->regs + MGFX_CRTC_FLIP);
}
