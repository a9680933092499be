// SPDX-License-Identifier: GPL-2.0-only

/*
 * The linear engine. The input is its registers, and then what VRAM repeats.
 */

#include "fuzz.h"

struct registers {
	uint32_t mode;
	uint8_t width, height, rgb332, short_by;
	uint32_t palette[MGFX_PALETTE_ENTRIES];
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static MgfxScene scene;
	struct registers r = { };
	MgfxPicture picture;
	MgfxMemory memory;
	int bytes;

	memcpy(&r, data, mgfx_min(size, sizeof(r)));
	picture = fuzz_picture(1 + r.width, 1 + r.height % 40);
	/* Just enough VRAM, or not quite */
	bytes = picture.width * picture.height * (r.mode % 64) / 8;
	memory = fuzz_memory(data, size, mgfx_max(bytes - r.short_by, 1));
	mgfx_decode_linear(&scene, &memory, mgfx_picture_rect(&picture), r.mode, r.rgb332 & 1,
			   r.palette);
	compose_and_compare(&memory, &scene, 1, mgfx_picture_rect(&picture), &picture);
	free(picture.pixels);
	free((void *)memory.vram);

	return 0;
}
