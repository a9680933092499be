# SPDX-License-Identifier: GPL-2.0-only
"""The touch screen and mgfxctl's gestures, under qtest. The test is the virtio driver."""

import signal
import struct
import subprocess

import pytest

from ctl import MGFXCTL, ctl
from mgfx import Refused
from mgfx.machine.control import input_event
from waiting import eventually

SLOT, BAR, QUEUE_SIZE = 5, 0xE200_0000, 64
DESCRIPTORS, AVAILABLE, USED, BUFFERS = 0x100000, 0x101000, 0x102000, 0x103000
# From Linux's input-event-codes.h, as type and code
SYN, BTN_TOUCH, ABS_X, ABS_Y = (0, 0), (1, 0x14A), (3, 0), (3, 1)
MT_SLOT, MT_X, MT_Y, MT_ID = (3, 0x2F), (3, 0x35), (3, 0x36), (3, 0x39)
WIDTH, HEIGHT = 480, 800


class Reader:
    """Drives the event queue, and follows the fingers as Linux's multi-touch protocol says."""

    def __init__(self, dev):
        self.dev, self.taken, self.slot, self.values = dev, 0, 0, {}
        for offset, value in ((0x20, BAR), (0x24, 0), (4, 6)):
            dev.command(f"outl 0xcf8 {1 << 31 | SLOT << 11 | offset}")
            dev.command(f"outl 0xcfc {value}")
        dev.poke(DESCRIPTORS, b"".join(struct.pack("<QIHH", BUFFERS + 8 * i, 8, 2, 0)
                                       for i in range(QUEUE_SIZE)))
        dev.poke(AVAILABLE, struct.pack(f"<HH{QUEUE_SIZE}H", 0, QUEUE_SIZE, *range(QUEUE_SIZE)))
        # The feature VERSION_1, the status FEATURES_OK, the queue, and then DRIVER_OK
        for size, offset, value in (("l", 8, 1), ("l", 0xC, 1), ("b", 0x14, 11),
                                    ("w", 0x18, QUEUE_SIZE), ("l", 0x20, DESCRIPTORS),
                                    ("l", 0x28, AVAILABLE), ("l", 0x30, USED),
                                    ("w", 0x1C, 1), ("b", 0x14, 15)):
            dev.command(f"write{size} {BAR + offset} {value}")

    def events(self):
        while (used := int(self.dev.command(f"readw {USED + 2}"), 0)) != self.taken:
            buffers = list(struct.iter_unpack("<HHi", self.dev.peek(BUFFERS, 8 * QUEUE_SIZE)))
            yield from (buffers[i % QUEUE_SIZE] for i in range(self.taken, used))
            self.taken = used
            self.dev.command(f"writew {AVAILABLE + 2} {used + QUEUE_SIZE}")
            self.dev.step()

    def reports(self):
        """For each report, the pixel under each finger"""
        reports, values = [], self.values
        for *event, value in self.events():
            event = tuple(event)
            if event == MT_SLOT:
                self.slot = value
            elif event in (MT_X, MT_Y, MT_ID):
                values[self.slot, event] = value
            elif event != SYN:
                values[event] = value
            else:
                fingers = [(values[slot, MT_X], values[slot, MT_Y]) for slot in range(10)
                           if values.get((slot, MT_ID), -1) >= 0]
                assert values[BTN_TOUCH] == bool(fingers)
                assert not fingers or (values[ABS_X], values[ABS_Y]) == fingers[0]
                reports.append([(x * WIDTH >> 15, y * HEIGHT >> 15) for x, y in fingers])
        return reports


@pytest.fixture
def panel(start):
    def start_one(orientation="left-up"):
        dev = start(f"profile=touch-panel,connector0.orientation={orientation}",
                    ["-device", f"mgfx-touchscreen,addr={SLOT}"])
        dev.native(WIDTH, HEIGHT)
        return dev, Reader(dev)

    return start_one


def test_a_tap_lands_on_the_pixel_of_the_screenshot(panel, rng):
    dev, reader = panel()
    for x, y in ((0, 0), (WIDTH - 1, HEIGHT - 1), (rng.randrange(WIDTH), rng.randrange(HEIGHT))):
        ctl(dev, "tap", str(x), str(y), "0")
        assert reader.reports() == [[(x, y)], [(x, y)], []]
    ctl(dev, "tap", "100%", "25%")
    assert reader.reports()[0] == [(WIDTH - 1, 200)]


@pytest.mark.parametrize("orientation, pixel", [
    ("normal", (10, 20)), ("upside-down", (469, 779)), ("left-up", (20, 789)),
    ("right-up", (459, 10)),
])
def test_an_upright_tap_is_counted_from_the_corner_that_is_top_left(panel, orientation, pixel):
    dev, reader = panel(orientation)
    ctl(dev, "--upright", "tap", "10", "20", "0")
    assert reader.reports()[0] == [pixel]


def test_gestures_lose_nothing_while_the_guest_takes_no_events(panel):
    dev, reader = panel()
    ctl(dev, "drag", "10", "700", "110", "200", "200")
    ctl(dev, "pinch", "240", "400", "40", "440", "200")
    assert reader.reports() == [
        *([(10 + 10 * i, 700 - 50 * i)] for i in range(11)), [],
        *([(220 - 20 * i, 400), (260 + 20 * i, 400)] for i in range(11)), []]


def test_an_interrupted_gesture_lifts_its_fingers(panel):
    dev, reader = panel()
    with subprocess.Popen([MGFXCTL, "--qmp", dev.socket, "tap", "1", "1", "60000"]) as process:
        eventually(reader.reports, "the finger")
        process.terminate()
    assert process.returncode == -signal.SIGTERM and reader.reports()[-1] == []


def test_a_wrong_gesture_touches_nothing(panel):
    dev, reader = panel()
    for words, status, message in (
            ("tap 480 0", 1, "whose width is 480"), ("--upright tap 0 480", 1, "height is 480"),
            ("tap 1", 2, "usage"), ("tap 1 1 1 1", 2, "usage"), ("tap 101% 1", 2, "per cent"),
            ("tap 1 1 60001", 2, "0 to 60000 ms"), ("drag 1 1 1 800", 1, "outside"),
            ("pinch 100 100 10 300", 1, "not both on the screen")):
        assert message in ctl(dev, *words.split(), status=status)
    # The buttons stay with the machine's mouse.
    ctl(dev, "click")
    assert not reader.reports()


def test_without_a_touch_screen_the_option_is_named(dev):
    assert "--touch" in ctl(dev, "tap", "1%", "1%", status=1)


def test_a_guest_may_send_only_touches_that_mgfxctl_could():
    data = {"type": "data", "slot": 1, "tracking-id": 1, "axis": "y", "value": 5}
    assert input_event({"type": "mtt", "data": data | {"more": 1}}) == {"type": "mtt", "data": data}
    for wrong in ({"slot": 10}, {"tracking-id": -2}, {"value": 1 << 15}, {"type": "other"}):
        with pytest.raises(Refused):
            input_event({"type": "mtt", "data": data | wrong})
