// SPDX-License-Identifier: GPL-2.0-only

/*
 * ramp linear|fbdev: shows index x + y at each pixel, where index i has red i,
 * green 255 - i and blue 7.
 * ramp interrupts: prints where the beam is after each of 40 interrupts for line 100.
 */

#include <fcntl.h>
#include <linux/fb.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>

#include "kms.h"
#include "mgfx.h"

static void on_linear_engine(void)
{
	struct mgfx_canvas screen;
	struct mgfx gfx;

	must(!mgfx_open(&gfx, 0));
	must(!mgfx_linear(&gfx, &screen, 300, 200, MGFX_INDEX8));
	for (int i = 0; i < 256; i++)
		mgfx_write(&gfx, MGFX_CRTC_PALETTE(i), i << 16 | (255 - i) << 8 | 7);
	for (unsigned int y = 0; y < screen.height; y++)
		for (unsigned int x = 0; x < screen.width; x++)
			mgfx_put(&screen, x, y, x + y);
}

static void print_interrupts(void)
{
	struct mgfx gfx;

	must(!mgfx_open(&gfx, 0) && !mgfx_display_list(&gfx, 8));
	must(!mgfx_set_interrupt_line(&gfx, 100));
	for (int i = 0; i < 40; i++) {
		must(mgfx_wait_interrupts(&gfx, MGFX_IRQ_LINE) == MGFX_IRQ_LINE);
		printf("%d\n", (int)mgfx_read(&gfx, MGFX_CRTC_LINE));
	}
}

static void on_fbdev(void)
{
	uint16_t red[256], green[256], blue[256];
	struct fb_cmap cmap = { 0, 256, red, green, blue };
	int fd = open("/dev/fb0", O_RDWR);
	struct fb_var_screeninfo var;
	struct fb_fix_screeninfo fix;
	uint8_t *pixels;

	must(!ioctl(fd, FBIOGET_VSCREENINFO, &var) && var.bits_per_pixel == 8);
	must(!ioctl(fd, FBIOGET_FSCREENINFO, &fix) && fix.visual == FB_VISUAL_PSEUDOCOLOR);
	for (int i = 0; i < 256; i++) {
		red[i] = i * 257;
		green[i] = (255 - i) * 257;
		blue[i] = 7 * 257;
	}
	must(!ioctl(fd, FBIOPUTCMAP, &cmap));
	memset(red, 0, sizeof(red));
	must(!ioctl(fd, FBIOGETCMAP, &cmap) && red[200] == 200 * 257);

	pixels = mmap(NULL, fix.smem_len, PROT_WRITE, MAP_SHARED, fd, 0);
	must(pixels != MAP_FAILED);
	for (unsigned int y = 0; y < var.yres; y++)
		for (unsigned int x = 0; x < var.xres; x++)
			pixels[y * fix.line_length + x] = x + y;
}

int main(int argc, char **argv)
{
	if (argc > 1 && !strcmp(argv[1], "linear"))
		on_linear_engine();
	else if (argc > 1 && !strcmp(argv[1], "interrupts"))
		print_interrupts();
	else
		on_fbdev();

	return 0;
}
