// SPDX-License-Identifier: GPL-2.0-only

/**
 * DOC: cached VRAM
 *
 * VRAM is RAM of the host, which QEMU reads through the cache. So the guest maps
 * it cached as well. A write-combined mapping would be very slow to read under
 * KVM on AMD, and not even coherent on arm64.
 *
 * That takes some care on x86. Firmware marks the PCI hole as uncached in the
 * MTRRs, and PAT tracking then turns every request for write-back into uncached.
 * Under KVM only the page table entries count, so they are made directly.
 */

#include <linux/mm.h>
#include <linux/vmalloc.h>

#include "mgfx_drv.h"
#include "mem/mgfx_memory.h"

static bool mgfx_bypasses_pat(struct mgfx_device *mgfx)
{
	return IS_ENABLED(CONFIG_X86_PAT) && IS_ENABLED(CONFIG_VMAP_PFN) &&
	       !pfn_valid(PHYS_PFN(mgfx->vram_base));
}

void *mgfx_cache_map_kernel(struct mgfx_device *mgfx, size_t size)
{
	unsigned long *pfns __free(kvfree) = NULL;
	size_t i, count = PFN_UP(size);

	if (!mgfx_bypasses_pat(mgfx))
		return memremap(mgfx->vram_base, size, MEMREMAP_WB | MEMREMAP_DEC);

	pfns = kvmalloc_array(count, sizeof(*pfns), GFP_KERNEL);
	if (!pfns)
		return NULL;
	for (i = 0; i < count; i++)
		pfns[i] = PHYS_PFN(mgfx->vram_base) + i;

	return vmap_pfn(pfns, count, pgprot_decrypted(PAGE_KERNEL));
}

void mgfx_cache_unmap_kernel(struct mgfx_device *mgfx)
{
	if (mgfx_bypasses_pat(mgfx))
		vunmap(mgfx->vram);
	else
		memunmap(mgfx->vram);
}

struct mgfx_user_page {
	struct vm_area_struct *vma;
	unsigned long pfn;
};

static int mgfx_set_pte(pte_t *pte, unsigned long address, void *data)
{
	struct mgfx_user_page *page = data;

	if (pte_none(ptep_get(pte)))
		set_pte_at(page->vma->vm_mm, address, pte,
			   pte_mkspecial(pfn_pte(page->pfn, page->vma->vm_page_prot)));

	return 0;
}

/* As vmf_insert_pfn(), but always with the caching that the VMA asks for */
vm_fault_t mgfx_cache_map_user(struct vm_area_struct *vma, unsigned long address, unsigned long pfn)
{
	struct mgfx_user_page page = { vma, pfn };

	if (!IS_ENABLED(CONFIG_X86_PAT))
		return vmf_insert_pfn(vma, address, pfn);

	if (apply_to_page_range(vma->vm_mm, address, PAGE_SIZE, mgfx_set_pte, &page))
		return VM_FAULT_OOM;

	return VM_FAULT_NOPAGE;
}
