// SPDX-License-Identifier: GPL-2.0-only

/*
 * Buffers and fences that come from other drivers.
 */

#include <fcntl.h>
#include <linux/dma-buf.h>
#include <linux/udmabuf.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "kms.h"

/* vgem's interface, of which no header is installed */
struct vgem_attach {
	uint32_t handle, flags, fence, pad;
};

struct vgem_signal {
	uint32_t fence, flags;
};

#define VGEM_FENCE_WRITE 1
#define VGEM_ATTACH DRM_IOWR(DRM_COMMAND_BASE + 1, struct vgem_attach)
#define VGEM_SIGNAL DRM_IOW(DRM_COMMAND_BASE + 2, struct vgem_signal)

int udmabuf_create(struct buffer *buffer)
{
	struct udmabuf_create create = {
		.memfd = memfd_create("buffer", MFD_ALLOW_SEALING),
		.size = buffer->size,
	};
	int device = open("/dev/udmabuf", O_RDWR), dmabuf;

	must(!ftruncate(create.memfd, create.size));
	must(!fcntl(create.memfd, F_ADD_SEALS, F_SEAL_SHRINK));
	buffer->map = mmap(NULL, create.size, PROT_READ | PROT_WRITE, MAP_SHARED, create.memfd, 0);
	dmabuf = ioctl(device, UDMABUF_CREATE, &create);
	close(create.memfd);
	close(device);

	return dmabuf;
}

struct buffer kms_import(struct kms *kms, uint32_t width, uint32_t height, uint32_t format)
{
	struct buffer buffer = {
		.width = width, .height = height, .pitch = 4 * width,
		.size = whole_pages(4 * width * height),
	};
	int dmabuf = udmabuf_create(&buffer);

	must(!drmPrimeFDToHandle(kms->fd, dmabuf, &buffer.handle));
	close(dmabuf);
	buffer_add_fb(kms->fd, &buffer, format);

	return buffer;
}

struct test_fence fence_create(void)
{
	struct dma_buf_export_sync_file export = { .flags = DMA_BUF_SYNC_READ };
	struct vgem_attach attach = { .flags = VGEM_FENCE_WRITE };
	int vgem = drmOpen("vgem", NULL), dmabuf;
	struct buffer buffer;

	must(!buffer_create(vgem, &buffer, 64, 64, 32));
	must(!drmPrimeHandleToFD(vgem, buffer.handle, 0, &dmabuf));
	attach.handle = buffer.handle;
	must(!drmIoctl(vgem, VGEM_ATTACH, &attach));
	must(!ioctl(dmabuf, DMA_BUF_IOCTL_EXPORT_SYNC_FILE, &export));
	close(dmabuf);

	return (struct test_fence){ vgem, export.fd, attach.fence };
}

void fence_signal(struct test_fence *fence)
{
	struct vgem_signal signal = { .fence = fence->id };

	must(!drmIoctl(fence->vgem, VGEM_SIGNAL, &signal));
	close(fence->sync_file);
	close(fence->vgem);
}
