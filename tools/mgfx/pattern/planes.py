# SPDX-License-Identifier: GPL-2.0-only
"""Compares the picture that planes give with the one that the compositor composes."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

from ..guest import Guest
from ..picture import Picture
from ..state import Plane
from ..status import Rect
from . import checks
from .client import Client
from .colors import Problem
from .dragging import overlap
from .layout import FRAMES
from .watcher import View, Watcher

# A plane shows the pattern if the two have this much of their areas in common.
LEAST_OVERLAP = 0.8


@dataclass(frozen=True)
class PlaneUse:
    """What Pattern.compare_planes() has found on one monitor. str() gives lines for people."""

    monitor: str  # its name
    planes: list[Plane]  # those that showed the pattern, or the cursor over it
    kept: list[Plane] = field(default_factory=list)  # those that composition did not replace

    def __str__(self) -> str:
        def describe(plane: Plane) -> str:
            what = "the cursor" if plane.type == "cursor" else f"the pattern ({plane.format})"
            outcome = "could not be compared" if plane in self.kept else "was compared"
            return f"{what} was on the {plane.type} plane, and {outcome} with composition"

        parts = list(map(describe, self.planes))
        if all(plane.type == "cursor" for plane in self.planes):
            parts.insert(0, "the pattern was on no plane of its own")
        return "\n".join(f"{self.monitor}: {part}" for part in parts)


@dataclass(frozen=True)
class Outcome:
    use: PlaneUse
    # With the picture that planes gave on the left, and the composed one on the right
    view: View
    problem: Problem | None = None


def side_by_side(left: Picture, right: Picture) -> Picture:
    if left.size != right.size:
        return left
    pitch = 3 * left.width
    return Picture(2 * left.width, left.height, b"".join(
        half.rgb[at:at + pitch] for at in range(0, len(left.rgb), pitch) for half in (left, right)))


def _area(rect: Rect | None) -> float:
    return rect.width * rect.height if rect else 0


def shows_pattern(plane: Plane, place: Rect, screen: Rect, has_dmabufs: bool) -> bool:
    shown, wanted = overlap(plane.destination, screen), overlap(place, screen)
    # A plane that fills the screen may have the compositor's own picture. That is in VRAM as long
    # as there is room, whereas the pattern's dma-bufs are in RAM.
    if plane.type == "cursor" or (shown == screen and not (has_dmabufs and plane.memory == "ram")):
        return False
    return bool(shown and wanted and _area(overlap(shown, wanted))
                >= LEAST_OVERLAP * max(_area(shown), _area(wanted)))


def planes_of(view: View, client: Client) -> list[Plane]:
    """Those that show the pattern, or the cursor over it"""
    place, screen = view.sighting.place, Rect(0, 0, *view.picture.size)
    return [plane for plane in view.monitor.planes
            if shows_pattern(plane, place, screen, client.has_dmabufs)
            or (plane.type == "cursor" and overlap(plane.destination, place))]


class PlaneComparison:
    """For a paused pattern, with the pointer over it if that can be done"""

    def __init__(self, guest: Guest, client: Client, watcher: Watcher, timeout: float) -> None:
        self._guest, self._client, self._watcher, self._timeout = guest, client, watcher, timeout

    def _show(self, frame: int) -> list[View]:
        """Only another frame number proves that the compositor has made a new picture."""
        self._client.command(f"show {frame % FRAMES}")
        return self._watcher.await_frame()

    def _give_time(self, condition: Callable[[], object]) -> bool:
        self._guest.wait_until_idle(self._timeout / 2, unless=condition)
        return bool(condition())

    @contextlib.contextmanager
    def _composing(self, views: list[View], used: set[str]) -> Iterator[None]:
        """Has the driver refuse planes, shows the next frame, and makes the compositor compose.

        Weston and wlroots stop drawing if the driver refuses the cursor plane that they are using.
        So it is refused only once they have left it, for a cursor that does not fit it.
        """
        def has_cursor_plane() -> bool:
            return any(plane.type == "cursor" for view in views for plane in view.monitor.planes)

        cards = {view.monitor.card: view.monitor.card.status.faults.refuse for view in views}
        switches = ["wide-cursor"] * ("cursor" in used) + ["cover"] * ("primary" in used)
        try:
            for card, before in cards.items():
                card.fault("refuse both" if before in ("cursor", "both") else "refuse overlays")
            self._show(self._client.frame + 1)
            for switch in switches:
                self._client.command(f"{switch} on")
            if "cursor" in used and self._give_time(lambda: not has_cursor_plane()):
                for card in cards:
                    card.fault("refuse both")
            yield
        finally:
            for card, before in cards.items():
                card.fault(f"refuse {before}")
        for switch in switches:
            self._client.command(f"{switch} off")

    def _attempt(self) -> list[Outcome]:
        frame = self._client.frame + 1
        shown = self._show(frame) and self._watcher.await_still()
        views = [view for view in shown if not view.sighting.is_sheared]
        planes = [planes_of(view, self._client) for view in views]
        used = {plane.type for found in planes for plane in found}
        if not used:
            return [Outcome(PlaneUse(view.monitor.name, []), view) for view in views]
        outcomes = []
        with self._composing(views, used):
            shown = self._show(frame) and self._watcher.check_still()
            composed = {view.monitor: view for view in shown}
            for view, found in zip(views, planes, strict=True):
                picture = (composed[view.monitor].picture if view.monitor in composed
                           else view.monitor.screenshot())
                still_used = {plane.plane for plane in planes_of(view, self._client)}
                use = PlaneUse(view.monitor.name, found,
                               [plane for plane in found if plane.plane in still_used])
                problem = checks.plane_problem(view.picture, picture, view.sighting.placement)
                both = replace(view, picture=side_by_side(view.picture, picture))
                was_compared = composed and use.kept != found
                outcomes.append(Outcome(use, both, problem if was_compared else None))
        self._show(frame + 1)
        return outcomes

    def run(self) -> list[PlaneUse]:
        """A difference has to show twice, since a notice or a clock over the pattern may change."""
        first = self._attempt()
        doubted = {outcome.view.monitor for outcome in first if outcome.problem}
        for outcome in self._attempt() if doubted else ():
            if outcome.problem and outcome.view.monitor in doubted:
                name, text = outcome.problem
                planes = " and ".join(f"the {plane.type} plane" for plane in outcome.use.planes)
                self._watcher.report((name, f"with {planes}, {text}"), outcome.view)
        return [outcome.use for outcome in first]
