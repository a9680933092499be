// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: watched buffers
 *
 * While the host asks for facts, the device is told of each buffer that a program shows,
 * and of the damage that comes with it. The device compares the pixels, since it does so
 * far faster than an emulated CPU, and at the very moment at which it releases a buffer.
 *
 * Cursors are not watched: programs redraw them in place.
 */

#include <linux/uaccess.h>

#include <drm/drm_atomic.h>
#include <drm/drm_auth.h>
#include <drm/drm_file.h>
#include <drm/drm_fourcc.h>
#include <drm/drm_framebuffer.h>

#include "mgfx_drv.h"
#include "instrument/mgfx_request.h"

/* The pixels that the plane shows whole. The order of a tiled buffer's is not known here. */
static struct drm_rect mgfx_watch_rect(const struct drm_plane_state *state)
{
	const struct drm_rect *src = &state->src;

	if (state->fb->modifier)
		return DRM_RECT_INIT(0, 0, state->fb->width, state->fb->height);

	return (struct drm_rect){ DIV_ROUND_UP(src->x1, 1 << 16), DIV_ROUND_UP(src->y1, 1 << 16),
				  src->x2 >> 16, src->y2 >> 16 };
}

static void mgfx_watch_put_clip(struct mgfx_device *mgfx, const struct drm_rect *clip)
{
	mgfx_global_write(mgfx, MGFX_GLOBAL_WATCH_DATA, clip->x1 | clip->y1 << 16);
	mgfx_global_write(mgfx, MGFX_GLOBAL_WATCH_DATA, clip->x2 | clip->y2 << 16);
}

/* Without @clips, all of the buffer is damaged. */
static void mgfx_watch_send(const struct drm_plane_state *state, u32 action, u32 trace_id,
			    const struct drm_rect *clips, unsigned int count)
{
	u32 args[MGFX_WATCH_ARGS] = { MGFX_MAGIC, state->plane->index };
	struct mgfx_device *mgfx = to_mgfx(state->plane->dev);
	struct drm_rect whole = { }, clip;
	unsigned int i;
	int cookie;

	if (action != MGFX_WATCH_STOP) {
		whole = mgfx_watch_rect(state);
		args[MGFX_WATCH_CRTC] = state->crtc->index;
		args[MGFX_WATCH_REQUEST] = trace_id;
		args[MGFX_WATCH_FRAMEBUFFER] = state->fb->base.id;
		args[MGFX_WATCH_FORMAT] = state->fb->format->format;
		args[MGFX_WATCH_ADDRESS_LOW] = lower_32_bits(to_mgfx_plane_state(state)->address);
		args[MGFX_WATCH_ADDRESS_HIGH] = upper_32_bits(to_mgfx_plane_state(state)->address);
		args[MGFX_WATCH_PITCH] = state->fb->pitches[0];
		args[MGFX_WATCH_X] = whole.x1;
		args[MGFX_WATCH_Y] = whole.y1;
		args[MGFX_WATCH_W] = drm_rect_width(&whole);
		args[MGFX_WATCH_H] = drm_rect_height(&whole);
	}
	if (!clips || count > MGFX_WATCH_MAX_CLIPS || state->fb->modifier) {
		clips = &whole;
		count = 1;
	}

	if (!drm_dev_enter(&mgfx->drm, &cookie))
		return;
	mutex_lock(&mgfx->instrument->text_lock);
	for (i = 0; i < MGFX_WATCH_ARGS; i++)
		mgfx_global_write(mgfx, MGFX_GLOBAL_WATCH_DATA, args[i]);
	for (i = 0; i < count; i++) {
		clip = clips[i];
		if (drm_rect_intersect(&clip, &whole))
			mgfx_watch_put_clip(mgfx, &clip);
	}
	mgfx_global_write(mgfx, MGFX_GLOBAL_WATCH, action);
	mutex_unlock(&mgfx->instrument->text_lock);
	drm_dev_exit(cookie);
}

static u32 mgfx_watch_action(const struct drm_plane_state *old, const struct drm_plane_state *new,
			     const struct drm_crtc_state *crtc_state)
{
	if (!new->visible || !crtc_state || !crtc_state->active ||
	    to_mgfx_plane_state(new)->display_list)
		return MGFX_WATCH_STOP;
	if (!old->visible || old->crtc != new->crtc || drm_atomic_crtc_needs_modeset(crtc_state))
		return MGFX_WATCH_START;
	if (to_mgfx_plane_state(old)->address != to_mgfx_plane_state(new)->address)
		return MGFX_WATCH_FLIP;

	return drm_rect_equals(&old->src, &new->src) ? MGFX_WATCH_UPDATE : MGFX_WATCH_START;
}

/* For a commit whose fences have signalled, just before its flips */
void mgfx_watch_commit(struct drm_atomic_state *state)
{
	struct drm_plane_state *old, *new;
	struct drm_crtc_state *crtc_state;
	struct drm_plane *plane;
	u32 trace_id, action;
	bool has_clips;
	int i;

	for_each_oldnew_plane_in_state(state, plane, old, new, i) {
		if (plane->type == DRM_PLANE_TYPE_CURSOR || !(old->visible || new->visible))
			continue;

		crtc_state = new->crtc ? drm_atomic_get_new_crtc_state(state, new->crtc) : NULL;
		trace_id = crtc_state ? to_mgfx_crtc_state(crtc_state)->trace_id : 0;
		/* The kernel's own commits have no number, and nobody judges the console. */
		action = trace_id ? mgfx_watch_action(old, new, crtc_state) : MGFX_WATCH_STOP;
		has_clips = action != MGFX_WATCH_STOP && new->fb_damage_clips &&
			    drm_rect_equals(&old->src, &new->src);
		mgfx_watch_send(new, action, trace_id, has_clips ? new->fb_damage_clips->data : NULL,
				drm_plane_get_damage_clips_count(new));
	}
}

/* Returns NULL for all of the buffer. */
static struct drm_rect *mgfx_watch_read_clips(const struct drm_mode_fb_dirty_cmd *arg)
{
	const struct drm_clip_rect __user *from = u64_to_user_ptr(arg->clips_ptr);
	struct drm_rect *clips __free(kfree) = NULL;
	struct drm_clip_rect clip;

	if (!arg->num_clips || arg->num_clips > MGFX_WATCH_MAX_CLIPS)
		return NULL;

	clips = kmalloc_array(arg->num_clips, sizeof(*clips), GFP_KERNEL);
	for (u32 i = 0; clips && i < arg->num_clips; i++) {
		if (copy_from_user(&clip, from + i, sizeof(clip)))
			return NULL;
		clips[i] = (struct drm_rect){ clip.x1, clip.y1, clip.x2, clip.y2 };
	}

	return no_free_ptr(clips);
}

/* DirtyFB makes a commit only on a manual-update panel. Elsewhere DRM refuses the call. */
void mgfx_watch_dirty_fb(struct mgfx_request *request)
{
	struct drm_device *drm = request->client->minor->dev;
	struct drm_rect *clips __free(kfree) = NULL;
	struct drm_plane_state *state;
	struct drm_plane *plane;

	if (mgfx_behaves(drm, MGFX_BEHAVES_MANUAL_UPDATE) || !mgfx_wants_facts(drm) ||
	    !drm_is_current_master(request->client))
		return;

	clips = mgfx_watch_read_clips(&request->arg.dirty);
	drm_for_each_plane(plane, drm) {
		if (plane->type == DRM_PLANE_TYPE_CURSOR ||
		    drm_modeset_lock_single_interruptible(&plane->mutex))
			continue;

		state = plane->state;
		/* Until its flip is done, the device may still be watching the previous buffer. */
		if (state->visible && state->fb->base.id == request->arg.dirty.fb_id &&
		    (!state->commit || completion_done(&state->commit->hw_done)))
			mgfx_watch_send(state, MGFX_WATCH_UPDATE, request->trace_id, clips,
					request->arg.dirty.num_clips);
		drm_modeset_unlock(&plane->mutex);
	}
}
