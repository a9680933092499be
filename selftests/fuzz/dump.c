// SPDX-License-Identifier: GPL-2.0-only

/*
 * The import of dumps. Every profile that it prints has to load.
 *
 * The importer is written for a process that ends: it exits on bad input and
 * frees little. Here exit() jumps back, and what it allocated is then freed.
 */

#include <setjmp.h>
#include <sys/mman.h>
#include <unistd.h>

#include <sanitizer/allocator_interface.h>

#include "dump/dump.h"
#include "fuzz.h"

#define MAX_BLOCKS (1 << 22)

static _Thread_local bool importing;
static const volatile void *blocks[MAX_BLOCKS];
static size_t block_count;
static jmp_buf back;

void __wrap_exit(int status)
{
	if (importing)
		longjmp(back, 1);
	__real_exit(status);
}

static void on_malloc(const volatile void *block, size_t size)
{
	if (importing) {
		check(block_count < MAX_BLOCKS);
		blocks[block_count++] = block;
	}
}

static void on_free(const volatile void *block)
{
	/* Freeing goes by what the allocator still knows. */
}

static bool import(const uint8_t *data, size_t size)
{
	const struct import_options options = { size % 16 ? NULL : "1", size % 2, size % 3 };
	volatile bool printed = false;

	importing = true;
	if (!setjmp(back)) {
		profile_import("input", data, size, &options);
		printed = true;
	}
	importing = false;
	while (block_count)
		if (__sanitizer_get_ownership(blocks[--block_count]))
			free((void *)blocks[block_count]);

	return printed;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static char buffer[BUFSIZ];
	static bool ready;
	char *error;

	if (!ready) {
		dup2(memfd_create("profile", 0), STDOUT_FILENO);
		setbuf(stdout, buffer);
		__sanitizer_install_malloc_and_free_hooks(on_malloc, on_free);
		ready = true;
	}
	rewind(stdout);
	check(!ftruncate(STDOUT_FILENO, 0));
	if (!import(data, size))
		return 0;

	fflush(stdout);
	error = load_profile(STDOUT_FILENO);
	if (error) {
		fprintf(stderr, "%s\n", error);
		abort();
	}

	return 0;
}
