// SPDX-License-Identifier: GPL-2.0-only

/*
 * mgfx-handover CARD...: plays a DRM master that changes all that it can, and then gives up
 * the card without undoing any of it. It prints what it has changed, and then an empty line.
 *
 * It keeps the cards open until its input ends. Closing them would remove its framebuffers,
 * and the last close of a card would let the console reset the planes.
 *
 * Each change is a legacy call of its own. Those also work on a card without atomic commits,
 * and a change that the card refuses does not take others with it.
 */

#include <err.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <unistd.h>

#include <drm_fourcc.h>
#include <xf86drm.h>
#include <xf86drmMode.h>

#define MAX_CRTCS 32
#define OVERLAY_SIZE 96
#define EOTF_PQ 2

struct card {
	int fd;
	drmModeRes *resources;
	/* By the CRTC's index. That of a CRTC which is off has no size. */
	drmModeModeInfo modes[MAX_CRTCS];
	unsigned int overlays[MAX_CRTCS];
};

static void note(int ret, const char *change)
{
	if (!ret)
		puts(change);
}

/* Returns NULL if the object has no such property. */
static drmModePropertyRes *find_property(int fd, uint32_t object, const char *name, uint64_t *value)
{
	drmModeObjectProperties *list = drmModeObjectGetProperties(fd, object, DRM_MODE_OBJECT_ANY);
	drmModePropertyRes *found = NULL;

	for (uint32_t i = 0; list && !found && i < list->count_props; i++) {
		drmModePropertyRes *property = drmModeGetProperty(fd, list->props[i]);

		if (property && !strcmp(property->name, name)) {
			found = property;
			*value = list->prop_values[i];
		} else {
			drmModeFreeProperty(property);
		}
	}
	drmModeFreeObjectProperties(list);

	return found;
}

static uint64_t get_property(int fd, uint32_t object, const char *name)
{
	uint64_t value = 0;

	drmModeFreeProperty(find_property(fd, object, name, &value));

	return value;
}

static void set_property(int fd, uint32_t object, const drmModePropertyRes *property,
			 uint64_t value)
{
	note(drmModeObjectSetProperty(fd, object, DRM_MODE_OBJECT_ANY, property->prop_id, value),
	     property->name);
}

static void set_choice(int fd, uint32_t object, const char *name, const char *choice)
{
	uint64_t old;
	drmModePropertyRes *property = find_property(fd, object, name, &old);

	for (int i = 0; property && i < property->count_enums; i++) {
		uint64_t value = property->enums[i].value;

		if (!strcmp(property->enums[i].name, choice))
			set_property(fd, object, property,
				     property->flags & DRM_MODE_PROP_BITMASK ? 1ULL << value : value);
	}
	drmModeFreeProperty(property);
}

static void set_blob(int fd, uint32_t object, const char *name, const void *data, size_t size)
{
	uint64_t old;
	drmModePropertyRes *property = find_property(fd, object, name, &old);
	uint32_t blob;

	if (property && !drmModeCreatePropertyBlob(fd, data, size, &blob)) {
		set_property(fd, object, property, blob);
		drmModeDestroyPropertyBlob(fd, blob);
	}
	drmModeFreeProperty(property);
}

/* Returns a framebuffer whose top half has another colour than the rest, or 0. */
static uint32_t make_framebuffer(int fd, uint32_t width, uint32_t height, uint32_t format,
				 uint32_t color)
{
	uint32_t handles[4] = { }, pitches[4] = { }, offsets[4] = { }, fb = 0, *pixels;
	uint32_t bits = format == DRM_FORMAT_RGB565 ? 16 : 32;
	uint64_t size, offset;

	if (drmModeCreateDumbBuffer(fd, width, height, bits, 0, handles, pitches, &size) ||
	    drmModeMapDumbBuffer(fd, handles[0], &offset))
		return 0;
	pixels = mmap(NULL, size, PROT_WRITE, MAP_SHARED, fd, offset);
	if (pixels == MAP_FAILED)
		return 0;
	for (size_t i = 0; i < size / 4; i++)
		pixels[i] = i < size / 8 ? 0xffe0e0e0 : color;
	munmap(pixels, size);
	drmModeAddFB2(fd, width, height, format, handles, pitches, offsets, &fb, 0);
	drmModeDestroyDumbBuffer(fd, handles[0]);

	return fb;
}

static uint32_t present_crtc(int fd, const drmModeConnector *connector)
{
	drmModeEncoder *encoder = drmModeGetEncoder(fd, connector->encoder_id);
	uint32_t crtc = encoder ? encoder->crtc_id : 0;

	drmModeFreeEncoder(encoder);

	return crtc;
}

/* A connector stays on the CRTC that it has. */
static void light(struct card *card, drmModeConnector *connector)
{
	static const uint32_t formats[] = {
		DRM_FORMAT_XRGB8888, DRM_FORMAT_ARGB8888, DRM_FORMAT_RGB565,
	};
	uint32_t possible = drmModeConnectorGetPossibleCrtcs(card->fd, connector), fb = 0;
	uint32_t present = present_crtc(card->fd, connector);
	drmModeModeInfo *mode = connector->modes;

	for (size_t i = 0; !fb && i < sizeof(formats) / sizeof(*formats); i++)
		fb = make_framebuffer(card->fd, mode->hdisplay, mode->vdisplay, formats[i],
				      0xff803080);
	for (int i = 0; fb && i < card->resources->count_crtcs; i++) {
		uint32_t crtc = card->resources->crtcs[i];

		if (!(possible & 1U << i) || card->modes[i].hdisplay || (present && present != crtc))
			continue;
		if (!drmModeSetCrtc(card->fd, crtc, fb, 0, 0, &connector->connector_id, 1, mode)) {
			card->modes[i] = *mode;
			note(0, "primary");
			return;
		}
	}
}

static void change_connector(struct card *card, uint32_t id)
{
	/* BT.2020's primaries and D65, in units of 0.00002 */
	static const struct hdr_output_metadata metadata = {
		.hdmi_metadata_type1 = {
			.eotf = EOTF_PQ,
			.display_primaries = { { 35400, 14600 }, { 8500, 39850 }, { 6550, 2300 } },
			.white_point = { 15635, 16450 },
			.max_display_mastering_luminance = 400,
			.min_display_mastering_luminance = 500,
			.max_cll = 400,
			.max_fall = 200,
		},
	};
	drmModeConnector *connector = drmModeGetConnector(card->fd, id);

	if (connector && connector->connection == DRM_MODE_CONNECTED && connector->count_modes &&
	    !get_property(card->fd, id, "non-desktop"))
		light(card, connector);
	drmModeFreeConnector(connector);

	set_choice(card->fd, id, "Colorspace", "BT2020_RGB");
	set_choice(card->fd, id, "Broadcast RGB", "Limited 16:235");
	set_blob(card->fd, id, "HDR_OUTPUT_METADATA", &metadata, sizeof(metadata));
}

/* The table keeps so many per cent of green and of blue, as a night light does. */
static void set_table(int fd, uint32_t crtc, const char *name, const char *size_name, int green,
		      int blue)
{
	uint64_t size = get_property(fd, crtc, size_name);
	struct drm_color_lut *table = size > 1 ? calloc(size, sizeof(*table)) : NULL;

	if (!table)
		return;
	for (uint64_t i = 0; i < size; i++) {
		uint32_t level = i * 0xffff / (size - 1);

		table[i] = (struct drm_color_lut){ level, level * green / 100, level * blue / 100 };
	}
	set_blob(fd, crtc, name, table, size * sizeof(*table));
	free(table);
}

static void change_crtc(int fd, uint32_t crtc)
{
	static const struct drm_color_ctm swap_red_and_green = {
		.matrix = { [1] = 1ULL << 32, [3] = 1ULL << 32, [8] = 1ULL << 32 },
	};

	set_table(fd, crtc, "DEGAMMA_LUT", "DEGAMMA_LUT_SIZE", 90, 80);
	set_blob(fd, crtc, "CTM", &swap_red_and_green, sizeof(swap_red_and_green));
	set_table(fd, crtc, "GAMMA_LUT", "GAMMA_LUT_SIZE", 80, 60);
}

/* The lit CRTC with the fewest overlays among those that the plane can be on, or -1 */
static int crtc_for(const struct card *card, const drmModePlane *plane)
{
	int best = -1;

	for (int i = 0; i < card->resources->count_crtcs; i++)
		if (plane->possible_crtcs & 1U << i && card->modes[i].hdisplay &&
		    (best < 0 || card->overlays[i] < card->overlays[best]))
			best = i;

	return best;
}

static uint32_t format_for(const drmModePlane *plane)
{
	for (uint32_t i = 0; i < plane->count_formats; i++)
		if (plane->formats[i] == DRM_FORMAT_ARGB8888)
			return DRM_FORMAT_ARGB8888;

	return DRM_FORMAT_XRGB8888;
}

static void show_plane(struct card *card, const drmModePlane *plane, bool is_cursor)
{
	uint64_t width = OVERLAY_SIZE, height = OVERLAY_SIZE;
	int crtc = crtc_for(card, plane), x, y;
	uint32_t fb;

	if (crtc < 0)
		return;
	if (is_cursor) {
		drmGetCap(card->fd, DRM_CAP_CURSOR_WIDTH, &width);
		drmGetCap(card->fd, DRM_CAP_CURSOR_HEIGHT, &height);
	}
	x = is_cursor ? card->modes[crtc].hdisplay / 2 : 16 * ++card->overlays[crtc];
	y = is_cursor ? card->modes[crtc].vdisplay / 2 : x;
	fb = make_framebuffer(card->fd, width, height, format_for(plane),
			      is_cursor ? 0xffe0c020 : 0xff20c040);
	if (fb)
		note(drmModeSetPlane(card->fd, plane->plane_id, card->resources->crtcs[crtc], fb, 0,
				     x, y, width, height, 0, 0, width << 16, height << 16),
		     is_cursor ? "cursor" : "overlay");
}

static void change_plane(struct card *card, uint32_t id)
{
	uint64_t type = get_property(card->fd, id, "type"), old;
	drmModePropertyRes *alpha = find_property(card->fd, id, "alpha", &old);
	drmModePlane *plane = drmModeGetPlane(card->fd, id);

	if (plane && type != DRM_PLANE_TYPE_PRIMARY)
		show_plane(card, plane, type == DRM_PLANE_TYPE_CURSOR);
	drmModeFreePlane(plane);

	set_choice(card->fd, id, "rotation", "rotate-180");
	set_choice(card->fd, id, "pixel blend mode", "Coverage");
	if (alpha && alpha->count_values == 2)
		set_property(card->fd, id, alpha, alpha->values[1] * 3 / 4);
	drmModeFreeProperty(alpha);
}

static void change_card(const char *path)
{
	struct card card = { .fd = open(path, O_RDWR) };
	drmModePlaneRes *planes;

	if (card.fd < 0)
		err(1, "cannot open %s", path);
	if (drmSetMaster(card.fd))
		err(1, "cannot become master of %s", path);
	drmSetClientCap(card.fd, DRM_CLIENT_CAP_UNIVERSAL_PLANES, 1);
	card.resources = drmModeGetResources(card.fd);
	planes = drmModeGetPlaneResources(card.fd);
	if (!card.resources || !planes)
		err(1, "cannot list the objects of %s", path);
	card.resources->count_crtcs = MIN(card.resources->count_crtcs, MAX_CRTCS);

	for (int i = 0; i < card.resources->count_connectors; i++)
		change_connector(&card, card.resources->connectors[i]);
	for (int i = 0; i < card.resources->count_crtcs; i++)
		change_crtc(card.fd, card.resources->crtcs[i]);
	for (uint32_t i = 0; i < planes->count_planes; i++)
		change_plane(&card, planes->planes[i]);

	drmModeFreePlaneResources(planes);
	drmModeFreeResources(card.resources);
	drmDropMaster(card.fd);
}

int main(int argc, char **argv)
{
	if (argc < 2)
		errx(2, "usage: mgfx-handover CARD...");
	for (int i = 1; i < argc; i++)
		change_card(argv[i]);
	puts("");
	fflush(stdout);
	while (getchar() != EOF)
		continue;

	return 0;
}
