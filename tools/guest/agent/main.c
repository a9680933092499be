// SPDX-License-Identifier: GPL-2.0-only

/*
 * mgfx-agent SET-UP-ERROR SESSION-CGROUP
 *
 * Either argument may be empty. As process 1, the agent cannot be killed from within the
 * guest, and it inherits every orphan. Under the root's own systemd it is a service.
 */

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <unistd.h>

#include <linux/netlink.h>

#include "agent.h"
#include "exec.h"

#define KERNEL_UEVENTS 1
#define THREAD_STACK_SIZE (256 << 10)

enum { PORT, CHILDREN, UEVENTS, CRASHES, FIXED_SOURCES };

static const char *setup_error;

static void ping(struct request *request)
{
	if (*setup_error)
		reply_failure(request, EIO, setup_error);
	else
		reply(request, NULL, 0);
	free(request);
}

static const struct handler {
	void (*handle)(struct request *request);
	size_t least_words;
	bool can_block;
} handlers[REQUEST_TYPES] = {
	[REQUEST_PING] = { ping },
	[REQUEST_SPAWN] = { process_spawn, sizeof(struct spawn) / sizeof(uint32_t) },
	[REQUEST_WRITE] = { process_write, 1 },
	[REQUEST_SIGNAL] = { process_signal, 3 },
	[REQUEST_RESIZE] = { process_resize, 3 },
	[REQUEST_READ_FILE] = { read_file, 0, true },
	[REQUEST_LIST_DIRECTORY] = { list_directory, 0, true },
	[REQUEST_READ_KMS] = { read_kms, 0, true },
	[REQUEST_SAMPLE_IDLE] = { sample_idle, 1, true },
	[REQUEST_SHUT_DOWN] = { shut_down, 0, true },
	[REQUEST_LIST_TASKS] = { list_tasks, 0, true },
	[REQUEST_READ_SPARSE] = { read_sparse, 2, true },
};

static void *handle_in_thread(void *data)
{
	struct request *request = data;

	handlers[request->header.type].handle(request);
	free(request);

	return NULL;
}

static int start_thread(struct request *request)
{
	pthread_attr_t attributes;
	pthread_t thread;
	int error;

	pthread_attr_init(&attributes);
	pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
	pthread_attr_setstacksize(&attributes, THREAD_STACK_SIZE);
	error = pthread_create(&thread, &attributes, handle_in_thread, request);
	pthread_attr_destroy(&attributes);

	return error;
}

static void dispatch(struct request *request)
{
	uint32_t type = request->header.type;
	const struct handler *handler = &handlers[type < REQUEST_TYPES ? type : 0];
	int error = 0;

	if (!handler->handle || request->header.size < handler->least_words * sizeof(uint32_t))
		error = EPROTO;
	else if (handler->can_block)
		error = start_thread(request);
	else
		handler->handle(request);

	if (error) {
		reply_failure(request, error, NULL);
		free(request);
	}
}

static int open_child_signals(void)
{
	sigset_t signals;

	/* Only process 1 is spared by SIGPIPE, and by a program that signals all others. */
	sigfillset(&signals);
	sigprocmask(SIG_BLOCK, &signals, NULL);
	sigemptyset(&signals);
	sigaddset(&signals, SIGCHLD);

	return signalfd(-1, &signals, SFD_CLOEXEC | SFD_NONBLOCK);
}

static int open_uevents(void)
{
	struct sockaddr_nl address = { .nl_family = AF_NETLINK, .nl_groups = KERNEL_UEVENTS };
	int fd = socket(AF_NETLINK, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK,
			NETLINK_KOBJECT_UEVENT);

	return bind(fd, (struct sockaddr *)&address, sizeof(address)) ? -1 : fd;
}

static void relay_uevent(int fd)
{
	static const char wanted[] = "\0SUBSYSTEM=drm";
	char text[4096];
	ssize_t size = read(fd, text, sizeof(text));

	if (size > 0 && memmem(text, size, wanted, sizeof(wanted)))
		port_send(MESSAGE_UEVENT, 0, text, size);
}

int main(int argc, char **argv)
{
	static struct pollfd fds[FIXED_SOURCES + MAX_PROCESSES * PIPES_OF_A_PROCESS];
	struct signalfd_siginfo signal_info;
	struct request *request;
	bool has_exits;

	if (!strcmp(program_invocation_short_name, "mgfx-core"))
		return catch_core(argc, argv);
	if (argc != 3)
		return 2;
	setup_error = argv[1];
	session_cgroup = argv[2];

	fds[CHILDREN] = (struct pollfd){ open_child_signals(), POLLIN };
	fds[UEVENTS] = (struct pollfd){ open_uevents(), POLLIN };
	fds[CRASHES] = (struct pollfd){ open_crashes(), POLLIN };
	fds[PORT] = (struct pollfd){ port_descriptor(), POLLIN };
	port_send(MESSAGE_BOOTED, 0, NULL, 0);

	for (;;) {
		size_t count = processes_watch(fds + FIXED_SOURCES);

		if (poll(fds, FIXED_SOURCES + count, -1) < 0)
			continue;
		processes_relay(fds + FIXED_SOURCES, count);
		if (fds[UEVENTS].revents)
			relay_uevent(fds[UEVENTS].fd);
		/* An exit is reported after its crash, and before any answer that follows it. */
		has_exits = read(fds[CHILDREN].fd, &signal_info, sizeof(signal_info)) > 0;
		if (has_exits || fds[CRASHES].revents)
			relay_crashes(fds[CRASHES].fd);
		if (has_exits)
			processes_reap();
		request = fds[PORT].revents ? port_receive() : NULL;
		if (request)
			dispatch(request);
	}
}
