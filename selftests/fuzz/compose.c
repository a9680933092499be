// SPDX-License-Identifier: GPL-2.0-only

/*
 * What the three decoders' fuzzers share.
 */

#include "fuzz.h"

static void read_guest_ram(void *opaque, uint64_t address, void *buffer, size_t size)
{
	check(address >= MGFX_APERTURE_BASE &&
	      address - MGFX_APERTURE_BASE + size <= MGFX_DMA_RANGE);
	for (size_t i = 0; i < size; i++)
		((uint8_t *)buffer)[i] = (address + i) * 37;
}

MgfxMemory fuzz_memory(const uint8_t *data, size_t size, size_t vram_size)
{
	uint8_t *vram = calloc(vram_size, 1);

	memcpy(vram, data, mgfx_min(size, vram_size));
	for (size_t done = size; size && done < vram_size; done *= 2)
		memcpy(vram + done, vram, mgfx_min(done, vram_size - done));

	return (MgfxMemory){ vram, vram_size, read_guest_ram };
}

MgfxPicture fuzz_picture(int width, int height)
{
	return (MgfxPicture){ calloc(width * height, sizeof(uint32_t)), width, height };
}

MgfxCompositor *fuzz_compositor(void)
{
	static MgfxCompositor compositor;

	compositor.kernels = mgfx_kernels(0);

	return &compositor;
}

void compose_and_compare(const MgfxMemory *memory, const MgfxScene *scenes, size_t count,
			 MgfxRect part, const MgfxPicture *picture)
{
	MgfxPicture other = fuzz_picture(picture->width, part.y1);
	MgfxCompositor *compositor = fuzz_compositor();
	MgfxDamage whole = { }, left, piece;

	for (size_t i = 0; i < count; i++)
		check(mgfx_scene_is_valid(&scenes[i], memory, mgfx_picture_rect(picture)));
	mgfx_damage_add(&whole, part);
	for (left = whole; mgfx_damage_pixels(&left);) {
		mgfx_damage_take(&left, scenes, count, &piece);
		mgfx_compose(compositor, memory, scenes, count, &piece, picture);
	}

	compositor->kernels = &mgfx_portable_kernels;
	mgfx_compose(compositor, memory, scenes, count, &whole, &other);
	for (int y = part.y0; y < part.y1; y++)
		for (int at = y * other.width + part.x0; at < y * other.width + part.x1; at++)
			check(!((picture->pixels[at] ^ other.pixels[at]) & ~MGFX_OPAQUE));
	free(other.pixels);
}
