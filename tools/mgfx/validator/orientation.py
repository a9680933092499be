# SPDX-License-Identifier: GPL-2.0-only
"""A cursor that is turned or placed unlike its picture, and a picture that ignores the panel.

Which way a picture is up cannot be seen in its pixels. So this goes by the planes' rotations, by
the arrow of the cursor, and by where the cursor goes when the mouse moves.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from ..picture import Picture
from ..state import MonitorState
from . import shapes
from .check import Check
from .display import Display
from .facts import PlaneFacts, Sample
from .findings import Finding
from .shapes import PANELS, ROTATIONS, UPRIGHT, Point, Turn

# Of a cursor plane. A larger one would take long to search.
MOST_PIXELS = 256 * 256


@dataclass(frozen=True)
class MouseTrial:
    """A monitor's pictures at first, after the mouse went right, and after it then went down"""

    monitor: MonitorState
    pictures: tuple[Picture, Picture, Picture]
    # Where the cursor has to point at first, if that is known
    start: Point | None
    # A program may take the tablet for a touch screen, whose axes are those of the panel.
    by_tablet: bool = False


def plane_of(display: Display, crtc: int, kind: str) -> PlaneFacts | None:
    return next((plane for plane in display.planes_on(crtc) if plane.type == kind), None)


def panel_turn(monitor: MonitorState) -> Turn:
    return PANELS.get(monitor.device.orientation or "normal", UPRIGHT)


class Orientation(Check):
    def __init__(self, card: int) -> None:
        super().__init__(card)
        # By CRTC, as of the last sample: its monitor, and the turn of an arrow on its cursor plane
        self._arrows: dict[int, tuple[MonitorState, Turn]] = {}

    def take_sample(self, sample: Sample, display: Display) -> Iterator[Finding]:
        self._arrows = {}
        for monitor in sample.cards[self.card].monitors:
            picture = sample.pictures.get((self.card, monitor.index))
            if not picture or not monitor.crtc:
                continue
            cursor = plane_of(display, monitor.crtc.index, "cursor")
            is_turned = panel_turn(monitor) != UPRIGHT or any(
                ROTATIONS.get(p.rotation) != UPRIGHT for p in display.planes_on(monitor.crtc.index))
            area = cursor.destination if cursor else None
            if is_turned and area and area.width * area.height <= MOST_PIXELS and (
                    turn := shapes.arrow_turn(shapes.shape_in(picture, area))):
                self._arrows[monitor.crtc.index] = monitor, turn
        yield from ()

    def suspicions(self, display: Display) -> Iterator[Finding]:
        for crtc, owner in display.shown_by_programs():
            primary = plane_of(display, crtc.index, "primary")
            cursor = plane_of(display, crtc.index, "cursor")
            if not primary or not cursor:
                continue
            turn = ROTATIONS.get(primary.rotation)
            author = display.write_of(primary, "rotation").author
            monitor, arrow = self._arrows.get(crtc.index, (None, None))
            name, text = "cursor-orientation", ""
            # A program that has not set the rotation has not made up for it in its cursor either.
            if author != owner and primary.rotation != cursor.rotation and turn != UPRIGHT:
                text = (f"has its picture {turn or 'mirrored'} by a rotation that {author.name} "
                        "has left on the primary plane, but not its cursor")
            elif arrow and turn and UPRIGHT != turn != arrow:
                text = f"has its primary plane {turn}, but its cursor's arrow is {arrow}"
            elif monitor and arrow == turn == UPRIGHT != panel_turn(monitor):
                name = "panel-orientation-ignored"
                text = f"shows an arrow that is not turned, on a {monitor.device.orientation} panel"
            if text:
                yield self.finding(name, owner, text, [primary.name, cursor.name], None, crtc.index,
                                   cursor.destination)

    def judge_trial(self, trial: MouseTrial, display: Display) -> list[Finding] | None:
        """Returns None if the cursor could not be followed."""
        found, monitor = shapes.cursors_in(*trial.pictures), trial.monitor
        right = found and shapes.direction(found[0], found[1])
        down = found and shapes.direction(found[1], found[2])
        if not found or not right or not down or not monitor.crtc:
            return None

        crtc, moves, arrow = monitor.crtc.index, Turn(right, down), shapes.arrow_turn(found[0])
        primary, panel = plane_of(display, crtc, "primary"), panel_turn(monitor)
        picture = ROTATIONS.get(primary.rotation, UPRIGHT) if primary else UPRIGHT
        problems = {}
        if arrow and moves in shapes.NAMES and arrow != moves:
            problems["cursor-orientation"] = (f"moves its cursor as on a picture that is {moves}, "
                                              f"but the arrow is {arrow}")
        elif plane_of(display, crtc, "cursor") and UPRIGHT != picture != moves:
            problems["cursor-position"] = (f"has its primary plane {picture}, but moves its cursor "
                                           f"as on a picture that is {moves}")
        elif arrow and trial.start:
            off = math.dist(shapes.arrow_tip(found[0], arrow), trial.start)
            area = shapes.bounds(found[0])
            if off > max(area.width, area.height) * 2 / 3:
                problems["cursor-position"] = (f"shows the tip of its arrow {off:.0f} pixels from "
                                               "where the pointer is")
        if trial.by_tablet:
            problems.clear()
        if not problems and UPRIGHT != panel != moves:
            problems["panel-orientation-ignored"] = (
                f"moves its cursor as on a picture that is {moves}, but on a "
                f"{monitor.device.orientation} panel that has to be {panel}")
        return [self.finding(name, display.owner(crtc), text, [monitor.name], None, crtc,
                             shapes.bounds(found[2])) for name, text in problems.items()]
