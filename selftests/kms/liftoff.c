// SPDX-License-Identifier: GPL-2.0-only

/*
 * liftoff WIDTH HEIGHT [COLOR SOURCE-WIDTH SOURCE-HEIGHT X Y WIDTH HEIGHT]...
 *
 * A compositor of opaque, plain layers, the lowest first. libliftoff gives planes
 * to those that it can, and this draws the rest. It prints a letter for each,
 * P for a plane or C for composed, and waits.
 */

#include <libliftoff.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "kms.h"

#define MAX_LAYERS 16

enum { COLOR, SOURCE_W, SOURCE_H, X, Y, W, H, FIELDS };

static void fill(const struct buffer *buffer, const int *f)
{
	for (int y = f[Y]; y < f[Y] + f[H]; y++)
		for (int x = f[X]; x < f[X] + f[W]; x++)
			((uint32_t *)(buffer->map + y * buffer->pitch))[x] = f[COLOR];
}

static struct liftoff_layer *add_layer(struct liftoff_output *output, uint32_t fb, const int *f,
				       int zpos)
{
	struct liftoff_layer *layer = liftoff_layer_create(output);

	liftoff_layer_set_property(layer, "FB_ID", fb);
	liftoff_layer_set_property(layer, "SRC_X", 0);
	liftoff_layer_set_property(layer, "SRC_Y", 0);
	liftoff_layer_set_property(layer, "SRC_W", f[SOURCE_W] << 16);
	liftoff_layer_set_property(layer, "SRC_H", f[SOURCE_H] << 16);
	liftoff_layer_set_property(layer, "CRTC_X", f[X]);
	liftoff_layer_set_property(layer, "CRTC_Y", f[Y]);
	liftoff_layer_set_property(layer, "CRTC_W", f[W]);
	liftoff_layer_set_property(layer, "CRTC_H", f[H]);
	liftoff_layer_set_property(layer, "zpos", zpos);

	return layer;
}

int main(int argc, char **argv)
{
	/* An emulated CPU needs longer than the default to try everything. */
	const struct liftoff_output_apply_options options = { .timeout_ns = 30 * SECOND };
	int count = (argc - 3) / FIELDS, fields[MAX_LAYERS][FIELDS], width, height;
	struct liftoff_layer *layers[MAX_LAYERS], *composition;
	struct liftoff_device *device;
	struct liftoff_output *output;
	struct kms kms;

	must(count > 0 && count <= MAX_LAYERS);
	width = atoi(argv[1]);
	height = atoi(argv[2]);
	kms_open(&kms);
	kms_light(&kms, width, height);
	device = liftoff_device_create(kms.fd);
	must(device && !liftoff_device_register_all_planes(device));
	output = liftoff_output_create(device, kms.crtc);
	composition = add_layer(output, kms.screen.fb,
				(int[]){ 0, width, height, 0, 0, width, height }, 0);
	liftoff_output_set_composition_layer(output, composition);

	for (int i = 0; i < count; i++) {
		int *f = fields[i];
		struct buffer buffer;

		for (int j = 0; j < FIELDS; j++)
			f[j] = atoi(argv[3 + i * FIELDS + j]);
		buffer = kms_framebuffer(&kms, f[SOURCE_W], f[SOURCE_H], DRM_FORMAT_XRGB8888);
		fill(&buffer, (int[]){ f[COLOR], 0, 0, 0, 0, f[SOURCE_W], f[SOURCE_H] });
		layers[i] = add_layer(output, buffer.fb, f, 1 + i);
	}
	must(!liftoff_output_apply(output, kms.request, 0, &options));
	for (int i = 0; i < count; i++) {
		if (liftoff_layer_needs_composition(layers[i]))
			fill(&kms.screen, fields[i]);
		putchar(liftoff_layer_needs_composition(layers[i]) ? 'C' : 'P');
	}
	must(!kms_commit(&kms, 0));
	puts(" shown");
	fflush(stdout);

	return pause();
}
