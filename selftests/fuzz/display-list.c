// SPDX-License-Identifier: GPL-2.0-only

/*
 * The display-list engine. The input is its registers, and then what VRAM repeats.
 */

#include "fuzz.h"

struct registers {
	MgfxDisplayList list;
	uint16_t x, y, width;
	/* VRAM has room for the window at word 0 or 1. */
	uint16_t window;
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	MgfxListState state = { .palette = { 0x123, 0x456, [15] = 0xfff } };
	MgfxLineWrites writes;
	static MgfxPicture picture;
	static MgfxScene scene;
	struct registers r;
	MgfxMemory memory;
	MgfxRect part;

	if (size < sizeof(r))
		return 0;
	if (!picture.pixels)
		picture = fuzz_picture(MGFX_LIST_WIDTH, MGFX_LIST_HEIGHT);
	memcpy(&r, data, sizeof(r));
	memory = fuzz_memory(data + sizeof(r), size - sizeof(r), MGFX_LIST_WINDOW_SIZE + 4);
	state.list = r.list;
	state.window = r.window;
	/* VRAM doubles as a table of line writes. */
	if (!mgfx_line_writes_load(&writes, &memory, r.window / 2, r.x))
		mgfx_line_writes_apply(&writes, &state, &memory, r.y % MGFX_LIST_HEIGHT,
				       r.width % MGFX_LIST_HEIGHT);
	mgfx_decode_display_list(&scene, &memory, 0, &state);

	part = (MgfxRect){ r.x % MGFX_LIST_WIDTH, r.y % (MGFX_LIST_HEIGHT - 1) };
	part.x1 = mgfx_min(part.x0 + 1 + r.width, MGFX_LIST_WIDTH);
	part.y1 = part.y0 + 2;
	compose_and_compare(&memory, &scene, 1, part, &picture);
	free((void *)memory.vram);

	return 0;
}
