/* SPDX-License-Identifier: MIT */
/*
 * Inside libwsdisplay. Functions return 0 or a negative errno. Programs have
 * functions of their own that begin with ws_, so ours have a longer prefix.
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
bool libws_open(const char *path, int flags, bool shared, int *result);
bool libws_ioctl(int fd, unsigned int request, void *argument, int *result);
bool libws_mmap(void *address, size_t size, int protection, int flags, int fd, int64_t offset,
	     void **result);

/* screens.c: the screens of this process. They need the lock. */
struct ws_screen *libws_screen_add(int vt, int fd, int *error);
struct ws_screen *libws_screen_find(int vt, int fd, int *error);
void libws_screens_prune(int reused);

/* process.c */
extern struct ws_screen *libws_screens;
/* Whether this thread has the lock, so that its calls are the library's own */
extern _Thread_local bool libws_locked;
void libws_lock(void);
void libws_unlock(void);
void libws_await(pthread_cond_t *condition);
int libws_start_thread(void *(*function)(void *), void *argument);
int libws_vt_of(int fd);
int libws_active_vt(int tty);
int libws_open_tty(int vt, int flags);
int libws_switches_open(void);
int libws_switches_read(int switches);
bool libws_is_open(const struct ws_screen *screen);

/* guard.c */
int libws_guard_start(struct ws_screen *screen);
void libws_guard_stop(struct ws_screen *screen);

/* events.c: these need the lock. */
enum ws_input { WS_NO_INPUT, WS_KEYBOARD, WS_MOUSE };
int libws_events_open(enum ws_input kind, int flags);
enum ws_input libws_events_kind(int fd);

/* keyboard.c: the code is NetBSD's for one of Linux, or 0. */
int libws_key_code(unsigned int linux_code);
int libws_keyboard_request(int tty, unsigned int request, void *argument);
int libws_keyboard_translate(int tty);

/* state.c: between begin and end, screen->state is current and no other process has it. */
int libws_state_open(struct ws_screen *screen);
int libws_state_begin(struct ws_screen *screen);
int libws_state_end(struct ws_screen *screen, bool changed);
int libws_state_own(struct ws_screen *screen, bool own);
void libws_state_abandon(struct ws_state *state);

/* display.c */
int libws_display_query(struct ws_display *display);
int libws_display_allocate(struct ws_display *display);
int libws_display_show(struct ws_display *display, const struct ws_state *state);
void libws_display_release(struct ws_display *display);

/* terminal.c: these need the lock and the state. */
int libws_terminal_take(struct ws_screen *screen);
int libws_terminal_update(struct ws_screen *screen);
int libws_terminal_blank(struct ws_screen *screen);
/* This one does without the state, and is safe in a signal handler. */
int libws_terminal_release(struct ws_screen *screen);

/* requests.c: likewise. Returns 1 if the state has changed. */
int libws_request(struct ws_screen *screen, unsigned int request, void *argument);

#endif
