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

#include "edid.h"

#define SAY(message, ...) \
    snprintf((message)->text, sizeof((message)->text), __VA_ARGS__)

typedef struct Scanner {
    MgfxEdid *edid;
    /* The sizes count every byte seen, also past the end of the buffers. */
    MgfxEdid run;
    unsigned found;
    bool different;
} Scanner;

static bool has_header(const uint8_t *bytes, size_t size)
{
    return !memcmp(bytes, MGFX_EDID_HEADER,
                   mgfx_min(size, MGFX_EDID_HEADER_SIZE));
}

/*
 * Makes ASCII lines of any encoding that keeps ASCII's codes. Dropping NULs
 * decodes UTF-16; byte-order marks and no-break spaces become spaces.
 */
static char *to_ascii(const uint8_t *data, size_t size)
{
    char *text = malloc(size + 1), *at = text;

    for (size_t i = 0; text && i < size; i++) {
        if (data[i] == '\r') {
            *at++ = '\n';
        } else if (data[i] == '\n' || (data[i] > ' ' && data[i] < 0x7f)) {
            *at++ = data[i];
        } else if (data[i]) {
            *at++ = ' ';
        }
    }
    if (text) {
        *at = '\0';
    }
    return text;
}

static unsigned digit(char c)
{
    return isdigit(c) ? c - '0' : tolower(c) - 'a' + 10;
}

/* Appends a line's bytes, unless the line holds anything else. */
static bool append_line(MgfxEdid *run, const char *line)
{
    uint32_t size = run->size;

    while (*(line += strspn(line, " ,>\""))) {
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
            *s->edid = s->run;
        }
        s->different |= s->edid->size != s->run.size ||
                        memcmp(s->edid->bytes, s->run.bytes, kept);
    }
    s->run.size = 0;
}

static const char *skip_offset(const char *line)
{
    const char *end = line + strspn(line, " 0123456789abcdefABCDEFx");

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

static bool scan_text(MgfxEdid *edid, const uint8_t *data, size_t size,
                      MgfxMessage *message)
{
    Scanner s = { .edid = edid };
    char *text = to_ascii(data, size), *rest;

    if (!text) {
        SAY(message, "out of memory");
        return false;
    }
    for (char *line = strtok_r(text, "\n", &rest); line;
         line = strtok_r(NULL, "\n", &rest)) {
        scan_line(&s, line);
    }
    end_run(&s);
    free(text);
    if (!s.found) {
        SAY(message, "not an EDID: the header 00 ff ff ff ff ff ff 00 is "
            "missing, in binary and in hex");
    } else if (s.different) {
        SAY(message, "holds %u EDIDs that differ: keep one", s.found);
    }
    return s.found && !s.different;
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
    message->text[0] = '\0';
    if (!size || size > MGFX_EDID_FILE_MAX) {
        SAY(message, "not an EDID: it is %s", size ? "over 16 MiB" : "empty");
        return false;
    }
    if (has_header(data, size)) {
        edid->size = size;
        memcpy(edid->bytes, data, mgfx_min(size, MGFX_EDID_MAX));
    } else if (!scan_text(edid, data, size, message)) {
        return false;
    }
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
