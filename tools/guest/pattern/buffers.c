// SPDX-License-Identifier: GPL-2.0-only

/*
 * The buffers, in shared memory or as dma-bufs. None is written while the compositor has it.
 */

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <drm_fourcc.h>
#include <linux/udmabuf.h>

#include "linux-dmabuf-v1.h"

#include "pattern.h"

#define MAX_BUFFERS 6
/* Enough for any display hardware. Rows always get some padding, which a wrong pitch then shows. */
#define PITCH_ALIGNMENT 256

static struct buffer buffers[MAX_BUFFERS];

uint32_t buffer_fourcc(void)
{
	return options.nv12 ? DRM_FORMAT_NV12 : DRM_FORMAT_XRGB8888;
}

/* Returns the memfd. */
static int allocate(size_t size, uint8_t **pixels)
{
	int fd = memfd_create("mgfx-pattern", MFD_ALLOW_SEALING);

	if (fd < 0 || ftruncate(fd, size) || fcntl(fd, F_ADD_SEALS, F_SEAL_SHRINK))
		die(1, "cannot get %zu bytes: %s", size, strerror(errno));
	*pixels = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
	if (*pixels == MAP_FAILED)
		die(1, "cannot map %zu bytes: %s", size, strerror(errno));

	return fd;
}

static struct wl_buffer *share_memory(int fd, size_t size, const struct image *image,
				      uint32_t format)
{
	struct wl_shm_pool *pool = wl_shm_create_pool(server.shm, fd, size);
	struct wl_buffer *proxy = wl_shm_pool_create_buffer(pool, 0, image->width, image->height,
							    image->pitch, format);

	wl_shm_pool_destroy(pool);

	return proxy;
}

static void import_done(void *data, struct zwp_linux_buffer_params_v1 *params,
			struct wl_buffer *proxy)
{
	((struct buffer *)data)->proxy = proxy;
}

static void import_failed(void *data, struct zwp_linux_buffer_params_v1 *params)
{
	die(EXIT_UNSUPPORTED, "the compositor cannot import the dma-buf");
}

static void share_dmabuf(int memfd, struct buffer *buffer)
{
	static const struct zwp_linux_buffer_params_v1_listener on_import = {
		import_done, import_failed,
	};
	uint64_t modifier = server.dmabuf_is_linear ? DRM_FORMAT_MOD_LINEAR :
						      DRM_FORMAT_MOD_INVALID;
	struct udmabuf_create create = { .memfd = memfd, .size = buffer->size };
	const struct image *image = &buffer->image;
	int device = open("/dev/udmabuf", O_RDWR);
	int dmabuf = device < 0 ? -1 : ioctl(device, UDMABUF_CREATE, &create);
	struct zwp_linux_buffer_params_v1 *params;

	if (dmabuf < 0)
		die(EXIT_UNSUPPORTED, "/dev/udmabuf gives no dma-buf: %s", strerror(errno));
	params = zwp_linux_dmabuf_v1_create_params(server.dmabuf);
	zwp_linux_buffer_params_v1_add_listener(params, &on_import, buffer);
	for (int plane = 0; plane < 1 + options.nv12; plane++)
		zwp_linux_buffer_params_v1_add(params, dmabuf, plane,
					       plane * image->pitch * image->height, image->pitch,
					       modifier >> 32, modifier);
	zwp_linux_buffer_params_v1_create(params, image->width, image->height, buffer_fourcc(), 0);
	while (!buffer->proxy)
		if (wl_display_dispatch(server.display) < 0)
			server_lost();
	zwp_linux_buffer_params_v1_destroy(params);
	close(dmabuf);
	close(device);
}

static void released(void *data, struct wl_buffer *proxy)
{
	((struct buffer *)data)->busy = false;
}

static void replace(struct buffer *buffer, int width, int height)
{
	static const struct wl_buffer_listener on_buffer = { released };
	int pitch = (width * (options.nv12 ? 1 : 4) / PITCH_ALIGNMENT + 1) * PITCH_ALIGNMENT;
	size_t page = getpagesize(), rows = options.nv12 ? height + height / 2 : height;
	int fd;

	if (buffer->proxy) {
		wl_buffer_destroy(buffer->proxy);
		munmap(buffer->image.pixels, buffer->size);
	}
	*buffer = (struct buffer){
		.image = { .width = width, .height = height, .pitch = pitch },
		.size = (rows * pitch + page - 1) / page * page,
	};
	fd = allocate(buffer->size, &buffer->image.pixels);
	draw_background(&buffer->image);
	if (options.dmabuf)
		share_dmabuf(fd, buffer);
	else
		buffer->proxy = share_memory(fd, buffer->size, &buffer->image, options.nv12 ?
					     WL_SHM_FORMAT_NV12 : WL_SHM_FORMAT_XRGB8888);
	wl_buffer_add_listener(buffer->proxy, &on_buffer, buffer);
	close(fd);
}

/* One with the background drawn, now marked as busy; or NULL while the compositor has them all */
struct buffer *buffer_get(int width, int height)
{
	for (struct buffer *buffer = buffers; buffer < buffers + MAX_BUFFERS; buffer++) {
		if (buffer->busy)
			continue;
		if (buffer->image.width != width || buffer->image.height != height)
			replace(buffer, width, height);
		buffer->busy = true;
		return buffer;
	}

	return NULL;
}

/* A picture in shared memory that never changes */
struct wl_buffer *buffer_create_argb(int width, int height, uint32_t (*color)(int x, int y))
{
	struct image image = { .width = width, .height = height, .pitch = 4 * width };
	size_t size = image.pitch * height;
	int fd = allocate(size, &image.pixels);
	struct wl_buffer *proxy;

	for (int i = 0; i < width * height; i++)
		((uint32_t *)image.pixels)[i] = color(i % width, i / width);
	proxy = share_memory(fd, size, &image, WL_SHM_FORMAT_ARGB8888);
	munmap(image.pixels, size);
	close(fd);

	return proxy;
}
