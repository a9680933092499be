/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Transfer functions, as tables whose points lie closer together towards 0.
 */
#ifndef MGFX_ENGINE_CURVES_H
#define MGFX_ENGINE_CURVES_H

#include "mgfx/commands.h"
#include "../kernels/kernels.h"

/* Beyond those that a guest can name, two that the tone mapping needs */
enum {
    MGFX_CURVE_HLG_INV_OETF = MGFX_CURVES,
    MGFX_CURVE_HLG_GAIN,
    MGFX_ALL_CURVES
};

/* Initialise it to zeros. Each table is made when it is first used. */
typedef struct MgfxCurves {
    MgfxCurve curves[MGFX_ALL_CURVES];
} MgfxCurves;

const MgfxCurve *mgfx_curve(MgfxCurves *curves, unsigned which);

/* The function itself, of which the table has samples */
double mgfx_curve_exact(unsigned which, double x);

#endif
