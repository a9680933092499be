/* SPDX-License-Identifier: MIT */
/*
 * For functions that take the place of the C library's, through the linker's --wrap.
 */

#ifndef WS_WRAP_H
#define WS_WRAP_H

#include <stdarg.h>

/* The argument after the last named one. A caller that gave none gets it passed on unread. */
#define OPTIONAL_ARGUMENT(last, type) ({	\
	va_list list;				\
	type value;				\
						\
	va_start(list, last);			\
	value = va_arg(list, type);		\
	va_end(list);				\
	value;					\
})

/* Declares the original, and begins the definition of its wrapper. */
#define WRAP(type, name, ...)			\
	type __real_##name(__VA_ARGS__);	\
	type __wrap_##name(__VA_ARGS__)

#endif
