// SPDX-License-Identifier: GPL-2.0-only

/*
 * mgfx-bench FILE.tsv: measures the engine on one thread.
 */

#include <err.h>

#include "bench.h"

int main(int argc, char **argv)
{
	struct stage *stage = stage_create();
	FILE *tsv;

	if (argc != 2)
		errx(2, "usage: mgfx-bench FILE.tsv");
	tsv = fopen(argv[1], "w");
	if (!tsv)
		err(1, "%s", argv[1]);

	printf("Kernels: %s\n\n", stage->compositor.kernels->name);
	if (!race_peers(stage, tsv))
		return 1;
	if (fclose(tsv))
		err(1, "%s", argv[1]);
	print_costs(stage);
	print_growth(stage);

	return 0;
}
