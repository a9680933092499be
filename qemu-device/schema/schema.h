/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * How the fields of a profile are spelled in JSON, and where they are stored.
 */
#ifndef MGFX_SCHEMA_SCHEMA_H
#define MGFX_SCHEMA_SCHEMA_H

#include "model.h"

/* Each with the type that stores it */
typedef enum MgfxFieldKind {
    MGFX_FIELD_END,
    MGFX_FIELD_COMMENT,         /* nothing */
    MGFX_FIELD_FLAG,            /* bool */
    MGFX_FIELD_NUMBER,          /* uint32_t, as are the next three */
    MGFX_FIELD_POWER_OF_TWO,
    MGFX_FIELD_RATIO,
    MGFX_FIELD_NAME,
    MGFX_FIELD_INTEGER,         /* MgfxInteger */
    MGFX_FIELD_SIZE,            /* MgfxSize */
    MGFX_FIELD_NAMES,           /* MgfxMask, as is the next */
    MGFX_FIELD_INDICES,
    MGFX_FIELD_TEXT,            /* as its spelling has it */
    MGFX_FIELD_OBJECT,          /* a structure */
    MGFX_FIELD_LIST,            /* MgfxList */
} MgfxFieldKind;

/* A value that is a string in JSON. All zeros stands for none. */
typedef struct MgfxSpelling {
    size_t size;
    bool (*parse)(const char *text, void *value, MgfxMessage *cause);
    void (*print)(const void *value, FILE *file);
    /* The value is an MgfxBytes. */
    bool allocates;
} MgfxSpelling;

typedef struct MgfxField MgfxField;

struct MgfxField {
    MgfxFieldKind kind;
    const char *key;
    size_t offset;
    /* The bounds of a number or of a list's length, and the default */
    uint32_t low, high, fallback;
    bool required;
    /* The first version that has it, if that is not 1 */
    uint32_t since;
    const MgfxNames *names;
    const MgfxSpelling *spelling;
    /* An object's fields, or the one that describes the items of a list */
    const MgfxField *inner;
    size_t item_size;
    /* A number or string in place of the object is its first field. */
    bool has_short_form;
    /* For a field that is also a property of the device */
    const char *help;
};

/* A set of rules is an MgfxProfile with few fields. */
extern const MgfxField mgfx_profile_schema, mgfx_rule_set_schema,
    mgfx_behavior_schema;
extern const MgfxSpelling mgfx_name_spelling, mgfx_format_spelling,
    mgfx_modifier_spelling, mgfx_mode_spelling, mgfx_choice_spelling,
    mgfx_bytes_spelling, mgfx_reason_spelling, mgfx_condition_spelling;

/* conditions.c: what a fact is about, which decides the rules that know it */
typedef enum MgfxFactScope {
    MGFX_ABOUT_SET,
    MGFX_ABOUT_BUFFER,
    MGFX_ABOUT_PLANE,
    /* The plane, compared with its neighbours or with its last state */
    MGFX_ABOUT_RELATION,
    MGFX_ABOUT_CRTC,
    /* The planes of the CRTC or of the card, added up */
    MGFX_ABOUT_SUM,
    MGFX_ABOUT_CONNECTOR,
} MgfxFactScope;

const char *mgfx_fact_name(unsigned fact);
MgfxFactScope mgfx_fact_scope(unsigned fact);

/* The value is the field's own, and not the structure that it is in. */
void mgfx_field_init(const MgfxField *field, void *value);
bool mgfx_field_is_default(const MgfxField *field, const void *value);
void mgfx_field_free(const MgfxField *field, void *value);

/* The field of an object that has this key, or NULL */
const MgfxField *mgfx_field_find(const MgfxField *object, const char *key);

#endif
