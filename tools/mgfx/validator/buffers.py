# SPDX-License-Identifier: GPL-2.0-only
"""Buffers that change while they are shown, and damage that leaves changes out."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass

from ..events import Event, Request
from ..status import Rect
from .check import Check
from .display import Author, Commit, Display, author_of
from .facts import PixelChange, PlaneFacts
from .findings import Finding

# More than any swapchain has
KEPT_FLIPS = 16
KEPT_CHANGES = 64
UNROTATED = 1


@dataclass(frozen=True)
class Flip:
    """A commit that has given a plane a buffer, or has named its buffer again"""

    request: int
    author: Author
    plane: PlaneFacts
    display: Display
    is_modeset: bool


def on_screen(plane: PlaneFacts, area: Rect) -> Rect:
    """Where a part of a buffer shows. For a rotated plane that is all of the plane."""
    source, place = plane.source, plane.destination
    if plane.rotation != UNROTATED or not source.width or not source.height:
        return place
    x, y = place.width / source.width, place.height / source.height
    return Rect(round(place.x + (area.x - source.x) * x), round(place.y + (area.y - source.y) * y),
                round(area.width * x), round(area.height * y))


def is_covered(flip: Flip, area: Rect) -> bool:
    """A compositor need not repaint what lies under its other planes."""
    planes = [p for p in flip.display.planes_on(flip.plane.crtc) if p.type != "cursor"]
    above = [p.destination for p in planes[planes.index(flip.plane) + 1:]] \
        if flip.plane in planes else []
    return bool(above) and (min(r.x for r in above) <= area.x and min(r.y for r in above) <= area.y
                            and max(r.x + r.width for r in above) >= area.x + area.width
                            and max(r.y + r.height for r in above) >= area.y + area.height)


def are_specks(change: PixelChange) -> bool:
    """Where a row of pixels falls between two of a scaled texture, a redraw may take the other."""
    area = change.bounds
    return min(area.width, area.height) == 1 and change.count < area.width * area.height / 2


def describe(change: PixelChange) -> str:
    area = change.bounds
    return (f"{change.count} pixels of framebuffer {change.framebuffer}, "
            f"within {area.width}x{area.height} at {area.x},{area.y},")


class Buffers(Check):
    def __init__(self, card: int) -> None:
        super().__init__(card)
        self._flips: dict[int, deque[Flip]] = defaultdict(lambda: deque(maxlen=KEPT_FLIPS))
        # The device may report before the driver has told of the commits concerned.
        self._waiting: deque[PixelChange] = deque(maxlen=KEPT_CHANGES)
        # By plane, what the damage of the buffer on screen has left out
        self._stale: dict[int, PixelChange] = {}
        # A program that calls DirtyFB draws to the front on purpose.
        self._dirty_calls: Counter[Author] = Counter()

    def take_commit(self, commit: Commit) -> Iterator[Finding]:
        modesets = {crtc.index for crtc in commit.applied.crtcs if crtc.modeset}
        for plane in commit.applied.planes:
            flips = self._flips[plane.index]
            if plane.type == "cursor":
                continue
            if not flips or flips[-1].plane.address != plane.address or not plane.visible:
                self._stale.pop(plane.index, None)
            elif flips[-1].author == commit.author and plane.crtc not in modesets:
                continue
            flips.append(Flip(commit.applied.request, commit.author, plane, commit.after,
                              plane.crtc in modesets))
        yield from self._judge_waiting()

    def take_event(self, event: Event) -> Iterator[Finding]:
        if isinstance(event, Request) and event.call == "DirtyFB":
            # One that the driver lacks may be the program's test for it, after which it stops.
            self._dirty_calls[author_of(event)] += 1 if event.result else 2
        elif isinstance(event, PixelChange) and event.kind != "update":
            self._waiting.append(event)
            yield from self._judge_waiting()
        elif isinstance(event, PixelChange) and event.count:
            self._stale[event.plane] = event
        elif isinstance(event, PixelChange):
            self._stale.pop(event.plane, None)

    def _judge_waiting(self) -> Iterator[Finding]:
        for change in list(self._waiting):
            flips = list(self._flips[change.plane])
            at = next((i for i, flip in enumerate(flips) if flip.request == change.request), None)
            if at is None or (change.kind == "release" and at + 1 == len(flips)):
                continue
            self._waiting.remove(change)
            if change.kind == "flip":
                yield from self._outside_damage(flips[at], change, "in a flip")
            elif self._is_swapping(flips, at):
                yield self._finding("buffer-written-while-shown", flips[at], change,
                                    f"changed {describe(change)} between its flip and its release")

    def _is_swapping(self, flips: list[Flip], at: int) -> bool:
        """Whether the buffer took turns with others, unlike a front buffer that is replaced"""
        shown, after = flips[at], flips[at + 1]
        earlier = [flip.plane.address for flip in flips[:at] if flip.author == shown.author]
        return (shown.author == after.author and not self._dirty_calls[shown.author]
                and not after.is_modeset and after.plane.address in earlier)

    def _finding(self, name: str, flip: Flip, change: PixelChange, text: str) -> Finding:
        return self.finding(name, flip.author, text, [flip.plane.name], change.request,
                            flip.plane.crtc, on_screen(flip.plane, change.bounds))

    def _outside_damage(self, flip: Flip, change: PixelChange, how: str) -> Iterator[Finding]:
        if not is_covered(flip, on_screen(flip.plane, change.bounds)):
            name = "specks-outside-damage" if are_specks(change) else "change-outside-damage"
            yield self._finding(name, flip, change,
                                f"changed {describe(change)} outside the damage that it gave {how}")

    def suspicions(self, display: Display) -> Iterator[Finding]:
        """Damage to the buffer on screen may come in several calls."""
        for index, change in self._stale.items():
            flip = self._flips[index][-1] if self._flips[index] else None
            if flip and flip.author.pid and self._dirty_calls[flip.author] != 1:
                yield from self._outside_damage(flip, change, "for the buffer on screen")
