/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Deep pixels: red, green, blue and alpha as floats, where 1 is white.
 *
 * Each operation is one that IEEE 754 defines to the bit. The engine is built
 * with -ffp-contract=off, so all hosts give the same results.
 */
#ifndef MGFX_ENGINE_DEEP_H
#define MGFX_ENGINE_DEEP_H

#include "../../common/util.h"

/*
 * Rows of pixels are arrays of 32-bit words at either depth. With all three
 * attributes on one typedef, GCC 14 crashes for arm64.
 */
typedef float MgfxFloats __attribute__((vector_size(16), may_alias));
typedef MgfxFloats MgfxRgba __attribute__((aligned(4)));
typedef int32_t MgfxInts __attribute__((vector_size(16)));

/* A deep pixel has 1 << this many words. */
#define MGFX_DEEP_SHIFT 2
/*
 * The largest half float. Values are clamped to it, so none becomes infinite.
 */
#define MGFX_DEEP_MAX 65504.0f
/* The last bit of a fraction of 32 bits */
#define MGFX_UNIT_32 (1.0f / (1ULL << 32))

/* Colour is worked on in blocks with an array a channel, which vectorise. */
#define MGFX_BLOCK 256

typedef struct MgfxBlock {
    size_t count;
    float rgba[4][MGFX_BLOCK] __attribute__((aligned(32)));
} MgfxBlock;

typedef struct MgfxDeepYcbcrMatrix {
    int32_t black, neutral;
    float luma, red_cr, green_cb, green_cr, blue_cb;
} MgfxDeepYcbcrMatrix;

/*
 * A transfer function has 256 points in each octave from 2^-32 to 2^7. The top
 * bits of a float pick the point.
 */
#define MGFX_CURVE_LOWEST MGFX_UNIT_32
#define MGFX_CURVE_STEP_BITS 15
#define MGFX_CURVE_POINTS (39 * 256 + 1)

typedef struct MgfxCurve {
    /* The end of its domain, or 0 if the table has yet to be made */
    float highest;
    float points[MGFX_CURVE_POINTS];
} MgfxCurve;

/* From an HDR signal to sRGB, in the order of the steps */
typedef struct MgfxToneMap {
    unsigned depth;
    /* The gain is NULL for PQ. */
    const MgfxCurve *decode, *hlg_gain;
    /* Takes reference white to 1. */
    float scale;
    /* The three columns of the matrix to the primaries of sRGB */
    const MgfxRgba *gamut;
    const MgfxCurve *encode;
} MgfxToneMap;

/* Masks take the place of branches, which a picture's noise would defeat. */
static inline MgfxRgba mgfx_select(MgfxInts mask, MgfxRgba yes, MgfxRgba no)
{
    return (MgfxRgba)((mask & (MgfxInts)yes) | (~mask & (MgfxInts)no));
}

static inline MgfxRgba mgfx_clamp_rgba(MgfxRgba v, float low, float high)
{
    v = mgfx_select(v > low, v, (MgfxRgba) { low, low, low, low });
    return mgfx_select(v < high, v, (MgfxRgba) { high, high, high, high });
}

static inline MgfxRgba mgfx_to_floats(MgfxInts values)
{
    return __builtin_convertvector(values, MgfxFloats);
}

static inline MgfxInts mgfx_truncate(MgfxRgba values)
{
    return __builtin_convertvector(values, MgfxInts);
}

static inline uint32_t mgfx_float_bits(float value)
{
    uint32_t bits;

    memcpy(&bits, &value, sizeof(bits));
    return bits;
}

static inline float mgfx_bits_float(uint32_t bits)
{
    float value;

    memcpy(&value, &bits, sizeof(value));
    return value;
}

/*
 * The bounds may not be negative. Such floats are in the order of their bits,
 * and compilers vectorise the comparison of integers far better.
 */
static inline float mgfx_clamp_float(float value, float low, float high)
{
    int32_t bits = mgfx_float_bits(value);
    int32_t lowest = mgfx_float_bits(low), highest = mgfx_float_bits(high);

    bits = bits > lowest ? bits : lowest;
    return mgfx_bits_float(bits < highest ? bits : highest);
}

/*
 * Clamps a value of either sign to MGFX_DEEP_MAX. As signed integers, negative
 * floats are below all others, and as unsigned ones they are above.
 */
static inline float mgfx_limit_float(float value)
{
    int32_t bits = mgfx_float_bits(value);
    int32_t high = mgfx_float_bits(MGFX_DEEP_MAX);
    uint32_t held = bits < high ? bits : high;
    uint32_t low = mgfx_float_bits(-MGFX_DEEP_MAX);

    return mgfx_bits_float(held < low ? held : low);
}

/* The 16-bit level of a value */
static inline int32_t mgfx_to_level(float value)
{
    return mgfx_clamp_float(value, 0, 1) * 65535 + 0.5f;
}

static inline MgfxInts mgfx_to_16_bits(MgfxRgba pixel)
{
    return mgfx_truncate(mgfx_clamp_rgba(pixel, 0, 1) * 65535 + 0.5f);
}

static inline MgfxRgba mgfx_widen_pixel(uint32_t argb)
{
    return mgfx_to_floats((MgfxInts) {
        argb >> 16 & 0xff, argb >> 8 & 0xff, argb & 0xff, argb >> 24,
    }) / 255;
}

/* Infinity becomes the largest number, and NaN becomes 0. */
static inline float mgfx_from_half(int32_t half)
{
    int32_t size = half & 0x7fff, small, normal, is_small;

    size = (size - (size == 0x7c00)) & -(size <= 0x7c00);
    small = mgfx_float_bits(size * (1.0f / (1 << 24)));
    normal = (size + (112 << 10)) << 13;
    is_small = -(size < 0x400);
    return mgfx_bits_float((small & is_small) | (normal & ~is_small) |
                           (uint32_t)(half & 0x8000) << 16);
}

/* It rounds to nearest, and ties to even. */
static inline uint32_t mgfx_to_half(float value)
{
    uint32_t sign = mgfx_float_bits(value) >> 16 & 0x8000;
    float size = mgfx_clamp_rgba((MgfxRgba) { sign ? -value : value }, 0,
                                 MGFX_DEEP_MAX)[0];
    uint32_t bits = mgfx_float_bits(size);

    if (size < 1.0f / (1 << 14)) {
        /* Next to 0.5, floats are as far apart as the smallest halves. */
        return sign | (mgfx_float_bits(size + 0.5f) - mgfx_float_bits(0.5f));
    }
    return sign | (((bits + 0xfff + (bits >> 13 & 1)) >> 13) - (112 << 10));
}

#endif
