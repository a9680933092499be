// SPDX-License-Identifier: GPL-2.0-only

/*
 * stress SECONDS SEED: threads make random commits, cursor calls, buffers and
 * queries on one file at once. Any of them may be refused, but each commit that is
 * taken has to give its event and signal its fences. Prints what was done.
 */

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "kms.h"

#define COUNT(array) (sizeof(array) / sizeof(*(array)))
#define MAX_OBJECTS 32

static struct kms shared;
static drmModeRes *resources;
static drmModePlaneRes *planes;
static uint32_t writebacks[MAX_OBJECTS], modes[3];
static struct buffer buffers[6], target, cursor;
static int64_t end;
static unsigned int first_seed;
static atomic_uint taken, refused, events_due;

static __thread unsigned int seed;
/* The shared file, with a request of the thread's own */
static __thread struct kms kms;

static unsigned int below(unsigned int limit)
{
	return rand_r(&seed) % limit;
}

static void change_plane(unsigned int crtc)
{
	/* Primaries come first, and cursors last. */
	unsigned int crtcs = resources->count_crtcs, choice = below(4);
	uint32_t plane = planes->planes[choice == 0 ? crtc :
					choice == 1 ? planes->count_planes - crtcs + crtc :
					crtcs + below(planes->count_planes - 2 * crtcs)];

	if (!below(5)) {
		kms_set(&kms, plane, "FB_ID", 0);
		kms_set(&kms, plane, "CRTC_ID", 0);
		return;
	}
	kms_place(&kms, plane, &buffers[below(COUNT(buffers))], below(400) - 100, below(300) - 100);
	kms_set(&kms, plane, "CRTC_W", 1 + below(300));
	kms_set(&kms, plane, "rotation", 1 << below(4));
	kms_set(&kms, plane, "alpha", below(0x10000));
}

static void change_mode(unsigned int crtc)
{
	kms_set(&kms, kms.crtc, "MODE_ID", modes[below(COUNT(modes))]);
	kms_set(&kms, kms.crtc, "ACTIVE", below(6) != 0);
	kms_set(&kms, kms.crtc, "VRR_ENABLED", below(2));
	kms_set(&kms, resources->connectors[crtc], "CRTC_ID", kms.crtc);
	kms_set(&kms, writebacks[crtc], "CRTC_ID", kms.crtc);
}

static void await_fence(int fence)
{
	must(fence < 0 || (is_ready(fence, 20000) && !close(fence)));
}

static void commit(void)
{
	uint32_t flags = below(2) ? DRM_MODE_ATOMIC_NONBLOCK : 0;
	unsigned int crtc = below(resources->count_crtcs);
	struct test_fence fence = { .sync_file = -1 };
	int32_t out_fence = -1, written = -1;
	int ret;

	kms.crtc = resources->crtcs[crtc];
	if (!below(8)) {
		/* With no other CRTC in the commit, there is exactly one event. */
		change_mode(crtc);
		flags |= DRM_MODE_ATOMIC_ALLOW_MODESET | DRM_MODE_PAGE_FLIP_EVENT;
	} else {
		for (int i = below(3); i >= 0; i--)
			change_plane(crtc);
	}
	if (!below(6)) {
		kms_set(&kms, writebacks[crtc], "CRTC_ID", kms.crtc);
		kms_set(&kms, writebacks[crtc], "WRITEBACK_FB_ID", target.fb);
		kms_set(&kms, writebacks[crtc], "WRITEBACK_OUT_FENCE_PTR", (uintptr_t)&written);
	}
	if (flags & DRM_MODE_ATOMIC_NONBLOCK && !below(3)) {
		fence = fence_create();
		kms_set(&kms, planes->planes[crtc], "IN_FENCE_FD", fence.sync_file);
	}
	kms_set(&kms, kms.crtc, "OUT_FENCE_PTR", (uintptr_t)&out_fence);

	ret = kms_commit(&kms, flags);
	must(!ret || ret == -EINVAL || ret == -EBUSY);
	if (fence.sync_file >= 0) {
		usleep(below(20000));
		fence_signal(&fence);
	}
	if (ret) {
		refused++;
		return;
	}
	taken++;
	events_due += !!(flags & DRM_MODE_PAGE_FLIP_EVENT);
	await_fence(out_fence);
	await_fence(written);
}

static void use_cursor(void)
{
	uint32_t crtc = resources->crtcs[below(resources->count_crtcs)];

	if (below(8))
		drmModeMoveCursor(kms.fd, crtc, below(400) - 50, below(300) - 50);
	else
		drmModeSetCursor(kms.fd, crtc, below(4) ? cursor.handle : 0, 64, 64);
	usleep(below(10000));
}

/* Removing a framebuffer that is on screen makes the kernel commit. */
static void churn_buffers(void)
{
	struct buffer (*make)(struct kms *kms, uint32_t width, uint32_t height, uint32_t format) =
		below(2) ? kms_import : kms_framebuffer;
	struct buffer buffer = make(&kms, 1 + below(700), 1 + below(700), DRM_FORMAT_ARGB8888);

	memset(buffer.map, 0x55, 4);
	kms_place(&kms, kms.overlays[below(kms.overlay_count)], &buffer, 0, 0);
	kms_commit(&kms, DRM_MODE_ATOMIC_NONBLOCK);
	usleep(below(30000));
	buffer_destroy(kms.fd, &buffer);
}

static void observe(void)
{
	int crcs = open("/sys/kernel/debug/dri/0/crtc-0/crc/data", O_RDONLY | O_NONBLOCK);
	drmVBlank vblank = { .request = { .type = DRM_VBLANK_RELATIVE, .sequence = 1 } };

	drmWaitVBlank(kms.fd, &vblank);
	drmModeFreeConnector(drmModeGetConnector(kms.fd, kms.connector));
	usleep(below(50000));
	close(crcs);
}

static void *work(void *job)
{
	static atomic_uint threads;

	seed = first_seed + 1000 * threads++;
	kms = shared;
	kms.request = drmModeAtomicAlloc();
	while (now() < end)
		((void (*)(void))job)();

	return NULL;
}

static void set_up(void)
{
	static const uint32_t formats[] = { DRM_FORMAT_ARGB8888, DRM_FORMAT_RGB565, DRM_FORMAT_C8 };
	unsigned int found = 0;
	uint64_t value;

	kms_open(&shared);
	resources = drmModeGetResources(shared.fd);
	planes = drmModeGetPlaneResources(shared.fd);
	for (int i = 0; i < resources->count_connectors; i++)
		if (kms_find(shared.fd, resources->connectors[i], "WRITEBACK_FB_ID", &value))
			writebacks[found++] = resources->connectors[i];
	for (unsigned int i = 0; i < COUNT(modes); i++) {
		drmModeModeInfo mode = {
			.clock = 6000 << i,
			.hdisplay = 320, .hsync_start = 330, .hsync_end = 340, .htotal = 400,
			.vdisplay = 240, .vsync_start = 242, .vsync_end = 244, .vtotal = 250,
		};

		modes[i] = kms_blob(&shared, &mode, sizeof(mode));
	}
	for (unsigned int i = 0; i < COUNT(buffers); i++)
		buffers[i] = (i % 2 ? kms_import : kms_framebuffer)(&shared, 90, 70,
								    formats[i / 2]);
	target = kms_import(&shared, 320, 240, DRM_FORMAT_XRGB8888);
	cursor = kms_framebuffer(&shared, 64, 64, DRM_FORMAT_ARGB8888);
}

static unsigned int read_events(int milliseconds)
{
	struct drm_event_vblank event;

	if (!is_ready(shared.fd, milliseconds))
		return 0;
	must(read(shared.fd, &event, sizeof(event)) == sizeof(event));

	return 1;
}

int main(int argc, char **argv)
{
	void (*jobs[])(void) = { commit, commit, commit, use_cursor, churn_buffers, observe };
	pthread_t threads[COUNT(jobs)];
	unsigned int events = 0;

	must(argc == 3);
	set_up();
	end = now() + atoi(argv[1]) * SECOND;
	first_seed = atoi(argv[2]);
	for (size_t i = 0; i < COUNT(jobs); i++)
		must(!pthread_create(&threads[i], NULL, work, jobs[i]));
	while (now() < end)
		events += read_events(100);
	for (size_t i = 0; i < COUNT(jobs); i++)
		must(!pthread_join(threads[i], NULL));
	while (read_events(500))
		events++;
	printf("%u commits, %u refused, %u events of %u\n", taken, refused, events, events_due);
	must(events == events_due);

	/* The console would inherit it. */
	for (uint32_t i = 0; i < planes->count_planes; i++)
		kms_set(&shared, planes->planes[i], "alpha", 0xffff);
	must(!kms_commit(&shared, 0));

	return 0;
}
