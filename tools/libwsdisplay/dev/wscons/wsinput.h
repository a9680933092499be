/* SPDX-License-Identifier: MIT */
/*
 * The part of wsconsio.h that is NetBSD's wskbd(4) and wsmouse(4).
 */

#ifndef DEV_WSCONS_WSINPUT_H
#define DEV_WSCONS_WSINPUT_H

/* Unlike time.h, this has struct timespec in strict ISO C too. */
#include <sched.h>
#include <sys/ioctl.h>
#include <sys/time.h>

#include <dev/wscons/wsksymvar.h>

/* What is read from a keyboard or a mouse */
struct wscons_event {
	unsigned int type;
	/* A key's code, a button counted from 0 at the left, or a distance */
	int value;
	struct timespec time;
};

#define WSEVENT_VERSION			1
#define WSCONS_EVENT_KEY_UP		1
#define WSCONS_EVENT_KEY_DOWN		2
#define WSCONS_EVENT_ALL_KEYS_UP	3
#define WSCONS_EVENT_MOUSE_UP		4
#define WSCONS_EVENT_MOUSE_DOWN		5
#define WSCONS_EVENT_MOUSE_DELTA_X	6
#define WSCONS_EVENT_MOUSE_DELTA_Y	7
#define WSCONS_EVENT_MOUSE_ABSOLUTE_X	8
#define WSCONS_EVENT_MOUSE_ABSOLUTE_Y	9
#define WSCONS_EVENT_MOUSE_DELTA_Z	10
#define WSCONS_EVENT_MOUSE_ABSOLUTE_Z	11
#define WSCONS_EVENT_SCREEN_SWITCH	12
#define WSCONS_EVENT_ASCII		13
#define WSCONS_EVENT_MOUSE_DELTA_W	14
#define WSCONS_EVENT_MOUSE_ABSOLUTE_W	15
#define WSCONS_EVENT_HSCROLL		16
#define WSCONS_EVENT_VSCROLL		17

struct wskbd_map_data {
	unsigned int maplen;
	struct wscons_keymap *map;
};

#define WSKBDIO_GTYPE			_IOR('W', 0, unsigned int)
#define   WSKBD_TYPE_LK201		1
#define   WSKBD_TYPE_LK401		2
#define   WSKBD_TYPE_PC_XT		3
#define   WSKBD_TYPE_PC_AT		4
#define   WSKBD_TYPE_USB		5
#define   WSKBD_TYPE_NEXT		6
#define   WSKBD_TYPE_HPC_KBD		7
#define   WSKBD_TYPE_HPC_BTN		8
#define   WSKBD_TYPE_ARCHIMEDES		9
#define   WSKBD_TYPE_RISCPC		10
#define   WSKBD_TYPE_ADB		11
#define   WSKBD_TYPE_HIL		12
#define   WSKBD_TYPE_AMIGA		13
#define   WSKBD_TYPE_MAPLE		14
#define   WSKBD_TYPE_ATARI		15
#define   WSKBD_TYPE_SUN		16
#define   WSKBD_TYPE_SUN5		17
#define   WSKBD_TYPE_SGI		18
#define   WSKBD_TYPE_MATRIXKP		19
#define   WSKBD_TYPE_EWS4800		20
#define   WSKBD_TYPE_BLUETOOTH		21
#define   WSKBD_TYPE_ZAURUS		22
#define   WSKBD_TYPE_LUNA		23
#define   WSKBD_TYPE_RFB		24
#define   WSKBD_TYPE_EPOC		25
#define   WSKBD_TYPE_HYPERV		26
#define WSKBDIO_SETLEDS			_IOW('W', 11, int)
#define WSKBDIO_GETLEDS			_IOR('W', 12, int)
#define   WSKBD_LED_CAPS		1
#define   WSKBD_LED_NUM			2
#define   WSKBD_LED_SCROLL		4
#define   WSKBD_LED_COMPOSE		8
#define WSKBDIO_GETMAP			_IOWR('W', 13, struct wskbd_map_data)
#define   WSKBDIO_MAXMAPLEN		65536
#define WSKBDIO_GETENCODING		_IOR('W', 15, kbd_t)
#define WSKBDIO_SETMODE			_IOW('W', 19, int)
#define WSKBDIO_GETMODE			_IOR('W', 20, int)
#define   WSKBD_TRANSLATED		0
#define   WSKBD_RAW			1
#define WSKBDIO_SETVERSION		_IOW('W', 25, int)
#define   WSKBDIO_EVENT_VERSION		WSEVENT_VERSION

#define WSMOUSEIO_GTYPE			_IOR('W', 32, unsigned int)
#define   WSMOUSE_TYPE_VSXXX		1
#define   WSMOUSE_TYPE_PS2		2
#define   WSMOUSE_TYPE_USB		3
#define   WSMOUSE_TYPE_LMS		4
#define   WSMOUSE_TYPE_MMS		5
#define   WSMOUSE_TYPE_TPANEL		6
#define   WSMOUSE_TYPE_NEXT		7
#define   WSMOUSE_TYPE_ARCHIMEDES	8
#define   WSMOUSE_TYPE_HIL		9
#define   WSMOUSE_TYPE_AMIGA		10
#define   WSMOUSE_TYPE_MAXINE		11
#define   WSMOUSE_TYPE_MAPLE		12
#define   WSMOUSE_TYPE_SGI		13
#define   WSMOUSE_TYPE_BLUETOOTH	14
#define   WSMOUSE_TYPE_ADB		15
#define   WSMOUSE_TYPE_PSEUDO		16
#define WSMOUSEIO_SETVERSION		_IOW('W', 41, int)
#define   WSMOUSE_EVENT_VERSION		WSEVENT_VERSION

#endif
