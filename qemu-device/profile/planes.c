/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A profile's planes.
 */
#include "qemu/osdep.h"
#include "qobject/qnum.h"
#include "reader.h"

static void read_zpos(MgfxJson j, uint32_t *f)
{
    uint32_t low, high, initial;

    if (!j.value) {
        return;
    }
    if (qobject_to(QNum, j.value)) {
        low = high = initial = mgfx_json_number(j, 0, MGFX_MAX_ZPOS, 0);
    } else {
        mgfx_json_keys(j, "min max initial");
        low = mgfx_json_number(mgfx_json_need(j, "min"), 0, MGFX_MAX_ZPOS, 0);
        high = mgfx_json_number(mgfx_json_need(j, "max"), low, MGFX_MAX_ZPOS,
                                low);
        initial = mgfx_json_number(mgfx_json_field(j, "initial"), low, high,
                                   low);
    }
    f[MGFX_CAP_PLANE_FEATURES] |= MGFX_PLANE_HAS_ZPOS;
    f[MGFX_CAP_PLANE_ZPOS] = initial;
    f[MGFX_CAP_PLANE_ZPOS_MIN] = low;
    f[MGFX_CAP_PLANE_ZPOS_MAX] = high;
}

/* DRM's properties always offer their first value. */
static uint32_t read_choices(MgfxJson j, const MgfxNames *names)
{
    uint32_t mask = mgfx_json_names(j, names);

    if (j.value && !(mask & 1)) {
        mgfx_json_fail(j, "must include %s", names->names[0]);
    }
    return mask;
}

static void read_color(MgfxJson plane, uint32_t *f)
{
    MgfxJson encodings = mgfx_json_field(plane, "color-encodings");
    MgfxJson ranges = mgfx_json_field(plane, "color-ranges");

    f[MGFX_CAP_PLANE_ENCODINGS] = mgfx_json_names(encodings,
                                                  &mgfx_encoding_names);
    f[MGFX_CAP_PLANE_RANGES] = mgfx_json_names(ranges, &mgfx_range_names);
    if (!f[MGFX_CAP_PLANE_ENCODINGS] != !f[MGFX_CAP_PLANE_RANGES]) {
        mgfx_json_fail(ranges, "goes together with color-encodings");
    }
    f[MGFX_CAP_PLANE_FIRST_ENCODING] = mgfx_json_name(
        mgfx_json_item(encodings, 0), &mgfx_encoding_names);
    f[MGFX_CAP_PLANE_FIRST_RANGE] = mgfx_json_name(mgfx_json_item(ranges, 0),
                                                   &mgfx_range_names);
}

static void read_sizes(const MgfxProfile *p, MgfxJson j, uint32_t *f)
{
    MgfxJson min = mgfx_json_field(j, "min-size");
    MgfxJson squares = mgfx_json_field(j, "sizes");

    if (f[MGFX_CAP_PLANE_TYPE] == MGFX_PLANE_CURSOR) {
        f[MGFX_CAP_PLANE_MAX_WIDTH] = p->limits[MGFX_LIMIT_CURSOR_WIDTH];
        f[MGFX_CAP_PLANE_MAX_HEIGHT] = p->limits[MGFX_LIMIT_CURSOR_HEIGHT];
    }
    mgfx_json_pair(min, 1, MGFX_MAX_BUFFER_SIZE, &f[MGFX_CAP_PLANE_MIN_WIDTH],
                   &f[MGFX_CAP_PLANE_MIN_HEIGHT]);
    mgfx_json_pair(mgfx_json_field(j, "max-size"), 1, MGFX_MAX_BUFFER_SIZE,
                   &f[MGFX_CAP_PLANE_MAX_WIDTH], &f[MGFX_CAP_PLANE_MAX_HEIGHT]);
    if (f[MGFX_CAP_PLANE_MAX_WIDTH] &&
        (f[MGFX_CAP_PLANE_MIN_WIDTH] > f[MGFX_CAP_PLANE_MAX_WIDTH] ||
         f[MGFX_CAP_PLANE_MIN_HEIGHT] > f[MGFX_CAP_PLANE_MAX_HEIGHT])) {
        mgfx_json_fail(min, "is larger than max-size");
    }
    mgfx_json_pair(mgfx_json_field(j, "alignment"), 1, 256,
                   &f[MGFX_CAP_PLANE_ALIGN_X], &f[MGFX_CAP_PLANE_ALIGN_Y]);
    for (unsigned i = 0; i < mgfx_json_length(squares, 1, 15); i++) {
        f[MGFX_CAP_PLANE_SQUARES] |= mgfx_json_power_of_two(
            mgfx_json_item(squares, i), MGFX_MAX_BUFFER_SIZE, 1);
    }
    f[MGFX_CAP_PLANE_MAX_UPSCALE] =
        mgfx_json_ratio(mgfx_json_field(j, "max-upscale"));
    f[MGFX_CAP_PLANE_MAX_DOWNSCALE] =
        mgfx_json_ratio(mgfx_json_field(j, "max-downscale"));
}

static void read_plane(MgfxProfile *p, MgfxJson j, uint32_t *f)
{
    mgfx_json_keys(j, "type crtcs formats zpos rotations blend-modes "
                   "color-encodings color-ranges properties max-upscale "
                   "max-downscale min-size max-size alignment sizes");
    f[MGFX_CAP_PLANE_TYPE] = mgfx_json_name(mgfx_json_need(j, "type"),
                                            &mgfx_plane_types);
    f[MGFX_CAP_PLANE_CRTCS] = mgfx_json_indices(mgfx_json_need(j, "crtcs"),
                                                p->card->crtc_count);
    f[MGFX_CAP_PLANE_FORMATS] =
        mgfx_profile_formats(p, mgfx_json_need(j, "formats"), false);
    f[MGFX_CAP_PLANE_FEATURES] = mgfx_json_names(
        mgfx_json_field(j, "properties"), &mgfx_plane_properties);
    f[MGFX_CAP_PLANE_ROTATIONS] = read_choices(mgfx_json_field(j, "rotations"),
                                               &mgfx_rotation_names);
    f[MGFX_CAP_PLANE_BLEND_MODES] = read_choices(
        mgfx_json_field(j, "blend-modes"), &mgfx_blend_names);
    read_zpos(mgfx_json_field(j, "zpos"), f);
    read_color(j, f);
    read_sizes(p, j, f);
}

void mgfx_profile_planes(MgfxProfile *p, MgfxJson planes)
{
    uint32_t bare = (1u << p->card->crtc_count) - 1;
    bool has_zpos = mgfx_json_field(mgfx_json_item(planes, 0), "zpos").value;

    for (unsigned i = 0; i < mgfx_json_length(planes, 1, MGFX_MAX_PLANES);
         i++) {
        MgfxJson j = mgfx_json_item(planes, i);
        uint32_t f[MGFX_CAP_PLANE_FIELDS] = { }, crtcs;

        read_plane(p, j, f);
        mgfx_caps_add(p->table, MGFX_CAP_PLANE, f, ARRAY_SIZE(f));
        if (has_zpos != !!(f[MGFX_CAP_PLANE_FEATURES] & MGFX_PLANE_HAS_ZPOS)) {
            mgfx_json_fail(mgfx_json_field(j, "zpos"),
                           "all planes must have one, or none");
        }
        if (f[MGFX_CAP_PLANE_TYPE] != MGFX_PLANE_PRIMARY) {
            continue;
        }
        /* As the driver does: it goes to its first CRTC that has none. */
        crtcs = f[MGFX_CAP_PLANE_CRTCS] & bare;
        if (!crtcs) {
            mgfx_json_fail(j, "each of its CRTCs already has a primary plane");
        }
        bare &= ~(crtcs & -crtcs);
    }
    if (bare) {
        mgfx_json_fail(planes, "CRTC %d has no primary plane", ctz32(bare));
    }
}
