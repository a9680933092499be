// SPDX-License-Identifier: GPL-2.0-only

/*
 * The QMP connection: a UNIX socket on the host, or a serial port in the guest.
 */

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "mgfxctl.h"

#define GREETING_SECONDS 10
#define REPLY_SECONDS 60

static void timed_out(int signal)
{
	static const char message[] =
		"mgfxctl: no answer; a QMP socket serves one client at a time\n";

	(void)!write(STDERR_FILENO, message, sizeof(message) - 1);
	_exit(EXIT_CONNECTION);
}

static int open_socket(const char *path)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	int fd = socket(AF_UNIX, SOCK_STREAM, 0);

	if (strlen(path) >= sizeof(address.sun_path)) {
		errno = ENAMETOOLONG;
		return -1;
	}
	memcpy(address.sun_path, path, strlen(path));

	return fd < 0 || connect(fd, (struct sockaddr *)&address, sizeof(address)) ? -1 : fd;
}

/* One process at a time can have the port. */
static int open_port(const char *path)
{
	int fd;

	while ((fd = open(path, O_RDWR | O_NOCTTY)) < 0 && errno == EBUSY)
		usleep(10000);

	return fd;
}

void qmp_open(struct qmp *qmp, const char *path)
{
	struct stat status;

	signal(SIGPIPE, SIG_IGN);
	signal(SIGALRM, timed_out);
	alarm(GREETING_SECONDS);
	qmp->fd = !stat(path, &status) && S_ISCHR(status.st_mode) ? open_port(path) :
								    open_socket(path);
	qmp->replies = qmp->fd < 0 ? NULL : fdopen(qmp->fd, "r");
	if (!qmp->replies)
		die(EXIT_CONNECTION, "cannot connect to %s: %s", path, strerror(errno));

	json_object_put(qmp_call(qmp, "qmp_capabilities", json_object_new_object()));
}

/* Skips the greeting, events, and whatever an earlier client left unread. */
static json_object *read_reply(struct qmp *qmp, const char *id)
{
	json_object *reply = NULL;
	char *line = NULL;
	size_t size;

	while (strcmp(text_of(reply, "id"), id)) {
		json_object_put(reply);
		if (getline(&line, &size, qmp->replies) < 0)
			die(EXIT_CONNECTION, "QEMU closed the connection");
		reply = json_tokener_parse(line);
	}
	free(line);

	return reply;
}

json_object *qmp_call(struct qmp *qmp, const char *command, json_object *arguments)
{
	json_object *request = json_object_new_object(), *reply, *result;
	char id[32];

	if (qmp->requests++)
		alarm(REPLY_SECONDS);
	snprintf(id, sizeof(id), "%d-%u", getpid(), qmp->requests);
	json_object_object_add(request, "execute", json_object_new_string(command));
	json_object_object_add(request, "arguments", arguments);
	json_object_object_add(request, "id", json_object_new_string(id));
	/* The first newline ends any request that a killed client left unfinished. */
	if (dprintf(qmp->fd, "\n%s\n", json_object_to_json_string(request)) < 0)
		die(EXIT_CONNECTION, "cannot send to QEMU: %s", strerror(errno));
	json_object_put(request);

	reply = read_reply(qmp, id);
	alarm(0);
	if (member(reply, "error"))
		die(EXIT_REFUSED, "%s%s", text_of(member(reply, "error"), "desc"),
		    qmp->advice ?: "");
	result = json_object_get(member(reply, "return"));
	json_object_put(reply);

	return result;
}
