// SPDX-License-Identifier: GPL-2.0-only

/*
 * Flips on the first head until its input ends, and prints how often. It fails
 * if a flip is refused, or an event is lost or comes twice.
 */

#include <stdio.h>
#include <unistd.h>

#include "kms.h"

int main(void)
{
	unsigned int count = 0;
	uint32_t last = 0;
	struct kms kms;

	kms_open(&kms);
	kms_light(&kms, 640, 480);
	for (; !is_ready(STDIN_FILENO, 0); count++) {
		uint32_t sequence = kms_flip(&kms, 0).sequence;

		must(sequence > last && !is_ready(kms.fd, 0));
		last = sequence;
		/* As a compositor does after a hotplug */
		if (count % 4 == 0)
			drmModeFreeConnector(drmModeGetConnector(kms.fd, kms.connector));
	}
	printf("%u\n", count);

	return 0;
}
