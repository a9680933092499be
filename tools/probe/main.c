// SPDX-License-Identifier: GPL-2.0-only

/*
 * mgfx-probe: describes a machine's display controllers, and asks their drivers what they refuse.
 */

#include <errno.h>
#include <getopt.h>
#include <glob.h>
#include <unistd.h>

#include "probe.h"

#define DEFAULT_FILE "mgfx-probe.json"
#define MAX_CARDS 16
/* For the questions to all cards together */
#define DEFAULT_SECONDS 45
#define EXIT_USAGE 2

static const char usage[] =
	"Usage: mgfx-probe [-o FILE] [-s SECONDS] [NODE...]\n"
	"       mgfx-probe --ask QUESTIONS [NODE]\n"
	"\n"
	"Describes each display controller, or those of the NODEs such as /dev/dri/card0, and\n"
	"asks its driver what it refuses. Run it from a text console. It does not change the\n"
	"screen, and takes under a minute.\n"
	"\n"
	"  -o, --output FILE    where to write: by default " DEFAULT_FILE ", or standard\n"
	"                       output if that is not a terminal\n"
	"  -s, --seconds N      stops asking after this time; 45 by default\n"
	"  -a, --ask QUESTIONS  prints the answer to each line of this file; - is standard input\n";

static void explain_failure(const char *node, int error)
{
	if (error == EACCES || error == EPERM)
		say("%s: %s; run mgfx-probe with sudo, or join the group video", node,
		    strerror(error));
	else if (error == ENOTTY || error == EINVAL)
		say("%s is no DRM node; the file to write goes after -o", node);
	else if (error == EOPNOTSUPP)
		say("%s has no display", node);
	else
		say("%s: %s", node, strerror(error));
}

static unsigned int open_cards(struct card *cards, char **nodes)
{
	unsigned int count = 0;
	bool named = *nodes;
	static glob_t found;

	if (!named && glob("/dev/dri/card*", 0, NULL, &found))
		die("this machine has no /dev/dri/card*; is its display driver loaded?");
	for (nodes = named ? nodes : found.gl_pathv; *nodes; nodes++) {
		int error = count < MAX_CARDS ? card_open(&cards[count], *nodes) : EMFILE;

		if (error)
			explain_failure(*nodes, error);
		if (error && named)
			exit(EXIT_FAILURE);
		count += !error;
	}
	if (!count)
		die("found no card with a display");

	return count;
}

static void explain_master(const struct card *card)
{
	say("%s: cannot become its DRM master (%s), so no commit is tried.\n"
	    "  A desktop or another program is using it. Switch to a text console with\n"
	    "  Ctrl+Alt+F3, or stop that program, and run \"sudo mgfx-probe\" again.",
	    card->node, strerror(card->master_error));
}

static void probe_cards(struct card *cards, unsigned int count, double seconds, FILE *file)
{
	report_begin(file);
	for (struct card *card = cards; card < cards + count; card++) {
		struct findings findings = { };

		if (card->master_error)
			explain_master(card);
		explore(card, &findings, seconds / count);
		say("%s: %u answers", card->node, findings.answers);
		report_card(card, &findings);
		close(card->fd);
	}
	report_end();
}

/* A line may still have an answer before it, so that a probe's lines can be asked again. */
static void ask_lines(struct card *card, const char *path, FILE *file)
{
	FILE *questions = strcmp(path, "-") ? fopen(path, "re") : stdin;
	int error = questions ? ask_prepare(card) : errno;
	unsigned int number = 0, refused;
	char *line = NULL;
	size_t size = 0;

	if (error)
		die("%s: %s", questions ? "cannot make a dumb buffer" : path, strerror(error));
	if (card->master_error)
		explain_master(card);
	while (getline(&line, &size, questions) > 0) {
		const char *text = strchr(line, ':'), *problem;
		struct question q;

		number++;
		line[strcspn(line, "\r\n")] = '\0';
		if (!*line)
			continue;
		text = text ? text + 1 + strspn(text + 1, " ") : line;
		problem = question_parse(&q, text) ?: ask_obstacle(card, &q);
		if (problem)
			die("%s, line %u: %s", path, number, problem);
		fprintf(file, "%s: %s\n", answer_name(ask(card, &q, &refused)).text, text);
	}
	if (ferror(questions))
		die("%s: %s", path, strerror(errno));
}

static double parse_seconds(const char *text)
{
	char *end;
	double seconds = strtod(text, &end);

	if (*end || !(seconds > 0)) {
		say("--seconds takes a number above 0, not '%s'", text);
		exit(EXIT_USAGE);
	}

	return seconds;
}

int main(int argc, char **argv)
{
	static const struct option options[] = {
		{ "output", required_argument, NULL, 'o' },
		{ "seconds", required_argument, NULL, 's' },
		{ "ask", required_argument, NULL, 'a' },
		{ "help", no_argument, NULL, 'h' },
		{ },
	};
	const char *output = NULL, *questions = NULL;
	static struct card cards[MAX_CARDS];
	double seconds = DEFAULT_SECONDS;
	FILE *file = stdout;
	unsigned int count;
	int option;

	while ((option = getopt_long(argc, argv, "o:s:a:h", options, NULL)) != -1) {
		if (option == 'o') {
			output = optarg;
		} else if (option == 's') {
			seconds = parse_seconds(optarg);
		} else if (option == 'a') {
			questions = optarg;
		} else {
			fputs(usage, option == 'h' ? stdout : stderr);
			return option == 'h' ? EXIT_SUCCESS : EXIT_USAGE;
		}
	}
	if (!output && !questions && isatty(STDOUT_FILENO))
		output = DEFAULT_FILE;
	if (output && !strcmp(output, "-"))
		output = NULL;

	count = open_cards(cards, argv + optind);
	if (questions && count > 1)
		die("--ask needs one card: name its node");
	if (output)
		file = fopen(output, "we");
	if (!file)
		die("%s: %s; name another file with -o", output, strerror(errno));

	if (questions)
		ask_lines(cards, questions, file);
	else
		probe_cards(cards, count, seconds, file);
	if (ferror(file) | fclose(file))
		die("%s: %s", output ?: "standard output", strerror(errno));
	if (output && !questions)
		say("wrote %s; attach it to your report", output);

	return EXIT_SUCCESS;
}
