// SPDX-License-Identifier: GPL-2.0-only

/*
 * Runs the engine for the Python tests. A request on standard input is width,
 * height, array start and memory size as 32-bit words, then the
 * memory, which is both VRAM and the aperture. The reply is the decoder's error
 * and the pixels.
 */

#include <stdio.h>
#include <stdlib.h>

#include "compose.h"
#include "decode.h"

static void read_aperture(void *opaque, uint64_t address, void *buffer, size_t size)
{
	const MgfxMemory *memory = opaque;

	memcpy(buffer, memory->vram + (address - MGFX_APERTURE_BASE), size);
}

int main(void)
{
	static MgfxCompositor compositor;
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
		MgfxDamage damage = { };

		if (!fread(vram, request.size, 1, stdin))
			return 1;
		mgfx_damage_add(&damage, decoder.screen);
		mgfx_decode(&decoder, &scene);
		mgfx_compose(&compositor, &memory, &scene, 1, &damage, &picture);

		fwrite(&decoder.error, 4, 1, stdout);
		fwrite(picture.pixels, 4, count, stdout);
		fflush(stdout);
		free(picture.pixels);
		free(vram);
	}

	return 0;
}
