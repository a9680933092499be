// SPDX-License-Identifier: GPL-2.0-only

/*
 * player DRIVER flip|draw|memory|plane|convert|heads SECONDS
 *
 * Shows 1920x1080 frames, paced by a timer so that drivers without vblanks do
 * the same work. It prints "ready", plays, and prints the frames shown and the
 * vblanks missed.
 *
 *	flip	through five full pictures, at 60 Hz
 *	draw	the same, but each picture is first drawn anew, in whole
 *	memory	only that drawing, in ordinary memory
 *	plane	720p NV12 on a scaled plane, at 10 Hz
 *	convert	the same, converted and scaled by libyuv, for which 10 Hz is work enough
 *	heads	as flip but by vblank, while a second head flips at 3840x2160
 */

#include <err.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#include <drm_fourcc.h>
#include <libyuv.h>
#include <xf86drm.h>
#include <xf86drmMode.h>

/* With two, a viewer that looks at every other frame would see no change. */
#define PICTURES 5
#define FRAME_SIZE (1920 * 1080 * 4)
#define VIDEO_WIDTH 1280
#define VIDEO_HEIGHT 720
#define VIDEO_SIZE (VIDEO_WIDTH * VIDEO_HEIGHT * 3 / 2)

struct frame {
	uint32_t fb, pitch;
	uint8_t *pixels;
};

struct head {
	uint32_t crtc;
	struct frame frames[PICTURES];
	unsigned int shown, missed, sequence;
	bool pending;
};

static int fd;

static void must(int failed, const char *what)
{
	if (failed)
		err(1, "%s", what);
}

static struct frame make_frame(uint32_t width, uint32_t height, uint32_t format, int shade)
{
	bool nv12 = format == DRM_FORMAT_NV12;
	uint32_t handles[4] = { }, pitches[4] = { }, offsets[4] = { };
	uint64_t size, offset;
	struct frame frame;

	must(drmModeCreateDumbBuffer(fd, width, nv12 ? height * 3 / 2 : height, nv12 ? 8 : 32, 0,
				     handles, pitches, &size), "dumb buffer");
	if (nv12) {
		handles[1] = handles[0];
		pitches[1] = pitches[0];
		offsets[1] = pitches[0] * height;
	}
	must(drmModeAddFB2(fd, width, height, format, handles, pitches, offsets, &frame.fb, 0) ||
	     drmModeMapDumbBuffer(fd, handles[0], &offset), "framebuffer");
	frame.pitch = pitches[0];
	frame.pixels = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, offset);
	must(frame.pixels == MAP_FAILED, "mmap");
	memset(frame.pixels, shade, size);

	return frame;
}

static void light(struct head *head, int index, uint32_t width, uint32_t height)
{
	drmModeRes *resources = drmModeGetResources(fd);
	drmModeConnector *connector = drmModeGetConnector(fd, resources->connectors[index]);
	drmModeModeInfo *mode = connector->modes;

	while (mode->hdisplay != width || mode->vdisplay != height)
		must(++mode == connector->modes + connector->count_modes, "no such mode");
	head->crtc = resources->crtcs[index];
	for (int i = 0; i < PICTURES; i++)
		head->frames[i] = make_frame(width, height, DRM_FORMAT_XRGB8888, 40 + 40 * i);
	must(drmModeSetCrtc(fd, head->crtc, head->frames[1].fb, 0, 0, &connector->connector_id, 1,
			    mode), "modeset");
}

static void flipped(int unused, unsigned int sequence, unsigned int seconds,
		    unsigned int microseconds, void *data)
{
	struct head *head = data;

	if (head->shown++)
		head->missed += sequence - head->sequence - 1;
	head->sequence = sequence;
	head->pending = false;
}

static void wait_flip(struct head *head)
{
	drmEventContext context = { .version = 2, .page_flip_handler = flipped };

	while (head->pending)
		must(drmHandleEvent(fd, &context), "event");
}

static void flip(struct head *head)
{
	wait_flip(head);
	must(drmModePageFlip(fd, head->crtc, head->frames[head->shown % PICTURES].fb,
			     DRM_MODE_PAGE_FLIP_EVENT, head), "flip");
	head->pending = true;
}

static void draw(struct head *head, bool in_memory)
{
	uint8_t *pixels;

	wait_flip(head);
	pixels = head->frames[head->shown % PICTURES].pixels;
	memset(pixels, 40 + head->shown % 199, FRAME_SIZE);
	if (in_memory)
		head->shown++;
	else
		flip(head);
}

/* Both ways start from a decoded frame in ordinary memory. */
static void show_video(struct head *head, const struct frame *planes, uint32_t overlay)
{
	static uint8_t decoded[2][VIDEO_SIZE], argb[VIDEO_WIDTH * VIDEO_HEIGHT * 4];
	const struct frame *frame;
	uint8_t *video;

	wait_flip(head);
	video = decoded[head->shown % 2];
	if (head->shown < 2)
		memset(video, 60 + 90 * head->shown, VIDEO_SIZE);
	if (overlay) {
		frame = &planes[head->shown++ % 2];
		memcpy(frame->pixels, video, VIDEO_SIZE);
		must(drmModeSetPlane(fd, overlay, head->crtc, frame->fb, 0, 0, 0, 1920, 1080, 0, 0,
				     VIDEO_WIDTH << 16, VIDEO_HEIGHT << 16), "plane");
		return;
	}
	frame = &head->frames[head->shown % PICTURES];
	NV12ToARGB(video, VIDEO_WIDTH, video + VIDEO_WIDTH * VIDEO_HEIGHT, VIDEO_WIDTH, argb,
		   4 * VIDEO_WIDTH, VIDEO_WIDTH, VIDEO_HEIGHT);
	ARGBScale(argb, 4 * VIDEO_WIDTH, VIDEO_WIDTH, VIDEO_HEIGHT, frame->pixels, frame->pitch,
		  1920, 1080, kFilterBilinear);
	flip(head);
}

static long long now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);

	return time.tv_sec * 1000000000LL + time.tv_nsec;
}

int main(int argc, char **argv)
{
	struct head head = { }, second = { };
	struct frame planes[2];
	uint32_t overlay = 0;
	long long next, end;
	bool video, in_memory;

	if (argc != 4)
		errx(2, "usage: player DRIVER flip|draw|memory|plane|convert|heads SECONDS");
	video = !strcmp(argv[2], "plane") || !strcmp(argv[2], "convert");
	fd = drmOpen(argv[1], NULL);
	must(fd < 0, argv[1]);
	light(&head, 0, 1920, 1080);
	if (!strcmp(argv[2], "heads"))
		light(&second, 1, 3840, 2160);
	if (!strcmp(argv[2], "plane")) {
		overlay = drmModeGetPlaneResources(fd)->planes[0];
		for (int i = 0; i < 2; i++)
			planes[i] = make_frame(VIDEO_WIDTH, VIDEO_HEIGHT, DRM_FORMAT_NV12, 0);
	}
	in_memory = !strcmp(argv[2], "memory");
	for (int i = 0; in_memory && i < PICTURES; i++)
		head.frames[i].pixels = memset(malloc(FRAME_SIZE), 1, FRAME_SIZE);
	setlinebuf(stdout);
	puts("ready");

	for (next = now(), end = next + atoi(argv[3]) * 1000000000LL; now() < end;) {
		struct timespec time = { next / 1000000000, next % 1000000000 };

		if (!second.crtc)
			clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &time, NULL);
		next += 1000000000 / (video ? 10 : 60);
		if (video)
			show_video(&head, planes, overlay);
		else if (in_memory || !strcmp(argv[2], "draw"))
			draw(&head, in_memory);
		else
			flip(&head);
		if (second.crtc && !second.pending)
			flip(&second);
	}
	printf("%u %u\n", head.shown, head.missed);
	/* The host reads its clocks before the console comes back. */
	getchar();

	return 0;
}
