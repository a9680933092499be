// SPDX-License-Identifier: GPL-2.0-only

/*
 * mgfx-login UID: goes into the background, as the leader of a new logind session on the
 * first virtual terminal. It prints the session's id and its own process id.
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

	if (argc != 2)
		errx(2, "usage: mgfx-login UID");
	if (daemon(0, 1))
		err(1, "cannot go into the background");
	if (sd_bus_open_system(&bus) < 0)
		errx(1, "the system bus does not answer");

	for (int tries = TRIES;
	     sd_bus_call_method(bus, LOGIND, "/org/freedesktop/login1", LOGIND ".Manager",
				"CreateSession", &error, &reply, "uusssssussbssa(sv)",
				(uint32_t)strtoul(argv[1], NULL, 10), getpid(), "mgfx", "tty",
				"user", "", "seat0", 1, "tty1", "", 0, "", "", 0) < 0;) {
		/* logind may still be starting. */
		if (!--tries || !sd_bus_error_has_name(&error, SD_BUS_ERROR_SERVICE_UNKNOWN))
			errx(1, "logind gives no session: %s", error.message);
		sd_bus_error_free(&error);
		usleep(PAUSE_US);
	}
	if (sd_bus_message_read(reply, "s", &id) < 0)
		errx(1, "logind's reply has no id");
	printf("%s %d\n", id, getpid());
	fclose(stdout);

	/* The session lasts while a descriptor in the reply stays open. */
	for (;;)
		pause();
}
