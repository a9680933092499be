// SPDX-License-Identifier: GPL-2.0-only

/*
 * animation WAY [NAME]: moves a square across the first monitor until it is killed, in one of
 * several correct ways or with one mistake. It takes NAME, or else the way, as the name of its
 * process, so that the findings of its runs can be told apart.
 */

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "kms.h"

#define WIDTH 640
#define HEIGHT 480
#define SIDE 32
#define TOP 100
#define STEP 4
#define GREY 0x505050
#define EOTF_PQ 2

static struct kms kms;
static struct buffer buffers[2];
static const char *way;

static bool is(const char *name)
{
	return !strcmp(way, name);
}

static int place_at(int frame)
{
	return frame * STEP % (WIDTH - SIDE);
}

static void fill(struct buffer *b, int x, int y, int width, int height, uint32_t color)
{
	for (int row = y; row < y + height; row++)
		for (int column = x; column < x + width; column++)
			((uint32_t *)(b->map + row * b->pitch))[column] = is("black") ? 0 : color;
}

/* The X of XRGB8888 is no part of the picture, and may be anything. */
static void draw(struct buffer *b, int frame)
{
	fill(b, 0, TOP, WIDTH, SIDE, GREY | frame << 24);
	fill(b, place_at(frame), TOP, SIDE, SIDE, 0xffffff);
}

static struct drm_mode_rect square_at(int frame)
{
	return (struct drm_mode_rect){ place_at(frame), TOP, place_at(frame) + SIDE, TOP + SIDE };
}

static void draw_to_front(int frame)
{
	struct drm_mode_rect rects[] = { square_at(frame), square_at(frame - 1) };

	draw(&kms.screen, frame);
	/* One call for each rectangle, so the first always leaves some change out */
	for (int i = 0; i < (is("dirty") ? 2 : is("short-dirty")); i++) {
		drmModeClip clip = { rects[i].x1, rects[i].y1, rects[i].x2, rects[i].y2 };

		drmModeDirtyFB(kms.fd, kms.screen.fb, &clip, 1);
	}
	kms_vblank(&kms, 1);
}

static void flip(int frame)
{
	struct drm_mode_rect damage[] = { square_at(frame), square_at(frame - 1) };
	uint32_t blob = kms_blob(&kms, damage, is("short-damage") ? sizeof(*damage) : sizeof(damage));
	uint32_t flags = DRM_MODE_ATOMIC_NONBLOCK | DRM_MODE_PAGE_FLIP_EVENT;
	struct buffer *back = &buffers[frame % 2];

	draw(back, frame);
	for (int x = 0; is("specks-damage") && x < WIDTH; x += 8)
		fill(back, x, 0, 1, 1, frame % 2 ? GREY : 0);
	kms_set(&kms, kms.primary, "FB_ID", back->fb);
	if (strstr(way, "damage") && frame > 1)
		kms_set(&kms, kms.primary, "FB_DAMAGE_CLIPS", blob);
	if (is("modeset")) {
		kms_set(&kms, kms.crtc, "MODE_ID", kms_get(&kms, kms.crtc, "MODE_ID"));
		flags |= DRM_MODE_ATOMIC_ALLOW_MODESET;
	}
	must(!kms_commit(&kms, flags));
	if (is("reuse-early"))
		draw(&buffers[(frame + 1) % 2], frame + 1);
	if (is("finish-late"))
		fill(back, 0, 0, SIDE, SIDE, frame);
	kms_wait_event(&kms);
	if (!is("leak-blobs"))
		drmModeDestroyPropertyBlob(kms.fd, blob);
}

static void blink(void)
{
	for (int active = 0; active < 2; active++) {
		kms_set(&kms, kms.crtc, "ACTIVE", active);
		must(!kms_commit(&kms, DRM_MODE_ATOMIC_ALLOW_MODESET));
	}
}

static bool has_second_monitor(void)
{
	drmModeRes *resources = drmModeGetResources(kms.fd);
	drmModeConnector *second = drmModeGetConnectorCurrent(kms.fd, resources->connectors[1]);
	bool connected = second->connection == DRM_MODE_CONNECTED;

	drmModeFreeConnector(second);
	drmModeFreeResources(resources);

	return connected;
}

static void set_hdr(void)
{
	struct hdr_output_metadata metadata = { .hdmi_metadata_type1 = {
		.eotf = EOTF_PQ,
		.display_primaries = { { 35400, 14600 }, { 8500, 39850 }, { 6550, 2300 } },
		.white_point = { 15635, 16450 },
		.max_display_mastering_luminance = 1000, .min_display_mastering_luminance = 50,
		.max_cll = 1000, .max_fall = is("hdr-impossible") ? 4000 : 400,
	} };

	kms_set(&kms, kms.connector, "HDR_OUTPUT_METADATA",
		strstr(way, "hdr") ? kms_blob(&kms, &metadata, sizeof(metadata)) : 0);
	must(!kms_commit(&kms, DRM_MODE_ATOMIC_ALLOW_MODESET));
}

static void lose_resources(void)
{
	static void *volatile memory;
	struct buffer buffer;

	if (is("leak-buffers"))
		must(!buffer_create(kms.fd, &buffer, SIDE, SIDE, 32));
	if (is("leak-fds"))
		open("/dev/null", O_RDONLY);
	if (is("leak-memory"))
		memory = memset(malloc(32768), !!memory, 32768);
}

int main(int argc, char **argv)
{
	bool had_second;

	way = argv[1] ?: "flip";
	prctl(PR_SET_NAME, argc > 2 ? argv[2] : way);
	kms_open(&kms);
	kms_light(&kms, WIDTH, HEIGHT);
	buffers[0] = kms.screen;
	buffers[1] = kms_framebuffer(&kms, WIDTH, HEIGHT, DRM_FORMAT_XRGB8888);
	for (int i = 0; i < 2; i++)
		fill(&buffers[i], 0, 0, WIDTH, HEIGHT, GREY);
	draw(&kms.screen, 0);
	if (strstr(way, "dirty"))
		drmModeDirtyFB(kms.fd, kms.screen.fb, NULL, 0);
	if (!is("keep-state"))
		set_hdr();
	had_second = is("blink-on-plug") && has_second_monitor();

	for (int frame = 1;; frame++) {
		if (is("front") || strstr(way, "dirty"))
			draw_to_front(frame);
		else
			flip(frame);
		lose_resources();
		if (is("blink") && frame == 10)
			blink();
		if (is("blink-on-plug") && had_second != has_second_monitor()) {
			had_second = !had_second;
			blink();
		}
		while (is("spin"))
			;
	}
}
