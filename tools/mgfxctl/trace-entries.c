// SPDX-License-Identifier: GPL-2.0-only

/*
 * Makes an entry of each request in the driver's trace.
 *
 * A request and the frames on which it showed come as separate lines, in either order.
 * The guest wrote them, so no member can be relied on.
 */

#include <string.h>

#include "mgfxctl.h"

/* How long a request waits for its frames: 4 s, since a fault can delay a flip by 120 vblanks */
#define MAX_WAITING_POLLS 40
#define MAX_REMEMBERED 8192
#define LINES_IN_A_POLL 100

static int64_t number_of(json_object *object, const char *key)
{
	return json_object_get_int64(member(object, key));
}

static void clear_object(json_object **object)
{
	json_object_put(*object);
	*object = json_object_new_object();
}

/* Replaces the list of all that a request sets by what it changes, for each object. */
static void keep_changes(struct tracer *t, json_object *entry)
{
	json_object *settings = member(entry, "properties"), *changes = json_object_new_object();
	const char *call = text_of(entry, "call");
	bool acts = !number_of(entry, "result") && strcmp(call, "test");
	bool is_legacy = !strncmp(call, "Set", 3) || !strncmp(call, "Cursor", 6) ||
			 !strcmp(call, "PageFlip");
	char key[128];

	/* Another client, or a legacy call, may have changed anything. */
	if (number_of(entry, "pid") != t->pid || (acts && is_legacy) ||
	    json_object_object_length(t->values) > MAX_REMEMBERED)
		clear_object(&t->values);
	t->pid = number_of(entry, "pid");

	for (size_t i = 0; i < length_of(settings); i++) {
		json_object *setting = json_object_array_get_idx(settings, i), *value;
		const char *object, *name;

		if (length_of(setting) != 3)
			continue;
		object = json_object_get_string(json_object_array_get_idx(setting, 0)) ?: "?";
		name = json_object_get_string(json_object_array_get_idx(setting, 1)) ?: "?";
		value = json_object_array_get_idx(setting, 2);
		snprintf(key, sizeof(key), "%s %s", object, name);
		if (json_object_equal(member(t->values, key), value))
			continue;
		if (acts)
			json_object_object_add(t->values, key, json_object_get(value));
		if (!member(changes, object))
			json_object_object_add(changes, object, json_object_new_object());
		json_object_object_add(member(changes, object), name, json_object_get(value));
	}
	json_object_object_add(entry, "properties", changes);
}

static void name_flags_and_result(json_object *entry)
{
	json_object *arguments = member(entry, "arguments");

	json_object_object_add(entry, "flags", trace_name_flags(text_of(entry, "call"),
								number_of(arguments, "flags")));
	if (member(arguments, "flags"))
		json_object_object_del(arguments, "flags");
	add_text(entry, "result", trace_name_result((int16_t)number_of(entry, "result")));
}

/* Adds the arguments and the properties once more, as text for people. */
static void add_decoded(json_object *entry)
{
	json_object *decoded = json_object_new_object(), *properties = json_object_new_object();

	json_object_object_foreach(member(entry, "properties"), object, changes)
		json_object_object_add(properties, object, trace_decode_members(changes));
	json_object_object_add(decoded, "arguments",
			       trace_decode_members(member(entry, "arguments")));
	json_object_object_add(decoded, "properties", properties);
	json_object_object_add(entry, "decoded", decoded);
}

static void take_line(struct tracer *t, const char *text)
{
	json_object *line = json_tokener_parse(text ?: "");

	if (member(line, "shown")) {
		const char *id = text_of(line, "shown");

		if (json_object_object_length(t->frames) > MAX_REMEMBERED)
			clear_object(&t->frames);
		if (!member(t->frames, id))
			json_object_object_add(t->frames, id, json_object_new_array());
		json_object_array_add(member(t->frames, id), json_object_get(line));
		json_object_object_del(line, "shown");
	} else if (member(line, "call")) {
		keep_changes(t, line);
		name_flags_and_result(line);
		add_decoded(line);
		json_object_object_add(line, "poll", json_object_new_int64(t->polls));
		json_object_array_add(t->waiting, json_object_get(line));
	} else if (!member(line, "fact")) {
		/* This is the end of a line that began before tracing did. */
		trace_dropped(&t->output, 1);
	}
	json_object_put(line);
}

static void release_entries(struct tracer *t, bool all)
{
	size_t count;

	for (count = 0; count < length_of(t->waiting); count++) {
		json_object *entry = json_object_array_get_idx(t->waiting, count);
		json_object *shown = member(t->frames, text_of(entry, "id"));
		size_t crtcs = __builtin_popcount(number_of(entry, "crtcs"));

		if (!all && length_of(shown) < crtcs &&
		    t->polls - number_of(entry, "poll") < MAX_WAITING_POLLS)
			break;
		json_object_object_add(entry, "shown",
				       shown ? json_object_get(shown) : json_object_new_array());
		json_object_object_del(t->frames, text_of(entry, "id"));
		json_object_object_del(entry, "crtcs");
		json_object_object_del(entry, "poll");
		trace_print(&t->output, entry);
	}
	json_object_array_del_idx(t->waiting, 0, count);
}

void tracer_take(struct tracer *t, json_object *reply)
{
	json_object *lines = member(reply, "lines");

	if (number_of(reply, "dropped")) {
		release_entries(t, true);
		clear_object(&t->values);
		trace_dropped(&t->output, number_of(reply, "dropped"));
	}
	for (size_t i = 0; i < length_of(lines); i++)
		take_line(t, json_object_get_string(json_object_array_get_idx(lines, i)));
	json_object_put(reply);
	t->polls++;
	release_entries(t, false);
}

/*
 * Here a request waits for its frames by lines, not by time. After an empty line, the next
 * request lists all that it sets.
 */
void tracer_take_file(struct tracer *t, FILE *file)
{
	char *line = NULL;
	size_t size = 0;

	for (unsigned long count = 1; getline(&line, &size, file) > 0; count++) {
		if (*line == '\n')
			clear_object(&t->values);
		else
			take_line(t, line);
		if (count % LINES_IN_A_POLL == 0) {
			t->polls++;
			release_entries(t, false);
		}
	}
	free(line);
}

void tracer_open(struct tracer *t, bool json, const char *perfetto)
{
	*t = (struct tracer){
		.waiting = json_object_new_array(),
		.frames = json_object_new_object(),
		.values = json_object_new_object(),
	};
	trace_open(&t->output, json, perfetto);
}

void tracer_close(struct tracer *t)
{
	release_entries(t, true);
	trace_close(&t->output);
	json_object_put(t->waiting);
	json_object_put(t->frames);
	json_object_put(t->values);
}
