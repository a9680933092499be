// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: vblanks, flips and CRCs
 *
 * The device counts frames and reports the beam's position at any time, so
 * counts and timestamps stay right however late an interrupt is. It says when
 * it has latched a flip, which leaves no race with the vblank. CRCs queue up
 * in the device, each with the number of the vblank that ended its frame.
 */

#include <drm/drm_debugfs_crc.h>
#include <drm/drm_drv.h>
#include <drm/drm_vblank.h>
#include <drm/drm_writeback.h>

#include "mgfx_drv.h"

int mgfx_vblank_enable(struct drm_crtc *crtc)
{
	mgfx_irq_enable(to_mgfx_crtc(crtc), MGFX_IRQ_VBLANK, true);

	return 0;
}

void mgfx_vblank_disable(struct drm_crtc *crtc)
{
	mgfx_irq_enable(to_mgfx_crtc(crtc), MGFX_IRQ_VBLANK, false);
}

u32 mgfx_vblank_counter(struct drm_crtc *crtc)
{
	struct mgfx_crtc *mcrtc = to_mgfx_crtc(crtc);
	u32 frame;
	int idx;

	if (!drm_dev_enter(crtc->dev, &idx))
		return READ_ONCE(mcrtc->frame);

	frame = readl(mcrtc->regs + MGFX_CRTC_FRAME);
	WRITE_ONCE(mcrtc->frame, frame);
	drm_dev_exit(idx);

	return frame;
}

bool mgfx_vblank_position(struct drm_crtc *crtc, bool in_irq, int *vpos, int *hpos,
			  ktime_t *stime, ktime_t *etime, const struct drm_display_mode *mode)
{
	s32 position;
	int idx;

	if (!drm_dev_enter(crtc->dev, &idx))
		return false;

	if (stime)
		*stime = ktime_get();
	position = readl(to_mgfx_crtc(crtc)->regs + MGFX_CRTC_POSITION);
	if (etime)
		*etime = ktime_get();
	drm_dev_exit(idx);

	*vpos = position / mode->crtc_htotal;
	*hpos = position % mode->crtc_htotal;
	if (*hpos < 0) {
		*hpos += mode->crtc_htotal;
		*vpos -= 1;
	}

	return true;
}

/*
 * Latches the arrays that have been written, and takes over the commit's event.
 * With no flags, as when the device is gone, it only completes the commit.
 */
void mgfx_flip(struct mgfx_crtc_state *state, u32 flags)
{
	struct mgfx_crtc *crtc = to_mgfx_crtc(state->base.crtc);
	struct drm_device *drm = crtc->base.dev;

	if (state->base.event)
		drm_WARN_ON(drm, drm_crtc_vblank_get(&crtc->base));

	/* A flip is pending here only if waiting for it has timed out. */
	mgfx_flip_done(crtc);
	scoped_guard(spinlock_irq, &drm->event_lock) {
		crtc->event = state->base.event;
		crtc->writeback = state->writeback;
		state->base.event = NULL;
		if (flags)
			writel(flags, crtc->regs + MGFX_CRTC_FLIP);
	}

	if (!flags || flags & MGFX_FLIP_NOW) {
		drm_crtc_accurate_vblank_count(&crtc->base);
		mgfx_flip_done(crtc);
	}
}

static int mgfx_writeback_result(struct mgfx_crtc *crtc)
{
	u32 result;
	int idx;

	if (!drm_dev_enter(crtc->base.dev, &idx))
		return -ENODEV;

	result = readl(crtc->regs + MGFX_CRTC_WRITEBACK);
	drm_dev_exit(idx);

	return result == MGFX_WRITEBACK_DONE ? 0 : -EIO;
}

void mgfx_flip_done(struct mgfx_crtc *crtc)
{
	struct drm_pending_vblank_event *event;

	scoped_guard(spinlock_irqsave, &crtc->base.dev->event_lock) {
		if (crtc->writeback) {
			drm_writeback_signal_completion(crtc->writeback, mgfx_writeback_result(crtc));
			crtc->writeback = NULL;
		}
		event = crtc->event;
		crtc->event = NULL;
		if (event)
			drm_crtc_send_vblank_event(&crtc->base, event);
	}
	if (event)
		drm_crtc_vblank_put(&crtc->base);
}

const char *const *mgfx_crc_sources(struct drm_crtc *crtc, size_t *count)
{
	static const char *const sources[] = { "auto" };

	*count = to_mgfx_crtc(crtc)->features & MGFX_CRTC_HAS_CRC ? ARRAY_SIZE(sources) : 0;

	return sources;
}

int mgfx_crc_verify(struct drm_crtc *crtc, const char *source, size_t *values)
{
	if (!(to_mgfx_crtc(crtc)->features & MGFX_CRTC_HAS_CRC) ||
	    (source && strcmp(source, "auto")))
		return -EINVAL;

	*values = 1;

	return 0;
}

int mgfx_crc_set(struct drm_crtc *crtc, const char *source)
{
	struct mgfx_crtc *mcrtc = to_mgfx_crtc(crtc);
	int idx;

	if (!drm_dev_enter(crtc->dev, &idx))
		return -ENODEV;

	WRITE_ONCE(mcrtc->crc_enabled, source);
	writel(!!source, mcrtc->regs + MGFX_CRTC_CRC_ENABLE);
	drm_dev_exit(idx);

	return 0;
}

void mgfx_crc_drain(struct mgfx_crtc *crtc)
{
	u32 count, frame, value, offset = 0;
	int tries;

	/* DRM's count and the device's, read within one frame */
	for (tries = 0; tries < 8; tries++) {
		frame = mgfx_vblank_counter(&crtc->base);
		offset = drm_crtc_accurate_vblank_count(&crtc->base) - frame;
		if (frame == mgfx_vblank_counter(&crtc->base))
			break;
	}

	count = min_t(u32, readl(crtc->regs + MGFX_CRTC_CRC_COUNT), MGFX_CRC_QUEUE);
	while (count--) {
		frame = readl(crtc->regs + MGFX_CRTC_CRC_FRAME);
		value = readl(crtc->regs + MGFX_CRTC_CRC_VALUE);
		if (READ_ONCE(crtc->crc_enabled))
			drm_crtc_add_crc_entry(&crtc->base, true, frame + offset, &value);
	}
}
