// SPDX-License-Identifier: GPL-2.0-only

/*
 * Vblanks, flips, cursors and variable refresh.
 *
 * A busy host can make any one attempt miss a frame. So a rate gets several
 * attempts, while counts and timestamps have to be right every time.
 */

#include <sys/mman.h>

#include "kselftest_harness.h"

#include "kms.h"

#define PERIOD (SECOND / 60)
#define ATTEMPTS 8

FIXTURE(timing) {
	struct kms kms;
};

FIXTURE_SETUP(timing)
{
	kms_open(&self->kms);
	kms_light(&self->kms, 1920, 1080);
}

FIXTURE_TEARDOWN(timing)
{
	kms_close(&self->kms);
}

TEST_F(timing, flips_run_at_60_hz)
{
	double rate = 0;

	for (int attempt = 0; attempt < ATTEMPTS && (rate < 59 || rate > 61); attempt++) {
		struct flip last = kms_flip(&self->kms, 0), flip;
		int64_t start = now();

		for (int i = 0; i < 120; i++, last = flip) {
			flip = kms_flip(&self->kms, 0);
			ASSERT_GT(flip.sequence, last.sequence);
		}
		rate = 120.0 * SECOND / (now() - start);
		TH_LOG("%.2f flips a second", rate);
	}
	EXPECT_TRUE(rate >= 59 && rate <= 61);
}

/* Also across sleeps, in which the interrupt is off */
TEST_F(timing, timestamps_are_whole_periods_apart)
{
	struct flip last = kms_vblank(&self->kms, 1), next;
	int64_t worst = 0;

	for (int i = 0; i < 100; i++, last = next) {
		int64_t error;

		usleep(i % 10 ? 0 : 123456);
		next = kms_vblank(&self->kms, 1);
		error = llabs(next.time - last.time - (next.sequence - last.sequence) * PERIOD);
		worst = error > worst ? error : worst;
		ASSERT_LT(next.time, now() + PERIOD / 10);
	}
	TH_LOG("worst error %lld ns", (long long)worst);
	EXPECT_LT(worst, MILLISECOND / 4);
}

TEST_F(timing, a_second_flip_is_busy)
{
	struct kms *kms = &self->kms;
	int ret = 0;

	for (int attempt = 0; attempt < ATTEMPTS && !ret; attempt++) {
		kms_vblank(kms, 1);
		ASSERT_EQ(drmModePageFlip(kms->fd, kms->crtc, kms->screen.fb, 0, NULL), 0);
		ret = drmModePageFlip(kms->fd, kms->crtc, kms->screen.fb, 0, NULL);
		kms_vblank(kms, 3);
	}
	EXPECT_EQ(ret, -EBUSY);
}

TEST_F(timing, a_commit_follows_a_flip_that_names_an_unused_plane)
{
	struct kms *kms = &self->kms;
	uint32_t frames = UINT32_MAX;

	for (int attempt = 0; attempt < ATTEMPTS && frames != 1; attempt++) {
		uint32_t first;

		kms_vblank(kms, 1);
		for (int i = 0; i < 2; i++) {
			uint32_t flags = DRM_MODE_PAGE_FLIP_EVENT;

			kms_set(kms, kms->primary, "FB_ID", kms->screen.fb);
			kms_set(kms, kms->overlays[0], "FB_ID", 0);
			ASSERT_EQ(kms_commit(kms, i ? flags : flags | DRM_MODE_ATOMIC_NONBLOCK), 0);
		}
		first = kms_wait_event(kms).sequence;
		frames = kms_wait_event(kms).sequence - first;
	}
	EXPECT_EQ(frames, 1);
}

/* Flips away from a framebuffer that only the screen still holds, and returns its id. */
static uint32_t replace_closed_framebuffer(struct kms *kms)
{
	struct buffer old = kms_framebuffer(kms, 1920, 1080, DRM_FORMAT_XRGB8888);

	kms_set(kms, kms->primary, "FB_ID", old.fb);
	must(!kms_commit(kms, 0) && !drmModeCloseFB(kms->fd, old.fb));
	munmap(old.map, old.size);
	must(!drmModeDestroyDumbBuffer(kms->fd, old.handle));
	kms_flip(kms, 0);

	return old.fb;
}

TEST_F(timing, a_closed_framebuffer_goes_after_the_flip_that_replaces_it)
{
	char command[128];
	int status = 0;

	snprintf(command, sizeof(command),
		 "grep -qF 'framebuffer[%u]' /sys/kernel/debug/dri/0/framebuffer",
		 replace_closed_framebuffer(&self->kms));
	for (int attempt = 0; attempt < ATTEMPTS && !status; attempt++) {
		usleep(100000);
		status = system(command);
	}
	EXPECT_EQ(WEXITSTATUS(status), 1);
}

TEST_F(timing, dpms_stops_vblanks_and_the_count_goes_on)
{
	drmVBlank wait = { .request = { .type = DRM_VBLANK_RELATIVE, .sequence = 1 } };
	struct kms *kms = &self->kms;
	uint32_t before = kms_vblank(kms, 1).sequence, after;

	kms_set(kms, kms->crtc, "ACTIVE", 0);
	ASSERT_EQ(kms_commit(kms, DRM_MODE_ATOMIC_ALLOW_MODESET | DRM_MODE_PAGE_FLIP_EVENT), 0);
	EXPECT_GE(kms_wait_event(kms).sequence, before);
	EXPECT_NE(drmWaitVBlank(kms->fd, &wait), 0);
	sleep(1);

	kms_set(kms, kms->crtc, "ACTIVE", 1);
	ASSERT_EQ(kms_commit(kms, DRM_MODE_ATOMIC_ALLOW_MODESET), 0);
	after = kms_flip(kms, 0).sequence;
	EXPECT_GT(after, before);
	EXPECT_LT(after, before + 40);
}

TEST_F(timing, async_flips_do_not_wait)
{
	struct kms *kms = &self->kms;
	uint32_t first = kms_vblank(kms, 0).sequence;

	for (int i = 0; i < 200; i++)
		kms_flip(kms, DRM_MODE_PAGE_FLIP_ASYNC);
	EXPECT_LT(kms_vblank(kms, 0).sequence - first, 100);

	first = kms_vblank(kms, 0).sequence;
	for (int i = 0; i < 200; i++) {
		kms_set(kms, kms->primary, "FB_ID", kms->screen.fb);
		ASSERT_EQ(kms_commit(kms, DRM_MODE_PAGE_FLIP_ASYNC | DRM_MODE_PAGE_FLIP_EVENT |
					  DRM_MODE_ATOMIC_NONBLOCK), 0);
		kms_wait_event(kms);
	}
	EXPECT_LT(kms_vblank(kms, 0).sequence - first, 100);
}

/* At one frame a second, no delay of the host looks like a wait for vblank. */
static void slow_down(struct kms *kms)
{
	kms->mode.clock /= 60;
	kms_set(kms, kms->crtc, "MODE_ID", kms_blob(kms, &kms->mode, sizeof(kms->mode)));
	must(!kms_commit(kms, DRM_MODE_ATOMIC_ALLOW_MODESET));
}

TEST_F(timing, cursor_updates_pass_a_pending_flip)
{
	struct kms *kms = &self->kms;
	struct buffer small = kms_framebuffer(kms, 64, 64, DRM_FORMAT_ARGB8888);
	struct buffer large = kms_framebuffer(kms, 256, 256, DRM_FORMAT_ARGB8888);

	slow_down(kms);
	ASSERT_EQ(drmModeSetCursor(kms->fd, kms->crtc, small.handle, 64, 64), 0);
	ASSERT_EQ(drmModePageFlip(kms->fd, kms->crtc, kms->screen.fb, DRM_MODE_PAGE_FLIP_EVENT,
				  NULL), 0);
	for (int i = 0; i < 20; i++)
		ASSERT_EQ(drmModeMoveCursor(kms->fd, kms->crtc, 150 * i - 300, i), 0);
	ASSERT_EQ(drmModeSetCursor(kms->fd, kms->crtc, large.handle, 256, 256), 0);
	ASSERT_EQ(drmModeSetCursor(kms->fd, kms->crtc, 0, 0, 0), 0);
	EXPECT_EQ(kms_get(kms, kms->cursor, "FB_ID"), 0);
	ASSERT_EQ(drmModeSetCursor(kms->fd, kms->crtc, small.handle, 64, 64), 0);
	EXPECT_EQ(kms_get(kms, kms->cursor, "CRTC_ID"), kms->crtc);
	EXPECT_FALSE(is_ready(kms->fd, 0));
	EXPECT_EQ(drmModePageFlip(kms->fd, kms->crtc, kms->screen.fb, 0, NULL), -EBUSY);
	kms_wait_event(kms);
}

TEST_F(timing, a_crtc_finishes_its_frame_before_it_goes_off)
{
	struct kms *kms = &self->kms;

	slow_down(kms);
	kms_set(kms, kms->crtc, "ACTIVE", 0);
	ASSERT_EQ(kms_commit(kms, DRM_MODE_ATOMIC_ALLOW_MODESET | DRM_MODE_ATOMIC_NONBLOCK |
				  DRM_MODE_PAGE_FLIP_EVENT), 0);
	EXPECT_FALSE(is_ready(kms->fd, 100));
	kms_wait_event(kms);
}

/* What this guards against is a kernel warning, which fails the whole program. */
TEST_F(timing, the_cursor_can_be_set_during_a_modeset)
{
	struct kms *kms = &self->kms;
	struct buffer image = kms_framebuffer(kms, 64, 64, DRM_FORMAT_ARGB8888);

	for (int i = 0; i < 40; i++) {
		kms_set(kms, kms->crtc, "ACTIVE", i % 2);
		ASSERT_EQ(kms_commit(kms, DRM_MODE_ATOMIC_ALLOW_MODESET | DRM_MODE_ATOMIC_NONBLOCK |
					  DRM_MODE_PAGE_FLIP_EVENT), 0);
		ASSERT_EQ(drmModeSetCursor(kms->fd, kms->crtc, image.handle, 64, 64), 0);
		kms_wait_event(kms);
	}
}

/* How many of 40 flips, sent at this interval, are shown at it too */
static int flips_on_time(struct kms *kms, int64_t interval)
{
	struct flip last = kms_flip(kms, 0), flip;
	int64_t start = now();
	int count = 0;

	for (int i = 1; i <= 40; i++, last = flip) {
		while (now() < start + i * interval)
			;
		flip = kms_flip(kms, 0);
		count += llabs(flip.time - last.time - interval) < 2 * MILLISECOND;
	}

	return count;
}

TEST_F(timing, variable_refresh_follows_flips_within_the_range)
{
	struct kms *kms = &self->kms;
	struct flip first, second;
	int on_time = 0;

	ASSERT_EQ(kms_get(kms, kms->connector, "vrr_capable"), 1);
	EXPECT_EQ(flips_on_time(kms, SECOND / 48), 0);

	kms_set(kms, kms->crtc, "VRR_ENABLED", 1);
	ASSERT_EQ(kms_commit(kms, 0), 0);
	for (int attempt = 0; attempt < ATTEMPTS && on_time < 30; attempt++)
		on_time = flips_on_time(kms, SECOND / 48);
	EXPECT_GE(on_time, 30);

	/* No faster than the mode, and no slower than the monitor's 40 Hz */
	first = kms_flip(kms, 0);
	EXPECT_GT(kms_flip(kms, 0).time - first.time, PERIOD - MILLISECOND / 4);
	first = kms_vblank(kms, 1);
	second = kms_vblank(kms, 10);
	EXPECT_LT(llabs((second.time - first.time) / (second.sequence - first.sequence) -
			SECOND / 40), MILLISECOND / 10);
}

TEST_HARNESS_MAIN
