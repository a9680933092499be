// SPDX-License-Identifier: GPL-2.0-only

/*
 * Prints the entries of a trace as text or as lines of JSON, and writes them in the
 * Trace Event Format, which Perfetto opens.
 */

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "mgfxctl.h"

/* JSON's escapes could have brought control characters past the device. */
static void put_text(FILE *file, const char *text)
{
	for (; text && *text; text++)
		fputc(*text >= ' ' && *text <= '~' ? *text : '?', file);
}

static void put_members(FILE *file, json_object *object)
{
	json_object_object_foreach(object, name, value) {
		fputc(' ', file);
		put_text(file, name);
		fputc('=', file);
		put_text(file, json_object_get_string(value));
	}
}

/* Adds the entry's line for people, which has neither its time nor its properties. */
static void add_summary(json_object *entry)
{
	json_object *flags = member(entry, "flags"), *shown;
	char *text;
	size_t size;
	FILE *file = allocated(open_memstream(&text, &size));

	put_text(file, text_of(entry, "process"));
	fprintf(file, "[%d] ", json_object_get_int(member(entry, "pid")));
	put_text(file, text_of(entry, "call"));
	for (size_t i = 0; i < length_of(flags); i++)
		fprintf(file, "%c%s", i ? '|' : ' ',
			json_object_get_string(json_object_array_get_idx(flags, i)));
	put_members(file, member(member(entry, "decoded"), "arguments"));
	fprintf(file, ": %s", text_of(entry, "result"));
	if (json_object_get_string_len(member(entry, "reason"))) {
		fputs(", ", file);
		put_text(file, text_of(entry, "reason"));
	}
	for_each_item(shown, member(entry, "shown"))
		fprintf(file, ", frame %u of CRTC %d",
			(uint32_t)json_object_get_int64(member(shown, "frame")),
			json_object_get_int(member(shown, "crtc")));
	fclose(file);
	add_text(entry, "text", allocated(text));
	free(text);
}

static void print_entry(json_object *entry)
{
	printf("%11.6f %s\n", json_object_get_double(member(entry, "time-ns")) / 1e9,
	       text_of(entry, "text"));

	json_object_object_foreach(member(member(entry, "decoded"), "properties"), object, values) {
		fputs("            ", stdout);
		put_text(stdout, object);
		putchar(':');
		put_members(stdout, values);
		putchar('\n');
	}
	if (json_object_get_boolean(member(entry, "truncated")))
		puts("            and more than the trace has room for");
}

static json_object *new_event(struct trace_output *out, const char *name, const char *phase,
			      int pid, json_object *arguments)
{
	json_object *event = json_object_new_object();

	add_text(event, "name", name);
	add_text(event, "ph", phase);
	json_object_object_add(event, "ts", json_object_new_int64(out->time_us));
	json_object_object_add(event, "pid", json_object_new_int(pid));
	json_object_object_add(event, "tid", json_object_new_int(pid));
	json_object_object_add(event, "args", arguments);

	return event;
}

static void write_event(struct trace_output *out, json_object *event)
{
	fprintf(out->events, "%s\n%s", out->event_count++ ? "," : "",
		json_object_to_json_string_ext(event, JSON_C_TO_STRING_PLAIN));
	json_object_put(event);
}

static void write_entry(struct trace_output *out, json_object *entry)
{
	int pid = json_object_get_int(member(entry, "pid"));
	bool refused = strcmp(text_of(entry, "result"), "ok");
	json_object *event;
	char name[64];

	out->time_us = json_object_get_int64(member(entry, "time-ns")) / 1000;
	if (pid != out->pid) {
		json_object *arguments = json_object_new_object();

		add_text(arguments, "name", text_of(entry, "process"));
		write_event(out, new_event(out, "process_name", "M", pid, arguments));
		out->pid = pid;
	}
	snprintf(name, sizeof(name), "%s%s%s", text_of(entry, "call"), refused ? " " : "",
		 refused ? text_of(entry, "result") : "");
	event = new_event(out, name, "X", pid, json_object_get(entry));
	json_object_object_add(event, "dur", json_object_new_int64(
		json_object_get_int64(member(entry, "duration-ns")) / 1000));
	write_event(out, event);
}

void trace_open(struct trace_output *out, bool json, const char *perfetto)
{
	*out = (struct trace_output){ .json = json, .path = perfetto };
	if (!perfetto)
		return;

	out->events = fopen(perfetto, "w");
	if (!out->events)
		die(EXIT_REFUSED, "cannot write %s: %s", perfetto, strerror(errno));
	fputc('[', out->events);
}

void trace_print(struct trace_output *out, json_object *entry)
{
	add_summary(entry);
	if (out->json)
		puts(json_object_to_json_string_ext(entry, JSON_C_TO_STRING_PLAIN));
	else
		print_entry(entry);
	if (out->events)
		write_entry(out, entry);
}

void trace_dropped(struct trace_output *out, long long count)
{
	printf(out->json ? "{\"dropped\":%lld}\n" : "%lld entries were dropped here\n", count);
	if (out->events)
		write_event(out, new_event(out, "entries dropped", "i", out->pid,
					   json_object_new_object()));
}

/* This runs at exit, and so cannot use die(). */
void trace_close(struct trace_output *out)
{
	if (!out->events || (fputs("\n]\n", out->events) >= 0 && !fclose(out->events)))
		return;

	fflush(stdout);
	fprintf(stderr, "mgfxctl: cannot write %s: %s\n", out->path, strerror(errno));
	_exit(EXIT_REFUSED);
}
