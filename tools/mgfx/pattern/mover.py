# SPDX-License-Identifier: GPL-2.0-only
"""Drags the pattern's window as a user does: a button over it makes it call xdg_toplevel.move."""

import math
from dataclasses import dataclass

from ..guest import Guest
from ..machine.errors import Refused
from ..status import Rect
from . import dragging
from .client import Client
from .dragging import TabletMap, overlap
from .layout import Point
from .watcher import View, Watcher

# How many pixels the pointer may be from where it was meant to be
POINTER_SLACK = 4
# As shares of the window's visible part. None is its centre, which a turn would leave in place.
TRIAL_PLACES = ((0.4, 0.55), (0.7, 0.75), (0.2, 0.3))
DRAG_STEPS = 4


@dataclass(frozen=True)
class Position:
    """The window, on the monitor that has most of it, in the compositor's layout"""

    view: View
    screen: Rect
    window: Rect

    @property
    def visible(self) -> Rect:
        return overlap(self.window, self.screen) or self.window

    def within_reach(self, tablet: TabletMap) -> Rect | None:
        """The part of the window that the pointer can get to, on this screen if there is any"""
        return overlap(self.visible, tablet.area) or overlap(self.window, tablet.area)


class Mover:
    """For a paused pattern. The methods raise Refused if the compositor does not go along."""

    def __init__(self, guest: Guest, client: Client, watcher: Watcher) -> None:
        self._guest, self._client, self._watcher = guest, client, watcher
        self._tablet: TabletMap | None = None

    def position_in(self, view: View) -> Position:
        output = self._watcher.output_of(view.monitor)
        return Position(view, *dragging.screen_and_window(
            view.sighting, view.picture.size, self._client.size, output.place if output else None))

    def locate(self) -> Position:
        positions = [self.position_in(view) for view in self._watcher.await_still()
                     if not view.sighting.is_sheared]
        if not positions:
            raise Refused("the pattern cannot be found")
        return max(positions, key=lambda found: found.visible.width * found.visible.height)

    def _points_at(self, tablet: TabletMap, point: Point, window: Rect) -> bool:
        """Moves the pointer, and returns whether the client then has it at that point."""
        self._guest.pointer(*tablet.position(point))
        self._watcher.settle()
        self._client.command("sync")
        seen = self._client.pointer
        return bool(seen and math.dist(seen, (point[0] - window.x, point[1] - window.y))
                    <= POINTER_SLACK + window.width / 100)

    def point_at(self, position: Position) -> TabletMap:
        """Puts the pointer over the window, and so learns how the tablet lies on the layout."""
        screens = [output.place for output in self._client.outputs.values()
                   if output.place.width > 0 and output.place.height > 0] or [position.screen]
        known = [self._tablet] if self._tablet else []
        for x, y in TRIAL_PLACES:
            for tablet in [*known, *dragging.tablet_maps(screens, position.view.sighting)]:
                area = position.within_reach(tablet)
                if area and self._points_at(tablet, (area.x + x * area.width,
                                                     area.y + y * area.height), position.window):
                    self._tablet = tablet
                    return tablet
        raise Refused("the pointer does not reach the pattern's window")

    def drag(self, position: Position, shift: Point, screen: Rect) -> Position:
        """Moves the window towards a screen, with the pattern playing. Returns where it ends up."""
        guest, client, window = self._guest, self._client, position.window
        if client.is_fullscreen:
            raise Refused("the pattern is on the full screen, and so cannot be moved")
        if math.hypot(*shift) <= POINTER_SLACK:
            return position
        tablet = self.point_at(position)
        grip = position.within_reach(tablet) or window
        start, end = dragging.plan_drag(grip, overlap(screen, tablet.area) or tablet.area, shift)
        if not self._points_at(tablet, start, window):
            raise Refused("something covers the place at which the window would be dragged")

        moves = client.moves
        guest.press()
        try:
            if not client.wait_for(lambda: client.moves > moves):
                raise Refused("a button over the pattern's window does not reach it")
            client.command("play on")
            for step in range(1, DRAG_STEPS + 1):
                x, y = (a + (b - a) * step / DRAG_STEPS for a, b in zip(start, end, strict=True))
                guest.pointer(*tablet.position((x, y)))
                client.command("sync")
                self._watcher.look_in_motion()
            client.command("play off")
        finally:
            guest.release()
        self._watcher.settle()
        after = self.locate()
        if (after.view.monitor, after.window) == (position.view.monitor, window):
            raise Refused("the compositor does not move the window when it is dragged")
        return after
