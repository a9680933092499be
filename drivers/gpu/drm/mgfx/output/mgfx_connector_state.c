// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: connector state
 *
 * Writeback connectors and the others have the same state: DRM's, and the values
 * of their described properties.
 */

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_state_helper.h>

#include "mgfx_drv.h"
#include "emulate/mgfx_emulate.h"
#include "output/mgfx_connector.h"

void mgfx_connector_destroy_state(struct drm_connector *connector,
				  struct drm_connector_state *state)
{
	__drm_atomic_helper_connector_destroy_state(state);
	mgfx_values_release(&to_mgfx_connector_state(state)->values);
	kfree(to_mgfx_connector_state(state));
}

/* Unlike the helper, it keeps the old state if there is no memory for a new one. */
void mgfx_connector_init_state(struct drm_connector *connector,
			       const struct mgfx_described *described)
{
	struct mgfx_connector_state *state = kzalloc(sizeof(*state), GFP_KERNEL);
	unsigned int i;

	if (!state || mgfx_values_init(&state->values, described, NULL)) {
		kfree(state);
		return;
	}
	if (connector->state)
		mgfx_connector_destroy_state(connector, connector->state);
	__drm_atomic_helper_connector_reset(connector, &state->base);
	state->base.max_requested_bpc = MGFX_DEFAULT_DEPTH;
	for (i = 0; i < described->count; i++)
		mgfx_connector_apply(state, i);
}

void mgfx_connector_reset(struct drm_connector *connector)
{
	mgfx_connector_init_state(connector,
				  to_mgfx_connector_state(connector->state)->values.described);
}

struct drm_connector_state *mgfx_connector_duplicate_state(struct drm_connector *connector)
{
	const struct mgfx_values *old = &to_mgfx_connector_state(connector->state)->values;
	struct mgfx_connector_state *state = kzalloc(sizeof(*state), GFP_KERNEL);

	if (!state || mgfx_values_init(&state->values, old->described, old)) {
		kfree(state);
		return NULL;
	}
	__drm_atomic_helper_connector_duplicate_state(connector, &state->base);
	state->link_load = to_mgfx_connector_state(connector->state)->link_load;

	return &state->base;
}

int mgfx_connector_set_property(struct drm_connector *connector, struct drm_connector_state *state,
				struct drm_property *property, u64 value)
{
	int place = mgfx_values_set(&to_mgfx_connector_state(state)->values, property, value);

	if (place < 0)
		return place;
	mgfx_connector_apply(to_mgfx_connector_state(state), place);

	return 0;
}

int mgfx_connector_get_property(struct drm_connector *connector,
				const struct drm_connector_state *state,
				struct drm_property *property, u64 *value)
{
	return mgfx_values_get(&to_mgfx_connector_state(state)->values, property, value);
}

/* The new state of the CRTC's monitor, if the commit has one. Of clones, the first decides. */
struct drm_connector_state *mgfx_first_monitor(struct drm_atomic_state *state,
					       struct drm_crtc *crtc)
{
	struct drm_connector_state *conn_state;
	struct drm_connector *connector;
	int i;

	for_each_new_connector_in_state(state, connector, conn_state, i)
		if (conn_state->crtc == crtc &&
		    connector->connector_type != DRM_MODE_CONNECTOR_WRITEBACK)
			return conn_state;

	return NULL;
}
