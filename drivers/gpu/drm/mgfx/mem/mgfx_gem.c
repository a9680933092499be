// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: buffers
 *
 * A buffer lives in VRAM, or in guest RAM behind the aperture. It has its
 * device address from creation and never moves. A commit therefore needs no
 * device memory for its framebuffers.
 */

#include <linux/pci.h>
#include <linux/sizes.h>

#include <drm/drm_gem.h>
#include <drm/drm_managed.h>

#include "mgfx_drv.h"
#include "mem/mgfx_memory.h"

u64 mgfx_gem_address(struct drm_gem_object *obj)
{
	if (obj->funcs == &mgfx_vram_funcs)
		return mgfx_vram_address(obj);

	return obj->funcs == &mgfx_prime_funcs ? mgfx_prime_address(obj) : mgfx_sysmem_address(obj);
}

struct drm_gem_object *mgfx_gem_create(struct mgfx_device *mgfx, size_t size)
{
	struct drm_gem_object *obj = mgfx_vram_create(mgfx, size);

	if (obj != ERR_PTR(-ENOSPC))
		return obj;
	if (mgfx->behavior[MGFX_BEHAVIOR_MEMORY] ||
	    mgfx_behaves(&mgfx->drm, MGFX_BEHAVES_CONTIGUOUS))
		return ERR_PTR(-ENOMEM);

	return mgfx_sysmem_create(mgfx, size);
}

int mgfx_gem_dumb_create(struct drm_file *file, struct drm_device *drm,
			 struct drm_mode_create_dumb *args, u64 align)
{
	u64 pitch = ALIGN(DIV_ROUND_UP_ULL((u64)args->width * args->bpp, 8), align);
	struct drm_gem_object *obj;
	u32 size;
	int ret;

	/* No framebuffer can address more than 32 bits. */
	if (check_mul_overflow(pitch, (u64)args->height, &size) || size > (u32)PAGE_MASK)
		return -EINVAL;
	size = PAGE_ALIGN(size);

	obj = mgfx_gem_create(to_mgfx(drm), size);
	if (IS_ERR(obj))
		return PTR_ERR(obj);

	args->pitch = pitch;
	args->size = size;
	ret = drm_gem_handle_create(file, obj, &args->handle);
	drm_gem_object_put(obj);

	return ret;
}

/* Buffers, and so their kernel mappings, may outlive the PCI device. */
static void mgfx_gem_release(struct drm_device *drm, void *unused)
{
	struct mgfx_device *mgfx = to_mgfx(drm);

	drm_mm_takedown(&mgfx->aperture_mm);
	drm_mm_takedown(&mgfx->vram_mm);
	mgfx_cache_unmap_kernel(mgfx);
}

int mgfx_gem_init(struct mgfx_device *mgfx)
{
	size_t size = (size_t)mgfx->limits[MGFX_LIMIT_VRAM_PAGES] * MGFX_PAGE_SIZE;
	u32 tables = mgfx->limits[MGFX_LIMIT_DIRECTORY_SIZE];
	struct drm_device *drm = &mgfx->drm;
	struct pci_dev *pdev = to_pci_dev(drm->dev);
	int ret;

	/* As after a hotplug behind a bridge that has reserved no window */
	if (!pci_resource_len(pdev, MGFX_BAR_VRAM) ||
	    pci_resource_flags(pdev, MGFX_BAR_VRAM) & IORESOURCE_UNSET)
		return dev_err_probe(drm->dev, -ENOSPC, "the bus has no room for VRAM\n");
	if (size <= PAGE_SIZE || size > pci_resource_len(pdev, MGFX_BAR_VRAM))
		return dev_err_probe(drm->dev, -EINVAL, "%zu bytes of VRAM do not suit the BAR\n",
				     size);

	mgfx->vram_base = pci_resource_start(pdev, MGFX_BAR_VRAM);
	if (!devm_request_mem_region(drm->dev, mgfx->vram_base, size, "mgfx"))
		return dev_err_probe(drm->dev, -EBUSY, "VRAM is in use\n");

	ret = drmm_mutex_init(drm, &mgfx->memory_lock);
	if (ret)
		return ret;

	ret = drmm_mutex_init(drm, &mgfx->aperture_lock);
	if (ret)
		return ret;

	mgfx->vram = mgfx_cache_map_kernel(mgfx, size);
	if (!mgfx->vram)
		return -ENOMEM;

	size = min_not_zero((u64)size, (u64)mgfx->behavior[MGFX_BEHAVIOR_MEMORY] * SZ_1M);
	/* A reset overwrites the first word. */
	drm_mm_init(&mgfx->vram_mm, PAGE_SIZE, size - PAGE_SIZE);
	drm_mm_init(&mgfx->aperture_mm, 0, tables);
	ret = drmm_add_action_or_reset(drm, mgfx_gem_release, NULL);
	if (ret)
		return ret;

	ret = mgfx_vram_reserve(mgfx, &mgfx->directory, tables * sizeof(__le64));
	if (ret)
		return ret;

	return mgfx_vram_reserve(mgfx, &mgfx->report, MGFX_REPORT_WORDS * sizeof(__le32));
}
