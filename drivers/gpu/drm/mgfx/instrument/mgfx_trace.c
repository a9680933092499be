// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: the trace
 *
 * While the host asks for it, each request goes to the device as a line of JSON,
 * and each CRTC says when it has shown that request. "mgfxctl trace" reads both.
 * Otherwise a request costs one read of the report, which is plain memory.
 */

#include <linux/seq_buf.h>
#include <linux/uaccess.h>

#include <drm/drm_drv.h>
#include <drm/drm_file.h>

#include "mgfx_drv.h"
#include "hw/mgfx_hw.h"
#include "instrument/mgfx_instrument.h"
#include "instrument/mgfx_request.h"

/* More than any one property takes, and the end of a line */
#define MGFX_TRACE_SPARE 256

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

/* Returns true if the line had no room for all the properties. */
static bool mgfx_put_settings(struct seq_buf *line, struct mgfx_request *request)
{
	const struct drm_mode_obj_set_property *one = &request->arg.property;
	struct mgfx_setting setting = { .object_id = one->obj_id, .value = one->value };
	struct drm_device *drm = request->client->minor->dev;

	if (request->cmd == DRM_IOCTL_MODE_ATOMIC)
		return mgfx_request_visit(request, mgfx_put_setting, line);
	/* SETPROPERTY's argument has the same first fields as OBJ_SETPROPERTY's. */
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

/* Returns false if the trace leaves the field out. */
static bool mgfx_read_field(const struct mgfx_request *request, const struct mgfx_field *field,
			    long result, s64 *value)
{
	const void *place = (const void *)&request->arg + field->offset;
	u32 returned;

	if (field->is_result) {
		if (result || get_user(returned, (const u32 __user *)(request->user_arg +
								      field->offset)))
			return false;
		*value = returned;
	} else if (field->size == sizeof(u16)) {
		*value = *(const u16 *)place;
	} else if (field->size == sizeof(s32)) {
		*value = *(const s32 *)place;
	} else {
		*value = *(const s64 *)place;
	}

	return *value || !field->is_optional;
}

static void mgfx_put_arguments(struct seq_buf *line, const struct mgfx_request *request,
			       long result)
{
	const struct mgfx_field *field;
	const char *comma = "";
	s64 value;

	for (field = mgfx_call_of(request->cmd)->fields; field && field->name; field++) {
		if (mgfx_read_field(request, field, result, &value)) {
			seq_buf_printf(line, "%s\"%s\":%lld", comma, field->name, value);
			comma = ",";
		}
	}
}

static void mgfx_put_request(struct seq_buf *line, struct mgfx_request *request, long result)
{
	const struct mgfx_call *call = mgfx_call_of(request->cmd);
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
	mgfx_put_arguments(line, request, result);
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
		request->trace_id = (u32)atomic_fetch_inc(&mgfx->instrument->traced) %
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
	mutex_lock(&mgfx->instrument->text_lock);
	mgfx_send_text(mgfx, MGFX_GLOBAL_TRACE, text);
	mutex_unlock(&mgfx->instrument->text_lock);
	kfree(text);
}

/* Called when a CRTC shows a commit: at the last flip's vblank if @latched, or else at once. */
void mgfx_instrument_shown(struct drm_crtc *crtc, u32 trace_id, bool latched)
{
	int cookie;

	if (!trace_id || !drm_dev_enter(crtc->dev, &cookie))
		return;
	mgfx_global_write(to_mgfx(crtc->dev), MGFX_GLOBAL_TRACE_SHOWN,
			  FIELD_PREP(MGFX_SHOWN_ID, trace_id) |
			  FIELD_PREP(MGFX_SHOWN_LATCHED, latched) |
			  FIELD_PREP(MGFX_SHOWN_CRTC, crtc->index));
	drm_dev_exit(cookie);
}
