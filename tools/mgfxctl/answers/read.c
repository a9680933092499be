// SPDX-License-Identifier: GPL-2.0-only

/*
 * Reads the answered questions, and finds the profile's objects for those that they name.
 */

#include <ctype.h>

#include "answers.h"

/* Over all answers. It bounds the table's memory. */
#define MAX_ROWS 200000

static int by_plane(const void *a, const void *b)
{
	const struct layer *first = a, *second = b;

	return (int)first->plane - (int)second->plane;
}

static const char *find_mode(struct commit *commit, const struct dump *dump)
{
	const struct question *q = &commit->q;
	const struct object *connector;

	if (q->crtc >= commit->profile->crtcs.count || q->connector >= dump->counts[CONNECTOR])
		return "the guest has no such CRTC or connector";
	connector = &dump->objects[CONNECTOR][q->connector];
	if (q->mode >= connector->modes.count)
		return "the connector has no such mode";
	commit->mode = &connector->modes.items[q->mode];
	if (!mgfx_mode_is_valid(commit->mode) ||
	    commit->mode->fields[MGFX_WHOLE_HDISPLAY] > commit->profile->limits.max_buffer.width ||
	    commit->mode->fields[MGFX_WHOLE_VDISPLAY] > commit->profile->limits.max_buffer.height)
		return "the guest lacks the mode";

	return NULL;
}

static const char *find_planes(struct question *q, const struct dump *dump)
{
	for (struct layer *l = q->layers; l < q->layers + q->count; l++) {
		if (l->plane >= dump->counts[PLANE] ||
		    dump->objects[PLANE][l->plane].imported_as == MGFX_UNSET)
			return "the guest has no such plane";
		l->plane = dump->objects[PLANE][l->plane].imported_as;
	}
	qsort(q->layers, q->count, sizeof(*q->layers), by_plane);

	return NULL;
}

/* Returns NULL, or else why the line cannot be put to this profile. */
static const char *parse(struct commit *commit, struct answer *answer, const char *line,
			 const struct table *table)
{
	const char *problem = answered_question_parse(&commit->q, answer, line);

	commit->profile = table->profile;
	commit->mode = NULL;
	if (problem)
		return problem;
	for (const char *at = line; *at; at++)
		if (!isprint((unsigned char)*at))
			return "it has a character that is not printable";
	for (unsigned int i = 0; i < commit->q.count; i++)
		if (buffer_layout(&commit->q.layers[i].fb).bytes > QUESTION_MAX_BYTES)
			return "a buffer is too large";
	if (commit->q.is_commit)
		return find_mode(commit, table->dump) ?: find_planes(&commit->q, table->dump);

	return answer->error && !answer->at_addfb ? "only AddFB2 can refuse a buffer" : NULL;
}

void example_commit(struct commit *commit, const struct table *table, const struct example *e)
{
	struct answer answer;

	parse(commit, &answer, e->line, table);
}

static void print_left_out(const char *line, const char *problem)
{
	fprintf(stderr, "mgfxctl: an answer is left out, since %s: ", problem);
	for (; *line; line++)
		fputc(isprint((unsigned char)*line) ? *line : '?', stderr);
	fputc('\n', stderr);
}

void examples_read(struct table *table)
{
	MGFX_FOR_EACH(line, table->dump->probe_lines) {
		struct commit commit;
		struct answer answer;
		const char *problem = parse(&commit, &answer, *line, table);

		if (problem) {
			print_left_out(*line, problem);
			continue;
		}
		*append(table->examples, MAX_ANSWERS, "answers") = (struct example){
			*line, answer, commit.q.is_commit, table->row_count, commit.q.count,
		};
		table->row_count += commit.q.count + commit.q.is_commit;
		if (table->row_count > MAX_ROWS)
			die(EXIT_REFUSED, "the answers have more than %u planes and CRTCs in all",
			    MAX_ROWS);
	}
}
