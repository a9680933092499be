// SPDX-License-Identifier: GPL-2.0-only

/*
 * mgfx-run UID GID DIRECTORY [NAME=VALUE]... -- COMMAND...
 *
 * Starts the user's command in a session of its own. Busybox cannot, since it would
 * run its own "ls" or "sh" in place of the root's.
 */

#include <err.h>
#include <errno.h>
#include <grp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

/* As env(1) and shells have them */
enum { EXIT_SETUP = 125, EXIT_CANNOT_RUN, EXIT_NOT_FOUND };

int main(int argc, char **argv)
{
	char **word = argv + 4;

	if (argc < 6)
		errx(EXIT_SETUP, "usage: UID GID DIRECTORY [NAME=VALUE]... -- COMMAND...");
	program_invocation_short_name = "mgfx-vm";

	setsid();
	if (isatty(STDIN_FILENO))
		ioctl(STDIN_FILENO, TIOCSCTTY, 1);
	if (setgroups(0, NULL) || setgid(strtoul(argv[2], NULL, 10)) ||
	    setuid(strtoul(argv[1], NULL, 10)))
		err(EXIT_SETUP, "cannot become user %s", argv[1]);
	if (chdir(argv[3]))
		err(EXIT_SETUP, "cannot enter %s", argv[3]);

	clearenv();
	for (; *word && strcmp(*word, "--"); word++)
		putenv(*word);
	if (!*word++ || !*word)
		errx(EXIT_SETUP, "no command");

	execvp(*word, word);
	if (errno != ENOENT)
		err(EXIT_CANNOT_RUN, "cannot run %s", *word);
	if (strchr(*word, '/') && !access(*word, F_OK))
		errx(EXIT_NOT_FOUND,
		     "%s needs an interpreter that the guest lacks; give its system as --root",
		     *word);
	errx(EXIT_NOT_FOUND, "%s is not in the guest; see --share, --packages and --root", *word);
}
