/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Fault injection: parses the "fault" property, and reports what is injected.
 */
#include "qemu/osdep.h"
#include "qapi/error.h"
#include "qemu/cutils.h"
#include "qobject/qdict.h"
#include "host.h"

#define MAX_ERRNO 133

static const MgfxNames requests = MGFX_NAMES("commit", "test", "alloc");

/* The choices of "refuse". Choice n is n times the lower of the two bits. */
static const MgfxNames planes = MGFX_NAMES("none", "overlays", "cursor",
                                           "both");
QEMU_BUILD_BUG_ON(MGFX_REPORT_REFUSE_CURSOR != 2 * MGFX_REPORT_REFUSE_OVERLAYS);

static bool parse_number(const char *text, uint32_t low, uint32_t high,
                         uint32_t *value, Error **errp)
{
    uint64_t number;

    if (parse_uint_full(text, 10, &number) || number < low || number > high) {
        error_setg(errp, "'%s' is not a number from %u to %u", text, low, high);
        return false;
    }
    *value = number;
    return true;
}

static bool parse_error(const char *text, uint32_t *value, Error **errp)
{
    int found = mgfx_names_find(&mgfx_errors, text);

    if (found >= 0) {
        *value = found;
    } else if (!parse_number(text, 1, MAX_ERRNO, value, NULL)) {
        error_setg(errp, "'%s' is not an errno: give 1 to %u, or one of %s",
                   text, MAX_ERRNO, mgfx_names_list(&mgfx_errors).text);
        return false;
    }
    return true;
}

/* [every] N [ERRNO] */
static void set_request(MgfxInjection *f, int request, char **words,
                        Error **errp)
{
    MgfxFailure failure = {
        .error = mgfx_names_find(&mgfx_errors, request == MGFX_REQUEST_ALLOC
                                               ? "ENOMEM" : "EINVAL"),
    };
    bool every = !g_strcmp0(*words, "every");

    words += every;
    if (!words[0] || g_strv_length(words) > 2) {
        error_setg(errp, "%s takes [every] N [ERRNO]", requests.names[request]);
    } else if (parse_number(words[0], 1, INT32_MAX, &failure.left, errp) &&
               (!words[1] || parse_error(words[1], &failure.error, errp))) {
        failure.every = every ? failure.left : 0;
        f->requests[request] = failure;
    }
}

static void set_budget(const char *text, uint32_t high, uint32_t *value,
                       Error **errp)
{
    if (!strcmp(text, "unlimited")) {
        *value = MGFX_UNLIMITED;
    } else {
        parse_number(text, 0, high, value, errp);
    }
}

static void set_refused_planes(MgfxInjection *f, const char *text, Error **errp)
{
    int choice = mgfx_names_find(&planes, text);

    if (choice < 0) {
        error_setg(errp, "refuse takes one of %s",
                   mgfx_names_list(&planes).text);
    } else {
        f->refused_planes = choice * MGFX_REPORT_REFUSE_OVERLAYS;
    }
}

void mgfx_inject(MgfxScanout *s, const char *text, Error **errp)
{
    g_auto(GStrv) words = g_strsplit(text, " ", 0);
    const char *kind = words[0] ?: "";
    unsigned count = g_strv_length(words);
    int request = mgfx_names_find(&requests, kind);
    MgfxInjection *f = &s->injection;

    if (!s->plugged) {
        error_setg(errp, "fault can be set only while the device runs");
    } else if (request >= 0) {
        set_request(f, request, words + 1, errp);
    } else if (count == 2 && !strcmp(kind, "delay")) {
        parse_number(words[1], 0, MGFX_MAX_FLIP_DELAY, &f->flip_delay, errp);
    } else if (count == 2 && !strcmp(kind, "bandwidth")) {
        set_budget(words[1], INT32_MAX, &f->budget.bandwidth, errp);
    } else if (count == 2 && !strcmp(kind, "scalers")) {
        set_budget(words[1], MGFX_MAX_PLANES, &f->budget.scalers, errp);
    } else if (count == 2 && !strcmp(kind, "refuse")) {
        set_refused_planes(f, words[1], errp);
    } else if (count == 1 && !strcmp(kind, "clear")) {
        *f = (MgfxInjection) { .budget = s->card.budget };
    } else {
        error_setg(errp, "fault must be commit, test or alloc [every] N "
                   "[ERRNO], delay N, bandwidth N, scalers N, "
                   "refuse PLANES or clear");
    }
    mgfx_report_injection(s);
}

QDict *mgfx_injection_status(const MgfxScanout *s)
{
    const MgfxInjection *f = &s->injection;
    QDict *dict = qdict_new();

    for (int i = 0; i < MGFX_REQUESTS; i++) {
        if (f->requests[i].left) {
            QDict *failure = qdict_new();

            qdict_put_int(failure, "next", f->requests[i].left);
            qdict_put_int(failure, "every", f->requests[i].every);
            qdict_put_int(failure, "errno", f->requests[i].error);
            qdict_put(dict, requests.names[i], failure);
        }
    }
    if (f->flip_delay) {
        qdict_put_int(dict, "delay", f->flip_delay);
    }
    if (f->budget.bandwidth != s->card.budget.bandwidth) {
        qdict_put_int(dict, "bandwidth", (int32_t)f->budget.bandwidth);
    }
    if (f->budget.scalers != s->card.budget.scalers) {
        qdict_put_int(dict, "scalers", (int32_t)f->budget.scalers);
    }
    if (f->refused_planes) {
        qdict_put_str(dict, "refuse", planes.names[f->refused_planes /
                                                  MGFX_REPORT_REFUSE_OVERLAYS]);
    }
    return dict;
}
