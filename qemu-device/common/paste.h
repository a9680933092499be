/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Undoes what terminals, editors, mail programs and logs do to pasted text.
 * Both dumps and EDIDs are read through it.
 *
 * The caller frees the strings that these functions return. Like g_malloc(),
 * they abort if memory runs out.
 */
#ifndef MGFX_COMMON_PASTE_H
#define MGFX_COMMON_PASTE_H

#include "util.h"

/* Decoded text is ASCII. These stand in for the characters that draw a tree. */
#define MGFX_TREE_LINE '\1'
#define MGFX_TREE_BRANCH '\2'
#define MGFX_TREE_LAST '\3'
#define MGFX_TREE_DASH '\4'
/*
 * These stand in for U+00A0 and U+00D7, so that a line's length in UTF-8 is
 * known. mgfx_paste_lines() replaces them with a space and an x.
 */
#define MGFX_NO_BREAK_SPACE '\5'
#define MGFX_TIMES_SIGN '\6'

#define MGFX_PASTE_MAX_LINES 500000

/* How to recognise the lines of one program's output */
typedef struct MgfxGrammar {
    /* Strings that the program prints at the start of a line, then NULL */
    const char *const *anchors;
    /* Whether a trimmed line is the start of one of the program's lines */
    bool (*is_start)(const char *line);
    /* Optional: whether a trimmed line is the rest of the one before it */
    bool (*continues)(const char *before, const char *line);
    /* Optional: whether the program's long lines can have this word */
    bool (*is_word)(const char *word);
} MgfxGrammar;

/* Allocates zeroed memory. */
void *mgfx_paste_alloc(size_t size);

/*
 * Converts text in any of the known encodings to ASCII, without a byte-order
 * mark or a terminal's escape sequences. Its lines end with \n alone.
 */
char *mgfx_paste_decode(const uint8_t *bytes, size_t size);

size_t mgfx_paste_count_lines(const char *text);

/*
 * Copies decoded text without log prefixes, quotation marks of mail, wrapping,
 * indentation, tabs and empty lines. Returns NULL if the text has none of the
 * grammar's anchors, or more than MGFX_PASTE_MAX_LINES lines.
 */
char *mgfx_paste_lines(const char *text, const MgfxGrammar *grammar);

/*
 * Copies decoded text, and gives it back the line breaks that a web page has
 * turned into spaces. The function returns the length of a line's first word if
 * a line starts there, and otherwise 0. Only a line with two starts is split.
 */
char *mgfx_paste_split(const char *text, size_t (*starts)(const char *text));

/* Whether the line marks a place where someone has left text out */
bool mgfx_paste_is_snip(const char *line);

#endif
