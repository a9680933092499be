// SPDX-License-Identifier: GPL-2.0-only

/*
 * The standard blobs of planes and writeback connectors, from their bytes.
 */

#include "dump.h"

/* The words of Linux's struct drm_format_modifier_blob */
enum { VERSION, FORMAT_COUNT = 2, FORMATS_OFFSET, MODIFIER_COUNT, MODIFIERS_OFFSET, WORDS };
/* sizeof(struct drm_format_modifier) */
#define MODIFIER_SIZE 24

static void decode_in_formats(const MgfxBytes *blob, struct modifiers *modifiers)
{
	uint64_t header[WORDS];

	if (blob->count < 4 * WORDS)
		return;
	for (int i = 0; i < WORDS; i++)
		header[i] = mgfx_le32(blob->items + 4 * i);
	if (header[VERSION] != 1 ||
	    header[FORMATS_OFFSET] + 4 * header[FORMAT_COUNT] > blob->count ||
	    header[MODIFIERS_OFFSET] + MODIFIER_SIZE * header[MODIFIER_COUNT] != blob->count)
		return;

	/* Replace the list that the program printed, which may have names without codes. */
	*modifiers = (struct modifiers){ .given = true };
	for (uint32_t at = header[MODIFIERS_OFFSET]; at < blob->count; at += MODIFIER_SIZE) {
		MgfxModifierSpec *m = modifier_new(modifiers, mgfx_le64(blob->items + at + 16));
		uint64_t mask = mgfx_le64(blob->items + at), i = mgfx_le32(blob->items + at + 8);

		for (; mask && i < header[FORMAT_COUNT]; mask >>= 1, i++)
			if (mask & 1)
				format_add(&m->formats,
					   mgfx_le32(blob->items + header[FORMATS_OFFSET] + 4 * i));
	}
}

void dump_decode_blobs(struct object *o)
{
	bool has_formats = o->formats.count, has_hints = o->size_hints.count;

	MGFX_FOR_EACH(property, o->properties) {
		const MgfxBytes *blob = &property->p.data;
		const char *name = property->p.name;

		if (modifiers_of(o, name))
			decode_in_formats(blob, modifiers_of(o, name));
		for (uint32_t at = 0; at + 4 <= blob->count; at += 4) {
			const uint8_t *word = blob->items + at;

			if (!has_formats && !strcmp(name, "WRITEBACK_PIXEL_FORMATS"))
				format_add(&o->formats, mgfx_le32(word));
			if (!has_hints && !strcmp(name, "SIZE_HINTS"))
				*append(o->size_hints, MGFX_MAX_CHOICES, "size hints") =
					(MgfxSize){ mgfx_le16(word), mgfx_le16(word + 2) };
		}
	}
}
