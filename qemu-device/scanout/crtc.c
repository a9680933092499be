/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A CRTC's control page.
 */
#include "qemu/osdep.h"
#include "internal.h"

void mgfx_crtc_reset(MgfxCrtc *c)
{
    c->classic.array = c->dump_key = 0;
    c->crc.enable = c->crc.count = 0;
    c->error = (MgfxError) { };
    c->beam.frame = c->flip.frame = 0;
    c->irq_line = 0;
    mgfx_display_list_reset(c);
    mgfx_classic_select(c, c->scanout->reset_engine);
    /* Cancelling the jobs has changed these. */
    c->native = (MgfxNativeState) { };
    c->irq_status = c->irq_enable = 0;
}

static uint32_t start_native(MgfxCrtc *c)
{
    const MgfxNativeState *n = &c->native;
    MgfxTiming timing = { n->hactive, n->vactive, n->htotal, n->vtotal };

    if (n->clock && MAX(n->htotal, n->vtotal) <= MGFX_MAX_TOTAL) {
        timing.period = (1000000LL * n->htotal * n->vtotal + n->clock / 2) /
                        n->clock;
    }
    if (!mgfx_timing_is_valid(&timing)) {
        return MGFX_ERROR_MODE;
    }
    mgfx_crtc_set_mode(c, &mgfx_native_ops, &timing, false);
    return MGFX_ERROR_NONE;
}

static uint32_t write_mode(MgfxCrtc *c, uint32_t mode)
{
    switch (mode) {
    case MGFX_MODE_CLASSIC:
        mgfx_classic_select(c, MGFX_ENGINE_COMMANDS);
        return MGFX_ERROR_NONE;
    case MGFX_MODE_NATIVE:
        return start_native(c);
    case MGFX_MODE_OFF:
        mgfx_crtc_set_mode(c, &mgfx_off_ops, &c->beam.timing, false);
        return MGFX_ERROR_NONE;
    default:
        return MGFX_ERROR_VALUE;
    }
}

static uint32_t start_in_step(MgfxCrtc *c, uint32_t others)
{
    uint32_t error = others >> c->scanout->card.crtc_count
                     ? MGFX_ERROR_VALUE : start_native(c);

    if (!error) {
        mgfx_lockstep_join(c, others);
    }
    return error;
}

static bool has_monitor(const MgfxCrtc *c)
{
    for (unsigned i = 0; i < MGFX_MAX_CONNECTORS; i++) {
        const MgfxConnector *k = &c->scanout->connectors[i];

        if (k->source == c->index && k->present && k->connected) {
            return true;
        }
    }
    return false;
}

#define STORED(name, field) [MGFX_CRTC_##name / 4] = offsetof(MgfxCrtc, field)

/* The registers that take any value, read it back, and act only later */
static const size_t plain_registers[MGFX_CRTC_PALETTE(0) / 4] = {
    STORED(DUMP_KEY, dump_key),
    STORED(WRITES_START, list.writes_start),
    STORED(CLOCK, native.clock),
    STORED(HACTIVE, native.hactive),
    STORED(HTOTAL, native.htotal),
    STORED(VACTIVE, native.vactive),
    STORED(VTOTAL, native.vtotal),
    STORED(NEXT_MAIN, native.next[MGFX_ARRAY_MAIN]),
    STORED(NEXT_TOP, native.next[MGFX_ARRAY_TOP]),
};

/* Registers that read as a field, but check or act on a write */
static const size_t stored_registers[MGFX_CRTC_PALETTE(0) / 4] = {
    STORED(ENGINE, engine),
    STORED(DEPTH, list.regs.list.depth),
    STORED(STANDARD, list.standard),
    STORED(WINDOW, list.regs.window),
    STORED(WRITES_COUNT, list.writes.count),
    STORED(IRQ_LINE, irq_line),
    STORED(ERROR, error.code),
    STORED(ERROR_AT, error.at),
    STORED(IRQ_STATUS, irq_status),
    STORED(IRQ_ENABLE, irq_enable),
    STORED(FRAME, beam.frame),
    STORED(MODE, mode),
    STORED(VTOTAL_MAX, beam.vtotal_max),
    STORED(FLIP, flip.arrays),
    STORED(WRITEBACK, native.writeback),
    STORED(CRC_ENABLE, crc.enable),
    STORED(CRC_COUNT, crc.count),
};

static uint32_t *find_register(MgfxCrtc *c, const size_t *table, hwaddr offset)
{
    /* The first field is in neither table. */
    if (offset >= MGFX_CRTC_PALETTE(0) || !table[offset / 4]) {
        return NULL;
    }
    return (uint32_t *)((char *)c + table[offset / 4]);
}

static bool beam_can_write(hwaddr offset)
{
    return offset == MGFX_CRTC_DEPTH || offset == MGFX_CRTC_WINDOW ||
           (offset >= MGFX_CRTC_LIST(0) &&
            offset < MGFX_CRTC_LIST(MGFX_LIST_REGISTERS)) ||
           offset >= MGFX_CRTC_PALETTE(0);
}

bool mgfx_crtc_read(MgfxCrtc *c, hwaddr offset, uint32_t *value)
{
    const uint32_t *stored = find_register(c, plain_registers, offset) ?:
                             find_register(c, stored_registers, offset);
    bool running = c->mode != MGFX_MODE_OFF;

    mgfx_crtc_sync(c);
    mgfx_crtc_await_pass(c);
    if (c->list.writes.count && beam_can_write(offset)) {
        mgfx_crtc_follow_beam(c);
    }
    switch (offset) {
    case MGFX_CRTC_CONNECTED:
        *value = has_monitor(c);
        break;
    case MGFX_CRTC_WIDTH:
        *value = mgfx_crtc_rect(c).x1;
        break;
    case MGFX_CRTC_HEIGHT:
        *value = mgfx_crtc_rect(c).y1;
        break;
    case MGFX_CRTC_ARRAY:
        *value = c->engine == MGFX_ENGINE_LINEAR ? c->linear.pixel_mode
                                                 : c->classic.array;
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
    case MGFX_CRTC_LINE:
        *value = running ? mgfx_beam_line(&c->beam, mgfx_now()) : 0;
        mgfx_crtc_follow_beam(c);
        break;
    case MGFX_CRTC_POSITION:
        *value = running ? mgfx_beam_position(&c->beam, mgfx_now()) : 0;
        mgfx_crtc_follow_beam(c);
        break;
    case MGFX_CRTC_CRC_FRAME:
        *value = c->crc.count ? c->crc.frames[0] : 0;
        break;
    case MGFX_CRTC_CRC_VALUE:
        *value = mgfx_crc_pop(c);
        break;
    case MGFX_CRTC_LIST(0) ... MGFX_CRTC_LIST(MGFX_LIST_REGISTERS - 1):
        *value = c->list.regs.list.registers[(offset - MGFX_CRTC_LIST(0)) / 4];
        break;
    case MGFX_CRTC_PALETTE(0) ... MGFX_CRTC_PALETTE(MGFX_PALETTE_ENTRIES - 1):
        *value = c->list.regs.palette[(offset - MGFX_CRTC_PALETTE(0)) / 4];
        break;
    default:
        *value = stored ? *stored : 0;
        return stored;
    }
    return true;
}

/*
 * Lines that the beam has passed are first drawn with the register's old value.
 */
static uint32_t write_list_register(MgfxCrtc *c, hwaddr offset, uint32_t value)
{
    const MgfxMemory *memory = &c->scanout->bus.memory;
    uint32_t error;

    mgfx_crtc_follow_beam(c);
    switch (offset) {
    case MGFX_CRTC_STANDARD:
        if (value > MGFX_STANDARD_PAL) {
            return MGFX_ERROR_VALUE;
        }
        if (c->list.standard != value) {
            c->list.standard = value;
            if (c->ops->standard_changed) {
                c->ops->standard_changed(c);
            }
        }
        return MGFX_ERROR_NONE;
    case MGFX_CRTC_WRITES_COUNT:
        return mgfx_line_writes_load(&c->list.writes, memory,
                                     c->list.writes_start, value);
    default:
        error = mgfx_list_write(&c->list.regs, memory, offset, value);
        if (!error && offset >= MGFX_CRTC_PALETTE(0) &&
            c->ops->palette_changed) {
            c->ops->palette_changed(c);
        }
        return error;
    }
}

static uint32_t write_register(MgfxCrtc *c, hwaddr offset, uint32_t value)
{
    uint32_t *plain = find_register(c, plain_registers, offset);

    switch (offset) {
    case MGFX_CRTC_COMMIT:
        return mgfx_classic_commit(c, !value);
    case MGFX_CRTC_WIDTH:
        c->classic.wanted_width = value;
        break;
    case MGFX_CRTC_HEIGHT:
        c->classic.wanted_height = value;
        break;
    case MGFX_CRTC_ARRAY:
        if (c->engine == MGFX_ENGINE_LINEAR) {
            c->linear.wanted_pixel_mode = value;
        } else {
            c->classic.array = value;
        }
        c->stale = true;
        break;
    case MGFX_CRTC_ENGINE:
        if (value > MGFX_ENGINE_DISPLAY_LIST) {
            return MGFX_ERROR_VALUE;
        }
        mgfx_classic_select(c, value);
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
    case MGFX_CRTC_IRQ_LINE:
        return mgfx_line_irq_write(c, value);
    case MGFX_CRTC_MODE:
        return write_mode(c, value);
    case MGFX_CRTC_IN_STEP:
        return start_in_step(c, value);
    case MGFX_CRTC_VTOTAL_MAX:
        if (value > MGFX_VTOTAL_MAX_LIMIT || c->mode != MGFX_MODE_NATIVE) {
            return MGFX_ERROR_VALUE;
        }
        c->beam.vtotal_max = value;
        mgfx_beam_schedule(&c->beam, c->flip.state == MGFX_FLIP_AWAITS_VBLANK,
                           mgfx_now());
        break;
    case MGFX_CRTC_FLIP:
        return mgfx_flip(c, value);
    case MGFX_CRTC_CRC_ENABLE:
        if (value > 1) {
            return MGFX_ERROR_VALUE;
        }
        c->crc.enable = value;
        mgfx_crc_clear(c);
        break;
    default:
        if (!plain) {
            return write_list_register(c, offset, value);
        }
        *plain = value;
    }
    return MGFX_ERROR_NONE;
}

uint32_t mgfx_crtc_write(MgfxCrtc *c, hwaddr offset, uint32_t value)
{
    uint32_t error;

    mgfx_crtc_sync(c);
    error = write_register(c, offset, value);
    mgfx_crtc_update(c);
    /*
     * A new picture takes system calls. The BQL is not fair, so a vCPU that set
     * modes in a loop could keep it from the main loop for a long time.
     */
    if (offset == MGFX_CRTC_MODE || offset == MGFX_CRTC_COMMIT ||
        offset == MGFX_CRTC_ENGINE || offset == MGFX_CRTC_STANDARD ||
        offset == MGFX_CRTC_IN_STEP) {
        bool unlocked = mgfx_access_unlock(c->scanout);

        g_thread_yield();
        mgfx_access_relock(c->scanout, unlocked);
    }
    return error;
}
