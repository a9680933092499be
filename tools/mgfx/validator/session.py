# SPDX-License-Identifier: GPL-2.0-only
"""The validator on a running guest."""

import contextlib
import dataclasses
import threading
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from ..machine.errors import Error
from ..monitor import Monitor
from ..picture import Picture
from ..status import Rect
from . import sampling
from .exit import crash_findings, report_findings
from .findings import Finding, is_allowed
from .orientation import MouseTrial
from .usage import Counts, counts_of
from .validator import LONGEST_SECONDS, Validator

if TYPE_CHECKING:
    from ..guest import Guest

# Between samples in the background
PERIOD_SECONDS = 0.25
# Before a sample: seconds of idleness to wait for, and the longest wait. The second pair is for
# when idleness counts toward a suspicion. On a busy host, measuring it takes much longer.
BRIEF_IDLE, LONG_IDLE = (0.03, 0.25), (0.3, 1.5)
QUESTION_SECONDS = 10
OUTLINE, OUTLINE_WIDTH = b"\xff\x00\xff", 2


def outlined(picture: Picture, area: Rect) -> Picture:
    """With a line just outside the area, or along the screen's edge"""
    def inside(value: float, size: int) -> int:
        return max(0, min(int(value), size))

    rgb = bytearray(picture.rgb)
    left, top = (inside(area.x - OUTLINE_WIDTH, picture.width),
                 inside(area.y - OUTLINE_WIDTH, picture.height))
    right, bottom = (inside(area.x + area.width + OUTLINE_WIDTH, picture.width),
                     inside(area.y + area.height + OUTLINE_WIDTH, picture.height))
    columns = range(left, right)
    for y in range(top, bottom):
        is_edge = min(y - top, bottom - 1 - y) < OUTLINE_WIDTH
        for x in columns if is_edge else [*columns[:OUTLINE_WIDTH], *columns[-OUTLINE_WIDTH:]]:
            at = 3 * (y * picture.width + x)
            rgb[at:at + 3] = OUTLINE
    return Picture(picture.width, picture.height, bytes(rgb))


class Validation:
    """Any thread may call these methods."""

    def __init__(self, guest: "Guest") -> None:
        self.findings: list[Finding] = []
        self._guest = guest
        self._validator = Validator(len(guest.cards))
        self._mark = 0
        self._lock = threading.RLock()

    def _with_picture(self, finding: Finding) -> Finding:
        card = self._guest.cards[finding.card]
        with contextlib.suppress(Error):
            for connector in card.status.connectors if finding.crtc is not None else []:
                if connector.crtc == finding.crtc and connector.signal:
                    picture = Monitor(card, connector.index).screenshot()
                    picture = outlined(picture, finding.area) if finding.area else picture
                    return dataclasses.replace(finding, picture=picture)
        return finding

    def _collect(self) -> None:
        self.findings += map(self._with_picture, self._validator.findings[len(self.findings):])

    def catch_up(self) -> None:
        """Judges the events so far. This works after the guest has stopped too."""
        with self._lock:
            events, self._mark = self._guest.events.take(self._mark)
            for event in events:
                self._validator.take_event(event)
            self._collect()

    def _sample(self) -> None:
        quiet, pause = LONG_IDLE if self._validator.suspected() else BRIEF_IDLE
        is_idle = self._guest.wait_until_idle(pause, quiet)
        with self._lock:
            self.catch_up()
            sample = sampling.take_sample(
                self._guest, [card.display for card in self._validator.cards], quiet * is_idle)
            self.catch_up()
            self._validator.take_sample(sample)
            self._collect()

    def settle(self, allowed: Sequence[str] = (), unless: Callable[[], object] = bool) -> None:
        """Looks at the guest, for as long as something may be wrong that is not allowed."""
        def any_of(names: set[str]) -> bool:
            return any(not is_allowed(name, allowed) for name in names)

        began, validator = self._guest.events.now(), self._validator
        while not unless():
            self._sample()
            waited = self._guest.events.now() - began
            with self._lock:
                if not (any_of(validator.suspected()) and waited < LONGEST_SECONDS + 1
                        or any_of(validator.open_questions()) and waited < QUESTION_SECONDS):
                    return

    def watch_in_background(self, report: Callable[[], object] = bool) -> None:
        """Samples until the guest stops, and calls the function after each sample."""
        def watch() -> None:
            connection = self._guest.connection
            while not connection.stopped:
                # The guest may be paused, asleep or restarting.
                with contextlib.suppress(Error, OSError):
                    connection.poll(bool, 0 if self._validator.suspected() else PERIOD_SECONDS)
                    if self._guest.qmp.call("query-status")["running"]:
                        self._sample()
                        report()
                    else:
                        connection.poll(bool, PERIOD_SECONDS)

        threading.Thread(target=watch, daemon=True).start()

    def with_programs_ends(self) -> list[Finding]:
        """The findings so far, and the crashes and sanitizers' reports of what spawn() started"""
        self.catch_up()
        debugger, findings = self._guest.debugger, list(self.findings)
        for process in self._guest.processes:
            findings += report_findings(debugger.reports(process))
            findings += crash_findings(debugger.crashes_of(process), [process.pid])
        return findings

    def counts(self) -> dict[int, Counts]:
        """By card, what a leak would make grow"""
        with self._lock:
            self.catch_up()
            sample = sampling.take_sample(
                self._guest, [card.display for card in self._validator.cards], 0, False)
        return {card: counts_of(sample, card) for card in sample.cards}

    def judge_trials(self, trials: list[MouseTrial]) -> dict[tuple[int, int], list[Finding]]:
        """By card and connector, for those where the cursor could be followed. It reports none."""
        with self._lock:
            self.catch_up()
            return {trial.monitor.address: findings for trial in trials
                    if (findings := self._validator.judge_trial(trial)) is not None}

    def report(self, findings: list[Finding]) -> None:
        with self._lock:
            for finding in findings:
                self._validator.cards[finding.card].report([finding], self._guest.events.now())
            self._collect()
