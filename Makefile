# SPDX-License-Identifier: GPL-2.0-only
#
# The targets are described in README.md and Documentation/development.rst.

VERSION := 1.0
KERNEL ?= stable
KDIR ?= /lib/modules/$(shell uname -r)/build
PYTHON := /usr/bin/python3 -B

MAKEFLAGS += --no-builtin-rules --no-print-directory
.DELETE_ON_ERROR:
# Each long step is parallel in itself.
.NOTPARALLEL:

B := tools/build
# GUEST_ARCH=arm64 builds QEMU and the guest for another architecture than the host's.
# What is made for it has a name that ends in FOREIGN, such as build/guest-arm64.
# HOST_ARCH=arm64 also makes that QEMU run on it, for "make bundle" and "make wheel".
# QEMU_RELEASE=10.2 or 11.1 takes a newer QEMU than Debian 13's own.
# It cannot be called QEMU_VERSION, which qemu-user would take for its option -version.
# Only the command line sets these, since other builds leave such names in the environment.
export HOST_ARCH :=
export QEMU_RELEASE :=
export EXTRA_ARCH :=
export GUEST_ARCH := $(HOST_ARCH)
FOREIGN := $(if $(GUEST_ARCH),$(shell GUEST_ARCH='$(GUEST_ARCH)' bash -c \
	'. $(B)/common.sh && echo "$$foreign"'))
GUEST := build/guest$(FOREIGN)
ENGINE := qemu-device/engine
COMMON := qemu-device/common
HEADERS := $(wildcard include/mgfx/*.h include/uapi/drm/*.h)
ENGINE_FILES := $(wildcard $(ENGINE)/*/*.[ch] $(COMMON)/*.[ch]) $(HEADERS)
DEVICE_FILES := $(filter-out $(COMMON)/%,$(wildcard qemu-device/*.[ch] qemu-device/*/*.[ch]))

CFLAGS ?= -O2 -g
C_RULES := -std=gnu11 -D_GNU_SOURCE -Wall -Wextra -Wno-unused-parameter -Werror \
	-Wno-missing-field-initializers -ffp-contract=off -fno-trapping-math \
	-Iinclude -I$(ENGINE) -I$(COMMON) -Iqemu-device/schema
LIBRARY_PATHS := -I/usr/include/libdrm -Itools/libmgfx -Itools/libwsdisplay
# Programs for the guest are built by its compiler, against its libraries.
GUEST_CC := $(B)/in-guest gcc $(LIBRARY_PATHS)

# $(call compile,COMPILER,MORE FLAGS AND LIBRARIES)
define compile
	@printf '  %-7s %s\n' CC $@
	@mkdir -p $(@D)
	@$(1) $(CFLAGS) $(C_RULES) -o $@ $(filter %.c,$^) $(2)
endef

.PHONY: all host host-packages qemu guest-root kernel-source guest run bench bench-system lint module clean
all: host probe guest

host: qemu build/bin/mgfxctl

host-packages:
	@$(B)/host-packages

qemu: host-packages
	@$(B)/qemu

guest-root: host-packages
	@$(B)/guest-root

kernel-source: host-packages
	@$(B)/kernel-source

include tools/probe/probe.mk

# The definition of a profile, with the formats, names and EDID that it refers to
SCHEMA_FILES := $(wildcard qemu-device/schema/*.[ch] $(COMMON)/*.[ch])
MGFXCTL := $(wildcard tools/mgfxctl/*.[ch] tools/mgfxctl/*/*.[ch]) $(SCHEMA_FILES) $(HEADERS) \
	$(PROBE_SHARED)

%/bin/mgfxctl: private C_RULES += -Itools/mgfxctl
build/bin/mgfxctl: $(MGFXCTL) | host-packages
	$(call compile,$(CC),-ljson-c -lm)

include tools/guest/programs.mk

guest: guest-$(KERNEL)

guest-stable guest-latest guest-16k guest-debug: guest-%: guest-root kernel-source guest-runtime
	@$(B)/kernel $*
	@$(B)/module $*
	@$(B)/initramfs $*

run: all
	@PYTHONPATH=tools $(PYTHON) -m mgfx.launcher.showcase --kernel $(KERNEL) \
		$(if $(VNC),--vnc $(VNC)) $(if $(DEVICE),--device '$(DEVICE)') \
		$(if $(DEMO),--demo '$(DEMO)')

PEERS := yuv zimg stdc++ deflate z

build/bin/mgfx-bench: $(wildcard tools/bench/*.[ch]) $(ENGINE_FILES) | guest-root
	$(call compile,$(B)/bench-cc host,-O3 -lpixman-1 $(PEERS:%=-l:lib%.a) -lm)

bench: build/bin/mgfx-bench
	@$< build/bench.tsv

build/bench/player: tools/bench/system/player.c | guest-root
	$(call compile,$(B)/bench-cc guest,-ldrm -l:libyuv.a)

bench-system: all build/bench/player
	@PYTHONPATH=tools $(PYTHON) -u tools/bench/system/compare.py $(KERNEL)
	@PYTHONPATH=tools $(PYTHON) -u tools/bench/system/turnaround.py $(KERNEL)

lint: all build/bench/player build/bin/mgfx-bench
	@$(B)/lint

module:
	@test -e '$(KDIR)/Makefile' || { echo 'mgfx: no kernel headers in KDIR=$(KDIR)' >&2; exit 2; }
	@$(MAKE) -C $(KDIR) M=$(CURDIR) modules
	@cp drivers/gpu/drm/mgfx/mgfx.ko .

clean:
	rm -rf build

include tools/install/install.mk
include selftests/selftests.mk
