# SPDX-License-Identifier: GPL-2.0-only
"""Each monitor is judged by itself, here on made-up desktops that react at once."""

import contextlib
import itertools
from types import SimpleNamespace

import pytest

from mgfx import Picture, Refused
from mgfx.runner.steps import liveness
from mgfx.runner.steps.outcomes import Failure

# Each monitor's x, y, width and height
LAYOUTS = {
    "row": [(0, 0, 720, 512), (720, 0, 640, 480)],
    "first on the right": [(640, 0, 720, 512), (0, 0, 640, 480)],
    "column": [(0, 0, 1920, 1080), (0, 1080, 1920, 1080)],
    "first below": [(0, 480, 720, 512), (0, 0, 640, 480)],
    "small beside large": [(0, 0, 3840, 2160), (3840, 0, 1280, 1024)],
    "four": [(1280 * i, 0, 1280, 800) for i in range(4)],
    "square": [(800 * x, 600 * y, 800, 600) for y in (0, 1) for x in (0, 1)],
}
MOUSE_STEP = 80


class Desktop:
    """Stands for the context, the guest and the program. The tablet covers "all" or "first"."""

    deadline = 20
    excused = frozenset()

    def __init__(self, layout, tablet, acceleration=2):
        self.layout, self.tablet, self.acceleration = layout, tablet, acceleration
        self.place, self.moves, self.findings = (layout[0][0], layout[0][1]), 0, []
        # By monitor, where the pointer was when it froze
        self.frozen = {}
        self.guest, self.events = self, SimpleNamespace(now=itertools.count(0, 0.05).__next__)
        self.report, self.borrowing_pointer = self.findings.append, contextlib.nullcontext

    def monitor_at(self, x, y):
        return next((i for i, (left, top, width, height) in enumerate(self.layout)
                     if left <= x < left + width and top <= y < top + height), None)

    def clamp(self, monitor, x, y):
        left, top, width, height = self.layout[monitor]
        return min(max(x, left), left + width - 1), min(max(y, top), top + height - 1)

    def pointer(self, x, y):
        self.moves += 1
        areas = self.layout if self.tablet == "all" else self.layout[:1]
        left, top = (min(area[i] for area in areas) for i in (0, 1))
        right, bottom = (max(area[i] + area[i + 2] for area in areas) for i in (0, 1))
        x = left + (right - left) * float(x[:-1]) / 100
        y = top + (bottom - top) * float(y[:-1]) / 100
        self.place = min((self.clamp(i, x, y) for i in range(len(self.layout))),
                         key=lambda place: abs(place[0] - x) + abs(place[1] - y))

    def move(self, right, down):
        while right or down:
            step = [max(-MOUSE_STEP, min(units, MOUSE_STEP)) for units in (right, down)]
            right, down = right - step[0], down - step[1]
            place = [at + self.acceleration * by for at, by in zip(self.place, step, strict=True)]
            if self.monitor_at(*place) is None:
                place = self.clamp(self.monitor_at(*self.place), *place)
            self.place = tuple(place)

    def shown(self, i):
        here = self.place if self.tablet == "mirror" or self.monitor_at(*self.place) == i else None
        return Picture(*self.layout[i][2:], repr(self.frozen.get(i, here)).encode())

    def monitor_states(self):
        return [SimpleNamespace(address=(0, i), card=0, name=f"DP-{i}", shows_program=True,
                                device=SimpleNamespace(non_desktop=False),
                                driver=SimpleNamespace(owner="compositor"))
                for i in range(len(self.layout))]

    def handle(self, state):
        return SimpleNamespace(screenshot=lambda: self.shown(state.address[1]))

    def holds_within(self, condition, seconds=0):
        return bool(condition())

    give_time = await_reaction = holds_within

    def wait_until_idle(self, *arguments, **options):
        return True

    settle = wait_until_idle

    def found(self):
        return [(finding.id, *finding.objects) for finding in self.findings]


@pytest.fixture(autouse=True)
def mouse(monkeypatch):
    monkeypatch.setattr(liveness, "Mouse", lambda desktop: desktop)


def desktops():
    return [pytest.param(layout, tablet, acceleration, id=f"{name}, {tablet}, {acceleration}")
            for name, layout in LAYOUTS.items()
            for tablet, acceleration in (("all", 2), ("first", 1), ("first", 2), ("mirror", 2))]


@pytest.mark.parametrize("layout, tablet, acceleration", desktops())
def test_each_monitor_is_reached_and_a_frozen_one_is_named(layout, tablet, acceleration):
    for frozen in range(1, len(layout)):
        desktop = Desktop(layout, tablet, acceleration)
        judge = liveness.Liveness(desktop)
        assert judge.learn()
        judge.check()
        assert desktop.found() == []
        desktop.frozen[frozen] = None
        judge.check()
        judge.check()
        assert desktop.found() == [("frozen-monitor", f"DP-{frozen}")]


@pytest.mark.parametrize("tablet, kind", [
    ("all", "frozen-monitor"), ("first", "frozen-monitor"), ("mirror", "still-monitor")])
def test_a_monitor_that_never_changed_is_an_error_only_if_the_pointer_gets_lost(tablet, kind):
    desktop = Desktop(LAYOUTS["row"], tablet)
    desktop.frozen[1] = None
    assert liveness.Liveness(desktop).learn() and desktop.found() == [(kind, "DP-1")]


def test_without_a_mouse_a_monitor_beyond_the_tablet_is_no_error(monkeypatch):
    def refuse(guest):
        raise Refused("no uinput")

    monkeypatch.setattr(liveness, "Mouse", refuse)
    desktop = Desktop(LAYOUTS["row"], "first")
    assert liveness.Liveness(desktop).learn() and desktop.found() == [("still-monitor", "DP-1")]


def test_the_pointer_is_fetched_from_a_monitor_that_is_not_judged():
    desktop = Desktop(LAYOUTS["row"], "first")
    desktop.excused = {(0, 0)}
    judge = liveness.Liveness(desktop)
    assert judge.learn()
    judge.check()
    assert desktop.found() == []


def test_all_frozen_is_a_failure_unless_it_was_so_from_the_start():
    desktop = Desktop(LAYOUTS["row"], "all")
    judge = liveness.Liveness(desktop)
    assert judge.learn()
    desktop.frozen = {0: None, 1: None}
    with pytest.raises(Failure, match="stands still"):
        judge.check()
    assert not liveness.Liveness(desktop).learn() and desktop.found() == []


@pytest.mark.parametrize("tablet", ["all", "first", "mirror"])
@pytest.mark.parametrize("count", [1, 2])
def test_a_step_takes_one_move_a_monitor_and_ends_on_the_first(tablet, count):
    desktop = Desktop(LAYOUTS["row"][:count], tablet)
    judge = liveness.Liveness(desktop)
    judge.learn()
    desktop.moves = 0
    judge.check()
    assert (desktop.moves, desktop.monitor_at(*desktop.place)) == (count, 0)
