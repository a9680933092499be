// SPDX-License-Identifier: GPL-2.0-only

/*
 * Runs the engine for the Python tests. A request on standard input is width,
 * height, array start and memory size as 32-bit words, then the
 * memory, which is both VRAM and guest RAM. The reply is the decoder's error,
 * the size of the last part, the pixels, and last those of a scene that is not
 * plain as four floats each. It fails if two sets of kernels disagree.
 */

#include <err.h>
#include <stdio.h>
#include <stdlib.h>

#include "compose/output.h"
#include "decode/decode.h"

static void read_guest_ram(void *opaque, uint64_t address, void *buffer, size_t size)
{
	const MgfxMemory *memory = opaque;

	memcpy(buffer, memory->vram + (address - MGFX_APERTURE_BASE), size);
}

static MgfxCompositor compositor;

struct result {
	MgfxPicture picture;
	/* The deep pixels of a scene that is not plain */
	MgfxRgba *deep;
	/* Of the picture, the signal's samples and a writeback */
	uint32_t crc;
};

static void add_row(struct result *result, const MgfxScene *scene, int y)
{
	const MgfxKernels *kernels = compositor.kernels;
	int width = result->picture.width;
	uint32_t *pixels = result->picture.pixels + y * width, *packed = malloc(4 * width);
	uint16_t *samples = malloc(6 * width);

	mgfx_pack(kernels, mgfx_format_named("XBGR2101010"), pixels, width, (uint8_t *)packed);
	result->crc = kernels->crc(result->crc, packed, 0, width);
	result->crc = mgfx_pixels_crc(kernels, result->crc, pixels, width);
	if (!mgfx_scenes_are_plain(scene, 1)) {
		const MgfxRgba *row = mgfx_composed_row(&compositor, width, y);

		memcpy(result->deep + y * width, row, width * sizeof(*row));
		mgfx_signal_samples(kernels, &scene->color.signal, row, width, samples);
		result->crc = mgfx_signal_crc(kernels, &scene->color.signal, result->crc, samples,
					      width);
	}
	free(samples);
	free(packed);
}

/* Buffers have their exact sizes, so that the sanitizer sees any overrun. */
static struct result render(const MgfxKernels *kernels, const MgfxMemory *memory,
			    const MgfxScene *scene, int width, int height)
{
	struct result result = {
		{ calloc(width * height, 4), width, height },
		calloc(width * height, sizeof(MgfxRgba)),
	};

	compositor.kernels = kernels;
	for (int top = 0; top < height; top += MGFX_STRIP_ROWS) {
		MgfxRect strip = { 0, top, width, mgfx_min(top + MGFX_STRIP_ROWS, height) };
		MgfxDamage damage = { };

		mgfx_damage_add(&damage, strip);
		mgfx_compose(&compositor, memory, scene, 1, &damage, &result.picture);
		for (int y = top; y < strip.y1; y++)
			add_row(&result, scene, y);
	}

	return result;
}

static void release(struct result *result)
{
	free(result->deep);
	free(result->picture.pixels);
}

int main(void)
{
	static MgfxScene scene;
	struct {
		uint32_t width, height, start, size;
	} request;

	while (fread(&request, sizeof(request), 1, stdin)) {
		size_t count = request.width * request.height;
		uint8_t *vram = malloc(request.size);
		MgfxMemory memory = { vram, request.size, read_guest_ram, &memory };
		MgfxDecoder decoder = {
			.memory = &memory,
			.screen = { 0, 0, request.width, request.height },
			.position = request.start,
		};
		struct result best, other;
		uint32_t deep_size;

		if (!fread(vram, request.size, 1, stdin))
			return 1;
		mgfx_decode(&decoder, &scene);
		deep_size = mgfx_scenes_are_plain(&scene, 1) ? 0 : count * sizeof(MgfxRgba);
		best = render(mgfx_kernels(0), &memory, &scene, request.width, request.height);
		for (unsigned int rank = 1; mgfx_kernels(rank); rank++) {
			other = render(mgfx_kernels(rank), &memory, &scene, request.width,
				       request.height);
			if (other.crc != best.crc || memcmp(other.deep, best.deep, deep_size))
				errx(1, "the %s kernels differ", mgfx_kernels(rank)->name);
			release(&other);
		}

		fwrite(&decoder.error, 4, 1, stdout);
		fwrite(&deep_size, 4, 1, stdout);
		fwrite(best.picture.pixels, 4, count, stdout);
		fwrite(best.deep, 1, deep_size, stdout);
		fflush(stdout);
		release(&best);
		free(vram);
	}

	return 0;
}
