/* SPDX-License-Identifier: MIT */
/*
 * The tiled layouts that mgfx decodes. Documentation/profile-format.rst lists them.
 *
 * The device reads what these functions say, so a driver checks a buffer with them.
 */
#ifndef MGFX_TILING_H
#define MGFX_TILING_H

/* Format modifiers are numbered as in Linux. */
#define MGFX_MODIFIER(vendor, value)	((unsigned long long)(vendor) << 56 | (value))
#define MGFX_VENDOR_INTEL		1
#define MGFX_VENDOR_AMD			2
#define MGFX_VENDOR_NVIDIA		3
#define MGFX_VENDOR_SAMSUNG		4
#define MGFX_VENDOR_QCOM		5
#define MGFX_VENDOR_VIVANTE		6
#define MGFX_VENDOR_BROADCOM		7
#define MGFX_VENDOR_ALLWINNER		9
#define MGFX_MODIFIER_INVALID		0x00ffffffffffffffULL

/* The rows of a column, in Broadcom's SAND modifiers */
#define MGFX_SAND_ROWS			0x00ffffffffffff00ULL
#define MGFX_SAND_MAX_ROWS		(1 << 20)

enum mgfx_tiling {
	/* Compressed, undocumented, or not for texels of this size */
	MGFX_TILING_UNKNOWN,
	MGFX_TILING_LINEAR,
	/* Tiles in rows, and each tile's bytes in rows */
	MGFX_TILING_ROWS,
	MGFX_TILING_INTEL_Y,
	MGFX_TILING_INTEL_4,
	MGFX_TILING_BROADCOM_T,
	MGFX_TILING_COLUMNS,
	MGFX_TILING_SAMSUNG_Z,
	MGFX_TILING_VIVANTE_SUPER,
};

/* The pitch must be a multiple of the width, except for columns. */
struct mgfx_tile {
	enum mgfx_tiling tiling;
	/* In bytes and rows */
	unsigned int width, height;
};

/* IN_FORMATS lists a modifier without its parameter. */
static inline unsigned long long mgfx_modifier_base(unsigned long long modifier)
{
	return modifier >> 56 == MGFX_VENDOR_BROADCOM && (modifier & 0xff) >= 2 &&
	       (modifier & 0xff) <= 5 ? modifier & ~MGFX_SAND_ROWS : modifier;
}

/* For a plane of so many rows, whose texels have so many bits and cover hsub by vsub pixels */
static inline struct mgfx_tile mgfx_tile_of(unsigned long long modifier, unsigned int bits,
					    unsigned int hsub, unsigned int vsub, unsigned int rows)
{
	unsigned long long column_rows = (modifier & MGFX_SAND_ROWS) >> 8;
	unsigned int bytes = bits & (bits - 1) ? 0 : bits / 8;
	struct mgfx_tile unknown = { MGFX_TILING_UNKNOWN, 1, 1 }, tile = unknown;

	switch (mgfx_modifier_base(modifier)) {
	case 0:
		return (struct mgfx_tile){ MGFX_TILING_LINEAR, 1, 1 };
	case MGFX_MODIFIER(MGFX_VENDOR_INTEL, 1):
		return (struct mgfx_tile){ MGFX_TILING_ROWS, 512, 8 };
	case MGFX_MODIFIER(MGFX_VENDOR_INTEL, 2):
		return (struct mgfx_tile){ MGFX_TILING_INTEL_Y, 128, 32 };
	case MGFX_MODIFIER(MGFX_VENDOR_INTEL, 9):
		return (struct mgfx_tile){ MGFX_TILING_INTEL_4, 128, 32 };
	case MGFX_MODIFIER(MGFX_VENDOR_ALLWINNER, 1):
		return (struct mgfx_tile){ MGFX_TILING_ROWS, 32, 32 };
	case MGFX_MODIFIER(MGFX_VENDOR_SAMSUNG, 1):
		return (struct mgfx_tile){ MGFX_TILING_SAMSUNG_Z, 128, 32 };
	case MGFX_MODIFIER(MGFX_VENDOR_BROADCOM, 2) ... MGFX_MODIFIER(MGFX_VENDOR_BROADCOM, 5):
		if (column_rows > MGFX_SAND_MAX_ROWS)
			return unknown;
		return (struct mgfx_tile){
			MGFX_TILING_COLUMNS, 8 << (modifier & 0xff), column_rows ?: rows
		};
	/* The rest are measured in texels, which must be of 1, 2, 4 or 8 bytes. */
	case MGFX_MODIFIER(MGFX_VENDOR_BROADCOM, 1):
		tile = (struct mgfx_tile){
			MGFX_TILING_BROADCOM_T, bytes == 1 ? 64 : 128, bytes == 1 ? 64 : 32
		};
		break;
	case MGFX_MODIFIER(MGFX_VENDOR_SAMSUNG, 2):
		tile = (struct mgfx_tile){ MGFX_TILING_ROWS, 16 / hsub * bytes, 16 / vsub };
		break;
	case MGFX_MODIFIER(MGFX_VENDOR_VIVANTE, 1):
		tile = (struct mgfx_tile){ MGFX_TILING_ROWS, 4 * bytes, 4 };
		break;
	case MGFX_MODIFIER(MGFX_VENDOR_VIVANTE, 2):
		tile = (struct mgfx_tile){ MGFX_TILING_VIVANTE_SUPER, 64 * bytes, 64 };
		break;
	}

	return bytes ? tile : unknown;
}

/* The bytes that hold the first rows of a plane, of which each uses row_size bytes */
static inline unsigned long long mgfx_tiled_size(struct mgfx_tile tile, unsigned int pitch,
						 unsigned int row_size, unsigned int rows)
{
	if (tile.tiling == MGFX_TILING_COLUMNS)
		return ((unsigned long long)((row_size - 1) / tile.width) * tile.height + rows) *
		       tile.width;

	return (unsigned long long)((rows + tile.height - 1) / tile.height) * tile.height * pitch;
}

#endif /* MGFX_TILING_H */
