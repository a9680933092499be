// SPDX-License-Identifier: GPL-2.0-only

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#include "kms.h"

void kms_fail(const char *file, int line, const char *condition)
{
	fprintf(stderr, "# %s:%d: not true: %s (errno: %m)\n", file, line, condition);
	exit(1);
}

int64_t now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);
	return time.tv_sec * SECOND + time.tv_nsec;
}

uint32_t kms_find(int fd, uint32_t object, const char *name, uint64_t *value)
{
	drmModeObjectProperties *list = drmModeObjectGetProperties(fd, object, DRM_MODE_OBJECT_ANY);
	uint32_t id = 0;

	for (uint32_t i = 0; list && !id && i < list->count_props; i++) {
		struct drm_mode_get_property property = { .prop_id = list->props[i] };

		must(!drmIoctl(fd, DRM_IOCTL_MODE_GETPROPERTY, &property));
		if (!strcmp(property.name, name)) {
			id = list->props[i];
			*value = list->prop_values[i];
		}
	}
	drmModeFreeObjectProperties(list);

	return id;
}

uint64_t kms_get(struct kms *kms, uint32_t object, const char *name)
{
	uint64_t value;

	must(kms_find(kms->fd, object, name, &value));
	return value;
}

static void find_planes(struct kms *kms)
{
	drmModePlaneRes *planes = drmModeGetPlaneResources(kms->fd);

	for (uint32_t i = 0; i < planes->count_planes; i++) {
		uint32_t id = planes->planes[i];
		uint64_t type = kms_get(kms, id, "type");

		if (type == DRM_PLANE_TYPE_OVERLAY)
			kms->overlays[kms->overlay_count++] = id;
		else if (type == DRM_PLANE_TYPE_PRIMARY)
			kms->primary = kms->primary ?: id;
		else
			kms->cursor = kms->cursor ?: id;
	}
	drmModeFreePlaneResources(planes);
}

void kms_open(struct kms *kms)
{
	drmModeRes *resources;
	uint64_t value;

	*kms = (struct kms){ .fd = drmOpen("mgfx", NULL), .request = drmModeAtomicAlloc() };
	must(kms->fd >= 0);
	must(!drmSetClientCap(kms->fd, DRM_CLIENT_CAP_ATOMIC, 1));
	must(!drmSetClientCap(kms->fd, DRM_CLIENT_CAP_WRITEBACK_CONNECTORS, 1));
	resources = drmModeGetResources(kms->fd);
	kms->crtc = resources->crtcs[0];
	kms->connector = resources->connectors[0];
	for (int i = 0; !kms->writeback && i < resources->count_connectors; i++)
		if (kms_find(kms->fd, resources->connectors[i], "WRITEBACK_FB_ID", &value))
			kms->writeback = resources->connectors[i];
	drmModeFreeResources(resources);
	find_planes(kms);
}

/* The console comes back by itself, but leaves most properties as it finds them. */
void kms_close(struct kms *kms)
{
	static const char *const cleared[] = { "DEGAMMA_LUT", "CTM", "GAMMA_LUT", "VRR_ENABLED" };

	drmModeAtomicSetCursor(kms->request, 0);
	for (size_t i = 0; i < sizeof(cleared) / sizeof(*cleared); i++)
		kms_set(kms, kms->crtc, cleared[i], 0);
	kms_set(kms, kms->writeback, "CRTC_ID", 0);
	must(!kms_commit(kms, DRM_MODE_ATOMIC_ALLOW_MODESET));
	drmModeAtomicFree(kms->request);
	close(kms->fd);
}

void kms_light(struct kms *kms, unsigned int width, unsigned int height)
{
	drmModeConnector *connector = drmModeGetConnector(kms->fd, kms->connector);
	drmModeModeInfo *mode = connector->modes;

	while (mode->hdisplay != width || mode->vdisplay != height)
		must(++mode < connector->modes + connector->count_modes);
	kms->mode = *mode;
	drmModeFreeConnector(connector);

	kms->screen = kms_framebuffer(kms, width, height, DRM_FORMAT_XRGB8888);
	kms_set(kms, kms->crtc, "MODE_ID", kms_blob(kms, &kms->mode, sizeof(kms->mode)));
	kms_set(kms, kms->crtc, "ACTIVE", 1);
	kms_set(kms, kms->connector, "CRTC_ID", kms->crtc);
	kms_place(kms, kms->primary, &kms->screen, 0, 0);
	must(!kms_commit(kms, DRM_MODE_ATOMIC_ALLOW_MODESET));
}

uint32_t kms_blob(struct kms *kms, const void *data, size_t size)
{
	uint32_t id;

	must(!drmModeCreatePropertyBlob(kms->fd, data, size, &id));
	return id;
}

void kms_set(struct kms *kms, uint32_t object, const char *name, uint64_t value)
{
	uint64_t old;
	uint32_t property = kms_find(kms->fd, object, name, &old);

	must(property);
	must(drmModeAtomicAddProperty(kms->request, object, property, value) > 0);
}

void kms_place(struct kms *kms, uint32_t plane, const struct buffer *buffer, int x, int y)
{
	kms_set(kms, plane, "FB_ID", buffer->fb);
	kms_set(kms, plane, "CRTC_ID", kms->crtc);
	kms_set(kms, plane, "SRC_X", 0);
	kms_set(kms, plane, "SRC_Y", 0);
	kms_set(kms, plane, "SRC_W", buffer->width << 16);
	kms_set(kms, plane, "SRC_H", buffer->height << 16);
	kms_set(kms, plane, "CRTC_X", x);
	kms_set(kms, plane, "CRTC_Y", y);
	kms_set(kms, plane, "CRTC_W", buffer->width);
	kms_set(kms, plane, "CRTC_H", buffer->height);
}

int kms_commit(struct kms *kms, uint32_t flags)
{
	int ret = drmModeAtomicCommit(kms->fd, kms->request, flags, NULL);

	if (!(flags & DRM_MODE_ATOMIC_TEST_ONLY))
		drmModeAtomicSetCursor(kms->request, 0);

	return ret;
}

bool is_ready(int fd, int milliseconds)
{
	return poll(&(struct pollfd){ .fd = fd, .events = POLLIN }, 1, milliseconds) == 1;
}

struct flip kms_wait_event(struct kms *kms)
{
	struct drm_event_vblank event;

	must(is_ready(kms->fd, 5000));
	must(read(kms->fd, &event, sizeof(event)) == sizeof(event));
	must(event.base.type == DRM_EVENT_FLIP_COMPLETE && event.crtc_id == kms->crtc);

	return (struct flip){ event.sequence, event.tv_sec * SECOND + event.tv_usec * 1000LL };
}

struct flip kms_flip(struct kms *kms, uint32_t flags)
{
	must(!drmModePageFlip(kms->fd, kms->crtc, kms->screen.fb, DRM_MODE_PAGE_FLIP_EVENT | flags,
			      NULL));
	return kms_wait_event(kms);
}

struct flip kms_vblank(struct kms *kms, unsigned int ahead)
{
	drmVBlank vblank = { .request = { .type = DRM_VBLANK_RELATIVE, .sequence = ahead } };

	must(!drmWaitVBlank(kms->fd, &vblank));
	return (struct flip){
		vblank.reply.sequence,
		vblank.reply.tval_sec * SECOND + vblank.reply.tval_usec * 1000LL,
	};
}

int buffer_create(int fd, struct buffer *buffer, uint32_t width, uint32_t height, uint32_t bpp)
{
	*buffer = (struct buffer){ .width = width, .height = height };

	return drmModeCreateDumbBuffer(fd, width, height, bpp, 0, &buffer->handle, &buffer->pitch,
				       &buffer->size);
}

void buffer_map(int fd, struct buffer *buffer)
{
	uint64_t offset;

	must(!drmModeMapDumbBuffer(fd, buffer->handle, &offset));
	buffer->map = mmap(NULL, buffer->size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, offset);
	must(buffer->map != MAP_FAILED);
}

void buffer_destroy(int fd, struct buffer *buffer)
{
	if (buffer->map)
		munmap(buffer->map, buffer->size);
	must(!buffer->fb || !drmModeRmFB(fd, buffer->fb));
	must(!drmModeDestroyDumbBuffer(fd, buffer->handle));
}

void buffer_add_fb(int fd, struct buffer *buffer, uint32_t format)
{
	uint32_t handles[4] = { buffer->handle }, pitches[4] = { buffer->pitch }, offsets[4] = { };

	must(!drmModeAddFB2(fd, buffer->width, buffer->height, format, handles, pitches, offsets,
			    &buffer->fb, 0));
}

struct buffer kms_framebuffer(struct kms *kms, uint32_t width, uint32_t height, uint32_t format)
{
	struct buffer buffer;

	must(!buffer_create(kms->fd, &buffer, width, height, 32));
	buffer_map(kms->fd, &buffer);
	buffer_add_fb(kms->fd, &buffer, format);

	return buffer;
}
