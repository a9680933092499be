/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The driver's trace, kept until the host fetches it. Its lines are the guest's
 * text, which the device does not read. The log is no part of a snapshot.
 */
#include "qemu/osdep.h"
#include "qemu/units.h"
#include "internal.h"

/* Past either limit, the oldest lines are dropped. */
#define MAX_LINES 8192
#define MAX_BYTES (4 * MiB)

char *mgfx_trace_log_pop(MgfxTraceLog *log)
{
    char *line = g_queue_pop_head(&log->lines);

    log->bytes -= line ? strlen(line) : 0;
    return line;
}

void mgfx_trace_log_push(MgfxTraceLog *log, char *line)
{
    g_autofree char *text = g_strconcat(line, "\n", NULL);

    /* This waits for a slow reader, which so loses nothing. */
    qemu_chr_fe_write_all(&log->chardev, (uint8_t *)text, strlen(text));
    log->bytes += strlen(line);
    g_queue_push_tail(&log->lines, line);
    while (log->lines.length > MAX_LINES || log->bytes > MAX_BYTES) {
        g_free(mgfx_trace_log_pop(log));
        log->dropped++;
    }
}

void mgfx_trace_log_clear(MgfxTraceLog *log)
{
    g_queue_clear_full(&log->lines, g_free);
    log->bytes = log->dropped = log->length = 0;
}

/* Takes four characters. A zero ends the line. */
void mgfx_trace_log_add(MgfxTraceLog *log, uint32_t word)
{
    for (int i = 0; log->enabled && i < 4; i++, word >>= 8) {
        if (!(word & 0xff)) {
            mgfx_trace_log_push(log, g_strndup(log->next, log->length));
            log->length = 0;
            return;
        }
        if (log->length < sizeof(log->next)) {
            log->next[log->length++] = g_ascii_isprint(word) ? word : '?';
        }
    }
}

uint32_t mgfx_trace_log_shown(MgfxScanout *s, uint32_t value)
{
    unsigned index = MGFX_GET(MGFX_SHOWN_CRTC, value);
    MgfxCrtc *c;

    if (index >= s->card.crtc_count) {
        return MGFX_ERROR_VALUE;
    }
    if (s->trace.enabled) {
        c = &s->crtcs[index];
        mgfx_crtc_sync(c);
        mgfx_trace_log_push(&s->trace, g_strdup_printf(
            "{\"shown\":%u,\"crtc\":%u,\"frame\":%u}",
            MGFX_GET(MGFX_SHOWN_ID, value), index,
            value & MGFX_SHOWN_LATCHED ? c->flip.frame : c->beam.frame));
    }
    return MGFX_ERROR_NONE;
}
