// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: interrupts
 *
 * One interrupt, MSI-X or INTx, serves all CRTCs and connectors. Every new
 * cause sends a message of its own, so the handler makes a single round.
 */

#include <linux/interrupt.h>
#include <linux/pci.h>

#include "mgfx_drv.h"
#include "hw/mgfx_hw.h"
#include "kms/mgfx_kms.h"
#include "output/mgfx_connector.h"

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
