// SPDX-License-Identifier: GPL-2.0-only

/*
 * mgfx-input lid|mouse: makes an input device that QEMU does not give the guest, through uinput.
 *
 * It prints the device's number, as MAJOR:MINOR. Each line of input is then two numbers: how
 * far the mouse moves right and down, or 1 0 to close the lid and 0 0 to open it. Each is
 * answered with an empty line. The device goes when the input ends.
 */

#include <err.h>
#include <fcntl.h>
#include <glob.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/param.h>
#include <unistd.h>

#include <linux/uinput.h>

/* Weston ignores a move that ends outside all outputs, so a long one is made in steps. */
#define STEP 80
#define STEP_US 2000

static int uinput;

static void enable(unsigned long request, int code)
{
	if (ioctl(uinput, request, code))
		err(1, "cannot describe the device");
}

static void emit(int type, int code, int value)
{
	struct input_event event = { .type = type, .code = code, .value = value };

	if (write(uinput, &event, sizeof(event)) != sizeof(event))
		err(1, "cannot send an event");
}

static void describe_lid(void)
{
	enable(UI_SET_EVBIT, EV_SW);
	enable(UI_SET_SWBIT, SW_LID);
}

static void move_lid(int closed, int unused)
{
	emit(EV_SW, SW_LID, closed);
	emit(EV_SYN, SYN_REPORT, 0);
}

/* udev calls it a mouse only if it has a button. */
static void describe_mouse(void)
{
	enable(UI_SET_EVBIT, EV_KEY);
	enable(UI_SET_KEYBIT, BTN_LEFT);
	enable(UI_SET_EVBIT, EV_REL);
	enable(UI_SET_RELBIT, REL_X);
	enable(UI_SET_RELBIT, REL_Y);
}

static void move_mouse(int x, int y)
{
	while (x || y) {
		int right = MAX(-STEP, MIN(x, STEP)), down = MAX(-STEP, MIN(y, STEP));

		emit(EV_REL, REL_X, right);
		emit(EV_REL, REL_Y, down);
		emit(EV_SYN, SYN_REPORT, 0);
		x -= right;
		y -= down;
		usleep(STEP_US);
	}
}

static const struct kind {
	const char *word;
	struct uinput_setup setup;
	void (*describe)(void);
	void (*move)(int x, int y);
} kinds[] = {
	/* As ACPI's button driver names it, so that libinput's quirks for real lids apply */
	{ "lid", { { BUS_HOST, 0, 5 }, "Lid Switch" }, describe_lid, move_lid },
	{ "mouse", { { BUS_VIRTUAL }, "mgfx mouse" }, describe_mouse, move_mouse },
};

static void print_number(void)
{
	char name[32], pattern[96], number[32];
	glob_t found;
	FILE *file;

	if (ioctl(uinput, UI_GET_SYSNAME(sizeof(name)), name) < 0)
		err(1, "the device has no name");
	snprintf(pattern, sizeof(pattern), "/sys/class/input/%s/event*/dev", name);
	file = glob(pattern, 0, NULL, &found) ? NULL : fopen(found.gl_pathv[0], "r");
	if (!file || !fgets(number, sizeof(number), file))
		errx(1, "the device has no event node");
	fputs(number, stdout);
	fclose(file);
	globfree(&found);
}

int main(int argc, char **argv)
{
	const struct kind *kind = NULL;
	int x, y;

	for (size_t i = 0; argc == 2 && i < sizeof(kinds) / sizeof(*kinds); i++)
		if (!strcmp(argv[1], kinds[i].word))
			kind = &kinds[i];
	if (!kind)
		errx(2, "usage: mgfx-input lid|mouse");
	uinput = open("/dev/uinput", O_WRONLY);
	if (uinput < 0)
		err(1, "the guest's kernel has no uinput");
	kind->describe();
	if (ioctl(uinput, UI_DEV_SETUP, &kind->setup) || ioctl(uinput, UI_DEV_CREATE))
		err(1, "cannot create the device");

	setlinebuf(stdout);
	print_number();
	while (scanf("%d %d", &x, &y) == 2) {
		kind->move(x, y);
		puts("");
	}

	return 0;
}
