/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Modes as text: WxH@HERTZ or nine numbers of timing, and then words for flags.
 */
#include <strings.h>
#include "../common/device-limits.h"
#include "model.h"

#define HBLANK 160
#define MIN_VBLANK 16
/* With this many pixels, a clock in kHz gives hertz to two places. */
#define MIN_PIXELS 250000
#define ASPECT (0xf << 19)
#define TIMINGS (MGFX_WHOLE_VTOTAL + 1)

#define TYPE(word, bit) { word, MGFX_WHOLE_TYPE, bit, bit }
#define FLAG(word, bit) { word, MGFX_WHOLE_FLAGS, 1 << bit, 1 << bit }
#define STEREO(word, n) { word, MGFX_WHOLE_FLAGS, MGFX_MODE_STEREO, n << 14 }
#define RATIO(word, n) { word, MGFX_WHOLE_FLAGS, ASPECT, n << 19 }

static const struct {
    const char *word;
    unsigned field;
    uint32_t mask, value;
} words[] = {
    TYPE("preferred", MGFX_MODE_PREFERRED), TYPE("userdef", MGFX_MODE_USERDEF),
    TYPE("driver", MGFX_MODE_DRIVER),
    FLAG("phsync", 0), FLAG("nhsync", 1), FLAG("pvsync", 2), FLAG("nvsync", 3),
    FLAG("interlace", 4), FLAG("dblscan", 5), FLAG("csync", 6),
    FLAG("pcsync", 7), FLAG("ncsync", 8), FLAG("hskew", 9), FLAG("dblclk", 12),
    FLAG("clkdiv2", 13),
    RATIO("4:3", 1), RATIO("16:9", 2), RATIO("64:27", 3), RATIO("256:135", 4),
    STEREO("3d-frame-packing", 1), STEREO("3d-field-alternative", 2),
    STEREO("3d-line-alternative", 3), STEREO("3d-side-by-side-full", 4),
    STEREO("3d-l-depth", 5), STEREO("3d-l-depth-gfx-gfx-depth", 6),
    STEREO("3d-top-and-bottom", 7), STEREO("3d-side-by-side-half", 8),
};

static uint32_t round_up(uint32_t value, uint32_t step)
{
    return (value + step - 1) / step * step;
}

/* Vblanks for each time that the clock passes over the totals */
static double scan_factor(const MgfxMode *mode)
{
    uint32_t flags = mode->fields[MGFX_WHOLE_FLAGS];

    return (flags & MGFX_MODE_INTERLACE ? 2.0 : 1.0) /
           (flags & MGFX_MODE_DBLSCAN ? 2 : 1) /
           (mode->fields[MGFX_WHOLE_VSCAN] ?: 1);
}

/* The flags must have been set. An absurd size or rate gives a clock of 0. */
void mgfx_mode_from_rate(MgfxMode *mode, uint32_t width, uint32_t height,
                         double hertz)
{
    bool interlaced = mode->fields[MGFX_WHOLE_FLAGS] & MGFX_MODE_INTERLACE;
    uint32_t *f = mode->fields, htotal, vtotal;
    double clock;

    f[MGFX_WHOLE_HDISPLAY] = width;
    f[MGFX_WHOLE_VDISPLAY] = height;
    f[MGFX_WHOLE_CLOCK] = 0;
    mode->hertz = hertz;
    if (mgfx_max(width, height) > MGFX_MAX_SIZE ||
        !(hertz >= MGFX_MIN_REFRESH && hertz <= MGFX_MAX_REFRESH)) {
        return;
    }
    /* Whole thousands of pixels make whole rates exact. */
    htotal = round_up(width + HBLANK, 200);
    vtotal = round_up(mgfx_max(height + mgfx_max(height / 35, MIN_VBLANK),
                               (MIN_PIXELS << interlaced) / htotal), 5);
    clock = htotal * vtotal * hertz / scan_factor(mode) / 1000 + 0.5;
    f[MGFX_WHOLE_CLOCK] = clock < INT32_MAX ? clock : 0;
    f[MGFX_WHOLE_HSYNC_START] = width + (htotal - width) / 4;
    f[MGFX_WHOLE_HSYNC_END] = (width + htotal) / 2;
    f[MGFX_WHOLE_HTOTAL] = htotal;
    f[MGFX_WHOLE_VSYNC_START] = height + (vtotal - height) / 4;
    f[MGFX_WHOLE_VSYNC_END] = (height + vtotal) / 2;
    f[MGFX_WHOLE_VTOTAL] = vtotal;
}

double mgfx_mode_rate(const MgfxMode *mode)
{
    const uint32_t *f = mode->fields;
    double pixels = (double)f[MGFX_WHOLE_HTOTAL] * f[MGFX_WHOLE_VTOTAL];

    if (mode->hertz || !pixels) {
        return mode->hertz;
    }
    return f[MGFX_WHOLE_CLOCK] * 1000.0 / pixels * scan_factor(mode);
}

/* The size, the start and end of the sync, and the total */
static bool axis_is_valid(const uint32_t *f)
{
    return f[0] && f[0] <= MGFX_MAX_SIZE && f[0] <= f[1] && f[1] <= f[2] &&
           f[2] <= f[3] && f[3] <= MGFX_MAX_TOTAL;
}

bool mgfx_mode_is_valid(const MgfxMode *mode)
{
    const uint32_t *f = mode->fields;

    return axis_is_valid(&f[MGFX_WHOLE_HDISPLAY]) &&
           axis_is_valid(&f[MGFX_WHOLE_VDISPLAY]) && f[MGFX_WHOLE_CLOCK] &&
           f[MGFX_WHOLE_CLOCK] <= INT32_MAX &&
           mgfx_max(f[MGFX_WHOLE_HSKEW], f[MGFX_WHOLE_VSCAN]) <= UINT16_MAX &&
           mgfx_mode_rate(mode) >= MGFX_MIN_REFRESH &&
           mgfx_mode_rate(mode) <= MGFX_MAX_REFRESH;
}

bool mgfx_mode_take_word(MgfxMode *mode, const char *word, size_t length)
{
    for (size_t i = 0; i < MGFX_COUNT(words); i++) {
        if (strlen(words[i].word) == length &&
            !strncasecmp(words[i].word, word, length)) {
            mode->fields[words[i].field] &= ~words[i].mask;
            mode->fields[words[i].field] |= words[i].value;
            return true;
        }
    }
    return false;
}

static bool take_words(MgfxMode *mode, const char *text)
{
    char word[MGFX_NAME_SIZE + 8], end;
    int length;

    mode->plain = !*text;
    for (; sscanf(text, " %39s%n", word, &length) == 1; text += length) {
        if (!mgfx_mode_take_word(mode, word, strlen(word)) &&
            sscanf(word, "skew=%5u%c", &mode->fields[MGFX_WHOLE_HSKEW],
                   &end) != 1 &&
            sscanf(word, "vscan=%5u%c", &mode->fields[MGFX_WHOLE_VSCAN],
                   &end) != 1 &&
            sscanf(word, "name=%31[!-~]%c", mode->name, &end) != 1 &&
            strcmp(word, "untyped")) {
            return false;
        }
    }
    return true;
}

bool mgfx_mode_parse(const char *text, void *value, MgfxMessage *cause)
{
    MgfxMode *mode = value;
    const char *rest = text;
    unsigned width, height;
    double hertz = 60;
    bool good = true;
    int length = 0;

    if (sscanf(text, "%5ux%5u%n@%lf%n", &width, &height, &length, &hertz,
               &length) >= 2) {
        good = take_words(mode, text + length);
        mgfx_mode_from_rate(mode, width, height, hertz);
    } else {
        for (int i = 0; good && i < TIMINGS; i++, rest += length) {
            good = sscanf(rest, "%9u%n", &mode->fields[i], &length) == 1;
        }
        good = good && take_words(mode, rest);
    }
    return (good && mgfx_mode_is_valid(mode)) ||
           mgfx_refuse_text(cause, "WxH, WxH@HERTZ or nine timings, and then "
                            "flags; up to 8192x8192, from 1 to 1000 Hz", text);
}

void mgfx_mode_print(const void *value, FILE *file)
{
    const MgfxMode *mode = value;
    const uint32_t *f = mode->fields;

    if (mode->hertz) {
        fprintf(file, "%ux%u@%.2f", f[MGFX_WHOLE_HDISPLAY],
                f[MGFX_WHOLE_VDISPLAY], mode->hertz);
    }
    for (int i = 0; !mode->hertz && i < TIMINGS; i++) {
        fprintf(file, "%s%u", i ? " " : "", f[i]);
    }
    if (!(f[MGFX_WHOLE_TYPE] &
          (MGFX_MODE_PREFERRED | MGFX_MODE_USERDEF | MGFX_MODE_DRIVER))) {
        fputs(" untyped", file);
    }
    for (size_t i = 0; i < MGFX_COUNT(words); i++) {
        if ((f[words[i].field] & words[i].mask) == words[i].value) {
            fprintf(file, " %s", words[i].word);
        }
    }
    if (f[MGFX_WHOLE_HSKEW]) {
        fprintf(file, " skew=%u", f[MGFX_WHOLE_HSKEW]);
    }
    if (f[MGFX_WHOLE_VSCAN]) {
        fprintf(file, " vscan=%u", f[MGFX_WHOLE_VSCAN]);
    }
    if (*mode->name) {
        fprintf(file, " name=%s", mode->name);
    }
}
