/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A profile's planes.
 */
#include "qemu/osdep.h"
#include "builder.h"

static bool has_zpos_field(const MgfxPlaneSpec *plane)
{
    return plane->zpos.initial != MGFX_UNSET || plane->zpos.min != MGFX_UNSET;
}

static const MgfxProperty *described_zpos(const MgfxPlaneSpec *plane)
{
    MGFX_FOR_EACH(p, plane->properties) {
        if (mgfx_property_role(MGFX_OF_PLANE, p) == MGFX_ROLE_ZPOS) {
            return p;
        }
    }
    return NULL;
}

static MgfxZpos zpos_of_field(MgfxBuilder *b, MgfxZpos z)
{
    if (z.min == MGFX_UNSET) {
        return (MgfxZpos) { z.initial, z.initial, z.initial };
    }
    z.initial = z.initial == MGFX_UNSET ? z.min : z.initial;
    if (z.max < z.min) {
        mgfx_builder_fail(b, ".zpos.max: must be at least min");
    } else if (z.initial < z.min || z.initial > z.max) {
        mgfx_builder_fail(b, ".zpos.initial: must be from min to max");
    }
    return z;
}

/* If only some planes have a zpos, the others are stacked by their type. */
static MgfxZpos zpos_of_property(const MgfxPlaneSpec *plane)
{
    static const uint32_t by_type[] = {
        [MGFX_PLANE_OVERLAY] = 1, [MGFX_PLANE_CURSOR] = MGFX_MAX_ZPOS,
    };
    const MgfxProperty *p = described_zpos(plane);
    uint32_t initial = p ? MIN(mgfx_property_initial(p), MGFX_MAX_ZPOS)
                         : by_type[plane->type];

    if (!p || p->immutable) {
        return (MgfxZpos) { initial, initial, initial };
    }
    return (MgfxZpos) {
        MIN(p->min.bits, MGFX_MAX_ZPOS), MIN(p->max.bits, MGFX_MAX_ZPOS),
        initial,
    };
}

static void build_zpos(MgfxBuilder *b, const MgfxPlaneSpec *plane, uint32_t *f)
{
    bool any_described = false;
    MgfxZpos z = { };

    MGFX_FOR_EACH(other, b->profile->planes) {
        any_described |= !!described_zpos(other);
    }
    if (has_zpos_field(plane) != has_zpos_field(b->profile->planes.items) ||
        (has_zpos_field(plane) && any_described)) {
        mgfx_builder_fail(b, ".zpos: all planes must have one, or none; and "
                          "then no property of that name");
    } else if (has_zpos_field(plane)) {
        f[MGFX_CAP_PLANE_FEATURES] |= MGFX_PLANE_HAS_ZPOS;
        z = zpos_of_field(b, plane->zpos);
    } else if (any_described) {
        f[MGFX_CAP_PLANE_FEATURES] |= MGFX_PLANE_HAS_ORDER;
        z = zpos_of_property(plane);
    }
    f[MGFX_CAP_PLANE_ZPOS] = z.initial;
    f[MGFX_CAP_PLANE_ZPOS_MIN] = z.min;
    f[MGFX_CAP_PLANE_ZPOS_MAX] = z.max;
}

/* DRM's own properties always offer their first value. */
static uint32_t choices_of(MgfxBuilder *b, const char *key, MgfxMask mask,
                           const MgfxNames *names)
{
    if (mask.given && !(mask.bits & 1)) {
        mgfx_builder_fail(b, ".%s: must include %s", key, names->names[0]);
    }
    return mask.bits;
}

static void build_controls(MgfxBuilder *b, const MgfxPlaneSpec *plane,
                           uint32_t *f)
{
    const uint32_t fields[MGFX_ROLES] = {
        [MGFX_ROLE_ROTATION] = plane->rotations.bits,
        [MGFX_ROLE_BLEND] = plane->blend_modes.bits,
        [MGFX_ROLE_ENCODING] = plane->encodings.bits,
        [MGFX_ROLE_RANGE] = plane->ranges.bits,
    };

    f[MGFX_CAP_PLANE_ROTATIONS] =
        choices_of(b, "rotations", plane->rotations, &mgfx_rotation_names);
    f[MGFX_CAP_PLANE_BLEND_MODES] =
        choices_of(b, "blend-modes", plane->blend_modes, &mgfx_blend_names);
    f[MGFX_CAP_PLANE_ENCODINGS] = plane->encodings.bits;
    f[MGFX_CAP_PLANE_FIRST_ENCODING] = plane->encodings.first;
    f[MGFX_CAP_PLANE_RANGES] = plane->ranges.bits;
    f[MGFX_CAP_PLANE_FIRST_RANGE] = plane->ranges.first;
    if (!plane->encodings.bits != !plane->ranges.bits) {
        mgfx_builder_fail(b, ".color-ranges: goes together with "
                          "color-encodings");
    }
    MGFX_FOR_EACH(p, plane->properties) {
        if (fields[mgfx_property_role(MGFX_OF_PLANE, p)]) {
            mgfx_builder_fail(b, ": has %s both as a field and as a property",
                              p->name);
        }
    }
}

static void build_sizes(MgfxBuilder *b, const MgfxPlaneSpec *plane, uint32_t *f)
{
    MgfxSize max = plane->max_size;

    if (!max.width && plane->type == MGFX_PLANE_CURSOR) {
        max = b->profile->limits.cursor;
        MGFX_FOR_EACH(hint, plane->size_hints) {
            max.width = MAX(max.width, hint->width);
            max.height = MAX(max.height, hint->height);
        }
    }
    if (max.width && (plane->min_size.width > max.width ||
                      plane->min_size.height > max.height)) {
        mgfx_builder_fail(b, ".min-size: is larger than max-size");
    }
    MGFX_FOR_EACH(side, plane->squares) {
        f[MGFX_CAP_PLANE_SQUARES] |= *side;
    }
    f[MGFX_CAP_PLANE_MIN_WIDTH] = plane->min_size.width;
    f[MGFX_CAP_PLANE_MIN_HEIGHT] = plane->min_size.height;
    f[MGFX_CAP_PLANE_MAX_WIDTH] = max.width;
    f[MGFX_CAP_PLANE_MAX_HEIGHT] = max.height;
    f[MGFX_CAP_PLANE_ALIGN_X] = plane->alignment.width;
    f[MGFX_CAP_PLANE_ALIGN_Y] = plane->alignment.height;
    f[MGFX_CAP_PLANE_MAX_UPSCALE] = plane->max_upscale;
    f[MGFX_CAP_PLANE_MAX_DOWNSCALE] = plane->max_downscale;
}

static void build_properties(MgfxBuilder *b, unsigned index)
{
    const MgfxPlaneSpec *plane = &b->profile->planes.items[index];
    g_autoptr(GArray) hints = g_array_new(false, false, sizeof(uint32_t));
    GArray *record = mgfx_properties_begin(b, MGFX_OBJECT_PLANE(index),
                                           MGFX_OF_PLANE, &plane->properties);
    unsigned count = plane->properties.count + has_zpos_field(plane) +
                     plane->rotations.given + plane->blend_modes.given +
                     2 * plane->encodings.given + plane->size_hints.given;

    if (b->profile->version > 1) {
        count += mgfx_build_modifiers(b, index, record);
    }
    MGFX_FOR_EACH(hint, plane->size_hints) {
        mgfx_words_add(hints, hint->width | hint->height << 16);
    }
    if (hints->len) {
        mgfx_properties_add_blob(record, "SIZE_HINTS", hints);
    }
    mgfx_properties_end(b, record, count);
}

static void build_plane(MgfxBuilder *b, unsigned index)
{
    const MgfxPlaneSpec *plane = &b->profile->planes.items[index];
    uint32_t f[MGFX_CAP_PLANE_FIELDS] = {
        [MGFX_CAP_PLANE_TYPE] = plane->type,
        [MGFX_CAP_PLANE_CRTCS] = plane->crtcs.bits,
    };

    /* Real drivers also name CRTCs that they do not have. */
    if (b->profile->version == 1) {
        mgfx_builder_indices(b, "crtcs", plane->crtcs, b->card->crtc_count);
    }
    f[MGFX_CAP_PLANE_FORMATS] = mgfx_builder_formats(b, &plane->formats, false);
    f[MGFX_CAP_PLANE_FEATURES] =
        mgfx_properties_named(b, MGFX_OF_PLANE, &plane->properties);
    build_controls(b, plane, f);
    build_zpos(b, plane, f);
    build_sizes(b, plane, f);
    mgfx_caps_add(b->table, MGFX_CAP_PLANE, f, ARRAY_SIZE(f));
    build_properties(b, index);
}

void mgfx_build_planes(MgfxBuilder *b)
{
    uint32_t bare = MAKE_64BIT_MASK(0, b->card->crtc_count);

    for (unsigned i = 0; i < b->profile->planes.count; i++) {
        const MgfxPlaneSpec *plane = &b->profile->planes.items[i];
        uint32_t crtcs = plane->crtcs.bits & bare;

        mgfx_builder_enter(b, "planes", i);
        build_plane(b, i);
        if (plane->type != MGFX_PLANE_PRIMARY) {
            continue;
        }
        /*
         * As in the driver, the plane goes to its first CRTC that lacks one of
         * its type.
         */
        if (!crtcs) {
            mgfx_builder_fail(b, ": each of its CRTCs already has a primary "
                              "plane");
        }
        bare &= ~(crtcs & -crtcs);
    }
    *b->path = '\0';
    if (bare) {
        mgfx_builder_fail(b, "planes: CRTC %d has no primary plane",
                          ctz32(bare));
    }
}
