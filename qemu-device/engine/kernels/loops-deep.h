/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Kernels for blocks of deep pixels, compiled for each set as loops.h is.
 *
 * The guest may write a table meanwhile. Any entry is a valid one, though, and
 * an index comes from a clamped value.
 */

/* The 32 bits of each pixel that hold a channel */
static inline void load_words(uint32_t *restrict words, const uint8_t *in,
                              unsigned bits, unsigned shift, size_t count)
{
    for (size_t i = 0; bits == 8 && i < count; i++) {
        words[i] = in[i];
    }
    for (size_t i = 0; bits == 16 && i < count; i++) {
        words[i] = mgfx_le16(in + 2 * i);
    }
    for (size_t i = 0; bits == 24 && i < count; i++) {
        words[i] = mgfx_le16(in + 3 * i) | in[3 * i + 2] << 16;
    }
    for (size_t i = 0; bits == 32 && i < count; i++) {
        words[i] = mgfx_le32(in + 4 * i);
    }
    for (size_t i = 0; bits == 64 && i < count; i++) {
        words[i] = mgfx_le64(in + 8 * i) >> (shift & 32);
    }
}

static TARGET void rgb_to_block(MgfxBlock *restrict block,
                                const MgfxFormat *format, const uint8_t *in,
                                bool has_alpha)
{
    uint32_t words[MGFX_BLOCK] MGFX_UNINITIALIZED;
    size_t count = block->count;
    bool half_float = format->half_float;

    for (int c = 0; c < 3 + has_alpha; c++) {
        MgfxChannel channel = format->argb[(c + 1) % 4];
        int32_t mask = (1 << channel.bits) - 1, shift = channel.shift % 32;
        float *values = block->rgba[c], white = mask ?: 1;

        if (!c || format->bits[0] == 64) {
            load_words(words, in, format->bits[0], channel.shift, count);
        }
        for (size_t i = 0; half_float && i < count; i++) {
            values[i] = mgfx_from_half(words[i] >> shift & mask);
        }
        for (size_t i = 0; !half_float && i < count; i++) {
            values[i] = (int32_t)(words[i] >> shift & mask) / white;
        }
        for (size_t i = 0; half_float && c == 3 && i < count; i++) {
            values[i] = mgfx_clamp_float(values[i], 0, 1);
        }
    }
}

static TARGET void ycbcr_to_block(MgfxBlock *restrict block,
                                  const uint16_t *const samples[4],
                                  const MgfxDeepYcbcrMatrix *matrix)
{
    const uint16_t *y = samples[0], *cb = samples[1], *cr = samples[2];
    const uint16_t *alpha = samples[3];
    MgfxDeepYcbcrMatrix m = *matrix;
    size_t count = block->count;

    for (size_t i = 0; i < count; i++) {
        float l = (y[i] - m.black) * m.luma;
        float u = cb[i] - m.neutral, v = cr[i] - m.neutral;
        float rgb[] = {
            l + m.red_cr * v, l - m.green_cb * u - m.green_cr * v,
            l + m.blue_cb * u,
        };

        for (int c = 0; c < 3; c++) {
            block->rgba[c][i] = mgfx_clamp_float(rgb[c], 0, 1);
        }
    }
    for (size_t i = 0; alpha && i < count; i++) {
        block->rgba[3][i] = alpha[i] / 255.0f;
    }
}

static TARGET void scale_by_alpha(MgfxBlock *block, bool divide)
{
    const float *alpha = block->rgba[3];

    for (int c = 0; c < 3; c++) {
        float *values = block->rgba[c];

        for (size_t i = 0; i < block->count; i++) {
            values[i] = divide && alpha[i] ? values[i] / alpha[i]
                                           : values[i] * alpha[i];
        }
    }
}

static TARGET void load_block(MgfxBlock *restrict block,
                              const MgfxRgba *restrict row, size_t count)
{
    block->count = count;
    for (size_t i = 0; i < count; i++) {
        for (int c = 0; c < 4; c++) {
            block->rgba[c][i] = ((const float *)row)[4 * i + c];
        }
    }
}

static TARGET void store_block(const MgfxBlock *restrict block,
                               MgfxRgba *restrict row)
{
    for (size_t i = 0; i < block->count; i++) {
        for (int c = 0; c < 4; c++) {
            ((float *)row)[4 * i + c] = block->rgba[c][i];
        }
    }
}

static TARGET void apply_matrix(MgfxBlock *restrict block,
                                const MgfxRgba columns[4])
{
    float m[4][4];

    memcpy(m, columns, sizeof(m));
    for (size_t i = 0; i < block->count; i++) {
        float r = block->rgba[0][i], g = block->rgba[1][i];
        float b = block->rgba[2][i];

        for (int c = 0; c < 3; c++) {
            float sum = m[0][c] * r + m[1][c] * g + m[2][c] * b + m[3][c];

            block->rgba[c][i] = mgfx_limit_float(sum);
        }
    }
}

/*
 * Finds the entry at or below each value, never the last. The value becomes the
 * next entry's share.
 */
static TARGET void locate(int32_t size, float *restrict values,
                          int32_t *restrict entries, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        float at = mgfx_clamp_float(values[i], 0, 1) * (float)(size - 1);
        int32_t entry = at;

        entries[i] = entry < size - 2 ? entry : size - 2;
        values[i] = at - entries[i];
    }
}

static inline float channel_of(const uint8_t *table, uint32_t entry,
                               int channel, unsigned bits)
{
    const uint8_t *at = table + (4 * entry + channel) * (bits / 8);

    return bits == 16 ? mgfx_le16(at) : mgfx_le32(at);
}

static inline TARGET void interpolate(MgfxBlock *block, const uint8_t *table,
                                      uint32_t size, unsigned bits, float white)
{
    int32_t entries[MGFX_BLOCK] MGFX_UNINITIALIZED;
    float low[MGFX_BLOCK] MGFX_UNINITIALIZED;
    float high[MGFX_BLOCK] MGFX_UNINITIALIZED;

    for (int c = 0; c < 3; c++) {
        float *values = block->rgba[c];

        locate(size, values, entries, block->count);
        for (size_t i = 0; i < block->count; i++) {
            low[i] = channel_of(table, entries[i], c, bits);
            high[i] = channel_of(table, entries[i] + 1, c, bits);
        }
        for (size_t i = 0; i < block->count; i++) {
            values[i] = (low[i] + (high[i] - low[i]) * values[i]) / white;
        }
    }
}

static TARGET void apply_table(MgfxBlock *block, const uint8_t *table,
                               uint32_t size, unsigned bits)
{
    if (bits == 16) {
        interpolate(block, table, size, 16, 65535);
    } else {
        interpolate(block, table, size, 32, 0x1p32f);
    }
}

static inline MgfxRgba corner_of(const uint8_t *table, int32_t entry)
{
    return (MgfxRgba) {
        channel_of(table, entry, 0, 32), channel_of(table, entry, 1, 32),
        channel_of(table, entry, 2, 32),
    };
}

/* Tetrahedral: across the cell one axis at a time, the largest share first */
static TARGET void apply_cube(MgfxBlock *block, const uint8_t *table,
                              uint32_t size)
{
    /* By whether red >= green (bit 0), green >= blue and red >= blue */
    static const uint8_t orders[8][3] = {
        { 2, 1, 0 }, { 2, 0, 1 }, { 1, 2, 0 }, { 0, 1, 2 },
        { 2, 1, 0 }, { 0, 2, 1 }, { 1, 0, 2 }, { 0, 1, 2 },
    };
    const int32_t strides[] = { 1, size, size * size };
    int32_t at[3][MGFX_BLOCK] MGFX_UNINITIALIZED;

    for (int c = 0; c < 3; c++) {
        locate(size, block->rgba[c], at[c], block->count);
    }
    for (size_t i = 0; i < block->count; i++) {
        float part[] = {
            block->rgba[0][i], block->rgba[1][i], block->rgba[2][i],
        };
        int32_t entry = at[0][i] + at[1][i] * strides[1] +
                        at[2][i] * strides[2];
        MgfxRgba corner = corner_of(table, entry), out = corner;
        const uint8_t *axis = orders[(part[0] >= part[1]) |
                                     (part[1] >= part[2]) << 1 |
                                     (part[0] >= part[2]) << 2];

        for (int step = 0; step < 3; step++) {
            MgfxRgba next = corner_of(table, entry += strides[axis[step]]);

            out += (next - corner) * part[axis[step]];
            corner = next;
        }
        for (int c = 0; c < 3; c++) {
            block->rgba[c][i] = out[c] * MGFX_UNIT_32;
        }
    }
}

#define DEEP_LOOP_KERNELS                                                   \
    .rgb_to_block = rgb_to_block, .ycbcr_to_block = ycbcr_to_block,         \
    .scale_by_alpha = scale_by_alpha, .load_block = load_block,             \
    .store_block = store_block, .apply_matrix = apply_matrix,               \
    .apply_table = apply_table, .apply_cube = apply_cube
