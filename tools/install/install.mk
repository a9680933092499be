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
install: $(INSTALLED)
	@tools/install/tree install '$(DESTDIR)' '$(PREFIX)' $(VERSION)

uninstall:
	@tools/install/tree uninstall '$(DESTDIR)' '$(PREFIX)'

deb: $(INSTALLED)
	@tools/install/deb $(VERSION)

bundle: host probe $(HOST_LIBRARIES) guest-stable
	@tools/install/bundle $(VERSION)

wheel: bundle
	@tools/install/wheel $(VERSION)
