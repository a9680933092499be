/* SPDX-License-Identifier: MIT */
/*
 * mgfx command arrays. Documentation/commands.rst explains them.
 */
#ifndef MGFX_COMMANDS_H
#define MGFX_COMMANDS_H

/* A command word is a code plus the number of arguments that follow. */
#define MGFX_CMD_CODE			0xffffff00
#define MGFX_CMD_COUNT			0x000000ff

#define MGFX_CMD_END			0x000
#define MGFX_CMD_PALETTE		0x100
#define MGFX_CMD_FRAME			0x200
#define MGFX_CMD_NOP			0x300
/* Only latched arrays know these. */
#define MGFX_CMD_LAYER			0x400
#define MGFX_CMD_DEGAMMA		0x500
#define MGFX_CMD_MATRIX			0x600
#define MGFX_CMD_GAMMA			0x700
#define MGFX_CMD_WRITEBACK		0x800
#define MGFX_CMD_DISPLAY_LIST		0x900
#define MGFX_CMD_DAMAGE			0xa00

enum mgfx_palette_arg {
	MGFX_PALETTE_SIZE,
	MGFX_PALETTE_START,
	MGFX_PALETTE_ARGS
};

#define MGFX_PALETTE_ENTRIES		256

enum mgfx_frame_arg {
	MGFX_FRAME_MODE,
	MGFX_FRAME_START,
	MGFX_FRAME_SCAN,
	MGFX_FRAME_TEXTURE_SIZE,
	MGFX_FRAME_POSITION,
	MGFX_FRAME_SIZE,
	MGFX_FRAME_ARGS
};

/* Pixel modes of a frame: bits per pixel, with this flag for a palette */
#define MGFX_PIXEL_INDEXED		0x10000

/* Where one plane of a buffer lies, in a layer or a writeback */
enum mgfx_plane_arg {
	MGFX_PLANE_ADDRESS_LOW,
	MGFX_PLANE_ADDRESS_HIGH,
	MGFX_PLANE_PITCH,
	MGFX_PLANE_ARGS
};

#define MGFX_FORMAT_PLANES		3

enum mgfx_layer_arg {
	MGFX_LAYER_FORMAT,
	MGFX_LAYER_FLAGS,
	MGFX_LAYER_TAG,
	MGFX_LAYER_SRC_X,
	MGFX_LAYER_SRC_Y,
	MGFX_LAYER_SRC_W,
	MGFX_LAYER_SRC_H,
	MGFX_LAYER_DST_X,
	MGFX_LAYER_DST_Y,
	MGFX_LAYER_DST_W,
	MGFX_LAYER_DST_H,
	MGFX_LAYER_PLANES
};

#define MGFX_LAYER_ARGS(planes)		(MGFX_LAYER_PLANES + (planes) * MGFX_PLANE_ARGS)

/* MGFX_LAYER_FLAGS */
#define MGFX_LAYER_ALPHA		0x000000ff
#define MGFX_LAYER_BLEND		0x00000300
#define   MGFX_BLEND_PREMULTIPLIED	0
#define   MGFX_BLEND_COVERAGE		1
#define   MGFX_BLEND_NONE		2
#define MGFX_LAYER_FILTER		0x00000c00
#define   MGFX_FILTER_BILINEAR		0
#define   MGFX_FILTER_NEAREST		1
#define   MGFX_FILTER_CORNER		2
#define MGFX_LAYER_ENCODING		0x00003000
#define   MGFX_ENCODING_BT601		0
#define   MGFX_ENCODING_BT709		1
#define   MGFX_ENCODING_BT2020		2
#define MGFX_LAYER_FULL_RANGE		0x00004000
#define MGFX_LAYER_FLIP_X		0x00010000
#define MGFX_LAYER_FLIP_Y		0x00020000
#define MGFX_LAYER_TRANSPOSE		0x00040000
#define MGFX_LAYER_RESERVED		0xfff88000

/* A layer counts at most this many texels against the limit for each pixel. */
#define MGFX_COST_MAX_TEXELS		16

/* The texels in which the last layer's buffer differs from the one that it replaces */
enum mgfx_damage_arg {
	MGFX_DAMAGE_X,
	MGFX_DAMAGE_Y,
	MGFX_DAMAGE_W,
	MGFX_DAMAGE_H,
	MGFX_DAMAGE_ARGS
};

/* The one argument of DEGAMMA and GAMMA is the start of such a table. */
#define MGFX_LUT_ENTRIES		256
#define MGFX_LUT_WORDS			(2 * MGFX_LUT_ENTRIES)

#define MGFX_MATRIX_ARGS		9

enum mgfx_writeback_arg {
	MGFX_WRITEBACK_FORMAT,
	MGFX_WRITEBACK_PLANE,
	MGFX_WRITEBACK_ARGS = MGFX_WRITEBACK_PLANE + MGFX_PLANE_ARGS
};

/* Sets the registers for later layers of MGFX_FORMAT_DISPLAY_LIST. */
enum mgfx_list_arg {
	MGFX_LIST_ARG_DEPTH,
	/* 0xE04 to 0xE0F */
	MGFX_LIST_ARG_REGISTERS,
	MGFX_LIST_ARGS = MGFX_LIST_ARG_REGISTERS + 12
};

#define MGFX_FORMAT_DISPLAY_LIST	0x5453494c	/* "LIST" */

#endif /* MGFX_COMMANDS_H */
