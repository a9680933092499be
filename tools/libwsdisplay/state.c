// SPDX-License-Identifier: MIT
/*
 * A screen's state file. One byte's lock guards the contents. Another is held
 * by the owner, so the kernel lets go of it when that process dies.
 */

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "screen.h"

enum { LOCK_CONTENTS, LOCK_OWNER };

static int lock(struct ws_screen *screen, int command, int which, short type)
{
	struct flock range = { .l_type = type, .l_start = which, .l_len = 1 };

	while (fcntl(screen->state_fd, command, &range))
		if (errno != EINTR)
			return -errno;

	return command == F_OFD_GETLK && range.l_type != F_UNLCK ? -EAGAIN : 0;
}

int libws_state_open(struct ws_screen *screen)
{
	const char *directory = geteuid() ? secure_getenv("XDG_RUNTIME_DIR") : NULL;
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/wsdisplay-1.tty%d", directory ?: "/run", screen->vt);
	screen->state_fd = open(path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600);

	return screen->state_fd < 0 ? -errno : 0;
}

static void set_defaults(struct ws_state *state)
{
	memset(state, 0, sizeof(*state));
	for (int channel = 0; channel < 3; channel++) {
		for (int i = 0; i < WS_COLORS; i++)
			state->cmap[channel][i] = i;
		state->shape.cmap[channel][1] = 255;
	}
}

/* What a program that has gone must not leave for the console or the next one */
void libws_state_abandon(struct ws_state *state)
{
	state->mapped = WSDISPLAYIO_MODE_EMUL;
	state->depth = 0;
	state->blanked = false;
	state->cursor_shown = false;
}

int libws_state_begin(struct ws_screen *screen)
{
	struct ws_state *state = &screen->state;
	int ret = lock(screen, F_OFD_SETLKW, LOCK_CONTENTS, F_WRLCK);
	ssize_t least = offsetof(struct ws_state, depth);

	if (ret)
		return ret;

	state->depth = 0;
	if (pread(screen->state_fd, state, sizeof(*state), 0) < least ||
	    state->shape.size.x > WS_CURSOR_MAX || state->shape.size.y > WS_CURSOR_MAX)
		set_defaults(state);
	if (state->mapped && !screen->owner && !lock(screen, F_OFD_GETLK, LOCK_OWNER, F_WRLCK))
		libws_state_abandon(state);

	return 0;
}

int libws_state_end(struct ws_screen *screen, bool changed)
{
	int ret = 0;

	if (changed && pwrite(screen->state_fd, &screen->state, sizeof(screen->state), 0) !=
		       sizeof(screen->state))
		ret = -EIO;
	lock(screen, F_OFD_SETLK, LOCK_CONTENTS, F_UNLCK);

	return ret;
}

int libws_state_own(struct ws_screen *screen, bool own)
{
	if (lock(screen, F_OFD_SETLK, LOCK_OWNER, own ? F_WRLCK : F_UNLCK))
		return -EBUSY;
	screen->owner = own;

	return 0;
}
