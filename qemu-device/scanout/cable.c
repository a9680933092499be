/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Hotplug without the host asking: a link that flaps, and monitors that
 * disconnect when they are put to sleep.
 */
#include "qemu/osdep.h"
#include "internal.h"

/* A modeset interrupts the signal for less than this. */
#define FALL_ASLEEP_MS 1000
#define BOUNCE_MS 1000

static uint32_t delay_of(const MgfxConnector *k)
{
    if (k->flap_ms) {
        return k->flap_ms;
    }
    if (k->sleep_state == MGFX_MONITOR_ASLEEP) {
        return k->sleep == MGFX_SLEEP_BOUNCES ? BOUNCE_MS : 0;
    }
    return k->sleep_state == MGFX_MONITOR_FALLING_ASLEEP ? FALL_ASLEEP_MS : 0;
}

void mgfx_cable_schedule(MgfxScanout *s, MgfxConnector *k)
{
    MgfxCable *cable = &s->cables[k - s->connectors];

    if (s->plugged && k->present && delay_of(k)) {
        timer_mod(&cable->timer, mgfx_now() + (int64_t)delay_of(k) * SCALE_MS);
    } else if (cable->scanout) {
        timer_del(&cable->timer);
    }
}

static void set_connected(MgfxScanout *s, MgfxConnector *k, bool connected,
                          MgfxSleepState sleep_state)
{
    k->connected = connected;
    k->sleep_state = sleep_state;
    mgfx_connector_new_monitor(s, k);
}

static void cable_timer_fired(void *opaque)
{
    MgfxCable *cable = opaque;
    MgfxScanout *s = cable->scanout;
    MgfxConnector *k = &s->connectors[cable - s->cables];
    bool falls_asleep = k->sleep_state == MGFX_MONITOR_FALLING_ASLEEP;

    if (k->flap_ms) {
        set_connected(s, k, !k->connected, MGFX_MONITOR_AWAKE);
    } else {
        set_connected(s, k, !falls_asleep, falls_asleep ? MGFX_MONITOR_ASLEEP
                                                        : MGFX_MONITOR_AWAKE);
    }
    mgfx_cable_schedule(s, k);
}

/* A driver that is starting up or suspending does not listen for hotplug. */
void mgfx_cable_signal_changed(MgfxScanout *s, MgfxConnector *k, bool on)
{
    if (k->flap_ms) {
        return;
    }
    if (on && k->sleep_state == MGFX_MONITOR_ASLEEP) {
        set_connected(s, k, true, MGFX_MONITOR_AWAKE);
    } else if (on) {
        k->sleep_state = MGFX_MONITOR_AWAKE;
    } else if (k->sleep && k->connected &&
               s->hotplug_enable & BIT(k - s->connectors)) {
        k->sleep_state = MGFX_MONITOR_FALLING_ASLEEP;
    }
    mgfx_cable_schedule(s, k);
}

/* After realizing, loading a snapshot and unplugging */
void mgfx_cables_update(MgfxScanout *s)
{
    for (unsigned i = 0; i < MGFX_MAX_CONNECTORS; i++) {
        MgfxCable *cable = &s->cables[i];

        if (!cable->scanout) {
            cable->scanout = s;
            timer_init_ns(&cable->timer, QEMU_CLOCK_VIRTUAL, cable_timer_fired,
                          cable);
        }
        mgfx_cable_schedule(s, &s->connectors[i]);
    }
}
