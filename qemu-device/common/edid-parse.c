/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Finds a real monitor's EDID in a file.
 *
 * In text, an EDID is a run of lines of hexadecimal bytes that begins with the
 * EDID header. Blank lines do not end a run; any other line does.
 */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "edid.h"
#include "paste.h"

#define SAY(message, ...) \
    snprintf((message)->text, sizeof((message)->text), __VA_ARGS__)

/* What may stand between bytes: blanks, punctuation and paste.h's stand-ins */
#define SEPARATORS " \t,>\"\1\2\3\4\5\6"
#define HEX_DIGITS "0123456789abcdefABCDEF"
#define BYTES_PER_ROW 16

typedef struct Scanner {
    /* The sizes count every byte seen, also past the end of the buffers. */
    MgfxEdid first, run;
    unsigned found;
    bool different;
} Scanner;

static bool has_header(const uint8_t *bytes, size_t size)
{
    return !memcmp(bytes, MGFX_EDID_HEADER,
                   mgfx_min(size, MGFX_EDID_HEADER_SIZE));
}

static bool has_whole_blocks(const MgfxEdid *edid, MgfxMessage *message)
{
    if (edid->size > MGFX_EDID_MAX) {
        SAY(message, "the EDID has %u bytes, more than %u blocks", edid->size,
            MGFX_EDID_MAX_BLOCKS);
        return false;
    }
    if (edid->size % MGFX_EDID_BLOCK) {
        SAY(message, "the EDID is cut short or damaged: %u bytes are not whole "
            "blocks of %u", edid->size, MGFX_EDID_BLOCK);
        return false;
    }
    return true;
}

static unsigned digit(char c)
{
    return isdigit(c) ? c - '0' : tolower(c) - 'a' + 10;
}

/* Appends a line's bytes, unless the line holds anything else. */
static bool append_line(MgfxEdid *run, const char *line)
{
    uint32_t size = run->size;

    while (*(line += strspn(line, SEPARATORS))) {
        if (line[0] == '0' && tolower(line[1]) == 'x') {
            line += 2;
        }
        if (!isxdigit(line[0]) || !isxdigit(line[1])) {
            return false;
        }
        if (size < MGFX_EDID_MAX) {
            run->bytes[size] = digit(line[0]) << 4 | digit(line[1]);
        }
        size++;
        line += 2;
    }
    run->size = size;
    return true;
}

static void end_run(Scanner *s)
{
    size_t kept = mgfx_min(s->run.size, MGFX_EDID_MAX);

    if (kept >= MGFX_EDID_HEADER_SIZE && has_header(s->run.bytes, kept)) {
        if (!s->found++) {
            s->first = s->run;
        }
        s->different |= s->first.size != s->run.size ||
                        memcmp(s->first.bytes, s->run.bytes, kept);
    }
    s->run.size = 0;
}

static const char *skip_offset(const char *line)
{
    const char *end = line + strspn(line, " \t\5x" HEX_DIGITS);

    return *end == ':' ? end + 1 : line;
}

static void scan_line(Scanner *s, const char *line)
{
    if (!append_line(&s->run, skip_offset(line))) {
        /* The first bytes may follow a label. */
        const char *colon = strrchr(line, ':');

        end_run(s);
        append_line(&s->run, colon ? colon + 1 : line);
    }
    if (!has_header(s->run.bytes, s->run.size)) {
        s->run.size = 0;
    }
}

/* Keeps the text's EDID, if it is whole and longer than the one so far. */
static void scan_text(MgfxEdid *longest, char *text, MgfxMessage *cause)
{
    Scanner *s = mgfx_paste_alloc(sizeof(*s));

    while (text) {
        scan_line(s, strsep(&text, "\n"));
    }
    end_run(s);
    if (s->different) {
        SAY(cause, "holds %u EDIDs that differ: keep one", s->found);
    } else if (s->found && has_whole_blocks(&s->first, cause) &&
               s->first.size > longest->size) {
        *longest = s->first;
    }
    free(s);
}

/* Only hex can be the rest of a wrapped line, and only if it is no row. */
static bool is_start(const char *line)
{
    size_t digits = 0;

    if (line[strspn(line, SEPARATORS "x" HEX_DIGITS)] ||
        !strncmp(line, "0x", 2) || !strncasecmp(line, "00ffffff", 8) ||
        !strncasecmp(line, "00 ff ff", 8)) {
        return true;
    }
    for (; *line; line++) {
        digits += !!isxdigit(*line);
    }
    return digits == 2 * BYTES_PER_ROW;
}

static bool continues(const char *before, const char *line)
{
    return !is_start(line);
}

static const MgfxGrammar grammar = {
    .anchors = (const char *const[]) {
        "00ffffffffffff00", "00 ff ff ff ff ff ff 00", "0x00, 0xff, 0xff",
        "00FFFFFFFFFFFF00", "00 FF FF FF FF FF FF 00", "0x00, 0xFF, 0xFF", NULL,
    },
    .is_start = is_start,
    .continues = continues,
};

/*
 * Removing a log's prefixes and joining wrapped lines is guesswork, and most
 * hex needs neither. So the text is scanned both with and without that repair.
 */
static void scan_paste(MgfxEdid *longest, const uint8_t *data, size_t size,
                       MgfxMessage *cause)
{
    char *text = mgfx_paste_decode(data, size);
    char *repaired = mgfx_paste_lines(text, &grammar);

    scan_text(longest, text, cause);
    scan_text(longest, repaired, cause);
    free(repaired);
    free(text);
}

/*
 * A file need not have one encoding throughout: PowerShell appends UTF-16 to
 * ASCII, for example. Hex survives that if only the bytes of ASCII text are
 * kept, so those get a scan of their own.
 */
static bool find_in_text(MgfxEdid *edid, const uint8_t *data, size_t size,
                         MgfxMessage *cause)
{
    uint8_t *ascii = mgfx_paste_alloc(size);
    size_t kept = 0;

    for (size_t i = 0; i < size; i++) {
        if (data[i] && data[i] != '\033' && data[i] < 0x80) {
            ascii[kept++] = data[i];
        }
    }
    edid->size = 0;
    SAY(cause, "not an EDID: the header 00 ff ff ff ff ff ff 00 is missing, in "
        "binary and in hex");
    scan_paste(edid, data, size, cause);
    if (kept < size) {
        scan_paste(edid, ascii, kept, cause);
    }
    free(ascii);
    return edid->size;
}

static void find_flaws(const MgfxEdid *edid, MgfxMessage *message)
{
    unsigned blocks = edid->size / MGFX_EDID_BLOCK;
    unsigned declared = edid->bytes[MGFX_EDID_EXTENSIONS] + 1;

    for (unsigned i = 0; i < blocks; i++) {
        if (mgfx_edid_sum(&edid->bytes[i * MGFX_EDID_BLOCK], MGFX_EDID_BLOCK)) {
            SAY(message, "block %u has a bad checksum; passed on unchanged", i);
            return;
        }
    }
    if (blocks < declared) {
        SAY(message, "has %u of the %u blocks that it declares; passed on "
            "unchanged", blocks, declared);
    }
}

bool mgfx_edid_parse(MgfxEdid *edid, const uint8_t *data, size_t size,
                     MgfxMessage *message)
{
    if (!size || size > MGFX_EDID_FILE_MAX) {
        SAY(message, "not an EDID: it is %s", size ? "over 16 MiB" : "empty");
        return false;
    }
    if (has_header(data, size)) {
        edid->size = size;
        memcpy(edid->bytes, data, mgfx_min(size, MGFX_EDID_MAX));
        if (!has_whole_blocks(edid, message)) {
            return false;
        }
    } else if (!find_in_text(edid, data, size, message)) {
        return false;
    }
    message->text[0] = '\0';
    find_flaws(edid, message);
    return true;
}

/* The topology block of DisplayID 1 or 2, from its tag on */
static MgfxEdidTile read_topology(const uint8_t *at)
{
    MgfxEdidTile tile = {
        .columns = 1 + (at[4] >> 4 | (at[6] >> 6) << 4),
        .rows = 1 + ((at[4] & 15) | (at[6] >> 4 & 3) << 4),
        .column = at[5] >> 4 | (at[6] >> 2 & 3) << 4,
        .row = (at[5] & 15) | (at[6] & 3) << 4,
    };

    memcpy(tile.group, at + 16, sizeof(tile.group));
    return tile;
}

MgfxEdidTile mgfx_edid_tile(const MgfxEdid *edid)
{
    enum { DISPLAYID = 0x70, TOPOLOGY = 0x12, TOPOLOGY_2 = 0x28, SIZE = 25 };

    for (size_t start = MGFX_EDID_BLOCK; start < edid->size;
         start += MGFX_EDID_BLOCK) {
        const uint8_t *block = edid->bytes + start;

        for (size_t at = 5; *block == DISPLAYID && at + SIZE < MGFX_EDID_BLOCK;
             at += 3 + block[at + 2]) {
            if (block[at] == TOPOLOGY || block[at] == TOPOLOGY_2) {
                return read_topology(block + at);
            }
        }
    }
    return (MgfxEdidTile) { };
}
