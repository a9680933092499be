/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * All that differs between the supported kernels. The driver is written for
 * Linux 6.12. The top-level Kbuild looks for each MGFX_HAS_ in the kernel's headers.
 */

#ifndef MGFX_COMPAT_H
#define MGFX_COMPAT_H

#include <linux/fs.h>

#ifndef FOP_UNSIGNED_OFFSET
#error "mgfx needs Linux 6.12 or later"
#endif

#include <drm/drm_client.h>
#include <drm/drm_fbdev_ttm.h>
#include <drm/drm_gem_framebuffer_helper.h>

#ifdef MGFX_HAS_CLIENT_EVENT
#include <drm/drm_client_event.h>
#endif

#ifdef MGFX_HAS_CLIENTS_FOLDER
#include <drm/clients/drm_client_setup.h>
#elif defined(MGFX_HAS_CLIENT_SETUP)
#include <drm/drm_client_setup.h>
#endif

/* Later 6.12 kernels have both ways, but the new one does nothing unless a driver selects it. */
#if defined(DRM_FBDEV_TTM_DRIVER_OPS) && \
	(defined(CONFIG_DRM_CLIENT_SETUP) || !defined(MGFX_HAS_FBDEV_TTM_SETUP))
#define MGFX_FBDEV_OPS DRM_FBDEV_TTM_DRIVER_OPS,
#define mgfx_fbdev_setup(drm, bpp) drm_client_setup_with_color_mode(drm, bpp)
#else
#define MGFX_FBDEV_OPS
#define mgfx_fbdev_setup(drm, bpp) drm_fbdev_ttm_setup(drm, bpp)
#endif

#ifdef MGFX_HAS_DRIVER_DATE
#define MGFX_DRIVER_DATE .date = "0",
#else
#define MGFX_DRIVER_DATE
#endif

#ifdef MGFX_HAS_BARE_NAMESPACES
#define MGFX_IMPORT_DMA_BUF MODULE_IMPORT_NS(DMA_BUF)
#else
#define MGFX_IMPORT_DMA_BUF MODULE_IMPORT_NS("DMA_BUF")
#endif

#ifndef MGFX_HAS_DYNAMIC_CONNECTORS
#define drm_connector_dynamic_init drm_connector_init_with_ddc
#define drm_connector_dynamic_register drm_connector_register
#endif

#ifdef MGFX_HAS_ASYNC_CHECK_FLIP
#define mgfx_is_async_flip(flip) (flip)
#else
#define mgfx_cursor_async_check(plane, state, flip) mgfx_cursor_async_check(plane, state)
#define mgfx_is_async_flip(flip) false
#endif

#ifndef MGFX_HAS_ASYNC_FORMATS
#define format_mod_supported_async format_mod_supported
#endif

#ifdef MGFX_HAS_PANIC_PAGES
#define mgfx_panic_set_pages(sb, list) ((sb)->pages = (list), 0)
#else
#define mgfx_panic_set_pages(sb, list) (-ENODEV)
#endif

#ifndef MGFX_HAS_VMAP_UNLOCKED
#define drm_gem_vmap_unlocked drm_gem_vmap
#define drm_gem_vunmap_unlocked drm_gem_vunmap
#endif

#ifndef MGFX_HAS_FB_CREATE_INFO
#define mgfx_fb_create(drm, file, info, cmd) mgfx_fb_create(drm, file, cmd)
#define drm_gem_fb_create(drm, file, info, cmd) drm_gem_fb_create(drm, file, cmd)
#define drm_gem_fb_create_with_dirty(drm, file, info, cmd) \
	drm_gem_fb_create_with_dirty(drm, file, cmd)
#endif

#ifdef MGFX_HAS_FORMAT_INFO_BY_CODE
#define MGFX_FORMAT_INFO_PARAMETERS u32 format, u64 modifier
#define MGFX_FORMAT_INFO_CALL(function) function(format, modifier)
#define mgfx_format_info_of(drm, cmd) \
	drm_get_format_info(drm, (cmd)->pixel_format, (cmd)->modifier[0])
#else
#define MGFX_FORMAT_INFO_PARAMETERS const struct drm_mode_fb_cmd2 *cmd
#define MGFX_FORMAT_INFO_CALL(function) function(cmd->pixel_format, cmd->modifier[0])
#define mgfx_format_info_of(drm, cmd) drm_get_format_info(drm, cmd)
#endif

#ifndef MGFX_HAS_INVALIDATE_MAPPINGS
#define invalidate_mappings move_notify
#endif

#ifndef MGFX_HAS_VMA_IS_COW
#define vma_is_cow_mapping(vma) is_cow_mapping((vma)->vm_flags)
#endif

#ifndef MGFX_HAS_COLOROP
#define mgfx_colorops_init(drm) 0
#define mgfx_colorops_create(plane) 0
#define mgfx_colorops_check(state) 0
#endif

#ifdef MGFX_HAS_ATOMIC_COMMIT
#define drm_atomic_state drm_atomic_commit
#define drm_atomic_state_alloc drm_atomic_commit_alloc
#define drm_atomic_state_default_clear drm_atomic_commit_default_clear
#define drm_atomic_state_put drm_atomic_commit_put
#endif

#endif
