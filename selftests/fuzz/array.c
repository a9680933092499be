// SPDX-License-Identifier: GPL-2.0-only

/*
 * Command arrays. The input is a byte each of width, height and options, one
 * unused, and then all of VRAM, whose array serves as each of the three kinds.
 */

#include "fuzz.h"

#define HEADER 4

static bool is_dirty(void *memory, MgfxRange range)
{
	check(mgfx_in_memory(memory, range.address, range.size));

	return range.address & 64;
}

static void write_back(const MgfxMemory *memory, const MgfxWriteback *job,
		       const MgfxPicture *picture)
{
	size_t size = picture->width * job->format->bits[0] / 8;
	uint8_t *row = malloc(size);

	check(mgfx_in_memory(memory, job->address + (picture->height - 1ULL) * job->pitch, size));
	if (job->format->deep)
		mgfx_pack_deep(job->format,
			       mgfx_composed_row(fuzz_compositor(), picture->width, 0),
			       picture->width, row);
	else
		mgfx_pack(mgfx_kernels(0), job->format, picture->pixels, picture->width, row);
	free(row);
}

/* As if the array replaced itself with other buffers */
static void find_damage(MgfxMemory *memory, const MgfxScene *scene, const MgfxDecoder *decoder)
{
	static MgfxScene before, retired;
	MgfxDamage damage = { };

	before.layer_count = scene->layer_count;
	retired.layer_count = 0;
	for (uint32_t i = 0; i < scene->layer_count; i++) {
		before.layers[i] = scene->layers[i];
		before.layers[i].address[0] &= ~3ULL;
	}
	mgfx_damage_clips(&damage, decoder->screen, &before, scene, &decoder->clips, &retired);
	mgfx_damage_scenes(&damage, decoder->screen, &before, scene);
	mgfx_damage_memory(&damage, decoder->screen, scene, is_dirty, memory);
	check(mgfx_damage_pixels(&damage) <= (uint64_t)decoder->screen.x1 * decoder->screen.y1);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static MgfxScene scenes[MGFX_ARRAY_CLASSIC + 1];
	MgfxDecoder decoders[MGFX_ARRAY_CLASSIC + 1];
	MgfxPicture picture;
	MgfxMemory memory;
	bool more;

	if (size < HEADER + 4)
		return 0;
	memory = fuzz_memory(data + HEADER, size - HEADER, (size - HEADER) & ~3);
	picture = fuzz_picture(1 + data[0] % 80, 1 + data[1] % 40);
	for (int kind = 0; kind <= MGFX_ARRAY_CLASSIC; kind++)
		decoders[kind] = (MgfxDecoder){
			&memory, kind, mgfx_picture_rect(&picture), data[2] & 1,
			.scene_cost = data[2] & ~3,
		};

	mgfx_decode(&decoders[MGFX_ARRAY_MAIN], &scenes[MGFX_ARRAY_MAIN]);
	mgfx_decode(&decoders[MGFX_ARRAY_TOP], &scenes[MGFX_ARRAY_TOP]);
	compose_and_compare(&memory, scenes, data[2] & 2 ? 2 : 1, decoders->screen, &picture);
	find_damage(&memory, scenes, decoders);
	if (decoders->writeback.format)
		write_back(&memory, &decoders->writeback, &picture);

	do {
		more = mgfx_decode(&decoders[MGFX_ARRAY_CLASSIC], scenes);
		mgfx_compose_over(fuzz_compositor(), &memory, scenes, decoders->screen, &picture);
	} while (more);
	mgfx_pixels_crc(mgfx_kernels(0), 0, picture.pixels, picture.width * picture.height);

	free(picture.pixels);
	free((void *)memory.vram);

	return 0;
}
