// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: mode configuration
 *
 * The KMS objects are made in the order of the capability table, so the
 * device's indices and masks are also DRM's.
 */

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_helper.h>
#include <drm/drm_drv.h>
#include <drm/drm_encoder.h>
#include <drm/drm_managed.h>
#include <drm/drm_vblank.h>

#include "mgfx_drv.h"
#include "emulate/mgfx_emulate.h"
#include "kms/mgfx_crtc.h"
#include "kms/mgfx_kms.h"
#include "kms/mgfx_plane.h"
#include "output/mgfx_connector.h"

static const struct drm_format_info *mgfx_get_format_info(MGFX_FORMAT_INFO_PARAMETERS)
{
	return MGFX_FORMAT_INFO_CALL(mgfx_fb_format_info);
}

static const struct drm_mode_config_funcs mgfx_mode_config_funcs = {
	.fb_create = mgfx_fb_create,
	.get_format_info = mgfx_get_format_info,
	.mode_valid = mgfx_mode_valid,
	.atomic_check = mgfx_atomic_check,
	.atomic_commit = mgfx_atomic_commit,
	.atomic_state_clear = mgfx_atomic_state_clear,
};

static const struct drm_mode_config_helper_funcs mgfx_mode_config_helpers = {
	.atomic_commit_tail = mgfx_commit_tail,
};

static struct drm_plane *mgfx_take_plane(struct drm_device *drm, enum drm_plane_type type,
					 unsigned int crtc, u32 *taken)
{
	struct drm_plane *plane;

	drm_for_each_plane(plane, drm) {
		if (plane->type == type && plane->possible_crtcs & BIT(crtc) &&
		    !(*taken & drm_plane_mask(plane))) {
			*taken |= drm_plane_mask(plane);
			return plane;
		}
	}

	return NULL;
}

static int mgfx_create_crtcs(struct mgfx_device *mgfx)
{
	struct drm_device *drm = &mgfx->drm;
	struct drm_plane *plane, *cursor;
	unsigned int i;
	u32 taken = 0;
	int ret;

	for (i = 0; i < mgfx->caps.count[MGFX_CAP_PLANE]; i++) {
		plane = mgfx_plane_create(mgfx, i);
		if (IS_ERR(plane))
			return PTR_ERR(plane);
	}

	for (i = 0; i < mgfx->caps.count[MGFX_CAP_CRTC]; i++) {
		plane = mgfx_take_plane(drm, DRM_PLANE_TYPE_PRIMARY, i, &taken);
		cursor = mgfx_take_plane(drm, DRM_PLANE_TYPE_CURSOR, i, &taken);
		if (!plane)
			return dev_err_probe(drm->dev, -EINVAL, "CRTC %u has no primary plane\n",
					     i);

		ret = mgfx_crtc_init(mgfx, i, plane, cursor);
		if (ret)
			return ret;
	}

	return mgfx_behaves(drm, MGFX_BEHAVES_NO_VBLANK) ? 0 : drm_vblank_init(drm, i);
}

/* Restore the profile's invalid masks, now that DRM has validated ours. */
static int mgfx_encoder_late_register(struct drm_encoder *encoder)
{
	const u32 *caps = to_mgfx(encoder->dev)->caps.fields[MGFX_CAP_ENCODER][encoder->index];

	encoder->possible_crtcs ^= caps[MGFX_CAP_ENCODER_ODD_CRTCS];
	encoder->possible_clones ^= caps[MGFX_CAP_ENCODER_ODD_CLONES];

	return 0;
}

static const struct drm_encoder_funcs mgfx_encoder_funcs = {
	.late_register = mgfx_encoder_late_register,
};

/* A writeback connector comes at its position, or else after all the others. */
static int mgfx_create_connectors(struct mgfx_device *mgfx, struct drm_encoder **encoders)
{
	const unsigned int *count = mgfx->caps.count;
	unsigned int port = 0, writeback;
	int ret = mgfx_hotplug_init(mgfx);
	const u32 *caps;

	for (writeback = 0; !ret && writeback < count[MGFX_CAP_WRITEBACK]; writeback++) {
		caps = mgfx->caps.fields[MGFX_CAP_WRITEBACK][writeback];
		while (!ret && port < count[MGFX_CAP_CONNECTOR] &&
		       port + writeback < caps[MGFX_CAP_WRITEBACK_POSITION] - 1)
			ret = mgfx_port_init(mgfx, port++);
		if (!ret)
			ret = mgfx_writeback_init(mgfx, writeback,
						  encoders[caps[MGFX_CAP_WRITEBACK_ENCODER]]);
	}
	while (!ret && port < count[MGFX_CAP_CONNECTOR])
		ret = mgfx_port_init(mgfx, port++);

	return ret;
}

static int mgfx_create_outputs(struct mgfx_device *mgfx)
{
	struct drm_encoder *encoders[MGFX_MAX_RECORDS];
	const u32 *caps;
	unsigned int i;

	for (i = 0; i < mgfx->caps.count[MGFX_CAP_ENCODER]; i++) {
		caps = mgfx->caps.fields[MGFX_CAP_ENCODER][i];
		encoders[i] = drmm_plain_encoder_alloc(&mgfx->drm, &mgfx_encoder_funcs,
						       caps[MGFX_CAP_ENCODER_TYPE], NULL);
		if (IS_ERR(encoders[i]))
			return PTR_ERR(encoders[i]);
		encoders[i]->possible_crtcs = caps[MGFX_CAP_ENCODER_CRTCS];
		encoders[i]->possible_clones = caps[MGFX_CAP_ENCODER_CLONES];
	}

	return mgfx_create_connectors(mgfx, encoders);
}

/* A reset callback cannot return -ENOMEM, so look for objects that it left without a state. */
static int mgfx_create_states(struct drm_device *drm)
{
	struct drm_connector_list_iter iter;
	struct drm_connector *connector;
	struct drm_plane *plane;
	struct drm_crtc *crtc;
	bool missing = false;

	drm_mode_config_reset(drm);

	drm_for_each_plane(plane, drm)
		missing |= !plane->state;
	drm_for_each_crtc(crtc, drm)
		missing |= !crtc->state;
	drm_connector_list_iter_begin(drm, &iter);
	drm_for_each_connector_iter(connector, &iter)
		missing |= !connector->state;
	drm_connector_list_iter_end(&iter);

	return missing ? -ENOMEM : 0;
}

int mgfx_kms_init(struct mgfx_device *mgfx)
{
	struct drm_device *drm = &mgfx->drm;
	struct drm_mode_config *config = &drm->mode_config;
	int ret;

	ret = drmm_mode_config_init(drm);
	if (ret)
		return ret;

	config->min_width = mgfx->limits[MGFX_LIMIT_BUFFER_MIN_WIDTH];
	config->min_height = mgfx->limits[MGFX_LIMIT_BUFFER_MIN_HEIGHT];
	config->max_width = mgfx->limits[MGFX_LIMIT_ADVERTISED_WIDTH] ?:
			    mgfx->limits[MGFX_LIMIT_BUFFER_WIDTH];
	config->max_height = mgfx->limits[MGFX_LIMIT_ADVERTISED_HEIGHT] ?:
			     mgfx->limits[MGFX_LIMIT_BUFFER_HEIGHT];
	config->cursor_width = mgfx->limits[MGFX_LIMIT_CURSOR_WIDTH];
	config->cursor_height = mgfx->limits[MGFX_LIMIT_CURSOR_HEIGHT];
	config->preferred_depth = mgfx->limits[MGFX_LIMIT_PREFERRED_DEPTH] ?
				  mgfx->limits[MGFX_LIMIT_PREFERRED_DEPTH] - 1 : 24;
	config->prefer_shadow = mgfx_has_limit(drm, MGFX_LIMIT_PREFER_SHADOW);
	config->fb_modifiers_not_supported = mgfx_has_limit(drm, MGFX_LIMIT_NO_MODIFIERS);
	config->funcs = &mgfx_mode_config_funcs;
	config->helper_private = &mgfx_mode_config_helpers;
	/* Count and timestamps need no interrupt, and the host's timer stops with it. */
	drm->vblank_disable_immediate = true;

	ret = mgfx_properties_init(mgfx);
	if (ret)
		return ret;

	ret = mgfx_rules_init(mgfx);
	if (ret)
		return ret;

	ret = mgfx_described_init(mgfx);
	if (ret)
		return ret;

	ret = mgfx_colorops_init(drm);
	if (ret)
		return ret;

	ret = mgfx_create_crtcs(mgfx);
	if (ret)
		return ret;

	ret = mgfx_create_outputs(mgfx);
	if (ret)
		return ret;

	return mgfx_create_states(drm);
}
