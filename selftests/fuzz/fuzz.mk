# SPDX-License-Identifier: GPL-2.0-only
#
# The fuzzers. Included by selftests.mk.

FUZZ := build/fuzz
FUZZERS := $(addprefix $(FUZZ)/,array linear display-list profile dump edid)
FUZZ_SECONDS ?= 900
FUZZ_CC := clang $(SANITIZE) -Itools/mgfxctl

fuzzed = $(patsubst %.c,$(FUZZ)/objects/%.o,$(1))
harness = $(call fuzzed,$(patsubst %,selftests/fuzz/%.c,$(1)))
FUZZ_ENGINE := $(call fuzzed,$(filter-out %/names.c $(ENGINE)/edid% %/beam.c,\
	$(wildcard $(ENGINE)/*.c))) $(call harness,stage)
FUZZ_LOADER := $(call fuzzed,$(wildcard qemu-device/profile/*.c)) $(call harness,load-profile)
FUZZ_TEXT := $(FUZZ_LOADER) $(call fuzzed,$(filter %.c,$(SCHEMA_FILES))) \
	$(call harness,mutate-text)

.PHONY: clang fuzz
clang:
	@$(B)/host-packages clang libclang-rt-dev

$(FUZZ_LOADER): MORE_FLAGS = $(shell $(B)/qemu-flags compile)
$(FUZZ_LOADER): $(wildcard qemu-device/profile/*.h) | qemu
# Tracing the comparisons of pixel loops would slow them tenfold, and teach nothing.
$(filter-out %/decode.o %/scene.o %/formats.o,$(FUZZ_ENGINE)): \
	MORE_FLAGS = -fno-sanitize-coverage=trace-cmp

$(FUZZ)/objects/%.o: %.c $(wildcard qemu-device/*/*.h selftests/fuzz/*.h tools/mgfxctl/*.h) \
		$(HEADERS) | clang
	@mkdir -p $(@D)
	@$(FUZZ_CC) -fsanitize=fuzzer-no-link $(CFLAGS) $(C_RULES) $(MORE_FLAGS) -c -o $@ $<

$(addprefix $(FUZZ)/,array linear display-list): $(FUZZ_ENGINE)
$(FUZZ)/edid: $(call fuzzed,$(ENGINE)/edid-parse.c)
$(FUZZ)/profile: $(FUZZ_TEXT)
$(FUZZ)/dump: $(FUZZ_TEXT) $(call fuzzed,$(wildcard $(addprefix tools/mgfxctl/,dump*.c import*.c \
	json.c losses.c paste*.c)))
$(FUZZ)/profile $(FUZZ)/dump: MORE_LIBRARIES = -Wl,--wrap=qobject_from_json
$(FUZZ)/dump: MORE_LIBRARIES += -ljson-c -Wl,--wrap=exit

$(FUZZERS): $(FUZZ)/%: $(call harness,%)
	@printf '  %-7s %s\n' CC $@
	@$(FUZZ_CC) -fsanitize=fuzzer -o $@ $^ $(MORE_LIBRARIES) $(shell $(B)/qemu-flags link) -lz

fuzz: $(FUZZERS)
	@PYTHONPATH=tools:selftests/lib $(PYTHON) selftests/fuzz/fuzzers.py $(FUZZ_SECONDS) $(TARGETS)
