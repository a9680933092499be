/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Converts pasted text to ASCII.
 *
 * Besides ASCII, a dump has only the characters that draw its tree and a
 * multiplication sign, and an EDID has nothing. So only those few characters
 * of each encoding are known here, and all others become spaces.
 */
#include <stdio.h>
#include <stdlib.h>

#include "paste.h"

/* So many zeros follow a text, so that looking ahead needs no check. */
#define PADDING 16
#define UPPER_HEX "0123456789ABCDEF"

enum { LINE, BRANCH, LAST, DASH, TIMES, NO_BREAK, SPECIALS };

static const struct {
    uint32_t code_point;
    char stand_in;
} specials[SPECIALS] = {
    [LINE] = { 0x2502, MGFX_TREE_LINE },
    [BRANCH] = { 0x251c, MGFX_TREE_BRANCH },
    [LAST] = { 0x2514, MGFX_TREE_LAST },
    [DASH] = { 0x2500, MGFX_TREE_DASH },
    [TIMES] = { 0xd7, MGFX_TIMES_SIGN },
    [NO_BREAK] = { 0xa0, MGFX_NO_BREAK_SPACE },
};

typedef struct CodePage {
    /* The bytes of each special character, up to TIMES */
    const char *characters[TIMES + 1];
    /* Whether a byte above 0x80 begins a character of two bytes */
    bool double_byte;
    /* Whether 0xa1 to 0xdf are half-width kana, which have only one byte */
    bool has_kana;
} CodePage;

/* GBK, Shift-JIS, EUC-KR, EUC-JP, Big5, and the IBM PC's */
static const CodePage code_pages[] = {
    { { "\xa9\xa6", "\xa9\xc0", "\xa9\xb8", "\xa9\xa4", "\xa1\xc1" }, true },
    { { "\x84\xa0", "\x84\xa5", "\x84\xa4", "\x84\x9f", "\x81\x7e" }, true,
      .has_kana = true },
    { { "\xa6\xa2", "\xa6\xa7", "\xa6\xa6", "\xa6\xa1", "\xa1\xbf" }, true },
    { { "\xa8\xa2", "\xa8\xa7", "\xa8\xa6", "\xa8\xa1", "\xa1\xdf" }, true },
    { { "\xa2\x78", "\xa2\x75", "\xa2\x7c", "\xa2\x77", "\xa1\xd1" }, true },
    { { "\xb3", "\xc3", "\xc0", "\xc4", "\x9e" }, false },
};

/* Without UTF-16 or a code page, the text is read as UTF-8. */
typedef struct Reader {
    const uint8_t *at, *end;
    bool utf16, big_endian;
    const CodePage *page;
} Reader;

void *mgfx_paste_alloc(size_t size)
{
    void *memory = calloc(size, 1);

    if (!memory) {
        fprintf(stderr, "mgfx: out of memory\n");
        abort();
    }
    return memory;
}

/* The code page in which the text has a tree's branch and its three dashes */
static const CodePage *find_code_page(const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < MGFX_COUNT(code_pages); i++) {
        const CodePage *page = &code_pages[i];
        const char *dash = page->characters[DASH];

        for (int branch = BRANCH; branch <= LAST; branch++) {
            char drawing[16];

            snprintf(drawing, sizeof(drawing), "%s%s%s%s",
                     page->characters[branch], dash, dash, dash);
            if (memmem(bytes, size, drawing, strlen(drawing))) {
                return page;
            }
        }
    }
    return NULL;
}

/* UTF-16 starts with a byte-order mark, or with a character that has a NUL. */
static void find_encoding(Reader *r)
{
    static const char utf8_dashes[] = "\xe2\x94\x80\xe2\x94\x80";
    const uint8_t *data = r->at;
    size_t size = r->end - data;

    r->big_endian = !memcmp(data, "\xfe\xff", 2) || (!data[0] && data[1]);
    r->utf16 = r->big_endian || !memcmp(data, "\xff\xfe", 2) ||
               (data[0] && !data[1]);
    if (!r->utf16 && !memmem(data, size, utf8_dashes, strlen(utf8_dashes))) {
        r->page = find_code_page(data, size);
    }
}

static uint32_t next_in_code_page(Reader *r)
{
    uint8_t c = *r->at;
    bool is_kana = r->page->has_kana && c >= 0xa1 && c <= 0xdf;

    if (c < 0x80) {
        return *r->at++;
    }
    for (size_t i = 0; i < MGFX_COUNT(r->page->characters); i++) {
        const char *bytes = r->page->characters[i];

        if (!memcmp(r->at, bytes, strlen(bytes))) {
            r->at += strlen(bytes);
            return specials[i].code_point;
        }
    }
    r->at++;
    if (r->page->double_byte && c > 0x80 && !is_kana && *r->at >= '@') {
        r->at++;
    }
    return ' ';
}

static uint32_t next_in_utf16(Reader *r)
{
    uint32_t unit = mgfx_le16(r->at);

    r->at += 2;
    return r->big_endian ? __builtin_bswap16(unit) : unit;
}

static bool is_utf8_continuation(uint8_t byte)
{
    return (byte & 0xc0) == 0x80;
}

/* A byte that starts no UTF-8 sequence stands for itself, as in Latin-1. */
static uint32_t next_in_utf8(Reader *r)
{
    uint32_t c = *r->at++;
    int more = (c >= 0xc0) + (c >= 0xe0) + (c >= 0xf0);

    if (!more || !is_utf8_continuation(*r->at)) {
        return c;
    }
    for (c &= 0x3f >> more; more && is_utf8_continuation(*r->at); more--) {
        c = c << 6 | (*r->at++ & 0x3f);
    }
    return c;
}

static uint32_t next_character(Reader *r)
{
    if (r->page) {
        return next_in_code_page(r);
    }
    return r->utf16 ? next_in_utf16(r) : next_in_utf8(r);
}

/* Returns the new end of the text. */
static char *put_ascii(char *to, uint32_t c)
{
    for (size_t i = 0; c > 0x7f && i < SPECIALS; i++) {
        if (c == specials[i].code_point) {
            *to = specials[i].stand_in;
            return to + 1;
        }
    }
    switch (c) {
    case 0xfeff: /* byte-order mark */
        return to;
    case 0x2026: /* horizontal and vertical ellipsis */
    case 0x22ee:
        return stpcpy(to, "...");
    case 0x201c: /* curly quotation marks */
    case 0x201d:
        return stpcpy(to, "\"");
    case '\n':
    case '\r':
        return stpcpy(to, "\n");
    default:
        *to = c == '\t' || (c > ' ' && c < 0x7f) ? c : ' ';
        return to + 1;
    }
}

/*
 * Skips what follows ESC: a control sequence such as "[1;32m", or a shorter
 * one such as "(B". Each ends with the first character that is no parameter.
 */
static void skip_escape(Reader *r)
{
    uint32_t c = next_character(r), first_final = '0';

    if (c == '[') {
        first_final = '@';
        c = next_character(r);
    }
    while (r->at < r->end && c >= ' ' && c < first_final) {
        c = next_character(r);
    }
}

static bool is_escaped_byte(const uint8_t *at)
{
    return strchr(UPPER_HEX, at[1] ?: ' ') && strchr(UPPER_HEX, at[2] ?: ' ');
}

static unsigned hex_digit(uint8_t c)
{
    return c <= '9' ? c - '0' : c - 'A' + 10;
}

/* The length of the = and the line break that stand for nothing, or 0 */
static size_t soft_break(const uint8_t *at)
{
    return at[1] == '\n' ? 2 : at[1] == '\r' && at[2] == '\n' ? 3 : 0;
}

/*
 * A dump has = in it too, as in "Off=3" or "Wireless=18". So the text counts as
 * quoted-printable only if most of its = can hardly be anything else.
 */
static bool is_quoted_printable(const uint8_t *data, size_t size)
{
    static const char *const sure[] = {
        "=3D", "=09", "=E2=", "=20\n", "=20\r",
    };
    ptrdiff_t evidence = 0;

    for (const uint8_t *at = data; at < data + size; at++) {
        if (*at != '=') {
            continue;
        }
        for (size_t i = 0; i < MGFX_COUNT(sure); i++) {
            evidence += !memcmp(at, sure[i], strlen(sure[i]));
        }
        evidence += soft_break(at) ? 1 : -!is_escaped_byte(at);
    }
    /* One = at the end of a line is the padding of base64. */
    return evidence > 1;
}

/* Decodes in place, and returns the new size. */
static size_t undo_quoted_printable(uint8_t *data, size_t size)
{
    uint8_t *to = data;

    for (const uint8_t *at = data; at < data + size;) {
        if (*at == '=' && soft_break(at)) {
            at += soft_break(at);
        } else if (*at == '=' && is_escaped_byte(at)) {
            *to++ = hex_digit(at[1]) << 4 | hex_digit(at[2]);
            at += 3;
        } else {
            *to++ = *at++;
        }
    }
    memset(to, 0, data + size - to);
    return to - data;
}

/*
 * UTF-8 that was read in a code page of single bytes, as Windows does with a
 * pipe, and then saved as Unicode. Each character of a tree has become three,
 * of which only the last tells it from the others. So the code page need not be
 * known: a branch and its three dashes show what it has made of each byte.
 */
static const uint32_t *find_misread_dash(const uint32_t *c)
{
    for (; *c; c++) {
        if (c[0] > 0x7f && c[1] > 0x7f && c[2] > 0x7f && c[0] != c[1] &&
            c[3] == c[0] && c[4] == c[1] && c[5] > 0x7f && c[5] != c[2] &&
            !memcmp(c + 3, c + 6, 6 * sizeof(*c))) {
            return c + 3;
        }
    }
    return NULL;
}

static void undo_misreading(uint32_t *characters)
{
    const uint32_t *found = find_misread_dash(characters);
    uint32_t dash[3], *to = characters;

    if (!found) {
        return;
    }
    memcpy(dash, found, sizeof(dash));
    for (const uint32_t *c = characters; *c; c++) {
        if (c[0] == dash[0] && c[1] == dash[1] && c[2]) {
            bool branches = !memcmp(c + 3, dash, sizeof(dash));
            int which = branches ? BRANCH : LINE;

            if (c[2] == dash[2]) {
                which = DASH;
            } else if (c[2] == dash[1]) {
                which = LAST;
            }
            *to++ = specials[which].code_point;
            c += 2;
        } else if (c[0] > 0x7f && c[1] > 0x7f && c[2] >= '0' && c[2] <= '9') {
            *to++ = specials[TIMES].code_point;
            c++;
        } else {
            *to++ = *c;
        }
    }
    *to = 0;
}

/* Returns the characters, followed by zeros. */
static uint32_t *read_characters(Reader *r)
{
    uint32_t *characters = mgfx_paste_alloc((r->end - r->at + PADDING) *
                                            sizeof(*characters));
    uint32_t *to = characters;

    for (uint32_t c, before = 0; r->at < r->end; before = c) {
        c = next_character(r);
        if (c == '\033') {
            skip_escape(r);
        } else if (before != '\r' || (c != '\n' && c != '\r')) {
            *to++ = c ?: ' ';
        }
    }
    return characters;
}

/* Text that was copied from a web page's source, or from a feed */
static void undo_entities(char *text)
{
    static const struct {
        const char *name;
        char character;
    } entities[] = {
        { "&quot;", '"' }, { "&#34;", '"' }, { "&gt;", '>' }, { "&lt;", '<' },
        { "&nbsp;", ' ' }, { "&#39;", '\'' }, { "&#x27;", '\'' },
    };
    char *to = text;

    while (*text) {
        size_t i = *text == '&' ? 0 : MGFX_COUNT(entities);

        while (i < MGFX_COUNT(entities) &&
               strncmp(text, entities[i].name, strlen(entities[i].name))) {
            i++;
        }
        *to++ = i < MGFX_COUNT(entities) ? entities[i].character : *text;
        text += i < MGFX_COUNT(entities) ? strlen(entities[i].name) : 1;
    }
    *to = '\0';
}

char *mgfx_paste_decode(const uint8_t *bytes, size_t size)
{
    uint8_t *data = memcpy(mgfx_paste_alloc(size + PADDING), bytes, size);
    char *text = mgfx_paste_alloc(2 * size + 8), *to = text;
    Reader r = { data, data + size };
    uint32_t *characters;

    if (is_quoted_printable(data, size)) {
        r.end = data + undo_quoted_printable(data, size);
    }
    find_encoding(&r);
    characters = read_characters(&r);
    undo_misreading(characters);
    for (const uint32_t *c = characters; *c; c++) {
        to = put_ascii(to, *c);
    }
    undo_entities(text);
    free(characters);
    free(data);
    return text;
}
