// SPDX-License-Identifier: MIT
/*
 * The three calls that a program makes: which files and requests are ours, and
 * who serves them.
 */

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include <xf86drm.h>

#include <dev/wscons/wsdisplay_usl_io.h>

#include "screen.h"

#define SCREEN_PREFIX "/dev/ttyE"
/* NetBSD numbers the keyboard's requests from 0, then the mouse's, then the display's. */
#define FIRST_MOUSE_REQUEST 32

static const struct {
	const char *path;
	enum ws_input kind;
} inputs[] = {
	{ "/dev/wskbd", WS_KEYBOARD }, { "/dev/wskbd0", WS_KEYBOARD },
	{ "/dev/wsmouse", WS_MOUSE }, { "/dev/wsmouse0", WS_MOUSE },
};

/* Lets go of the lock, and turns a result into that of a system call. */
static bool finish(int ret, int *result)
{
	libws_unlock();
	if (ret < 0)
		errno = -ret;
	*result = ret < 0 ? -1 : ret;

	return true;
}

static int front_vt(void)
{
	int switches = libws_switches_open(), vt;

	if (switches < 0)
		return switches;
	vt = libws_switches_read(switches);
	close(switches);

	return vt;
}

static int vt_named(const char *name)
{
	unsigned long screen;
	char *end;

	if (!strcmp(name, "cfg") || !strcmp(name, "stat"))
		return front_vt();

	screen = strtoul(name, &end, 10);

	return end == name || *end || screen >= MAX_NR_CONSOLES ? -ENOENT : (int)screen + 1;
}

static int open_screen(const char *name, int flags, bool shared)
{
	int vt = vt_named(name), fd, ret;

	/* The new descriptor must not keep a screen that was closed. */
	libws_screens_prune(-1);
	fd = vt < 0 ? vt : libws_open_tty(vt, flags);
	if (fd < 0)
		return fd;

	libws_screens_prune(fd);
	if (shared ? libws_screen_find(vt, fd, &ret) : libws_screen_add(vt, fd, &ret))
		return fd;
	close(fd);

	return ret;
}

bool libws_open(const char *path, int flags, bool shared, int *result)
{
	for (size_t i = 0; i < sizeof(inputs) / sizeof(*inputs); i++) {
		if (!strcmp(path, inputs[i].path)) {
			libws_lock();
			return finish(libws_events_open(inputs[i].kind, flags), result);
		}
	}
	if (strncmp(path, SCREEN_PREFIX, strlen(SCREEN_PREFIX)))
		return false;

	libws_lock();

	return finish(open_screen(path + strlen(SCREEN_PREFIX), flags, shared), result);
}

static int display_request(int vt, int fd, unsigned int request, void *argument)
{
	int ret, stored;
	struct ws_screen *screen = libws_screen_find(vt, fd, &ret);

	ret = ret ?: libws_state_begin(screen);
	if (ret)
		return ret;

	ret = libws_request(screen, request, argument);
	if (ret > 0)
		ret = libws_terminal_update(screen) ?: ret;
	stored = libws_state_end(screen, ret > 0);

	return ret < 0 ? ret : stored;
}

static int terminal_request(int vt, int fd, unsigned int request, int *argument)
{
	if (!argument)
		return -EFAULT;

	if (request == (unsigned int)VT_GETACTIVE) {
		*argument = libws_active_vt(fd);
		return *argument < 0 ? *argument : 0;
	}
	if (_IOC_NR(request) < FIRST_MOUSE_REQUEST)
		return libws_keyboard_request(fd, request, argument);

	return display_request(vt, fd, request, argument);
}

static int input_request(enum ws_input kind, unsigned int request, int *argument)
{
	int tty, ret;

	if (!argument)
		return -EFAULT;

	if (request == (kind == WS_MOUSE ? WSMOUSEIO_SETVERSION : WSKBDIO_SETVERSION))
		return *argument == WSEVENT_VERSION ? 0 : -EINVAL;
	if (kind == WS_MOUSE && request != WSMOUSEIO_GTYPE)
		return -ENOTTY;
	if (kind == WS_MOUSE) {
		*argument = WSMOUSE_TYPE_PS2;
		return 0;
	}

	/* On Linux the mode and the lights are a terminal's. The rest work without one. */
	tty = libws_open_tty(front_vt(), O_RDWR | O_CLOEXEC);
	ret = libws_keyboard_request(tty, request, argument);
	if (tty >= 0)
		close(tty);

	return ret == -EBADF ? tty : ret;
}

bool libws_ioctl(int fd, unsigned int request, void *argument, int *result)
{
	enum ws_input kind;
	int vt;

	if (_IOC_TYPE(request) != 'W' && request != (unsigned int)VT_GETACTIVE)
		return false;

	vt = libws_vt_of(fd);
	libws_lock();
	if (vt)
		return finish(terminal_request(vt, fd, request, argument), result);
	kind = libws_events_kind(fd);
	if (kind != WS_NO_INPUT)
		return finish(input_request(kind, request, argument), result);
	libws_unlock();

	return false;
}

/* Returns a dma-buf, which unlike the card can be mapped from any offset. */
static int export_frame(int vt, int fd, size_t size, int64_t offset)
{
	int dmabuf, ret;
	struct ws_screen *screen = libws_screen_find(vt, fd, &ret);
	const struct ws_buffer *frame;

	ret = ret ?: libws_display_allocate(&screen->display);
	if (ret)
		return ret;

	frame = &screen->display.frame;
	if (offset < 0 || size > frame->size || (uint64_t)offset > frame->size - size)
		return -EINVAL;
	if (drmPrimeHandleToFD(screen->display.fd, frame->handle, O_RDWR | O_CLOEXEC, &dmabuf))
		return -errno;

	return dmabuf;
}

bool libws_mmap(void *address, size_t size, int protection, int flags, int fd, int64_t offset,
	     void **result)
{
	int vt = flags & MAP_ANONYMOUS ? 0 : libws_vt_of(fd), dmabuf, ret;

	if (!vt)
		return false;

	*result = MAP_FAILED;
	libws_lock();
	dmabuf = export_frame(vt, fd, size, offset);
	if (dmabuf < 0)
		return finish(dmabuf, &ret);

	*result = mmap(address, size, protection, flags, dmabuf, offset);
	ret = *result == MAP_FAILED ? -errno : 0;
	close(dmabuf);

	return finish(ret, &ret);
}

int wsdisplay_open(const char *path, int flags)
{
	int result = -1;

	if (!libws_open(path, flags, false, &result))
		errno = ENOENT;

	return result;
}

int wsdisplay_ioctl(int fd, unsigned long request, void *argument)
{
	int result;

	return libws_ioctl(fd, request, argument, &result) ? result : ioctl(fd, request, argument);
}

void *wsdisplay_mmap(void *address, size_t size, int protection, int flags, int fd, off_t offset)
{
	void *result;

	if (libws_mmap(address, size, protection, flags, fd, offset, &result))
		return result;

	return mmap(address, size, protection, flags, fd, offset);
}
