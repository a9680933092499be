# SPDX-License-Identifier: GPL-2.0-only
"""Deep scenes in the device: the signal, its screenshot and CRC, writeback and snapshots."""

import zlib
from dataclasses import replace

import numpy as np
import pytest

import qtest as q
import reference
from ctl import ctl
from qtest import Error
from reference import Image, Layer, Scene, Signal, arrays, assert_same, deep, fourcc

PERIOD = 10_000_000
HDR10 = Signal(10, False, "PQ", "BT2020_RGB")


@pytest.fixture
def crtc(dev):
    dev.native(101, 80)
    return dev


def noise(rng, signal, name="XRGB16161616"):
    return Scene(101, 80, [Layer(Image.random(rng, name, 101, 80), (0, 0, 101, 80))], signal=signal)


def screenshot(dev):
    ctl(dev, "screenshot", "0", dev.directory / "signal.png", "--depth", "16")
    return deep.read_png(dev.directory / "signal.png")


def assert_shows(dev, scene):
    assert dev[q.ERROR] == Error.NONE
    deep.assert_close(screenshot(dev)[0] / 65535, np.clip(deep.render(scene), 0, 1), 2.0**-12)


@pytest.mark.parametrize("depth", range(6, 17))
def test_the_screenshot_and_the_crc_have_every_bit_of_the_signal(crtc, rng, depth):
    scene = noise(rng, Signal(depth))
    crtc.flip(scene)
    crtc[q.CRC_ENABLE] = 1
    crtc.step(PERIOD)
    samples, chunks = screenshot(crtc)
    expected = deep.widen(deep.codes(scene.signal, deep.render(scene)), depth)
    if depth <= 8:
        expected = deep.widen(reference.render(scene) >> 8 - depth, depth)
    assert_same(samples, expected)
    assert (list(chunks["cICP"]), list(chunks["sBIT"])) == ([1, 13, 0, 1], [depth] * 3)
    assert_same(crtc.screen(), expected >> 8)
    narrow = zlib.crc32(reference.to_bgra((expected >> 8).astype(np.uint8)))
    assert crtc.crcs() == {1: deep.crc(expected) if depth > 8 else narrow}


@pytest.mark.parametrize("depth", [8, 10, 12])
def test_limited_range(crtc, rng, depth):
    scene = noise(rng, Signal(depth, limited=True), "XRGB8888")
    crtc.flip(scene)
    samples, chunks = screenshot(crtc)
    assert_same(samples >> 16 - depth, deep.codes(scene.signal, deep.render(scene)))
    assert chunks["cICP"][3] == 0
    # The monitor expands it again.
    assert_same(crtc.screen(), reference.render(scene))


@pytest.mark.parametrize("signal, cicp", [
    (HDR10, [9, 16, 0, 1]), (Signal(12, False, "HLG", "DCI-P3_RGB_D65"), [12, 18, 0, 1]),
    (Signal(8, False, "PQ"), [1, 16, 0, 1]),
])
def test_only_the_plain_screenshot_is_tone_mapped(crtc, rng, signal, cicp):
    scene = noise(rng, signal, "XRGB8888")
    crtc.flip(scene)
    samples, chunks = screenshot(crtc)
    assert_same(samples, deep.widen(deep.codes(signal, deep.render(scene)), signal.depth))
    assert list(chunks["cICP"]) == cicp
    assert np.abs(crtc.screen() - deep.tone_map(signal, samples / 65535)).max() <= 1


def test_a_screenshot_that_cannot_be_made(crtc, tmp_path):
    assert "No space" in ctl(crtc, "screenshot", "0", "/dev/full", "--depth", "16", status=1)
    assert "8 or 16" in ctl(crtc, "screenshot", "0", tmp_path / "a", "--depth", "9", status=2)
    ctl(crtc, "screenshot", "5", tmp_path / "a", "--depth", "16", status=1)


def test_a_classic_head_has_a_screenshot_too(dev):
    dev.store(100, 0x123456)
    dev.store(0, *arrays.frame(32, 100, 1, (1, 1), (0, 0), (7, 7)))
    dev.step()
    samples, _ = screenshot(dev)
    assert samples[0, 0].tolist() == [0x1212, 0x3434, 0x5656] and not samples[7:].any()


@pytest.mark.parametrize("name", ["RGB565_BE", "XRGB8888_BE"])
def test_big_endian(crtc, rng, name):
    scene = noise(rng, Signal(), name)
    crtc.flip(scene)
    assert_same(crtc.screen(), reference.render(scene))


def test_deep_and_plain_scenes_replace_each_other(crtc, rng):
    for _ in range(25):
        crtc.flip(scene := deep.random_scene(rng, 101, 80))
        assert_shows(crtc, scene)
        assert np.abs(crtc.screen() - np.clip(deep.render(scene), 0, 1) * 255).max() <= 1.1
        crtc.flip(scene := Scene.random(rng, 101, 80, most=2))
        assert_same(crtc.screen(), reference.render(scene))
        assert not crtc.get("status")["crtcs"][0]["deep"]


def test_a_write_to_a_table_shows(crtc, rng):
    scene = noise(rng, Signal(16))
    for flip in (True, False):
        scene.layers[0].ops = [("table", deep.smooth_table(rng, 2000, 2**32 - 1))]
        memory = arrays.Memory(0x1000)
        arrays.add_scene(memory, scene)
        if flip:
            crtc.flip(scene)
        else:
            crtc.poke(q.VRAM + 0x1000, memory.data[:16 * 2000])
        assert np.abs(crtc.screen() - deep.render(scene) * 255).max() <= 1.1


def write_back(crtc, scene, name):
    crtc.flip(scene, extra=[0x804, fourcc(name), 0x100001, 0, 900])
    assert crtc[q.WRITEBACK] == 1
    image = Image(name, 101, 80, crtc.peek(q.VRAM + 0x100001, 80 * 900), [0], [900])
    written = deep.texels(Layer(image, None))
    assert (written[..., 3] == 1).all()
    return written[..., :3]


def test_writeback_has_the_full_depth_whatever_the_signal(crtc, rng):
    scene = noise(rng, Signal(9, True, "PQ"))
    for name in reference.WRITABLE:
        bits = 11 if name.endswith("F") else min(n for c, n in reference.RGB[name][1] if c in "RGB")
        deep.assert_close(write_back(crtc, scene, name), deep.render(scene),
                          1e-9 if bits == 16 else 1 / (2**bits - 1))


def test_half_floats_are_written_back_beyond_white_and_black(crtc, rng):
    scene = noise(rng, Signal(), "XRGB16161616F")
    deep.assert_close(write_back(crtc, scene, "ABGR16161616F"), deep.render(scene), 0)


@pytest.mark.parametrize("command, error", [
    ([0xB04, 0, 0, 0, 0], Error.VALUE), ([0xB04, 7, 0, 0, 0], Error.VALUE),
    ([0xB04, 1, 8, 0, 0], Error.VALUE), ([0xB04, 2, 1, 0, 0], Error.VALUE),
    ([0xB04, 2, 262146, 0, 0], Error.VALUE), ([0xB04, 5, 66, 0, 0], Error.VALUE),
    ([0xB04, 3, 0, (16 << 20) - 95, 0], Error.RANGE), ([0xB04, 5, 2, -1, -1], Error.RANGE),
    ([0xB03, 1, 0, 0], Error.ARGUMENTS), ([0xC03, 0, 0, 0], Error.VALUE),
    ([0xD03, 4096, (16 << 20) - 8, 0], Error.RANGE),
    *(([0xE08, depth, flags, *[0] * 6], Error.VALUE)
      for depth, flags in ((5, 0), (17, 0), (8, 0x500), (8, 0x800))),
    ([0xB04, 1, 0, 0, 0] * 13, Error.LIMIT), ([0xB04, 5, 65, 0, 0] * 2, Error.LIMIT),
])
def test_a_bad_command_is_skipped(crtc, rng, command, error):
    scene = noise(rng, Signal(16))
    if error == Error.LIMIT:
        command = command + arrays.layer_command(scene.layers[0], 0)
    crtc.flip(scene, extra=command)
    assert crtc[q.ERROR] == error
    assert_same(screenshot(crtc)[0], deep.codes(scene.signal, deep.render(scene)))


def test_status_says_what_the_monitor_receives(crtc, rng):
    scene = noise(rng, Signal())
    scene.layers[0].ops = [("curve", "PQ 125 EOTF"), ("multiplier", 2)]
    primaries = [arrays.pair(y, x) for x, y in ((35400, 14600), (8500, 39850), (6550, 2300))]
    crtc.flip(scene, extra=[0xE08, 10, 0x39B, *primaries, arrays.pair(16450, 15635),
                            arrays.pair(50, 1000), arrays.pair(400, 900)])
    text = ctl(crtc, "status")
    assert ("Monitor 0 receives 10 bits, colour space BT2020_RGB, limited range, PQ, content type "
            "Cinema\n  primaries 0.7080,0.2920 0.1700,0.7970 0.1310,0.0460, white 0.3127,0.3290\n"
            "  mastered for 0.005 to 1000 cd/m2, MaxCLL 900, MaxFALL 400\n") in text
    assert "through PQ 125 EOTF, Multiplier\n" in text
    crtc[q.MODE] = 2
    assert "receives" not in ctl(crtc, "status")


def test_a_deep_scene_migrates(start, rng, tmp_path):
    source = start("vram-size=16M")
    source.native(101, 80)
    scene = noise(rng, replace(HDR10, depth=16))
    scene.layers[0].ops = [deep.random_op(rng, "cube"), ("multiplier", 0.5)]
    scene.color.gamma = deep.smooth_table(rng, 1024, 65535)
    source.flip(scene)
    # The array is free once it is latched.
    source.store(source[q.NEXT_MAIN], 0)
    source.set("connector0.hdr", True)
    source.migrate(f"file:{tmp_path}/stream")
    target = start("vram-size=16M", ["-incoming", f"file:{tmp_path}/stream"])
    q.eventually(lambda: target.qmp.call("query-status")["running"], "the migration")
    assert_shows(target, scene)
    assert target.get("status")["connectors"] == source.get("status")["connectors"]
    assert target.get("connector0.hdr") and target.edid() == source.edid()


def test_operations_count_against_the_cost_limit(dev, rng):
    dev.native(4096, 4096)
    layer = Layer(Image.random(rng, "XRGB8888", 1, 1), (0, 0, 4096, 4096),
                  ops=[("multiplier", 1)] * 7)
    for count, error in ((2, Error.NONE), (3, Error.LIMIT)):
        dev.flip(Scene(4096, 4096, [layer] * count))
        assert (dev[q.ERROR], len(dev.get("status")["crtcs"][0]["layers"])) == (error, 2)
