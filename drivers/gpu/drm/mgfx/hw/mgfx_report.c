// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: the report
 *
 * Every register access leaves the VM, so the device also keeps a report in
 * VRAM, which is cheap to read. The host's faults and budgets are always there.
 * One register read adds the beam of every CRTC, and another also the causes of
 * the interrupt, which it acknowledges.
 *
 * The report says how long the frame will last at least. Until then, the same
 * sample answers DRM's questions about the count and the timestamp.
 */

#include <drm/drm_drv.h>

#include "mgfx_drv.h"
#include "hw/mgfx_hw.h"

/* A slower read makes a poor timestamp. It is repeated, but only so often. */
#define MGFX_SLOW_READ_US 100
#define MGFX_MAX_REPEATS 2

u32 mgfx_report_word(struct mgfx_device *mgfx, unsigned int word)
{
	const __le32 *report = mgfx->vram + mgfx->report.start;

	return le32_to_cpu(READ_ONCE(report[word]));
}

static u32 mgfx_report_fetch(struct mgfx_device *mgfx, u32 reg)
{
	ktime_t before = ktime_get(), after;
	u32 pending = mgfx_global_read(mgfx, reg);
	unsigned int i;

	lockdep_assert_held(&mgfx->report_lock);

	after = ktime_get();
	/* All ones is a device that has gone. */
	if (pending == U32_MAX)
		return 0;
	if (ktime_us_delta(after, before) < MGFX_SLOW_READ_US ||
	    ++mgfx->slow_reads > MGFX_MAX_REPEATS)
		mgfx->slow_reads = 0;

	for (i = 0; i < mgfx->caps.count[MGFX_CAP_CRTC]; i++) {
		unsigned int at = MGFX_REPORT_CRTC(i);
		u32 left = mgfx->slow_reads ? 0 :
					      mgfx_report_word(mgfx, at + MGFX_REPORT_TIME_LEFT);

		mgfx->crtcs[i].sample = (struct mgfx_sample){
			.before = before,
			.after = after,
			/* The guest's clock need not run at quite the device's rate. */
			.expires = ktime_add_ns(before, left - left / 16),
			.frame = mgfx_report_word(mgfx, at + MGFX_REPORT_FRAME),
			.position = mgfx_report_word(mgfx, at + MGFX_REPORT_POSITION),
			.flip_frame = mgfx_report_word(mgfx, at + MGFX_REPORT_FLIP_FRAME),
			.flip_age = mgfx_report_word(mgfx, at + MGFX_REPORT_FLIP_AGE),
		};
	}

	return pending;
}

/* Acknowledges the CRTCs' causes, and gives them by CRTC. Returns MGFX_PENDING_ bits. */
u32 mgfx_report_interrupt(struct mgfx_device *mgfx, u32 *causes)
{
	unsigned long flags;
	unsigned int i;
	u32 pending;

	spin_lock_irqsave(&mgfx->report_lock, flags);
	pending = mgfx_report_fetch(mgfx, MGFX_GLOBAL_REPORT_IRQ);
	for (i = 0; i < MGFX_MAX_CRTCS; i++)
		causes[i] = mgfx_report_word(mgfx, MGFX_REPORT_CRTC(i) + MGFX_REPORT_IRQS);
	spin_unlock_irqrestore(&mgfx->report_lock, flags);

	return pending;
}

/* A sample from the present frame. Once the device is gone, it is the last one. */
struct mgfx_sample mgfx_report_sample(struct drm_crtc *crtc)
{
	struct mgfx_sample *sample = &to_mgfx_crtc(crtc)->sample;
	struct mgfx_device *mgfx = to_mgfx(crtc->dev);
	struct mgfx_sample copy;
	unsigned long flags;
	int idx;

	spin_lock_irqsave(&mgfx->report_lock, flags);
	if (!ktime_before(ktime_get(), sample->expires) && drm_dev_enter(crtc->dev, &idx)) {
		mgfx_report_fetch(mgfx, MGFX_GLOBAL_REPORT_BEAM);
		drm_dev_exit(idx);
	}
	copy = *sample;
	spin_unlock_irqrestore(&mgfx->report_lock, flags);

	return copy;
}

/* For a CRTC that has begun a frame out of turn, or has stopped */
void mgfx_report_expire(struct mgfx_crtc *crtc)
{
	struct mgfx_device *mgfx = to_mgfx(crtc->base.dev);
	unsigned long flags;

	spin_lock_irqsave(&mgfx->report_lock, flags);
	crtc->sample.expires = 0;
	spin_unlock_irqrestore(&mgfx->report_lock, flags);
}
