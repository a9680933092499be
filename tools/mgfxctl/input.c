// SPDX-License-Identifier: GPL-2.0-only

/*
 * The verbs that drive the machine's keyboard and tablet. Keys and buttons have QEMU's names.
 */

#include <ctype.h>
#include <string.h>
#include <unistd.h>

#include "mgfxctl.h"

#define TABLET_MAX 0x7fff
#define MAX_CHORD 8
/* A PS/2 keyboard queues only 16 bytes, and a guest without KVM is slow to take them. */
#define EVENT_PAUSE_US 15000

/* The keys of a US keyboard that are not named for their character */
static const struct {
	char plain, shifted;
	const char *name;
} symbols[] = {
	{ '-', '_', "minus" }, { '=', '+', "equal" }, { '[', '{', "bracket_left" },
	{ ']', '}', "bracket_right" }, { ';', ':', "semicolon" }, { '\'', '"', "apostrophe" },
	{ '`', '~', "grave_accent" }, { '\\', '|', "backslash" }, { ',', '<', "comma" },
	{ '.', '>', "dot" }, { '/', '?', "slash" }, { ' ', 0, "spc" }, { '\n', 0, "ret" },
	{ '\t', 0, "tab" }, { '1', '!', "1" }, { '2', '@', "2" }, { '3', '#', "3" },
	{ '4', '$', "4" }, { '5', '%', "5" }, { '6', '^', "6" }, { '7', '&', "7" },
	{ '8', '*', "8" }, { '9', '(', "9" }, { '0', ')', "0" },
};

static const char *const aliases[][2] = {
	{ "enter", "ret" }, { "return", "ret" }, { "space", "spc" }, { "escape", "esc" },
	{ "super", "meta_l" }, { "meta", "meta_l" }, { "del", "delete" }, { "pageup", "pgup" },
	{ "pagedown", "pgdn" },
};

json_object *input_add_event(json_object *events, const char *type)
{
	json_object *event = json_object_new_object(), *data = json_object_new_object();

	add_text(event, "type", type);
	json_object_object_add(event, "data", data);
	json_object_array_add(events, event);

	return data;
}

void input_send(struct card *card, json_object *events)
{
	json_object *arguments = json_object_new_object();

	json_object_object_add(arguments, "events", events);
	json_object_put(card_call(card, "input-send-event", arguments));
}

static void send_events(struct card *card, json_object *events)
{
	input_send(card, events);
	usleep(EVENT_PAUSE_US);
}

/* QEMU checks all events before it sends any, so a wrong name leaves no key down. */
static void press_and_release(struct card *card, const char **names, size_t count)
{
	for (int down = 1; down >= 0; down--) {
		json_object *events = json_object_new_array();

		for (size_t i = 0; i < count; i++) {
			json_object *data = input_add_event(events, "key");
			json_object *key = json_object_new_object();

			add_text(key, "type", "qcode");
			add_text(key, "data", names[down ? i : count - 1 - i]);
			json_object_object_add(data, "key", key);
			json_object_object_add(data, "down", json_object_new_boolean(down));
		}
		send_events(card, events);
	}
}

static const char *qemu_name(char *name)
{
	for (char *at = name; *at; at++)
		*at = tolower((unsigned char)*at);
	for (size_t i = 0; i < ARRAY_SIZE(aliases); i++)
		if (!strcmp(name, aliases[i][0]))
			return aliases[i][1];

	return name;
}

void input_key(struct card *card, char **args)
{
	if (!*args)
		die(EXIT_USAGE, "name a key, such as ret or ctrl-alt-f2");
	card->qmp.advice = "; keys have QEMU's names, such as a, f1, ret, minus or meta_l";
	for (; *args; args++) {
		const char *names[MAX_CHORD];
		size_t count = 0;

		for (char *rest = *args; rest; count++) {
			if (count == MAX_CHORD)
				die(EXIT_USAGE, "at most %d keys go down together", MAX_CHORD);
			names[count] = qemu_name(strsep(&rest, "-+"));
		}
		press_and_release(card, names, count);
	}
}

/* Gives the key's name, or NULL. A letter's name is valid until the next call. */
static const char *key_of(char character, bool *shifted)
{
	static char letter[2];

	*shifted = isupper((unsigned char)character);
	if (isalpha((unsigned char)character)) {
		letter[0] = tolower(character);
		return letter;
	}
	for (size_t i = 0; i < ARRAY_SIZE(symbols); i++) {
		*shifted = character == symbols[i].shifted;
		if (*shifted || character == symbols[i].plain)
			return symbols[i].name;
	}

	return NULL;
}

void input_type(struct card *card, char **args)
{
	bool shifted;

	for (const char *at = args[0]; *at; at++)
		if (!key_of(*at, &shifted))
			die(EXIT_USAGE, "a US keyboard has no key for byte %td of the text",
			    at - args[0] + 1);
	for (const char *at = args[0]; *at; at++) {
		const char *names[2];

		names[0] = "shift";
		names[1] = key_of(*at, &shifted);
		press_and_release(card, names + !shifted, 1 + shifted);
	}
}

/* The "width" or "height" of the first screen that has a picture */
static int screen_size(struct card *card, const char *side)
{
	json_object *status = card_get(card, "status"), *crtcs = member(status, "crtcs");
	json_object *connectors = member(status, "connectors");
	int size = 0;

	for (size_t i = 0; !size && i < length_of(connectors); i++) {
		json_object *connector = json_object_array_get_idx(connectors, i);
		size_t crtc = json_object_get_int(member(connector, "crtc"));

		if (member(connector, "signal") && crtc < length_of(crtcs))
			size = json_object_get_int(member(json_object_array_get_idx(crtcs, crtc),
							  side));
	}
	json_object_put(status);
	if (size <= 0)
		die(EXIT_REFUSED, "no screen is on, so give the position in per cent, as 50%%");

	return size;
}

static int tablet_position(struct card *card, const char *text, const char *side)
{
	char *end;
	double value = strtod(text, &end);
	int size;

	if (!isdigit((unsigned char)*text) || (*end && strcmp(end, "%")) || (*end && value > 100))
		die(EXIT_USAGE, "'%s' is not a position such as 200 or 50%%", text);
	if (*end)
		return value / 100 * TABLET_MAX + 0.5;
	size = screen_size(card, side);
	if (value >= size)
		die(EXIT_REFUSED, "%s is outside the screen, whose %s is %d", text, side, size);

	/* The middle of the pixel */
	return mgfx_min((value + 0.5) / size * (TABLET_MAX + 1), TABLET_MAX);
}

void input_pointer(struct card *card, char **args)
{
	json_object *events = json_object_new_array();

	for (int i = 0; i < 2; i++) {
		int value = tablet_position(card, args[i], i ? "height" : "width");
		json_object *data = input_add_event(events, "abs");

		add_text(data, "axis", i ? "y" : "x");
		json_object_object_add(data, "value", json_object_new_int(value));
	}
	send_events(card, events);
}

static void send_button(struct card *card, char **args, const char *verb, bool down)
{
	json_object *events, *data;

	if (args[0] && args[1])
		die(EXIT_USAGE, "usage: mgfxctl [OPTION]... %s [BUTTON]", verb);
	card->qmp.advice = "; a button is left, middle, right, wheel-up or wheel-down";
	events = json_object_new_array();
	data = input_add_event(events, "btn");
	add_text(data, "button", args[0] ?: "left");
	json_object_object_add(data, "down", json_object_new_boolean(down));
	send_events(card, events);
}

void input_click(struct card *card, char **args)
{
	send_button(card, args, "click", true);
	send_button(card, args, "click", false);
}

void input_press(struct card *card, char **args)
{
	send_button(card, args, "press", true);
}

void input_release(struct card *card, char **args)
{
	send_button(card, args, "release", false);
}
