# SPDX-License-Identifier: GPL-2.0-only

ccflags-y := -I$(src)

mgfx-y := \
	mgfx_drv.o \
	mgfx_irq.o \
	mgfx_pm.o \
	emulate/mgfx_behavior.o \
	emulate/mgfx_described.o \
	emulate/mgfx_evaluate.o \
	emulate/mgfx_facts.o \
	emulate/mgfx_facts_plane.o \
	emulate/mgfx_limits.o \
	emulate/mgfx_link.o \
	emulate/mgfx_listed_modes.o \
	emulate/mgfx_modifiers.o \
	emulate/mgfx_panel.o \
	emulate/mgfx_roles.o \
	emulate/mgfx_rules.o \
	hw/mgfx_caps.o \
	hw/mgfx_caps_read.o \
	hw/mgfx_report.o \
	kms/mgfx_array.o \
	kms/mgfx_colorop.o \
	kms/mgfx_commit.o \
	kms/mgfx_console.o \
	kms/mgfx_crtc.o \
	kms/mgfx_cursor.o \
	kms/mgfx_fb.o \
	kms/mgfx_kms.o \
	kms/mgfx_layer.o \
	kms/mgfx_legacy.o \
	kms/mgfx_lockstep.o \
	kms/mgfx_panic.o \
	kms/mgfx_plane.o \
	kms/mgfx_property.o \
	kms/mgfx_vblank.o \
	mem/mgfx_aperture.o \
	mem/mgfx_cache.o \
	mem/mgfx_gem.o \
	mem/mgfx_prime.o \
	mem/mgfx_sysmem.o \
	mem/mgfx_upload.o \
	mem/mgfx_vram.o \
	output/mgfx_backlight.o \
	output/mgfx_connector.o \
	output/mgfx_connector_state.o \
	output/mgfx_hotplug.o \
	output/mgfx_modes.o \
	output/mgfx_signal.o \
	output/mgfx_viewport.o \
	output/mgfx_writeback.o

mgfx-$(CONFIG_DRM_MGFX_INSTRUMENT) += \
	instrument/mgfx_applied.o \
	instrument/mgfx_explain.o \
	instrument/mgfx_explain_fb.o \
	instrument/mgfx_fault.o \
	instrument/mgfx_hold.o \
	instrument/mgfx_hooks.o \
	instrument/mgfx_ioctl.o \
	instrument/mgfx_label.o \
	instrument/mgfx_observer.o \
	instrument/mgfx_refusal.o \
	instrument/mgfx_request.o \
	instrument/mgfx_summary.o \
	instrument/mgfx_text.o \
	instrument/mgfx_trace.o \
	instrument/mgfx_watch.o

obj-$(CONFIG_DRM_MGFX) += mgfx.o
