// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: CRTCs
 *
 * A CRTC is a timing generator with a control page. atomic_check builds its
 * command array, so a commit only copies that to VRAM and cannot fail.
 */

#include <linux/delay.h>
#include <linux/interrupt.h>

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_helper.h>
#include <drm/drm_color_mgmt.h>
#include <drm/drm_drv.h>
#include <drm/drm_fourcc.h>
#include <drm/drm_framebuffer.h>
#include <drm/drm_vblank.h>
#include <drm/drm_writeback.h>

#include "mgfx_drv.h"
#include "emulate/mgfx_emulate.h"
#include "hw/mgfx_hw.h"
#include "instrument/mgfx_instrument.h"
#include "kms/mgfx_crtc.h"
#include "kms/mgfx_kms.h"
#include "mem/mgfx_memory.h"
#include "output/mgfx_connector.h"

#define MGFX_IRQ_RUNNING (MGFX_IRQ_FLIP | MGFX_IRQ_CRC | MGFX_IRQ_ERROR)

static unsigned int mgfx_lut_size(struct drm_device *drm, unsigned int crtc,
				  enum mgfx_cap_crtc which)
{
	return to_mgfx(drm)->caps.fields[MGFX_CAP_CRTC][crtc][which] ?: MGFX_LUT_ENTRIES;
}

/* The legacy ioctl makes a table of its own size, and the console one of 256 entries. */
static int mgfx_crtc_check_lut(struct drm_crtc_state *state, enum mgfx_cap_crtc which)
{
	struct mgfx_crtc_state *mstate = to_mgfx_crtc_state(state);
	bool gamma = which == MGFX_CAP_CRTC_GAMMA_SIZE;
	struct drm_property_blob *lut = gamma ? state->gamma_lut : state->degamma_lut;
	unsigned int size = mgfx_lut_size(state->crtc->dev, state->crtc->index, which);
	unsigned int entries = lut ? drm_color_lut_size(lut) : size;

	if (entries != size && entries != state->crtc->gamma_size &&
	    !(gamma && entries == MGFX_LUT_ENTRIES))
		return mgfx_refuse(state->crtc, "%s has %u entries, not %u",
				   gamma ? "GAMMA_LUT" : "DEGAMMA_LUT", entries, size);

	return mgfx_upload_set(gamma ? &mstate->gamma : &mstate->degamma,
			       state->enable && entries != MGFX_LUT_ENTRIES ? lut : NULL,
			       sizeof(u16));
}

static u32 mgfx_crtc_vtotal_max(const struct drm_crtc_state *state)
{
	unsigned int hertz = state->vrr_enabled ? mgfx_connectors_min_refresh(state) : 0;
	const struct drm_display_mode *mode = &state->adjusted_mode;

	if (!hertz || !(to_mgfx_crtc(state->crtc)->features & MGFX_CRTC_HAS_VRR))
		return 0;

	return min_t(u64, div_u64(mode->clock * 1000ULL, hertz * mode->htotal),
		     MGFX_VTOTAL_MAX_LIMIT);
}

static bool mgfx_crtc_viewport_changed(struct drm_crtc *crtc, struct drm_atomic_state *state)
{
	struct drm_crtc_state *old_state = drm_atomic_get_old_crtc_state(state, crtc);
	struct drm_crtc_state *new_state = drm_atomic_get_new_crtc_state(state, crtc);
	struct mgfx_crtc_state *old = to_mgfx_crtc_state(old_state);
	struct mgfx_crtc_state *new = to_mgfx_crtc_state(new_state);

	return !drm_rect_equals(&old->viewport, &new->viewport) ||
	       mgfx_values_of_role(&old->values, MGFX_ROLE_FILTER) !=
	       mgfx_values_of_role(&new->values, MGFX_ROLE_FILTER);
}

static int mgfx_crtc_atomic_check(struct drm_crtc *crtc, struct drm_atomic_state *state)
{
	struct drm_crtc_state *new = drm_atomic_get_new_crtc_state(state, crtc);
	struct mgfx_crtc_state *mstate = to_mgfx_crtc_state(new);
	struct drm_plane *top = to_mgfx_crtc(crtc)->top_plane;
	struct drm_connector_state *conn_state;
	struct drm_framebuffer *writeback = NULL;
	struct drm_plane_state *cursor;
	struct drm_connector *connector;
	int i, ret;

	ret = mgfx_crtc_check_lut(new, MGFX_CAP_CRTC_DEGAMMA_SIZE);
	if (ret)
		return ret;

	ret = mgfx_crtc_check_lut(new, MGFX_CAP_CRTC_GAMMA_SIZE);
	if (ret || !new->enable)
		return ret;

	/* Removal turns every CRTC off for good. */
	if (new->active && drm_atomic_crtc_needs_modeset(new) && drm_dev_is_unplugged(crtc->dev))
		return -ENODEV;

	ret = mgfx_signal_check_crtc(new);
	if (ret)
		return ret;

	ret = mgfx_viewport_check_crtc(new);
	if (ret)
		return ret;

	/* GAMMA_LUT may be the cursor's palette, and a viewport moves and scales the cursor. */
	if ((new->color_mgmt_changed || mgfx_crtc_viewport_changed(crtc, state)) && top &&
	    new->plane_mask & drm_plane_mask(top)) {
		cursor = drm_atomic_get_plane_state(state, top);
		if (IS_ERR(cursor))
			return PTR_ERR(cursor);
	}

	for_each_new_connector_in_state(state, connector, conn_state, i) {
		if (conn_state->crtc != crtc || !conn_state->writeback_job ||
		    !conn_state->writeback_job->fb)
			continue;
		if (writeback)
			return mgfx_refuse(crtc, "more than one writeback in a frame");
		writeback = conn_state->writeback_job->fb;
		mstate->writeback = drm_connector_to_writeback(connector);
	}
	if (writeback && (writeback->width != new->adjusted_mode.hdisplay ||
			  writeback->height != new->adjusted_mode.vdisplay))
		return mgfx_refuse(crtc, "no writeback of a mode that is sent as %ux%u",
				   new->adjusted_mode.hdisplay, new->adjusted_mode.vdisplay);
	mstate->vtotal_max = mgfx_crtc_vtotal_max(new);

	return mgfx_array_build_main(new, writeback);
}

static void mgfx_crtc_atomic_flush(struct drm_crtc *crtc, struct drm_atomic_state *state)
{
	struct drm_crtc_state *new = drm_atomic_get_new_crtc_state(state, crtc);
	struct mgfx_crtc_state *mstate = to_mgfx_crtc_state(new);
	struct mgfx_crtc *mcrtc = to_mgfx_crtc(crtc);
	bool at_once = (new->async_flip && !to_mgfx_crtc_state(new)->synchronous) ||
		       !drm_dev_has_vblank(crtc->dev);
	struct drm_plane_state *cursor = NULL;
	u32 flags = MGFX_FLIP_MAIN;
	int idx;

	if (!drm_dev_enter(crtc->dev, &idx)) {
		mgfx_flip(mstate, 0);
		return;
	}

	mgfx_array_write_main(mstate);
	if (mcrtc->top_plane)
		cursor = drm_atomic_get_new_plane_state(state, crtc->cursor);
	if (cursor) {
		mgfx_array_write_top(new, cursor);
		flags |= MGFX_FLIP_TOP;
	}
	/* The last frame's CRC may still need the old buffers, which the event gives back. */
	if (at_once && READ_ONCE(mcrtc->crc_enabled))
		flags |= MGFX_FLIP_ASYNC;
	else if (at_once || state->legacy_cursor_update)
		flags |= MGFX_FLIP_NOW;

	if (mcrtc->vtotal_max != mstate->vtotal_max)
		writel(mstate->vtotal_max, mcrtc->regs + MGFX_CRTC_VTOTAL_MAX);
	mcrtc->vtotal_max = mstate->vtotal_max;
	mgfx_flip(mstate, flags);
	drm_dev_exit(idx);
}

static void mgfx_crtc_start(struct drm_crtc *crtc, struct drm_atomic_state *state)
{
	const struct drm_display_mode *mode =
		&drm_atomic_get_new_crtc_state(state, crtc)->adjusted_mode;
	struct mgfx_crtc *mcrtc = to_mgfx_crtc(crtc);
	struct drm_connector_state *conn_state;
	struct drm_connector *connector;
	int i;

	writel(mode->clock, mcrtc->regs + MGFX_CRTC_CLOCK);
	writel(mode->hdisplay, mcrtc->regs + MGFX_CRTC_HACTIVE);
	writel(mode->htotal, mcrtc->regs + MGFX_CRTC_HTOTAL);
	writel(mode->vdisplay, mcrtc->regs + MGFX_CRTC_VACTIVE);
	writel(mode->vtotal, mcrtc->regs + MGFX_CRTC_VTOTAL);
	mgfx_lockstep_start(crtc, state);
	writel(READ_ONCE(mcrtc->crc_enabled), mcrtc->regs + MGFX_CRTC_CRC_ENABLE);
	mcrtc->vtotal_max = 0;
	mgfx_array_start(crtc);
	mgfx_report_expire(mcrtc);

	for_each_new_connector_in_state(state, connector, conn_state, i)
		if (conn_state->crtc == crtc)
			mgfx_connector_route(connector, crtc, true);
}

static void mgfx_crtc_atomic_enable(struct drm_crtc *crtc, struct drm_atomic_state *state)
{
	int idx;

	if (drm_dev_enter(crtc->dev, &idx)) {
		mgfx_crtc_start(crtc, state);
		drm_dev_exit(idx);
	}

	if (drm_dev_has_vblank(crtc->dev)) {
		drm_crtc_set_max_vblank_count(crtc, U32_MAX);
		drm_crtc_vblank_on(crtc);
	}
	mgfx_irq_enable(to_mgfx_crtc(crtc), MGFX_IRQ_RUNNING, true);
}

/* Clients expect a CRTC to go off as real ones do: at the end of a frame. */
static void mgfx_crtc_finish_frame(struct drm_crtc *crtc)
{
	ktime_t end;

	if (drm_crtc_vblank_get(crtc))
		return;
	drm_crtc_accurate_vblank_count(crtc);
	if (!drm_crtc_next_vblank_start(crtc, &end))
		fsleep(clamp_t(s64, ktime_us_delta(end, ktime_get()), 1, USEC_PER_SEC));
	drm_crtc_vblank_put(crtc);
}

static void mgfx_crtc_stop(struct drm_crtc *crtc, struct drm_atomic_state *state)
{
	struct drm_connector_state *conn_state;
	struct drm_connector *connector;
	int i;

	writel(MGFX_MODE_OFF, to_mgfx_crtc(crtc)->regs + MGFX_CRTC_MODE);
	mgfx_report_expire(to_mgfx_crtc(crtc));

	for_each_old_connector_in_state(state, connector, conn_state, i)
		if (conn_state->crtc == crtc)
			mgfx_connector_route(connector, crtc, false);
}

static void mgfx_crtc_atomic_disable(struct drm_crtc *crtc, struct drm_atomic_state *state)
{
	struct drm_crtc_state *new = drm_atomic_get_new_crtc_state(state, crtc);
	struct mgfx_crtc *mcrtc = to_mgfx_crtc(crtc);
	int idx;
	bool present = drm_dev_enter(crtc->dev, &idx);

	if (present) {
		if (!new->active)
			mgfx_crtc_finish_frame(crtc);
		mgfx_irq_enable(mcrtc, MGFX_IRQ_RUNNING, false);
		synchronize_irq(to_mgfx(crtc->dev)->irq);
	}
	/* A flip is pending here only if waiting for it has timed out. */
	mgfx_flip_abort(mcrtc);
	if (drm_dev_has_vblank(crtc->dev))
		drm_crtc_vblank_off(crtc);
	if (present) {
		mgfx_crtc_stop(crtc, state);
		drm_dev_exit(idx);
	}

	if (!new->active && new->event) {
		scoped_guard(spinlock_irq, &crtc->dev->event_lock)
			drm_crtc_send_vblank_event(crtc, new->event);
		new->event = NULL;
	}
}

static const struct drm_crtc_helper_funcs mgfx_crtc_helpers = {
	.atomic_check = mgfx_crtc_atomic_check,
	.atomic_flush = mgfx_crtc_atomic_flush,
	.atomic_enable = mgfx_crtc_atomic_enable,
	.atomic_disable = mgfx_crtc_atomic_disable,
	.get_scanout_position = mgfx_vblank_position,
};

static void mgfx_crtc_destroy_state(struct drm_crtc *crtc, struct drm_crtc_state *state)
{
	__drm_atomic_helper_crtc_destroy_state(state);
	mgfx_upload_put(&to_mgfx_crtc_state(state)->degamma);
	mgfx_upload_put(&to_mgfx_crtc_state(state)->gamma);
	mgfx_values_release(&to_mgfx_crtc_state(state)->values);
	kvfree(to_mgfx_crtc_state(state)->array);
	kfree(to_mgfx_crtc_state(state));
}

static const struct mgfx_described *mgfx_crtc_described(const struct drm_crtc *crtc)
{
	return &to_mgfx(crtc->dev)->described[MGFX_OBJECT_CRTC(crtc->index)];
}

static void mgfx_crtc_reset(struct drm_crtc *crtc)
{
	struct mgfx_crtc_state *state = kzalloc(sizeof(*state), GFP_KERNEL);

	if (!state || mgfx_values_init(&state->values, mgfx_crtc_described(crtc), NULL)) {
		kfree(state);
		return;
	}
	if (crtc->state)
		mgfx_crtc_destroy_state(crtc, crtc->state);
	__drm_atomic_helper_crtc_reset(crtc, &state->base);
}

static struct drm_crtc_state *mgfx_crtc_duplicate_state(struct drm_crtc *crtc)
{
	struct mgfx_crtc_state *old = to_mgfx_crtc_state(crtc->state);
	struct mgfx_crtc_state *state = kzalloc(sizeof(*state), GFP_KERNEL);

	if (!state || mgfx_values_init(&state->values, old->values.described, &old->values)) {
		kfree(state);
		return NULL;
	}

	__drm_atomic_helper_crtc_duplicate_state(crtc, &state->base);
	state->bandwidth = old->bandwidth;
	state->viewport = old->viewport;
	state->degamma = old->degamma;
	state->gamma = old->gamma;
	mgfx_upload_get(&state->degamma);
	mgfx_upload_get(&state->gamma);
	memcpy(state->signal, old->signal, sizeof(state->signal));

	return &state->base;
}

static int mgfx_crtc_set_property(struct drm_crtc *crtc, struct drm_crtc_state *state,
				  struct drm_property *property, u64 value)
{
	int place = mgfx_values_set(&to_mgfx_crtc_state(state)->values, property, value);

	return min(place, 0);
}

static int mgfx_crtc_get_property(struct drm_crtc *crtc, const struct drm_crtc_state *state,
				  struct drm_property *property, u64 *value)
{
	return mgfx_values_get(&to_mgfx_crtc_state(state)->values, property, value);
}

static const struct drm_crtc_funcs mgfx_crtc_funcs = {
	.set_config = drm_atomic_helper_set_config,
	.page_flip = drm_atomic_helper_page_flip,
	.reset = mgfx_crtc_reset,
	.atomic_duplicate_state = mgfx_crtc_duplicate_state,
	.atomic_destroy_state = mgfx_crtc_destroy_state,
	.atomic_set_property = mgfx_crtc_set_property,
	.atomic_get_property = mgfx_crtc_get_property,
	.enable_vblank = mgfx_vblank_enable,
	.disable_vblank = mgfx_vblank_disable,
	.get_vblank_counter = mgfx_vblank_counter,
	.get_vblank_timestamp = drm_crtc_vblank_helper_get_vblank_timestamp,
	.get_crc_sources = mgfx_crc_sources,
	.verify_crc_source = mgfx_crc_verify,
	.set_crc_source = mgfx_crc_set,
};

static bool mgfx_is_always_on_top(struct drm_plane *cursor, unsigned int crtc)
{
	struct drm_plane *other;

	drm_for_each_plane(other, cursor->dev)
		if (other != cursor && other->possible_crtcs & BIT(crtc) &&
		    mgfx_plane_is_ordered(other) &&
		    mgfx_plane_caps(other)[MGFX_CAP_PLANE_ZPOS_MAX] >=
		    mgfx_plane_caps(cursor)[MGFX_CAP_PLANE_ZPOS_MIN])
			return false;

	return true;
}

int mgfx_crtc_init(struct mgfx_device *mgfx, unsigned int index, struct drm_plane *primary,
		   struct drm_plane *cursor)
{
	const u32 *caps = mgfx->caps.fields[MGFX_CAP_CRTC][index];
	u32 features = caps[MGFX_CAP_CRTC_FEATURES];
	u32 legacy_size = features & MGFX_CRTC_HAS_GAMMA ? MGFX_LUT_ENTRIES : 0;
	unsigned int degamma_size = mgfx_lut_size(&mgfx->drm, index, MGFX_CAP_CRTC_DEGAMMA_SIZE);
	unsigned int gamma_size = mgfx_lut_size(&mgfx->drm, index, MGFX_CAP_CRTC_GAMMA_SIZE);
	struct mgfx_crtc *crtc = &mgfx->crtcs[index];
	int ret;

	crtc->regs = mgfx->regs + MGFX_CRTC(index);
	crtc->features = features;
	if (cursor && mgfx_is_always_on_top(cursor, index))
		crtc->top_plane = cursor;
	spin_lock_init(&crtc->irq_lock);

	ret = mgfx_vram_reserve(mgfx, &crtc->arrays, mgfx_arrays_size(mgfx));
	if (ret)
		return ret;

	crtc->funcs = mgfx_crtc_funcs;
	if (!(features & MGFX_CRTC_HAS_GAMMA))
		crtc->funcs.gamma_set = mgfx_legacy_gamma_set;
	if (mgfx_has_limit(&mgfx->drm, MGFX_LIMIT_FLIP_TARGET))
		crtc->funcs.page_flip_target = mgfx_legacy_flip_target;
	ret = drmm_crtc_init_with_planes(&mgfx->drm, &crtc->base, primary, cursor, &crtc->funcs,
					 NULL);
	if (ret)
		return ret;
	drm_crtc_helper_add(&crtc->base, &mgfx_crtc_helpers);

	/* DRM has one such capability for all CRTCs. */
	mgfx->drm.mode_config.async_page_flip = features & MGFX_CRTC_HAS_ASYNC &&
		(!index || mgfx->drm.mode_config.async_page_flip);

	drm_crtc_enable_color_mgmt(&crtc->base,
				   features & MGFX_CRTC_HAS_DEGAMMA ? degamma_size : 0,
				   features & MGFX_CRTC_HAS_MATRIX,
				   features & MGFX_CRTC_HAS_GAMMA ? gamma_size : 0);
	if (caps[MGFX_CAP_CRTC_LEGACY_GAMMA])
		legacy_size = caps[MGFX_CAP_CRTC_LEGACY_GAMMA] - 1;
	if (legacy_size) {
		ret = drm_mode_crtc_set_gamma_size(&crtc->base, legacy_size);
		if (ret)
			return ret;
	}

	return mgfx_described_attach(mgfx_crtc_described(&crtc->base), &crtc->base.base);
}
