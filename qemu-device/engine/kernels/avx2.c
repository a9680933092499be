/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The kernels for AVX2.
 */
#include "kernels.h"

#ifdef MGFX_X86
#include <immintrin.h>

#define TARGET __attribute__((target("avx2")))
#define V(operation) _mm256_##operation
#define LANES 8

typedef __m256i Vector;

/* Each weight times 128, in both halves of a pixel */
static inline TARGET Vector widen_weights(const void *bytes)
{
    const Vector places = _mm256_setr_epi32(
        0x00800080, 0x01800180, 0x02800280, 0x03800380,
        0x04800480, 0x05800580, 0x06800680, 0x07800780);
    Vector all = _mm256_broadcastq_epi64(_mm_loadl_epi64(bytes));

    return _mm256_srli_epi16(_mm256_shuffle_epi8(all, places), 1);
}

static inline TARGET Vector widen_samples(const void *samples)
{
    return _mm256_cvtepu16_epi32(_mm_loadu_si128(samples));
}

static inline TARGET Vector widen_bytes(const void *bytes)
{
    return _mm256_cvtepu8_epi16(_mm_loadu_si128(bytes));
}

/* Four pixels of a, then four of b, and so on */
static inline TARGET void store_in_turn(uint32_t *row, Vector a, Vector b)
{
    _mm256_storeu2_m128i((void *)(row + 8), (void *)row, a);
    _mm256_storeu2_m128i((void *)(row + 12), (void *)(row + 4), b);
}

static inline TARGET Vector permute(Vector values, Vector indices)
{
    return _mm256_permutevar8x32_epi32(values, indices);
}

static inline TARGET __m128 two_pairs(const uint32_t *texels,
                                      const int32_t *taps)
{
    __m128i low = _mm_loadl_epi64((const void *)(texels + taps[0]));

    return _mm_loadh_pi((__m128)low, (const void *)(texels + taps[1]));
}

/* The texels at the taps, and those after them. A gather would be slower. */
static inline TARGET Vector gather_pairs(const uint32_t *texels,
                                         const int32_t *taps, Vector *next)
{
    __m256 a = _mm256_setr_m128(two_pairs(texels, taps),
                                two_pairs(texels, taps + 4));
    __m256 b = _mm256_setr_m128(two_pairs(texels, taps + 2),
                                two_pairs(texels, taps + 6));

    *next = (Vector)_mm256_shuffle_ps(a, b, 0xdd);
    return (Vector)_mm256_shuffle_ps(a, b, 0x88);
}

static inline TARGET Vector repeat(__m128i quarter)
{
    return _mm256_broadcastsi128_si256(quarter);
}

/* Four pixels from a row, and from each fourth row after it */
static inline TARGET Vector load_quarters(const uint8_t *at, ptrdiff_t stride)
{
    return _mm256_loadu2_m128i((const void *)(at + 4 * stride),
                               (const void *)at);
}

#include "x86.h"

const MgfxKernels mgfx_avx2_kernels = X86_KERNELS("avx2", mgfx_pclmul_crc);
const MgfxKernels mgfx_avx2_vpclmul_kernels =
    X86_KERNELS("avx2-vpclmul", mgfx_vpclmul256_crc);

/* A cache line of pixels */
#define RUN (2 * LANES)

typedef struct Run {
    Vector left, right;
} Run;

/* The next row most likely needs the same layers as this one. */
static INLINE Run load_run(const MgfxRows *layer, size_t at)
{
    mgfx_prefetch(layer->first + at, layer->stride);
    return (Run) { load(layer->first + at), load(layer->first + at + 32) };
}

static INLINE Run over_run(Run above, Run below)
{
    return (Run) {
        over_pixels(above.left, below.left),
        over_pixels(above.right, below.right),
    };
}

static INLINE bool hides(MgfxStack s, Run run)
{
    return s.has_opaque_parts &&
           _mm256_testc_si256(run.left & run.right,
                              _mm256_set1_epi32(MGFX_OPAQUE));
}

/*
 * What lies under opaque pixels is not read. The common depths are spelt out:
 * in a loop, each load waits for the test of the layer above.
 */
static INLINE Run two_layers(MgfxStack s, size_t at)
{
    Run top = load_run(s.layers + 1, at);

    return hides(s, top) ? top : over_run(top, load_run(s.layers, at));
}

static INLINE Run three_layers(MgfxStack s, size_t at)
{
    Run top = load_run(s.layers + 2, at);

    return hides(s, top) ? top : over_run(top, two_layers(s, at));
}

static INLINE Run four_layers(MgfxStack s, size_t at)
{
    Run top = load_run(s.layers + 3, at);

    return hides(s, top) ? top : over_run(top, three_layers(s, at));
}

static INLINE Run any_layers(MgfxStack s, size_t at)
{
    unsigned i = s.depth - 1;
    Run run = load_run(s.layers + i, at);

    while (i && !hides(s, run)) {
        run = load_run(s.layers + --i, at);
    }
    while (++i < s.depth) {
        run = over_run(load_run(s.layers + i, at), run);
    }
    return run;
}

static INLINE void stack_run(MgfxRows to, MgfxStack s, size_t at)
{
    Run run;

    switch (s.depth) {
    case 1:
        run = load_run(s.layers, at);
        break;
    case 2:
        run = two_layers(s, at);
        break;
    case 3:
        run = three_layers(s, at);
        break;
    case 4:
        run = four_layers(s, at);
        break;
    default:
        run = any_layers(s, at);
    }
    mgfx_prefetch(to.first + at, to.stride);
    store(to.first + at, run.left);
    store(to.first + at + 32, run.right);
}

/* All runs are aligned but the first and the last, which overlap the others. */
static INLINE void stack_runs(MgfxRows to, MgfxStack s, size_t count)
{
    size_t last = 4 * (count - RUN);
    MgfxRows few[4];

    /*
     * No store can alias a local copy, so the compiler keeps it in registers.
     */
    if (s.depth <= MGFX_COUNT(few)) {
        s.layers = memcpy(few, s.layers, s.depth * sizeof(*few));
    }
    stack_run(to, s, 0);
    for (size_t at = 4 * RUN - ((uintptr_t)to.first & (4 * RUN - 4)); at < last;
         at += 4 * RUN) {
        stack_run(to, s, at);
    }
    stack_run(to, s, last);
}

/* Each common kind of stack gets a loop of its own. */
static INLINE void stack_by_depth(MgfxRows to, const MgfxStack *s,
                                  bool has_opaque_parts, size_t count)
{
    switch (s->depth) {
    case 2:
        stack_runs(to, (MgfxStack) { s->layers, 2, has_opaque_parts }, count);
        break;
    case 3:
        stack_runs(to, (MgfxStack) { s->layers, 3, has_opaque_parts }, count);
        break;
    case 4:
        stack_runs(to, (MgfxStack) { s->layers, 4, has_opaque_parts }, count);
        break;
    default:
        stack_runs(to, (MgfxStack) { s->layers, s->depth, true }, count);
    }
}

TARGET void mgfx_avx2_stack(MgfxRows to, const MgfxStack *s, size_t count)
{
    if (count < RUN) {
        mgfx_portable_kernels.stack(to, s, count);
    } else if (s->depth == 1) {
        stack_runs(to, (MgfxStack) { s->layers, 1 }, count);
    } else if (s->has_opaque_parts) {
        stack_by_depth(to, s, true, count);
    } else {
        stack_by_depth(to, s, false, count);
    }
}

TARGET void mgfx_avx2_halve(uint32_t *row, const uint32_t *texels, size_t count)
{
    size_t i;

    for (i = 0; i + LANES <= count; i += LANES) {
        __m256 a = (__m256)load(texels + 2 * i);
        __m256 b = (__m256)load(texels + 2 * i + LANES);
        Vector mixed = _mm256_avg_epu8((Vector)_mm256_shuffle_ps(a, b, 0x88),
                                       (Vector)_mm256_shuffle_ps(a, b, 0xdd));

        store(row + i, _mm256_permute4x64_epi64(mixed, 0xd8));
    }
    mgfx_portable_kernels.halve(row + i, texels + 2 * i, count - i);
}
#endif
