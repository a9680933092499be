// SPDX-License-Identifier: GPL-2.0-only

/*
 * EDID files, binary or text. What is accepted has to be an EDID, and accepted again.
 */

#include "edid.h"
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static MgfxEdid edid, again;
	MgfxMessage message;

	if (!mgfx_edid_parse(&edid, data, size, &message)) {
		check(*message.text);
		return 0;
	}
	check(edid.size && edid.size <= MGFX_EDID_MAX && !(edid.size % MGFX_EDID_BLOCK));
	mgfx_edid_tile(&edid);
	check(mgfx_edid_parse(&again, edid.bytes, edid.size, &message));
	check(again.size == edid.size && !memcmp(again.bytes, edid.bytes, edid.size));

	return 0;
}
