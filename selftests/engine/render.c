// SPDX-License-Identifier: GPL-2.0-only

/*
 * Runs the engine for the Python tests. A request on standard input is width,
 * height, array start and memory size as 32-bit words, then the
 * memory, which is both VRAM and the aperture. The reply is the decoder's error,
 * the size of the last part, the pixels, and last those of a scene that is not
 * plain as four floats each. It fails if two sets of kernels disagree.
 */

#include <err.h>
#include <stdio.h>
#include <stdlib.h>

#include "compose/compose.h"
#include "decode/decode.h"

static void read_aperture(void *opaque, uint64_t address, void *buffer, size_t size)
{
	const MgfxMemory *memory = opaque;

	memcpy(buffer, memory->vram + (address - MGFX_APERTURE_BASE), size);
}

static MgfxCompositor compositor;

/* Each set of kernels, on the way that makes only the picture */
static void check_all_kernels(const MgfxMemory *memory, const MgfxScene *scene,
				const MgfxPicture *expected)
{
	size_t count = expected->width * expected->height;
	MgfxPicture picture = *expected;
	MgfxDamage all = { };

	mgfx_damage_add(&all, mgfx_picture_rect(expected));
	for (unsigned int rank = 0; (compositor.kernels = mgfx_kernels(rank)); rank++) {
		picture.pixels = calloc(count, 4);
		mgfx_compose_picture(&compositor, memory, scene, 1, &all, &picture);
		for (size_t i = 0; i < count; i++)
			if ((picture.pixels[i] ^ expected->pixels[i]) & ~MGFX_OPAQUE)
				errx(1, "the %s kernels differ at pixel %zu",
				     compositor.kernels->name, i);
		free(picture.pixels);
	}
	compositor.kernels = mgfx_kernels(0);
}

int main(void)
{
	static MgfxScene scene;
	struct {
		uint32_t width, height, start, size;
	} request;

	compositor.kernels = mgfx_kernels(0);
	while (fread(&request, sizeof(request), 1, stdin)) {
		/* Of the exact sizes, so that the sanitizer sees any overrun */
		size_t count = request.width * request.height;
		uint8_t *vram = malloc(request.size);
		MgfxPicture picture = { calloc(count, 4), request.width, request.height };
		MgfxMemory memory = { vram, request.size, read_aperture, &memory };
		MgfxDecoder decoder = {
			.memory = &memory,
			.screen = mgfx_picture_rect(&picture),
			.position = request.start,
		};
		MgfxRgba *deep = calloc(count, sizeof(*deep));
		uint32_t deep_size;

		if (!fread(vram, request.size, 1, stdin))
			return 1;
		mgfx_decode(&decoder, &scene);
		for (uint32_t y = 0; y < request.height; y++) {
			MgfxDamage damage = { };

			if (y % MGFX_STRIP_ROWS == 0) {
				MgfxRect strip = mgfx_picture_rect(&picture);

				strip.y0 = y;
				strip.y1 = mgfx_min(y + MGFX_STRIP_ROWS, strip.y1);
				mgfx_damage_add(&damage, strip);
				mgfx_compose(&compositor, &memory, &scene, 1, &damage, &picture);
			}
			memcpy(deep + y * picture.width,
			       mgfx_composed_row(&compositor, picture.width, y),
			       picture.width * sizeof(*deep));
		}

		check_all_kernels(&memory, &scene, &picture);

		fwrite(&decoder.error, 4, 1, stdout);
		deep_size = mgfx_scenes_are_plain(&scene, 1) ? 0 : count * sizeof(*deep);
		fwrite(&deep_size, 4, 1, stdout);
		fwrite(picture.pixels, 4, count, stdout);
		fwrite(deep, 1, deep_size, stdout);
		fflush(stdout);
		free(deep);
		free(picture.pixels);
		free(vram);
	}

	return 0;
}
