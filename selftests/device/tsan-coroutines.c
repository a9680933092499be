// SPDX-License-Identifier: GPL-2.0-only

/*
 * QEMU's coroutines, compiled so that they tell ThreadSanitizer when they switch stacks.
 */

#include "config-host.h"

#define CONFIG_TSAN
#include "util/coroutine-ucontext.c"
