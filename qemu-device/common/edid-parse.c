/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Finds a real monitor's EDID in a file.
 */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "edid-text.h"
#include "paste.h"

#define SAY(message, ...) \
    snprintf((message)->text, sizeof((message)->text), __VA_ARGS__)

/* What may stand between bytes: blanks, punctuation and paste.h's stand-ins */
#define SEPARATORS " \t,>\"\1\2\3\4\5\6"
#define HEX_DIGITS "0123456789abcdefABCDEF"
#define BYTES_PER_ROW 16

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
        "00FFFFFFFFFFFF00", "00 FF FF FF FF FF FF 00", "0x00, 0xFF, 0xFF",
        "AP///////w", NULL,
    },
    .is_start = is_start,
    .continues = continues,
};

/* An anchor at the start of every line leaves any prefix where it is. */
static const MgfxGrammar joining_only = {
    .anchors = (const char *const[]) { "", NULL },
    .is_start = is_start,
    .continues = continues,
};

static bool is_better(const MgfxEdidScan *a, const MgfxEdidScan *b)
{
    if (a->good_blocks != b->good_blocks) {
        return a->good_blocks > b->good_blocks;
    }
    if (a->whole_blocks || b->whole_blocks) {
        return a->whole_blocks > b->whole_blocks;
    }
    return a->first.size > b->first.size;
}

static void scan_text(MgfxEdidScan *best, const char *text)
{
    MgfxEdidScan *scan = mgfx_paste_alloc(sizeof(*scan));

    mgfx_edid_scan(scan, text);
    if (is_better(scan, best)) {
        *best = *scan;
    }
    free(scan);
}

static bool is_flawless(const MgfxEdidScan *scan)
{
    return scan->good_blocks && scan->good_blocks == scan->whole_blocks &&
           scan->good_blocks >= mgfx_edid_declared_blocks(&scan->first);
}

/*
 * Removing a log's prefixes and joining wrapped lines is guesswork, and most
 * text needs neither. So those repairs are tried only if it fails without them.
 */
static void scan_paste(MgfxEdidScan *best, const uint8_t *data, size_t size)
{
    const MgfxGrammar *const repairs[] = { &grammar, &joining_only };
    char *text = mgfx_paste_decode(data, size);

    scan_text(best, text);
    for (size_t i = 0; i < MGFX_COUNT(repairs) && !is_flawless(best); i++) {
        char *repaired = mgfx_paste_lines(text, repairs[i]);

        if (!repaired) {
            break;
        }
        scan_text(best, repaired);
        free(repaired);
    }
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
    MgfxEdidScan *scan = mgfx_paste_alloc(sizeof(*scan));
    uint8_t *ascii = mgfx_paste_alloc(size);
    bool found = false;
    size_t kept = 0;

    for (size_t i = 0; i < size; i++) {
        if (data[i] && data[i] != '\033' && data[i] < 0x80) {
            ascii[kept++] = data[i];
        }
    }
    scan_paste(scan, data, size);
    if (kept < size && !is_flawless(scan)) {
        scan_paste(scan, ascii, kept);
    }
    if (!scan->first.size) {
        SAY(cause, "not an EDID: the header 00 ff ff ff ff ff ff 00 is "
            "missing, in binary, hex, decimal and base64");
    } else if (scan->differ) {
        SAY(cause, "holds %u EDIDs that differ: keep one", scan->found);
    } else if (has_whole_blocks(&scan->first, cause)) {
        *edid = scan->first;
        found = true;
    }
    free(scan);
    free(ascii);
    return found;
}

/* A binary EDID among messages, as get-edid gives with 2>&1 */
static bool find_in_bytes(MgfxEdid *edid, const uint8_t *data, size_t size)
{
    const uint8_t *start = memmem(data, size, MGFX_EDID_HEADER,
                                  MGFX_EDID_HEADER_SIZE);
    size_t rest = start ? data + size - start : 0;

    if (rest < MGFX_EDID_BLOCK || mgfx_edid_sum(start, MGFX_EDID_BLOCK)) {
        return false;
    }
    edid->size = mgfx_min(rest - rest % MGFX_EDID_BLOCK, MGFX_EDID_MAX);
    memcpy(edid->bytes, start, edid->size);
    edid->size = mgfx_min(edid->size,
                          mgfx_edid_declared_blocks(edid) * MGFX_EDID_BLOCK);
    return true;
}

static void find_flaws(const MgfxEdid *edid, MgfxMessage *message)
{
    unsigned blocks = edid->size / MGFX_EDID_BLOCK;
    unsigned declared = mgfx_edid_declared_blocks(edid);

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
    } else if (!find_in_bytes(edid, data, size) &&
               !find_in_text(edid, data, size, message)) {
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
