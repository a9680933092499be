// SPDX-License-Identifier: GPL-2.0-only

/*
 * The verbs that drive the touch screen. Its axes are those of the panel's own pixels, as a
 * screenshot has them, however the panel is mounted.
 */

#include <ctype.h>
#include <signal.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "mgfxctl.h"

#define AXIS_MAX 0x7fff
#define MAX_FINGERS 2
#define REPORT_MS 20
#define TAP_MS 40
#define STROKE_MS 300
#define MAX_MS 60000

enum axis { X, Y, AXES };

/* The axes that the user aims along, and how they lie on the panel */
struct screen {
	/* In pixels, or 0 if that is not known */
	int size[AXES];
	bool swapped, reversed[AXES];
};

/* A finger's way, in fractions of the screen's sides */
struct stroke {
	double from[AXES], to[AXES];
};

/* By the panel's edge that is at the top */
static const struct {
	const char *name;
	struct screen axes;
} orientations[] = {
	{ "upside-down", { .reversed = { true, true } } },
	{ "left-up", { .swapped = true, .reversed[X] = true } },
	{ "right-up", { .swapped = true, .reversed[Y] = true } },
};

static volatile sig_atomic_t interruption;

/* The first built-in panel, or else the first monitor */
static json_object *touched_connector(json_object *status)
{
	const MgfxNames panels = MGFX_NAMES("eDP", "LVDS", "DSI", "DPI", "SPI");
	json_object *connector, *first = NULL;

	for_each_item(connector, member(status, "connectors")) {
		if (!json_object_get_boolean(member(connector, "connected")))
			continue;
		if (mgfx_names_find(&panels, text_of(connector, "type")) >= 0)
			return connector;
		first = first ?: connector;
	}

	return first;
}

static struct screen find_screen(struct card *card)
{
	json_object *status = card_get(card, "status"), *crtcs = member(status, "crtcs");
	json_object *connector = touched_connector(status);
	size_t index = json_object_get_int(member(connector, "crtc"));
	struct screen screen = { };
	int width = 0, height = 0;

	if (member(connector, "signal") && index < length_of(crtcs)) {
		json_object *crtc = json_object_array_get_idx(crtcs, index);

		width = json_object_get_int(member(crtc, "width"));
		height = json_object_get_int(member(crtc, "height"));
	} else if (sscanf(text_of(connector, "monitor"), "%5dx%5d", &width, &height) != 2) {
		width = 0;
	}
	for (size_t i = 0; card->upright && i < ARRAY_SIZE(orientations); i++)
		if (!strcmp(text_of(connector, "orientation"), orientations[i].name))
			screen = orientations[i].axes;
	screen.size[X] = screen.swapped ? height : width;
	screen.size[Y] = screen.swapped ? width : height;
	json_object_put(status);

	return screen;
}

/* Pixels or per cent, as a fraction of that side. The offset is added to a number of pixels. */
static double parse_length(const struct screen *screen, enum axis axis, const char *text,
			   double offset)
{
	char *end;
	double value = strtod(text, &end);

	if (!isdigit((unsigned char)*text) || (*end && (strcmp(end, "%") || value > 100)))
		die(EXIT_USAGE, "'%s' is neither pixels nor per cent, such as 200 or 50%%", text);
	if (*end)
		return value / 100;
	if (screen->size[axis] <= 0)
		die(EXIT_REFUSED, "the screen is off, so give the position in per cent, as 50%%");
	if (value >= screen->size[axis])
		die(EXIT_REFUSED, "%s is outside the screen, whose %s is %d", text,
		    axis == X ? "width" : "height", screen->size[axis]);

	return MIN((value + offset) / screen->size[axis], 1.0);
}

/* A finger aims at the middle of a pixel. */
static void parse_place(const struct screen *screen, char **args, double *place)
{
	for (enum axis axis = X; axis < AXES; axis++)
		place[axis] = parse_length(screen, axis, args[axis], 0.5);
}

/* Checks that there are so many arguments. One more is the duration. */
static unsigned int parse_duration(char **args, size_t count, unsigned int otherwise,
				   const char *usage)
{
	size_t given = 0;
	uint64_t ms;

	while (args[given])
		given++;
	if (given == count)
		return otherwise;
	if (given != count + 1)
		die(EXIT_USAGE, "usage: mgfxctl [OPTION]... %s [MS]", usage);
	if (!mgfx_parse_number(args[count], &ms) || ms > MAX_MS)
		die(EXIT_USAGE, "a gesture takes 0 to %d ms, not '%s'", MAX_MS, args[count]);

	return ms;
}

static void add_touch(json_object *events, const char *type, int finger, enum axis axis, int value)
{
	json_object *data = input_add_event(events, "mtt");

	add_text(data, "type", type);
	json_object_object_add(data, "slot", json_object_new_int(finger));
	json_object_object_add(data, "tracking-id",
			       json_object_new_int(strcmp(type, "end") ? finger : -1));
	add_text(data, "axis", axis == X ? "x" : "y");
	json_object_object_add(data, "value", json_object_new_int(value));
}

static void add_place(json_object *events, const struct screen *screen, int finger,
		      const struct stroke *stroke, double progress)
{
	for (enum axis axis = X; axis < AXES; axis++) {
		double at = stroke->from[axis] + progress * (stroke->to[axis] - stroke->from[axis]);

		if (screen->reversed[axis])
			at = 1 - at;
		add_touch(events, "data", finger, axis ^ screen->swapped,
			  MIN(at * (AXIS_MAX + 1), AXIS_MAX));
	}
}

static void note_interruption(int number)
{
	interruption = number;
}

/* The fingers come off the screen even if the user interrupts a long gesture. */
static void perform(struct card *card, const struct screen *screen, const struct stroke *strokes,
		    int fingers, unsigned int ms)
{
	unsigned int steps = MAX(ms / REPORT_MS, 1U);
	json_object *events;

	card->qmp.advice = "; touch needs a running guest that was started with --touch";
	signal(SIGINT, note_interruption);
	signal(SIGTERM, note_interruption);
	for (unsigned int step = 0; step <= steps && !interruption; step++) {
		if (step)
			usleep(ms * 1000 / steps);
		events = json_object_new_array();
		for (int i = 0; i < fingers; i++) {
			add_touch(events, step ? "update" : "begin", i, X, 0);
			add_place(events, screen, i, &strokes[i], (double)step / steps);
		}
		input_send(card, events);
	}

	events = json_object_new_array();
	for (int i = 0; i < fingers; i++)
		add_touch(events, "end", i, X, 0);
	input_send(card, events);
	if (interruption) {
		signal(interruption, SIG_DFL);
		raise(interruption);
	}
}

void touch_tap(struct card *card, char **args)
{
	unsigned int ms = parse_duration(args, 2, TAP_MS, "tap X Y");
	struct screen screen = find_screen(card);
	struct stroke stroke;

	parse_place(&screen, args, stroke.from);
	parse_place(&screen, args, stroke.to);
	perform(card, &screen, &stroke, 1, ms);
}

void touch_drag(struct card *card, char **args)
{
	unsigned int ms = parse_duration(args, 4, STROKE_MS, "drag X Y X Y");
	struct screen screen = find_screen(card);
	struct stroke stroke;

	parse_place(&screen, args, stroke.from);
	parse_place(&screen, args + 2, stroke.to);
	perform(card, &screen, &stroke, 1, ms);
}

/* The two fingers are left and right of the centre. */
void touch_pinch(struct card *card, char **args)
{
	unsigned int ms = parse_duration(args, 4, STROKE_MS, "pinch X Y A B");
	struct screen screen = find_screen(card);
	struct stroke strokes[MAX_FINGERS];
	double center[AXES], from, to;

	parse_place(&screen, args, center);
	from = parse_length(&screen, X, args[2], 0) / 2;
	to = parse_length(&screen, X, args[3], 0) / 2;
	/* Rounding must not refuse a finger that is just on the edge. */
	if (MAX(from, to) > MIN(center[X], 1 - center[X]) + 0.5 / AXIS_MAX)
		die(EXIT_REFUSED, "fingers that are %s apart around %s are not both on the screen",
		    args[from > to ? 2 : 3], args[0]);

	strokes[0] = (struct stroke){ { center[X] - from, center[Y] },
				      { center[X] - to, center[Y] } };
	strokes[1] = (struct stroke){ { center[X] + from, center[Y] },
				      { center[X] + to, center[Y] } };
	perform(card, &screen, strokes, MAX_FINGERS, ms);
}
