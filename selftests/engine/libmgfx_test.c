// SPDX-License-Identifier: GPL-2.0-only

/*
 * libmgfx on BARs of plain memory, with the engine drawing what it writes.
 */

#include "kselftest_harness.h"

#include <mgfx/caps.h>

#include "compose/compose.h"
#include "decode/decode.h"
#include "mgfx.h"

#define VRAM_SIZE 0x20000
#define SIDE 16

FIXTURE(library) {
	uint32_t *regs;
	uint8_t *vram;
	struct mgfx gfx;
};

FIXTURE_SETUP(library)
{
	static const uint32_t table[] = {
		MGFX_CAP_LIMITS << 16 | 1, VRAM_SIZE / MGFX_PAGE_SIZE, MGFX_CAP_CRTC << 16 | 1, 0,
	};

	self->regs = calloc(1, MGFX_REGS_SIZE);
	self->vram = memset(malloc(VRAM_SIZE), 0xee, VRAM_SIZE);
	ASSERT_EQ(mgfx_init(&self->gfx, self->regs, self->vram, 0), MGFX_NO_DEVICE);
	self->regs[(MGFX_GLOBAL + MGFX_GLOBAL_MAGIC) / 4] = MGFX_MAGIC;
	self->regs[(MGFX_GLOBAL + MGFX_GLOBAL_VERSION) / 4] = MGFX_VERSION;
	memcpy(self->regs + MGFX_CAPS / 4, table, sizeof(table));
	ASSERT_EQ(mgfx_init(&self->gfx, self->regs, self->vram, 1), MGFX_NO_DEVICE);
	ASSERT_EQ(mgfx_init(&self->gfx, self->regs, self->vram, 0), 0);
}

FIXTURE_TEARDOWN(library)
{
	free(self->vram);
	free(self->regs);
}

/* Makes a pass over the screen, and returns one pixel or else the pass's error. */
static uint32_t shown(const uint8_t *vram, int x, int y)
{
	static uint32_t pixels[SIDE][SIDE];
	static MgfxCompositor compositor;
	static MgfxScene scene;
	MgfxPicture picture = { pixels[0], SIDE, SIDE };
	MgfxMemory memory = { vram, VRAM_SIZE };
	MgfxDecoder decoder = { &memory, MGFX_ARRAY_CLASSIC, mgfx_picture_rect(&picture) };
	bool more;

	compositor.kernels = mgfx_kernels(0);
	do {
		more = mgfx_decode(&decoder, &scene);
		mgfx_compose_over(&compositor, &memory, &scene, decoder.screen, &picture);
	} while (more);

	return decoder.error ? decoder.error << 24 : pixels[y][x] & 0xffffff;
}

TEST_F(library, each_mode_shows_what_was_put)
{
	static const uint32_t cases[][3] = {
		{ MGFX_INDEX1, 1, 0x000101 }, { MGFX_INDEX4, 9, 0x000909 },
		{ MGFX_INDEX8, 200, 0x00c8c8 }, { MGFX_RGB233, 0xc7, 0xff00ff },
		{ MGFX_RGB565, 0x07e0, 0x00ff00 }, { MGFX_RGB24, 0x123456, 0x563412 },
		{ MGFX_XRGB32, 0x123456, 0x123456 },
	};
	struct mgfx_palette palette;

	ASSERT_EQ(mgfx_palette_init(&self->gfx, &palette, 256), 0);
	for (int i = 0; i < 256; i++)
		palette.colors[i] = i * 0x101;
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct mgfx_canvas canvas;
		struct mgfx_frame frame;

		ASSERT_EQ(mgfx_canvas_init(&self->gfx, &canvas, 7, 5, cases[i][0]), 0);
		ASSERT_EQ(mgfx_frame_init(&self->gfx, &frame, &canvas, &palette), 0);
		mgfx_fill(&canvas, 3, -9, INT32_MAX, 11, cases[i][1]);
		mgfx_put(&canvas, 7, 2, cases[i][1]);
		mgfx_put(&canvas, -1, 3, cases[i][1]);
		for (int y = 0; y < 5; y++) {
			for (int x = 0; x < 7; x++) {
				bool filled = x >= 3 && y < 2;

				ASSERT_EQ(mgfx_get(&canvas, x, y), filled * cases[i][1]);
				ASSERT_EQ(shown(self->vram, x, y), filled * cases[i][2]);
			}
		}
	}
}

TEST_F(library, frames_move_scale_and_hide_without_a_trail)
{
	struct mgfx_palette palette;
	struct mgfx_canvas canvas;
	struct mgfx_frame frame;

	mgfx_set_background(&self->gfx, 0x111111);
	ASSERT_EQ(mgfx_canvas_init(&self->gfx, &canvas, 2, 1, MGFX_INDEX1), 0);
	ASSERT_EQ(mgfx_palette_init(&self->gfx, &palette, 2), 0);
	ASSERT_EQ(mgfx_frame_init(&self->gfx, &frame, &canvas, &palette), 0);
	palette.colors[1] = 0xff0000;
	mgfx_put(&canvas, 1, 0, 1);
	EXPECT_EQ(shown(self->vram, 1, 0), 0xff0000);

	mgfx_frame_move(&frame, -2, 4);
	mgfx_frame_scale(&frame, 10, 3);
	EXPECT_EQ(shown(self->vram, 1, 0), 0x111111);
	EXPECT_EQ(shown(self->vram, 2, 6), 0);
	EXPECT_EQ(shown(self->vram, 3, 6), 0xff0000);
	EXPECT_EQ(mgfx_palette_rotate(&palette, 0, 2), 0);
	EXPECT_EQ(shown(self->vram, 2, 6), 0xff0000);
	mgfx_frame_show(&frame, false);
	EXPECT_EQ(shown(self->vram, 2, 6), 0x111111);
}

TEST_F(library, limits_are_errors)
{
	struct mgfx *gfx = &self->gfx;
	struct mgfx_palette palette;
	struct mgfx_canvas canvas;
	struct mgfx_frame frame;

	EXPECT_EQ(mgfx_canvas_init(gfx, &canvas, 0, 1, MGFX_RGB565), MGFX_INVALID);
	EXPECT_EQ(mgfx_canvas_init(gfx, &canvas, 1, 1, 15), MGFX_INVALID);
	EXPECT_EQ(mgfx_canvas_init(gfx, &canvas, 65535, 65535, MGFX_XRGB32), MGFX_NO_ROOM);
	EXPECT_EQ(mgfx_palette_init(gfx, &palette, 257), MGFX_INVALID);
	EXPECT_EQ(mgfx_long_palette_init(gfx, &palette, 65537), MGFX_INVALID);
	EXPECT_EQ(mgfx_long_palette_init(gfx, &palette, 257), 0);
	ASSERT_EQ(mgfx_palette_init(gfx, &palette, 4), 0);
	EXPECT_EQ(mgfx_palette_rotate(&palette, 2, 3), MGFX_INVALID);
	ASSERT_EQ(mgfx_canvas_init(gfx, &canvas, 1, 1, MGFX_INDEX8), 0);
	EXPECT_EQ(mgfx_frame_init(gfx, &frame, &canvas, NULL), MGFX_INVALID);
	for (int i = 0; i < MGFX_MAX_FRAMES; i++)
		ASSERT_EQ(mgfx_frame_init(gfx, &frame, &canvas, &palette), 0);
	EXPECT_EQ(mgfx_frame_init(gfx, &frame, &canvas, &palette), MGFX_NO_ROOM);
	palette.colors[0] = 0x445566;
	mgfx_frame_move(&frame, 9, 9);
	EXPECT_EQ(shown(self->vram, 9, 9), 0x445566);
	EXPECT_EQ(mgfx_display_list(gfx, 8), MGFX_NO_ROOM);
}

TEST_HARNESS_MAIN
