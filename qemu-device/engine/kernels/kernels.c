/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Chooses the kernels for this CPU. No other code asks what the CPU can do.
 */
#include "kernels.h"

const MgfxKernels *mgfx_kernels(unsigned rank)
{
#ifdef MGFX_X86
    bool avx2 = __builtin_cpu_supports("avx2") &&
                __builtin_cpu_supports("pclmul");
    bool avx512 = avx2 && __builtin_cpu_supports("avx512bw");
    bool vpclmul = __builtin_cpu_supports("vpclmulqdq");
#endif
    const struct {
        const MgfxKernels *kernels;
        bool usable;
    } sets[] = {
#ifdef MGFX_X86
        { &mgfx_avx512_vpclmul_kernels, avx512 && vpclmul },
        { &mgfx_avx512_kernels, avx512 },
        { &mgfx_avx2_vpclmul_kernels, avx2 && vpclmul },
        { &mgfx_avx2_kernels, avx2 },
#endif
        { &mgfx_portable_kernels, true },
    };

    for (size_t i = 0; i < MGFX_COUNT(sets); i++) {
        if (sets[i].usable && !rank--) {
            return sets[i].kernels;
        }
    }
    return NULL;
}
