# SPDX-License-Identifier: GPL-2.0-only
#
# Installing and packaging. Included by the top-level Makefile.

PREFIX ?= /usr/local
# The guest's libraries may need a newer C library than the host has.
HOST_LIBRARIES := build/lib/libmgfx.a build/lib/libwsdisplay.a
INSTALLED := host probe $(HOST_LIBRARIES) $(LOCAL)/include guest-stable guest-latest

build/lib/objects/%.o: tools/%.c $(LIBRARY_HEADERS) | host-packages
	$(call compile,$(CC) $(LIBRARY_PATHS),-c -fPIC)

build/lib/libmgfx.a: $(call objects,libmgfx,lib)
build/lib/libwsdisplay.a: $(call objects,libwsdisplay,lib)
$(HOST_LIBRARIES):
	@rm -f $@ && $(AR) rc $@ $^

.PHONY: install uninstall deb bundle wheel
uninstall:
	@tools/install/tree uninstall '$(DESTDIR)' '$(PREFIX)'

ifneq ($(if $(HOST_ARCH),,$(FOREIGN)),)
# The guest of another architecture comes on top of the host's own.
install deb bundle wheel: qemu guest-stable
	@$(MAKE) GUEST_ARCH= EXTRA_ARCH=$(GUEST_ARCH) $@
else
install: $(INSTALLED)
	@tools/install/tree install '$(DESTDIR)' '$(PREFIX)' $(VERSION)

deb: $(INSTALLED)
	@tools/install/deb $(VERSION)

bundle: host probe $(GUEST)/mgfx-probe $(HOST_LIBRARIES) guest-stable
	@tools/install/bundle $(VERSION)

wheel: bundle
	@tools/install/wheel $(VERSION)
endif

ifneq ($(and $(HOST_ARCH),$(FOREIGN),$(filter install deb,$(MAKECMDGOALS))),)
$(error HOST_ARCH is only for "make bundle" and "make wheel")
endif
