// SPDX-License-Identifier: MIT
/*
 * The list of screens that this process has open.
 */

#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "screen.h"

static void destroy_screen(struct ws_screen *screen)
{
	const int fds[] = { screen->display.fd, screen->state_fd, screen->tty };

	if (screen->owner && !libws_state_begin(screen)) {
		libws_state_abandon(&screen->state);
		libws_terminal_update(screen);
		libws_state_end(screen, true);
	}
	if (screen->display.cursor_pixels)
		munmap(screen->display.cursor_pixels, screen->display.cursor.size);
	for (int i = 0; i < 3; i++)
		if (fds[i] >= 0)
			close(fds[i]);
	free(screen);
}

/* Forgets the screens that the program has closed, or whose number is in use again. */
void libws_screens_prune(int reused)
{
	struct ws_screen **link = &libws_screens, *screen;

	while ((screen = *link)) {
		if (screen->fd == reused)
			screen->fd = -1;
		if (screen->process != getpid() || libws_is_open(screen)) {
			link = &screen->next;
			continue;
		}
		*link = screen->next;
		destroy_screen(screen);
	}
}

static int choose_depth(struct ws_display *display)
{
	const char *depth = getenv("WSDISPLAY_DEPTH");

	if (!depth || !*depth)
		depth = "8";
	if (strcmp(depth, "8") && strcmp(depth, "16") && strcmp(depth, "32")) {
		warnx("WSDISPLAY_DEPTH must be 8, 16 or 32, not %s", depth);
		return -EINVAL;
	}
	display->depth = atoi(depth);

	return 0;
}

/* With fd -1, the screen belongs to all descriptors of the terminal. */
struct ws_screen *libws_screen_add(int vt, int fd, int *error)
{
	struct ws_screen *screen = calloc(1, sizeof(*screen));

	*error = -ENOMEM;
	if (!screen)
		return NULL;

	screen->fd = fd;
	screen->vt = vt;
	screen->process = getpid();
	screen->state_fd = -1;
	screen->display.fd = -1;
	screen->tty = libws_open_tty(vt, O_RDWR | O_CLOEXEC);
	*error = screen->tty < 0 ? screen->tty : choose_depth(&screen->display);
	if (!*error)
		*error = libws_state_open(screen) ?: libws_display_query(&screen->display) ?:
			 libws_state_begin(screen);
	if (*error) {
		destroy_screen(screen);
		return NULL;
	}
	/* The query has undone it. */
	if (screen->state.blanked)
		libws_terminal_blank(screen);
	libws_state_end(screen, false);

	screen->next = libws_screens;
	libws_screens = screen;

	return screen;
}

/* The screen behind a descriptor of a terminal, which is made if need be */
struct ws_screen *libws_screen_find(int vt, int fd, int *error)
{
	struct ws_screen *found = NULL;

	*error = 0;
	for (struct ws_screen *screen = libws_screens; screen; screen = screen->next) {
		if (screen->vt == vt && screen->fd == fd)
			return screen;
		if (screen->vt == vt && (!found || screen->owner))
			found = screen;
	}
	if (!found)
		found = libws_screen_add(vt, -1, error);
	if (found) {
		found->shared = true;
		found->on_standard_stream |= fd <= STDERR_FILENO;
	}

	return found;
}
