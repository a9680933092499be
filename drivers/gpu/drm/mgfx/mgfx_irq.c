// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: interrupts
 *
 * One interrupt, MSI-X or INTx, serves all CRTCs and connectors. Every new
 * cause sends a message of its own, so the handler makes a single round.
 */

#include <linux/interrupt.h>
#include <linux/pci.h>

#include <drm/drm_drv.h>
#include <drm/drm_vblank.h>

#include "mgfx_connector.h"
#include "mgfx_crtc.h"
#include "mgfx_drv.h"

void mgfx_irq_enable(struct mgfx_crtc *crtc, u32 causes, bool enable)
{
	unsigned long flags;
	int idx;

	if (!drm_dev_enter(crtc->base.dev, &idx))
		return;

	spin_lock_irqsave(&crtc->irq_lock, flags);
	/* What happened while nobody listened is of no interest. */
	if (enable)
		writel(causes & ~crtc->irq_enable, crtc->regs + MGFX_CRTC_IRQ_STATUS);
	crtc->irq_enable = enable ? crtc->irq_enable | causes : crtc->irq_enable & ~causes;
	writel(crtc->irq_enable, crtc->regs + MGFX_CRTC_IRQ_ENABLE);
	spin_unlock_irqrestore(&crtc->irq_lock, flags);
	drm_dev_exit(idx);
}

static void mgfx_crtc_irq(struct mgfx_crtc *crtc, u32 status)
{
	if (status & MGFX_IRQ_VBLANK) {
		drm_crtc_handle_vblank(&crtc->base);
		mgfx_late_writeback_done(crtc, false);
	}
	if (status & MGFX_IRQ_CRC)
		mgfx_crc_drain(crtc);
	if (status & MGFX_IRQ_FLIP)
		mgfx_flip_done(crtc, true);
	/* atomic_check should have refused whatever caused this. */
	if (status & MGFX_IRQ_ERROR)
		drm_err_ratelimited(crtc->base.dev, "[CRTC:%u:%s] device error %u at %#x\n",
				    crtc->base.base.id, crtc->base.name,
				    readl(crtc->regs + MGFX_CRTC_ERROR),
				    readl(crtc->regs + MGFX_CRTC_ERROR_AT));
}

static irqreturn_t mgfx_irq(int irq, void *data)
{
	struct mgfx_device *mgfx = data;
	u32 causes[MGFX_MAX_CRTCS];
	unsigned long pending = mgfx_report_interrupt(mgfx, causes);
	unsigned int i;

	if (!pending)
		return IRQ_NONE;

	for_each_set_bit(i, &pending, mgfx->caps.count[MGFX_CAP_CRTC])
		mgfx_crtc_irq(&mgfx->crtcs[i], causes[i]);
	if (pending & MGFX_PENDING_HOTPLUG)
		mgfx_hotplug_irq(mgfx);

	return IRQ_HANDLED;
}

int mgfx_irq_init(struct mgfx_device *mgfx)
{
	struct pci_dev *pdev = to_pci_dev(mgfx->drm.dev);
	int ret;

	/* pcim_enable_device() has made the vector a managed resource. */
	ret = pci_alloc_irq_vectors(pdev, 1, 1, PCI_IRQ_MSIX | PCI_IRQ_INTX);
	if (ret < 0)
		return ret;

	mgfx->irq = pci_irq_vector(pdev, 0);

	return devm_request_irq(&pdev->dev, mgfx->irq, mgfx_irq, IRQF_SHARED, "mgfx", mgfx);
}
