/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What the files of the instrument share. The rest of the driver uses mgfx_instrument.h.
 */

#ifndef MGFX_REQUEST_H
#define MGFX_REQUEST_H

#include <linux/ktime.h>

#include "mgfx_drv.h"

struct mgfx_hold;
struct seq_buf;

/* The most objects, and the most properties, that are read from an atomic request */
#define MGFX_MAX_VISITED 4096U
#define MGFX_OBJECT_NAME_SIZE 32
#define MGFX_LABEL_SIZE 32

/**
 * struct mgfx_instrument - the instrument's state for one card
 * @hold: the hold of a program before one of its calls
 * @requests_lock: guards @requests
 * @requests: the requests that are under way
 * @traced: the number of requests that have been traced
 * @text_lock: guards @refusals, @reasons, and the device's registers that take text or words
 * @refusals: the number of refusals so far
 * @reasons: a ring of the reasons for the last refusals
 */
struct mgfx_instrument {
	struct mgfx_hold *hold;
	spinlock_t requests_lock; /* see above */
	struct list_head requests;
	atomic_t traced;
	struct mutex text_lock; /* see above */
	unsigned long refusals;
	char reasons[MGFX_REFUSALS][MGFX_REFUSAL_SIZE];
};

/**
 * struct mgfx_field - a field of an ioctl's argument
 * @name: its name in the trace
 * @offset: its place in &union mgfx_argument
 * @size: its bytes: 2, 4 or 8
 * @is_optional: the trace leaves it out if it is 0
 * @is_result: the ioctl fills it in, and the trace has it only after a success
 */
struct mgfx_field {
	const char *name;
	unsigned int offset, size;
	bool is_optional, is_result;
};

/**
 * struct mgfx_call - a kind of request
 * @cmd: the ioctl
 * @name: its name in the trace
 * @fields: the fields that the trace shows, ending with an empty one; or NULL
 */
struct mgfx_call {
	unsigned int cmd;
	const char *name;
	const struct mgfx_field *fields;
};

union mgfx_argument {
	struct drm_mode_atomic atomic;
	struct drm_mode_create_dumb dumb;
	struct drm_mode_crtc set_crtc;
	struct drm_mode_crtc_lut gamma;
	struct drm_mode_crtc_page_flip page_flip;
	struct drm_mode_cursor cursor;
	struct drm_mode_fb_cmd fb;
	struct drm_mode_fb_cmd2 fb2;
	struct drm_mode_fb_dirty_cmd dirty;
	struct drm_mode_obj_set_property property;
	struct drm_mode_set_plane set_plane;
};

/**
 * struct mgfx_request - an ioctl that changes the display, or makes a buffer for it
 * @link: in &mgfx_instrument.requests
 * @task: the caller, and the only task that uses the other fields
 * @client: its file
 * @cmd: the ioctl
 * @arg: a copy of its argument, only for reasons and the trace
 * @user_arg: the argument itself, where the ioctl puts its results
 * @kind: MGFX_REQUEST_, or MGFX_REQUESTS if it is none of those
 * @fault: the error that the host has asked for, or 0
 * @checked: it has reached the driver's atomic_check
 * @committed: it has reached the driver's atomic_commit
 * @crtcs: the mask of the CRTCs in that commit
 * @reason: why it was refused
 * @suspicion: the likely reason, in case DRM's core turns out to have refused it
 * @trace_id: its number in the trace, or 0
 * @traced_crtcs: the mask of the CRTCs that will tell the trace when they show it
 * @began: when it began, if it is traced
 */
struct mgfx_request {
	struct list_head link;
	struct task_struct *task;
	struct drm_file *client;
	unsigned int cmd;
	union mgfx_argument arg;
	const void __user *user_arg;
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
 * @object_id: the object's id, as the client gave it
 * @property_id: the property's id, as the client gave it
 * @object: the object, or NULL if none has that id
 * @property: the property, or NULL if none has that id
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

/* Notes the likely reason. It evaluates to true, so that a search can return it and end. */
#define mgfx_suspect(request, format, ...) \
	(snprintf((request)->suspicion, MGFX_REFUSAL_SIZE, format, ##__VA_ARGS__) > 0)

/* mgfx_applied.c */
bool mgfx_wants_facts(struct drm_device *drm);

/* mgfx_explain.c */
void mgfx_explain_state(struct mgfx_request *request, struct drm_atomic_state *state);
void mgfx_explain(struct mgfx_request *request, long error);

/* mgfx_explain_fb.c */
void mgfx_explain_fb(struct mgfx_request *request, long error);

/* mgfx_fault.c */
bool mgfx_fault_begin(struct mgfx_request *request);
int mgfx_fault_end(struct mgfx_request *request);
int mgfx_fault_check_planes(struct drm_atomic_state *state);

/* mgfx_hold.c */
int mgfx_hold_init(struct mgfx_device *mgfx);
void mgfx_hold_debugfs_init(struct drm_minor *minor);
int mgfx_hold_call(struct file *file, unsigned int cmd, unsigned long arg);

/* mgfx_label.c */
bool mgfx_call_asks_size(unsigned int cmd, unsigned long arg);
bool mgfx_label_call(char *label, struct drm_device *drm, unsigned int cmd, unsigned long arg);

/* mgfx_refusal.c */
void mgfx_refusals_init(struct mgfx_device *mgfx);

/* mgfx_request.c */
const struct mgfx_call *mgfx_call_of(unsigned int cmd);
struct mgfx_request *mgfx_current_request(struct drm_device *drm);
bool mgfx_request_visit(struct mgfx_request *request, mgfx_visit_fn *visit, void *data);
void mgfx_object_name(char *name, const struct mgfx_setting *setting);

/* mgfx_summary.c */
void mgfx_summary_init(struct mgfx_device *mgfx);

/* mgfx_text.c */
void mgfx_send_text(struct mgfx_device *mgfx, u32 reg, const char *text);
void mgfx_put_json_text(struct seq_buf *line, const char *text);

/* mgfx_trace.c */
void mgfx_trace_begin(struct mgfx_request *request);
void mgfx_trace_end(struct mgfx_request *request, long result);

/* mgfx_watch.c */
void mgfx_watch_commit(struct drm_atomic_state *state);
void mgfx_watch_dirty_fb(struct mgfx_request *request);

#endif
