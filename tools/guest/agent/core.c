// SPDX-License-Identifier: GPL-2.0-only

/*
 * Crashes. The kernel pipes each core to "mgfx-core PID THREAD SIGNAL", which is the agent's
 * program under another name. It tells the agent of the crash, and the agent tells the host.
 *
 * Cores are kept in RAM. Most of a core is zeros, which are neither stored nor sent.
 */

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/sysinfo.h>
#include <sys/un.h>
#include <unistd.h>

#include "agent.h"

#define CORES "/run/mgfx-cores"
#define KEPT_CORES 8
#define MAX_CORE_SIZE (4LL << 30)
#define PAGE 4096
/* Of one answer to REQUEST_READ_SPARSE */
#define MAX_BATCH (8 << 20)

static const struct sockaddr_un address = { AF_UNIX, "\0mgfx-crashes" };

int open_crashes(void)
{
	int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);

	return bind(fd, (struct sockaddr *)&address, sizeof(address)) ? -1 : fd;
}

void relay_crashes(int fd)
{
	struct crash crash;

	while (read(fd, &crash, sizeof(crash)) == sizeof(crash))
		port_send(MESSAGE_CRASH, CRASHES_ID, &crash, sizeof(crash));
}

static void announce(const struct crash *crash)
{
	int fd = socket(AF_UNIX, SOCK_DGRAM, 0);

	sendto(fd, crash, sizeof(*crash), 0, (struct sockaddr *)&address, sizeof(address));
	close(fd);
}

static void read_link(pid_t pid, const char *name, char *target, size_t size)
{
	char path[32];
	ssize_t length;

	snprintf(path, sizeof(path), "/proc/%d/%s", pid, name);
	length = readlink(path, target, size - 1);
	target[MAX(length, 0)] = '\0';
}

static void describe_crash(pid_t pid, struct crash *crash)
{
	struct task ancestor;

	describe_task(pid, &crash->task);
	crash->task.pid = pid;
	ancestor = crash->task;
	for (int i = 0; i < MAX_ANCESTORS && ancestor.parent > 1; i++) {
		crash->ancestors[i] = ancestor.parent;
		if (!describe_task(ancestor.parent, &ancestor))
			break;
	}
	read_link(pid, "exe", crash->executable, sizeof(crash->executable));
	read_link(pid, "cwd", crash->directory, sizeof(crash->directory));
}

/*
 * A helper that crashes each time it is restarted must not use up the memory. Nor must the
 * clients that follow their compositor push its core out, so the two are counted apart.
 */
static void remove_old_cores(const char *kind, off_t room)
{
	char pattern[64];
	struct stat file;
	glob_t cores;
	size_t kept = 0;

	snprintf(pattern, sizeof(pattern), CORES "/%s-*", kind);
	if (glob(pattern, 0, NULL, &cores))
		return;
	/* The names sort by process id, so the newest is last. */
	for (size_t i = cores.gl_pathc; i--;) {
		room -= stat(cores.gl_pathv[i], &file) ? 0 : file.st_blocks * 512;
		if (++kept >= KEPT_CORES || room < 0)
			unlink(cores.gl_pathv[i]);
	}
	globfree(&cores);
}

/* Returns whether all of the core has fitted. */
static bool store(int fd, off_t room)
{
	static char data[64 * PAGE], zeros[PAGE];
	off_t offset = 0;
	ssize_t size;

	fcntl(STDIN_FILENO, F_SETPIPE_SZ, sizeof(data));
	while ((size = read(STDIN_FILENO, data, sizeof(data))) > 0) {
		for (ssize_t at = 0, part; at < size; at += part, offset += part) {
			part = MIN(size - at, PAGE - offset % PAGE);
			if (!memcmp(data + at, zeros, part))
				continue;
			room -= part;
			if (room < 0 || pwrite(fd, data + at, part, offset) != part)
				return false;
		}
		if (offset > MAX_CORE_SIZE)
			return false;
	}

	return !size && !ftruncate(fd, offset);
}

/* The kernel lets the process end only after this has returned. */
int catch_core(int argc, char **argv)
{
	static struct crash crash;
	struct sysinfo memory;
	const char *kind;
	char path[64];
	off_t ram;
	int fd;

	if (argc != 4 || sysinfo(&memory))
		return 2;
	crash.thread = atoi(argv[2]);
	crash.signal = atoi(argv[3]);
	describe_crash(atoi(argv[1]), &crash);
	announce(&crash);

	ram = memory.totalram * memory.mem_unit;
	mkdir(CORES, 0755);
	kind = crash.task.has_card ? "card" : "other";
	remove_old_cores(kind, ram / 8);
	snprintf(path, sizeof(path), CORES "/%s-%07u", kind, crash.task.pid);
	fd = open(path, O_WRONLY | O_CREAT | O_TRUNC, 0644);
	crash.core = fd >= 0 && store(fd, ram / 3) ? CORE_KEPT : CORE_LOST;
	if (crash.core == CORE_LOST)
		unlink(path);
	announce(&crash);

	return 0;
}

void read_sparse(struct request *request)
{
	off_t offset = (off_t)request->words[1] << 32 | request->words[0], hole;
	int fd = open((char *)&request->words[2], O_RDONLY | O_CLOEXEC | O_NOCTTY);
	struct {
		struct extent extent;
		char data[MAX_CHUNK - sizeof(struct extent)];
	} part;
	ssize_t size = 1;

	if (fd < 0) {
		reply_failure(request, errno, NULL);
		return;
	}
	hole = offset;
	for (size_t sent = 0; size > 0 && sent < MAX_BATCH; sent += size, offset += size) {
		if (offset >= hole) {
			offset = lseek(fd, offset, SEEK_DATA);
			if (offset < 0)
				offset = lseek(fd, 0, SEEK_END);
			hole = MAX(lseek(fd, offset, SEEK_HOLE), offset);
		}
		size = pread(fd, part.data, MIN(hole - offset, (off_t)sizeof(part.data)), offset);
		part.extent = (struct extent){ offset, size };
		if (size >= 0)
			port_send(MESSAGE_RESULT, request->header.id, &part,
				  sizeof(part.extent) + size);
	}
	if (size < 0)
		reply_failure(request, errno, NULL);
	else
		reply(request, NULL, 0);
	close(fd);
}
