// SPDX-License-Identifier: GPL-2.0-only

/*
 * Draws the pattern, which tools/mgfx/pattern/layout.py describes for its finder.
 *
 * Places are in units, of which the pattern has 96x72 whatever the size of its buffer.
 */

#include <string.h>

#include "pattern.h"

#define UNITS_X 96
#define UNITS_Y 72
#define TILES 4
#define TILE_WIDTH 24
#define TILE_HEIGHT 15
#define FIRST_TILE_Y 7
#define NUMBER_Y 5
#define NUMBER_BITS 12
#define CORNER 4
#define WIDE 3
#define BLACK 0x000000
#define WHITE 0xffffff

static const struct rect digits_place = { 40, 1, 16, 5 };
static const uint8_t greys[] = { 0, 16, 48, 96, 160, 208, 235, 255 };
static const uint32_t colors[] = { 0xd03030, 0x30d030, 0x3030d0, 0x30d0d0, 0xd030d0, 0xd0d030 };
/* Five rows of three dots, one octal digit each */
static const uint16_t font[] = {
	075557, 026227, 071747, 071717, 055711, 074717, 074757, 071111, 075757, 075717,
};

/* Even, so that no edge runs through a chroma sample */
static int to_pixels(int units, int all_units, int all_pixels)
{
	return units == all_units ? all_pixels : (units * all_pixels / all_units + 1) & ~1;
}

static struct rect in_buffer(const struct image *image, struct rect r)
{
	int across = UNITS_X, down = UNITS_Y, x, y;

	if (options.mistake == MISTAKE_FLIP)
		r.y = down - r.y - r.height;
	if (options.mistake == MISTAKE_NARROW)
		across += across / 4;
	for (int turn = 0; turn < options.quarter_turns; turn++) {
		int was_across = across;

		r = (struct rect){ r.y, across - r.x - r.width, r.height, r.width };
		across = down;
		down = was_across;
	}
	x = to_pixels(r.x, across, image->width);
	y = to_pixels(r.y, down, image->height);

	return (struct rect){ x, y, to_pixels(r.x + r.width, across, image->width) - x,
			      to_pixels(r.y + r.height, down, image->height) - y };
}

static void to_ycbcr(uint32_t color, uint8_t ycbcr[3])
{
	bool bt709 = server.takes_bt709 != (options.mistake == MISTAKE_MATRIX ||
					    options.mistake == MISTAKE_DECLARE);
	bool full = options.mistake == MISTAKE_RANGE, swap = options.mistake == MISTAKE_SWAP;
	double kr = bt709 ? 0.2126 : 0.299, kb = bt709 ? 0.0722 : 0.114;
	double r = (color >> 16) / 255.0, g = (color >> 8 & 0xff) / 255.0;
	double b = (color & 0xff) / 255.0, y = kr * r + (1 - kr - kb) * g + kb * b;

	ycbcr[0] = (full ? 255 * y : 16 + 219 * y) + 0.5;
	ycbcr[1 + swap] = 128.5 + (full ? 255 : 224) * (b - y) / (2 - 2 * kb);
	ycbcr[2 - swap] = 128.5 + (full ? 255 : 224) * (r - y) / (2 - 2 * kr);
}

/* Writes the first row pixel by pixel, and copies it to the others. */
static void fill_plane(uint8_t *plane, int pitch, struct rect r, const void *pixel, int bytes)
{
	uint8_t *first;

	if (r.width <= 0 || r.height <= 0)
		return;
	if (options.mistake == MISTAKE_SHEAR)
		pitch -= 4;
	first = plane + (size_t)r.y * pitch + r.x * bytes;
	for (int x = 0; x < r.width; x++)
		memcpy(first + x * bytes, pixel, bytes);
	for (int y = 1; y < r.height; y++)
		memcpy(first + (size_t)y * pitch, first, r.width * bytes);
}

static void fill(const struct image *image, int x, int y, int width, int height, uint32_t color)
{
	struct rect r = in_buffer(image, (struct rect){ x, y, width, height });
	uint8_t ycbcr[3];

	if (options.mistake == MISTAKE_GREY)
		color = (color & 0xff) * 0x010101;
	if (options.mistake == MISTAKE_BLANK)
		color = BLACK;
	if (!options.nv12) {
		if (options.mistake == MISTAKE_SWAP)
			color = __builtin_bswap32(color) >> 8;
		fill_plane(image->pixels, image->pitch, r, &color, 4);
		return;
	}
	to_ycbcr(color, ycbcr);
	fill_plane(image->pixels, image->pitch, r, ycbcr, 1);
	fill_plane(image->pixels + (size_t)image->pitch * image->height, image->pitch,
		   (struct rect){ r.x / 2, r.y / 2, r.width / 2, r.height / 2 }, ycbcr + 1, 2);
}

/* The next larger number that has three bits set */
static unsigned int next_code(unsigned int code)
{
	do
		code++;
	while (__builtin_popcount(code) != 3);

	return code;
}

/* Eleven stripes. The first is wide, and the code says which three of the middle seven are. */
static void draw_bar_code(const struct image *image, int x, int y, unsigned int code)
{
	unsigned int wide_stripes = 1 | code << 2;

	for (int stripe = 0; stripe < 11; stripe++) {
		int width = wide_stripes >> stripe & 1 ? WIDE : 1;

		if (stripe % 2 == 0)
			fill(image, x, y, width, 4, WHITE);
		x += width;
	}
}

/* All that stays the same from frame to frame */
void draw_background(const struct image *image)
{
	unsigned int code = 0;

	fill(image, 0, 0, UNITS_X, UNITS_Y, BLACK);
	for (int corner = 0; corner < 4; corner++)
		fill(image, corner % 2 * (UNITS_X - CORNER), corner / 2 * (UNITS_Y - CORNER),
		     CORNER, CORNER, WHITE);
	for (int tile = 0; tile < TILES * TILES; tile++) {
		int x = tile % TILES * TILE_WIDTH, y = FIRST_TILE_Y + tile / TILES * TILE_HEIGHT;

		code = next_code(code);
		draw_bar_code(image, x + 2, y, code);
		for (size_t i = 0; i < ARRAY_SIZE(greys); i++)
			fill(image, x + 3 * i, y + 9, 3, 3, greys[i] * 0x010101);
		for (size_t i = 0; i < ARRAY_SIZE(colors); i++)
			fill(image, x + 4 * i, y + 12, 4, 3, colors[i]);
	}
}

static void draw_digits(const struct image *image, unsigned int number)
{
	for (int place = 3; place >= 0; place--, number /= 10)
		for (int dot = 0; dot < 15; dot++)
			fill(image, digits_place.x + 4 * place + dot % 3, digits_place.y + dot / 3,
			     1, 1, font[number % 10] >> (14 - dot) & 1 ? WHITE : BLACK);
}

static unsigned int number_of_tile(unsigned int frame, int tile)
{
	if (options.mistake == MISTAKE_OLD ||
	    (options.mistake == MISTAKE_TEAR && tile >= TILES * TILES / 2))
		return frame - 1;
	if (options.mistake == MISTAKE_ORDER && frame % 4 == 3)
		return frame - 2;

	return frame;
}

/* Each tile has the bits, highest first, above their inverse. */
void draw_frame_number(const struct image *image, unsigned int frame)
{
	draw_digits(image, frame);
	for (int tile = 0; tile < TILES * TILES; tile++) {
		int x = tile % TILES * TILE_WIDTH;
		int y = FIRST_TILE_Y + tile / TILES * TILE_HEIGHT + NUMBER_Y;

		for (int i = 0; i < NUMBER_BITS; i++) {
			bool bit = number_of_tile(frame, tile) >> (NUMBER_BITS - 1 - i) & 1;

			fill(image, x + 2 * i, y, 2, 2, bit ? WHITE : BLACK);
			fill(image, x + 2 * i, y + 2, 2, 2, bit ? BLACK : WHITE);
		}
	}
}

/* In the buffer's pixels. The parts count from 0 to CHANGING_PARTS - 1. */
struct rect draw_changing_part(const struct image *image, int part)
{
	struct rect row = { 0, FIRST_TILE_Y + part * TILE_HEIGHT + NUMBER_Y, UNITS_X, 4 };

	return in_buffer(image, part < TILES ? row : digits_place);
}
