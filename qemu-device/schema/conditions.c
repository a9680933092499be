/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A rule's conditions as text: FACT, not FACT, or FACT OPERATOR VALUE...
 */
#include "schema.h"

#define FACT(id, name) [MGFX_FACT_##id] = name

static const MgfxNames facts = MGFX_NAMES(
    FACT(FORMAT, "format"), FACT(MODIFIER, "modifier"), FACT(YUV, "yuv"),
    FACT(HAS_ALPHA, "has-alpha"), FACT(BITS, "bits"),
    FACT(MEMORY_PLANES, "memory-planes"), FACT(FB_WIDTH, "fb-width"),
    FACT(FB_HEIGHT, "fb-height"), FACT(PITCH, "pitch"), FACT(TYPE, "type"),
    FACT(ROTATION, "rotation"), FACT(REFLECT_X, "reflect-x"),
    FACT(REFLECT_Y, "reflect-y"), FACT(TRANSLUCENT, "translucent"),
    FACT(SRC_X, "src-x"), FACT(SRC_Y, "src-y"), FACT(SRC_WIDTH, "src-width"),
    FACT(SRC_HEIGHT, "src-height"), FACT(CROPPED, "cropped"),
    FACT(WIDTH, "width"), FACT(HEIGHT, "height"), FACT(COVERS, "covers"),
    FACT(SCALED, "scaled"), FACT(DOWNSCALE, "downscale"),
    FACT(UPSCALE, "upscale"), FACT(ASYNC, "async"),
    FACT(BUFFER_CHANGED, "buffer-changed"),
    FACT(FORMAT_CHANGED, "format-changed"),
    FACT(MODIFIER_CHANGED, "modifier-changed"),
    FACT(PITCH_CHANGED, "pitch-changed"), FACT(MODE_WIDTH, "mode-width"),
    FACT(MODE_HEIGHT, "mode-height"), FACT(INTERLACED, "interlaced"),
    FACT(PLANES, "planes"), FACT(SCALED_PLANES, "scaled-planes"),
    FACT(HAS_PRIMARY, "has-primary"), FACT(YUV_BELOW, "yuv-below"),
    FACT(SCALED_UNLIKE_BELOW, "scaled-unlike-below"));

/* By enum mgfx_operator */
static const MgfxNames operators = MGFX_NAMES("=", "!=", "<", ">", "%");

static bool parse_ratio(const char *word, uint64_t *value, MgfxMessage *cause)
{
    double ratio;
    char more;

    if (sscanf(word, "%lf%c", &ratio, &more) != 1 ||
        !(ratio >= 0 && ratio <= UINT16_MAX)) {
        return mgfx_refuse_text(cause, "a ratio such as 2.5", word);
    }
    *value = ratio * MGFX_RATIO_ONE + 0.5;
    return true;
}

static bool parse_value(uint32_t fact, const char *word, uint64_t *value,
                        MgfxMessage *cause)
{
    uint32_t format = 0;
    int type;

    switch (fact) {
    case MGFX_FACT_FORMAT:
        mgfx_format_spelling.parse(word, &format, cause);
        *value = format;
        return format;
    case MGFX_FACT_MODIFIER:
        return mgfx_modifier_parse(word, value, cause);
    case MGFX_FACT_TYPE:
        *value = type = mgfx_names_find(&mgfx_plane_types, word);
        return type >= 0 ||
               mgfx_refuse_text(cause, "primary, overlay or cursor", word);
    case MGFX_FACT_DOWNSCALE:
    case MGFX_FACT_UPSCALE:
        return parse_ratio(word, value, cause);
    default:
        return mgfx_parse_number(word, value) ||
               mgfx_refuse_text(cause, "a whole number", word);
    }
}

static bool next_word(const char **text, char *word)
{
    int length = 0;

    *word = '\0';
    sscanf(*text, " %63[^ ]%n", word, &length);
    *text += length;
    return length;
}

static bool parse_values(MgfxCondition *c, const char *text, MgfxMessage *cause)
{
    unsigned most = c->operator <= MGFX_UNEQUAL ? MGFX_COUNT(c->values) : 1;
    const char *rest = text;
    char word[64];

    for (c->count = 0; c->count < most && next_word(&rest, word); c->count++) {
        if (!parse_value(c->fact, word, &c->values[c->count], cause)) {
            return false;
        }
    }
    if (!c->count || next_word(&rest, word)) {
        return mgfx_refuse_text(cause, "one value, or up to 16 after = and !=",
                                text);
    }
    return c->operator != MGFX_NO_MULTIPLE ||
           (*c->values && *c->values <= UINT32_MAX) ||
           mgfx_refuse_text(cause, "a divisor from 1 to 4294967295", text);
}

static bool parse_condition(const char *text, void *value, MgfxMessage *cause)
{
    MgfxCondition *c = value;
    const char *rest = text;
    char word[64];
    bool negated = next_word(&rest, word) && !strcmp(word, "not") &&
                   next_word(&rest, word);
    int fact = mgfx_names_find(&facts, word), operator;

    if (fact < 0) {
        return mgfx_refuse_text(cause, "a fact that behavior.rst lists, such "
                                "as format or scaled", word);
    }
    *c = (MgfxCondition) { fact, negated ? MGFX_EQUAL : MGFX_UNEQUAL, 1 };
    snprintf(c->text, sizeof(c->text), "%s", text);
    if (strlen(text) >= sizeof(c->text)) {
        return mgfx_refuse_text(cause, "at most 255 characters", text);
    }
    if (!next_word(&rest, word)) {
        return true;
    }
    c->operator = operator = mgfx_names_find(&operators, word);
    if (negated || operator < 0) {
        return mgfx_refuse_text(cause, "FACT, not FACT, or a fact with =, !=, "
                                "<, > or % and a value", text);
    }
    return parse_values(c, rest, cause);
}

static void print_condition(const void *value, FILE *file)
{
    fputs(((const MgfxCondition *)value)->text, file);
}

const MgfxSpelling mgfx_condition_spelling = {
    sizeof(MgfxCondition), parse_condition, print_condition,
};
