// SPDX-License-Identifier: GPL-2.0-only

/*
 * What each format and property costs, and how cost grows.
 */

#include "bench.h"

#define ROUNDS 7

/* In nanoseconds for each pixel of the screen */
static double cost(struct fixture *f, action_t *what)
{
	double seconds;

	measure(f, &what, 1, ROUNDS, &seconds);

	return 1e9 * seconds / f->picture.width / f->picture.height;
}

/* Tables of names and figures have four of them in a line. */
static int column;

static void report(struct fixture *f, const char *name, action_t *what)
{
	printf("%-16s %5.2f%s", name, cost(f, what), ++column % 4 ? "   " : "\n");
}

static void end_table(void)
{
	if (column % 4)
		putchar('\n');
	column = 0;
}

static void write_back(struct fixture *f)
{
	for (int i = 0; i < WIDTH * HEIGHT; i += WIDTH)
		mgfx_pack(f->compositor.kernels, mgfx_format_find(XRGB8888),
			  f->picture.pixels + i, WIDTH, scratch_of(f) + 4 * i);
}

static MgfxLayer *full_screen(struct fixture *f, uint32_t format, int width, int height)
{
	MgfxLayer *layer;

	fixture_clear(f, WIDTH, HEIGHT);
	layer = fixture_add(f, format, width, height);
	layer->dst_w = WIDTH;
	layer->dst_h = HEIGHT;

	return layer;
}

static void report_properties(struct fixture *f)
{
	const uint32_t nearest = MGFX_PUT(MGFX_LAYER_FILTER, MGFX_FILTER_NEAREST);
	const struct {
		const char *name;
		int width, height;
		uint32_t flags;
	} cases[] = {
		{ "plane alpha", WIDTH, HEIGHT, 0x80 },
		{ "coverage", WIDTH, HEIGHT, MGFX_PUT(MGFX_LAYER_BLEND, MGFX_BLEND_COVERAGE) },
		{ "flip x", WIDTH, HEIGHT, MGFX_LAYER_FLIP_X },
		{ "transpose", HEIGHT, WIDTH, MGFX_LAYER_TRANSPOSE },
		{ "same, scaled", 720, 1280, MGFX_LAYER_TRANSPOSE },
		{ "bilinear x2", WIDTH / 2, HEIGHT / 2 },
		{ "nearest x2", WIDTH / 2, HEIGHT / 2, nearest },
		{ "bilinear /2", 2 * WIDTH, 2 * HEIGHT },
		{ "nearest /2", 2 * WIDTH, 2 * HEIGHT, nearest },
	};
	MgfxColor *color = &f->scene.color;

	for (size_t i = 0; i < MGFX_COUNT(cases); i++) {
		full_screen(f, ARGB8888, cases[i].width, cases[i].height)->flags ^=
			cases[i].flags;
		report(f, cases[i].name, fixture_compose);
	}

	full_screen(f, XRGB8888, WIDTH, HEIGHT);
	report(f, "CRC", fixture_crc);
	report(f, "writeback", write_back);
	for (int i = 0; i < 3 * MGFX_LUT_ENTRIES; i++) {
		color->gamma[i] = i * 85;
		color->degamma[i] = i * 85;
	}
	for (int i = 0; i < MGFX_MATRIX_ARGS; i++)
		color->matrix[i] = 0x5000;
	color->has_gamma = true;
	report(f, "gamma", fixture_compose);
	color->has_degamma = true;
	color->has_matrix = true;
	report(f, "with matrix", fixture_compose);
}

static void report_deep(struct fixture *f)
{
	MgfxSignal *signal = &f->scene.color.signal;
	MgfxLayer *layer;

	full_screen(f, MGFX_FOURCC('X', 'R', '3', '0'), WIDTH, HEIGHT);
	signal->depth = 10;
	report(f, "10-bit output", fixture_compose);
	fixture_add(f, ARGB8888, WIDTH, HEIGHT);
	report(f, "same, blended", fixture_compose);

	layer = full_screen(f, MGFX_FOURCC('P', '0', '1', '0'), WIDTH, HEIGHT);
	signal->depth = 10;
	layer->op_count = 3;
	layer->ops[0] = (MgfxColorOp){ MGFX_OP_CURVE, MGFX_CURVE_PQ_125_EOTF };
	layer->ops[1] = (MgfxColorOp){ MGFX_OP_MULTIPLIER, 0, 1ULL << 31 };
	layer->ops[2] = (MgfxColorOp){ MGFX_OP_CURVE, MGFX_CURVE_PQ_125_INV_EOTF };
	report(f, "P010, three ops", fixture_compose);
	layer->op_count = 1;
	layer->ops[0] = (MgfxColorOp){ MGFX_OP_CUBE, 17 };
	report(f, "P010, 3D table", fixture_compose);
	layer->op_count = 0;
	signal->flags = MGFX_PUT(MGFX_SIGNAL_EOTF, MGFX_EOTF_PQ);
	report(f, "P010, tone map", fixture_compose);
}

void print_costs(struct fixture *f)
{
	puts("\nNanoseconds a pixel, for one layer of noise at 1920x1080:");
	for (const MgfxFormat *m = mgfx_formats; m < mgfx_formats + mgfx_format_count; m++) {
		bool list = m->kind == MGFX_KIND_DISPLAY_LIST;

		full_screen(f, m->code, list ? MGFX_LIST_WIDTH : WIDTH,
			    list ? MGFX_LIST_HEIGHT : HEIGHT);
		report(f, m->name, fixture_compose);
	}
	report_properties(f);
	report_deep(f);
	end_table();
}

void print_growth(struct fixture *f)
{
	static const int sizes[][2] = { { 640, 480 }, { 1920, 1080 }, { 3840, 2160 } };

	puts("\nNanoseconds a pixel and layer, for full-screen layers of ARGB8888 noise:");
	printf("%9s", "layers");
	for (int layers = 1; layers <= 16; layers *= 2)
		printf(" %6d", layers);
	for (size_t i = 0; i < MGFX_COUNT(sizes); i++) {
		printf("\n%4dx%-4d", sizes[i][0], sizes[i][1]);
		fixture_clear(f, sizes[i][0], sizes[i][1]);
		for (unsigned int layers = 1; layers <= 16; layers *= 2) {
			while (f->scene.layer_count < layers)
				fixture_add(f, ARGB8888, sizes[i][0], sizes[i][1]);
			printf(" %6.2f", cost(f, fixture_compose) / layers);
		}
	}
	putchar('\n');
}

void print_threads(struct fixture *f, FILE *tsv)
{
	action_t *ways[] = { fixture_compose_in_pool, fixture_compose };
	double seconds[MGFX_COUNT(ways)];

	fixture_clear(f, 2 * WIDTH, 2 * HEIGHT);
	for (int i = 0; i < 4; i++)
		fixture_add(f, i ? ARGB8888 : XRGB8888, 2 * WIDTH, 2 * HEIGHT);
	measure(f, ways, MGFX_COUNT(ways), 41, seconds);
	printf("\n4K with four layers: %.1f ms on %u threads, %.1f ms on one; speed-up %.2f\n",
	       1e3 * seconds[0], 1 + f->pool.started, 1e3 * seconds[1], seconds[1] / seconds[0]);
	fprintf(tsv, "threads-4k\tone-thread\t%.2f\n", seconds[1] / seconds[0]);
}
