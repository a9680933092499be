// SPDX-License-Identifier: GPL-2.0-only

/*
 * A paste may have several runs of a program, each for some sections of some card.
 */

#include "dump-modetest.h"

static bool differ(const char *a, const char *b)
{
	return *a && *b && strcmp(a, b);
}

static bool same_objects(const struct dump *a, const struct dump *b, enum kind kind)
{
	for (unsigned int i = 0; i < a->counts[kind]; i++) {
		const struct object *x = &a->objects[kind][i], *y = &b->objects[kind][i];

		if (x->id != y->id || x->type != y->type || x->crtcs.bits != y->crtcs.bits ||
		    x->formats.count != y->formats.count)
			return false;
	}

	return true;
}

static bool are_of_one_card(const struct dump *a, const struct dump *b)
{
	for (enum kind kind = 0; kind < KINDS; kind++)
		if (a->counts[kind] && b->counts[kind] &&
		    (a->counts[kind] != b->counts[kind] || !same_objects(a, b, kind)))
			return false;

	return !differ(a->driver, b->driver) && !differ(a->node, b->node);
}

static void merge(struct dump *earlier, const struct dump *later)
{
	for (enum kind kind = 0; kind < KINDS; kind++) {
		if (!later->counts[kind])
			continue;
		if (earlier->counts[kind])
			report_difference(earlier, "listed twice, and taken from the later run",
					  "the %ss", kind_names[kind]);
		earlier->counts[kind] = later->counts[kind];
		memcpy(earlier->objects[kind], later->objects[kind],
		       later->counts[kind] * sizeof(struct object));
	}
	report_difference(earlier, "merged", "several runs that seem to be of one card");
	MGFX_FOR_EACH(n, later->notes)
		report_difference(earlier, n->heading, "%s", n->text);
	if (*later->driver)
		copy_text(earlier->driver, later->driver);
	earlier->is_snipped |= later->is_snipped;
	earlier->truncation = later->truncation;
}

void dump_merge_last_run(struct dumps *dumps)
{
	struct dump *last = dumps->cards[dumps->count - 1];

	for (unsigned int i = dumps->count - 1; i--;) {
		if (are_of_one_card(dumps->cards[i], last)) {
			merge(dumps->cards[i], last);
			free(dumps->cards[--dumps->count]);
			return;
		}
	}
}
