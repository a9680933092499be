# SPDX-License-Identifier: GPL-2.0-only
#
# The programs behind the package mgfx.desktop. They run on any root, because they take their
# loader and their libraries from mgfx's own part of the guest. Unlike DT_RUNPATH, the older
# DT_RPATH comes before a user's LD_LIBRARY_PATH, and also holds for the libraries' own needs.

DESKTOP := tools/guest/desktop
WITH_RUNTIME := -s -Wl,--dynamic-linker=/run/mgfx/lib64/ld-linux-x86-64.so.2 \
	-Wl,--disable-new-dtags,-rpath,/run/mgfx/usr/lib/x86_64-linux-gnu -Wl,--as-needed

guest-runtime: $(patsubst $(DESKTOP)/%.c,build/guest/bin/desktop/mgfx-%,$(wildcard $(DESKTOP)/*.c))

build/guest/bin/desktop/mgfx-%: $(DESKTOP)/%.c | guest-root
	$(call compile,$(GUEST_CC),$(WITH_RUNTIME) -ldrm)
