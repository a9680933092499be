# SPDX-License-Identifier: GPL-2.0-only
#
# Our programs for the guest. Included by the top-level Makefile.

LOCAL := $(GUEST)/local
LIBRARIES := $(LOCAL)/lib/libmgfx.a $(LOCAL)/lib/libwsdisplay.a
LIBRARY_HEADERS := $(wildcard tools/lib*/*.h tools/lib*/*/*/*.h) $(HEADERS)
DEMOS := $(patsubst tools/demos/%.c,$(LOCAL)/bin/mgfx-demo-%,$(wildcard tools/demos/*.c))
GUEST_FILES := $(addprefix $(LOCAL)/,bin/mgfxctl bin/mgfx-watch bin/wsdisplayctl include) \
	$(LOCAL)/lib/pkgconfig/wsdisplay-compat.pc \
	$(LIBRARIES) $(DEMOS)

.PRECIOUS: $(GUEST)/objects/%.o
$(GUEST)/objects/%.o: tools/%.c $(LIBRARY_HEADERS) | guest-root
	$(call compile,$(GUEST_CC),-c -fPIC)

# $(call objects,DIRECTORY IN tools,DIRECTORY IN build)
objects = $(patsubst tools/%.c,build/$(2)/objects/%.o,$(wildcard tools/$(1)/*.c))

$(LOCAL)/lib/libmgfx.a: $(call objects,libmgfx,guest$(FOREIGN))
$(LOCAL)/lib/libwsdisplay.a: $(call objects,libwsdisplay,guest$(FOREIGN))
$(LIBRARIES):
	@mkdir -p $(@D)
	@rm -f $@ && $(AR) rc $@ $^

$(LOCAL)/include: $(LIBRARY_HEADERS)
	@rm -rf $@ && mkdir -p $@
	@cp -r include/mgfx include/uapi/drm tools/libmgfx/mgfx.h tools/libwsdisplay/dev \
		tools/libwsdisplay/wsdisplay-compat $@/

$(LOCAL)/lib/pkgconfig/wsdisplay-compat.pc: tools/libwsdisplay/wsdisplay-compat.pc
	@install -D -m 644 $< $@

# These two run on any root.
$(LOCAL)/bin/mgfxctl: $(MGFXCTL) | guest-root
	$(call compile,$(GUEST_CC),-static -s -ljson-c -lm)

$(GUEST)/bin/mgfx-agent: $(wildcard tools/guest/agent/*.[ch]) | guest-root
	$(call compile,$(GUEST_CC),-static -s -pthread)

$(GUEST)/bin/mgfx-seat: tools/guest/seat.c | guest-root
	$(call compile,$(GUEST_CC),-s)

$(GUEST)/bin/mgfx-login: tools/guest/login.c | guest-root
	$(call compile,$(GUEST_CC),-s -lsystemd)

include tools/guest/desktop/desktop.mk
include tools/guest/pattern/pattern.mk

.PHONY: guest-runtime
guest-runtime: $(GUEST_FILES) $(addprefix $(GUEST)/bin/mgfx-,agent login pattern seat)
	@$(B)/runtime

$(LOCAL)/bin/mgfx-watch: tools/examples/mgfx-watch.c | guest-root
	$(call compile,$(GUEST_CC),-ldrm -ludev)

$(LOCAL)/bin/wsdisplayctl: tools/wsdisplayctl/wsdisplayctl.c $(LIBRARIES)
	$(call compile,$(GUEST_CC),$(LIBRARIES) -ldrm)

$(LOCAL)/bin/mgfx-demo-%: tools/demos/%.c tools/demos/demo.h $(LIBRARIES)
	$(call compile,$(GUEST_CC),$(LIBRARIES) -ldrm -lm)
