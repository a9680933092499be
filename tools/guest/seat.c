// SPDX-License-Identifier: GPL-2.0-only

/*
 * mgfx-seat seatd|seatd-0.7|seatd-0.9: serves /run/seatd.sock, and goes into the background.
 *
 * seatd 0.9 changed its protocol, and neither side tells the other its version. Which
 * libseat a program has is known only once it has loaded one, from wherever its
 * environment says. So for plain "seatd", this looks at each program that connects, and
 * joins the connection to the seatd that suits it.
 */

#include <dirent.h>
#include <err.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/mount.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

/* Every libseat has the first string, and those from 0.9 on have the second. */
#define ANY_LIBSEAT "SEATD_SOCK"
#define NEW_LIBSEAT "expected background event"
#define MAX_PASSED_FDS 32

static bool has_old_libseat(int directory, const char *name)
{
	int fd = openat(directory, name, O_RDONLY | O_CLOEXEC);
	off_t size = lseek(fd, 0, SEEK_END);
	void *data = mmap(NULL, size, PROT_READ, MAP_PRIVATE, fd, 0);
	bool is_old;

	close(fd);
	if (data == MAP_FAILED)
		return false;
	is_old = memmem(data, size, ANY_LIBSEAT, strlen(ANY_LIBSEAT)) &&
		 !memmem(data, size, NEW_LIBSEAT, strlen(NEW_LIBSEAT));
	munmap(data, size);

	return is_old;
}

/* A program that has mapped no libseat has it linked in. */
static bool needs_old_seatd(pid_t pid)
{
	char path[PATH_MAX];
	struct dirent *entry;
	bool is_old;
	DIR *files;

	snprintf(path, sizeof(path), "/proc/%d/map_files", pid);
	files = opendir(path);
	if (!files)
		return false;
	while ((entry = readdir(files))) {
		ssize_t length = readlinkat(dirfd(files), entry->d_name, path, sizeof(path) - 1);

		path[length > 0 ? length : 0] = '\0';
		if (!strncmp(basename(path), "libseat", strlen("libseat")))
			break;
	}
	is_old = has_old_libseat(dirfd(files), entry ? entry->d_name : "../exe");
	closedir(files);

	return is_old;
}

static const char *seatd_for(int client)
{
	struct ucred peer = { };
	socklen_t size = sizeof(peer);

	getsockopt(client, SOL_SOCKET, SO_PEERCRED, &peer, &size);

	return needs_old_seatd(peer.pid) ? "seatd-0.7" : "seatd-0.9";
}

/* The path of seatd's socket is fixed, so each seatd sees a directory of its own as /run. */
static void start_seatd(const char *name)
{
	char directory[32], program[32], ready_fd[16], byte;
	int ready[2];

	snprintf(directory, sizeof(directory), "/run/%s", name);
	snprintf(program, sizeof(program), "/usr/sbin/%s", name);
	mkdir(directory, 0700);
	if (pipe(ready))
		return;
	if (!fork()) {
		snprintf(ready_fd, sizeof(ready_fd), "%d", ready[1]);
		if (!unshare(CLONE_NEWNS) && !mount(directory, "/run", NULL, MS_BIND, NULL))
			execl(program, "seatd", "-l", "error", "-n", ready_fd, NULL);
		err(1, "cannot start %s", name);
	}
	close(ready[1]);
	if (read(ready[0], &byte, 1) != 1)
		warnx("%s did not become ready", name);
	close(ready[0]);
}

static int connect_to(const char *seatd)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);

	snprintf(address.sun_path, sizeof(address.sun_path), "/run/%s/seatd.sock", seatd);
	if (connect(fd, (struct sockaddr *)&address, sizeof(address))) {
		start_seatd(seatd);
		if (connect(fd, (struct sockaddr *)&address, sizeof(address)))
			warn("cannot connect to %s", seatd);
	}

	return fd;
}

/* Passes on bytes and descriptors. Returns false once either side has hung up. */
static bool forward(int from, int to)
{
	_Alignas(struct cmsghdr) char control[CMSG_SPACE(MAX_PASSED_FDS * sizeof(int))];
	char data[4096];
	struct iovec bytes = { data, sizeof(data) };
	struct msghdr message = {
		.msg_iov = &bytes, .msg_iovlen = 1,
		.msg_control = control, .msg_controllen = sizeof(control),
	};
	ssize_t size = recvmsg(from, &message, 0);
	struct cmsghdr *passed;

	if (size <= 0)
		return false;
	bytes.iov_len = size;
	if (sendmsg(to, &message, MSG_NOSIGNAL) != size)
		return false;

	passed = CMSG_FIRSTHDR(&message);
	for (size_t i = 0; passed && CMSG_LEN((i + 1) * sizeof(int)) <= passed->cmsg_len; i++)
		close(((int *)CMSG_DATA(passed))[i]);

	return true;
}

static _Noreturn void relay(int client, int server)
{
	struct pollfd sides[2] = { { client, POLLIN }, { server, POLLIN } };

	for (;;) {
		poll(sides, 2, -1);
		for (int i = 0; i < 2; i++)
			if (sides[i].revents && !forward(sides[i].fd, sides[!i].fd))
				_exit(0);
	}
}

int main(int argc, char **argv)
{
	struct sockaddr_un address = { AF_UNIX, "/run/seatd.sock" };
	int listener = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);

	if (argc != 2)
		errx(2, "usage: mgfx-seat seatd|seatd-0.7|seatd-0.9");
	if (bind(listener, (struct sockaddr *)&address, sizeof(address)) ||
	    chmod(address.sun_path, 0666) || listen(listener, SOMAXCONN) || daemon(0, 1))
		err(1, "cannot serve %s", address.sun_path);
	signal(SIGCHLD, SIG_IGN);

	for (;;) {
		int client = accept4(listener, NULL, NULL, SOCK_CLOEXEC), server;

		if (client < 0)
			continue;
		server = connect_to(strcmp(argv[1], "seatd") ? argv[1] : seatd_for(client));
		if (!fork())
			relay(client, server);
		close(client);
		close(server);
	}
}
