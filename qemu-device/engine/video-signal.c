/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What the monitor receives, and how that is shown to a person.
 */
#include <zlib.h>

#include "video-signal.h"

/* In cd/m2: BT.2408's reference white, the unit of the PQ curve, HLG's peak */
#define REFERENCE_WHITE 203.0f
#define PQ_UNIT 80
#define HLG_PEAK 1000
/* Up to this share of reference white, the tone mapping changes nothing. */
#define KNEE 0.75f

/* Keeps the top bits of a 16-bit value, and repeats them below. */
static inline MgfxInts reduce(MgfxInts levels, int depth)
{
    levels &= 0xffff << (16 - depth) & 0xffff;
    return levels | levels >> depth | levels >> depth >> depth;
}

static inline uint32_t to_limited(uint32_t level, int depth)
{
    /* Half a step of the signal's depth, for rounding */
    uint32_t half = (65535u << 15) >> depth;

    return (16 << 8) + (level * (219 << 8) + half) / 65535;
}

static inline uint32_t to_pixel(MgfxInts rgb)
{
    return MGFX_OPAQUE | rgb[0] << 16 | rgb[1] << 8 | rgb[2];
}

void mgfx_signal_samples(const MgfxSignal *signal, const MgfxRgba *row,
                         size_t count, uint16_t *samples)
{
    bool limited = signal->flags & MGFX_SIGNAL_LIMITED;
    unsigned depth = mgfx_signal_depth(signal);

    for (size_t i = 0; i < count; i++) {
        MgfxInts levels = mgfx_to_16_bits(row[i]);

        if (limited) {
            levels = (MgfxInts) {
                to_limited(levels[0], depth), to_limited(levels[1], depth),
                to_limited(levels[2], depth),
            };
        }
        levels = reduce(levels, depth);
        for (int c = 0; c < 3; c++) {
            samples[3 * i + c] = levels[c];
        }
    }
}

uint32_t mgfx_signal_crc(const MgfxSignal *signal, uint32_t crc,
                         const uint16_t *samples, size_t count)
{
    uint8_t bytes[8 * MGFX_MAX_SIZE] MGFX_UNINITIALIZED, *at = bytes;
    bool wide = mgfx_signal_depth(signal) > 8;

    for (size_t i = 0; i < count; i++) {
        for (int c = 2; c >= -1; c--) {
            uint16_t value = c < 0 ? 0xffff : samples[3 * i + c];

            if (wide) {
                *at++ = value;
            }
            *at++ = value >> 8;
        }
    }
    return crc32_z(crc, bytes, at - bytes);
}

/* The columns of the matrix from the signal's primaries to those of sRGB */
static const MgfxRgba *gamut_of(const MgfxSignal *signal)
{
    static const MgfxRgba same[] = { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } };
    static const MgfxRgba bt2020[] = {
        { 1.660491f, -0.124550f, -0.018151f },
        { -0.587641f, 1.132900f, -0.100579f },
        { -0.072850f, -0.008349f, 1.118730f },
    };
    static const MgfxRgba p3[] = {
        { 1.224940f, -0.042057f, -0.019638f },
        { -0.224940f, 1.042057f, -0.078636f },
        { 0, 0, 1.098274f },
    };

    switch (mgfx_signal_primaries(signal)) {
    case MGFX_COLORSPACE_BT2020:
        return bt2020;
    case MGFX_COLORSPACE_P3:
        return p3;
    default:
        return same;
    }
}

/* Light above the knee is squeezed into what is left, keeping its hue. */
static inline MgfxRgba limit_highlights(MgfxRgba light)
{
    float peak = light[0] > light[1] ? light[0] : light[1], above;

    peak = light[2] > peak ? light[2] : peak;
    if (peak <= KNEE) {
        return light;
    }
    above = peak - KNEE;
    return light * ((KNEE + (1 - KNEE) * above / (above + (1 - KNEE))) / peak);
}

static void tone_map(const MgfxSignal *signal, MgfxCurves *curves,
                     const MgfxRgba *row, size_t count, uint32_t *pixels)
{
    bool hlg = mgfx_signal_eotf(signal) == MGFX_EOTF_HLG;
    const MgfxCurve *decode = mgfx_curve(curves, hlg ? MGFX_CURVE_HLG_INV_OETF
                                                     : MGFX_CURVE_PQ_125_EOTF);
    const MgfxCurve *gain = mgfx_curve(curves, MGFX_CURVE_HLG_GAIN);
    const MgfxCurve *encode = mgfx_curve(curves, MGFX_CURVE_SRGB_INV_EOTF);
    float scale = (hlg ? HLG_PEAK : PQ_UNIT) / REFERENCE_WHITE;
    unsigned depth = mgfx_signal_depth(signal);
    const MgfxRgba *m = gamut_of(signal);

    for (size_t i = 0; i < count; i++) {
        MgfxInts levels = reduce(mgfx_to_16_bits(row[i]), depth);
        MgfxRgba light = mgfx_curve_at(decode, mgfx_to_floats(levels) / 65535);

        if (hlg) {
            MgfxRgba parts = light * (MgfxRgba) { 0.2627f, 0.678f, 0.0593f };
            MgfxRgba luminance = { parts[0] + parts[1] + parts[2] };

            light *= mgfx_curve_at(gain, luminance)[0];
        }
        light *= scale;
        light = limit_highlights(m[0] * light[0] + m[1] * light[1] +
                                 m[2] * light[2]);
        light = mgfx_curve_at(encode, light);
        pixels[i] = to_pixel(mgfx_truncate(light * 255 + 0.5f));
    }
}

void mgfx_signal_preview(const MgfxSignal *signal, MgfxCurves *curves,
                         const MgfxRgba *row, size_t count, uint32_t *pixels)
{
    unsigned depth = mgfx_signal_depth(signal);

    if (mgfx_signal_eotf(signal) >= MGFX_EOTF_PQ) {
        tone_map(signal, curves, row, count, pixels);
        return;
    }
    for (size_t i = 0; i < count; i++) {
        pixels[i] = to_pixel(reduce(mgfx_to_16_bits(row[i]), depth) >> 8);
    }
}
