# SPDX-License-Identifier: GPL-2.0-only
"""Makes the rows of a timeline from a guest's events."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping

from ...events import (
    Action,
    Crash,
    Event,
    KernelMessage,
    Output,
    ProcessEnded,
    Request,
    Shown,
    Uevent,
)
from ...machine.paths import RUNTIME_SHELL
from ...trace_text import RequestText, TraceLine, decode_requests
from ...validator.facts import Applied, MonitorChanged
from .model import Lane, Row, Setting

LANES: dict[type[Event], Lane] = {
    Uevent: "hotplug", KernelMessage: "log", Output: "log", Crash: "log", ProcessEnded: "log"}
INPUT = re.compile(r"mgfxctl (key|type|pointer|click)(?: --)?(.*)", re.DOTALL)
HOTPLUG = re.compile(r"(\S+ connector\d+)\.|mgfxctl (create|edid|eject|tile)\b")
DULL_VARIABLES = ("DEVPATH", "SUBSYSTEM", "DEVTYPE", "SEQNUM", "MAJOR", "MINOR")
# A program sets these for each frame, or for each move of the pointer.
ROUTINE_PROPERTIES = {"FB_ID", "FB_DAMAGE_CLIPS", "IN_FENCE_FD", "OUT_FENCE_PTR", "CRTC_X",
                      "CRTC_Y", "fb_id", "x", "y", "handle"}
# For each legacy call, the object that it changes, and the arguments that become its state
LEGACY_STATE = {
    "SetCrtc": ("CRTC id {crtc_id}", "fb_id x y count_connectors mode_valid hdisplay vdisplay "
                                     "vrefresh"),
    "PageFlip": ("CRTC id {crtc_id}", "fb_id"),
    "SetGamma": ("CRTC id {crtc_id}", "gamma_size"),
    "SetPlane": ("plane id {plane_id}", "crtc_id fb_id crtc_x crtc_y crtc_w crtc_h src_x src_y "
                                        "src_w src_h"),
}
CURSOR_STATE = {"BO": "handle", "MOVE": "x y"}
# The page shows the settings of this object beside each FB_ID.
FRAMEBUFFERS = "framebuffers"

# A card, and the id of a request on it
CallKey = tuple[int, int]


def asked_for(request: Request, text: RequestText) -> list[Setting]:
    arguments = defaultdict(lambda: "0", text.arguments)
    if request.call.startswith("AddFB") and "fb_id" in arguments:
        layout = [arguments.get("pixel_format", f"depth {arguments['depth']}"),
                  arguments["modifier"] * ("MODIFIERS" in text.flags)]
        size = "{width}x{height}".format_map(arguments)
        return [(FRAMEBUFFERS, arguments["fb_id"], " ".join([size, *filter(None, layout)]))]
    target, names = LEGACY_STATE.get(request.call, ("", ""))
    if request.call.startswith("Cursor"):
        target = "cursor of CRTC id {crtc_id}"
        names = " ".join(CURSOR_STATE.get(flag, "") for flag in text.flags)
    return [*((target.format_map(arguments), name, arguments[name]) for name in names.split()),
            *((target, name, value) for target, values in text.properties.items()
              for name, value in values.items())]


def decoded(requests: list[Request], shown: dict[CallKey, list[Shown]]) -> list[RequestText]:
    def lines() -> Iterator[TraceLine]:
        last_card = 0
        for request in requests:
            if request.card != last_card:
                yield None
            last_card = request.card
            for event in shown.get((request.card, request.id), []):
                yield {"shown": request.id, "crtc": event.crtc, "frame": event.frame}
            yield request.as_trace_line()

    return decode_requests(lines())


def call_rows(events: list[Event]) -> list[Row]:
    """One for each Request, in their order"""
    shown: dict[CallKey, list[Shown]] = defaultdict(list)
    for event in events:
        if isinstance(event, Shown):
            shown[event.card, event.request].append(event)
    requests = [event for event in events if isinstance(event, Request)]
    state: dict[tuple[int, str, str], str] = {}
    rows: list[Row] = []
    for request, text in zip(requests, decoded(requests, shown), strict=True):
        card, acts = request.card, not request.result and request.call != "test"
        settings = [(target, name, value) for target, name, value in asked_for(request, text)
                    if state.get((card, target, name)) != value]
        if acts:
            state |= {(card, target, name): value for target, name, value in settings}
        is_routine = not request.result and (not acts or all(
            name in ROUTINE_PROPERTIES or target == FRAMEBUFFERS for target, name, _ in settings))
        rows.append({"time": round(request.time, 4), "lane": "call", "card": card,
                     "text": f"card {card}: " * bool(card) + text.summary, "call": request.id,
                     "settings": settings, "acts": acts, "is_bad": request.is_refused,
                     "is_routine": is_routine, "is_legacy": not request.properties,
                     "notes": ["It set more than the trace has room for."] * request.truncated})
    return rows


def plain_row(event: Event, monitors: Mapping[str, str]) -> Row:
    """Also for a class of events that this file does not know"""
    text, *notes = event.describe().split("\n")
    row: Row = {"time": round(event.time, 4), "lane": LANES.get(type(event), "other"), "text": text,
                "notes": notes,
                "is_routine": not isinstance(event, (Action, Uevent, Crash, ProcessEnded))}
    if isinstance(event, Action) and (found := INPUT.fullmatch(event.text)):
        row["lane"], row["text"], row["notes"] = "input", found[1] + found[2], []
    elif isinstance(event, Action) and (found := HOTPLUG.match(event.text)):
        row["lane"] = "hotplug"
        row["text"] += f" ({monitors[found[1]]})" if found[1] in monitors else ""
    elif isinstance(event, Uevent):
        row["text"] = "uevent " + " ".join(f"{name}={value}" for name, value
                                           in event.variables.items() if name not in DULL_VARIABLES)
    elif isinstance(event, Crash):
        row["is_bad"] = row["is_crash"] = True
    elif isinstance(event, ProcessEnded):
        row["is_bad"] = bool(event.returncode)
    return row


def is_own_script(event: Event) -> bool:
    """The runner looks around the guest with these."""
    return isinstance(event, ProcessEnded) and event.args[:1] == [RUNTIME_SHELL]


def says_nothing_new(event: Event) -> bool:
    """A request or a uevent has the same."""
    return isinstance(event, MonitorChanged) or isinstance(event, Applied) and not event.has_modeset


def rows_of(events: list[Event], monitors: Mapping[str, str] | None = None) -> list[Row]:
    """The mapping has the guest's names for connectors, by such as "mgfx0 connector1"."""
    calls = call_rows(events)
    by_key = {(row["card"], row["call"]): row for row in calls}
    next_call, rows = iter(calls), []
    for event in events:
        if says_nothing_new(event):
            continue
        # An event that names its request tells more about that call, and needs no row.
        number = getattr(event, "request", None)
        call = by_key.get((getattr(event, "card", 0), number)) if isinstance(number, int) else None
        if isinstance(event, Request):
            rows.append(next(next_call))
        elif call and not isinstance(event, Shown):
            call["notes"] += event.describe().split("\n")
        elif not call and not is_own_script(event):
            rows.append(plain_row(event, monitors or {}))
    return rows
