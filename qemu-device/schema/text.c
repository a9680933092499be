/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The values that a profile spells as strings.
 */
#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include "../common/formats.h"
#include "schema.h"

#define HEX_DIGITS "0123456789abcdefABCDEF"

static bool take_text(char *to, size_t size, const char *text, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        if (text[i] < ' ' || text[i] > '~' || i == size - 1) {
            return false;
        }
        to[i] = text[i];
    }
    return length;
}

static bool parse_name(const char *text, void *value, MgfxMessage *cause)
{
    return take_text(value, MGFX_NAME_SIZE, text, strlen(text)) ||
           mgfx_refuse_text(cause, "1 to 31 printable ASCII characters", text);
}

static bool parse_reason(const char *text, void *value, MgfxMessage *cause)
{
    return take_text(value, 4 * MGFX_REASON_WORDS, text, strlen(text)) ||
           mgfx_refuse_text(cause, "1 to 95 printable ASCII characters", text);
}

static void print_name(const void *value, FILE *file)
{
    fputs(value, file);
}

MgfxMessage mgfx_format_name(uint32_t code)
{
    const MgfxFormat *format = mgfx_format_find(code);
    MgfxMessage name;

    if (format && mgfx_format_is_drm(format)) {
        snprintf(name.text, sizeof(name.text), "%s", format->name);
    } else {
        snprintf(name.text, sizeof(name.text), "0x%08" PRIx32, code);
    }
    return name;
}

static bool parse_format(const char *text, void *value, MgfxMessage *cause)
{
    const MgfxFormat *format = mgfx_format_named(text);
    uint64_t code = 0;

    if (format) {
        code = format->code;
    } else if (strncmp(text, "0x", 2) || !mgfx_parse_number(text, &code) ||
               code > UINT32_MAX) {
        code = 0;
    }
    snprintf(cause->text, sizeof(cause->text), "'%.40s' is no format that mgfx "
             "knows by name; give another by its code, as in 0x30313451", text);
    *(uint32_t *)value = code;
    return code;
}

static void print_format(const void *value, FILE *file)
{
    fputs(mgfx_format_name(*(const uint32_t *)value).text, file);
}

static void print_modifier(const void *value, FILE *file)
{
    fputs(mgfx_modifier_name(*(const uint64_t *)value).text, file);
}

static unsigned digit_value(char digit)
{
    int lower = tolower((unsigned char)digit);

    return isdigit(lower) ? lower - '0' : lower - 'a' + 10;
}

bool mgfx_parse_number(const char *text, uint64_t *value)
{
    unsigned base = strncmp(text, "0x", 2) ? 10 : 16;

    text += base == 16 ? 2 : 0;
    *value = 0;
    do {
        if (!isxdigit((unsigned char)*text) || digit_value(*text) >= base ||
            __builtin_mul_overflow(*value, base, value) ||
            __builtin_add_overflow(*value, digit_value(*text), value)) {
            return false;
        }
    } while (*++text);
    return true;
}

static bool parse_choice(const char *text, void *value, MgfxMessage *cause)
{
    const char *equals = strrchr(text, '=');
    MgfxChoice *choice = value;

    return (equals &&
            take_text(choice->name, MGFX_NAME_SIZE, text, equals - text) &&
            mgfx_parse_number(equals + 1, &choice->value)) ||
           mgfx_refuse_text(cause, "NAME=NUMBER, with a name of 1 to 31 "
                            "characters", text);
}

static void print_choice(const void *value, FILE *file)
{
    const MgfxChoice *choice = value;

    fprintf(file, "%s=%" PRIu64, choice->name, choice->value);
}

static bool parse_bytes(const char *text, void *value, MgfxMessage *cause)
{
    size_t digits = strcmp(text, "none") ? strlen(text) : 0;
    MgfxBytes *bytes = value;

    if (strspn(text, HEX_DIGITS) != digits || digits % 2 ||
        digits > 2 * MGFX_EDID_MAX) {
        return mgfx_refuse_text(cause, "up to 32 KiB in hex, or none", text);
    }
    bytes->list = (MgfxList) { calloc(digits / 2 + 1, 1), digits / 2, true };
    if (!bytes->items) {
        abort();
    }
    for (size_t i = 0; i < digits; i++) {
        bytes->items[i / 2] = bytes->items[i / 2] << 4 | digit_value(text[i]);
    }
    return true;
}

static void print_bytes(const void *value, FILE *file)
{
    const MgfxBytes *bytes = value;

    fputs(bytes->count ? "" : "none", file);
    MGFX_FOR_EACH(byte, *bytes) {
        fprintf(file, "%02x", *byte);
    }
}

bool mgfx_refuse_text(MgfxMessage *cause, const char *wanted, const char *text)
{
    snprintf(cause->text, sizeof(cause->text), "must be %s, not '%.40s'",
             wanted, text);
    return false;
}

const MgfxSpelling mgfx_name_spelling = {
    MGFX_NAME_SIZE, parse_name, print_name,
};
const MgfxSpelling mgfx_reason_spelling = {
    4 * MGFX_REASON_WORDS, parse_reason, print_name,
};
const MgfxSpelling mgfx_format_spelling = {
    sizeof(uint32_t), parse_format, print_format,
};
const MgfxSpelling mgfx_modifier_spelling = {
    sizeof(uint64_t), mgfx_modifier_parse, print_modifier,
};
const MgfxSpelling mgfx_mode_spelling = {
    sizeof(MgfxMode), mgfx_mode_parse, mgfx_mode_print,
};
const MgfxSpelling mgfx_choice_spelling = {
    sizeof(MgfxChoice), parse_choice, print_choice,
};
const MgfxSpelling mgfx_bytes_spelling = {
    sizeof(MgfxBytes), parse_bytes, print_bytes, .allocates = true,
};
