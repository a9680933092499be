/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The words of profiles.
 */
#include "names.h"
#include <stdio.h>
#include <strings.h>

const MgfxNames mgfx_connector_types = MGFX_NAMES(
    "Unknown", "VGA", "DVI-I", "DVI-D", "DVI-A", "Composite", "SVIDEO", "LVDS",
    "Component", "DIN", "DP", "HDMI-A", "HDMI-B", "TV", "eDP", "Virtual", "DSI",
    "DPI", [MGFX_TYPE_SPI] = "SPI", "USB");

const MgfxNames mgfx_encoder_types = MGFX_NAMES(
    "None", "DAC", "TMDS", "LVDS", "TVDAC", "Virtual", "DSI", "DPMST", "DPI");

const MgfxNames mgfx_plane_types = MGFX_NAMES("overlay", "primary", "cursor");

const MgfxNames mgfx_rotation_names = MGFX_NAMES(
    "rotate-0", "rotate-90", "rotate-180", "rotate-270", "reflect-x",
    "reflect-y");

const MgfxNames mgfx_blend_names = MGFX_NAMES(
    "pre-multiplied", "coverage", "none");

const MgfxNames mgfx_encoding_names = MGFX_NAMES("BT.601", "BT.709", "BT.2020");

const MgfxNames mgfx_range_names = MGFX_NAMES("limited", "full");

/* In the order of the MGFX_PLANE_HAS_ and MGFX_CRTC_HAS_ bits */
const MgfxNames mgfx_plane_properties = MGFX_NAMES(
    "SCALING_FILTER", "alpha", "FB_DAMAGE_CLIPS", "PALETTE", "DISPLAY_LIST");

const MgfxNames mgfx_crtc_properties = MGFX_NAMES(
    "DEGAMMA_LUT", "CTM", "GAMMA_LUT");

/* In the order of the MGFX_CONNECTOR_HAS_ bits */
const MgfxNames mgfx_connector_properties = MGFX_NAMES(
    "max bpc", "Colorspace", "HDR_OUTPUT_METADATA", "Broadcast RGB",
    "content type", "vrr_capable", "EDID");

/* These have Linux's numbers. */
const MgfxNames mgfx_subpixel_orders = MGFX_NAMES(
    "unknown", "horizontal-rgb", "horizontal-bgr", "vertical-rgb",
    "vertical-bgr", "none");

const MgfxNames mgfx_status_names = MGFX_NAMES(
    NULL, "connected", "disconnected", "unknown");

const MgfxNames mgfx_orientation_names = MGFX_NAMES(
    "normal", "upside-down", "left-up", "right-up");

const MgfxNames mgfx_colorspace_names = MGFX_NAMES(
    "Default", "SMPTE_170M_YCC", "BT709_YCC", "XVYCC_601", "XVYCC_709",
    "SYCC_601", "opYCC_601", "opRGB", "BT2020_CYCC", "BT2020_RGB", "BT2020_YCC",
    "DCI-P3_RGB_D65", "DCI-P3_RGB_Theater", "RGB_WIDE_FIXED", "RGB_WIDE_FLOAT",
    "BT601_YCC");

const MgfxNames mgfx_content_names = MGFX_NAMES(
    "No Data", "Graphics", "Photo", "Cinema", "Game");

/* These two have DRM's names, by MGFX_OP_ and MGFX_CURVE_ value. */
const MgfxNames mgfx_op_names = MGFX_NAMES(
    NULL, "1D Curve", "1D LUT", "3x4 Matrix", "Multiplier", "3D LUT");

const MgfxNames mgfx_curve_names = MGFX_NAMES(
    "sRGB EOTF", "sRGB Inverse EOTF", "PQ 125 EOTF", "PQ 125 Inverse EOTF",
    "BT.2020 Inverse OETF", "BT.2020 OETF", "Gamma 2.2", "Gamma 2.2 Inverse");

int mgfx_names_find(const MgfxNames *names, const char *text)
{
    for (int i = 0; i < names->count; i++) {
        if (names->names[i] && !strcasecmp(names->names[i], text)) {
            return i;
        }
    }
    return -1;
}

bool mgfx_names_have(const MgfxNames *names, const char *text)
{
    int found = mgfx_names_find(names, text);

    return found >= 0 && !strcmp(names->names[found], text);
}

MgfxNameList mgfx_names_list(const MgfxNames *names)
{
    MgfxNameList list = { };

    for (int i = 0; i < names->count; i++) {
        size_t at = strlen(list.text);

        if (names->names[i]) {
            snprintf(list.text + at, sizeof(list.text) - at, "%s%s",
                     at ? ", " : "", names->names[i]);
        }
    }
    return list;
}

uint32_t mgfx_usual_encoder(uint32_t connector_type)
{
    switch (connector_type) {
    case MGFX_TYPE_VIRTUAL:
    case MGFX_TYPE_WRITEBACK:
        return MGFX_ENCODER_VIRTUAL;
    case MGFX_TYPE_VGA:
    case MGFX_TYPE_DVI_A:
        return MGFX_ENCODER_DAC;
    case MGFX_TYPE_COMPOSITE:
    case MGFX_TYPE_SVIDEO:
    case MGFX_TYPE_COMPONENT:
    case MGFX_TYPE_DIN:
    case MGFX_TYPE_TV:
        return MGFX_ENCODER_TVDAC;
    case MGFX_TYPE_LVDS:
        return MGFX_ENCODER_LVDS;
    case MGFX_TYPE_DSI:
        return MGFX_ENCODER_DSI;
    case MGFX_TYPE_DPI:
        return MGFX_ENCODER_DPI;
    default:
        return MGFX_ENCODER_TMDS;
    }
}
