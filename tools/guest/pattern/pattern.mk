# SPDX-License-Identifier: GPL-2.0-only
#
# mgfx-pattern. Included by tools/guest/programs.mk.

PATTERN_PROTOCOLS := stable/linux-dmabuf/linux-dmabuf-v1 stable/viewporter/viewporter \
	stable/xdg-shell/xdg-shell staging/color-representation/color-representation-v1 \
	unstable/xdg-output/xdg-output-unstable-v1

# Debian has no static libwayland. With the runtime's loader and libraries, it runs on any root.
$(GUEST)/bin/mgfx-pattern: $(wildcard tools/guest/pattern/*.[ch]) | guest-root
	@mkdir -p $(GUEST)/pattern-protocols
	@$(B)/in-guest sh -ec 'for p in $(PATTERN_PROTOCOLS); do \
		xml=/usr/share/wayland-protocols/$$p.xml to=$(GUEST)/pattern-protocols/$${p##*/}; \
		wayland-scanner client-header $$xml $$to.h; \
		wayland-scanner private-code $$xml $$to.c; done'
	$(call compile,$(GUEST_CC),-I$(GUEST)/pattern-protocols $(GUEST)/pattern-protocols/*.c \
		$(WITH_RUNTIME) -lwayland-client)
