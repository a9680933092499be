# SPDX-License-Identifier: GPL-2.0-only
"""Modesets that change nothing, and screens that blink off without a reason."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from ..events import Action, Event, ProcessEnded, Request
from .check import Check
from .display import Author, Commit, Display
from .facts import ConnectorFacts, CrtcFacts, MonitorChanged
from .findings import Finding

ALLOW_MODESET = 0x400
# A program may repeat a modeset a few times when it starts, or gets the card back.
MANY_MODESETS = 8
# A screen that stays off for longer was turned off on purpose.
BLINK_SECONDS = 2
# For so long a change of a monitor, or a refusal, explains what the program does.
REACTION_SECONDS = 10


def asks_for_modeset(request: Request, crtc: CrtcFacts) -> bool:
    if request.call == "SetCrtc":
        return request.arguments.get("crtc_id") == crtc.id
    return bool(request.arguments.get("flags", 0) & ALLOW_MODESET) and any(
        (target, name) == (crtc.name, "MODE_ID") for target, name, _ in request.properties)


def signal_of(display: Display, connector: ConnectorFacts) -> object:
    """All that may need a modeset to change"""
    crtc = display.crtcs.get(connector.crtc)
    return (crtc and crtc.mode, connector.colorspace, connector.range, connector.max_bpc,
            connector.hdr)


class NeedlessModesets(Check):
    def __init__(self, card: int) -> None:
        super().__init__(card)
        self._in_a_row: Counter[int] = Counter()

    def take_event(self, event: Event) -> Iterator[Finding]:
        is_fault = isinstance(event, Request) and event.is_injected_fault
        if is_fault or isinstance(event, MonitorChanged):
            self._in_a_row.clear()
        yield from ()

    def take_commit(self, commit: Commit) -> Iterator[Finding]:
        for crtc in commit.applied.crtcs:
            if crtc.modeset or commit.before.owner(crtc.index) != commit.author:
                self._in_a_row[crtc.index] = 0
            elif commit.request and crtc.active and asks_for_modeset(commit.request, crtc):
                self._in_a_row[crtc.index] += 1
            if self._in_a_row[crtc.index] == MANY_MODESETS:
                yield self.finding("needless-modeset", commit.author,
                                   f"has asked {MANY_MODESETS} times for a modeset to the mode "
                                   "that is already set", [crtc.name], commit.applied.request)


@dataclass(frozen=True)
class Darkness:
    """A monitor has lost a program's picture."""

    time: float
    owner: Author
    signal: object
    request: int


class Blinks(Check):
    def __init__(self, card: int) -> None:
        super().__init__(card)
        # All by connector
        self._dark: dict[int, Darkness] = {}
        self._changed: dict[int, float] = {}
        self._last_refusal = -float("inf")
        self._programs: set[Author] = set()

    def take_event(self, event: Event) -> Iterator[Finding]:
        if isinstance(event, MonitorChanged):
            self._changed[event.connector] = event.time
        elif isinstance(event, Request) and event.is_refused and event.call != "DirtyFB":
            self._last_refusal = event.time
        # Someone has pressed a key, or a command has turned the screen off or on.
        elif isinstance(event, Action | ProcessEnded):
            self._dark.clear()
        yield from ()

    def take_commit(self, commit: Commit) -> Iterator[Finding]:
        now = commit.applied.time
        # What came before a program's first commit is nothing that it could react to.
        if commit.request and commit.author not in self._programs:
            self._programs.add(commit.author)
            self._changed.clear()
        for index, new in commit.after.connectors.items():
            old = commit.before.connectors.get(index, new)
            was, owner = commit.before.owner(old.crtc), commit.after.owner(new.crtc)
            is_lit = any(plane.type != "cursor" for plane in commit.after.planes_on(new.crtc))
            # Moving to another CRTC takes the signal away for a moment too.
            if was.pid and (not is_lit or old.crtc != new.crtc):
                self._dark[index] = Darkness(now, was, signal_of(commit.before, old),
                                             commit.applied.request)
            dark = self._dark.pop(index, None) if is_lit else None
            if (dark and dark.owner == owner == commit.author and now - dark.time < BLINK_SECONDS
                    and dark.signal == signal_of(commit.after, new)):
                yield from self._blink(new, dark, commit)

    def _blink(self, connector: ConnectorFacts, dark: Darkness,
               commit: Commit) -> Iterator[Finding]:
        since = dark.time - REACTION_SECONDS
        changed = [index for index, time in self._changed.items() if time > since]
        if connector.index in changed or self._last_refusal > since:
            return
        name, why = ("blink-on-hotplug", "because another monitor came or went") if changed else (
            "needless-blink", "although nothing had changed")
        yield self.finding(name, dark.owner, f"took its picture off a monitor for a moment, {why}",
                           [connector.name], dark.request or commit.applied.request)
