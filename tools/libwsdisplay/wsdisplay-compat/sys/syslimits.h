/* SPDX-License-Identifier: MIT */
/* Where NetBSD has PATH_MAX and its like */

#include <limits.h>
