// SPDX-License-Identifier: GPL-2.0-only

/*
 * The requests that concern the whole guest.
 */

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "agent.h"

#define SAMPLE_US 10000

void read_file(struct request *request)
{
	int fd = open((char *)request->words, O_RDONLY | O_CLOEXEC | O_NOCTTY);
	char data[MAX_CHUNK];
	ssize_t size = -1;

	while (fd >= 0 && (size = TEMP_FAILURE_RETRY(read(fd, data, sizeof(data)))) > 0)
		port_send(MESSAGE_RESULT, request->header.id, data, size);
	if (size)
		reply_failure(request, errno, NULL);
	else
		reply(request, NULL, 0);
	if (fd >= 0)
		close(fd);
}

void list_directory(struct request *request)
{
	DIR *directory = opendir((char *)request->words);
	char names[MAX_CHUNK];
	struct dirent *entry;
	size_t size = 0;

	if (!directory) {
		reply_failure(request, errno, NULL);
		return;
	}
	while ((entry = readdir(directory))) {
		if (size + strlen(entry->d_name) >= sizeof(names)) {
			port_send(MESSAGE_RESULT, request->header.id, names, size);
			size = 0;
		}
		size = stpcpy(names + size, entry->d_name) + 1 - names;
	}
	closedir(directory);
	reply(request, names, size);
}

/* The tasks that run or wait for a disk, apart from the caller */
static int busy_tasks(int proc_stat)
{
	char text[32768], *found;
	ssize_t size = pread(proc_stat, text, sizeof(text) - 1, 0);
	int running, blocked;

	text[size > 0 ? size : 0] = '\0';
	found = strstr(text, "procs_running");
	if (!found || sscanf(found, "procs_running %d procs_blocked %d", &running, &blocked) != 2)
		return 1;

	return running - 1 + blocked;
}

void sample_idle(struct request *request)
{
	int proc_stat = open("/proc/stat", O_RDONLY | O_CLOEXEC);
	bool is_idle = true;

	for (uint32_t i = 0; i < request->words[0]; i++) {
		usleep(SAMPLE_US);
		is_idle = is_idle && !busy_tasks(proc_stat);
	}
	close(proc_stat);
	reply(request, &is_idle, sizeof(is_idle));
}

void shut_down(struct request *request)
{
	kill(-1, SIGKILL);
	sync();
	reply(request, NULL, 0);
}
