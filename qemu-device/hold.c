/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Bounds the time for which register accesses hold the BQL.
 *
 * The BQL is not fair: a guest that asks for one long access after another
 * would starve the main loop. So each access runs up a debt of half its length,
 * and the vCPUs sleep off any debt that grows large.
 */
#include "qemu/osdep.h"
#include "qemu/main-loop.h"
#include "hw/core/cpu.h"
#include "mgfx.h"

#define LARGE_DEBT_NS (10 * SCALE_MS)

static int64_t debt(const MgfxState *s)
{
    return mgfx_clamp(s->debt_until - mgfx_real_time(), 0,
                      MGFX_MAX_HOLD_NS / 2);
}

int64_t mgfx_hold_left(const MgfxState *s)
{
    return MGFX_MAX_HOLD_NS - 2 * debt(s);
}

static void sleep_off(CPUState *cpu, run_on_cpu_data data)
{
    g_autofree int64_t *end = data.host_ptr;

    while (!cpu->stop && *end - mgfx_real_time() >= SCALE_MS) {
        qemu_cond_timedwait_bql(cpu->halt_cond,
                                (*end - mgfx_real_time()) / SCALE_MS);
    }
}

void mgfx_hold_charge(MgfxState *s, int64_t began)
{
    int64_t spent = mgfx_real_time() - began;
    CPUState *cpu;

    /* Any other caller is the main loop itself. */
    if (!current_cpu) {
        return;
    }
    s->debt_until = MAX(s->debt_until, began) + spent + spent / 2;
    if (debt(s) < LARGE_DEBT_NS) {
        return;
    }
    s->debt_until = mgfx_real_time() + debt(s);
    CPU_FOREACH(cpu) {
        async_run_on_cpu(cpu, sleep_off, RUN_ON_CPU_HOST_PTR(
                             g_memdup2(&s->debt_until, sizeof(s->debt_until))));
    }
}
