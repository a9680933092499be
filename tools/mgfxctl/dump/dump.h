/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A dump of a display controller, whichever program printed it.
 */

#ifndef DUMP_H
#define DUMP_H

#include "mgfxctl.h"
#include "text.h"

#define MAX_CARDS 16
#define MAX_OBJECTS 256
/* A capability that the dump does not tell of */
#define UNTOLD (-1)

struct note {
	const char *heading;
	char text[128];
};

/* What is to be said of a dump, each thing once */
struct notes {
	MGFX_LIST(struct note);
};

struct property {
	MgfxProperty p;
	/* The dump has reached its value; for a blob, there is one. */
	bool complete, has_blob;
	/* Its choices came without numbers, and not all of them are Linux's. */
	bool numbers_made_up;
};

struct modifiers {
	MGFX_LIST(MgfxModifierSpec);
};

enum kind { CONNECTOR, ENCODER, CRTC, PLANE, KINDS };

/* The numbers are MGFX_UNSET where the dump does not tell. */
struct object {
	uint32_t id, index, type;
	/* Masks by index, as DRM has them */
	MgfxMask crtcs, clones;
	/* By id, or in drm_info's tree by index */
	MgfxNumbers encoders;
	/* The id of the encoder that a connector uses, or of the CRTC that an encoder does */
	uint32_t source;
	uint32_t status, subpixel, gamma_size;
	MgfxSize size_mm;
	/* A CRTC has the one that it shows. */
	MgfxModes modes;
	/* The modes that the dump says it has */
	uint32_t mode_count;
	MgfxNumbers formats;
	/* Of IN_FORMATS, and of IN_FORMATS_ASYNC */
	struct modifiers modifiers[2];

	MGFX_LIST(MgfxSize) size_hints;
	MGFX_LIST(struct property) properties;
	/* Something of it has been snipped out. */
	bool has_gap;
};

enum capability {
	CAP_ATOMIC, CAP_PREFERRED_DEPTH, CAP_PREFER_SHADOW, CAP_MODIFIERS, CAP_SYNCOBJ,
	CAP_TIMELINES, CAP_FLIP_TARGET, CAP_ASYNC, CAP_ATOMIC_ASYNC, CAP_CURSOR_WIDTH,
	CAP_CURSOR_HEIGHT, CAPS
};

struct dump {
	char node[64], driver[64];
	struct object objects[KINDS][MAX_OBJECTS];
	unsigned int counts[KINDS];
	bool encoders_by_index;
	/* It says which properties are atomic. */
	bool tells_atomic;
	int64_t capabilities[CAPS];
	/* Width and height, or UNTOLD */
	int64_t min_size[2], max_size[2];
	/* Why it seems to be cut short */
	const char *cut;
	struct notes notes;
	/* The first of the lines that were not understood since the last that was */
	char stray[64];
};

struct dumps {
	struct dump *cards[MAX_CARDS];
	unsigned int count;
};

extern const char *const kind_names[KINDS];

#define for_each_object(o, dump, kind) \
	for (struct object *o = (dump)->objects[kind]; \
	     o < (dump)->objects[kind] + (dump)->counts[kind]; o++)

#define copy_text(to, from) snprintf(to, sizeof(to), "%.*s", (int)sizeof(to) - 1, from)

/* Adds an item of zeros to an MGFX_LIST, and gives its address. */
#define append(to, limit, what) \
	((typeof((to).items))list_append(&(to).list, sizeof(*(to).items), limit, what))

/* dump.c: these exit on a dump that is past a limit. Nothing is ever freed. */
void *list_append(MgfxList *list, size_t size, unsigned int limit, const char *what);
bool has_number(const MgfxNumbers *numbers, uint32_t number);
struct dump *dump_new(struct dumps *dumps);
void dump_set_capability(struct dump *dump, const char *name, bool of_client, int64_t value);
/* A stray line is reported only if the dump goes on after it. */
void dump_stray_line(struct dump *dump, const char *line);
void dump_goes_on(struct dump *dump);
struct object object_blank(void);
struct object *object_new(struct dump *dump, enum kind kind);
struct object *object_by_id(struct dump *dump, enum kind kind, uint32_t id);
void format_add(MgfxNumbers *formats, uint32_t code);
/* From four characters such as XR24, with "be" or "_BE" after them if it is big-endian */
uint32_t format_of_letters(const char *letters);
MgfxModifierSpec *modifier_new(struct modifiers *modifiers, uint64_t code);
bool modifier_named(const char *name, uint64_t *code);
MgfxMode *mode_new(struct object *object);
/* Takes the flags and types that spaces, commas or bars separate. */
void mode_add_words(struct dump *dump, MgfxMode *mode, const char *words);
struct property *property_new(struct object *object, const char *name);
struct property *property_find(const struct object *object, const char *name);
void choice_add(struct property *property, const char *name, size_t length, uint64_t value);
/* From a list such as "On=0 Standby=1". A bitmask's numbers are masks there. */
void choices_add(struct property *property, const char *list, char separator);
void bytes_add(MgfxBytes *bytes, const void *data, size_t size);
uint32_t name_find(const MgfxNames *names, const char *name);
uint32_t connector_type_named(const char *name);

/* Each of these adds the cards that it finds. */
void dump_read_json(struct dumps *dumps, const char *text);
void dump_read_tree(struct dumps *dumps, const char *text);
void dump_read_modetest(struct dumps *dumps, const char *text);
void dump_read_kmsprint(struct dumps *dumps, const char *text);

/* dump-blobs.c: fills in what an object's blobs say, where the dump has their bytes. */
void dump_decode_blobs(struct object *object);

/* losses.c: headings that several files use */
extern const char *const MISSING, *const MADE_UP, *const LEFT_OUT;
__attribute__((format(printf, 3, 4)))
void note(struct notes *notes, const char *heading, const char *format, ...);
void notes_print(const struct notes *notes);

#define lose(dump, heading, ...) note(&(dump)->notes, heading, __VA_ARGS__)

/* import-gaps.c: makes up the objects that a card needs and its dump lacks. */
void import_fill_gaps(struct dump *dump);

/* import-properties.c */
void import_properties(struct dump *dump, const struct object *object, MgfxOwner owner,
		       MgfxProperties *properties);

/* import-edid.c: returns whether it had any. */
bool edid_blank_serials(uint8_t *edid, size_t size);

/* import-planes.c and import-outputs.c */
void import_planes(MgfxProfile *profile, struct dump *dump);
void import_formats(struct dump *dump, const struct object *object, MgfxNumbers *formats);
void import_outputs(MgfxProfile *profile, struct dump *dump, bool keep_serials);

/* import.c: adds an item that has its defaults to a list of the profile. */
void *profile_append(MgfxProfile *profile, const char *key);

#endif
