// SPDX-License-Identifier: MIT
/*
 * A process that gives the terminal back to the console if the program dies.
 *
 * NetBSD does that at the last close. Linux would leave a terminal in graphics
 * mode, or with a raw keyboard, and ignore the keys that switch away from it.
 */

#include <errno.h>
#include <fcntl.h>
#include <linux/kd.h>
#include <linux/vt.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "screen.h"

/* It is a copy of a program with threads, so it must not allocate or lock. */
static void stand_guard(int vt, int pipe)
{
	struct vt_mode automatic = { .mode = VT_AUTO };
	char dismissed;

	/* Whoever kills the program by its name or its group must miss this. */
	prctl(PR_SET_NAME, "wsdisplay-guard");
	setsid();
	/* A descriptor or a mapping of the card would keep the program its master. */
	for (struct ws_screen *screen = libws_screens; screen; screen = screen->next)
		munmap(screen->display.cursor_pixels, screen->display.cursor.size);
	if (pipe)
		close_range(0, pipe - 1, 0);
	close_range(pipe + 1, ~0U, 0);
	(void)!write(pipe, "", 1);

	if (read(pipe, &dismissed, 1) != 1) {
		/* The end of a session hangs up all descriptors that were open before. */
		int tty = libws_open_tty(vt, O_RDWR);

		ioctl(tty, VT_SETMODE, &automatic);
		libws_keyboard_translate(tty);
		ioctl(tty, KDSETMODE, KD_GRAPHICS);
		ioctl(tty, KDSETMODE, KD_TEXT);
	}
	_exit(0);
}

int libws_guard_start(struct ws_screen *screen)
{
	int ends[2], ret = 0;
	char ready;

	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends))
		return -errno;

	/* Unlike fork(), this makes a child that the program's SIGCHLD and wait() never see. */
	screen->guard = syscall(SYS_clone, 0, 0, 0, 0, 0);
	if (!screen->guard)
		stand_guard(screen->vt, ends[1]);
	if (screen->guard < 0)
		ret = -errno;
	close(ends[1]);
	screen->guard_pipe = ends[0];
	if (!ret && read(ends[0], &ready, 1) != 1)
		ret = -ECHILD;
	if (ret)
		libws_guard_stop(screen);

	return ret;
}

void libws_guard_stop(struct ws_screen *screen)
{
	if (!screen->guard)
		return;

	send(screen->guard_pipe, "", 1, MSG_NOSIGNAL);
	close(screen->guard_pipe);
	if (screen->guard > 0)
		waitpid(screen->guard, NULL, __WCLONE);
	screen->guard = 0;
}
