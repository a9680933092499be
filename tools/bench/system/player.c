// SPDX-License-Identifier: GPL-2.0-only

/*
 * player DRIVER flip|draw|memory|plane|convert|heads MILLISECONDS
 *
 * Shows 1920x1080 frames, paced by a timer so that drivers without vblanks do
 * the same work. For each line of input it plays one turn: it warms up, prints
 * "ready", plays on for the given time, and prints the frames shown and the
 * vblanks missed in that time.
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
#include <sys/param.h>
#include <time.h>
#include <unistd.h>

#include <drm_fourcc.h>
#include <libyuv.h>
#include <xf86drm.h>
#include <xf86drmMode.h>

/* With two, a viewer that looks at every other frame would see no change. */
#define PICTURES 5
/* An idle VNC server looks at the screen seldom, and needs this long to speed up. */
#define WARM_UP_MS 300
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

struct player {
	struct head head, second;
	struct frame planes[2];
	uint32_t overlay;
	bool video, draws, in_memory;
	/* When the next frame is due */
	long long next;
};

static void play(struct player *p, int milliseconds)
{
	for (long long end = p->next + milliseconds * 1000000LL; p->next < end && now() < end;) {
		struct timespec time = { p->next / 1000000000, p->next % 1000000000 };

		if (p->second.crtc) {
			p->next = now();
		} else {
			clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &time, NULL);
			p->next += 1000000000 / (p->video ? 10 : 60);
		}
		if (p->video)
			show_video(&p->head, p->planes, p->overlay);
		else if (p->draws)
			draw(&p->head, p->in_memory);
		else
			flip(&p->head);
		if (p->second.crtc && !p->second.pending)
			flip(&p->second);
	}
}

static void set_up(struct player *p, const char *driver, const char *what)
{
	p->video = !strcmp(what, "plane") || !strcmp(what, "convert");
	p->in_memory = !strcmp(what, "memory");
	p->draws = p->in_memory || !strcmp(what, "draw");
	if (p->in_memory) {
		for (int i = 0; i < PICTURES; i++)
			p->head.frames[i].pixels = memset(malloc(FRAME_SIZE), 1, FRAME_SIZE);
		return;
	}
	fd = drmOpen(driver, NULL);
	must(fd < 0, driver);
	light(&p->head, 0, 1920, 1080);
	if (!strcmp(what, "heads"))
		light(&p->second, 1, 3840, 2160);
	if (!strcmp(what, "plane")) {
		p->overlay = drmModeGetPlaneResources(fd)->planes[0];
		for (int i = 0; i < 2; i++)
			p->planes[i] = make_frame(VIDEO_WIDTH, VIDEO_HEIGHT, DRM_FORMAT_NV12, 0);
	}
}

int main(int argc, char **argv)
{
	struct player p = { };

	if (argc != 4)
		errx(2, "usage: player DRIVER flip|draw|memory|plane|convert|heads MILLISECONDS");
	set_up(&p, argv[1], argv[2]);
	setlinebuf(stdout);
	puts("started");
	while (getchar() != EOF) {
		struct head before;

		p.next = now();
		play(&p, WARM_UP_MS);
		puts("ready");
		before = p.head;
		p.next = MAX(p.next, now());
		play(&p, atoi(argv[3]));
		printf("%u %u\n", p.head.shown - before.shown, p.head.missed - before.missed);
	}

	return 0;
}
