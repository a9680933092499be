// SPDX-License-Identifier: GPL-2.0-only

/*
 * What /proc says of the guest's processes, so that the host can tell a program from its
 * wrappers and its children.
 */

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "agent.h"

#define DRM_MAJOR 226
#define FIRST_RENDER_MINOR 128
#define PF_KTHREAD 0x00200000

static bool has_card_open(pid_t pid)
{
	struct dirent *entry;
	struct statx file;
	bool found = false;
	char path[32];
	DIR *fds;

	snprintf(path, sizeof(path), "/proc/%d/fd", pid);
	fds = opendir(path);
	if (!fds)
		return false;
	while (!found && (entry = readdir(fds)))
		found = !statx(dirfd(fds), entry->d_name, AT_STATX_DONT_SYNC, STATX_TYPE, &file) &&
			S_ISCHR(file.stx_mode) && file.stx_rdev_major == DRM_MAJOR &&
			file.stx_rdev_minor < FIRST_RENDER_MINOR;
	closedir(fds);

	return found;
}

/* Returns false if the process has gone, or is the kernel's. */
bool describe_task(pid_t pid, struct task *task)
{
	char text[512], *name, *end, state;
	unsigned int flags, threads;
	ssize_t size;
	int fd;

	snprintf(text, sizeof(text), "/proc/%d/stat", pid);
	fd = open(text, O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		return false;
	size = read(fd, text, sizeof(text) - 1);
	close(fd);
	text[size > 0 ? size : 0] = '\0';

	/* The name may have parentheses of its own. */
	name = strchr(text, '(');
	end = strrchr(text, ')');
	*task = (struct task){ .pid = pid };
	if (!name || !end ||
	    sscanf(end, ") %c %u %*d %u %*d %*d %u %*s %*s %*s %*s %*s %*s %*s %*s %*s %*s %u",
		   &state, &task->parent, &task->session, &flags, &threads) != 5 ||
	    flags & PF_KTHREAD)
		return false;
	snprintf(task->name, sizeof(task->name), "%.*s", (int)(end - name - 1), name + 1);
	/* A process lives on while any thread does. */
	task->state = state == 'Z' && threads > 1 ? 'S' : state;
	task->has_card = pid != 1 && has_card_open(pid);

	return true;
}

void list_tasks(struct request *request)
{
	struct task tasks[64];
	DIR *proc = opendir("/proc");
	struct dirent *entry;
	size_t count = 0;

	if (!proc) {
		reply_failure(request, errno, NULL);
		return;
	}
	while ((entry = readdir(proc))) {
		pid_t pid = atoi(entry->d_name);

		count += pid > 0 && describe_task(pid, &tasks[count]);
		if (count == sizeof(tasks) / sizeof(*tasks)) {
			port_send(MESSAGE_RESULT, request->header.id, tasks, sizeof(tasks));
			count = 0;
		}
	}
	closedir(proc);
	reply(request, tasks, count * sizeof(*tasks));
}
