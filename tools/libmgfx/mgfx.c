// SPDX-License-Identifier: MIT
/*
 * The array lies at word 0: a frame for the background, which wipes the trails
 * that the persistent screen would keep, then a slot for each frame.
 */

#include <mgfx/caps.h>

#include "mgfx.h"

#define PALETTE_WORDS (1 + MGFX_PALETTE_ARGS)
#define FRAME_WORDS (1 + MGFX_FRAME_ARGS)
#define SLOT_WORDS (PALETTE_WORDS + FRAME_WORDS)
/* After the background's slot, the frames' and the end of the array */
#define BACKGROUND_WORD ((1 + MGFX_MAX_FRAMES) * SLOT_WORDS + 1)
#define MAX_SIDE 0xffff

const char *mgfx_status_text(int status)
{
	static const char *const texts[] = {
		[0] = "success",
		[-MGFX_NO_DEVICE] = "no such mgfx card or head",
		[-MGFX_INVALID] = "invalid argument",
		[-MGFX_NO_ROOM] = "out of VRAM or frames",
		[-MGFX_BUSY] = "a driver has the card; try rmmod mgfx",
		[-MGFX_DENIED] = "cannot map the card; that needs root",
	};

	return status <= 0 && status >= MGFX_DENIED ? texts[-status] : "unknown status";
}

uint32_t mgfx_read(const struct mgfx *gfx, uint32_t reg)
{
	return gfx->page[reg / 4];
}

void mgfx_write(struct mgfx *gfx, uint32_t reg, uint32_t value)
{
	gfx->page[reg / 4] = value;
}

static void clear(volatile uint32_t *words, uint32_t count)
{
	while (count--)
		*words++ = 0;
}

static int allocate(struct mgfx *gfx, uint64_t bits, uint32_t *start)
{
	uint64_t words = (bits + 31) / 32;

	if (words > gfx->vram_words - gfx->used_words)
		return MGFX_NO_ROOM;

	*start = gfx->used_words;
	gfx->used_words += words;
	clear(gfx->vram + *start, words);

	return 0;
}

/* Returns the number of CRTCs. */
static unsigned int read_capabilities(struct mgfx *gfx, volatile uint32_t *table)
{
	unsigned int at, kind, crtcs = 0;

	for (at = 0; at < MGFX_CAPS_SIZE / 4 - 1; at += 1 + (table[at] & MGFX_CAP_FIELDS)) {
		kind = table[at] >> 16;
		if (kind == MGFX_CAP_END)
			break;
		if (kind == MGFX_CAP_LIMITS)
			gfx->vram_words = table[at + 1 + MGFX_LIMIT_VRAM_PAGES] *
					  (MGFX_PAGE_SIZE / 4);
		crtcs += kind == MGFX_CAP_CRTC;
	}

	return crtcs;
}

int mgfx_init(struct mgfx *gfx, volatile void *bar0, volatile void *bar2, unsigned int head)
{
	volatile uint32_t *regs = bar0, *global = regs + MGFX_GLOBAL / 4;
	struct mgfx_canvas background = { NULL, BACKGROUND_WORD, MGFX_XRGB32, 1, 1 };
	struct mgfx_frame frame;

	gfx->vram_words = 0;
	if (global[MGFX_GLOBAL_MAGIC / 4] != MGFX_MAGIC ||
	    (global[MGFX_GLOBAL_VERSION / 4] ^ MGFX_VERSION) & MGFX_VERSION_MAJOR ||
	    head >= read_capabilities(gfx, regs + MGFX_CAPS / 4) ||
	    gfx->vram_words <= BACKGROUND_WORD)
		return MGFX_NO_DEVICE;

	gfx->page = regs + MGFX_CRTC(head) / 4;
	gfx->vram = bar2;
	gfx->used_words = BACKGROUND_WORD + 1;
	gfx->frames = 0;
	clear(gfx->vram, gfx->used_words);
	mgfx_write(gfx, MGFX_CRTC_ENGINE, MGFX_ENGINE_COMMANDS);
	mgfx_write(gfx, MGFX_CRTC_ARRAY, 0);
	if (mgfx_frame_init(gfx, &frame, &background, NULL))
		return MGFX_NO_ROOM;
	mgfx_frame_scale(&frame, MAX_SIDE, MAX_SIDE);

	return 0;
}

int mgfx_set_size(struct mgfx *gfx, uint32_t width, uint32_t height)
{
	mgfx_write(gfx, MGFX_CRTC_WIDTH, width);
	mgfx_write(gfx, MGFX_CRTC_HEIGHT, height);
	mgfx_write(gfx, MGFX_CRTC_COMMIT, 1);

	return mgfx_read(gfx, MGFX_CRTC_WIDTH) >= width &&
	       mgfx_read(gfx, MGFX_CRTC_HEIGHT) >= height ? 0 : MGFX_INVALID;
}

void mgfx_set_background(struct mgfx *gfx, uint32_t color)
{
	gfx->vram[BACKGROUND_WORD] = color;
}

void mgfx_wait_vblank(const struct mgfx *gfx)
{
	mgfx_wait_line(gfx, INT32_MAX);
}

void mgfx_wait_line(const struct mgfx *gfx, int line)
{
	uint32_t frame = mgfx_read(gfx, MGFX_CRTC_FRAME);

	while ((int32_t)mgfx_read(gfx, MGFX_CRTC_LINE) < line &&
	       mgfx_read(gfx, MGFX_CRTC_FRAME) == frame)
		;
}

int mgfx_set_interrupt_line(struct mgfx *gfx, int line)
{
	if (line < -1 || line > MGFX_IRQ_LINE_NUMBER)
		return MGFX_INVALID;

	mgfx_write(gfx, MGFX_CRTC_IRQ_LINE, line < 0 ? 0 : MGFX_IRQ_LINE_ON | line);

	return 0;
}

uint32_t mgfx_take_interrupts(struct mgfx *gfx, uint32_t mask)
{
	uint32_t raised = mgfx_read(gfx, MGFX_CRTC_IRQ_STATUS) & mask;

	if (raised)
		mgfx_write(gfx, MGFX_CRTC_IRQ_STATUS, raised);

	return raised;
}

static unsigned int bits_of(uint32_t mode)
{
	switch (mode) {
	case MGFX_INDEX1:
	case MGFX_INDEX4:
	case MGFX_INDEX8:
	case MGFX_INDEX16:
	case MGFX_RGB233:
	case MGFX_RGB565:
	case MGFX_RGB24:
	case MGFX_XRGB32:
		return mode & ~MGFX_PIXEL_INDEXED;
	default:
		return 0;
	}
}

int mgfx_canvas_init(struct mgfx *gfx, struct mgfx_canvas *canvas, uint32_t width,
		     uint32_t height, enum mgfx_pixel_mode mode)
{
	uint32_t start;
	int status;

	if (!bits_of(mode) || !width || !height || width > MAX_SIDE || height > MAX_SIDE)
		return MGFX_INVALID;

	status = allocate(gfx, (uint64_t)width * height * bits_of(mode), &start);
	if (status)
		return status;

	canvas->pixels = (volatile uint8_t *)(gfx->vram + start);
	canvas->start = start;
	canvas->mode = mode;
	canvas->width = width;
	canvas->height = height;

	return 0;
}

/* Returns the pixel's first byte and its shift in that byte, or NULL outside the canvas. */
static volatile uint8_t *locate(const struct mgfx_canvas *canvas, int x, int y, unsigned int *shift)
{
	uint64_t bit = ((uint64_t)y * canvas->width + x) * bits_of(canvas->mode);

	if ((uint32_t)x >= canvas->width || (uint32_t)y >= canvas->height)
		return NULL;
	*shift = bit % 8;

	return canvas->pixels + bit / 8;
}

void mgfx_put(struct mgfx_canvas *canvas, int x, int y, uint32_t value)
{
	unsigned int bits = bits_of(canvas->mode), shift, mask;
	volatile uint8_t *byte = locate(canvas, x, y, &shift);

	if (byte && bits < 8) {
		mask = ((1 << bits) - 1) << shift;
		*byte = (*byte & ~mask) | (value << shift & mask);
	}
	for (; byte && bits >= 8; bits -= 8, value >>= 8)
		*byte++ = value;
}

uint32_t mgfx_get(const struct mgfx_canvas *canvas, int x, int y)
{
	unsigned int bits = bits_of(canvas->mode), shift, at;
	volatile uint8_t *byte = locate(canvas, x, y, &shift);
	uint32_t value = 0;

	if (byte && bits < 8)
		return *byte >> shift & ((1 << bits) - 1);
	for (at = 0; byte && at < bits; at += 8)
		value |= (uint32_t)*byte++ << at;

	return value;
}

void mgfx_fill(struct mgfx_canvas *canvas, int x, int y, int width, int height, uint32_t value)
{
	int64_t row, column;

	for (row = y < 0 ? 0 : y; row < (int64_t)y + height && row < canvas->height; row++)
		for (column = x < 0 ? 0 : x; column < (int64_t)x + width && column < canvas->width;
		     column++)
			mgfx_put(canvas, column, row, value);
}

int mgfx_palette_init(struct mgfx *gfx, struct mgfx_palette *palette, uint32_t size)
{
	return size <= MGFX_PALETTE_ENTRIES ? mgfx_long_palette_init(gfx, palette, size) :
					      MGFX_INVALID;
}

int mgfx_long_palette_init(struct mgfx *gfx, struct mgfx_palette *palette, uint32_t size)
{
	int status = MGFX_INVALID;

	if (size && size <= MGFX_LONG_PALETTE_ENTRIES)
		status = allocate(gfx, 32 * size, &palette->start);
	if (status)
		return status;

	palette->colors = gfx->vram + palette->start;
	palette->size = size;

	return 0;
}

int mgfx_palette_rotate(struct mgfx_palette *palette, uint32_t first, uint32_t count)
{
	uint32_t saved;

	if (!count || first >= palette->size || count > palette->size - first)
		return MGFX_INVALID;

	for (saved = palette->colors[first]; --count; first++)
		palette->colors[first] = palette->colors[first + 1];
	palette->colors[first] = saved;

	return 0;
}

int mgfx_frame_init(struct mgfx *gfx, struct mgfx_frame *frame, const struct mgfx_canvas *canvas,
		    const struct mgfx_palette *palette)
{
	volatile uint32_t *slot, *args;

	if (canvas->mode & MGFX_PIXEL_INDEXED && !palette)
		return MGFX_INVALID;
	if (gfx->frames > MGFX_MAX_FRAMES)
		return MGFX_NO_ROOM;

	slot = gfx->vram + gfx->frames++ * SLOT_WORDS;
	frame->command = slot + PALETTE_WORDS;
	args = frame->command + 1;
	args[MGFX_FRAME_MODE] = canvas->mode;
	args[MGFX_FRAME_START] = canvas->start;
	args[MGFX_FRAME_SCAN] = canvas->width;
	args[MGFX_FRAME_TEXTURE_SIZE] = canvas->width << 16 | canvas->height;
	mgfx_frame_scale(frame, canvas->width, canvas->height);
	mgfx_frame_show(frame, true);

	/* The array ends at the slot's first word until all the rest is written. */
	slot[1 + MGFX_PALETTE_SIZE] = palette ? palette->size : 0;
	slot[1 + MGFX_PALETTE_START] = palette ? palette->start : 0;
	slot[0] = (palette ? MGFX_CMD_PALETTE : MGFX_CMD_NOP) | MGFX_PALETTE_ARGS;

	return 0;
}

void mgfx_frame_move(struct mgfx_frame *frame, int16_t x, int16_t y)
{
	frame->command[1 + MGFX_FRAME_POSITION] = (uint32_t)(uint16_t)x << 16 | (uint16_t)y;
}

void mgfx_frame_scale(struct mgfx_frame *frame, uint16_t width, uint16_t height)
{
	frame->command[1 + MGFX_FRAME_SIZE] = (uint32_t)width << 16 | height;
}

void mgfx_frame_show(struct mgfx_frame *frame, bool shown)
{
	frame->command[0] = (shown ? MGFX_CMD_FRAME : MGFX_CMD_NOP) | MGFX_FRAME_ARGS;
}

/* The other engines own VRAM from its start, where the array was. */
static void leave_array(struct mgfx *gfx, uint32_t engine)
{
	mgfx_write(gfx, MGFX_CRTC_ENGINE, engine);
	gfx->used_words = 0;
	gfx->frames = MGFX_MAX_FRAMES + 1;
}

int mgfx_linear(struct mgfx *gfx, struct mgfx_canvas *screen, uint32_t width, uint32_t height,
		enum mgfx_pixel_mode mode)
{
	leave_array(gfx, MGFX_ENGINE_LINEAR);
	mgfx_write(gfx, MGFX_CRTC_ERROR, 0);
	mgfx_write(gfx, MGFX_CRTC_PIXEL_MODE, mode);
	if (mgfx_set_size(gfx, width, height) || mgfx_read(gfx, MGFX_CRTC_ERROR))
		return MGFX_INVALID;

	return mgfx_canvas_init(gfx, screen, mgfx_read(gfx, MGFX_CRTC_WIDTH),
				mgfx_read(gfx, MGFX_CRTC_HEIGHT), mode);
}

int mgfx_display_list(struct mgfx *gfx, unsigned int depth)
{
	uint32_t start;

	if (depth != 4 && depth != 8)
		return MGFX_INVALID;

	mgfx_write(gfx, MGFX_CRTC_DEPTH, depth);
	mgfx_write(gfx, MGFX_CRTC_WINDOW, 0);
	leave_array(gfx, MGFX_ENGINE_DISPLAY_LIST);

	return allocate(gfx, 8 * MGFX_LIST_WINDOW_SIZE, &start);
}

int mgfx_set_line_writes(struct mgfx *gfx, const struct mgfx_line_write *writes, uint32_t count)
{
	/* The card copies the table at once, so it only borrows free VRAM. */
	volatile uint32_t *table = gfx->vram + gfx->used_words;

	if (count > MGFX_MAX_LINE_WRITES)
		return MGFX_INVALID;
	if (2 * count > gfx->vram_words - gfx->used_words)
		return MGFX_NO_ROOM;

	for (uint32_t i = 0; i < count; i++) {
		*table++ = (uint32_t)writes[i].line << 16 | writes[i].reg;
		*table++ = writes[i].value;
	}
	mgfx_write(gfx, MGFX_CRTC_ERROR, 0);
	mgfx_write(gfx, MGFX_CRTC_WRITES_START, gfx->used_words);
	mgfx_write(gfx, MGFX_CRTC_WRITES_COUNT, count);

	return mgfx_read(gfx, MGFX_CRTC_ERROR) ? MGFX_INVALID : 0;
}
