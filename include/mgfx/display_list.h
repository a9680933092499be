/* SPDX-License-Identifier: MIT */
/*
 * RRPGE's display lists. Documentation/display-lists.rst explains them.
 */
#ifndef MGFX_DISPLAY_LIST_H
#define MGFX_DISPLAY_LIST_H

#define MGFX_LIST_WIDTH			640
#define MGFX_LIST_HEIGHT		400

/* In 32-bit cells, and in bytes */
#define MGFX_LIST_BANK			0x10000
#define MGFX_LIST_WINDOW_SIZE		0x100000

/* Registers, counted from 0xE00 */
#define MGFX_LIST_REGISTERS		16
#define MGFX_LIST_REGION		4
#define   MGFX_REGION_DOUBLE_SCAN	0x8000
#define   MGFX_REGION_WIDTH		0x7f00
#define   MGFX_REGION_BEGIN		0x007f
#define MGFX_LIST_DEFINITION		5
#define   MGFX_DEFINITION_BASE		0x01fc
#define   MGFX_DEFINITION_SIZE		0x0003
#define MGFX_LIST_KEYS			6
#define MGFX_LIST_SOURCE(n)		(8 + (n))
#define   MGFX_SOURCE_OFFSET		0xe000
#define   MGFX_SOURCE_BANK		0x1800
#define   MGFX_SOURCE_LINE_SIZE		0x0700
#define   MGFX_SOURCE_SHIFTED		0x0080
#define   MGFX_SOURCE_WIDTH		0x007f

/* A render command */
#define MGFX_RENDER_PRIORITY		0x80000000
#define MGFX_RENDER_SOURCE		0x70000000
#define MGFX_RENDER_LINE		0x0fff0000
#define MGFX_RENDER_NO_MASK		0x00008000
#define MGFX_RENDER_NO_KEY		0x00004000
#define MGFX_RENDER_SELECTOR		0x00003c00
#define MGFX_RENDER_AMOUNT		0x000003ff

/* From 0x0RGB to 0x00RRGGBB */
#define MGFX_LIST_COLOR(c)		((((c) & 0xf00) << 8 | ((c) & 0xf0) << 4 | ((c) & 0xf)) * 17)

#endif /* MGFX_DISPLAY_LIST_H */
