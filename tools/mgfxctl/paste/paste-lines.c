// SPDX-License-Identifier: GPL-2.0-only

/*
 * Gives a paste its own lines back: takes off the prefix that a log has put on each,
 * and joins those that a terminal or a mail program has wrapped.
 *
 * A terminal breaks a line at its last column, also within a word. A mail program
 * breaks it at a space, which is then lost.
 */

#include <ctype.h>

#include "paste.h"

#define MAX_LINES 500000
#define MAX_PREFIX 200
#define MAX_PREFIX_ATTEMPTS 64
#define MIN_WIDTH 40
#define MAX_WIDTH 400
/* Past this, only a terminal's breaks are mended, which needs no look at the line so far. */
#define MAX_JOINED 16384

/* Programs count a line's width in different ways. */
enum unit { COLUMNS, COLUMNS_AFTER_PREFIX, CHARACTERS, BYTES, UNITS };

struct line {
	/* Without the prefix, and that trimmed too */
	char *text, *trimmed;
	unsigned int widths[UNITS];
	bool is_start;
};

struct paste {
	struct line *lines;
	size_t count;
	const struct grammar *grammar;
	/* The width at which a terminal has broken lines, or 0 */
	unsigned int width;
	enum unit measure;
};

bool paste_is_snip(const char *line)
{
	static const char *const marks[] = {
		"...", ". . .", "snip", "truncated", "omitted", "elided", "skipp", "removed", "8<",
		"[cut", "<cut", "(cut",
	};

	for (size_t i = 0; i < ARRAY_SIZE(marks); i++)
		if (strlen(line) < 80 && strcasestr(line, marks[i]))
			return true;

	return false;
}

/* The length of a word, and whether it has a digit */
static size_t word_length(const char *text, bool *has_digit)
{
	size_t length = 0;

	for (*has_digit = false; isalnum(text[length]); length++)
		*has_digit |= !!isdigit(text[length]);

	return length;
}

/* What follows the line's prefix, or NULL. Words with digits, such as times, may differ. */
static char *skip_prefix(char *line, const char *prefix)
{
	while (prefix[strspn(prefix, " \t")]) {
		bool varies, has_digit;
		size_t length;

		prefix += strspn(prefix, " \t");
		line += strspn(line, " \t");
		length = word_length(prefix, &varies) ?: 1;
		if (!varies && strncmp(line, prefix, length))
			return NULL;
		line += varies ? word_length(line, &has_digit) : length;
		if (varies && !has_digit)
			return NULL;
		prefix += length;
	}

	return line + mgfx_min(strspn(line, " \t"), strlen(prefix));
}

static const char *find_anchor(const char *text, const struct grammar *grammar)
{
	const char *first = NULL;

	for (const char *const *anchor = grammar->anchors; *anchor; anchor++) {
		const char *found = strstr(text, *anchor);

		if (found && (!first || found < first))
			first = found;
	}

	return first;
}

/* What stands before an anchor, if the lines after that have it too */
static void find_prefix(const struct paste *p, char *prefix)
{
	for (size_t i = 0, attempts = 0; i < p->count && attempts < MAX_PREFIX_ATTEMPTS; i++) {
		const char *line = p->lines[i].text, *anchor = find_anchor(line, p->grammar);
		size_t matches = 0;

		/* Indentation alone needs no prefix to describe it. */
		if (!anchor || anchor <= line + strspn(line, " \t") || anchor - line >= MAX_PREFIX)
			continue;
		attempts++;
		snprintf(prefix, MAX_PREFIX, "%.*s", (int)(anchor - line), line);
		for (size_t j = i + 1; j < p->count && j <= i + 6; j++)
			matches += !!skip_prefix(p->lines[j].text, prefix);
		if (matches >= 2)
			return;
	}
	*prefix = '\0';
}

static unsigned int columns_of(const char *text)
{
	unsigned int columns = 0;

	for (; *text; text++)
		columns = *text == '\t' ? (columns | 7) + 1 : columns + 1;

	return columns;
}

/* A quotation's marks go with the indentation. */
static char *trim(char *text)
{
	size_t length;

	for (char *tab = text; (tab = strchr(tab, '\t'));)
		*tab = ' ';
	text += strspn(text, " >");
	for (length = strlen(text); length && text[length - 1] == ' '; length--)
		text[length - 1] = '\0';

	return text;
}

/* Returns the bytes that the line had in UTF-8. */
static unsigned int replace_stand_ins(char *text)
{
	unsigned int bytes = 0;

	for (; *text; text++) {
		bytes += *text <= TREE_DASH ? 3 : *text <= TIMES_SIGN ? 2 : 1;
		if (*text == FIXED_SPACE || *text == TIMES_SIGN)
			*text = *text == TIMES_SIGN ? 'x' : ' ';
	}

	return bytes;
}

static void prepare_line(struct line *line, const char *prefix, const struct grammar *grammar)
{
	line->widths[COLUMNS] = columns_of(line->text);
	line->widths[CHARACTERS] = strlen(line->text);
	line->text = skip_prefix(line->text, prefix) ?: line->text;
	line->widths[COLUMNS_AFTER_PREFIX] = columns_of(line->text);
	line->trimmed = trim(allocated(strdup(line->text)));
	line->is_start = grammar->is_start(line->trimmed);
}

static bool may_be_a_rest(const struct line *line)
{
	return *line->text && !line->is_start && !paste_is_snip(line->trimmed);
}

static unsigned int widest_start(const struct paste *p, enum unit measure)
{
	unsigned int widest = 0;

	for (size_t i = 0; i < p->count; i++)
		if (p->lines[i].is_start)
			widest = mgfx_max(widest, p->lines[i].widths[measure]);

	return widest;
}

/* 1 if a word that the grammar knows is broken here, and -1 if the break took a space */
static int breaks_a_word(const struct grammar *grammar, const char *before, const char *line)
{
	const char *left = strrchr(before, ' ') ? strrchr(before, ' ') + 1 : before;
	char right[32] = "", glued[64];

	/* A terminal would have left the space that follows a comma. */
	if (last_of(before) == ',' && isalpha(*line))
		return -1;
	if (!grammar->is_word || sscanf(line, "%31s", right) != 1)
		return 0;
	snprintf(glued, sizeof(glued), "%.31s%s", left, right);
	if (grammar->is_word(glued))
		return 1;

	return -(grammar->is_word(left) && grammar->is_word(right));
}

/*
 * Counts the lines that a terminal of this width seems to have broken. If the words
 * do not tell, most lines that may be broken must be as wide as it, less a space that
 * has been trimmed. One alone could also be a whole line with prose after it.
 */
static size_t count_broken(const struct paste *p, enum unit measure, unsigned int width)
{
	bool is_plausible = !(width % 20) || width == 132;
	size_t full = 0, shorter = 0;
	int evidence = 0;

	for (const struct line *line = p->lines; line + 1 < p->lines + p->count; line++) {
		unsigned int own = line->widths[measure];

		if (!line->is_start || !may_be_a_rest(line + 1))
			continue;
		shorter += own + 1 < width && !isblank(*line[1].text) &&
			   own + strcspn(line[1].text, " \t") >= width;
		if (own != width)
			continue;
		is_plausible |= ++full > 1 || p->grammar->continues(line->trimmed, line[1].trimmed);
		if (!isblank(last_of(line->text)) && !isblank(*line[1].text))
			evidence += breaks_a_word(p->grammar, line->trimmed, line[1].trimmed);
	}

	return (evidence ? evidence > 0 : is_plausible && full > shorter) ? full : 0;
}

static void find_terminal_width(struct paste *p)
{
	size_t best = 0;

	for (enum unit way = 0; way < UNITS; way++) {
		unsigned int width = widest_start(p, way);
		size_t broken = width >= MIN_WIDTH && width <= MAX_WIDTH ?
				count_broken(p, way, width) : 0;

		if (broken > best) {
			best = broken;
			p->width = width;
			p->measure = way;
		}
	}
}

static char *append(char *end, const char *text)
{
	for (; *text; text++)
		*end++ = *text == '\t' ? ' ' : *text;
	*end = '\0';

	return end;
}

/* Trims the line that is under way, in place. Returns its end. */
static char *trim_in_place(char *start)
{
	const char *trimmed = trim(start);
	size_t length = strlen(trimmed);

	memmove(start, trimmed, length + 1);

	return start + length;
}

static char *join_lines(const struct paste *p, size_t size)
{
	char *text = allocated(calloc(2 * size + 4, 1)), *start = text, *end = text;
	bool at_last_column = false;

	for (const struct line *line = p->lines; line < p->lines + p->count; line++) {
		bool broken = at_last_column && may_be_a_rest(line);
		bool had_space = end > start && end[-1] == ' ';

		if (!broken) {
			end = trim_in_place(start);
			if (*start && *line->trimmed && end - start < MAX_JOINED &&
			    p->grammar->continues(start, line->trimmed)) {
				end = append(end, at_last_column && !had_space ? "" : " ");
			} else if (*start) {
				end = append(end, "\n");
				start = end;
			}
		}
		end = append(end, at_last_column ? line->text : line->trimmed);
		/* The space at its end may be all that parts two words. */
		if (!at_last_column && *line->trimmed && isblank(last_of(line->text)))
			end = append(end, " ");
		at_last_column = p->width && line->widths[p->measure] == p->width;
	}
	trim_in_place(start);

	return text;
}

char *paste_lines(const char *text, const struct grammar *grammar)
{
	struct paste p = { .grammar = grammar, .count = 1 };
	char prefix[MAX_PREFIX], *rest = allocated(strdup(text));

	replace_stand_ins(rest);
	if (!find_anchor(rest, grammar))
		return NULL;

	for (const char *at = text; (at = strchr(at, '\n')); at++)
		p.count++;
	if (p.count > MAX_LINES)
		die(EXIT_REFUSED, "the dump has more than %d lines", MAX_LINES);
	p.lines = allocated(calloc(p.count, sizeof(*p.lines)));
	strcpy(rest, text);
	for (size_t i = 0; i < p.count; i++) {
		p.lines[i].text = strsep(&rest, "\n");
		p.lines[i].widths[BYTES] = replace_stand_ins(p.lines[i].text);
	}

	find_prefix(&p, prefix);
	for (size_t i = 0; i < p.count; i++)
		prepare_line(&p.lines[i], prefix, grammar);
	find_terminal_width(&p);

	return join_lines(&p, strlen(text));
}
