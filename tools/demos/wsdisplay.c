// SPDX-License-Identifier: MIT
/*
 * A program for NetBSD's wsdisplay: two sets of ripples that move by colour
 * cycling alone, under a two-colour cursor.
 */

#include <err.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <dev/wscons/wsconsio.h>

#include "demo.h"

#define CURSOR 64

static int fd;

static void call(unsigned long request, void *argument)
{
	if (wsdisplay_ioctl(fd, request, argument))
		err(1, "ioctl %#lx", request);
}

/* Counts up to a square root from the last one, which an emulated CPU does far faster. */
static int distance(int x, int y, int guess)
{
	int square = 16 * (x * x + y * y);

	while (guess * guess > square)
		guess--;
	while ((guess + 1) * (guess + 1) <= square)
		guess++;

	return guess;
}

static void draw(unsigned char *pixels, int width, int height)
{
	int sine[256], a = 0, b = 0;

	for (int i = 0; i < 256; i++)
		sine[i] = wave(i, 256, 28);
	for (int y = 0; y < height; y++) {
		for (int x = 0; x < width; x++) {
			a = distance(x - width / 3, y - height / 2, a);
			b = distance(x - 3 * width / 4, y - height / 3, b);
			*pixels++ = a / 5 + sine[b % 256];
		}
	}
}

static bool in_arrow(int x, int y, int inset)
{
	bool head = x >= inset && y >= x + 2 * inset && 2 * y + x <= 100 - 3 * inset &&
		    x <= 36;
	bool tail = y > 30 && y < CURSOR - inset && abs(2 * x - y + 12) <= 12 - 2 * inset;

	return head || tail;
}

static void set_arrow(void)
{
	unsigned char image[CURSOR][CURSOR / 8] = { }, mask[CURSOR][CURSOR / 8] = { };
	unsigned char black_white[] = { 0, 255 };
	struct wsdisplay_cursor cursor = {
		.which = WSDISPLAYIO_CURSOR_DOALL,
		.enable = 1,
		.cmap = { 0, 2, black_white, black_white, black_white },
		.size = { CURSOR, CURSOR },
		.image = image[0],
		.mask = mask[0],
	};

	for (int y = 0; y < CURSOR; y++) {
		for (int x = 0; x < CURSOR; x++) {
			mask[y][x / 8] |= in_arrow(x, y, 0) << (7 - x % 8);
			image[y][x / 8] |= in_arrow(x, y, 3) << (7 - x % 8);
		}
	}
	call(WSDISPLAYIO_SCURSOR, &cursor);
}

static void set_colors(int frame)
{
	static const uint32_t stops[4] = { 0x03045e, 0x00b4d8, 0xf1faee, 0x7209b7 };
	unsigned char red[256], green[256], blue[256];
	struct wsdisplay_cmap cmap = { 0, 256, red, green, blue };

	for (int i = 0; i < 256; i++) {
		uint32_t color = color_loop(stops, i - frame);

		red[i] = color >> 16;
		green[i] = color >> 8;
		blue[i] = color;
	}
	call(WSDISPLAYIO_PUTCMAP, &cmap);
}

int main(int argc, char **argv)
{
	unsigned int mode = WSDISPLAYIO_MODE_MAPPED;
	struct wsdisplay_fbinfo info;
	int last = -1;
	void *pixels;

	fd = wsdisplay_open("/dev/ttyE0", O_RDWR);
	if (fd < 0)
		err(1, "/dev/ttyE0");
	call(WSDISPLAYIO_GINFO, &info);
	call(WSDISPLAYIO_SMODE, &mode);
	pixels = wsdisplay_mmap(NULL, info.width * info.height, PROT_WRITE, MAP_SHARED, fd, 0);
	if (pixels == MAP_FAILED)
		err(1, "mmap");
	draw(pixels, info.width, info.height);
	set_arrow();

	for (int round = 0;; round++) {
		int frame = demo_frame(argc, argv, round);
		struct wsdisplay_curpos position = {
			info.width / 2 + wave(frame, 370, info.width / 3),
			info.height / 2 + wave(frame, 230, info.height / 3),
		};

		if (frame != last) {
			set_colors(frame);
			call(WSDISPLAYIO_SCURPOS, &position);
		}
		last = frame;
		/* A new colour map waits for vblank, but not on a screen in the background. */
		usleep(8000);
	}
}
