/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The host's control of monitors, as properties named connectorN.NAME.
 *
 * The same properties serve -device and qom-set.
 */
#include "qemu/osdep.h"
#include "qapi/error.h"
#include "qapi/visitor.h"
#include "qemu/cutils.h"
#include "qemu/error-report.h"
#include "host.h"

static const MgfxNames mode_sources = MGFX_NAMES("monitor", "none");
static const MgfxNames link_states = MGFX_NAMES("good", "bad");

static bool parse_name(const MgfxNames *names, const char *text,
                       uint32_t *value, Error **errp)
{
    int found = mgfx_names_find(names, text);

    if (found < 0) {
        error_setg(errp, "must be one of %s, not '%s'",
                   mgfx_names_list(names).text, text);
        return false;
    }
    *value = found;
    return true;
}

static char *format_name(const MgfxNames *names, uint32_t value)
{
    return g_strdup(value == MGFX_UNSET ? "" : names->names[value]);
}

static bool parse_size(const char *text, uint32_t low, uint32_t high,
                       uint32_t *width, uint32_t *height, Error **errp)
{
    const char *rest;
    unsigned w, h;

    if (qemu_strtoui(text, &rest, 10, &w) || *rest != 'x' ||
        qemu_strtoui(rest + 1, NULL, 10, &h) ||
        MIN(w, h) < low || MAX(w, h) > high) {
        error_setg(errp, "must be WxH, each from %u to %u, not '%s'", low, high,
                   text);
        return false;
    }
    *width = w;
    *height = h;
    return true;
}

static char *get_status(MgfxConnector *k)
{
    return format_name(&mgfx_status_names, mgfx_connector_status(k));
}

static bool set_status(MgfxHead *head, const char *text, Error **errp)
{
    MgfxConnector *k = head->connector;
    uint32_t status;

    if (!parse_name(&mgfx_status_names, text, &status, errp)) {
        return false;
    }
    k->connected = status != MGFX_DISCONNECTED;
    k->unknown = status == MGFX_STATUS_NOT_KNOWN;
    k->status_given = true;
    k->sleep_state = MGFX_MONITOR_AWAKE;
    mgfx_cable_schedule(head->scanout, k);
    return true;
}

static bool set_connected(MgfxHead *head, bool connected, Error **errp)
{
    return set_status(head, connected ? "connected" : "disconnected", errp);
}

static bool set_backlight(MgfxHead *head, bool backlight, Error **errp)
{
    head->connector->backlight = backlight;
    head->connector->backlight_given = true;
    return true;
}

static char *get_modes(MgfxConnector *k)
{
    return format_name(&mode_sources, k->no_modes);
}

static bool set_modes(MgfxHead *head, const char *text, Error **errp)
{
    uint32_t none;

    if (!parse_name(&mode_sources, text, &none, errp)) {
        return false;
    }
    head->connector->no_modes = none;
    return true;
}

/* A new monitor brings its own modes, which replace those of the profile. */
static void forget_monitor(MgfxHead *head)
{
    head->connector->listed_modes = false;
    head->connector->no_modes &= !head->scanout->plugged;
}

static char *get_size(MgfxConnector *k)
{
    return k->real_edid ? g_strdup("")
        : g_strdup_printf("%ux%u", k->monitor.width, k->monitor.height);
}

static bool set_size(MgfxHead *head, const char *text, Error **errp)
{
    MgfxConnector *k = head->connector;

    if (!parse_size(text, MGFX_MONITOR_MIN_SIZE, MGFX_MAX_SIZE,
                    &k->monitor.width, &k->monitor.height, errp)) {
        return false;
    }
    k->real_edid = false;
    forget_monitor(head);
    return true;
}

static char *get_size_mm(MgfxConnector *k)
{
    return g_strdup_printf("%ux%u", k->monitor.width_mm, k->monitor.height_mm);
}

static bool set_size_mm(MgfxHead *head, const char *text, Error **errp)
{
    MgfxConnector *k = head->connector;

    if (!strcmp(text, "0x0")) {
        k->monitor.width_mm = k->monitor.height_mm = 0;
        return true;
    }
    return parse_size(text, 10, MGFX_MONITOR_MAX_MM, &k->monitor.width_mm,
                      &k->monitor.height_mm, errp);
}

static char *get_edid(MgfxConnector *k)
{
    GString *text = qemu_hexdump_line(NULL, k->edid.bytes, k->edid.size, 0, 0);

    return g_string_free(text, false);
}

static bool take_edid(MgfxHead *head, const void *data, size_t size,
                      Error **errp)
{
    MgfxConnector *k = head->connector;
    g_autofree MgfxEdid *edid = g_new0(MgfxEdid, 1);
    MgfxMessage message;

    if (!mgfx_edid_parse(edid, data, size, &message)) {
        error_setg(errp, "%s", message.text);
        return false;
    }
    if (message.text[0]) {
        warn_report("mgfx: connector %u: EDID %s", head->index, message.text);
    }
    k->edid = *edid;
    k->real_edid = true;
    forget_monitor(head);
    return true;
}

static bool set_edid(MgfxHead *head, const char *text, Error **errp)
{
    return take_edid(head, text, strlen(text), errp);
}

static bool set_edid_file(MgfxHead *head, const char *path, Error **errp)
{
    ERRP_GUARD();
    g_autofree uint8_t *data = g_malloc(MGFX_EDID_FILE_MAX + 1);
    FILE *file = fopen(path, "rb");
    size_t size = file ? fread(data, 1, MGFX_EDID_FILE_MAX + 1, file) : 0;

    if (!file || ferror(file)) {
        error_setg_errno(errp, errno, "cannot read %s", path);
    } else if (!take_edid(head, data, size, errp)) {
        error_prepend(errp, "%s: ", path);
    }
    g_clear_pointer(&file, fclose);
    return !*errp;
}

static char *get_link(MgfxConnector *k)
{
    return format_name(&link_states, k->link_bad);
}

static bool set_link(MgfxHead *head, const char *text, Error **errp)
{
    MgfxConnector *k = head->connector;
    uint32_t bad;

    if (!parse_name(&link_states, text, &bad, errp)) {
        return false;
    }
    if (bad && !k->connected) {
        error_setg(errp, "no monitor is plugged in");
        return false;
    }
    k->link_bad = k->link_failed = bad;
    k->link_failures = MIN(bad ? k->link_failures + 1 : 0,
                           MGFX_MAX_LINK_FAILURES);
    return true;
}

/* 0 turns it off. */
static bool parse_amount(const char *text, uint32_t low, uint32_t high,
                         uint32_t *value, Error **errp)
{
    uint64_t number;

    if (!mgfx_parse_number(text, &number) || (number && number < low) ||
        number > high) {
        error_setg(errp, "must be 0, or from %u to %u, not '%s'", low, high,
                   text);
        return false;
    }
    *value = number;
    return true;
}

static char *get_link_rate(MgfxConnector *k)
{
    return g_strdup_printf("%u", k->link_rate);
}

static bool set_link_rate(MgfxHead *head, const char *text, Error **errp)
{
    MgfxConnector *k = head->connector;

    if (!parse_amount(text, 1, MGFX_MAX_LINK_RATE, &k->link_rate, errp)) {
        return false;
    }
    k->link_failures = 0;
    return true;
}

static char *get_flap(MgfxConnector *k)
{
    return g_strdup_printf("%u", k->flap_ms);
}

/* A cable that stops flapping stays plugged in. */
static bool set_flap(MgfxHead *head, const char *text, Error **errp)
{
    MgfxConnector *k = head->connector;
    bool flapped = k->flap_ms;

    if (!parse_amount(text, MGFX_MIN_FLAP_MS, MGFX_MAX_FLAP_MS, &k->flap_ms,
                      errp)) {
        return false;
    }
    if (flapped && !k->connected) {
        k->connected = true;
        mgfx_connector_new_monitor(head->scanout, k);
    }
    k->sleep_state = MGFX_MONITOR_AWAKE;
    mgfx_cable_schedule(head->scanout, k);
    return true;
}

static bool set_present(MgfxHead *head, bool present, Error **errp)
{
    MgfxConnector *k = head->connector;

    if (!head->scanout->plugged || head->index < head->scanout->card.heads) {
        error_setg(errp, "only connectors past the heads come and go, and only "
                   "while the device runs");
        return false;
    }
    if (!head->scanout->card.takes_dynamic) {
        error_setg(errp, "the profile has no DPMST encoder");
        return false;
    }
    k->present = present;
    k->connected = true;
    k->instance++;
    k->sleep_state = MGFX_MONITOR_AWAKE;
    mgfx_cable_schedule(head->scanout, k);
    k->source = MGFX_SOURCE_NONE;
    mgfx_console_open(head);
    return true;
}

typedef enum Effect {
    FIXED_AT_START,
    NOTHING,
    /* The connector's status changes. */
    STATUS,
    /* The guest sees another monitor. */
    MONITOR,
} Effect;

typedef struct Control {
    const char *name, *help;
    Effect effect;
    /* For a string property that has code of its own */
    char *(*get)(MgfxConnector *k);
    bool (*set)(MgfxHead *head, const char *text, Error **errp);
    /* For a field of the connector: a uint32_t that has names, or a bool */
    size_t offset;
    const MgfxNames *names;
    bool (*set_flag)(MgfxHead *head, bool value, Error **errp);
} Control;

#define FLAG(field) .offset = offsetof(MgfxConnector, field)
#define CHOICE(field, list) FLAG(field), .names = &list

static const Control controls[] = {
    { "type", "Virtual, HDMI-A, DP, eDP, VGA, or another of DRM's types",
      FIXED_AT_START, CHOICE(type, mgfx_connector_types) },
    { "encoder", "Virtual, TMDS, DAC, LVDS, TVDAC, DSI, DPMST or DPI",
      FIXED_AT_START, CHOICE(encoder, mgfx_encoder_types) },
    { "subpixel", "unknown, none, or horizontal- or vertical- rgb or bgr",
      MONITOR, CHOICE(subpixel, mgfx_subpixel_orders) },
    { "orientation", "Of the panel: normal, upside-down, left-up or right-up",
      FIXED_AT_START, CHOICE(orientation, mgfx_orientation_names) },
    { "backlight", "The panel has a backlight that the guest can dim",
      FIXED_AT_START, FLAG(backlight), .set_flag = set_backlight },
    { "status", "connected, disconnected or unknown",
      MONITOR, get_status, set_status },
    { "modes", "monitor, or none for a monitor with no modes and no EDID",
      MONITOR, get_modes, set_modes },
    { "non-desktop", "The monitor is a headset or the like",
      MONITOR, FLAG(non_desktop) },
    { "size", "A generated monitor of WxH pixels",
      MONITOR, get_size, set_size },
    { "size-mm", "Physical size, WxH", MONITOR, get_size_mm, set_size_mm },
    { "edid", "A real monitor's EDID, in hex", MONITOR, get_edid, set_edid },
    { "edid-file", "The same from a file, binary or text",
      MONITOR, NULL, set_edid_file },
    { "link", "good or bad", STATUS, get_link, set_link },
    { "link-rate", "Mbit/s that the link carries, or 0 for no limit",
      STATUS, get_link_rate, set_link_rate },
    { "flap-ms", "The monitor comes and goes at this interval; 0 ends that",
      NOTHING, get_flap, set_flap },
    { "sleep", "Without a signal the monitor stays, disconnects or bounces",
      NOTHING, CHOICE(sleep, mgfx_sleep_names) },
    { "connected", "A monitor is plugged in", MONITOR, FLAG(connected),
      .set_flag = set_connected },
    { "vrr", "A generated monitor has variable refresh",
      MONITOR, FLAG(monitor.vrr) },
    { "hdr", "A generated monitor has 10 bits, BT.2020, PQ and HLG",
      MONITOR, FLAG(monitor.hdr) },
    { "screenshot", "Writes the signal to this file, as a 16-bit PNG",
      NOTHING, NULL, mgfx_screenshot },
    { "screenshot-tiles", "The same of all tiles of its monitor",
      NOTHING, NULL, mgfx_screenshot_tiles },
    { "seamless", "A new monitor arrives without an unplug",
      STATUS, FLAG(seamless) },
    { "present", "Creates or destroys a dynamic connector",
      MONITOR, FLAG(present), .set_flag = set_present },
};

static const Control *find_control(const char *name)
{
    const Control *control = controls;

    while (strcmp(control->name, strchr(name, '.') + 1)) {
        control++;
    }
    return control;
}

static bool is_string(const Control *control)
{
    return control->set || control->names;
}

static void control_get(Object *obj, Visitor *v, const char *name, void *opaque,
                        Error **errp)
{
    const Control *control = find_control(name);
    MgfxConnector *k = ((MgfxHead *)opaque)->connector;
    void *field = (char *)k + control->offset;
    g_autofree char *text = NULL;

    if (is_string(control)) {
        text = control->get ? control->get(k)
                            : format_name(control->names, *(uint32_t *)field);
        visit_type_str(v, name, &text, errp);
    } else {
        visit_type_bool(v, name, field, errp);
    }
}

static void control_set(Object *obj, Visitor *v, const char *name, void *opaque,
                        Error **errp)
{
    ERRP_GUARD();
    const Control *control = find_control(name);
    MgfxHead *head = opaque;
    MgfxScanout *s = head->scanout;
    MgfxConnector *k = head->connector;
    void *field = (char *)k + control->offset;
    g_autofree char *text = NULL;
    bool flag = false;

    if (is_string(control) ? !visit_type_str(v, name, &text, errp)
                           : !visit_type_bool(v, name, &flag, errp)) {
        return;
    }
    if (s->plugged && !k->present && control->set_flag != set_present) {
        error_setg(errp, "connector %u does not exist", head->index);
        return;
    }
    if (s->plugged && control->effect == FIXED_AT_START) {
        error_setg(errp, "cannot change once the device runs");
    } else if (control->set) {
        control->set(head, text, errp);
    } else if (control->names) {
        parse_name(control->names, text, field, errp);
    } else if (*(bool *)field == flag && control->effect != FIXED_AT_START) {
        return;
    } else if (control->set_flag) {
        control->set_flag(head, flag, errp);
    } else {
        *(bool *)field = flag;
    }
    if (*errp) {
        error_prepend(errp, "%s: ", name);
    } else if (control->effect == MONITOR) {
        mgfx_connector_new_monitor(s, k);
    } else if (control->effect == STATUS) {
        mgfx_connector_changed(s, k);
    }
}

void mgfx_control_add_properties(MgfxHead *head)
{
    Object *device = OBJECT(head->scanout->bus.pci);

    for (const Control *c = controls; c < controls + ARRAY_SIZE(controls);
         c++) {
        g_autofree char *name = g_strdup_printf("connector%u.%s", head->index,
                                                c->name);

        object_property_add(device, name, is_string(c) ? "str" : "bool",
                            c->set && !c->get ? NULL : control_get, control_set,
                            NULL, head);
        object_property_set_description(device, name, c->help);
    }
}
