/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A CRTC's control page.
 */
#include "qemu/osdep.h"
#include "mgfx.h"
#include "trace.h"

void mgfx_crtc_set_mode(MgfxCrtc *c, uint32_t mode, const MgfxTiming *timing,
                        bool keep)
{
    trace_mgfx_mode(c->index, mode, timing->width, timing->height,
                    timing->period);
    c->mode = mode;
    c->flip = c->flip_wait = c->crcs_owed = 0;
    c->beam.vtotal_max = 0;
    for (int i = 0; i < MGFX_LATCHED_ARRAYS; i++) {
        mgfx_scene_clear(&c->scenes[i]);
    }
    mgfx_beam_start(&c->beam, timing, mgfx_now());
    mgfx_screen_resize(c, keep);
}

void mgfx_crtc_reset(MgfxCrtc *c)
{
    c->array = c->dump_key = 0;
    c->clock = c->hactive = c->htotal = c->vactive = c->vtotal = 0;
    c->next[MGFX_ARRAY_MAIN] = c->next[MGFX_ARRAY_TOP] = 0;
    c->irq_status = c->irq_enable = c->writeback = 0;
    c->crc_enable = c->crc_count = 0;
    c->error = (MgfxError) { };
    c->beam.frame = 0;
    memset(c->palette, 0, sizeof(c->palette));
    mgfx_raster_reset(c);
    mgfx_classic_select(c, c->device->engine);
    mgfx_vblank_arm(c);
}

static uint32_t write_mode(MgfxCrtc *c, uint32_t mode)
{
    MgfxTiming timing = c->beam.timing;

    switch (mode) {
    case MGFX_MODE_CLASSIC:
        mgfx_classic_select(c, MGFX_ENGINE_COMMANDS);
        return MGFX_ERROR_NONE;
    case MGFX_MODE_NATIVE:
        timing = (MgfxTiming) { c->hactive, c->vactive, c->htotal, c->vtotal };
        if (c->clock && MAX(c->htotal, c->vtotal) <= MGFX_MAX_TOTAL) {
            timing.period = (1000000LL * c->htotal * c->vtotal + c->clock / 2) /
                            c->clock;
        }
        if (!mgfx_timing_is_valid(&timing)) {
            return MGFX_ERROR_MODE;
        }
        break;
    case MGFX_MODE_OFF:
        break;
    default:
        return MGFX_ERROR_VALUE;
    }
    c->engine = MGFX_ENGINE_COMMANDS;
    mgfx_crtc_set_mode(c, mode, &timing, false);
    return MGFX_ERROR_NONE;
}

static bool has_monitor(const MgfxCrtc *c)
{
    for (unsigned i = 0; i < MGFX_MAX_CONNECTORS; i++) {
        const MgfxConnector *k = &c->device->connectors[i];

        if (k->source == c->index && k->present && k->connected) {
            return true;
        }
    }
    return false;
}

/* The registers that take any value, read it back, and act only later */
static uint32_t *plain_register(MgfxCrtc *c, hwaddr offset)
{
    switch (offset) {
    case MGFX_CRTC_DUMP_KEY:
        return &c->dump_key;
    case MGFX_CRTC_CLOCK:
        return &c->clock;
    case MGFX_CRTC_HACTIVE:
        return &c->hactive;
    case MGFX_CRTC_HTOTAL:
        return &c->htotal;
    case MGFX_CRTC_VACTIVE:
        return &c->vactive;
    case MGFX_CRTC_VTOTAL:
        return &c->vtotal;
    case MGFX_CRTC_NEXT_MAIN:
        return &c->next[MGFX_ARRAY_MAIN];
    case MGFX_CRTC_NEXT_TOP:
        return &c->next[MGFX_ARRAY_TOP];
    default:
        return NULL;
    }
}

bool mgfx_crtc_read(MgfxCrtc *c, hwaddr offset, uint32_t *value)
{
    const uint32_t *plain = plain_register(c, offset);
    bool running = c->mode != MGFX_MODE_OFF;

    mgfx_vblank_sync(c);
    switch (offset) {
    case MGFX_CRTC_CONNECTED:
        *value = has_monitor(c);
        break;
    case MGFX_CRTC_WIDTH:
        *value = c->picture.width;
        break;
    case MGFX_CRTC_HEIGHT:
        *value = c->picture.height;
        break;
    case MGFX_CRTC_ARRAY:
        *value = c->engine == MGFX_ENGINE_LINEAR ? c->pixel_mode : c->array;
        break;
    case MGFX_CRTC_MAX_WIDTH:
        *value = MGFX_CLASSIC_MAX_WIDTH;
        break;
    case MGFX_CRTC_MAX_HEIGHT:
        *value = MGFX_CLASSIC_MAX_HEIGHT;
        break;
    case MGFX_CRTC_PERIOD:
        *value = c->beam.timing.period;
        break;
    case MGFX_CRTC_VRAM_BAR:
        *value = MGFX_BAR_VRAM;
        break;
    case MGFX_CRTC_ENGINE:
        *value = c->engine;
        break;
    case MGFX_CRTC_LINE:
        mgfx_raster_draw(c);
        *value = running ? mgfx_beam_line(&c->beam, mgfx_now()) : 0;
        break;
    case MGFX_CRTC_POSITION:
        mgfx_raster_draw(c);
        *value = running ? mgfx_beam_position(&c->beam, mgfx_now()) : 0;
        break;
    case MGFX_CRTC_ERROR:
        *value = c->error.code;
        break;
    case MGFX_CRTC_ERROR_AT:
        *value = c->error.at;
        break;
    case MGFX_CRTC_IRQ_STATUS:
        *value = c->irq_status;
        break;
    case MGFX_CRTC_IRQ_ENABLE:
        *value = c->irq_enable;
        break;
    case MGFX_CRTC_FRAME:
        *value = c->beam.frame;
        break;
    case MGFX_CRTC_MODE:
        *value = c->mode;
        break;
    case MGFX_CRTC_VTOTAL_MAX:
        *value = c->beam.vtotal_max;
        break;
    case MGFX_CRTC_FLIP:
        *value = c->flip;
        break;
    case MGFX_CRTC_WRITEBACK:
        *value = c->writeback;
        break;
    case MGFX_CRTC_CRC_ENABLE:
        *value = c->crc_enable;
        break;
    case MGFX_CRTC_CRC_COUNT:
        *value = c->crc_count;
        break;
    case MGFX_CRTC_CRC_FRAME:
        *value = c->crc_count ? c->crc_frames[0] : 0;
        break;
    case MGFX_CRTC_CRC_VALUE:
        *value = mgfx_crc_pop(c);
        break;
    case MGFX_CRTC_PALETTE(0) ... MGFX_CRTC_PALETTE(MGFX_PALETTE_ENTRIES - 1):
        *value = c->palette[(offset - MGFX_CRTC_PALETTE(0)) / 4];
        break;
    default:
        if (!plain) {
            return mgfx_raster_read(c, offset, value);
        }
        *value = *plain;
    }
    return true;
}

static uint32_t write_register(MgfxCrtc *c, hwaddr offset, uint32_t value)
{
    uint32_t *plain = plain_register(c, offset);

    switch (offset) {
    case MGFX_CRTC_COMMIT:
        return mgfx_classic_commit(c, !value);
    case MGFX_CRTC_WIDTH:
        c->wanted_width = value;
        break;
    case MGFX_CRTC_HEIGHT:
        c->wanted_height = value;
        break;
    case MGFX_CRTC_ARRAY:
        *(c->engine == MGFX_ENGINE_LINEAR ? &c->wanted_pixel_mode
                                          : &c->array) = value;
        c->stale = true;
        break;
    case MGFX_CRTC_DUMP:
        return mgfx_dump(c, value);
    case MGFX_CRTC_ENGINE:
        if (value > MGFX_ENGINE_DISPLAY_LIST) {
            return MGFX_ERROR_VALUE;
        }
        mgfx_classic_select(c, value);
        break;
    case MGFX_CRTC_PALETTE(0) ... MGFX_CRTC_PALETTE(MGFX_PALETTE_ENTRIES - 1):
        mgfx_raster_draw(c);
        c->palette[(offset - MGFX_CRTC_PALETTE(0)) / 4] = value & 0xffffff;
        mgfx_linear_update(c);
        break;
    case MGFX_CRTC_ERROR:
        c->error = (MgfxError) { };
        break;
    case MGFX_CRTC_IRQ_STATUS:
        c->irq_status &= ~value;
        break;
    case MGFX_CRTC_IRQ_ENABLE:
        if (value & ~MGFX_IRQ_ALL) {
            return MGFX_ERROR_VALUE;
        }
        c->irq_enable = value;
        break;
    case MGFX_CRTC_MODE:
        return write_mode(c, value);
    case MGFX_CRTC_VTOTAL_MAX:
        if (value > MGFX_VTOTAL_MAX_LIMIT || c->mode != MGFX_MODE_NATIVE) {
            return MGFX_ERROR_VALUE;
        }
        c->beam.vtotal_max = value;
        mgfx_beam_schedule(&c->beam, c->flip, mgfx_now());
        break;
    case MGFX_CRTC_FLIP:
        return mgfx_flip(c, value);
    case MGFX_CRTC_CRC_ENABLE:
        if (value > 1) {
            return MGFX_ERROR_VALUE;
        }
        c->crc_enable = value;
        c->crc_count = c->crcs_owed = 0;
        break;
    default:
        if (!plain) {
            return mgfx_raster_write(c, offset, value);
        }
        *plain = value;
    }
    return MGFX_ERROR_NONE;
}

uint32_t mgfx_crtc_write(MgfxCrtc *c, hwaddr offset, uint32_t value)
{
    uint32_t error;

    mgfx_vblank_sync(c);
    error = write_register(c, offset, value);
    mgfx_vblank_arm(c);
    return error;
}
