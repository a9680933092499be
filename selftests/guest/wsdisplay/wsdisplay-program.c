// SPDX-License-Identifier: GPL-2.0-only

/*
 * A program as it would be written for NetBSD. Each argument names a step.
 */

#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <dev/wscons/wsconsio.h>
#include <dev/wscons/wsdisplay_usl_io.h>
#include <dev/wscons/wsksymdef.h>

#define MUST(condition) ((condition) ? (void)0 : err(1, "%s", #condition))

/* The descriptor for requests, and the one that is mapped */
static int control = -1, screen = -1;
/* Flags that the compiler cannot know make _FORTIFY_SOURCE call another function. */
static volatile int read_write = O_RDWR;
/* Calls through this are out of the library's sight, as are those of an X server. */
static bool unseen;

static int terminal_ioctl(unsigned long request, unsigned long argument)
{
	return unseen ? syscall(SYS_ioctl, control, request, argument) :
			ioctl(control, request, argument);
}

static void open_screen(void)
{
	screen = open("/dev/ttyE0", read_write);
	control = screen;
	MUST(screen >= 0);
}

static void use_stdin(void)
{
	control = STDIN_FILENO;
}

static void use_tty(void)
{
	control = open("/dev/tty", O_RDWR, 0);
}

static void use_duplicate(void)
{
	control = dup(screen);
	close(screen);
	screen = control;
}

static void close_screen(void)
{
	MUST(!close(screen));
}

static void hide_calls(void)
{
	unseen = true;
}

static void put_ramp(void)
{
	unsigned char red[256], green[256], blue[256];
	struct wsdisplay_cmap cmap = { 0, 256, red, green, blue };

	for (int i = 0; i < 256; i++) {
		red[i] = i;
		green[i] = 255 - i;
		blue[i] = 7;
	}
	MUST(!ioctl(control, WSDISPLAYIO_PUTCMAP, &cmap));
}

/* Pixel (x, y) has red i, green 255 - i and blue 7, where i is the low byte of x + y. */
static void draw(void)
{
	int mode = WSDISPLAYIO_MODE_DUMBFB;
	struct wsdisplayio_fbinfo info;
	struct _fbi_rgbmasks *masks = &info.fbi_subtype.fbi_rgbmasks;
	char *pixels;

	MUST(!ioctl(control, WSDISPLAYIO_SMODE, &mode));
	MUST(!ioctl(control, WSDISPLAYIO_GMODE, &mode) && mode == WSDISPLAYIO_MODE_DUMBFB);
	MUST(!ioctl(control, WSDISPLAYIO_GET_FBINFO, &info));
	pixels = mmap(NULL, info.fbi_fbsize, PROT_WRITE, MAP_SHARED, screen, 0);
	MUST(pixels != MAP_FAILED);
	if (info.fbi_pixeltype == WSFB_CI)
		put_ramp();
	for (uint32_t y = 0; y < info.fbi_height; y++) {
		for (uint32_t x = 0; x < info.fbi_width; x++) {
			uint32_t pixel = (x + y) % 256, size = info.fbi_bitsperpixel / 8;

			if (info.fbi_pixeltype == WSFB_RGB)
				pixel = pixel >> (8 - masks->red_size) << masks->red_offset |
					(255 - pixel) >> (8 - masks->green_size) << masks->green_offset |
					7 >> (8 - masks->blue_size) << masks->blue_offset;
			memcpy(pixels + y * info.fbi_stride + x * size, &pixel, size);
		}
	}
}

static void on_switch(int number)
{
	terminal_ioctl(VT_RELDISP, number == SIGUSR1 ? VT_TRUE : VT_ACKACQ);
	(void)!write(STDOUT_FILENO, number == SIGUSR1 ? "away\n" : "back\n", 5);
}

static void follow_switches(void)
{
	vtmode_t mode = { .mode = VT_PROCESS, .relsig = SIGUSR1, .acqsig = SIGUSR2 };

	signal(SIGUSR1, on_switch);
	signal(SIGUSR2, on_switch);
	MUST(!terminal_ioctl(VT_SETMODE, (unsigned long)&mode));
}

static void set_graphics(void)
{
	int mode;

	MUST(!terminal_ioctl(KDSETMODE, KD_GRAPHICS));
	MUST(!terminal_ioctl(KDGETMODE, (unsigned long)&mode) && mode == KD_GRAPHICS);
}

static void set_raw(void)
{
	int mode = WSKBD_RAW, type;

	MUST(!ioctl(control, WSKBDIO_GTYPE, &type) && type == WSKBD_TYPE_PC_XT);
	MUST(!ioctl(control, WSKBDIO_SETMODE, &mode));
	MUST(!ioctl(control, WSKBDIO_GETMODE, &mode) && mode == WSKBD_RAW);
}

/* A child that closes everything, as a terminal emulator's does, is the only one to be seen. */
static void run_child(void)
{
	if (!fork())
		_exit(close(screen));
	MUST(wait(NULL) > 0);
	MUST(wait(NULL) < 0 && errno == ECHILD);
}

static void use_other_files(void)
{
	int fd, active, waiting;
	struct stat file;
	char *text;

	unlink("/tmp/other");
	fd = open("/tmp/other", O_RDWR | O_CREAT | O_EXCL, 0640);
	MUST(write(fd, "abc", 3) == 3 && !fstat(fd, &file) && (file.st_mode & 0777) == 0640);
	text = mmap(NULL, 3, PROT_READ, MAP_SHARED, fd, 0);
	MUST(text != MAP_FAILED && !memcmp(text, "abc", 3));
	MUST(!ioctl(fd, FIOCLEX) && fcntl(fd, F_GETFD) == FD_CLOEXEC);
	MUST(!ioctl(fd, FIONREAD, &waiting) && !waiting);
	MUST(ioctl(fd, WSDISPLAYIO_GTYPE, &waiting) < 0 && errno == ENOTTY);
	MUST(!close(fd) && close(fd) < 0 && errno == EBADF);
	MUST(open("/dev/ttyE", O_RDWR) < 0 && errno == ENOENT);
	MUST(!ioctl(control, VT_GETACTIVE, &active) && active == 1);
}

static void print_events(void)
{
	struct pollfd inputs[] = {
		{ open("/dev/wskbd", O_RDWR), POLLIN }, { open("/dev/wsmouse", O_RDWR), POLLIN },
	};
	static struct wscons_keymap map[KS_NUMKEYCODES];
	struct wskbd_map_data data = { KS_NUMKEYCODES, map };
	int version = WSMOUSE_EVENT_VERSION;
	struct wscons_event event;

	MUST(open("/dev/wskbd0", O_RDWR) < 0 && errno == EBUSY);
	MUST(!close(inputs[0].fd));
	inputs[0].fd = open("/dev/wskbd0", O_RDWR);
	MUST(!ioctl(inputs[0].fd, WSKBDIO_GETMAP, &data));
	MUST(!ioctl(inputs[1].fd, WSMOUSEIO_SETVERSION, &version));
	puts("ready");
	while (poll(inputs, 2, -1) > 0) {
		bool is_key = inputs[0].revents;

		MUST(read(inputs[!is_key].fd, &event, sizeof(event)) == sizeof(event));
		printf("%u %d", event.type, event.value);
		if (is_key)
			printf(" %x %x", map[event.value].group1[0], map[event.value].group1[1]);
		putchar('\n');
	}
}

static void stay(void)
{
	puts("ready");
	for (;;)
		pause();
}

int main(int argc, char **argv)
{
	static const struct {
		const char *name;
		void (*run)(void);
	} steps[] = {
		{ "open", open_screen }, { "stdin", use_stdin }, { "tty", use_tty },
		{ "dup", use_duplicate }, { "close", close_screen }, { "unseen", hide_calls },
		{ "draw", draw }, { "follow", follow_switches }, { "graphics", set_graphics },
		{ "raw", set_raw }, { "child", run_child }, { "others", use_other_files },
		{ "events", print_events }, { "stay", stay },
	};

	setlinebuf(stdout);
	while (*++argv)
		for (size_t i = 0; i < sizeof(steps) / sizeof(*steps); i++)
			if (!strcmp(*argv, steps[i].name))
				steps[i].run();

	return 0;
}
