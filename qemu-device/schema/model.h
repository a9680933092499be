/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A profile in memory. QEMU reads JSON into it, and mgfxctl writes JSON from
 * it, both by the tables in schema.c. This folder is plain C, like the engine.
 */
#ifndef MGFX_SCHEMA_MODEL_H
#define MGFX_SCHEMA_MODEL_H

#include <stdio.h>
#include "mgfx/behavior.h"
#include "../common/edid.h"
#include "../common/names.h"

/* A number or a name that the profile leaves out */
#define MGFX_UNSET UINT32_MAX
#define MGFX_MAX_PROFILE_SIZE (4 << 20)
#define MGFX_NAME_SIZE (4 * MGFX_NAME_WORDS)

typedef struct MgfxList {
    void *items;
    uint32_t count;
    bool given;
} MgfxList;

#define MGFX_LIST(type)                  \
    union {                              \
        MgfxList list;                   \
        struct {                         \
            __typeof__((type *)0) items; \
            uint32_t count;              \
            bool given;                  \
        };                               \
    }

#define MGFX_FOR_EACH(item, list)                                              \
    for (__auto_type item = (list).items;                                      \
         item && item < (list).items + (list).count; item++)

/* A set of indices or names, and the one that was listed first */
typedef struct MgfxMask {
    uint32_t bits, first;
    bool given;
} MgfxMask;

/* From INT64_MIN to UINT64_MAX */
typedef struct MgfxInteger {
    uint64_t bits;
    bool negative;
} MgfxInteger;

typedef enum MgfxStatus {
    MGFX_CONNECTED = 1,
    MGFX_DISCONNECTED,
    MGFX_STATUS_NOT_KNOWN,
} MgfxStatus;

typedef enum MgfxOwner {
    MGFX_OF_PLANE,
    MGFX_OF_CRTC,
    MGFX_OF_CONNECTOR,
    MGFX_OF_WRITEBACK,
} MgfxOwner;

typedef enum MgfxPropertyType {
    MGFX_RANGE,
    MGFX_SIGNED_RANGE,
    MGFX_ENUM,
    MGFX_BITMASK,
    MGFX_BLOB,
    MGFX_OBJECT,
} MgfxPropertyType;

/* In a bitmask, the value is the number of a bit. */
typedef struct MgfxChoice {
    char name[MGFX_NAME_SIZE];
    uint64_t value;
} MgfxChoice;

typedef MGFX_LIST(uint8_t) MgfxBytes;
typedef MGFX_LIST(uint32_t) MgfxNumbers;

/* Without a type, it is the standard property of that name. */
typedef struct MgfxProperty {
    char name[MGFX_NAME_SIZE];
    uint32_t type, object;
    bool atomic, immutable;
    MgfxInteger min, max, value;
    MGFX_LIST(MgfxChoice) choices;
    MgfxBytes data;
} MgfxProperty;

typedef MGFX_LIST(MgfxProperty) MgfxProperties;

/* Linux's flags and types of modes */
#define MGFX_MODE_PHSYNC 0x01
#define MGFX_MODE_NHSYNC 0x02
#define MGFX_MODE_PVSYNC 0x04
#define MGFX_MODE_NVSYNC 0x08
#define MGFX_MODE_INTERLACE 0x10
#define MGFX_MODE_DBLSCAN 0x20
#define MGFX_MODE_STEREO (0x1f << 14)
#define MGFX_MODE_PREFERRED 0x08
#define MGFX_MODE_USERDEF 0x20
#define MGFX_MODE_DRIVER 0x40

typedef struct MgfxMode {
    /* By MGFX_WHOLE_ */
    uint32_t fields[MGFX_WHOLE_NAME];
    char name[MGFX_NAME_SIZE];
    /* If not 0, it was given by its rate, and its blanking is made up. */
    double hertz;
    /* It was given without flags or type. */
    bool plain;
} MgfxMode;

typedef MGFX_LIST(MgfxMode) MgfxModes;

typedef struct MgfxModifierSpec {
    uint64_t modifier;
    MgfxNumbers formats, async_formats;
    bool unlisted;
} MgfxModifierSpec;

typedef struct MgfxSize {
    uint32_t width, height;
} MgfxSize;

typedef struct MgfxZpos {
    uint32_t min, max, initial;
} MgfxZpos;

typedef struct MgfxPlaneSpec {
    uint32_t type;
    MgfxMask crtcs, rotations, blend_modes, encodings, ranges;
    MgfxNumbers formats, squares;
    MGFX_LIST(MgfxModifierSpec) modifiers;
    MGFX_LIST(MgfxSize) size_hints;
    MgfxZpos zpos;
    MgfxProperties properties;
    uint32_t max_upscale, max_downscale;
    MgfxSize min_size, max_size, alignment;
} MgfxPlaneSpec;

typedef struct MgfxCrtcSpec {
    MgfxProperties properties;
    uint32_t degamma_size, gamma_size, legacy_gamma_size;
} MgfxCrtcSpec;

typedef struct MgfxEncoderSpec {
    uint32_t type;
    MgfxMask crtcs, clones;
} MgfxEncoderSpec;

#define MGFX_MIN_FLAP_MS 10
#define MGFX_MAX_FLAP_MS 3600000
#define MGFX_MAX_LINK_RATE 1000000

/* What a monitor does when its signal ends */
typedef enum MgfxSleep {
    MGFX_SLEEP_STAYS,
    MGFX_SLEEP_DISCONNECTS,
    MGFX_SLEEP_BOUNCES,
} MgfxSleep;

typedef struct MgfxConnectorSpec {
    uint32_t type, status, subpixel, orientation, sleep, flap_ms, link_rate;
    MgfxMask encoders;
    bool connected, vrr, hdr, non_desktop, backlight;
    MgfxSize size_mm;
    MgfxModes modes;
    /* Given and empty for a monitor that has none */
    MgfxBytes edid;
    MgfxProperties properties;
} MgfxConnectorSpec;

typedef struct MgfxWritebackSpec {
    uint32_t encoder, position, status;
    MgfxNumbers formats;
    MgfxModes modes;
    MgfxProperties properties;
} MgfxWritebackSpec;

typedef struct MgfxOperationSpec {
    uint32_t type, size;
    MgfxMask curves;
} MgfxOperationSpec;

typedef struct MgfxPipelineSpec {
    MgfxMask planes;
    MGFX_LIST(MgfxOperationSpec) operations;
} MgfxPipelineSpec;

typedef struct MgfxLimits {
    MgfxSize min_buffer, max_buffer, cursor;
    uint32_t pitch_alignment, scalers, bandwidth;
    bool primary_covers;
} MgfxLimits;

typedef struct MgfxCapabilities {
    uint32_t preferred_depth;
    bool prefer_shadow, modifiers, syncobj, timelines, flip_target;
} MgfxCapabilities;

typedef enum MgfxAsyncCommits {
    MGFX_ASYNC_ANY,
    MGFX_ASYNC_REFUSED,
    MGFX_ASYNC_PRIMARY_ONLY,
} MgfxAsyncCommits;

typedef struct MgfxBehavior {
    bool atomic, vblank, modesetting, render_node, manual_update;
    bool shared_modeset, contiguous, late_writeback, stale_modes, plain_uevents;
    uint32_t async_commits, modeset_ms, scanout_memory;
} MgfxBehavior;

/* Only the device knows this fact. It leaves out the rules that fail it. */
#define MGFX_FACT_GENERATION MGFX_FACTS

typedef struct MgfxCondition {
    uint32_t fact, operator, count;
    /* The only value is a second fact. */
    bool two_facts;
    uint64_t values[16];
    char text[256];
} MgfxCondition;

typedef struct MgfxRule {
    MGFX_LIST(MgfxCondition) conditions;
    uint32_t stage, error, scalers;
    bool needs_modeset, makes_sync;
    char reason[4 * MGFX_REASON_WORDS];
} MgfxRule;

typedef struct MgfxProfile {
    uint32_t version;
    char driver_name[MGFX_NAME_SIZE];
    MgfxLimits limits;
    MgfxCapabilities capabilities;
    bool async_flips;
    /* Its own rules were made from the answers to mgfx-probe. */
    bool probed;
    MgfxBehavior behavior;
    MGFX_LIST(MgfxRule) rules;
    char rule_set[MGFX_NAME_SIZE];
    /* A set of rules may be one generation of a shipped family. */
    char family[MGFX_NAME_SIZE];
    uint32_t generation;
    MGFX_LIST(MgfxCrtcSpec) crtcs;
    MGFX_LIST(MgfxEncoderSpec) encoders;
    MGFX_LIST(MgfxConnectorSpec) connectors;
    MGFX_LIST(MgfxWritebackSpec) writebacks;
    MGFX_LIST(MgfxPlaneSpec) planes;
    MGFX_LIST(MgfxPipelineSpec) pipelines;
} MgfxProfile;

/* schema.c: the errors have the numbers that they have in Linux on x86. */
#define MGFX_EINVAL 22
extern const MgfxNames mgfx_errors, mgfx_sleep_names;

/* modes.c */
void mgfx_mode_from_rate(MgfxMode *mode, uint32_t width, uint32_t height,
                         double hertz);
double mgfx_mode_rate(const MgfxMode *mode);
bool mgfx_mode_is_valid(const MgfxMode *mode);
/* Takes one flag or type, as drm_info spells it. */
bool mgfx_mode_take_word(MgfxMode *mode, const char *word, size_t length);
bool mgfx_mode_parse(const char *text, void *mode, MgfxMessage *cause);
void mgfx_mode_print(const void *mode, FILE *file);

/* modifiers.c: the name is like INTEL_X_TILED, or else the number. */
MgfxMessage mgfx_modifier_name(uint64_t modifier);
bool mgfx_modifier_parse(const char *text, void *modifier, MgfxMessage *cause);

/* text.c: the name is like XRGB8888, or else the number. */
MgfxMessage mgfx_format_name(uint32_t code);
/* All of the text, in decimal or with 0x */
bool mgfx_parse_number(const char *text, uint64_t *value);
/* Sets the cause, and returns false. */
bool mgfx_refuse_text(MgfxMessage *cause, const char *wanted, const char *text);

/* notes.c: what a profile advertises and mgfx does not honour, maybe twice */
typedef void MgfxNoteFunc(void *opaque, const char *heading, const char *item);
void mgfx_profile_notes(const MgfxProfile *p, MgfxNoteFunc *note, void *opaque);

/* properties.c */
extern const MgfxNames mgfx_property_types, mgfx_object_types;
/* By MgfxOwner: those that DRM gives to every such object */
extern const MgfxNames mgfx_core_properties[];
/* The standard properties that an object may have by name alone */
const MgfxNames *mgfx_standard_properties(MgfxOwner owner);
enum mgfx_role mgfx_property_role(MgfxOwner owner, const MgfxProperty *p);
/* Linux's number for a choice of one of its own properties, or -1 */
int mgfx_standard_choice(const char *property, const char *choice);
/* Whether DRM or a field of the profile already creates this property */
bool mgfx_property_is_reserved(MgfxOwner owner, const char *name);
/* To and from Linux's flags, and its number for a type of object */
uint32_t mgfx_property_linux_flags(const MgfxProperty *p);
uint32_t mgfx_property_linux_object(const MgfxProperty *p);
void mgfx_property_from_linux(MgfxProperty *p, uint32_t type, uint32_t object);
bool mgfx_property_is_honoured(MgfxOwner owner, const MgfxProperty *p);
/* By the object's MGFX_OBJECT_ number; NULL if there is no such object */
const MgfxProperties *mgfx_object_properties(const MgfxProfile *p,
                                             unsigned object, MgfxOwner *owner,
                                             unsigned *index);
bool mgfx_property_accepts(const MgfxProperty *p, uint64_t value);
/* The property's value, or its first valid one if that value is invalid */
uint64_t mgfx_property_initial(const MgfxProperty *p);

#endif
