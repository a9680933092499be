// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: guest RAM
 *
 * Dumb buffers that VRAM has no room for are shmem objects, pinned and bound to
 * the aperture.
 */

#include <linux/dma-mapping.h>
#include <linux/mm.h>

#include <drm/drm_gem_shmem_helper.h>

#include "mgfx_drv.h"
#include "mem/mgfx_memory.h"

struct mgfx_sysmem_object {
	struct drm_gem_shmem_object shmem;
	struct mgfx_binding binding;
	bool pinned;
	/* Its share of &mgfx_device.sysmem_pages */
	unsigned long pages;
};

#define to_mgfx_sysmem(obj) container_of(obj, struct mgfx_sysmem_object, shmem.base)

u64 mgfx_sysmem_address(struct drm_gem_object *obj)
{
	return mgfx_aperture_address(&to_mgfx_sysmem(obj)->binding);
}

struct page **mgfx_sysmem_pages(struct drm_gem_object *obj)
{
	return to_drm_gem_shmem_obj(obj)->pages;
}

static int mgfx_sysmem_map(struct mgfx_binding *binding)
{
	struct mgfx_sysmem_object *bo = container_of(binding, typeof(*bo), binding);
	struct sg_table *sgt = drm_gem_shmem_get_sg_table(&bo->shmem);
	int ret;

	if (IS_ERR(sgt))
		return PTR_ERR(sgt);

	ret = dma_map_sgtable(bo->shmem.base.dev->dev, sgt, DMA_BIDIRECTIONAL, 0);
	if (ret) {
		sg_free_table(sgt);
		kfree(sgt);
		return ret;
	}
	binding->sgt = sgt;

	return 0;
}

static void mgfx_sysmem_unmap(struct mgfx_binding *binding)
{
	struct mgfx_sysmem_object *bo = container_of(binding, typeof(*bo), binding);

	dma_unmap_sgtable(bo->shmem.base.dev->dev, binding->sgt, DMA_BIDIRECTIONAL, 0);
	sg_free_table(binding->sgt);
	kfree(binding->sgt);
}

static const struct mgfx_binding_ops mgfx_sysmem_binding_ops = {
	.map = mgfx_sysmem_map,
	.unmap = mgfx_sysmem_unmap,
};

static void mgfx_sysmem_free(struct drm_gem_object *obj)
{
	struct mgfx_sysmem_object *bo = to_mgfx_sysmem(obj);
	struct mgfx_device *mgfx = to_mgfx(obj->dev);

	mgfx_aperture_unbind(mgfx, &bo->binding);
	if (bo->pinned)
		drm_gem_shmem_unpin(&bo->shmem);
	scoped_guard(mutex, &mgfx->memory_lock)
		mgfx->sysmem_pages -= bo->pages;
	drm_gem_shmem_free(&bo->shmem);
}

static const struct drm_gem_object_funcs mgfx_sysmem_funcs = {
	.free = mgfx_sysmem_free,
	.print_info = drm_gem_shmem_object_print_info,
	.pin = drm_gem_shmem_object_pin,
	.unpin = drm_gem_shmem_object_unpin,
	.get_sg_table = drm_gem_shmem_object_get_sg_table,
	.vmap = drm_gem_shmem_object_vmap,
	.vunmap = drm_gem_shmem_object_vunmap,
	.mmap = drm_gem_shmem_object_mmap,
	.vm_ops = &drm_gem_shmem_vm_ops,
};

struct drm_gem_object *mgfx_sysmem_alloc(struct drm_device *drm, size_t size)
{
	struct mgfx_sysmem_object *bo = kzalloc(sizeof(*bo), GFP_KERNEL);

	if (!bo)
		return ERR_PTR(-ENOMEM);

	bo->shmem.base.funcs = &mgfx_sysmem_funcs;

	return &bo->shmem.base;
}

/* The pages are pinned: without a bound, the OOM killer would come before -ENOMEM. */
static int mgfx_sysmem_charge(struct mgfx_device *mgfx, struct mgfx_sysmem_object *bo)
{
	unsigned long pages = bo->shmem.base.size >> PAGE_SHIFT;

	guard(mutex)(&mgfx->memory_lock);

	if (mgfx->sysmem_pages + pages > totalram_pages() / 2 ||
	    pages + totalram_pages() / 16 > si_mem_available())
		return -ENOMEM;

	mgfx->sysmem_pages += pages;
	bo->pages = pages;

	return 0;
}

struct drm_gem_object *mgfx_sysmem_create(struct mgfx_device *mgfx, size_t size)
{
	struct drm_gem_shmem_object *shmem = drm_gem_shmem_create(&mgfx->drm, size);
	struct mgfx_sysmem_object *bo;
	int ret;

	if (IS_ERR(shmem))
		return ERR_CAST(shmem);

	bo = to_mgfx_sysmem(&shmem->base);
	ret = mgfx_sysmem_charge(mgfx, bo);
	if (!ret)
		ret = drm_gem_shmem_pin(shmem);
	bo->pinned = !ret;
	if (!ret)
		ret = mgfx_aperture_bind(mgfx, &bo->binding, &mgfx_sysmem_binding_ops, size);
	if (ret) {
		drm_gem_object_put(&shmem->base);
		return ERR_PTR(ret);
	}

	return &shmem->base;
}
