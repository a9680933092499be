/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What the files of this folder share. They check what the schema cannot, and
 * turn a profile into the capability table.
 */
#ifndef HW_DISPLAY_MGFX_PROFILE_BUILDER_H
#define HW_DISPLAY_MGFX_PROFILE_BUILDER_H

#include "qemu/bitops.h"
#include "../common/device-limits.h"
#include "../common/formats.h"
#include "../schema/schema.h"
#include "profile.h"

typedef struct MgfxBuilder {
    const MgfxProfile *profile;
    MgfxCard *card;
    MgfxConnector *connectors;
    GArray *table;
    unsigned format_lists;
    /* The words of the table that come from the set of rules */
    unsigned set_start, set_end;
    /* The object being built, as in "planes[2]" */
    char path[40];
    /* Only the first error is kept. Building goes on, and must stay safe. */
    Error *error;
} MgfxBuilder;

/* Either file may be NULL. */
typedef struct MgfxRuleSet {
    const MgfxProfile *own, *family;
    /* It was asked for by its name, and not as a file. */
    bool is_shipped;
} MgfxRuleSet;

/* json-reader.c: the profile must start as zeros. Free it also on failure. */
bool mgfx_json_read_profile(QObject *json, const MgfxField *schema,
                            MgfxProfile *profile, Error **errp);

/* caps.c */
void mgfx_caps_add(GArray *table, enum mgfx_cap_kind kind,
                   const uint32_t *fields, uint32_t count);
void mgfx_caps_limits(const MgfxCard *card, uint32_t *limits);
/* Adds the objects of a card that has no profile. */
void mgfx_caps_build(GArray *table, const MgfxCard *card,
                     const MgfxConnector *connectors);
void mgfx_caps_end(GArray *table, const char *driver_name);
void mgfx_words_add(GArray *words, uint32_t word);
void mgfx_words_add_64(GArray *words, uint64_t number);
/* Little-endian, and padded with zeros */
void mgfx_words_add_bytes(GArray *words, const void *bytes, size_t size);

static inline uint32_t mgfx_caps_lut_size(uint32_t entries)
{
    return entries == MGFX_LUT_ENTRIES ? 0 : entries;
}

/* builder.c: the text is appended to the path, as in ".zpos: is too large". */
void mgfx_builder_enter(MgfxBuilder *b, const char *list, unsigned index);
void mgfx_builder_fail(MgfxBuilder *b, const char *format, ...)
    G_GNUC_PRINTF(2, 3);
/*
 * Returns a mask of objects. Naming an object that does not exist is an error.
 */
uint32_t mgfx_builder_indices(MgfxBuilder *b, const char *key, MgfxMask mask,
                              unsigned count);
/* Adds a list of formats to the table, and returns its number. */
uint32_t mgfx_builder_formats(MgfxBuilder *b, const MgfxNumbers *formats,
                              bool writable);

/* properties.c */
GArray *mgfx_properties_begin(MgfxBuilder *b, unsigned object, MgfxOwner owner,
                              const MgfxProperties *properties);
void mgfx_properties_add_blob(GArray *record, const char *name,
                              const GArray *words);
void mgfx_properties_end(MgfxBuilder *b, GArray *record, unsigned count);
/* A mask of the standard properties that the profile lists by name */
uint32_t mgfx_properties_named(MgfxBuilder *b, MgfxOwner owner,
                               const MgfxProperties *properties);

/* modifiers.c: adds the plane's record, and its blobs to its properties. */
unsigned mgfx_build_modifiers(MgfxBuilder *b, unsigned plane, GArray *record);

/* checksum.c: sets the card's checksums from its finished table. */
void mgfx_build_checksums(MgfxBuilder *b, const MgfxRuleSet *set);

bool mgfx_build_behavior(MgfxBuilder *b, const MgfxRuleSet *set);
void mgfx_build_rules(MgfxBuilder *b, const MgfxRuleSet *set);
void mgfx_build_planes(MgfxBuilder *b);
void mgfx_build_pipelines(MgfxBuilder *b);
void mgfx_build_outputs(MgfxBuilder *b);

#endif
