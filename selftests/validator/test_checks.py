# SPDX-License-Identifier: GPL-2.0-only
"""The checks on made-up events: what they must not report, and what no planted program shows."""

import dataclasses
import re

import pytest
from PIL import Image, ImageDraw

from mgfx import Picture, Rect
from mgfx.events import Action, Request
from mgfx.machine.paths import TOP
from mgfx.state import CardState, DriverSummary
from mgfx.status import Faults, Status
from mgfx.validator import hdr, shapes, usage
from mgfx.validator.facts import (
    Applied,
    ConnectorFacts,
    CrtcFacts,
    HdrFacts,
    MonitorChanged,
    PixelChange,
    PlaneFacts,
    Sample,
    Usage,
    parse_fact,
)
from mgfx.validator.findings import SEVERITIES
from mgfx.validator.validator import Validator

SCREEN = Rect(0, 0, 640, 480)
PIDS = {"ours": 10, "other": 20}


class Card:
    """One CRTC and one connector, whose events go to a validator"""

    def __init__(self):
        self.validator, self.time, self.number = Validator(1), 100.0, 0
        self.crtc = CrtcFacts(0, 50, True, False, (640, 480, 800, 525, 25175))

    def take(self, event):
        self.validator.take_event(event)

    def request(self, who, call="commit", properties=(), result=0):
        self.number += 1
        return Request(time=self.time, card=0, id=self.number, call=call, process=who,
                       pid=PIDS[who], arguments={}, properties=list(properties), result=result,
                       reason="", time_ns=0, duration_ns=0, truncated=False)

    def commit(self, who, buffer, planes=(), properties=(), first=(), **crtc):
        """The first events come between the commit's facts and its request."""
        self.time += 0.02
        self.crtc = dataclasses.replace(self.crtc, **{"modeset": False} | crtc)
        primary = PlaneFacts(0, 30, "primary", 0, visible=bool(buffer), framebuffer=buffer,
                             address=buffer << 24, source=SCREEN, destination=SCREEN)
        request = who and self.request(who, properties=[("plane 0", "FB_ID", buffer), *properties])
        for event in [Applied(self.time, 0, request.id if request else 0, [primary, *planes],
                              [self.crtc], [ConnectorFacts(0, "DP-1", 0)]), *first, request]:
            if event:
                self.take(event)
        return self.number

    def change(self, kind, request, bounds=SCREEN, count=9):
        return PixelChange(self.time, 0, kind, request, 0, 1, count, bounds)

    def sample(self, seconds=1, idle=0, blobs=0, processes=5, used=(0, 0, 0, 0)):
        self.time += seconds
        state = CardState(Status([], [], Faults(), []), DriverSummary(2, 2, blobs, {}))
        self.validator.take_sample(Sample(self.time, idle, {0: state}, usage={10: Usage(*used)},
                                          processes=processes))

    def ids(self, idle=True):
        for _ in range(4 * idle):
            self.sample(idle=1)
        # These made-up samples have no monitors.
        return [f.id for f in self.validator.findings if f.id != "crtc-without-monitor"]


@pytest.fixture
def card():
    return Card()


def test_the_manual_explains_each_finding_with_its_severity():
    text = (TOP / "Documentation/findings.rst").read_text()
    entries = re.findall(r"^``([a-z-]+)`` \((\w+)\)\n((?:    .*\n|\n)+)", text, re.M)
    assert {name: severity for name, severity, _ in entries} == SEVERITIES
    for name, _, body in entries:
        assert re.findall(r":(\w+): ", body) == ["Source", "Hardware", "Fix"], name


@pytest.mark.parametrize("buffers, calls_dirty, expected", [
    ([1, 2, 1], False, ["buffer-written-while-shown"]),
    ([1, 2, 1], True, []),
    # A front buffer that is replaced by a new one, as after a change of size
    ([1, 2, 3], False, []),
])
def test_only_a_swapchain_may_not_write_to_its_front(card, buffers, calls_dirty, expected):
    if calls_dirty:
        card.take(card.request("ours", "DirtyFB", result=-38))
    card.commit("ours", buffers[0])
    shown = card.commit("ours", buffers[1])
    card.take(card.change("release", shown))
    card.commit("ours", buffers[2])
    assert card.ids() == expected


@pytest.mark.parametrize("bounds, expected", [(Rect(110, 110, 90, 90), []),
                                              (Rect(110, 110, 91, 90), ["change-outside-damage"])])
def test_what_an_overlay_covers_needs_no_damage(card, bounds, expected):
    overlay = PlaneFacts(1, 31, "overlay", 0, zpos=1, visible=True, framebuffer=9,
                         destination=Rect(100, 100, 100, 100))
    card.commit("ours", 1, [overlay])
    card.commit("ours", 2, first=[card.change("flip", card.number + 1, bounds)])
    assert card.ids() == expected


@pytest.mark.parametrize("count, expected", [(33, "specks"), (251, "change")])
def test_specks_in_one_row_are_only_a_warning(card, count, expected):
    card.commit("ours", 1)
    card.commit("ours", 2, first=[card.change("flip", card.number + 1, Rect(9, 9, 251, 1), count)])
    assert card.ids() == [f"{expected}-outside-damage"]


@pytest.mark.parametrize("calls, is_covered, expected", [
    (2, False, ["change-outside-damage"]), (2, True, []), (1, False, [])])
def test_damage_to_the_front_may_come_later_or_be_a_probe(card, calls, is_covered, expected):
    card.commit("ours", 1)
    for _ in range(calls):
        card.take(card.change("update", card.number + 1))
        card.take(card.request("ours", "DirtyFB", result=-38))
    if is_covered:
        card.take(card.change("update", card.number, count=0))
    assert card.ids() == expected


def test_damage_that_each_second_call_completes_never_stands(card):
    card.commit("ours", 1)
    for _ in range(100):
        for count in (0, 9):
            card.take(card.change("update", card.number + 1, count=count))
            card.take(card.request("ours", "DirtyFB"))
        card.sample()
    assert not card.ids(idle=False)


@pytest.mark.parametrize("calls, expected", [(12, ["change-outside-damage"]), (4, [])])
def test_a_program_that_ends_soon_is_judged_by_its_frames(card, calls, expected):
    card.commit("ours", 1)
    for _ in range(calls):
        card.take(card.change("update", card.number + 1))
        card.take(card.request("ours", "DirtyFB"))
    card.commit(None, 5)
    assert card.ids(idle=False) == expected


def test_a_table_is_inherited_until_it_is_set_even_to_the_same_value(card):
    card.commit("other", 7, gamma=5)
    card.commit("ours", 1)
    card.sample(seconds=10)
    assert card.validator.suspected() >= {"inherited-state-color"} and not card.ids(idle=False)
    card.commit("ours", 2, properties=[("CRTC 0", "GAMMA_LUT", 99)])
    assert not card.ids()


def test_what_another_master_sets_counts_only_once_the_program_is_back(card):
    card.commit("ours", 1)
    tinted = dataclasses.replace(card.crtc, ctm=3)
    card.take(Applied(card.time, 0, card.number + 1, [], [tinted], []))
    card.take(card.request("other", "SetProperty"))
    assert not card.ids()
    card.commit("ours", 2, ctm=3)
    assert card.ids() == ["inherited-state-color"]


def test_sleep_keeps_a_picture_the_programs_and_is_no_blink(card):
    card.commit("ours", 1)
    card.commit(None, 0, active=False, modeset=True)
    card.commit(None, 1, active=True, modeset=True)
    assert card.validator.cards[0].display.owner(0).name == "ours" and not card.ids()


@pytest.mark.parametrize("before, between, dark_seconds, expected", [
    (None, None, 0, ["needless-blink"]),
    (MonitorChanged(100, 0, 1), None, 0, ["blink-on-hotplug"]),
    (MonitorChanged(100, 0, 0), None, 0, []),
    (None, Action(100, "key a"), 0, []),
    (None, None, 3, []),
])
def test_what_explains_a_blink(card, before, between, dark_seconds, expected):
    card.commit("ours", 1)
    if before:
        card.take(before)
    # As when the buffer on screen is removed
    card.commit(None, 0)
    if between:
        card.take(between)
    card.time += dark_seconds
    card.commit("ours", 2)
    assert card.ids() == expected


@pytest.mark.parametrize("blobs, processes, expected", [
    ([12 * i for i in range(9)], [5] * 9, ["blob-leak"]),
    # A cache that fills; a count that goes up and down; clients that start
    ([0, 60, 80, 85, 87, 88, 89, 89, 89], [5] * 9, []),
    ([0, 30, 0, 30, 0, 30, 0, 30, 0] * 3, [5] * 27, []),
    ([12 * i for i in range(9)], range(9), []),
])
def test_growth_with_frames(card, blobs, processes, expected):
    for count, running in zip(blobs, processes, strict=True):
        for frame in range(12):
            card.commit("ours", 1 + frame % 2)
        card.sample(blobs=count, processes=running)
    assert card.ids(idle=False) == expected


def test_growth_in_rounds_needs_one_object_for_each_later_round():
    def rounds(*blobs):
        return [{"blobs": count} for count in blobs]

    (leak,) = usage.leaks_in_rounds(rounds(1, 2, 3, 4, 5), 0, 0)
    assert (leak.id, leak.text) == ("blob-leak", "blobs grew from 2 to 5 in 3 rounds")
    assert not any(usage.leaks_in_rounds(rounds(*blobs), 0, 0)
                   for blobs in [(1, 9, 9, 10, 11), (1, 2, 3, 4), (1, 2, 2, 9, 9)])
    assert [usage.needs_another_round(rounds(*blobs)) for blobs in [
        (1, 2), (1, 2, 2), (1, 2, 3, 4, 5)]] == [True, False, False]


@pytest.mark.parametrize("faults, expected", [(0, ["busy-while-idle"]), (500, [])])
def test_work_that_touches_new_memory_is_no_spinning(card, faults, expected):
    card.commit("ours", 1)
    for second in range(7):
        card.sample(used=(second, faults * second, 0, 0))
    assert card.ids(idle=False) == expected


BT2020 = HdrFacts(2, [(35400, 14600), (8500, 39850), (6550, 2300)], (15635, 16450), 1000, 50, 4000,
                  400)


@pytest.mark.parametrize("changes, count", [
    ({}, 0), ({"primaries": [(0, 0)] * 3, "max_luminance": 0, "max_cll": 0}, 0),
    ({"primaries": BT2020.primaries[::-1]}, 0), ({"max_luminance": 1}, 1), ({"max_fall": 4001}, 1),
    ({"max_cll": 10001}, 1), ({"max_luminance": 6, "min_luminance": 60000}, 1),
    ({"white_point": (313, 329)}, 1),
])
def test_hdr_contradictions(changes, count):
    assert len(list(hdr.contradictions(dataclasses.replace(BT2020, **changes)))) == count


def test_what_an_edid_lists(rng):
    def lacking(*blocks):
        extension = bytes([2, 3, 4 + len(blocks), 0, *blocks]).ljust(128, b"\0")
        return list(hdr.unsupported(ConnectorFacts(0, "DP-1", 0, 9, hdr=BT2020),
                                    bytes(128) + extension))

    assert lacking(0xE3, 6, 0x05, 1, 0xE3, 5, 0xC0, 0) == []
    assert lacking(0xE3, 6, 0x09, 1) == ["PQ", "BT.2020"]
    for _ in range(500):
        assert set(lacking(*rng.randbytes(rng.randrange(124)))) <= {"PQ", "BT.2020"}


def test_an_arrow_is_told_in_each_turn_and_from_other_shapes():
    def turn_of(image):
        return shapes.arrow_turn(shapes.shape_in(Picture(*image.size, image.tobytes()),
                                                 Rect(0, 0, *image.size)))

    def drawn(*corners):
        image = Image.new("RGB", (64, 64), "grey")
        ImageDraw.Draw(image).polygon(corners, "black", "white")
        return image

    arrow = drawn((5, 5), (25, 25), (17, 26), (21, 35), (17, 37), (12, 28), (5, 33))
    assert [turn_of(arrow.rotate(angle)) for angle in (0, 90, 180, 270)] == [
        shapes.UPRIGHT, shapes.COUNTERCLOCKWISE, shapes.UPSIDE_DOWN, shapes.CLOCKWISE]
    others = [arrow.transpose(Image.FLIP_LEFT_RIGHT), drawn((5, 5), (20, 5), (20, 30), (5, 30)),
              drawn((15, 5), (25, 35), (5, 35)), drawn((0, 0), (0, 0))]
    assert not any(map(turn_of, others))


@pytest.mark.parametrize("line", [b'{"fact":"commit"}', b'{"fact":[]}', b'{"fact":"x"}',
                                  b'{"fact":', b'{"fact":"monitor","connector":"0"}'])
def test_a_damaged_fact_is_dropped(line):
    assert parse_fact(line, 0, 0) is None
