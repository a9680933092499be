/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The property "trace" turns the driver's trace on. Reading "trace-lines"
 * returns the lines that have arrived since the previous read.
 */
#include "qemu/osdep.h"
#include "qapi/visitor.h"
#include "qobject/qdict.h"
#include "qobject/qlist.h"
#include "host.h"

static void get_trace(Object *obj, Visitor *v, const char *name, void *opaque,
                      Error **errp)
{
    visit_type_bool(v, name, &((MgfxScanout *)opaque)->trace.enabled, errp);
}

static void set_trace(Object *obj, Visitor *v, const char *name, void *opaque,
                      Error **errp)
{
    MgfxScanout *s = opaque;
    bool enabled;

    if (visit_type_bool(v, name, &enabled, errp) &&
        enabled != s->trace.enabled) {
        s->trace.enabled = enabled;
        mgfx_trace_log_clear(&s->trace);
        mgfx_watch_forget(&s->watch, -1);
        mgfx_report_injection(s);
    }
}

static void get_lines(Object *obj, Visitor *v, const char *name, void *opaque,
                      Error **errp)
{
    MgfxTraceLog *log = &((MgfxScanout *)opaque)->trace;
    g_autoptr(QDict) result = qdict_new();
    QObject *value = QOBJECT(result);
    QList *lines = qlist_new();
    char *line;

    while ((line = mgfx_trace_log_pop(log))) {
        qlist_append_str(lines, line);
        g_free(line);
    }
    qdict_put(result, "lines", lines);
    qdict_put_int(result, "dropped", log->dropped);
    log->dropped = 0;
    visit_type_any(v, name, &value, errp);
}

void mgfx_trace_add_properties(MgfxScanout *s)
{
    Object *obj = OBJECT(s->bus.pci);

    object_property_add(obj, "trace", "bool", get_trace, set_trace, NULL, s);
    object_property_set_description(obj, "trace",
                                    "The driver logs requests for mgfxctl");
    object_property_add(obj, "trace-lines", "any", get_lines, NULL, NULL, s);
}
