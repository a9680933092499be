// SPDX-License-Identifier: GPL-2.0-only

/*
 * pointer WAY: shows a still picture, which the primary plane turns upside down, with an arrow
 * on the cursor plane that follows the mouse and the tablet. All ways but "turned" are mistakes.
 */

#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

#include <linux/input.h>

#include "kms.h"

#define WIDTH 640
#define HEIGHT 480
#define CURSOR 64
#define ARROW 24
#define TABLET_MAX 0x7fff
#define MAX_INPUTS 16

static const char *way;

static bool is(const char *name)
{
	return !strcmp(way, name);
}

static void draw_arrow(struct buffer *b, bool is_turned)
{
	for (int y = 0; y < ARROW; y++) {
		for (int x = 0; x <= (y < 16 ? y : 2 * (ARROW - y) - 2); x++) {
			int row = is_turned ? CURSOR - 1 - y : y, column = is_turned ? CURSOR - 1 - x : x;

			((uint32_t *)(b->map + row * b->pitch))[column] = 0xffffffff;
		}
	}
}

/* Returns whether the pointer has moved. Devices may come at any time. */
static bool read_input(int pointer[2])
{
	static const int sizes[] = { WIDTH, HEIGHT };
	static int fds[MAX_INPUTS];
	struct input_event event;
	bool moved = false;
	char path[32];

	for (int i = 0; i < MAX_INPUTS; i++) {
		snprintf(path, sizeof(path), "/dev/input/event%d", i);
		if (fds[i] <= 0)
			fds[i] = open(path, O_RDONLY | O_NONBLOCK);
		while (fds[i] > 0 && read(fds[i], &event, sizeof(event)) > 0) {
			if (event.type == EV_ABS && event.code <= ABS_Y)
				pointer[event.code] = event.value * sizes[event.code] / TABLET_MAX;
			if (event.type == EV_REL && event.code <= REL_Y)
				pointer[event.code] += event.value;
			moved = true;
		}
	}

	return moved;
}

int main(int argc, char **argv)
{
	int pointer[2] = { WIDTH / 4, HEIGHT / 4 }, x, y;
	bool turns_picture, turns_arrow, turns_place;
	struct buffer cursor;
	struct kms kms;

	way = argv[1] ?: "turned";
	prctl(PR_SET_NAME, argc > 2 ? argv[2] : way);
	turns_picture = !is("upright");
	turns_arrow = turns_picture && !is("arrow-upright");
	turns_place = turns_picture && !is("place-upright");

	kms_open(&kms);
	kms_set(&kms, kms.primary, "rotation",
		turns_picture ? DRM_MODE_ROTATE_180 : DRM_MODE_ROTATE_0);
	kms_light(&kms, WIDTH, HEIGHT);
	memset(kms.screen.map, 0x50, kms.screen.size);
	cursor = kms_framebuffer(&kms, CURSOR, CURSOR, DRM_FORMAT_ARGB8888);
	draw_arrow(&cursor, turns_arrow);

	for (;;) {
		x = turns_place ? WIDTH - 1 - pointer[0] : pointer[0];
		y = turns_place ? HEIGHT - 1 - pointer[1] : pointer[1];
		if (turns_arrow && !is("old-hotspot")) {
			x -= CURSOR - 1;
			y -= CURSOR - 1;
		}
		kms_place(&kms, kms.cursor, &cursor, x, y);
		must(!kms_commit(&kms, 0));
		while (!read_input(pointer))
			usleep(100000);
	}
}
