/* SPDX-License-Identifier: MIT */
/*
 * The interface of NetBSD's wsdisplay(4), over DRM. A program written to that
 * page is linked with wsdisplay-compat, or else calls the three functions below
 * in place of open, ioctl and mmap. Documentation/wsdisplay.rst has what the page
 * leaves to the device.
 */

#ifndef DEV_WSCONS_WSCONSIO_H
#define DEV_WSCONS_WSCONSIO_H

#include <stdint.h>
#include <sys/ioctl.h>
#include <sys/types.h>

#include <dev/wscons/wsinput.h>

#ifdef __cplusplus
extern "C" {
#endif

struct wsdisplay_fbinfo {
	unsigned int height, width, depth, cmsize;
};

struct wsdisplayio_fbinfo {
	/* These two and the stride count bytes. */
	uint64_t fbi_fbsize, fbi_fboffset;
	uint32_t fbi_width, fbi_height, fbi_stride, fbi_bitsperpixel, fbi_pixeltype;
	union _fbi_subtype {
		struct _fbi_rgbmasks {
			uint32_t red_offset, red_size, green_offset, green_size;
			uint32_t blue_offset, blue_size, alpha_offset, alpha_size;
		} fbi_rgbmasks;
		struct _fbi_cmapinfo {
			uint32_t cmap_entries;
		} fbi_cmapinfo;
	} fbi_subtype;
	uint32_t fbi_flags;
};

struct wsdisplay_cmap {
	unsigned int index, count;
	unsigned char *red, *green, *blue;
};

struct wsdisplay_curpos {
	unsigned int x, y;
};

struct wsdisplay_cursor {
	unsigned int which, enable;
	struct wsdisplay_curpos pos, hot;
	struct wsdisplay_cmap cmap;
	struct wsdisplay_curpos size;
	/* Rows of (size.x + 7) / 8 bytes, the leftmost pixel in the highest bit */
	unsigned char *image, *mask;
};

#define WSDISPLAYIO_GTYPE		_IOR('W', 64, int)
#define   WSDISPLAY_TYPE_MGFX		0x6d67
/* Programs compare the type with these. */
#define   WSDISPLAY_TYPE_UNKNOWN	0
#define   WSDISPLAY_TYPE_PM_MONO	1
#define   WSDISPLAY_TYPE_PM_COLOR	2
#define   WSDISPLAY_TYPE_CFB		3
#define   WSDISPLAY_TYPE_XCFB		4
#define   WSDISPLAY_TYPE_MFB		5
#define   WSDISPLAY_TYPE_SFB		6
#define   WSDISPLAY_TYPE_ISAVGA		7
#define   WSDISPLAY_TYPE_PCIVGA		8
#define   WSDISPLAY_TYPE_TGA		9
#define   WSDISPLAY_TYPE_SFBP		10
#define   WSDISPLAY_TYPE_PCIMISC	11
#define   WSDISPLAY_TYPE_NEXTMONO	12
#define   WSDISPLAY_TYPE_PX		13
#define   WSDISPLAY_TYPE_PXG		14
#define   WSDISPLAY_TYPE_TX		15
#define   WSDISPLAY_TYPE_HPCFB		16
#define   WSDISPLAY_TYPE_VIDC		17
#define   WSDISPLAY_TYPE_SPX		18
#define   WSDISPLAY_TYPE_GPX		19
#define   WSDISPLAY_TYPE_LCG		20
#define   WSDISPLAY_TYPE_VAX_MONO	21
#define   WSDISPLAY_TYPE_SB_P9100	22
#define   WSDISPLAY_TYPE_EGA		23
#define   WSDISPLAY_TYPE_DCPVR		24
#define   WSDISPLAY_TYPE_GBOX		25
#define   WSDISPLAY_TYPE_TOPCAT		26
#define   WSDISPLAY_TYPE_RBOX		27
#define   WSDISPLAY_TYPE_CATSEYE	28
#define   WSDISPLAY_TYPE_DVBOX		29
#define   WSDISPLAY_TYPE_TVRX		30
#define   WSDISPLAY_TYPE_HYPERION	31
#define   WSDISPLAY_TYPE_AMIGACC	32
#define   WSDISPLAY_TYPE_SUN24		33
#define   WSDISPLAY_TYPE_NEWPORT	34
#define   WSDISPLAY_TYPE_GR2		35
#define   WSDISPLAY_TYPE_SUNCG12	36
#define   WSDISPLAY_TYPE_SUNCG14	37
#define   WSDISPLAY_TYPE_SUNTCX		38
#define   WSDISPLAY_TYPE_SUNFFB		39
#define   WSDISPLAY_TYPE_STI		40
#define   WSDISPLAY_TYPE_HDLCD		41
#define   WSDISPLAY_TYPE_VESA		42
#define   WSDISPLAY_TYPE_XILFB		43
#define   WSDISPLAY_TYPE_LIGHT		44
#define   WSDISPLAY_TYPE_GENFB		45
#define   WSDISPLAY_TYPE_CRIME		46
#define   WSDISPLAY_TYPE_PXALCD		47
#define   WSDISPLAY_TYPE_AG10		48
#define   WSDISPLAY_TYPE_DL		49
#define   WSDISPLAY_TYPE_XVR1000	50
#define   WSDISPLAY_TYPE_LUNA		51
#define   WSDISPLAY_TYPE_GRF		52
#define   WSDISPLAY_TYPE_VNC		53
#define   WSDISPLAY_TYPE_VALKYRIE	54
#define   WSDISPLAY_TYPE_IMXIPU		55
#define   WSDISPLAY_TYPE_VC4		56
#define   WSDISPLAY_TYPE_OMAP3		57
#define   WSDISPLAY_TYPE_WINDERMERE	58
#define   WSDISPLAY_TYPE_CLPS711X	59
#define   WSDISPLAY_TYPE_ALLWINNER	60
#define   WSDISPLAY_TYPE_MGX		61
#define   WSDISPLAY_TYPE_MESON		62
#define   WSDISPLAY_TYPE_TEGRA		63
#define   WSDISPLAY_TYPE_PLATINUM	64
#define   WSDISPLAY_TYPE_PLFB		65
#define   WSDISPLAY_TYPE_SSDFB		66
#define   WSDISPLAY_TYPE_HOLLYWOOD	67
#define WSDISPLAYIO_GINFO		_IOR('W', 65, struct wsdisplay_fbinfo)
#define WSDISPLAYIO_GETCMAP		_IOW('W', 66, struct wsdisplay_cmap)
#define WSDISPLAYIO_PUTCMAP		_IOW('W', 67, struct wsdisplay_cmap)
#define WSDISPLAYIO_GVIDEO		_IOR('W', 68, int)
#define WSDISPLAYIO_SVIDEO		_IOW('W', 69, int)
#define   WSDISPLAYIO_VIDEO_OFF		0
#define   WSDISPLAYIO_VIDEO_ON		1
#define WSDISPLAYIO_GCURPOS		_IOR('W', 70, struct wsdisplay_curpos)
#define WSDISPLAYIO_SCURPOS		_IOW('W', 71, struct wsdisplay_curpos)
#define WSDISPLAYIO_GCURMAX		_IOR('W', 72, struct wsdisplay_curpos)
#define WSDISPLAYIO_GCURSOR		_IOWR('W', 73, struct wsdisplay_cursor)
#define WSDISPLAYIO_SCURSOR		_IOW('W', 74, struct wsdisplay_cursor)
#define   WSDISPLAYIO_CURSOR_DOCUR	0x01
#define   WSDISPLAYIO_CURSOR_DOPOS	0x02
#define   WSDISPLAYIO_CURSOR_DOHOT	0x04
#define   WSDISPLAYIO_CURSOR_DOCMAP	0x08
#define   WSDISPLAYIO_CURSOR_DOSHAPE	0x10
#define   WSDISPLAYIO_CURSOR_DOALL	0x1f
#define WSDISPLAYIO_GMODE		_IOR('W', 75, unsigned int)
#define WSDISPLAYIO_SMODE		_IOW('W', 76, unsigned int)
#define   WSDISPLAYIO_MODE_EMUL		0
#define   WSDISPLAYIO_MODE_MAPPED	1
/* These are not on that page, but programs use them. */
#define   WSDISPLAYIO_MODE_DUMBFB	2
#define WSDISPLAYIO_LINEBYTES		_IOR('W', 95, unsigned int)
#define WSDISPLAYIO_GET_FBINFO		_IOWR('W', 104, struct wsdisplayio_fbinfo)
/* Its fbi_pixeltype, and its fbi_flags */
#define   WSFB_RGB			0
#define   WSFB_CI			1
#define   WSFB_GREYSCALE		2
#define   WSFB_YUV			3
#define   WSFB_YUY2			4
#define   WSFB_VRAM_IS_RAM		1
#define   WSFB_VRAM_IS_SPLIT		2

/* As programs spell the flags */
#define WSDISPLAY_CURSOR_DOCUR		WSDISPLAYIO_CURSOR_DOCUR
#define WSDISPLAY_CURSOR_DOPOS		WSDISPLAYIO_CURSOR_DOPOS
#define WSDISPLAY_CURSOR_DOHOT		WSDISPLAYIO_CURSOR_DOHOT
#define WSDISPLAY_CURSOR_DOCMAP		WSDISPLAYIO_CURSOR_DOCMAP
#define WSDISPLAY_CURSOR_DOSHAPE	WSDISPLAYIO_CURSOR_DOSHAPE
#define WSDISPLAY_CURSOR_DOALL		WSDISPLAYIO_CURSOR_DOALL

/*
 * The path is /dev/ttyEn for virtual terminal n + 1, or /dev/ttyEcfg for the
 * one in front. The result is that terminal, for read, write and close.
 * /dev/wskbd and /dev/wsmouse give a descriptor to read events from.
 */
int wsdisplay_open(const char *path, int flags);
/* These two pass other descriptors and requests on to the system. */
int wsdisplay_ioctl(int fd, unsigned long request, void *argument);
void *wsdisplay_mmap(void *address, size_t size, int protection, int flags, int fd, off_t offset);

#ifdef __cplusplus
}
#endif

#endif
