// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: reasons for a refused framebuffer
 *
 * DRM's core and its GEM helper check AddFB and AddFB2, and log their reasons only with
 * drm.debug. This file finds the reason again, from the ioctl's argument. It decides nothing.
 */

#include <drm/drm_file.h>
#include <drm/drm_fourcc.h>
#include <drm/drm_gem.h>

#include "mgfx_drv.h"
#include "instrument/mgfx_instrument.h"
#include "instrument/mgfx_request.h"

/* More than DRM has formats */
#define MGFX_MAX_KNOWN_FORMATS 256

/*
 * drm_format_info() warns of a format that the kernel does not know, and DRM exports no quiet
 * way to ask. But DRM consults the driver only about a format that it knows, so those are noted.
 */
static u32 mgfx_known_formats[MGFX_MAX_KNOWN_FORMATS];

void mgfx_instrument_known_format(u32 format)
{
	for (size_t i = 0; i < ARRAY_SIZE(mgfx_known_formats); i++) {
		u32 old = cmpxchg(&mgfx_known_formats[i], 0, format);

		if (!old || old == format)
			return;
	}
}

static bool mgfx_format_is_known(u32 format)
{
	for (size_t i = 0; format && i < ARRAY_SIZE(mgfx_known_formats); i++)
		if (READ_ONCE(mgfx_known_formats[i]) == format)
			return true;

	return false;
}

static bool mgfx_any_plane_lists(struct drm_device *drm, u32 format)
{
	struct drm_plane *plane;

	drm_for_each_plane(plane, drm)
		for (unsigned int i = 0; i < plane->format_count; i++)
			if (plane->format_types[i] == format)
				return true;

	return false;
}

static bool mgfx_explain_fb_header(struct mgfx_request *request, const struct drm_mode_fb_cmd2 *cmd)
{
	const struct drm_mode_config *config = &request->client->minor->dev->mode_config;

	if (cmd->flags & ~(DRM_MODE_FB_INTERLACED | DRM_MODE_FB_MODIFIERS))
		return mgfx_suspect(request, "the flags %#x have an unknown bit", cmd->flags);
	if (!cmd->width || cmd->width < config->min_width || cmd->width > config->max_width ||
	    !cmd->height || cmd->height < config->min_height || cmd->height > config->max_height)
		return mgfx_suspect(request, "%ux%u is outside the card's range of %dx%d to %dx%d",
				    cmd->width, cmd->height, max(config->min_width, 1),
				    max(config->min_height, 1), config->max_width,
				    config->max_height);
	if (cmd->flags & DRM_MODE_FB_MODIFIERS && config->fb_modifiers_not_supported)
		return mgfx_suspect(request, "the card takes no modifiers, so flag MODIFIERS is wrong");
	if (!mgfx_format_is_known(cmd->pixel_format))
		return mgfx_suspect(request, "the kernel does not know format %p4cc",
				    &cmd->pixel_format);

	return false;
}

static u64 mgfx_least_pitch(const struct drm_mode_fb_cmd2 *cmd, const struct drm_format_info *info,
			    unsigned int i)
{
	return drm_format_info_min_pitch(info, i, drm_format_info_plane_width(info, cmd->width, i));
}

static bool mgfx_explain_fb_plane(struct mgfx_request *request, const struct drm_mode_fb_cmd2 *cmd,
				  const struct drm_format_info *info, unsigned int i)
{
	u64 rows = drm_format_info_plane_height(info, cmd->height, i);
	u64 least_pitch = mgfx_least_pitch(cmd, info, i);

	if (!info->char_per_block[i] && cmd->modifier[i] == DRM_FORMAT_MOD_LINEAR)
		return mgfx_suspect(request, "this format has no linear layout");
	if (!cmd->handles[i])
		return mgfx_suspect(request, "handles[%u] is 0, but the framebuffer has %u planes",
				    i, info->num_planes);
	if (rows * cmd->pitches[i] + cmd->offsets[i] > U32_MAX)
		return mgfx_suspect(request, "pitches[%u] and offsets[%u] reach beyond 4 GiB", i, i);
	if (cmd->pitches[i] < least_pitch)
		return mgfx_suspect(request, "pitches[%u] is %u, but a row takes %llu bytes", i,
				    cmd->pitches[i], least_pitch);
	if (cmd->modifier[i] && !(cmd->flags & DRM_MODE_FB_MODIFIERS))
		return mgfx_suspect(request, "modifier[%u] is set, but flag MODIFIERS is not", i);
	if (cmd->modifier[i] != cmd->modifier[0])
		return mgfx_suspect(request, "modifier[%u] is %#llx, which differs from modifier[0]",
				    i, cmd->modifier[i]);
	if (cmd->modifier[i] == DRM_FORMAT_MOD_SAMSUNG_64_32_TILE &&
	    (cmd->pixel_format != DRM_FORMAT_NV12 || rows % 32 || cmd->pitches[i] % 128 ||
	     drm_format_info_plane_width(info, cmd->width, i) % 128))
		return mgfx_suspect(request, "this modifier needs NV12, in whole tiles of 128x32");

	return false;
}

static bool mgfx_explain_unused_plane(struct mgfx_request *request,
				      const struct drm_mode_fb_cmd2 *cmd, unsigned int i)
{
	/* Without the flag, DRM allows for old programs that leave these unset. */
	bool is_used = cmd->flags & DRM_MODE_FB_MODIFIERS &&
		       (cmd->handles[i] || cmd->pitches[i] || cmd->offsets[i]);

	return (is_used || cmd->modifier[i]) &&
	       mgfx_suspect(request, "the format has no plane %u, so all its fields must be 0", i);
}

static bool mgfx_explain_fb_memory(struct mgfx_request *request, const struct drm_mode_fb_cmd2 *cmd,
				   const struct drm_format_info *info, unsigned int i)
{
	struct drm_gem_object *obj = drm_gem_object_lookup(request->client, cmd->handles[i]);
	u64 rows = drm_format_info_plane_height(info, cmd->height, i);
	u64 needed = cmd->offsets[i] + (rows - 1) * cmd->pitches[i] + mgfx_least_pitch(cmd, info, i);
	size_t size;

	if (!obj)
		return mgfx_suspect(request, "handles[%u] is %u, which this file does not have", i,
				    cmd->handles[i]);
	size = obj->size;
	drm_gem_object_put(obj);

	return needed > size &&
	       mgfx_suspect(request, "plane %u ends at byte %llu, but its buffer has %zu", i, needed,
			    size);
}

/* In the order of DRM's own checks */
static bool mgfx_explain_fb2(struct mgfx_request *request, const struct drm_mode_fb_cmd2 *cmd)
{
	struct drm_device *drm = request->client->minor->dev;
	const struct drm_format_info *info;
	unsigned int i;

	if (mgfx_explain_fb_header(request, cmd))
		return true;

	info = mgfx_format_info_of(drm, cmd);
	for (i = 0; i < DRM_FORMAT_MAX_PLANES; i++)
		if (i < info->num_planes ? mgfx_explain_fb_plane(request, cmd, info, i) :
					   mgfx_explain_unused_plane(request, cmd, i))
			return true;

	if (!mgfx_any_plane_lists(drm, cmd->pixel_format))
		return mgfx_suspect(request, "no plane has format %.4s",
				    (const char *)&(__le32){ cpu_to_le32(cmd->pixel_format) });
	if (!drm_any_plane_has_format(drm, cmd->pixel_format, cmd->modifier[0]))
		return mgfx_suspect(request, "no plane has modifier %#llx for this format",
				    cmd->modifier[0]);

	/* A modifier's auxiliary planes have no rows of their own. */
	info = drm_format_info(cmd->pixel_format);
	for (i = 0; i < info->num_planes; i++)
		if (mgfx_explain_fb_memory(request, cmd, info, i))
			return true;

	return false;
}

static bool mgfx_explain_legacy_fb(struct mgfx_request *request, const struct drm_mode_fb_cmd *old)
{
	struct drm_mode_fb_cmd2 cmd = {
		.width = old->width,
		.height = old->height,
		.pixel_format = drm_driver_legacy_fb_format(request->client->minor->dev, old->bpp,
							    old->depth),
		.handles = { old->handle },
		.pitches = { old->pitch },
	};

	if (cmd.pixel_format == DRM_FORMAT_INVALID)
		return mgfx_suspect(request, "no format has %u bits a pixel and depth %u", old->bpp,
				    old->depth);

	return mgfx_explain_fb2(request, &cmd);
}

/* For an AddFB or AddFB2 that has failed with no reason given */
void mgfx_explain_fb(struct mgfx_request *request, long error)
{
	const char *call = mgfx_call_of(request->cmd)->name;
	struct drm_device *drm = request->client->minor->dev;
	bool is_explained;

	if (error != -EINVAL && error != -ERANGE && error != -ENOENT)
		return;

	if (request->cmd == DRM_IOCTL_MODE_ADDFB)
		is_explained = mgfx_explain_legacy_fb(request, &request->arg.fb);
	else
		is_explained = mgfx_explain_fb2(request, &request->arg.fb2);

	if (is_explained)
		mgfx_refusal(drm, "%s: %s", call, request->suspicion);
	else
		mgfx_refusal(drm, "%s: %pe by DRM's own rules; drm.debug=0x4 logs which", call,
			     ERR_PTR(error));
}
