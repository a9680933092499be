/* SPDX-License-Identifier: GPL-2.0-only */

/*
 * Buffers in VRAM, in guest RAM and from other devices, and how the card reaches them.
 */

#ifndef MGFX_MEMORY_H
#define MGFX_MEMORY_H

#include <linux/mm_types.h>

#include <drm/drm_mm.h>

struct dma_buf;
struct drm_device;
struct drm_file;
struct drm_gem_object;
struct drm_mode_create_dumb;
struct drm_property_blob;
struct mgfx_binding;
struct mgfx_device;
struct mgfx_table;
struct mgfx_upload;
struct sg_table;

/**
 * struct mgfx_binding_ops - how a kind of buffer gets its bus addresses
 * @map: sets &mgfx_binding.sgt
 * @unmap: undoes a @map that succeeded
 */
struct mgfx_binding_ops {
	int (*map)(struct mgfx_binding *binding);
	void (*unmap)(struct mgfx_binding *binding);
};

/**
 * struct mgfx_binding - a buffer's place in the aperture
 * @ops: the buffer's kind
 * @node: entries of the directory; allocated for as long as it is bound
 * @tables: the page tables that those point to
 * @sgt: the bus addresses
 */
struct mgfx_binding {
	const struct mgfx_binding_ops *ops;
	struct drm_mm_node node;
	struct mgfx_table *tables;
	struct sg_table *sgt;
};

/* mgfx_aperture.c */
void mgfx_aperture_start(struct mgfx_device *mgfx);
u64 mgfx_aperture_address(const struct mgfx_binding *binding);
int mgfx_aperture_bind(struct mgfx_device *mgfx, struct mgfx_binding *binding,
		       const struct mgfx_binding_ops *ops, size_t size);
void mgfx_aperture_unbind(struct mgfx_device *mgfx, struct mgfx_binding *binding);
void mgfx_aperture_revoke(struct mgfx_device *mgfx);

/* mgfx_cache.c */
void *mgfx_cache_map_kernel(struct mgfx_device *mgfx, size_t size);
void mgfx_cache_unmap_kernel(struct mgfx_device *mgfx);
vm_fault_t mgfx_cache_map_user(struct vm_area_struct *vma, unsigned long address,
			       unsigned long pfn);

/* mgfx_gem.c */
int mgfx_gem_init(struct mgfx_device *mgfx);
struct drm_gem_object *mgfx_gem_create(struct mgfx_device *mgfx, size_t size);
u64 mgfx_gem_address(struct drm_gem_object *obj);
int mgfx_gem_dumb_create(struct drm_file *file, struct drm_device *drm,
			 struct drm_mode_create_dumb *args, u64 align);

/* mgfx_prime.c */
extern const struct drm_gem_object_funcs mgfx_prime_funcs;
struct drm_gem_object *mgfx_prime_import(struct drm_device *drm, struct dma_buf *dma_buf);
u64 mgfx_prime_address(struct drm_gem_object *obj);

/* mgfx_sysmem.c */
struct drm_gem_object *mgfx_sysmem_alloc(struct drm_device *drm, size_t size);
struct drm_gem_object *mgfx_sysmem_create(struct mgfx_device *mgfx, size_t size);
struct page **mgfx_sysmem_pages(struct drm_gem_object *obj);
u64 mgfx_sysmem_address(struct drm_gem_object *obj);

/* mgfx_upload.c */
int mgfx_upload_set(struct mgfx_upload *upload, struct drm_property_blob *blob, unsigned int unit);
void mgfx_upload_get(const struct mgfx_upload *upload);
void mgfx_upload_put(struct mgfx_upload *upload);

/* mgfx_vram.c */
extern const struct drm_gem_object_funcs mgfx_vram_funcs;
extern const struct dma_buf_ops mgfx_vram_dma_buf_ops;
int mgfx_vram_reserve(struct mgfx_device *mgfx, struct drm_mm_node *node, size_t size);
struct drm_gem_object *mgfx_vram_create(struct mgfx_device *mgfx, size_t size);
u64 mgfx_vram_address(struct drm_gem_object *obj);

#endif
