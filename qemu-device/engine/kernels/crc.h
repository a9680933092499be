/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * zlib's CRC-32, several times as fast.
 */
#ifndef MGFX_ENGINE_CRC_H
#define MGFX_ENGINE_CRC_H

#include "../../common/util.h"

/* Continues a CRC with words as little-endian bytes, each ORed with "set". */
uint32_t mgfx_crc_words(uint32_t crc, const uint32_t *words, uint32_t set,
                        size_t count);

#endif
