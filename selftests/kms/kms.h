/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What the guest's tests share. These functions end the process where a test
 * could not go on, and return a negative errno where failure is worth testing.
 */

#ifndef KMS_H
#define KMS_H

#include <stdbool.h>
#include <stdint.h>
#include <unistd.h>

#include <drm_fourcc.h>
#include <xf86drm.h>
#include <xf86drmMode.h>

#define MILLISECOND 1000000LL
#define SECOND (1000 * MILLISECOND)

#define must(condition) ((condition) ? (void)0 : kms_fail(__FILE__, __LINE__, #condition))

struct buffer {
	uint32_t handle, pitch, fb, width, height;
	uint64_t size;
	void *map;
};

/* The first CRTC of card0, with what belongs to it */
struct kms {
	int fd;
	uint32_t crtc, connector, writeback, primary, cursor, overlays[32];
	unsigned int overlay_count;
	drmModeModeInfo mode;
	drmModeAtomicReq *request;
	struct buffer screen;
};

struct flip {
	uint32_t sequence;
	int64_t time;
};

_Noreturn void kms_fail(const char *file, int line, const char *condition);
int64_t now(void);

void kms_open(struct kms *kms);
void kms_close(struct kms *kms);
/* Sets the connector's mode of this size, with kms->screen on the primary plane. */
void kms_light(struct kms *kms, unsigned int width, unsigned int height);

/* Returns the property's id, or 0. */
uint32_t kms_find(int fd, uint32_t object, const char *name, uint64_t *value);
uint64_t kms_get(struct kms *kms, uint32_t object, const char *name);
uint32_t kms_blob(struct kms *kms, const void *data, size_t size);

/* These add to the request, which a commit empties unless it only tests. */
void kms_set(struct kms *kms, uint32_t object, const char *name, uint64_t value);
void kms_place(struct kms *kms, uint32_t plane, const struct buffer *buffer, int x, int y);
int kms_commit(struct kms *kms, uint32_t flags);

bool is_ready(int fd, int milliseconds);
struct flip kms_wait_event(struct kms *kms);
struct flip kms_flip(struct kms *kms, uint32_t flags);
struct flip kms_vblank(struct kms *kms, unsigned int ahead);

int buffer_create(int fd, struct buffer *buffer, uint32_t width, uint32_t height, uint32_t bpp);
void buffer_map(int fd, struct buffer *buffer);
void buffer_destroy(int fd, struct buffer *buffer);
void buffer_add_fb(int fd, struct buffer *buffer, uint32_t format);
/* A mapped framebuffer of 32 bits a pixel or fewer */
struct buffer kms_framebuffer(struct kms *kms, uint32_t width, uint32_t height, uint32_t format);

/* Returns a dma-buf of buffer->size bytes, and maps it. */
int udmabuf_create(struct buffer *buffer);

static inline size_t whole_pages(size_t size)
{
	return (size + getpagesize() - 1) & -(size_t)getpagesize();
}

/* Like kms_framebuffer(), but imported from udmabuf */
struct buffer kms_import(struct kms *kms, uint32_t width, uint32_t height, uint32_t format);

/* A fence from vgem, which unlike sw_sync every guest kernel has. It lasts ten seconds. */
struct test_fence {
	int vgem, sync_file;
	uint32_t id;
};

struct test_fence fence_create(void);
/* Closes it as well. */
void fence_signal(struct test_fence *fence);

#endif
