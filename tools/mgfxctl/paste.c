// SPDX-License-Identifier: GPL-2.0-only

/*
 * Undoes what terminals, editors and bug trackers do to pasted text.
 */

#include <ctype.h>
#include <string.h>

#include "dump.h"

struct reader {
	const uint8_t *at, *end;
	bool utf16, big_endian;
};

static uint32_t next_character(struct reader *r)
{
	uint32_t c = *r->at++;
	int more;

	if (r->utf16)
		return r->big_endian ? c << 8 | *r->at++ : c | *r->at++ << 8;

	/* A byte that starts no UTF-8 sequence stands for itself. */
	more = c >= 0xf0 ? 3 : c >= 0xe0 ? 2 : c >= 0xc0;
	if (!more || (*r->at & 0xc0) != 0x80)
		return c;
	for (c &= 0x3f >> more; more && (*r->at & 0xc0) == 0x80; more--)
		c = c << 6 | (*r->at++ & 0x3f);

	return c;
}

static char to_ascii(uint32_t c)
{
	switch (c) {
	case 0x2502:
		return TREE_LINE;
	case 0x251c:
		return TREE_BRANCH;
	case 0x2514:
		return TREE_LAST;
	case 0xd7:
		return 'x';
	case 0x201c:
	case 0x201d:
		return '"';
	case '\n':
	case '\r':
		return '\n';
	default:
		return c < 0x7f && isprint(c) ? c : ' ';
	}
}

static void skip_escape(struct reader *r)
{
	uint32_t c = next_character(r);

	if (c != '[')
		return;
	do
		c = next_character(r);
	while (r->at < r->end && c >= ' ' && c < '@');
}

char *paste_clean(const uint8_t *bytes, size_t size)
{
	/* The zeros after the end let a character be read without a check. */
	uint8_t *data = calloc(size + 16, 1);
	char *text = calloc(size + 2, 1), *to = text;
	bool line_start = true;
	struct reader r;

	if (!data || !text)
		die(EXIT_REFUSED, "out of memory");
	memcpy(data, bytes, size);
	r = (struct reader){ data, data + size };
	r.big_endian = !memcmp(data, "\xfe\xff", 2) || (!data[0] && data[1]);
	r.utf16 = r.big_endian || !memcmp(data, "\xff\xfe", 2) || (data[0] && !data[1]);
	while (r.at < r.end) {
		uint32_t c = next_character(&r);
		char ascii = to_ascii(c);

		if (c == '\033') {
			skip_escape(&r);
			continue;
		}
		/* No parser goes by indentation, so it goes, with a quotation's marks. */
		if (line_start && strchr(" >\n", ascii))
			continue;
		*to++ = ascii;
		line_start = ascii == '\n';
	}
	free(data);

	return text;
}
