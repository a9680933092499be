/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This folder has what the driver's evaluation of rules needs of the kernel's headers.
 */

#define FIELD_GET(mask, word) (((word) & (mask)) >> __builtin_ctz(mask))
