# SPDX-License-Identifier: GPL-2.0-only
#
# Included by the top-level Makefile.

SANITIZE := -fsanitize=address,undefined -fno-sanitize-recover=all
# The harness comes from the kernel's source, and is not held to our warnings.
HARNESS := -isystem build/kselftest -Wno-sign-compare

NATIVE_TESTS := $(patsubst %.c,build/%,$(wildcard selftests/engine/*.c))
KMS_LIBRARY := $(addprefix selftests/kms/,kms.c kms.h foreign.c)
GUEST_TESTS := build/selftests$(FOREIGN)
KMS_TESTS := $(patsubst selftests/%.c,$(GUEST_TESTS)/%,$(filter-out $(KMS_LIBRARY), \
	$(wildcard selftests/kms/*.c selftests/validator/*.c))) \
	$(addprefix $(GUEST_TESTS)/kms/,wsdisplay-plain wsdisplay-hardened)

DEBUG_TESTS := selftests/debug $(patsubst %,selftests/guest/test_%.py,kselftests planes limits \
	probe removal lifecycle) -k 'not panic_screen'

# So many files of tests run at a time. With 0, pytest can show their output.
JOBS ?= auto
PYTEST := PYTHONPATH=selftests/lib $(PYTHON) -m pytest -p harness \
	-n $(JOBS) --maxprocesses=4 --dist=loadfile

.PHONY: test-programs check check-broad check-clients check-debug check-kvm check-long \
	check-series check-soak check-verdicts igt

build/selftests/libengine.a: $(ENGINE_FILES) | host-packages
	@printf '  %-7s %s\n' CC $@
	@rm -rf $@ $@.d && mkdir -p $@.d
	@cd $@.d && $(CC) $(CFLAGS) -O3 $(SANITIZE) $(C_RULES) -I$(CURDIR)/include \
		-c $(abspath $(filter %.c,$^))
	@$(AR) rc $@ $@.d/*.o

build/selftests/engine/%: selftests/engine/%.c build/selftests/libengine.a | kernel-source
	$(call compile,$(CC),$(SANITIZE) $(HARNESS) -Itools/libmgfx build/selftests/libengine.a -lz -lm)

build/selftests/engine/libmgfx_test: tools/libmgfx/mgfx.c tools/libmgfx/mgfx.h

$(GUEST_TESTS)/kms/%: selftests/kms/%.c $(KMS_LIBRARY) $(LIBRARIES) | kernel-source guest-root
	$(call compile,$(GUEST_CC),$(HARNESS) $(LIBRARIES) -ldrm -lliftoff -ludev)

$(GUEST_TESTS)/validator/%: selftests/validator/%.c $(KMS_LIBRARY) | guest-root
	$(call compile,$(GUEST_CC),-Iselftests/kms -ldrm)

REFERENCE := selftests/clients/reference
$(GUEST_TESTS)/kms/reference-client: selftests/kms/reference-client.c $(wildcard $(REFERENCE)/*) \
		$(KMS_LIBRARY) $(addprefix $(DESKTOP_PROTOCOLS)/,drm-lease.c power.c) | guest-root
	$(call compile,$(GUEST_CC),-Iselftests/kms -I$(REFERENCE) -I$(DESKTOP_PROTOCOLS) \
		-ldrm -ludev -lwayland-server)

COMPAT_PC := $(LOCAL)/lib/pkgconfig/wsdisplay-compat.pc
COMPAT_FLAGS = $$($(B)/in-guest pkgconf --cflags --libs $(COMPAT_PC))
$(GUEST_TESTS)/kms/wsdisplay-hardened: private CFLAGS += -D_FILE_OFFSET_BITS=64 -D_FORTIFY_SOURCE=2 \
	-flto -U__linux__ -D__NetBSD__
$(GUEST_TESTS)/kms/wsdisplay-%: selftests/guest/wsdisplay/wsdisplay-program.c $(LIBRARIES) $(COMPAT_PC) \
		$(LOCAL)/include
	$(call compile,$(B)/in-guest gcc,$(COMPAT_FLAGS))

# QEMU with the device, and nothing else, under the sanitizers
SANITIZED_QEMU := build/selftests/qemu-sanitized
SANITIZED_DEVICE := $(patsubst %.c,build/selftests/%.o,$(filter %.c,$(DEVICE_FILES)))

$(SANITIZED_DEVICE): build/selftests/%.o: %.c $(filter %.h,$(DEVICE_FILES) $(ENGINE_FILES)) \
		| qemu
	@mkdir -p $(@D)
	@$(CC) $(CFLAGS) -O1 $(SANITIZE) $(C_RULES) $(shell $(B)/qemu-flags compile) -c -o $@ $<

$(SANITIZED_QEMU): $(SANITIZED_DEVICE) build/selftests/libengine.a
	@printf '  %-7s %s\n' CC $@
	@$(B)/qemu-flags emulator >$@.arguments
	@$(CC) $(SANITIZE) -o $@ $^ @$@.arguments

# The same under ThreadSanitizer, which also has to be told of QEMU's coroutines
TSAN_QEMU := build/selftests/qemu-tsan
TSAN_CC = $(CC) $(CFLAGS) -fsanitize=thread $(C_RULES) -Wno-tsan $(shell $(B)/qemu-flags compile)
TSAN_DEVICE := $(patsubst %.c,build/selftests/tsan/%.o,$(filter %.c,$(DEVICE_FILES) $(ENGINE_FILES)))

$(TSAN_DEVICE): build/selftests/tsan/%.o: %.c $(filter %.h,$(DEVICE_FILES) $(ENGINE_FILES)) | qemu
	@mkdir -p $(@D)
	@$(TSAN_CC) -O1 -c -o $@ $<

$(TSAN_QEMU): $(TSAN_DEVICE) selftests/device/tsan-coroutines.c
	@printf '  %-7s %s\n' CC $@
	@$(B)/qemu-flags emulator >$@.arguments
	@$(TSAN_CC) -o $@ $^ @$@.arguments

include selftests/fuzz/fuzz.mk

build/arm64/qemu-aarch64: $(ENGINE_FILES) $(wildcard selftests/engine/*.c) | guest-root kernel-source
	@$(B)/arm64

.PHONY: arm64-guest kms-guest check-arm64 check-kselftests
kms-guest: qemu guest-stable $(GUEST_TESTS)/kms/kmsshell

arm64-guest:
	@$(MAKE) GUEST_ARCH=arm64 kms-guest

# The tests open cores with the host's gdb, and make archives and disk images.
.PHONY: test-packages
test-packages:
	@$(B)/host-packages dosfstools e2fsprogs fdisk gdb lz4 squashfs-tools

test-programs: all test-packages $(NATIVE_TESTS) $(KMS_TESTS) $(SANITIZED_QEMU) $(TSAN_QEMU) $(FUZZERS) \
	$(FUZZ)/probe build/arm64/qemu-aarch64 arm64-guest

check: test-programs $(INSTALLED)
	@$(PYTEST) -m 'not long and not broad' $(TESTS)

check-broad: test-programs $(INSTALLED)
	@$(PYTEST) -m 'broad and not long' $(TESTS)

# The part of check-broad that CI runs
check-verdicts: all $(KMS_TESTS)
	@$(PYTEST) --dist=load -m 'not long' selftests/clients/test_verdicts.py \
		selftests/guest/test_no_instrument.py $(TESTS)

check-long: test-programs $(INSTALLED)
	@$(B)/host-packages chromium chromium-driver python3-selenium
	@$(PYTEST) -m long $(TESTS)

check-series: test-programs
	@$(PYTEST) -m series --runs 20 $(TESTS)

check-clients: all $(KMS_TESTS)
	@$(PYTEST) selftests/clients $(TESTS)

check-kvm: all $(KMS_TESTS)
	@$(PYTEST) -n 0 selftests/kvm $(TESTS)

check-debug: host $(KMS_TESTS) guest-debug
	@MGFX_TEST_KERNELS=debug $(PYTEST) $(or $(TESTS),$(DEBUG_TESTS))

check-soak: host $(KMS_TESTS) guest-debug
	@MGFX_TEST_KERNELS=debug $(PYTEST) -n 0 -rP selftests/soak $(TESTS)

# The device's tests on a later QEMU. The sanitized builds are of the default one.
.PHONY: check-qemu
check-qemu: LATER := $(or $(QEMU_RELEASE),11.1)
check-qemu:
	@$(MAKE) QEMU_RELEASE= all $(KMS_TESTS)
	@QEMU_RELEASE=$(LATER) $(B)/qemu '$(CURDIR)/build/qemu-$(LATER)'
	@MGFX_TEST_QEMU=build/qemu-$(LATER) $(PYTEST) -m 'not long' selftests/device \
		selftests/panel/test_backlight.py selftests/panel/test_touchscreen.py \
		selftests/rules/test_released_rules.py \
		selftests/guest/test_lifecycle.py::test_a_guest_that_is_saved_asleep_wakes_in_another_qemu \
		--ignore=selftests/device/test_sanitized.py $(TESTS)

check-kselftests: all $(KMS_TESTS)
	@$(PYTEST) selftests/guest/test_kselftests.py $(TESTS)

check-arm64:
	@MGFX_TEST_KERNELS='stable 16k' $(MAKE) GUEST_ARCH=arm64 guest-16k check-kselftests
	@$(if $(IGT_DIR),$(MAKE) GUEST_ARCH=arm64 igt,echo 'IGT was not run: give IGT_DIR=, built for arm64')

igt: all
	@test -n '$(IGT_DIR)' || { echo 'mgfx: give IGT_DIR=, a built IGT tree' >&2; exit 2; }
	@PYTHONPATH=tools $(PYTHON) selftests/igt/run.py '$(IGT_DIR)' --kernel $(KERNEL) \
		$(GUEST_ARCH:%=--arch %) $(IGT_ARGS)
