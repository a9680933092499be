/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef DUMP_TREE_H
#define DUMP_TREE_H

#include "dump.h"

/* dump-tree-property.c: the line begins with the quotation mark of the name. */
bool tree_property_is_whole(const char *line);
void tree_read_property(struct property *property, const char *line);

#endif
