# SPDX-License-Identifier: GPL-2.0-only
#
# The fuzzers. Included by selftests.mk.

FUZZ := build/fuzz
FUZZERS := $(addprefix $(FUZZ)/,array linear display-list profile rules dump edid trace \
	snapshot)
FUZZ_SECONDS ?= 900
FUZZ_CC := clang $(SANITIZE) -Itools/mgfxctl

COUNT_LINES := -fprofile-instr-generate -fcoverage-mapping
FUZZ_PARSERS := $(wildcard $(shell grep '^[^\#]' selftests/fuzz/parsers))

fuzzed = $(patsubst %.c,$(FUZZ)/objects/%.o,$(1))
harness = $(call fuzzed,$(patsubst %,selftests/fuzz/%.c,$(1)))
FUZZ_ENGINE := $(call fuzzed,$(wildcard $(ENGINE)/*/*.c) $(COMMON)/formats.c) \
	$(call harness,compose)
FUZZ_LOADER := $(call fuzzed,$(wildcard qemu-device/profile/*.c)) $(call harness,load-profile)
FUZZ_TEXT := $(FUZZ_LOADER) $(call fuzzed,$(filter %.c,$(SCHEMA_FILES))) \
	$(call harness,mutate-text)

FUZZ_DEVICE := $(call fuzzed,$(filter %.c,$(DEVICE_FILES)))

.PHONY: clang fuzz
clang:
	@$(B)/host-packages clang libclang-rt-dev llvm

FUZZ_IN_QEMU := $(sort $(FUZZ_LOADER) $(FUZZ_DEVICE) $(call harness,rules snapshot))
$(FUZZ_IN_QEMU): MORE_FLAGS = $(shell $(B)/qemu-flags compile)
$(FUZZ_IN_QEMU): | qemu
$(call harness,rules): MORE_FLAGS += -Iselftests/fuzz/kernel -Idrivers/gpu/drm/mgfx
$(call harness,rules): $(wildcard drivers/gpu/drm/mgfx/emulate/mgfx_evaluate.[ch])
# Tracing the comparisons of pixel loops would slow them tenfold, and teach nothing.
$(filter-out %/decode.o %/scene.o %/formats.o,$(FUZZ_ENGINE)): \
	MORE_FLAGS = -fno-sanitize-coverage=trace-cmp
# The same goes for the loops over an EDID's digits.
$(call fuzzed,$(COMMON)/edid-text.c): MORE_FLAGS = -fno-sanitize-coverage=trace-cmp

$(FUZZ)/objects/%.o: %.c $(filter %.h,$(DEVICE_FILES) $(ENGINE_FILES)) \
		$(wildcard selftests/fuzz/*.h tools/mgfxctl/*.h tools/mgfxctl/*/*.h) \
		$(filter %.h,$(PROBE_SHARED)) | clang
	@mkdir -p $(@D)
	@$(FUZZ_CC) -fsanitize=fuzzer-no-link $(CFLAGS) -O1 $(C_RULES) $(MORE_FLAGS) \
		$(if $(filter $(FUZZ_PARSERS),$<),$(COUNT_LINES)) -c -o $@ $<

$(addprefix $(FUZZ)/,array linear display-list): $(FUZZ_ENGINE)
$(FUZZ)/edid: $(call fuzzed,$(wildcard $(COMMON)/edid-parse.c $(COMMON)/edid-text.c \
	$(COMMON)/paste-*.c))
$(FUZZ)/profile $(FUZZ)/rules: $(FUZZ_TEXT)
$(FUZZ)/dump: $(FUZZ_TEXT) $(call fuzzed,$(wildcard $(addprefix tools/mgfxctl/,dump/*.c import/*.c \
	answers/*.c json.c)) $(filter %.c,$(PROBE_SHARED)))
$(FUZZ)/profile $(FUZZ)/rules $(FUZZ)/dump: MORE_LIBRARIES = -Wl,--wrap=qobject_from_json
$(FUZZ)/dump: MORE_LIBRARIES += -ljson-c -lm -Wl,--wrap=exit
$(FUZZ)/trace: $(call fuzzed,$(wildcard tools/mgfxctl/trace-*.c) tools/mgfxctl/json.c \
	$(filter %.c,$(SCHEMA_FILES))) $(call harness,mutate-text)
$(FUZZ)/trace: MORE_LIBRARIES = -ljson-c
$(FUZZ)/snapshot: $(FUZZ_DEVICE) $(call fuzzed,$(filter %.c,$(ENGINE_FILES)))
$(FUZZ)/snapshot: MORE_LIBRARIES = $(shell $(B)/qemu-flags emulator | grep -v system_main)

$(FUZZERS): $(FUZZ)/%: $(call harness,%)
	@printf '  %-7s %s\n' CC $@
	@$(file >$@.arguments,$(MORE_LIBRARIES) $(shell $(B)/qemu-flags link))
	@$(FUZZ_CC) -fsanitize=fuzzer $(COUNT_LINES) -o $@ $^ @$@.arguments -lz

# The same program, with seeds and a dictionary of mgfx-probe's answers
$(FUZZ)/probe: $(FUZZ)/dump
	@ln -f $< $@

fuzz: $(FUZZERS) $(FUZZ)/probe
	@PYTHONPATH=tools:selftests/lib $(PYTHON) selftests/fuzz/fuzzers.py $(FUZZ_SECONDS) $(TARGETS)
