# SPDX-License-Identifier: GPL-2.0-only
#
# mgfx-probe. Included by the top-level Makefile.

# mgfxctl reads what these write.
PROBE_SHARED := $(wildcard $(addprefix tools/probe/,question.[ch] edid-serials.[ch]))
PROBE_FILES := $(wildcard tools/probe/*.[ch] $(COMMON)/*.h qemu-device/schema/*.h) $(HEADERS) \
	$(COMMON)/formats.c $(COMMON)/names.c \
	$(addprefix qemu-device/schema/,modifiers.c schema.c text.c)
# Of the schema it needs only names. The linker drops the rest, and what that would call.
PROBE_FLAGS := -static -s -ffunction-sections -fdata-sections -Wl,--gc-sections
PROBE_CC ?= $(CC)
DRM_HEADERS ?= /usr/include/libdrm

.PHONY: probe probe-cross
probe: build/bin/mgfx-probe

build/bin/mgfx-probe: $(PROBE_FILES)
	$(call compile,$(PROBE_CC),-I$(DRM_HEADERS) $(PROBE_FLAGS))

# For the bundle, which may be for another architecture than the host's
$(GUEST)/mgfx-probe: $(PROBE_FILES) | guest-root
	$(call compile,$(GUEST_CC),$(PROBE_FLAGS))

probe-cross: build/probe/arm64/mgfx-probe build/probe/armhf/mgfx-probe

build/probe/%/mgfx-probe: $(PROBE_FILES) | guest-root
	@tools/probe/cross $* fetch
	$(call compile,tools/probe/cross $* gcc,-I/usr/include/libdrm $(PROBE_FLAGS))

.PHONY: measure-probe
measure-probe: all
	@PYTHONPATH=tools:selftests/lib $(PYTHON) selftests/probe/measure.py $(MEASURE_ARGS)
