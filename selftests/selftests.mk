# SPDX-License-Identifier: GPL-2.0-only
#
# Included by the top-level Makefile.

SANITIZE := -fsanitize=address,undefined -fno-sanitize-recover=all
# The harness comes from the kernel's source, and is not held to our warnings.
HARNESS := -isystem build/kselftest -Wno-sign-compare

NATIVE_TESTS := $(patsubst %.c,build/%,$(wildcard selftests/engine/*.c))
KMS_LIBRARY := selftests/kms/kms.c selftests/kms/kms.h
KMS_TESTS := $(patsubst %.c,build/%,$(filter-out $(KMS_LIBRARY),$(wildcard selftests/kms/*.c)))

.PHONY: test-programs check igt

build/selftests/libengine.a: $(ENGINE_FILES) | host-packages
	@printf '  %-7s %s\n' CC $@
	@rm -rf $@ $@.d && mkdir -p $@.d
	@cd $@.d && $(CC) $(CFLAGS) -O3 $(SANITIZE) $(C_RULES) -I$(CURDIR)/include \
		-c $(abspath $(filter %.c,$^))
	@$(AR) rc $@ $@.d/*.o

build/selftests/engine/%: selftests/engine/%.c build/selftests/libengine.a | kernel-source
	$(call compile,$(CC),$(SANITIZE) $(HARNESS) -Itools/libmgfx build/selftests/libengine.a -lz)

build/selftests/engine/libmgfx_test: tools/libmgfx/mgfx.c tools/libmgfx/mgfx.h

build/selftests/kms/%: selftests/kms/%.c $(KMS_LIBRARY) $(LIBRARIES) | kernel-source guest-root
	$(call compile,$(GUEST_CC),$(HARNESS) $(LIBRARIES) -ldrm -lliftoff)

# QEMU with the device, and nothing else, under the sanitizers
SANITIZED_QEMU := build/selftests/qemu-sanitized
SANITIZED_DEVICE := $(patsubst %.c,build/selftests/%.o,$(wildcard qemu-device/*.c))

$(SANITIZED_DEVICE): build/selftests/%.o: %.c $(wildcard qemu-device/*.h $(ENGINE)/*.h) \
		$(HEADERS) | qemu
	@mkdir -p $(@D)
	@$(CC) $(CFLAGS) -O1 $(SANITIZE) $(C_RULES) $(shell $(B)/qemu-flags compile) -c -o $@ $<

$(SANITIZED_QEMU): $(SANITIZED_DEVICE) build/selftests/libengine.a
	@printf '  %-7s %s\n' CC $@
	@$(B)/qemu-flags emulator >$@.arguments
	@$(CC) $(SANITIZE) -o $@ $^ @$@.arguments

include selftests/fuzz/fuzz.mk

test-programs: all $(NATIVE_TESTS) $(KMS_TESTS) $(SANITIZED_QEMU) $(FUZZERS)

check: test-programs guest-latest
	@$(PYTHON) -m pytest $(TESTS)

igt: all
	@test -n '$(IGT_DIR)' || { echo 'mgfx: give IGT_DIR=, a built IGT tree' >&2; exit 2; }
	@PYTHONPATH=tools $(PYTHON) selftests/igt/run.py '$(IGT_DIR)' --kernel $(KERNEL) $(IGT_ARGS)
