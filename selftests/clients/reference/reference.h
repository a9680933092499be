/* SPDX-License-Identifier: GPL-2.0-only */
/* What the parts of selftests/kms/reference-client.c share */

#ifndef REFERENCE_H
#define REFERENCE_H

#include "kms.h"

#define MAX_CARDS 4
#define MAX_OUTPUTS 8
#define POINTER_MAX 0x7fff

/* A CRTC, and the monitor that it has been given to */
struct output {
	int fd;
	uint32_t connector, crtc;
	drmModeModeInfo mode;
	uint64_t orientation;
	struct buffer buffers[2];
	int front;
	bool lit, leased;
};

struct card {
	int fd;
	struct output outputs[MAX_OUTPUTS];
};

/* reference-client.c */
bool has(const char *fault);
void set_power(bool on);
/* Returns a free output that can drive the connector, or NULL. */
struct output *free_output(struct card *card, uint32_t connector);

/* inherited.c */
void reset_inherited_state(int fd);

/* input.c */
struct input {
	int tablet, lid;
	int pointer[2];
	bool lid_closed;
};

void input_open(struct input *input);
/* Each returns whether there was news. */
bool input_read_pointer(struct input *input);
bool input_read_lid(struct input *input);

/* wayland.c */
/* Returns a descriptor to poll, or -1 if there is no place for a socket. */
int wayland_start(struct card *card);
void wayland_dispatch(void);
void wayland_stop(void);
/* Revokes the lease if its monitor has gone, or in any case. */
void wayland_check_lease(bool revoke);

#endif
