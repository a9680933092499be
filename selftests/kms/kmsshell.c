// SPDX-License-Identifier: GPL-2.0-only

/*
 * Makes KMS calls for the end-to-end tests. Each line of input is a command,
 * and gets one number in reply: an id, 0, or a negative errno.
 *
 *	buffer KIND SIZE	dumb, udmabuf, or the path of another card
 *	load BUFFER FILE	writes through the mapping, and does nothing else
 *	save BUFFER FILE
 *	free BUFFER
 *	fb BUFFER FOURCC WIDTH HEIGHT [PITCH OFFSET]...
 *	rmfb FB
 *	modifier MODIFIER	for the framebuffers that follow
 *	blob FILE
 *	commit FLAGS [OBJECT PROPERTY VALUE]...
 *	try FLAGS [OBJECT PROPERTY VALUE]...	as commit, but the next request never adds to it
 *	card PATH	closes the card with all its buffers, and goes on with another
 *	fences FLAGS CRTC WRITEBACK	must fail with EIO; counts the out-fences that are -1
 *	setcrtc CRTC FB CONNECTOR	the legacy ioctl, with the CRTC's mode
 *	import BUFFER CARD	into another card
 *	cap CAPABILITY VALUE
 *	property OBJECT NAME	gives its id
 *	value OBJECT NAME [INDEX]	gives its value, or that of one of its choices
 *	gamma CRTC FILE		the legacy ioctl
 *	cursor CRTC BUFFER SIZE X Y
 *	flip CRTC FB FLAGS TARGET	the legacy ioctl
 *	dirty FB X1 Y1 X2 Y2
 *	vblank	waits for the next one of the first CRTC
 *	lag CRTC WRITEBACK FB	gives the microseconds from a flip to its writeback's fence
 *	skew	reads the flip events of two CRTCs, and gives the microseconds between them
 *	period CRTC	gives the microseconds between vblanks, measured over 30
 */

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#include "kms.h"

#define MAX_BUFFERS 4096

static struct kms kms;
/* By handle */
static struct buffer buffers[MAX_BUFFERS];
static uint64_t modifier;

static const char *word(void)
{
	return strtok(NULL, " \n");
}

static int64_t number(void)
{
	return strtoull(word() ?: "0", NULL, 0);
}

static size_t read_file(void *data, size_t size)
{
	FILE *file = fopen(word(), "rb");

	must(file);
	size = fread(data, 1, size, file);
	fclose(file);

	return size;
}

static int make_foreign(struct buffer *buffer, const char *path)
{
	int card = open(path, O_RDWR), dmabuf;

	must(!buffer_create(card, buffer, 1024, buffer->size / 4096, 32));
	buffer_map(card, buffer);
	must(!drmPrimeHandleToFD(card, buffer->handle, DRM_RDWR, &dmabuf));
	close(card);

	return dmabuf;
}

static int do_buffer(void)
{
	const char *kind = word();
	struct buffer buffer = { .size = whole_pages(number()) };
	int dmabuf, ret;

	if (!strcmp(kind, "dumb")) {
		ret = buffer_create(kms.fd, &buffer, 1024, buffer.size / 4096, 32);
		if (ret)
			return ret;
		buffer_map(kms.fd, &buffer);
	} else {
		dmabuf = kind[0] == '/' ? make_foreign(&buffer, kind) : udmabuf_create(&buffer);
		ret = drmPrimeFDToHandle(kms.fd, dmabuf, &buffer.handle) ? -errno : 0;
		close(dmabuf);
		if (ret)
			return ret;
	}
	must(buffer.handle < MAX_BUFFERS);
	buffers[buffer.handle] = buffer;

	return buffer.handle;
}

static int do_load(void)
{
	struct buffer *buffer = &buffers[number()];
	void *data = malloc(buffer->size);

	memcpy(buffer->map, data, read_file(data, buffer->size));
	free(data);

	return 0;
}

static int do_save(void)
{
	struct buffer *buffer = &buffers[number()];
	void *data = memcpy(malloc(buffer->size), buffer->map, buffer->size);
	FILE *file = fopen(word(), "wb");

	must(file && fwrite(data, buffer->size, 1, file) && !fclose(file));
	free(data);

	return 0;
}

static int do_free(void)
{
	buffer_destroy(kms.fd, &buffers[number()]);

	return 0;
}

static int do_fb(void)
{
	struct buffer *buffer = &buffers[number()];
	uint32_t format = number(), width = number(), height = number();
	uint32_t handles[4] = { }, pitches[4] = { }, offsets[4] = { };
	uint64_t modifiers[4] = { };
	uint64_t has_modifiers = 0;

	for (int i = 0; i < 4 && (pitches[i] = number()); i++) {
		offsets[i] = number();
		handles[i] = buffer->handle;
		modifiers[i] = modifier;
	}
	drmGetCap(kms.fd, DRM_CAP_ADDFB2_MODIFIERS, &has_modifiers);

	return drmModeAddFB2WithModifiers(kms.fd, width, height, format, handles, pitches, offsets,
					  modifiers, &buffer->fb,
					  has_modifiers || modifier ? DRM_MODE_FB_MODIFIERS : 0) ?:
	       buffer->fb;
}

static int do_modifier(void)
{
	modifier = number();

	return 0;
}

static int do_period(void)
{
	uint32_t crtc = number();
	uint64_t first, last, start, end;

	must(!drmCrtcGetSequence(kms.fd, crtc, &first, &start));
	do {
		usleep(50000);
		must(!drmCrtcGetSequence(kms.fd, crtc, &last, &end));
	} while (last < first + 30);

	return (end - start) / (last - first) / 1000;
}

static int do_flip(void)
{
	uint32_t crtc = number(), fb = number(), flags = number();

	return drmModePageFlipTarget(kms.fd, crtc, fb, flags, NULL, number());
}

static int do_dirty(void)
{
	uint32_t fb = number(), x1 = number(), y1 = number(), x2 = number();
	struct drm_clip_rect clip = { x1, y1, x2, number() };

	return drmModeDirtyFB(kms.fd, fb, &clip, 1);
}

static int do_vblank(void)
{
	drmVBlank wait = { .request = { DRM_VBLANK_RELATIVE, 1 } };

	return drmWaitVBlank(kms.fd, &wait) ? -errno : 0;
}

static int do_skew(void)
{
	struct drm_event_vblank events[2];

	for (int i = 0; i < 2; i++)
		must(is_ready(kms.fd, 5000) &&
		     read(kms.fd, &events[i], sizeof(*events)) == sizeof(*events));
	must(events[0].crtc_id != events[1].crtc_id);

	return abs((int)((events[0].tv_sec - events[1].tv_sec) * 1000000 +
			 events[0].tv_usec - events[1].tv_usec));
}

static int do_lag(void)
{
	uint32_t crtc = number(), writeback = number();
	struct timespec flipped, written;
	int32_t fence = -1;

	kms_set(&kms, writeback, "CRTC_ID", crtc);
	kms_set(&kms, writeback, "WRITEBACK_FB_ID", number());
	kms_set(&kms, writeback, "WRITEBACK_OUT_FENCE_PTR", (uintptr_t)&fence);
	must(!kms_commit(&kms, DRM_MODE_ATOMIC_ALLOW_MODESET));
	clock_gettime(CLOCK_MONOTONIC, &flipped);
	must(is_ready(fence, 5000));
	clock_gettime(CLOCK_MONOTONIC, &written);
	close(fence);

	return (written.tv_sec - flipped.tv_sec) * 1000000 +
	       (written.tv_nsec - flipped.tv_nsec) / 1000;
}

static int do_blob(void)
{
	static char data[1 << 20];

	return kms_blob(&kms, data, read_file(data, sizeof(data)));
}

static int do_commit(void)
{
	uint32_t flags = number(), object, property;
	int ret;

	while ((object = number())) {
		property = number();
		drmModeAtomicAddProperty(kms.request, object, property, number());
	}

	ret = kms_commit(&kms, flags);
	/* The next request adds to one that has passed its test, but not to a refused one. */
	if (ret)
		drmModeAtomicSetCursor(kms.request, 0);

	return ret;
}

static int do_try(void)
{
	int ret = do_commit();

	drmModeAtomicSetCursor(kms.request, 0);

	return ret;
}

static int do_card(void)
{
	/* A mapping would keep the file open. */
	for (struct buffer *buffer = buffers; buffer < buffers + MAX_BUFFERS; buffer++)
		if (buffer->map)
			munmap(buffer->map, buffer->size);
	memset(buffers, 0, sizeof(buffers));
	close(kms.fd);
	kms.fd = open(word(), O_RDWR);

	return drmSetClientCap(kms.fd, DRM_CLIENT_CAP_ATOMIC, 1);
}

static int do_rmfb(void)
{
	return drmModeRmFB(kms.fd, number());
}

static int do_fences(void)
{
	uint32_t flags = number();
	int32_t fences[2] = { 12345, 12345 };

	kms_set(&kms, number(), "OUT_FENCE_PTR", (uintptr_t)&fences[0]);
	kms_set(&kms, number(), "WRITEBACK_OUT_FENCE_PTR", (uintptr_t)&fences[1]);
	must(kms_commit(&kms, flags) == -EIO);
	drmModeAtomicSetCursor(kms.request, 0);

	return (fences[0] == -1) + (fences[1] == -1);
}

static int do_setcrtc(void)
{
	drmModeCrtc *crtc = drmModeGetCrtc(kms.fd, number());
	uint32_t fb = number(), connector = number();
	int ret = drmModeSetCrtc(kms.fd, crtc->crtc_id, fb, 0, 0, &connector, 1, &crtc->mode);

	drmModeFreeCrtc(crtc);

	return ret;
}

/* A card that takes the buffer, and has a connector, also has to show it. */
static int do_import(void)
{
	struct buffer buffer = buffers[number()];
	int card = open(word(), O_RDWR), dmabuf, ret;
	drmModeRes *resources = drmModeGetResources(card);
	drmModeConnector *connector =
		resources ? drmModeGetConnector(card, resources->connectors[0]) : NULL;

	must(!drmPrimeHandleToFD(kms.fd, buffer.handle, DRM_RDWR, &dmabuf));
	ret = drmPrimeFDToHandle(card, dmabuf, &buffer.handle) ? -errno : 0;
	if (!ret && connector) {
		buffer.height = connector->modes->vdisplay;
		buffer_add_fb(card, &buffer, DRM_FORMAT_XRGB8888);
		ret = drmModeSetCrtc(card, resources->crtcs[0], buffer.fb, 0, 0,
				     &connector->connector_id, 1, connector->modes);
		sleep(1);
	}
	drmModeFreeConnector(connector);
	drmModeFreeResources(resources);
	close(dmabuf);
	close(card);

	return ret;
}

static int do_cap(void)
{
	uint64_t capability = number();

	return drmSetClientCap(kms.fd, capability, number());
}

static int find_property(bool wants_id)
{
	drmModeObjectProperties *all =
		drmModeObjectGetProperties(kms.fd, number(), DRM_MODE_OBJECT_ANY);
	const char *name = word(), *index = word();
	int ret = -ENOENT;

	for (uint32_t i = 0; all && i < all->count_props; i++) {
		drmModePropertyRes *p = drmModeGetProperty(kms.fd, all->props[i]);

		if (!strcmp(p->name, name) && !index)
			ret = wants_id ? p->prop_id : all->prop_values[i];
		else if (!strcmp(p->name, name) && atoi(index) < p->count_enums)
			ret = p->enums[atoi(index)].value;
		drmModeFreeProperty(p);
	}
	drmModeFreeObjectProperties(all);

	return ret;
}

static int do_property(void)
{
	return find_property(true);
}

static int do_value(void)
{
	return find_property(false);
}

static int do_gamma(void)
{
	uint32_t crtc = number();
	uint16_t ramps[3 * 4096];
	size_t size = read_file(ramps, sizeof(ramps)) / 6;

	return drmModeCrtcSetGamma(kms.fd, crtc, size, ramps, ramps + size, ramps + 2 * size);
}

static int do_cursor(void)
{
	uint32_t crtc = number(), handle = number(), size = number();
	int x = number(), y = number();

	return drmModeSetCursor(kms.fd, crtc, handle, size, size) ?:
	       drmModeMoveCursor(kms.fd, crtc, x, y);
}

int main(void)
{
	static const struct {
		const char *name;
		int (*run)(void);
	} commands[] = {
		{ "buffer", do_buffer }, { "load", do_load }, { "save", do_save },
		{ "free", do_free }, { "fb", do_fb }, { "blob", do_blob }, { "commit", do_commit },
		{ "gamma", do_gamma }, { "cursor", do_cursor }, { "fences", do_fences },
		{ "setcrtc", do_setcrtc }, { "import", do_import }, { "cap", do_cap },
		{ "property", do_property }, { "value", do_value }, { "modifier", do_modifier },
		{ "period", do_period }, { "flip", do_flip }, { "dirty", do_dirty },
		{ "vblank", do_vblank }, { "lag", do_lag }, { "skew", do_skew },
		{ "try", do_try }, { "card", do_card }, { "rmfb", do_rmfb }, { }
	};
	char *line = NULL;
	size_t size, i;

	kms_open(&kms);
	while (getline(&line, &size, stdin) > 0) {
		const char *name = strtok(line, " \n");

		for (i = 0; strcmp(commands[i].name, name); i++)
			must(commands[i + 1].name);
		printf("%d\n", commands[i].run());
		fflush(stdout);
	}

	return 0;
}
