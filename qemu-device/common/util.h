/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Small helpers for the code that includes no QEMU header.
 */
#ifndef MGFX_COMMON_UTIL_H
#define MGFX_COMMON_UTIL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define MGFX_COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* The field of a word that a mask covers, and a value moved into that field */
#define MGFX_GET(mask, word) (((word) & (mask)) >> __builtin_ctz(mask))
#define MGFX_PUT(mask, value) ((uint32_t)(value) << __builtin_ctz(mask))

#define MGFX_OPAQUE 0xff000000u

#ifdef __x86_64__
#define MGFX_X86
#endif

/* For a large buffer in a hot path: QEMU is built to zero all others. */
#if __has_attribute(uninitialized)
#define MGFX_UNINITIALIZED __attribute__((uninitialized))
#else
#define MGFX_UNINITIALIZED
#endif

static inline int64_t mgfx_min(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static inline int64_t mgfx_max(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

static inline int64_t mgfx_clamp(int64_t value, int64_t low, int64_t high)
{
    return mgfx_min(mgfx_max(value, low), high);
}

static inline uint32_t mgfx_le16(const uint8_t *bytes)
{
    uint16_t value;

    memcpy(&value, bytes, sizeof(value));
    return __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? __builtin_bswap16(value)
                                                  : value;
}

static inline uint32_t mgfx_le32(const uint8_t *bytes)
{
    uint32_t value;

    memcpy(&value, bytes, sizeof(value));
    return __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? __builtin_bswap32(value)
                                                  : value;
}

static inline uint64_t mgfx_le64(const uint8_t *bytes)
{
    return mgfx_le32(bytes) | (uint64_t)mgfx_le32(bytes + 4) << 32;
}

/* GCC drops calls to a function that only prefetches, unless it is inlined. */
#define MGFX_PREFETCHER __attribute__((always_inline))

/*
 * Loops prefetch the same column of the next row. The address is computed as an
 * integer, since it may lie outside any buffer.
 */
static inline MGFX_PREFETCHER
void mgfx_prefetch(const void *at, uintptr_t offset)
{
    __builtin_prefetch((const void *)((uintptr_t)at + offset));
}

#endif
