// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: facts about commits
 *
 * The trace has what a program asked for. While the host asks for facts, it also gets
 * the state that each commit has left, whether that came from an atomic ioctl, a legacy
 * one or the kernel. The driver judges nothing: the host's validator does.
 */

#include <linux/jhash.h>
#include <linux/seq_buf.h>

#include <drm/drm_atomic.h>
#include <drm/drm_framebuffer.h>

#include "mgfx_drv.h"
#include "hw/mgfx_hw.h"
#include "instrument/mgfx_instrument.h"
#include "instrument/mgfx_request.h"

/* A ramp that was made from 8-bit values is off by up to one such step. */
#define MGFX_RAMP_TOLERANCE 257

bool mgfx_wants_facts(struct drm_device *drm)
{
	bool wanted;
	int cookie;

	if (!drm_dev_enter(drm, &cookie))
		return false;
	wanted = mgfx_report_word(to_mgfx(drm), MGFX_REPORT_FAULTS) & MGFX_REPORT_FACTS;
	drm_dev_exit(cookie);

	return wanted;
}

static u32 mgfx_blob_digest(const struct drm_property_blob *blob)
{
	return jhash(blob->data, blob->length, 0) ?: 1;
}

/* 0 for a table that changes nothing */
static u32 mgfx_lut_digest(const struct drm_property_blob *blob)
{
	const struct drm_color_lut *lut = blob ? blob->data : NULL;
	int i, ramp, size = blob ? drm_color_lut_size(blob) : 0;

	for (i = 0; i < size; i++) {
		ramp = (u64)i * U16_MAX / max(size - 1, 1);
		if (max3(abs(lut[i].red - ramp), abs(lut[i].green - ramp),
			 abs(lut[i].blue - ramp)) > MGFX_RAMP_TOLERANCE)
			return mgfx_blob_digest(blob);
	}

	return 0;
}

/* 0 for the identity */
static u32 mgfx_ctm_digest(const struct drm_property_blob *blob)
{
	const struct drm_color_ctm *ctm = blob ? blob->data : NULL;

	for (size_t i = 0; ctm && i < ARRAY_SIZE(ctm->matrix); i++)
		if (i % 4 ? ctm->matrix[i] << 1 : ctm->matrix[i] != BIT_ULL(32))
			return mgfx_blob_digest(blob);

	return 0;
}

static void mgfx_put_comma(struct seq_buf *line)
{
	if (line->buffer[seq_buf_used(line) - 1] == '}')
		seq_buf_putc(line, ',');
}

static int mgfx_index_of(const struct drm_crtc *crtc)
{
	return crtc ? crtc->index : -1;
}

static void mgfx_put_crtc(struct seq_buf *line, const struct drm_crtc_state *state)
{
	const struct drm_display_mode *mode = &state->mode;

	mgfx_put_comma(line);
	seq_buf_printf(line, "{\"index\":%u,\"id\":%u,\"active\":%d,\"modeset\":%d,",
		       state->crtc->index, state->crtc->base.id, state->active,
		       drm_atomic_crtc_needs_modeset(state));
	seq_buf_printf(line, "\"mode\":[%d,%d,%d,%d,%d],", mode->hdisplay, mode->vdisplay,
		       mode->htotal, mode->vtotal, mode->clock);
	seq_buf_printf(line, "\"gamma\":%u,\"degamma\":%u,\"ctm\":%u}",
		       mgfx_lut_digest(state->gamma_lut), mgfx_lut_digest(state->degamma_lut),
		       mgfx_ctm_digest(state->ctm));
}

static void mgfx_put_rect(struct seq_buf *line, const char *name, const struct drm_rect *rect,
			  int shift)
{
	seq_buf_printf(line, ",\"%s\":{\"x\":%d,\"y\":%d,\"width\":%d,\"height\":%d}", name,
		       rect->x1 >> shift, rect->y1 >> shift, drm_rect_width(rect) >> shift,
		       drm_rect_height(rect) >> shift);
}

static void mgfx_put_plane(struct seq_buf *line, const struct drm_plane_state *state)
{
	static const char *const types[] = {
		[DRM_PLANE_TYPE_OVERLAY] = "overlay",
		[DRM_PLANE_TYPE_PRIMARY] = "primary",
		[DRM_PLANE_TYPE_CURSOR] = "cursor",
	};
	const struct drm_framebuffer *fb = state->fb;

	mgfx_put_comma(line);
	seq_buf_printf(line, "{\"index\":%u,\"id\":%u,\"type\":\"%s\",\"crtc\":%d,",
		       state->plane->index, state->plane->base.id, types[state->plane->type],
		       mgfx_index_of(state->crtc));
	seq_buf_printf(line, "\"rotation\":%u,\"alpha\":%u,\"blend\":%u,\"zpos\":%u",
		       state->rotation, state->alpha, state->pixel_blend_mode, state->zpos);
	if (fb) {
		seq_buf_printf(line, ",\"visible\":%d,\"framebuffer\":%u,\"address\":%llu",
			       state->visible, fb->base.id, to_mgfx_plane_state(state)->address);
		mgfx_put_rect(line, "source", &state->src, 16);
		mgfx_put_rect(line, "destination", &state->dst, 0);
	}
	seq_buf_putc(line, '}');
}

static void mgfx_put_hdr(struct seq_buf *line, const struct hdr_output_metadata *metadata)
{
	const struct hdr_metadata_infoframe *hdr = &metadata->hdmi_metadata_type1;

	seq_buf_printf(line, ",\"hdr\":{\"eotf\":%u,\"primaries\":[", hdr->eotf);
	for (size_t i = 0; i < ARRAY_SIZE(hdr->display_primaries); i++)
		seq_buf_printf(line, "%s[%u,%u]", i ? "," : "", hdr->display_primaries[i].x,
			       hdr->display_primaries[i].y);
	seq_buf_printf(line, "],\"white-point\":[%u,%u],\"max-cll\":%u,\"max-fall\":%u,",
		       hdr->white_point.x, hdr->white_point.y, hdr->max_cll, hdr->max_fall);
	seq_buf_printf(line, "\"max-luminance\":%u,\"min-luminance\":%u}",
		       hdr->max_display_mastering_luminance, hdr->min_display_mastering_luminance);
}

static void mgfx_put_connector(struct seq_buf *line, const struct drm_connector_state *state)
{
	struct drm_connector *connector = state->connector;

	mgfx_put_comma(line);
	seq_buf_printf(line, "{\"index\":%td,\"name\":\"%s\",\"crtc\":%d,",
		       to_mgfx_connector(connector)->port - to_mgfx(connector->dev)->ports,
		       connector->name, mgfx_index_of(state->crtc));
	seq_buf_printf(line, "\"colorspace\":%u,\"range\":%u,\"max-bpc\":%u", state->colorspace,
		       state->hdmi.broadcast_rgb, state->max_requested_bpc);
	if (state->hdr_output_metadata)
		mgfx_put_hdr(line, state->hdr_output_metadata->data);
	seq_buf_putc(line, '}');
}

/* An asynchronous cursor update changes the plane's present state, and no other. */
static void mgfx_put_objects(struct seq_buf *line, struct drm_atomic_state *state)
{
	struct drm_connector_state *connector_state;
	struct drm_plane_state *plane_state;
	struct drm_crtc_state *crtc_state;
	struct drm_connector *connector;
	struct drm_plane *plane;
	struct drm_crtc *crtc;
	int i;

	seq_buf_puts(line, ",\"planes\":[");
	for_each_new_plane_in_state(state, plane, plane_state, i)
		mgfx_put_plane(line, plane->state);
	seq_buf_puts(line, "],\"crtcs\":[");
	for_each_new_crtc_in_state(state, crtc, crtc_state, i)
		if (!state->async_update)
			mgfx_put_crtc(line, crtc_state);
	seq_buf_puts(line, "],\"connectors\":[");
	for_each_new_connector_in_state(state, connector, connector_state, i)
		if (connector->connector_type != DRM_MODE_CONNECTOR_WRITEBACK)
			mgfx_put_connector(line, connector_state);
	seq_buf_puts(line, "]}");
}

static void mgfx_send_fact(struct mgfx_device *mgfx, const char *text)
{
	guard(mutex)(&mgfx->instrument->text_lock);

	mgfx_send_text(mgfx, MGFX_GLOBAL_TRACE, text);
}

/* Called after a commit has succeeded, while its locks are still held */
void mgfx_instrument_applied(struct drm_atomic_state *state)
{
	struct mgfx_request *request;
	struct seq_buf line;
	char *text;

	text = mgfx_wants_facts(state->dev) ? kzalloc(MGFX_TRACE_SIZE + sizeof(u32), GFP_KERNEL) :
					      NULL;
	if (!text)
		return;

	request = mgfx_current_request(state->dev);
	seq_buf_init(&line, text, MGFX_TRACE_SIZE - 1);
	seq_buf_printf(&line, "{\"fact\":\"commit\",\"request\":%u", request ? request->trace_id : 0);
	mgfx_put_objects(&line, state);
	mgfx_send_fact(to_mgfx(state->dev), text);
	kfree(text);
}

/* Called when the device says that a monitor or its link has changed, before DRM is told */
void mgfx_instrument_monitor(struct mgfx_port *port)
{
	char text[64] = "";

	if (!mgfx_wants_facts(&port->mgfx->drm))
		return;

	snprintf(text, sizeof(text), "{\"fact\":\"monitor\",\"connector\":%td}",
		 port - port->mgfx->ports);
	mgfx_send_fact(port->mgfx, text);
}
