/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Transfer functions, as tables whose points lie closer together towards 0.
 */
#ifndef MGFX_ENGINE_CURVES_H
#define MGFX_ENGINE_CURVES_H

#include "mgfx/commands.h"
#include "../kernels/deep.h"

/* Beyond those that a guest can name, two that the tone mapping needs */
enum {
    MGFX_CURVE_HLG_INV_OETF = MGFX_CURVES,
    MGFX_CURVE_HLG_GAIN,
    MGFX_ALL_CURVES
};

/* 256 points in each octave from 2^-32 to 2^7, picked by a float's top bits */
#define MGFX_CURVE_LOWEST MGFX_UNIT_32
#define MGFX_CURVE_STEP_BITS 15
#define MGFX_CURVE_POINTS (39 * 256 + 1)

typedef struct MgfxCurve {
    /* The end of its domain, or 0 if the table has yet to be made */
    float highest;
    float points[MGFX_CURVE_POINTS];
} MgfxCurve;

/* It starts as zeros. */
typedef struct MgfxCurves {
    MgfxCurve curves[MGFX_ALL_CURVES];
} MgfxCurves;

const MgfxCurve *mgfx_curve(MgfxCurves *curves, unsigned which);

/* The function itself, of which the table has samples */
double mgfx_curve_exact(unsigned which, double x);

/* Replaces up to a block of values. */
void mgfx_curve_apply(const MgfxCurve *curve, float *values, size_t count);
/* The same for as many as make whole vectors. Returns their number. */
size_t mgfx_avx2_curve(const MgfxCurve *curve, float *values, size_t count);

#endif
