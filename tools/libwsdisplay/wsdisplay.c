// SPDX-License-Identifier: MIT
/*
 * The three calls that a program makes, and its list of screens.
 */

#include <errno.h>
#include <fcntl.h>
#include <linux/vt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include <xf86drm.h>

#include "screen.h"

#define SCREEN_PREFIX "/dev/ttyE"

struct ws_screen *ws_screens;
pthread_mutex_t ws_mutex = PTHREAD_MUTEX_INITIALIZER;

static int fail(int ret)
{
	errno = -ret;
	return -1;
}

static int vt_of(const char *path)
{
	const char *name = path + strlen(SCREEN_PREFIX);
	unsigned long screen;
	char *end;
	int fd, vt;

	if (strncmp(path, SCREEN_PREFIX, strlen(SCREEN_PREFIX)))
		return -ENOENT;

	if (strcmp(name, "cfg")) {
		screen = strtoul(name, &end, 10);
		return end == name || *end || screen >= MAX_NR_CONSOLES ? -ENOENT : (int)screen + 1;
	}

	fd = open("/dev/tty0", O_RDONLY | O_NOCTTY | O_CLOEXEC);
	if (fd < 0)
		return -errno;
	vt = ws_active_vt(fd);
	close(fd);

	return vt;
}

static int open_tty(int vt, int flags)
{
	char path[32];
	int fd;

	snprintf(path, sizeof(path), "/dev/tty%d", vt);
	fd = open(path, (flags & ~O_CREAT) | O_NOCTTY);

	return fd < 0 ? -errno : fd;
}

static void destroy_screen(struct ws_screen *screen)
{
	const int fds[] = { screen->display.fd, screen->state_fd, screen->tty };

	if (screen->owner && !ws_state_begin(screen)) {
		ws_state_abandon(&screen->state);
		ws_terminal_update(screen);
		ws_state_end(screen, true);
	}
	if (screen->display.cursor_pixels)
		munmap(screen->display.cursor_pixels, screen->display.cursor.size);
	for (int i = 0; i < 3; i++)
		if (fds[i] >= 0)
			close(fds[i]);
	free(screen);
}

/* Forgets the screens that the program has closed, or whose number is in use again. */
static void prune_screens(int reused)
{
	struct ws_screen **link = &ws_screens, *screen;

	while ((screen = *link)) {
		if (screen->fd != reused && ws_is_open(screen)) {
			link = &screen->next;
			continue;
		}
		*link = screen->next;
		destroy_screen(screen);
	}
}

static int add_screen(int fd, int vt)
{
	struct ws_screen *screen = calloc(1, sizeof(*screen));
	int ret;

	if (!screen)
		return -ENOMEM;

	screen->fd = fd;
	screen->vt = vt;
	screen->state_fd = -1;
	screen->display.fd = -1;
	screen->tty = open_tty(vt, O_RDWR | O_CLOEXEC);
	ret = screen->tty < 0 ? screen->tty :
				ws_state_open(screen) ?: ws_display_query(&screen->display) ?:
				ws_state_begin(screen);
	if (ret) {
		destroy_screen(screen);
		return ret;
	}
	/* The query has undone it. */
	if (screen->state.blanked)
		ws_terminal_blank(screen);
	ws_state_end(screen, false);

	screen->next = ws_screens;
	ws_screens = screen;

	return 0;
}

int wsdisplay_open(const char *path, int flags)
{
	int vt = vt_of(path), fd = vt < 0 ? vt : open_tty(vt, flags), ret;

	if (fd < 0)
		return fail(fd);

	pthread_mutex_lock(&ws_mutex);
	prune_screens(fd);
	ret = add_screen(fd, vt);
	pthread_mutex_unlock(&ws_mutex);
	if (ret)
		close(fd);

	return ret ? fail(ret) : fd;
}

/* If there is such a screen, this returns it with the mutex held. */
static struct ws_screen *lock_screen(int fd)
{
	pthread_mutex_lock(&ws_mutex);
	for (struct ws_screen *screen = ws_screens; screen; screen = screen->next)
		if (screen->fd == fd && ws_is_open(screen))
			return screen;
	pthread_mutex_unlock(&ws_mutex);

	return NULL;
}

int wsdisplay_ioctl(int fd, unsigned long request, void *argument)
{
	struct ws_screen *screen = _IOC_TYPE(request) == 'W' ? lock_screen(fd) : NULL;
	int ret, stored;

	if (!screen)
		return ioctl(fd, request, argument);

	ret = argument ? ws_state_begin(screen) : -EFAULT;
	if (!ret) {
		ret = ws_request(screen, request, argument);
		if (ret > 0)
			ret = ws_terminal_update(screen) ?: ret;
		stored = ws_state_end(screen, ret > 0);
		ret = ret < 0 ? ret : stored;
	}
	pthread_mutex_unlock(&ws_mutex);

	return ret ? fail(ret) : 0;
}

void *wsdisplay_mmap(void *address, size_t size, int protection, int flags, int fd, off_t offset)
{
	struct ws_screen *screen = lock_screen(fd);
	const struct ws_buffer *frame;
	char *map = MAP_FAILED;
	int dmabuf, ret;

	if (!screen)
		return mmap(address, size, protection, flags, fd, offset);

	frame = &screen->display.frame;
	ret = ws_display_allocate(&screen->display);
	if (!ret && (offset < 0 || size > frame->size || (uint64_t)offset > frame->size - size))
		ret = -EINVAL;
	/* A dma-buf, unlike the card, can be mapped from any offset. */
	if (!ret && drmPrimeHandleToFD(screen->display.fd, frame->handle, O_RDWR | O_CLOEXEC,
				       &dmabuf))
		ret = -errno;
	if (!ret) {
		map = mmap(address, size, protection, flags, dmabuf, offset);
		ret = map == MAP_FAILED ? -errno : 0;
		close(dmabuf);
	}
	pthread_mutex_unlock(&ws_mutex);
	if (ret)
		errno = -ret;

	return map;
}
