# SPDX-License-Identifier: GPL-2.0-only
"""Gives events and samples to the checks, and collects what they find. It touches no guest."""

import dataclasses
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from ..events import Event, Request
from .buffers import Buffers
from .display import Commit, Display, apply
from .facts import Applied, PixelChange, Sample
from .findings import Finding
from .hdr import Hdr
from .inherited import Inherited
from .modesets import Blinks, NeedlessModesets
from .orientation import MouseTrial, Orientation
from .screens import Screens
from .usage import Growth, Spinning

CHECKS = (Buffers, Inherited, Hdr, NeedlessModesets, Blinks, Screens, Growth, Spinning)
# A program has had its chance to mend a suspicion once the guest has been idle for so long; or
# once the program has made so many commits, over that time as well; or at the latest then.
IDLE_SECONDS, MANY_COMMITS, LONGEST_SECONDS = 2, 60, 20
# A program that ends soon is judged by fewer frames, except for a CRTC whose monitor has gone.
FEW_COMMITS = 10
FRAME_CALLS = ("commit", "PageFlip", "DirtyFB")
# A commit whose request has not come after so many events counts as the kernel's.
MOST_HELD = 1000
MOST_FINDINGS = 200
# Ours that become master during a scenario
OWN_PROGRAMS = ("mgfx-handover", "mgfx-lease")

Key = tuple[object, ...]


def key_of(finding: Finding) -> Key:
    """Each mistake is reported once for its objects."""
    return finding.id, finding.card, finding.process, *finding.objects


@dataclass
class Suspicion:
    finding: Finding
    began: float
    commits: int = 0
    idle_seconds: float = 0

    def is_confirmed(self, now: float) -> bool:
        seconds = now - self.began
        return (self.idle_seconds >= IDLE_SECONDS or seconds >= LONGEST_SECONDS
                or self.commits >= MANY_COMMITS and seconds >= IDLE_SECONDS)

    def holds_at_the_end(self) -> bool:
        """For a program whose picture goes before the suspicion is confirmed"""
        return (self.finding.id != "crtc-without-monitor"
                and (self.commits >= FEW_COMMITS or self.idle_seconds > 0))


def owners(display: Display) -> set[str]:
    return {owner.name for _, owner in display.shown_by_programs()}


class CardValidator:
    def __init__(self, card: int, report: Callable[[Finding], None]) -> None:
        self.card, self._report = card, report
        self.display = Display()
        self.suspicions: dict[Key, Suspicion] = {}
        self.orientation = Orientation(card)
        self.checks = [self.orientation, *(check(card) for check in CHECKS)]
        self._commits = 0
        # The facts of a commit come before its request, and hold up what follows until then.
        self._held: deque[Event] = deque()
        self._requests: dict[int, Request] = {}

    def report(self, findings: Iterable[Finding], now: float) -> None:
        for finding in findings:
            self._report(dataclasses.replace(finding, time=now))

    def take_event(self, event: Event) -> None:
        self._held.append(event)
        if isinstance(event, Request):
            self._requests[event.id] = event
        while self._held:
            first = self._held[0]
            if isinstance(first, Applied):
                request = self._requests.get(first.request)
                if first.request and not request and len(self._held) < MOST_HELD:
                    return
                self._take_commit(first, request)
            elif isinstance(first, Request):
                self._requests.pop(first.id, None)
                self._count_frame(first)
            for check in self.checks:
                self.report(check.take_event(first), first.time)
            if isinstance(first, PixelChange):
                self._update_suspicions(first.time)
            self._held.popleft()

    def _take_commit(self, applied: Applied, request: Request | None) -> None:
        self._commits += 1
        commit = Commit(applied, request, self.display,
                        apply(self.display, applied, request, self._commits))
        self.display = commit.after
        for check in self.checks:
            self.report(check.take_commit(commit), applied.time)
        gone = owners(commit.before) - owners(commit.after)
        for suspicion in self.suspicions.values():
            if suspicion.finding.process in gone and suspicion.holds_at_the_end():
                self.report([suspicion.finding], suspicion.began)
        self._update_suspicions(applied.time)

    def _count_frame(self, request: Request) -> None:
        for suspicion in self.suspicions.values():
            suspicion.commits += request.call in FRAME_CALLS

    def _update_suspicions(self, now: float) -> None:
        current = {key_of(finding): finding for check in self.checks
                   for finding in check.suspicions(self.display)}
        self.suspicions = {key: self.suspicions.get(key) or Suspicion(finding, now)
                           for key, finding in current.items()}
        for key, finding in current.items():
            self.suspicions[key].finding = finding

    def take_sample(self, sample: Sample) -> None:
        earlier = set(self.suspicions)
        for check in self.checks:
            self.report(check.take_sample(sample, self.display), sample.time)
        self._update_suspicions(sample.time)
        for key in earlier & self.suspicions.keys():
            suspicion = self.suspicions[key]
            suspicion.idle_seconds += sample.idle_seconds
            if suspicion.is_confirmed(sample.time):
                self.report([suspicion.finding], suspicion.began)


class Validator:
    """Attributes:
        findings: in the order in which they became certain.
    """

    def __init__(self, cards: int) -> None:
        self.findings: list[Finding] = []
        self.cards = [CardValidator(card, self._report) for card in range(cards)]
        self._reported: set[Key] = set()

    def _is_news(self, finding: Finding) -> bool:
        return (key_of(finding) not in self._reported and finding.process not in OWN_PROGRAMS
                and len(self.findings) < MOST_FINDINGS)

    def _report(self, finding: Finding) -> None:
        if self._is_news(finding):
            self._reported.add(key_of(finding))
            self.findings.append(finding)

    def take_event(self, event: Event) -> None:
        for card in self.cards:
            if getattr(event, "card", card.card) == card.card:
                card.take_event(event)

    def take_sample(self, sample: Sample) -> None:
        for card in self.cards:
            if card.card in sample.cards:
                card.take_sample(sample)
            else:
                # The card has been ejected, or its driver unloaded.
                self.cards[card.card] = CardValidator(card.card, self._report)

    def judge_trial(self, trial: MouseTrial) -> list[Finding] | None:
        """Returns None if the cursor could not be followed. It reports nothing."""
        card = self.cards[trial.monitor.card]
        return card.orientation.judge_trial(trial, card.display)

    def suspected(self) -> set[str]:
        """The ids of what is wrong now, but may yet be mended"""
        return {suspicion.finding.id for card in self.cards
                for suspicion in card.suspicions.values() if self._is_news(suspicion.finding)}

    def open_questions(self) -> set[str]:
        """The ids that further samples would settle"""
        return {name for card in self.cards for check in card.checks
                for name in check.open_questions()} - {finding.id for finding in self.findings}
