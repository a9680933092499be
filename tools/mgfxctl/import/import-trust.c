// SPDX-License-Identifier: GPL-2.0-only

/*
 * The import's last line: how far a result in the guest carries over to the real machine.
 */

#include "import.h"

#define MAX_ITEMS (KINDS + 4)

struct items {
	const char *names[MAX_ITEMS];
	unsigned int count;
};

static void add_if(struct items *items, bool holds, const char *name)
{
	if (holds)
		items->names[items->count++] = name;
}

/* As "a, b and c" */
static void print_items(const struct items *items)
{
	for (unsigned int i = 0; i < items->count; i++) {
		if (i)
			fputs(i + 1 < items->count ? ", " : " and ", stderr);
		fputs(items->names[i], stderr);
	}
}

static bool lacks_objects(struct dump *dump, enum kind kind)
{
	for_each_object(o, dump, kind)
		if (o->is_made_up)
			return true;

	return dump->lacks[kind];
}

/* Without these, a program takes other paths than on the real machine. */
static struct items find_large_gaps(struct dump *dump)
{
	struct items gaps = { };
	bool has_bare_plane = false;

	for_each_object(plane, dump, PLANE)
		has_bare_plane |= !plane->is_made_up && !plane->properties.count;
	add_if(&gaps, lacks_objects(dump, CONNECTOR), "connectors");
	add_if(&gaps, lacks_objects(dump, CRTC), "CRTCs");
	add_if(&gaps, lacks_objects(dump, PLANE), "planes");
	add_if(&gaps, has_bare_plane, "the planes' properties");
	add_if(&gaps, dump->is_snipped, "what was snipped out");

	return gaps;
}

static struct items find_small_gaps(const MgfxProfile *profile, struct dump *dump)
{
	struct items gaps = { };
	bool lacks_masks = false;

	for_each_object(encoder, dump, ENCODER)
		lacks_masks |= !encoder->crtcs.given;
	add_if(&gaps, profile->planes.count < dump->counts[PLANE], "the planes past 32");
	add_if(&gaps, profile->connectors.count + profile->writebacks.count <
		      dump->counts[CONNECTOR], "the last connectors");
	add_if(&gaps, dump->loses_color_ops, "some colour operations");
	add_if(&gaps, lacks_masks, "the encoders' CRTCs");
	add_if(&gaps, dump->capabilities[CAP_ATOMIC] == UNKNOWN, "the driver's capabilities");

	return gaps;
}

static void print_refusals(const MgfxProfile *profile, const struct dump *dump)
{
	if (dump->answers)
		fprintf(stderr, "gives %u of the machine's %u answers to mgfx-probe",
			dump->answers - dump->answers_differing, dump->answers);
	else if (*profile->rule_set)
		fprintf(stderr, "refuses by the rule set %s, which the machine may not match",
			profile->rule_set);
	else
		fputs("accepts commits that the machine may refuse", stderr);
}

void import_print_trust(const MgfxProfile *profile, struct dump *dump)
{
	struct items large = find_large_gaps(dump), small = find_small_gaps(profile, dump);
	/* At most one answer in a hundred differs. */
	bool is_measured = dump->answers && dump->answers_differing <= dump->answers / 100;

	if (large.count) {
		fputs("mgfxctl: trust: low: the dump lacks ", stderr);
		print_items(&large);
		fputs(", so a pass says little about the real machine; ask for a whole drm_info\n",
		      stderr);
		return;
	}
	fprintf(stderr, "mgfxctl: trust: %s: the guest has the machine's objects",
		is_measured && !small.count ? "high" : "medium");
	if (small.count)
		fputs(" except for ", stderr);
	print_items(&small);
	fputs(", and ", stderr);
	print_refusals(profile, dump);
	fputc('\n', stderr);
}
