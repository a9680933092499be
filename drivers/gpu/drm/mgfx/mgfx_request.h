/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * An ioctl under way, and the files that fail, explain and trace it.
 */

#ifndef MGFX_REQUEST_H
#define MGFX_REQUEST_H

#include <linux/ktime.h>

#include <drm/drm_mode_object.h>

#include <mgfx/regs.h>

#include "mgfx_compat.h"

struct drm_atomic_state;
struct drm_crtc;
struct seq_buf;

/* Of an atomic request's objects, and of its properties */
#define MGFX_MAX_VISITED 4096U
#define MGFX_OBJECT_NAME_SIZE 32

union mgfx_argument {
	struct drm_mode_atomic atomic;
	struct drm_mode_create_dumb dumb;
	struct drm_mode_crtc set_crtc;
	struct drm_mode_crtc_lut gamma;
	struct drm_mode_crtc_page_flip page_flip;
	struct drm_mode_cursor cursor;
	struct drm_mode_fb_cmd fb;
	struct drm_mode_fb_dirty_cmd dirty;
	struct drm_mode_obj_set_property property;
	struct drm_mode_set_plane set_plane;
};

/**
 * struct mgfx_request - an ioctl that changes the display, or makes a buffer for it
 * @link: in &mgfx_device.requests
 * @task: the caller, which alone uses the rest
 * @client: its file
 * @cmd: the ioctl
 * @arg: a copy of its argument, only for reasons and the trace
 * @kind: MGFX_REQUEST_, or MGFX_REQUESTS if it is none of those
 * @fault: the error that the host has asked for, or 0
 * @checked: it has reached the driver's atomic_check
 * @committed: and its atomic_commit
 * @crtcs: those of that commit
 * @reason: why it was refused
 * @suspicion: why the core would have refused it, if it has
 * @trace_id: its number in the trace, or 0
 * @traced_crtcs: those that will tell the trace when they show it
 * @began: when, if it is traced
 */
struct mgfx_request {
	struct list_head link;
	struct task_struct *task;
	struct drm_file *client;
	unsigned int cmd;
	union mgfx_argument arg;
	unsigned int kind;
	int fault;
	bool checked, committed;
	u32 crtcs;
	char reason[MGFX_REFUSAL_SIZE], suspicion[MGFX_REFUSAL_SIZE];
	u32 trace_id, traced_crtcs;
	ktime_t began;
};

/**
 * struct mgfx_setting - one property in an atomic request
 * @object_id: as the client gave it
 * @property_id: likewise
 * @object: NULL if there is none with that id
 * @property: likewise
 * @value: its new value
 */
struct mgfx_setting {
	u32 object_id, property_id;
	struct drm_mode_object *object;
	struct drm_property *property;
	u64 value;
};

typedef bool mgfx_visit_fn(struct mgfx_request *request, const struct mgfx_setting *setting,
			   void *data);

static inline bool mgfx_request_is_test(const struct mgfx_request *request)
{
	return request->cmd == DRM_IOCTL_MODE_ATOMIC &&
	       request->arg.atomic.flags & DRM_MODE_ATOMIC_TEST_ONLY;
}

/* mgfx_explain.c */
void mgfx_explain_state(struct mgfx_request *request, struct drm_atomic_state *state);
void mgfx_explain(struct mgfx_request *request, long error);

/* mgfx_fault.c */
bool mgfx_fault_begin(struct mgfx_request *request);
int mgfx_fault_end(struct mgfx_request *request);

/* mgfx_ioctl.c */
struct mgfx_request *mgfx_current_request(struct drm_device *drm);
bool mgfx_request_visit(struct mgfx_request *request, mgfx_visit_fn *visit, void *data);
void mgfx_object_name(char *name, const struct mgfx_setting *setting);
long mgfx_ioctl(struct file *file, unsigned int cmd, unsigned long arg);
long mgfx_compat_ioctl(struct file *file, unsigned int cmd, unsigned long arg);

/* mgfx_trace.c */
bool mgfx_is_request(unsigned int cmd);
void mgfx_put_json_text(struct seq_buf *line, const char *text);
void mgfx_trace_begin(struct mgfx_request *request);
void mgfx_trace_commit(struct mgfx_request *request, struct drm_atomic_state *state);
void mgfx_trace_shown(struct drm_crtc *crtc, u32 id, bool latched);
void mgfx_trace_end(struct mgfx_request *request, long result);

#endif
