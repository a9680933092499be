// SPDX-License-Identifier: GPL-2.0-only

/*
 * What atomic_check refuses, and fences, CRCs and writeback.
 */

#include <fcntl.h>
#include <linux/dma-buf.h>
#include <sys/ioctl.h>
#include <sys/klog.h>

#include <uapi/drm/mgfx_drm.h>

#include "kselftest_harness.h"

#include "kms.h"

#define SYSLOG_ACTION_READ_ALL 3
#define DRM_DEBUG_ATOMIC "16"

FIXTURE(atomic) {
	struct kms kms;
};

FIXTURE_SETUP(atomic)
{
	kms_open(&self->kms);
	kms_light(&self->kms, 640, 480);
}

FIXTURE_TEARDOWN(atomic)
{
	kms_close(&self->kms);
}

static void set_debug(const char *mask)
{
	FILE *file = fopen("/sys/module/drm/parameters/debug", "w");

	must(file && fputs(mask, file) >= 0 && !fclose(file));
}

/* Whether both kinds of commit give EINVAL, with this reason at the end of the log */
static bool is_refused(struct kms *kms, const char *reason)
{
	static char log[8192];
	int tested, committed, size;

	tested = kms_commit(kms, DRM_MODE_ATOMIC_ALLOW_MODESET | DRM_MODE_ATOMIC_TEST_ONLY);
	set_debug(DRM_DEBUG_ATOMIC);
	committed = kms_commit(kms, DRM_MODE_ATOMIC_ALLOW_MODESET);
	set_debug("0");
	size = klogctl(SYSLOG_ACTION_READ_ALL, log, sizeof(log));

	return tested == -EINVAL && committed == -EINVAL && size > 0 &&
	       memmem(log, size, reason, strlen(reason));
}

TEST_F(atomic, refusals_give_their_reason)
{
	static const struct drm_color_lut lut[257];
	const struct drm_color_ctm huge = { .matrix = { [4] = 40000ULL << 32 } };
	struct kms *kms = &self->kms;
	struct buffer wide = kms_framebuffer(kms, 257, 8, DRM_FORMAT_ARGB8888);
	struct buffer odd = kms_framebuffer(kms, 33, 8, DRM_FORMAT_YUYV);

	kms_place(kms, kms->overlays[0], &odd, 0, 0);
	EXPECT_TRUE(is_refused(kms, "half a pixel pair"));
	kms_set(kms, kms->primary, "SRC_W", 0);
	EXPECT_TRUE(is_refused(kms, "source 0x480 is empty"));
	kms_set(kms, kms->primary, "PALETTE", kms_blob(kms, lut, sizeof(lut)));
	EXPECT_TRUE(is_refused(kms, "PALETTE of 2056 bytes"));
	kms_set(kms, kms->crtc, "GAMMA_LUT", kms_blob(kms, lut, 8 * 255));
	EXPECT_TRUE(is_refused(kms, "GAMMA_LUT has 255 entries"));
	kms_set(kms, kms->crtc, "DEGAMMA_LUT", kms_blob(kms, lut, 8 * 17));
	EXPECT_TRUE(is_refused(kms, "DEGAMMA_LUT has 17 entries"));
	kms_set(kms, kms->crtc, "CTM", kms_blob(kms, &huge, sizeof(huge)));
	EXPECT_TRUE(is_refused(kms, "CTM[4] of size 40000"));
	kms_set(kms, kms->writeback, "CRTC_ID", kms->crtc);
	kms_set(kms, kms->writeback, "WRITEBACK_FB_ID", wide.fb);
	EXPECT_TRUE(is_refused(kms, "257x8, but the mode is 640x480"));
}

TEST_F(atomic, a_display_list_needs_its_window_and_registers)
{
	struct mgfx_display_list list = { .depth = 8 };
	struct kms *kms = &self->kms;
	struct buffer small = kms_framebuffer(kms, 64, 64, DRM_FORMAT_C8);
	struct buffer window = kms_framebuffer(kms, 1024, 1024, DRM_FORMAT_C8);
	uint32_t plane = kms->overlays[0];

	kms_set(kms, plane, "DISPLAY_LIST", kms_blob(kms, &list, sizeof(list)));
	ASSERT_EQ(kms_commit(kms, 0), 0);
	kms_place(kms, plane, &small, 0, 0);
	EXPECT_TRUE(is_refused(kms, "needs 1048576 bytes, not 16384"));
	kms_place(kms, plane, &window, 0, 0);
	EXPECT_TRUE(is_refused(kms, "source reaches 1024x1024"));
	kms_set(kms, plane, "DISPLAY_LIST", kms_blob(kms, &list, 8));
	EXPECT_TRUE(is_refused(kms, "has 8 bytes"));
	list.depth = 16;
	kms_set(kms, plane, "DISPLAY_LIST", kms_blob(kms, &list, sizeof(list)));
	EXPECT_TRUE(is_refused(kms, "depth 16"));

	ASSERT_NE(kms_get(kms, plane, "DISPLAY_LIST"), 0);
	ASSERT_EQ(drmDropMaster(kms->fd) ?: drmSetMaster(kms->fd), 0);
	EXPECT_EQ(kms_get(kms, plane, "DISPLAY_LIST"), 0);
}

TEST_F(atomic, the_largest_mode_takes_four_full_planes)
{
	struct kms *kms = &self->kms;
	drmModeModeInfo mode = {
		.clock = 4000000,
		.hdisplay = 8192, .hsync_start = 8192, .hsync_end = 8192, .htotal = 8192,
		.vdisplay = 8192, .vsync_start = 8192, .vsync_end = 8192, .vtotal = 8192,
	};

	for (int i = 0; i < 5; i++) {
		uint32_t plane = i ? kms->overlays[i] : kms->primary;

		kms_set(kms, kms->crtc, "MODE_ID", kms_blob(kms, &mode, sizeof(mode)));
		kms_place(kms, plane, &kms->screen, 0, 0);
		kms_set(kms, plane, "CRTC_W", 8192);
		kms_set(kms, plane, "CRTC_H", 8192);
		if (i < 4)
			ASSERT_EQ(kms_commit(kms, DRM_MODE_ATOMIC_ALLOW_MODESET), 0);
	}
	EXPECT_TRUE(is_refused(kms, "planes cost 335544320 pixels a frame"));
}

TEST_F(atomic, modes_past_the_limits_are_refused)
{
	struct kms *kms = &self->kms;
	drmModeModeInfo modes[6];

	for (size_t i = 0; i < ARRAY_SIZE(modes); i++)
		modes[i] = kms->mode;
	modes[0].clock = INT32_MAX;
	modes[1].clock = 1;
	modes[2].flags |= DRM_MODE_FLAG_INTERLACE;
	modes[3].vscan = 2;
	modes[4].htotal = 40000;
	modes[5].hdisplay = 8193;
	modes[5].hsync_start = 8193;
	modes[5].hsync_end = 8193;
	modes[5].htotal = 8193;
	for (size_t i = 0; i < ARRAY_SIZE(modes); i++) {
		kms_set(kms, kms->crtc, "MODE_ID", kms_blob(kms, &modes[i], sizeof(modes[i])));
		EXPECT_EQ(kms_commit(kms, DRM_MODE_ATOMIC_ALLOW_MODESET), -EINVAL);
	}
}

/* If the device refused any of these, the driver would log an error, which fails the run. */
TEST_F_TIMEOUT(atomic, test_only_agrees_with_the_commit, 200)
{
	static const char *const names[] = {
		"SRC_X", "SRC_Y", "SRC_W", "SRC_H", "CRTC_X", "CRTC_Y", "CRTC_W", "CRTC_H",
	};
	static const int64_t values[] = {
		0, 1, 255, 257, 0x8000, 0x10000, 0x18000, 63 << 16, 64 << 16, -1, -70, INT32_MIN,
		INT32_MAX - 64,
	};
	static const uint32_t formats[] = { DRM_FORMAT_ARGB8888, DRM_FORMAT_YUYV, DRM_FORMAT_C1 };
	struct kms *kms = &self->kms;
	uint32_t planes[] = { kms->primary, kms->overlays[0], kms->overlays[1], kms->cursor };
	unsigned int seed = 1, accepted = 0;
	struct buffer buffers[3];

	for (int i = 0; i < 3; i++)
		buffers[i] = kms_framebuffer(kms, 64, 64, formats[i]);
	for (int round = 0; round < 500; round++) {
		uint32_t plane = planes[rand_r(&seed) % ARRAY_SIZE(planes)];
		int tested;

		kms_place(kms, plane, &buffers[rand_r(&seed) % 3], 0, 0);
		for (int i = 0; i < 2; i++)
			kms_set(kms, plane, names[rand_r(&seed) % ARRAY_SIZE(names)],
				values[rand_r(&seed) % ARRAY_SIZE(values)]);
		tested = kms_commit(kms, DRM_MODE_ATOMIC_TEST_ONLY);
		ASSERT_EQ(kms_commit(kms, 0), tested);
		accepted += !tested;
	}
	EXPECT_GT(accepted, 100);
	EXPECT_LT(accepted, 450);
}

TEST_F(atomic, a_flip_waits_for_its_fence_and_signals_its_own)
{
	struct kms *kms = &self->kms;
	struct buffer shown = kms_framebuffer(kms, 640, 480, DRM_FORMAT_XRGB8888);

	for (int implicit = 0; implicit < 2; implicit++) {
		struct test_fence fence = fence_create();
		struct dma_buf_import_sync_file import = { DMA_BUF_SYNC_WRITE, fence.sync_file };
		int32_t out = -1;
		int dmabuf;

		if (implicit) {
			ASSERT_EQ(drmPrimeHandleToFD(kms->fd, shown.handle, 0, &dmabuf), 0);
			ASSERT_EQ(ioctl(dmabuf, DMA_BUF_IOCTL_IMPORT_SYNC_FILE, &import), 0);
		} else {
			kms_set(kms, kms->primary, "IN_FENCE_FD", fence.sync_file);
		}
		kms_set(kms, kms->primary, "FB_ID", shown.fb);
		kms_set(kms, kms->crtc, "OUT_FENCE_PTR", (uintptr_t)&out);
		ASSERT_EQ(kms_commit(kms, DRM_MODE_ATOMIC_NONBLOCK), 0);
		EXPECT_FALSE(is_ready(out, 200));
		fence_signal(&fence);
		EXPECT_TRUE(is_ready(out, 2000));
	}
}

TEST_F(atomic, a_fence_for_a_plane_that_is_off_holds_nothing_up)
{
	struct kms *kms = &self->kms;
	struct test_fence fence = fence_create();

	kms_set(kms, kms->overlays[0], "IN_FENCE_FD", fence.sync_file);
	kms_set(kms, kms->crtc, "ACTIVE", 1);
	ASSERT_EQ(kms_commit(kms, DRM_MODE_ATOMIC_NONBLOCK | DRM_MODE_PAGE_FLIP_EVENT), 0);
	EXPECT_TRUE(is_ready(kms->fd, 2000));
	fence_signal(&fence);
}

TEST_F(atomic, the_cursor_moves_while_a_flip_waits_for_a_fence)
{
	struct kms *kms = &self->kms;
	struct buffer image = kms_framebuffer(kms, 64, 64, DRM_FORMAT_ARGB8888);
	struct test_fence fence = fence_create();

	ASSERT_EQ(drmModeSetCursor(kms->fd, kms->crtc, image.handle, 64, 64), 0);
	kms_set(kms, kms->primary, "IN_FENCE_FD", fence.sync_file);
	kms_set(kms, kms->primary, "FB_ID", kms->screen.fb);
	ASSERT_EQ(kms_commit(kms, DRM_MODE_ATOMIC_NONBLOCK | DRM_MODE_PAGE_FLIP_EVENT), 0);
	EXPECT_EQ(drmModeMoveCursor(kms->fd, kms->crtc, 30, 40), 0);
	EXPECT_EQ(kms_get(kms, kms->cursor, "CRTC_Y"), 40);
	EXPECT_FALSE(is_ready(kms->fd, 100));
	fence_signal(&fence);
	kms_wait_event(kms);
}

TEST_F(atomic, writeback_is_done_when_its_fence_is_and_happens_once)
{
	struct kms *kms = &self->kms;
	struct buffer target = kms_framebuffer(kms, 640, 480, DRM_FORMAT_XRGB8888);
	uint32_t *last = target.map + 479 * target.pitch + 639 * 4;
	int32_t fence = -1;

	memset(kms->screen.map, 0x42, kms->screen.size);
	kms_set(kms, kms->writeback, "CRTC_ID", kms->crtc);
	kms_set(kms, kms->writeback, "WRITEBACK_FB_ID", target.fb);
	kms_set(kms, kms->writeback, "WRITEBACK_OUT_FENCE_PTR", (uintptr_t)&fence);
	ASSERT_EQ(kms_commit(kms, DRM_MODE_ATOMIC_ALLOW_MODESET | DRM_MODE_ATOMIC_NONBLOCK), 0);
	ASSERT_TRUE(is_ready(fence, 2000));
	EXPECT_EQ(*last, 0xff424242);

	*last = 0;
	kms_vblank(kms, 2);
	kms_flip(kms, 0);
	EXPECT_EQ(*last, 0);
}

static void read_crc(int fd, unsigned int *frame, unsigned int *crc)
{
	char line[64] = "";

	must(read(fd, line, sizeof(line) - 1) > 0 && sscanf(line, "%x %x", frame, crc) == 2);
}

TEST_F(atomic, every_frame_has_a_crc_and_a_flip_shows_in_the_next)
{
	struct kms *kms = &self->kms;
	int crcs = open("/sys/kernel/debug/dri/0/crtc-0/crc/data", O_RDONLY);
	unsigned int frame, last, black, crc, flipped;

	read_crc(crcs, &last, &black);
	kms->screen = kms_framebuffer(kms, 640, 480, DRM_FORMAT_XRGB8888);
	*(uint32_t *)kms->screen.map = 1;
	flipped = kms_flip(kms, 0).sequence;
	do {
		read_crc(crcs, &frame, &crc);
		ASSERT_EQ(frame, ++last);
		ASSERT_EQ(crc != black, frame > flipped);
	} while (frame < flipped + 30);
	close(crcs);
}

/* The host needs several frames' time for each, and must still let the guest run. */
/* With CRCs of so large a mode, each flip is reported some frames after its vblank. */
TEST_F_TIMEOUT(atomic, a_late_flip_event_names_the_vblank_of_its_latch, 100)
{
	struct kms *kms = &self->kms;
	struct buffer buffers[2];
	unsigned int frame, crc, shown, late = 0;
	struct flip flip;
	int crcs;

	for (int i = 0; i < 2; i++) {
		buffers[i] = kms_framebuffer(kms, 64, 64, DRM_FORMAT_XRGB8888);
		memset(buffers[i].map, 100 * i, buffers[i].size);
	}
	kms->mode = (drmModeModeInfo){
		.clock = 3750000, .hdisplay = 5000, .hsync_start = 5000, .hsync_end = 5000,
		.htotal = 5000, .vdisplay = 4990, .vsync_start = 4990, .vsync_end = 4990,
		.vtotal = 5000,
	};
	kms_set(kms, kms->crtc, "MODE_ID", kms_blob(kms, &kms->mode, sizeof(kms->mode)));
	kms_place(kms, kms->primary, &buffers[0], 0, 0);
	ASSERT_EQ(kms_commit(kms, DRM_MODE_ATOMIC_ALLOW_MODESET), 0);
	crcs = open("/sys/kernel/debug/dri/0/crtc-0/crc/data", O_RDONLY);
	read_crc(crcs, &frame, &shown);

	for (int i = 1; i <= 10; i++, shown = crc) {
		struct flip vblank;

		kms_set(kms, kms->primary, "FB_ID", buffers[i % 2].fb);
		ASSERT_EQ(kms_commit(kms, DRM_MODE_PAGE_FLIP_EVENT), 0);
		flip = kms_wait_event(kms);
		vblank = kms_vblank(kms, 0);
		late += vblank.sequence > flip.sequence;
		EXPECT_LT(llabs(vblank.time - flip.time -
				(vblank.sequence - flip.sequence) * SECOND / 150), 3 * MILLISECOND);
		do {
			read_crc(crcs, &frame, &crc);
			ASSERT_EQ(crc != shown, frame > flip.sequence);
		} while (frame <= flip.sequence);
	}
	EXPECT_GT(late, 5);
	close(crcs);
}

TEST_F(atomic, crcs_of_a_huge_fast_mode_do_not_stall_the_guest)
{
	struct kms *kms = &self->kms;
	drmModeModeInfo mode = {
		.clock = 6000000,
		.hdisplay = 6000, .hsync_start = 6000, .hsync_end = 6000, .htotal = 6000,
		.vdisplay = 4000, .vsync_start = 4000, .vsync_end = 4000, .vtotal = 4100,
	};
	unsigned int first, frame, crc;
	int crcs;

	kms_set(kms, kms->crtc, "MODE_ID", kms_blob(kms, &mode, sizeof(mode)));
	ASSERT_EQ(kms_commit(kms, DRM_MODE_ATOMIC_ALLOW_MODESET), 0);
	crcs = open("/sys/kernel/debug/dri/0/crtc-0/crc/data", O_RDONLY);
	read_crc(crcs, &first, &crc);
	for (int i = 0; i < 100; i++)
		read_crc(crcs, &frame, &crc);
	EXPECT_GE(frame, first + 100);
	close(crcs);
}

TEST_HARNESS_MAIN
