/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef DUMP_MODETEST_H
#define DUMP_MODETEST_H

#include "dump.h"

/* dump-modetest-lines.c: the shapes of modetest's lines */
extern const MgfxGrammar modetest_grammar;

/* The section that a heading begins, or KINDS */
enum kind modetest_section(const char *line);
/* Returns the kind of object whose row it is, or KINDS. The row may be NULL. */
enum kind modetest_read_row(const char *line, struct object *row);
bool modetest_is_mode(const char *line);
/* Fills in the name, of MGFX_NAME_SIZE. */
bool modetest_is_property(const char *line, char *name);
bool modetest_is_hex(const char *line);
/* Such as "XR24:  LINEAR(0x0)" */
bool modetest_is_modifiers(const char *line);
/* A heading such as "props:", which holds no data */
bool modetest_is_label(const char *line);

/* dump-runs.c: merges the last run into an earlier one that is of the same card. */
void dump_merge_last_run(struct dumps *dumps);

#endif
