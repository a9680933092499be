// SPDX-License-Identifier: GPL-2.0-only

/*
 * The processes that the host has started: their input, their output and their end.
 */

#include <errno.h>
#include <fcntl.h>
#include <pty.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "agent.h"
#include "exec.h"

/* No pipe holds more, so an output that goes on past this has another writer. */
#define MAX_PIPE_SIZE (1 << 20)

static struct process {
	bool used, exited;
	uint32_t id;
	pid_t pid;
	/* Our ends of its standard streams, or -1 */
	int fds[PIPES_OF_A_PROCESS];
	/* Input that its pipe has not yet taken whole */
	struct request *input;
	size_t input_done;
} processes[MAX_PROCESSES];

#define for_each_process(p) for (p = processes; p < processes + MAX_PROCESSES; p++)

static void close_stream(int *fd)
{
	if (*fd >= 0)
		close(*fd);
	*fd = -1;
}

static int open_terminal(const struct spawn *spawn, int *ours, int *theirs)
{
	struct winsize size = { .ws_row = spawn->rows, .ws_col = spawn->columns };
	int master, slave;

	if (openpty(&master, &slave, NULL, NULL, &size))
		return errno;
	ours[STDIN_FILENO] = fcntl(master, F_DUPFD_CLOEXEC, 0);
	ours[STDOUT_FILENO] = fcntl(master, F_DUPFD_CLOEXEC, 0);
	for (int i = 0; i < PIPES_OF_A_PROCESS; i++)
		theirs[i] = fcntl(slave, F_DUPFD_CLOEXEC, 0);
	close(master);
	close(slave);

	return theirs[STDERR_FILENO] < 0 ? EMFILE : 0;
}

static int open_pipes(const struct spawn *spawn, int *ours, int *theirs)
{
	for (int i = 0, ends[2]; i < PIPES_OF_A_PROCESS; i++) {
		if (i == STDERR_FILENO && spawn->flags & SPAWN_MERGE_OUTPUT) {
			theirs[i] = fcntl(theirs[STDOUT_FILENO], F_DUPFD_CLOEXEC, 0);
			return theirs[i] < 0 ? errno : 0;
		}
		if (pipe2(ends, O_CLOEXEC))
			return errno;
		ours[i] = ends[i == STDIN_FILENO];
		theirs[i] = ends[i != STDIN_FILENO];
	}

	return 0;
}

static void start(struct process *p, struct request *request)
{
	const struct spawn *spawn = (void *)request->words;
	int theirs[PIPES_OF_A_PROCESS] = { -1, -1, -1 };
	struct exec_failure failure = { };

	*p = (struct process){ .id = request->header.id, .fds = { -1, -1, -1 } };
	if (spawn->flags & SPAWN_TERMINAL)
		failure.error = open_terminal(spawn, p->fds, theirs);
	else
		failure.error = open_pipes(spawn, p->fds, theirs);
	if (!failure.error)
		p->pid = exec_in_child(spawn, request->header.size, theirs, &failure);

	for (int i = 0; i < PIPES_OF_A_PROCESS; i++) {
		close_stream(&theirs[i]);
		if (failure.error)
			close_stream(&p->fds[i]);
		else
			fcntl(p->fds[i], F_SETFL, O_NONBLOCK);
	}
	p->used = !failure.error;
	if (failure.error)
		reply_failure(request, failure.error, *failure.text ? failure.text : NULL);
	else
		reply(request, &p->pid, sizeof(p->pid));
}

void process_spawn(struct request *request)
{
	struct process *p;

	for_each_process(p)
		if (!p->used)
			break;
	if (p < processes + MAX_PROCESSES)
		start(p, request);
	else
		reply_failure(request, EAGAIN, "too many programs are running");
	free(request);
}

/* The process that a request's first word names */
static struct process *target_of(const struct request *request)
{
	struct process *p;

	for_each_process(p)
		if (p->used && p->id == request->words[0])
			return p;

	return NULL;
}

static void answer(struct request *request, int error)
{
	if (error)
		reply_failure(request, error, NULL);
	else
		reply(request, NULL, 0);
	free(request);
}

static void end_input(struct process *p, int error)
{
	if (p->input)
		answer(p->input, error);
	p->input = NULL;
}

static void relay_input(struct process *p)
{
	size_t left = p->input->header.size - p->input_done;
	ssize_t done = write(p->fds[STDIN_FILENO], (void *)p->input->words + p->input_done, left);

	if (done == (ssize_t)left)
		end_input(p, 0);
	else if (done >= 0)
		p->input_done += done;
	else if (errno != EAGAIN)
		end_input(p, EPIPE);
}

void process_write(struct request *request)
{
	struct process *p = target_of(request);

	if (!p || p->fds[STDIN_FILENO] < 0) {
		answer(request, EPIPE);
	} else if (request->header.size == sizeof(p->id)) {
		end_input(p, EPIPE);
		close_stream(&p->fds[STDIN_FILENO]);
		answer(request, 0);
	} else if (p->input) {
		answer(request, EBUSY);
	} else {
		p->input = request;
		p->input_done = sizeof(p->id);
		relay_input(p);
	}
}

void process_signal(struct request *request)
{
	struct process *p = target_of(request);
	bool to_group = request->words[2];

	if (!p || (p->exited && !to_group))
		answer(request, ESRCH);
	else
		answer(request, kill(to_group ? -p->pid : p->pid, request->words[1]) ? errno : 0);
}

void process_resize(struct request *request)
{
	struct winsize size = { .ws_row = request->words[1], .ws_col = request->words[2] };
	struct process *p = target_of(request);

	if (!p)
		answer(request, ESRCH);
	else
		answer(request, ioctl(p->fds[STDOUT_FILENO], TIOCSWINSZ, &size) ? errno : 0);
}

/* Returns how many bytes there were. */
static size_t relay_output(struct process *p, int stream)
{
	static char data[MAX_CHUNK];
	ssize_t size = p->fds[stream] < 0 ? 0 : read(p->fds[stream], data, sizeof(data));

	if (size > 0) {
		port_send(stream == STDOUT_FILENO ? MESSAGE_STDOUT : MESSAGE_STDERR, p->id, data,
			  size);
		return size;
	}
	if (!size || errno != EAGAIN)
		close_stream(&p->fds[stream]);

	return 0;
}

static void forget_if_finished(struct process *p)
{
	if (!p->exited || p->fds[STDOUT_FILENO] >= 0 || p->fds[STDERR_FILENO] >= 0)
		return;
	end_input(p, EPIPE);
	close_stream(&p->fds[STDIN_FILENO]);
	port_send(MESSAGE_CLOSED, p->id, NULL, 0);
	p->used = false;
}

/* Gives each slot up to the last used one its three entries, and returns their number. */
size_t processes_watch(struct pollfd *fds)
{
	size_t slots = MAX_PROCESSES;

	while (slots && !processes[slots - 1].used)
		slots--;
	for (struct process *p = processes; p < processes + slots; p++) {
		*fds++ = (struct pollfd){ p->input ? p->fds[STDIN_FILENO] : -1, POLLOUT };
		*fds++ = (struct pollfd){ p->fds[STDOUT_FILENO], POLLIN };
		*fds++ = (struct pollfd){ p->fds[STDERR_FILENO], POLLIN };
	}

	return slots * PIPES_OF_A_PROCESS;
}

void processes_relay(const struct pollfd *fds, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		struct process *p = &processes[i / PIPES_OF_A_PROCESS];
		int stream = i % PIPES_OF_A_PROCESS;

		if (!fds[i].revents || !p->used)
			continue;
		if (stream == STDIN_FILENO)
			relay_input(p);
		else
			relay_output(p, stream);
		forget_if_finished(p);
	}
}

static void report_exit(struct process *p, int status)
{
	for (int stream = STDOUT_FILENO; stream <= STDERR_FILENO; stream++) {
		size_t total = 0, size;

		do {
			size = relay_output(p, stream);
			total += size;
		} while (size && total < MAX_PIPE_SIZE);
	}
	p->exited = true;
	port_send(MESSAGE_EXITED, p->id, &status, sizeof(status));
	forget_if_finished(p);
}

void processes_reap(void)
{
	struct process *p;
	int status;
	pid_t pid;

	while ((pid = waitpid(-1, &status, WNOHANG)) > 0)
		for_each_process(p)
			if (p->used && !p->exited && p->pid == pid)
				report_exit(p, status);
}
