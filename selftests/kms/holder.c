// SPDX-License-Identifier: GPL-2.0-only

/*
 * holder [stall]: flips while it holds one of everything: mappings of VRAM and of
 * guest RAM, their dma-bufs, an import and fences. With "stall", a flip waits for
 * a fence that is signalled only once the device has gone.
 *
 * It prints "ready", and then "gone" if the device goes, or else the number of
 * flips when its input ends. It holds on until then. It fails if an event is lost,
 * the vblank count or a timestamp runs backwards, or a buffer's contents change.
 */

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "kms.h"

#define SIDE 64

enum { IN_VRAM, IN_RAM, IMPORTED, HIDDEN, BUFFERS };

static struct kms kms;
static struct buffer buffers[BUFFERS];
static uint32_t *exported[BUFFERS];
static uint32_t fb_id, out_fence_ptr, in_fence_fd;

static uint32_t pattern(unsigned int buffer, unsigned int x, unsigned int y)
{
	return (buffer + 1) * 60 << 16 | 4 * x << 8 | 4 * y;
}

static uint32_t *pixel(unsigned int buffer, unsigned int x, unsigned int y)
{
	return buffers[buffer].map + y * buffers[buffer].pitch + 4 * x;
}

static void make_buffers(void)
{
	buffers[IN_VRAM] = kms_framebuffer(&kms, SIDE, SIDE, DRM_FORMAT_XRGB8888);
	buffers[HIDDEN] = kms_framebuffer(&kms, SIDE, SIDE, DRM_FORMAT_XRGB8888);
	/* More than the tests leave free in VRAM */
	buffers[IN_RAM] = kms_framebuffer(&kms, 1024, 512, DRM_FORMAT_XRGB8888);
	buffers[IN_RAM].width = SIDE;
	buffers[IN_RAM].height = SIDE;
	buffers[IMPORTED] = kms_import(&kms, SIDE, SIDE, DRM_FORMAT_XRGB8888);

	for (int i = 0; i < BUFFERS; i++) {
		int dmabuf;

		for (int n = 0; n < SIDE * SIDE; n++)
			*pixel(i, n % SIDE, n / SIDE) = pattern(i, n % SIDE, n / SIDE);
		must(!drmPrimeHandleToFD(kms.fd, buffers[i].handle, DRM_RDWR, &dmabuf));
		exported[i] = mmap(NULL, buffers[i].size, PROT_READ | PROT_WRITE, MAP_SHARED,
				   dmabuf, 0);
		must(exported[i] != MAP_FAILED && exported[i][1] == pattern(i, 1, 0));
		if (i != HIDDEN)
			kms_place(&kms, kms.overlays[i], &buffers[i], i * SIDE, 0);
	}
	must(!kms_commit(&kms, 0));
}

static void say(const char *word)
{
	puts(word);
	fflush(stdout);
}

/* It needs no ioctl but its own, which the device's going could make fail. */
static int start_flip(int32_t *out_fence, int in_fence)
{
	drmModeAtomicAddProperty(kms.request, kms.primary, fb_id, kms.screen.fb);
	drmModeAtomicAddProperty(kms.request, kms.primary, in_fence_fd, in_fence);
	drmModeAtomicAddProperty(kms.request, kms.crtc, out_fence_ptr, (uintptr_t)out_fence);

	return kms_commit(&kms, DRM_MODE_ATOMIC_NONBLOCK | DRM_MODE_PAGE_FLIP_EVENT);
}

static bool is_gone(void)
{
	uint64_t value;

	return drmGetCap(kms.fd, DRM_CAP_DUMB_BUFFER, &value) && errno == ENODEV;
}

static struct flip finish_flip(int out_fence)
{
	struct flip flip = kms_wait_event(&kms);

	must(is_ready(out_fence, 5000) && !is_ready(kms.fd, 0));
	close(out_fence);

	return flip;
}

static unsigned int flip_on(void)
{
	struct flip last = { }, flip;
	unsigned int count;
	int32_t out_fence;

	for (count = 0; !is_ready(STDIN_FILENO, 0); count++) {
		if (start_flip(&out_fence, -1)) {
			must(errno == ENODEV);
			break;
		}
		if (!count)
			say("ready");
		flip = finish_flip(out_fence);
		must((flip.sequence > last.sequence && flip.time > last.time) || is_gone());
		must(flip.sequence >= last.sequence);
		last = flip;
	}

	return count;
}

static void stall(void)
{
	struct test_fence fence = fence_create();
	int32_t out_fence;

	must(!start_flip(&out_fence, fence.sync_file));
	say("ready");
	while (!is_gone())
		usleep(10000);
	fence_signal(&fence);
	finish_flip(out_fence);
}

/* What the mappings show is lost, but using them does no harm. */
static void use_remains(void)
{
	struct buffer buffer;

	must(buffer_create(kms.fd, &buffer, SIDE, SIDE, 32) == -ENODEV);
	for (int i = 0; i < BUFFERS; i++) {
		memset(buffers[i].map, 0xff, SIDE * SIDE * 4);
		memset(exported[i], 0xff, SIDE * SIDE * 4);
	}
}

int main(int argc, char **argv)
{
	unsigned int count = 0;
	uint64_t value;

	kms_open(&kms);
	kms_light(&kms, 640, 480);
	make_buffers();
	fb_id = kms_find(kms.fd, kms.primary, "FB_ID", &value);
	in_fence_fd = kms_find(kms.fd, kms.primary, "IN_FENCE_FD", &value);
	out_fence_ptr = kms_find(kms.fd, kms.crtc, "OUT_FENCE_PTR", &value);

	if (argc > 1 && !strcmp(argv[1], "stall"))
		stall();
	else
		count = flip_on();

	if (is_gone()) {
		use_remains();
		say("gone");
		is_ready(STDIN_FILENO, -1);
		use_remains();
		return 0;
	}
	for (int i = 0; i < BUFFERS; i++)
		for (int n = 0; n < SIDE * SIDE; n++)
			must(*pixel(i, n % SIDE, n / SIDE) == pattern(i, n % SIDE, n / SIDE));
	printf("%u\n", count);

	return 0;
}
