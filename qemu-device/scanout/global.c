/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The global page of registers, and the report that it writes to VRAM.
 */
#include "qemu/osdep.h"
#include "qemu/cutils.h"
#include "internal.h"

static void store_words(MgfxScanout *s, uint64_t first, const uint32_t *values,
                        size_t count)
{
    uint8_t *vram = memory_region_get_ram_ptr(&s->bus.vram);

    for (size_t i = 0; i < count; i++) {
        stl_le_p(vram + (first + i) * 4, values[i]);
    }
    memory_region_set_dirty(&s->bus.vram, first * 4, count * 4);
}

static void store_word(MgfxScanout *s, uint64_t word, uint32_t value)
{
    store_words(s, word, &value, 1);
}

void mgfx_scanout_reset(MgfxScanout *s)
{
    s->error = (MgfxError) { };
    s->hotplug_status = s->hotplug_enable = s->clear_start = s->report = 0;
    s->bus.directory = s->bus.directory_size = 0;
    s->refusals.length = s->trace.length = s->watch.length = 0;
    s->caps_page = 0;
    memset(&s->inert, 0, sizeof(s->inert));
    for (unsigned i = 0; i < MGFX_MAX_CONNECTORS; i++) {
        MgfxConnector *k = &s->connectors[i];

        k->source = i < MIN(s->card.heads, s->card.crtc_count)
                    ? i : MGFX_SOURCE_NONE;
        k->edid_select = 0;
        k->brightness = MGFX_MAX_BRIGHTNESS;
        k->link_failed = k->link_bad;
    }
    for (unsigned i = 0; i < s->card.crtc_count; i++) {
        mgfx_crtc_reset(&s->crtcs[i]);
    }
    /*
     * VRAM keeps its contents, but an array left at word 0 would draw on a
     * screen that has to be black.
     */
    store_word(s, 0, MGFX_CMD_END);
    mgfx_update_irq(s);
}

void mgfx_report_injection(MgfxScanout *s)
{
    uint32_t armed = s->trace.enabled ? MGFX_REPORT_TRACING : 0;

    armed |= s->trace.enabled && s->watch.enabled ? MGFX_REPORT_FACTS : 0;
    armed |= s->injection.refused_planes;
    for (int i = 0; i < MGFX_REQUESTS; i++) {
        armed |= s->injection.requests[i].left ? BIT(i) : 0;
    }
    if (s->report) {
        store_word(s, s->report + MGFX_REPORT_FAULTS, armed);
        store_word(s, s->report + MGFX_REPORT_BANDWIDTH,
                   s->injection.budget.bandwidth);
        store_word(s, s->report + MGFX_REPORT_SCALERS,
                   s->injection.budget.scalers);
    }
}

static void report_crtc(MgfxCrtc *c, uint32_t irqs)
{
    MgfxScanout *s = c->scanout;
    const MgfxBeam *beam = &c->beam;
    bool on = c->mode != MGFX_MODE_OFF;
    int64_t now = mgfx_now();
    const uint32_t words[] = {
        [MGFX_REPORT_FRAME] = beam->frame,
        [MGFX_REPORT_POSITION] = on ? mgfx_beam_position(beam, now) : 0,
        [MGFX_REPORT_TIME_LEFT] =
            on ? MAX(mgfx_beam_earliest_vblank(beam) - now, 0) : 0,
        [MGFX_REPORT_FLIP_FRAME] = c->flip.frame,
        [MGFX_REPORT_FLIP_AGE] = (beam->start - c->flip.start) / SCALE_US,
        [MGFX_REPORT_IRQS] = irqs,
    };

    store_words(s, s->report + MGFX_REPORT_CRTC(c->index), words,
                ARRAY_SIZE(words));
}

/* Returns what IRQ_PENDING was, before any acknowledgement. */
static uint32_t report_crtcs(MgfxScanout *s, bool acknowledge)
{
    uint32_t pending = 0;
    uint64_t causes;

    for (MgfxCrtc *c = s->crtcs; s->report && c < s->crtcs + s->card.crtc_count;
         c++) {
        uint32_t irqs;

        mgfx_crtc_sync(c);
        irqs = acknowledge ? c->irq_status & c->irq_enable : 0;
        report_crtc(c, irqs);
        c->irq_status &= ~irqs;
        pending |= irqs ? BIT(c->index) : 0;
    }
    return pending | mgfx_irq_pending(s, &causes);
}

static uint32_t count_request(MgfxScanout *s, MgfxFailure *failure)
{
    if (!failure->left || --failure->left) {
        return 0;
    }
    failure->left = failure->every;
    mgfx_report_injection(s);
    return failure->error;
}

/* The registers that simply read as a field */
static const uint32_t *stored_register(const MgfxScanout *s, hwaddr offset)
{
    static const uint32_t magic = MGFX_MAGIC, version = MGFX_VERSION;
    const uint32_t *const registers[] = {
        [MGFX_GLOBAL_MAGIC / 4] = &magic,
        [MGFX_GLOBAL_VERSION / 4] = &version,
        [MGFX_GLOBAL_ERROR / 4] = &s->error.code,
        [MGFX_GLOBAL_ERROR_AT / 4] = &s->error.at,
        [MGFX_GLOBAL_HOTPLUG_STATUS / 4] = &s->hotplug_status,
        [MGFX_GLOBAL_HOTPLUG_ENABLE / 4] = &s->hotplug_enable,
        [MGFX_GLOBAL_DIRECTORY / 4] = &s->bus.directory,
        [MGFX_GLOBAL_DIRECTORY_SIZE / 4] = &s->bus.directory_size,
        [MGFX_GLOBAL_CLEAR_START / 4] = &s->clear_start,
        [MGFX_GLOBAL_BANDWIDTH / 4] = &s->injection.budget.bandwidth,
        [MGFX_GLOBAL_SCALERS / 4] = &s->injection.budget.scalers,
        [MGFX_GLOBAL_REPORT / 4] = &s->report,
        [MGFX_GLOBAL_CAPS_PAGE / 4] = &s->caps_page,
        [MGFX_GLOBAL_FEATURES / 4] = &s->card.features,
    };

    return offset < 4 * ARRAY_SIZE(registers) ? registers[offset / 4] : NULL;
}

bool mgfx_global_read(MgfxScanout *s, hwaddr offset, uint32_t *value)
{
    const uint32_t *stored = stored_register(s, offset);
    uint64_t causes;

    switch (offset) {
    case MGFX_GLOBAL_IRQ_PENDING:
        *value = mgfx_irq_pending(s, &causes);
        return true;
    case MGFX_GLOBAL_FAULT(0) ... MGFX_GLOBAL_FAULT(MGFX_REQUESTS - 1):
        *value = count_request(
            s, &s->injection.requests[(offset - MGFX_GLOBAL_FAULT(0)) / 4]);
        return true;
    case MGFX_GLOBAL_REPORT_BEAM:
    case MGFX_GLOBAL_REPORT_IRQ:
        *value = report_crtcs(s, offset == MGFX_GLOBAL_REPORT_IRQ);
        return true;
    default:
        *value = stored ? *stored : 0;
        return stored;
    }
}

static uint32_t clear_vram(MgfxScanout *s, uint32_t pages)
{
    uint8_t *vram = memory_region_get_ram_ptr(&s->bus.vram);
    uint64_t at = (uint64_t)s->clear_start * MGFX_PAGE_SIZE;
    bool unlocked;

    if (pages > MGFX_CLEAR_MAX_PAGES) {
        return MGFX_ERROR_LIMIT;
    }
    if (!mgfx_in_vram(&s->bus.memory, at, pages * MGFX_PAGE_SIZE)) {
        return MGFX_ERROR_RANGE;
    }
    unlocked = mgfx_access_unlock(s);
    /* A page that was never written costs the host no memory; keep it so. */
    for (; pages--; at += MGFX_PAGE_SIZE) {
        if (!buffer_is_zero(vram + at, MGFX_PAGE_SIZE)) {
            memset(vram + at, 0, MGFX_PAGE_SIZE);
            memory_region_set_dirty(&s->bus.vram, at, MGFX_PAGE_SIZE);
        }
    }
    mgfx_access_relock(s, unlocked);
    return MGFX_ERROR_NONE;
}

/* Takes four characters. A zero ends the line. */
static void add_to_refusal(MgfxRefusals *r, uint32_t word)
{
    for (int i = 0; i < 4; i++, word >>= 8) {
        if (word & 0xff) {
            r->next[r->length] = word;
            r->length = MIN(r->length + 1, MGFX_REFUSAL_SIZE - 1);
            continue;
        }
        if (r->count == MGFX_REFUSALS) {
            memmove(r->lines, r->lines + 1, --r->count * sizeof(*r->lines));
        }
        r->next[r->length] = 0;
        memcpy(r->lines[r->count++], r->next, sizeof(r->next));
        r->length = 0;
        return;
    }
}

static uint32_t set_inert_value(MgfxInertValues *inert, uint32_t which)
{
    unsigned object = MGFX_GET(MGFX_PROPERTY_OBJECT, which);
    unsigned index = MGFX_GET(MGFX_PROPERTY_INDEX, which);

    if (object >= MGFX_OBJECTS || index >= MGFX_MAX_PROPERTIES) {
        return MGFX_ERROR_VALUE;
    }
    inert->values[object][index] = deposit64(inert->low, 32, 32, inert->high);
    inert->changed[object] |= BIT_ULL(index);
    return MGFX_ERROR_NONE;
}

uint32_t mgfx_global_write(MgfxScanout *s, hwaddr offset, uint32_t value)
{
    switch (offset) {
    case MGFX_GLOBAL_REPORT:
        if (!mgfx_in_vram(&s->bus.memory, value * 4ULL,
                          MGFX_REPORT_WORDS * 4)) {
            return MGFX_ERROR_RANGE;
        }
        s->report = value;
        mgfx_report_injection(s);
        break;
    case MGFX_GLOBAL_ERROR:
        s->error = (MgfxError) { };
        break;
    case MGFX_GLOBAL_HOTPLUG_STATUS:
        s->hotplug_status &= ~value;
        break;
    case MGFX_GLOBAL_HOTPLUG_ENABLE:
        if (value >> MGFX_MAX_CONNECTORS) {
            return MGFX_ERROR_VALUE;
        }
        s->hotplug_enable = value;
        break;
    case MGFX_GLOBAL_RESET:
        if (value != MGFX_MAGIC) {
            return MGFX_ERROR_VALUE;
        }
        mgfx_scanout_reset(s);
        break;
    case MGFX_GLOBAL_DIRECTORY:
        s->bus.directory = value;
        break;
    case MGFX_GLOBAL_DIRECTORY_SIZE:
        if (value > MGFX_MAX_DIRECTORY_SIZE) {
            return MGFX_ERROR_VALUE;
        }
        s->bus.directory_size = value;
        break;
    case MGFX_GLOBAL_CLEAR_START:
        s->clear_start = value;
        break;
    case MGFX_GLOBAL_CLEAR_PAGES:
        return clear_vram(s, value);
    case MGFX_GLOBAL_CAPS_PAGE:
        if (value >= MGFX_CAPS_PAGES) {
            return MGFX_ERROR_VALUE;
        }
        s->caps_page = value;
        break;
    case MGFX_GLOBAL_VALUE_LOW:
        s->inert.low = value;
        break;
    case MGFX_GLOBAL_VALUE_HIGH:
        s->inert.high = value;
        break;
    case MGFX_GLOBAL_PROPERTY:
        return set_inert_value(&s->inert, value);
    case MGFX_GLOBAL_REFUSAL:
        add_to_refusal(&s->refusals, value);
        break;
    case MGFX_GLOBAL_TRACE:
        mgfx_trace_log_add(&s->trace, value);
        break;
    case MGFX_GLOBAL_FLIP:
        return mgfx_lockstep_flip(s, value);
    case MGFX_GLOBAL_TRACE_SHOWN:
        return mgfx_trace_log_shown(s, value);
    case MGFX_GLOBAL_WATCH_DATA:
        mgfx_watch_add_word(&s->watch, value);
        break;
    case MGFX_GLOBAL_WATCH:
        return mgfx_watch_act(s, value);
    default:
        return MGFX_ERROR_ACCESS;
    }
    return MGFX_ERROR_NONE;
}
