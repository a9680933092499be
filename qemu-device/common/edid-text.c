/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Finds EDIDs in text.
 *
 * An EDID begins with a known header, so the header's spelling tells the
 * notation of the bytes after it. How those are laid out in lines is less sure:
 * each of a few layouts is tried, and the longest result of whole blocks wins.
 * A layout that could misread text counts only if all checksums are right, or
 * if it gives exactly the blocks that the EDID declares.
 */
#include <ctype.h>
#include <stdlib.h>

#include "edid-text.h"
#include "paste.h"

#define BASE64 \
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"
/* Words of a log's prefix, and lines of other programs between two rows */
#define MAX_PREFIX_WORDS 32
#define MAX_FOREIGN_LINES 8
/* So many rows in turn that are longer than the first show that it is cut. */
#define MAX_LONGER_ROWS 4
#define BLOCK_DIGITS (2 * MGFX_EDID_BLOCK)

typedef struct Span {
    const char *at, *end;
} Span;

typedef struct Notation Notation;

struct Notation {
    /* Appends bytes up to the limit, and leaves in the span what follows. */
    void (*read)(const Notation *n, Span *s, MgfxEdid *run, uint32_t limit);
    /* The first character of the header, in either case */
    char first;
    unsigned radix;
    /* The bytes of a number, low byte first; 0 for a string of hex pairs */
    unsigned word_size;
};

/* The text from one header up to the next */
typedef struct Section {
    const Notation *notation;
    Span text;
    /* The words on the header's line that come before it, and the last one */
    unsigned prefix_words;
    const char *offset;
} Section;

/* The size counts every byte, also past the end of the buffer. */
static void put(MgfxEdid *run, uint8_t byte)
{
    if (run->size < MGFX_EDID_MAX) {
        run->bytes[run->size] = byte;
    }
    run->size++;
}

static unsigned digit(char c)
{
    return isdigit(c) ? c - '0' : isxdigit(c) ? tolower(c) - 'a' + 10 : 16;
}

static bool starts_with(Span s, const char *prefix)
{
    while (*prefix && s.at < s.end && tolower(*s.at) == *prefix) {
        s.at++;
        prefix++;
    }
    return !*prefix;
}

/* The next run of letters and digits, which is empty at the end */
static Span take_word(Span *s)
{
    Span word;

    /* A line break or a tab may be spelled as in a JSON string. */
    while (s->at < s->end && !isalnum(*s->at)) {
        s->at += 1 + (*s->at == '\\' && s->at + 1 < s->end &&
                      strchr("nrt", s->at[1]));
    }
    word.at = s->at;
    while (s->at < s->end && isalnum(*s->at)) {
        s->at++;
    }
    word.end = s->at;
    return word;
}

static bool has_words(Span s)
{
    Span word = take_word(&s);

    return word.at < word.end;
}

static Span take_line(Span *s)
{
    const char *end = memchr(s->at, '\n', s->end - s->at);
    Span line = { s->at, end ?: s->end };

    s->at = end ? end + 1 : s->end;
    return line;
}

/* Returns false, and appends nothing, if the word is no number of this kind. */
static bool read_number(const Notation *n, Span word, MgfxEdid *run,
                        uint32_t limit)
{
    size_t prefix = starts_with(word, "0x") ? 2 : starts_with(word, "x");
    size_t length = 0;
    uint64_t value = 0;

    word.at += n->radix == 16 ? prefix : 0;
    while (word.at + length < word.end && digit(word.at[length]) < n->radix) {
        value = value * n->radix + digit(word.at[length++]);
    }
    /* A prompt follows at once if a program has printed no line break. */
    if (word.at + length < word.end) {
        length -= length % BLOCK_DIGITS;
        word.end = word.at + length;
    }
    if (!n->word_size && length > 1) {
        for (; !(length % 2) && word.at < word.end && run->size < limit;
             word.at += 2) {
            put(run, digit(word.at[0]) << 4 | digit(word.at[1]));
        }
        return !(length % 2);
    }
    /* Among pairs, a single digit is a byte only after 0x. */
    if (!length || length > 8 || value >> 8 * (n->word_size ?: 1) ||
        (!n->word_size && !prefix)) {
        return false;
    }
    for (unsigned i = 0; i < (n->word_size ?: 1); i++) {
        put(run, value >> 8 * i);
    }
    return true;
}

static void read_numbers(const Notation *n, Span *s, MgfxEdid *run,
                         uint32_t limit)
{
    for (Span rest = *s; run->size < limit; *s = rest) {
        if (!read_number(n, take_word(&rest), run, limit)) {
            break;
        }
    }
}

/* Each character adds six bits, so those of a line need not end at a byte. */
static void read_base64(const Notation *n, Span *s, MgfxEdid *run,
                        uint32_t limit)
{
    unsigned count = 0;
    uint32_t bits = 0;

    for (; s->at < s->end && run->size < limit; s->at++) {
        const char *found = strchr(BASE64, *s->at);

        if (*s->at == '\\' && (starts_with(*s, "\\n") ||
                               starts_with(*s, "\\r"))) {
            s->at++;
        } else if (found) {
            bits = bits << 6 | (found - BASE64);
            count += 6;
        } else if (!strchr(" \t\n>\"'\\\5", *s->at)) {
            break;
        }
        if (count >= 8) {
            count -= 8;
            put(run, bits >> count);
        }
    }
}

/* As Python prints bytes. The span begins after the header's backslash. */
static void read_escaped(const Notation *n, Span *s, MgfxEdid *run,
                         uint32_t limit)
{
    static const char letters[] = "nrt", codes[] = "\n\r\t";
    char quote = s->at[-2];
    bool is_escaped = true;

    for (; s->at < s->end && run->size < limit; s->at++) {
        const char *letter = strchr(letters, *s->at);

        if (!is_escaped && (*s->at == quote || *s->at == '\n')) {
            break;
        }
        if (!is_escaped && *s->at == '\\') {
            is_escaped = true;
            continue;
        }
        if (is_escaped && *s->at == 'x' && s->end - s->at > 2) {
            put(run, digit(s->at[1]) << 4 | digit(s->at[2]));
            s->at += 2;
        } else {
            put(run, is_escaped && letter ? codes[letter - letters] : *s->at);
        }
        is_escaped = false;
    }
}

/* Each record has a count, an address and a type, the bytes and a checksum. */
static void read_intel_hex(const Notation *n, Span *s, MgfxEdid *run,
                           uint32_t limit)
{
    while (run->size < limit) {
        Span record = take_word(s);

        if (record.end - record.at < 10 ||
            record.end - record.at !=
            10 + 2 * (digit(record.at[0]) << 4 | digit(record.at[1])) ||
            !starts_with((Span) { record.at + 6, record.end }, "00") ||
            !read_number(n, (Span) { record.at + 8, record.end - 2 }, run,
                         limit)) {
            break;
        }
    }
}

static const Notation notations[] = {
    /* b'\x00\xff..., where a byte that is a printable character is that */
    { read_escaped, 'x' },
    /* 00ffffff, 00 ff, 0x00, 0xff or \x00\xff */
    { read_numbers, '0', 16 },
    { read_numbers, 'x', 16 },
    /* 0 ff ff, 0 255 255 and 000 377 377 */
    { read_numbers, '0', 16, 1 },
    { read_numbers, '0', 10, 1 },
    { read_numbers, '0', 8, 1 },
    /* ff00 ffff from hexdump, ffffff00 from xxd -e, and od with -d or not */
    { read_numbers, 'f', 16, 2 },
    { read_numbers, 'f', 16, 4 },
    { read_numbers, '6', 10, 2 },
    { read_numbers, '1', 8, 2 },
    /* With 16 or 32 bytes in a record */
    { read_intel_hex, '1', 16 },
    { read_intel_hex, '2', 16 },
    { read_base64, 'a' },
};

static bool is_whole(const MgfxEdid *run)
{
    return run->size && !(run->size % MGFX_EDID_BLOCK);
}

static uint32_t good_blocks(const MgfxEdid *run)
{
    uint32_t at = 0;

    while (at + MGFX_EDID_BLOCK <= mgfx_min(run->size, MGFX_EDID_MAX) &&
           !mgfx_edid_sum(run->bytes + at, MGFX_EDID_BLOCK)) {
        at += MGFX_EDID_BLOCK;
    }
    return at / MGFX_EDID_BLOCK;
}

static bool has_declared_size(const MgfxEdid *run)
{
    return run->size >= MGFX_EDID_BLOCK &&
           run->size == mgfx_edid_declared_blocks(run) * MGFX_EDID_BLOCK;
}

/* Whether all declared blocks are there, and have the right checksums */
static bool is_finished(const MgfxEdid *run)
{
    return run->size >= MGFX_EDID_BLOCK &&
           good_blocks(run) >= mgfx_edid_declared_blocks(run);
}

/* Leaves out a comment of C's, Python's or the shell's at the end of a line. */
static Span without_comment(Span line)
{
    for (Span s = line; s.at < s.end; s.at++) {
        if ((*s.at == '/' && s.at + 1 < s.end && strchr("*/", s.at[1])) ||
            (*s.at == '#' && s.at > line.at && isblank(s.at[-1]))) {
            return (Span) { line.at, s.at };
        }
    }
    return line;
}

/* hexdump and od print this in place of the repeats of a row. */
static bool is_star(Span line)
{
    return !has_words(line) && memchr(line.at, '*', line.end - line.at);
}

/*
 * Lines that hold nothing but bytes, with a label and a colon before them if
 * that is allowed. Only the line that ends a block may have more text.
 */
static void read_lines(const Section *section, MgfxEdid *run, bool labelled)
{
    const Notation *n = section->notation;

    for (Span text = section->text; text.at < text.end;) {
        Span line = without_comment(take_line(&text));
        const char *colon = memrchr(line.at, ':', line.end - line.at);
        uint32_t before = run->size;

        if (is_star(line) && !is_whole(run)) {
            return;
        }
        if (labelled && before && colon) {
            line.at = colon;
        }
        n->read(n, &line, run, UINT32_MAX);
        if (has_words(line)) {
            run->size = is_whole(run) || !before ? run->size : before;
            return;
        }
    }
}

/* Some programs number the columns above each block. */
static bool is_ruler(const MgfxEdid *run, uint32_t from)
{
    for (uint32_t at = from; at < run->size; at++) {
        if (at >= MGFX_EDID_MAX || run->bytes[at] != at - from) {
            return false;
        }
    }
    return true;
}

static uint64_t offset_in(const char *text, unsigned radix)
{
    uint64_t value = 0;

    text += strncasecmp(text, "0x", 2) ? 0 : 2;
    while (digit(*text) < radix) {
        value = value * radix + digit(*text++);
    }
    return value;
}

/* What the offsets before the rows have shown so far */
typedef struct Offsets {
    const char *first;
    /* It is 0 unless the second row's offset is one row past the first's. */
    unsigned radix;
    bool after_star;
} Offsets;

static unsigned radix_of_offsets(const char *first, const char *second,
                                 uint32_t width)
{
    static const unsigned radixes[] = { 8, 16, 10 };

    for (size_t i = 0; i < MGFX_COUNT(radixes); i++) {
        if (offset_in(second, radixes[i]) - offset_in(first, radixes[i]) ==
            width) {
            return radixes[i];
        }
    }
    return 0;
}

/*
 * Adds the rows that a star stands for. Returns false if the offset shows that
 * rows are lost. Offsets may start again at a block, and a number that does not
 * start at 0 may be a time.
 */
static bool follow_offset(Offsets *o, const char *offset, MgfxEdid *run,
                          uint32_t width)
{
    uint64_t at;

    if (run->size == width && !o->after_star) {
        o->radix = radix_of_offsets(o->first, offset, width);
    }
    at = offset_in(offset, o->radix ?: 16) -
         offset_in(o->first, o->radix ?: 16);
    while (o->after_star && at <= MGFX_EDID_MAX && run->size < at) {
        put(run, run->bytes[run->size - width]);
    }
    return !o->radix || offset_in(o->first, 16) ||
           (at <= run->size && !((run->size - at) % MGFX_EDID_BLOCK));
}

static uint32_t count_bytes(const Notation *n, Span line, MgfxEdid *run)
{
    uint32_t before = run->size, count;

    n->read(n, &line, run, UINT32_MAX);
    count = run->size - before;
    run->size = before;
    return count;
}

/*
 * Rows as wide as the first, rounded down to a multiple of the unit. Each has a
 * prefix of so many words, such as a time and an offset, and may have any text
 * after it, such as its bytes in ASCII.
 */
static void read_rows(const Section *section, MgfxEdid *run, unsigned unit,
                      unsigned prefix_words, unsigned foreign_lines)
{
    const Notation *n = section->notation;
    Span text = section->text, line = take_line(&text);
    Offsets offsets = { prefix_words ? section->offset : NULL };
    unsigned foreign = 0, longer = 0;
    uint32_t width, first_count;

    n->read(n, &line, run, UINT32_MAX);
    first_count = run->size;
    width = run->size -= run->size % unit;
    while (width && text.at < text.end && foreign <= foreign_lines) {
        bool is_in_place = true;
        Span offset = { };
        uint32_t before;

        line = take_line(&text);
        for (unsigned i = 0; i < prefix_words && !is_star(line); i++) {
            offset = take_word(&line);
        }
        if (is_star(line)) {
            if (!offsets.first && !is_whole(run)) {
                return;
            }
            offsets.after_star = true;
            continue;
        }
        if (offsets.first && offset.at < offset.end) {
            is_in_place = follow_offset(&offsets, offset.at, run, width);
        }
        offsets.after_star = false;
        if (!has_words(line)) {
            continue;
        }
        /* One more may be an offset after the row. */
        longer = count_bytes(n, line, run) > first_count + 1 ? longer + 1 : 0;
        if (longer == MAX_LONGER_ROWS) {
            run->size = mgfx_min(first_count, MGFX_EDID_BLOCK - 1);
            return;
        }
        before = run->size;
        n->read(n, &line, run, before + width);
        if ((run->size == before + width || is_whole(run)) &&
            !is_ruler(run, before)) {
            /* Half a row keeps the damaged run from passing as whole. */
            if (!is_in_place) {
                run->size = before + width / 2;
                return;
            }
            foreign = 0;
            continue;
        }
        run->size = before;
        if (foreign_lines && has_declared_size(run)) {
            return;
        }
        foreign++;
    }
}

/* Whether a row of bytes follows, other than those of an erased EEPROM */
static bool goes_on(const Notation *n, Span text, MgfxEdid *run)
{
    uint32_t end = run->size;
    bool more;

    n->read(n, &text, run, end + 2 * MGFX_EDID_HEADER_SIZE);
    more = run->size >= end + 2 * MGFX_EDID_HEADER_SIZE &&
           end < MGFX_EDID_MAX && run->bytes[end] != 0xff;
    run->size = end;
    return more;
}

/*
 * Every word that is a number as long as the first, whatever the lines are.
 * A block may have one more number before it, as in a Windows driver's file.
 */
static void read_like_words(const Section *section, MgfxEdid *run)
{
    Span text = section->text, word = take_word(&text);
    ptrdiff_t length = word.end - word.at;
    uint32_t start = 0;

    /* Without the rows that a star stands for, blocks can run together. */
    for (Span rest = text; rest.at < rest.end;) {
        Span line = take_line(&rest);

        if (line.end > line.at && line.end[-1] == '*' &&
            isspace(line.end[-2])) {
            text.end = line.end;
            break;
        }
    }
    for (; word.at < word.end; word = take_word(&text)) {
        uint8_t *block = run->bytes + start;

        if (word.end - word.at == length) {
            read_number(section->notation, word, run, MGFX_EDID_MAX);
        }
        if (start && run->size == start + MGFX_EDID_BLOCK + 1) {
            memmove(block, block + 1, MGFX_EDID_BLOCK);
            run->size--;
        }
        if (run->size > mgfx_min(start + MGFX_EDID_BLOCK, MGFX_EDID_MAX - 2)) {
            return;
        }
        /* That number is a 1, which is no extension's tag. */
        if (run->size == start + MGFX_EDID_BLOCK && *block != 1) {
            /* After a lost byte, a checksum can be right by chance. */
            if (has_declared_size(run)) {
                if (goes_on(section->notation, text, run)) {
                    run->size = 0;
                }
                return;
            }
            start = run->size;
        }
    }
}

static void copy(MgfxEdid *to, const MgfxEdid *from)
{
    to->size = from->size;
    memcpy(to->bytes, from->bytes, mgfx_min(from->size, MGFX_EDID_MAX));
}

/* A guess must not hide that an EDID is cut short within a later block. */
static bool is_credible(const MgfxEdid *guess, const MgfxEdid *best)
{
    if (has_declared_size(guess)) {
        return good_blocks(guess);
    }
    return good_blocks(guess) * MGFX_EDID_BLOCK == guess->size &&
           guess->size >= best->size;
}

static bool is_better(const MgfxEdid *a, const MgfxEdid *b)
{
    if (is_whole(a) != is_whole(b)) {
        return is_whole(a);
    }
    if (a->size != b->size) {
        return a->size > b->size;
    }
    return good_blocks(a) > good_blocks(b);
}

/* A dump of a monitor's whole EEPROM may end with a block that is not used. */
static bool ends_erased(const MgfxEdid *run)
{
    bool erased = run->size <= MGFX_EDID_MAX && !has_declared_size(run);

    for (unsigned i = 1; erased && i <= MGFX_EDID_BLOCK; i++) {
        erased = run->bytes[run->size - i] == 0xff;
    }
    return erased;
}

/* Keeps the better of the two, and empties the run for the next layout. */
static void choose(MgfxEdid *best, MgfxEdid *run, bool is_guess)
{
    /*
     * Whatever comes after a finished EDID may look like more bytes. But with
     * half a block more, rows are lost and the checksum is right by chance.
     */
    if (is_finished(run) && (!is_whole(run) || ends_erased(run))) {
        uint32_t size = mgfx_edid_declared_blocks(run) * MGFX_EDID_BLOCK;

        if (run->size < size + MGFX_EDID_BLOCK / 2 || ends_erased(run)) {
            run->size = size;
        }
    }
    /* A layout that does not suit the text may skip a part of the header. */
    if (!memcmp(run->bytes, MGFX_EDID_HEADER,
                mgfx_min(run->size, MGFX_EDID_HEADER_SIZE)) &&
        (!is_guess || is_credible(run, best)) && is_better(run, best)) {
        copy(best, run);
    }
    run->size = 0;
}

static void read_section(const Section *section, MgfxEdid *best, MgfxEdid *run)
{
    const Notation *n = section->notation;
    unsigned words = section->prefix_words;
    Span text = section->text;

    best->size = run->size = 0;
    if (n->read != read_numbers) {
        n->read(n, &text, run, UINT32_MAX);
        choose(best, run, false);
        return;
    }
    read_rows(section, run, MGFX_EDID_HEADER_SIZE, words, 0);
    choose(best, run, false);
    read_lines(section, run, false);
    choose(best, run, false);
    read_lines(section, run, true);
    choose(best, run, false);
    /* The first row may have a label that the others lack. */
    for (unsigned i = 0; i <= words && words <= MAX_PREFIX_WORDS &&
         !is_finished(best); i++) {
        read_rows(section, run, MGFX_EDID_HEADER_SIZE, words - i,
                  MAX_FOREIGN_LINES);
        choose(best, run, true);
    }
    if (!is_finished(best)) {
        read_rows(section, run, 1, words, MAX_FOREIGN_LINES);
        choose(best, run, true);
        read_like_words(section, run);
        choose(best, run, true);
    }
}

static bool begins_header(const Notation *n, Span s, MgfxEdid *run,
                          uint32_t size)
{
    run->size = 0;
    n->read(n, &s, run, size);
    return run->size >= size && !memcmp(run->bytes, MGFX_EDID_HEADER, size);
}

static const Notation *notation_at(const char *start, Span s, MgfxEdid *run)
{
    /* Only one string of Python's has quotation marks right before it. */
    bool is_python = s.at - start > 2 && (!memcmp(s.at - 3, "b'\\", 3) ||
                                          !memcmp(s.at - 3, "b\"\\", 3));
    char first = tolower(*s.at);

    for (size_t i = !is_python; i < MGFX_COUNT(notations); i++) {
        const Notation *n = &notations[i];
        Span header = { s.at, s.at + mgfx_min(s.end - s.at, 4096) };

        /* Two bytes rule out nearly every word. */
        if (first == n->first && begins_header(n, header, run, 2) &&
            begins_header(n, header, run, MGFX_EDID_HEADER_SIZE)) {
            return n;
        }
    }
    return NULL;
}

/* Finds the next header. At the end, the section has no notation. */
static Section next_section(const char *start, Span *s, MgfxEdid *run)
{
    Section section = { };

    for (;;) {
        const char *before = s->at;
        Span word = take_word(s);

        if (memchr(before, '\n', word.at - before)) {
            section = (Section) { };
        }
        section.text = (Span) { word.at, s->end };
        if (word.at == word.end) {
            return section;
        }
        section.notation = notation_at(start, section.text, run);
        if (section.notation) {
            return section;
        }
        section.prefix_words++;
        section.offset = word.at;
    }
}

void mgfx_edid_scan(MgfxEdidScan *scan, const char *text)
{
    MgfxEdid *best = mgfx_paste_alloc(2 * sizeof(*best)), *run = best + 1;
    Span rest = { text, text + strlen(text) };
    Section next = next_section(text, &rest, run);

    scan->first.size = scan->found = 0;
    scan->whole_blocks = scan->good_blocks = 0;
    scan->differ = false;
    while (next.notation) {
        Section section = next;

        next = next_section(text, &rest, run);
        section.text.end = next.text.at;
        read_section(&section, best, run);
        /* Less than a block may be prose about the header. */
        if (scan->first.size < MGFX_EDID_BLOCK) {
            copy(&scan->first, best);
        }
        if (best->size < MGFX_EDID_BLOCK) {
            continue;
        }
        scan->found++;
        scan->good_blocks += is_whole(best) ? good_blocks(best) : 0;
        scan->whole_blocks += is_whole(best) ? best->size / MGFX_EDID_BLOCK : 0;
        scan->differ |= best->size != scan->first.size ||
                        memcmp(best->bytes, scan->first.bytes,
                               mgfx_min(best->size, MGFX_EDID_MAX));
    }
    free(best);
}
