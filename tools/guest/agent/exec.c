// SPDX-License-Identifier: GPL-2.0-only

/*
 * Starts a program in a session of its own, and says why if that fails.
 */

#include <elf.h>
#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/ptrace.h>
#include <sys/wait.h>
#include <unistd.h>

#include "exec.h"

const char *session_cgroup;

/* In the child: the pipe to the agent, which a successful exec closes */
static int failure_pipe;

static _Noreturn __attribute__((format(printf, 2, 3))) void fail(int error, const char *format, ...)
{
	struct exec_failure failure = { error };
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(failure.text, sizeof(failure.text), format, arguments);
	va_end(arguments);
	_exit(write(failure_pipe, &failure, sizeof(failure)) < 0);
}

static void join_session(void)
{
	int fd = open(session_cgroup, O_WRONLY | O_CLOEXEC);

	if (fd < 0 || dprintf(fd, "%d\n", getpid()) < 0)
		fail(EIO, "cannot join the logind session: %m");
}

static void take_streams(const struct spawn *spawn, const int *streams)
{
	/* The owner may open them again, as /dev/stderr. */
	for (int i = 0; i < PIPES_OF_A_PROCESS; i++)
		if (dup2(streams[i], i) < 0 || fchown(i, spawn->uid, spawn->gid))
			fail(EIO, "cannot pass on the standard streams: %m");
	if (spawn->flags & SPAWN_TERMINAL)
		ioctl(STDIN_FILENO, TIOCSCTTY, 0);
}

/* Makes a list of the strings up to the end, or of so many, and advances past them. */
static char **take_strings(const char **at, const char *end, size_t limit)
{
	char **list = calloc(end - *at + 1, sizeof(*list));

	if (!list)
		fail(ENOMEM, "%m");
	for (size_t i = 0; i < limit && *at < end; i++, *at += strlen(*at) + 1)
		list[i] = (char *)*at;

	return list;
}

static bool is_elf(const char *path)
{
	int fd = open(path, O_RDONLY | O_CLOEXEC);
	char magic[SELFMAG];

	return read(fd, magic, SELFMAG) == SELFMAG && !memcmp(magic, ELFMAG, SELFMAG);
}

static _Noreturn void become(const struct spawn *spawn, size_t size, const int *streams)
{
	const char *directory = spawn->strings, *end = (const char *)spawn + size;
	const char *at = directory + strlen(directory) + 1;
	char **arguments;
	sigset_t none;

	sigemptyset(&none);
	sigprocmask(SIG_SETMASK, &none, NULL);
	setsid();
	take_streams(spawn, streams);
	if (*session_cgroup)
		join_session();
	if (setgroups(0, NULL) || setgid(spawn->gid) || setuid(spawn->uid))
		fail(EIO, "cannot become user %u: %m", spawn->uid);
	if (chdir(directory))
		fail(EIO, "cannot enter %s: %m", directory);

	environ = take_strings(&at, end, spawn->variable_count);
	arguments = take_strings(&at, end, SIZE_MAX);
	if (!*arguments)
		fail(EIO, "no command");
	/* Only a traced process stops at the end of its exec. */
	if (spawn->flags & SPAWN_STOPPED && ptrace(PTRACE_TRACEME, 0, NULL, NULL))
		fail(EIO, "cannot start %s stopped: %m", *arguments);
	/* execvp() would hand a program that the kernel refuses to the shell. */
	if (strchr(*arguments, '/') && execv(*arguments, arguments) && errno == ENOEXEC &&
	    is_elf(*arguments))
		fail(ENOEXEC, "%s is for another architecture; give --arch, or its system as --root",
		     *arguments);
	execvp(*arguments, arguments);

	if (errno != ENOENT)
		fail(ENOEXEC, "cannot run %s: %m", *arguments);
	if (strchr(*arguments, '/') && !access(*arguments, F_OK))
		fail(ENOENT,
		     "%s needs an interpreter that the guest lacks; give its system as --root",
		     *arguments);
	fail(ENOENT, "%s is not in the guest; see --share, --packages and --root", *arguments);
}

/* Neither wait reaps it, in case it is killed meanwhile. */
static void leave_stopped(pid_t pid)
{
	siginfo_t info;

	waitid(P_PID, pid, &info, WSTOPPED | WEXITED | WNOWAIT);
	if (!ptrace(PTRACE_DETACH, pid, NULL, (void *)SIGSTOP))
		waitid(P_PID, pid, &info, WSTOPPED | WEXITED | WNOWAIT);
}

/*
 * Returns once the program runs or has failed to. The failure's error is then ENOENT if the
 * program is missing, ENOEXEC if it cannot be executed, and any other if the fault is ours.
 */
pid_t exec_in_child(const struct spawn *spawn, size_t size, const int *streams,
		    struct exec_failure *failure)
{
	int ends[2];
	pid_t pid;

	if (pipe2(ends, O_CLOEXEC)) {
		failure->error = errno;
		return -1;
	}
	pid = fork();
	if (!pid) {
		failure_pipe = ends[1];
		become(spawn, size, streams);
	}
	failure->error = pid < 0 ? errno : 0;
	close(ends[1]);
	TEMP_FAILURE_RETRY(read(ends[0], failure, sizeof(*failure)));
	close(ends[0]);
	if (!failure->error && spawn->flags & SPAWN_STOPPED)
		leave_stopped(pid);

	return pid;
}
