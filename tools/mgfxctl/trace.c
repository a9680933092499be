// SPDX-License-Identifier: GPL-2.0-only

/*
 * mgfxctl trace: fetches the driver's lines until the time is up, or a signal comes.
 * mgfxctl decode: prints such lines from a file.
 */

#include <ctype.h>
#include <errno.h>
#include <signal.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "mgfxctl.h"

#define POLL_US 100000

static volatile sig_atomic_t interrupted;

static void interrupt(int signal)
{
	interrupted = 1;
}

static double seconds_now(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);

	return now.tv_sec + now.tv_nsec / 1e9;
}

/* Disconnects between polls, so that another mgfxctl can use the socket or the port. */
static void follow(struct tracer *t, struct card *card, double seconds)
{
	json_object *was_on = card_get(card, "trace");
	double end = seconds_now() + seconds;

	card_set(card, "trace", json_object_new_boolean(true));
	for (;;) {
		tracer_take(t, card_get(card, "trace-lines"));
		if (interrupted || fflush(stdout) || (seconds >= 0 && seconds_now() >= end))
			break;
		card_disconnect(card);
		usleep(POLL_US);
	}
	card_set(card, "trace", was_on);
}

static struct tracer tracer;

/* Runs at exit, so that waiting requests are printed even if the guest or the card goes. */
static void finish(void)
{
	tracer_close(&tracer);
}

void trace_follow(struct card *card, char **args)
{
	double seconds = -1;
	char *end = "";

	if (args[0])
		seconds = strtod(args[0], &end);
	if (args[0] && (args[1] || *end || !isdigit((unsigned char)*args[0])))
		die(EXIT_USAGE, "usage: mgfxctl [OPTION]... trace [SECONDS]");

	tracer_open(&tracer, card->json, card->perfetto);
	atexit(finish);
	signal(SIGINT, interrupt);
	signal(SIGTERM, interrupt);
	signal(SIGHUP, interrupt);
	follow(&tracer, card, seconds);
}

void trace_decode(struct card *card, char **args)
{
	FILE *file = strcmp(args[0], "-") ? fopen(args[0], "r") : stdin;
	int error;

	if (!file)
		die(EXIT_REFUSED, "cannot read %s: %s", args[0], strerror(errno));

	tracer_open(&tracer, card->json, card->perfetto);
	tracer_take_file(&tracer, file);
	error = ferror(file) ? errno : 0;
	tracer_close(&tracer);
	if (error)
		die(EXIT_REFUSED, "cannot read %s: %s", args[0], strerror(error));
}
