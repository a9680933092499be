/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * All that differs between the supported kernels. The driver is written for
 * Linux 6.12.
 */

#ifndef MGFX_COMPAT_H
#define MGFX_COMPAT_H

#include <linux/version.h>

#if KERNEL_VERSION(6, 12, 0) > LINUX_VERSION_CODE
#error "mgfx needs Linux 6.12 or later"
#endif

#include <drm/drm_fbdev_ttm.h>

#if KERNEL_VERSION(6, 13, 0) > LINUX_VERSION_CODE
#include <drm/drm_client.h>
#define MGFX_IMPORT_DMA_BUF MODULE_IMPORT_NS(DMA_BUF)
#define MGFX_FBDEV_OPS .date = "0"
#define mgfx_fbdev_setup(drm, bpp) drm_fbdev_ttm_setup(drm, bpp)
#else
#include <drm/clients/drm_client_setup.h>
#include <drm/drm_client_event.h>
#define MGFX_IMPORT_DMA_BUF MODULE_IMPORT_NS("DMA_BUF")
#define MGFX_FBDEV_OPS DRM_FBDEV_TTM_DRIVER_OPS
#define mgfx_fbdev_setup(drm, bpp) drm_client_setup_with_color_mode(drm, bpp)
#endif

#if KERNEL_VERSION(6, 14, 0) > LINUX_VERSION_CODE
#define drm_connector_dynamic_init drm_connector_init_with_ddc
#define drm_connector_dynamic_register drm_connector_register
#endif

#if KERNEL_VERSION(6, 15, 0) > LINUX_VERSION_CODE
#define mgfx_cursor_async_check(plane, state, flip) mgfx_cursor_async_check(plane, state)
#define mgfx_is_async_flip(flip) false
#else
#define mgfx_is_async_flip(flip) (flip)
#endif

#if KERNEL_VERSION(6, 16, 0) > LINUX_VERSION_CODE
#define format_mod_supported_async format_mod_supported
#define mgfx_panic_set_pages(sb, list) (-ENODEV)
#else
#define mgfx_panic_set_pages(sb, list) ((sb)->pages = (list), 0)
#define drm_gem_vmap_unlocked drm_gem_vmap
#define drm_gem_vunmap_unlocked drm_gem_vunmap
#endif

#if KERNEL_VERSION(6, 17, 0) > LINUX_VERSION_CODE
#include <drm/drm_gem_framebuffer_helper.h>
#define mgfx_fb_create(drm, file, info, cmd) mgfx_fb_create(drm, file, cmd)
#define drm_gem_fb_create(drm, file, info, cmd) drm_gem_fb_create(drm, file, cmd)
#define drm_gem_fb_create_with_dirty(drm, file, info, cmd) \
	drm_gem_fb_create_with_dirty(drm, file, cmd)
#define MGFX_FORMAT_INFO_PARAMETERS const struct drm_mode_fb_cmd2 *cmd
#define MGFX_FORMAT_INFO_CALL(function) function(cmd->pixel_format, cmd->modifier[0])
#else
#define MGFX_FORMAT_INFO_PARAMETERS u32 format, u64 modifier
#define MGFX_FORMAT_INFO_CALL(function) function(format, modifier)
#endif

#if KERNEL_VERSION(7, 3, 0) > LINUX_VERSION_CODE
#define invalidate_mappings move_notify
#define mgfx_colorops_init(drm) 0
#define mgfx_colorops_create(plane) 0
#define mgfx_colorops_check(state) 0
#define vma_is_cow_mapping(vma) is_cow_mapping((vma)->vm_flags)
#else
#define MGFX_HAS_COLOROP
#define drm_atomic_state drm_atomic_commit
#define drm_atomic_state_alloc drm_atomic_commit_alloc
#define drm_atomic_state_put drm_atomic_commit_put
#endif

#endif
