/* SPDX-License-Identifier: MIT */
/* Where NetBSD has _IOR() and its like */

#include <sys/ioctl.h>
