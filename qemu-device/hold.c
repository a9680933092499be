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
#include "exec/cpu-common.h"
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

/* The main loop waits for vCPUs, as when it takes the dirty log. */
static void serve_others(void)
{
    CPUState *cpu;

    CPU_FOREACH(cpu) {
        if (qemu_cpu_is_self(cpu)) {
            process_queued_cpu_work(cpu);
        }
    }
}

static void sleep_off(CPUState *cpu, run_on_cpu_data data)
{
    g_autofree int64_t *end = data.host_ptr;
    int64_t left;

    for (;;) {
        serve_others();
        left = (*end - mgfx_real_time()) / SCALE_MS;
        if (cpu->stop || left <= 0) {
            return;
        }
        qemu_cond_timedwait_bql(cpu->halt_cond, left);
    }
}

/* Work that was done before a sleep is reported only with the next item. */
static void report_work(CPUState *cpu, run_on_cpu_data data)
{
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
        async_run_on_cpu(cpu, report_work, RUN_ON_CPU_NULL);
    }
}
