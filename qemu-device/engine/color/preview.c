/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Shows a deep or HDR signal on an sRGB display.
 */
#include "preview.h"

/* In cd/m2: BT.2408's reference white, the unit of the PQ curve, HLG's peak */
#define REFERENCE_WHITE 203.0f
#define PQ_UNIT 80
#define HLG_PEAK 1000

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

static MgfxToneMap tone_map_of(const MgfxSignal *signal, MgfxCurves *curves)
{
    bool hlg = mgfx_signal_eotf(signal) == MGFX_EOTF_HLG;

    return (MgfxToneMap) {
        .depth = mgfx_signal_depth(signal),
        .decode = mgfx_curve(curves, hlg ? MGFX_CURVE_HLG_INV_OETF
                                         : MGFX_CURVE_PQ_125_EOTF),
        .hlg_gain = hlg ? mgfx_curve(curves, MGFX_CURVE_HLG_GAIN) : NULL,
        .scale = (hlg ? HLG_PEAK : PQ_UNIT) / REFERENCE_WHITE,
        .gamut = gamut_of(signal),
        .encode = mgfx_curve(curves, MGFX_CURVE_SRGB_INV_EOTF),
    };
}

void mgfx_signal_preview(const MgfxKernels *kernels, const MgfxSignal *signal,
                         MgfxCurves *curves, const MgfxRgba *row, size_t count,
                         uint32_t *pixels)
{
    MGFX_UNINITIALIZED MgfxBlock block;
    MgfxToneMap map;

    if (mgfx_signal_eotf(signal) < MGFX_EOTF_PQ) {
        kernels->to_top_bytes(row, count, mgfx_signal_depth(signal), pixels);
        return;
    }
    map = tone_map_of(signal, curves);
    for (size_t at = 0; at < count; at += MGFX_BLOCK) {
        kernels->load_block(&block, row + at, mgfx_min(count - at, MGFX_BLOCK));
        kernels->tone_map(&block, &map, pixels + at);
    }
}
