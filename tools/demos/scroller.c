// SPDX-License-Identifier: MIT
/*
 * A parallax scroller with sprites, on the display-list engine: 320x200 in 256
 * colours. At the waterline, the card itself switches to a second list, which
 * shows the land upside down and rippling.
 */

#include <err.h>

#include "demo.h"
#include "mgfx.h"

#define ROWS 200
#define SHORE 140
#define LAND_WIDTH 512
#define RIDGES 3
#define BALLOONS 4
#define SPRITE_ROWS 32

/* Bank 0 has two lists of 8 entries a row, then the sprites. The ridges fill banks 1 and 2. */
#define ENTRIES (1 + RIDGES + BALLOONS)
#define LIST(n) (2048 * (n))
#define SPRITES 0x2000
enum source { LAND, MIRRORED_LAND, SPRITE, MIRRORED_SPRITE };

/* Colour 0 is transparent, and each colour has a watery twin. */
enum color { SKY = 1, RIDGE = 64, SNOW = 76, BASKET, STRIPE, BALLOON, WET = 128 };

#define FIELD(mask, value) ((uint32_t)(value) * ((mask) & -(mask)) & (mask))

static struct mgfx gfx;

static void plot(uint32_t cell, int x, unsigned int color)
{
	gfx.vram[cell + x / 4] |= color << (24 - x % 4 * 8);
}

static void set_color(int index, uint32_t rgb)
{
	for (int wet = 0; wet <= WET; wet += WET, rgb = blend(rgb, 0x3070d0, 2, 5))
		mgfx_write(&gfx, MGFX_CRTC_PALETTE(index + wet),
			   (rgb >> 12 & 0xf00) | (rgb >> 8 & 0xf0) | (rgb >> 4 & 0xf));
}

static void set_palette(void)
{
	static const uint32_t ridges[] = { 0xa080c0, 0x6050a0, 0x206060 };
	static const uint32_t balloons[] = { 0xf03030, 0x20c0a0, 0xf0c020, 0x4080f0 };

	for (int i = 0; i < 60; i++)
		set_color(SKY + i, i < 20 ? blend(0x202070, 0xd06090, i, 20) :
					    blend(0xd06090, 0xffe080, i < 40 ? i - 20 : 20, 20));
	for (int i = 0; i < 4 * RIDGES; i++)
		set_color(RIDGE + i, blend(ridges[i / 4], 0x101030, i % 4, 10));
	for (int i = 0; i < BALLOONS; i++)
		set_color(BALLOON + i, balloons[i]);
	set_color(SNOW, 0xf0e0f0);
	set_color(BASKET, 0x603010);
	set_color(STRIPE, 0xffffff);
}

static void draw_ridge(int ridge)
{
	for (int x = 0; x < LAND_WIDTH; x++) {
		int slope = abs(wave(x + 70 * ridge, 256, 36 - 10 * ridge));
		int top = 56 + 30 * ridge + slope + wave(x, 64, 6 - 2 * ridge) + wave(x, 16, 1);

		for (int y = top; y < SHORE; y++) {
			uint32_t row = (ridge * SHORE + y) * LAND_WIDTH / 4;
			int shade = (y - top + (x + y) % 2 * 3) / 9;
			int color = y < 68 + wave(x, 8, 2) ? SNOW :
				    RIDGE + 4 * ridge + (shade < 3 ? shade : 3);

			plot(MGFX_LIST_BANK + row, x, color);
			plot(2 * MGFX_LIST_BANK + row, x, color + WET);
		}
	}
}

static void draw_balloon(int n)
{
	for (int y = 0; y < SPRITE_ROWS; y++) {
		double half = y < 15 ? sqrt(144 - (y - 11.5) * (y - 11.5)) : (27 - y) * 0.95;

		for (int x = 0; x < 24; x++) {
			double off = fabs(x - 11.5);
			int color = 0;

			if (y < 25 && off < half)
				color = (int)(off / half * 3 + 0.5) % 2 ? STRIPE : BALLOON + n;
			else if (y >= 25 && off < 3 && (y > 27 || off > 2))
				color = BASKET;
			for (int wet = 0; color && wet < 2; wet++)
				plot(SPRITES * (1 + wet) + 8 * (n * SPRITE_ROWS + y), x,
				     color + wet * WET);
		}
	}
}

/* Colour 0 is the key. Amounts count half pixels at this depth. */
static uint32_t render(enum source source, int line, int x)
{
	return FIELD(MGFX_RENDER_SOURCE, source) | FIELD(MGFX_RENDER_LINE, line) |
	       MGFX_RENDER_NO_MASK | FIELD(MGFX_RENDER_AMOUNT, 2 * x);
}

/* One row of a list, showing row y of the scenery */
static void write_row(uint32_t cell, int y, int wet, int ripple, int frame, const int *heights)
{
	gfx.vram[cell++] = (SKY + y * 60 / SHORE + wet * WET) * 0x01010101u;
	for (int i = 0; i < RIDGES; i++)
		gfx.vram[cell++] = render(LAND + wet, i * SHORE + y, (frame << i) / 4 + ripple);
	for (int i = 0; i < BALLOONS; i++) {
		unsigned int row = y - heights[i];

		gfx.vram[cell++] = row >= SPRITE_ROWS ? 0 :
			render(SPRITE + wet, i * SPRITE_ROWS + row,
			       30 + 75 * i + frame * (i + 2) / 8 - ripple);
	}
}

static void write_lists(int frame, const int *ripples)
{
	int heights[BALLOONS];

	for (int i = 0; i < BALLOONS; i++)
		heights[i] = 14 + i * 53 % 80 + wave(frame + 40 * i, 200, 6);
	for (int y = 0; y < ROWS; y++) {
		write_row(LIST(0) + ENTRIES * y, y < SHORE ? y : SHORE - 1, 0, 0, frame, heights);
		if (y >= SHORE)
			write_row(LIST(1) + ENTRIES * y, SHORE - 1 - 2 * (y - SHORE), 1,
				  ripples[(y + frame / 4) & 7], frame, heights);
	}
}

static void set_source(enum source n, int bank, int offset, int size, uint32_t shape)
{
	mgfx_write(&gfx, MGFX_CRTC_LIST(MGFX_LIST_SOURCE(n)),
		   FIELD(MGFX_SOURCE_BANK, bank) | offset | FIELD(MGFX_SOURCE_LINE_SIZE, size) |
		   shape);
}

int main(int argc, char **argv)
{
	static const int ripples[8] = { 0, 1, 2, 1, 0, -1, -2, -1 };
	static const struct mgfx_line_write split[] = {
		{ 0, MGFX_CRTC_LIST(MGFX_LIST_DEFINITION), FIELD(MGFX_DEFINITION_BASE, 0) },
		{ 2 * SHORE, MGFX_CRTC_LIST(MGFX_LIST_DEFINITION), FIELD(MGFX_DEFINITION_BASE, 1) },
	};
	int status = mgfx_open(&gfx, 0) ?: mgfx_display_list(&gfx, 8) ?:
		     mgfx_set_line_writes(&gfx, split, 2);

	if (status)
		errx(1, "%s", mgfx_status_text(status));

	set_palette();
	for (int i = 0; i < RIDGES; i++)
		draw_ridge(i);
	for (int i = 0; i < BALLOONS; i++)
		draw_balloon(i);
	mgfx_write(&gfx, MGFX_CRTC_LIST(MGFX_LIST_REGION),
		   MGFX_REGION_DOUBLE_SCAN | FIELD(MGFX_REGION_WIDTH, 80));
	for (int wet = 0; wet < 2; wet++) {
		set_source(LAND + wet, 1 + wet, 0, 7, MGFX_SOURCE_SHIFTED);
		set_source(SPRITE + wet, 0, SPRITES * (1 + wet), 3, 6);
	}

	for (int round = 0;; round++) {
		int frame = demo_frame(argc, argv, round);

		mgfx_wait_vblank(&gfx);
		write_lists(frame, ripples);
	}
}
