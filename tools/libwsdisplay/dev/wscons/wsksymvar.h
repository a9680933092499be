/* SPDX-License-Identifier: MIT */
/*
 * The types of NetBSD's keyboard maps.
 */

#ifndef DEV_WSCONS_WSKSYMVAR_H
#define DEV_WSCONS_WSKSYMVAR_H

#include <stdint.h>

/* Every header of NetBSD brings this along, and code for keyboard maps relies on that. */
#ifndef __arraycount
#define __arraycount(array) (sizeof(array) / sizeof(*(array)))
#endif

typedef uint16_t keysym_t;
typedef uint32_t kbd_t;

/* One key. A group is its symbols without and with Shift, and group 2 is for AltGr. */
struct wscons_keymap {
	keysym_t command, group1[2], group2[2];
};

#endif
