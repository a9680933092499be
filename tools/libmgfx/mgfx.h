/* SPDX-License-Identifier: MIT */
/*
 * libmgfx: canvases, palettes and frames, straight on the PCI BARs.
 *
 * mgfx.c needs no C library and no operating system, only a little-endian CPU.
 * Functions that can fail return 0 or a negative enum mgfx_status.
 */

#ifndef LIBMGFX_H
#define LIBMGFX_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <mgfx/commands.h>
#include <mgfx/display_list.h>
#include <mgfx/regs.h>

#define MGFX_MAX_FRAMES 256

enum mgfx_status {
	MGFX_NO_DEVICE = -1,
	MGFX_INVALID = -2,
	MGFX_NO_ROOM = -3,
	/* These two come only from mgfx_open(). */
	MGFX_BUSY = -4,
	MGFX_DENIED = -5,
};

enum mgfx_pixel_mode {
	MGFX_INDEX1 = MGFX_PIXEL_INDEXED | 1,
	MGFX_INDEX4 = MGFX_PIXEL_INDEXED | 4,
	MGFX_INDEX8 = MGFX_PIXEL_INDEXED | 8,
	MGFX_INDEX16 = MGFX_PIXEL_INDEXED | 16,
	MGFX_RGB233 = 8,
	MGFX_RGB565 = 16,
	/* Values are 0xBBGGRR: red is the first byte. */
	MGFX_RGB24 = 24,
	MGFX_XRGB32 = 32,
};

/* One head, and a share of VRAM that is handed out and never taken back */
struct mgfx {
	volatile uint32_t *page;
	volatile uint32_t *vram;
	uint32_t vram_words, used_words, frames;
};

struct mgfx_canvas {
	volatile uint8_t *pixels;
	uint32_t start, mode, width, height;
};

struct mgfx_palette {
	/* 0x00RRGGBB; a write shows at once. */
	volatile uint32_t *colors;
	uint32_t start, size;
};

struct mgfx_frame {
	volatile uint32_t *command;
};

/* MGFX_CRTC_DEPTH, _WINDOW, _LIST() or _PALETTE() is to get this value at this line. */
struct mgfx_line_write {
	uint16_t line, reg;
	uint32_t value;
};

/* Takes the addresses at which BAR0 and BAR2 are mapped, and selects the command array. */
int mgfx_init(struct mgfx *gfx, volatile void *bar0, volatile void *bar2, unsigned int head);
const char *mgfx_status_text(int status);

/* The head's control page, by MGFX_CRTC_ offset */
uint32_t mgfx_read(const struct mgfx *gfx, uint32_t reg);
void mgfx_write(struct mgfx *gfx, uint32_t reg, uint32_t value);

/* The size is rounded up; MGFX_CRTC_WIDTH and MGFX_CRTC_HEIGHT have the result. */
int mgfx_set_size(struct mgfx *gfx, uint32_t width, uint32_t height);
/* What shows where no frame is */
void mgfx_set_background(struct mgfx *gfx, uint32_t color);

/* These two spin. The first returns in the blank, unless the CPU was held up. */
void mgfx_wait_vblank(const struct mgfx *gfx);
/* Until the beam has reached this line, or the frame has ended */
void mgfx_wait_line(const struct mgfx *gfx, int line);

/* MGFX_IRQ_LINE is then set whenever the beam reaches this line. -1 turns that off. */
int mgfx_set_interrupt_line(struct mgfx *gfx, int line);
/* Returns which of these MGFX_IRQ_ bits are set, and clears them. */
uint32_t mgfx_take_interrupts(struct mgfx *gfx, uint32_t mask);

/* A new canvas is all zeros. Drawing is clipped to it. */
int mgfx_canvas_init(struct mgfx *gfx, struct mgfx_canvas *canvas, uint32_t width,
		     uint32_t height, enum mgfx_pixel_mode mode);
void mgfx_put(struct mgfx_canvas *canvas, int x, int y, uint32_t value);
uint32_t mgfx_get(const struct mgfx_canvas *canvas, int x, int y);
void mgfx_fill(struct mgfx_canvas *canvas, int x, int y, int width, int height, uint32_t value);

/* Of up to 256 entries; or up to 65,536, which only MGFX_INDEX16 can reach */
int mgfx_palette_init(struct mgfx *gfx, struct mgfx_palette *palette, uint32_t size);
int mgfx_long_palette_init(struct mgfx *gfx, struct mgfx_palette *palette, uint32_t size);
/* Each of these entries takes the next one's colour, and the last the first's. */
int mgfx_palette_rotate(struct mgfx_palette *palette, uint32_t first, uint32_t count);

/*
 * A new frame lies on top of the others, at the top left, unscaled and shown.
 * An indexed canvas needs a palette.
 */
int mgfx_frame_init(struct mgfx *gfx, struct mgfx_frame *frame, const struct mgfx_canvas *canvas,
		    const struct mgfx_palette *palette);
void mgfx_frame_move(struct mgfx_frame *frame, int16_t x, int16_t y);
void mgfx_frame_scale(struct mgfx_frame *frame, uint16_t width, uint16_t height);
void mgfx_frame_show(struct mgfx_frame *frame, bool shown);

/*
 * The linear engine: the screen itself as a canvas, with MGFX_CRTC_PALETTE as
 * its palette. It ends all frames, canvases and palettes; mgfx_init() goes back.
 */
int mgfx_linear(struct mgfx *gfx, struct mgfx_canvas *screen, uint32_t width, uint32_t height,
		enum mgfx_pixel_mode mode);

/* The display-list engine, likewise. Its window is at gfx->vram, and all zeros. */
int mgfx_display_list(struct mgfx *gfx, unsigned int depth);
/*
 * Has the card make these writes in every frame of a display list, in place of
 * the last ones. They must be in the order of their lines. It clears MGFX_CRTC_ERROR.
 */
int mgfx_set_line_writes(struct mgfx *gfx, const struct mgfx_line_write *writes, uint32_t count);

/*
 * From linux.c: mgfx_init() on the first mgfx card, through sysfs. It needs
 * root, and no driver bound but uio_pci_generic. The card stays mapped until the
 * process ends.
 */
int mgfx_open(struct mgfx *gfx, unsigned int head);
/*
 * Waits for mgfx_take_interrupts() to give something, and returns that. It sleeps
 * until the interrupt if uio_pci_generic has the card, and else it spins.
 */
uint32_t mgfx_wait_interrupts(struct mgfx *gfx, uint32_t mask);

#endif
