// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: the signal
 *
 * A connector's properties say what its monitor receives: depth, colour space,
 * range, HDR metadata and type of content. A CRTC sends one signal to all its
 * connectors, as a command in its main array, so it changes with a flip.
 */

#include <linux/hdmi.h>

#include <drm/drm_atomic.h>

#include "mgfx_drv.h"
#include "emulate/mgfx_emulate.h"
#include "instrument/mgfx_instrument.h"
#include "output/mgfx_connector.h"

/* Chromaticities count in 50,000ths. */
#define MGFX_MAX_CHROMATICITY 50000

/* Connectors share the properties, which a dynamic one is too late to create. */
int mgfx_signal_add_properties(struct drm_connector *connector, u32 features)
{
	struct mgfx_device *mgfx = to_mgfx(connector->dev);
	int ret = 0;

	if (connector->dev->registered)
		features &= mgfx->signal_features;
	mgfx->signal_features |= features;

	if (features & MGFX_CONNECTOR_HAS_MAX_BPC) {
		connector->max_bpc_property = mgfx->max_bpc_property;
		ret = drm_connector_attach_max_bpc_property(connector, MGFX_MIN_DEPTH,
							    MGFX_MAX_DEPTH);
		mgfx->max_bpc_property = connector->max_bpc_property;
		connector->state->max_requested_bpc = MGFX_DEFAULT_DEPTH;
	}
	if (!ret && features & MGFX_CONNECTOR_HAS_COLORSPACE) {
		connector->colorspace_property = mgfx->colorspace_property;
		ret = drm_mode_create_hdmi_colorspace_property(connector, MGFX_COLORSPACES);
		mgfx->colorspace_property = connector->colorspace_property;
		if (!ret)
			drm_connector_attach_colorspace_property(connector);
	}
	if (!ret && features & MGFX_CONNECTOR_HAS_RANGE) {
		connector->broadcast_rgb_property = mgfx->broadcast_rgb_property;
		ret = drm_connector_attach_broadcast_rgb_property(connector);
		mgfx->broadcast_rgb_property = connector->broadcast_rgb_property;
	}
	if (!ret && features & MGFX_CONNECTOR_HAS_CONTENT) {
		ret = drm_mode_create_content_type_property(connector->dev);
		if (!ret)
			ret = drm_connector_attach_content_type_property(connector);
	}
	if (features & MGFX_CONNECTOR_HAS_HDR)
		drm_connector_attach_hdr_output_metadata_property(connector);

	return ret;
}

int mgfx_signal_check_connector(struct drm_connector *connector, struct drm_atomic_state *state)
{
	const struct drm_property_blob *blob =
		drm_atomic_get_new_connector_state(state, connector)->hdr_output_metadata;
	const struct hdr_output_metadata *metadata = blob ? blob->data : NULL;
	const struct hdr_metadata_infoframe *hdr;
	unsigned int i, highest;

	if (!metadata)
		return 0;

	hdr = &metadata->hdmi_metadata_type1;
	if (metadata->metadata_type != HDMI_STATIC_METADATA_TYPE1 ||
	    hdr->metadata_type != HDMI_STATIC_METADATA_TYPE1)
		return mgfx_refuse(connector, "HDR_OUTPUT_METADATA has metadata_type %u, not 0",
				   metadata->metadata_type ?: hdr->metadata_type);
	if (hdr->eotf > MGFX_EOTF_HLG)
		return mgfx_refuse(connector, "HDR_OUTPUT_METADATA has eotf %u, not 0 to 3",
				   hdr->eotf);

	highest = max(hdr->white_point.x, hdr->white_point.y);
	for (i = 0; i < ARRAY_SIZE(hdr->display_primaries); i++)
		highest = max3(highest, hdr->display_primaries[i].x, hdr->display_primaries[i].y);
	if (highest > MGFX_MAX_CHROMATICITY)
		return mgfx_refuse(connector,
				   "HDR_OUTPUT_METADATA has a chromaticity of %u, above %u",
				   highest, MGFX_MAX_CHROMATICITY);

	return 0;
}

static void mgfx_put_metadata(u32 *args, const struct hdr_output_metadata *metadata)
{
	const struct hdr_metadata_infoframe *hdr = &metadata->hdmi_metadata_type1;
	u32 *word = &args[MGFX_SIGNAL_METADATA];
	unsigned int i;

	args[MGFX_SIGNAL_FLAGS] |= MGFX_SIGNAL_HAS_METADATA |
				   FIELD_PREP(MGFX_SIGNAL_EOTF, hdr->eotf);
	for (i = 0; i < ARRAY_SIZE(hdr->display_primaries); i++)
		*word++ = hdr->display_primaries[i].x | (u32)hdr->display_primaries[i].y << 16;
	*word++ = hdr->white_point.x | (u32)hdr->white_point.y << 16;
	*word++ = hdr->max_display_mastering_luminance |
		  (u32)hdr->min_display_mastering_luminance << 16;
	*word = hdr->max_cll | (u32)hdr->max_fall << 16;
}

/* A panel of 6 bits takes 8 and dithers, so only a client can ask for fewer. */
static void mgfx_signal_of(const struct drm_connector_state *state, u32 *args)
{
	u32 monitor = max_t(u32, READ_ONCE(state->connector->display_info.bpc), MGFX_DEFAULT_DEPTH);

	memset(args, 0, MGFX_SIGNAL_ARGS * sizeof(*args));
	args[MGFX_SIGNAL_DEPTH] = min_t(u32, monitor, state->max_requested_bpc);
	args[MGFX_SIGNAL_FLAGS] =
		FIELD_PREP(MGFX_SIGNAL_LIMITED,
			   state->hdmi.broadcast_rgb == DRM_HDMI_BROADCAST_RGB_LIMITED) |
		FIELD_PREP(MGFX_SIGNAL_COLORSPACE, state->colorspace) |
		FIELD_PREP(MGFX_SIGNAL_CONTENT, state->content_type);
	if (state->hdr_output_metadata)
		mgfx_put_metadata(args, state->hdr_output_metadata->data);
}

static bool mgfx_signal_may_change(struct drm_crtc_state *crtc_state)
{
	struct drm_connector_state *state;
	struct drm_connector *connector;
	int i;

	for_each_new_connector_in_state(crtc_state->state, connector, state, i)
		if (state->crtc == crtc_state->crtc &&
		    connector->connector_type != DRM_MODE_CONNECTOR_WRITEBACK)
			return true;

	return drm_atomic_crtc_needs_modeset(crtc_state);
}

/* Clones get the least of their depths, and have to agree on the rest. */
int mgfx_signal_check_crtc(struct drm_crtc_state *crtc_state)
{
	u32 *signal = to_mgfx_crtc_state(crtc_state)->signal, args[MGFX_SIGNAL_ARGS];
	struct drm_connector_state *state;
	struct drm_connector *connector;
	int i, ret;

	if (!mgfx_signal_may_change(crtc_state))
		return 0;

	ret = drm_atomic_add_affected_connectors(crtc_state->state, crtc_state->crtc);
	if (ret)
		return ret;

	memset(signal, 0, sizeof(args));
	for_each_new_connector_in_state(crtc_state->state, connector, state, i) {
		if (state->crtc != crtc_state->crtc ||
		    connector->connector_type == DRM_MODE_CONNECTOR_WRITEBACK)
			continue;

		mgfx_signal_of(state, args);
		ret = mgfx_link_fit(state, crtc_state, &args[MGFX_SIGNAL_DEPTH]);
		if (ret)
			return ret;
		if (signal[MGFX_SIGNAL_DEPTH] &&
		    memcmp(&signal[MGFX_SIGNAL_FLAGS], &args[MGFX_SIGNAL_FLAGS],
			   sizeof(args) - sizeof(u32)))
			return mgfx_refuse(connector,
					   "its colour properties differ from its clone's");
		args[MGFX_SIGNAL_DEPTH] = min_not_zero(args[MGFX_SIGNAL_DEPTH],
						       signal[MGFX_SIGNAL_DEPTH]);
		memcpy(signal, args, sizeof(args));
	}

	return 0;
}
