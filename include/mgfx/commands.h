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
#define MGFX_CMD_COLOR_OP		0xb00
#define MGFX_CMD_DEGAMMA_TABLE		0xc00
#define MGFX_CMD_GAMMA_TABLE		0xd00
#define MGFX_CMD_SIGNAL			0xe00
#define MGFX_CMD_LAYOUT			0xf00

enum mgfx_palette_arg {
	MGFX_PALETTE_SIZE,
	MGFX_PALETTE_START,
	MGFX_PALETTE_ARGS
};

#define MGFX_PALETTE_ENTRIES		256
/* What a frame of 16-bit indices can reach */
#define MGFX_LONG_PALETTE_ENTRIES	65536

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
/* The low byte of a 16-bit alpha, XORed with the high one */
#define MGFX_LAYER_ALPHA_LOW		0x0ff00000
#define MGFX_LAYER_RESERVED		0xf0088000

/* How the buffer of the next layer is laid out */
enum mgfx_layout_arg {
	MGFX_LAYOUT_MODIFIER_LOW,
	MGFX_LAYOUT_MODIFIER_HIGH,
	MGFX_LAYOUT_HEIGHT,
	MGFX_LAYOUT_ARGS
};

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

/* Adds an operation to the colour pipeline of the next layer. */
enum mgfx_op_arg {
	MGFX_OP_KIND,
	/* The entries of a table, the side of a cube, or the number of a curve */
	MGFX_OP_SIZE,
	/* The address of the data, or the multiplier itself */
	MGFX_OP_VALUE_LOW,
	MGFX_OP_VALUE_HIGH,
	MGFX_OP_ARGS
};

/* DEGAMMA_TABLE and GAMMA_TABLE have the arguments of a short table, without the kind. */
#define MGFX_TABLE_ARGS			(MGFX_OP_ARGS - 1)

enum mgfx_op_kind {
	MGFX_OP_NONE,
	MGFX_OP_CURVE,
	MGFX_OP_TABLE,
	MGFX_OP_MATRIX,
	MGFX_OP_MULTIPLIER,
	MGFX_OP_CUBE,
	MGFX_OP_SHORT_TABLE,
	MGFX_OP_KINDS
};

/* Numbered as in Linux */
enum mgfx_curve {
	MGFX_CURVE_SRGB_EOTF,
	MGFX_CURVE_SRGB_INV_EOTF,
	MGFX_CURVE_PQ_125_EOTF,
	MGFX_CURVE_PQ_125_INV_EOTF,
	MGFX_CURVE_BT2020_INV_OETF,
	MGFX_CURVE_BT2020_OETF,
	MGFX_CURVE_GAMMA22,
	MGFX_CURVE_GAMMA22_INV,
	MGFX_CURVES
};

#define MGFX_MAX_COLOR_OPS		12
#define MGFX_MAX_TABLE_ENTRIES		262145
#define MGFX_MAX_CUBE_SIDE		65
/* Of all tables of one layer together */
#define MGFX_MAX_TABLE_BYTES		(5 << 20)

/* The bytes that an operation reads, laid out as in Linux */
static inline unsigned long long mgfx_op_table_size(unsigned int kind, unsigned long long size)
{
	switch (kind) {
	case MGFX_OP_TABLE:
		return 16 * size;
	case MGFX_OP_SHORT_TABLE:
		return 8 * size;
	case MGFX_OP_CUBE:
		return 16 * size * size * size;
	case MGFX_OP_MATRIX:
		return 8 * 12;
	default:
		return 0;
	}
}

/* What the monitor receives */
enum mgfx_signal_arg {
	MGFX_SIGNAL_DEPTH,
	MGFX_SIGNAL_FLAGS,
	/* CTA-861's static metadata of type 1, as pairs of 16-bit numbers */
	MGFX_SIGNAL_METADATA,
	MGFX_SIGNAL_ARGS = MGFX_SIGNAL_METADATA + 6
};

#define MGFX_MIN_DEPTH			6
#define MGFX_MAX_DEPTH			16

/* MGFX_SIGNAL_FLAGS. The fields are numbered as in Linux. */
#define MGFX_SIGNAL_LIMITED		0x00000001
#define MGFX_SIGNAL_HAS_METADATA	0x00000002
#define MGFX_SIGNAL_EOTF		0x0000000c
#define   MGFX_EOTF_SDR			0
#define   MGFX_EOTF_HDR			1
#define   MGFX_EOTF_PQ			2
#define   MGFX_EOTF_HLG			3
#define MGFX_SIGNAL_COLORSPACE		0x000000f0
#define   MGFX_COLORSPACE_DEFAULT	0
#define   MGFX_COLORSPACE_BT2020	9
#define   MGFX_COLORSPACE_P3		11
#define   MGFX_COLORSPACES		0x0a01	/* a bit for each of these three */
#define MGFX_SIGNAL_CONTENT		0x00000700
#define   MGFX_CONTENT_TYPES		5
#define MGFX_SIGNAL_RESERVED		0xfffff800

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
