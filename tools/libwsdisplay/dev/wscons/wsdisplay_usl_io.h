/* SPDX-License-Identifier: MIT */
/*
 * NetBSD's VT_ and KD requests. Linux has nearly all of them under the same names.
 */

#ifndef DEV_WSCONS_WSDISPLAY_USL_IO_H
#define DEV_WSCONS_WSDISPLAY_USL_IO_H

#include <linux/kd.h>
#include <linux/vt.h>
#include <sys/ioctl.h>

typedef struct vt_mode vtmode_t;

/* The terminal in front, counted from 1 */
#define VT_GETACTIVE	_IOR('v', 7, int)

/* The answers of VT_RELDISP */
#define VT_FALSE	0
#define VT_TRUE		1

#endif
