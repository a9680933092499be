/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The compositor's inner loops, on rows of 0xAARRGGBB pixels.
 *
 * Every set gives the same bits, but for the one that works on deep pixels.
 * Documentation/pixels.rst defines them.
 */
#ifndef MGFX_ENGINE_KERNELS_H
#define MGFX_ENGINE_KERNELS_H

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

typedef struct MgfxKernels {
    const char *name;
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
    /* From 10 bits each of Cb, Y and Cr, as mgfx_deep_preview() has it */
    void (*packed_deep)(uint32_t *row, const uint8_t *source,
                        const MgfxDeepYcbcrMatrix *matrix, size_t count);
    /* A pixel has 1 << shift words. */
    unsigned shift;
} MgfxKernels;

extern const MgfxKernels mgfx_portable_kernels, mgfx_deep_kernels;
extern const MgfxKernels mgfx_avx2_kernels, mgfx_avx512_kernels;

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

/* These two need no help to be fast. */
void mgfx_row_fill(uint32_t *row, uint32_t pixel, size_t count);
void mgfx_row_premultiply(uint32_t *row, size_t count);

#endif
