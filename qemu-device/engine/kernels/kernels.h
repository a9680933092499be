/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The engine's inner loops, as one table for each set of CPU instructions.
 *
 * Every set gives the same bits, which Documentation/pixels.rst defines. A row
 * has 0xAARRGGBB pixels unless it is called deep.
 */
#ifndef MGFX_ENGINE_KERNELS_H
#define MGFX_ENGINE_KERNELS_H

#include "../../common/formats.h"
#include "deep.h"

/* A kernel may read this many texels past the last one that it needs. */
#define MGFX_KERNEL_SLACK 17

typedef struct MgfxYcbcrMatrix {
    int32_t black, neutral, shift;
    int32_t luma, red_cr, green_cb, green_cr, blue_cb;
} MgfxYcbcrMatrix;

/* Rows of pixels at any alignment, whose stride in bytes may be negative */
typedef struct MgfxRows {
    uint8_t *first;
    ptrdiff_t stride;
} MgfxRows;

/* Rows of premultiplied pixels. The lowest is first, and counts as opaque. */
typedef struct MgfxStack {
    const MgfxRows *layers;
    unsigned depth;
    /*
     * A guess, which changes no pixel. Skipping what opaque pixels hide saves
     * much, but looking for them slows translucent layers by an eighth.
     */
    bool has_opaque_parts;
} MgfxStack;

/* Doubles hold the sums of a matrix exactly, and unlike integers vectorise. */
typedef double MgfxSums __attribute__((vector_size(32), aligned(16)));

/* Continues zlib's CRC-32 with little-endian words, each ORed with "set". */
typedef uint32_t MgfxCrcFunc(uint32_t crc, const uint32_t *words, uint32_t set,
                             size_t count);

/* The kernels that exist for rows of 8-bit pixels and for rows of deep ones */
typedef struct MgfxRowKernels {
    /* Puts premultiplied pixels over the row. Deep alpha has 16 bits. */
    void (*over)(uint32_t *row, const void *source, uint32_t alpha,
                 size_t count);
    /* Weights are the second operand's share, in 256ths. */
    void (*mix)(uint32_t *row, const uint32_t *first, const uint32_t *second,
                uint32_t weight, size_t count);
    /*
     * Pixel i becomes texel taps[i], mixed with the next texel if there are
     * weights. The taps only rise or only fall.
     */
    void (*resample)(uint32_t *row, const uint32_t *texels, const int32_t *taps,
                     const uint8_t *weights, size_t count);
    /* The same, where no tap is more than one from the last */
    void (*enlarge)(uint32_t *row, const uint32_t *texels, const int32_t *taps,
                    const uint8_t *weights, size_t count);
    /* The size is the result's. */
    void (*transpose)(MgfxRows to, MgfxRows from, int width, int height);
    /* A pixel has 1 << shift words. */
    unsigned shift;
} MgfxRowKernels;

typedef struct MgfxKernels {
    const char *name;
    MgfxRowKernels rows;
    void (*ycbcr)(uint32_t *row, const int16_t *y, const int16_t *cb,
                  const int16_t *cr, const MgfxYcbcrMatrix *matrix,
                  size_t count);
    /* Blends the layers into one row. The strides say what to prefetch. */
    void (*stack)(MgfxRows to, const MgfxStack *stack, size_t count);
    /* Each pixel becomes the even mix of two texels. */
    void (*halve)(uint32_t *row, const uint32_t *texels, size_t count);
    /* Byte i of "order" says which source byte is byte i of a pixel. */
    void (*swizzle)(uint32_t *row, const uint8_t *source, uint32_t order,
                    uint32_t set, size_t count);
    /*
     * From 10 bits of each colour and 2 of alpha. Byte i of "shifts" is the
     * lowest bit of the channel that becomes byte i.
     */
    void (*narrow)(uint32_t *row, const uint8_t *source, uint32_t shifts,
                   uint32_t set, size_t count);
    /* From 8-bit samples, with Cb and Cr interleaved for each pair of pixels */
    void (*semiplanar)(uint32_t *row, const uint8_t *luma,
                       const uint8_t *chroma, bool cr_first,
                       const MgfxYcbcrMatrix *matrix, size_t count);
    /* The same for two rows that share their chroma, at half their size */
    void (*halve_semiplanar)(uint32_t *row, const uint8_t *const luma[2],
                             const uint8_t *chroma, bool cr_first,
                             const MgfxYcbcrMatrix *matrix, size_t count);
    /* From the bytes Cr, Cb, Y and alpha of each pixel */
    void (*packed)(uint32_t *row, const uint8_t *source, uint32_t set,
                   const MgfxYcbcrMatrix *matrix, size_t count);
    /*
     * Adds up the terms of each pixel's channels, for at most a block. It gives
     * 16 bits of red, green and blue, and a spare word.
     */
    void (*matrix_levels)(const MgfxSums terms[3][256], const uint32_t *row,
                          size_t count, int32_t *levels);
    /* Replaces at most a block of values. */
    void (*apply_curve)(const MgfxCurve *curve, float *values, size_t count);
    /* From deep pixels to a signal of this depth, and to its top 8 bits */
    void (*to_samples)(const MgfxRgba *row, size_t count, unsigned depth,
                       bool limited, uint16_t *samples);
    void (*to_top_bytes)(const MgfxRgba *row, size_t count, unsigned depth,
                         uint32_t *pixels);
    void (*tone_map)(MgfxBlock *block, const MgfxToneMap *map,
                     uint32_t *pixels);
    MgfxCrcFunc *crc;

    /* From loops.h */
    void (*fill)(uint32_t *row, uint32_t pixel, size_t count);
    void (*premultiply)(uint32_t *row, size_t count);
    /* Puts pixels of 8, 16, 24 or 64 bits into a word each. */
    void (*load_pixels)(uint32_t *row, const uint8_t *in, unsigned bits,
                        uint32_t set, size_t count);
    /* Takes each channel of those words to 8 bits. */
    void (*widen_pixels)(uint32_t *row, const MgfxChannel *argb, uint32_t set,
                         size_t count);
    /* Reads a sample every "step" bytes, and stores it 1 << shift times. */
    void (*spread_samples)(uint16_t *samples, const uint8_t *in, size_t sites,
                           unsigned step, unsigned depth, unsigned shift);
    /* Reads ten bits from every fourth byte. */
    void (*take_from_words)(uint16_t *samples, const uint8_t *in, size_t count,
                            unsigned bit);
    /* Makes one 32-bit word of each pixel, from the channels that lie in it. */
    void (*pack_words)(uint32_t *words, const MgfxChannel *rgb, unsigned word,
                       const uint32_t *row, size_t count);
    /* ORs the entries that a pixel's red, green and blue select. */
    void (*look_up)(uint32_t *row, const uint32_t tables[3][256], size_t count);

    /* From loops-deep.h. The first two set alpha only if the source has it. */
    void (*rgb_to_block)(MgfxBlock *block, const MgfxFormat *format,
                         const uint8_t *in, bool has_alpha);
    void (*ycbcr_to_block)(MgfxBlock *block, const uint16_t *const samples[4],
                           const MgfxDeepYcbcrMatrix *matrix);
    void (*scale_by_alpha)(MgfxBlock *block, bool divide);
    void (*load_block)(MgfxBlock *block, const MgfxRgba *row, size_t count);
    void (*store_block)(const MgfxBlock *block, MgfxRgba *row);
    void (*apply_matrix)(MgfxBlock *block, const MgfxRgba columns[4]);
    void (*apply_table)(MgfxBlock *block, const uint8_t *table, uint32_t size,
                        unsigned bits);
    void (*apply_cube)(MgfxBlock *block, const uint8_t *table, uint32_t size);
} MgfxKernels;

extern const MgfxRowKernels mgfx_deep_row_kernels;
extern const MgfxKernels mgfx_portable_kernels, mgfx_avx2_kernels,
    mgfx_avx2_vpclmul_kernels, mgfx_avx512_kernels, mgfx_avx512_vpclmul_kernels;
MgfxCrcFunc mgfx_zlib_crc, mgfx_pclmul_crc, mgfx_vpclmul256_crc,
    mgfx_vpclmul512_crc;

/* These wait for memory more than they compute, so AVX-512 uses them too. */
typeof(*mgfx_avx2_kernels.stack) mgfx_avx2_stack;
typeof(*mgfx_avx2_kernels.halve) mgfx_avx2_halve;

/* The sets that this CPU can run, the fastest first; NULL after the last. */
const MgfxKernels *mgfx_kernels(unsigned rank);

static inline MgfxRows mgfx_rows_at(MgfxRows rows, int x, int y)
{
    rows.first += y * rows.stride + x * 4;
    return rows;
}

static inline uint32_t mgfx_load_pixel(const uint8_t *row, size_t i)
{
    uint32_t pixel;

    memcpy(&pixel, row + 4 * i, 4);
    return pixel;
}

#endif
