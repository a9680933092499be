// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: imported buffers
 *
 * Another device's dma-buf is scanned out in place, through the aperture. The
 * PRIME helpers would stay attached to it until the buffer is freed, which may
 * be long after the device has gone. Here the attachment is part of the binding.
 */

#include <linux/dma-buf.h>
#include <linux/module.h>

#include <drm/drm_gem.h>
#include <drm/drm_prime.h>

#include "mgfx_drv.h"
#include "instrument/mgfx_instrument.h"
#include "mem/mgfx_memory.h"

struct mgfx_prime_object {
	struct drm_gem_object base;
	struct mgfx_binding binding;
	struct dma_buf *dma_buf;
	struct dma_buf_attachment *attach;
};

#define to_mgfx_prime(obj) container_of(obj, struct mgfx_prime_object, base)

u64 mgfx_prime_address(struct drm_gem_object *obj)
{
	return mgfx_aperture_address(&to_mgfx_prime(obj)->binding);
}

static void mgfx_prime_moved(struct dma_buf_attachment *attach)
{
	/* Buffers in VRAM never move. */
}

/* Only for another mgfx: the device reaches its VRAM, but not a real card's. */
static const struct dma_buf_attach_ops mgfx_prime_peer_ops = {
	.allow_peer2peer = true,
	.invalidate_mappings = mgfx_prime_moved,
};

static int mgfx_prime_map(struct mgfx_binding *binding)
{
	struct mgfx_prime_object *bo = container_of(binding, typeof(*bo), binding);
	bool peer = bo->dma_buf->ops == &mgfx_vram_dma_buf_ops;
	struct sg_table *sgt;

	bo->attach = dma_buf_dynamic_attach(bo->dma_buf, bo->base.dev->dev,
					    peer ? &mgfx_prime_peer_ops : NULL, NULL);
	if (IS_ERR(bo->attach))
		return PTR_ERR(bo->attach);

	sgt = dma_buf_map_attachment_unlocked(bo->attach, DMA_BIDIRECTIONAL);
	if (IS_ERR(sgt)) {
		dma_buf_detach(bo->dma_buf, bo->attach);
		return PTR_ERR(sgt);
	}
	if (mgfx_behaves(bo->base.dev, MGFX_BEHAVES_CONTIGUOUS) &&
	    drm_prime_get_contiguous_size(sgt) < bo->dma_buf->size) {
		dma_buf_unmap_attachment_unlocked(bo->attach, sgt, DMA_BIDIRECTIONAL);
		dma_buf_detach(bo->dma_buf, bo->attach);
		mgfx_refusal(bo->base.dev, "import: the buffer is not contiguous");
		return -EINVAL;
	}
	binding->sgt = sgt;

	return 0;
}

static void mgfx_prime_unmap(struct mgfx_binding *binding)
{
	struct mgfx_prime_object *bo = container_of(binding, typeof(*bo), binding);

	dma_buf_unmap_attachment_unlocked(bo->attach, binding->sgt, DMA_BIDIRECTIONAL);
	dma_buf_detach(bo->dma_buf, bo->attach);
}

static const struct mgfx_binding_ops mgfx_prime_binding_ops = {
	.map = mgfx_prime_map,
	.unmap = mgfx_prime_unmap,
};

static void mgfx_prime_free(struct drm_gem_object *obj)
{
	struct mgfx_prime_object *bo = to_mgfx_prime(obj);

	mgfx_aperture_unbind(to_mgfx(obj->dev), &bo->binding);
	drm_gem_object_release(obj);
	dma_buf_put(bo->dma_buf);
	kfree(bo);
}

static struct dma_buf *mgfx_prime_export(struct drm_gem_object *obj, int flags)
{
	get_dma_buf(to_mgfx_prime(obj)->dma_buf);

	return to_mgfx_prime(obj)->dma_buf;
}

static int mgfx_prime_vmap(struct drm_gem_object *obj, struct iosys_map *map)
{
	return dma_buf_vmap(to_mgfx_prime(obj)->dma_buf, map);
}

static void mgfx_prime_vunmap(struct drm_gem_object *obj, struct iosys_map *map)
{
	dma_buf_vunmap(to_mgfx_prime(obj)->dma_buf, map);
}

/* As with any driver, it is mapped through the dma-buf and not through its handle. */
const struct drm_gem_object_funcs mgfx_prime_funcs = {
	.free = mgfx_prime_free,
	.export = mgfx_prime_export,
	.vmap = mgfx_prime_vmap,
	.vunmap = mgfx_prime_vunmap,
};

struct drm_gem_object *mgfx_prime_import(struct drm_device *drm, struct dma_buf *dma_buf)
{
	struct drm_gem_object *own = dma_buf->priv;
	struct mgfx_prime_object *bo;
	int ret;

	if (dma_buf->ops->release == drm_gem_dmabuf_release && own->dev == drm) {
		drm_gem_object_get(own);
		return own;
	}
	if (!dma_buf->size || !PAGE_ALIGNED(dma_buf->size))
		return ERR_PTR(-EINVAL);

	bo = kzalloc(sizeof(*bo), GFP_KERNEL);
	if (!bo)
		return ERR_PTR(-ENOMEM);

	get_dma_buf(dma_buf);
	bo->dma_buf = dma_buf;
	bo->base.funcs = &mgfx_prime_funcs;
	bo->base.resv = dma_buf->resv;
	drm_gem_private_object_init(drm, &bo->base, dma_buf->size);

	ret = mgfx_aperture_bind(to_mgfx(drm), &bo->binding, &mgfx_prime_binding_ops,
				 dma_buf->size);
	if (ret) {
		drm_gem_object_put(&bo->base);
		return ERR_PTR(ret);
	}

	return &bo->base;
}

MGFX_IMPORT_DMA_BUF;
