/* SPDX-License-Identifier: MIT */
/*
 * The interface of NetBSD's wsdisplay(4), over DRM. A program written to that
 * page calls the first three functions below in place of open, ioctl and mmap.
 * Documentation/wsdisplay.rst has what the page leaves to the device.
 */

#ifndef DEV_WSCONS_WSCONSIO_H
#define DEV_WSCONS_WSCONSIO_H

#include <sys/ioctl.h>
#include <sys/types.h>

#ifdef __cplusplus
extern "C" {
#endif

struct wsdisplay_fbinfo {
	unsigned int height, width, depth, cmsize;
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
#define   WSDISPLAY_TYPE_UNKNOWN	0
#define   WSDISPLAY_TYPE_MGFX		0x6d67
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
/* Not on that page, but programs use it */
#define WSDISPLAYIO_LINEBYTES		_IOR('W', 95, unsigned int)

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
 */
int wsdisplay_open(const char *path, int flags);
/* These two pass other descriptors and requests on to the system. */
int wsdisplay_ioctl(int fd, unsigned long request, void *argument);
void *wsdisplay_mmap(void *address, size_t size, int protection, int flags, int fd, off_t offset);

#ifdef __cplusplus
}
#endif

#endif
