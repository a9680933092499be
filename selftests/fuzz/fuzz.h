/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef FUZZ_H
#define FUZZ_H

#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include "decode/decode.h"
#include "compose/output.h"

#define check(condition) ((condition) ? (void)0 : abort())

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t max_size);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t max_size, unsigned int seed);

/* The linker's names for a function that it wraps */
void __real_exit(int status);

/* compose.c: VRAM of exactly this size, which repeats the data, and noise as guest RAM */
MgfxMemory fuzz_memory(const uint8_t *data, size_t size, size_t vram_size);
MgfxPicture fuzz_picture(int width, int height);
/* Composes a part with the fastest code, in pieces, and aborts if the portable code differs. */
void compose_and_compare(const MgfxMemory *memory, const MgfxScene *scenes, size_t count,
			 MgfxRect part, const MgfxPicture *picture);
MgfxCompositor *fuzz_compositor(void);

/* load-profile.c: returns the error, which the caller frees, or NULL. */
char *load_profile(int fd);

#endif
