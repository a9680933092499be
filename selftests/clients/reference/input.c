// SPDX-License-Identifier: GPL-2.0-only

/* The tablet, and any lid switch that is there at the start */

#include <err.h>
#include <fcntl.h>
#include <glob.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <linux/input.h>

#include "reference.h"

static bool is_tablet(int fd)
{
	struct input_absinfo axis;

	return !ioctl(fd, EVIOCGABS(ABS_X), &axis) && axis.maximum;
}

static bool is_lid(int fd)
{
	unsigned long switches = 0;

	return ioctl(fd, EVIOCGBIT(EV_SW, sizeof(switches)), &switches) > 0 &&
	       switches & 1 << SW_LID;
}

void input_open(struct input *input)
{
	glob_t nodes;

	*input = (struct input){ .tablet = -1, .lid = -1 };
	must(!glob("/dev/input/event*", 0, NULL, &nodes));
	for (size_t i = 0; i < nodes.gl_pathc; i++) {
		int fd = open(nodes.gl_pathv[i], O_RDONLY | O_NONBLOCK);

		if (input->tablet < 0 && is_tablet(fd))
			input->tablet = fd;
		else if (input->lid < 0 && is_lid(fd))
			input->lid = fd;
		else
			close(fd);
	}
	globfree(&nodes);
	if (input->tablet < 0)
		errx(1, "no tablet");
}

static bool has_slept(void)
{
	return !system("grep -qvx 0 /sys/power/suspend_stats/success");
}

bool input_read_pointer(struct input *input)
{
	struct input_event event;
	bool moved = false;

	while (read(input->tablet, &event, sizeof(event)) > 0) {
		if (event.type != EV_ABS || event.code > ABS_Y ||
		    (has("lose-input") && has_slept()))
			continue;
		input->pointer[event.code] = event.value;
		moved = true;
	}

	return moved;
}

bool input_read_lid(struct input *input)
{
	bool was_closed = input->lid_closed;
	struct input_event event;
	unsigned long switches = 0;

	if (input->lid < 0)
		return false;
	while (read(input->lid, &event, sizeof(event)) > 0)
		continue;
	ioctl(input->lid, EVIOCGSW(sizeof(switches)), &switches);
	input->lid_closed = switches & 1 << SW_LID && !has("ignore-lid");
	input->lid_closed |= was_closed && has("miss-open-lid");

	return input->lid_closed != was_closed;
}
