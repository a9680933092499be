# SPDX-License-Identifier: GPL-2.0-only
#
# The programs behind the package mgfx.desktop. They run on any root, because they take their
# loader and their libraries from mgfx's own part of the guest. Unlike DT_RUNPATH, the older
# DT_RPATH comes before a user's LD_LIBRARY_PATH, and also holds for the libraries' own needs.

DESKTOP := tools/guest/desktop
DESKTOP_PROTOCOLS := $(GUEST)/desktop-protocols
WITH_RUNTIME := -s -Wl,--dynamic-linker=/run/mgfx/loader \
	-Wl,--disable-new-dtags,-rpath,/run/mgfx/libraries -Wl,--as-needed

guest-runtime: $(patsubst $(DESKTOP)/%.c,$(GUEST)/bin/desktop/mgfx-%,$(wildcard $(DESKTOP)/*.c))

$(GUEST)/bin/desktop/mgfx-%: $(DESKTOP)/%.c | guest-root
	$(call compile,$(GUEST_CC),-I$(DESKTOP_PROTOCOLS) $(WITH_RUNTIME) -ldrm -lwayland-client)

$(GUEST)/bin/desktop/mgfx-lease: $(DESKTOP_PROTOCOLS)/drm-lease.c
$(GUEST)/bin/desktop/mgfx-power: $(DESKTOP_PROTOCOLS)/power.c

# $(call scan_protocol,XML FILE): the code, and a header for each side
define scan_protocol
	@mkdir -p $(@D)
	@$(B)/in-guest sh -ec 'wayland-scanner client-header $(1) $(@:.c=-client.h); \
		wayland-scanner server-header $(1) $(@:.c=-server.h); \
		wayland-scanner private-code $(1) $@'
endef

$(DESKTOP_PROTOCOLS)/drm-lease.c: | guest-root
	$(call scan_protocol,/usr/share/wayland-protocols/staging/drm-lease/drm-lease-v1.xml)

$(DESKTOP_PROTOCOLS)/power.c: $(DESKTOP)/power.xml | guest-root
	$(call scan_protocol,$<)
