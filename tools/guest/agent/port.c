// SPDX-License-Identifier: GPL-2.0-only

/*
 * The serial port to the host.
 */

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "agent.h"

#define PORT "/dev/virtio-ports/mgfx.agent"
#define RETRY_US 20000

static pthread_mutex_t sending = PTHREAD_MUTEX_INITIALIZER;
static int port = -1;

int port_descriptor(void)
{
	while (port < 0) {
		port = open(PORT, O_RDWR | O_CLOEXEC);
		if (port < 0)
			usleep(RETRY_US);
	}

	return port;
}

/* The port reads as empty while no host is connected, as during a migration. */
static bool receive(void *data, size_t size)
{
	ssize_t done;

	for (size_t at = 0; at < size; at += MAX(done, 0)) {
		done = read(port, data + at, size - at);
		if (done <= 0) {
			usleep(RETRY_US);
			if (!done || errno != EINTR)
				return false;
		}
	}

	return true;
}

struct request *port_receive(void)
{
	struct request *request;
	struct header header;

	if (!receive(&header, sizeof(header)))
		return NULL;
	/* Process 1 is spared when memory runs out, so some is soon free again. */
	while (!(request = calloc(1, sizeof(*request) + header.size + 1)))
		usleep(RETRY_US);
	request->header = header;
	if (receive(request->words, header.size))
		return request;
	free(request);

	return NULL;
}

void port_send(enum message_type type, uint32_t id, const void *data, size_t size)
{
	static struct {
		struct header header;
		char data[MAX_CHUNK];
	} message;

	pthread_mutex_lock(&sending);
	message.header = (struct header){ type, id, MIN(size, MAX_CHUNK) };
	if (size)
		memcpy(message.data, data, message.header.size);
	while (write(port, &message, sizeof(message.header) + message.header.size) < 0 &&
	       (errno == EINTR || errno == ENOMEM))
		usleep(RETRY_US);
	pthread_mutex_unlock(&sending);
}

void reply(const struct request *request, const void *data, size_t size)
{
	for (; size > MAX_CHUNK; data += MAX_CHUNK, size -= MAX_CHUNK)
		port_send(MESSAGE_RESULT, request->header.id, data, MAX_CHUNK);
	port_send(MESSAGE_DONE, request->header.id, data, size);
}

/* Without a text, the errno's own is sent. */
void reply_failure(const struct request *request, int error, const char *text)
{
	struct {
		uint32_t error;
		char text[4096];
	} failure = { error };

	snprintf(failure.text, sizeof(failure.text), "%s", text ?: strerror(error));
	port_send(MESSAGE_FAILED, request->header.id, &failure,
		  sizeof(failure.error) + strlen(failure.text));
}
