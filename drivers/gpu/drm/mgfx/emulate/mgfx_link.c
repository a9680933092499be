// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: link rates
 *
 * A connector's link may carry only so many bits a second. A mode that does not fit
 * at 8 bits a channel is not offered, and a deeper signal is lowered until it fits.
 *
 * Dynamic connectors hang from the first connector, as on an MST branch, and all
 * of them share its link with it.
 */

#include <drm/drm_atomic.h>

#include "mgfx_drv.h"
#include "emulate/mgfx_emulate.h"
#include "instrument/mgfx_instrument.h"

static bool mgfx_is_on_branch(const struct mgfx_port *port)
{
	return port == port->mgfx->ports || mgfx_is_dynamic(port);
}

/* In kbit/s, as the clock is in kHz */
static u64 mgfx_link_rate(const struct mgfx_port *port)
{
	u32 own = READ_ONCE(port->link_rate), branch = READ_ONCE(port->mgfx->ports->link_rate);
	u32 rate = mgfx_is_on_branch(port) ? min_not_zero(own, branch) : own;

	return rate ? 1000ULL * rate : U64_MAX;
}

static u64 mgfx_link_load(const struct drm_display_mode *mode, u32 depth)
{
	return 3ULL * depth * mode->clock;
}

/* Returns whether the rate has changed. */
bool mgfx_link_follow(struct mgfx_port *port)
{
	u32 old = port->link_rate;

	if (port->mgfx->version >= MGFX_VERSION_WITH_BEHAVIOR)
		WRITE_ONCE(port->link_rate, readl(port->regs + MGFX_CONNECTOR_LINK_RATE));

	return port->link_rate != old;
}

void mgfx_link_prune_modes(struct drm_connector *connector)
{
	u64 rate = mgfx_link_rate(to_mgfx_connector(connector)->port);
	struct drm_display_mode *mode, *next;

	list_for_each_entry_safe(mode, next, &connector->modes, head) {
		if (mgfx_link_load(mode, MGFX_DEFAULT_DEPTH) > rate) {
			list_del(&mode->head);
			drm_mode_destroy(connector->dev, mode);
		}
	}
}

/* A mode that no longer fits goes on running, until a modeset has to train the link for it. */
int mgfx_link_fit(struct drm_connector_state *state, const struct drm_crtc_state *crtc_state,
		  u32 *depth)
{
	u64 load, rate = mgfx_link_rate(to_mgfx_connector(state->connector)->port);

	while (*depth > MGFX_DEFAULT_DEPTH && mgfx_link_load(&crtc_state->mode, *depth) > rate)
		*depth = round_down(*depth - 1, 2);
	load = mgfx_link_load(&crtc_state->mode, *depth);
	to_mgfx_connector_state(state)->link_load = load;
	if (load > rate && crtc_state->active && drm_atomic_crtc_needs_modeset(crtc_state) &&
	    !crtc_state->state->duplicated)
		return mgfx_refuse(state->connector,
				   "the mode needs %llu Mbit/s, but the link has %llu",
				   DIV_ROUND_UP_ULL(load, 1000), div_u64(rate, 1000));

	return 0;
}

static u64 mgfx_branch_load(const struct drm_connector_state *state)
{
	if (!state->crtc || state->connector->connector_type == DRM_MODE_CONNECTOR_WRITEBACK ||
	    !mgfx_is_on_branch(to_mgfx_connector(state->connector)->port))
		return 0;

	return to_mgfx_connector_state(state)->link_load;
}

/* Only a commit that asks for more can be refused, so that giving up a share always works. */
int mgfx_link_check_branch(struct drm_atomic_state *state)
{
	u64 total = 0, rate = mgfx_link_rate(to_mgfx(state->dev)->ports);
	struct drm_connector *connector, *growing = NULL;
	struct drm_connector_state *old, *new;
	struct drm_connector_list_iter iter;
	int i;

	for_each_oldnew_connector_in_state(state, connector, old, new, i)
		if (mgfx_branch_load(new) > mgfx_branch_load(old))
			growing = connector;
	if (!growing || state->duplicated)
		return 0;

	/* With one connector in the commit, the lock of all their states is held. */
	drm_connector_list_iter_begin(state->dev, &iter);
	drm_for_each_connector_iter(connector, &iter)
		total += mgfx_branch_load(drm_atomic_get_new_connector_state(state, connector) ?:
					  connector->state);
	drm_connector_list_iter_end(&iter);
	if (total <= rate)
		return 0;

	mgfx_refuse(growing, "its branch needs %llu Mbit/s, but the link has %llu",
		    DIV_ROUND_UP_ULL(total, 1000), div_u64(rate, 1000));

	return -ENOSPC;
}
