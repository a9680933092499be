// SPDX-License-Identifier: GPL-2.0-only

/*
 * mgfx-bench FILE.tsv [PATTERN]: measures the engine, or only the scenes that match.
 */

#include <err.h>

#include "bench.h"

int main(int argc, char **argv)
{
	struct fixture *f = fixture_create();
	FILE *tsv;

	if (argc != 2 && argc != 3)
		errx(2, "usage: mgfx-bench FILE.tsv [PATTERN]");
	tsv = fopen(argv[1], "w");
	if (!tsv)
		err(1, "%s", argv[1]);

	printf("Kernels: %s\n\n", f->compositor.kernels->name);
	if (!race_peers(f, argv[2] ?: "*", tsv))
		return 1;
	if (argv[2])
		return fclose(tsv) ? 1 : 0;
	print_threads(f, tsv);
	if (fclose(tsv))
		err(1, "%s", argv[1]);
	print_costs(f);
	print_growth(f);

	return 0;
}
