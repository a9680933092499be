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

typedef struct MgfxConnector {
    /* The host's side, which a reset leaves alone */
    uint32_t type, encoder, subpixel, orientation;
    bool present, connected, link_bad, seamless, real_edid;
    /* A monitor is there, but cannot be detected; or gives no EDID or modes. */
    bool unknown, no_modes;
    bool non_desktop;
    /* The user has set the status, so the profile's does not count. */
    bool status_given;
    /* The monitor is the profile's, and has the capability table's modes. */
    bool listed_modes;
    uint32_t instance, monitor_count;
    MgfxMonitor monitor;
    MgfxEdid edid;

    /* The guest's side */
    uint32_t source, edid_select;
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

/* Nothing here changes once the device is realized. */
typedef struct MgfxCard {
    uint32_t heads, crtc_count, overlays, lut_size;
    uint64_t vram_size;
    bool rgb332, takes_dynamic;
    MgfxBudget budget;
    char *driver_name;
    /* NULL for the default card */
    MgfxProfile *profile;
    /* The capability table, and its checksum if a profile made it */
    GArray *caps;
    uint32_t profile_crc;
} MgfxCard;

/* Each makes the capability table. A profile also fills in the rest. */
void mgfx_caps_build(MgfxCard *card, const MgfxConnector *connectors);
bool mgfx_profile_load(const char *name, MgfxCard *card,
                       MgfxConnector *connectors, Error **errp);
void mgfx_card_free(MgfxCard *card);

#endif
