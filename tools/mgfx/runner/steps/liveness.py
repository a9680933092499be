# SPDX-License-Identifier: GPL-2.0-only
"""Finds out for each monitor whether its picture still follows the pointer.

A picture changes when the pointer comes, moves or leaves. Where the monitors are in the
program's layout is not known, so the pointer is sent along routes until each has changed. Some
compositors keep the tablet on one monitor, and only a mouse takes the pointer further.
"""

import itertools
from dataclasses import dataclass

from ... import MonitorState, Mouse, Picture, Refused
from ...desktop.lease import LESSEE
from ...validator.findings import Finding
from .context import ScenarioContext
from .outcomes import Failure

Address = tuple[int, int]
Pictures = dict[Address, Picture]

# A program that is still resuming drops input, so the pointer moves again after this time.
POINTER_SECONDS = 0.2
# The longest wait on a route at the first attempt, for a guest that never goes idle
BUSY_SECONDS = 1
# A program ignores the pointer if the guest stays idle through so many moves.
IGNORED_MOVES = 5
# Added to each place in turn, in per cent, since a move to the same place would be no move
SHIFTS = ((0, 0), (3, 3), (-3, 1), (1, -3))
MAX_STRIDES = 12
# A move of the mouse that brings the pointer back from the right or lower edge, which hides it
OFF_THE_EDGE = -16, -16


@dataclass(frozen=True)
class Route:
    """A place of the tablet, in per cent, and from there a move of the mouse"""

    x: float
    y: float
    right: int = 0
    down: int = 0


# Compositors open windows on the monitor that has the pointer, so it always ends up here.
HOME = Route(20, 60)
FAR_RIGHT, TOP_LEFT, BOTTOM_RIGHT = Route(88, 35), Route(12, 20), Route(88, 88)


def routes(sizes: list[tuple[int, int]]) -> list[Route]:
    """For monitors of these sizes, in a row, a column or a square. The likeliest route is first."""
    # Twice that, as the mouse is accelerated, does not jump over the smallest monitor.
    stride = max(min(min(size) for size in sizes) // 3, 1)
    length = sum(max(size) for size in sizes) - min(max(size) for size in sizes)
    stride = max(stride, length // MAX_STRIDES)
    distances = range(stride, max(length, stride) + 1, stride)
    right = [Route(88, 35, right=distance) for distance in distances]
    # The tablet is turned along with a monitor, so any of its corners may be the upper right one.
    corners = [Route(x, y, right=stride) for x in (12, 88) for y in (12, 88)]
    places = [5 + 90 * (i + 0.5) / (2 * len(sizes)) for i in range(2 * len(sizes))]
    return [FAR_RIGHT, *(Route(x, 35) for x in places if len(sizes) > 2), *right[:1],
            Route(30, 88), Route(8, 35, right=-stride), *corners, *right[1:],
            *(Route(x, 20) for x in places), *(Route(15, y) for y in places), BOTTOM_RIGHT,
            *(route for distance in distances for route in (
                Route(8, 35, right=-distance), Route(30, 88, down=distance),
                Route(30, 8, down=-distance))),
            *(Route(50 + 40 * x, 50 + 40 * y, stride * x, stride * y)
              for x in (1, -1) for y in (1, -1) if len(sizes) > 3)]


class Liveness:
    def __init__(self, context: ScenarioContext) -> None:
        self._context = context
        self._shifts = itertools.cycle(SHIFTS)
        self._mouse: Mouse | None = None
        self._can_have_mouse = True
        # Whether the program has once shown the pointer on each of several monitors
        self._reaches_all = False
        # Those that have led to a monitor, with the latest first
        self._known_routes = [FAR_RIGHT]
        # Each is reported once.
        self._reported: set[Address] = set()
        # The pictures that have not changed since the present check began
        self._still: Pictures = {}

    def _lit(self) -> list[MonitorState]:
        """The pointer may be on any of these."""
        return [state for state in self._context.monitor_states()
                if state.shows_program and state.driver.owner != LESSEE]

    def _judged(self) -> list[MonitorState]:
        return [state for state in self._lit() if not state.device.non_desktop
                and state.address not in self._context.excused | self._reported]

    def _pictures(self) -> Pictures:
        return {state.address: self._context.handle(state).screenshot()
                for state in self._lit()}

    def _look(self) -> Pictures:
        """Returns the pictures, and strikes those that have changed off the still ones."""
        pictures = self._pictures()
        self._still = {address: picture for address, picture in self._still.items()
                       if pictures.get(address) == picture}
        return pictures

    def _all_have_changed(self) -> bool:
        if self._still:
            self._look()
        return not self._still

    def _follow(self, route: Route) -> None:
        if (route.right or route.down) and not self._mouse and self._can_have_mouse:
            try:
                self._mouse = Mouse(self._context.guest)
                self._context.settle(BUSY_SECONDS)
            except Refused:
                self._can_have_mouse = False
        right, down = next(self._shifts)
        self._context.guest.pointer(f"{route.x + right:g}%", f"{route.y + down:g}%")
        if self._mouse and (route.right or route.down):
            self._mouse.move(route.right, route.down)

    def _any_changes(self, seconds: float, idle_moves: int | None = None) -> bool:
        """With a number of idle moves, it gives up early on a program that does not react."""
        guest, before = self._context.guest, self._still
        # A lone monitor may be beside the place of an unplugged one, as Xorg keeps its layout.
        turns = itertools.cycle([self._known_routes[0], HOME, TOP_LEFT, BOTTOM_RIGHT]
                                if len(before) > 1 else [HOME, HOME, FAR_RIGHT])
        end, ignored = guest.events.now() + seconds, 0
        while guest.events.now() < end and ignored != idle_moves:
            self._follow(next(turns))
            if self._context.holds_within(lambda: self._look() != before, POINTER_SECONDS):
                return True
            if idle_moves:
                ignored = ignored + 1 if guest.wait_until_idle(0.05, quiet=0.05) else 0
        return False

    def _await_rest(self, seconds: float) -> bool:
        """Until all have changed, or the program has nothing more to draw"""
        self._context.guest.wait_until_idle(
            seconds, unless=lambda: self._context.holds_within(self._all_have_changed, 0))
        return self._all_have_changed()

    def _remember(self, route: Route) -> None:
        self._known_routes = list(dict.fromkeys([route, *self._known_routes]))

    def _tour(self, tour: list[Route]) -> None:
        for route in tour:
            count = len(self._still)
            self._follow(route)
            self._await_rest(BUSY_SECONDS)
            if len(self._still) < count:
                self._remember(route)
            if not self._still:
                return

    def _shows_move(self, route: Route) -> bool:
        before = self._look()
        self._follow(route)
        if self._mouse and (route.right or route.down):
            self._mouse.move(*OFF_THE_EDGE)
        return self._context.await_reaction(lambda: self._look() != before)

    def _pointer_vanishes(self, tour: list[Route]) -> bool:
        """Takes the routes again, for a slow program: this time it waits for each move to show."""
        events = self._context.guest.events
        end = events.now() + self._context.deadline
        for route in tour:
            if not self._still or events.now() > end:
                break
            self._shows_move(route)
            if self._still and not self._shows_move(route) and not self._shows_move(route):
                return True
        return False

    def _report_still(self, has_vanished: bool) -> None:
        if self._reaches_all:
            kind, why = "frozen-monitor", "although the pointer has been on each monitor before"
        elif has_vanished:
            kind, why = "frozen-monitor", "and at some places the pointer is on no other either"
        else:
            kind, why = "still-monitor", "and the pointer may never reach it"
        for state in self._judged():
            if picture := self._still.get(state.address):
                self._reported.add(state.address)
                self._context.report(Finding(
                    kind, f"{state.name} stands still wherever the pointer goes, {why}",
                    self._context.guest.events.now(), state.card, [state.name], picture=picture))

    def _check_rest(self, sizes: list[tuple[int, int]]) -> bool:
        """After one of several monitors has changed. Returns whether all then do."""
        if not self._await_rest(BUSY_SECONDS):
            tour = list(dict.fromkeys([*self._known_routes, *routes(sizes)]))
            self._tour(tour[1:] + tour[:1])
            has_vanished = self._pointer_vanishes(tour)
            if not self._context.give_time(self._all_have_changed):
                self._report_still(has_vanished)
        before = self._pictures()
        self._follow(HOME)
        self._context.holds_within(lambda: self._pictures() != before, POINTER_SECONDS)
        return not self._still

    def _follows(self, seconds: float, idle_moves: int | None = None) -> tuple[bool, bool]:
        """Returns whether any monitor follows the pointer, and whether several and all do."""
        judged = {state.address for state in self._judged()}
        self._still = self._pictures() if judged else {}
        sizes = [picture.size for picture in self._still.values()]
        if sizes and not self._any_changes(seconds, idle_moves):
            return False, False
        self._still = {address: self._still[address] for address in judged & self._still.keys()}
        return True, len(sizes) > 1 and self._check_rest(sizes) and len(judged) > 1

    def learn(self) -> bool:
        """At the start. Returns whether the program follows the pointer at all."""
        if not self._judged():
            return False
        reaches_all = True
        with self._context.borrowing_pointer():
            # Twice, so that a clock's tick does not pass for the pointer
            for _ in range(2):
                follows, all_follow = self._follows(self._context.deadline / 4, IGNORED_MOVES)
                if not follows:
                    return False
                reaches_all &= all_follow
        self._reaches_all = reaches_all
        return True

    def check(self) -> None:
        """Raises Failure if no monitor follows the pointer, and reports any other that does not."""
        context = self._context
        is_first_time = not self._reaches_all and len(self._judged()) > 1
        if is_first_time:
            # A wallpaper that is still being drawn must not pass for the pointer.
            context.settle(context.deadline / 10)
        with context.borrowing_pointer():
            follows, all_follow = self._follows(context.deadline)
            if not follows:
                raise Failure("a moved pointer changes the picture", "the picture stands still")
            if is_first_time and all_follow:
                self._reaches_all = self._follows(context.deadline)[1]
