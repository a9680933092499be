# SPDX-License-Identifier: GPL-2.0-only
"""State that another master has left, and that still acts on a program's picture or signal."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from .check import Check
from .display import Author, Commit, Display, Facts
from .findings import Finding

# A program that was on screen for less may have been about to reset the state.
LEAST_SECONDS = 0.5
LIMITED_RANGE = 2


@dataclass(frozen=True)
class Leftover:
    finding: str
    field: str
    words: str
    acts: Callable[[Any], object]


LEFTOVERS = [
    Leftover("inherited-state-plane", "framebuffer", "buffer", lambda p: p.type != "primary"),
    Leftover("inherited-state-plane-property", "rotation", "rotation", lambda p: p.rotation != 1),
    Leftover("inherited-state-plane-property", "alpha", "alpha", lambda p: p.alpha < 0xFF00),
    # A cursor has transparent pixels for certain, which this blend mode makes opaque.
    Leftover("inherited-state-plane-property", "blend", "blend mode",
             lambda p: p.type == "cursor" and p.blend == 2),
    Leftover("inherited-state-color", "gamma", "GAMMA_LUT", lambda c: c.gamma),
    Leftover("inherited-state-color", "degamma", "DEGAMMA_LUT", lambda c: c.degamma),
    Leftover("inherited-state-color", "ctm", "CTM", lambda c: c.ctm),
    Leftover("inherited-state-signal", "colorspace", "Colorspace", lambda c: c.colorspace),
    Leftover("inherited-state-signal", "hdr", "HDR_OUTPUT_METADATA",
             lambda c: c.hdr and c.hdr.eotf),
    Leftover("inherited-state-range", "range", "Broadcast RGB", lambda c: c.range == LIMITED_RANGE),
]


def leftovers(display: Display, crtc: int) -> Iterator[tuple[Leftover, Facts, Author]]:
    """Only what was set before the owner's last flip counts: since then it may not be master."""
    flip = display.latest_flip(crtc)
    targets: list[Facts] = [*display.planes_on(crtc), display.crtcs[crtc],
                            *display.connectors_on(crtc)]
    for target in targets:
        for leftover in LEFTOVERS:
            write = display.write_of(target, leftover.field)
            if (hasattr(target, leftover.field) and write.author.pid not in (0, flip.author.pid)
                    and write.number < flip.number and leftover.acts(target)):
                yield leftover, target, write.author


class Inherited(Check):
    def __init__(self, card: int) -> None:
        super().__init__(card)
        # By CRTC, when its present owner's picture appeared, and with which commit
        self._began: dict[int, tuple[float, int]] = {}

    def _findings_on(self, display: Display, crtc: int) -> Iterator[Finding]:
        groups: dict[tuple[str, Author], dict[str, list[str]]] = defaultdict(dict)
        for leftover, target, author in leftovers(display, crtc):
            groups[leftover.finding, author].setdefault(target.name, []).append(leftover.words)
        for (name, author), parts in groups.items():
            listed = "; ".join(f"{target}'s {', '.join(words)}" for target, words in parts.items())
            yield self.finding(name, display.owner(crtc),
                               f"shows its picture with what {author.name} has left: {listed}",
                               parts, self._began.get(crtc, (0, None))[1], crtc)

    def take_commit(self, commit: Commit) -> Iterator[Finding]:
        """A program that ends soon is judged when its picture goes."""
        now = commit.applied.time
        for crtc in commit.applied.crtcs:
            owner = commit.before.owner(crtc.index)
            if owner == commit.after.owner(crtc.index):
                continue
            if owner.pid and now - self._began.get(crtc.index, (now, 0))[0] >= LEAST_SECONDS:
                yield from self._findings_on(commit.before, crtc.index)
            self._began[crtc.index] = now, commit.applied.request

    def suspicions(self, display: Display) -> Iterator[Finding]:
        for crtc, _ in display.shown_by_programs():
            yield from self._findings_on(display, crtc.index)
