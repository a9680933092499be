// SPDX-License-Identifier: MIT
/*
 * /dev/wskbd and /dev/wsmouse: all of Linux's keyboards, or all of its mice.
 *
 * The program gets a pipe, so read() and poll() need no help. A thread turns
 * evdev's events into NetBSD's, and ends when the program closes the pipe.
 */

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <linux/input.h>
#include <linux/vt.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "screen.h"

/* The places in a source's list of what it waits for */
enum { PIPE, SWITCHES, FIRST_DEVICE, WAITS = FIRST_DEVICE + 16 };

#define WORD_BITS (8 * sizeof(long))

struct source {
	enum ws_input kind;
	ino_t inode;
	struct pollfd waits[WAITS];
	bool has_focus;
	/* The screen's size, and where on it a tablet last was, in pixels */
	int size[2], position[2];
};

/* By kind. The program can have each open once. */
static struct source *sources[WS_MOUSE + 1];

static bool has_bit(const unsigned long *bits, unsigned int bit)
{
	return bits[bit / WORD_BITS] >> bit % WORD_BITS & 1;
}

/* A program that does not keep up loses events, as on NetBSD. */
static void emit(struct source *source, const struct input_event *in, unsigned int type, int value)
{
	struct wscons_event event = {
		type, value, { in->input_event_sec, in->input_event_usec * 1000 },
	};

	(void)!write(source->waits[PIPE].fd, &event, sizeof(event));
}

/* The console does not get our keys, so this does what it would for Ctrl-Alt-Fn. */
static bool switches_terminal(int device, unsigned int code)
{
	unsigned long down[KEY_MAX / WORD_BITS + 1];
	int tty;

	if (code < KEY_F1 || code > KEY_F10 || ioctl(device, EVIOCGKEY(sizeof(down)), down) < 0 ||
	    !has_bit(down, KEY_LEFTCTRL) || !has_bit(down, KEY_LEFTALT))
		return false;

	tty = libws_screens ? libws_screens->tty : -1;

	return !ioctl(tty, VT_ACTIVATE, code - KEY_F1 + 1);
}

static void translate_key(struct source *source, int device, const struct input_event *in)
{
	int code = in->type == EV_KEY ? libws_key_code(in->code) : 0;

	/* NetBSD leaves repeating to the program. */
	if (code && in->value == 1 && !switches_terminal(device, in->code))
		emit(source, in, WSCONS_EVENT_KEY_DOWN, code);
	else if (code && !in->value)
		emit(source, in, WSCONS_EVENT_KEY_UP, code);
}

/* Programs take absolute events for a touch screen's, so a tablet moves like a mouse. */
static int tablet_distance(struct source *source, int device, const struct input_event *in)
{
	struct input_absinfo range;
	int before = source->position[in->code];

	if (ioctl(device, EVIOCGABS(in->code), &range) || range.maximum <= range.minimum)
		return 0;

	source->position[in->code] = ((int64_t)in->value - range.minimum) * source->size[in->code] /
				     ((int64_t)range.maximum - range.minimum + 1);

	return source->position[in->code] - before;
}

static void translate_motion(struct source *source, int device, const struct input_event *in)
{
	static const int buttons[] = { BTN_LEFT, BTN_MIDDLE, BTN_RIGHT, BTN_SIDE, BTN_EXTRA };
	/* NetBSD counts Y upwards, and the wheel downwards. */
	static const struct {
		int type, sign;
	} axes[REL_CNT] = {
		[REL_X] = { WSCONS_EVENT_MOUSE_DELTA_X, 1 },
		[REL_Y] = { WSCONS_EVENT_MOUSE_DELTA_Y, -1 },
		[REL_WHEEL] = { WSCONS_EVENT_MOUSE_DELTA_Z, -1 },
		[REL_HWHEEL] = { WSCONS_EVENT_MOUSE_DELTA_W, 1 },
	};
	int distance = 0;

	if (in->type == EV_REL && in->code < REL_CNT && axes[in->code].type)
		distance = in->value;
	else if (in->type == EV_ABS && in->code <= ABS_Y)
		distance = tablet_distance(source, device, in);
	if (distance)
		emit(source, in, axes[in->code].type, axes[in->code].sign * distance);

	for (size_t i = 0; in->type == EV_KEY && i < sizeof(buttons) / sizeof(*buttons); i++)
		if (in->code == buttons[i])
			emit(source, in, in->value ? WSCONS_EVENT_MOUSE_DOWN : WSCONS_EVENT_MOUSE_UP, i);
}

/* Input is the program's, unless it has screens and none of them is in front. */
static int follow_focus(struct source *source)
{
	int front = libws_switches_read(source->waits[SWITCHES].fd), ret = 0;
	bool has_focus = !libws_screens;

	for (struct ws_screen *screen = libws_screens; screen; screen = screen->next)
		has_focus |= screen->vt == front;
	if (has_focus == source->has_focus)
		return 0;

	source->has_focus = has_focus;
	for (int i = FIRST_DEVICE; source->kind == WS_KEYBOARD && i < WAITS; i++)
		if (source->waits[i].fd >= 0 && ioctl(source->waits[i].fd, EVIOCGRAB, has_focus))
			ret = -errno;

	return ret;
}

static void find_size(struct source *source)
{
	struct ws_display display = { };

	if (!libws_screens && libws_display_query(&display))
		return;

	source->size[0] = (libws_screens ? &libws_screens->display : &display)->mode.hdisplay;
	source->size[1] = (libws_screens ? &libws_screens->display : &display)->mode.vdisplay;
	for (int i = 0; i < 2; i++)
		source->position[i] = source->size[i] / 2;
}

static void read_device(struct source *source, struct pollfd *device)
{
	struct input_event in;

	while (read(device->fd, &in, sizeof(in)) == sizeof(in)) {
		if (source->has_focus && source->kind == WS_KEYBOARD)
			translate_key(source, device->fd, &in);
		else if (source->has_focus)
			translate_motion(source, device->fd, &in);
	}
	if (errno == ENODEV) {
		close(device->fd);
		device->fd = -1;
	}
}

static void close_all(struct source *source)
{
	for (int i = 0; i < WAITS; i++) {
		if (source->waits[i].fd >= 0)
			close(source->waits[i].fd);
		source->waits[i].fd = -1;
	}
	if (sources[source->kind] == source)
		sources[source->kind] = NULL;
}

static bool is_closed(const struct source *source)
{
	struct pollfd pipe = { source->waits[PIPE].fd };

	return pipe.fd < 0 || poll(&pipe, 1, 0) > 0;
}

static void *serve(void *opaque)
{
	struct source *source = opaque;

	libws_lock();
	while (!is_closed(source)) {
		struct source waiting;

		follow_focus(source);
		for (int i = FIRST_DEVICE; i < WAITS; i++)
			if (source->waits[i].fd >= 0)
				read_device(source, &source->waits[i]);
		waiting = *source;
		libws_unlock();
		poll(waiting.waits, WAITS, -1);
		libws_lock();
	}
	close_all(source);
	libws_unlock();
	free(source);

	return NULL;
}

static int open_devices(struct source *source)
{
	unsigned int telltale = source->kind == WS_KEYBOARD ? KEY_ENTER : BTN_LEFT;
	int count = FIRST_DEVICE, error = -ENXIO;
	glob_t paths;

	if (glob("/dev/input/event*", 0, NULL, &paths))
		return error;

	for (size_t i = 0; i < paths.gl_pathc && count < WAITS; i++) {
		int fd = open(paths.gl_pathv[i], O_RDONLY | O_NONBLOCK | O_CLOEXEC);
		unsigned long keys[KEY_MAX / WORD_BITS + 1] = { };

		if (fd < 0)
			error = -errno;
		else if (ioctl(fd, EVIOCGBIT(EV_KEY, sizeof(keys)), keys) > 0 &&
			 has_bit(keys, telltale))
			source->waits[count++] = (struct pollfd){ fd, POLLIN };
		else
			close(fd);
	}
	globfree(&paths);

	return count > FIRST_DEVICE ? 0 : error;
}

static int start_source(struct source *source, int ends[2], int flags)
{
	int switches = libws_switches_open();
	struct stat file;

	for (int i = 0; i < WAITS; i++)
		source->waits[i].fd = -1;
	source->waits[PIPE].fd = ends[1];
	source->waits[SWITCHES] = (struct pollfd){ switches, POLLPRI };
	if (switches < 0)
		return switches;
	if (fstat(ends[0], &file) || fcntl(ends[0], F_SETFL, flags & O_NONBLOCK) ||
	    fcntl(ends[0], F_SETFD, flags & O_CLOEXEC ? FD_CLOEXEC : 0))
		return -errno;
	source->inode = file.st_ino;
	if (source->kind == WS_MOUSE)
		find_size(source);

	return open_devices(source) ?: follow_focus(source) ?: libws_start_thread(serve, source);
}

int libws_events_open(enum ws_input kind, int flags)
{
	struct source *source = sources[kind];
	int ends[2], ret;

	if (source && !is_closed(source))
		return -EBUSY;
	/* Its thread may not have noticed yet, and still has the keyboards. */
	for (int i = FIRST_DEVICE; source && i < WAITS; i++)
		ioctl(source->waits[i].fd, EVIOCGRAB, 0);

	source = calloc(1, sizeof(*source));
	if (!source || pipe2(ends, O_NONBLOCK | O_CLOEXEC)) {
		free(source);
		return -errno;
	}
	source->kind = kind;
	sources[kind] = source;
	ret = start_source(source, ends, flags);
	if (!ret)
		return ends[0];

	close_all(source);
	close(ends[0]);
	free(source);

	return ret;
}

enum ws_input libws_events_kind(int fd)
{
	struct stat file;

	for (enum ws_input kind = WS_KEYBOARD; kind <= WS_MOUSE; kind++)
		if (sources[kind] && !fstat(fd, &file) && S_ISFIFO(file.st_mode) &&
		    file.st_ino == sources[kind]->inode)
			return kind;

	return WS_NO_INPUT;
}
