/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef PATTERN_H
#define PATTERN_H

#include <stdbool.h>
#include <stdint.h>

#include <wayland-client.h>

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))

#define EXIT_USAGE 2
/* The compositor lacks something that the options ask for. */
#define EXIT_UNSUPPORTED 3

#define PATTERN_WIDTH 384
#define PATTERN_HEIGHT 288
/* Frame numbers wrap here. */
#define FRAMES 4096
/* The parts that change from frame to frame: four rows of tiles, and the digits */
#define CHANGING_PARTS 5

/* With these, the project's tests make the picture as wrong as a faulty compositor would. */
enum mistake {
	MISTAKE_NONE,
	MISTAKE_SWAP,
	MISTAKE_RANGE,
	MISTAKE_MATRIX,
	MISTAKE_SHEAR,
	MISTAKE_FLIP,
	MISTAKE_TEAR,
	MISTAKE_OLD,
	MISTAKE_ORDER,
	MISTAKE_CURSOR,
	MISTAKE_DECLARE,
	MISTAKE_GREY,
	MISTAKE_NARROW,
	MISTAKE_BLANK,
};

struct options {
	bool nv12, dmabuf, scaled, paused, fullscreen;
	const char *output;
	/* Counter-clockwise, as in enum wl_output_transform */
	int quarter_turns;
	enum mistake mistake;
};

struct rect {
	int x, y, width, height;
};

/* For NV12, the chroma follows the luma with the same pitch. */
struct image {
	uint8_t *pixels;
	int width, height, pitch;
};

struct buffer {
	struct image image;
	size_t size;
	struct wl_buffer *proxy;
	bool busy;
};

/* What the compositor offers. A global that it lacks is NULL. */
struct server {
	struct wl_display *display;
	struct wl_compositor *compositor;
	struct wl_subcompositor *subcompositor;
	struct wl_shm *shm;
	struct wl_seat *seat;
	struct xdg_wm_base *shell;
	struct wp_viewporter *viewporter;
	struct zwp_linux_dmabuf_v1 *dmabuf;
	struct zxdg_output_manager_v1 *output_manager;
	struct wp_color_representation_manager_v1 *representation;
	/* Whether it takes the format that the options ask for */
	bool shm_has_format, dmabuf_is_linear, dmabuf_is_implicit;
	/* Whether it can be told that a buffer has BT.709 in limited range */
	bool takes_bt709;
};

extern struct options options;
extern struct server server;

/* main.c */
void __attribute__((noreturn, format(printf, 2, 3))) die(int status, const char *format, ...);

/* server.c */
void server_connect(void);
void server_lost(void);
void server_roundtrip(void);
struct wl_output *server_output(const char *name);

/* draw.c */
void draw_background(const struct image *image);
void draw_frame_number(const struct image *image, unsigned int frame);
struct rect draw_changing_part(const struct image *image, int part);

/* buffers.c */
uint32_t buffer_fourcc(void);
struct buffer *buffer_get(int width, int height);
struct wl_buffer *buffer_create_argb(int width, int height, uint32_t (*color)(int x, int y));

/* window.c */
void window_create(void);
bool window_update(void);
unsigned int window_frame(void);
void window_show(unsigned int frame);
void window_play(bool playing);
void window_set_fullscreen(bool fullscreen, struct wl_output *output);
void window_cover(bool covered);
void window_start_move(uint32_t serial);

/* pointer.c */
extern const struct wl_seat_listener pointer_seat_listener;
void pointer_widen_cursor(bool wide);

#endif
