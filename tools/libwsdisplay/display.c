// SPDX-License-Identifier: MIT
/*
 * A screen on DRM: the primary plane, with a palette of its own at depth 8, and the cursor.
 */

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include <drm_fourcc.h>
#include <xf86drm.h>

#include "screen.h"

#define MAX_CARDS 64

static uint32_t find_property(int fd, uint32_t object, const char *name, uint64_t *value)
{
	drmModeObjectProperties *list = drmModeObjectGetProperties(fd, object, DRM_MODE_OBJECT_ANY);
	uint32_t id = 0;

	for (uint32_t i = 0; list && !id && i < list->count_props; i++) {
		drmModePropertyRes *property = drmModeGetProperty(fd, list->props[i]);

		if (property && !strcmp(property->name, name)) {
			id = list->props[i];
			*value = list->prop_values[i];
		}
		drmModeFreeProperty(property);
	}
	drmModeFreeObjectProperties(list);

	return id;
}

static int set_property(int fd, uint32_t object, const char *name, uint64_t value)
{
	uint64_t old;

	return drmModeObjectSetProperty(fd, object, DRM_MODE_OBJECT_ANY,
					find_property(fd, object, name, &old), value);
}

/* Opening may make us the master, which would freeze the console. The caller drops that. */
static int open_card(void)
{
	for (int i = 0; i < MAX_CARDS; i++) {
		drmVersion *version;
		char path[32];
		bool ours;
		int fd;

		snprintf(path, sizeof(path), DRM_DEV_NAME, DRM_DIR_NAME, i);
		fd = open(path, O_RDWR | O_CLOEXEC);
		if (fd < 0)
			continue;
		version = drmGetVersion(fd);
		ours = version && !strcmp(version->name, "mgfx");
		drmFreeVersion(version);
		if (ours && !drmSetClientCap(fd, DRM_CLIENT_CAP_UNIVERSAL_PLANES, 1))
			return fd;
		close(fd);
	}

	return -ENXIO;
}

/* The first monitor at its preferred mode, on the CRTC that the console uses for it */
static void find_head(struct ws_display *d, const drmModeRes *resources)
{
	for (int i = 0; i < resources->count_connectors && !d->connector; i++) {
		drmModeConnector *c = drmModeGetConnector(d->fd, resources->connectors[i]);
		drmModeEncoder *encoder = c ? drmModeGetEncoder(d->fd, c->encoder_id) : NULL;

		if (c && c->connection == DRM_MODE_CONNECTED && c->count_modes) {
			d->connector = c->connector_id;
			d->mode = c->modes[0];
			d->crtc = encoder && encoder->crtc_id ? encoder->crtc_id :
								resources->crtcs[0];
		}
		drmModeFreeEncoder(encoder);
		drmModeFreeConnector(c);
	}
}

static void find_plane(struct ws_display *d, const drmModeRes *resources)
{
	drmModePlaneRes *planes = drmModeGetPlaneResources(d->fd);
	int index = 0;

	while (index < resources->count_crtcs && resources->crtcs[index] != d->crtc)
		index++;
	for (uint32_t i = 0; planes && i < planes->count_planes && !d->plane; i++) {
		drmModePlane *plane = drmModeGetPlane(d->fd, planes->planes[i]);
		uint64_t type;

		if (plane && plane->possible_crtcs & 1 << index &&
		    find_property(d->fd, plane->plane_id, "type", &type) &&
		    type == DRM_PLANE_TYPE_PRIMARY)
			d->plane = plane->plane_id;
		drmModeFreePlane(plane);
	}
	drmModeFreePlaneResources(planes);
}

/* The card is not kept open: its last close, whenever that came, would unblank the console. */
int libws_display_query(struct ws_display *d)
{
	drmModeRes *resources;

	d->fd = open_card();
	if (d->fd < 0)
		return d->fd;

	resources = drmModeGetResources(d->fd);
	if (resources) {
		find_head(d, resources);
		find_plane(d, resources);
		drmModeFreeResources(resources);
	}
	close(d->fd);
	d->fd = -1;

	return d->plane ? 0 : -ENXIO;
}

static int create_buffer(int fd, struct ws_buffer *buffer, uint32_t width, uint32_t height,
			 uint32_t bpp)
{
	uint32_t pitch;

	if (buffer->offset)
		return 0;

	return drmModeCreateDumbBuffer(fd, width, height, bpp, 0, &buffer->handle, &pitch,
				       &buffer->size) ?:
	       drmModeMapDumbBuffer(fd, buffer->handle, &buffer->offset);
}

static uint32_t format_of(uint32_t depth)
{
	if (depth == 8)
		return DRM_FORMAT_C8;

	return depth == 16 ? DRM_FORMAT_RGB565 : DRM_FORMAT_XRGB8888;
}

int libws_display_allocate(struct ws_display *d)
{
	/* The page has no way to ask for a pitch, so rows have no padding. */
	uint32_t handles[4] = { }, offsets[4] = { };
	uint32_t pitches[4] = { d->mode.hdisplay * d->depth / 8 };
	void *pixels;
	int ret;

	if (d->fd < 0) {
		d->fd = open_card();
		if (d->fd < 0)
			return d->fd;
		drmDropMaster(d->fd);
	}

	ret = create_buffer(d->fd, &d->frame, d->mode.hdisplay, d->mode.vdisplay, d->depth) ?:
	      create_buffer(d->fd, &d->cursor, WS_CURSOR_MAX, WS_CURSOR_MAX, 32);
	handles[0] = d->frame.handle;
	if (!ret && !d->fb)
		ret = drmModeAddFB2(d->fd, d->mode.hdisplay, d->mode.vdisplay, format_of(d->depth),
				    handles, pitches, offsets, &d->fb, 0);
	if (ret || d->cursor_pixels)
		return ret;

	pixels = mmap(NULL, d->cursor.size, PROT_WRITE, MAP_SHARED, d->fd, d->cursor.offset);
	if (pixels == MAP_FAILED)
		return -errno;
	d->cursor_pixels = pixels;

	return 0;
}

static int show_palette(struct ws_display *d, const struct ws_state *state)
{
	struct drm_color_lut lut[WS_COLORS] = { };
	uint32_t blob;
	int ret;

	for (int i = 0; i < WS_COLORS; i++) {
		lut[i].red = state->cmap[0][i] * 257;
		lut[i].green = state->cmap[1][i] * 257;
		lut[i].blue = state->cmap[2][i] * 257;
	}
	ret = drmModeCreatePropertyBlob(d->fd, lut, sizeof(lut), &blob);
	if (ret)
		return ret;
	ret = set_property(d->fd, d->plane, "PALETTE", blob);
	drmModeDestroyPropertyBlob(d->fd, blob);

	return ret;
}

static bool bit_at(const uint8_t *bitmap, const struct ws_shape *shape, unsigned int x,
		   unsigned int y)
{
	return x < shape->size.x && y < shape->size.y &&
	       bitmap[y * ((shape->size.x + 7) / 8) + x / 8] & 0x80 >> x % 8;
}

static void draw_cursor(uint32_t *pixels, const struct ws_shape *shape)
{
	for (unsigned int y = 0; y < WS_CURSOR_MAX; y++) {
		for (unsigned int x = 0; x < WS_CURSOR_MAX; x++) {
			int i = bit_at(shape->image, shape, x, y);

			*pixels++ = !bit_at(shape->mask, shape, x, y) ?
					    0 :
					    0xff000000 | shape->cmap[0][i] << 16 |
						    shape->cmap[1][i] << 8 | shape->cmap[2][i];
		}
	}
}

/* A program may count left and up from 0, and nothing may overflow. */
static int corner(unsigned int position, unsigned int hot)
{
	int64_t at = (int64_t)(int)position - hot;

	return at < INT16_MIN ? INT16_MIN : at > INT16_MAX ? INT16_MAX : at;
}

static int show_cursor(struct ws_display *d, const struct ws_state *state, bool all)
{
	int ret;

	if (all || memcmp(&state->shape, &d->shown.shape, sizeof(state->shape)))
		draw_cursor(d->cursor_pixels, &state->shape);

	ret = drmModeMoveCursor(d->fd, d->crtc, corner(state->position.x, state->hot.x),
				corner(state->position.y, state->hot.y));
	if (!ret && (all || state->cursor_shown != d->shown.cursor_shown))
		ret = drmModeSetCursor(d->fd, d->crtc, state->cursor_shown ? d->cursor.handle : 0,
				       WS_CURSOR_MAX, WS_CURSOR_MAX);

	return ret;
}

/* Becomes the master if need be, and sets whatever the hardware does not show yet. */
int libws_display_show(struct ws_display *d, const struct ws_state *state)
{
	bool all = !d->lit;
	int ret = 0;

	if (!d->master && drmSetMaster(d->fd))
		return -errno;
	d->master = true;

	if (d->depth == 8 && (all || memcmp(state->cmap, d->shown.cmap, sizeof(state->cmap))))
		ret = show_palette(d, state);
	if (!ret && all)
		ret = drmModeSetCrtc(d->fd, d->crtc, d->fb, 0, 0, &d->connector, 1, &d->mode);
	if (!ret)
		ret = show_cursor(d, state, all);
	if (!ret && (all || state->blanked != d->shown.blanked))
		ret = set_property(d->fd, d->connector, "DPMS",
				   state->blanked ? DRM_MODE_DPMS_OFF : DRM_MODE_DPMS_ON);
	d->lit = !ret;
	d->shown = *state;

	return ret;
}

void libws_display_release(struct ws_display *d)
{
	if (!d->master)
		return;

	/* The next master need not know of either. */
	drmModeSetCursor(d->fd, d->crtc, 0, 0, 0);
	drmModeSetPlane(d->fd, d->plane, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0);
	drmDropMaster(d->fd);
	d->master = false;
	d->lit = false;
}
