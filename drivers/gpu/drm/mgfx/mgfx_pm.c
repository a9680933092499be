// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: power management
 *
 * VRAM keeps its contents while the guest sleeps, and the registers are set
 * anew. A hibernated guest wakes up in another QEMU, so what is allocated in
 * VRAM is copied to guest RAM, and goes into the image with that.
 */

#include <linux/vmalloc.h>

#include <drm/drm_modeset_helper.h>

#include "mgfx_drv.h"
#include "mem/mgfx_memory.h"
#include "output/mgfx_connector.h"

/* Leaves the device as software that knows no driver expects to find it. */
void mgfx_hw_reset(void *mgfx)
{
	mgfx_global_write(mgfx, MGFX_GLOBAL_RESET, MGFX_MAGIC);
}

void mgfx_hw_start(struct mgfx_device *mgfx)
{
	unsigned int i;

	mgfx_hw_reset(mgfx);
	for (i = 0; i < mgfx->caps.count[MGFX_CAP_CRTC]; i++)
		writel(MGFX_MODE_OFF, mgfx->regs + MGFX_CRTC(i) + MGFX_CRTC_MODE);
	for (i = 0; i < mgfx->caps.count[MGFX_CAP_CONNECTOR]; i++)
		writel(MGFX_SOURCE_NONE, mgfx->regs + MGFX_CONNECTOR(i) + MGFX_CONNECTOR_SOURCE);
	mgfx_aperture_start(mgfx);
	mgfx_global_write(mgfx, MGFX_GLOBAL_REPORT, mgfx->report.start / 4);
}

static int mgfx_suspend(struct device *dev)
{
	struct mgfx_device *mgfx = dev_get_drvdata(dev);
	int ret;

	mgfx_hotplug_stop(mgfx);
	ret = drm_mode_config_helper_suspend(&mgfx->drm);
	if (ret)
		mgfx_hotplug_start(mgfx);

	return ret;
}

static int mgfx_resume(struct device *dev)
{
	struct mgfx_device *mgfx = dev_get_drvdata(dev);
	int ret;

	mgfx_hw_start(mgfx);
	mgfx_backlights_restore(mgfx);
	ret = drm_mode_config_helper_resume(&mgfx->drm);
	mgfx_hotplug_start(mgfx);

	return ret;
}

static int mgfx_save_vram(struct mgfx_device *mgfx)
{
	struct drm_mm_node *node;
	size_t size = 0;

	guard(mutex)(&mgfx->memory_lock);

	drm_mm_for_each_node(node, &mgfx->vram_mm)
		size += struct_size(mgfx->saved_vram, bytes, node->size);
	/* A size of zero ends the list. */
	mgfx->saved_vram = vzalloc(size + sizeof(*mgfx->saved_vram));
	if (!mgfx->saved_vram)
		return -ENOMEM;

	size = 0;
	drm_mm_for_each_node(node, &mgfx->vram_mm) {
		struct mgfx_saved_range *range = (void *)mgfx->saved_vram + size;

		range->start = node->start;
		range->size = node->size;
		memcpy(range->bytes, mgfx->vram + node->start, node->size);
		size += struct_size(range, bytes, node->size);
	}

	return 0;
}

static int mgfx_freeze(struct device *dev)
{
	int ret = mgfx_suspend(dev);

	if (ret)
		return ret;

	ret = mgfx_save_vram(dev_get_drvdata(dev));
	if (ret)
		mgfx_resume(dev);

	return ret;
}

static int mgfx_thaw(struct device *dev)
{
	struct mgfx_device *mgfx = dev_get_drvdata(dev);

	vfree(mgfx->saved_vram);
	mgfx->saved_vram = NULL;

	return mgfx_resume(dev);
}

/* Nothing was saved if this follows a failure to power off. */
static int mgfx_restore(struct device *dev)
{
	struct mgfx_device *mgfx = dev_get_drvdata(dev);
	const struct mgfx_saved_range *range;

	for (range = mgfx->saved_vram; range && range->size;
	     range = (const void *)range->bytes + range->size)
		memcpy(mgfx->vram + range->start, range->bytes, range->size);

	return mgfx_thaw(dev);
}

const struct dev_pm_ops mgfx_pm_ops = {
	.suspend = mgfx_suspend,
	.resume = mgfx_resume,
	.freeze = mgfx_freeze,
	.thaw = mgfx_thaw,
	.poweroff = mgfx_suspend,
	.restore = mgfx_restore,
};
