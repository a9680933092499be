// SPDX-License-Identifier: GPL-2.0-only

/*
 * What each format and property costs, and how cost grows.
 */

#include "bench.h"

#define ROUNDS 7

/* In nanoseconds for each pixel of the screen */
static double cost(struct stage *stage, action_t *what)
{
	double seconds;

	measure(stage, &what, 1, ROUNDS, &seconds);

	return 1e9 * seconds / stage->picture.width / stage->picture.height;
}

/* Tables of names and figures have four of them in a line. */
static int column;

static void print_cell(const char *name, double figure)
{
	printf("%-16s %5.2f%s", name, figure, ++column % 4 ? "   " : "\n");
}

static void end_table(void)
{
	if (column % 4)
		putchar('\n');
	column = 0;
}

static void report(struct stage *stage, const char *name, action_t *what)
{
	print_cell(name, cost(stage, what));
}

static void take_crc(struct stage *stage)
{
	stage->crc = mgfx_picture_crc(0, &stage->picture);
}

static void write_back(struct stage *stage)
{
	for (int i = 0; i < WIDTH * HEIGHT; i += WIDTH)
		mgfx_pack(mgfx_format_find(XRGB8888), stage->picture.pixels + i, WIDTH,
			  stage->vram + stage->used + 4 * i);
}

static MgfxLayer *full_screen(struct stage *stage, uint32_t format, int width, int height)
{
	MgfxLayer *layer;

	stage_clear(stage, WIDTH, HEIGHT);
	layer = stage_add(stage, format, width, height);
	layer->dst_w = WIDTH;
	layer->dst_h = HEIGHT;

	return layer;
}

static void report_properties(struct stage *stage)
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
	MgfxColor *color = &stage->scene.color;

	for (size_t i = 0; i < MGFX_COUNT(cases); i++) {
		full_screen(stage, ARGB8888, cases[i].width, cases[i].height)->flags ^=
			cases[i].flags;
		report(stage, cases[i].name, stage_compose);
	}

	full_screen(stage, XRGB8888, WIDTH, HEIGHT);
	report(stage, "CRC", take_crc);
	report(stage, "writeback", write_back);
	for (int i = 0; i < 3 * MGFX_LUT_ENTRIES; i++) {
		color->gamma[i] = i * 85;
		color->degamma[i] = i * 85;
	}
	for (int i = 0; i < MGFX_MATRIX_ARGS; i++)
		color->matrix[i] = 0x5000;
	color->has_gamma = true;
	report(stage, "gamma", stage_compose);
	color->has_degamma = true;
	color->has_matrix = true;
	report(stage, "with matrix", stage_compose);
}

static void report_deep(struct stage *stage)
{
	MgfxSignal *signal = &stage->scene.color.signal;
	MgfxLayer *layer;

	full_screen(stage, MGFX_FOURCC('X', 'R', '3', '0'), WIDTH, HEIGHT);
	signal->depth = 10;
	report(stage, "10-bit output", stage_compose);
	stage_add(stage, ARGB8888, WIDTH, HEIGHT);
	report(stage, "same, blended", stage_compose);

	layer = full_screen(stage, MGFX_FOURCC('P', '0', '1', '0'), WIDTH, HEIGHT);
	signal->depth = 10;
	layer->op_count = 3;
	layer->ops[0] = (MgfxColorOp){ MGFX_OP_CURVE, MGFX_CURVE_PQ_125_EOTF };
	layer->ops[1] = (MgfxColorOp){ MGFX_OP_MULTIPLIER, 0, 1ULL << 31 };
	layer->ops[2] = (MgfxColorOp){ MGFX_OP_CURVE, MGFX_CURVE_PQ_125_INV_EOTF };
	report(stage, "P010, three ops", stage_compose);
	layer->op_count = 1;
	layer->ops[0] = (MgfxColorOp){ MGFX_OP_CUBE, 17 };
	report(stage, "P010, 3D table", stage_compose);
	layer->op_count = 0;
	signal->flags = MGFX_PUT(MGFX_SIGNAL_EOTF, MGFX_EOTF_PQ);
	report(stage, "P010, tone map", stage_compose);
}

void print_costs(struct stage *stage)
{
	puts("\nNanoseconds a pixel, for one layer of noise at 1920x1080:");
	for (const MgfxFormat *f = mgfx_formats; f < mgfx_formats + mgfx_format_count; f++) {
		bool list = f->kind == MGFX_KIND_DISPLAY_LIST;

		full_screen(stage, f->code, list ? MGFX_LIST_WIDTH : WIDTH,
			    list ? MGFX_LIST_HEIGHT : HEIGHT);
		report(stage, f->name, stage_compose);
	}
	report_properties(stage);
	report_deep(stage);
	end_table();
}

static void compose_as_argb8888(struct stage *stage)
{
	uint32_t format = stage->scene.layers->format;

	stage->scene.layers->format = ARGB8888;
	stage_compose(stage);
	stage->scene.layers->format = format;
}

/* In turn and from the same buffer, since the table above is too noisy for a ratio. */
void print_32_bit_formats(struct stage *stage)
{
	action_t *both[] = { stage_compose, compose_as_argb8888 };

	puts("\nThe cost of each format of 32 bits, as a multiple of that of ARGB8888:");
	for (const MgfxFormat *f = mgfx_formats; f < mgfx_formats + mgfx_format_count; f++) {
		double seconds[2];

		if (f->planes != 1 || f->hshift || f->code == ARGB8888 ||
		    mgfx_format_row_size(f, 0, WIDTH) != STRIDE)
			continue;
		full_screen(stage, f->code, WIDTH, HEIGHT);
		measure(stage, both, 2, 51, seconds);
		print_cell(f->name, seconds[0] / seconds[1]);
	}
	end_table();
}

void print_growth(struct stage *stage)
{
	static const int sizes[][2] = { { 640, 480 }, { 1920, 1080 }, { 3840, 2160 } };

	puts("\nNanoseconds a pixel and layer, for full-screen layers of ARGB8888 noise:");
	printf("%9s", "layers");
	for (int layers = 1; layers <= 16; layers *= 2)
		printf(" %6d", layers);
	for (size_t i = 0; i < MGFX_COUNT(sizes); i++) {
		printf("\n%4dx%-4d", sizes[i][0], sizes[i][1]);
		stage_clear(stage, sizes[i][0], sizes[i][1]);
		for (unsigned int layers = 1; layers <= 16; layers *= 2) {
			while (stage->scene.layer_count < layers)
				stage_add(stage, ARGB8888, sizes[i][0], sizes[i][1]);
			printf(" %6.2f", cost(stage, stage_compose) / layers);
		}
	}
	putchar('\n');
}

void print_threads(struct stage *stage, FILE *tsv)
{
	action_t *ways[] = {
		stage_compose_in_team, stage_compose, by_memcpy_on_two_threads, by_memcpy_of_layers,
	};
	double seconds[MGFX_COUNT(ways)];

	stage_clear(stage, 2 * WIDTH, 2 * HEIGHT);
	for (int i = 0; i < 4; i++)
		stage_add(stage, i ? ARGB8888 : XRGB8888, 2 * WIDTH, 2 * HEIGHT);
	measure(stage, ways, MGFX_COUNT(ways), 41, seconds);
	printf("\n4K with four layers: %.1f ms on %u threads, %.1f ms on one; speed-up %.2f\n",
	       1e3 * seconds[0], 1 + stage->team.started, 1e3 * seconds[1], seconds[1] / seconds[0]);
	printf("memcpy of the same bytes: %.1f ms on 2 threads, %.1f ms on one; speed-up %.2f\n",
	       1e3 * seconds[2], 1e3 * seconds[3], seconds[3] / seconds[2]);
	fprintf(tsv, "threads-4k\tone-thread\t%.2f\n", seconds[1] / seconds[0]);
}
