# SPDX-License-Identifier: GPL-2.0-only
#
# Out-of-tree glue. In a kernel tree, Kconfig and include/ do its work.

export CONFIG_DRM_MGFX := m
export CONFIG_DRM_MGFX_INSTRUMENT ?= y
subdir-ccflags-y := -I$(src)/include
subdir-ccflags-$(CONFIG_DRM_MGFX_INSTRUMENT) += -DCONFIG_DRM_MGFX_INSTRUMENT
obj-m := drivers/gpu/drm/mgfx/

# What mgfx_compat.h has to know. Versions would not tell, since distributions backport.
# $(call mgfx-probe,NAME,HEADER,PATTERN): a pattern can span lines, and has "." for a bracket.
mgfx-probe = $(shell grep -qszE '$(3)' $(srctree)/include/$(2) && echo -DMGFX_HAS_$(1))

subdir-ccflags-y += \
	$(call mgfx-probe,ASYNC_CHECK_FLIP,drm/drm_modeset_helper_vtables.h,atomic_async_check..struct[^;]*bool flip) \
	$(call mgfx-probe,ASYNC_FORMATS,drm/drm_plane.h,format_mod_supported_async) \
	$(call mgfx-probe,ATOMIC_COMMIT,drm/drm_atomic.h,struct drm_atomic_commit \{) \
	$(call mgfx-probe,BARE_NAMESPACES,linux/module.h,import_ns. __stringify) \
	$(call mgfx-probe,CLIENTS_FOLDER,drm/clients/drm_client_setup.h,drm_client_setup) \
	$(call mgfx-probe,CLIENT_EVENT,drm/drm_client_event.h,drm_client_dev_hotplug) \
	$(call mgfx-probe,CLIENT_SETUP,drm/drm_client_setup.h,drm_client_setup) \
	$(call mgfx-probe,COLOROP,drm/drm_colorop.h,struct drm_colorop_funcs) \
	$(call mgfx-probe,DRIVER_DATE,drm/drm_drv.h,char \*date;) \
	$(call mgfx-probe,DYNAMIC_CONNECTORS,drm/drm_connector.h,int drm_connector_dynamic_init) \
	$(call mgfx-probe,FBDEV_TTM_SETUP,drm/drm_fbdev_ttm.h,void drm_fbdev_ttm_setup) \
	$(call mgfx-probe,FB_CREATE_INFO,drm/drm_gem_framebuffer_helper.h,drm_gem_fb_create.struct[^;]*drm_format_info) \
	$(call mgfx-probe,FORMAT_INFO_BY_CODE,drm/drm_mode_config.h,get_format_info..u32) \
	$(call mgfx-probe,INVALIDATE_MAPPINGS,linux/dma-buf.h,\*invalidate_mappings) \
	$(call mgfx-probe,PANIC_PAGES,drm/drm_panic.h,struct page \*\*pages;) \
	$(call mgfx-probe,VMAP_UNLOCKED,drm/drm_gem.h,drm_gem_vmap_unlocked) \
	$(call mgfx-probe,VMA_IS_COW,linux/mm.h,bool vma_is_cow_mapping)
