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

#define WS_SIGNAL_RELEASE (SIGRTMAX - 1)
#define WS_SIGNAL_ACQUIRE (SIGRTMAX - 2)

#define WS_COLORS 256
#define WS_CURSOR_MAX 256
#define WS_BITMAP_SIZE (WS_CURSOR_MAX * WS_CURSOR_MAX / 8)

/* What NetBSD's kernel keeps for a screen. Here every process shares it through a file. */
struct ws_state {
	/* A WSDISPLAYIO_MODE_, which is 0 for the console */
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
	/* That of the owner. Earlier releases write all but this. */
	uint32_t depth;
};

struct ws_buffer {
	uint32_t handle;
	uint64_t offset, size;
};

struct ws_display {
	int fd;
	uint32_t connector, crtc, plane, fb, depth;
	drmModeModeInfo mode;
	struct ws_buffer frame, cursor;
	uint32_t *cursor_pixels;
	/* While this is the DRM master: what the hardware shows */
	bool master, lit;
	struct ws_state shown;
};

struct ws_screen {
	struct ws_screen *next;
	/* The descriptor that wsdisplay_open() gave the program, or -1; and our own */
	int fd, tty, vt;
	/* The program uses other descriptors of the terminal, or even one of 0, 1 and 2. */
	bool shared, on_standard_stream;
	/* A child that fork() made leaves the screen alone. */
	pid_t process;
	/* guard.c's process, and the pipe to it */
	pid_t guard;
	int guard_pipe;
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

/* wsdisplay.c: these return false for a file or a request that is not ours. */
bool ws_open(const char *path, int flags, bool shared, int *result);
bool ws_ioctl(int fd, unsigned int request, void *argument, int *result);
bool ws_mmap(void *address, size_t size, int protection, int flags, int fd, int64_t offset,
	     void **result);

/* screens.c: the screens of this process. They need the lock. */
struct ws_screen *ws_screen_add(int vt, int fd, int *error);
struct ws_screen *ws_screen_find(int vt, int fd, int *error);
void ws_screens_prune(int reused);

/* process.c */
extern struct ws_screen *ws_screens;
/* Whether this thread has the lock, so that its calls are the library's own */
extern _Thread_local bool ws_locked;
void ws_lock(void);
void ws_unlock(void);
void ws_await(pthread_cond_t *condition);
int ws_start_thread(void *(*function)(void *), void *argument);
int ws_vt_of(int fd);
int ws_active_vt(int tty);
int ws_open_tty(int vt, int flags);
int ws_switches_open(void);
int ws_switches_read(int switches);
bool ws_is_open(const struct ws_screen *screen);

/* guard.c */
int ws_guard_start(struct ws_screen *screen);
void ws_guard_stop(struct ws_screen *screen);

/* events.c: these need the lock. */
enum ws_input { WS_NO_INPUT, WS_KEYBOARD, WS_MOUSE };
int ws_events_open(enum ws_input kind, int flags);
enum ws_input ws_events_kind(int fd);

/* keyboard.c: the code is NetBSD's for one of Linux, or 0. */
int ws_key_code(unsigned int linux_code);
int ws_keyboard_request(int tty, unsigned int request, void *argument);
int ws_keyboard_translate(int tty);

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

/* terminal.c: these need the lock and the state. */
int ws_terminal_take(struct ws_screen *screen);
int ws_terminal_update(struct ws_screen *screen);
int ws_terminal_blank(struct ws_screen *screen);
/* This one does without the state, and is safe in a signal handler. */
int ws_terminal_release(struct ws_screen *screen);

/* requests.c: likewise. Returns 1 if the state has changed. */
int ws_request(struct ws_screen *screen, unsigned int request, void *argument);

#endif
