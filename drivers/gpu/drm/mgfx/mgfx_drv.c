// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: overview
 *
 * mgfx is a display controller that QEMU emulates. It composes each frame from
 * a command array in its VRAM, and describes its CRTCs, planes and outputs in
 * a capability table. This file binds the driver to the PCI function.
 *
 * Each folder calls only those after it: kms, output, emulate, mem, instrument, hw.
 */

#include <linux/aperture.h>
#include <linux/dma-mapping.h>
#include <linux/interrupt.h>
#include <linux/module.h>
#include <linux/pci.h>

#include <drm/drm_atomic_helper.h>
#include <drm/drm_drv.h>
#include <drm/drm_file.h>
#include <drm/drm_gem.h>
#include <drm/drm_ioctl.h>
#include <drm/drm_managed.h>
#include <drm/drm_module.h>

#include "mgfx_drv.h"
#include "emulate/mgfx_emulate.h"
#include "hw/mgfx_hw.h"
#include "instrument/mgfx_instrument.h"
#include "kms/mgfx_kms.h"
#include "kms/mgfx_plane.h"
#include "mem/mgfx_memory.h"
#include "output/mgfx_connector.h"

/* The first revision of the device that has the report */
#define MGFX_OLDEST_VERSION 0x00010001

static const struct file_operations mgfx_fops = {
	.owner = THIS_MODULE,
	.open = drm_open,
	.release = drm_release,
	.unlocked_ioctl = mgfx_instrument_ioctl,
	.compat_ioctl = PTR_IF(IS_ENABLED(CONFIG_COMPAT), mgfx_instrument_compat_ioctl),
	.poll = drm_poll,
	.read = drm_read,
	.llseek = noop_llseek,
	.mmap = drm_gem_mmap,
	.fop_flags = FOP_UNSIGNED_OFFSET,
};

#define MGFX_DRIVER(features) {							\
	.driver_features = DRIVER_ATOMIC | DRIVER_GEM | DRIVER_MODESET |	\
			   DRIVER_SYNCOBJ | DRIVER_SYNCOBJ_TIMELINE | (features),	\
	.fops = &mgfx_fops,							\
	.name = "mgfx",								\
	.desc = "mgfx virtual display controller",				\
	.major = 1,								\
	.minor = 0,								\
	.debugfs_init = mgfx_instrument_debugfs_init,				\
	.master_drop = mgfx_master_drop,					\
	.dumb_create = mgfx_fb_dumb_create,					\
	.gem_create_object = mgfx_sysmem_alloc,					\
	.gem_prime_import = mgfx_prime_import,					\
	MGFX_FBDEV_OPS								\
	MGFX_DRIVER_DATE							\
}

/* DRM decides on a render node as it allocates the device. */
static const struct drm_driver mgfx_driver = MGFX_DRIVER(0);
static const struct drm_driver mgfx_render_driver = MGFX_DRIVER(DRIVER_RENDER);

/* Maps the registers, and allocates the device if they are those of an mgfx. */
static struct mgfx_device *mgfx_identify(struct pci_dev *pdev)
{
	const struct drm_driver *driver = &mgfx_driver;
	struct mgfx_device *mgfx;
	void __iomem *regs;
	u32 version, features = 0;
	int ret;

	if (pci_resource_len(pdev, MGFX_BAR_REGS) < MGFX_REGS_SIZE)
		return dev_err_ptr_probe(&pdev->dev, -ENODEV, "the register BAR is too small\n");

	ret = pcim_iomap_regions(pdev, BIT(MGFX_BAR_REGS), "mgfx");
	if (ret)
		return ERR_PTR(ret);
	regs = pcim_iomap_table(pdev)[MGFX_BAR_REGS];

	/* The PCI id is for experiments, and others may use it too. */
	if (readl(regs + MGFX_GLOBAL + MGFX_GLOBAL_MAGIC) != MGFX_MAGIC)
		return ERR_PTR(-ENODEV);

	version = readl(regs + MGFX_GLOBAL + MGFX_GLOBAL_VERSION);
	if ((version ^ MGFX_VERSION) & MGFX_VERSION_MAJOR)
		return dev_err_ptr_probe(&pdev->dev, -ENODEV, "unknown revision %#x\n", version);
	if (version < MGFX_OLDEST_VERSION)
		return dev_err_ptr_probe(&pdev->dev, -ENODEV,
					 "revision %#x is too old: update QEMU\n", version);
	if (version >= MGFX_VERSION_WITH_BEHAVIOR)
		features = readl(regs + MGFX_GLOBAL + MGFX_GLOBAL_FEATURES);
	if (features & MGFX_FEATURE_RENDER_NODE)
		driver = &mgfx_render_driver;

	/*
	 * The firmware's framebuffer lies in RAM, so no BAR of ours conflicts with it.
	 * It goes before our device is allocated, which can then take its card number.
	 */
	if (features & MGFX_FEATURE_BOOT_DISPLAY) {
		ret = aperture_remove_all_conflicting_devices(driver->name);
		if (ret)
			return ERR_PTR(ret);
	}

	mgfx = devm_drm_dev_alloc(&pdev->dev, driver, struct mgfx_device, drm);
	if (IS_ERR(mgfx))
		return mgfx;
	mgfx->regs = regs;
	mgfx->version = version;

	return mgfx;
}

static int mgfx_probe(struct pci_dev *pdev, const struct pci_device_id *id)
{
	struct mgfx_device *mgfx;
	int ret;

	ret = pcim_enable_device(pdev);
	if (ret)
		return ret;

	mgfx = mgfx_identify(pdev);
	if (IS_ERR(mgfx))
		return PTR_ERR(mgfx);
	pci_set_drvdata(pdev, mgfx);
	spin_lock_init(&mgfx->report_lock);

	ret = mgfx_instrument_init(mgfx);
	if (ret)
		return ret;

	ret = mgfx_caps_init(mgfx);
	if (ret)
		return ret;

	mgfx_impersonate_driver(mgfx);

	ret = aperture_remove_conflicting_pci_devices(pdev, mgfx_driver.name);
	if (ret)
		return ret;

	ret = dma_set_mask_and_coherent(&pdev->dev, DMA_BIT_MASK(64));
	if (ret)
		return ret;
	dma_set_max_seg_size(&pdev->dev, UINT_MAX);

	ret = mgfx_gem_init(mgfx);
	if (ret)
		return ret;

	mgfx_hw_start(mgfx);
	ret = devm_add_action_or_reset(&pdev->dev, mgfx_hw_reset, mgfx);
	if (ret)
		return ret;
	pci_set_master(pdev);

	ret = mgfx_kms_init(mgfx);
	if (ret)
		return ret;

	ret = mgfx_irq_init(mgfx);
	if (ret)
		return ret;

	/* The KMS objects still exist, so that the rest of the driver need not know. */
	if (mgfx_behaves(&mgfx->drm, MGFX_BEHAVES_NO_MODESETTING))
		mgfx->drm.driver_features &= ~(DRIVER_MODESET | DRIVER_ATOMIC);

	ret = drm_dev_register(&mgfx->drm, 0);
	if (ret)
		return ret;

	mgfx_hotplug_start(mgfx);
	mgfx_hotplug_flush(mgfx);
	if (drm_core_check_feature(&mgfx->drm, DRIVER_MODESET))
		mgfx_console_setup(&mgfx->drm);

	return 0;
}

/*
 * The commit that turns everything off can fail, or be interrupted. So the
 * device is stopped first, and from then on commits complete without it.
 */
static void mgfx_remove(struct pci_dev *pdev)
{
	struct mgfx_device *mgfx = pci_get_drvdata(pdev);
	unsigned int i;

	mgfx_hotplug_stop(mgfx);
	drm_dev_unplug(&mgfx->drm);
	mgfx_hw_reset(mgfx);
	pci_clear_master(pdev);
	synchronize_irq(mgfx->irq);
	for (i = 0; i < mgfx->caps.count[MGFX_CAP_CRTC]; i++)
		mgfx_flip_abort(&mgfx->crtcs[i]);
	mgfx_aperture_revoke(mgfx);
	drm_atomic_helper_shutdown(&mgfx->drm);
}

static void mgfx_shutdown(struct pci_dev *pdev)
{
	struct mgfx_device *mgfx = pci_get_drvdata(pdev);

	mgfx_hotplug_stop(mgfx);
	drm_atomic_helper_shutdown(&mgfx->drm);
	mgfx_hw_reset(mgfx);
}

static const struct pci_device_id mgfx_ids[] = {
	{ PCI_DEVICE(MGFX_PCI_VENDOR, MGFX_PCI_DEVICE) },
	{ }
};
MODULE_DEVICE_TABLE(pci, mgfx_ids);

static struct pci_driver mgfx_pci_driver = {
	.name = "mgfx",
	.id_table = mgfx_ids,
	.probe = mgfx_probe,
	.remove = mgfx_remove,
	.shutdown = mgfx_shutdown,
	.driver.pm = pm_sleep_ptr(&mgfx_pm_ops),
};
drm_module_pci_driver(mgfx_pci_driver);

MODULE_DESCRIPTION("DRM driver for the mgfx virtual display controller");
MODULE_LICENSE("GPL");
