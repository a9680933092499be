/* SPDX-License-Identifier: MIT */
/*
 * With -D__NetBSD__, GCC's stddef.h includes this, and defines only the types
 * that are named here.
 */

#ifndef WS_MACHINE_ANSI_H
#define WS_MACHINE_ANSI_H

#define _BSD_PTRDIFF_T_	__PTRDIFF_TYPE__
#define _BSD_SIZE_T_	__SIZE_TYPE__
#define _BSD_WCHAR_T_	__WCHAR_TYPE__

#endif
