// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: aperture
 *
 * The device reads guest RAM in place, through its aperture. Each buffer there
 * has whole page tables of its own, which a directory in VRAM points to.
 *
 * Buffers may outlive the PCI device, but its DMA mappings may not. So the
 * bindings are on a list, and removal takes them all down.
 */

#include <linux/dma-mapping.h>

#include <drm/drm_drv.h>

#include "mgfx_drv.h"
#include "mem/mgfx_memory.h"

struct mgfx_table {
	__le64 *entries;
	dma_addr_t address;
};

void mgfx_aperture_start(struct mgfx_device *mgfx)
{
	mgfx_global_write(mgfx, MGFX_GLOBAL_DIRECTORY, mgfx->directory.start / 4);
	mgfx_global_write(mgfx, MGFX_GLOBAL_DIRECTORY_SIZE,
			  mgfx->limits[MGFX_LIMIT_DIRECTORY_SIZE]);
}

u64 mgfx_aperture_address(const struct mgfx_binding *binding)
{
	return MGFX_APERTURE_BASE + binding->node.start * MGFX_TABLE_SPAN;
}

static void mgfx_directory_set(struct mgfx_device *mgfx, u64 index, u64 entry)
{
	__le64 *directory = mgfx->vram + mgfx->directory.start;

	WRITE_ONCE(directory[index], cpu_to_le64(entry));
}

static int mgfx_make_tables(struct mgfx_device *mgfx, struct mgfx_binding *binding)
{
	size_t i;

	for (i = 0; i < binding->node.size; i++) {
		struct mgfx_table *table = &binding->tables[i];

		table->entries = dma_alloc_coherent(mgfx->drm.dev, MGFX_PAGE_SIZE, &table->address,
						    GFP_KERNEL);
		if (!table->entries)
			return -ENOMEM;
		mgfx_directory_set(mgfx, binding->node.start + i,
				   table->address | MGFX_ENTRY_VALID);
	}

	return 0;
}

static int mgfx_fill_tables(struct mgfx_table *tables, struct sg_table *sgt, size_t pages)
{
	struct scatterlist *sg;
	size_t page = 0, at;
	unsigned int i;

	for_each_sgtable_dma_sg(sgt, sg, i) {
		if (!IS_ALIGNED(sg_dma_address(sg) | sg_dma_len(sg), MGFX_PAGE_SIZE))
			return -EINVAL;
		for (at = 0; at < sg_dma_len(sg) && page < pages; at += MGFX_PAGE_SIZE, page++)
			tables[page / MGFX_TABLE_ENTRIES].entries[page % MGFX_TABLE_ENTRIES] =
				cpu_to_le64((sg_dma_address(sg) + at) | MGFX_ENTRY_VALID);
	}

	return page == pages ? 0 : -EINVAL;
}

static void mgfx_take_down(struct mgfx_device *mgfx, struct mgfx_binding *binding)
{
	size_t i;

	lockdep_assert_held(&mgfx->aperture_lock);

	for (i = 0; i < binding->node.size && binding->tables[i].entries; i++) {
		mgfx_directory_set(mgfx, binding->node.start + i, 0);
		dma_free_coherent(mgfx->drm.dev, MGFX_PAGE_SIZE, binding->tables[i].entries,
				  binding->tables[i].address);
	}
	kvfree(binding->tables);
	drm_mm_remove_node(&binding->node);
	if (binding->sgt)
		binding->ops->unmap(binding);
}

static int mgfx_set_up(struct mgfx_device *mgfx, struct mgfx_binding *binding, size_t size)
{
	size_t count = DIV_ROUND_UP(size, MGFX_TABLE_SPAN);
	int ret;

	guard(mutex)(&mgfx->aperture_lock);

	binding->tables = kvcalloc(count, sizeof(*binding->tables), GFP_KERNEL);
	if (!binding->tables || drm_mm_insert_node(&mgfx->aperture_mm, &binding->node, count)) {
		kvfree(binding->tables);
		return -ENOMEM;
	}

	ret = mgfx_make_tables(mgfx, binding);
	if (!ret)
		ret = binding->ops->map(binding);
	if (!ret)
		ret = mgfx_fill_tables(binding->tables, binding->sgt, size / MGFX_PAGE_SIZE);
	if (ret)
		mgfx_take_down(mgfx, binding);

	return ret;
}

/* @binding must be zeroed. mgfx_aperture_unbind() is safe afterwards, even if this fails. */
int mgfx_aperture_bind(struct mgfx_device *mgfx, struct mgfx_binding *binding,
		       const struct mgfx_binding_ops *ops, size_t size)
{
	int ret, idx;

	if (!drm_dev_enter(&mgfx->drm, &idx))
		return -ENODEV;

	binding->ops = ops;
	ret = mgfx_set_up(mgfx, binding, size);
	drm_dev_exit(idx);

	return ret;
}

void mgfx_aperture_unbind(struct mgfx_device *mgfx, struct mgfx_binding *binding)
{
	guard(mutex)(&mgfx->aperture_lock);

	if (drm_mm_node_allocated(&binding->node))
		mgfx_take_down(mgfx, binding);
}

/* For a device that is unplugged, and has stopped reading */
void mgfx_aperture_revoke(struct mgfx_device *mgfx)
{
	struct drm_mm_node *node, *next;

	guard(mutex)(&mgfx->aperture_lock);

	drm_mm_for_each_node_safe(node, next, &mgfx->aperture_mm)
		mgfx_take_down(mgfx, container_of(node, struct mgfx_binding, node));
}
