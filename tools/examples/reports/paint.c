// SPDX-License-Identifier: GPL-2.0-only

/*
 * paint ignore-pitch|turned-damage: paints the left quarter of the screen white, with one
 * of the mistakes of a real program, and saves a screenshot as paint.png.
 */

#include <err.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include <xf86drm.h>
#include <xf86drmMode.h>

int main(int argc, char **argv)
{
	int card = open("/dev/dri/card0", O_RDWR);
	drmModeRes *resources = drmModeGetResources(card);
	uint32_t width, height, handle, pitch, fb;
	drmModeConnector *connector;
	uint64_t size, offset;
	drmModeClip damage;
	char *pixels;

	if (argc != 2 || !resources)
		errx(2, "usage: paint ignore-pitch|turned-damage, in a guest of mgfx-vm");
	connector = drmModeGetConnector(card, resources->connectors[0]);
	width = connector->modes->hdisplay;
	height = connector->modes->vdisplay;
	if (drmModeCreateDumbBuffer(card, width, height, 32, 0, &handle, &pitch, &size) ||
	    drmModeAddFB(card, width, height, 24, 32, pitch, handle, &fb) ||
	    drmModeMapDumbBuffer(card, handle, &offset) ||
	    drmModeSetCrtc(card, resources->crtcs[0], fb, 0, 0, &connector->connector_id, 1,
			   connector->modes))
		err(1, "cannot light the screen");
	pixels = mmap(NULL, size, PROT_WRITE, MAP_SHARED, card, offset);
	if (pixels == MAP_FAILED)
		err(1, "cannot map the buffer");

	damage = (drmModeClip){ 0, 0, width / 4, height };
	if (!strcmp(argv[1], "ignore-pitch"))
		pitch = 4 * width;
	else
		damage = (drmModeClip){ 0, 0, width, height / 4 };
	for (uint32_t y = 0; y < height; y++)
		memset(pixels + y * pitch, 0xff, 4 * (width / 4));
	/* Drivers that scan the buffer out refuse this, which is harmless. */
	drmModeDirtyFB(card, fb, &damage, 1);

	return system("mgfxctl screenshot 0 paint.png") != 0;
}
