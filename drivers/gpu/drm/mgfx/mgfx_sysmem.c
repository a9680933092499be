// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: guest RAM
 *
 * Imported buffers, and dumb buffers that VRAM has no room for, are shmem
 * objects that the device reads in place, through its aperture. Each has whole
 * page tables of its own, which a directory in VRAM points to.
 */

#include <linux/dma-mapping.h>
#include <linux/io-64-nonatomic-hi-lo.h>
#include <linux/mm.h>

#include <drm/drm_drv.h>
#include <drm/drm_gem_shmem_helper.h>

#include "mgfx_drv.h"

struct mgfx_table {
	__le64 *entries;
	dma_addr_t address;
};

struct mgfx_sysmem_object {
	struct drm_gem_shmem_object shmem;
	/* Entries of the directory, and the tables that they point to */
	struct drm_mm_node node;
	struct mgfx_table *tables;
	/* Its share of &mgfx_device.sysmem_pages */
	unsigned long pages;
};

#define to_mgfx_sysmem(obj) container_of(obj, struct mgfx_sysmem_object, shmem.base)

u64 mgfx_sysmem_address(struct drm_gem_object *obj)
{
	return MGFX_APERTURE_BASE + to_mgfx_sysmem(obj)->node.start * MGFX_TABLE_SPAN;
}

void mgfx_sysmem_start(struct mgfx_device *mgfx)
{
	mgfx_global_write(mgfx, MGFX_GLOBAL_DIRECTORY, mgfx->directory.start / 4);
	mgfx_global_write(mgfx, MGFX_GLOBAL_DIRECTORY_SIZE, mgfx->limits[MGFX_LIMIT_DIRECTORY_SIZE]);
}

static void mgfx_directory_set(struct mgfx_device *mgfx, u64 index, u64 entry)
{
	int idx;

	if (drm_dev_enter(&mgfx->drm, &idx)) {
		writeq(entry, mgfx->vram + mgfx->directory.start + index * sizeof(entry));
		drm_dev_exit(idx);
	}
}

static int mgfx_fill_tables(struct mgfx_sysmem_object *bo, struct sg_table *sgt)
{
	size_t page = 0, pages = bo->shmem.base.size / MGFX_PAGE_SIZE, at;
	struct scatterlist *sg;
	unsigned int i;

	for_each_sgtable_dma_sg(sgt, sg, i) {
		if (!IS_ALIGNED(sg_dma_address(sg) | sg_dma_len(sg), MGFX_PAGE_SIZE))
			return -EINVAL;
		for (at = 0; at < sg_dma_len(sg) && page < pages; at += MGFX_PAGE_SIZE, page++)
			bo->tables[page / MGFX_TABLE_ENTRIES].entries[page % MGFX_TABLE_ENTRIES] =
				cpu_to_le64((sg_dma_address(sg) + at) | MGFX_ENTRY_VALID);
	}

	return page == pages ? 0 : -EINVAL;
}

/* On failure, freeing the object undoes what was done. */
static int mgfx_sysmem_bind(struct drm_gem_object *obj, struct sg_table *sgt)
{
	size_t i, count = DIV_ROUND_UP(obj->size, MGFX_TABLE_SPAN);
	struct mgfx_sysmem_object *bo = to_mgfx_sysmem(obj);
	struct mgfx_device *mgfx = to_mgfx(obj->dev);

	bo->tables = kvcalloc(count, sizeof(*bo->tables), GFP_KERNEL);
	if (!bo->tables)
		return -ENOMEM;

	scoped_guard(mutex, &mgfx->memory_lock)
		if (drm_mm_insert_node(&mgfx->aperture_mm, &bo->node, count))
			return -ENOMEM;

	for (i = 0; i < count; i++) {
		struct mgfx_table *table = &bo->tables[i];

		table->entries = dma_alloc_coherent(obj->dev->dev, MGFX_PAGE_SIZE, &table->address,
						    GFP_KERNEL);
		if (!table->entries)
			return -ENOMEM;
		mgfx_directory_set(mgfx, bo->node.start + i, table->address | MGFX_ENTRY_VALID);
	}

	return mgfx_fill_tables(bo, sgt);
}

static void mgfx_sysmem_free(struct drm_gem_object *obj)
{
	struct mgfx_sysmem_object *bo = to_mgfx_sysmem(obj);
	struct mgfx_device *mgfx = to_mgfx(obj->dev);
	size_t i;

	for (i = 0; drm_mm_node_allocated(&bo->node) && i < bo->node.size; i++) {
		mgfx_directory_set(mgfx, bo->node.start + i, 0);
		if (bo->tables[i].entries)
			dma_free_coherent(obj->dev->dev, MGFX_PAGE_SIZE, bo->tables[i].entries,
					  bo->tables[i].address);
	}
	kvfree(bo->tables);

	scoped_guard(mutex, &mgfx->memory_lock) {
		if (drm_mm_node_allocated(&bo->node))
			drm_mm_remove_node(&bo->node);
		mgfx->sysmem_pages -= bo->pages;
	}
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
	struct sg_table *sgt;
	int ret;

	if (IS_ERR(shmem))
		return ERR_CAST(shmem);

	ret = mgfx_sysmem_charge(mgfx, to_mgfx_sysmem(&shmem->base));
	if (!ret) {
		sgt = drm_gem_shmem_get_pages_sgt(shmem);
		ret = PTR_ERR_OR_ZERO(sgt) ?: mgfx_sysmem_bind(&shmem->base, sgt);
	}
	if (ret) {
		drm_gem_object_put(&shmem->base);
		return ERR_PTR(ret);
	}

	return &shmem->base;
}

struct drm_gem_object *mgfx_sysmem_import(struct drm_device *drm,
					  struct dma_buf_attachment *attach, struct sg_table *sgt)
{
	struct drm_gem_object *obj = drm_gem_shmem_prime_import_sg_table(drm, attach, sgt);
	int ret;

	if (IS_ERR(obj))
		return obj;

	ret = mgfx_sysmem_bind(obj, sgt);
	if (ret) {
		/* On failure the table stays the caller's. */
		to_drm_gem_shmem_obj(obj)->sgt = NULL;
		drm_gem_object_put(obj);
		return ERR_PTR(ret);
	}

	return obj;
}
