/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What a card is made of, as its properties or its profile say.
 */
#ifndef HW_DISPLAY_MGFX_PROFILE_H
#define HW_DISPLAY_MGFX_PROFILE_H

#include "../schema/model.h"

typedef struct MgfxBudget {
    uint32_t bandwidth, scalers;
} MgfxBudget;

typedef enum MgfxSleepState {
    MGFX_MONITOR_AWAKE,
    MGFX_MONITOR_FALLING_ASLEEP,
    MGFX_MONITOR_ASLEEP,
} MgfxSleepState;

/* Each failure halves a link's rate, this many times at most. */
#define MGFX_MAX_LINK_FAILURES 3

typedef struct MgfxConnector {
    /* The host's side, which a reset leaves alone */
    uint32_t type, encoder, subpixel, orientation;
    bool present, connected, link_bad, seamless, real_edid;
    /* A monitor is there, but cannot be detected; or gives no EDID or modes. */
    bool unknown, no_modes;
    bool non_desktop;
    /* An MgfxSleep, an MgfxSleepState, and the flapping interval or 0 */
    uint32_t sleep, sleep_state, flap_ms;
    /* In Mbit/s before any failure, or 0 for no limit */
    uint32_t link_rate, link_failures;
    /* The user has set the status, so the profile's does not count. */
    bool status_given;
    /* It has a backlight; and the user has said whether it has. */
    bool backlight, backlight_given;
    /* The monitor is the profile's, and has the capability table's modes. */
    bool listed_modes;
    uint32_t instance, monitor_count;
    MgfxMonitor monitor;
    MgfxEdid edid;

    /* The guest's side */
    uint32_t source, edid_select, brightness;
    /* The link has gone bad, and the guest has yet to acknowledge that. */
    bool link_failed;
} MgfxConnector;

static inline MgfxStatus mgfx_connector_status(const MgfxConnector *k)
{
    if (!k->connected) {
        return MGFX_DISCONNECTED;
    }
    return k->unknown ? MGFX_STATUS_NOT_KNOWN : MGFX_CONNECTED;
}

static inline uint32_t mgfx_connector_link_rate(const MgfxConnector *k)
{
    return DIV_ROUND_UP(k->link_rate, 1 << k->link_failures);
}

/* What the connector's own settings add to MGFX_CAP_CONNECTOR_FLAGS */
static inline uint32_t mgfx_connector_flags(const MgfxConnector *k)
{
    return k->backlight ? MGFX_CONNECTOR_BACKLIT : 0;
}

/* Nothing here changes once the device is realized. */
typedef struct MgfxCard {
    uint32_t heads, crtc_count, overlays, lut_size;
    uint64_t vram_size;
    bool rgb332, takes_dynamic;
    MgfxBudget budget;
    char *driver_name, *rule_set;
    MgfxBehavior behavior;
    /* A bit for each field of "behavior" that a device property has set */
    uint32_t behavior_given;
    uint32_t rule_count, features;
    /* NULL for the default card */
    MgfxProfile *profile;
    /* The capability table, and its checksum unless it is the usual one */
    GArray *caps;
    uint32_t profile_crc;
    /* The checksum that it had with the first release of its set of rules */
    uint32_t first_profile_crc;
} MgfxCard;

/* Each makes the capability table. A profile also fills in the rest. */
bool mgfx_card_build(MgfxCard *card, MgfxConnector *connectors, Error **errp);
bool mgfx_profile_load(const char *name, MgfxCard *card,
                       MgfxConnector *connectors, Error **errp);
/* The name of its set of rules, or NULL */
const char *mgfx_card_rule_set(const MgfxCard *card);
void mgfx_card_free(MgfxCard *card);

#endif
