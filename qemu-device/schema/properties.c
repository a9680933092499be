/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Which properties mgfx honours. Any other is inert: it only stores its value.
 */
#include <strings.h>
#include "model.h"

const MgfxNames mgfx_property_types = MGFX_NAMES(
    "range", "signed-range", "enum", "bitmask", "blob", "object");

const MgfxNames mgfx_object_types = MGFX_NAMES(
    "any", "CRTC", "connector", "encoder", "mode", "property", "framebuffer",
    "blob", "plane");

/* Linux's flags for each type of property, and its numbers for object types */
static const uint32_t type_flags[] = { 0x02, 0x80, 0x08, 0x20, 0x10, 0x40 };
static const uint32_t object_types[] = {
    0, 0xcccccccc, 0xc0c0c0c0, 0xe0e0e0e0, 0xdededede, 0xb0b0b0b0, 0xfbfbfbfb,
    0xbbbbbbbb, 0xeeeeeeee,
};
#define IMMUTABLE 0x04
#define ATOMIC 0x80000000

/* Linux's names, by its numbers */
static const MgfxNames encodings = MGFX_NAMES(
    "ITU-R BT.601 YCbCr", "ITU-R BT.709 YCbCr", "ITU-R BT.2020 YCbCr");
static const MgfxNames ranges = MGFX_NAMES(
    "YCbCr limited range", "YCbCr full range");
static const MgfxNames filters = MGFX_NAMES("Default", "Nearest Neighbor");
static const MgfxNames old_colorspaces = MGFX_NAMES(
    [13] = "RGB_Wide_Gamut_Fixed_Point", "RGB_Wide_Gamut_Floating_Point");
static const MgfxNames broadcast_ranges = MGFX_NAMES(
    "Automatic", "Full", "Limited 16:235");
static const MgfxNames scaling_modes = MGFX_NAMES(
    "None", "Full", "Center", "Full aspect");
static const MgfxNames underscans = MGFX_NAMES("off", "on", "auto");
static const MgfxNames subconnectors = MGFX_NAMES(
    "Unknown", "VGA", [3] = "DVI-D", "DVI-A", "Composite", "SVIDEO",
    [8] = "Component", "SCART", "DP", "HDMI", [15] = "Native",
    [18] = "Wireless");
static const MgfxNames plane_types = MGFX_NAMES("Overlay", "Primary", "Cursor");
static const MgfxNames orientations = MGFX_NAMES(
    "Normal", "Upside Down", "Left Side Up", "Right Side Up");

#define PLANE(text, id) .name = text, MGFX_OF_PLANE, MGFX_ROLE_##id
#define CONNECTOR(text, id) .name = text, MGFX_OF_CONNECTOR, MGFX_ROLE_##id

/* A row without choices is a range. Case does not count. */
static const struct {
    const char *name;
    MgfxOwner owner;
    enum mgfx_role role;
    const MgfxNames *choices;
} standards[] = {
    { PLANE("alpha", ALPHA) },
    { PLANE("GLOBAL_ALPHA", ALPHA) },
    { PLANE("zpos", ZPOS) },
    { PLANE("zorder", ZPOS) },
    { PLANE("rotation", ROTATION), &mgfx_rotation_names },
    { PLANE("pixel blend mode", BLEND), &mgfx_blend_names },
    { PLANE("COLOR_ENCODING", ENCODING), &encodings },
    { PLANE("COLOR_RANGE", RANGE), &ranges },
    { PLANE("SCALING_FILTER", FILTER), &filters },
    { "SCALING_FILTER", MGFX_OF_CRTC, MGFX_ROLE_FILTER, &filters },
    { CONNECTOR("max bpc", MAX_BPC) },
    { CONNECTOR("Colorspace", COLORSPACE), &mgfx_colorspace_names },
    { CONNECTOR("Colorspace", COLORSPACE), &old_colorspaces },
    { CONNECTOR("Broadcast RGB", BROADCAST_RGB), &broadcast_ranges },
    { CONNECTOR("content type", CONTENT_TYPE), &mgfx_content_names },
    { CONNECTOR("scaling mode", SCALING_MODE), &scaling_modes },
    { CONNECTOR("underscan", UNDERSCAN), &underscans },
    { CONNECTOR("underscan hborder", HBORDER) },
    { CONNECTOR("underscan vborder", VBORDER) },
    { CONNECTOR("left margin", LEFT_MARGIN) },
    { CONNECTOR("right margin", RIGHT_MARGIN) },
    { CONNECTOR("top margin", TOP_MARGIN) },
    { CONNECTOR("bottom margin", BOTTOM_MARGIN) },
    /* These are here for their numbers, which drm_info's tree leaves out. */
    { CONNECTOR("subconnector", INERT), &subconnectors },
    { CONNECTOR("select subconnector", INERT), &subconnectors },
    { CONNECTOR("panel orientation", INERT), &orientations },
    { PLANE("type", INERT), &plane_types },
};

uint32_t mgfx_property_linux_flags(const MgfxProperty *p)
{
    return type_flags[p->type] | (p->atomic ? ATOMIC : 0) |
           (p->immutable ? IMMUTABLE : 0);
}

uint32_t mgfx_property_linux_object(const MgfxProperty *p)
{
    return object_types[p->object];
}

void mgfx_property_from_linux(MgfxProperty *p, uint32_t type, uint32_t object)
{
    for (size_t i = 0; i < MGFX_COUNT(type_flags); i++) {
        p->type = type_flags[i] == type ? i : p->type;
    }
    for (size_t i = 0; i < MGFX_COUNT(object_types); i++) {
        p->object = object_types[i] == object ? i : p->object;
    }
}

int mgfx_standard_choice(const char *property, const char *choice)
{
    int value = -1;

    for (size_t i = 0; value < 0 && i < MGFX_COUNT(standards); i++) {
        if (standards[i].choices && !strcasecmp(standards[i].name, property)) {
            value = mgfx_names_find(standards[i].choices, choice);
        }
    }
    return value;
}

static bool has_standard_choices(const MgfxProperty *p, enum mgfx_role role)
{
    MGFX_FOR_EACH(choice, p->choices) {
        int value = mgfx_standard_choice(p->name, choice->name);

        if (value < 0 || (uint64_t)value != choice->value) {
            return false;
        }
    }
    return p->type == (role == MGFX_ROLE_ROTATION ? MGFX_BITMASK : MGFX_ENUM);
}

/* A standard name with a vendor's own type or numbers is inert. */
enum mgfx_role mgfx_property_role(MgfxOwner owner, const MgfxProperty *p)
{
    bool is_range = p->type <= MGFX_SIGNED_RANGE && !p->min.negative;

    for (size_t i = 0; i < MGFX_COUNT(standards); i++) {
        enum mgfx_role role = standards[i].role;

        if (standards[i].owner == owner &&
            !strcasecmp(standards[i].name, p->name) &&
            (standards[i].choices ? has_standard_choices(p, role) : is_range)) {
            return role;
        }
    }
    return MGFX_ROLE_INERT;
}

const MgfxNames *mgfx_standard_properties(MgfxOwner owner)
{
    static const MgfxNames none;
    static const MgfxNames *const names[] = {
        &mgfx_plane_properties, &mgfx_crtc_properties,
        &mgfx_connector_properties, &none,
    };

    return names[owner];
}

#define OF_CONNECTORS "DPMS", "link-status", "non-desktop", "TILE", "CRTC_ID"

const MgfxNames mgfx_core_properties[] = {
    [MGFX_OF_PLANE] = MGFX_NAMES(
        "type", "FB_ID", "IN_FENCE_FD", "CRTC_ID", "CRTC_X", "CRTC_Y", "CRTC_W",
        "CRTC_H", "SRC_X", "SRC_Y", "SRC_W", "SRC_H"),
    [MGFX_OF_CRTC] = MGFX_NAMES(
        "ACTIVE", "MODE_ID", "OUT_FENCE_PTR", "VRR_ENABLED"),
    [MGFX_OF_CONNECTOR] = MGFX_NAMES(OF_CONNECTORS),
    [MGFX_OF_WRITEBACK] = MGFX_NAMES(
        OF_CONNECTORS, "WRITEBACK_FB_ID", "WRITEBACK_OUT_FENCE_PTR",
        "WRITEBACK_PIXEL_FORMATS"),
};

static const MgfxNames made_by_fields[MGFX_OF_WRITEBACK + 1] = {
    [MGFX_OF_PLANE] = MGFX_NAMES("IN_FORMATS", "IN_FORMATS_ASYNC",
                                 "SIZE_HINTS"),
    [MGFX_OF_CONNECTOR] = MGFX_NAMES("panel orientation"),
};

bool mgfx_property_is_reserved(MgfxOwner owner, const char *name)
{
    return mgfx_names_have(&mgfx_core_properties[owner], name) ||
           mgfx_names_have(&made_by_fields[owner], name);
}

bool mgfx_property_accepts(const MgfxProperty *p, uint64_t value)
{
    uint64_t bits = 0;

    switch (p->type) {
    case MGFX_RANGE:
        return value >= p->min.bits && value <= p->max.bits;
    case MGFX_SIGNED_RANGE:
        return (int64_t)value >= (int64_t)p->min.bits &&
               (int64_t)value <= (int64_t)p->max.bits;
    case MGFX_ENUM:
        MGFX_FOR_EACH(choice, p->choices) {
            bits |= choice->value == value;
        }
        return bits;
    case MGFX_BITMASK:
        MGFX_FOR_EACH(choice, p->choices) {
            bits |= 1ULL << choice->value % 64;
        }
        return !(value & ~bits);
    default:
        /* No object of the guest's exists yet. */
        return !value;
    }
}

uint64_t mgfx_property_initial(const MgfxProperty *p)
{
    if (p->immutable || mgfx_property_accepts(p, p->value.bits)) {
        return p->value.bits;
    }
    if (p->type == MGFX_BITMASK) {
        return 0;
    }
    return p->choices.count ? p->choices.items->value : p->min.bits;
}

bool mgfx_property_is_honoured(MgfxOwner owner, const MgfxProperty *p)
{
    return p->type == MGFX_UNSET || mgfx_property_role(owner, p);
}

#define PROPERTIES_OF(list, i) \
    ((i) < (list).count ? &(list).items[i].properties : NULL)

const MgfxProperties *mgfx_object_properties(const MgfxProfile *p,
                                             unsigned object, MgfxOwner *owner,
                                             unsigned *index)
{
    static const unsigned firsts[] = {
        MGFX_OBJECT_PLANE(0), MGFX_OBJECT_CRTC(0), MGFX_OBJECT_CONNECTOR(0),
        MGFX_OBJECT_WRITEBACK(0),
    };

    *owner = MGFX_OF_WRITEBACK;
    while (object < firsts[*owner]) {
        --*owner;
    }
    *index = object - firsts[*owner];
    switch (*owner) {
    case MGFX_OF_PLANE:
        return PROPERTIES_OF(p->planes, *index);
    case MGFX_OF_CRTC:
        return PROPERTIES_OF(p->crtcs, *index);
    case MGFX_OF_CONNECTOR:
        return PROPERTIES_OF(p->connectors, *index);
    default:
        return PROPERTIES_OF(p->writebacks, *index);
    }
}
