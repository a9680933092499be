// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: VRAM
 *
 * A buffer in VRAM is one range of BAR2, which user space maps directly.
 */

#include <linux/dma-buf.h>
#include <linux/dma-mapping.h>
#include <linux/iosys-map.h>
#include <linux/sizes.h>
#include <linux/vmalloc.h>

#include <drm/drm_drv.h>
#include <drm/drm_gem.h>
#include <drm/drm_managed.h>
#include <drm/drm_prime.h>

#include "mgfx_drv.h"
#include "mem/mgfx_memory.h"

/* Smaller buffers come from the far end, and leave room for large ones. */
#define MGFX_SMALL_BUFFER SZ_1M

struct mgfx_vram_object {
	struct drm_gem_object base;
	struct drm_mm_node node;
	/* What mappings show once the device is gone */
	struct page *scratch;
};

#define to_mgfx_vram(obj) container_of(obj, struct mgfx_vram_object, base)

/* The device clears far faster than an emulated CPU. */
static void mgfx_vram_clear(struct mgfx_device *mgfx, const struct drm_mm_node *node)
{
	u32 page = node->start / MGFX_PAGE_SIZE, left = node->size / MGFX_PAGE_SIZE, part;

	for (; left; page += part, left -= part) {
		part = min_t(u32, left, MGFX_CLEAR_MAX_PAGES);
		mgfx_global_write(mgfx, MGFX_GLOBAL_CLEAR_START, page);
		mgfx_global_write(mgfx, MGFX_GLOBAL_CLEAR_PAGES, part);
	}
	/* Reading back flushes the writes. */
	mgfx_global_read(mgfx, MGFX_GLOBAL_CLEAR_START);
}

static int mgfx_vram_alloc(struct mgfx_device *mgfx, struct drm_mm_node *node, size_t size)
{
	int ret, idx;

	if (!drm_dev_enter(&mgfx->drm, &idx))
		return -ENODEV;

	scoped_guard(mutex, &mgfx->memory_lock) {
		ret = drm_mm_insert_node_generic(&mgfx->vram_mm, node, PAGE_ALIGN(size), PAGE_SIZE,
						 0, size < MGFX_SMALL_BUFFER ? DRM_MM_INSERT_HIGH :
									       DRM_MM_INSERT_BEST);
		if (!ret)
			mgfx_vram_clear(mgfx, node);
	}
	drm_dev_exit(idx);

	return ret;
}

static void mgfx_vram_release(struct drm_device *drm, void *node)
{
	guard(mutex)(&to_mgfx(drm)->memory_lock);

	drm_mm_remove_node(node);
}

/* Zeroed VRAM for the driver's own use, for as long as the DRM device lives */
int mgfx_vram_reserve(struct mgfx_device *mgfx, struct drm_mm_node *node, size_t size)
{
	int ret = mgfx_vram_alloc(mgfx, node, size);

	if (ret)
		return ret;

	return drmm_add_action_or_reset(&mgfx->drm, mgfx_vram_release, node);
}

u64 mgfx_vram_address(struct drm_gem_object *obj)
{
	return to_mgfx_vram(obj)->node.start;
}

static phys_addr_t mgfx_vram_physical(struct drm_gem_object *obj)
{
	return to_mgfx(obj->dev)->vram_base + mgfx_vram_address(obj);
}

static void mgfx_vram_free(struct drm_gem_object *obj)
{
	struct mgfx_vram_object *bo = to_mgfx_vram(obj);

	if (bo->scratch)
		__free_page(bo->scratch);
	mgfx_vram_release(obj->dev, &bo->node);
	drm_gem_object_release(obj);
	kfree(bo);
}

static struct page *mgfx_vram_scratch(struct drm_gem_object *obj)
{
	struct mgfx_vram_object *bo = to_mgfx_vram(obj);

	guard(mutex)(&to_mgfx(obj->dev)->memory_lock);

	if (!bo->scratch)
		bo->scratch = alloc_page(GFP_USER | __GFP_ZERO);

	return bo->scratch;
}

/* The console may still draw, and VRAM may by then be the next driver's. */
static int mgfx_vram_vmap_unplugged(struct drm_gem_object *obj, struct iosys_map *map)
{
	size_t count = obj->size >> PAGE_SHIFT;
	struct page **pages __free(kvfree) = kvmalloc_array(count, sizeof(*pages), GFP_KERNEL);
	struct page *scratch = mgfx_vram_scratch(obj);

	if (!pages || !scratch)
		return -ENOMEM;

	memset_p((void **)pages, scratch, count);
	iosys_map_set_vaddr(map, vmap(pages, count, VM_MAP, PAGE_KERNEL));

	return iosys_map_is_null(map) ? -ENOMEM : 0;
}

static int mgfx_vram_vmap(struct drm_gem_object *obj, struct iosys_map *map)
{
	if (drm_dev_is_unplugged(obj->dev))
		return mgfx_vram_vmap_unplugged(obj, map);

	iosys_map_set_vaddr(map, to_mgfx(obj->dev)->vram + mgfx_vram_address(obj));

	return 0;
}

static void mgfx_vram_vunmap(struct drm_gem_object *obj, struct iosys_map *map)
{
	if (map->vaddr != to_mgfx(obj->dev)->vram + mgfx_vram_address(obj))
		vunmap(map->vaddr);
}

/* A client that draws while the device goes away must not die of it. */
static vm_fault_t mgfx_vram_fault_unplugged(struct vm_fault *vmf, struct drm_gem_object *obj)
{
	struct page *scratch = mgfx_vram_scratch(obj);

	return scratch ? vmf_insert_pfn(vmf->vma, vmf->address, page_to_pfn(scratch)) :
			 VM_FAULT_OOM;
}

/* Page faults are slow in an emulated guest, so each maps the rest of its page table. */
static vm_fault_t mgfx_vram_fault(struct vm_fault *vmf)
{
	struct vm_area_struct *vma = vmf->vma;
	struct drm_gem_object *obj = vma->vm_private_data;
	pgoff_t page = vmf->pgoff - drm_vma_node_start(&obj->vma_node);
	unsigned long pfn = PHYS_PFN(mgfx_vram_physical(obj));
	unsigned long address = vmf->address, end = pmd_addr_end(address, vma->vm_end);
	vm_fault_t ret = VM_FAULT_SIGBUS;
	int idx;

	if (!drm_dev_enter(obj->dev, &idx))
		return mgfx_vram_fault_unplugged(vmf, obj);

	for (; address < end && page < obj->size >> PAGE_SHIFT; address += PAGE_SIZE, page++) {
		ret = mgfx_cache_map_user(vma, address, pfn + page);
		if (ret & VM_FAULT_ERROR)
			break;
	}
	drm_dev_exit(idx);

	return address > vmf->address ? VM_FAULT_NOPAGE : ret;
}

static const struct vm_operations_struct mgfx_vram_vm_ops = {
	.fault = mgfx_vram_fault,
	.open = drm_gem_vm_open,
	.close = drm_gem_vm_close,
};

static int mgfx_vram_mmap(struct drm_gem_object *obj, struct vm_area_struct *vma)
{
	if (vma_is_cow_mapping(vma))
		return -EINVAL;

	vm_flags_set(vma, VM_IO | VM_PFNMAP | VM_DONTEXPAND | VM_DONTDUMP);
	vma->vm_page_prot = pgprot_decrypted(vm_get_page_prot(vma->vm_flags));

	return 0;
}

/* Another device reaches the buffer through the BAR. It must do without pages. */
static struct sg_table *mgfx_vram_map_dma_buf(struct dma_buf_attachment *attach,
					      enum dma_data_direction dir)
{
	struct sg_table *sgt __free(kfree) = kmalloc(sizeof(*sgt), GFP_KERNEL);
	struct drm_gem_object *obj = attach->dmabuf->priv;
	dma_addr_t address;

	if (drm_dev_is_unplugged(obj->dev))
		return ERR_PTR(-ENODEV);
	if (!attach->peer2peer)
		return ERR_PTR(-EOPNOTSUPP);
	if (!sgt || sg_alloc_table(sgt, 1, GFP_KERNEL))
		return ERR_PTR(-ENOMEM);

	address = dma_map_resource(attach->dev, mgfx_vram_physical(obj), obj->size, dir, 0);
	if (dma_mapping_error(attach->dev, address)) {
		sg_free_table(sgt);
		return ERR_PTR(-ENOMEM);
	}
	sg_dma_address(sgt->sgl) = address;
	sg_dma_len(sgt->sgl) = obj->size;

	return no_free_ptr(sgt);
}

static void mgfx_vram_unmap_dma_buf(struct dma_buf_attachment *attach, struct sg_table *sgt,
				    enum dma_data_direction dir)
{
	dma_unmap_resource(attach->dev, sg_dma_address(sgt->sgl), sg_dma_len(sgt->sgl), dir, 0);
	sg_free_table(sgt);
	kfree(sgt);
}

const struct dma_buf_ops mgfx_vram_dma_buf_ops = {
	.map_dma_buf = mgfx_vram_map_dma_buf,
	.unmap_dma_buf = mgfx_vram_unmap_dma_buf,
	.release = drm_gem_dmabuf_release,
	.mmap = drm_gem_dmabuf_mmap,
	.vmap = drm_gem_dmabuf_vmap,
	.vunmap = drm_gem_dmabuf_vunmap,
};

static struct dma_buf *mgfx_vram_export(struct drm_gem_object *obj, int flags)
{
	DEFINE_DMA_BUF_EXPORT_INFO(info);

	info.ops = &mgfx_vram_dma_buf_ops;
	info.size = obj->size;
	info.flags = flags;
	info.priv = obj;
	info.resv = obj->resv;

	return drm_gem_dmabuf_export(obj->dev, &info);
}

const struct drm_gem_object_funcs mgfx_vram_funcs = {
	.free = mgfx_vram_free,
	.export = mgfx_vram_export,
	.vmap = mgfx_vram_vmap,
	.vunmap = mgfx_vram_vunmap,
	.mmap = mgfx_vram_mmap,
	.vm_ops = &mgfx_vram_vm_ops,
};

/* Fails with -ENOSPC if VRAM has no room. */
struct drm_gem_object *mgfx_vram_create(struct mgfx_device *mgfx, size_t size)
{
	struct mgfx_vram_object *bo = kzalloc(sizeof(*bo), GFP_KERNEL);
	int ret;

	if (!bo)
		return ERR_PTR(-ENOMEM);

	ret = mgfx_vram_alloc(mgfx, &bo->node, size);
	if (ret) {
		kfree(bo);
		return ERR_PTR(ret);
	}

	bo->base.funcs = &mgfx_vram_funcs;
	drm_gem_private_object_init(&mgfx->drm, &bo->base, size);
	/* A mapping of the dma-buf needs the offset as well. */
	ret = drm_gem_create_mmap_offset(&bo->base);
	if (ret) {
		drm_gem_object_put(&bo->base);
		return ERR_PTR(ret == -ENOSPC ? -ENOMEM : ret);
	}

	return &bo->base;
}
