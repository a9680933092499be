/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * The agent is process 1 of the guest, unless systemd is. It runs programs and reads files for
 * the Python package on the host, whose side of this protocol is tools/mgfx/machine/agent.py.
 *
 * Both directions of the serial port carry messages: a header, and then "size" bytes.
 * Numbers are little-endian, as every guest is. The host chooses each request's id. A
 * process keeps the id of the request that spawned it.
 */

#ifndef AGENT_H
#define AGENT_H

#include <poll.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

struct header {
	uint32_t type, id, size;
};

/* The port takes a message of this size in one piece, so a reboot cannot cut it short. */
#define MAX_CHUNK (32768 - sizeof(struct header))

/* From the host. Each gets one MESSAGE_DONE or MESSAGE_FAILED. */
enum request_type {
	/* Fails if the guest's set-up has failed. */
	REQUEST_PING = 1,
	/* struct spawn; gives the process id */
	REQUEST_SPAWN,
	/* A process's id, and bytes for its input; no bytes close that. One at a time. */
	REQUEST_WRITE,
	/* A process's id, a signal, and whether that goes to its whole process group */
	REQUEST_SIGNAL,
	/* A process's id, and the rows and columns of its terminal */
	REQUEST_RESIZE,
	/* A path; gives the file's contents */
	REQUEST_READ_FILE,
	/* The path of the driver's "observer" file; gives all KMS properties as JSON */
	REQUEST_READ_KMS,
	/* A number of samples, 10 ms apart; gives a byte that is 1 if none found a task busy */
	REQUEST_SAMPLE_IDLE,
	/* Kills all processes, and writes the shares' cached data to the host. */
	REQUEST_SHUT_DOWN,
	/* Gives a struct task for each process. */
	REQUEST_LIST_TASKS,
	/*
	 * An offset of 64 bits, and a path; gives some megabytes from there on, without the file's
	 * holes. Each part is a struct extent and its bytes. An empty one is at the file's end.
	 */
	REQUEST_READ_SPARSE,
	/* A path; gives the names in that directory, each with a zero after it */
	REQUEST_LIST_DIRECTORY,
	REQUEST_TYPES
};

/* To the host */
enum message_type {
	/* The agent has started, so any earlier process is gone. */
	MESSAGE_BOOTED = 1,
	/* A part of a request's result, which MESSAGE_DONE ends */
	MESSAGE_RESULT,
	MESSAGE_DONE,
	/* An errno, and a text */
	MESSAGE_FAILED,
	MESSAGE_STDOUT,
	MESSAGE_STDERR,
	/* The status from wait(). All that the process itself wrote has been sent. */
	MESSAGE_EXITED,
	/* Its children have closed its output too. */
	MESSAGE_CLOSED,
	/* A uevent of a DRM device, as the kernel formats it */
	MESSAGE_UEVENT,
	/* A struct crash, with CRASHES_ID: at once, and again when its core has been written */
	MESSAGE_CRASH,
};

#define CRASHES_ID UINT32_MAX
#define MAX_ANCESTORS 16

struct task {
	/* The state is the letter of ps. A render node is no card. */
	uint32_t pid, parent, session, state, has_card;
	char name[16];
};

enum { CORE_COMING, CORE_KEPT, CORE_LOST };

struct crash {
	struct task task;
	uint32_t thread, signal, core;
	/* From the parent upwards, and then zeros */
	uint32_t ancestors[MAX_ANCESTORS];
	char executable[4096], directory[4096];
};

struct extent {
	uint64_t offset, size;
};

#define SPAWN_MERGE_OUTPUT 1
#define SPAWN_TERMINAL 2
/* Before its first instruction, until SIGCONT */
#define SPAWN_STOPPED 4

struct spawn {
	uint32_t uid, gid, flags, rows, columns, variable_count;
	/* The directory, the environment's variables and the arguments, each ended by a zero */
	char strings[];
};

struct request {
	struct header header;
	/* A zero byte follows the last. */
	uint32_t words[];
};

/* port.c; any thread may send. */
int port_descriptor(void);
struct request *port_receive(void);
void port_send(enum message_type type, uint32_t id, const void *data, size_t size);
void reply(const struct request *request, const void *data, size_t size);
void reply_failure(const struct request *request, int error, const char *text);

/* process.c; for the main thread alone. These free the request once it is answered. */
#define MAX_PROCESSES 512
#define PIPES_OF_A_PROCESS 3

void process_spawn(struct request *request);
void process_write(struct request *request);
void process_signal(struct request *request);
void process_resize(struct request *request);
size_t processes_watch(struct pollfd *fds);
void processes_relay(const struct pollfd *fds, size_t count);
void processes_reap(void);

/* tasks.c and core.c */
bool describe_task(pid_t pid, struct task *task);
int open_crashes(void);
void relay_crashes(int fd);
int catch_core(int argc, char **argv);

/* queries.c, kms.c, tasks.c and core.c; these can block, so each call has a thread of its own. */
void read_file(struct request *request);
void list_directory(struct request *request);
void sample_idle(struct request *request);
void shut_down(struct request *request);
void read_kms(struct request *request);
void list_tasks(struct request *request);
void read_sparse(struct request *request);

#endif
