/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A dump of a display controller, whichever program printed it.
 */

#ifndef DUMP_H
#define DUMP_H

#include "mgfxctl.h"

#define MAX_CARDS 16
#define MAX_OBJECTS 256

/* Strings in their order of arrival, each once */
struct set {
	char **items;
	unsigned int count;
};

struct property {
	char name[64];
	bool immutable, complete;
	long long min, max, value;
	/* An enum's names, in any layout; and its present one, if only that is known */
	char choices[256], chosen[64];
};

struct mode {
	unsigned int width, height, centihertz;
	bool preferred, interlaced;
};

enum kind { CONNECTOR, ENCODER, CRTC, PLANE, KINDS };

struct object {
	uint32_t id, type;
	/* Masks by index, as DRM has them */
	uint32_t crtcs, clones;
	/* By id, or in drm_info's tree by index */
	uint32_t encoders[MGFX_MAX_ENCODERS];
	unsigned int encoder_count;
	bool disconnected;
	unsigned int width_mm, height_mm;
	struct mode *modes;
	unsigned int mode_count;
	/* All its formats, and those that IN_FORMATS has as linear */
	struct set formats, linear;
	struct property *properties;
	unsigned int property_count;
};

struct dump {
	char node[64], driver[64];
	struct object objects[KINDS][MAX_OBJECTS];
	unsigned int counts[KINDS];
	bool encoders_by_index, async_flips;
	/* Width and height, or zeros */
	unsigned int cursor_size[2], min_size[2], max_size[2];
	struct set modifiers;
	/* Why it seems to be cut short */
	const char *cut;
};

struct dumps {
	struct dump *cards[MAX_CARDS];
	unsigned int count;
};

#define for_each_object(o, dump, kind) \
	for (struct object *o = (dump)->objects[kind]; \
	     o < (dump)->objects[kind] + (dump)->counts[kind]; o++)

#define copy_text(to, from) snprintf(to, sizeof(to), "%.*s", (int)sizeof(to) - 1, from)

/* dump.c: these exit on a dump that is absurdly large. Nothing is ever freed. */
void set_add(struct set *set, const char *text);
bool set_has(const struct set *set, const char *text);
void set_add_format(struct set *set, uint32_t code);
void dump_add_modifier(struct dump *dump, const char *name, uint64_t code);
struct dump *dump_new(struct dumps *dumps);
struct object *object_new(struct dump *dump, enum kind kind);
struct mode *mode_new(struct object *object);
void mode_add_printed(struct object *object, unsigned int width, unsigned int height, double hertz,
		      const char *flags);
struct property *property_new(struct object *object, const char *name);
struct property *property_find(const struct object *object, const char *name);
/* Bit n is set if the object has the nth name. */
uint32_t property_mask(const struct object *o, const MgfxNames *names);
uint32_t connector_type_named(const char *name);
uint32_t encoder_type_named(const char *name);

/* paste.c: the text as ASCII lines, in which a tree is drawn with these */
#define TREE_LINE '\1'
#define TREE_BRANCH '\2'
#define TREE_LAST '\3'
char *paste_clean(const uint8_t *bytes, size_t size);

/* dump-json.c, dump-tree.c and dump-modetest.c: each adds the cards that it finds. */
void dump_read_json(struct dumps *dumps, const char *text);
void dump_read_tree(struct dumps *dumps, char *text);
void dump_read_modetest(struct dumps *dumps, char *text);

/* losses.c: what a profile cannot have, listed under headings */
__attribute__((format(printf, 2, 3))) void lose(const char *heading, const char *format, ...);
void lose_properties(const char *heading, const struct object *object, const MgfxNames *kept,
		     const MgfxNames *also_kept);
void losses_print(void);

/* import-planes.c and import-outputs.c: these add their members to the profile. */
void import_planes(json_object *profile, struct dump *dump);
void import_outputs(json_object *profile, struct dump *dump);

/* import.c */
json_object *import_formats(const struct object *object, bool writable);

#endif
