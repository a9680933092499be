/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A rule's conditions as text: FACT, not FACT, or FACT OPERATOR VALUE...
 */
#include <strings.h>
#include "schema.h"

#define FACT(id, name, scope) [MGFX_FACT_##id] = { name, MGFX_ABOUT_##scope }
#define OLD_PREFIX "old-"

static const struct {
    const char *name;
    MgfxFactScope scope;
} facts[] = {
    FACT(GENERATION, "generation", SET),

    FACT(FORMAT, "format", BUFFER),
    FACT(MODIFIER, "modifier", BUFFER),
    FACT(YUV, "yuv", BUFFER),
    FACT(HAS_ALPHA, "has-alpha", BUFFER),
    FACT(BITS, "bits", BUFFER),
    FACT(MEMORY_PLANES, "memory-planes", BUFFER),
    FACT(FB_WIDTH, "fb-width", BUFFER),
    FACT(FB_HEIGHT, "fb-height", BUFFER),
    FACT(PITCH, "pitch", BUFFER),
    FACT(OFFSET, "offset", BUFFER),
    FACT(CHROMA_PITCH, "chroma-pitch", BUFFER),
    FACT(CHROMA_OFFSET, "chroma-offset", BUFFER),
    FACT(ROW_BYTES, "row-bytes", BUFFER),
    FACT(PADDING, "padding", BUFFER),
    FACT(FB_BYTES, "fb-bytes", BUFFER),
    FACT(HSUB, "hsub", BUFFER),
    FACT(VSUB, "vsub", BUFFER),

    FACT(TYPE, "type", PLANE),
    FACT(ROTATION, "rotation", PLANE),
    FACT(REFLECT_X, "reflect-x", PLANE),
    FACT(REFLECT_Y, "reflect-y", PLANE),
    FACT(TRANSLUCENT, "translucent", PLANE),
    FACT(SRC_X, "src-x", PLANE),
    FACT(SRC_Y, "src-y", PLANE),
    FACT(SRC_WIDTH, "src-width", PLANE),
    FACT(SRC_HEIGHT, "src-height", PLANE),
    FACT(CROPPED, "cropped", PLANE),
    FACT(WIDTH, "width", PLANE),
    FACT(HEIGHT, "height", PLANE),
    FACT(COVERS, "covers", PLANE),
    FACT(SCALED, "scaled", PLANE),
    FACT(DOWNSCALE, "downscale", PLANE),
    FACT(UPSCALE, "upscale", PLANE),
    FACT(PLANE, "plane", PLANE),
    FACT(LISTS, "lists", PLANE),
    FACT(LISTS_MODIFIERS, "lists-modifiers", PLANE),
    FACT(ALPHA, "alpha", PLANE),
    FACT(ZPOS, "zpos", PLANE),
    FACT(BLEND_MODE, "blend-mode", PLANE),
    FACT(COLOR_ENCODING, "color-encoding", PLANE),
    FACT(COLOR_RANGE, "color-range", PLANE),
    FACT(FRACTIONAL, "fractional", PLANE),
    FACT(X, "x", PLANE),
    FACT(Y, "y", PLANE),
    FACT(RIGHT_GAP, "right-gap", PLANE),
    FACT(BOTTOM_GAP, "bottom-gap", PLANE),
    FACT(DOWNSCALE_X, "downscale-x", PLANE),
    FACT(DOWNSCALE_Y, "downscale-y", PLANE),
    FACT(UPSCALE_X, "upscale-x", PLANE),
    FACT(UPSCALE_Y, "upscale-y", PLANE),
    FACT(VISIBLE, "visible", PLANE),
    FACT(CLIPPED, "clipped", PLANE),
    FACT(VISIBLE_WIDTH, "visible-width", PLANE),
    FACT(VISIBLE_HEIGHT, "visible-height", PLANE),
    FACT(VISIBLE_SRC_X, "visible-src-x", PLANE),
    FACT(VISIBLE_SRC_Y, "visible-src-y", PLANE),
    FACT(VISIBLE_SRC_WIDTH, "visible-src-width", PLANE),
    FACT(VISIBLE_SRC_HEIGHT, "visible-src-height", PLANE),
    FACT(TURNED_SRC_WIDTH, "turned-src-width", PLANE),
    FACT(TURNED_SRC_HEIGHT, "turned-src-height", PLANE),
    FACT(SRC_OFFSET, "src-offset", PLANE),
    FACT(CHROMA_SRC_OFFSET, "chroma-src-offset", PLANE),

    FACT(BUFFER_CHANGED, "buffer-changed", RELATION),
    FACT(FORMAT_CHANGED, "format-changed", RELATION),
    FACT(MODIFIER_CHANGED, "modifier-changed", RELATION),
    FACT(PITCH_CHANGED, "pitch-changed", RELATION),
    FACT(IN_COMMIT, "in-commit", RELATION),
    FACT(SCALERS, "scalers", RELATION),
    FACT(PLANES_BELOW, "planes-below", RELATION),
    FACT(SCALERS_BELOW, "scalers-below", RELATION),
    FACT(YUV_BELOW, "yuv-below", RELATION),
    FACT(SCALED_UNLIKE_BELOW, "scaled-unlike-below", RELATION),
    FACT(UNIFORM_BELOW, "uniform-below", RELATION),

    FACT(ASYNC, "async", CRTC),
    FACT(MODE_WIDTH, "mode-width", CRTC),
    FACT(MODE_HEIGHT, "mode-height", CRTC),
    FACT(INTERLACED, "interlaced", CRTC),
    FACT(CRTC, "crtc", CRTC),
    FACT(ACTIVE, "active", CRTC),
    FACT(MODE_CLOCK, "mode-clock", CRTC),
    FACT(REFRESH, "refresh", CRTC),
    FACT(VRR, "vrr", CRTC),
    FACT(DEGAMMA, "degamma", CRTC),
    FACT(CTM, "ctm", CRTC),
    FACT(GAMMA, "gamma", CRTC),
    FACT(PRIMARY_ATTACHED, "primary-attached", CRTC),
    FACT(ATTACHED_PLANES, "attached-planes", CRTC),
    FACT(CRTCS, "crtcs", CRTC),
    FACT(CURSOR_WIDTH, "cursor-width", CRTC),
    FACT(CURSOR_HEIGHT, "cursor-height", CRTC),

    FACT(PLANES, "planes", SUM),
    FACT(SCALED_PLANES, "scaled-planes", SUM),
    FACT(HAS_PRIMARY, "has-primary", SUM),
    FACT(YUV_PLANES, "yuv-planes", SUM),
    FACT(PLANAR_PLANES, "planar-planes", SUM),
    FACT(ALPHA_PLANES, "alpha-planes", SUM),
    FACT(AFBC_PLANES, "afbc-planes", SUM),
    FACT(CRTC_SCALERS, "crtc-scalers", SUM),
    FACT(CARD_PLANES, "card-planes", SUM),
    FACT(CARD_SCALERS, "card-scalers", SUM),
    FACT(CARD_MEMORY_LOAD, "card-memory-load", SUM),
    FACT(CARD_PIXEL_LOAD, "card-pixel-load", SUM),

    FACT(CONNECTOR_TYPE, "connector-type", CONNECTOR),
    FACT(COLORSPACE, "colorspace", CONNECTOR),
    FACT(HDR, "hdr", CONNECTOR),
    FACT(HDR_CHANGED, "hdr-changed", CONNECTOR),
    FACT(CONTENT_TYPE, "content-type", CONNECTOR),
    FACT(MAX_BPC, "max-bpc", CONNECTOR),
    FACT(BROADCAST_RGB, "broadcast-rgb", CONNECTOR),
    FACT(SCALING_MODE, "scaling-mode", CONNECTOR),
};

/* By enum mgfx_operator */
static const MgfxNames operators = MGFX_NAMES("=", "!=", "<", ">", "%", "<=",
                                              ">=", "&", "!&");

const char *mgfx_fact_name(unsigned fact)
{
    return facts[fact & ~MGFX_FACT_OLD].name;
}

MgfxFactScope mgfx_fact_scope(unsigned fact)
{
    return facts[fact & ~MGFX_FACT_OLD].scope;
}

static bool has_a_past(unsigned fact)
{
    return fact != MGFX_FACT_GENERATION && fact != MGFX_FACT_LISTS;
}

/* Returns -1 for a word that is no fact. */
static int find_fact(const char *word)
{
    bool old = !strncasecmp(word, OLD_PREFIX, strlen(OLD_PREFIX));

    word += old ? strlen(OLD_PREFIX) : 0;
    for (unsigned i = 0; i < MGFX_COUNT(facts); i++) {
        if (!strcasecmp(word, facts[i].name) && (!old || has_a_past(i))) {
            return old ? MGFX_FACT_OLD + i : i;
        }
    }
    return -1;
}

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

    if (mgfx_fact_is_ratio(fact)) {
        return parse_ratio(word, value, cause);
    }
    if (mgfx_fact_is_signed(fact) && *word == '-' &&
        mgfx_parse_number(word + 1, value) && *value <= INT64_MAX) {
        *value = -*value;
        return true;
    }
    switch (fact & ~MGFX_FACT_OLD) {
    case MGFX_FACT_FORMAT:
    case MGFX_FACT_LISTS:
        mgfx_format_spelling.parse(word, &format, cause);
        *value = format;
        return format;
    case MGFX_FACT_MODIFIER:
        return mgfx_modifier_parse(word, value, cause);
    case MGFX_FACT_TYPE:
        *value = type = mgfx_names_find(&mgfx_plane_types, word);
        return type >= 0 ||
               mgfx_refuse_text(cause, "primary, overlay or cursor", word);
    case MGFX_FACT_CONNECTOR_TYPE:
        *value = type = mgfx_names_find(&mgfx_connector_types, word);
        return type >= 0 ||
               mgfx_refuse_text(cause, "a type such as HDMI-A or DP", word);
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

/* The driver compares two facts as they are, so both need the same unit. */
static bool can_compare(unsigned a, unsigned b)
{
    return a != MGFX_FACT_GENERATION && b != MGFX_FACT_GENERATION &&
           a != MGFX_FACT_LISTS && b != MGFX_FACT_LISTS &&
           mgfx_fact_is_ratio(a) == mgfx_fact_is_ratio(b);
}

static bool parse_second_fact(MgfxCondition *c, const char *text,
                              MgfxMessage *cause)
{
    char word[64];

    next_word(&text, word);
    c->two_facts = true;
    c->values[0] = find_fact(word);
    if (!can_compare(c->fact, c->values[0]) || next_word(&text, word)) {
        return mgfx_refuse_text(cause, "two facts of the same kind", c->text);
    }
    return true;
}

static bool parse_values(MgfxCondition *c, const char *text, MgfxMessage *cause)
{
    unsigned most = c->operator <= MGFX_UNEQUAL ? MGFX_COUNT(c->values) : 1;
    const char *rest = text;
    char word[64];

    if (next_word(&rest, word) && find_fact(word) >= 0) {
        return parse_second_fact(c, text, cause);
    }
    rest = text;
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
    int fact = find_fact(word), operator;

    if (fact < 0) {
        return mgfx_refuse_text(cause, "a fact that rules.rst lists, such as "
                                "format or scaled", word);
    }
    *c = (MgfxCondition) { .fact = fact, .count = 1,
                           .operator = negated ? MGFX_EQUAL : MGFX_UNEQUAL };
    snprintf(c->text, sizeof(c->text), "%s", text);
    if (strlen(text) >= sizeof(c->text)) {
        return mgfx_refuse_text(cause, "at most 255 characters", text);
    }
    operator = next_word(&rest, word) ? mgfx_names_find(&operators, word) : -1;
    if (fact == MGFX_FACT_LISTS && operator != MGFX_EQUAL &&
        operator != MGFX_UNEQUAL) {
        return mgfx_refuse_text(cause, "lists with = or != and formats", text);
    }
    if (fact == MGFX_FACT_GENERATION &&
        (operator == MGFX_NO_MULTIPLE || operator >= MGFX_ANY_BIT)) {
        return mgfx_refuse_text(cause, "a comparison of generations", text);
    }
    if (!*word) {
        return true;
    }
    if (negated || operator < 0) {
        return mgfx_refuse_text(cause, "FACT, not FACT, or a fact with an "
                                "operator such as = and a value", text);
    }
    c->operator = operator;
    return parse_values(c, rest, cause);
}

static void print_condition(const void *value, FILE *file)
{
    fputs(((const MgfxCondition *)value)->text, file);
}

const MgfxSpelling mgfx_condition_spelling = {
    sizeof(MgfxCondition), parse_condition, print_condition,
};
