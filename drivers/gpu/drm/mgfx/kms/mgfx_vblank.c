// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: vblanks, flips and CRCs
 *
 * The device counts frames and reports the beam's position at any time, so
 * counts and timestamps stay right however late an interrupt is. It says at
 * which vblank it has latched a flip, so a flip needs no vblank interrupt. CRCs
 * queue up in the device, each with the number of the vblank that ended its frame.
 */

#include <drm/drm_debugfs_crc.h>
#include <drm/drm_drv.h>
#include <drm/drm_file.h>
#include <drm/drm_vblank.h>
#include <drm/drm_writeback.h>

#include "mgfx_drv.h"
#include "hw/mgfx_hw.h"
#include "instrument/mgfx_instrument.h"
#include "kms/mgfx_crtc.h"
#include "kms/mgfx_kms.h"

void mgfx_irq_enable(struct mgfx_crtc *crtc, u32 causes, bool enable)
{
	unsigned long flags;
	int idx;

	if (!drm_dev_enter(crtc->base.dev, &idx))
		return;

	spin_lock_irqsave(&crtc->irq_lock, flags);
	/* What happened while nobody listened is of no interest. */
	if (enable)
		writel(causes & ~crtc->irq_enable, crtc->regs + MGFX_CRTC_IRQ_STATUS);
	crtc->irq_enable = enable ? crtc->irq_enable | causes : crtc->irq_enable & ~causes;
	writel(crtc->irq_enable, crtc->regs + MGFX_CRTC_IRQ_ENABLE);
	spin_unlock_irqrestore(&crtc->irq_lock, flags);
	drm_dev_exit(idx);
}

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
	return mgfx_report_sample(crtc).frame;
}

bool mgfx_vblank_position(struct drm_crtc *crtc, bool in_irq, int *vpos, int *hpos,
			  ktime_t *stime, ktime_t *etime, const struct drm_display_mode *mode)
{
	struct mgfx_sample sample = mgfx_report_sample(crtc);

	if (stime)
		*stime = sample.before;
	if (etime)
		*etime = sample.after;
	*vpos = sample.position / mode->crtc_htotal;
	*hpos = sample.position % mode->crtc_htotal;
	if (*hpos < 0) {
		*hpos += mode->crtc_htotal;
		*vpos -= 1;
	}

	return !drm_dev_is_unplugged(crtc->dev);
}

/* DRM's count and timestamp, and the device's sample, all from one frame */
static u64 mgfx_vblank_now(struct drm_crtc *crtc, struct mgfx_sample *sample, ktime_t *time)
{
	int tries = 8;
	u64 count;

	if (!drm_dev_has_vblank(crtc->dev)) {
		*sample = (struct mgfx_sample){ };
		*time = ktime_get();
		return 0;
	}

	do {
		*sample = mgfx_report_sample(crtc);
		drm_crtc_accurate_vblank_count(crtc);
		count = drm_crtc_vblank_count_and_time(crtc, time);
	} while (sample->frame != mgfx_vblank_counter(crtc) && --tries);

	return count;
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

/* drm_crtc_send_vblank_event() would name the latest vblank, which need not be the flip's. */
static void mgfx_send_flip_event(struct mgfx_crtc *crtc, bool latched)
{
	struct drm_pending_vblank_event *e = crtc->event;
	struct mgfx_sample sample;
	struct timespec64 stamp;
	ktime_t time;
	u64 count = mgfx_vblank_now(&crtc->base, &sample, &time);

	if (latched) {
		count -= sample.frame - sample.flip_frame;
		time = ktime_sub_us(time, sample.flip_age);
	}
	stamp = ktime_to_timespec64(time);
	e->pipe = drm_crtc_index(&crtc->base);
	e->event.vbl.sequence = count;
	e->event.vbl.tv_sec = stamp.tv_sec;
	e->event.vbl.tv_usec = stamp.tv_nsec / NSEC_PER_USEC;
	drm_send_event_timestamp_locked(crtc->base.dev, &e->base, time);
}

static void mgfx_signal_late_writeback(struct mgfx_crtc *crtc)
{
	if (!crtc->late_writeback)
		return;

	drm_writeback_signal_completion(crtc->late_writeback, crtc->late_result);
	drm_crtc_vblank_put(&crtc->base);
	crtc->late_writeback = NULL;
}

static void mgfx_late_writeback_done(struct mgfx_crtc *crtc, bool even_if_early)
{
	unsigned long flags;

	spin_lock_irqsave(&crtc->base.dev->event_lock, flags);
	if (crtc->late_writeback &&
	    (even_if_early || drm_crtc_vblank_count(&crtc->base) >= crtc->late_vblank))
		mgfx_signal_late_writeback(crtc);
	spin_unlock_irqrestore(&crtc->base.dev->event_lock, flags);
}

/* Real hardware writes a frame as it scans it out, and so is done only at the next vblank. */
static void mgfx_writeback_done(struct mgfx_crtc *crtc, bool latched)
{
	int result = mgfx_writeback_result(crtc);

	mgfx_signal_late_writeback(crtc);
	if (latched && mgfx_behaves(crtc->base.dev, MGFX_BEHAVES_LATE_WRITEBACK) &&
	    !drm_crtc_vblank_get(&crtc->base)) {
		crtc->late_writeback = crtc->writeback;
		crtc->late_result = result;
		crtc->late_vblank = drm_crtc_accurate_vblank_count(&crtc->base) + 1;
	} else {
		drm_writeback_signal_completion(crtc->writeback, result);
	}
}

/* Completes the pending flip. @latched says that the device has reported it. */
static void mgfx_flip_done(struct mgfx_crtc *crtc, bool latched)
{
	unsigned long flags;

	spin_lock_irqsave(&crtc->base.dev->event_lock, flags);
	if (crtc->writeback)
		mgfx_writeback_done(crtc, latched);
	if (crtc->event)
		mgfx_send_flip_event(crtc, latched);
	mgfx_instrument_shown(&crtc->base, crtc->trace_id, latched);
	crtc->trace_id = 0;
	crtc->writeback = NULL;
	crtc->event = NULL;
	spin_unlock_irqrestore(&crtc->base.dev->event_lock, flags);
}

/* Completes the pending flip and writeback without the device, which is stopping or gone. */
void mgfx_flip_abort(struct mgfx_crtc *crtc)
{
	mgfx_flip_done(crtc, false);
	mgfx_late_writeback_done(crtc, true);
}

/*
 * Latches the arrays that have been written, and takes over the commit's event.
 * With no flags, as when the device is gone, it only completes the commit.
 */
void mgfx_flip(struct mgfx_crtc_state *state, u32 flags)
{
	struct mgfx_crtc *crtc = to_mgfx_crtc(state->base.crtc);

	/* A flip is pending here only if waiting for it has timed out. */
	mgfx_flip_done(crtc, false);
	scoped_guard(spinlock_irq, &crtc->base.dev->event_lock) {
		crtc->event = state->base.event;
		crtc->trace_id = state->trace_id;
		crtc->writeback = state->writeback;
		state->base.event = NULL;
	}

	if (flags && !mgfx_lockstep_defer(state, flags))
		writel(flags, crtc->regs + MGFX_CRTC_FLIP);
	if (!flags || flags & MGFX_FLIP_NOW)
		mgfx_flip_done(crtc, false);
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

static void mgfx_crc_drain(struct mgfx_crtc *crtc)
{
	u32 count, frame, value, offset;
	struct mgfx_sample sample;
	ktime_t time;

	offset = mgfx_vblank_now(&crtc->base, &sample, &time);
	offset -= sample.frame;
	count = min_t(u32, readl(crtc->regs + MGFX_CRTC_CRC_COUNT), MGFX_CRC_QUEUE);
	while (count--) {
		frame = readl(crtc->regs + MGFX_CRTC_CRC_FRAME);
		value = readl(crtc->regs + MGFX_CRTC_CRC_VALUE);
		if (READ_ONCE(crtc->crc_enabled))
			drm_crtc_add_crc_entry(&crtc->base, true, frame + offset, &value);
	}
}

/* Handles the MGFX_IRQ_ bits that the device has reported for a CRTC. */
void mgfx_crtc_irq(struct mgfx_crtc *crtc, u32 status)
{
	if (status & MGFX_IRQ_VBLANK) {
		drm_crtc_handle_vblank(&crtc->base);
		mgfx_late_writeback_done(crtc, false);
	}
	if (status & MGFX_IRQ_CRC)
		mgfx_crc_drain(crtc);
	if (status & MGFX_IRQ_FLIP)
		mgfx_flip_done(crtc, true);
	/* atomic_check should have refused whatever caused this. */
	if (status & MGFX_IRQ_ERROR)
		drm_err_ratelimited(crtc->base.dev, "[CRTC:%u:%s] device error %u at %#x\n",
				    crtc->base.base.id, crtc->base.name,
				    readl(crtc->regs + MGFX_CRTC_ERROR),
				    readl(crtc->regs + MGFX_CRTC_ERROR_AT));
}
