/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The EDID 1.4 of a generated monitor.
 *
 * QEMU's generator will not do: it cannot describe variable refresh, and its
 * timings miss 60 Hz.
 */
#include "edid.h"

#define REFRESH 60
#define VRR_MIN 40

/* Reduced blanking, in the manner of CVT */
#define HFRONT 48
#define HSYNC 32
#define VFRONT 3
#define VSYNC 6

#define DESCRIPTOR(n) (54 + 18 * (n))

typedef struct Detail {
    uint32_t width, height, hblank, vblank;
    /* In units of 10 kHz */
    uint32_t clock;
} Detail;

static Detail detail(uint32_t width, uint32_t height)
{
    Detail d = { width, height, 160, mgfx_max(height / 35, 16), 0 };

    /* A clock under 10 MHz is taken for garbage, so small modes blank more. */
    while ((width + d.hblank) * (height + d.vblank) * REFRESH < 10000000) {
        d.hblank += 8;
        d.vblank += 8;
    }
    d.clock = ((uint64_t)(width + d.hblank) * (height + d.vblank) * REFRESH +
               5000) / 10000;
    return d;
}

static bool fits_descriptor(Detail d)
{
    return d.width < 4096 && d.height < 4096 && d.clock <= 0xffff;
}

static uint8_t *put(uint8_t *at, uint32_t value, unsigned size)
{
    for (; size; size--, value >>= 8) {
        *at++ = value;
    }
    return at;
}

/* Two 12-bit numbers: their low bytes, then their high nibbles */
static uint8_t *put_pair(uint8_t *at, uint32_t a, uint32_t b)
{
    return put(at, (a & 0xff) | (b & 0xff) << 8 | a >> 8 << 20 | b >> 8 << 16,
               3);
}

static void put_detail(uint8_t *at, Detail d, const MgfxMonitor *m)
{
    at = put(at, d.clock, 2);
    at = put_pair(at, d.width, d.hblank);
    at = put_pair(at, d.height, d.vblank);
    at = put(at, HFRONT | HSYNC << 8 | VFRONT << 20 | VSYNC << 16, 4);
    at = put_pair(at, m->width_mm, m->height_mm);
    /* Separate syncs, the horizontal one positive */
    at[2] = 0x1a;
}

static void put_text(uint8_t *at, const char *text, size_t room)
{
    size_t length = strlen(text);

    memset(at, ' ', room);
    memcpy(at, text, length);
    at[length] = '\n';
}

static void put_range(uint8_t *at, Detail preferred, bool vrr)
{
    uint32_t khz = preferred.clock * 10 / (preferred.width + preferred.hblank);
    uint32_t max_khz = mgfx_max(khz + 1, 160);

    at[3] = 0xfd;
    at[4] = max_khz > 255 ? 0x08 : 0;
    at[5] = vrr ? VRR_MIN : REFRESH - 1;
    /* Guests add the standard modes within range, and prefer faster ones. */
    at[6] = REFRESH;
    at[7] = mgfx_min(khz, 30);
    at[8] = max_khz > 255 ? max_khz - 255 : max_khz;
    at[9] = mgfx_clamp(preferred.clock / 1000 + 1, 60, 255);
    /* Limits only: no formula yields further modes. */
    at[10] = 0x01;
    put_text(at + 11, "", 7);
}

static void put_common_modes(uint8_t *base)
{
    enum { RATIO_16_10, RATIO_4_3, RATIO_5_4, RATIO_16_9 };
    static const uint16_t modes[8][2] = {
        { 1280, RATIO_16_9 }, { 1280, RATIO_16_10 }, { 1280, RATIO_5_4 },
        { 1440, RATIO_16_10 }, { 1600, RATIO_16_9 }, { 1680, RATIO_16_10 },
        { 1920, RATIO_16_9 }, { 1920, RATIO_16_10 },
    };

    /* 640x480, 800x600 and 1024x768 */
    base[35] = 0x21;
    base[36] = 0x08;
    for (size_t i = 0; i < MGFX_COUNT(modes); i++) {
        base[38 + 2 * i] = modes[i][0] / 8 - 31;
        base[39 + 2 * i] = modes[i][1] << 6;
    }
}

static uint8_t *put_data_block(uint8_t *at, uint8_t tag, uint8_t size)
{
    return put(at, tag | size << 16, 3);
}

/* A DisplayID 1.3 extension, for a tile or a mode that no descriptor holds */
static void put_displayid(uint8_t *block, Detail d, const MgfxMonitor *m)
{
    uint8_t *at = put(block, 0x70 | 0x13 << 8 | 0x03 << 24, 4) + 1;

    /* Product identification */
    at = put_data_block(at, 0x00, 12);
    at = put(at, 'M' | 'G' << 8 | 'F' << 16, 3);
    at = put(at, MGFX_PCI_DEVICE, 2);
    at = put(at, m->serial, 4);
    at = put(at, 24 << 8, 3);
    /* Display parameters: sizes, features, gamma, aspect ratio, depth */
    at = put_data_block(at, 0x01, 12);
    at = put(at, m->width_mm * 10 | m->height_mm * 10 << 16, 4);
    at = put(at, d.width | d.height << 16, 4);
    at = put(at, 120 << 8, 2);
    at = put(at, mgfx_min(100 * mgfx_max(d.width, d.height) /
                          mgfx_min(d.width, d.height) - 100, 255), 1);
    at = put(at, m->hdr ? 0x99 : 0x77, 1);
    /* Display interface: one proprietary digital link, RGB of 8 or 10 bits */
    at = put_data_block(at, 0x0f, 10);
    at = put(at, 0xb1 | (m->hdr ? 0x06 : 0x02) << 16, 4) + 6;
    /* One type I timing: preferred, of undefined aspect ratio */
    at = put_data_block(at, 0x03, 20);
    at = put(at, (d.clock - 1) | 0x88u << 24, 4);
    at = put(at, (d.width - 1) | (d.hblank - 1) << 16, 4);
    at = put(at, (HFRONT - 1) | 0x8000 | (HSYNC - 1) << 16, 4);
    at = put(at, (d.height - 1) | (d.vblank - 1) << 16, 4);
    at = put(at, (VFRONT - 1) | (VSYNC - 1) << 16, 4);
    if (m->tile.columns) {
        /* Topology, of up to 16 by 16 tiles in one enclosure and no bezels */
        at = put_data_block(at, 0x12, 22);
        at = put(at, 0x82 | (m->tile.columns - 1) << 12 |
                 (m->tile.rows - 1) << 8 | m->tile.column << 20 |
                 m->tile.row << 16, 4);
        at = put(at, (d.width - 1) | (d.height - 1) << 16, 4) + 5;
        memcpy(at, m->tile.group, sizeof(m->tile.group));
        at += sizeof(m->tile.group);
    }

    block[2] = at - block - 5;
    *at = -mgfx_edid_sum(block + 1, at - block - 1);
}

/* A CTA-861 extension, whose data blocks each begin with a tag and a length */
static void put_hdr(uint8_t *block)
{
    static const uint8_t blocks[] = {
        /* Video capability: the RGB range can be chosen; always underscanned */
        0xe2, 0x00, 0x4a,
        /* Colorimetry: BT.2020 RGB and DCI-P3 */
        0xe3, 0x05, 0x80, 0x80,
        /*
         * HDR static metadata: SDR, PQ and HLG, and type 1. The luminances are
         * a peak of 1015 cd/m2, a frame average of 400, and a black of 0.05.
         */
        0xe6, 0x06, 0x0d, 0x01, 139, 96, 18,
    };

    /* Revision 3, where its timings would begin, and underscan */
    put(block, 0x02 | 3 << 8 | (4 + sizeof(blocks)) << 16 | 0x80u << 24, 4);
    memcpy(block + 4, blocks, sizeof(blocks));
}

void mgfx_edid_generate(MgfxEdid *edid, const MgfxMonitor *monitor)
{
    static const uint8_t srgb[] = {
        0xee, 0x91, 0xa3, 0x54, 0x4c, 0x99, 0x26, 0x0f, 0x50, 0x54,
    };
    static const uint8_t bt2020[] = {
        0x78, 0xb1, 0xb5, 0x4a, 0x2b, 0xcc, 0x21, 0x0b, 0x50, 0x54,
    };
    MgfxMonitor m = *monitor;
    Detail preferred = detail(m.width, m.height), first = preferred;
    bool has_displayid = !fits_descriptor(preferred) || m.tile.columns;
    uint8_t *base = edid->bytes;

    m.analog &= !m.hdr;
    if (!m.width_mm) {
        m.width_mm = m.width * 254 / 960;
        m.height_mm = m.height * 254 / 960;
    }
    while (!fits_descriptor(first)) {
        first = detail(mgfx_max(first.width / 2, MGFX_MONITOR_MIN_SIZE),
                       mgfx_max(first.height / 2, MGFX_MONITOR_MIN_SIZE));
    }
    edid->size = MGFX_EDID_BLOCK * (1 + m.hdr + has_displayid);
    memset(base, 0, edid->size);

    memcpy(base, MGFX_EDID_HEADER, MGFX_EDID_HEADER_SIZE);
    /* "MGF" in 5-bit letters, big-endian */
    put(base + 8, 0xe634, 2);
    put(base + 10, MGFX_PCI_DEVICE, 2);
    put(base + 12, m.serial, 4);
    base[17] = 2024 - 1990;
    put(base + 18, 1 | 4 << 8, 2);
    /* Separate syncs, or digital with 8 or 10 bits a colour */
    base[20] = m.analog ? 0x08 : 0xa0 + 0x10 * m.hdr;
    base[21] = mgfx_max((m.width_mm + 5) / 10, 1);
    base[22] = mgfx_max((m.height_mm + 5) / 10, 1);
    base[23] = 220 - 100;
    /* RGB, sRGB, a native first timing, and continuous frequency */
    base[24] = (m.analog ? 0x08 : 0) | (m.hdr ? 0 : 0x04) |
               (fits_descriptor(preferred) ? 0x02 : 0) | m.vrr;
    memcpy(base + 25, m.hdr ? bt2020 : srgb, sizeof(srgb));
    put_common_modes(base);
    put_detail(base + DESCRIPTOR(0), first, &m);
    put_detail(base + DESCRIPTOR(1), detail(3840, 2160), &m);
    put_range(base + DESCRIPTOR(2), preferred, m.vrr);
    base[DESCRIPTOR(3) + 3] = 0xfc;
    put_text(base + DESCRIPTOR(3) + 5, "mgfx", 13);
    base[MGFX_EDID_EXTENSIONS] = edid->size / MGFX_EDID_BLOCK - 1;
    if (m.hdr) {
        put_hdr(base + MGFX_EDID_BLOCK);
    }
    if (has_displayid) {
        put_displayid(base + edid->size - MGFX_EDID_BLOCK, preferred, &m);
    }
    for (uint8_t *b = base; b < base + edid->size; b += MGFX_EDID_BLOCK) {
        b[MGFX_EDID_BLOCK - 1] = -mgfx_edid_sum(b, MGFX_EDID_BLOCK - 1);
    }
}
