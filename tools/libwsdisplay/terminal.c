// SPDX-License-Identifier: MIT
/*
 * Mapped mode on a virtual terminal.
 *
 * The program knows nothing of terminal switches, so one thread follows them,
 * and also what other processes do to the state of the screens that we own.
 *
 * The terminal stays in text mode: being the DRM master already keeps the
 * console off the screen. So nothing is left to undo if the program is killed.
 */

#include <errno.h>
#include <linux/kd.h>
#include <linux/tiocl.h>
#include <linux/vt.h>
#include <poll.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/eventfd.h>
#include <sys/inotify.h>
#include <sys/stat.h>
#include <unistd.h>

#include "screen.h"

#define SIGNAL_RELEASE (SIGRTMAX - 1)
#define SIGNAL_ACQUIRE (SIGRTMAX - 2)

/* What wakes the thread: our signals, and inotify */
static int signalled = -1, changes = -1;
static bool serving;
static atomic_bool release_wanted;
static pthread_cond_t followed = PTHREAD_COND_INITIALIZER;

static void on_signal(int number)
{
	int saved = errno;

	if (number == SIGNAL_RELEASE)
		release_wanted = true;
	eventfd_write(signalled, 1);
	errno = saved;
}

int ws_active_vt(int tty)
{
	struct vt_stat status;

	return ioctl(tty, VT_GETSTATE, &status) ? -errno : status.v_active;
}

/* The program closes its descriptor without telling us. */
bool ws_is_open(const struct ws_screen *screen)
{
	struct stat theirs, ours;

	return !fstat(screen->fd, &theirs) && !fstat(screen->tty, &ours) &&
	       theirs.st_rdev == ours.st_rdev;
}

static bool has_focus(const struct ws_screen *screen)
{
	return ws_active_vt(screen->tty) == screen->vt;
}

static void follow_switches(struct ws_screen *screen, bool follow)
{
	struct vt_mode mode = {
		.mode = follow ? VT_PROCESS : VT_AUTO,
		.relsig = SIGNAL_RELEASE,
		.acqsig = SIGNAL_ACQUIRE,
	};

	ioctl(screen->tty, VT_SETMODE, &mode);
	screen->following = follow;
}

static void give_to_console(struct ws_screen *screen)
{
	bool had = screen->display.master;

	ws_display_release(&screen->display);
	/* Coming back to text mode makes the console set its mode and redraw. */
	if (had && !ioctl(screen->tty, KDSETMODE, KD_GRAPHICS))
		ioctl(screen->tty, KDSETMODE, KD_TEXT);
}

int ws_terminal_blank(struct ws_screen *screen)
{
	char unblank = TIOCL_UNBLANKSCREEN, blank = TIOCL_BLANKSCREEN;

	if (screen->state.mapped || !has_focus(screen))
		return 0;

	/* The console may believe itself blank when it is not. */
	return ioctl(screen->tty, TIOCLINUX, &unblank) < 0 ||
	       (screen->state.blanked && ioctl(screen->tty, TIOCLINUX, &blank) < 0) ? -errno : 0;
}

/* Makes the display follow the state, if that is up to this process. */
int ws_terminal_update(struct ws_screen *screen)
{
	if (!screen->owner)
		return 0;

	if (screen->state.mapped)
		return has_focus(screen) ? ws_display_show(&screen->display, &screen->state) : 0;

	give_to_console(screen);
	follow_switches(screen, false);

	return ws_state_own(screen, false) ?: ws_terminal_blank(screen);
}

static void release_terminal(void)
{
	for (struct ws_screen *screen = ws_screens; screen; screen = screen->next) {
		if (screen->following && has_focus(screen)) {
			give_to_console(screen);
			ioctl(screen->tty, VT_RELDISP, 1);
			return;
		}
	}
}

static void serve_screen(struct ws_screen *screen)
{
	bool closed = !ws_is_open(screen);

	/*
	 * The kernel prefers to signal the thread that asked. If that is this
	 * one, the program's own system calls are not interrupted.
	 */
	if (!screen->following) {
		follow_switches(screen, true);
		pthread_cond_broadcast(&followed);
	} else if (!screen->taking && !ws_state_begin(screen)) {
		if (closed)
			ws_state_abandon(&screen->state);
		ws_terminal_update(screen);
		ws_state_end(screen, closed);
	}
}

static void *serve(void *unused)
{
	struct pollfd waits[] = { { signalled, POLLIN, 0 }, { changes, POLLIN, 0 } };
	char events[4096];

	for (;;) {
		poll(waits, 2, -1);
		while (read(signalled, events, sizeof(events)) > 0 ||
		       read(changes, events, sizeof(events)) > 0)
			;
		pthread_mutex_lock(&ws_mutex);
		if (atomic_exchange(&release_wanted, false))
			release_terminal();
		for (struct ws_screen *screen = ws_screens; screen; screen = screen->next)
			if (screen->owner)
				serve_screen(screen);
		pthread_mutex_unlock(&ws_mutex);
	}

	return NULL;
}

static int start_thread(void)
{
	struct sigaction action = { .sa_handler = on_signal, .sa_flags = SA_RESTART };
	sigset_t blocked, saved;
	pthread_t thread;
	int ret;

	if (signalled < 0)
		signalled = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	if (changes < 0)
		changes = inotify_init1(IN_CLOEXEC | IN_NONBLOCK);
	if (signalled < 0 || changes < 0 || sigaction(SIGNAL_RELEASE, &action, NULL) ||
	    sigaction(SIGNAL_ACQUIRE, &action, NULL))
		return -errno;

	/* The program's own signals are none of the thread's business. */
	sigfillset(&blocked);
	sigdelset(&blocked, SIGNAL_RELEASE);
	sigdelset(&blocked, SIGNAL_ACQUIRE);
	pthread_sigmask(SIG_SETMASK, &blocked, &saved);
	ret = -pthread_create(&thread, NULL, serve, NULL);
	pthread_sigmask(SIG_SETMASK, &saved, NULL);
	serving = !ret;

	return ret;
}

static int watch(int fd, uint32_t events)
{
	char path[32];

	snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);

	return inotify_add_watch(changes, path, events) < 0 ? -errno : 0;
}

/* Makes this process the owner. The mutex is let go of for a moment. */
int ws_terminal_take(struct ws_screen *screen)
{
	int ret;

	if (screen->owner)
		return 0;

	ret = ws_display_allocate(&screen->display) ?: (serving ? 0 : start_thread()) ?:
	      watch(screen->state_fd, IN_MODIFY) ?: watch(screen->tty, IN_CLOSE) ?:
	      ws_state_own(screen, true);
	if (ret)
		return ret;

	eventfd_write(signalled, 1);
	screen->taking = true;
	while (!screen->following)
		pthread_cond_wait(&followed, &ws_mutex);
	screen->taking = false;

	return 0;
}
