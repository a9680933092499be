/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef MGFXCTL_H
#define MGFXCTL_H

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#include <json-c/json.h>

#include "model.h"

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))

/* Where mgfx-vm --guest-control appears in the guest */
#define GUEST_PORT "/dev/virtio-ports/mgfx.control"

enum exit_status {
	EXIT_REFUSED = 1,
	EXIT_USAGE,
	EXIT_CONNECTION,
};

struct qmp {
	int fd;
	FILE *replies;
	unsigned int requests;
	/* Printed after QEMU's message if QEMU refuses a command */
	const char *advice;
};

struct import_options {
	const char *card;
	bool driver_name, keep_serials, no_rules;
};

struct card {
	/* From the command line */
	const char *socket, *wanted_id, *perfetto;
	struct import_options import;
	unsigned int depth;
	bool json, tiles, upright;

	struct qmp qmp;
	char id[256], path[300];
	bool anonymous;
};

struct trace_output {
	bool json;
	/* The file for Perfetto, if any, and its last event */
	const char *path;
	FILE *events;
	unsigned long event_count;
	int64_t time_us;
	int pid;
};

struct tracer {
	struct trace_output output;
	/* Requests, in order, that wait to be printed until their frames are known */
	json_object *waiting;
	/* The frames that have shown each request, by the request's id */
	json_object *frames;
	/* By "object name", the values that this process has committed */
	json_object *values;
	int64_t pid;
	unsigned int polls;
};

/* Prints one line and exits. */
#define die(status, format, ...) do {					\
	fprintf(stderr, "mgfxctl: " format "\n", ##__VA_ARGS__);	\
	exit(status);							\
} while (0)

static inline void *allocated(void *pointer)
{
	if (!pointer)
		die(EXIT_REFUSED, "out of memory");

	return pointer;
}

/* qmp.c: these exit on any failure, and qmp_call() frees its arguments. */
void qmp_open(struct qmp *qmp, const char *path);
json_object *qmp_call(struct qmp *qmp, const char *command, json_object *arguments);

/* card.c: these exit on any failure, and free the JSON that they are given. */
json_object *card_get(struct card *card, const char *name);
void card_set(struct card *card, const char *name, json_object *value);
void card_disconnect(struct card *card);
void card_set_connector(struct card *card, unsigned int connector, const char *name,
			json_object *value);
json_object *card_call(struct card *card, const char *command, json_object *arguments);
void card_eject(struct card *card, char **args);
void card_screenshot(struct card *card, unsigned int connector, const char *path);

/* import.c */
void profile_import(const char *path, const uint8_t *bytes, size_t size,
		    const struct import_options *options);

/* input.c: input_add_event() returns the new event's data, and input_send() frees the events. */
json_object *input_add_event(json_object *events, const char *type);
void input_send(struct card *card, json_object *events);

/* input.c: verbs */
void input_key(struct card *card, char **args);
void input_type(struct card *card, char **args);
void input_pointer(struct card *card, char **args);
void input_click(struct card *card, char **args);
void input_press(struct card *card, char **args);
void input_release(struct card *card, char **args);

/* json.c */
void add_text(json_object *object, const char *key, const char *text);
void profile_print(const MgfxProfile *profile);

/* status.c */
void status_print(json_object *status);

/* touch.c: verbs */
void touch_tap(struct card *card, char **args);
void touch_drag(struct card *card, char **args);
void touch_pinch(struct card *card, char **args);

/* trace.c: verbs */
void trace_decode(struct card *card, char **args);
void trace_follow(struct card *card, char **args);

/* trace-entries.c: tracer_take() consumes and frees a value of the device's "trace-lines". */
void tracer_open(struct tracer *t, bool json, const char *perfetto);
void tracer_take(struct tracer *t, json_object *reply);
void tracer_take_file(struct tracer *t, FILE *file);
void tracer_close(struct tracer *t);

/* trace-output.c */
void trace_open(struct trace_output *out, bool json, const char *perfetto);
void trace_print(struct trace_output *out, json_object *entry);
void trace_dropped(struct trace_output *out, long long count);
void trace_close(struct trace_output *out);

/* trace-values.c: the caller owns the JSON that these return. */
json_object *trace_name_flags(const char *call, uint32_t flags);
const char *trace_name_result(int result);
json_object *trace_decode_members(json_object *values);

static inline json_object *member(json_object *object, const char *key)
{
	json_object *value = NULL;

	json_object_object_get_ex(object, key, &value);
	return value;
}

static inline const char *text_of(json_object *object, const char *key)
{
	return json_object_get_string(member(object, key)) ?: "-";
}

static inline size_t length_of(json_object *list)
{
	return json_object_is_type(list, json_type_array) ? json_object_array_length(list) : 0;
}

#define for_each_item(item, list) \
	for (size_t item##_at = 0; item##_at < length_of(list) && \
	     (item = json_object_array_get_idx(list, item##_at), true); item##_at++)

#endif
