/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef EDID_SERIALS_H
#define EDID_SERIALS_H

#include "edid.h"

/* Returns whether the EDID had any serial number. */
bool edid_blank_serials(uint8_t *edid, size_t size);

#endif
