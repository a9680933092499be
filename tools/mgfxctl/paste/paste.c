// SPDX-License-Identifier: GPL-2.0-only

/*
 * Turns a paste into ASCII. Beyond that, a dump has only the characters that draw
 * its tree and a multiplication sign, so no more is needed of any encoding.
 */

#include <ctype.h>

#include "paste.h"

/* The bytes of each special character, in the order of specials */
static const struct code_page {
	const char *characters[5];
	/* A byte from here on begins a character of two, unless it is a kana of half width. */
	uint8_t first_lead;
	bool has_kana;
} code_pages[] = {
	/* GBK, Shift-JIS, EUC-KR, EUC-JP, Big5, and the IBM PC's */
	{ { "\xa9\xa6", "\xa9\xc0", "\xa9\xb8", "\xa9\xa4", "\xa1\xc1" }, 0x81 },
	{ { "\x84\xa0", "\x84\xa5", "\x84\xa4", "\x84\x9f", "\x81\x7e" }, 0x81, true },
	{ { "\xa6\xa2", "\xa6\xa7", "\xa6\xa6", "\xa6\xa1", "\xa1\xbf" }, 0x81 },
	{ { "\xa8\xa2", "\xa8\xa7", "\xa8\xa6", "\xa8\xa1", "\xa1\xdf" }, 0x81 },
	{ { "\xa2\x78", "\xa2\x75", "\xa2\x7c", "\xa2\x77", "\xa1\xd1" }, 0x81 },
	{ { "\xb3", "\xc3", "\xc0", "\xc4", "\x9e" } },
};

static const uint32_t specials[] = { 0x2502, 0x251c, 0x2514, 0x2500, 0xd7, 0xa0 };

struct reader {
	const uint8_t *at, *end;
	bool utf16, big_endian;
	const struct code_page *page;
};

/* The one in which a branch and its three dashes occur */
static const struct code_page *find_code_page(const uint8_t *bytes, size_t size)
{
	for (const struct code_page *p = code_pages; p < code_pages + ARRAY_SIZE(code_pages); p++) {
		for (int branch = 1; branch <= 2; branch++) {
			const char *dash = p->characters[3];
			char drawing[16];

			snprintf(drawing, sizeof(drawing), "%s%s%s%s", p->characters[branch], dash,
				 dash, dash);
			if (memmem(bytes, size, drawing, strlen(drawing)))
				return p;
		}
	}

	return NULL;
}

static uint32_t next_in_code_page(struct reader *r)
{
	uint8_t c = *r->at;

	for (size_t i = 0; c > 0x7f && i < ARRAY_SIZE(r->page->characters); i++) {
		const char *bytes = r->page->characters[i];

		if (!memcmp(r->at, bytes, strlen(bytes))) {
			r->at += strlen(bytes);
			return specials[i];
		}
	}
	r->at++;
	if (r->page->first_lead && c >= r->page->first_lead && *r->at >= '@' &&
	    !(r->page->has_kana && c >= 0xa1 && c <= 0xdf))
		r->at++;

	return c > 0x7f ? ' ' : c;
}

static uint32_t next_character(struct reader *r)
{
	uint32_t c;
	int more;

	if (r->page)
		return next_in_code_page(r);
	c = *r->at++;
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

static char *put_ascii(char *to, uint32_t c)
{
	static const char stand_ins[] = {
		TREE_LINE, TREE_BRANCH, TREE_LAST, TREE_DASH, TIMES_SIGN, FIXED_SPACE,
	};

	for (size_t i = 0; c > 0x7f && i < ARRAY_SIZE(specials); i++) {
		if (c == specials[i]) {
			*to = stand_ins[i];
			return to + 1;
		}
	}
	switch (c) {
	case 0xfeff:
		return to;
	case 0x2026:
	case 0x22ee:
		return stpcpy(to, "...");
	case 0x201c:
	case 0x201d:
		return stpcpy(to, "\"");
	case '\n':
	case '\r':
		return stpcpy(to, "\n");
	default:
		*to = c == '\t' || (c < 0x7f && isprint(c)) ? c : ' ';
		return to + 1;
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

char *paste_decode(const uint8_t *bytes, size_t size)
{
	/* The zeros after the end let a character be read without a check. */
	uint8_t *data = allocated(calloc(size + 16, 1));
	char *text = allocated(calloc(2 * size + 8, 1)), *to = text;
	struct reader r = { data, data + size };

	memcpy(data, bytes, size);
	r.big_endian = !memcmp(data, "\xfe\xff", 2) || (!data[0] && data[1]);
	r.utf16 = r.big_endian || !memcmp(data, "\xff\xfe", 2) || (data[0] && !data[1]);
	if (!r.utf16 && !memmem(data, size, "\xe2\x94\x80\xe2\x94\x80", 6))
		r.page = find_code_page(data, size);
	for (uint32_t c, before = 0; r.at < r.end; before = c) {
		c = next_character(&r);
		if (c == '\033')
			skip_escape(&r);
		else if (before != '\r' || (c != '\n' && c != '\r'))
			to = put_ascii(to, c);
	}
	free(data);

	return text;
}
