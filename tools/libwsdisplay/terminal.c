// SPDX-License-Identifier: MIT
/*
 * Mapped mode on a virtual terminal.
 *
 * One thread follows terminal switches, and also what other processes do to the
 * state of the screens that we own. The kernel asks us before it switches away,
 * unless the program wants to be asked itself. We then learn of it afterwards.
 *
 * The terminal stays in text mode: being the DRM master already keeps the
 * console off the screen.
 */

#include <errno.h>
#include <fcntl.h>
#include <linux/kd.h>
#include <linux/tiocl.h>
#include <linux/vt.h>
#include <poll.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/eventfd.h>
#include <sys/inotify.h>
#include <unistd.h>

#include "screen.h"

/* What wakes the thread: our signals, inotify, and a terminal switch */
static int signalled = -1, changes = -1, switches = -1;
static bool serving;
static atomic_bool release_wanted;
static pthread_cond_t followed = PTHREAD_COND_INITIALIZER;

static void on_signal(int number)
{
	int saved = errno;

	if (number == WS_SIGNAL_RELEASE)
		release_wanted = true;
	eventfd_write(signalled, 1);
	errno = saved;
}

static bool has_focus(const struct ws_screen *screen)
{
	return libws_active_vt(screen->tty) == screen->vt;
}

static void follow_switches(struct ws_screen *screen, bool follow)
{
	struct vt_mode now, mode = {
		.mode = follow ? VT_PROCESS : VT_AUTO,
		.relsig = WS_SIGNAL_RELEASE,
		.acqsig = WS_SIGNAL_ACQUIRE,
	};

	if (!ioctl(screen->tty, VT_GETMODE, &now) &&
	    (now.mode == VT_AUTO || now.relsig == WS_SIGNAL_RELEASE))
		ioctl(screen->tty, VT_SETMODE, &mode);
	screen->following = follow;
}

static void give_to_console(struct ws_screen *screen)
{
	int tty, mode;

	if (!screen->display.master)
		return;

	libws_display_release(&screen->display);
	tty = has_focus(screen) ? screen->tty : open("/dev/tty0", O_RDWR | O_NOCTTY | O_CLOEXEC);
	/* Coming back to text mode makes the console set its mode and redraw. */
	if (!ioctl(tty, KDGETMODE, &mode) && mode == KD_TEXT && !ioctl(tty, KDSETMODE, KD_GRAPHICS))
		ioctl(tty, KDSETMODE, KD_TEXT);
	if (tty >= 0 && tty != screen->tty)
		close(tty);
}

/* Lets a switch that the kernel has asked for go ahead, if there is one. */
int libws_terminal_release(struct ws_screen *screen)
{
	int ret;

	give_to_console(screen);
	ret = ioctl(screen->tty, VT_RELDISP, 1) ? -errno : 0;
	/* If there was none, the thread shows the picture again. */
	eventfd_write(signalled, 1);

	return ret;
}

int libws_terminal_blank(struct ws_screen *screen)
{
	char unblank = TIOCL_UNBLANKSCREEN, blank = TIOCL_BLANKSCREEN;

	if (screen->state.mapped || !has_focus(screen))
		return 0;

	/* The console may believe itself blank when it is not. */
	return ioctl(screen->tty, TIOCLINUX, &unblank) < 0 ||
	       (screen->state.blanked && ioctl(screen->tty, TIOCLINUX, &blank) < 0) ? -errno : 0;
}

/* Makes the display follow the state, if that is up to this process. */
int libws_terminal_update(struct ws_screen *screen)
{
	if (!screen->owner)
		return 0;

	if (screen->state.mapped && has_focus(screen))
		return libws_display_show(&screen->display, &screen->state);

	give_to_console(screen);
	if (screen->state.mapped)
		return 0;
	follow_switches(screen, false);
	libws_guard_stop(screen);

	return libws_state_own(screen, false) ?: libws_terminal_blank(screen);
}

static void release_terminal(void)
{
	for (struct ws_screen *screen = libws_screens; screen; screen = screen->next) {
		if (screen->following && has_focus(screen)) {
			libws_terminal_release(screen);
			return;
		}
	}
}

static void serve_screen(struct ws_screen *screen)
{
	bool closed = !libws_is_open(screen);

	/*
	 * The kernel prefers to signal the thread that asked. If that is this
	 * one, the program's own system calls are not interrupted.
	 */
	if (!screen->following) {
		follow_switches(screen, true);
		pthread_cond_broadcast(&followed);
	} else if (!screen->taking && !libws_state_begin(screen)) {
		if (closed)
			libws_state_abandon(&screen->state);
		libws_terminal_update(screen);
		libws_state_end(screen, closed);
	}
}

static void *serve(void *unused)
{
	struct pollfd waits[] = { { signalled, POLLIN }, { changes, POLLIN }, { switches, POLLPRI } };
	char events[4096];
	sigset_t ours;

	sigemptyset(&ours);
	sigaddset(&ours, WS_SIGNAL_RELEASE);
	sigaddset(&ours, WS_SIGNAL_ACQUIRE);
	pthread_sigmask(SIG_UNBLOCK, &ours, NULL);
	for (;;) {
		poll(waits, 3, -1);
		libws_switches_read(switches);
		while (read(signalled, events, sizeof(events)) > 0 ||
		       read(changes, events, sizeof(events)) > 0)
			;
		libws_lock();
		if (atomic_exchange(&release_wanted, false))
			release_terminal();
		for (struct ws_screen *screen = libws_screens; screen; screen = screen->next)
			if (screen->owner)
				serve_screen(screen);
		libws_unlock();
	}

	return NULL;
}

static int start_thread(void)
{
	struct sigaction action = { .sa_handler = on_signal, .sa_flags = SA_RESTART };
	int ret;

	if (signalled < 0)
		signalled = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	if (changes < 0)
		changes = inotify_init1(IN_CLOEXEC | IN_NONBLOCK);
	if (switches < 0)
		switches = libws_switches_open();
	if (signalled < 0 || changes < 0 || sigaction(WS_SIGNAL_RELEASE, &action, NULL) ||
	    sigaction(WS_SIGNAL_ACQUIRE, &action, NULL))
		return -errno;

	ret = libws_start_thread(serve, NULL);
	serving = !ret;

	return ret;
}

static int watch(int fd, uint32_t events)
{
	char path[32];

	snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);

	return inotify_add_watch(changes, path, events) < 0 ? -errno : 0;
}

/* Makes this process the owner. The lock is let go of for a moment. */
int libws_terminal_take(struct ws_screen *screen)
{
	int ret;

	if (screen->owner)
		return 0;

	ret = libws_display_allocate(&screen->display) ?: (serving ? 0 : start_thread()) ?:
	      watch(screen->state_fd, IN_MODIFY) ?: watch(screen->tty, IN_CLOSE) ?:
	      libws_state_own(screen, true);
	if (ret)
		return ret;
	ret = libws_guard_start(screen);
	if (ret) {
		libws_state_own(screen, false);
		return ret;
	}
	screen->state.depth = screen->display.depth;

	eventfd_write(signalled, 1);
	screen->taking = true;
	while (!screen->following)
		libws_await(&followed);
	screen->taking = false;

	return 0;
}
