// SPDX-License-Identifier: GPL-2.0-only

/*
 * Profiles.
 */

#include <sys/mman.h>
#include <unistd.h>

#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	int fd = memfd_create("profile", 0);

	check(write(fd, data, size) == (ssize_t)size);
	free(load_profile(fd));
	close(fd);

	return 0;
}
