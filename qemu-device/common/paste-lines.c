/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Restores the lines of pasted text: removes the prefix that a log has put on
 * each, and joins those that a terminal or a mail program has wrapped.
 *
 * A terminal breaks a line at its last column, also within a word. A mail
 * program breaks it at a space, which is then lost.
 */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

#include "paste.h"

#define BLANKS " \t"
#define MAX_PREFIX 200
#define MAX_PREFIX_ATTEMPTS 64
/* Of a terminal */
#define MIN_WIDTH 40
#define MAX_WIDTH 400
/*
 * The grammar reads a whole line to tell whether the next continues it. So it
 * is not asked about a longer line than this, which would take quadratic time.
 */
#define MAX_JOINED 16384

/* Programs count a line's width in different ways. */
typedef enum Unit {
    COLUMNS, COLUMNS_AFTER_PREFIX, CHARACTERS, BYTES, UNITS
} Unit;

typedef struct Line {
    /* Without the log's prefix */
    char *text;
    /* A copy of that without indentation, quotation marks and final spaces */
    char *trimmed;
    unsigned widths[UNITS];
    bool is_start;
} Line;

typedef struct Paste {
    Line *lines;
    size_t count;
    const MgfxGrammar *grammar;
    /* The width at which a terminal has broken lines, or 0 */
    unsigned width;
    Unit unit;
} Paste;

bool mgfx_paste_is_snip(const char *line)
{
    static const char *const marks[] = {
        "...", ". . .", "snip", "truncated", "omitted", "elided", "skipp",
        "removed", "8<", "[cut", "<cut", "(cut",
    };

    for (size_t i = 0; i < MGFX_COUNT(marks); i++) {
        if (strlen(line) < 80 && strcasestr(line, marks[i])) {
            return true;
        }
    }
    return false;
}

static bool ends_with(const char *text, const char *characters)
{
    return *text && strchr(characters, text[strlen(text) - 1]);
}

static bool continues(const Paste *p, const char *before, const char *line)
{
    return p->grammar->continues && p->grammar->continues(before, line);
}

/* The length of the word at the start, and whether it has a digit */
static size_t word_length(const char *text, bool *has_digit)
{
    size_t length = 0;

    for (*has_digit = false; isalnum(text[length]); length++) {
        *has_digit |= !!isdigit(text[length]);
    }
    return length;
}

/*
 * Returns what follows the prefix, or NULL if the line lacks it. A word with a
 * digit, such as a part of a time, matches any other word with a digit.
 */
static char *skip_prefix(char *line, const char *prefix)
{
    while (prefix[strspn(prefix, BLANKS)]) {
        bool varies, matches;
        size_t length;

        prefix += strspn(prefix, BLANKS);
        line += strspn(line, BLANKS);
        length = mgfx_max(word_length(prefix, &varies), 1);
        if (varies) {
            line += word_length(line, &matches);
        } else {
            matches = !strncmp(line, prefix, length);
            line += matches ? length : 0;
        }
        if (!matches) {
            return NULL;
        }
        prefix += length;
    }
    return line + mgfx_min(strspn(line, BLANKS), strlen(prefix));
}

static const char *find_anchor(const char *text, const MgfxGrammar *grammar)
{
    const char *first = NULL;

    for (const char *const *anchor = grammar->anchors; *anchor; anchor++) {
        const char *found = strstr(text, *anchor);

        if (found && (!first || found < first)) {
            first = found;
        }
    }
    return first;
}

/* The prefix is the text before an anchor, if two of the next lines have it. */
static void find_prefix(const Paste *p, char *prefix)
{
    size_t attempts = 0;

    for (size_t i = 0; i < p->count && attempts < MAX_PREFIX_ATTEMPTS; i++) {
        const char *line = p->lines[i].text;
        const char *anchor = find_anchor(line, p->grammar);
        size_t matches = 0;

        /* Mere indentation is no prefix: trim() removes it. */
        if (!anchor || anchor <= line + strspn(line, BLANKS) ||
            anchor - line >= MAX_PREFIX) {
            continue;
        }
        attempts++;
        snprintf(prefix, MAX_PREFIX, "%.*s", (int)(anchor - line), line);
        for (size_t j = i + 1; j < p->count && j <= i + 6; j++) {
            matches += !!skip_prefix(p->lines[j].text, prefix);
        }
        if (matches >= 2) {
            return;
        }
    }
    *prefix = '\0';
}

static unsigned columns_of(const char *text)
{
    unsigned columns = 0;

    for (; *text; text++) {
        columns = *text == '\t' ? (columns | 7) + 1 : columns + 1;
    }
    return columns;
}

/* Removes indentation, a mail's quotation marks and final spaces, in place. */
static char *trim(char *text)
{
    size_t length;

    for (char *tab = strchr(text, '\t'); tab; tab = strchr(tab, '\t')) {
        *tab = ' ';
    }
    text += strspn(text, " >");
    for (length = strlen(text); length && text[length - 1] == ' '; length--) {
        text[length - 1] = '\0';
    }
    return text;
}

/* Returns the number of bytes that the text had in UTF-8. */
static unsigned replace_stand_ins(char *text)
{
    unsigned bytes = 0;

    for (; *text; text++) {
        if (*text == MGFX_NO_BREAK_SPACE || *text == MGFX_TIMES_SIGN) {
            *text = *text == MGFX_TIMES_SIGN ? 'x' : ' ';
            bytes += 2;
        } else {
            bytes += *text <= MGFX_TREE_DASH ? 3 : 1;
        }
    }
    return bytes;
}

/* The line's trimmed copy goes to spare, which is as long as the line. */
static void prepare_line(const Paste *p, Line *line, const char *prefix,
                         char *spare)
{
    char *after_prefix = skip_prefix(line->text, prefix);

    line->widths[COLUMNS] = columns_of(line->text);
    line->widths[CHARACTERS] = strlen(line->text);
    if (after_prefix) {
        line->text = after_prefix;
    }
    line->widths[COLUMNS_AFTER_PREFIX] = columns_of(line->text);
    line->trimmed = trim(strcpy(spare, line->text));
    line->is_start = p->grammar->is_start(line->trimmed);
}

static bool may_be_continuation(const Line *line)
{
    return *line->text && !line->is_start &&
           !mgfx_paste_is_snip(line->trimmed);
}

static unsigned widest_start(const Paste *p, Unit unit)
{
    unsigned widest = 0;

    for (size_t i = 0; i < p->count; i++) {
        if (p->lines[i].is_start) {
            widest = mgfx_max(widest, p->lines[i].widths[unit]);
        }
    }
    return widest;
}

/*
 * Returns 1 if the break between two lines is within a word of the grammar, -1
 * if it has replaced a space, and 0 if that cannot be told.
 */
static int breaks_a_word(const MgfxGrammar *grammar, const char *before,
                         const char *line)
{
    const char *space = strrchr(before, ' ');
    const char *left = space ? space + 1 : before;
    char right[32] = "", glued[64];

    /* A terminal would have left the space that follows a comma. */
    if (ends_with(before, ",") && isalpha(*line)) {
        return -1;
    }
    if (!grammar->is_word || sscanf(line, "%31s", right) != 1) {
        return 0;
    }
    snprintf(glued, sizeof(glued), "%.31s%s", left, right);
    if (grammar->is_word(glued)) {
        return 1;
    }
    return grammar->is_word(left) && grammar->is_word(right) ? -1 : 0;
}

/*
 * Counts the lines that a terminal of this width has broken, or returns 0 if
 * the breaks seem to have another cause.
 *
 * Broken words are the best evidence. Without any, lines that fill the width
 * must outnumber those that a mail program would have wrapped early. A single
 * full line could also be a whole one with prose after it, so it counts only
 * at a usual width, or if the grammar says that it is continued.
 */
static size_t count_broken(const Paste *p, Unit unit, unsigned width)
{
    bool is_plausible = !(width % 20) || width == 132;
    size_t full = 0, wrapped_early = 0;
    int evidence = 0;

    for (size_t i = 0; i + 1 < p->count; i++) {
        const Line *line = &p->lines[i], *next = line + 1;
        unsigned own = line->widths[unit];

        if (!line->is_start || !may_be_continuation(next)) {
            continue;
        }
        /* One column less may be a space that was trimmed later. */
        wrapped_early += own + 1 < width && !isblank(*next->text) &&
                         own + strcspn(next->text, BLANKS) >= width;
        if (own != width) {
            continue;
        }
        full++;
        is_plausible |= full > 1 || continues(p, line->trimmed, next->trimmed);
        if (!ends_with(line->text, BLANKS) && !isblank(*next->text)) {
            evidence += breaks_a_word(p->grammar, line->trimmed, next->trimmed);
        }
    }
    if (evidence) {
        return evidence > 0 ? full : 0;
    }
    return is_plausible && full > wrapped_early ? full : 0;
}

static void find_terminal_width(Paste *p)
{
    size_t best = 0;

    for (Unit unit = 0; unit < UNITS; unit++) {
        unsigned width = widest_start(p, unit);
        size_t broken;

        if (width < MIN_WIDTH || width > MAX_WIDTH) {
            continue;
        }
        broken = count_broken(p, unit, width);
        if (broken > best) {
            best = broken;
            p->width = width;
            p->unit = unit;
        }
    }
}

static char *append(char *end, const char *text)
{
    for (; *text; text++) {
        *end++ = *text == '\t' ? ' ' : *text;
    }
    *end = '\0';
    return end;
}

/* Trims the line that is being joined, and returns its new end. */
static char *trim_in_place(char *start)
{
    const char *trimmed = trim(start);
    size_t length = strlen(trimmed);

    memmove(start, trimmed, length + 1);
    return start + length;
}

static char *join_lines(const Paste *p, size_t size)
{
    char *text = mgfx_paste_alloc(2 * size + 4), *start = text, *end = text;
    bool at_last_column = false;

    for (const Line *line = p->lines; line < p->lines + p->count; line++) {
        bool broken = at_last_column && may_be_continuation(line);
        bool had_space = end > start && end[-1] == ' ';

        if (!broken) {
            end = trim_in_place(start);
            if (*start && *line->trimmed && end - start < MAX_JOINED &&
                continues(p, start, line->trimmed)) {
                end = append(end, at_last_column && !had_space ? "" : " ");
            } else if (*start) {
                end = append(end, "\n");
                start = end;
            }
        }
        end = append(end, at_last_column ? line->text : line->trimmed);
        /* Keep a final space, which may separate two words once joined. */
        if (!at_last_column && *line->trimmed &&
            ends_with(line->text, BLANKS)) {
            end = append(end, " ");
        }
        at_last_column = p->width && line->widths[p->unit] == p->width;
    }
    trim_in_place(start);
    return text;
}

size_t mgfx_paste_count_lines(const char *text)
{
    size_t count = 1;

    for (; *text; text++) {
        count += *text == '\n';
    }
    return count;
}

char *mgfx_paste_split(const char *text, size_t (*starts)(const char *text))
{
    char *copy = strcpy(mgfx_paste_alloc(strlen(text) + 1), text);
    char *first = NULL;

    for (char *at = copy; *at;) {
        bool may_start = at == copy || strchr("\n >", at[-1]);
        size_t length = may_start ? starts(at) : 0;

        if (*at == '\n') {
            first = NULL;
        }
        if (length && first) {
            at[-1] = '\n';
            if (first > copy) {
                first[-1] = '\n';
            }
        } else if (length) {
            first = at;
        }
        at += length ?: 1;
    }
    return copy;
}

char *mgfx_paste_lines(const char *text, const MgfxGrammar *grammar)
{
    Paste p = { .grammar = grammar, .count = mgfx_paste_count_lines(text) };
    size_t size = strlen(text) + 1;
    /* The first half is cut into the lines, and the second has their copies. */
    char *buffer = mgfx_paste_alloc(2 * size), *rest = buffer;
    char prefix[MAX_PREFIX], *joined;

    replace_stand_ins(strcpy(buffer, text));
    if (p.count > MGFX_PASTE_MAX_LINES || !find_anchor(buffer, grammar)) {
        free(buffer);
        return NULL;
    }

    p.lines = mgfx_paste_alloc(p.count * sizeof(*p.lines));
    strcpy(buffer, text);
    for (size_t i = 0; i < p.count; i++) {
        p.lines[i].text = strsep(&rest, "\n");
        p.lines[i].widths[BYTES] = replace_stand_ins(p.lines[i].text);
    }
    find_prefix(&p, prefix);
    for (size_t i = 0; i < p.count; i++) {
        prepare_line(&p, &p.lines[i], prefix, p.lines[i].text + size);
    }
    find_terminal_width(&p);
    joined = join_lines(&p, size);
    free(p.lines);
    free(buffer);
    return joined;
}
