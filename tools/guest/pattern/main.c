// SPDX-License-Identifier: GPL-2.0-only

/*
 * mgfx-pattern: a Wayland client that shows a known picture.
 *
 * The Python library (tools/mgfx/pattern/client.py) drives it with --commands. Each line of its
 * input is a command, which it answers with "done FRAME" once the compositor has read the result.
 * Its other lines of output say what it has heard from the compositor:
 *
 *   output ID [X Y WIDTH HEIGHT TRANSFORM NAME]   an output has changed, or gone
 *   window WIDTH HEIGHT FULLSCREEN                it has drawn its window in a new shape
 *   shown                                         the window is on an output
 *   pointer [X Y]                                 the pointer is here in the window, or has left
 *   move SERIAL                                   a button has asked for the window to be moved
 *   declared BT.709                               the compositor has been told the matrix
 */

#include <getopt.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "pattern.h"

static const char usage[] =
	"Usage: mgfx-pattern [OPTION]...\n"
	"Shows mgfx's test pattern on the compositor of WAYLAND_DISPLAY.\n\n"
	"  --nv12                 draw NV12, not XRGB8888\n"
	"  --dmabuf               use dma-bufs, not shared memory\n"
	"  --scaled               have the compositor scale a buffer of 384x288 to the window\n"
	"  --turn 90|180|270      turn the buffer, and have the compositor turn it back\n"
	"  --fullscreen[=OUTPUT]  ask for the full screen\n"
	"  --paused               stay at the first frame\n"
	"  --commands             take commands from the Python library on standard input\n\n"
	"Exit status: 1 the connection failed, 2 bad usage, 3 the compositor lacks something.";

struct options options;
static bool takes_commands;

void die(int status, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	fputs("mgfx-pattern: ", stderr);
	vfprintf(stderr, format, args);
	fputc('\n', stderr);
	va_end(args);
	exit(status);
}

static int choose(const char *word, const char *const *choices, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (!strcmp(word, choices[i]))
			return i;
	die(EXIT_USAGE, "'%s' is not a choice of that option; try --help", word);
}

static void parse_options(int argc, char **argv)
{
	static const char *const turns[] = { "0", "90", "180", "270" };
	static const char *const mistakes[] = {
		"none", "swap", "range", "matrix", "shear", "flip", "tear", "old", "order", "cursor",
		"declare", "grey", "narrow", "blank",
	};
	static const struct option known[] = {
		{ "nv12", no_argument, NULL, 'n' },
		{ "dmabuf", no_argument, NULL, 'd' },
		{ "scaled", no_argument, NULL, 's' },
		{ "turn", required_argument, NULL, 't' },
		{ "fullscreen", optional_argument, NULL, 'f' },
		{ "paused", no_argument, NULL, 'p' },
		{ "commands", no_argument, NULL, 'c' },
		{ "mistake", required_argument, NULL, 'm' },
		{ "help", no_argument, NULL, 'h' },
		{ }
	};
	int letter;

	while ((letter = getopt_long(argc, argv, "", known, NULL)) != -1) {
		options.nv12 |= letter == 'n';
		options.dmabuf |= letter == 'd';
		options.scaled |= letter == 's';
		options.paused |= letter == 'p';
		takes_commands |= letter == 'c';
		if (letter == 't') {
			options.quarter_turns = choose(optarg, turns, ARRAY_SIZE(turns));
		} else if (letter == 'm') {
			options.mistake = choose(optarg, mistakes, ARRAY_SIZE(mistakes));
		} else if (letter == 'f') {
			options.fullscreen = true;
			options.output = optarg;
		} else if (letter == 'h') {
			puts(usage);
			exit(0);
		} else if (letter == '?') {
			die(EXIT_USAGE, "try --help");
		}
	}
	if (optind < argc)
		die(EXIT_USAGE, "'%s' is no option; try --help", argv[optind]);
}

static void obey(char *line)
{
	char *verb = strsep(&line, " ");
	const char *argument = line ?: "";
	bool on = !strcmp(argument, "on");

	if (!strcmp(verb, "play"))
		window_play(on);
	else if (!strcmp(verb, "show"))
		window_show(strtoul(argument, NULL, 10));
	else if (!strcmp(verb, "fullscreen"))
		window_set_fullscreen(true, server_output(argument));
	else if (!strcmp(verb, "window"))
		window_set_fullscreen(false, NULL);
	else if (!strcmp(verb, "cover"))
		window_cover(on);
	else if (!strcmp(verb, "wide-cursor"))
		pointer_widen_cursor(on);
	else if (strcmp(verb, "sync"))
		die(EXIT_USAGE, "'%s' is no command", verb);
}

/* Standard input has no buffer, so that poll() knows whether another command waits. */
static void read_command(void)
{
	char line[128];

	if (!fgets(line, sizeof(line), stdin))
		exit(0);
	line[strcspn(line, "\n")] = '\0';
	obey(line);
}

/* Handles the next events. Returns whether a command waits. */
static bool await_events(bool wants_command)
{
	struct pollfd fds[] = {
		{ wl_display_get_fd(server.display), POLLIN },
		{ wants_command ? STDIN_FILENO : -1, POLLIN },
	};

	wl_display_flush(server.display);
	poll(fds, ARRAY_SIZE(fds), -1);
	if (fds[0].revents && wl_display_dispatch(server.display) < 0)
		server_lost();

	return fds[1].revents;
}

int main(int argc, char **argv)
{
	/* The first frame is answered as a command is. */
	bool owes_answer = true;

	parse_options(argc, argv);
	setvbuf(stdin, NULL, _IONBF, 0);
	setvbuf(stdout, NULL, _IOLBF, 0);
	if (!takes_commands && !freopen("/dev/null", "w", stdout))
		die(1, "cannot open /dev/null");
	server_connect();
	window_create();
	for (;;) {
		if (window_update() && owes_answer) {
			server_roundtrip();
			printf("done %u\n", window_frame());
			owes_answer = false;
		} else if (await_events(takes_commands && !owes_answer)) {
			read_command();
			owes_answer = true;
		}
	}
}
