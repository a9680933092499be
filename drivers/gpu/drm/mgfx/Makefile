# SPDX-License-Identifier: GPL-2.0-only

mgfx-y := \
	mgfx_aperture.o \
	mgfx_array.o \
	mgfx_cache.o \
	mgfx_caps.o \
	mgfx_colorop.o \
	mgfx_commit.o \
	mgfx_connector.o \
	mgfx_connector_state.o \
	mgfx_crtc.o \
	mgfx_cursor.o \
	mgfx_described.o \
	mgfx_drv.o \
	mgfx_explain.o \
	mgfx_facts.o \
	mgfx_fault.o \
	mgfx_fb.o \
	mgfx_gem.o \
	mgfx_hotplug.o \
	mgfx_ioctl.o \
	mgfx_irq.o \
	mgfx_kms.o \
	mgfx_legacy.o \
	mgfx_limits.o \
	mgfx_link.o \
	mgfx_lockstep.o \
	mgfx_modes.o \
	mgfx_panel.o \
	mgfx_panic.o \
	mgfx_plane.o \
	mgfx_pm.o \
	mgfx_prime.o \
	mgfx_property.o \
	mgfx_refusal.o \
	mgfx_report.o \
	mgfx_rules.o \
	mgfx_signal.o \
	mgfx_summary.o \
	mgfx_sysmem.o \
	mgfx_trace.o \
	mgfx_upload.o \
	mgfx_vblank.o \
	mgfx_viewport.o \
	mgfx_vram.o \
	mgfx_writeback.o

obj-$(CONFIG_DRM_MGFX) += mgfx.o
