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
#define MAX_ANSWERS 50000
/* The value of a capability or a size that the dump does not show */
#define UNKNOWN (-1)
#define COLOR_PIPELINE "COLOR_PIPELINE"

struct note {
	const char *heading;
	char text[128];
};

/* Messages for the user, without duplicates */
struct notes {
	MGFX_LIST(struct note);
};

struct property {
	MgfxProperty p;
	/* The dump has all of it, up to and including its value. */
	bool complete;
	/* It is a blob property, and a blob is set. */
	bool has_blob;
	/* Its choices came without numbers, and not all of them are Linux's. */
	bool numbers_made_up;
};

struct modifiers {
	MGFX_LIST(MgfxModifierSpec);
};

enum kind { CONNECTOR, ENCODER, CRTC, PLANE, KINDS };

/* The numbers are MGFX_UNSET where the dump does not show them. */
struct object {
	uint32_t id, index, type;
	/* A plane's index in the profile, once it is imported */
	uint32_t imported_as;
	/* Masks by index, as DRM has them */
	MgfxMask crtcs, clones;
	/* By id, or in drm_info's tree by index */
	MgfxNumbers encoders;
	/* The id of a connector's current encoder, or of an encoder's current CRTC */
	uint32_t current_id;
	uint32_t status, subpixel, gamma_size;
	MgfxSize size_mm;
	/* A connector's modes, or the one mode that a CRTC shows */
	MgfxModes modes;
	/* How many modes the dump claims, which a snip can make more than it lists */
	uint32_t mode_count;
	MgfxNumbers formats;
	struct modifiers in_formats, in_formats_async;
	/* Of the framebuffer that a plane shows. The format is 0 unless the dump has both. */
	uint32_t shown_format;
	uint64_t shown_modifier;
	/* That framebuffer is a small square of ARGB8888. */
	bool shows_cursor;

	MGFX_LIST(MgfxSize) size_hints;
	MGFX_LIST(struct property) properties;
	/* Some of the object's lines have been snipped out. */
	bool has_gap;
	/* The dump does not have it, but a card needs it. */
	bool is_made_up;
};

enum capability {
	CAP_ATOMIC, CAP_PREFERRED_DEPTH, CAP_PREFER_SHADOW, CAP_MODIFIERS, CAP_SYNCOBJ,
	CAP_TIMELINES, CAP_FLIP_TARGET, CAP_ASYNC, CAP_ATOMIC_ASYNC, CAP_CURSOR_WIDTH,
	CAP_CURSOR_HEIGHT, CAPS
};

struct dump {
	char node[64], driver[64];
	/* As drm_info's tree has it: "PCI 8086:5927", or "platform" and the compatible strings */
	char device[128];
	struct object objects[KINDS][MAX_OBJECTS];
	unsigned int counts[KINDS];
	/* Those of all pipelines. Each has only an id and properties. */
	MGFX_LIST(struct object) color_ops;
	/* The import has left out an operation, a curve or a whole pipeline. */
	bool loses_color_ops;
	bool encoders_by_index;
	/* The machine has, or may have, more objects of a kind than the dump shows. */
	bool lacks[KINDS];
	/* A line such as "..." marks that something is left out. */
	bool is_snipped;
	/* The answered questions in mgfx-probe's file */
	MGFX_LIST(char *) probe_lines;
	/* How many answers of mgfx-probe the dump has, and how many the guest would not give */
	unsigned int answers, answers_differing;
	/* The dump shows which properties are atomic. */
	bool shows_atomic;
	int64_t capabilities[CAPS];
	/* Width and height, or UNKNOWN */
	int64_t min_size[2], max_size[2];
	/* Why the dump seems to be cut short, or NULL */
	const char *truncation;
	struct notes notes;
	/* The first line that was not understood, after the last line that was */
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
/*
 * A line that is not understood may be prose after the dump's end. So it is only kept,
 * and is reported once a later line of the dump has been read.
 */
void dump_keep_stray_line(struct dump *dump, const char *line);
void dump_report_stray_line(struct dump *dump);
/* The object is the one that was being read, or NULL. */
void dump_report_snip(struct dump *dump, struct object *object, enum kind kind, uint32_t index);
struct object object_blank(void);
struct object *object_new(struct dump *dump, enum kind kind);
struct object *color_op_new(struct dump *dump, uint32_t id);
struct object *object_by_id(struct dump *dump, enum kind kind, uint32_t id);
void format_add(MgfxNumbers *formats, uint32_t code);
/* From four characters such as XR24, with "be" or "_BE" after them if it is big-endian */
uint32_t format_of_letters(const char *letters);
MgfxModifierSpec *modifier_new(struct modifiers *modifiers, uint64_t code);
/* The object's list for IN_FORMATS or IN_FORMATS_ASYNC, or NULL for another property */
struct modifiers *modifiers_of(struct object *object, const char *property);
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

/* Each reader adds the cards that it finds in the decoded text. */
void dump_read_json(struct dumps *dumps, const char *text);
void dump_read_tree(struct dumps *dumps, const char *text);
void dump_read_modetest(struct dumps *dumps, const char *text);
void dump_read_kmsprint(struct dumps *dumps, const char *text);

/* dump-tree-property.c: the line begins with the quotation mark of the name. */
bool tree_property_is_whole(const char *line);
void tree_read_property(struct property *property, const char *line);

/* dump-probe.c: reads the member "probe" of a card in mgfx-probe's file. */
void dump_read_probe(struct dump *dump, json_object *probe);

/* dump-blobs.c: fills in what an object's blobs say, where the dump has their bytes. */
void dump_decode_blobs(struct object *object);

/* differences.c: headings that several files use */
extern const char *const MISSING, *const MADE_UP, *const LEFT_OUT;
__attribute__((format(printf, 3, 4)))
void notes_add(struct notes *notes, const char *heading, const char *format, ...);
void notes_print(const struct notes *notes);

/* Tells the user of a way in which the guest will differ from the dumped machine. */
#define report_difference(dump, heading, ...) notes_add(&(dump)->notes, heading, __VA_ARGS__)

#endif
