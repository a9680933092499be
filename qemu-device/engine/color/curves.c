/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Transfer functions, from IEC 61966-2-1, SMPTE ST 2084, BT.2020 and BT.2100.
 *
 * C libraries differ in the last bits of pow(). No point of a table is near
 * enough to the middle between two floats for that to show; a test checks it.
 */
#include <math.h>

#include "curves.h"

/* In DRM's PQ curves 1 is 80 cd/m2, so the peak of 10,000 is this. */
#define PQ_PEAK 125
#define PQ_M1 (2610.0 / 16384)
#define PQ_M2 (2523.0 / 32)
#define PQ_C1 (3424.0 / 4096)
#define PQ_C2 (2413.0 / 128)
#define PQ_C3 (2392.0 / 128)

#define BT2020_ALPHA 1.09929682680944
#define BT2020_BETA 0.018053968510807

static double srgb_eotf(double x)
{
    return x <= 0.04045 ? x / 12.92 : pow((x + 0.055) / 1.055, 2.4);
}

static double srgb_inv_eotf(double x)
{
    return x <= 0.0031308 ? x * 12.92 : 1.055 * pow(x, 1 / 2.4) - 0.055;
}

static double pq_eotf(double x)
{
    double p = pow(x, 1 / PQ_M2);

    return PQ_PEAK * pow(fmax(p - PQ_C1, 0) / (PQ_C2 - PQ_C3 * p), 1 / PQ_M1);
}

static double pq_inv_eotf(double x)
{
    double p = pow(x / PQ_PEAK, PQ_M1);

    return pow((PQ_C1 + PQ_C2 * p) / (1 + PQ_C3 * p), PQ_M2);
}

static double bt2020_inv_oetf(double x)
{
    return x < 4.5 * BT2020_BETA
           ? x / 4.5 : pow((x + BT2020_ALPHA - 1) / BT2020_ALPHA, 1 / 0.45);
}

static double bt2020_oetf(double x)
{
    return x < BT2020_BETA
           ? 4.5 * x : BT2020_ALPHA * pow(x, 0.45) - (BT2020_ALPHA - 1);
}

static double gamma22(double x)
{
    return pow(x, 2.2);
}

static double gamma22_inv(double x)
{
    return pow(x, 1 / 2.2);
}

static double hlg_inv_oetf(double x)
{
    return x <= 0.5 ? x * x / 3
                    : (exp((x - 0.55991073) / 0.17883277) + 0.28466892) / 12;
}

/* What HLG's system gamma of 1.2 multiplies by, for a scene luminance */
static double hlg_gain(double x)
{
    return pow(x, 0.2);
}

double mgfx_curve_exact(unsigned which, double x)
{
    static double (*const functions[MGFX_ALL_CURVES])(double x) = {
        [MGFX_CURVE_SRGB_EOTF] = srgb_eotf,
        [MGFX_CURVE_SRGB_INV_EOTF] = srgb_inv_eotf,
        [MGFX_CURVE_PQ_125_EOTF] = pq_eotf,
        [MGFX_CURVE_PQ_125_INV_EOTF] = pq_inv_eotf,
        [MGFX_CURVE_BT2020_INV_OETF] = bt2020_inv_oetf,
        [MGFX_CURVE_BT2020_OETF] = bt2020_oetf,
        [MGFX_CURVE_GAMMA22] = gamma22,
        [MGFX_CURVE_GAMMA22_INV] = gamma22_inv,
        [MGFX_CURVE_HLG_INV_OETF] = hlg_inv_oetf,
        [MGFX_CURVE_HLG_GAIN] = hlg_gain,
    };

    return functions[which](x);
}

const MgfxCurve *mgfx_curve(MgfxCurves *curves, unsigned which)
{
    MgfxCurve *curve = &curves->curves[which];

    if (curve->highest) {
        return curve;
    }
    curve->highest = which == MGFX_CURVE_PQ_125_INV_EOTF ? PQ_PEAK : 1;
    /* The first point stands for 0, so that black stays black. */
    curve->points[0] = mgfx_curve_exact(which, 0);
    for (uint32_t i = 1; i < MGFX_CURVE_POINTS; i++) {
        float x = mgfx_bits_float(mgfx_float_bits(MGFX_CURVE_LOWEST) +
                                  (i << MGFX_CURVE_STEP_BITS));

        curve->points[i] = mgfx_curve_exact(which, fmin(x, curve->highest));
    }
    return curve;
}
