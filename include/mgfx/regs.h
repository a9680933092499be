/* SPDX-License-Identifier: MIT */
/*
 * mgfx registers, as byte offsets. Documentation/registers.rst explains them.
 */
#ifndef MGFX_REGS_H
#define MGFX_REGS_H

#define MGFX_PCI_VENDOR			0x1af4
#define MGFX_PCI_DEVICE			0x10f7

#define MGFX_BAR_REGS			0
#define MGFX_BAR_VRAM			2
#define MGFX_BAR_MSIX			4

#define MGFX_MAX_CRTCS			8
#define MGFX_MAX_CONNECTORS		16

/* The blocks of BAR0 */
#define MGFX_CRTC_SIZE			0x1000
#define MGFX_CRTC(n)			((n) * MGFX_CRTC_SIZE)
#define MGFX_GLOBAL			0x8000
#define MGFX_CONNECTOR_SIZE		0x100
#define MGFX_CONNECTOR(n)		(0xa000 + (n) * MGFX_CONNECTOR_SIZE)
#define MGFX_CAPS			0x10000
#define MGFX_CAPS_SIZE			0x10000
#define MGFX_CAPS_PAGES			16
#define MGFX_REGS_SIZE			0x20000

/* A CRTC's control page: MGSim's words */
#define MGFX_CRTC_CONNECTED		0x000	/* when read */
#define MGFX_CRTC_COMMIT		0x000	/* when written */
#define MGFX_CRTC_WIDTH			0x004
#define MGFX_CRTC_HEIGHT		0x008
#define MGFX_CRTC_ARRAY			0x00c
#define MGFX_CRTC_PIXEL_MODE		0x00c	/* in the linear engine */
#define MGFX_CRTC_DUMP			0x010
#define   MGFX_DUMP_TARGET		0x003
#define     MGFX_DUMP_FILE		0
#define     MGFX_DUMP_STDOUT		1
#define     MGFX_DUMP_STDERR		2
#define   MGFX_DUMP_TIMESTAMP		0x100
#define MGFX_CRTC_DUMP_KEY		0x014
#define MGFX_CRTC_MAX_WIDTH		0x018
#define MGFX_CRTC_MAX_HEIGHT		0x01c
#define MGFX_CRTC_PERIOD		0x020
#define MGFX_CRTC_VRAM_BAR		0x024
#define MGFX_CRTC_ENGINE		0x028
#define   MGFX_ENGINE_COMMANDS		0
#define   MGFX_ENGINE_LINEAR		1
#define   MGFX_ENGINE_DISPLAY_LIST	2
#define MGFX_CRTC_LINE			0x02c
#define MGFX_CRTC_DEPTH			0x030
#define MGFX_CRTC_STANDARD		0x034
#define   MGFX_STANDARD_VGA400		0
#define   MGFX_STANDARD_VGA480		1
#define   MGFX_STANDARD_NTSC		2
#define   MGFX_STANDARD_PAL		3
#define MGFX_CRTC_WINDOW		0x038
/* A table in VRAM, of two words an entry: line << 16 | a register's offset, and a value */
#define MGFX_CRTC_WRITES_START		0x060
#define MGFX_CRTC_WRITES_COUNT		0x064
#define   MGFX_MAX_LINE_WRITES		1024
/* RRPGE's register 0xE00 + n */
#define MGFX_CRTC_LIST(n)		(0x080 + 4 * (n))
#define MGFX_CRTC_PALETTE(n)		(0x400 + 4 * (n))

/* Errors, interrupts and the beam */
#define MGFX_CRTC_ERROR			0x040
#define MGFX_CRTC_ERROR_AT		0x044
#define MGFX_CRTC_IRQ_STATUS		0x048
#define MGFX_CRTC_IRQ_ENABLE		0x04c
#define   MGFX_IRQ_VBLANK		0x01
#define   MGFX_IRQ_FLIP			0x02
#define   MGFX_IRQ_CRC			0x04
#define   MGFX_IRQ_ERROR		0x08
#define   MGFX_IRQ_LINE			0x10
#define   MGFX_IRQ_ALL			0x1f
#define MGFX_CRTC_FRAME			0x050
#define MGFX_CRTC_POSITION		0x054
#define MGFX_CRTC_IRQ_LINE		0x058
#define   MGFX_IRQ_LINE_ON		0x80000000
#define   MGFX_IRQ_LINE_NUMBER		0x0000ffff

/* Native mode: any timing, and arrays that are latched */
#define MGFX_CRTC_MODE			0x100
#define   MGFX_MODE_CLASSIC		0
#define   MGFX_MODE_NATIVE		1
#define   MGFX_MODE_OFF			2
#define MGFX_CRTC_CLOCK			0x104
#define MGFX_CRTC_HACTIVE		0x108
#define MGFX_CRTC_HTOTAL		0x10c
#define MGFX_CRTC_VACTIVE		0x110
#define MGFX_CRTC_VTOTAL		0x114
#define MGFX_CRTC_VTOTAL_MAX		0x118
#define   MGFX_VTOTAL_MAX_LIMIT		0xffff
/* As MGFX_MODE_NATIVE, but in step with one of a mask of CRTCs */
#define MGFX_CRTC_IN_STEP		0x11c
#define MGFX_CRTC_NEXT_MAIN		0x120
#define MGFX_CRTC_NEXT_TOP		0x124
#define MGFX_CRTC_FLIP			0x128
#define   MGFX_FLIP_MAIN		0x01
#define   MGFX_FLIP_TOP			0x02
#define   MGFX_FLIP_NOW			0x04
#define   MGFX_FLIP_ASYNC		0x08
#define MGFX_CRTC_WRITEBACK		0x12c
#define   MGFX_WRITEBACK_NONE		0
#define   MGFX_WRITEBACK_DONE		1
#define   MGFX_WRITEBACK_FAILED		2
#define MGFX_CRTC_CRC_ENABLE		0x130
#define MGFX_CRTC_CRC_COUNT		0x134
#define   MGFX_CRC_QUEUE		32
#define MGFX_CRTC_CRC_FRAME		0x138
#define MGFX_CRTC_CRC_VALUE		0x13c

/* The global page */
#define MGFX_GLOBAL_MAGIC		0x00
#define   MGFX_MAGIC			0x7866676d	/* "mgfx" */
#define MGFX_GLOBAL_VERSION		0x04
#define   MGFX_VERSION_MAJOR		0xffff0000
#define   MGFX_VERSION_MINOR		0x0000ffff
#define   MGFX_VERSION			0x00010006
#define MGFX_GLOBAL_ERROR		0x08
#define MGFX_GLOBAL_ERROR_AT		0x0c
#define MGFX_GLOBAL_IRQ_PENDING		0x10
#define   MGFX_PENDING_CRTCS		0x0ff
#define   MGFX_PENDING_HOTPLUG		0x100
#define MGFX_GLOBAL_HOTPLUG_STATUS	0x14
#define MGFX_GLOBAL_HOTPLUG_ENABLE	0x18
#define MGFX_GLOBAL_RESET		0x1c
#define MGFX_GLOBAL_DIRECTORY		0x20
#define MGFX_GLOBAL_DIRECTORY_SIZE	0x24
#define MGFX_GLOBAL_CLEAR_START		0x28
#define MGFX_GLOBAL_CLEAR_PAGES		0x2c
#define   MGFX_CLEAR_MAX_PAGES		4096
/* Reading one counts a request, and gives the errno that it is to fail with, or 0. */
#define MGFX_GLOBAL_FAULT(request)	(0x30 + 4 * (request))
#define   MGFX_REQUEST_COMMIT		0
#define   MGFX_REQUEST_TEST		1
#define   MGFX_REQUEST_ALLOC		2
#define   MGFX_REQUESTS			3
#define MGFX_GLOBAL_BANDWIDTH		0x40
#define MGFX_GLOBAL_SCALERS		0x44
#define   MGFX_UNLIMITED		0xffffffff
#define MGFX_GLOBAL_REFUSAL		0x48
#define   MGFX_REFUSAL_SIZE		128
#define   MGFX_REFUSALS			16
#define MGFX_GLOBAL_REPORT		0x4c
#define MGFX_GLOBAL_REPORT_BEAM		0x50
#define MGFX_GLOBAL_REPORT_IRQ		0x54
#define MGFX_GLOBAL_CAPS_PAGE		0x58
#define MGFX_GLOBAL_VALUE_LOW		0x5c
#define MGFX_GLOBAL_VALUE_HIGH		0x60
/* Tells the host that an inert property now has that value. */
#define MGFX_GLOBAL_PROPERTY		0x64
#define   MGFX_PROPERTY_OBJECT		0xffff0000
#define   MGFX_PROPERTY_INDEX		0x0000ffff
/* What a driver has to know before it can read the capability table */
#define MGFX_GLOBAL_FEATURES		0x68
#define   MGFX_FEATURE_RENDER_NODE	0x01
#define   MGFX_FEATURE_BOOT_DISPLAY	0x02
/* Takes a line of text as REFUSAL does. */
#define MGFX_GLOBAL_TRACE		0x6c
#define   MGFX_TRACE_SIZE		16384
#define MGFX_GLOBAL_TRACE_SHOWN		0x70
#define   MGFX_SHOWN_CRTC		0x00000007
#define   MGFX_SHOWN_LATCHED		0x00000008
#define   MGFX_SHOWN_ID			0xfffffff0
/* Has MGFX_FLIP_MAIN and MGFX_FLIP_TOP for each CRTC. */
#define MGFX_GLOBAL_FLIP		0x74
#define   MGFX_GLOBAL_FLIP_SHIFT(crtc)	(2 * (crtc))
/* A request's words go to WATCH_DATA, and then its action to WATCH. */
#define MGFX_GLOBAL_WATCH_DATA		0x90
#define MGFX_GLOBAL_WATCH		0x94
#define   MGFX_WATCH_STOP		0
#define   MGFX_WATCH_START		1
#define   MGFX_WATCH_FLIP		2
#define   MGFX_WATCH_UPDATE		3
#define   MGFX_WATCH_PLANES		32
#define   MGFX_WATCH_MAX_CLIPS		256

/* After these come two words for each clip: x1 | y1 << 16, and x2 | y2 << 16. */
enum mgfx_watch_arg {
	/* MGFX_MAGIC */
	MGFX_WATCH_START_MARK,
	MGFX_WATCH_PLANE,
	MGFX_WATCH_CRTC,
	MGFX_WATCH_REQUEST,
	MGFX_WATCH_FRAMEBUFFER,
	MGFX_WATCH_FORMAT,
	MGFX_WATCH_ADDRESS_LOW,
	MGFX_WATCH_ADDRESS_HIGH,
	MGFX_WATCH_PITCH,
	MGFX_WATCH_X,
	MGFX_WATCH_Y,
	MGFX_WATCH_W,
	MGFX_WATCH_H,
	MGFX_WATCH_ARGS
};

/* The words of the report, which the device writes to VRAM */
#define MGFX_REPORT_FAULTS		0
#define   MGFX_REPORT_TRACING		0x100
#define   MGFX_REPORT_FACTS		0x200
#define   MGFX_REPORT_REFUSE_OVERLAYS	0x10000
#define   MGFX_REPORT_REFUSE_CURSOR	0x20000
#define MGFX_REPORT_BANDWIDTH		1
#define MGFX_REPORT_SCALERS		2
#define MGFX_REPORT_CRTC(n)		(8 + 8 * (n))
#define   MGFX_REPORT_FRAME		0
#define   MGFX_REPORT_POSITION		1
#define   MGFX_REPORT_TIME_LEFT		2
#define   MGFX_REPORT_FLIP_FRAME	3
#define   MGFX_REPORT_FLIP_AGE		4
#define   MGFX_REPORT_IRQS		5
#define MGFX_REPORT_WORDS		MGFX_REPORT_CRTC(MGFX_MAX_CRTCS)

/* A connector's page */
#define MGFX_CONNECTOR_STATUS		0x00
#define   MGFX_STATUS_PRESENT		0x01
#define   MGFX_STATUS_CONNECTED		0x02
#define   MGFX_STATUS_LINK_BAD		0x04
#define   MGFX_STATUS_SEAMLESS		0x08
#define   MGFX_STATUS_LISTED_MODES	0x10
#define   MGFX_STATUS_UNKNOWN		0x20
#define   MGFX_STATUS_NON_DESKTOP	0x40
#define   MGFX_STATUS_NO_MODES		0x80
#define   MGFX_STATUS_VRR		0x100
#define MGFX_CONNECTOR_INSTANCE		0x04
#define MGFX_CONNECTOR_MONITOR		0x08
#define MGFX_CONNECTOR_SOURCE		0x0c
#define   MGFX_SOURCE_NONE		0xffffffff
#define MGFX_CONNECTOR_SUBPIXEL		0x10
#define MGFX_CONNECTOR_WIDTH_MM		0x14
#define MGFX_CONNECTOR_HEIGHT_MM	0x18
#define MGFX_CONNECTOR_EDID_BLOCKS	0x1c
#define MGFX_CONNECTOR_EDID_SELECT	0x20
#define MGFX_CONNECTOR_LINK_FAILED	0x24
#define MGFX_CONNECTOR_LINK_RATE	0x28
#define MGFX_CONNECTOR_BRIGHTNESS	0x2c
#define   MGFX_MAX_BRIGHTNESS		255
#define MGFX_CONNECTOR_EDID		0x80
#define   MGFX_EDID_BLOCK		128
#define   MGFX_EDID_MAX_BLOCKS		256

/* Values of the ERROR registers */
#define MGFX_ERROR_NONE			0
#define MGFX_ERROR_ACCESS		1
#define MGFX_ERROR_VALUE		2
#define MGFX_ERROR_MODE			3
#define MGFX_ERROR_ARGUMENTS		4
#define MGFX_ERROR_FORMAT		5
#define MGFX_ERROR_NO_PALETTE		6
#define MGFX_ERROR_RANGE		7
#define MGFX_ERROR_LAYER		8
#define MGFX_ERROR_LIMIT		9
#define MGFX_ERROR_DMA			10
#define MGFX_ERROR_DUMP			11

/*
 * The device's address space: VRAM from 0, and an aperture onto guest RAM
 * that a directory in VRAM and page tables in guest RAM describe.
 */
#define MGFX_PAGE_SIZE			4096
#define MGFX_APERTURE_BASE		0x100000000ULL
#define MGFX_TABLE_ENTRIES		512
#define MGFX_TABLE_SPAN			(MGFX_TABLE_ENTRIES * MGFX_PAGE_SIZE)
#define MGFX_ENTRY_VALID		0x1

#endif /* MGFX_REGS_H */
