/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Makes a profile of a dump that has been read.
 */

#ifndef IMPORT_H
#define IMPORT_H

#include "dump/dump.h"
#include "../../probe/edid-serials.h"

/* import-gaps.c: makes up the objects that a card needs and its dump lacks. */
void import_fill_gaps(struct dump *dump);
struct object *make_up_object(struct dump *dump, enum kind kind);
/* The CRTC that the connector is on in the dump, or NULL */
const struct object *crtc_of(struct dump *dump, const struct object *connector);

/* import-rule-set.c */
void import_rule_set(MgfxProfile *profile, struct dump *dump);

/* import-properties.c */
void import_properties(struct dump *dump, const struct object *object, MgfxOwner owner,
		       MgfxProperties *properties);

/* import-planes.c and import-outputs.c */
void import_planes(MgfxProfile *profile, struct dump *dump);
void import_formats(struct dump *dump, const struct object *object, MgfxNumbers *formats);
void import_outputs(MgfxProfile *profile, struct dump *dump, bool keep_serials);

/* import-pipelines.c: the plane is the one that was last added to the profile. */
void import_pipelines(MgfxProfile *profile, struct dump *dump, const struct object *plane);

/* import-trust.c */
void import_print_trust(const MgfxProfile *profile, struct dump *dump);

/* import.c: adds an item with default values to the list that the key names. */
void *profile_append(MgfxProfile *profile, const char *key);

#endif
