/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The capability table: the device's description of itself.
 */
#include "qemu/osdep.h"
#include "builder.h"

#define PIPELINE_TABLE_SIZE 4096
#define PIPELINE_CUBE_SIDE 17

enum { FORMATS_PLANES, FORMATS_WRITEBACK };

void mgfx_caps_add(GArray *table, enum mgfx_cap_kind kind,
                   const uint32_t *fields, uint32_t count)
{
    uint32_t header = MGFX_PUT(MGFX_CAP_KIND, kind) | count;

    g_array_append_val(table, header);
    g_array_append_vals(table, fields, count);
}

void mgfx_words_add(GArray *words, uint32_t word)
{
    g_array_append_val(words, word);
}

void mgfx_words_add_64(GArray *words, uint64_t number)
{
    mgfx_words_add(words, number);
    mgfx_words_add(words, number >> 32);
}

void mgfx_words_add_bytes(GArray *words, const void *bytes, size_t size)
{
    for (size_t at = 0; at < size; at += 4) {
        uint8_t word[4] = { };

        memcpy(word, (const uint8_t *)bytes + at, MIN(size - at, 4));
        mgfx_words_add(words, mgfx_le32(word));
    }
}

void mgfx_caps_end(GArray *table, const char *driver_name)
{
    char name[MGFX_NAME_SIZE] = "";

    if (driver_name && *driver_name) {
        g_strlcpy(name, driver_name, sizeof(name));
        mgfx_words_add(table, MGFX_PUT(MGFX_CAP_KIND, MGFX_CAP_DRIVER_NAME) |
                              MGFX_NAME_WORDS);
        mgfx_words_add_bytes(table, name, sizeof(name));
    }
    mgfx_caps_add(table, MGFX_CAP_END, NULL, 0);
}

#define ADD(table, kind, ...) do {                          \
    const uint32_t fields[] = { __VA_ARGS__ };              \
    mgfx_caps_add(table, kind, fields, ARRAY_SIZE(fields)); \
} while (0)

static void add_formats(GArray *table, bool writable)
{
    g_autofree uint32_t *codes = g_new(uint32_t, mgfx_format_count);
    uint32_t count = 0;

    for (size_t i = 0; i < mgfx_format_count; i++) {
        const MgfxFormat *format = &mgfx_formats[i];

        if (writable ? mgfx_format_is_writable(format)
                     : mgfx_format_is_drm(format) && !format->rare) {
            codes[count++] = format->code;
        }
    }
    mgfx_caps_add(table, MGFX_CAP_FORMATS, codes, count);
}

static void add_plane(GArray *table, const MgfxCard *card, uint32_t type,
                      uint32_t crtcs, uint32_t zpos)
{
    bool cursor = type == MGFX_PLANE_CURSOR;

    ADD(table, MGFX_CAP_PLANE,
        [MGFX_CAP_PLANE_TYPE] = type,
        [MGFX_CAP_PLANE_CRTCS] = crtcs,
        [MGFX_CAP_PLANE_FORMATS] = FORMATS_PLANES,
        [MGFX_CAP_PLANE_FEATURES] = MGFX_PLANE_HAS_FILTER |
            MGFX_PLANE_HAS_ALPHA | MGFX_PLANE_HAS_DAMAGE |
            MGFX_PLANE_HAS_ZPOS | MGFX_PLANE_HAS_PALETTE |
            MGFX_PLANE_HAS_DISPLAY_LIST,
        [MGFX_CAP_PLANE_ROTATIONS] = MGFX_ROTATIONS_ALL,
        [MGFX_CAP_PLANE_ZPOS] = zpos,
        [MGFX_CAP_PLANE_ZPOS_MIN] = cursor ? zpos : 0,
        [MGFX_CAP_PLANE_ZPOS_MAX] = cursor ? zpos : card->overlays,
        [MGFX_CAP_PLANE_BLEND_MODES] = BIT(mgfx_blend_names.count) - 1,
        [MGFX_CAP_PLANE_ENCODINGS] = BIT(mgfx_encoding_names.count) - 1,
        [MGFX_CAP_PLANE_RANGES] = BIT(mgfx_range_names.count) - 1,
        [MGFX_CAP_PLANE_FIELDS - 1] = 0);
}

static void add_encoder(GArray *table, const MgfxCard *card, uint32_t type,
                        uint32_t crtcs, uint32_t not_with)
{
    uint32_t all = MAKE_64BIT_MASK(0, card->heads + 2 * card->crtc_count);

    ADD(table, MGFX_CAP_ENCODER,
        [MGFX_CAP_ENCODER_TYPE] = type,
        [MGFX_CAP_ENCODER_CRTCS] = crtcs,
        [MGFX_CAP_ENCODER_CLONES] = all & ~not_with);
}

/*
 * A head has an encoder of its own. As with DisplayPort MST, the dynamic
 * connectors share one encoder for each CRTC. Those for writeback come last.
 */
static void add_outputs(GArray *table, const MgfxCard *card,
                        const MgfxConnector *connectors)
{
    uint32_t crtcs = MAKE_64BIT_MASK(0, card->crtc_count);

    for (unsigned i = 0; i < card->heads; i++) {
        add_encoder(table, card, connectors[i].encoder, crtcs, 0);
    }
    for (unsigned i = 0; i < 2 * card->crtc_count; i++) {
        uint32_t crtc = BIT(i % card->crtc_count), others = crtcs & ~crtc;

        add_encoder(table, card, i < card->crtc_count ? MGFX_ENCODER_DPMST
                                                      : MGFX_ENCODER_VIRTUAL,
                    crtc, (others | others << card->crtc_count) << card->heads);
    }
    for (unsigned i = 0; i < MGFX_MAX_CONNECTORS; i++) {
        bool head = i < card->heads;

        ADD(table, MGFX_CAP_CONNECTOR,
            [MGFX_CAP_CONNECTOR_TYPE] = connectors[i].type,
            [MGFX_CAP_CONNECTOR_ENCODERS] =
                head ? BIT(i) : crtcs << card->heads,
            [MGFX_CAP_CONNECTOR_FLAGS] = mgfx_connector_flags(&connectors[i]) |
                (head ? 0 : MGFX_CONNECTOR_DYNAMIC),
            [MGFX_CAP_CONNECTOR_FEATURES] = MGFX_CONNECTOR_HAS_ALL,
            [MGFX_CAP_CONNECTOR_ORIENTATION] = connectors[i].orientation + 1);
    }
    for (unsigned i = 0; i < card->crtc_count; i++) {
        ADD(table, MGFX_CAP_WRITEBACK,
            [MGFX_CAP_WRITEBACK_ENCODER] = card->heads + card->crtc_count + i,
            [MGFX_CAP_WRITEBACK_FORMATS] = FORMATS_WRITEBACK);
    }
}

/* Every plane except the cursors has this colour pipeline. */
static void add_pipeline(GArray *table, const MgfxCard *card)
{
    const uint32_t all_curves = BIT(MGFX_CURVES) - 1;

    ADD(table, MGFX_CAP_PIPELINE,
        MAKE_64BIT_MASK(0, card->crtc_count + card->overlays),
        MGFX_OP_CURVE, all_curves,
        MGFX_OP_MULTIPLIER, 0,
        MGFX_OP_MATRIX, 0,
        MGFX_OP_MATRIX, 0,
        MGFX_OP_CURVE, all_curves,
        MGFX_OP_TABLE, PIPELINE_TABLE_SIZE,
        MGFX_OP_CUBE, PIPELINE_CUBE_SIDE,
        MGFX_OP_CURVE, all_curves,
        MGFX_OP_TABLE, PIPELINE_TABLE_SIZE);
}

void mgfx_caps_limits(const MgfxCard *card, uint32_t *limits)
{
    const uint32_t fields[MGFX_LIMIT_FIELDS] = {
        [MGFX_LIMIT_VRAM_PAGES] = card->vram_size / MGFX_PAGE_SIZE,
        [MGFX_LIMIT_DIRECTORY_SIZE] = MGFX_MAX_DIRECTORY_SIZE,
        [MGFX_LIMIT_MODE_SIZE] = MGFX_MAX_SIZE,
        [MGFX_LIMIT_MODE_TOTAL] = MGFX_MAX_TOTAL,
        [MGFX_LIMIT_MIN_REFRESH] = MGFX_MIN_REFRESH,
        [MGFX_LIMIT_MAX_REFRESH] = MGFX_MAX_REFRESH,
        [MGFX_LIMIT_BUFFER_WIDTH] = MGFX_MAX_BUFFER_SIZE,
        [MGFX_LIMIT_COMMANDS] = MGFX_MAX_COMMANDS,
        [MGFX_LIMIT_LAYERS] = MGFX_MAX_LAYERS,
        [MGFX_LIMIT_COST] = MGFX_MAX_COST,
        [MGFX_LIMIT_CURSOR_WIDTH] = MGFX_CURSOR_SIZE,
        [MGFX_LIMIT_CURSOR_HEIGHT] = MGFX_CURSOR_SIZE,
        [MGFX_LIMIT_BUFFER_HEIGHT] = MGFX_MAX_BUFFER_SIZE,
        [MGFX_LIMIT_BUFFER_MIN_WIDTH] = 1,
        [MGFX_LIMIT_BUFFER_MIN_HEIGHT] = 1,
        [MGFX_LIMIT_PITCH_ALIGN] = 1,
        [MGFX_LIMIT_FLAGS] = MGFX_LIMIT_SYNCOBJ | MGFX_LIMIT_TIMELINES,
    };

    memcpy(limits, fields, sizeof(fields));
}

void mgfx_caps_build(GArray *table, const MgfxCard *card,
                     const MgfxConnector *connectors)
{
    uint32_t limits[MGFX_LIMIT_FIELDS];

    mgfx_caps_limits(card, limits);
    mgfx_caps_add(table, MGFX_CAP_LIMITS, limits, ARRAY_SIZE(limits));
    add_formats(table, false);
    add_formats(table, true);
    for (unsigned i = 0; i < card->crtc_count; i++) {
        ADD(table, MGFX_CAP_CRTC,
            [MGFX_CAP_CRTC_FEATURES] = MGFX_CRTC_HAS_DEGAMMA |
                MGFX_CRTC_HAS_MATRIX | MGFX_CRTC_HAS_GAMMA | MGFX_CRTC_HAS_CRC |
                MGFX_CRTC_HAS_VRR | MGFX_CRTC_HAS_ASYNC,
            [MGFX_CAP_CRTC_DEGAMMA_SIZE] = mgfx_caps_lut_size(card->lut_size),
            [MGFX_CAP_CRTC_GAMMA_SIZE] = mgfx_caps_lut_size(card->lut_size));
        add_plane(table, card, MGFX_PLANE_PRIMARY, BIT(i), 0);
    }
    for (unsigned i = 0; i < card->overlays; i++) {
        add_plane(table, card, MGFX_PLANE_OVERLAY,
                  MAKE_64BIT_MASK(0, card->crtc_count), 1 + i);
    }
    for (unsigned i = 0; i < card->crtc_count; i++) {
        add_plane(table, card, MGFX_PLANE_CURSOR, BIT(i), 1 + card->overlays);
    }
    add_outputs(table, card, connectors);
    add_pipeline(table, card);
}
