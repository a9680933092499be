// SPDX-License-Identifier: MIT
/*
 * What the library needs to live in a program that knows nothing of it: a lock
 * that is safe from signal handlers and fork(), threads that take none of the
 * program's signals, and a view of its terminals.
 */

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/major.h>
#include <linux/vt.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "screen.h"

struct ws_screen *libws_screens;
_Thread_local bool libws_locked;

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static _Thread_local sigset_t program_signals;

static void lock_for_fork(void)
{
	pthread_atfork(libws_lock, libws_unlock, libws_unlock);
}

/* Signals wait meanwhile, because programs make requests from their handlers. */
void libws_lock(void)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;
	sigset_t all;

	sigfillset(&all);
	sigdelset(&all, WS_SIGNAL_RELEASE);
	sigdelset(&all, WS_SIGNAL_ACQUIRE);
	pthread_sigmask(SIG_BLOCK, &all, &program_signals);
	pthread_once(&once, lock_for_fork);
	pthread_mutex_lock(&mutex);
	libws_locked = true;
}

void libws_unlock(void)
{
	libws_locked = false;
	pthread_mutex_unlock(&mutex);
	pthread_sigmask(SIG_SETMASK, &program_signals, NULL);
}

void libws_await(pthread_cond_t *condition)
{
	pthread_cond_wait(condition, &mutex);
}

/* Needs the lock, so that the thread starts with the program's signals blocked. */
int libws_start_thread(void *(*function)(void *), void *argument)
{
	pthread_t thread;

	return -(pthread_create(&thread, NULL, function, argument) ?: pthread_detach(thread));
}

/* The number of the virtual terminal that a descriptor is, or 0. It keeps errno. */
int libws_vt_of(int fd)
{
	int saved = errno, vt = 0;
	unsigned int device;
	struct stat file;

	/* TIOCGDEV sees through /dev/tty, /dev/tty0 and /dev/console. */
	if (!fstat(fd, &file) && S_ISCHR(file.st_mode) &&
	    (major(file.st_rdev) == TTY_MAJOR || major(file.st_rdev) == TTYAUX_MAJOR) &&
	    !ioctl(fd, TIOCGDEV, &device) && major(device) == TTY_MAJOR &&
	    minor(device) <= MAX_NR_CONSOLES)
		vt = minor(device);
	errno = saved;

	return vt;
}

int libws_active_vt(int tty)
{
	struct vt_stat status;

	return ioctl(tty, VT_GETSTATE, &status) ? -errno : status.v_active;
}

int libws_open_tty(int vt, int flags)
{
	char path[32];
	int fd;

	snprintf(path, sizeof(path), "/dev/tty%d", vt);
	fd = open(path, (flags & ~O_CREAT) | O_NOCTTY);

	return fd < 0 ? -errno : fd;
}

/* A descriptor that has POLLPRI after a terminal switch, until it is read */
int libws_switches_open(void)
{
	int fd = open("/sys/class/tty/tty0/active", O_RDONLY | O_CLOEXEC);

	return fd < 0 ? -errno : fd;
}

/* Returns the terminal in front. */
int libws_switches_read(int switches)
{
	char name[16] = "";

	return pread(switches, name, sizeof(name) - 1, 0) > 3 ? atoi(name + 3) : -ENXIO;
}

static bool keeps_open(int fd, const struct ws_screen *screen)
{
	for (struct ws_screen *other = libws_screens; other; other = other->next)
		if (fd == other->tty || (fd == other->fd && other != screen))
			return false;

	return (fd > STDERR_FILENO || screen->on_standard_stream) && libws_vt_of(fd) == screen->vt;
}

/* The program may duplicate and close its descriptors without telling us. */
bool libws_is_open(const struct ws_screen *screen)
{
	bool found = screen->fd >= 0 && libws_vt_of(screen->fd) == screen->vt;
	DIR *descriptors = found || !screen->shared ? NULL : opendir("/proc/self/fd");
	struct dirent *entry;

	if (!descriptors)
		return found || screen->shared;

	while (!found && (entry = readdir(descriptors)))
		found = entry->d_name[0] != '.' && keeps_open(atoi(entry->d_name), screen);
	closedir(descriptors);

	return found;
}
