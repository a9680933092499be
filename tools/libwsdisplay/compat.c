// SPDX-License-Identifier: MIT
/*
 * Serves a program's plain open, ioctl, mmap and close.
 *
 * wsdisplay-compat.pc has the linker send each call of NAME to __wrap_NAME, and
 * of __real_NAME to the C library. That includes this library's own calls, which
 * are known by the lock. The C library's headers choose among several names for
 * open and mmap, by _FILE_OFFSET_BITS and _FORTIFY_SOURCE.
 */

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include <dev/wscons/wsdisplay_usl_io.h>

#include "screen.h"
#include "wrap.h"

static bool opens(const char *path, int flags, int *fd)
{
	return path && !libws_locked && libws_open(path, flags, true, fd);
}

WRAP(int, open, const char *path, int flags, ...)
{
	int mode = OPTIONAL_ARGUMENT(flags, int), fd;

	return opens(path, flags, &fd) ? fd : __real_open(path, flags, mode);
}

WRAP(int, open64, const char *path, int flags, ...)
{
	int mode = OPTIONAL_ARGUMENT(flags, int), fd;

	return opens(path, flags, &fd) ? fd : __real_open64(path, flags, mode);
}

WRAP(int, __open_2, const char *path, int flags)
{
	int fd;

	return opens(path, flags, &fd) ? fd : __real___open_2(path, flags);
}

WRAP(int, __open64_2, const char *path, int flags)
{
	int fd;

	return opens(path, flags, &fd) ? fd : __real___open64_2(path, flags);
}

/* As on NetBSD, graphics mode is mapped mode. Linux's own would outlast the program. */
static bool sets_screen_mode(int fd, unsigned int request, void *argument, int *result)
{
	int mode = (uintptr_t)argument;

	if (request == KDGETMODE && libws_ioctl(fd, WSDISPLAYIO_GMODE, argument, result)) {
		if (!*result)
			*(int *)argument = *(int *)argument ? KD_GRAPHICS : KD_TEXT;
		return true;
	}
	if (request != KDSETMODE || (mode != KD_GRAPHICS && mode != KD_TEXT))
		return false;

	mode = mode == KD_GRAPHICS ? WSDISPLAYIO_MODE_MAPPED : WSDISPLAYIO_MODE_EMUL;

	return libws_ioctl(fd, WSDISPLAYIO_SMODE, &mode, result);
}

/* Lets go of the card first, since the program on the next terminal may want it at once. */
static bool releases_terminal(int vt, int *result)
{
	struct ws_screen *screen;
	int ret = 0;

	libws_lock();
	for (screen = libws_screens; screen && !(screen->vt == vt && screen->owner);)
		screen = screen->next;
	if (screen)
		ret = libws_terminal_release(screen);
	libws_unlock();
	if (ret)
		errno = -ret;
	*result = ret ? -1 : 0;

	return screen;
}

static bool serves_terminal(int fd, unsigned int request, void *argument, int *result)
{
	int number = (uintptr_t)argument, translated = WSKBD_TRANSLATED;
	bool is_for_terminals = _IOC_TYPE(request) == 'K' || _IOC_TYPE(request) == 'V';
	int vt = is_for_terminals ? libws_vt_of(fd) : 0;

	if (!vt)
		return false;

	if (request == VT_RELDISP && number == VT_TRUE)
		return releases_terminal(vt, result);
	/* On Linux, K_XLATE would turn UTF-8 off. */
	if (request == KDSKBMODE && number == K_XLATE)
		return libws_ioctl(fd, WSKBDIO_SETMODE, &translated, result);

	return sets_screen_mode(fd, request, argument, result);
}

WRAP(int, ioctl, int fd, unsigned long request, ...)
{
	void *argument = OPTIONAL_ARGUMENT(request, void *);
	int result;

	if (!libws_locked && (libws_ioctl(fd, request, argument, &result) ||
			   serves_terminal(fd, request, argument, &result)))
		return result;

	return __real_ioctl(fd, request, argument);
}

WRAP(void *, mmap, void *address, size_t size, int protection, int flags, int fd, off_t offset)
{
	void *result;

	if (!libws_locked && libws_mmap(address, size, protection, flags, fd, offset, &result))
		return result;

	return __real_mmap(address, size, protection, flags, fd, offset);
}

WRAP(void *, mmap64, void *address, size_t size, int protection, int flags, int fd, off64_t offset)
{
	void *result;

	if (!libws_locked && libws_mmap(address, size, protection, flags, fd, offset, &result))
		return result;

	return __real_mmap64(address, size, protection, flags, fd, offset);
}

/* The console is back by the time that the last close returns. */
WRAP(int, close, int fd)
{
	bool is_screen = !libws_locked && libws_screens && libws_vt_of(fd);
	int result = __real_close(fd), saved = errno;

	if (is_screen) {
		libws_lock();
		libws_screens_prune(fd);
		libws_unlock();
	}
	errno = saved;

	return result;
}
