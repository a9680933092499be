# SPDX-License-Identifier: GPL-2.0-only
import zlib

import pytest

import qtest as q
from ctl import ctl
from reference import Image, Layer, Scene, render, to_bgra

UNLIMITED, PERIOD = 0xFFFFFFFF, 10_000_000
COUNTERS = (q.FAULT_COMMIT, q.FAULT_TEST, q.FAULT_ALLOC)


@pytest.mark.parametrize("fault, register, errors", [
    ("commit 3", q.FAULT_COMMIT, [0, 0, 22, 0, 0, 0, 0]),
    ("commit every 1 EBUSY", q.FAULT_COMMIT, [16] * 7),
    ("test every 3 erange", q.FAULT_TEST, [0, 0, 34, 0, 0, 34, 0]),
    ("alloc 1", q.FAULT_ALLOC, [12, 0, 0, 0, 0, 0, 0]),
    ("alloc every 2 28", q.FAULT_ALLOC, [0, 28, 0, 28, 0, 28, 0]),
])
def test_requests_are_counted(dev, fault, register, errors):
    assert not any(dev[counter] for counter in COUNTERS)
    ctl(dev, "fault", *fault.split())
    assert f"{fault.split()[0]}: E" in ctl(dev, "status")
    assert not any(dev[other] for other in COUNTERS * 3 if other != register)
    assert [dev[register] for _ in errors] == errors


def test_clear_brings_the_profile_back_and_a_reset_does_not(start):
    dev = start("profile=laptop")
    for fault in ("scalers unlimited", "bandwidth 5", "delay 2", "test every 1"):
        ctl(dev, "fault", *fault.split())
    dev[q.RESET] = dev[q.MAGIC]
    assert (dev[q.SCALERS], dev[q.BANDWIDTH], dev[q.FAULT_TEST]) == (UNLIMITED, 5, 22)
    assert dev.get("status")["faults"] == {
        "scalers": -1, "bandwidth": 5, "delay": 2, "test": {"next": 1, "every": 1, "errno": 22}}
    ctl(dev, "fault", "clear")
    assert (dev[q.SCALERS], dev[q.BANDWIDTH], dev[q.FAULT_TEST]) == (2, UNLIMITED, 0)
    assert dev.get("status")["faults"] == {}


def test_the_report_says_which_planes_to_refuse(dev):
    def first_word():
        return int.from_bytes(dev.peek(q.VRAM + 0x400, 4), "little")

    dev[q.REPORT] = 0x100
    for planes, bits in (("overlays", 0x10000), ("cursor", 0x20000), ("both", 0x30000)):
        ctl(dev, "fault", "refuse", planes)
        assert (first_word(), dev.get("status")["faults"]) == (bits, {"refuse": planes})
        assert f"refuse: {planes}" in ctl(dev, "status")
    for words in ("refuse none", "clear"):
        dev.set("fault", "refuse both")
        dev.set("fault", words)
        assert (first_word(), dev.get("status")["faults"]) == (0, {})


@pytest.mark.parametrize("fault, status, cause", [
    ("", 2, "one of commit"), ("melt 1", 2, "one of commit"), ("commit", 1, "[every] N"),
    ("commit every", 1, "[every] N"), ("test 0", 1, "from 1 to"), ("test 1 EFOO", 1, "EINVAL"),
    ("test 1 512", 1, "1 to 133"), ("alloc 1 EIO 2", 1, "[every] N"), ("delay 121", 1, "0 to 120"),
    ("scalers x", 1, "0 to 32"), ("clear all 1", 1, "or clear"),
    ("refuse", 1, "refuse PLANES"), ("refuse primary", 1, "overlays, cursor"),
])
def test_a_bad_fault_changes_nothing(dev, fault, status, cause):
    assert cause in ctl(dev, "fault", *fault.split(), status=status)
    assert dev.get("status")["faults"] == {}


@pytest.mark.parametrize("steps", [[1, 1, 1, 1, 1, 1], [3, 3], [6]])
def test_a_delayed_flip_lets_that_many_vblanks_pass(dev, rng, steps):
    old, new = (Scene(101, 80, [Layer(Image.random(rng, "XRGB8888", 9, 9), (0, 0, 9, 9))])
                for _ in range(2))
    dev.native(101, 80)
    dev.flip(old)
    dev.set("fault", "delay 3")
    dev[q.CRC_ENABLE] = 1
    dev.flip(new, q.MAIN, base=0x8000)
    for frames in steps:
        dev.step(frames * PERIOD)
        assert dev[q.FLIP] == (dev[q.FRAME] <= 3)
    assert [dev[q.CRC_VALUE] for _ in range(6)] == [
        zlib.crc32(to_bgra(render(scene))) for scene in [old] * 4 + [new] * 2]


def test_the_last_refusals_are_kept_harmless(dev):
    for line in [b"reason %d" % i for i in range(20)] + [b"\x1b[2J\xff\n", b"x" * 300]:
        for at in range(0, len(line) + 1, 4):
            dev[q.REFUSAL] = int.from_bytes(line[at:at + 4], "little")
    expected = [f"reason {i}" for i in range(6, 20)] + ["?[2J??", "x" * 127]
    assert dev.get("status")["refusals"] == expected
    assert ctl(dev, "status").split("last:\n")[1] == "".join(f"  {line}\n" for line in expected)
