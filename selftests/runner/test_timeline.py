# SPDX-License-Identifier: GPL-2.0-only
"""What a case records, without a guest: decoded calls, rows, frames and pictures."""

import errno
import json
import subprocess
from dataclasses import dataclass

import numpy as np
import pytest
from made_up_cases import array_of, crtc_with, flat, picture_of, request

from ctl import MGFXCTL
from mgfx import events, trace_text
from mgfx.runner.steps import checks
from mgfx.runner.timeline import frames, pacing, pixels
from mgfx.runner.timeline.rows import rows_of


def fourcc(code):
    return int.from_bytes(code, "little")


@pytest.mark.parametrize("call, arguments, text", [
    ("commit", {"flags": 0x8601}, "commit EVENT|NONBLOCK|ALLOW_MODESET|0x8000"),
    ("PageFlip", {"flags": 3, "fb_id": 9}, "PageFlip EVENT|ASYNC fb_id=9"),
    ("Cursor2", {"flags": 2, "x": -4}, "Cursor2 MOVE x=-4"),
    ("SetPlane", {"src_x": 0x8000, "src_w": -1 << 31, "crtc_w": 65536},
     "SetPlane src_x=0.5 src_w=32768.0 crtc_w=65536"),
    ("AddFB2", {"flags": 2, "pixel_format": fourcc(b"NV12"), "modifier": 1 << 56 | 2},
     "AddFB2 MODIFIERS pixel_format=NV12 modifier=INTEL_Y_TILED"),
    ("AddFB2", {"pixel_format": fourcc(b"????"), "modifier": (1 << 56) - 1},
     "AddFB2 pixel_format=0x3f3f3f3f modifier=INVALID"),
])
def test_the_arguments_of_a_call_are_decoded(call, arguments, text):
    assert request(0, 1, call, **arguments).describe() == f"comp[7] {text}: ok"


def test_properties_and_errors_are_decoded():
    refused = request(0, 1, "test", result=-errno.ENOSPC, reason="why", properties=[
        ("plane 0", "SRC_W", 1920), ("plane 0", "SRC_H", 1080 << 16), ("plane 0", "rotation", 0x12),
        ("plane 0", "COLOR_RANGE", "YCbCr full range"), ("CRTC 0", "OUT_FENCE_PTR", 0x7FF0)])
    assert refused.describe().split("\n    ") == [
        "comp[7] test: ENOSPC, why",
        "plane 0: SRC_W=0.0293 SRC_H=1080.0 rotation=rotate-90|reflect-x "
        "COLOR_RANGE=YCbCr full range", "CRTC 0: OUT_FENCE_PTR=0x7ff0"]
    assert checks.refusal_text(request(0, 1, "DirtyFB", result=-errno.ENOSYS)) == "DirtyFB: ENOSYS"


def test_without_mgfxctl_a_request_says_that_it_is_not_decoded(monkeypatch):
    monkeypatch.setattr(trace_text, "MGFXCTL", "/nonexistent")
    assert "commit: -22 (not decoded: " in str(request(0, 1, result=-22))


def test_mgfxctl_decodes_a_saved_trace(tmp_path):
    line = request(0, 1, properties=[("plane 0", "SRC_X", 1 << 16)]).as_trace_line() | {"crtcs": 1}
    (tmp_path / "trace").write_text(
        f'{json.dumps(line)}\n{{"shown": 1, "crtc": 0, "frame": 8}}\n{json.dumps(line)[9:]}')

    def decode(name):
        return subprocess.run([MGFXCTL, "decode", tmp_path / name], capture_output=True, text=True)

    assert sorted(map(str.strip, decode("trace").stdout.splitlines())) == [
        "0.000000 comp[7] commit: ok, frame 8 of CRTC 0", "1 entries were dropped here",
        "plane 0: SRC_X=1.0"]
    for name in ("missing", "."):
        assert decode(name).returncode == 1 and "cannot read" in decode(name).stderr


def test_a_row_has_what_its_call_changed_on_its_own_card():
    def place(x):
        return [("plane 0", "CRTC_X", x), ("plane 0", "alpha", 9)]

    rows = rows_of([
        events.Shown(0, 0, 1, 0, 77), request(0, 1, properties=place(1)),
        request(0, 1, properties=place(1), card=1), request(0, 2, "test", place(2)),
        request(0, 3, properties=place(2), result=-22), request(0, 4, properties=place(2)),
        request(0, 5, "Cursor", flags=2, crtc_id=45, handle=0, x=3, y=4)])
    both, moved = [("plane 0", "CRTC_X", "1"), ("plane 0", "alpha", "9")], [
        ("plane 0", "CRTC_X", "2")]
    assert [(row["settings"], row["acts"], row["is_routine"]) for row in rows] == [
        (both, True, False), (both, True, False), (moved, False, True), (moved, False, False),
        (moved, True, True),
        ([("cursor of CRTC id 45", "x", "3"), ("cursor of CRTC id 45", "y", "4")], True, True)]
    assert [row["text"] for row in rows[:2]] == ["comp[7] commit: ok, frame 77 of CRTC 0",
                                                 "card 1: comp[7] commit: ok"]


def test_an_unknown_class_of_events_gets_a_row_or_joins_its_call():
    @dataclass(frozen=True)
    class Novel(events.Event):
        request: object

        def describe(self):
            return "new\nthing"

    call, alone, odd = rows_of([Novel(1, 5), request(2, 5), Novel(3, 0), Novel(4, [])])
    assert call["notes"] == ["new", "thing"]
    assert (alone["lane"], alone["text"], alone["notes"]) == ("other", "new", ["thing"])
    assert odd["text"] == "new"


def test_the_hosts_actions_go_to_their_lanes():
    rows = rows_of([events.Action(0, text) for text in (
        "mgfxctl pointer -- 5% 9", "mgfx0 connector1.connected=False", "mgfxctl eject", "suspend")],
                   {"mgfx0 connector1": "DP-1"})
    assert [row["lane"] for row in rows] == ["input", "hotplug", "hotplug", "other"]
    assert rows[0]["text"] == "pointer 5% 9" and rows[1]["text"].endswith("=False (DP-1)")


@pytest.mark.parametrize("width, height", [(1366, 768), (500, 385), (200, 100), (64, 64), (900, 3)])
def test_a_thumbnail_has_the_mean_colours(width, height):
    """Of a gradient, the mean of any evenly spread samples is the value at the middle."""
    y, x = np.mgrid[:height, :width]
    array = np.dstack([x * 255 // width, y * 255 // max(height, 255), np.full_like(x, 255)])
    small = array_of(pixels.thumbnail(picture_of(array)))
    factor = width // small.shape[1]
    blocks = array[:factor * small.shape[0], :factor * small.shape[1]].reshape(
        small.shape[0], factor, small.shape[1], factor, 3)
    assert max(small.shape) <= pixels.THUMBNAIL_SIDE or height == 3
    assert np.abs(small - blocks.mean((1, 3))).max() <= 2


@pytest.mark.parametrize("tolerance", [0, 1, 100, 254, 255, 9999])
def test_a_difference_marks_just_the_pixels_beyond_the_tolerance(tolerance):
    noise = np.random.default_rng(tolerance)
    first = noise.choice([0, 1, 2, 100, 101, 254, 255], (30, 41, 3))
    second = np.where(noise.random((30, 41, 3)) < 0.7, first, first[::-1])
    marked, count = pixels.difference(picture_of(first), picture_of(second[:, :40]), tolerance)
    wrong = (np.abs(first - second) > tolerance).any(2)[:, :40]
    assert count == wrong.sum()
    assert ((array_of(marked)[..., 0] != array_of(marked)[..., 1]) == wrong).all()


def test_the_box_around_a_change(rng):
    for _ in range(50):
        array = np.zeros((9, 7, 3), np.uint8)
        for _ in range(2):
            array[rng.randrange(9), rng.randrange(7), rng.randrange(3)] = 1 << rng.randrange(8)
        ys, xs = np.nonzero(array.any(2))
        assert pixels.changed_box(picture_of(0 * array), picture_of(array)) == [
            xs.min(), ys.min(), np.ptp(xs) + 1, np.ptp(ys) + 1]


def test_only_a_change_makes_a_frame_and_their_number_is_bounded(monkeypatch):
    kept = frames.Frames()
    for time, (crtc, red) in enumerate([(crtc_with(), 1), (crtc_with(), 1), (crtc_with(), 2),
                                        (crtc_with((0, 0, 5, 5)), 2)]):
        kept.add_picture(time, "0:0", crtc, flat(red, 0, 0))
    kept.add_absence(4, "0:0", "unplugged")
    kept.add_absence(5, "0:0", "unplugged")
    assert [(frame["time"], frame["until"]) for frame in kept.frames] == [
        (0, 1), (2, 2), (3, 3), (4, 5)]

    monkeypatch.setattr(frames, "MAX_FRAMES", 20)
    for time in range(6, 106):
        kept.add_picture(time, "0:0", crtc_with(), picture_of(np.full((2, 2, 3), time)))
    assert len(kept.frames) <= 20
    assert [frame["time"] for frame in kept.frames[-10:]] == list(range(96, 106))
    assert kept.thumbnails.keys() == {frame["thumbnail"] for frame in kept.frames} - {""}


@pytest.mark.parametrize("event", [request(0, 1), events.Uevent(0, {})])
def test_captures_keep_to_their_share_of_the_time(event):
    pacer, spent = pacing.Pacer(0), 0
    for tick in range(3000):
        if pacer.next_capture(tick / 30, [event]):
            pacer.spend(0.02)
            spent += 0.02
    assert 100 * pacing.SHARE <= spent <= 100 * pacing.SHARE + 2 * pacing.SAVED_SECONDS + 0.02


def test_an_idle_guest_is_captured_once_more_and_then_left_alone():
    pacer = pacing.Pacer(0)
    news = {0: [request(0, 1)], 50: [events.Output(0, "p", "log"), request(0, 2, "test")]}
    assert [tick for tick in range(100) if pacer.next_capture(tick / 10, news.get(tick, []))] == [
        0, 4]
