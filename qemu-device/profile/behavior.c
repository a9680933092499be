/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * How the driver is to behave, as a record of the capability table. The
 * device's properties win over the profile, and that over its set of rules.
 */
#include "qemu/osdep.h"
#include "qemu/units.h"
#include "builder.h"

/*
 * Copies the profile's settings, except those that a device property has set.
 */
static void merge(MgfxCard *card, const MgfxProfile *from)
{
    const MgfxField *fields = mgfx_behavior_schema.inner;

    for (const MgfxField *f = fields; f->kind; f++) {
        const char *value = from ? (char *)&from->behavior + f->offset : NULL;
        char *to = (char *)&card->behavior + f->offset;

        if (value && !(card->behavior_given & BIT(f - fields)) &&
            !mgfx_field_is_default(f, value)) {
            memcpy(to, value, f->kind == MGFX_FIELD_FLAG ? sizeof(bool)
                                                         : sizeof(uint32_t));
        }
    }
}

static uint32_t flags_of(const MgfxBehavior *h)
{
    return (h->atomic ? 0 : MGFX_BEHAVES_NO_ATOMIC) |
           (h->vblank ? 0 : MGFX_BEHAVES_NO_VBLANK) |
           (h->modesetting ? 0 : MGFX_BEHAVES_NO_MODESETTING) |
           (h->manual_update ? MGFX_BEHAVES_MANUAL_UPDATE : 0) |
           (h->shared_modeset ? MGFX_BEHAVES_SHARED_MODESET : 0) |
           (h->contiguous ? MGFX_BEHAVES_CONTIGUOUS : 0) |
           (h->late_writeback ? MGFX_BEHAVES_LATE_WRITEBACK : 0) |
           (h->stale_modes ? MGFX_BEHAVES_STALE_MODES : 0) |
           (h->plain_uevents ? MGFX_BEHAVES_PLAIN_UEVENTS : 0);
}

static void check_sense(MgfxBuilder *b)
{
    const MgfxBehavior *h = &b->card->behavior;
    const MgfxProfile *p = b->profile;
    uint32_t of_a_display = flags_of(h) & ~(MGFX_BEHAVES_NO_MODESETTING |
                                            MGFX_BEHAVES_CONTIGUOUS);
    const struct {
        bool holds;
        const char *complaint;
    } cases[] = {
        { h->late_writeback && !h->vblank, "late-writeback needs vblank" },
        { h->late_writeback && !h->atomic, "late-writeback needs atomic" },
        { h->late_writeback && p && !p->writebacks.count,
          "late-writeback needs a writeback connector" },
        { h->shared_modeset && b->card->crtc_count < 2,
          "shared-modeset needs two CRTCs" },
        { !h->vblank && p && p->capabilities.flip_target,
          "flip-target needs vblank" },
        { h->async_commits && p && !p->async_flips,
          "async-commits needs async-flips" },
        { h->scanout_memory * MiB > b->card->vram_size,
          "scanout-memory is more than vram-size" },
        { !h->modesetting &&
          (of_a_display || h->modeset_ms || b->card->rule_count),
          "modesetting=off leaves no display for rules or other behavior" },
    };

    for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
        if (cases[i].holds) {
            mgfx_builder_fail(b, "%s", cases[i].complaint);
        }
    }
}

/* Returns whether it has added any record, of behavior or of rules. */
bool mgfx_build_behavior(MgfxBuilder *b, const MgfxRuleSet *set)
{
    MgfxCard *card = b->card;
    uint32_t f[MGFX_BEHAVIOR_FIELDS];

    merge(card, set->family);
    merge(card, set->own);
    merge(card, b->profile);
    mgfx_build_rules(b, set);
    check_sense(b);
    card->features = card->behavior.render_node || !card->behavior.modesetting
                     ? MGFX_FEATURE_RENDER_NODE : 0;
    f[MGFX_BEHAVIOR_FLAGS] = flags_of(&card->behavior);
    f[MGFX_BEHAVIOR_MODESET_MS] = card->behavior.modeset_ms;
    f[MGFX_BEHAVIOR_MEMORY] = card->behavior.scanout_memory;
    if (mgfx_field_is_default(&mgfx_behavior_schema, &card->behavior)) {
        return card->rule_count;
    }
    mgfx_caps_add(b->table, MGFX_CAP_BEHAVIOR, f, ARRAY_SIZE(f));
    return true;
}
