/* SPDX-License-Identifier: MIT */
/*
 * Inside libwsdisplay. Functions return 0 or a negative errno.
 */

#ifndef WS_SCREEN_H
#define WS_SCREEN_H

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

#include <xf86drmMode.h>

#include <dev/wscons/wsconsio.h>

#define WS_COLORS 256
#define WS_CURSOR_MAX 256
#define WS_BITMAP_SIZE (WS_CURSOR_MAX * WS_CURSOR_MAX / 8)

/* What NetBSD's kernel keeps for a screen. Here every process shares it through a file. */
struct ws_state {
	uint32_t mapped, blanked;
	/* Red, green and blue */
	uint8_t cmap[3][WS_COLORS];
	uint32_t cursor_shown;
	struct wsdisplay_curpos position, hot;
	struct ws_shape {
		struct wsdisplay_curpos size;
		uint8_t cmap[3][2];
		uint8_t image[WS_BITMAP_SIZE], mask[WS_BITMAP_SIZE];
	} shape;
};

struct ws_buffer {
	uint32_t handle;
	uint64_t offset, size;
};

struct ws_display {
	int fd;
	uint32_t connector, crtc, plane, fb;
	drmModeModeInfo mode;
	struct ws_buffer frame, cursor;
	uint32_t *cursor_pixels;
	/* While this is the DRM master: what the hardware shows */
	bool master, lit;
	struct ws_state shown;
};

struct ws_screen {
	struct ws_screen *next;
	/* The program's descriptor, and our own of the same terminal */
	int fd, tty, vt;
	int state_fd;
	struct ws_state state;
	struct ws_display display;
	/* Whether this process put the screen in mapped mode, and so has to draw it */
	bool owner;
	/* Whether the kernel asks us before it switches away */
	bool following;
	/* The owner is new, and has yet to store the mapped mode. */
	bool taking;
};

/* The screens of this process, and what guards them all */
extern struct ws_screen *ws_screens;
extern pthread_mutex_t ws_mutex;

/* state.c: between begin and end, screen->state is current and no other process has it. */
int ws_state_open(struct ws_screen *screen);
int ws_state_begin(struct ws_screen *screen);
int ws_state_end(struct ws_screen *screen, bool changed);
int ws_state_own(struct ws_screen *screen, bool own);
void ws_state_abandon(struct ws_state *state);

/* display.c */
int ws_display_query(struct ws_display *display);
int ws_display_allocate(struct ws_display *display);
int ws_display_show(struct ws_display *display, const struct ws_state *state);
void ws_display_release(struct ws_display *display);

/* terminal.c: these need the mutex and the state. */
int ws_active_vt(int tty);
bool ws_is_open(const struct ws_screen *screen);
int ws_terminal_take(struct ws_screen *screen);
int ws_terminal_update(struct ws_screen *screen);
int ws_terminal_blank(struct ws_screen *screen);

/* requests.c: likewise. Returns 1 if the state has changed. */
int ws_request(struct ws_screen *screen, unsigned long request, void *argument);

#endif
