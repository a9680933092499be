// SPDX-License-Identifier: GPL-2.0-only

/*
 * Blanks the serial numbers and other unique ids in an EDID.
 */

#include "edid-serials.h"

#define CTA 0x02
#define DISPLAY_ID 0x70
#define DESCRIPTOR_SIZE 18
#define LAST (MGFX_EDID_BLOCK - 1)

static void blank_descriptors(uint8_t *block, size_t at, size_t end)
{
	for (; at + DESCRIPTOR_SIZE <= end; at += DESCRIPTOR_SIZE)
		if (!memcmp(block + at, "\0\0\0\xff", 4))
			memcpy(block + at + 5, "0\n           ", DESCRIPTOR_SIZE - 5);
}

/* Microsoft's vendor block has a container id. */
static void blank_cta(uint8_t *block)
{
	size_t end = block[2] >= 4 && block[2] < LAST ? block[2] : 0;

	for (size_t at = 4; at < end; at += 1 + (block[at] & 0x1f))
		if (block[at] == (3 << 5 | 21) && at + 22 <= end &&
		    !memcmp(block + at + 1, "\x5c\x12\xca", 3))
			memset(block + at + 6, 0, 16);
	if (end)
		blank_descriptors(block, end, LAST);
}

static void blank_display_id(uint8_t *block)
{
	/* By tag, in versions 1 and 2: product, serial text, tiled topology and container */
	static const struct {
		uint8_t tag, offset, size, filler;
	} places[] = {
		{ 0x00, 5, 4 }, { 0x20, 5, 4 }, { 0x0a, 0, 255, '0' }, { 0x12, 18, 4 },
		{ 0x28, 18, 4 }, { 0x29, 0, 16 },
	};
	size_t end = mgfx_min(5 + block[2], LAST - 1);
	uint8_t sum = mgfx_edid_sum(block + 1, end);

	for (size_t at = 5; at + 3 <= end && at + 3 + block[at + 2] <= end; at += 3 + block[at + 2])
		for (size_t i = 0; i < MGFX_COUNT(places); i++)
			if (block[at] == places[i].tag && block[at + 2] > places[i].offset)
				memset(block + at + 3 + places[i].offset, places[i].filler,
				       mgfx_min(places[i].size, block[at + 2] - places[i].offset));
	block[end] += sum - mgfx_edid_sum(block + 1, end);
}

/* Adjusts each checksum by the change, so that a bad checksum stays bad. */
bool edid_blank_serials(uint8_t *edid, size_t size)
{
	bool changed = false;

	for (uint8_t *block = edid; block + MGFX_EDID_BLOCK <= edid + size;
	     block += MGFX_EDID_BLOCK) {
		uint8_t old[MGFX_EDID_BLOCK];

		memcpy(old, block, sizeof(old));
		if (block == edid) {
			memset(block + 12, 0, 4);
			blank_descriptors(block, 54, 126);
		} else if (*block == CTA) {
			blank_cta(block);
		} else if (*block == DISPLAY_ID) {
			blank_display_id(block);
		}
		block[LAST] += mgfx_edid_sum(old, sizeof(old)) - mgfx_edid_sum(block, sizeof(old));
		changed |= !!memcmp(old, block, sizeof(old));
	}

	return changed;
}
