/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef EXEC_H
#define EXEC_H

#include <sys/types.h>

#include "agent.h"

struct exec_failure {
	int error;
	char text[1024];
};

/* The cgroup.procs file of the logind session that each process joins, or an empty string */
extern const char *session_cgroup;

pid_t exec_in_child(const struct spawn *spawn, size_t size, const int *streams,
		    struct exec_failure *failure);

#endif
