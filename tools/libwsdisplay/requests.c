// SPDX-License-Identifier: MIT
/*
 * The ioctls. Each checks all of its argument before it changes anything.
 */

#include <errno.h>
#include <string.h>

#include "screen.h"

#define CHANGED 1

static int check_cmap(const struct wsdisplay_cmap *cmap, unsigned int size)
{
	if (cmap->index >= size || cmap->count > size - cmap->index)
		return -EINVAL;

	return !cmap->count || (cmap->red && cmap->green && cmap->blue) ? 0 : -EFAULT;
}

/* The table has a row of that size for each of red, green and blue. */
static void copy_cmap(const struct wsdisplay_cmap *cmap, void *table, unsigned int size, bool put)
{
	unsigned char *theirs[] = { cmap->red, cmap->green, cmap->blue };

	for (int channel = 0; channel < 3 && cmap->count; channel++) {
		unsigned char *ours = (unsigned char *)table + channel * size + cmap->index;

		memcpy(put ? ours : theirs[channel], put ? theirs[channel] : ours, cmap->count);
	}
}

static int do_cmap(struct ws_state *state, const struct wsdisplay_cmap *cmap, bool put)
{
	int ret = check_cmap(cmap, WS_COLORS);

	if (!ret)
		copy_cmap(cmap, state->cmap, WS_COLORS, put);

	return ret ?: put;
}

static size_t bitmap_size(struct wsdisplay_curpos size)
{
	return (size.x + 7) / 8 * size.y;
}

static int get_cursor(struct ws_state *state, struct wsdisplay_cursor *cursor)
{
	struct ws_shape *shape = &state->shape;

	if (cursor->which & ~WSDISPLAYIO_CURSOR_DOALL)
		return -EINVAL;

	if (cursor->which & WSDISPLAYIO_CURSOR_DOCUR)
		cursor->enable = state->cursor_shown;
	if (cursor->which & WSDISPLAYIO_CURSOR_DOPOS)
		cursor->pos = state->position;
	if (cursor->which & WSDISPLAYIO_CURSOR_DOHOT)
		cursor->hot = state->hot;
	/* A null pointer asks for the sizes alone. */
	if (cursor->which & WSDISPLAYIO_CURSOR_DOCMAP) {
		cursor->cmap.index = 0;
		cursor->cmap.count = 2;
		if (!check_cmap(&cursor->cmap, 2))
			copy_cmap(&cursor->cmap, shape->cmap, 2, false);
	}
	if (cursor->which & WSDISPLAYIO_CURSOR_DOSHAPE) {
		cursor->size = shape->size;
		if (cursor->image)
			memcpy(cursor->image, shape->image, bitmap_size(shape->size));
		if (cursor->mask)
			memcpy(cursor->mask, shape->mask, bitmap_size(shape->size));
	}

	return 0;
}

static int check_cursor(const struct wsdisplay_cursor *cursor)
{
	if (cursor->which & ~WSDISPLAYIO_CURSOR_DOALL)
		return -EINVAL;

	if (cursor->which & WSDISPLAYIO_CURSOR_DOHOT &&
	    (cursor->hot.x > WS_CURSOR_MAX || cursor->hot.y > WS_CURSOR_MAX))
		return -EINVAL;

	if (cursor->which & WSDISPLAYIO_CURSOR_DOSHAPE) {
		if (cursor->size.x > WS_CURSOR_MAX || cursor->size.y > WS_CURSOR_MAX)
			return -EINVAL;
		if (bitmap_size(cursor->size) && (!cursor->image || !cursor->mask))
			return -EFAULT;
	}

	return cursor->which & WSDISPLAYIO_CURSOR_DOCMAP ? check_cmap(&cursor->cmap, 2) : 0;
}

static int set_cursor(struct ws_state *state, const struct wsdisplay_cursor *cursor)
{
	struct ws_shape *shape = &state->shape;
	int ret = check_cursor(cursor);

	if (ret)
		return ret;

	if (cursor->which & WSDISPLAYIO_CURSOR_DOCUR)
		state->cursor_shown = cursor->enable != 0;
	if (cursor->which & WSDISPLAYIO_CURSOR_DOPOS)
		state->position = cursor->pos;
	if (cursor->which & WSDISPLAYIO_CURSOR_DOHOT)
		state->hot = cursor->hot;
	if (cursor->which & WSDISPLAYIO_CURSOR_DOCMAP)
		copy_cmap(&cursor->cmap, shape->cmap, 2, true);
	if (cursor->which & WSDISPLAYIO_CURSOR_DOSHAPE) {
		shape->size = cursor->size;
		if (bitmap_size(shape->size)) {
			memcpy(shape->image, cursor->image, bitmap_size(shape->size));
			memcpy(shape->mask, cursor->mask, bitmap_size(shape->size));
		}
	}

	return CHANGED;
}

static int set_video(struct ws_screen *screen, int video)
{
	if (video != WSDISPLAYIO_VIDEO_OFF && video != WSDISPLAYIO_VIDEO_ON)
		return -EINVAL;

	screen->state.blanked = video == WSDISPLAYIO_VIDEO_OFF;

	return libws_terminal_blank(screen) ?: CHANGED;
}

static int set_mode(struct ws_screen *screen, unsigned int mode)
{
	int ret = 0;

	if (mode > WSDISPLAYIO_MODE_DUMBFB)
		return -EINVAL;

	if (mode != WSDISPLAYIO_MODE_EMUL)
		ret = libws_terminal_take(screen);
	if (ret)
		return ret;

	screen->state.mapped = mode;
	ret = libws_terminal_update(screen);
	if (ret) {
		/* Another program is the DRM master, most likely. */
		screen->state.mapped = WSDISPLAYIO_MODE_EMUL;
		libws_terminal_update(screen);
	}

	return ret ?: CHANGED;
}

/* While another process has the screen, its depth is the one that counts. */
static struct wsdisplay_fbinfo describe(const struct ws_screen *screen)
{
	const struct ws_display *display = &screen->display;
	bool theirs = !screen->owner && screen->state.mapped && screen->state.depth;
	unsigned int depth = theirs ? screen->state.depth : display->depth;

	return (struct wsdisplay_fbinfo){
		display->mode.vdisplay, display->mode.hdisplay, depth, depth == 8 ? WS_COLORS : 0,
	};
}

static struct wsdisplayio_fbinfo describe_fully(struct wsdisplay_fbinfo info)
{
	static const struct _fbi_rgbmasks rgb565 = { 11, 5, 5, 6, 0, 5 };
	static const struct _fbi_rgbmasks rgb888 = { 16, 8, 8, 8, 0, 8 };
	struct wsdisplayio_fbinfo full = {
		.fbi_fbsize = (uint64_t)info.width * info.depth / 8 * info.height,
		.fbi_width = info.width,
		.fbi_height = info.height,
		.fbi_stride = info.width * info.depth / 8,
		.fbi_bitsperpixel = info.depth,
		.fbi_pixeltype = info.cmsize ? WSFB_CI : WSFB_RGB,
	};

	if (info.cmsize)
		full.fbi_subtype.fbi_cmapinfo.cmap_entries = info.cmsize;
	else
		full.fbi_subtype.fbi_rgbmasks = info.depth == 16 ? rgb565 : rgb888;

	return full;
}

int libws_request(struct ws_screen *screen, unsigned int request, void *argument)
{
	struct wsdisplay_fbinfo info = describe(screen);
	struct wsdisplay_curpos *position = argument;
	struct ws_state *state = &screen->state;
	unsigned int *number = argument;

	switch (request) {
	case WSDISPLAYIO_GTYPE:
		*number = WSDISPLAY_TYPE_MGFX;
		return 0;
	case WSDISPLAYIO_GINFO:
		memcpy(argument, &info, sizeof(info));
		return 0;
	case WSDISPLAYIO_GET_FBINFO:
		*(struct wsdisplayio_fbinfo *)argument = describe_fully(info);
		return 0;
	case WSDISPLAYIO_LINEBYTES:
		*number = describe_fully(info).fbi_stride;
		return 0;
	case WSDISPLAYIO_GETCMAP:
	case WSDISPLAYIO_PUTCMAP:
		return do_cmap(state, argument, request == WSDISPLAYIO_PUTCMAP);
	case WSDISPLAYIO_GVIDEO:
		*number = state->blanked ? WSDISPLAYIO_VIDEO_OFF : WSDISPLAYIO_VIDEO_ON;
		return 0;
	case WSDISPLAYIO_SVIDEO:
		return set_video(screen, *number);
	case WSDISPLAYIO_GCURPOS:
		*position = state->position;
		return 0;
	case WSDISPLAYIO_SCURPOS:
		state->position = *position;
		return CHANGED;
	case WSDISPLAYIO_GCURMAX:
		position->x = WS_CURSOR_MAX;
		position->y = WS_CURSOR_MAX;
		return 0;
	case WSDISPLAYIO_GCURSOR:
		return get_cursor(state, argument);
	case WSDISPLAYIO_SCURSOR:
		return set_cursor(state, argument);
	case WSDISPLAYIO_GMODE:
		*number = state->mapped;
		return 0;
	case WSDISPLAYIO_SMODE:
		return set_mode(screen, *number);
	default:
		return -ENOTTY;
	}
}
