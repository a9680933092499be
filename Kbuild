# SPDX-License-Identifier: GPL-2.0-only
#
# Out-of-tree glue. In a kernel tree, Kconfig and include/ do its work.

export CONFIG_DRM_MGFX := m
subdir-ccflags-y := -I$(src)/include
obj-m := drivers/gpu/drm/mgfx/
