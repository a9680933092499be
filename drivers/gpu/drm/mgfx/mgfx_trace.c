// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: the trace
 *
 * While the host asks for it, each request goes to the device as a line of JSON,
 * and each CRTC says when it has shown that request. "mgfxctl trace" reads both.
 * Otherwise a request costs one read of the report, which is plain memory.
 */

#include <linux/ctype.h>
#include <linux/seq_buf.h>

#include <drm/drm_atomic.h>
#include <drm/drm_drv.h>
#include <drm/drm_file.h>

#include "mgfx_check.h"
#include "mgfx_crtc.h"
#include "mgfx_drv.h"
#include "mgfx_plane.h"

/* More than any one property takes, and the end of a line */
#define MGFX_TRACE_SPARE 256

struct mgfx_field {
	const char *name;
	unsigned int offset;
};

#define FIELD(member, name) \
	{ #name, offsetof(union mgfx_argument, member) + \
		 offsetof(typeof_member(union mgfx_argument, member), name) }
#define FIELDS(...) ((const struct mgfx_field[]){ __VA_ARGS__, { } })

/* The ioctls that are requests, with those of their 32-bit arguments that the trace has */
static const struct mgfx_call {
	unsigned int cmd;
	const char *name;
	const struct mgfx_field *fields;
} mgfx_calls[] = {
	{ DRM_IOCTL_MODE_ATOMIC, "commit", FIELDS(FIELD(atomic, flags)) },
	{ DRM_IOCTL_MODE_PAGE_FLIP, "PageFlip",
	  FIELDS(FIELD(page_flip, flags), FIELD(page_flip, crtc_id), FIELD(page_flip, fb_id)) },
	{ DRM_IOCTL_MODE_SETCRTC, "SetCrtc",
	  FIELDS(FIELD(set_crtc, crtc_id), FIELD(set_crtc, fb_id), FIELD(set_crtc, x),
		 FIELD(set_crtc, y), FIELD(set_crtc, count_connectors),
		 FIELD(set_crtc, mode_valid)) },
	{ DRM_IOCTL_MODE_SETPLANE, "SetPlane",
	  FIELDS(FIELD(set_plane, plane_id), FIELD(set_plane, crtc_id), FIELD(set_plane, fb_id),
		 FIELD(set_plane, crtc_x), FIELD(set_plane, crtc_y), FIELD(set_plane, crtc_w),
		 FIELD(set_plane, crtc_h), FIELD(set_plane, src_x), FIELD(set_plane, src_y),
		 FIELD(set_plane, src_w), FIELD(set_plane, src_h)) },
	{ DRM_IOCTL_MODE_CURSOR, "Cursor",
	  FIELDS(FIELD(cursor, crtc_id), FIELD(cursor, handle), FIELD(cursor, x),
		 FIELD(cursor, y)) },
	{ DRM_IOCTL_MODE_CURSOR2, "Cursor2",
	  FIELDS(FIELD(cursor, crtc_id), FIELD(cursor, handle), FIELD(cursor, x),
		 FIELD(cursor, y)) },
	{ DRM_IOCTL_MODE_SETGAMMA, "SetGamma",
	  FIELDS(FIELD(gamma, crtc_id), FIELD(gamma, gamma_size)) },
	{ DRM_IOCTL_MODE_DIRTYFB, "DirtyFB", FIELDS(FIELD(dirty, fb_id), FIELD(dirty, num_clips)) },
	{ DRM_IOCTL_MODE_SETPROPERTY, "SetProperty" },
	{ DRM_IOCTL_MODE_OBJ_SETPROPERTY, "SetProperty" },
	{ DRM_IOCTL_MODE_ADDFB, "AddFB", FIELDS(FIELD(fb, width), FIELD(fb, height)) },
	{ DRM_IOCTL_MODE_ADDFB2, "AddFB2", FIELDS(FIELD(fb, width), FIELD(fb, height)) },
	{ DRM_IOCTL_MODE_RMFB, "RmFB", FIELDS(FIELD(fb, fb_id)) },
	{ DRM_IOCTL_MODE_CREATE_DUMB, "CreateDumb",
	  FIELDS(FIELD(dumb, width), FIELD(dumb, height), FIELD(dumb, bpp)) },
};

static const struct mgfx_call *mgfx_call_of(unsigned int cmd)
{
	for (size_t i = 0; i < ARRAY_SIZE(mgfx_calls); i++)
		if (mgfx_calls[i].cmd == cmd)
			return &mgfx_calls[i];

	return NULL;
}

bool mgfx_is_request(unsigned int cmd)
{
	return mgfx_call_of(cmd);
}

void mgfx_put_json_text(struct seq_buf *line, const char *text)
{
	seq_buf_putc(line, '"');
	for (; *text; text++)
		seq_buf_putc(line, isascii(*text) && isprint(*text) && !strchr("\"\\", *text) ?
			     *text : '?');
	seq_buf_putc(line, '"');
}

static const char *mgfx_choice_name(struct drm_property *property, u64 value)
{
	struct drm_property_enum *choice;

	if (drm_property_type_is(property, DRM_MODE_PROP_ENUM))
		list_for_each_entry(choice, &property->enum_list, head)
			if (choice->value == value)
				return choice->name;

	return NULL;
}

/* As [object, name, value], after a comma unless it is the first */
static bool mgfx_put_setting(struct mgfx_request *request, const struct mgfx_setting *setting,
			     void *data)
{
	const char *choice = setting->property ?
			     mgfx_choice_name(setting->property, setting->value) : NULL;
	char name[MGFX_OBJECT_NAME_SIZE];
	struct seq_buf *line = data;

	if (seq_buf_buffer_left(line) < MGFX_TRACE_SPARE)
		return true;

	mgfx_object_name(name, setting);
	seq_buf_printf(line, "%s[\"%s\",", line->buffer[line->len - 1] == ']' ? "," : "", name);
	mgfx_put_json_text(line, setting->property ? setting->property->name : "?");
	seq_buf_putc(line, ',');
	if (choice)
		mgfx_put_json_text(line, choice);
	else
		seq_buf_printf(line, "%lld", setting->value);
	seq_buf_putc(line, ']');

	return false;
}

/* Returns whether some were left out. */
static bool mgfx_put_settings(struct seq_buf *line, struct mgfx_request *request)
{
	const struct drm_mode_obj_set_property *one = &request->arg.property;
	struct mgfx_setting setting = { .object_id = one->obj_id, .value = one->value };
	struct drm_device *drm = request->client->minor->dev;

	if (request->cmd == DRM_IOCTL_MODE_ATOMIC)
		return mgfx_request_visit(request, mgfx_put_setting, line);
	/* The first's argument is the start of the second's. */
	if (request->cmd != DRM_IOCTL_MODE_SETPROPERTY &&
	    request->cmd != DRM_IOCTL_MODE_OBJ_SETPROPERTY)
		return false;

	setting.object = drm_mode_object_find(drm, request->client, one->obj_id,
					      DRM_MODE_OBJECT_ANY);
	setting.property = drm_property_find(drm, request->client, one->prop_id);
	mgfx_put_setting(request, &setting, line);
	if (setting.object)
		drm_mode_object_put(setting.object);

	return false;
}

static void mgfx_put_request(struct seq_buf *line, struct mgfx_request *request, long result)
{
	const struct mgfx_call *call = mgfx_call_of(request->cmd);
	const struct mgfx_field *field;
	char process[TASK_COMM_LEN];
	bool cut;

	get_task_comm(process, current->group_leader);
	seq_buf_printf(line, "{\"id\":%u,\"time-ns\":%lld,\"duration-ns\":%lld,\"pid\":%d,",
		       request->trace_id, request->began, ktime_get() - request->began,
		       task_tgid_nr(current));
	seq_buf_printf(line, "\"call\":\"%s\",\"result\":%ld,\"crtcs\":%u,\"process\":",
		       mgfx_request_is_test(request) ? "test" : call->name, result,
		       result ? 0 : request->traced_crtcs);
	mgfx_put_json_text(line, process);
	seq_buf_puts(line, ",\"reason\":");
	mgfx_put_json_text(line, result ? request->reason : "");

	seq_buf_puts(line, ",\"arguments\":{");
	for (field = call->fields; field && field->name; field++)
		seq_buf_printf(line, "%s\"%s\":%d", field == call->fields ? "" : ",", field->name,
			       *(s32 *)((void *)&request->arg + field->offset));
	seq_buf_puts(line, "},\"properties\":[");
	cut = mgfx_put_settings(line, request);
	seq_buf_printf(line, "],\"truncated\":%s}", cut ? "true" : "false");
}

void mgfx_trace_begin(struct mgfx_request *request)
{
	struct mgfx_device *mgfx = to_mgfx(request->client->minor->dev);
	int cookie;

	if (!drm_dev_enter(&mgfx->drm, &cookie))
		return;
	if (mgfx_report_word(mgfx, MGFX_REPORT_FAULTS) & MGFX_REPORT_TRACING) {
		/* From 1, since 0 is a request that is not traced */
		request->trace_id = (u32)atomic_fetch_inc(&mgfx->traced) %
				    FIELD_MAX(MGFX_SHOWN_ID) + 1;
		request->began = ktime_get();
	}
	drm_dev_exit(cookie);
}

void mgfx_trace_end(struct mgfx_request *request, long result)
{
	struct mgfx_device *mgfx = to_mgfx(request->client->minor->dev);
	struct seq_buf line;
	char *text;

	text = request->trace_id ? kzalloc(MGFX_TRACE_SIZE + sizeof(u32), GFP_KERNEL) : NULL;
	if (!text)
		return;

	seq_buf_init(&line, text, MGFX_TRACE_SIZE - 1);
	mgfx_put_request(&line, request, result);
	mutex_lock(&mgfx->refusals.lock);
	mgfx_send_text(mgfx, MGFX_GLOBAL_TRACE, text);
	mutex_unlock(&mgfx->refusals.lock);
	kfree(text);
}

/* @latched says that it showed at the last flip's vblank, and not at once. */
void mgfx_trace_shown(struct drm_crtc *crtc, u32 id, bool latched)
{
	int cookie;

	if (!id || !drm_dev_enter(crtc->dev, &cookie))
		return;
	mgfx_global_write(to_mgfx(crtc->dev), MGFX_GLOBAL_TRACE_SHOWN,
			  FIELD_PREP(MGFX_SHOWN_ID, id) | FIELD_PREP(MGFX_SHOWN_LATCHED, latched) |
			  FIELD_PREP(MGFX_SHOWN_CRTC, crtc->index));
	drm_dev_exit(cookie);
}

/* A cursor that moves by itself has no flip, and shows at once. */
void mgfx_trace_commit(struct mgfx_request *request, struct drm_atomic_state *state)
{
	bool at_once = state->async_update || mgfx_cursor_only(state);
	struct drm_crtc_state *new;
	struct drm_crtc *crtc;
	int i;

	for_each_new_crtc_in_state(state, crtc, new, i) {
		if (!new->active)
			continue;

		request->traced_crtcs |= drm_crtc_mask(crtc);
		if (at_once)
			mgfx_trace_shown(crtc, request->trace_id, false);
		else
			to_mgfx_crtc_state(new)->trace_id = request->trace_id;
	}
}
