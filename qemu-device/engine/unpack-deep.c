/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * From a layer's bytes to deep texels, through its colour operations.
 */
#include "unpack.h"

static inline uint64_t load_pixel(const uint8_t *at, unsigned bits)
{
    switch (bits) {
    case 8:
        return at[0];
    case 16:
        return mgfx_le16(at);
    case 24:
        return mgfx_le16(at) | at[2] << 16;
    case 32:
        return mgfx_le32(at);
    default:
        return mgfx_le64(at);
    }
}

static void unpack_rgb(const MgfxSource *source, uint32_t x, uint32_t y,
                       size_t count, MgfxRgba *texels)
{
    const MgfxFormat *format = source->format;
    unsigned bits = format->bits[0], shifts[4];
    uint8_t buffer[MGFX_CHUNK * 8] MGFX_UNINITIALIZED;
    const uint8_t *in = mgfx_source_pixels(source, x, y, count, buffer);
    float least = !source->has_alpha;
    MgfxRgba white = { };
    MgfxInts masks = { };

    for (int c = 0; c < 4; c++) {
        shifts[c] = format->argb[(c + 1) % 4].shift;
        masks[c] = (1u << format->argb[(c + 1) % 4].bits) - 1;
        white[c] = masks[c] ?: 1;
    }
    for (size_t i = 0; i < count; i++) {
        uint64_t pixel = load_pixel(in + i * (bits / 8), bits);
        MgfxInts values = masks & (MgfxInts) {
            pixel >> shifts[0], pixel >> shifts[1], pixel >> shifts[2],
            pixel >> shifts[3],
        };
        MgfxRgba texel;

        if (format->half_float) {
            texel = mgfx_from_halves(values);
        } else {
            texel = mgfx_to_floats(values) / white;
        }
        texels[i] = mgfx_with_alpha(texel, mgfx_clamp_rgba(texel, least, 1));
    }
}

static void unpack_ycbcr(const MgfxSource *source, uint32_t x, uint32_t y,
                         size_t count, MgfxRgba *texels)
{
    uint16_t buffers[4][MGFX_CHUNK_SAMPLES] MGFX_UNINITIALIZED;
    const MgfxRgba *m = source->columns;
    const uint16_t *s[4];

    for (int i = 0; i < 3 + source->has_alpha; i++) {
        s[i] = mgfx_source_samples(source, i, x, y, count, buffers[i]);
    }
    for (size_t i = 0; i < count; i++) {
        MgfxRgba rgb = m[0] * (float)(s[0][i] - source->matrix.black) +
                       m[1] * (float)(s[1][i] - source->matrix.neutral) +
                       m[2] * (float)(s[2][i] - source->matrix.neutral);

        texels[i] = mgfx_with_alpha(mgfx_clamp_rgba(rgb, 0, 1), (MgfxRgba) {
            0, 0, 0, source->has_alpha ? s[3][i] / 255.0f : 1,
        });
    }
}

/* A palette has 8 bits a channel. */
static void unpack_indices(const MgfxSource *source, uint32_t x, uint32_t y,
                           size_t count, MgfxRgba *texels)
{
    uint32_t pixels[MGFX_CHUNK] MGFX_UNINITIALIZED;

    mgfx_unpack_chunk(source, x, y, count, pixels);
    for (size_t i = 0; i < count; i++) {
        texels[i] = mgfx_widen_pixel(pixels[i]);
    }
}

static void scale_by_alpha(MgfxRgba *texels, size_t count, bool divide)
{
    for (size_t i = 0; i < count; i++) {
        float alpha = texels[i][3];

        if (divide && alpha) {
            texels[i] = mgfx_with_alpha(texels[i] / alpha, texels[i]);
        } else {
            texels[i] = mgfx_with_alpha(texels[i] * alpha, texels[i]);
        }
    }
}

/* Colour operations work on colours that are not premultiplied. */
void mgfx_unpack_deep_chunk(const MgfxSource *source, uint32_t x, uint32_t y,
                            size_t count, uint32_t *words)
{
    bool straight = mgfx_source_is_straight(source);
    MgfxRgba *texels = (MgfxRgba *)words;

    if (source->format->kind == MGFX_KIND_RGB) {
        unpack_rgb(source, x, y, count, texels);
    } else if (source->format->kind == MGFX_KIND_YCBCR) {
        unpack_ycbcr(source, x, y, count, texels);
    } else {
        unpack_indices(source, x, y, count, texels);
    }
    if (source->pipeline->count && source->has_alpha && !straight) {
        scale_by_alpha(texels, count, true);
        straight = true;
    }
    mgfx_pipeline_apply(source->pipeline, texels, count);
    if (straight) {
        scale_by_alpha(texels, count, false);
    }
}
