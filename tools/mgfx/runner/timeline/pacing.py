# SPDX-License-Identifier: GPL-2.0-only
"""Decides when the screens are captured, so that this costs a case little time."""

import enum
from collections.abc import Iterable

from ...events import Action, Event, KernelMessage, Output, ProcessEnded, Request, Uevent

# Captures may use this share of a processor, and may save up so many seconds for a busy moment.
SHARE = 0.025
SAVED_SECONDS = 0.15
# Drawing into the buffer on screen brings no event, so one more capture follows the last event.
LATE_SECONDS = 0.4
UNSEEN_CALLS = ("test", "AddFB", "AddFB2", "CreateDumb")


class Capture(enum.Enum):
    PICTURES = enum.auto()
    # Only which monitors have a signal, and the picture of one that has just got it
    SIGNALS = enum.auto()


def may_change_picture(event: Event) -> bool:
    if isinstance(event, Request):
        return not event.result and event.call not in UNSEEN_CALLS
    return not isinstance(event, (Output, KernelMessage, ProcessEnded))


def may_change_signal(event: Event) -> bool:
    if isinstance(event, Request):
        return not event.result and (event.call == "SetCrtc" or event.call == "commit" and any(
            name == "ACTIVE" for _, name, _ in event.properties))
    return isinstance(event, Uevent) or isinstance(event, Action) and "connector" in event.text


class Pacer:
    def __init__(self, now: float) -> None:
        self._credit, self._credited_at = SAVED_SECONDS, now
        self._is_due = True
        self._late_at: float | None = None

    def next_capture(self, now: float, new_events: Iterable[Event]) -> Capture | None:
        self._credit = min(self._credit + (now - self._credited_at) * SHARE, SAVED_SECONDS)
        self._credited_at = now
        changes = list(filter(may_change_picture, new_events))
        if changes:
            self._is_due, self._late_at = True, now + LATE_SECONDS
        elif self._late_at is not None and now >= self._late_at:
            self._is_due, self._late_at = True, None

        if self._is_due and self._credit > 0:
            self._is_due = False
            return Capture.PICTURES
        # A monitor that comes or goes is worth a debt, which later pictures pay for.
        if self._credit > -SAVED_SECONDS and any(map(may_change_signal, changes)):
            return Capture.SIGNALS
        return None

    def spend(self, seconds: float) -> None:
        self._credit -= seconds
