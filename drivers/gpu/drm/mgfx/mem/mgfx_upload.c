// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: colour tables
 *
 * Large tables would be slow to copy at every flip, so the device reads them in
 * place, as it does pixels. A blob is copied into a buffer once, by the first
 * check that sees it, and the states that follow share that buffer.
 */

#include <linux/highmem.h>

#include <drm/drm_drv.h>
#include <drm/drm_gem.h>

#include "mgfx_drv.h"
#include "mem/mgfx_memory.h"

/* The blob is an array of numbers of one size. */
static void mgfx_copy_little_endian(void *to, const void *from, size_t size, unsigned int unit)
{
	size_t at;

	if (!IS_ENABLED(CONFIG_CPU_BIG_ENDIAN)) {
		memcpy(to, from, size);
		return;
	}
	for (at = 0; at < size; at++)
		((u8 *)to)[at] = ((const u8 *)from)[at ^ (unit - 1)];
}

static void mgfx_upload_fill(struct drm_gem_object *obj, const struct drm_property_blob *blob,
			     unsigned int unit)
{
	size_t at;
	void *page;

	if (obj->funcs == &mgfx_vram_funcs) {
		mgfx_copy_little_endian(to_mgfx(obj->dev)->vram + mgfx_vram_address(obj),
					blob->data, blob->length, unit);
		return;
	}
	for (at = 0; at < blob->length; at += PAGE_SIZE) {
		page = kmap_local_page(mgfx_sysmem_pages(obj)[at >> PAGE_SHIFT]);
		mgfx_copy_little_endian(page, blob->data + at, min(blob->length - at, PAGE_SIZE),
					unit);
		kunmap_local(page);
	}
}

void mgfx_upload_get(const struct mgfx_upload *upload)
{
	if (upload->blob) {
		drm_property_blob_get(upload->blob);
		drm_gem_object_get(upload->obj);
	}
}

void mgfx_upload_put(struct mgfx_upload *upload)
{
	drm_property_blob_put(upload->blob);
	drm_gem_object_put(upload->obj);
	*upload = (struct mgfx_upload){ };
}

/* Makes the upload hold this blob, or nothing. */
int mgfx_upload_set(struct mgfx_upload *upload, struct drm_property_blob *blob, unsigned int unit)
{
	struct drm_gem_object *obj;
	int idx;

	if (upload->blob == blob)
		return 0;

	mgfx_upload_put(upload);
	if (!blob)
		return 0;
	if (!drm_dev_enter(blob->dev, &idx))
		return -ENODEV;

	obj = mgfx_gem_create(to_mgfx(blob->dev), PAGE_ALIGN(blob->length));
	if (!IS_ERR(obj)) {
		mgfx_upload_fill(obj, blob, unit);
		*upload = (struct mgfx_upload){ drm_property_blob_get(blob), obj };
	}
	drm_dev_exit(idx);

	return PTR_ERR_OR_ZERO(obj);
}
