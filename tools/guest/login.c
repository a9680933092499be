// SPDX-License-Identifier: GPL-2.0-only

/*
 * mgfx-login UID PID: makes a process the leader of a logind session on the first
 * virtual terminal, as PAM would, and prints the session's id.
 */

#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include <systemd/sd-bus.h>

#define LOGIND "org.freedesktop.login1"
#define TRIES 1200
#define PAUSE_US 50000

int main(int argc, char **argv)
{
	sd_bus_error error = SD_BUS_ERROR_NULL;
	sd_bus_message *reply = NULL;
	const char *id;
	sd_bus *bus;

	if (argc != 3)
		errx(2, "usage: mgfx-login UID PID");
	if (sd_bus_open_system(&bus) < 0)
		errx(1, "the system bus does not answer");

	for (int tries = TRIES;
	     sd_bus_call_method(bus, LOGIND, "/org/freedesktop/login1", LOGIND ".Manager",
				"CreateSession", &error, &reply, "uusssssussbssa(sv)",
				(uint32_t)strtoul(argv[1], NULL, 10), atoi(argv[2]), "mgfx", "tty",
				"user", "", "seat0", 1, "tty1", "", 0, "", "", 0) < 0;) {
		/* logind may still be starting. */
		if (!--tries || !sd_bus_error_has_name(&error, SD_BUS_ERROR_SERVICE_UNKNOWN))
			errx(1, "logind gives no session: %s", error.message);
		sd_bus_error_free(&error);
		usleep(PAUSE_US);
	}
	if (sd_bus_message_read(reply, "s", &id) < 0 || puts(id) < 0 || fflush(stdout))
		errx(1, "logind's reply has no id");

	/* The session lasts while a descriptor in the reply stays open. */
	if (daemon(0, 0))
		err(1, "cannot go into the background");
	for (;;)
		pause();
}
